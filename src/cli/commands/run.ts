import { formatTable } from '../../common/columns.js';
import { distinct } from '../../common/lists.js';
import { plural, printable } from '../../common/text.js';
import { formatDb, formatDuration } from '../../evaluate/format.js';
import { type DryRun, dryRun, prepareRun, type SweepOptions } from '../../use-cases/run.js';
import { EXIT } from '../exit-codes.js';
import { runLoop } from '../loop.js';
import { type MeasureFlags, measureAndPrint } from '../measure.js';
import { printJson, printText } from '../output.js';

function describePlan(plan: DryRun): string[] {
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
  return [
    ...formatTable([['Transmitter', 'Mode', 'Chains', 'Ch', 'MHz', 'dBm', 'At the sensor'], ...rows], 3),
    '',
    ...plan.losses.map(({ text }) => printable(text)),
    `${plural(rows.length, 'point')}, about ${formatDuration(plan.estimated_s)}${moves}${plan.simulated ? ' on a real bench like this SIMULATED one' : ''}. No port was opened.`,
  ];
}

export default async function runCommand(
  profilePath: string,
  options: SweepOptions & MeasureFlags & { loop?: boolean; dryRun?: boolean },
): Promise<number> {
  if (options.loop) return runLoop(profilePath, options);
  if (options.dryRun) {
    const plan = await dryRun(profilePath, options);
    await (options.json ? printJson(plan) : printText(describePlan(plan)));
    return EXIT.pass;
  }
  const run = await measureAndPrint(options, {
    prepare: (defaults) => prepareRun(profilePath, { ...defaults, ...options }),
    profilePath,
  });
  return run.exitCode;
}
