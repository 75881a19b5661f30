import * as z from 'zod';
import { benchSchema } from '../bench/bench-schema.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { PointIdentity, PointRef } from '../profile/plan.js';
import { profileSchema } from '../profile/profile-schema.js';
import { EFFECTS } from './codes/entry.js';

export type { Remark } from './codes/registry.js';

/** The chain name that means all chains together, where only their total is known. */
export const TOTAL_CHAIN = '';

const text = z.string();
const optionalNumber = z.number().optional();
const optionalFlag = z.boolean().optional();
const dutyPct = z.number().positive().max(100);
/** The time since the latest start or resume. */
const at_ms = z.number();
const point = z.object({ transmitter: text, mode: text, channel: z.number().nullable(), freq_mhz: z.number() });
const pointRef: z.ZodType<PointRef> = point;
const doubtKeys = { code: text, message: text, bound_db: z.number().min(0).nullable() };

const sessionKeys = {
  time: z.iso.datetime(),
  product_version: text,
  simulated: z.boolean(),
  bench: benchSchema,
  /** The serial number of the unit under test, as the user gave it. */
  unit: text.optional(),
  /** The conditions of the run, such as `{ temperature_c: '-20' }`. */
  tags: z.record(text, text).optional(),
};

/** One chain's power: `power_dbm` = `raw_dbm` + `loss_db` + `duty_correction_db`. */
const chainReading = z.object({
  chain: text,
  power_dbm: z.number().min(-1000).max(1000),
  raw_dbm: optionalNumber,
  loss_db: optionalNumber,
  duty_correction_db: optionalNumber,
  /** The power that the radio was set to, and the setting that it reports having applied. */
  set_dbm: optionalNumber,
  applied_dbm: optionalNumber,
  /** The chain's target power. For `TOTAL_CHAIN` it is the target of the total. */
  expected_dbm: optionalNumber,
  meter: text.optional(),
  self_reported: optionalFlag,
  /** The time for which the sensor really averaged. */
  integrated_ms: z.number().min(0).optional(),
  /** The duty cycle that the radio reports, or `unknown` for packets. It is absent for a continuous signal. */
  radio_duty_pct: z.union([dutyPct, z.literal('unknown')]).optional(),
  /** The meter measured burst power, so there are no gaps to correct for. */
  bursts_only: optionalFlag,
  /** An analyser measures these three. */
  measured_duty_pct: dutyPct.optional(),
  centre_mhz: optionalNumber,
  width_26db_mhz: z.number().positive().optional(),
  /** Why this chain may transmit more than was read. The evaluation finds a shortfall from the target by itself. */
  doubts: z.array(z.object(doubtKeys)).optional(),
});
const readingKeys = { at_ms, point: pointRef, ...chainReading.shape };

/** An analyser trace, with levels at even steps from `from` to `to`. */
const trace = z.object({
  from: z.number(),
  to: z.number(),
  levels_dbm: z.array(z.number()),
  /** The analyser's settings, as they are to be printed: `{ RBW: '300 kHz' }`. */
  settings: z.record(text, text),
});

function event<Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<Shape & { type: z.ZodLiteral<Type> }> {
  return z.object({ type: z.literal(type), ...shape });
}

