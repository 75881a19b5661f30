import { type ErrorCode, isInputError, MpeError } from '../common/errors.js';
import { distinct, entryOf } from '../common/lists.js';
import { unlessAborted } from '../common/time.js';
import { ASSUMED_MAX_INPUT_DBM } from '../events/corrections.js';
import type { Identity } from '../events/events.js';
import type { History } from '../events/history.js';
import { PathHistory } from '../events/path-history.js';
import { bandwidthMhzOf } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { BenchInstrument, Guard, Sensor, Station } from '../roles/roles.js';
import { SIMULATOR_MARK } from '../roles/simulator-mark.js';
import type { EventLog } from './event-log.js';
import { Fault, PORT_CODES } from './fault.js';
import { ReadingsUnderWay } from './readings-under-way.js';
import { RfInterlock } from './rf-interlock.js';
import { checkNotSwapped, checkSameInstrument, checkSameKind, checkSameUnit } from './same-bench.js';
import { SensorLevels } from './sensor-levels.js';
import { checkRange } from './sensor-range.js';
import { type Job, jobsOn, meterOf, otherPathsOf, type Path, pathsOf, sharingCable, switchOf } from './wiring.js';

interface Condition {
  ready: boolean;
  identity?: Identity;
  sensors: Map<number, Sensor>;
  zeroed: Set<number>;
  /** Failures to open or zero since the last success, and the latest of them. */
  failures: number;
  lastFault?: Fault;
}

/** What a session has found out about one mode, which then holds for the mode's other points. */
export interface ModeNotes {
  signal?: 'steady' | 'rising' | 'slow packets';
  /** The chains behind a switch that have been looked at while this mode was sending. */
  lookedBehindSwitch: Set<string>;
}

/** After these faults the meter may have lost its power, and with that its zero. */
const ZERO_LOST: readonly ErrorCode[] = ['LINK_LOST', 'METER_STATE_LOST', 'METER_NEEDS_ZERO', ...PORT_CODES];

function isRfSource({ role }: BenchInstrument): boolean {
  return role === 'radio' || role === 'generator';
}

/** Holds the state of one session. It brings each instrument into a known state, and back into it after a fault. */
export class Instruments {
  readonly rf: RfInterlock;
  readonly underWay = new ReadingsUnderWay();
  readonly levels: SensorLevels = new SensorLevels(this);
  readonly paths: PathHistory;
  /** Set where the work is a run, and so has the bench file's hooks. */
  hooks?: { beforeTransmitter(transmitter: string): Promise<void> };
  /** The chains that the operator has been asked to connect, and has not been asked to leave since. */
  readonly plugged = new Set<string>();
  /** The latest keying, with the paths that it sent on. */
  latestKeying?: { radio: string; job: Job; paths: readonly Path[] };
  /** The profile's antenna sets, whose gains bound what an unnamed chain can add. */
  antennas: Profile['antennas'];
  /** A monitor sets this, since it reconnects for as long as it runs. */
  neverGiveUp = false;
  /** Nothing is keyed until the guardian is standing by. */
  guard?: Guard;
  /** True if the bench file or an instrument's identity says so. */
  simulated: boolean;
  private readonly conditions = new Map<string, Condition>();
  private readonly modeNotes = new Map<string, ModeNotes>();
  private readonly latestJobs = new Map<string, Job>();

  constructor(
    readonly station: Station,
    readonly log: EventLog,
    /** It is replaced at the end of a stopped run, whose sensors must still be read. */
    public signal: AbortSignal,
    readonly jobs: readonly Job[],
    readonly history?: History,
  ) {
    this.paths = history?.paths ?? new PathHistory();
    log.listen((event) => this.paths.apply(event));
    this.rf = new RfInterlock(station, log, (fault) => this.markNotReady(fault));
    this.simulated = station.bench.simulated === true;
    for (const name of station.instruments.keys())
      this.conditions.set(name, { ready: false, sensors: new Map(), zeroed: new Set(), failures: 0 });
  }

  /** Every call on an instrument goes through here, so that a failure names it and gets it opened again. */
  async call<T>(name: string, action: () => Promise<T>): Promise<T> {
    try {
      this.signal.throwIfAborted();
      // A radio's call is never left running: it could turn RF on after we have turned it off.
      return await (isRfSource(this.entry(name)) ? action() : unlessAborted(action(), this.signal));
    } catch (error) {
      const fault = Fault.of(name, error);
      const showsExchange = fault !== error && !isInputError(fault) && !this.signal.aborted;
      throw this.markNotReady(showsExchange ? fault.after(this.log.lastExchange(name)) : fault);
    }
  }

