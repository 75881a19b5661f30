import { sum } from '../common/lists.js';
import { sleep } from '../common/time.js';
import { doubt } from '../events/codes/registry.js';
import type { ChainReading } from '../events/events.js';
import { dbmToMw, mwToDbm } from '../exposure/units.js';
import type { Analysis } from '../roles/roles.js';
import { Fault } from './fault.js';
import type { Keying } from './keying.js';
import type { ModeFindings } from './session.js';
import { type LevelEstimate, LONGEST_SETTLING_MS, Settling } from './settling.js';
import { meanLevelDbm, meterNamed, type Path } from './wiring.js';

/** Further under its target than this, a chain shows only noise or the leakage of another. */
const NO_SIGNAL_DB = 20;
/** With a smaller correction for the test duty, a reading that lies within one packet is hardly too high. */
const NOTABLE_DUTY_DB = 0.5;
/** A mode whose first reading is this far from its target is observed for longer, for slow packets or a slow rise. */
const SUSPECT_OVER_DB = 0.1;
const SUSPECT_UNDER_DB = 0.75;
/** An excess that comes within this of the whole duty correction suggests one long packet. */
const LIKE_ONE_PACKET_DB = 1.5;
const LONG_WINDOW_MS = 1000;
const SLOW_PACKETS_WINDOW_MS = 2000;
/** A mode whose power has risen by this much once gets the long window at every later point. */
const NOTABLE_RISE_DB = 0.25;
/** A single reading that is this far over the target cannot be noise, and is recorded without waiting for more. */
const NOTABLE_EXCESS_DB = 1;
/** A level that was this far above the settled one was really sent. */
const NOTABLE_FALL_DB = 0.3;
const NOTABLE_SCATTER_DB = 0.05;
/** A mean that is less certain than this cannot fail a device: its lower end is the reading, and the rest a doubt. */
const LARGE_SCATTER_DB = 0.3;
/** This is the default `settle_ms`. On a bench that states less, the power comes up that much faster. */
const DEFAULT_SETTLE_MS = 100;
/** A reading that covers this share of the time asked for is long enough. */
const SUFFICIENT_SHARE = 0.9;
const MIN_SPACING_MS = 5;

/** The inputs of one meter take turns reading by reading, so that each is followed over the whole keying. */
export async function readUntilSettled(keying: Keying, chains: readonly SettledReading[]): Promise<void> {
  const unsettled = new Map(chains.map((chain) => [chain.path, chain]));
  while (unsettled.size > 0) {
    await keying.forEachWorking([...unsettled.keys()], (path) => (unsettled.get(path) as SettledReading).step());
    for (const { path, result } of chains) if (result || keying.faults.has(path)) unsettled.delete(path);
  }
}

/** Reads one chain during one keying until its power has settled, and records what it has certainly sent. */
export class SettledReading {
  /** It is set once the power has settled. */
  result?: ChainReading;
  /** The highest power that has been recorded. */
  highest?: ChainReading;
  /** An analyser's highest reading. */
  analysis?: Analysis;
  private readonly settling = new Settling();
  private readonly modeFindings: ModeFindings;
  /** The lower side of `tolerance_db`, where the profile gives one. */
  private readonly lowToleranceDb: number | undefined;
  /** A chain that is further under its target than this has no signal. */
  private readonly maxShortfallDb: number;
  private integratedMs = 0;

  constructor(
    private readonly keying: Keying,
    readonly path: Path,
    /** It is false for a monitor, which records samples instead. */
    private readonly emitsProvisional: boolean = true,
  ) {
    const { session, job } = keying;
    const tolerance = job.point.mode.tolerance_db ?? job.point.transmitter.tolerance_db;
    this.lowToleranceDb = typeof tolerance === 'number' ? -tolerance : tolerance?.[0];
    // With `tolerance_db`, a weak chain is a finding about the device, which the evaluation judges.
    this.maxShortfallDb = Math.max(session.station.bench.max_shortfall_db, tolerance === undefined ? 0 : NO_SIGNAL_DB);
    this.modeFindings = session.findingsFor(job);
    if (this.modeFindings.signal === 'rising') this.settling.minWindowMs = LONG_WINDOW_MS;
    if (this.modeFindings.signal === 'slow packets') this.expectSlowPackets();
  }

