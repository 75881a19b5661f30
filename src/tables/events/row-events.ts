import { distinct, entryOf, shortened } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { isDerivedAgain } from '../../events/codes/registry.js';
import { type MissingEvent, type RunEvent, TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { type CaseChoice, narrowProfile } from '../../profile/cases.js';
import { declaredTotalDbm, radiatedOf } from '../../profile/declared.js';
import { chainsOf, channelNumberAt, type PointRef } from '../../profile/plan.js';
import { frequencyProblem } from '../../profile/point-checks.js';
import type { Profile } from '../../profile/profile-schema.js';
import { isDash, keyOf } from '../cells/values.js';
import {
  chooseModes,
  type ModeChoice,
  modeOptions,
  type RowPoint,
  statesOwnWidth,
  unlistedModeDb,
} from '../device/mode-options.js';
import { cellOf, type Row } from '../table/model.js';
import type { Scan } from '../table/scan.js';
import { ChainMap } from './chain-map.js';
import { Coverage } from './coverage.js';
import { describeFinding, doubtEvent, type Finding, type RowDoubt } from './findings.js';
import { type ChainsDue, gatherChains } from './gather-chains.js';
import { placeRow, type RowPlace } from './place-row.js';
import { entriesByChain, Point } from './point.js';
import { hasPower, powersOf, totalOf } from './powers.js';
import { statedFigureDoubts } from './stated-figures.js';
import { UnjudgedFigures } from './unjudged.js';

const NO_TRANSMITTER = 'unknown transmitter';

/** An export says whether a power was measured, declared, simulated or self-reported. */
export function sourceOf(row: Row): string {
  return cellOf(row, row.table.place.source).toLowerCase();
}

/** Whether an exported row only repeats a power that the profile declares. A radiated one has no fixed conducted power. */
function repeatsDeclared(row: Row, { tx: { transmitter }, freqMhz }: RowPoint): boolean {
  const declared =
    sourceOf(row) === 'declared' ? transmitter.declared?.filter((each) => each.freq_mhz === freqMhz) : [];
  return (declared ?? []).some(
    (each) => radiatedOf(each) || Math.abs(declaredTotalDbm(transmitter, each) - totalOf(powersOf(row))) <= 0.01,
  );
}

/** The doubts of an export, such as "DUTY_UNKNOWN unbounded", stand unless the evaluation finds them by itself. */
function exportedDoubts(row: Row, { target }: ModeChoice): RowDoubt[] {
  const column = row.table.place.doubts;
  const entries = cellOf(row, column).split(/; ?/);
  return entries.flatMap((entry) => {
    const [, code = 'TABLE_NOT_READ', db] = /^([A-Z_\d]+) (?:\+(\d[\d.e-]*) dB|unbounded)$/.exec(entry) ?? [];
    if (entry === '' || isDash(entry) || (isDerivedAgain(code) && (code !== 'SHORTFALL' || target))) return [];
    const text = 'is a doubt of the result that was exported; settle it there, and export again';
    return { code, column, text, boundDb: Number.isFinite(Number(db)) ? Number(db) : null };
  });
}

function missingEvent(point: MissingEvent['point'], row: Row, faults: readonly Finding[]): RunEvent {
  const column = row.table.place.result;
  const unmeasured = { code: 'NOT_MEASURED', column, text: 'marks a point that was not measured; measure it' };
  const told = isUnmeasured(row) ? [unmeasured] : faults;
  const reason = told.map((fault) => describeFinding(row, fault)).join('. ');
  return { type: 'missing', at_ms: 0, point, code: told[0]?.code ?? 'TABLE_CELL', reason };
}

function isUnmeasured(row: Row): boolean {
  return cellOf(row, row.table.place.result).toLowerCase() === 'missing';
}

/** Turns the rows of a scan into the events of a sweep. */
export class RowReader {
  private readonly places: RowPlace[];
  private readonly chainMap: ChainMap;
  /** For each mode of the profile, the table's spellings of it. */
  private readonly spellings = new Map<string, Map<string, string>>();
  private readonly coverage: Coverage;
  private readonly unjudged = new UnjudgedFigures();
  private count = 0;

  constructor(
    private readonly profile: Profile,
    private readonly scan: Scan,
    choice: CaseChoice,
  ) {
    const chainsDue: ChainsDue = (row) => {
      const { points } = this.placeOf(row);
      const options = points.flatMap((at) => modeOptions(profile, at));
      return {
        mode: Math.max(0, ...options.map(({ parameters }) => parameters.chains.length)),
        transmitter: Math.max(0, ...points.map(({ tx }) => chainsOf(tx.transmitter).length)),
      };
    };
    this.places = gatherChains(scan.rows, scan.device, chainsDue).map(this.placeOf);
    this.chainMap = new ChainMap(scan.device.headings.profileLabels, this.places);
    this.coverage = new Coverage(narrowProfile(profile, choice));
    for (const { tx, match, mode } of this.places.flatMap(({ points }) => points))
      if (match.name !== undefined)
        entryOf(this.spellings, `${match.name} of ${tx.transmitter.name}`, () => new Map()).set(keyOf(mode), mode);
  }

  /** Tells which chains and modes of the profile the table's names were taken for. */
  describe(): string[] {
    const modes = [...this.spellings].flatMap(([name, spellings]) =>
      [...spellings.values()].flatMap((mode) =>
        name.startsWith(`${mode} of `) ? [] : `mode ${quote(mode)} is taken as ${name}`,
      ),
    );
    return shortened([...this.chainMap.describe(), ...modes], 20);
  }

  *events(): Generator<RunEvent> {
    const { notes, otherRows } = this.scan;
    for (const place of this.places) {
      const { row, points, named, mode, channel = null, spans, faults } = place;
      for (const at of points) if (!repeatsDeclared(row, at)) yield* this.eventsAt(place, at);
      if (points.length > 0) continue;
      const transmitter = named?.transmitter.name ?? NO_TRANSMITTER;
      const ref = { transmitter, mode: mode || null, channel, freq_mhz: spans[0]?.[0] ?? null, row: ++this.count };
      yield missingEvent(ref, row, [...faults, ...powersOf(row).faults]);
    }
    const nowhere = { transmitter: NO_TRANSMITTER, mode: null, channel: null, freq_mhz: null };
    for (const reason of notes.unreadRows)
      yield { type: 'missing', at_ms: 0, point: nowhere, code: 'TABLE_CELL', reason };
    yield* this.unjudged.ofTables(otherRows.map(this.placeOf));
    yield* this.unjudged.ofNotes(notes);
    yield* this.coverage.events();
  }

  private readonly placeOf = (row: Row): RowPlace => placeRow(row, this.profile, this.scan.device);

  private *eventsAt(place: RowPlace, at: RowPoint): Generator<RunEvent> {
    const { row } = place;
    const powers = powersOf(row);
    const entries = entriesByChain(powers.chains, this.chainMap.of(at.tx.transmitter), chainsOf(at.tx.transmitter));
    const used = [...entries].flatMap(([chain, entry]) => (hasPower(entry) ? chain : []));
    const choices = chooseModes(at, modeOptions(this.profile, at), used, Math.max(totalOf(powers), -100));
    for (const choice of choices) {
      const point = new Point(row, at, choice, { ...powers, faults: [...place.faults, ...powers.faults] }, entries);
      if (point.readings.length + point.faults.length === 0 && !isUnmeasured(row)) {
        const message = describeFinding(row, { code: '', text: 'has only dashes for powers, and so does not count' });
        yield { type: 'warning', at_ms: 0, code: 'TABLE_CHAIN_UNUSED', message };
        return;
      }
      if (choice === choices[0] && sourceOf(row) !== 'declared') this.coverage.add(at, point.totalDbm);
      yield* this.pointEvents(row, at, choice, point, this.refOf(at, choice, place.channel));
    }
  }

  private *pointEvents(row: Row, at: RowPoint, choice: ModeChoice, point: Point, ref: PointRef): Generator<RunEvent> {
    const { readings, totalDbm, faults, warning } = point;
    const { failsAs, target, parameters } = choice;
    if (failsAs)
      faults.push({
        code: 'TABLE_AMBIGUOUS',
        text: `would be over a limit under ${failsAs.name}; name its mode as the profile does`,
      });
    const problem = frequencyProblem(this.profile, parameters, at.freqMhz);
    if (problem) faults.push({ code: 'TABLE_NO_LIMIT', text: problem });
    const isJudged = !problem && readings.length > 0;
    const chains = readings.map(({ chain }) => chain);
    if (isJudged)
      yield {
        type: 'point',
        at_ms: 0,
        point: ref,
        chains,
        mode_index: choice.modeIndex,
        bandwidth_mhz: choice.bandwidthMhz,
      };
    // This comes before the readings, so that they are judged but never make the point whole.
    if (faults.length > 0 || isUnmeasured(row)) yield missingEvent(ref, row, faults);
    if (!isJudged) return;

    const self_reported = sourceOf(row) === 'self-reported' || undefined;
    for (const { chain, dbm } of readings) {
      const { chains: targeted = [], targetsDbm } = target ?? {};
      const expected_dbm =
        chain === TOTAL_CHAIN ? targetsDbm && sumDbm(targetsDbm) : targetsDbm?.[targeted.indexOf(chain)];
      yield { type: 'reading', at_ms: 0, point: ref, chain, power_dbm: dbm, expected_dbm, self_reported };
    }
    this.unjudged.addJudged(row, at, { transmitter: ref.transmitter, mode: ref.mode, totalDbm, choice });
    const unused = point.unusedChains();
    if (parameters.chains.length > 1) this.coverage.addChains(at, unused && doubtEvent(row, unused, ref));
    const boundDb = at.match.indexes.length === 0 ? unlistedModeDb(this.profile, at, parameters) : 0;
    if (boundDb > 1e-9) {
      const text = `the profile does not list mode ${quote(at.mode)}, and other modes have more gain, tune-up or duty than their transmitter; list it with its own keys`;
      point.doubts.push({ code: 'TABLE_MODE', text, boundDb });
    }
    if (choice.isInDoubt) {
      const rows = at.mode ? `mode ${quote(at.mode)}` : 'rows with no mode';
      const message = `${ref.transmitter}: the profile's modes differ in gain, tune-up, duty or limit, and none is surely the one for ${rows}; it is judged by ${choice.name}, the strictest that can apply. List the mode in the profile as the table has it`;
      yield { type: 'warning', at_ms: 0, code: 'TABLE_MODE', message };
    }
    if (warning) yield { type: 'warning', at_ms: 0, code: 'TABLE_TOTAL', message: describeFinding(row, warning) };
    const stated = row.table.isExport ? [] : statedFigureDoubts(row, choice, totalDbm);
    for (const doubt of faults.length > 0 ? [] : [...point.doubts, ...stated, ...exportedDoubts(row, choice)])
      yield doubtEvent(row, doubt, ref);
  }

  /** A row gets the profile's name for its mode, unless that would merge two of the table's modes or lose a width. */
  private refOf(at: RowPoint, choice: ModeChoice, channel: number | undefined): PointRef {
    const { match, mode, freqMhz } = at;
    const { transmitter, band } = at.tx;
    const isOnlySpelling = this.spellings.get(`${match.name} of ${transmitter.name}`)?.size === 1;
    const [only, other] = distinct(match.indexes.map((index) => transmitter.modes?.[index]?.name));
    const isAlike = keyOf(mode) === keyOf(match.name ?? '');
    const listed = isAlike || (isOnlySpelling && !statesOwnWidth(this.profile, at, choice)) ? match.name : undefined;
    return {
      transmitter: transmitter.name,
      mode: listed ?? (mode || (other === undefined && only) || 'unnamed'),
      channel: band?.channels.length ? channelNumberAt(transmitter, freqMhz) : (channel ?? null),
      freq_mhz: freqMhz,
      row: ++this.count,
    };
  }
}
