import * as z from 'zod';
import { shortened } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import { RF_STATES, VERDICTS } from '../../evaluate/result.js';
import { RULES_NAMES } from '../../exposure/limits.js';
import { MARKETS } from '../../exposure/markets.js';
import { PHASES, type RunSoFar, resultOf, type Status } from '../status.js';

const STATE_BYTES = 32 * 1024;
const RESULT_BYTES = 256 * 1024;
const TEXT_LENGTH = 200;
const MOST_NAMES = 20;
const MOST_TAGS = 50;
/** A running station repeats its state this often, so that a watcher can tell when it is lost. */
export const HEARTBEAT_MS = 3000;

export const TOPIC_LEVEL_RULE = '1 to 64 letters, digits, inner spaces, or any of . _ -';

export function isTopicLevel(text: string): boolean {
  return /^(?! )[\p{L}\p{N} ._-]{1,64}(?<! )$/u.test(text);
}

/** What both of a station's messages begin with. */
export interface Envelope {
  format: 1;
  station: string;
  /** New for each run, and the same in its state and its result. */
  run: string;
  /** ISO 8601, by the station's clock. */
  time: string;
}

export type State = Envelope & Status;

const text = z
  .string()
  .max(TEXT_LENGTH)
  .regex(/^[^\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]*$/u, 'it holds a control character');
const count = z.int().min(0);

/** Unknown keys are dropped, so that a later version may add some. */
const stateSchema: z.ZodType<State> = z
  .object({
    format: z.literal(1),
    station: text,
    run: text,
    time: z.iso.datetime({ offset: true }).max(40),
    phase: z.enum(PHASES),
    verdict: z.enum(VERDICTS),
    marginal: z.boolean(),
    simulated: z.boolean(),
    replay: z.boolean(),
    device: text.nullable(),
    unit: text.nullable(),
    rf: z.enum(RF_STATES),
    done: count,
    given_up: count,
    total: count,
    // A station that runs an earlier release lacks the keys that have a default.
    firmware: z
      .array(text)
      .max(MOST_NAMES + 1)
      .default([]),
    tags: z.record(text, text).default({}),
    antenna: text.nullable().default(null),
    covers: z
      .object({ market: z.enum(MARKETS).optional(), antenna: text.optional() })
      .nullable()
      .default(null),
    rf_only_reported: z.boolean().default(false),
    tuning: z.boolean().default(false),
    lot: z
      .object({ units: count, passed: count, yield: z.number().min(0).max(1) })
      .nullable()
      .default(null),
    doubts: count.default(0),
    doubts_bar_pass: z.boolean().default(false),
    doubt: text.nullable().default(null),
    worst: z.object({ rules: z.enum(RULES_NAMES), name: text, ratio: z.number().min(0), sum: z.boolean() }).nullable(),
    monitor: z
      .object({
        point: text,
        present_dbm: z.number().nullable(),
        average_dbm: z.number().nullable(),
        duration_s: z.number().min(0),
        observed_duty_pct: z.number().nullable().default(null),
        declared_duty_pct: z.number().nullable().default(null),
        unobserved_s: z.number().default(0),
        not_measured: z.array(text).max(MOST_NAMES + 1),
      })
      .nullable(),
  })
  .refine(
    ({ verdict, doubts_bar_pass }) => verdict !== 'pass' || !doubts_bar_pass,
    'it claims a pass that a doubt bars',
  )
  .refine(({ done, total }) => done <= total, 'it has more points done than there are')
  .refine(
    ({ verdict, phase, done, given_up, total }) =>
      verdict !== 'pass' || (phase === 'finished' && done === total && total > 0 && given_up === 0),
    'it claims a whole result for a run that is not whole',
  );

/** Returns the state, or the reason why the message is invalid. The reason never quotes the message. */
export function decodeState(station: string, payload: Buffer): State | string {
  if (payload.length > STATE_BYTES) return `it is over ${STATE_BYTES / 1024} KiB`;
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(payload));
  } catch {
    return 'it is not JSON';
  }
  const { data, error } = stateSchema.safeParse(value);
  if (data) return data.station === station ? data : 'it names another station than its topic';
  const [issue] = error.issues;
  return issue?.code === 'custom' ? issue.message : `${issue?.path.join('.') || 'it'} is missing or malformed`;
}

function fitForState(name: string): string {
  const plain = printable(name).replace(/[\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, '');
  return plain.length > TEXT_LENGTH ? `${plain.slice(0, TEXT_LENGTH - 1)}…` : plain;
}

/** Cuts the users' text down to what `decodeState` accepts. */
export function encodeState(envelope: Envelope, status: Status): string {
  const monitor = status.monitor && {
    ...status.monitor,
    not_measured: shortened(status.monitor.not_measured, MOST_NAMES),
  };
  const firmware = shortened(status.firmware, MOST_NAMES);
  const tagEntries = Object.entries(status.tags).slice(0, MOST_TAGS);
  const tags = Object.fromEntries(tagEntries.map(([key, value]) => [fitForState(key), value]));
  return JSON.stringify({ ...envelope, ...status, monitor, firmware, tags }, (_, value) =>
    typeof value === 'string' ? fitForState(value) : value,
  );
}

/**
 * Empty while the run has no result. Brokers hang up on a message that is too large, so a large result goes without
 * its lists.
 */
export function encodeResult(envelope: Envelope, run: RunSoFar): string {
  const result = resultOf(run);
  if (!result) return '';
  const { replay, ending } = run;
  const { settings, margin_db } = ending?.tuned ?? {};
  const tuning = (abridged: boolean): object | undefined =>
    run.tuning ? { verdict: result.verdict, margin_db, settings: abridged ? undefined : settings } : undefined;
  const { points, missing, exposure, warnings, notes, monitor, doubts: allDoubts, ...brief } = result;
  const encode = (abridged: boolean, body: object): string =>
    JSON.stringify({ ...envelope, replay, abridged, tuning: tuning(abridged), result: body });
  const fits = (payload: string): boolean => Buffer.byteLength(payload) <= RESULT_BYTES;
  // No point takes under 64 bytes, so a million need not be encoded to find that out.
  const whole = 64 * (points.length + missing.length) < RESULT_BYTES && encode(false, result);
  if (whole && fits(whole)) return whole;
  const doubts = allDoubts.map(({ points: touched, ...doubt }) => ({ ...doubt, point_count: touched.length }));
  const withoutPoints = encode(true, { ...brief, doubts, exposure, warnings, notes, monitor });
  if (fits(withoutPoints)) return withoutPoints;
  const reasons = shortened(brief.reasons, MOST_NAMES).map(fitForState);
  const mostSerious = doubts
    .toSorted((a, b) => Number(b.bars_pass) - Number(a.bars_pass))
    .slice(0, MOST_NAMES)
    .map((doubt) => ({ ...doubt, message: fitForState(doubt.message) }));
  return encode(true, { ...brief, reasons, doubts: mostSerious, monitor: monitor && { point: monitor.point } });
}