  /** Takes the next reading. Throws where there is no signal, or where it does not settle in time. */
  async step(): Promise<void> {
    const { keying, path, settling } = this;
    await this.readNext();
    const peak = this.lowerBound(settling.peakDbm);
    if (peak.power_dbm > Math.max(path.expectedDbm, this.recordedDbm) + NOTABLE_EXCESS_DB) this.record(peak);
    this.adaptWindow(settling.estimate());

    const estimate = settling.estimate();
    if (estimate.state === 'early' || this.isWaitingForGap(estimate)) return;
    if (estimate.latestDbm < meanLevelDbm(keying.job, path) - Math.max(NO_SIGNAL_DB, this.maxShortfallDb))
      throw this.lostSignalFault(estimate);
    if (estimate.state !== 'settled' && settling.elapsedMs < LONGEST_SETTLING_MS) return;
    if (estimate.state === 'rising') {
      const finding = `chain ${path.chain} was still rising after ${LONGEST_SETTLING_MS / 1000} s, at ${this.powerDbm(estimate.latestDbm).toFixed(2)} dBm`;
      throw new Fault(path.meter, 'SIGNAL_UNSTEADY', `${finding}; give the bench a longer settle_ms`).asFinal();
    }
    this.acceptEstimate(estimate);
  }

  /** Records what was read, where the keying ends before the power has settled. A stop cut the last reading short. */
  recordUnsettled(cutShortDbm: number = Number.NEGATIVE_INFINITY): void {
    const { keying, path } = this;
    const peakDbm = this.result ? Number.NEGATIVE_INFINITY : this.settling.peakDbm;
    const rawDbm = this.powerDbm(cutShortDbm) > path.expectedDbm ? Math.max(peakDbm, cutShortDbm) : peakDbm;
    const certain = this.lowerBound(rawDbm);
    const isSignal = certain.power_dbm > path.expectedDbm - this.maxShortfallDb;
    if (isSignal && !keying.session.levels.isAmbient(path, rawDbm)) this.record(certain);
    // The evaluation already takes the point at its target, so only what lies above that is in doubt.
    const boundDb = this.powerDbm(rawDbm) - Math.max(path.expectedDbm, this.recordedDbm);
    if (!(boundDb > SUSPECT_OVER_DB) || !this.mayLieInPacket) return;
    const { ref } = keying.job.point;
    const finding = `${ref.transmitter}, ${ref.mode}: chain ${path.chain} read high, for too short a time to allow for the gaps between packets`;
    keying.session.log.doubt(doubt('READINGS_SCATTER', finding, boundDb, 'run again'), ref);
  }

  /** Whether the signal has gaps of unknown length. A radio that knows its duty, or an analyser, has timed them. */
  get mayHaveLongGaps(): boolean {
    const { duty_correction_db = 0, radio_duty_pct, bursts_only } = this.keying.toReading(this.path, 0);
    if (this.analysis || bursts_only || this.path.selfReported || typeof radio_duty_pct === 'number') return false;
    return duty_correction_db > NOTABLE_DUTY_DB || (duty_correction_db === 0 && radio_duty_pct === 'unknown');
  }

  private get mayLieInPacket(): boolean {
    return this.mayHaveLongGaps && (this.modeFindings.signal !== 'steady' || this.settling.hasSlowPackets);
  }

  private get recordedDbm(): number {
    return this.highest?.power_dbm ?? Number.NEGATIVE_INFINITY;
  }

