import * as z from 'zod';
import { RF_STATES, VERDICTS } from '../evaluate/result.js';
import { RULES_NAMES } from '../exposure/limits.js';

/** These limits apply to a status that is sent through a broker. */
export const MAX_TEXT_LENGTH = 200;
export const MAX_NAMES = 20;

export const plainText = z
  .string()
  .max(MAX_TEXT_LENGTH)
  .regex(/^[^\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]*$/u, 'it holds a control character');
const count = z.int().min(0);
/** A list that was shortened has one more entry, which gives the number left out. */
const names = z.array(plainText).max(MAX_NAMES + 1);

/**
 * A run at a glance, as the terminal's footer, the page and the broker show it. Stations that run an earlier release
 * do not send the keys that have a default. Unknown keys are dropped, so that a later release may add some.
 */
export const statusSchema = z.object({
  /** `aborted` means that the run ended without a result, and `offline` that the station was lost before its end. */
  phase: z.enum(['running', 'finished', 'aborted', 'offline']),
  /** This is `pass` only in the phase `finished`. Under `tuning` it is the outcome of the tuning. */
  verdict: z.enum(VERDICTS),
  marginal: z.boolean(),
  simulated: z.boolean(),
  /** The events come from a recording, not from a bench. */
  replay: z.boolean(),
  tuning: z.boolean().default(false),
  device: plainText.nullable(),
  unit: plainText.nullable(),
  firmware: names.default([]),
  tags: z.record(plainText, plainText).default({}),
  /** The worst antenna set, which the figures are for. */
  antenna: plainText.nullable().default(null),
  /** The market or antenna set that the run was narrowed to. */
  covers: z.object({ market: plainText.optional(), antenna: plainText.optional() }).nullable().default(null),
  lot: z
    .object({ units: count, passed: count, yield: z.number().min(0).max(1) })
    .nullable()
    .default(null),
  rf: z.enum(RF_STATES),
  /** The radio reports that it is off, but the bench failed, so the sensors may not have confirmed that. */
  rf_only_reported: z.boolean().default(false),
  done: count,
  given_up: count,
  total: count,
  worst: z
    .object({ rules: z.enum(RULES_NAMES), name: plainText, ratio: z.number().min(0), sum: z.boolean() })
    .nullable(),
  doubts: count.default(0),
  doubts_bar_pass: z.boolean().default(false),
  /** The most serious of the doubts, in words. */
  doubt: plainText.nullable().default(null),
  monitor: z
    .object({
      point: plainText,
      /** This is null while no readings arrive. */
      present_dbm: z.number().nullable(),
      /** The time average under the rules that give the highest ratio. */
      average_dbm: z.number().nullable(),
      duration_s: z.number().min(0),
      observed_duty_pct: z.number().nullable().default(null),
      declared_duty_pct: z.number().nullable().default(null),
      unobserved_s: z.number().default(0),
      not_measured: names,
    })
    .nullable(),
});

export type Status = z.infer<typeof statusSchema>;
