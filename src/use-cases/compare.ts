import { MpeError } from '../common/errors.js';
import { type Comparison, compareRuns } from '../evaluate/compare.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import { RecordingReader } from '../recording/reader.js';
import { eventsOfRecording } from './replay.js';

export interface CompareOptions extends MarketAndAntenna {
  /** A larger change of a chain or a total, up or down, is drift. The default is 0.5 dB. */
  toleranceDb?: number;
}

/** Finds the drift of each point and chain between two recordings, and the change in exposure. */
export function compareRecordings(pathA: string, pathB: string, options: CompareOptions): Comparison {
  const { toleranceDb = 0.5 } = options;
  if (!(Number.isFinite(toleranceDb) && toleranceDb >= 0))
    throw new MpeError('USAGE', '--tolerance-db must be a number of dB, 0 or more');
  const read = (path: string): Evaluation => evaluateAll(eventsOfRecording(new RecordingReader(path), options));
  return compareRuns(read(pathA), read(pathB), toleranceDb);
}
