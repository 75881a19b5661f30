import type { SimEffects } from '../../mocks/rf.js';
import type { SimBench } from '../../mocks/sim-bench.js';
import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { Operator } from '../roles/roles.js';

/** The options of everything that uses a bench. The first three apply only to a simulated one. */
export interface BenchOptions extends MarketAndAntenna {
  /** The simulated radio sends the powers in this table. */
  simTable?: string;
  fault?: string[];
  /** Noise, droop, leakage and other imperfections. */
  simEffects?: SimEffects;
  /** The person who moves cables and operates a `manual` radio. */
  operator?: Operator;
  /** Aborting it turns RF off, and the work then ends normally. */
  signal?: AbortSignal;
}

/** The options of everything that can make a recording. */
export interface MeasureOptions extends BenchOptions {
  /** The serial number of the unit under test. */
  unit?: string;
  tags?: TagOptions;
  /** This is called last, however the work ended. After an unsubscribe, wait for it before you touch the bench. */
  onSettled?(outcome: { rfOff: boolean }): void;
}

/** The settings that a command or a library function adds to its user's options. */
export interface BenchSetup {
  /** A bench, or the path of its file. */
  bench?: string | object;
  sim?: boolean;
  /** Simulated readings take long enough for a person to follow them. */
  slowSim?: boolean;
  onSimulated?(simulated: SimBench): void;
  /** The folder for a recording whose file the user has not named. Without it, no such recording is made. */
  recordingFolder?: string;
}

/** The conditions of a run, such as `{ temperature_c: -20 }`. */
export type TagOptions = Readonly<Record<string, string | number | boolean>>;

const MAX_TAGS = 50;

export function isOneLine(text: string): boolean {
  return /^[^\p{Cc}]{1,200}$/u.test(text);
}

/**
 * Returns the tags as they are recorded, or undefined if there are none. A hook gets each tag as an environment
 * variable, so a key must be valid in a variable's name, and unique in upper case.
 */
export function checkTags(tags: TagOptions = {}): Record<string, string> | undefined {
  if (typeof tags !== 'object' || tags === null || Array.isArray(tags))
    throw new MpeError('USAGE', 'tags must be an object, such as { temperature_c: -20 }');
  const entries = Object.entries(tags);
  if (entries.length > MAX_TAGS) throw new MpeError('USAGE', `a run may have at most ${MAX_TAGS} tags`);
  const upperCaseKeys = new Set<string>();
  for (const [key, value] of entries) {
    const refuse = (cause: string): never => {
      throw new MpeError('USAGE', `tag ${quote(key)}: ${cause}`);
    };
    if (!/^[a-z]\w{0,63}$/i.test(key) || key in Object.prototype)
      refuse('a key is a letter and then up to 63 letters, digits or underscores, such as temperature_c');
    if (upperCaseKeys.has(key.toUpperCase())) refuse('another key differs only in upper and lower case; keep one');
    upperCaseKeys.add(key.toUpperCase());
    if (!['string', 'number', 'boolean'].includes(typeof value) || !isOneLine(String(value)))
      refuse('its value must be a number, or one line of 1 to 200 characters');
  }
  return entries.length > 0 ? Object.fromEntries(entries.map(([key, value]) => [key, String(value)])) : undefined;
}

/** A recording's unit can be named afterwards, but never renamed. */
export function checkUnitMatchesRecording(recorded: { unit?: string }, unit: string | undefined, path: string): void {
  if (recorded.unit === undefined || unit === undefined || recorded.unit === unit) return;
  throw new MpeError(
    'UNIT_MISMATCH',
    `${path}: recorded for unit ${quote(recorded.unit)}, not ${quote(unit)}; another unit needs a recording of its own`,
  );
}
