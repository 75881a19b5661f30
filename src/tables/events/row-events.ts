import { distinct, firstLinesAndCount, getOrInsert } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { remark } from '../../events/codes/registry.js';
import { type MissingEvent, type RunEvent, TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { comparable } from '../../grid/sheet.js';
import { type MarketAndAntenna, narrowProfile } from '../../profile/markets-and-antennas.js';
import { channelNumberAt, type PointRef, transmitterChains } from '../../profile/plan.js';
import { frequencyProblem } from '../../profile/point-checks.js';
import type { Profile } from '../../profile/profile-schema.js';
import {
  chooseModes,
  type ModeChoice,
  modeOptions,
  namesNarrowerSignal,
  type RowPoint,
  unlistedModeDoubtDb,
} from '../device/mode-options.js';
import { exportedSource } from '../table/exported-table.js';
import { describeNote, looksLikePowerRow } from '../table/notes.js';
import type { PowerRow } from '../table/power-rows.js';
import type { Scan } from '../table/scan.js';
import { ChainMap } from './chain-map.js';
import { CheckedPoint } from './checked-point.js';
import { Coverage } from './coverage.js';
import { exportedDoubts, notMeasuredFault, repeatsDeclaredPower } from './exported-rows.js';
import { describeAt, doubtAt, doubtEvent, type RowFault } from './findings.js';
import { type ChainCounter, groupRows, type Measurement } from './group-rows.js';
import { LeftOutFigures } from './left-out-figures.js';
import { RowLocation } from './locate-row.js';
import { hasPower, highestTotalDbm } from './read-powers.js';
import { statedFigureDoubts } from './stated-figures.js';

const NO_POINT = { transmitter: 'unknown transmitter', mode: null, channel: null, freq_mhz: null };

function missingEvent(point: MissingEvent['point'], row: PowerRow, faults: readonly RowFault[]): RunEvent {
  const notMeasured = notMeasuredFault(row);
  const causes = notMeasured ? [notMeasured] : faults;
  return {
    type: 'missing',
    at_ms: 0,
    point,
    code: causes[0]?.code ?? 'TABLE_CELL',
    reason: causes.map((fault) => describeAt(fault, fault.text)).join('. '),
  };
}

/** Turns the rows of a scan into the events of a sweep. */
export class RowEvents {
  private readonly measurements: (Measurement & { location: RowLocation })[];
  private readonly chainMap: ChainMap;
  /** For each mode of the profile, the table's spellings of it. */
  private readonly spellings = new Map<string, Map<string, string>>();
  private readonly coverage: Coverage;
  private readonly leftOut: LeftOutFigures;
  private pointCount = 0;

  constructor(
    private readonly profile: Profile,
    private readonly scan: Scan,
    choice: MarketAndAntenna,
  ) {
    const countChains: ChainCounter = (row) => {
      const { points } = this.locate(row);
      return {
        mode: Math.max(
          0,
          ...points.flatMap((at) => modeOptions(profile, at)).map(({ parameters }) => parameters.chains.length),
        ),
        transmitter: Math.max(0, ...points.map(({ tx }) => transmitterChains(tx.transmitter).length)),
      };
    };
    this.measurements = groupRows(scan.rows, scan.device, countChains).map((each) => ({
      ...each,
      location: this.locate(each.rows[0]),
    }));
    this.chainMap = new ChainMap(scan.device.chainLabels);
    this.coverage = new Coverage(narrowProfile(profile, choice));
    this.leftOut = new LeftOutFigures(scan);
    for (const measurement of this.measurements) {
      const { points } = measurement.location;
      this.chainMap.add(
        measurement,
        points.map(({ tx }) => tx.transmitter),
      );
      for (const { tx, match, mode } of points.filter((at) => at.match.name !== undefined))
        getOrInsert(this.spellings, `${match.name} of ${tx.transmitter.name}`, () => new Map()).set(
          comparable(mode),
          mode,
        );
    }
  }

  /** Says which chains and modes of the profile the table's names were taken for. */
  describeMatches(): string[] {
    const modes = [...this.spellings].flatMap(([name, spellings]) =>
      [...spellings.values()].flatMap((mode) =>
        name.startsWith(`${mode} of `) ? [] : `mode ${quote(mode)} is taken as ${name}`,
      ),
    );
    return firstLinesAndCount([...this.chainMap.describe(), ...modes], 20);
  }

  *events(): Generator<RunEvent> {
    for (const measurement of this.measurements) {
      const { rows, powers, location } = measurement;
      const { points, named, mode, channel = null, ranges, faults } = location;
      for (const at of points)
        if (!repeatsDeclaredPower(measurement, at)) yield* this.eventsAt(measurement, location, at);
      if (points.length > 0) continue;
      const transmitter = named?.transmitter.name ?? NO_POINT.transmitter;
      const ref = {
        transmitter,
        mode: mode || null,
        channel,
        freq_mhz: ranges[0]?.[0] ?? null,
        row: ++this.pointCount,
      };
      yield missingEvent(ref, rows[0], [...faults, ...powers.faults]);
    }
    for (const note of this.scan.notes.filter((each) => looksLikePowerRow(each, this.scan.device))) {
      const reason = `${describeNote(note)} looks like a row of powers or their header, but fits no table; put the powers under a header of words, with the same separator`;
      yield { type: 'missing', at_ms: 0, point: NO_POINT, code: 'TABLE_CELL', reason };
    }
    yield* this.leftOut.tableDoubts((row) => this.locate(row).points);
    yield* this.leftOut.noteDoubts();
    yield* this.coverage.events();
  }

  private locate(row: PowerRow): RowLocation {
    return new RowLocation(row, this.profile, this.scan.device);
  }

  private *eventsAt(measurement: Measurement, location: RowLocation, at: RowPoint): Generator<RunEvent> {
    const [row] = measurement.rows;
    const cells = this.chainMap.cellsByChain(measurement, at.tx.transmitter);
    const usedChains = [...cells].flatMap(([chain, cell]) => (hasPower(cell) ? chain : []));
    const choices = chooseModes(
      at,
      modeOptions(this.profile, at),
      usedChains,
      Math.max(highestTotalDbm(measurement.powers), -100),
    );
    for (const choice of choices) {
      const point = new CheckedPoint(measurement, at.tx, choice, cells, location.faults);
      if (point.readings.length + point.faults.length === 0 && !notMeasuredFault(row)) {
        const finding = describeAt({ row }, 'has only dashes for powers, and so does not count');
        yield { type: 'warning', at_ms: 0, ...remark('TABLE_CHAIN_UNUSED', finding) };
        return;
      }
      if (choice === choices[0] && exportedSource(row) !== 'declared') this.coverage.add(at, point.totalDbm);
      yield* this.pointEvents(measurement, at, choice, point, this.pointRef(at, choice, location.channel));
    }
  }

  private *pointEvents(
    { rows }: Measurement,
    at: RowPoint,
    choice: ModeChoice,
    point: CheckedPoint,
    ref: PointRef,
  ): Generator<RunEvent> {
    const [[row], { readings, totalDbm, faults, doubts, warning }] = [rows, point];
    const { failsAs, target, parameters, modeIndex: mode_index, bandwidthMhz: bandwidth_mhz } = choice;
    const problem = frequencyProblem(this.profile, parameters, at.freqMhz);
    if (failsAs)
      faults.push({
        code: 'TABLE_AMBIGUOUS',
        row,
        text: `would be over a limit under ${failsAs.name}; name its mode as the profile does`,
      });
    if (problem) faults.push({ code: 'TABLE_NO_LIMIT', row, text: problem });
    const chains = problem ? [] : readings.map(({ chain }) => chain);
    if (chains.length > 0) yield { type: 'point', at_ms: 0, point: ref, chains, mode_index, bandwidth_mhz };
    // This comes before the readings, so that they are judged but never complete the point.
    if (faults.length > 0 || notMeasuredFault(row)) yield missingEvent(ref, row, faults);
    if (chains.length === 0) return;

    const self_reported = exportedSource(row) === 'self-reported' || undefined;
    const { chains: targetChains = [], targetsDbm } = target ?? {};
    for (const { chain, dbm } of readings) {
      const expected_dbm =
        chain === TOTAL_CHAIN ? targetsDbm && sumDbm(targetsDbm) : targetsDbm?.[targetChains.indexOf(chain)];
      yield { type: 'reading', at_ms: 0, point: ref, chain, power_dbm: dbm, expected_dbm, self_reported };
    }
    this.leftOut.addJudged(at, { transmitter: ref.transmitter, mode: ref.mode, totalDbm, choice });
    const unused = point.unusedChainsDoubt();
    if (parameters.chains.length > 1) this.coverage.addChains(at, unused && doubtEvent(unused, ref));
    const boundDb = at.match.indexes.length === 0 ? unlistedModeDoubtDb(this.profile, at, parameters) : 0;
    if (boundDb > 1e-9) {
      const text = `the profile does not list mode ${quote(at.mode)}, and other modes have more gain, tune-up or duty than their transmitter`;
      doubts.push(doubtAt('TABLE_MODE', { row }, text, boundDb));
    }
    if (choice.isAmbiguous) {
      const subject = at.mode ? `mode ${quote(at.mode)}` : 'rows with no mode';
      const finding = `${ref.transmitter}: the profile's modes differ in gain, tune-up, duty or limit, and none is surely the one for ${subject}, so it is judged by ${choice.name}, the strictest that can apply`;
      yield { type: 'warning', at_ms: 0, ...remark('TABLE_MODE', finding) };
    }
    if (warning) yield { type: 'warning', at_ms: 0, ...warning };
    if (!row.table.isExport) doubts.push(...statedFigureDoubts(rows, choice, totalDbm));
    for (const doubt of faults.length > 0 ? [] : [...doubts, ...exportedDoubts(row, choice)])
      yield doubtEvent(doubt, ref);
  }

  /** A row gets the profile's name for its mode, unless that would merge two of the table's modes or lose a width. */
  private pointRef(at: RowPoint, choice: ModeChoice, channel: number | undefined): PointRef {
    const { match, mode, freqMhz } = at;
    const { transmitter, band } = at.tx;
    const isOnlySpelling = this.spellings.get(`${match.name} of ${transmitter.name}`)?.size === 1;
    const [only, other] = distinct(match.indexes.map((index) => transmitter.modes?.[index]?.name));
    const takesProfileName =
      comparable(mode) === comparable(match.name ?? '') ||
      (isOnlySpelling && !namesNarrowerSignal(this.profile, at, choice));
    return {
      transmitter: transmitter.name,
      mode: (takesProfileName ? match.name : undefined) ?? (mode || (other === undefined && only) || 'unnamed'),
      channel: band?.channels.length ? channelNumberAt(transmitter, freqMhz) : (channel ?? null),
      freq_mhz: freqMhz,
      row: ++this.pointCount,
    };
  }
}
