import { distinct, groupBy, shortened } from '../common/lists.js';
import { quote } from '../common/text.js';
import type { Remark } from '../events/events.js';
import type { LotFigures, SummaryRun } from './summary-result.js';

const COPIES_NAMED = 5;

/** A run, with what tells its unit from the others. */
export interface UnitRun {
  run: SummaryRun;
  /** The serial numbers that the radios gave of themselves, where they give any. */
  board?: string;
}

export type Yield = Pick<LotFigures, 'units' | 'units_passed' | 'yield' | 'first_pass_yield'>;

/** A run that is left out, or names neither its unit nor its board, is no retest of another and counts by itself. */
function unitKey({ run, board }: UnitRun): string {
  if (run.left_out || (run.unit === null && board === undefined)) return `file ${run.file}`;
  return run.unit === null ? `board ${board}` : `unit ${run.unit}`;
}

function conditionsKey({ run }: UnitRun): string {
  return JSON.stringify(Object.entries(run.tags).sort());
}

/** For each unit, and each set of conditions that it met: its runs, in the order given. */
function testsOfUnits(runs: readonly UnitRun[]): SummaryRun[][][] {
  return [...groupBy(runs, unitKey).values()].map((ofUnit) =>
    [...groupBy(ofUnit, conditionsKey).values()].map((tests) => tests.map(({ run }) => run)),
  );
}

/** The runs are in the order in which they were measured. A unit passes only if it does under all its conditions. */
export function yieldOf(runs: readonly UnitRun[]): Yield {
  const units = testsOfUnits(runs);
  const passedIn = (test: number): number =>
    units.filter((conditions) => conditions.every((tests) => tests.at(test)?.verdict === 'pass')).length;
  return {
    units: units.length,
    units_passed: passedIn(-1),
    yield: passedIn(-1) / units.length,
    first_pass_yield: passedIn(0) / units.length,
  };
}

export function markRetests(runs: readonly UnitRun[]): void {
  for (const tests of testsOfUnits(runs).flat())
    for (const run of tests.slice(0, -1)) run.retested_in = tests.at(-1)?.file;
}

/** Names recordings that began in the same millisecond on the same unit, since each counts in the statistics. */
export function findCopies(runs: readonly UnitRun[]): Remark[] {
  const timed = runs.filter(({ run }) => run.time !== null);
  const alike = groupBy(timed, (each) => JSON.stringify([each.run.time, each.run.unit, each.board, each.run.tags]));
  return [...alike.values()].flatMap((copies) => {
    const files = shortened(
      copies.map(({ run }) => run.file),
      COPIES_NAMED,
    ).join(', ');
    const message = `These are copies of one run, and each counts in the statistics: ${files}. Keep one.`;
    return copies.length > 1 ? { code: 'SAME_RUN', message } : [];
  });
}

export function isOnlySimulated({ problem, reason }: SummaryRun): boolean {
  return problem?.code === 'SIMULATED' && reason === undefined;
}

/** Takes the pass from a run, and says why. */
export function disqualify(run: SummaryRun, code: string, message: string): void {
  run.problem ??= { code, message };
  if (run.verdict === 'pass') run.verdict = 'incomplete';
}

/**
 * Holds the serial numbers that the user gave against those of the boards. Where one board has two, the later unit
 * was never on the bench, and loses its pass. That is concluded only if the boards' numbers tell any two apart, since
 * some firmware, and a radio that is part of the fixture, gives one number for all.
 */
export function checkSerialNumbers(runs: readonly UnitRun[]): Remark[] {
  const named = runs.filter(({ run, board }) => !run.left_out && run.unit !== null && board !== undefined);
  const boards = groupBy(named, ({ board }) => board as string);
  const warnings: Remark[] = [];
  for (const [board, ofBoard] of boards) {
    const units = groupBy(ofBoard, ({ run }) => run.unit as string);
    if (units.size === 1) continue;
    const names = [...units].map(([unit, [{ run }]]) => `${quote(unit)} in ${run.file}`).join(', ');
    const advice = boards.size > 1 ? 'Test the later units again' : 'Check that the board was changed between the runs';
    warnings.push({ code: 'SAME_BOARD', message: `One board (serial ${board}) is recorded as ${names}. ${advice}.` });
    const firstUnit = ofBoard[0].run.unit as string;
    for (const { run } of ofBoard) {
      if (boards.size > 1 && run.unit !== firstUnit)
        disqualify(run, 'SAME_BOARD', `it was made on the board of unit ${quote(firstUnit)}`);
    }
  }
  const untouched = named.filter(({ run }) => run.problem?.code !== 'SAME_BOARD');
  for (const [unit, ofUnit] of groupBy(untouched, ({ run }) => run.unit as string)) {
    const serials = distinct(ofUnit.map(({ board }) => board));
    if (serials.length > 1)
      warnings.push({
        code: 'SAME_SERIAL',
        message: `Unit ${quote(unit)} is recorded on different boards (${serials.join('; ')}), which count as one unit.`,
      });
  }
  return warnings;
}
