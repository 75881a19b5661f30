import { sum } from '../../common/lists.js';
import { type DoubtCode, type ReportedDoubt, remark, type Warning } from '../../events/codes/registry.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { directionalGainDbi } from '../../exposure/gain.js';
import { factorToDb, mwToDbm, sumDbm } from '../../exposure/units.js';
import { parseQuantity } from '../../grid/numbers.js';
import { describeColumn } from '../../grid/sheet.js';
import { combineGains } from '../../profile/mode-parameters.js';
import { describeChainCount, transmitterChains } from '../../profile/plan.js';
import { withRole } from '../cells/roles.js';
import { isDash, roundingErrorDb } from '../cells/values.js';
import type { ProfileTransmitter } from '../device/device.js';
import type { ModeChoice } from '../device/mode-options.js';
import { labelColumn, tableKeyLine } from '../table/model.js';
import { describeAt, doubtAt, type Location, type RowFault } from './findings.js';
import type { Measurement } from './group-rows.js';
import { hasPower, type PowerCell, sumPowersDbm } from './read-powers.js';

interface Reading {
  chain: string;
  dbm: number;
}

/** With no target to compare with, a chain this far under another is taken for a typing error. */
const UNDER_OTHER_CHAIN_DB = 10;

/** The readings that a measurement gives for one transmitter and mode, checked against the profile's chains. */
export class CheckedPoint {
  /** A fault prevents a pass, a doubt counts against it, and a warning cannot hide a higher exposure. */
  readonly faults: RowFault[];
  readonly doubts: ReportedDoubt[] = [];
  warning?: Warning;
  /** What is judged: the chains, or the total in their place. */
  readonly readings: Reading[];
  readonly totalDbm: number;
  private readonly chainReadings: Reading[];

  constructor(
    private readonly measurement: Measurement,
    private readonly tx: ProfileTransmitter,
    private readonly choice: ModeChoice,
    private readonly cells: ReadonlyMap<string, PowerCell>,
    locationFaults: readonly RowFault[],
  ) {
    const { rows, powers, isAlone } = measurement;
    const { total } = powers;
    this.faults = [...locationFaults, ...powers.faults];
    this.chainReadings = [...cells].flatMap(([chain, { dbm }]) => (dbm === undefined ? [] : { chain, dbm }));
    if (isAlone) this.checkSingleAntenna();
    else if ([...cells.values()].some(({ text }) => !isDash(text)) || (rows[0].chain && !total)) this.checkAllChains();
    else if (cells.size === 0 && total?.text === '') this.fault('TABLE_CELL', total, 'should hold a power; fill it in');
    const read = [...cells.values()].filter(hasPower);
    const isTotalJudged =
      total?.dbm !== undefined && (read.length === 0 || this.totalReplacesChains(total, total.dbm, read));
    this.readings = isTotalJudged ? this.readingsOfTotal(total, read.length === 0) : this.chainReadings;
    this.totalDbm = sumPowersDbm(this.readings);
    for (const compared of [read, total ? [total] : []]) this.checkOtherColumns(compared);
    if (this.readings.length > 0) this.checkLevels(isTotalJudged ? [total] : read);
  }

  /** A chain that is taken as off may transmit as much as the strongest. */
  unusedChainsDoubt(): ReportedDoubt | undefined {
    const { chainReadings, totalDbm } = this;
    const off = this.choice.parameters.chains.filter(
      (chain) => !chainReadings.some((reading) => reading.chain === chain),
    );
    if (this.readings !== chainReadings || this.faults.length > 0 || off.length === 0) return undefined;
    const offDbm = Math.max(...chainReadings.map(({ dbm }) => dbm)) + factorToDb(off.length);
    const { row = this.measurement.rows[0], column } = this.cells.get(off[0] ?? '') ?? {};
    const text = `leaves out chain ${off.join(', ')}, which the profile has for this mode, so it is taken as off`;
    return doubtAt('TABLE_CHAIN_UNUSED', { row, column }, text, sumDbm([totalDbm, offDbm]) - totalDbm);
  }

