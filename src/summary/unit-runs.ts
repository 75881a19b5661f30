import { createHash } from 'node:crypto';
import { distinct, firstLinesAndCount, groupBy } from '../common/lists.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result } from '../evaluate/result.js';
import { type Remark, remark } from '../events/codes/registry.js';
import type { LotFigures, SummaryRun } from './summary-result.js';

const MAX_COPIES_LISTED = 5;

/** A run, with what is needed to compare it with others. `summary`, `report` and `run --loop` all use it. */
export interface UnitRun {
  run: SummaryRun;
  /** The serial numbers that the radios themselves reported, if any. */
  boardSerial?: string;
  /** It is equal for runs that were judged under the same profile. */
  profileHash?: string;
  /** An earlier unit whose radios reported the same serial numbers. `checkSerialNumbers` sets it. */
  sameBoardAs?: string;
}

/** A replacer for JSON.stringify, so that the order in which a map's keys were typed makes no difference. */
function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function toUnitRun(file: string, { provenance, antennaSets: cases }: Evaluation, result: Result): UnitRun {
  const { verdict, unit = null, tags, reasons } = result;
  const firmware = result.firmware.join(', ') || null;
  const instruments = provenance.sessions.flatMap((session) => session.instruments);
  const serials = instruments.flatMap(({ role, identity }) => (role === 'radio' && identity.serial) || []);
  const time = provenance.sessions[0]?.time ?? null;
  const profiles = cases.map(({ profile }) => profile);
  return {
    run: { file, unit, tags, firmware, time, verdict, reason: reasons[0] },
    // A simulated radio reports the same serial number for every unit.
    boardSerial: result.simulated ? undefined : distinct(serials).sort().join(', ') || undefined,
    profileHash: createHash('sha256').update(JSON.stringify(profiles, withSortedKeys)).digest('hex'),
  };
}

/** A run that is left out, or has no serial number of either kind, cannot be a retest and counts as its own unit. */
function unitKey({ run, boardSerial }: UnitRun): string {
  if (run.left_out || (run.unit === null && boardSerial === undefined)) return `file ${run.file}`;
  return run.unit === null ? `board ${boardSerial}` : `unit ${run.unit}`;
}

function tagsKey({ run }: UnitRun): string {
  return JSON.stringify(Object.entries(run.tags).sort());
}

/** Groups the runs by unit and then by tags. Each innermost list is a first test followed by its retests. */
function groupByUnitAndTags(runs: readonly UnitRun[]): SummaryRun[][][] {
  return [...groupBy(runs, unitKey).values()].map((runsOfUnit) =>
    [...groupBy(runsOfUnit, tagsKey).values()].map((tests) => tests.map(({ run }) => run)),
  );
}

/** The runs must be in the order of measurement. A unit passes only if it passes under every set of tags. */
export function calculateYield(
  runs: readonly UnitRun[],
): Pick<LotFigures, 'units' | 'units_passed' | 'yield' | 'first_pass_yield'> {
  const units = groupByUnitAndTags(runs);
  const countPassed = (testIndex: number): number =>
    units.filter((conditions) => conditions.every((tests) => tests.at(testIndex)?.verdict === 'pass')).length;
  return {
    units: units.length,
    units_passed: countPassed(-1),
    yield: countPassed(-1) / units.length,
    first_pass_yield: countPassed(0) / units.length,
  };
}

export function markRetests(runs: readonly UnitRun[]): void {
  for (const tests of groupByUnitAndTags(runs).flat())
    for (const run of tests.slice(0, -1)) run.retested_in = tests.at(-1)?.file;
}

/** Warns of recordings that began in the same millisecond on the same unit, since each counts in the statistics. */
export function findCopies(runs: readonly UnitRun[]): Remark[] {
  const readable = runs.filter(({ run }) => run.time !== null);
  const groups = groupBy(readable, ({ run, boardSerial }) =>
    JSON.stringify([run.time, run.unit, boardSerial, run.tags]),
  );
  return [...groups.values()].flatMap((copies) => {
    const files = copies.map(({ run }) => run.file);
    const message = `These are copies of one run, and each counts in the statistics: ${firstLinesAndCount(files, MAX_COPIES_LISTED).join(', ')}`;
    return copies.length > 1 ? remark('SAME_RUN', message) : [];
  });
}

/** Whether the run would count as a pass on a real bench. */
export function isSimulatedPass({ problem, reason }: SummaryRun): boolean {
  return problem?.code === 'SIMULATED' && reason === undefined;
}

/** Records why a run cannot count as a pass, and turns a pass into `incomplete`. */
export function disqualify(run: SummaryRun, code: string, message: string): void {
  run.problem ??= { code, message };
  if (run.verdict === 'pass') run.verdict = 'incomplete';
}

/**
 * Compares the serial numbers that the user gave with those that the boards reported. If one board appears under two
 * units, the later unit was never on the bench and is disqualified. That is concluded only if at least two boards
 * differ, because some firmware, or a radio that is part of the fixture, reports one number for all units.
 */
export function checkSerialNumbers(runs: readonly UnitRun[]): Remark[] {
  const identified = runs.filter(({ run, boardSerial }) => !run.left_out && run.unit !== null && boardSerial);
  const boards = groupBy(identified, ({ boardSerial }) => boardSerial);
  const warnings: Remark[] = [];
  for (const [serial, runsOfBoard] of boards) {
    const units = groupBy(runsOfBoard, ({ run }) => run.unit as string);
    if (units.size === 1) continue;
    const names = [...units].map(([unit, [{ run }]]) => `${quote(unit)} in ${run.file}`).join(', ');
    const advice = boards.size > 1 ? 'test the later units again' : 'check that the board was changed between the runs';
    warnings.push(remark('SAME_BOARD', `One board (serial ${serial}) is recorded as ${names}`, advice));
    const firstUnit = runsOfBoard[0].run.unit as string;
    for (const later of runsOfBoard.filter(({ run }) => run.unit !== firstUnit)) {
      later.sameBoardAs = firstUnit;
      if (boards.size > 1) disqualify(later.run, 'SAME_BOARD', `it was made on the board of unit ${quote(firstUnit)}`);
    }
  }
  const remaining = identified.filter(({ run }) => run.problem?.code !== 'SAME_BOARD');
  for (const [unit, runsOfUnit] of groupBy(remaining, ({ run }) => run.unit as string)) {
    const serials = distinct(runsOfUnit.map(({ boardSerial }) => boardSerial));
    const message = `Unit ${quote(unit)} is recorded on different boards (${serials.join('; ')}), which count as one unit.`;
    if (serials.length > 1) warnings.push(remark('SAME_SERIAL', message));
  }
  return warnings;
}
