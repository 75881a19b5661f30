// The interfaces that a driver implements, and the station that holds a bench's drivers.
import type { Bench, InstrumentConfig } from '../bench/bench-schema.js';
import type { ReportedDoubt } from '../events/codes/registry.js';
import type { Identity, Remark, Trace, WireDirection } from '../events/events.js';

/** A method that fails throws, preferably an MpeError. The sweep then calls `open` again and retries. */
export interface Instrument {
  /** Connects if need be and puts the instrument in a known state. It is called again after every fault. */
  open(): Promise<Identity>;
  /** Releases what the driver itself holds. Its link is closed for it. */
  close?(): Promise<void>;
}

export interface Sensor {
  model: string;
  /** It is absent where the driver does not know the model. */
  range?: { fromMhz: number; toMhz: number; minDbm: number; maxDbm: number };
  /** The sensor's own serial number, where the meter gives it. It must stay the same through a run. */
  serial?: string;
  /** It reads a steady carrier correctly, and a modulated signal low. */
  carrierOnly?: boolean;
  /** Why this sensor, as it is set up, may read low. Each goes with every reading. */
  doubts?: ReportedDoubt[];
}

/** What a meter is about to read. */
export interface ExpectedSignal {
  /** The mode's nominal width, where it has one. */
  bandwidthMhz: number | undefined;
  /** The level at the meter's input, while on air. */
  levelDbm: number;
}

/** One average taken by a meter. */
export interface Measurement {
  /** The level at the sensor. It is -Infinity only for the meter's own "under range"; other markers are errors. */
  dbm: number;
  /** The time over which the sensor really integrated. */
  integratedMs: number;
}

/** A reading by a spectrum analyser. */
export interface Analysis {
  /** The channel power at the input, averaged over packets and gaps alike. */
  dbm: number;
  /** Each is absent where the trace cannot show it. */
  dutyPct?: number;
  centreMhz?: number;
  width26dbMhz?: number;
  spectrum: Trace;
  envelope?: Trace;
}

export interface Meter extends Instrument {
  /** True where a reading spans only the bursts, so that no test duty is to be corrected. */
  readonly readsBursts?: boolean;
  /** About how long one reading and one zeroing take, for estimates. */
  readonly readingMs?: number;
  readonly zeroMs?: number;
  /** The shortest reading that `measure` can take. It is absent where the length is fixed, as by `averages`. */
  readonly shortestMs?: number;
  /** It is called after `open`. Throws PLAN_REFUSED for an input that the meter lacks. */
  sensor(input: number): Sensor;
  /** It is called with RF off. */
  zero(input: number): Promise<void>;
  tune(input: number, freqMhz: number, signal?: ExpectedSignal): Promise<void>;
  /**
   * Gives a fresh average power in dBm at the sensor, taken after this call and with no error queued. It is also called
   * before and after zeroing, to verify that RF is off. It then gives the noise, or -Infinity for "under range".
   */
  read(input: number): Promise<number>;
  /** Does the same as `read`, over about `lengthMs`, rounded up to whole samples. Without a length it takes `readingMs`. */
  measure?(input: number, lengthMs?: number): Promise<Measurement>;
  /** On an analyser, this replaces `read` while RF is on. Throws WRONG_SIGNAL for another channel or width. */
  analyse?(input: number): Promise<Analysis>;
}

export interface RadioSetting {
  transmitter: string;
  mode: string;
  channel: number | null;
  freqMhz: number;
  bandwidthMhz: number | undefined;
  /** The width of the OFDMA resource unit, where the mode sends only one. */
  resourceUnitMhz?: number;
  /** The power of each chain. It is undefined where the profile gives `expected_dbm` alone. */
  setDbm: number | undefined;
  /** The chains that send, counted from 0 in the radio's order, and their names. */
  chainIndexes: readonly number[];
  chainNames: readonly string[];
  settings: Readonly<Record<string, string | number | boolean>>;
}

/** What the radio applied for a setting. */
export interface Applied {
  /** The level that the firmware reports it chose. It is not a measurement. */
  appliedDbm?: number;
  /** The share of time on air: a figure where the driver knows it, `unknown` for packets. It is absent for a continuous signal. */
  dutyPct?: number | 'unknown';
  /** The radio sends an unmodulated carrier. */
  carrier?: boolean;
  /** These may only be findings that cannot hide a higher power. Anything else belongs in `doubts`. */
  warnings?: Remark[];
  /** Why the radio may send more, in use, than it does with this setting. Each goes with every reading. */
  doubts?: ReportedDoubt[];
}

