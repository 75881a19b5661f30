import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checkNamed } from '../yaml/fields.js';

/** The conditions of a run, such as `{ temperature_c: -20 }`. */
export type Tags = Readonly<Record<string, string | number | boolean>>;

const MOST_TAGS = 50;

/** Compiles only where the list holds every key of the options, so that a new option cannot be forgotten. */
type AllNames<Options, Name> = readonly Name[] & ([keyof Options] extends [Name] ? unknown : never);

/** Refuses an option that the function does not take, since a misspelt one would otherwise be dropped in silence. */
export function checkOptionNames<Options extends object, const Name extends keyof Options & string>(
  functionName: string,
  options: Options,
  known: AllNames<Options, Name>,
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new MpeError('USAGE', `the options of ${functionName} must be an object, with any of: ${known.join(', ')}`);
  for (const name of Object.keys(options)) checkNamed(name, known, `${functionName} has no option ${quote(name)}`);
}

/**
 * The tags as they are recorded, or undefined for none. A key is also part of the name of a hook's environment
 * variable, in capitals, so it is held to what such a name may be.
 */
export function checkTags(tags: Tags | undefined): Record<string, string> | undefined {
  if (tags === undefined) return undefined;
  if (typeof tags !== 'object' || tags === null || Array.isArray(tags))
    throw new MpeError('USAGE', 'tags must be an object, such as { temperature_c: -20 }');
  const entries = Object.entries(tags);
  if (entries.length > MOST_TAGS) throw new MpeError('USAGE', `a run may have at most ${MOST_TAGS} tags`);
  const keysInCapitals = new Set<string>();
  for (const [key, value] of entries) {
    const refuse = (cause: string): never => {
      throw new MpeError('USAGE', `tag ${quote(key)}: ${cause}`);
    };
    if (!/^[a-z]\w{0,63}$/i.test(key) || key in Object.prototype)
      refuse('a key is a letter and then up to 63 letters, digits or underscores, such as temperature_c');
    if (keysInCapitals.has(key.toUpperCase())) refuse('another tag has this key, but for its capitals; keep one');
    keysInCapitals.add(key.toUpperCase());
    if (!['string', 'number', 'boolean'].includes(typeof value) || !/^[^\p{Cc}]{1,200}$/u.test(String(value)))
      refuse('its value must be a number, or one line of 1 to 200 characters');
  }
  return entries.length > 0 ? Object.fromEntries(entries.map(([key, value]) => [key, String(value)])) : undefined;
}
