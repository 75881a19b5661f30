import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checkNamed } from '../yaml/fields.js';
import { TABLE_OPTIONS } from './power-events.js';

/** This type compiles only if the list holds every key of the options, so that a new option cannot be forgotten. */
export type AllNames<Options, Name> = readonly Name[] & ([keyof Options] extends [Name] ? unknown : never);

/** Refuses an option that a library function does not take, since a misspelt one would otherwise be ignored. */
export function checkOptionNames<Options extends object, const Name extends keyof Options & string>(
  functionName: string,
  options: Options,
  known: AllNames<Options, Name>,
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new MpeError('USAGE', `the options of ${functionName} must be an object, with any of: ${known.join(', ')}`);
  for (const name of Object.keys(options)) checkNamed(name, known, `${functionName} has no option ${quote(name)}`);
}

export const MARKET_AND_ANTENNA_OPTIONS = ['market', 'antenna'] as const;
export const BENCH_OPTIONS = [
  ...MARKET_AND_ANTENNA_OPTIONS,
  'simTable',
  'fault',
  'simEffects',
  'operator',
  'signal',
] as const;
export const MEASURE_OPTIONS = [...BENCH_OPTIONS, 'unit', 'tags', 'onSettled'] as const;
export const MONITOR_OPTIONS = [
  ...MEASURE_OPTIONS,
  ...(['out', 'stopOnFail', 'durationS', 'listen'] as const),
  ...(['transmitter', 'mode', 'channel', 'freqMhz'] as const),
] as const;
export const EXHIBIT_OPTIONS = [
  ...MARKET_AND_ANTENNA_OPTIONS,
  ...TABLE_OPTIONS,
  ...(['profile', 'unit', 'full', 'lab', 'template', 'paper', 'fonts'] as const),
  ...(['reportNumber', 'revision', 'history', 'date', 'received', 'tested', 'details'] as const),
  ...(['laboratory', 'customer', 'manufacturer', 'preparedBy', 'approvedBy'] as const),
  ...(['change', 'originalReport', 'before', 'beforeTable'] as const),
] as const;
export const SIM_EFFECTS = [
  ...(['noiseDb', 'droopDb', 'riseDb', 'riseMs', 'leakageDb', 'packetPeriodMs'] as const),
  ...(['ambientDbm', 'ambientSpellMs', 'unitSpreadDb'] as const),
] as const;
