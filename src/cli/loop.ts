import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MpeError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { unlessAborted } from '../common/time.js';
import { worstVerdict } from '../evaluate/verdict.js';
import { largeVerdictLines } from '../live/terminal/large-verdict.js';
import { styleFor } from '../live/terminal/style.js';
import { unitRunOf } from '../summary/lot.js';
import { checkSerialNumbers, type UnitRun, yieldOf } from '../summary/units.js';
import { dryRun, prepareRun, type RunOptions } from '../use-cases/run.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { openLiveViews } from './live-views.js';
import { type MeasureOptions, measureAndPrint } from './measure.js';
import { isOneLine } from './option-values.js';
import { commandLine, say } from './output.js';
import { SIM_DEFAULTS } from './sim-defaults.js';
import { Stop } from './stop.js';
import { nextTypedLine } from './typed-lines.js';

const NAME_BYTES = 100;
const WINDOWS_DEVICE_NAME = /^(con|prn|aux|nul|(com|lpt)\p{N})$/iu;

/** A new file in the folder, named after the serial number as far as every system allows. A retest gets a number. */
export function recordingPathFor(folder: string, serial: string): string {
  const characters = [...serial.replace(/[^\p{L}\p{N}_-]|^-/gu, '_')];
  while (Buffer.byteLength(characters.join('')) > NAME_BYTES) characters.pop();
  const name = characters.join('').replace(WINDOWS_DEVICE_NAME, '_$&');
  for (let test = 1; ; test++) {
    const path = join(folder, `${name}${test > 1 ? `.${test}` : ''}.jsonl`);
    if (!existsSync(path)) return path;
  }
}

/** Undefined where the operator ends the loop, with Ctrl-C or the end of the input. */
async function askForSerial(): Promise<string | undefined> {
  const stop = new Stop(() => {});
  try {
    say('\n>>> Connect the next unit, then scan its serial number, or type it and press Enter. Ctrl-C ends.');
    for (;;) {
      const serial = (await unlessAborted(nextTypedLine(), stop.signal).catch(() => undefined))?.trim();
      if (serial === undefined || isOneLine(serial)) return serial;
      // Some scanners end a code with two line ends, so an empty line is no mistake.
      if (serial !== '') say('A serial number has at most 200 printable characters. Scan or type it again.');
    }
  } finally {
    stop.release();
  }
}

/** Sweeps one unit after another, each into a recording of its own. The exit code is that of the worst verdict. */
export async function runLoop(profilePath: string, options: RunOptions & MeasureOptions): Promise<void> {
  const { out: folder = 'runs' } = options;
  if (/\.jsonl$/i.test(folder) || statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new MpeError('USAGE', `${folder}: with --loop, --out names a folder, which gets a recording for each unit`);
  // The engineer who starts the loop should learn of a bad file, and not the operator at the first unit.
  await dryRun(profilePath, { ...SIM_DEFAULTS, ...options });
  const views = await openLiveViews(options, say);
  const runs: UnitRun[] = [];
  try {
    for (let unit = await askForSerial(); unit !== undefined; unit = await askForSerial()) {
      const out = recordingPathFor(folder, unit);
      const { result, evaluation, mayGoOn } = await measureAndPrint(
        { ...options, profilePath, views, loop: true },
        (defaults) => prepareRun(profilePath, { ...defaults, ...options, unit, out }),
      );
      // The RF alarm, or the cause of the stop, stays last on the screen, and its exit code stands.
      if (!mayGoOn) return;
      const latest = unitRunOf(out, evaluation, result);
      runs.push(latest);
      checkSerialNumbers(runs);
      const sameBoard = runs.find(({ run, board }) => board && board === latest.board && run.unit !== latest.run.unit);
      const { units, units_passed: passed, yield: share } = yieldOf(runs);
      const lot = { units, passed, yield: share };
      const { verdict, problem } = latest.run;
      if (problem) await views.revise({ ...result, verdict, reasons: [problem.message] });
      views.showLot(lot);
      say(largeVerdictLines({ ...result, verdict }, lot, styleFor(process.stderr)).join('\n'));
      if (problem) say(`This run does not count: ${problem.message}. Change the board, and scan it again.`);
      else if (sameBoard)
        say(
          printable(
            `This board gives the same serial number as unit ${sameBoard.run.unit}. Check that it was changed.`,
          ),
        );
    }
    if (runs.length > 0) say(`\nFor the statistics of the lot:\n  ${commandLine('summary', folder)}`);
    process.exitCode = runs.length > 0 ? exitCodeOf(worstVerdict(runs.map(({ run }) => run.verdict))) : EXIT.incomplete;
  } finally {
    await views.close();
  }
}
