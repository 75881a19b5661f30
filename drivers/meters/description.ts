import * as z from 'zod';
import { choice, closestName, flag, integer, list, mapping, name, number, positive } from '../../src/yaml/fields.js';
import type { KeyPath } from '../../src/yaml/problems.js';
import { placeholderNames } from '../console/template.js';
import { asciiLine, oneOrMore, pattern } from '../descriptions.js';
import { countQueries } from '../scpi/replies.js';

export const INPUT_PLACEHOLDERS = ['input', 'input_letter'];
/** The frequency placeholders, each with the size of its unit. */
export const HZ_PER_PLACEHOLDER_UNIT = { freq_hz: 1, freq_khz: 1e3, freq_mhz: 1e6, freq_ghz: 1e9 };

const command = asciiLine.refine((value) => value.trim() !== '', { error: 'must not be empty' });

const step = z.preprocess(
  (value) => (typeof value === 'string' ? { send: value } : value),
  mapping({
    send: command,
    expect: pattern.optional().describe('The reply must match this. Its first group, if any, is the value.'),
    optional: flag.optional().describe('In setup: a meter that refuses the command is still used.'),
    timeout_ms: integer(1, 600_000).optional(),
  }),
);

const shape = mapping({
  name,
  protocol: choice(['scpi', 'plain']).optional().describe('plain is for a meter without an error queue (scpi).'),
  line_end: choice(['cr', 'lf', 'crlf']).optional(),
  identify: command.optional().describe('The query for its identity (*IDN?).'),
  identity: pattern.optional().describe('Its identity must match this.'),
  usb_ids: list(z.string().regex(/^[\da-f]{4}(:[\da-f]{4})?$/, { error: 'must be written as 0957:2b18' })).optional(),
  inputs: integer(1, 16).optional(),
  range: mapping({
    from_mhz: positive(1e6),
    to_mhz: positive(1e6),
    min_dbm: number(-150, 100),
    max_dbm: number(-150, 100),
  }).optional(),
  carrier_only: flag.optional().describe('Its sensor reads a modulated signal low.'),
  setup: oneOrMore(step).optional(),
  sensor: step.optional().describe("Asks for the sensor's model."),
  zero: oneOrMore(step).optional(),
  tune: oneOrMore(step),
  read_frequency: step.optional().describe('Asks for the frequency, to detect a reset.'),
  average: step.optional().describe('Sets the number of samples in a reading to {count}.'),
  max_averages: integer(1, 65_536).optional(),
  sample_ms: positive(60_000).optional().describe('How long one sample takes.'),
  aperture_ms: positive(60_000).optional().describe('The part of sample_ms in which the sensor integrates.'),
  free_running: flag.optional().describe('read gives the latest result, and starts no measurement.'),
  read: oneOrMore(step),
  unit: choice(['dbm', 'w', 'mw']).optional(),
  markers: mapping({ under_range: pattern.optional(), overload: pattern.optional(), fault: pattern.optional() })
    .optional()
    .describe('Replies to read that are not readings.'),
  status: list(
    mapping({
      query: command,
      mask: oneOrMore(integer(1, 0xffff)).describe(
        'The bits that void a reading, or a list with a mask for each input.',
      ),
      means: choice(['overload', 'needs_zero', 'fault']),
    }),
    32,
  ).optional(),
});

export type MeterDescription = z.output<typeof shape>;
export type MeterStep = z.output<typeof step>;

const STEP_KEYS = ['setup', 'sensor', 'zero', 'tune', 'read_frequency', 'average', 'read'] as const;
const REQUIRED_PLACEHOLDERS: Record<string, string[]> = {
  tune: Object.keys(HZ_PER_PLACEHOLDER_UNIT),
  average: ['count'],
};

function stepList(description: MeterDescription, key: (typeof STEP_KEYS)[number]): MeterStep[] {
  return [description[key] ?? []].flat();
}

export function usesPlaceholder(steps: readonly MeterStep[], values: readonly string[]): boolean {
  return steps.some(({ send }) => placeholderNames(send).some((each) => values.includes(each)));
}

function* findStepProblems(description: MeterDescription): Generator<[KeyPath, string]> {
  for (const key of STEP_KEYS) {
    const steps = stepList(description, key);
    const known = [...INPUT_PLACEHOLDERS, ...(REQUIRED_PLACEHOLDERS[key] ?? [])];
    for (const [index, { send, expect = '', optional }] of steps.entries()) {
      const path = Array.isArray(description[key]) ? [key, index] : [key];
      const unknown = placeholderNames(`${send} ${expect}`).find((each) => !known.includes(each));
      if (unknown) yield [path, `{${unknown}} is unknown here; did you mean {${closestName(unknown, known)}}?`];
      if (optional && key !== 'setup') yield [path, 'only a step of setup can be optional'];
      const needsReply = expect !== '' || (/^(sensor|read)/.test(key) && index === steps.length - 1);
      if (needsReply && description.protocol !== 'plain' && countQueries(send) === 0)
        yield [path, 'has no question mark, so a SCPI meter would not answer; for another meter, set protocol: plain'];
    }
    const needed = REQUIRED_PLACEHOLDERS[key];
    if (needed && steps.length > 0 && !usesPlaceholder(steps, needed))
      yield [[key], `must send ${needed.map((each) => `{${each}}`).join(' or ')}`];
  }
}

function* findProblems(description: MeterDescription): Generator<[KeyPath, string]> {
  const { range, protocol, inputs = 1, read, sample_ms: sampleMs, aperture_ms: apertureMs = 0 } = description;
  yield* findStepProblems(description);
  if (range && (range.from_mhz >= range.to_mhz || range.min_dbm >= range.max_dbm))
    yield [['range'], 'from_mhz must be under to_mhz, and min_dbm under max_dbm'];
  if (inputs > 1 && !usesPlaceholder(read, INPUT_PLACEHOLDERS))
    yield [['read'], 'must name the input, with {input} or {input_letter}'];
  for (const key of ['average', 'aperture_ms', 'free_running'] as const)
    if (description[key] && sampleMs === undefined) yield [[key], 'needs sample_ms, the time that one sample takes'];
  if (sampleMs !== undefined && apertureMs > sampleMs) yield [['aperture_ms'], 'cannot be longer than sample_ms'];
  for (const key of ['line_end', 'identify'] as const)
    if (description[key] && protocol !== 'plain') yield [[key], 'goes with protocol: plain'];
  for (const [index, { query, mask }] of (description.status ?? []).entries()) {
    if (mask.length > 1 && mask.length !== inputs)
      yield [['status', index, 'mask'], 'needs one mask for each of inputs'];
    if (placeholderNames(query).some((each) => !INPUT_PLACEHOLDERS.includes(each)))
      yield [['status', index, 'query'], 'can use only {input} and {input_letter}'];
  }
}

/** The schema of a meter description. Its output is valid input too, so that a recorded description can be loaded. */
export const meterDescriptionSchema: z.ZodType<MeterDescription> = shape.superRefine(
  (description, context) => {
    for (const [path, message] of findProblems(description))
      context.addIssue({ code: 'custom', path: [...path], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);
