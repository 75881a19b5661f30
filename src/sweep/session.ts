import { type ErrorCode, isInputError, MpeError } from '../common/errors.js';
import { distinct, getOrInsert } from '../common/lists.js';
import { unlessAborted } from '../common/time.js';
import type { Identity, RunEvent } from '../events/events.js';
import type { SweepHistory } from '../events/history.js';
import { PathHistory } from '../events/path-history.js';
import { nominalBandwidthMhz, type PointRef } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { BenchInstrument, Guard, Sensor, Station } from '../roles/roles.js';
import { SIMULATOR_MARK } from '../roles/simulator-mark.js';
import type { EventLog } from './event-log.js';
import { Fault, PORT_CODES } from './fault.js';
import { RfInterlock } from './rf-interlock.js';
import { checkNotSwapped, checkSameInstrument, checkSameUnit, checkSimulationMatches } from './same-bench.js';
import { SensorLevels } from './sensor-levels.js';
import { checkSensorRange, maxInputDbm } from './sensor-range.js';
import {
  chainsSharingCable,
  distinctPaths,
  type Job,
  meterNamed,
  otherPaths,
  type Path,
  switchNamed,
} from './wiring.js';

export interface SessionOptions {
  /** Aborting it stops the run: RF goes off, and the stream ends in order. */
  signal?: AbortSignal;
  /** Gets every event before the subscriber does, and after an unsubscribe. A failure to write stops the run. */
  recorder?: { write(event: RunEvent): void; readonly failure?: MpeError };
  /** It is called between points. A promise holds the sweep, with RF off, until it resolves. */
  paused?(): Promise<void> | undefined;
  /** It is called last, with every port closed. After an unsubscribe, only this reports that RF is off. */
  onSettled?(outcome: { rfOff: boolean }): void;
}

/** What a session is to measure, and what it takes over from earlier sessions. */
export interface SessionScope {
  jobs: readonly Job[];
  /** The profile's antenna sets, whose gains bound what an unnamed chain can add. */
  antennas?: Profile['antennas'];
  history?: SweepHistory;
  /** The radios that an earlier session may have left on. */
  leftOn?: readonly string[];
}

interface InstrumentState {
  isOpen: boolean;
  identity?: Identity;
  sensors: Map<number, Sensor>;
  zeroedInputs: Set<number>;
  /** The number of failures to open or zero it since the last success. */
  failures: number;
  /** Set once the instrument has been given up. */
  finalFault?: Fault;
}

/** What a session has found out about one mode, which then holds for the mode's other points. */
export interface ModeFindings {
  signal?: 'steady' | 'rising' | 'slow packets';
  /** The unnamed chains behind a switch that have been read while this mode was sending. */
  readBehindSwitch: Set<string>;
}

/** After these faults the meter may have lost its power, and with that its zero. */
const ZERO_LOST_CODES: readonly ErrorCode[] = ['LINK_LOST', 'METER_STATE_LOST', 'METER_NEEDS_ZERO', ...PORT_CODES];

/** The state of a bench while it is in use. It brings each instrument into a known state, and back after a fault. */
export class Session {
  readonly jobs: readonly Job[];
  readonly rf: RfInterlock;
  readonly levels: SensorLevels = new SensorLevels(this);
  readonly pathHistory: PathHistory;
  /** By meter: how to record the reading that it is taking, should the run be stopped before it answers. */
  readonly pendingReadings = new Map<string, () => Promise<void>>();
  /** The chains on shared cables that the operator has connected. */
  readonly pluggedChains = new Set<string>();
  /** By radio: the points that it has sent since a sensor last showed it to stop. */
  readonly uncheckedKeyings = new Map<string, PointRef[]>();
  /** By radio: how many stops it has ignored. */
  readonly ignoredStops = new Map<string, number>();
  /** By chain: the job that it sent last, which is what it would still be sending if it had not stopped. */
  readonly latestJobs = new Map<string, Job>();
  latestKeying?: { radio: string; job: Job; paths: readonly Path[] };
  /** Only work that makes a recording runs the bench file's hooks. */
  hooks?: { beforeTransmitter(transmitter: string): Promise<void> };
  /** A monitor sets this after its first sample, since it then reconnects for as long as it runs. */
  neverGivesUp = false;
  /** True if the bench file or an instrument's identity says so. */
  isSimulated: boolean;
  private readonly states = new Map<string, InstrumentState>();
  private readonly modeFindings = new Map<string, ModeFindings>();

  constructor(
    readonly station: Station,
    readonly scope: SessionScope,
    readonly log: EventLog,
    readonly guard: Guard,
    /** It is replaced at the end of a stopped run, whose sensors must still be read. */
    public signal: AbortSignal,
  ) {
    this.jobs = scope.jobs;
    this.pathHistory = scope.history?.paths ?? new PathHistory();
    log.listen((event) => this.pathHistory.apply(event));
    this.rf = new RfInterlock(station, log, new Set(scope.leftOn), (fault) => this.requireReopening(fault));
    this.isSimulated = station.bench.simulated === true;
  }

