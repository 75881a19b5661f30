import * as z from 'zod';
import { sum } from '../../src/common/lists.js';
import { choice, flag, integer, list, mapping, name, nearest, number, positive } from '../../src/yaml/fields.js';
import type { KeyPath } from '../../src/yaml/problems.js';
import { asciiLine as line, oneOrMore, pattern } from '../descriptions.js';
import { isPlainWord, namesIn } from './template.js';

/** The placeholders that the commands for a point may use. */
export const POINT_VALUES = [
  ...['mode', 'channel', 'primary_channel', 'freq_mhz', 'freq_khz', 'freq_hz', 'bandwidth_mhz'],
  ...['power', 'power_dbm', 'chain_mask', 'chain_index', 'chain_letters', 'rate_mbps', 'mcs'],
];
/** The guardian has little time for the stop. */
const LONGEST_STOP_WAIT_MS = 1000;

const command = line.refine((value) => value.trim() !== '', { error: 'must not be empty' });
const stepKeys = {
  expect: pattern.optional(),
  tolerate: pattern.optional(),
  otherwise: line.optional(),
  timeout_ms: integer(1, 25_000).optional(),
  wait_ms: integer(1, 25_000).optional(),
};
const asMapping = (value: unknown): unknown => (typeof value === 'string' ? { send: value } : value);
const step = z.preprocess(asMapping, mapping({ send: command, ...stepKeys }));
/** In a list, a step may only wait. */
const listedStep = z.preprocess(
  asMapping,
  mapping({ send: command.optional(), ...stepKeys }).refine(
    ({ send, ...rest }) => send !== undefined || Object.keys(rest).join() === 'wait_ms',
    { error: 'is missing; only a step with wait_ms alone needs none', path: ['send'] },
  ),
);
const steps = oneOrMore(listedStep);

const valueName = z.string().regex(/^[a-z][a-z0-9_]*$/, { error: 'must be lower-case letters, digits and _' });
const values = z.record(valueName, z.union([line, z.number()], { error: 'must be a text or a number' }));
const word = z
  .union([z.string(), z.number()], { error: 'must be a text or a number' })
  .refine((value) => isPlainWord(String(value)), { error: 'must be a number or one plain word' });

const shape = mapping({
  name,
  shell: flag.optional(),
  prompt: pattern.optional(),
  reply_end: pattern.optional(),
  line_end: choice(['cr', 'lf', 'crlf']).optional(),
  echo: flag.optional(),
  ctrl_c: flag.optional(),
  noise: oneOrMore(pattern).optional(),
  errors: oneOrMore(pattern).optional(),
  reboot: oneOrMore(pattern).optional(),
  chains: integer(1, 16).default(1),
  chains_in_turn: flag.optional(),
  packets: flag.default(true),
  channels_by_build: flag.optional(),
  power: mapping({
    min_dbm: number(-100, 100),
    max_dbm: number(-100, 100),
    step_db: positive(10),
    signs: mapping({ plus: line, minus: line }).optional(),
  }).optional(),
  settings: z.record(valueName, word).default({}),
  required_settings: z.record(valueName, mapping({ min: integer(-1e9, 1e9), max: integer(-1e9, 1e9) })).optional(),
  bands: list(
    mapping({
      from_mhz: positive(1e6),
      to_mhz: positive(1e6),
      bandwidths_mhz: list(positive(1e5)).optional(),
      values: values.default({}),
    }),
    200,
  ).optional(),
  modes: z.record(name, values).optional(),
  rate_codes: z
    .record(z.string().regex(/^(\d+(\.\d)?M|MCS\d+)$/, { error: 'must be like 5.5M or MCS7' }), word)
    .optional(),
  stop: steps,
  identify: step.optional(),
  setup: steps.optional(),
  serial: step.optional(),
  configure: steps.optional(),
  start: steps,
  confirm: steps.optional(),
  read_power: step.optional(),
});

export type Description = z.output<typeof shape>;
export type Step = z.output<typeof listedStep>;

type Section = 'stop' | 'identify' | 'setup' | 'serial' | 'configure' | 'start' | 'confirm' | 'read_power';
/** These sections run without a point, and the guardian runs the stop from another process. */
export const BENCH_SECTIONS: readonly Section[] = ['stop', 'identify', 'setup', 'serial'];
export const POINT_SECTIONS: readonly Section[] = ['configure', 'start', 'confirm', 'read_power'];

/** Lists every text in these sections that may contain placeholders, with its key path. */
export function templatesOf(description: Description, sections: readonly Section[]): [KeyPath, string][] {
  return sections.flatMap((section) =>
    [description[section] ?? []].flat().flatMap((each, index) => {
      const path = Array.isArray(description[section]) ? [section, index] : [section];
      return (['send', 'otherwise', 'expect', 'tolerate'] as const).map((key): [KeyPath, string] => [
        [...path, key],
        each[key] ?? '',
      ]);
    }),
  );
}

