import { MpeError } from '../common/errors.js';
import type { ChainReading } from '../events/events.js';
import { Fault } from './fault.js';
import { Keying } from './keying.js';
import { retryOrThrow, withRetries } from './retry.js';
import type { Session } from './session.js';
import { readUntilSettled, SettledReading } from './settled-reading.js';
import { doubtUnnamedChains, keyForPortLevelDbm, unnamedPaths } from './unnamed-chains.js';
import { isTransmitterChain, type Job, type Path, readableAlongside, splitIntoKeyings } from './wiring.js';

/** A `trial` is at another setting than the profile's. A `repeat` is of a point that has its reading already. */
export type ReadingType = 'reading' | 'trial' | 'repeat';

/** Reads some chains of one point, with retries, and leaves RF off. A chain with a valid reading is not read again. */
export class PointMeasurement {
  /** Each chain's highest reading, from any attempt. */
  readonly highest = new Map<Path, ChainReading>();
  /** The readings that settled and passed every check. */
  readonly valid: ChainReading[] = [];
  /** Why a chain has no valid reading. */
  readonly faults = new Map<Path, Fault>();
  private readonly unnamed: Path[];
  private readonly unnamedDbm = new Map<Path, number>();
  private hasDoubtedUnnamed = false;

  constructor(
    private readonly session: Session,
    private readonly job: Job,
    private readonly type: ReadingType,
  ) {
    this.unnamed = type === 'repeat' ? [] : unnamedPaths(session, job);
  }

  async measure(paths: readonly Path[]): Promise<this> {
    const { session, job, faults } = this;
    let due = paths;
    await withRetries(session, async (attempt) => {
      for (const path of due) faults.delete(path);
      for (const together of splitIntoKeyings(session.station, job, due)) await this.keyOnce(together, attempt);
      due = [...faults].flatMap(([path, fault]) => (fault.isFinal ? [] : path));
      return [...faults.values()];
    });
    session.signal.throwIfAborted();
    return this;
  }

  private async keyOnce(paths: readonly Path[], attempt: number): Promise<void> {
    const { session, job } = this;
    const keying = new Keying(session, job, paths, readableAlongside(paths, this.unnamed));
    const chains = paths.map((path) => new SettledReading(keying, path));
    keying.onCutShort = (path, rawDbm) => chains[paths.indexOf(path)]?.recordUnsettled(rawDbm);
    try {
      await this.readUnnamedBehindSwitch(keying);
      await keying.prepare();
      if (paths.some((path) => !keying.faults.has(path))) await this.keyAndRead(keying, chains);
    } catch (error) {
      if (!(error instanceof MpeError) && !session.signal.aborted) throw error;
      // A radio that failed explains a meter without a signal, so its fault replaces that one.
      for (const path of paths) keying.faults.set(path, Fault.from(job.radio ?? path.meter, error));
    }
    const outcomes = await Promise.allSettled([session.rf.allOff(), this.record(keying, chains, attempt)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    session.signal.throwIfAborted();
  }

  private async keyAndRead(keying: Keying, chains: readonly SettledReading[]): Promise<void> {
    await keying.key();
    await readUntilSettled(keying, chains);
    for (const [path, dbm] of await keying.readPortLevelsDbm(keying.watched))
      this.unnamedDbm.set(path, Math.max(dbm, this.unnamedDbm.get(path) ?? dbm));
    await keying.confirm();
    // A point needs the sensors of its own transmitter. Those of another are optional.
    for (const path of keying.watched)
      if (keying.faults.has(path) && isTransmitterChain(this.job, path)) throw keying.faults.get(path);
  }

  /** A switch moves only with RF off, so each unnamed chain behind it takes a keying. That is done once for each mode. */
  private async readUnnamedBehindSwitch({ paths, watched }: Keying): Promise<void> {
    const { session, job } = this;
    const { transmitter, mode } = job.point.ref;
    const { readBehindSwitch } = session.findingsFor(job);
    for (const path of this.unnamed) {
      if (watched.includes(path) || !isTransmitterChain(job, path) || readBehindSwitch.has(path.chain)) continue;
      const dbm = await retryOrThrow(session, () => keyForPortLevelDbm(session, job, paths, path));
      const namedDbm = job.paths.map(({ expectedDbm }) => expectedDbm);
      doubtUnnamedChains(session, job, namedDbm, new Map([[path, dbm]]), { transmitter, mode });
      readBehindSwitch.add(path.chain);
    }
  }

  private async record(keying: Keying, chains: readonly SettledReading[], attempt: number): Promise<void> {
    const { session, job, type } = this;
    const { log, signal } = session;
    const point = job.point.ref;
    // The stop goes on the wire first, so that the radio works on it while we record.
    await new Promise(setImmediate);
    for (const chain of chains) {
      chain.recordUnsettled();
      const { path, highest } = chain;
      if (highest && highest.power_dbm >= (this.highest.get(path) ?? highest).power_dbm)
        this.highest.set(path, highest);
    }
    // This doubt comes before the readings, so that no recording that is cut short holds them without it.
    const namedDbm = job.paths.map((path) => this.highest.get(path)?.power_dbm ?? path.expectedDbm);
    this.hasDoubtedUnnamed ||= doubtUnnamedChains(session, job, namedDbm, this.unnamedDbm);
    const faultPaths = new Map<Fault, Path>();
    for (const { path, result, analysis } of chains) {
      const fault = keying.faults.get(path);
      if (fault) {
        this.faults.set(path, fault);
        faultPaths.set(fault, path);
      } else if (result) {
        this.valid.push(result);
        if (type !== 'repeat') log.emit({ type, point, ...result });
        if (type === 'reading' && analysis) keying.emitTrace(path, analysis);
      }
    }
    if (signal.aborted) return;
    for (const [fault, path] of faultPaths) {
      const chain = fault.instrument === job.radio && !path.selfReported ? undefined : path.chain;
      log.fault(fault, attempt, { point, chain });
    }
  }
}
