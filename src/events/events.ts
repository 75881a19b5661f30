import type { Bench, Role } from '../bench/bench-schema.js';
import type { CaseChoice } from '../profile/cases.js';
import type { Place, PointRef } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Effect } from './codes/entry.js';
import type { Remark, Suspicion } from './codes/registry.js';

export type { Remark };

/** The conditions of a run, such as `{ temperature_c: '-20' }`. */
export type Tags = Record<string, string>;

export interface Identity {
  /** The instrument's own reply to the identity query. */
  text: string;
  model?: string;
  /** Absent where the firmware gives none. */
  serial?: string;
  firmware?: string;
}

/** The first event of every stream. */
export interface StartEvent {
  type: 'start';
  source: 'sweep' | 'monitor' | 'table' | 'declared';
  /** ISO 8601. */
  time: string;
  product_version: string;
  simulated: boolean;
  profile: Profile;
  bench?: Bench;
  /** The serial number of the unit under test, as the user gave it. */
  unit?: string;
  tags?: Tags;
  /**
   * The one market or antenna set to judge. `profile` stays whole, and this key is not read back from a recording, so
   * a recording can later be judged for any of them.
   */
  covers?: CaseChoice;
  monitor?: { point: PointRef; listen: boolean };
}

/** A later session of the same sweep. `at_ms` counts from the latest start or resume. */
export interface ResumeEvent {
  type: 'resume';
  time: string;
  product_version: string;
  simulated: boolean;
  bench: Bench;
  unit?: string;
  tags?: Tags;
}

export interface InstrumentEvent {
  type: 'instrument';
  at_ms: number;
  name: string;
  role: Role;
  driver: string;
  identity: Identity;
  /** Sensor models, by input. */
  sensors?: Record<string, string>;
  /** For a radio: the transmitters that it sends in this session. */
  transmitters?: string[];
  simulated?: boolean;
}

/** What the bench is busy with, between points. */
export interface StatusEvent {
  type: 'status';
  at_ms: number;
  message: string;
}

/** A program that the bench file names has run, with RF off. */
export interface HookEvent {
  type: 'hook';
  at_ms: number;
  /** Its key in the bench file, such as `before_run`. */
  name: string;
  /** The program and its arguments. */
  command: string[];
  /** For `before_transmitter`. */
  transmitter?: string;
  /** Null where it could not be started, or was ended by a signal or its deadline. */
  exit_code: number | null;
  /** What it wrote to standard output and standard error. */
  output: string;
}

/** What the sweep has learned of a chain's path, kept for a later session. It changes no figure. */
export interface PathEvent {
  type: 'path';
  at_ms: number;
  chain: string;
  /** What its sensor saw before anything was keyed. */
  ambient_dbm?: number;
  /** The transmitter whose first point was measured again on it. */
  rechecked?: string;
}

/** Work on a point begins. A table has no plan, so for a table this event also creates the point. */
export interface PointEvent {
  type: 'point';
  at_ms: number;
  point: PointRef;
  /** From a sweep: how many more `point` events this session has ahead. With cable moves a point has several. */
  remaining?: number;
  /** From a table: the chains that are due. A row that gives only a total has the one chain `TOTAL_CHAIN`. */
  chains?: string[];
  /** From a table: the index of the transmitter's mode whose keys judge this row. Without it, the transmitter's keys do. */
  mode_index?: number;
  /** From a table: the row's width, where it is known. */
  bandwidth_mhz?: number;
}

/** Stands for all chains together, where only their total is known. */
export const TOTAL_CHAIN = '';

export interface RfEvent {
  type: 'rf';
  at_ms: number;
  radio: string;
  /** `on` is emitted before the command is sent, and `off` only after it is confirmed. */
  state: 'on' | 'off' | 'unconfirmed';
  /** With `off`: the bench's sensors see no power either. Until then, only the firmware says that it is off. */
  verified?: boolean;
  /** Why it is unconfirmed, or with `off` why the sensors cannot prove that. */
  message?: string;
}

