import { PRODUCT_VERSION } from '../common/version.js';
import { MpeCommand } from './command.js';
import { calibrateCommand } from './commands/calibrate.js';
import { checkCommand } from './commands/check.js';
import { compareCommand } from './commands/compare.js';
import { discoverCommand } from './commands/discover.js';
import { evaluateCommand } from './commands/evaluate.js';
import { initCommand } from './commands/init.js';
import { logCommand } from './commands/log.js';
import { monitorCommand } from './commands/monitor.js';
import { replayCommand } from './commands/replay.js';
import { reportCommand } from './commands/report.js';
import { resumeCommand } from './commands/resume.js';
import { runCommand } from './commands/run.js';
import { simCommand } from './commands/sim.js';
import { summaryCommand } from './commands/summary.js';
import { tuneCommand } from './commands/tune.js';
import { watchCommand } from './commands/watch.js';

/** A command's file only declares it; what it needs is imported when it runs, so that every other one starts fast. */
const COMMANDS = [
  initCommand,
  discoverCommand,
  calibrateCommand,
  checkCommand,
  runCommand,
  resumeCommand,
  tuneCommand,
  monitorCommand,
  replayCommand,
  evaluateCommand,
  reportCommand,
  summaryCommand,
  compareCommand,
  logCommand,
  simCommand,
  watchCommand,
];

const EXIT_CODES = `
Exit codes:
  0 pass   1 fail or needs-sar   2 bad usage or file, nothing sent   3 incomplete   128+n signal n`;

export function buildProgram(): MpeCommand {
  const program = new MpeCommand('mpe-bench')
    .description("Sweep a radio's power, judge RF exposure (MPE) live, and write the exhibit.")
    .version(PRODUCT_VERSION)
    .exitOverride()
    .showHelpAfterError('(add --help for usage)')
    .examples('init', 'run profile.yaml --sim')
    .addHelpText('after', EXIT_CODES);
  for (const command of COMMANDS) program.addCommand(command().copyInheritedSettings(program));
  return program;
}
