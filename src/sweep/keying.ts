import { sleep, withDeadline } from '../common/time.js';
import { overloadDoubt } from '../events/corrections.js';
import type { ChainReading } from '../events/events.js';
import type { Analysis, Applied, Measurement } from '../roles/roles.js';
import { chainReading, settingWarnings } from './chain-reading.js';
import { Fault } from './fault.js';
import { notAPower, readLevelDbm, readSensor, shortestReadingMs } from './read-sensors.js';
import { checkSensorRange } from './sensor-range.js';
import type { Session } from './session.js';
import { FIRST_READING_MS } from './settling.js';
import { ensureKeyingStopped, ensureNoSignal, hasKeyingStopped } from './verify-rf-off.js';
import {
  forEachPath,
  type Job,
  meanLevelDbm,
  meterNamed,
  type Path,
  radioNamed,
  radioSettingFor,
  switchNamed,
} from './wiring.js';

/** Beyond this a figure is a marker or garbage, and not a power. */
const MAX_PLAUSIBLE_DBM = 200;
/** A stopped run waits this long for a reading that is under way. RF is off, so a later answer would show little. */
const PENDING_READING_WAIT_MS = 1000;

/** `dbm` is -Infinity for "under range". `integratedMs` is absent for an analyser, and for a radio's own figure. */
type SensorAnswer = Partial<Measurement> & { dbm: number; analysis?: Analysis };

/** The steps of turning RF on once and reading some chains of one point. Except in `run`, the caller turns it off. */
export class Keying {
  /** The paths that have dropped out of this keying, and why. */
  readonly faults = new Map<Path, Fault>();
  /** Gets a reading that was under way when the run was stopped. RF went off during it, so it can only be too low. */
  onCutShort?: (path: Path, rawDbm: number) => void;
  applied: Applied = {};
  private readonly allPaths: readonly Path[];

  constructor(
    readonly session: Session,
    readonly job: Job,
    /** The paths that are measured. */
    readonly paths: readonly Path[],
    /** Further paths that are tuned, so that their level can be read while RF is on. */
    readonly watched: readonly Path[],
    /** The paths on which a radio that keys its chains in turn is to send. */
    private readonly sent: readonly Path[] = paths,
  ) {
    this.allPaths = [...paths, ...watched];
  }

  /** Takes all the steps, with `read` while RF is on, and leaves RF off. Throws the first fault of any path. */
  async run<T>(read: (keying: Keying) => Promise<T>): Promise<T> {
    const throwFirstFault = (): void => {
      // A second try would overload the sensor again.
      for (const fault of this.faults.values()) throw fault.code === 'METER_OVERLOAD' ? fault.asFinal() : fault;
    };
    try {
      await this.prepare();
      throwFirstFault();
      await this.key();
      const value = await read(this);
      // A sensor without a signal means nothing if the radio had stopped.
      await this.confirm();
      throwFirstFault();
      return value;
    } finally {
      await this.session.rf.allOff();
    }
  }

  /** With RF off, checks that the last keying has stopped, opens and zeroes what needs it, and sets everything. */
  async prepare(): Promise<void> {
    const { session, job } = this;
    const lastPaths = session.latestKeying?.paths ?? [];
    // A radio cannot be asked for its own power while it is being set.
    const canOverlap =
      session.rf.everKeyed &&
      session.isReadyFor(job.radio, [...this.allPaths, ...lastPaths]) &&
      !lastPaths.some((path) => path.selfReported);
    if (canOverlap && (await this.setInstruments(() => hasKeyingStopped(session)))) return;
    // This comes first, because opening a radio resets it and so hides that it had not stopped.
    this.dropPaths(this.paths, await ensureKeyingStopped(session));
    await this.openAndZero();
    if (this.allPaths.some((path) => !this.faults.has(path))) await this.setInstruments(async () => true);
  }

