import { sum } from '../../common/lists.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { directionalGainDbi } from '../../exposure/gain.js';
import { factorToDb, mwToDbm, sumDbm } from '../../exposure/units.js';
import { combineGains } from '../../profile/mode-parameters.js';
import { chainsOf, describeChainCount } from '../../profile/plan.js';
import { figureOf, isDash, roundingDb } from '../cells/values.js';
import type { ModeChoice, RowPoint } from '../device/mode-options.js';
import { type Column, cellOf, columnsKey, describeColumn, type Row, withOthers } from '../table/model.js';
import { statedCorrection } from '../table/notes.js';
import type { Finding, RowDoubt } from './findings.js';
import { excessDoubt, hasPower, type PowerEntry, type RowPowers } from './powers.js';

export interface Reading {
  chain: string;
  dbm: number;
}

/** With no target to compare with, a chain this far under another is taken for a typing error. */
const UNDER_OTHER_CHAIN_DB = 10;

const sumOf = (readings: readonly { dbm?: number }[]): number => sumDbm(readings.flatMap(({ dbm }) => dbm ?? []));
const roleLine = ({ key }: Column, role: string): string => `table: { ${columnsKey({ [key]: role })} }`;

/** The cells by the transmitter's chain, in the profile's order. A chain that it lacks keeps the table's label, in quotes. */
export function entriesByChain(
  cells: readonly PowerEntry[],
  names: ReadonlyMap<string, string>,
  chains: readonly string[],
): Map<string, PowerEntry> {
  const chainOf = ({ column: { exactChain = '' }, label = '', row }: PowerEntry): string | undefined =>
    // A radio of one chain may have several antennas to choose from.
    chains.includes(exactChain) ? exactChain : row.alone && chains.length === 1 ? chains[0] : names.get(label);
  const entries = new Map<string, PowerEntry>();
  for (const chain of chains) {
    const own = cells.filter((entry) => chainOf(entry) === chain);
    const entry = own.find(hasPower) ?? own[0];
    if (entry) entries.set(chain, entry);
  }
  const placed = [...entries.values()];
  for (const entry of cells) if (!placed.includes(entry)) entries.set(`"${entry.label?.toUpperCase()}"`, entry);
  return entries;
}

/** What a row gives for one transmitter and frequency, under one mode, and what is wrong with it. */
export class Point {
  /** Faults bar a pass, doubts count against it, and a warning cannot hide a higher exposure. */
  readonly faults: Finding[];
  readonly doubts: RowDoubt[] = [];
  warning?: Finding;
  /** What is judged: the chains, or the total in their place. */
  readonly readings: Reading[];
  readonly totalDbm: number;
  private readonly given: Reading[];

  constructor(
    private readonly row: Row,
    private readonly at: RowPoint,
    private readonly choice: ModeChoice,
    { total, faults }: RowPowers,
    private readonly entries: ReadonlyMap<string, PowerEntry>,
  ) {
    this.faults = [...faults];
    this.given = [...entries].flatMap(([chain, { dbm }]) => (dbm === undefined ? [] : { chain, dbm }));
    if (row.alone) this.checkAlone();
    else if ([...entries.values()].some(({ cell }) => !isDash(cell)) || (row.chain && !total)) this.checkTogether();
    else if (entries.size === 0 && total?.cell === '')
      this.fault('TABLE_CELL', total, 'should hold a power; fill it in');
    const ofTotal = total?.dbm === undefined ? undefined : this.readingsOfTotal(total, total.dbm);
    this.readings = ofTotal ?? this.given;
    this.totalDbm = sumOf(this.readings);
    const read = [...entries.values()].filter(hasPower);
    const judged = ofTotal && total ? [total] : read;
    this.doubts.push(...excessDoubt(read.length > 0 ? read : judged, this.totalDbm));
    if (read.length > 0 && total?.excess) this.doubts.push(...excessDoubt([total], this.totalDbm));
    if (judged.length > 0) this.checkLevels(judged);
  }