function* problemsOf(description: Description): Generator<[KeyPath, string]> {
  const {
    bands = [],
    modes = {},
    power,
    settings,
    shell,
    prompt,
    reply_end,
    stop,
    read_power,
    serial,
    chains,
  } = description;
  const tables = [
    ...bands.map((band, index) => [['bands', index, 'values'], band.values] as const),
    ...Object.entries(modes).map(([mode, table]) => [['modes', mode], table] as const),
  ];
  const derived = tables.flatMap(([path, table]) =>
    Object.entries(table).map(([key, value]): [KeyPath, string] => [[...path, key], String(value)]),
  );
  const ofBench = Object.keys(settings);
  const required = Object.keys(description.required_settings ?? {});
  const ofPoint = [...ofBench, ...required, ...POINT_VALUES, ...(description.rate_codes ? ['rate_code'] : [])];
  const ofBands = bands.flatMap((band) => Object.keys(band.values));
  const derivedNames = derived.map(([path]) => String(path.at(-1)));
  const scopes: [[KeyPath, string][], string[]][] = [
    [templatesOf(description, BENCH_SECTIONS), ofBench],
    [derived.filter(([path]) => path[0] === 'bands'), ofPoint],
    [derived.filter(([path]) => path[0] === 'modes'), [...ofPoint, ...ofBands]],
    [templatesOf(description, POINT_SECTIONS), [...ofPoint, ...derivedNames]],
  ];
  for (const [templates, known] of scopes) {
    for (const [path, template] of templates) {
      const unknown = namesIn(template).find((each) => !known.includes(each));
      if (unknown === undefined) continue;
      const hint = known === ofBench ? 'only settings can be used here' : `did you mean {${nearest(unknown, known)}}?`;
      yield [path, `{${unknown}} is unknown; ${hint}`];
    }
  }
  for (const key of ofBench) if (POINT_VALUES.includes(key)) yield [['settings', key], 'this name is taken'];
  for (const key of required)
    if ([...ofBench, ...POINT_VALUES].includes(key)) yield [['required_settings', key], 'this name is taken'];
  for (const [path] of derived) if (ofPoint.includes(String(path.at(-1)))) yield [path, 'this name is taken'];

  const sent = [
    ...templatesOf(description, ['configure', 'start']).filter(([path]) => path.at(-1) === 'send'),
    ...derived,
  ];
  const sends = (...names: string[]): boolean => sent.some(([, text]) => namesIn(text).some((n) => names.includes(n)));
  if (sends('power', 'power_dbm') !== (power !== undefined))
    yield [['power'], 'goes together with {power} or {power_dbm} in a command; give both or neither'];
  if (chains > 1 && !sends('chain_mask', 'chain_index', 'chain_letters'))
    yield [['chains'], 'no command picks a chain; use {chain_mask}, {chain_index} or {chain_letters}'];
  if (chains > 1 && sends('chain_index') && !description.chains_in_turn)
    yield [['chains_in_turn'], 'must be true, since {chain_index} names one chain'];
  if (!sends('channel', 'primary_channel', 'freq_mhz', 'freq_khz', 'freq_hz') && bands.length === 0)
    yield [['start'], 'no command sets the frequency; use {channel} or {freq_mhz}, or give the one frequency in bands'];
  if (!shell && (prompt ?? reply_end) === undefined)
    yield [['prompt'], 'is missing; give a pattern, or shell: true, or reply_end for a console that has no prompt'];
  if (reply_end !== undefined && (shell || prompt !== undefined))
    yield [['reply_end'], 'is for a console without a prompt; remove it, or remove prompt and shell'];
  if (stop[0]?.send === undefined) yield [['stop', 0], 'must send a command; a wait may follow it'];
  if (sum(stop, (each) => each.wait_ms ?? 0) > LONGEST_STOP_WAIT_MS)
    yield [['stop'], `may wait for ${LONGEST_STOP_WAIT_MS} ms in all`];
  if (!description.start.some((each) => each.send)) yield [['start'], 'must send a command'];
  if (serial && !serial.expect?.includes('(?<serial>'))
    yield [['serial', 'expect'], 'must capture the number as (?<serial>...)'];
  if (read_power && !read_power.expect?.includes('(?<dbm>'))
    yield [['read_power', 'expect'], 'must capture the power as (?<dbm>...)'];
}

/** The schema of a console description. It accepts its own output, which a recording stores. */
export const descriptionSchema: z.ZodType<Description> = shape.superRefine(
  (description, context) => {
    for (const [path, message] of problemsOf(description))
      context.addIssue({ code: 'custom', path: [...path], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);