  async key(): Promise<void> {
    const { session, job } = this;
    const { station, log, uncheckedKeyings } = session;
    const { radio } = job;
    if (radio === undefined) return;
    // Every chain that will send, read or not, must be safe for its sensor at the level that the radio chose.
    for (const path of job.paths) {
      try {
        checkSensorRange(station, job, path, session.sensorForPath(path), this.applied.appliedDbm);
      } catch (error) {
        throw Fault.from(path.meter, error).asFinal();
      }
    }
    await session.clearToKey(radio);
    session.latestKeying = { radio, job, paths: this.sent };
    for (const { chain } of job.paths) session.latestJobs.set(chain, job);
    uncheckedKeyings.set(radio, [...(uncheckedKeyings.get(radio) ?? []), job.point.ref]);
    const { appliedDbm } = (await session.call(radio, () => radioNamed(station, radio).key())) ?? {};
    if (typeof appliedDbm === 'number') this.applied = { ...this.applied, appliedDbm };
    for (const warning of settingWarnings(job, this.applied)) log.warn(warning);
    await sleep(station.bench.settle_ms, session.signal);
  }

  /** Takes one reading of a path. It emits no event, except the doubt that an overload leaves. */
  readOnce(path: Path, lengthMs?: number): Promise<SensorAnswer> {
    const { session, job } = this;
    const meter = meterNamed(session.station, path.meter);
    const read = async (): Promise<SensorAnswer> => {
      // Live traffic has no single channel and width for an analyser to check.
      if (!path.selfReported && meter.analyse && job.radio !== undefined) {
        const analysis = await meter.analyse(path.input);
        return checkedAnswer(path, { dbm: analysis.dbm, analysis });
      }
      const answer = readSensor(session.station, path, lengthMs).then((each) => checkedAnswer(path, each));
      // A stop does not wait for the meter, but this may be the reading that shows an excess.
      const recordLate = async (): Promise<void> => {
        const { dbm } = await this.noteAnswer(path, withDeadline(answer, PENDING_READING_WAIT_MS));
        this.onCutShort?.(path, dbm);
      };
      if (!path.selfReported) session.pendingReadings.set(path.meter, recordLate);
      return answer;
    };
    return this.noteAnswer(path, session.call(path.meter, read)).finally(() => {
      if (!session.signal.aborted) session.pendingReadings.delete(path.meter);
    });
  }

  /** Reads the power at each path's port. It is -Infinity where the sensor shows only noise or ambient power. */
  async readPortLevelsDbm(paths: readonly Path[], lengthMs?: number): Promise<Map<Path, number>> {
    const { session, job } = this;
    const levelsDbm = new Map<Path, number>();
    await this.forEachWorking(paths, async (path) => {
      const dbm = await readLevelDbm(session, path, lengthMs ?? shortestReadingMs(session, job));
      const isSignal = session.levels.isAboveBackground(path, dbm);
      levelsDbm.set(path, isSignal ? this.toReading(path, dbm).power_dbm : Number.NEGATIVE_INFINITY);
    });
    return levelsDbm;
  }

  toReading(path: Path, rawDbm: number, analysis?: Analysis): ChainReading {
    return chainReading(this, path, rawDbm, analysis);
  }

  emitTrace({ chain, meter }: Path, { spectrum, envelope }: Analysis): void {
    this.session.log.emit({ type: 'trace', point: this.job.point.ref, chain, meter, spectrum, envelope });
  }

  /** Throws unless the radio is still as it was set. A path whose switch has moved drops out. */
  async confirm(): Promise<void> {
    const { session } = this;
    const { radio } = this.job;
    if (radio !== undefined) await session.call(radio, () => radioNamed(session.station, radio).confirm());
    for (const path of this.allPaths) {
      const { switch: name, route = '' } = path;
      if (name !== undefined)
        await this.forEachWorking([path], () =>
          session.call(name, () => switchNamed(session.station, name).confirm(route)),
        );
    }
  }

  /** Acts on those of the paths that have not dropped out. A path whose action fails drops out. */
  forEachWorking(paths: readonly Path[], action: (path: Path) => Promise<unknown>): Promise<void> {
    return forEachPath(paths, async (path) => {
      if (!this.faults.has(path))
        await action(path).catch((error) => this.faults.set(path, Fault.from(path.meter, error)));
    });
  }

  /** Matches by chain, because the faults may come from the paths of another job. */
  private dropPaths(paths: readonly Path[], faults: ReadonlyMap<Path, Fault>): void {
    for (const [{ chain }, fault] of faults)
      for (const path of paths) if (path.chain === chain) this.faults.set(path, fault);
  }