  /** A chain that is taken as off may send as much as the strongest. */
  unusedChains(): RowDoubt | undefined {
    const { given } = this;
    const off = this.choice.parameters.chains.filter((chain) => !given.some((reading) => reading.chain === chain));
    if (this.readings !== given || this.faults.length > 0 || off.length === 0) return undefined;
    const offDbm = Math.max(...given.map(({ dbm }) => dbm)) + factorToDb(off.length);
    const { row, column } = this.entries.get(off[0] ?? '') ?? {};
    const text = `leaves out chain ${off.join(', ')}, which the profile has for this mode; it is taken as off. Add a row with all chains, or give the mode its chains in the profile`;
    return { code: 'TABLE_CHAIN_UNUSED', row, column, boundDb: sumDbm([this.totalDbm, offDbm]) - this.totalDbm, text };
  }

  private fault(code: string, { row, column }: Partial<PowerEntry>, text: string): void {
    this.faults.push({ code, row, column, text });
  }

  private doubt(code: string, { row, column }: Partial<PowerEntry>, boundDb: number, text: string): void {
    this.doubts.push({ code, row, column, boundDb, text });
  }

  private checkKnownChains(chains: readonly string[]): void {
    const count = this.choice.parameters.mistakenChainCount;
    const cause = count
      ? describeChainCount(count)
      : `the profile has only ${chains.join(', ')} here; correct the row or the profile's chains`;
    for (const [chain, entry] of this.entries)
      if (hasPower(entry) && !chains.includes(chain)) this.fault('TABLE_CHAIN', entry, `is a chain too many: ${cause}`);
  }

  private checkTogether(): void {
    const { chains, combined, gainDbi, bandwidthMhz = 20 } = this.choice.parameters;
    this.checkKnownChains(chains);
    // With antennas of unequal gain, fewer chains can have more gain than all of them together.
    const gainsDbi = combined?.gainsDbi.filter((_, nth) => this.given.some(({ chain }) => chain === chains[nth])) ?? [];
    const gainRises =
      combined && gainsDbi.length > 0 && directionalGainDbi(gainsDbi, combined.model, bandwidthMhz) > gainDbi + 1e-9;
    for (const chain of chains) {
      const entry = this.entries.get(chain);
      if (!entry)
        this.fault('TABLE_CHAIN', {}, `nothing is given for chain ${chain}; add it, or name its column with --column`);
      else if (entry.cell === '')
        this.fault('TABLE_CELL', entry, `should hold chain ${chain}; fill it in, or write a dash if the chain was off`);
      else if (isDash(entry.cell) && gainRises)
        this.fault(
          'TABLE_CHAIN',
          entry,
          `leaves out chain ${chain}, and the others alone have more gain; give the profile a mode with just those chains`,
        );
    }
  }

  /** An antenna that sends alone may have more gain than its mode. */
  private checkAlone(): void {
    const { mode, parameters } = this.choice;
    const { transmitter } = this.at.tx;
    const chains = chainsOf(transmitter);
    this.checkKnownChains(chains);
    for (const [chain, entry] of this.entries) {
      if (entry.cell === '') this.fault('TABLE_CELL', entry, 'should hold a power; fill it in');
      const ofMode = parameters.combined?.gainsDbi[parameters.chains.indexOf(chain)];
      const gains = mode?.gain_dbi === undefined ? this.at.tx.gains : [];
      const ownDbi =
        ofMode ??
        Math.max(...gains.map((gain) => combineGains(transmitter, { name: '', chains: [chain] }, gain).gainDbi));
      const text = `is sent by chain ${chain} alone, which has more gain than its mode; give the profile a mode with just that chain`;
      if (ownDbi - parameters.gainDbi > 1e-9) this.doubt('TABLE_GAIN', entry, ownDbi - parameters.gainDbi, text);
    }
  }

