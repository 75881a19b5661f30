import { MpeError } from '../common/errors.js';
import { type CaseChoice, narrowProfile } from '../profile/cases.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { choosePoint, type PointChoice } from '../profile/selection.js';
import { monitorStation } from '../sweep/monitor.js';
import { type Measurement, type MeasurementOptions, newRecorder } from './measurement.js';
import { checkTags, type Tags } from './options.js';
import { stationFrom } from './station.js';

export interface MonitorOptions extends MeasurementOptions, PointChoice, CaseChoice {
  tags?: Tags;
  durationS?: number;
  listen?: boolean;
}

export async function prepareMonitor(source: ProfileSource, options: MonitorOptions): Promise<Measurement> {
  const { listen = false, durationS, unit, market, antenna } = options;
  if (durationS !== undefined && !(durationS >= 0))
    throw new MpeError('USAGE', 'durationS must be a number, 0 or more');
  const profile = profileFrom(source, 'sweep');
  const tags = checkTags(options.tags);
  const covers = (market ?? antenna) === undefined ? undefined : { market, antenna };
  const covered = narrowProfile(profile, options);
  const point = choosePoint(covered, options);
  const station = await stationFrom(options, covered, { points: [point], commanded: !listen });
  return {
    recorder: newRecorder(options, profile),
    start: (session) => monitorStation(profile, station, { ...session, point, listen, durationS, unit, tags, covers }),
  };
}
