import type { RulesName } from '../../exposure/limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { Tally } from '../tally.js';

/** Where a run stands under one set of rules. */
export interface ExposureContext {
  rules: RulesName;
  profile: Profile;
  groups: readonly string[][];
  tally: Tally;
  uncertaintyDb: number | undefined;
  /** The lowest frequency judged, which has the widest near field. */
  lowestMhz: number;
  /** The run cannot pass, whatever its figures are. */
  incomplete: boolean;
  /** Whether a transmitter lacks a point, or a ratio under these rules. */
  lacks(transmitter: string): boolean;
}
