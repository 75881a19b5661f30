import * as z from 'zod';
import { sum } from '../../src/common/lists.js';
import { choice, closestName, flag, integer, list, mapping, name, number, positive } from '../../src/yaml/fields.js';
import type { KeyPath } from '../../src/yaml/problems.js';
import { asciiLine as line, oneOrMore, pattern } from '../descriptions.js';
import { isPlainWord, placeholderNames, type Values } from './template.js';

/** The placeholders that the commands for a point may use. */
const POINT_PLACEHOLDERS = [
  ...['mode', 'channel', 'primary_channel', 'freq_mhz', 'freq_khz', 'freq_hz', 'bandwidth_mhz'],
  ...['power', 'power_dbm', 'chain_mask', 'chain_index', 'chain_letters', 'rate_mbps', 'mcs'],
];
/** After a crash, the guardian must finish the stop within its deadline. */
const MAX_STOP_WAIT_MS = 1000;
const TEMPLATE_KEYS = ['send', 'otherwise', 'expect', 'tolerate'] as const;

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
/** In a list, a step may consist of a wait alone. */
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

/** A text of the description that may contain placeholders. */
interface Template {
  path: KeyPath;
  text: string;
}

export function sectionTemplates(description: Description, sections: readonly Section[]): Template[] {
  return sections.flatMap((section) =>
    [description[section] ?? []].flat().flatMap((step, index) => {
      const path = Array.isArray(description[section]) ? [section, index] : [section];
      return TEMPLATE_KEYS.map((key) => ({ path: [...path, key], text: step[key] ?? '' }));
    }),
  );
}

function valueTemplates(path: KeyPath, values: Values): Template[] {
  return Object.entries(values).map(([key, value]) => ({ path: [...path, key], text: String(value) }));
}

/** Checks the rules that involve more than one key. */
function checkDescription(description: Description, context: z.RefinementCtx): void {
  const { bands = [], modes = {}, shell, prompt, reply_end, stop, read_power, serial, chains } = description;
  const report = (path: KeyPath, message: string): void =>
    context.addIssue({ code: 'custom', path: [...path], message });
  const bandTemplates = bands.flatMap((band, index) => valueTemplates(['bands', index, 'values'], band.values));
  const modeTemplates = Object.entries(modes).flatMap(([mode, values]) => valueTemplates(['modes', mode], values));
  const derived = [...bandTemplates, ...modeTemplates];
  const definedName = ({ path }: Template): string => String(path.at(-1));
  const benchNames = Object.keys(description.settings);
  const required = Object.keys(description.required_settings ?? {});
  const pointNames = [
    ...benchNames,
    ...required,
    ...POINT_PLACEHOLDERS,
    ...(description.rate_codes ? ['rate_code'] : []),
  ];

  const checkPlaceholders = (templates: Template[], known: string[], advice?: string): void => {
    for (const { path, text } of templates) {
      const unknown = placeholderNames(text).find((name) => !known.includes(name));
      if (unknown)
        report(path, `{${unknown}} is unknown; ${advice ?? `did you mean {${closestName(unknown, known)}}?`}`);
    }
  };
  checkPlaceholders(sectionTemplates(description, BENCH_SECTIONS), benchNames, 'only settings can be used here');
  checkPlaceholders(bandTemplates, pointNames);
  checkPlaceholders(modeTemplates, [...pointNames, ...bandTemplates.map(definedName)]);
  checkPlaceholders(sectionTemplates(description, POINT_SECTIONS), [...pointNames, ...derived.map(definedName)]);
  for (const key of benchNames) if (POINT_PLACEHOLDERS.includes(key)) report(['settings', key], 'this name is taken');
  for (const key of required)
    if ([...benchNames, ...POINT_PLACEHOLDERS].includes(key)) report(['required_settings', key], 'this name is taken');
  for (const each of derived) if (pointNames.includes(definedName(each))) report(each.path, 'this name is taken');

  const commands = sectionTemplates(description, ['configure', 'start']).filter(({ path }) => path.at(-1) === 'send');
  const sentNames = [...commands, ...derived].flatMap(({ text }) => placeholderNames(text));
  const sends = (...names: string[]): boolean => names.some((name) => sentNames.includes(name));
  if (sends('power', 'power_dbm') !== (description.power !== undefined))
    report(['power'], 'belongs with {power} or {power_dbm} in a command; give both or neither');
  if (chains > 1 && !sends('chain_mask', 'chain_index', 'chain_letters'))
    report(['chains'], 'no command picks a chain; use {chain_mask}, {chain_index} or {chain_letters}');
  if (chains > 1 && sends('chain_index') && !description.chains_in_turn)
    report(['chains_in_turn'], 'must be true, since {chain_index} names one chain');
  if (!sends('channel', 'primary_channel', 'freq_mhz', 'freq_khz', 'freq_hz') && bands.length === 0)
    report(['start'], 'no command sets the frequency; use {channel} or {freq_mhz}, or give the one frequency in bands');
  if (!shell && (prompt ?? reply_end) === undefined)
    report(['prompt'], 'is missing; give a pattern, or shell: true, or reply_end for a console that has no prompt');
  if (reply_end !== undefined && (shell || prompt !== undefined))
    report(['reply_end'], 'is for a console without a prompt; remove it, or remove prompt and shell');
  if (stop[0]?.send === undefined) report(['stop', 0], 'must send a command; a wait may follow it');
  if (sum(stop, (step) => step.wait_ms ?? 0) > MAX_STOP_WAIT_MS)
    report(['stop'], `may wait for at most ${MAX_STOP_WAIT_MS} ms in total`);
  if (!description.start.some((step) => step.send)) report(['start'], 'must send a command');
  if (serial && !serial.expect?.includes('(?<serial>'))
    report(['serial', 'expect'], 'must capture the number as (?<serial>...)');
  if (read_power && !read_power.expect?.includes('(?<dbm>'))
    report(['read_power', 'expect'], 'must capture the power as (?<dbm>...)');
}

/** The schema of a console description. It accepts its own output, which a recording stores. */
export const descriptionSchema: z.ZodType<Description> = shape.superRefine(checkDescription, {
  when: ({ issues }) => issues.length === 0,
});