  sensorOf({ meter, input }: Path): Sensor | undefined {
    const { sensors, ready } = this.condition(meter);
    if (sensors.has(input) || !ready) return sensors.get(input);
    try {
      // No point uses this input, so it is only looked at, and may have no sensor.
      return meterOf(this.station, meter).sensor(input);
    } catch {
      return undefined;
    }
  }

  notesOn({ point: { ref } }: Job): ModeNotes {
    return entryOf(this.modeNotes, `${ref.transmitter}\n${ref.mode}`, () => ({ lookedBehindSwitch: new Set() }));
  }

  isConnected(path: Path): boolean {
    return this.plugged.has(path.chain) || sharingCable(this.station, path).length === 0;
  }

  /** One path for each chain that reaches a sensor now, whether or not a point uses it. */
  connectedPaths(): Path[] {
    const others = this.jobs.slice(0, 1).map((job) => ({ paths: otherPathsOf(this.station, job) }));
    return pathsOf([...others, ...this.jobs]).filter((path) => this.isConnected(path));
  }

  isReadyFor(radio: string | undefined, paths: readonly Path[]): boolean {
    const isReady = (name: string | undefined): boolean => name === undefined || this.condition(name).ready;
    return isReady(radio) && paths.every((path) => isReady(path.meter) && isReady(path.switch) && this.isZeroed(path));
  }

  async open(name: string): Promise<Identity> {
    const condition = this.condition(name);
    if (condition.ready) return condition.identity as Identity;
    const entry = this.entry(name);
    await this.countingFailures(name, async () => {
      let identity: Identity;
      try {
        identity = await this.call(name, () => entry.instrument.open());
      } catch (error) {
        const { code } = error as Fault;
        // A radio that is heard but not opened may have been left on by its last user.
        const isSilent = ['TIMEOUT', 'LINK_LOST', 'INTERRUPTED'].includes(code) && !this.log.hasHeard(name);
        if (isRfSource(entry) && !PORT_CODES.includes(code)) this.rf.failedToOpen(name, !isSilent);
        throw error;
      }
      if (isRfSource(entry)) this.rf.opened(name);
      await this.call(name, async () => this.acceptIdentity(entry, identity));
    });
    condition.ready = true;
    if (entry.role !== 'meter' || condition.zeroed.size > 0) condition.failures = 0;
    return condition.identity as Identity;
  }

  /** Closes a radio's port. It is opened afresh, with a clean count of failures, when it is next needed. */
  async disconnect(radio: string): Promise<void> {
    await this.station.disconnect(radio);
    this.rf.disconnected(radio);
    Object.assign(this.condition(radio), { ready: false, failures: 0, lastFault: undefined });
  }

  async openPath(path: Path): Promise<void> {
    await this.open(path.meter);
    if (path.switch !== undefined) await this.open(path.switch);
  }

  isZeroed(path: Path): boolean {
    return path.selfReported || this.condition(path.meter).zeroed.has(path.input);
  }

  /** Call this only once the sensor has been seen to be without RF. */
  async zero(path: Path): Promise<void> {
    if (this.isZeroed(path)) return;
    const { meter, input } = path;
    this.log.emit({ type: 'status', message: `zeroing ${meter} input ${input}, with RF off` });
    await this.countingFailures(meter, () => this.call(meter, () => meterOf(this.station, meter).zero(input)));
    this.condition(meter).zeroed.add(input);
    this.condition(meter).failures = 0;
  }

  /** Sets the meter to the point's frequency and level, and the switch to the path's route. */
  async aim({ point }: Job, path: Path): Promise<void> {
    const { station } = this;
    const { meter, input, switch: name, route = '', expectedDbm } = path;
    if (!path.selfReported) {
      const bandwidthMhz = bandwidthMhzOf(point.transmitter, point.mode);
      const levelDbm = Math.max(expectedDbm, point.mode.set_dbm ?? expectedDbm) - path.lossDb;
      const expected = { bandwidthMhz, levelDbm };
      await this.call(meter, () => meterOf(station, meter).tune(input, point.ref.freq_mhz, expected));
    }
    if (name !== undefined) await this.call(name, () => switchOf(station, name).select(route));
  }

