import { sleep } from '../common/time.js';
import { overloadDoubt } from '../events/corrections.js';
import type { ChainReading } from '../events/events.js';
import { measureOn } from '../roles/measure-on.js';
import type { Analysis, Applied } from '../roles/roles.js';
import { chainReading, settingWarnings } from './chain-reading.js';
import type { EventLog } from './event-log.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { READABLE_DBM } from './look.js';
import { checkRange } from './sensor-range.js';
import { FIRST_READING_MS } from './settling.js';
import { quickLook, seeRfOff, seeStopped } from './verify-rf-off.js';
import { byMeter, type Job, meanLevelDbm, meterOf, type Path, radioOf, settingFor, switchOf } from './wiring.js';

export interface OneReading {
  /** Its `raw_dbm` is -Infinity where the meter says "under range". */
  reading: ChainReading;
  /** Absent for an analyser, and for a radio's own figure. */
  integratedMs?: number;
  analysis?: Analysis;
}

export interface KeyingOptions {
  /** Further paths whose meters and switches are set, so that their level can be read while RF is on. */
  watched?: readonly Path[];
  /** What a radio that keys its chains in turn is to send on, where that is not the paths that are read. */
  sent?: readonly Path[];
}

function isLevel(dbm: unknown): dbm is number {
  return typeof dbm === 'number' && (Math.abs(dbm) < READABLE_DBM || dbm === Number.NEGATIVE_INFINITY);
}

export function emitTrace(log: EventLog, { point }: Job, { chain, meter }: Path, analysis: Analysis): void {
  const { spectrum, envelope } = analysis;
  log.emit({ type: 'trace', point: point.ref, chain, meter, spectrum, envelope });
}

/** The steps of turning RF on once and reading some chains of one point. The caller turns it off again. */
export class Keying {
  /** The paths that have dropped out, and why. */
  readonly faults = new Map<Path, Fault>();
  readonly overloaded = new Set<Path>();
  /** Gets a reading that was under way when the run was stopped. RF went off during it, so it can only be too low. */
  onCutShort?: (path: Path, reading: ChainReading) => void;
  applied: Applied = {};
  private readonly all: readonly Path[];
  private readonly sent: readonly Path[];

  constructor(
    readonly instruments: Instruments,
    readonly job: Job,
    readonly paths: readonly Path[],
    { watched = [], sent = paths }: KeyingOptions = {},
  ) {
    this.all = [...paths, ...watched];
    this.sent = sent;
  }

  /** With RF off: sees that the last keying has stopped, opens and zeroes what needs it, and sets everything. */
  async prepare(): Promise<void> {
    const { instruments, job } = this;
    const keyed = instruments.latestKeying?.paths ?? [];
    // A radio's own figure cannot be asked for while the radio is being set.
    const canOverlap =
      instruments.rf.everKeyed &&
      instruments.isReadyFor(job.radio, [...this.all, ...keyed]) &&
      !keyed.some((path) => path.selfReported);
    if (canOverlap && (await this.setUp(() => quickLook(instruments)))) return;
    // This comes first, because opening a radio resets it and so hides that it had not stopped.
    for (const [{ chain }, fault] of await seeStopped(instruments))
      for (const path of this.paths) if (path.chain === chain) this.faults.set(path, fault);
    await this.makeReady();
    if (this.all.some((path) => !this.faults.has(path))) await this.setUp(async () => true);
  }

  async key(): Promise<void> {
    const { instruments, job } = this;
    const { station, log } = instruments;
    const { radio } = job;
    if (radio === undefined) return;
    // Every chain that will send, read or not, must be safe for its sensor at the level that the radio chose.
    for (const path of job.paths) {
      try {
        checkRange(station, job, path, instruments.sensorOf(path), this.applied.appliedDbm);
      } catch (error) {
        throw Fault.final(path.meter, error);
      }
    }
    await instruments.aboutToKey(radio, job);
    instruments.latestKeying = { radio, job, paths: this.sent };
    const atStart = await instruments.call(radio, () => radioOf(station, radio).key());
    if (atStart && typeof atStart.appliedDbm === 'number')
      this.applied = { ...this.applied, appliedDbm: atStart.appliedDbm };
    for (const warning of settingWarnings(job, this.applied)) log.warn(warning);
    await sleep(station.bench.settle_ms, instruments.signal);
  }

  /** Takes one reading of a path. It makes no event, except the doubt that an overload leaves. */
  async readOnce(path: Path, lengthMs?: number): Promise<OneReading> {
    const { instruments } = this;
    const { meter } = path;
    const { dbm, ...more } = await instruments
      .call(meter, async () => {
        const answer = await this.ask(path, lengthMs);
        if (isLevel(answer.dbm)) return { ...answer, dbm: answer.dbm };
        throw new Fault(meter, 'METER_NO_VALUE', `the driver gave ${answer.dbm}, which is not a power in dBm`);
      })
      .catch((error) => {
        this.doubtIfOverloaded(path, error);
        throw error;
      })
      .finally(() => instruments.signal.aborted || instruments.underWay.end(meter));
    this.noteSignal(path, dbm);
    return { ...more, reading: this.readingOf(path, dbm, more.analysis) };
  }

  readingOf(path: Path, rawDbm: number, analysis?: Analysis): ChainReading {
    const { instruments, job, applied } = this;
    const sensor = instruments.sensorOf(path);
    return chainReading({ station: instruments.station, job, path, sensor, applied, rawDbm, analysis });
  }

