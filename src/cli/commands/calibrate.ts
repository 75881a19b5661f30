import { dirname, relative } from 'node:path';
import { formatTable } from '../../common/columns.js';
import { hasCode } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { type CalibrateOptions, type Calibration, calibrate } from '../../use-cases/calibrate.js';
import { benchDefaults } from '../bench-defaults.js';
import { EXIT } from '../exit-codes.js';
import { printJson, printStatus, printText } from '../output.js';
import { StopSignals } from '../stop-signals.js';

type CalibrateFlags = CalibrateOptions & { bench?: string; out: string; json?: boolean };

function describeLosses({ chain, simulated, points }: Calibration, { bench, out }: CalibrateFlags): string[] {
  const formatLoss = (db: number | null, sign: string = ''): string =>
    db === null ? '-' : `${db > 0 ? sign : ''}${db.toFixed(2)}`;
  const rows = points.map((point) => [
    `${point.freq_mhz}`,
    formatLoss(point.loss_db),
    formatLoss(point.in_use_db),
    formatLoss(point.change_db, '+'),
  ]);
  const lossFile = JSON.stringify(relative(dirname(bench ?? '.'), out).replaceAll('\\', '/'));
  return [
    `Path loss of chain ${chain}${simulated ? ' (SIMULATED)' : ''}`,
    ...formatTable([['MHz', 'loss (dB)', 'in use (dB)', 'change (dB)'], ...rows], 0),
    '',
    `Wrote ${out}. It holds the whole path, so give chain ${chain} this key in the bench file, and no other loss:`,
    `  loss_file: ${lossFile}`,
  ].map(printable);
}

export default async function calibrateCommand(profilePath: string, flags: CalibrateFlags): Promise<number> {
  const stop = new StopSignals(printStatus);
  try {
    const calibration = await calibrate(profilePath, { ...benchDefaults(printStatus), ...flags, signal: stop.signal });
    await (flags.json ? printJson(calibration) : printText(describeLosses(calibration, flags)));
    return EXIT.pass;
  } catch (error) {
    if (!hasCode(error, 'INTERRUPTED')) throw error;
    printStatus('The calibration was stopped with RF off. No loss file was written.');
    return stop.exitCode ?? EXIT.incomplete;
  }
}
