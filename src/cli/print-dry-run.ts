import { formatTable } from '../common/columns.js';
import { distinct } from '../common/lists.js';
import { plural, printable } from '../common/text.js';
import { formatDb, formatDuration } from '../evaluate/format.js';
import type { DryRun } from '../use-cases/run.js';
import { EXIT } from './exit-codes.js';
import { printJson, printText } from './output.js';

export async function printDryRun(plan: DryRun, asJson: boolean = false): Promise<void> {
  process.exitCode = EXIT.pass;
  if (asJson) return printJson(plan);
  const rows = plan.points.map((point) => [
    point.transmitter,
    point.mode,
    point.chains.join(' '),
    String(point.channel ?? '-'),
    String(point.freq_mhz),
    distinct(point.targets_dbm).length > 1
      ? point.targets_dbm.map((dbm) => formatDb(dbm)).join(' ')
      : formatDb(point.expected_dbm),
    point.targets_dbm.map((dbm, index) => formatDb(dbm - (point.loss_db[index] ?? 0))).join(' '),
  ]);
  const moves = plan.cable_moves > 0 ? `, and ${plural(plan.cable_moves, 'cable move')}` : '';
  printText([
    ...formatTable([['Transmitter', 'Mode', 'Chains', 'Ch', 'MHz', 'dBm', 'At the sensor'], ...rows], 3),
    '',
    ...plan.losses.map(({ text }) => printable(text)),
    `${plural(rows.length, 'point')}, about ${formatDuration(plan.estimated_s)}${moves}${plan.simulated ? ' on a real bench like this SIMULATED one' : ''}. No port was opened.`,
  ]);
}