  /** Checks a printed total against the chains. Returns the readings that it stands for, if it is judged in their place. */
  private readingsOfTotal(total: PowerEntry, dbm: number): Reading[] | undefined {
    const { column, label } = total;
    const { chains, mistakenChainCount: count } = this.choice.parameters;
    const read = [...this.entries.values()].filter(hasPower);
    if (read.length > 0) {
      const overDb = dbm - sumOf(read);
      const slackDb =
        0.03 +
        roundingDb(total.cell, column.powerUnit) +
        Math.max(...read.map((each) => roundingDb(each.cell, each.column.powerUnit)));
      const text = `is not the sum of the chains, ${sumOf(read).toFixed(2)} dBm, which is used; check the row`;
      const isChanged = read.some(
        (each) => each.column.corrected || each.row.table.columns.some(({ role }) => /loss|duty/.test(role)),
      );
      if (overDb < -slackDb && !isChanged) this.warning = { code: 'TABLE_TOTAL', row: total.row, column, text };
      if (overDb <= slackDb) return undefined;
      // A faulty chain may hide an excess, which the total then shows.
      if (this.faults.length > 0) return [{ chain: TOTAL_CHAIN, dbm }];
      if (!column.named && (!column.corrected || read.some((each) => each.column.corrected))) {
        this.doubt('TABLE_TOTAL', total, overDb, `${text}, or have the total judged with ${roleLine(column, 'total')}`);
        return undefined;
      }
    } else if (count && label !== TOTAL_CHAIN) {
      this.doubt(
        'TABLE_TOTAL_ASSUMED',
        total,
        factorToDb(count),
        `may be the power of one chain of several: ${describeChainCount(count)}`,
      );
    }
    if (column.perChain || chains.length === 1) return chains.map((chain) => ({ chain, dbm }));
    const text = `is taken as the total of chains ${chains.join(', ')}, but may be that of one; if it is the total give it the role total, or else count it for each chain with ${roleLine(column, 'per-chain')}`;
    if (label === undefined) this.doubt('TABLE_TOTAL_ASSUMED', total, factorToDb(chains.length), text);
    return [{ chain: TOTAL_CHAIN, dbm }];
  }

  /** A slipped decimal mark, watts taken for dBm or a 0 for "not yet measured" reads low, and low looks like a pass. */
  private checkLevels(judged: readonly PowerEntry[]): void {
    const { row, totalDbm } = this;
    for (const each of withOthers(row)) {
      for (const column of each.table.columns.filter(
        ({ role, named, numeric }) => /other|unknown/.test(role) && !named && !numeric,
      )) {
        const stated = each.table.isExport ? undefined : statedCorrection([cellOf(each, column)]);
        const text =
          'states a figure that is not applied; give it a column of its own or, if the power includes it, give this one the role ignore';
        if (stated)
          this.doubts.push({
            code: stated.role === 'duty' ? 'TABLE_DUTY' : 'TABLE_LOSS',
            raises: 'power',
            row: each,
            column,
            boundDb: stated.db,
            text,
          });
      }
    }
    if (row.repeatsSumDbm !== undefined) {
      const text =
        'is one of several antennas on one mode and channel, which are judged as alternatives but may send together; give the profile all its chains, or mark the rows SISO';
      this.doubt('TABLE_REPEATS', { column: row.table.place.chain }, Math.max(0, row.repeatsSumDbm - totalDbm), text);
    }
    // The evaluation compares the readings with their target, where the profile has one.
    if (this.choice.target) return;
    const highestDbm = Math.max(...judged.map(({ dbm = 0 }) => dbm));
    const low = judged.filter(({ dbm = 0 }) => highestDbm - dbm > UNDER_OTHER_CHAIN_DB);
    if (low[0] && !row.table.isExport) {
      const liftedDbm = sumDbm(judged.map((entry) => (low.includes(entry) ? highestDbm : (entry.dbm ?? 0))));
      const text = `is over ${UNDER_OTHER_CHAIN_DB} dB under another chain of its row; check it, or give the mode expected_dbm if the chain is that weak`;
      this.doubt('TABLE_LOW', low[0], liftedDbm - totalDbm, text);
    }
    // No Bluetooth or Zigbee radio sends several watts.
    const maxW = /Bluetooth|802.15.4/.test(this.at.tx.technology ?? '') ? 1.5 : 10;
    if (judged[0] && row.table.highestUnitless < maxW) {
      const watts = judged.map(({ cell }) => figureOf(cell) ?? 0);
      const { column } = judged[0];
      const text = `column ${describeColumn(column)} has no unit and is taken as dBm, but its figures are small enough to be watts; put the unit in the heading, or after the role, as in power:dBm`;
      const header = { ...row, index: row.table.headerRow };
      this.doubt('TABLE_UNITS', { row: header }, Math.max(0, mwToDbm(1000 * sum(watts)) - totalDbm), text);
    }
  }
}