  private fault(code: RowFault['code'], { row, column }: Location, text: string): void {
    this.faults.push({ code, row, column, text });
  }

  private doubt(code: DoubtCode, at: Location, boundDb: number, text: string, remedy?: string): void {
    this.doubts.push(doubtAt(code, at, text, boundDb, remedy));
  }

  private checkForExtraChains(chains: readonly string[]): void {
    const count = this.choice.parameters.mistakenChainCount;
    const cause = count
      ? describeChainCount(count)
      : `the profile has only ${chains.join(', ')} here; correct the row or the profile's chains`;
    for (const [chain, cell] of this.cells)
      if (hasPower(cell) && !chains.includes(chain)) this.fault('TABLE_CHAIN', cell, `is a chain too many: ${cause}`);
  }

  private checkAllChains(): void {
    const { chains, combined, gainDbi, bandwidthMhz = 20 } = this.choice.parameters;
    this.checkForExtraChains(chains);
    // With antennas of unequal gain, fewer chains can have more gain than all of them together.
    const gainsDbi =
      combined?.gainsDbi.filter((_, nth) => this.chainReadings.some(({ chain }) => chain === chains[nth])) ?? [];
    const gainRises =
      combined && gainsDbi.length > 0 && directionalGainDbi(gainsDbi, combined.model, bandwidthMhz) > gainDbi + 1e-9;
    for (const chain of chains) {
      const cell = this.cells.get(chain);
      const moreGain = `leaves out chain ${chain}, and the others alone have more gain; give the profile a mode with just those chains`;
      if (!cell)
        this.fault(
          'TABLE_CHAIN',
          { row: this.measurement.rows[0] },
          `nothing is given for chain ${chain}; add it, or name its column with --column`,
        );
      else if (cell.text === '')
        this.fault('TABLE_CELL', cell, `should hold chain ${chain}; fill it in, or write a dash if the chain was off`);
      else if (isDash(cell.text) && gainRises) this.fault('TABLE_CHAIN', cell, moreGain);
    }
  }

  /** An antenna that transmits alone may have more gain than its mode. */
  private checkSingleAntenna(): void {
    const { mode, parameters } = this.choice;
    const { transmitter } = this.tx;
    this.checkForExtraChains(transmitterChains(transmitter));
    for (const [chain, cell] of this.cells) {
      if (cell.text === '') this.fault('TABLE_CELL', cell, 'should hold a power; fill it in');
      const gains = mode?.gain_dbi === undefined ? this.tx.gains : [];
      const gainDbi =
        parameters.combined?.gainsDbi[parameters.chains.indexOf(chain)] ??
        Math.max(...gains.map((gain) => combineGains(transmitter, { name: '', chains: [chain] }, gain).gainDbi));
      const text = `is the power of chain ${chain} alone, which has more gain than its mode`;
      const remedy = 'give the profile a mode with just that chain';
      if (gainDbi - parameters.gainDbi > 1e-9)
        this.doubt('TABLE_GAIN', cell, gainDbi - parameters.gainDbi, text, remedy);
    }
  }

  /** Checks a printed total against the chains. A higher one is judged if it was named, is corrected, or a chain is faulty. */
  private totalReplacesChains(total: PowerCell, totalDbm: number, chains: readonly PowerCell[]): boolean {
    const { row, column } = total;
    const overDb = totalDbm - sumPowersDbm(chains);
    const roundingDb = Math.max(...chains.map((chain) => roundingErrorDb(total, chain)));
    const text = `is not the sum of the chains, ${sumPowersDbm(chains).toFixed(2)} dBm, which is used`;
    const areChainsCorrected = chains.some((chain) => chain.column.includes);
    if (overDb < -roundingDb && !areChainsCorrected && withRole(row.columns, 'loss', 'duty').length === 0)
      this.warning = remark('TABLE_TOTAL', describeAt(total, text));
    if (overDb <= roundingDb) return false;
    if (this.faults.length > 0 || column.namedBy || (column.includes && !areChainsCorrected)) return true;
    this.doubt(
      'TABLE_TOTAL',
      total,
      overDb,
      text,
      `check the row, or have the total judged with ${tableKeyLine({ [column.key]: 'total' })}`,
    );
    return false;
  }

