import { plural } from '../common/text.js';
import { formatDb } from '../evaluate/format.js';
import type { Result, ResultPoint, Verdict } from '../evaluate/result.js';
import type { TrialEvent } from '../events/events.js';
import { describePoint } from '../profile/plan.js';
import { type Tone, toneOf } from './outcome.js';

/** What the views need of the result of `tune`. */
export interface TuningOutcome {
  verdict: 'pass' | 'fail' | 'incomplete';
  reasons: string[];
  margin_db: number;
  settings: (Pick<ResultPoint, 'transmitter' | 'mode' | 'channel' | 'freq_mhz' | 'total_dbm'> & {
    set_dbm: number | null;
    profile_set_dbm: number | null;
    binds: string;
  })[];
  /** The readings at the new settings, judged. */
  result?: Result;
}

/** None of these is PASS: a tuned device passes only once a run has proved its new settings. */
export const TUNING_WORDS: Record<Verdict, string> = {
  pass: 'TUNED',
  fail: 'NO SETTING PASSES',
  'needs-sar': 'NOT TUNED',
  incomplete: 'NOT TUNED',
};

export interface TuningPresentation {
  words: string;
  tone: Tone;
  summary: string;
  /** The power table in dBm, titles first. It is empty unless the device was tuned. */
  table: string[][];
}

const TITLES = ['Transmitter', 'Mode', 'Ch', 'MHz', 'Was', 'Set', 'Total', 'Bound by'];

export function presentTuning({ verdict, settings, margin_db }: TuningOutcome): TuningPresentation {
  const lowered = settings.filter((each) => each.set_dbm !== each.profile_set_dbm).length;
  const summaries = {
    pass: `${lowered} of ${plural(settings.length, 'point')} lowered, for a margin of ${margin_db} dB`,
    fail: `no setting leaves a margin of ${margin_db} dB`,
    incomplete: 'the tuning did not finish, so there are no new settings',
  };
  const rows = settings.map(({ transmitter, mode, channel, freq_mhz, profile_set_dbm, set_dbm, total_dbm, binds }) =>
    [transmitter, mode, channel, freq_mhz, profile_set_dbm, set_dbm, formatDb(total_dbm), binds].map((cell) =>
      String(cell ?? '-'),
    ),
  );
  return {
    words: TUNING_WORDS[verdict],
    tone: toneOf(verdict),
    summary: summaries[verdict],
    table: rows.length > 0 ? [TITLES, ...rows] : [],
  };
}

export function describeTrial({ point, set_dbm, chain, power_dbm }: TrialEvent): string {
  return `${describePoint(point)}: set to ${set_dbm} dBm, chain ${chain} reads ${formatDb(power_dbm)} dBm`;
}