  /** Every call on an instrument goes through here, so that a failure names it and gets it opened again. */
  async call<T>(name: string, action: () => Promise<T>): Promise<T> {
    try {
      this.signal.throwIfAborted();
      // A radio's call is never left running, because it could turn RF on after we have turned it off.
      return await (this.isRfSource(name) ? action() : unlessAborted(action(), this.signal));
    } catch (error) {
      const fault = Fault.from(name, error);
      this.requireReopening(fault);
      if (fault === error || isInputError(fault) || this.signal.aborted) throw fault;
      throw new Fault(name, fault.code, fault.detail + this.log.describeLastExchange(name));
    }
  }

  sensorForPath({ meter, input }: Path): Sensor | undefined {
    const { sensors, isOpen } = this.instrumentState(meter);
    if (sensors.has(input) || !isOpen) return sensors.get(input);
    try {
      return meterNamed(this.station, meter).sensor(input);
    } catch {
      // No point uses this input, so it need not have a sensor.
      return undefined;
    }
  }

  findingsFor({ point: { ref } }: Job): ModeFindings {
    return getOrInsert(this.modeFindings, `${ref.transmitter}\n${ref.mode}`, () => ({ readBehindSwitch: new Set() }));
  }

  isConnected(path: Path): boolean {
    return this.pluggedChains.has(path.chain) || chainsSharingCable(this.station, path).length === 0;
  }

  /** Gives one path for each chain that reaches a sensor now, whether or not a point uses it. */
  connectedPaths(): Path[] {
    const others = this.jobs.slice(0, 1).map((job) => ({ paths: otherPaths(this.station, job) }));
    return distinctPaths([...others, ...this.jobs]).filter((path) => this.isConnected(path));
  }

  isReadyFor(radio: string | undefined, paths: readonly Path[]): boolean {
    const isOpen = (name: string | undefined): boolean => name === undefined || this.instrumentState(name).isOpen;
    return isOpen(radio) && paths.every((path) => isOpen(path.meter) && isOpen(path.switch) && this.isZeroed(path));
  }

  async open(name: string): Promise<Identity> {
    const state = this.instrumentState(name);
    if (state.isOpen) return state.identity as Identity;
    const entry = this.station.instruments.get(name) as BenchInstrument;
    await this.countingFailures(name, async () => {
      const identity = await this.call(name, () => entry.instrument.open()).catch((fault: Fault) => {
        // A radio that answers but does not open may have been left on by its last user.
        const hasAnswered =
          this.log.repliedInstruments.has(name) || !['TIMEOUT', 'LINK_LOST', 'INTERRUPTED'].includes(fault.code);
        if (this.isRfSource(name) && !PORT_CODES.includes(fault.code)) this.rf.markOpenFailed(name, hasAnswered);
        throw fault;
      });
      if (this.isRfSource(name)) this.rf.markOpened(name);
      await this.call(name, async () => this.acceptIdentity(entry, identity));
    });
    state.isOpen = true;
    if (entry.role !== 'meter' || state.zeroedInputs.size > 0) state.failures = 0;
    return state.identity as Identity;
  }

  /** Closes a radio's port. It is opened afresh, with a clean count of failures, when it is next needed. */
  async disconnect(radio: string): Promise<void> {
    await this.station.disconnect(radio);
    this.rf.markDisconnected(radio);
    Object.assign(this.instrumentState(radio), { isOpen: false, failures: 0, finalFault: undefined });
  }

  async openPath(path: Path): Promise<void> {
    await this.open(path.meter);
    if (path.switch !== undefined) await this.open(path.switch);
  }

  isZeroed(path: Path): boolean {
    return path.selfReported || this.instrumentState(path.meter).zeroedInputs.has(path.input);
  }

  /** Call this only after a reading has shown that the sensor has no RF on it. */
  async zero(path: Path): Promise<void> {
    if (this.isZeroed(path)) return;
    const { meter, input } = path;
    this.log.emit({ type: 'status', message: `zeroing ${meter} input ${input}, with RF off` });
    await this.countingFailures(meter, () => this.call(meter, () => meterNamed(this.station, meter).zero(input)));
    this.instrumentState(meter).zeroedInputs.add(input);
    this.instrumentState(meter).failures = 0;
  }

