import type { FrequencyUnit } from '../../common/frequency-units.js';
import type { PowerUnit } from './values.js';

/** These columns say which point a row belongs to. A `rate` tells apart repeats, such as data rates or sample units. */
// biome-ignore format: a list of words
const LABEL_ROLES = [
  'transmitter', 'band', 'mode', 'modulation', 'channel', 'frequency', 'bandwidth', 'chain', 'rate', 'source', 'result', 'doubts',
] as const;
/** These columns are compared with the profile or added to a power, and are never judged themselves. */
export const STATED_ROLES = ['tune-up', 'target', 'tolerance', 'gain', 'limit', 'duty', 'loss'] as const;
/** These are powers other than the average conducted one. */
export const OTHER_POWERS = ['peak power', 'radiated power', 'time-averaged power', 'setting'] as const;

export type LabelRole = (typeof LABEL_ROLES)[number];
/** What a heading across the top says of its cells. A `scheme` is SISO or MIMO. */
export type Labels = Partial<Record<'channel' | 'frequency' | 'band' | 'mode' | 'rate' | 'scheme', string>>;
export type Role =
  | (typeof LABEL_ROLES | typeof STATED_ROLES | typeof OTHER_POWERS)[number]
  | ('power' | 'total' | 'unit' | 'other' | 'unknown');

/** What a column holds, according to its heading or to the user. */
export interface Meaning {
  role: Role;
  /** The label of the chain that the column is about. */
  chain?: string;
  /** The profile's own name for that chain, where the heading is that name. */
  exactChain?: string;
  powerUnit?: PowerUnit;
  frequencyUnit?: FrequencyUnit;
  /** `dB` or `%`, where the user gave it. */
  dutyUnit?: string;
  /** The corrections that a power includes. */
  includes?: Role[];
  /** The heading of this power has neither a unit nor a word for power, such as "Ant 1". */
  isBare?: boolean;
  /** The column holds the power of each chain, where all are alike. */
  isPerChain?: boolean;
  namedBy?: '--column' | 'the profile';
}

export function isLabel({ role }: Meaning): boolean {
  return LABEL_ROLES.some((each) => each === role);
}

export function isPower({ role }: Meaning): boolean {
  return role === 'power' || role === 'total';
}

export function withRole<Each extends Meaning>(all: readonly Each[], ...roles: Role[]): Each[] {
  return all.filter(({ role }) => roles.includes(role));
}
