import { existsSync } from 'node:fs';
import { stringify } from 'yaml';
import { isInputError, MpeError } from '../common/errors.js';
import { refuseOverwriting, writeAtomically } from '../common/files.js';
import { printable } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { checkProfileFile, type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { type MarketAndAntenna, narrowProfile } from '../profile/markets-and-antennas.js';
import { planPoints } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { rewriteProfile } from '../tune/rewrite-profile.js';
import { type Tuning, tuneStation } from '../tune/tune.js';
import { valueAt } from '../yaml/problems.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { createRecorder, type PreparedMeasurement } from './measurement.js';
import { type BenchSetup, checkTags, type MeasureOptions } from './options.js';
import { createStation } from './station.js';

export interface TuneOptions extends MeasureOptions {
  /** Writes the tuned profile here. If the profile was given as a path, its comments are kept. */
  out?: string;
  /** Records into this new file. */
  record?: string;
  /** The margin to keep under every limit. The default is 1 dB. */
  marginDb?: number;
  /** The step between the settings that are tried. The default is 0.5 dB. */
  stepDb?: number;
  /** Transmitters whose power is lowered, in this order, before that of the others in their groups. */
  first?: readonly string[];
}

export interface TuneResult extends Tuning {
  simulated: boolean;
  margin_db: number;
  step_db: number;
  /** The profile with the new settings, if they pass. */
  profile?: Profile;
}

interface PreparedTuning extends PreparedMeasurement {
  /** Takes the evaluation of the ended session, writes the profile if the tuning passed, and returns the outcome. */
  conclude(evaluation: Evaluation): TuneResult;
}

/** Puts the settings into the profile's text, and reads it back to check that it plans exactly those settings. */
function rewriteAndCheck(
  text: string,
  path: string,
  profile: Profile,
  { settings }: Tuning,
  choice: MarketAndAntenna,
): [text: string, profile: Profile] {
  const rewritten = rewriteProfile(text, profile, settings);
  const tuned = checkProfileFile(new YamlFile(rewritten, path, 'PROFILE_INVALID'), 'sweep');
  const planned = planPoints(narrowProfile(tuned, choice)).map(({ mode }) => mode.set_dbm ?? null);
  if (planned.length !== settings.length || settings.some(({ set_dbm }, index) => set_dbm !== planned[index]))
    throw new MpeError(
      'FILE_UNWRITABLE',
      `${path}: the settings cannot be put into the profile as it is written; enter them by hand`,
    );
  return [rewritten, tuned];
}

/** Tuning a device again may replace its earlier result, but not the profile of another device. */
function checkNotAnotherDevice(out: string | undefined, text: string): void {
  if (out === undefined || !existsSync(out)) return;
  const deviceName = ({ data }: YamlFile): string =>
    ['name', 'model'].flatMap((key) => valueAt(data, ['device', key]) ?? []).join(', ');
  let existingDevice: string;
  try {
    existingDevice = deviceName(YamlFile.read(out, 'PROFILE_INVALID'));
  } catch (error) {
    // A file that is not YAML holds no profile.
    if (isInputError(error)) return;
    throw error;
  }
  if (existingDevice !== '' && existingDevice !== deviceName(new YamlFile(text, 'the profile', 'PROFILE_INVALID')))
    throw new MpeError(
      'USAGE',
      `${out}: this is the profile of another device (${printable(existingDevice)}), and would be overwritten; name another file`,
    );
}

export async function prepareTune(source: ProfileSource, options: TuneOptions & BenchSetup): Promise<PreparedTuning> {
  const { out, record, unit, market, antenna, marginDb = 1, stepDb = 0.5, first = [] } = options;
  if (!(marginDb >= 0 && marginDb <= 20)) throw new MpeError('USAGE', '--margin-db must be from 0 to 20 dB');
  if (!(stepDb >= 0.05 && stepDb <= 10)) throw new MpeError('USAGE', '--step-db must be from 0.05 to 10 dB');
  const profile = profileFrom(source, 'sweep');
  const path = typeof source === 'string' ? source : undefined;
  const text = path === undefined ? stringify(profile) : YamlFile.read(path, 'PROFILE_INVALID').text;
  refuseOverwriting(
    [path, typeof options.bench === 'string' ? options.bench : undefined, options.simTable, record],
    [out],
  );
  checkNotAnotherDevice(out, text);
  const tags = checkTags(options.tags);
  const covers = (market ?? antenna) === undefined ? undefined : { market, antenna };
  const narrowed = narrowProfile(profile, options);
  // This refuses a name in `first` that is not a transmitter's.
  pointsToSweep(narrowed, first);
  const points = pointsToSweep(narrowed);
  if (points.every(({ mode }) => mode.set_dbm === undefined))
    throw new MpeError(
      'PLAN_REFUSED',
      'no mode has a set_dbm, so there is no setting to lower; give the highest that may be tried',
    );
  const station = await createStation(options, narrowed, { points, commanded: true });
  const recorder = createRecorder(record, options.recordingFolder, profile);
  let tuning: Tuning | undefined;
  const onTuned = (found: Tuning): void => {
    tuning = found;
  };
  return {
    recorder,
    pausable: true,
    start: (session) =>
      tuneStation(profile, station, { ...session, unit, tags, covers, goal: { marginDb, stepDb, first }, onTuned }),
    conclude(evaluation) {
      const conditions = { simulated: evaluation.provenance.simulated, margin_db: marginDb, step_db: stepDb };
      const failures = [...evaluation.benchFailures(), ...(recorder?.failure ? [recorder.failure.message] : [])];
      for (const { code, message } of evaluation.doubts()) if (code === 'RADIO_SENT_ON') failures.push(message);
      if (!tuning) failures.push(evaluation.provenance.latest.end?.message ?? 'the work was stopped');
      if (!tuning || failures.length > 0)
        return { verdict: 'incomplete', reasons: [...new Set(failures)], settings: [], ...conditions };
      if (tuning.verdict !== 'pass') return { ...tuning, ...conditions };
      const [rewritten, tuned] = rewriteAndCheck(text, out ?? 'the tuned profile', profile, tuning, options);
      if (out !== undefined) writeAtomically(out, rewritten);
      return { ...tuning, ...conditions, profile: tuned };
    },
  };
}
