import { dirname, relative } from 'node:path';
import { hasCode } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { CalibrateOptions, Calibration } from '../../use-cases/calibrate.js';
import { MpeCommand } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { printJson, printText, say } from '../output.js';
import { SIM_DEFAULTS } from '../sim-defaults.js';
import { Stop } from '../stop.js';

type Flags = Omit<CalibrateOptions, 'bench'> & { bench?: string; out: string; level?: number; json?: boolean };

export function calibrateCommand(): MpeCommand {
  return new MpeCommand('calibrate')
    .description("measure the loss of a chain's path with a signal generator, and write a loss file")
    .argument('<profile>', 'the device, whose frequencies are measured')
    .benchOptions()
    .requiredOption('--chain <name>', 'the chain whose path is measured')
    .requiredOption('--out <file>', 'the loss file to write')
    .option('--level <dbm>', "the generator's level (default: 0 dBm, or less where the sensor needs it)", Number)
    .option('--json', 'print the losses as JSON')
    .examples('calibrate profile.yaml --bench bench.yaml --chain A --out path-a.csv')
    .action(measurePath);
}

function describe({ chain, simulated, points }: Calibration, { bench, out }: Flags): string[] {
  const figure = (db: number | null, sign: string = ''): string =>
    db === null ? '-' : `${db > 0 ? sign : ''}${db.toFixed(2)}`;
  const rows = points.map((point) => [
    `${point.freq_mhz}`,
    figure(point.loss_db),
    figure(point.in_use_db),
    figure(point.change_db, '+'),
  ]);
  const lossFile = JSON.stringify(relative(dirname(bench ?? '.'), out).replaceAll('\\', '/'));
  return [
    `Path loss of chain ${chain}${simulated ? ' (SIMULATED)' : ''}`,
    ...[['MHz', 'loss (dB)', 'in use (dB)', 'change (dB)'], ...rows].map((cells) =>
      cells.map((cell) => cell.padStart(13)).join(''),
    ),
    '',
    `Wrote ${out}. It holds the whole path, so give chain ${chain} this key in the bench file, and no other loss:`,
    `  loss_file: ${lossFile}`,
  ].map(printable);
}

async function measurePath(profilePath: string, flags: Flags): Promise<void> {
  const { calibrate } = await import('../../use-cases/calibrate.js');
  const { terminalOperator } = await import('../operator.js');
  const stop = new Stop(say);
  const options = {
    ...SIM_DEFAULTS,
    ...flags,
    levelDbm: flags.level,
    operator: terminalOperator(say),
    signal: stop.signal,
  };
  const calibration = await calibrate(profilePath, options).catch((error) => {
    if (!hasCode(error, 'INTERRUPTED')) throw error;
    say('The calibration was stopped with RF off. No loss file was written.');
  });
  process.exitCode = calibration ? EXIT.pass : (stop.exitCode ?? EXIT.incomplete);
  if (!calibration) return;
  if (flags.json) await printJson(calibration);
  else printText(describe(calibration, flags));
}
