import * as z from 'zod';
import { benchSchema } from '../bench/bench-schema.js';
import { EFFECTS } from '../events/codes/entry.js';
import type { RunEvent } from '../events/events.js';
import { profileSchema } from '../profile/profile-schema.js';

const text = z.string();
const figure = z.number().optional();
const at_ms = z.number();
const point = z.object({ transmitter: text, mode: text, channel: z.number().nullable(), freq_mhz: z.number() });
const session = {
  time: z.iso.datetime(),
  product_version: text,
  simulated: z.boolean(),
  bench: benchSchema,
  unit: text.optional(),
  tags: z.record(text, text).optional(),
};
const suspicion = { code: text, message: text, bound_db: z.number().min(0).nullable() };
const trace = z.object({
  from: z.number(),
  to: z.number(),
  levels_dbm: z.array(z.number()),
  settings: z.record(text, text),
});
const dutyPct = z.number().positive().max(100);
const chainReading = {
  chain: text,
  power_dbm: z.number().min(-1000).max(1000),
  raw_dbm: figure,
  loss_db: figure,
  duty_correction_db: figure,
  set_dbm: figure,
  applied_dbm: figure,
  expected_dbm: figure,
  meter: text.optional(),
  self_reported: z.boolean().optional(),
  integrated_ms: z.number().min(0).optional(),
  radio_duty_pct: z.union([dutyPct, z.literal('unknown')]).optional(),
  bursts_only: z.boolean().optional(),
  measured_duty_pct: dutyPct.optional(),
  centre_mhz: figure,
  width_26db_mhz: z.number().positive().optional(),
  doubts: z.array(z.object(suspicion)).optional(),
};

function event<Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<Shape & { type: z.ZodLiteral<Type> }> {
  return z.object({ type: z.literal(type), ...shape });
}

/** The events of both formats. A recording is input like any other, whatever its checksums say. */
export const eventSchema: z.ZodType<RunEvent> = z.discriminatedUnion('type', [
  event('start', {
    ...session,
    source: z.enum(['sweep', 'monitor']),
    profile: profileSchema,
    monitor: z.object({ point, listen: z.boolean() }).optional(),
  }),
  event('resume', session),
  event('instrument', {
    at_ms,
    name: text,
    role: z.enum(['meter', 'radio', 'switch', 'generator']),
    driver: text,
    identity: z.object({ text, model: text.optional(), serial: text.optional(), firmware: text.optional() }),
    sensors: z.record(text, text).optional(),
    transmitters: z.array(text).optional(),
    simulated: z.boolean().optional(),
  }),
  event('status', { at_ms, message: text }),
  event('hook', {
    at_ms,
    name: text,
    command: z.array(text),
    transmitter: text.optional(),
    exit_code: z.number().nullable(),
    output: text,
  }),
  event('path', { at_ms, chain: text, ambient_dbm: figure, rechecked: text.optional() }),
  // Compiled, since a long recording has these by the million.
  z.compile(event('point', { at_ms, point, remaining: figure })),
  z.compile(
    event('rf', {
      at_ms,
      radio: text,
      state: z.enum(['on', 'off', 'unconfirmed']),
      verified: z.boolean().optional(),
      message: text.optional(),
    }),
  ),
  z.compile(event('reading', { at_ms, point, ...chainReading })),
  z.compile(
    event('sample', {
      at_ms,
      from_ms: figure,
      cut_short: z.boolean().optional(),
      readings: z.array(z.object(chainReading)),
    }),
  ),
  z.compile(event('provisional', { at_ms, point, ...chainReading })),
  event('trial', { at_ms, point, ...chainReading }),
  event('trace', { at_ms, point, chain: text, meter: text, spectrum: trace, envelope: trace.optional() }),
  event('doubt', {
    at_ms,
    ...suspicion,
    scope: point.partial().optional(),
    raises: z.enum(EFFECTS).optional(),
  }),
  event('fault', {
    at_ms,
    point: point.optional(),
    chain: text.optional(),
    attempt: z.number(),
    instrument: text,
    code: text,
    message: text,
  }),
  event('missing', { at_ms, point, code: text, reason: text, instrument: text.optional() }),
  event('warning', { at_ms, code: text, message: text }),
  event('note', { at_ms, code: text, message: text }),
  event('wire', { traffic: z.array(z.tuple([z.number(), text, z.enum(['>', '<', 'x']), text])) }),
  event('end', { at_ms, outcome: z.enum(['finished', 'stopped', 'broken']), message: text.optional() }),
]);
