import type { ChainReading } from '../events/events.js';
import { chainsOf } from '../profile/plan.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { emitTrace, Keying } from './keying.js';
import { doubtUnnamedChains, readPortLevels, unnamedPathsOf } from './other-chains.js';
import { SettledReading } from './settled-reading.js';
import { type Job, meterOf, type Path, readTogether } from './wiring.js';

/** Live traffic may be sparse, but a chain that never comes this near its target was not connected. */
const NEVER_SEEN_DB = 30;
/** Live traffic is read in short pieces, so that a reading can lie wholly inside a burst. */
const LISTENING_READING_MS = 100;
/** A reading under the range of a sensor whose range is not known is recorded as this. */
const ASSUMED_FLOOR_DBM = -60;
/** Traces are kept, and the chains that the mode does not name are looked at, this often. */
const NOW_AND_THEN_MS = 10_000;
/** An unnamed chain is reported again once it reads this much higher. */
const NOTABLE_RISE_DB = 0.5;

/** Takes the samples of a monitor, and records them. */
export class Sampler {
  /** By chain, the highest power so far. */
  private readonly highestDbm = new Map<string, number>();
  private unnamed: Path[] = [];
  private doubtedDbm = Number.NEGATIVE_INFINITY;
  private nextTraceMs = 0;
  /** A look while the named chains are idle does not put off the next one while they send. */
  private readonly nextLookMs = { idle: 0, sending: 0 };

  constructor(
    private readonly instruments: Instruments,
    private readonly job: Job,
  ) {}

  /** The chains that have shown no signal at all. */
  get neverSeen(): string[] {
    return this.job.paths
      .filter((path) => !this.isSending(path, this.highestDbm.get(path.chain)))
      .map(({ chain }) => chain);
  }

  /** A keying of the monitored chains, which also sets up the sensors of the transmitter's other chains. */
  newKeying(): Keying {
    const { instruments, job } = this;
    const own = unnamedPathsOf(instruments, job).filter(({ chain }) => chainsOf(job.point.transmitter).includes(chain));
    this.unnamed = readTogether(job.paths, own);
    return new Keying(instruments, job, job.paths, { watched: this.unnamed });
  }

  /** Reads each chain once. A chain that fails leaves its fault in the keying. */
  async sample(keying: Keying): Promise<void> {
    const { log, signal } = this.instruments;
    const from_ms = log.nowMs();
    const withTraces = from_ms >= this.nextTraceMs;
    if (withTraces) this.nextTraceMs = from_ms + NOW_AND_THEN_MS;
    const readings: ChainReading[] = [];
    keying.onCutShort = (path, reading) => {
      if (!Number.isFinite(reading.power_dbm)) return;
      // It may lie within one packet, so it gets no correction for the gaps.
      const uncorrected = { ...reading, power_dbm: (reading.raw_dbm as number) + path.lossDb, duty_correction_db: 0 };
      log.emit({ type: 'sample', readings: [...readings, uncorrected], cut_short: true });
    };
    await keying.eachPath(this.job.paths, async (path) => {
      if (!signal.aborted) await this.read(keying, path, withTraces, (reading) => readings.push(reading));
    });
    for (const { chain, power_dbm } of readings)
      this.highestDbm.set(chain, Math.max(power_dbm, this.highestDbm.get(chain) ?? power_dbm));
    // Whatever was read counts, even where a chain is lacking or the radio fails right after.
    log.emit({ type: 'sample', from_ms, readings: [...readings], ...(signal.aborted && { cut_short: true }) });
    if (!signal.aborted) await this.lookAtUnnamedChains(keying, readings);
    if (!signal.aborted) await keying.confirm();
  }

  private async read(
    keying: Keying,
    path: Path,
    withTrace: boolean,
    keep: (reading: ChainReading) => void,
  ): Promise<void> {
    const { instruments, job } = this;
    const isListening = job.radio === undefined;
    const settled = isListening ? undefined : new SettledReading(keying, path, false);
    // A correction for the test duty is right only for a reading that covers many packets.
    if (settled?.mayHaveLongGaps && !meterOf(instruments.station, path.meter).analyse) {
      try {
        while (!settled.result) await settled.step();
      } finally {
        if (settled.highest) keep({ ...settled.highest, integrated_ms: settled.result?.integrated_ms });
      }
      return;
    }
    const { reading, integratedMs, analysis } = await keying.readOnce(
      path,
      isListening ? LISTENING_READING_MS : undefined,
    );
    if (!isListening && path.expectedDbm - reading.power_dbm > instruments.station.bench.max_shortfall_db) {
      const found = `chain ${path.chain} reads more than max_shortfall_db under the expected ${path.expectedDbm} dBm`;
      throw new Fault(path.meter, 'NO_SIGNAL', `no signal: ${found}; check the cable, its loss and test_duty_pct`);
    }
    if (analysis && withTrace) emitTrace(instruments.log, job, path, analysis);
    // An idle radio may be under the sensor's range. It then sent no more than the foot of that range.
    const floorDbm = instruments.sensorOf(path)?.range?.minDbm ?? ASSUMED_FLOOR_DBM;
    const finite = Number.isFinite(reading.power_dbm) ? reading : keying.readingOf(path, floorDbm);
    keep({ ...finite, integrated_ms: integratedMs });
  }

  private async lookAtUnnamedChains(keying: Keying, readings: readonly ChainReading[]): Promise<void> {
    const { instruments, job, unnamed, nextLookMs } = this;
    const dbmOf = (path: Path): number | undefined => readings.find(({ chain }) => chain === path.chain)?.power_dbm;
    const state = job.paths.some((path) => this.isSending(path, dbmOf(path))) ? 'sending' : 'idle';
    if (unnamed.length === 0 || instruments.log.nowMs() < nextLookMs[state]) return;
    nextLookMs[state] = instruments.log.nowMs() + NOW_AND_THEN_MS;
    const levelsDbm = await readPortLevels(keying, unnamed, job.radio === undefined ? LISTENING_READING_MS : undefined);
    const topDbm = Math.max(...levelsDbm.values());
    if (!(topDbm > this.doubtedDbm + NOTABLE_RISE_DB)) return;
    const namedDbm = job.paths.map((path) => {
      const dbm = this.highestDbm.get(path.chain);
      return this.isSending(path, dbm) ? (dbm as number) : path.expectedDbm;
    });
    if (doubtUnnamedChains(instruments, job, namedDbm, levelsDbm, job.point.ref)) this.doubtedDbm = topDbm;
  }

  private isSending(path: Path, dbm: number = Number.NEGATIVE_INFINITY): boolean {
    return dbm > path.expectedDbm - NEVER_SEEN_DB;
  }
}
