import { existsSync } from 'node:fs';
import { stringify } from 'yaml';
import { isInputError, MpeError } from '../common/errors.js';
import { refuseOverwriting, writeAtomically } from '../common/files.js';
import { printable } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { type CaseChoice, narrowProfile } from '../profile/cases.js';
import { checkProfileFile, type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { planPoints } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { rewriteProfile } from '../tune/rewrite-profile.js';
import { type Tuning, tuneStation } from '../tune/tune.js';
import { valueAt } from '../yaml/problems.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { type Measurement, type MeasurementOptions, newRecorder } from './measurement.js';
import { checkTags, type Tags } from './options.js';
import { stationFrom } from './station.js';

export interface TuneOptions extends MeasurementOptions, CaseChoice {
  /** Where the tuned profile is written. */
  out?: string;
  /** The new recording. */
  record?: string;
  tags?: Tags;
  marginDb?: number;
  stepDb?: number;
  first?: readonly string[];
}

export interface TuneResult extends Tuning {
  simulated: boolean;
  margin_db: number;
  step_db: number;
  /** The profile with the new settings, if they pass. */
  profile?: Profile;
}

export interface TuneMeasurement extends Measurement {
  /** Takes the evaluation of the ended session, writes the profile if the tuning passed, and returns the outcome. */
  conclude(evaluation: Evaluation): TuneResult;
}

/** Reads the rewritten profile back, and checks that it plans exactly the settings that were found. */
function checkedRewrite(
  text: string,
  path: string,
  profile: Profile,
  { settings }: Tuning,
  choice: CaseChoice,
): [string, Profile] {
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
  const deviceOf = ({ data }: YamlFile): string =>
    ['name', 'model'].flatMap((key) => valueAt(data, ['device', key]) ?? []).join(', ');
  let held: string;
  try {
    held = deviceOf(YamlFile.read(out, 'PROFILE_INVALID'));
  } catch (error) {
    // A file that is not YAML holds no profile.
    if (isInputError(error)) return;
    throw error;
  }
  if (held !== '' && held !== deviceOf(new YamlFile(text, 'the profile', 'PROFILE_INVALID')))
    throw new MpeError(
      'USAGE',
      `${out}: this is the profile of another device (${printable(held)}), and would be overwritten; name another file`,
    );
}

export async function prepareTune(source: ProfileSource, options: TuneOptions): Promise<TuneMeasurement> {
  const { out, record, unit, market, antenna, marginDb = 1, stepDb = 0.5, first = [] } = options;
  if (!(marginDb >= 0 && marginDb <= 20)) throw new MpeError('USAGE', 'the margin must be from 0 to 20 dB');
  if (!(stepDb >= 0.05 && stepDb <= 10)) throw new MpeError('USAGE', 'the step must be from 0.05 to 10 dB');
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
  const covered = narrowProfile(profile, options);
  pointsToSweep(covered, first);
  const points = pointsToSweep(covered);
  if (points.every(({ mode }) => mode.set_dbm === undefined))
    throw new MpeError(
      'PLAN_REFUSED',
      'no mode has a set_dbm, so there is no setting to lower; give the highest that may be tried',
    );
  const station = await stationFrom(options, covered, { points, commanded: true });
  const recorder = newRecorder({ ...options, out: record }, profile);
  let found: Tuning | undefined;
  const onTuned = (tuning: Tuning): void => {
    found = tuning;
  };
  return {
    recorder,
    pausable: true,
    start: (session) =>
      tuneStation(profile, station, { ...session, unit, tags, covers, goal: { marginDb, stepDb, first }, onTuned }),
    conclude(evaluation) {
      const stated = { simulated: evaluation.provenance.simulated, margin_db: marginDb, step_db: stepDb };
      const failures = [...evaluation.benchFailures(), ...(recorder?.failure ? [recorder.failure.message] : [])];
      for (const { code, message } of evaluation.doubts()) if (code === 'RADIO_SENT_ON') failures.push(message);
      if (!found) failures.push(evaluation.provenance.latest.end?.message ?? 'the work was stopped');
      if (!found || failures.length > 0)
        return { verdict: 'incomplete', reasons: [...new Set(failures)], settings: [], ...stated };
      if (found.verdict !== 'pass') return { ...found, ...stated };
      const [rewritten, tuned] = checkedRewrite(text, out ?? 'the tuned profile', profile, found, options);
      if (out !== undefined) writeAtomically(out, rewritten);
      return { ...found, ...stated, profile: tuned };
    },
  };
}