  private readingsOfTotal(total: PowerCell, isOnlyPower: boolean): Reading[] {
    const { column, label, dbm = 0 } = total;
    const { chains, mistakenChainCount: count } = this.choice.parameters;
    if (count && isOnlyPower && label !== TOTAL_CHAIN)
      this.doubt(
        'TABLE_TOTAL_ASSUMED',
        total,
        factorToDb(count),
        'may be the power of one chain of several',
        describeChainCount(count),
      );
    const hidesFaultyChain = !isOnlyPower && this.faults.length > 0;
    if ((column.isPerChain || chains.length === 1) && !hidesFaultyChain) return chains.map((chain) => ({ chain, dbm }));
    const text = `is taken as the total of chains ${chains.join(', ')}, but may be that of one`;
    if (label === undefined) this.doubt('TABLE_TOTAL_ASSUMED', total, factorToDb(chains.length), text);
    return [{ chain: TOTAL_CHAIN, dbm }];
  }

  /** Raises a doubt where the other columns of a row make these powers higher than what is judged. */
  private checkOtherColumns(cells: readonly PowerCell[]): void {
    const { row, column, excess } = cells.find((cell) => cell.excess?.db) ?? {};
    const impliedDbm = sumDbm(cells.map((cell) => (cell.dbm ?? 0) + (cell.excess?.db ?? 0)));
    if (!row || !excess || impliedDbm - this.totalDbm <= 0.03) return;
    const code = excess.column.powerUnit === column?.powerUnit ? 'TABLE_LOSS' : 'TABLE_UNITS';
    const text = `makes ${impliedDbm.toFixed(2)} dBm with the rest of its row, but ${this.totalDbm.toFixed(2)} dBm is judged`;
    this.doubt(code, { row, column: excess.column }, impliedDbm - this.totalDbm, text);
  }

  /** A slipped decimal mark, watts taken for dBm or a 0 for "not yet measured" reads low, and low looks like a pass. */
  private checkLevels(judged: readonly PowerCell[]): void {
    const { totalDbm } = this;
    const {
      rows: [row],
      withOtherAntennaDbm,
    } = this.measurement;
    if (withOtherAntennaDbm !== undefined) {
      const text =
        'is one of several antennas on one mode and channel, which are judged as alternatives but may transmit together';
      this.doubt(
        'TABLE_REPEATS',
        { row, column: labelColumn(row.table, 'chain') },
        Math.max(0, withOtherAntennaDbm - totalDbm),
        text,
      );
    }
    // The evaluation compares the readings with their target, where the profile has one.
    if (this.choice.target) return;
    const highestDbm = Math.max(...judged.map(({ dbm = 0 }) => dbm));
    const low = judged.filter(({ dbm = 0 }) => highestDbm - dbm > UNDER_OTHER_CHAIN_DB);
    if (low[0] && !row.table.isExport) {
      const raisedDbm = sumDbm(judged.map((cell) => (low.includes(cell) ? highestDbm : (cell.dbm ?? 0))));
      const text = `is over ${UNDER_OTHER_CHAIN_DB} dB under another chain of its row`;
      this.doubt('TABLE_LOW', low[0], raisedDbm - totalDbm, text);
    }
    // No Bluetooth or Zigbee radio transmits several watts.
    const maxW = /Bluetooth|802.15.4/.test(this.tx.technology ?? '') ? 1.5 : 10;
    if (judged[0] && (row.table.highestUnitless ?? maxW) < maxW) {
      const watts = sum(judged, ({ text }) => parseQuantity(text)?.value ?? 0);
      const text = `column ${describeColumn(judged[0].column)} has no unit and is taken as dBm, but its figures are small enough to be watts`;
      this.doubt(
        'TABLE_UNITS',
        { row: { ...row, index: row.table.headerRow } },
        Math.max(0, mwToDbm(1000 * watts) - totalDbm),
        text,
        'put the unit in the heading, or after the role, as in power:dBm',
      );
    }
  }
}