/** One chain's power: `power_dbm` = `raw_dbm` + `loss_db` + `duty_correction_db`. */
export interface ChainReading {
  chain: string;
  power_dbm: number;
  raw_dbm?: number;
  loss_db?: number;
  duty_correction_db?: number;
  /** The power that the radio was set to, and the setting that it reports having applied. */
  set_dbm?: number;
  applied_dbm?: number;
  /** The chain's target power. For `TOTAL_CHAIN` it is the target of the total. */
  expected_dbm?: number;
  meter?: string;
  self_reported?: boolean;
  /** The time for which the sensor really averaged. */
  integrated_ms?: number;
  /** The duty cycle that the radio reports, or `unknown` for packets. It is absent for a continuous signal. */
  radio_duty_pct?: number | 'unknown';
  /** The meter read the bursts alone, so there are no gaps to correct for. */
  bursts_only?: boolean;
  /** What an analyser measured. */
  measured_duty_pct?: number;
  centre_mhz?: number;
  width_26db_mhz?: number;
  /** Why this chain may send more than was read. The fold adds the shortfall against `expected_dbm` itself. */
  doubts?: Suspicion[];
}

/**
 * A reading as it arrives, before the bench has confirmed its state. The chain sent at least this much, so the
 * fold keeps it if it is the highest; only a `reading` makes the chain count as read.
 */
export interface ProvisionalEvent extends ChainReading {
  type: 'provisional';
  at_ms: number;
  point: PointRef;
}

/** A valid reading at a lower setting that `tune` tried. It is recorded, but it is not part of the verdict. */
export interface TrialEvent extends Omit<ReadingEvent, 'type'> {
  type: 'trial';
}

/** Levels at even steps from `from` to `to`. */
export interface Trace {
  from: number;
  to: number;
  levels_dbm: number[];
  /** The analyser's settings, as they are to be printed: `{ RBW: '300 kHz' }`. */
  settings: Record<string, string>;
}

/** What an analyser saw for one reading, reduced to a few hundred levels, at its own input. */
export interface TraceEvent {
  type: 'trace';
  at_ms: number;
  point: PointRef;
  chain: string;
  meter: string;
  /** Power against frequency in MHz. */
  spectrum: Trace;
  /** Power against time in ms, at the channel's centre. */
  envelope?: Trace;
}

/** A doubt that does not belong to a single reading. Its bound is added to each point in its scope. */
export interface DoubtEvent extends Suspicion {
  type: 'doubt';
  at_ms: number;
  /** It touches every point, earlier or later, that matches the keys given. Without a scope it touches all points. */
  scope?: Partial<PointRef>;
  /** Replaces the effect that is registered for its code. */
  raises?: Effect;
}

/** A reading that passed every check. */
export interface ReadingEvent extends ChainReading {
  type: 'reading';
  at_ms: number;
  point: PointRef;
}

/** One reading of every chain of the monitored point. */
export interface SampleEvent {
  type: 'sample';
  at_ms: number;
  /** A chain whose reading failed is absent. */
  readings: ChainReading[];
  /** When the reading began. The time between the sample before and this was not observed. */
  from_ms?: number;
  /** The monitor was stopped during this sample, so the chains that it lacks are no fault. */
  cut_short?: boolean;
}

/** An attempt that gave no valid reading. It may be followed by one that does. */
export interface FaultEvent {
  type: 'fault';
  at_ms: number;
  point?: PointRef;
  chain?: string;
  attempt: number;
  instrument: string;
  code: string;
  message: string;
}

/** A point that was given up. With nulls, it stands for a whole mode or transmitter. */
export interface MissingEvent {
  type: 'missing';
  at_ms: number;
  point: Place & { row?: number };
  code: string;
  reason: string;
  instrument?: string;
}

/** A remark for the result. A `warning` asks for attention; a `note` states how the result was reached. */
export interface RemarkEvent extends Remark {
  type: 'warning' | 'note';
  at_ms: number;
}

/** `>` sent, `<` received, `x` received and discarded. Bytes are Latin-1 characters. */
export type WireDirection = '>' | '<' | 'x';
export type WireEntry = [atMs: number, instrument: string, direction: WireDirection, data: string];

export interface WireEvent {
  type: 'wire';
  traffic: WireEntry[];
}

/**
 * The last event of a session; a resume may follow. `stopped`: by the user, or at the first failure.
 * `broken`: the bench could not go on. `cut`: added on reading a recording that has no end of its own.
 */
export interface EndEvent {
  type: 'end';
  at_ms: number;
  outcome: 'finished' | 'stopped' | 'broken' | 'cut';
  message?: string;
}

export type RunEvent =
  | StartEvent
  | ResumeEvent
  | InstrumentEvent
  | StatusEvent
  | HookEvent
  | PathEvent
  | PointEvent
  | RfEvent
  | ProvisionalEvent
  | ReadingEvent
  | TrialEvent
  | TraceEvent
  | DoubtEvent
  | SampleEvent
  | FaultEvent
  | MissingEvent
  | RemarkEvent
  | WireEvent
  | EndEvent;
