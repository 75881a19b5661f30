import type { ChainReading } from '../events/events.js';
import { Fault } from './fault.js';
import { Keying } from './keying.js';
import type { Session } from './session.js';
import { SettledReading } from './settled-reading.js';
import { doubtUnnamedChains, unnamedPaths } from './unnamed-chains.js';
import { isTransmitterChain, type Job, meterNamed, type Path, readableAlongside } from './wiring.js';

/** Live traffic may be sparse, but a chain that never comes this near its target was not connected. */
const NO_TRAFFIC_DB = 30;
/** Live traffic is read in short pieces, so that a reading can lie wholly inside a burst. */
const LISTENING_READING_MS = 100;
/** A reading under the range of a sensor whose range is not known is recorded as this. */
const ASSUMED_FLOOR_DBM = -60;
/** Traces are recorded, and the chains that the mode does not name are read, this often. */
const SLOW_INTERVAL_MS = 10_000;
/** An unnamed chain is reported again once it reads this much higher. */
const NOTABLE_RISE_DB = 0.5;

function isSending(path: Path, dbm: number | undefined): dbm is number {
  return dbm !== undefined && dbm > path.expectedDbm - NO_TRAFFIC_DB;
}

/** Takes the samples of a monitor, and records them. */
export class Sampler {
  private readonly highestDbm = new Map<Path, number>();
  /** It is undefined where the radio is keyed, since the meter's own length is then used. */
  private readonly readingMs: number | undefined;
  private doubtedDbm = Number.NEGATIVE_INFINITY;
  private nextTraceMs = 0;
  /** Reading the unnamed chains while the named ones are idle does not put off reading them during traffic. */
  private readonly nextUnnamedMs = { idle: 0, sending: 0 };

  constructor(
    private readonly session: Session,
    private readonly job: Job,
  ) {
    this.readingMs = job.radio === undefined ? LISTENING_READING_MS : undefined;
  }

  get chainsWithoutSignal(): string[] {
    return this.job.paths.filter((path) => !isSending(path, this.highestDbm.get(path))).map(({ chain }) => chain);
  }

  /** Makes a keying of the monitored chains, which also tunes the sensors of the transmitter's other chains. */
  newKeying(): Keying {
    const { session, job } = this;
    const unnamed = unnamedPaths(session, job).filter((path) => isTransmitterChain(job, path));
    return new Keying(session, job, job.paths, readableAlongside(job.paths, unnamed));
  }

  /** Reads each chain once. A chain that fails leaves its fault in the keying. */
  async sample(keying: Keying): Promise<void> {
    const { log, signal } = this.session;
    const from_ms = log.nowMs();
    const withTraces = from_ms >= this.nextTraceMs;
    if (withTraces) this.nextTraceMs = from_ms + SLOW_INTERVAL_MS;
    const readings = new Map<Path, ChainReading>();
    keying.onCutShort = (path, rawDbm) => {
      if (!Number.isFinite(rawDbm)) return;
      // It may lie within one packet, so it gets no duty correction.
      const uncorrected = { ...keying.toReading(path, rawDbm), power_dbm: rawDbm + path.lossDb, duty_correction_db: 0 };
      log.emit({ type: 'sample', readings: [...readings.values(), uncorrected], cut_short: true });
    };
    await keying.forEachWorking(this.job.paths, async (path) => {
      if (!signal.aborted) await this.readInto(readings, keying, path, withTraces);
    });
    for (const [path, { power_dbm }] of readings)
      this.highestDbm.set(path, Math.max(power_dbm, this.highestDbm.get(path) ?? power_dbm));
    // Whatever was read counts, even where a chain is lacking or the radio fails right after.
    log.emit({ type: 'sample', from_ms, readings: [...readings.values()], ...(signal.aborted && { cut_short: true }) });
    if (!signal.aborted) await this.readUnnamedChains(keying, readings);
    if (!signal.aborted) await keying.confirm();
  }

  private async readInto(
    readings: Map<Path, ChainReading>,
    keying: Keying,
    path: Path,
    withTrace: boolean,
  ): Promise<void> {
    const { session, job } = this;
    const isKeyed = job.radio !== undefined;
    const settled = new SettledReading(keying, path, false);
    // A correction for the test duty is right only for a reading that covers many packets.
    if (isKeyed && settled.mayHaveLongGaps && !meterNamed(session.station, path.meter).analyse) {
      try {
        while (!settled.result) await settled.step();
      } finally {
        if (settled.highest) readings.set(path, { ...settled.highest, integrated_ms: settled.result?.integrated_ms });
      }
      return;
    }
    const { dbm, integratedMs, analysis } = await keying.readOnce(path, this.readingMs);
    const reading = keying.toReading(path, dbm, analysis);
    if (isKeyed && path.expectedDbm - reading.power_dbm > session.station.bench.max_shortfall_db) {
      const finding = `chain ${path.chain} reads more than max_shortfall_db under the expected ${path.expectedDbm} dBm`;
      throw new Fault(path.meter, 'NO_SIGNAL', `no signal: ${finding}; check the cable, its loss and test_duty_pct`);
    }
    if (analysis && withTrace) keying.emitTrace(path, analysis);
    // An idle radio may be under the sensor's range. It then sent no more than the bottom of that range.
    const floorDbm = session.sensorForPath(path)?.range?.minDbm ?? ASSUMED_FLOOR_DBM;
    const finite = Number.isFinite(reading.power_dbm) ? reading : keying.toReading(path, floorDbm);
    readings.set(path, { ...finite, integrated_ms: integratedMs });
  }

  private async readUnnamedChains(keying: Keying, readings: ReadonlyMap<Path, ChainReading>): Promise<void> {
    const { session, job, nextUnnamedMs } = this;
    const state = [...readings].some(([path, { power_dbm }]) => isSending(path, power_dbm)) ? 'sending' : 'idle';
    if (keying.watched.length === 0 || session.log.nowMs() < nextUnnamedMs[state]) return;
    nextUnnamedMs[state] = session.log.nowMs() + SLOW_INTERVAL_MS;
    const levelsDbm = await keying.readPortLevelsDbm(keying.watched, this.readingMs);
    const strongestDbm = Math.max(...levelsDbm.values());
    if (!(strongestDbm > this.doubtedDbm + NOTABLE_RISE_DB)) return;
    const namedDbm = job.paths.map((path) => {
      const dbm = this.highestDbm.get(path);
      return isSending(path, dbm) ? dbm : path.expectedDbm;
    });
    if (doubtUnnamedChains(session, job, namedDbm, levelsDbm)) this.doubtedDbm = strongestDbm;
  }
}
