import * as z from 'zod';
import { firstLinesAndCount } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import { type RunState, resultToShow } from '../status.js';
import { MAX_NAMES, MAX_TEXT_LENGTH, plainText, type Status, statusSchema } from '../status-schema.js';

const MAX_STATE_BYTES = 32 * 1024;
const MAX_RESULT_BYTES = 256 * 1024;
const MAX_TAGS = 50;
/** A running station repeats its state this often, so that a watcher notices when it is lost. */
export const HEARTBEAT_MS = 3000;

export const TOPIC_LEVEL_RULE = '1 to 64 letters, digits, inner spaces, or any of . _ -';

export function isTopicLevel(text: string): boolean {
  return /^(?! )[\p{L}\p{N} ._-]{1,64}(?<! )$/u.test(text);
}

/** A station's state and its result both begin with these keys. */
const headerSchema = z.object({
  format: z.literal(1),
  station: plainText,
  /** This identifier is new for each run, and is the same in the run's state and its result. */
  run: plainText,
  /** The time by the station's clock. */
  time: z.iso.datetime({ offset: true }).max(40),
});

const stateSchema = headerSchema
  .extend(statusSchema.shape)
  .refine(({ verdict, doubts_bar_pass }) => verdict !== 'pass' || !doubts_bar_pass, 'it claims a pass despite a doubt')
  .refine(({ done, total }) => done <= total, 'it has more points done than there are')
  .refine(
    ({ verdict, phase, done, given_up, total }) =>
      verdict !== 'pass' || (phase === 'finished' && done === total && total > 0 && given_up === 0),
    'it claims a final result for a run that is not complete',
  );

export type MessageHeader = z.infer<typeof headerSchema>;
export type StationState = z.infer<typeof stateSchema>;

/** Returns the state, or the reason why the message is invalid. The reason never quotes the message. */
export function decodeState(station: string, payload: Buffer): StationState | string {
  if (payload.length > MAX_STATE_BYTES) return `it is over ${MAX_STATE_BYTES / 1024} KiB`;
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

function shortPlainText(text: string): string {
  const plain = printable(text).replace(/[\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, '');
  return plain.length > MAX_TEXT_LENGTH ? `${plain.slice(0, MAX_TEXT_LENGTH - 1)}…` : plain;
}

/** Shortens the user's text and lists to what `decodeState` accepts. */
export function encodeState(header: MessageHeader, status: Status): string {
  const monitor = status.monitor && {
    ...status.monitor,
    not_measured: firstLinesAndCount(status.monitor.not_measured, MAX_NAMES),
  };
  const firmware = firstLinesAndCount(status.firmware, MAX_NAMES);
  const tagEntries = Object.entries(status.tags).slice(0, MAX_TAGS);
  const tags = Object.fromEntries(tagEntries.map(([key, value]) => [shortPlainText(key), value]));
  return JSON.stringify({ ...header, ...status, monitor, firmware, tags }, (_, value) =>
    typeof value === 'string' ? shortPlainText(value) : value,
  );
}

/**
 * Returns an empty message while the run has no result. Brokers disconnect a client whose message is too large, so a
 * large result is sent without its points, and if need be without its other lists.
 */
export function encodeResult(header: MessageHeader, run: RunState): string {
  const result = resultToShow(run);
  if (!result) return '';
  const { settings, margin_db } = run.conclusion?.tuned ?? {};
  const encode = (abridged: boolean, body: object): string => {
    const tuning = { verdict: result.verdict, margin_db, settings: abridged ? undefined : settings };
    return JSON.stringify({ ...header, replay: run.replay, abridged, ...(run.tuning && { tuning }), result: body });
  };
  const whole = encode(false, result);
  if (Buffer.byteLength(whole) <= MAX_RESULT_BYTES) return whole;

  const { points, missing, exposure, warnings, notes, monitor, ...essentials } = result;
  const doubts = result.doubts.map(({ points: affected, ...doubt }) => ({ ...doubt, point_count: affected.length }));
  const withoutPoints = encode(true, { ...essentials, doubts, exposure, warnings, notes, monitor });
  if (Buffer.byteLength(withoutPoints) <= MAX_RESULT_BYTES) return withoutPoints;

  const reasons = firstLinesAndCount(result.reasons, MAX_NAMES).map(shortPlainText);
  const mostSerious = doubts
    .toSorted((a, b) => Number(b.bars_pass) - Number(a.bars_pass))
    .slice(0, MAX_NAMES)
    .map((doubt) => ({ ...doubt, message: shortPlainText(doubt.message) }));
  return encode(true, { ...essentials, reasons, doubts: mostSerious, monitor: monitor && { point: monitor.point } });
}