  /** Makes the last checks before RF is turned on, and tells the interlock. */
  async aboutToKey(radio: string, job?: Job): Promise<void> {
    try {
      checkSameKind(this.history, this.simulated);
      if (this.guard) await unlessAborted(this.guard.standing(), this.signal);
    } catch (error) {
      throw Fault.final(radio, error);
    }
    this.signal.throwIfAborted();
    for (const { chain } of job?.paths ?? []) this.latestJobs.set(chain, job as Job);
    this.rf.aboutToKey(radio, job?.point.ref);
  }

  /** What a radio that has not stopped would most likely be sending on this path. */
  latestJobOn({ chain }: Path): Job {
    return this.latestJobs.get(chain) ?? jobsOn(this.jobs, chain)[0] ?? this.latestKeying?.job ?? (this.jobs[0] as Job);
  }

  /** Gives up on an instrument that two points in a row could not use, so that the rest need not wait for it. */
  private async countingFailures(name: string, action: () => Promise<void>): Promise<void> {
    const condition = this.condition(name);
    if (condition.lastFault?.final) throw condition.lastFault;
    try {
      await action();
    } catch (error) {
      const fault = Fault.of(name, error);
      fault.final =
        (++condition.failures > 2 * (this.station.bench.retries + 1) && !this.neverGiveUp) ||
        isInputError(fault) ||
        fault.code === 'OPERATOR_ABSENT';
      condition.lastFault = fault;
      throw fault;
    }
  }

  private acceptIdentity(entry: BenchInstrument, identity: Identity): void {
    const { history } = this;
    const { name, role, config } = entry;
    const condition = this.condition(name);
    const transmitters = distinct(this.jobs.flatMap((job) => (job.radio === name ? job.point.ref.transmitter : [])));
    const simulated = identity.text.includes(SIMULATOR_MARK);
    this.simulated ||= simulated;
    if (simulated) checkSameKind(history, true);
    checkSameInstrument(entry, condition.identity, identity);
    if (history && role === 'radio') checkSameUnit(history, entry, transmitters, identity);
    if (history && role !== 'radio') checkNotSwapped(history, entry, identity);
    if (entry.role === 'meter') this.acceptSensors(entry);
    if (condition.identity?.text === identity.text) return;

    const former = condition.identity ?? history?.instruments.get(name);
    if (former && former.text !== identity.text) {
      const message = `${name} or its firmware has changed: it is now "${identity.text}", and was "${former.text}"`;
      this.log.warn({ code: 'INSTRUMENT_CHANGED', message });
    }
    condition.identity = identity;
    condition.zeroed.clear();
    this.log.emit({
      type: 'instrument',
      name,
      role,
      driver: config.driver,
      identity,
      ...(role === 'meter' && {
        sensors: Object.fromEntries([...condition.sensors].map(([input, { model }]) => [input, model])),
      }),
      ...(role === 'radio' && { transmitters }),
      ...(simulated && { simulated: true }),
    });
  }

  private acceptSensors({ name, config, instrument }: BenchInstrument & { role: 'meter' }): void {
    const condition = this.condition(name);
    const sensors = new Map<number, Sensor>();
    for (const job of this.jobs) {
      for (const path of job.paths.filter((each) => each.meter === name)) {
        const sensor = entryOf(sensors, path.input, () => instrument.sensor(path.input));
        checkRange(this.station, job, path, sensor);
      }
    }
    for (const [input, { range, model, serial }] of sensors) {
      const earlier = condition.sensors.get(input)?.serial;
      if (earlier !== undefined && serial !== earlier) {
        const message = `input ${input} has another sensor (serial ${serial ?? 'unknown'}) than the run began with (serial ${earlier}); put it back, then resume`;
        throw new MpeError('WRONG_INSTRUMENT', message);
      }
      if (range) continue;
      const top = config.max_input_dbm ?? ASSUMED_MAX_INPUT_DBM;
      const message = `${name} input ${input}: the sensor (${model}) is unknown, so its range was not checked; its maximum input was taken as ${top} dBm (max_input_dbm)`;
      this.log.warn({ code: 'UNKNOWN_SENSOR', message });
    }
    condition.sensors = sensors;
  }

  private markNotReady(fault: Fault): Fault {
    const condition = this.condition(fault.instrument);
    condition.ready = false;
    if (ZERO_LOST.includes(fault.code)) condition.zeroed.clear();
    return fault;
  }

  private entry(name: string): BenchInstrument {
    return this.station.instruments.get(name) as BenchInstrument;
  }

  private condition(name: string): Condition {
    return this.conditions.get(name) as Condition;
  }
}