  /** A meter with a shorter, fixed length is read repeatedly where packets could fall between its readings. */
  private async readNext(): Promise<void> {
    const { keying, path, settling } = this;
    const { station, signal } = keying.session;
    const askedMs = settling.nextLengthMs;
    const levelsMw: number[] = [];
    let coveredMs = 0;
    const startedMs = performance.now();
    const elapsedMs = (): number => performance.now() - startedMs;
    const intervalMs = askedMs * Math.min(1, station.bench.settle_ms / DEFAULT_SETTLE_MS);
    try {
      do {
        await sleep(levelsMw.length * MIN_SPACING_MS - elapsedMs(), signal);
        const { dbm, integratedMs = 0, analysis } = await keying.readOnce(path, askedMs);
        if (analysis && dbm > (this.analysis?.dbm ?? Number.NEGATIVE_INFINITY)) this.analysis = analysis;
        this.integratedMs += integratedMs;
        coveredMs += analysis ? (meterNamed(station, path.meter).readingMs ?? 0) : integratedMs;
        levelsMw.push(dbmToMw(dbm));
      } while (this.mayHaveLongGaps && Math.max(coveredMs, elapsedMs()) < SUFFICIENT_SHARE * intervalMs);
    } finally {
      if (levelsMw.length > 0) settling.add(mwToDbm(sum(levelsMw) / levelsMw.length), Math.max(askedMs, coveredMs));
    }
    // Readings that follow each other at once could show no trend, so those of a faster meter are spread out.
    if (coveredMs < SUFFICIENT_SHARE * askedMs) await sleep(intervalMs - elapsedMs(), signal);
  }

  /** Short readings can agree within one packet or gap, or on a slow rise. A level far from the target suggests that. */
  private adaptWindow({ state, dbm }: LevelEstimate): void {
    const { settling } = this;
    if (this.mayHaveLongGaps && settling.showsGaps) this.expectSlowPackets();
    if (state === 'early' || this.modeFindings.signal !== undefined || this.analysis) return;
    const overDb = this.powerDbm(dbm) - this.path.expectedDbm;
    const isSuspect = this.mayHaveLongGaps
      ? overDb > SUSPECT_OVER_DB || overDb < -SUSPECT_UNDER_DB
      : overDb < -SUSPECT_UNDER_DB && overDb > -NO_SIGNAL_DB;
    if (isSuspect) settling.minWindowMs = Math.max(settling.minWindowMs, LONG_WINDOW_MS);
  }

  /** A level that is at the target without its duty correction may lie within a packet that lasts for seconds. */
  private isWaitingForGap({ dbm }: LevelEstimate): boolean {
    const { settling, path } = this;
    if (!this.mayLieInPacket || settling.hasSlowPackets || settling.elapsedMs >= LONGEST_SETTLING_MS) return false;
    const { power_dbm, duty_correction_db = 0 } = this.keying.toReading(path, dbm);
    const overDb = power_dbm - path.expectedDbm;
    return overDb > NOTABLE_EXCESS_DB && Math.abs(overDb - duty_correction_db) < LIKE_ONE_PACKET_DB;
  }

  private expectSlowPackets(): void {
    Object.assign(this.settling, { hasSlowPackets: true, minWindowMs: SLOW_PACKETS_WINDOW_MS });
  }

  private acceptEstimate(estimate: LevelEstimate): void {
    const { keying, path, settling, modeFindings } = this;
    if (path.expectedDbm - this.powerDbm(estimate.dbm) > this.maxShortfallDb) throw this.lostSignalFault(estimate);
    this.checkAboveAmbient(estimate.dbm);
    const loweredDb = estimate.scatterDb > LARGE_SCATTER_DB ? estimate.scatterDb : 0;
    const reading = keying.toReading(path, estimate.dbm - loweredDb, this.analysis);
    if (settling.hasSlowPackets) modeFindings.signal = 'slow packets';
    else if (settling.totalRiseDb > NOTABLE_RISE_DB) modeFindings.signal = 'rising';
    else if (settling.minWindowMs > 0) modeFindings.signal ??= 'steady';
    if (this.integratedMs > 0) reading.integrated_ms = Math.round(this.integratedMs);
    if (estimate.scatterDb > NOTABLE_SCATTER_DB) {
      const { transmitter, mode } = keying.job.point.ref;
      const finding = `${transmitter}, ${mode}: the readings of chain ${path.chain} scatter`;
      reading.doubts = [...(reading.doubts ?? []), doubt('READINGS_SCATTER', finding, loweredDb + estimate.scatterDb)];
    }
    this.result = reading;
    const peak = this.lowerBound(settling.peakDbm);
    this.record(peak.power_dbm > reading.power_dbm + NOTABLE_FALL_DB ? peak : reading);
  }

