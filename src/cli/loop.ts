import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MpeError } from '../common/errors.js';
import { unlessAborted } from '../common/time.js';
import type { Result } from '../evaluate/result.js';
import { worstVerdict } from '../evaluate/verdict.js';
import { largeVerdictLines } from '../live/terminal/large-verdict.js';
import { terminalStyle } from '../live/terminal/style.js';
import type { LiveView } from '../live/view.js';
import { calculateYield, checkSerialNumbers, toUnitRun, type UnitRun } from '../summary/unit-runs.js';
import { type BenchSetup, isOneLine } from '../use-cases/options.js';
import { dryRun, prepareRun, type SweepOptions } from '../use-cases/run.js';
import { EXIT, exitCodeFor } from './exit-codes.js';
import { withLiveViews } from './live-views.js';
import { type MeasureFlags, measureAndPrint } from './measure.js';
import { readInputLine } from './operator.js';
import { commandLine, printStatus } from './output.js';
import { StopSignals } from './stop-signals.js';

const MAX_FILE_NAME_BYTES = 100;
const WINDOWS_DEVICE_NAME = /^(con|prn|aux|nul|(com|lpt)\p{N})$/iu;

/** Names a new file after the serial number, in characters that every file system allows. A retest gets a number. */
export function recordingPathFor(folder: string, serial: string): string {
  const characters = [...serial.replace(/[^\p{L}\p{N}_-]|^-/gu, '_')];
  while (Buffer.byteLength(characters.join('')) > MAX_FILE_NAME_BYTES) characters.pop();
  const name = characters.join('').replace(WINDOWS_DEVICE_NAME, '_$&');
  for (let test = 1; ; test++) {
    const path = join(folder, `${name}${test > 1 ? `.${test}` : ''}.jsonl`);
    if (!existsSync(path)) return path;
  }
}

/** Resolves to undefined if the operator ends the loop, with Ctrl-C or by ending the input. */
async function askForSerial(): Promise<string | undefined> {
  const stop = new StopSignals();
  try {
    printStatus('\n>>> Connect the next unit, then scan its serial number, or type it and press Enter. Ctrl-C ends.');
    for (;;) {
      const serial = (await unlessAborted(readInputLine(), stop.signal).catch(() => undefined))?.trim();
      if (serial === undefined || isOneLine(serial)) return serial;
      // Some scanners end a code with two line ends, so an empty line is not a mistake.
      if (serial !== '') printStatus('A serial number has at most 200 printable characters. Scan or type it again.');
    }
  } finally {
    stop.release();
  }
}

/** Shows the verdict of the latest run, as it counts in the lot, and the yield so far. */
async function showUnitVerdict(result: Result, runs: readonly UnitRun[], views: readonly LiveView[]): Promise<void> {
  const { run, sameBoardAs } = runs.at(-1) as UnitRun;
  const { verdict, problem } = run;
  const { units, units_passed: passed, yield: share } = calculateYield(runs);
  const lot = { units, passed, yield: share };
  if (problem) {
    const revised = { ...result, verdict, reasons: [problem.message] };
    await Promise.allSettled(views.map((view) => view.finish({ result: revised })));
  }
  for (const view of views) view.showLot(lot);
  printStatus(largeVerdictLines({ ...result, verdict }, lot, terminalStyle(process.stderr)).join('\n'));
  if (problem) printStatus(`This run does not count: ${problem.message}. Change the board, and scan it again.`);
  else if (sameBoardAs !== undefined)
    printStatus(`This board gives the same serial number as unit ${sameBoardAs}. Check that it was changed.`);
}

/** Sweeps one unit after another, each into a recording of its own. The exit code is that of the worst verdict. */
export async function runLoop(profilePath: string, options: SweepOptions & BenchSetup & MeasureFlags): Promise<number> {
  const { out: folder = 'runs' } = options;
  if (/\.jsonl$/i.test(folder) || statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new MpeError('USAGE', `${folder}: with --loop, --out names a folder, which gets a recording for each unit`);
  // A bad file should be reported to the engineer who starts the loop, and not to the operator at the first unit.
  await dryRun(profilePath, options);
  return withLiveViews(options, printStatus, async (views) => {
    const runs: UnitRun[] = [];
    for (let unit = await askForSerial(); unit !== undefined; unit = await askForSerial()) {
      const out = recordingPathFor(folder, unit);
      const { result, evaluation, exitCode, mayContinue } = await measureAndPrint(options, {
        prepare: (defaults) => prepareRun(profilePath, { ...defaults, ...options, unit, out }),
        profilePath,
        loopViews: views,
      });
      // Nothing more is printed, so that the RF alarm or the cause of the stop stays last on the screen.
      if (!mayContinue) return exitCode;
      runs.push(toUnitRun(out, evaluation, result));
      checkSerialNumbers(runs);
      await showUnitVerdict(result, runs, views);
    }
    if (runs.length === 0) return EXIT.incomplete;
    printStatus(`\nFor the statistics of the lot:\n  ${commandLine('summary', folder)}`);
    return exitCodeFor(worstVerdict(runs.map(({ run }) => run.verdict)));
  });
}
