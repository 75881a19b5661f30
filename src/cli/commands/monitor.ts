import { type MonitorOptions, prepareMonitor } from '../../use-cases/monitor.js';
import { type MeasureFlags, measureAndPrint } from '../measure.js';

export default async function monitorCommand(
  profilePath: string,
  options: MonitorOptions & MeasureFlags,
): Promise<number> {
  const run = await measureAndPrint(options, {
    prepare: (defaults) => prepareMonitor(profilePath, { ...defaults, ...options }),
    profilePath,
  });
  return run.exitCode;
}