  /** Sets the meter to the point's frequency and level, and the switch to the path's route. */
  async tunePath({ point }: Job, path: Path): Promise<void> {
    const { meter, input, switch: name, route = '', expectedDbm } = path;
    if (!path.selfReported) {
      const bandwidthMhz = nominalBandwidthMhz(point.transmitter, point.mode);
      const levelDbm = Math.max(expectedDbm, point.mode.set_dbm ?? expectedDbm) - path.lossDb;
      const expected = { bandwidthMhz, levelDbm };
      await this.call(meter, () => meterNamed(this.station, meter).tune(input, point.ref.freq_mhz, expected));
    }
    if (name !== undefined) await this.call(name, () => switchNamed(this.station, name).select(route));
  }

  /** Makes the last checks before RF is turned on, and marks the radio as keyed in the interlock. */
  async clearToKey(radio: string): Promise<void> {
    try {
      checkSimulationMatches(this.scope.history, this.isSimulated);
      await unlessAborted(this.guard.ready(), this.signal);
    } catch (error) {
      throw Fault.from(radio, error).asFinal();
    }
    this.signal.throwIfAborted();
    this.rf.markKeyed(radio);
  }

  /** Gives up on an instrument that two points in a row could not use, so that the rest need not wait for it. */
  private async countingFailures(name: string, action: () => Promise<void>): Promise<void> {
    const state = this.instrumentState(name);
    if (state.finalFault) throw state.finalFault;
    try {
      await action();
    } catch (error) {
      const fault = Fault.from(name, error);
      const hasFailedTooOften = ++state.failures > 2 * (this.station.bench.retries + 1) && !this.neverGivesUp;
      if (hasFailedTooOften || isInputError(fault) || fault.code === 'OPERATOR_ABSENT')
        state.finalFault = fault.asFinal();
      throw state.finalFault ?? fault;
    }
  }

  private acceptIdentity(entry: BenchInstrument, identity: Identity): void {
    const { history } = this.scope;
    const { name, role, config } = entry;
    const state = this.instrumentState(name);
    const transmitters = distinct(this.jobs.flatMap((job) => (job.radio === name ? job.point.ref.transmitter : [])));
    const simulated = identity.text.includes(SIMULATOR_MARK);
    this.isSimulated ||= simulated;
    if (simulated) checkSimulationMatches(history, true);
    checkSameInstrument(entry, state.identity, identity);
    if (history && role === 'radio') checkSameUnit(history, entry, transmitters, identity);
    if (history && role !== 'radio') checkNotSwapped(history, entry, identity);
    if (role === 'meter') this.acceptSensors(name);
    if (state.identity?.text === identity.text) return;

    const earlier = state.identity ?? history?.instruments.get(name);
    if (earlier && earlier.text !== identity.text) {
      const message = `${name} or its firmware has changed: it is now "${identity.text}", and was "${earlier.text}"`;
      this.log.warn({ code: 'INSTRUMENT_CHANGED', message });
    }
    state.identity = identity;
    state.zeroedInputs.clear();
    const sensors = Object.fromEntries([...state.sensors].map(([input, { model }]) => [input, model]));
    this.log.emit({
      type: 'instrument',
      name,
      role,
      driver: config.driver,
      identity,
      ...(role === 'meter' && { sensors }),
      ...(role === 'radio' && { transmitters }),
      ...(simulated && { simulated }),
    });
  }

  private acceptSensors(meter: string): void {
    const { station } = this;
    const state = this.instrumentState(meter);
    const sensors = new Map<number, Sensor>();
    for (const job of this.jobs) {
      for (const path of job.paths.filter((each) => each.meter === meter)) {
        const sensor = getOrInsert(sensors, path.input, () => meterNamed(station, meter).sensor(path.input));
        checkSensorRange(station, job, path, sensor);
      }
    }
    for (const [input, { range, model, serial }] of sensors) {
      const earlierSerial = state.sensors.get(input)?.serial;
      if (earlierSerial !== undefined && serial !== earlierSerial) {
        const message = `input ${input} has another sensor (serial ${serial ?? 'unknown'}) than the run began with (serial ${earlierSerial}); put it back, then resume`;
        throw new MpeError('WRONG_INSTRUMENT', message);
      }
      if (range) continue;
      const message = `${meter} input ${input}: the sensor (${model}) is unknown, so its range was not checked; its maximum input was taken as ${maxInputDbm(station, meter, undefined)} dBm (max_input_dbm)`;
      this.log.warn({ code: 'UNKNOWN_SENSOR', message });
    }
    state.sensors = sensors;
  }

  private requireReopening({ instrument, code }: Fault): void {
    this.instrumentState(instrument).isOpen = false;
    if (ZERO_LOST_CODES.includes(code)) this.instrumentState(instrument).zeroedInputs.clear();
  }

  private isRfSource(name: string): boolean {
    const role = this.station.instruments.get(name)?.role;
    return role === 'radio' || role === 'generator';
  }

  private instrumentState(name: string): InstrumentState {
    return getOrInsert(this.states, name, () => ({
      isOpen: false,
      sensors: new Map(),
      zeroedInputs: new Set(),
      failures: 0,
    }));
  }
}