/** Defines every event of a run. The event types are inferred from it, and a recording is checked against it. */
export const eventSchema = z.discriminatedUnion('type', [
  // This is the first event of every stream.
  event('start', {
    ...sessionKeys,
    bench: benchSchema.optional(),
    source: z.enum(['sweep', 'monitor', 'table', 'declared']),
    profile: profileSchema,
    /** The one market or antenna set to evaluate. `profile` still holds them all. */
    covers: z.custom<MarketAndAntenna>().optional(),
    monitor: z.object({ point: pointRef, listen: z.boolean() }).optional(),
  }),
  // A later session of the same sweep begins.
  event('resume', sessionKeys),
  event('instrument', {
    at_ms,
    name: text,
    role: z.enum(['meter', 'radio', 'switch', 'generator']),
    driver: text,
    /** `text` is the instrument's reply to the identity query, and the other keys are parsed from it. */
    identity: z.object({ text, model: text.optional(), serial: text.optional(), firmware: text.optional() }),
    /** The sensor model on each input of a meter. */
    sensors: z.record(text, text).optional(),
    /** The transmitters that a radio drives in this session. */
    transmitters: z.array(text).optional(),
    simulated: optionalFlag,
  }),
  // The bench reports what it is doing between points.
  event('status', { at_ms, message: text }),
  // A program that the bench file names has run, with RF off.
  event('hook', {
    at_ms,
    /** The hook's key in the bench file, such as `before_run`. */
    name: text,
    command: z.array(text),
    transmitter: text.optional(),
    /** It is null if the program could not be started, or was ended by a signal or a timeout. */
    exit_code: z.number().nullable(),
    output: text,
  }),
  // The sweep records what a later session needs to know about a chain's path. This changes no figure.
  event('path', {
    at_ms,
    chain: text,
    /** The level at the sensor before anything was keyed. */
    ambient_dbm: optionalNumber,
    /** The transmitter whose first point was measured again on this path. */
    rechecked: text.optional(),
  }),
  // Work on a point begins. A table has no plan, so for a table this event also creates the point.
  event('point', {
    at_ms,
    point: pointRef,
    /** The number of `point` events that a sweep has left in this session. With cable moves, a point has several. */
    remaining: optionalNumber,
    /** The chains that a table's row must have. A row that gives only a total has the one chain `TOTAL_CHAIN`. */
    chains: z.array(text).optional(),
    /** The index of the mode whose keys apply to a table's row. Without it, the transmitter's keys apply. */
    mode_index: optionalNumber,
    bandwidth_mhz: optionalNumber,
  }),
  event('rf', {
    at_ms,
    radio: text,
    /** `on` is emitted before the command is sent, and `off` only after the firmware confirms it. */
    state: z.enum(['on', 'off', 'unconfirmed']),
    /** With `off`, it means that the sensors also measure no power. */
    verified: optionalFlag,
    /** Why the state is unconfirmed, or why the sensors cannot verify `off`. */
    message: text.optional(),
  }),
  // This reading passed every check.
  event('reading', readingKeys),
  // This reading is not confirmed yet. It is judged if it is the highest, but does not make the chain count as read.
  event('provisional', readingKeys),
  // `tune` took this reading at a lower setting. It is recorded, but is not part of the verdict.
  event('trial', readingKeys),
  // A monitor has read each chain of its point once. A chain whose reading failed is absent.
  event('sample', {
    at_ms,
    /** When the reading began. The time between the previous sample and this was not observed. */
    from_ms: optionalNumber,
    /** The monitor was stopped during this sample, so absent chains are not a fault. */
    cut_short: optionalFlag,
    readings: z.array(chainReading),
  }),
  // `spectrum` is power against frequency in MHz, and `envelope` against time in ms, both at the analyser's input.
  event('trace', { at_ms, point: pointRef, chain: text, meter: text, spectrum: trace, envelope: trace.optional() }),
  // This doubt does not belong to a single reading.
  event('doubt', {
    at_ms,
    ...doubtKeys,
    /** The doubt applies to every point, earlier or later, that matches these keys. Without them it applies to all. */
    scope: (point.partial() as z.ZodType<Partial<PointRef>>).optional(),
    /** This replaces the effect that is registered for the code. */
    raises: z.enum(EFFECTS).optional(),
  }),
  // An attempt gave no valid reading. A retry may follow.
  event('fault', {
    at_ms,
    point: pointRef.optional(),
    chain: text.optional(),
    attempt: z.number(),
    instrument: text,
    code: text,
    message: text,
  }),
  // A point was given up. A table uses nulls in `point` for a whole mode or transmitter.
  event('missing', {
    at_ms,
    point: point as z.ZodType<PointIdentity & { row?: number }>,
    code: text,
    reason: text,
    instrument: text.optional(),
  }),
  // A warning asks for attention, and a note states how the result was reached.
  z.object({ type: z.enum(['warning', 'note']), at_ms, code: text, message: text }),
  event('wire', {
    /** Each entry is the time in ms, the instrument, `>` sent or `<` received or `x` discarded, and Latin-1 bytes. */
    traffic: z.array(z.tuple([z.number(), text, z.enum(['>', '<', 'x']), text])),
  }),
  // This is the last event of a session. A resume may follow.
  event('end', {
    at_ms,
    /** `stopped` is a requested stop, and `broken` a bench failure. The reader adds `cut` to a truncated recording. */
    outcome: z.enum(['finished', 'stopped', 'broken', 'cut']),
    message: text.optional(),
  }),
]);

export type RunEvent = z.infer<typeof eventSchema>;
type EventOfType<Type> = Extract<RunEvent, { type: Type }>;

export type StartEvent = EventOfType<'start'>;
export type ResumeEvent = EventOfType<'resume'>;
export type InstrumentEvent = EventOfType<'instrument'>;
export type PointEvent = EventOfType<'point'>;
export type RfEvent = EventOfType<'rf'>;
export type ReadingEvent = EventOfType<'reading'>;
export type ProvisionalEvent = EventOfType<'provisional'>;
export type SampleEvent = EventOfType<'sample'>;
export type TraceEvent = EventOfType<'trace'>;
export type DoubtEvent = EventOfType<'doubt'>;
export type FaultEvent = EventOfType<'fault'>;
export type MissingEvent = EventOfType<'missing'>;
export type RemarkEvent = EventOfType<'warning' | 'note'>;
export type EndEvent = EventOfType<'end'>;

export type ChainReading = z.infer<typeof chainReading>;
export type Trace = z.infer<typeof trace>;
export type Identity = InstrumentEvent['identity'];
export type Tags = Record<string, string>;
export type WireEntry = EventOfType<'wire'>['traffic'][number];
export type WireDirection = WireEntry[2];