  /** Keeps the signal's level for later checks of RF off, or records the doubt that an overload leaves. */
  private async noteAnswer(path: Path, pending: Promise<SensorAnswer>): Promise<SensorAnswer> {
    const { session, job } = this;
    try {
      const answer = await pending;
      if (job.radio !== undefined) session.levels.noteSignal(path, job.radio, answer.dbm, meanLevelDbm(job, path));
      return answer;
    } catch (error) {
      const { code } = Fault.from(path.meter, error);
      if (code === 'METER_OVERLOAD') session.log.doubt(overloadDoubt(path.chain), job.point.ref);
      throw error;
    }
  }

  /** Sets the radio while the paths are tuned. If `isRfOff` resolves to false, so does this, and it must be repeated. */
  private async setInstruments(isRfOff: () => Promise<boolean>): Promise<boolean> {
    const tunePaths = async (): Promise<boolean> => {
      // The radio takes longest, so its command goes out first.
      await new Promise(setImmediate);
      if (!(await isRfOff())) return false;
      await this.forEachWorking(this.allPaths, (path) => this.session.tunePath(this.job, path));
      return true;
    };
    // Both must end before a failure is acted on, or a command could still be under way.
    const [configured, tuned] = await Promise.allSettled([this.configureRadio(), tunePaths()]);
    if (tuned.status === 'rejected' || !tuned.value) return false;
    if (configured.status === 'rejected') throw configured.reason;
    return true;
  }

  private async openAndZero(): Promise<void> {
    const { session, job, allPaths } = this;
    if (job.radio !== undefined) await session.open(job.radio);
    await this.forEachWorking(allPaths, (path) => session.open(path.meter));
    for (const path of allPaths) await this.forEachWorking([path], () => session.openPath(path));
    if (job.radio === undefined) return;
    // Before the first keying every sensor is read and zeroed, so that its level without RF is known.
    const isFirst = !session.rf.everKeyed;
    const failedChains = [...this.faults.keys()].map(({ chain }) => chain);
    const candidates = isFirst ? session.connectedPaths() : allPaths.filter((path) => !session.isZeroed(path));
    const due = candidates.filter(({ chain }) => !failedChains.includes(chain));
    const { faults } = await ensureNoSignal(session, due, 'before zeroing');
    await forEachPath(due, async (path) => {
      if (!faults.has(path)) await session.zero(path).catch((error) => faults.set(path, Fault.from(path.meter, error)));
    });
    this.dropPaths(allPaths, faults);
    const zeroed = due.filter((path) => !faults.has(path));
    if (isFirst)
      this.dropPaths(allPaths, (await ensureNoSignal(session, zeroed, 'after zeroing', FIRST_READING_MS)).faults);
    // The radio will have been reset if a sensor showed its signal.
    await session.open(job.radio);
  }

  private async configureRadio(): Promise<void> {
    const { session, job } = this;
    const { station, log } = session;
    const { radio } = job;
    if (radio === undefined) return;
    const setting = radioSettingFor(station, job, this.sent);
    this.applied = (await session.call(radio, () => radioNamed(station, radio).configure(setting))) ?? {};
    const { appliedDbm, warnings = [] } = this.applied;
    const { setDbm } = setting;
    // Otherwise the reading would count as no signal, and the message would point to the cable.
    if (Math.min(setDbm ?? Number.NaN, job.expectedDbm) - (appliedDbm ?? Number.NaN) > station.bench.max_shortfall_db) {
      const finding = `applied ${appliedDbm} dBm in place of the ${setDbm} dBm that it was set to`;
      throw new Fault(radio, 'RADIO_REFUSED', `${finding}; give set_dbm a power that it can send`);
    }
    for (const { code, message } of warnings) log.warn({ code, message: `${radio}: ${message}` });
  }
}

function checkedAnswer(path: Path, answer: Partial<SensorAnswer>): SensorAnswer {
  const { dbm } = answer;
  const isPower = typeof dbm === 'number' && (Math.abs(dbm) < MAX_PLAUSIBLE_DBM || dbm === Number.NEGATIVE_INFINITY);
  if (!isPower) throw notAPower(path, dbm);
  return { ...answer, dbm };
}
