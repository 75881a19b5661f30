import { MpeError } from '../common/errors.js';
import { overloadDoubt } from '../events/corrections.js';
import type { ChainReading } from '../events/events.js';
import { chainsOf } from '../profile/plan.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { emitTrace, Keying } from './keying.js';
import { doubtUnnamedChains, keyAndLook, readPortLevels, unnamedPathsOf } from './other-chains.js';
import { retried, withRetries } from './retry.js';
import { SettledReading } from './settled-reading.js';
import { type Job, keyingsOf, type Path, readTogether } from './wiring.js';

/** A `trial` is at another setting than the profile's. A `repeat` is of a point that has its reading already. */
export type ReadingType = 'reading' | 'trial' | 'repeat';

export interface PointOutcome {
  /** Each chain's highest reading, from any attempt. */
  readings: ChainReading[];
  /** Why a chain has no valid reading. */
  faults: Fault[];
}

/** Reads these chains of one point, with retries, and leaves RF off. A chain with a valid reading is not read again. */
export async function measurePoint(
  instruments: Instruments,
  job: Job,
  paths: readonly Path[],
  as: ReadingType,
): Promise<PointOutcome & { settled: ChainReading[] }> {
  const point = new PointMeasurement(instruments, job, as);
  let due = paths;
  await withRetries(instruments, async (attempt) => {
    for (const path of due) point.faults.delete(path);
    for (const together of keyingsOf(instruments.station, job, due)) await point.keyOnce(together, attempt);
    due = [...point.faults].flatMap(([path, fault]) => (fault.final ? [] : path));
    return [...point.faults.values()];
  });
  instruments.signal.throwIfAborted();
  const readings = [...point.highest].map(([path, reading]) =>
    point.overloaded.has(path)
      ? { ...reading, doubts: [...(reading.doubts ?? []), overloadDoubt(path.chain)] }
      : reading,
  );
  return { readings, settled: point.settled, faults: [...point.faults.values()] };
}

class PointMeasurement {
  readonly highest = new Map<Path, ChainReading>();
  readonly settled: ChainReading[] = [];
  readonly overloaded = new Set<Path>();
  readonly faults = new Map<Path, Fault>();
  private readonly unnamed: Path[];
  private readonly unnamedDbm = new Map<Path, number>();
  private hasDoubted = false;

  constructor(
    private readonly instruments: Instruments,
    private readonly job: Job,
    private readonly as: ReadingType,
  ) {
    this.unnamed = as === 'repeat' ? [] : unnamedPathsOf(instruments, job);
  }

  /** Returns once RF is off again. */
  async keyOnce(paths: readonly Path[], attempt: number): Promise<void> {
    const { instruments, job } = this;
    const watched = readTogether(paths, this.unnamed);
    const keying = new Keying(instruments, job, paths, { watched });
    const chains = paths.map((path) => new SettledReading(keying, path));
    keying.onCutShort = (path, { raw_dbm }) => chains.find((chain) => chain.path === path)?.keepUnsettled(raw_dbm);
    try {
      await this.lookBehindSwitches(paths, watched);
      await keying.prepare();
      if (paths.some((path) => !keying.faults.has(path))) await this.read(keying, chains, watched);
    } catch (error) {
      if (!(error instanceof MpeError) && !instruments.signal.aborted) throw error;
      // A radio that failed explains a meter that saw nothing, so its fault replaces that one.
      for (const path of paths) keying.faults.set(path, Fault.of(job.radio ?? path.meter, error));
    }
    const outcomes = await Promise.allSettled([instruments.rf.allOff(), this.report(keying, chains, attempt)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    instruments.signal.throwIfAborted();
  }

  private async read(keying: Keying, chains: readonly SettledReading[], watched: readonly Path[]): Promise<void> {
    await keying.key();
    // The inputs of one meter take turns reading by reading, so that each is followed over the whole keying.
    const unsettled = (): Path[] =>
      chains.flatMap(({ path, result }) => (result || keying.faults.has(path) ? [] : path));
    for (let due = unsettled(); due.length > 0; due = unsettled())
      await keying.eachPath(due, (path) => (chains.find((chain) => chain.path === path) as SettledReading).step());
    for (const [path, dbm] of await readPortLevels(keying, watched))
      this.unnamedDbm.set(path, Math.max(dbm, this.unnamedDbm.get(path) ?? dbm));
    await keying.confirm();
    for (const path of watched) if (keying.faults.has(path) && this.isOwn(path)) throw keying.faults.get(path);
  }

  /** A point needs the sensors of its own transmitter. Those of another are looked at if they can be read. */
  private isOwn({ chain }: Path): boolean {
    return chainsOf(this.job.point.transmitter).includes(chain);
  }

  /** A switch moves only with RF off, so each unnamed chain behind it takes a keying. That is done once for each mode. */
  private async lookBehindSwitches(sent: readonly Path[], watched: readonly Path[]): Promise<void> {
    const { instruments, job } = this;
    const { transmitter, mode } = job.point.ref;
    const { lookedBehindSwitch } = instruments.notesOn(job);
    for (const path of this.unnamed) {
      if (watched.includes(path) || !this.isOwn(path) || lookedBehindSwitch.has(path.chain)) continue;
      const levelsDbm = await retried(instruments, () => keyAndLook(instruments, job, sent, [path]));
      const namedDbm = job.paths.map(({ expectedDbm }) => expectedDbm);
      doubtUnnamedChains(instruments, job, namedDbm, levelsDbm, { transmitter, mode });
      lookedBehindSwitch.add(path.chain);
    }
  }

  private async report(keying: Keying, chains: readonly SettledReading[], attempt: number): Promise<void> {
    const { instruments, job, as } = this;
    const { log, signal } = instruments;
    const point = job.point.ref;
    // One turn later, so that the stop is on the wire first, and the radio works on it while we record.
    await new Promise(setImmediate);
    for (const chain of chains) chain.keepUnsettled();
    for (const { path, highest } of chains)
      if (highest && highest.power_dbm >= (this.highest.get(path) ?? highest).power_dbm)
        this.highest.set(path, highest);
    // The doubt is recorded before the readings, so that no recording that is cut short holds them without it.
    this.doubtUnnamedChains();
    for (const { path, result, analysis } of chains) {
      const fault = keying.faults.get(path);
      if (keying.overloaded.has(path)) this.overloaded.add(path);
      if (fault) this.faults.set(path, fault);
      if (fault || !result) continue;
      this.settled.push(result);
      if (as !== 'repeat') log.emit({ type: as, point, ...result });
      if (as === 'reading' && analysis) emitTrace(log, job, path, analysis);
    }
    if (signal.aborted) return;
    const failed = keying.paths.flatMap((path) =>
      keying.faults.has(path) ? [[keying.faults.get(path) as Fault, path] as const] : [],
    );
    for (const [fault, path] of new Map(failed)) {
      const chain = fault.instrument === job.radio && !path.selfReported ? undefined : path.chain;
      log.fault(fault, attempt, { point, chain });
    }
  }

  /** Once for each point, since the same chain may show in several of its keyings. */
  private doubtUnnamedChains(): void {
    const { instruments, job } = this;
    if (this.hasDoubted) return;
    const { transmitter, mode, freq_mhz } = job.point.ref;
    const namedDbm = job.paths.map((path) => this.highest.get(path)?.power_dbm ?? path.expectedDbm);
    this.hasDoubted = doubtUnnamedChains(instruments, job, namedDbm, this.unnamedDbm, { transmitter, mode, freq_mhz });
  }
}