export interface Radio extends Instrument {
  /** The firmware sends on one chain at a time. */
  readonly chainsInTurn?: boolean;
  /** Only some of its chips send on all chains at once. A sweep keys them in turn; `monitor` tries them together. */
  readonly prefersChainsInTurn?: boolean;
  /** A person does the keying, so there is no deadline on it. */
  readonly attended?: boolean;
  /** The first command that it sends is "off", and it resolves only with RF off. */
  open(): Promise<Identity>;
  /** Throws PLAN_REFUSED for a setting that this firmware cannot take. It sends nothing, and is called before `open`. */
  check?(setting: RadioSetting): void;
  /** It is called with RF off. Resolves once the radio has accepted every part. */
  configure(setting: RadioSetting): Promise<Applied>;
  /** Firmware that reports its level only as it starts returns that, in place of what `configure` gave. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most drivers return nothing
  key(): Promise<Pick<Applied, 'appliedDbm'> | void>;
  /** It is called after the reading. Throws if the radio has rebooted, stopped or changed a setting since `key`. */
  confirm(): Promise<void>;
  /** Sends "off" at once, whatever state the link is in, and resolves only when that is confirmed. */
  unkey(): Promise<void>;
  /** Gives the firmware's own average power in dBm, where it has one. */
  readOwnPower?(chainIndex: number): Promise<number>;
}

/** A signal generator, for measuring a path's loss. It has the same interlock and guardian as a radio. */
export interface Generator extends Pick<Radio, 'open' | 'close' | 'key' | 'confirm' | 'unkey'> {
  /** It is called with RF off. Sets a bare carrier with no level offset, and resolves once both figures are read back. */
  configure(setting: { freqMhz: number; levelDbm: number }): Promise<void>;
}

/** What the interlock and the guardian need of a radio or a generator in order to turn it off. */
export type RfSource = Pick<Radio, 'open' | 'unkey' | 'attended'>;

export interface Switch extends Instrument {
  /** Throws PLAN_REFUSED for a route that cannot exist. It sends nothing. */
  check?(route: string): void;
  /** It is called with RF off. Resolves once the position has been read back and the contacts have settled. */
  select(route: string): Promise<void>;
  /** It is called after the reading. Throws unless the switch is still there. */
  confirm(route: string): Promise<void>;
}

/** The person at the bench. */
export interface Operator {
  /** Shows a request and resolves when it is done. Throws OPERATOR_ABSENT if nobody can answer. */
  ask(request: string): Promise<void>;
  /** Ends a wait in `ask` with INTERRUPTED. */
  interrupt?(): void;
}

export type BenchInstrument = { name: string; config: InstrumentConfig } & (
  | { role: 'meter'; instrument: Meter }
  | { role: 'radio'; instrument: Radio }
  | { role: 'generator'; instrument: Generator }
  | { role: 'switch'; instrument: Switch }
);

/** Turns the radios off if this process dies or freezes. */
export interface Guard {
  /** Resolves once a guardian process has loaded the drivers and is listening. */
  ready(): Promise<void>;
  release(): Promise<void>;
}

/** A bench with its drivers in place. No port is opened until an instrument's `open` is called. */
export interface Station {
  bench: Bench;
  instruments: ReadonlyMap<string, BenchInstrument>;
  operator: Operator;
  /** Sets the one listener to all bytes on all links. */
  onTraffic(listener: (instrument: string, direction: WireDirection, data: string) => void): void;
  /** Ends every wait for a reply or for the operator with INTERRUPTED, except those of the named instruments. */
  interrupt(except?: readonly string[]): void;
  /** Keeps other runs on this computer away from the instruments, or throws BENCH_IN_USE. Returns the release. */
  reserve(): () => void;
  /** Closes one instrument's port. Its `open` connects it again. */
  disconnect(name: string): Promise<void>;
  /** `onLost` is called if no guardian can be kept running. */
  guard(radioNames: readonly string[], onLost: (error: Error) => void): Guard;
  close(): Promise<void>;
}