  /** Ambient power adds to a reading. That is safe for upper limits, but it must not lift a chain into its tolerance. */
  private checkAboveAmbient(rawDbm: number): void {
    const { keying, path } = this;
    const { levels } = keying.session;
    const ambientDbm = levels.ambientDbm(path);
    const lowestAllowedDbm = path.expectedDbm + (this.lowToleranceDb ?? Number.NEGATIVE_INFINITY);
    const withoutAmbientDbm = this.powerDbm(mwToDbm(Math.max(0, dbmToMw(rawDbm) - dbmToMw(ambientDbm))));
    const isAmbientOnly = levels.isAmbient(path, rawDbm);
    const isLifted = withoutAmbientDbm < lowestAllowedDbm && this.powerDbm(rawDbm) >= lowestAllowedDbm;
    if (!isAmbientOnly && !isLifted) return;
    if (isAmbientOnly) levels.forgetSignal(path.chain);
    const finding = `chain ${path.chain} reads ${rawDbm.toFixed(1)} dBm at its sensor, too near the ambient level of ${ambientDbm.toFixed(1)} dBm`;
    throw new Fault(path.meter, 'NO_SIGNAL', `no clear signal: ${finding}; check the cable, or use less attenuation`);
  }

  private lostSignalFault({ latestDbm }: LevelEstimate): Fault {
    const { chain, meter, expectedDbm } = this.path;
    const [peakDbm, nowDbm] = [this.powerDbm(this.settling.peakDbm), this.powerDbm(latestDbm)];
    const level = nowDbm > -100 ? `${nowDbm.toFixed(2)} dBm` : 'nothing';
    if (expectedDbm - peakDbm < this.maxShortfallDb && peakDbm - nowDbm > NO_SIGNAL_DB / 2) {
      const message = `chain ${chain} read ${peakDbm.toFixed(2)} dBm and then ${level}; the signal did not last, or its packets are seconds apart`;
      return new Fault(meter, 'SIGNAL_UNSTEADY', message);
    }
    const finding = `no signal: chain ${chain} reads ${level}, where ${expectedDbm} dBm is expected; check the cable, its loss and test_duty_pct`;
    const shortfallDb = expectedDbm - nowDbm;
    if (shortfallDb > NO_SIGNAL_DB) {
      this.keying.session.levels.forgetSignal(chain);
      return new Fault(meter, 'NO_SIGNAL', finding);
    }
    const remedy = `If the chain is that weak, give it its own expected_dbm, or give the bench max_shortfall_db: ${Math.ceil(shortfallDb + 0.5)}`;
    return new Fault(meter, 'NO_SIGNAL', `${finding}. ${remedy}`);
  }

  private powerDbm(rawDbm: number): number {
    return this.keying.toReading(this.path, rawDbm, this.analysis).power_dbm;
  }

  /** Gives the power that the chain has certainly sent. A reading that may lie within one packet gets no duty correction. */
  private lowerBound(rawDbm: number): ChainReading {
    const reading = this.keying.toReading(this.path, rawDbm, this.analysis);
    if (!this.mayLieInPacket || !reading.duty_correction_db) return reading;
    return { ...reading, power_dbm: rawDbm + this.path.lossDb, duty_correction_db: 0, bursts_only: true };
  }

  private record(reading: ChainReading): void {
    const { session, job } = this.keying;
    if (reading.power_dbm <= this.recordedDbm) return;
    this.highest = reading;
    if (this.emitsProvisional) session.log.emit({ type: 'provisional', point: job.point.ref, ...reading });
  }
}
