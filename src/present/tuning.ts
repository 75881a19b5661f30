import { plural } from '../common/text.js';
import { formatDb } from '../evaluate/format.js';
import type { Result, ResultPoint, Verdict } from '../evaluate/result.js';
import { type Tone, verdictTone } from './outcome.js';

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
  /** The result of the readings at the new settings. */
  result?: Result;
}

/** None of these is PASS: a tuned device passes only once a run has verified its new settings. */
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
  /** The power table in dBm, with the column titles in its first row. It is empty unless the device was tuned. */
  table: string[][];
}

const TITLES = ['Transmitter', 'Mode', 'Ch', 'MHz', 'Was', 'Set', 'Total', 'Limited by'];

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
    tone: verdictTone(verdict),
    summary: summaries[verdict],
    table: rows.length > 0 ? [TITLES, ...rows] : [],
  };
}
