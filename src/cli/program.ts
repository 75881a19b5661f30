import { PRODUCT_VERSION } from '../common/version.js';
import { addBenchCommands } from './bench-commands.js';
import { MpeCommand } from './command.js';
import { addResultCommands } from './result-commands.js';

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
  addBenchCommands(program);
  addResultCommands(program);
  return program;
}