  /** Throws unless the radio is still as it was set. A path whose switch has moved drops out. */
  async confirm(): Promise<void> {
    const { instruments } = this;
    const { station } = instruments;
    const { radio } = this.job;
    if (radio !== undefined) await instruments.call(radio, () => radioOf(station, radio).confirm());
    for (const path of this.all) {
      const { switch: name, route = '' } = path;
      if (name !== undefined)
        await this.eachPath([path], () => instruments.call(name, () => switchOf(station, name).confirm(route)));
    }
  }

  /** Acts on those of the paths that have not dropped out. One whose action fails drops out. */
  eachPath(paths: readonly Path[], action: (path: Path) => Promise<unknown>): Promise<void> {
    return byMeter(paths, async (path) => {
      if (!this.faults.has(path))
        await action(path).catch((error) => this.faults.set(path, Fault.of(path.meter, error)));
    });
  }

  private async ask(path: Path, lengthMs?: number): Promise<Omit<OneReading, 'reading'> & { dbm: unknown }> {
    const { station, underWay } = this.instruments;
    if (path.selfReported) return { dbm: await radioOf(station, path.meter).readOwnPower?.(path.index) };
    const meter = meterOf(station, path.meter);
    // Live traffic has no one channel and width to be held to.
    if (meter.analyse && this.job.radio !== undefined) {
      const analysis = await meter.analyse(path.input);
      return { dbm: analysis.dbm, analysis };
    }
    return underWay.begin(path.meter, measureOn(meter, path.input, lengthMs), async (late) => {
      const answer = await late.catch((error) => this.doubtIfOverloaded(path, error));
      if (!answer || !isLevel(answer.dbm)) return;
      this.noteSignal(path, answer.dbm);
      this.onCutShort?.(path, this.readingOf(path, answer.dbm));
    });
  }

  /** Sets the radio while the meters and switches are set. Resolves to false if `isOff` does, and the setup must then be repeated. */
  private async setUp(isOff: () => Promise<boolean>): Promise<boolean> {
    const aim = async (): Promise<boolean> => {
      // One turn later: the radio takes longest, so its command goes first.
      await new Promise(setImmediate);
      if (!(await isOff())) return false;
      await this.eachPath(this.all, (path) => this.instruments.aim(this.job, path));
      return true;
    };
    // Both must end before a failure is acted on, or a command could still be under way.
    const [configured, aimed] = await Promise.allSettled([this.configure(), aim()]);
    if (aimed.status === 'rejected' || !aimed.value) return false;
    if (configured.status === 'rejected') throw configured.reason;
    return true;
  }

  private async makeReady(): Promise<void> {
    const { instruments, job, all } = this;
    if (job.radio !== undefined) await instruments.open(job.radio);
    await this.eachPath(all, (path) => instruments.open(path.meter));
    for (const path of all) await this.eachPath([path], () => instruments.openPath(path));
    if (job.radio === undefined) return;
    const drop = (unread: Iterable<[Path, Fault]>): void => {
      for (const [{ chain }, fault] of unread)
        for (const path of all) if (path.chain === chain) this.faults.set(path, fault);
    };
    // Before the first keying every sensor is looked at and zeroed, so that each is known as it is without RF.
    const isFirst = !instruments.rf.everKeyed;
    const failed = [...this.faults.keys()].map(({ chain }) => chain);
    const due = (isFirst ? instruments.connectedPaths() : all.filter((path) => !instruments.isZeroed(path))).filter(
      ({ chain }) => !failed.includes(chain),
    );
    const { unread } = await seeRfOff(instruments, due, 'before zeroing');
    await byMeter(due, async (path) => {
      if (!unread.has(path))
        await instruments.zero(path).catch((error) => unread.set(path, Fault.of(path.meter, error)));
    });
    drop(unread);
    const zeroed = due.filter((path) => !unread.has(path));
    if (isFirst) drop((await seeRfOff(instruments, zeroed, 'after zeroing', FIRST_READING_MS)).unread);
    // Looking may have had to reset the radio.
    await instruments.open(job.radio);
  }

  private noteSignal(path: Path, dbm: number): void {
    const { instruments, job } = this;
    if (job.radio !== undefined) instruments.levels.noteSignal(path, job.radio, dbm, meanLevelDbm(job, path));
  }

  private doubtIfOverloaded(path: Path, error: unknown): void {
    if (Fault.of(path.meter, error).code !== 'METER_OVERLOAD') return;
    this.overloaded.add(path);
    const { transmitter, mode, freq_mhz } = this.job.point.ref;
    this.instruments.log.emit({ type: 'doubt', ...overloadDoubt(path.chain), scope: { transmitter, mode, freq_mhz } });
  }

  private async configure(): Promise<void> {
    const { instruments, job } = this;
    const { station, log } = instruments;
    const { radio } = job;
    if (radio === undefined) return;
    const setting = settingFor(station, job, this.sent);
    this.applied = (await instruments.call(radio, () => radioOf(station, radio).configure(setting))) ?? {};
    const { appliedDbm, warnings = [] } = this.applied;
    const { setDbm } = setting;
    // The reading would be taken for "no signal", and the cable blamed.
    if (Math.min(setDbm ?? Number.NaN, job.expectedDbm) - (appliedDbm ?? Number.NaN) > station.bench.max_shortfall_db) {
      const found = `applied ${appliedDbm} dBm in place of the ${setDbm} dBm that it was set to`;
      throw new Fault(radio, 'RADIO_REFUSED', `${found}; give set_dbm a power that it can send`);
    }
    for (const warning of warnings) log.passOnWarning(radio, warning);
  }
}
