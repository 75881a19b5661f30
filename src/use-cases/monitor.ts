import { MpeError } from '../common/errors.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import { choosePoint, type PointChoice } from '../profile/selection.js';
import { monitorStation } from '../sweep/monitor.js';
import { createRecorder, type PreparedMeasurement } from './measurement.js';
import { type BenchSetup, checkTags } from './options.js';
import type { SweepOptions } from './run.js';
import { createStation } from './station.js';

/** The first planned point that matches `transmitter`, `mode`, `channel` and `freqMhz` is monitored. */
export interface MonitorOptions extends Omit<SweepOptions, 'only'>, PointChoice {
  /** Without it, the monitor runs until it is stopped. */
  durationS?: number;
  /** The radio is already sending, so it is not commanded and the meter is not zeroed. */
  listen?: boolean;
}

export async function prepareMonitor(
  source: ProfileSource,
  options: MonitorOptions & BenchSetup,
): Promise<PreparedMeasurement> {
  const { listen = false, durationS, unit, market, antenna } = options;
  if (durationS !== undefined && !(durationS >= 0))
    throw new MpeError('USAGE', 'durationS must be a number, 0 or more');
  const profile = profileFrom(source, 'sweep');
  const tags = checkTags(options.tags);
  const covers = (market ?? antenna) === undefined ? undefined : { market, antenna };
  const narrowed = narrowProfile(profile, options);
  const point = choosePoint(narrowed, options);
  const station = await createStation(options, narrowed, { points: [point], commanded: !listen });
  return {
    recorder: createRecorder(options.out, options.recordingFolder, profile),
    start: (session) => monitorStation(profile, station, { ...session, point, listen, durationS, unit, tags, covers }),
  };
}
