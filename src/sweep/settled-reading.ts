import { sum } from '../common/lists.js';
import { sleep } from '../common/time.js';
import { doubt } from '../events/codes/registry.js';
import type { ChainReading } from '../events/events.js';
import { dbmToMw, mwToDbm } from '../exposure/units.js';
import type { Analysis } from '../roles/roles.js';
import { Fault } from './fault.js';
import type { ModeNotes } from './instruments.js';
import type { Keying } from './keying.js';
import { type Estimate, LONGEST_SETTLING_MS, Settling } from './settling.js';
import { meanLevelDbm, meterOf, type Path } from './wiring.js';

/** Further under its target than this, a chain shows only noise or the leakage of another. */
const NO_SIGNAL_DB = 20;
/** With a smaller correction for the test duty, a reading that lies within one packet is hardly too high. */
const NOTABLE_DUTY_DB = 0.5;
/** The first reading of a mode that is this far from its target is watched for slow packets or a slow rise. */
const SUSPECT_OVER_DB = 0.1;
const SUSPECT_UNDER_DB = 0.75;
/** An excess that comes within this of the whole duty correction looks like one long packet. */
const LIKE_ONE_PACKET_DB = 1.5;
const WATCH_MS = 1000;
const SLOW_PACKETS_WATCH_MS = 2000;
/** A mode whose power has risen by this much once is watched at every later point. */
const NOTABLE_RISE_DB = 0.25;
/** A single reading that is this far over the target cannot be noise, and is recorded without waiting for more. */
const NOTABLE_EXCESS_DB = 1;
/** A level that was this far above the settled one was really sent. */
const NOTABLE_FALL_DB = 0.3;
const NOTABLE_SCATTER_DB = 0.05;
/** A mean that is less certain than this cannot fail a device: its lower end is the reading, and the rest a doubt. */
const LARGE_SCATTER_DB = 0.3;
/** The default `settle_ms`. A bench that states less has a power that comes up that much faster. */
const USUAL_SETTLE_MS = 100;
/** A reading that covers this share of the time asked for is long enough. */
const SUFFICIENT_SHARE = 0.9;
const LEAST_SPACING_MS = 5;

/** Reads one chain during one keying until its power has settled, and records what it has certainly sent. */
export class SettledReading {
  /** Set once the power has settled. */
  result?: ChainReading;
  /** The highest power that has been recorded, and an analyser's view of the highest reading. */
  highest?: ChainReading;
  analysis?: Analysis;
  private readonly settling = new Settling();
  private readonly mode: ModeNotes;
  private integratedMs = 0;

  constructor(
    private readonly keying: Keying,
    readonly path: Path,
    /** A monitor records samples of its own. */
    private readonly recordsProvisional: boolean = true,
  ) {
    this.mode = keying.instruments.notesOn(keying.job);
    if (this.mode.signal === 'rising') this.settling.minWindowMs = WATCH_MS;
    if (this.mode.signal === 'slow packets') this.expectSlowPackets();
  }

  /** Takes the next reading. Throws where there is no signal, or where it does not settle in time. */
  async step(): Promise<void> {
    const { keying, path, settling } = this;
    await this.readNext();
    const latest = this.lowerBound(settling.topDbm);
    if (latest.power_dbm > Math.max(path.expectedDbm, this.recordedDbm) + NOTABLE_EXCESS_DB) this.record(latest);
    this.adaptWatch(settling.estimate());

    const estimate = settling.estimate();
    if (estimate.state === 'early' || this.awaitsGap(estimate)) return;
    if (estimate.latestDbm < meanLevelDbm(keying.job, path) - Math.max(NO_SIGNAL_DB, this.maxShortfallDb))
      throw this.lostSignal(estimate);
    if (estimate.state !== 'settled' && settling.elapsedMs < LONGEST_SETTLING_MS) return;
    if (estimate.state === 'rising') {
      const found = `chain ${path.chain} was still rising after ${LONGEST_SETTLING_MS / 1000} s, at ${this.powerDbm(estimate.latestDbm).toFixed(2)} dBm`;
      throw Fault.final(
        path.meter,
        new Fault(path.meter, 'SIGNAL_UNSTEADY', `${found}; give the bench a longer settle_ms`),
      );
    }
    this.conclude(estimate);
  }

  /** Records what was read, where the keying ends before the power has settled. `lastDbm` was cut short by a stop. */
  keepUnsettled(lastDbm: number = Number.NEGATIVE_INFINITY): void {
    const { keying, path } = this;
    const topDbm = this.result ? Number.NEGATIVE_INFINITY : this.settling.topDbm;
    const rawDbm = this.powerDbm(lastDbm) > path.expectedDbm ? Math.max(topDbm, lastDbm) : topDbm;
    const certain = this.lowerBound(rawDbm);
    const isSignal = certain.power_dbm > path.expectedDbm - this.maxShortfallDb;
    if (isSignal && !keying.instruments.levels.isAmbient(path, rawDbm)) this.record(certain);
    // The fold already takes the point at its target, so only what lies above that is in doubt.
    const boundDb = this.powerDbm(rawDbm) - Math.max(path.expectedDbm, this.recordedDbm);
    if (!(boundDb > SUSPECT_OVER_DB) || !this.mayLieInPacket) return;
    const { transmitter, mode, freq_mhz } = keying.job.point.ref;
    const finding = `${transmitter}, ${mode}: chain ${path.chain} read high, for too short a time to allow for the gaps between packets`;
    const scope = { transmitter, mode, freq_mhz };
    keying.instruments.log.emit({ type: 'doubt', ...doubt('READINGS_SCATTER', finding, boundDb, 'run again'), scope });
  }

  private get recordedDbm(): number {
    return this.highest?.power_dbm ?? Number.NEGATIVE_INFINITY;
  }

  /** With `tolerance_db`, a weak chain is a finding about the device, which the fold judges. */
  private get maxShortfallDb(): number {
    const { mode, transmitter } = this.keying.job.point;
    const statedDb = this.keying.instruments.station.bench.max_shortfall_db;
    return (mode.tolerance_db ?? transmitter.tolerance_db) === undefined ? statedDb : Math.max(statedDb, NO_SIGNAL_DB);
  }

  /** The signal has gaps of unknown length. A radio that knows its duty, or an analyser, has timed the packets. */
  get mayHaveLongGaps(): boolean {
    const { duty_correction_db = 0, radio_duty_pct, bursts_only } = this.keying.readingOf(this.path, 0);
    if (this.analysis || bursts_only || this.path.selfReported || typeof radio_duty_pct === 'number') return false;
    return duty_correction_db > NOTABLE_DUTY_DB || (duty_correction_db === 0 && radio_duty_pct === 'unknown');
  }

  private get mayLieInPacket(): boolean {
    return this.mayHaveLongGaps && (this.mode.signal !== 'steady' || this.settling.hasSlowPackets);
  }

  /** A meter with a shorter, fixed length is read repeatedly where packets could fall between its readings. */
  private async readNext(): Promise<void> {
    const { keying, path, settling } = this;
    const { station, signal } = keying.instruments;
    const askedMs = settling.nextLengthMs;
    const levelsMw: number[] = [];
    let coveredMs = 0;
    const startedMs = performance.now();
    const elapsedMs = (): number => performance.now() - startedMs;
    const paceMs = askedMs * Math.min(1, station.bench.settle_ms / USUAL_SETTLE_MS);
    try {
      do {
        await sleep(levelsMw.length * LEAST_SPACING_MS - elapsedMs(), signal);
        const { reading, integratedMs = 0, analysis } = await keying.readOnce(path, askedMs);
        if (analysis && analysis.dbm > (this.analysis?.dbm ?? Number.NEGATIVE_INFINITY)) this.analysis = analysis;
        this.integratedMs += integratedMs;
        coveredMs += analysis ? (meterOf(station, path.meter).readingMs ?? 0) : integratedMs;
        levelsMw.push(dbmToMw(reading.raw_dbm as number));
      } while (this.mayHaveLongGaps && Math.max(coveredMs, elapsedMs()) < SUFFICIENT_SHARE * paceMs);
    } finally {
      if (levelsMw.length > 0) settling.add(mwToDbm(sum(levelsMw) / levelsMw.length), Math.max(askedMs, coveredMs));
    }
    // Readings that follow each other at once could show no trend, so those of a faster meter are spread out.
    if (coveredMs < SUFFICIENT_SHARE * askedMs) await sleep(paceMs - elapsedMs(), signal);
  }

  /** Short readings can agree within one packet, within one gap, or on a slow rise. A level far from the target suggests it. */
  private adaptWatch({ state, dbm }: Estimate): void {
    const { settling } = this;
    if (this.mayHaveLongGaps && settling.showsGaps) this.expectSlowPackets();
    if (state === 'early' || this.mode.signal !== undefined || this.analysis) return;
    const overDb = this.powerDbm(dbm) - this.path.expectedDbm;
    const isSuspect = this.mayHaveLongGaps
      ? overDb > SUSPECT_OVER_DB || overDb < -SUSPECT_UNDER_DB
      : overDb < -SUSPECT_UNDER_DB && overDb > -NO_SIGNAL_DB;
    if (isSuspect) settling.minWindowMs = Math.max(settling.minWindowMs, WATCH_MS);
  }

  /** A level that is at the target without its duty correction may lie within a packet that lasts for seconds. */
  private awaitsGap({ dbm }: Estimate): boolean {
    const { settling, path } = this;
    if (!this.mayLieInPacket || settling.hasSlowPackets || settling.elapsedMs >= LONGEST_SETTLING_MS) return false;
    const { power_dbm, duty_correction_db = 0 } = this.keying.readingOf(path, dbm);
    const overDb = power_dbm - path.expectedDbm;
    return overDb > NOTABLE_EXCESS_DB && Math.abs(overDb - duty_correction_db) < LIKE_ONE_PACKET_DB;
  }

  private expectSlowPackets(): void {
    Object.assign(this.settling, { hasSlowPackets: true, minWindowMs: SLOW_PACKETS_WATCH_MS });
  }

  private conclude(estimate: Estimate): void {
    const { keying, path, settling } = this;
    if (path.expectedDbm - this.powerDbm(estimate.dbm) > this.maxShortfallDb) throw this.lostSignal(estimate);
    this.checkAboveRoom(estimate.dbm);
    const loweredDb = estimate.scatterDb > LARGE_SCATTER_DB ? estimate.scatterDb : 0;
    const reading = keying.readingOf(path, estimate.dbm - loweredDb, this.analysis);
    if (settling.hasSlowPackets) this.mode.signal = 'slow packets';
    else if (settling.risenDb > NOTABLE_RISE_DB) this.mode.signal = 'rising';
    else if (settling.minWindowMs > 0) this.mode.signal ??= 'steady';
    if (this.integratedMs > 0) reading.integrated_ms = Math.round(this.integratedMs);
    if (estimate.scatterDb > NOTABLE_SCATTER_DB) {
      const { transmitter, mode } = keying.job.point.ref;
      const finding = `${transmitter}, ${mode}: the readings of chain ${path.chain} scatter`;
      reading.doubts = [...(reading.doubts ?? []), doubt('READINGS_SCATTER', finding, loweredDb + estimate.scatterDb)];
    }
    this.result = reading;
    const top = this.lowerBound(settling.topDbm);
    this.record(top.power_dbm > reading.power_dbm + NOTABLE_FALL_DB ? top : reading);
  }

  /** The room adds to a reading. That is safe for upper limits, but must not pass for a signal or lift one into its window. */
  private checkAboveRoom(rawDbm: number): void {
    const { keying, path } = this;
    const { levels } = keying.instruments;
    const { mode, transmitter } = keying.job.point;
    const ambientDbm = levels.ambientDbm(path);
    const tolerance = mode.tolerance_db ?? transmitter.tolerance_db ?? Number.POSITIVE_INFINITY;
    const lowDbm = path.expectedDbm + (typeof tolerance === 'number' ? -tolerance : tolerance[0]);
    const aloneDbm = this.powerDbm(mwToDbm(Math.max(0, dbmToMw(rawDbm) - dbmToMw(ambientDbm))));
    const isRoomOnly = levels.isAmbient(path, rawDbm);
    if (!isRoomOnly && !(aloneDbm < lowDbm && this.powerDbm(rawDbm) >= lowDbm)) return;
    if (isRoomOnly) levels.forgetSignal(path.chain);
    const found = `chain ${path.chain} reads ${rawDbm.toFixed(1)} dBm at its sensor, too near the ${ambientDbm.toFixed(1)} dBm of the room`;
    throw new Fault(path.meter, 'NO_SIGNAL', `no clear signal: ${found}; check the cable, or use less attenuation`);
  }

  private lostSignal({ latestDbm }: Estimate): Fault {
    const { keying, path } = this;
    const { chain, meter, expectedDbm } = path;
    const [topDbm, nowDbm] = [this.powerDbm(this.settling.topDbm), this.powerDbm(latestDbm)];
    const level = nowDbm > -100 ? `${nowDbm.toFixed(2)} dBm` : 'nothing';
    if (expectedDbm - topDbm < this.maxShortfallDb && topDbm - nowDbm > NO_SIGNAL_DB / 2) {
      const advice = 'the signal did not last, or its packets are seconds apart';
      return new Fault(
        meter,
        'SIGNAL_UNSTEADY',
        `chain ${chain} read ${topDbm.toFixed(2)} dBm and then ${level}; ${advice}`,
      );
    }
    const found = `no signal: chain ${chain} reads ${level}, where ${expectedDbm} dBm is expected; check the cable, its loss and test_duty_pct`;
    const shortfallDb = expectedDbm - nowDbm;
    if (shortfallDb > NO_SIGNAL_DB) {
      keying.instruments.levels.forgetSignal(chain);
      return new Fault(meter, 'NO_SIGNAL', found);
    }
    const remedy = `If the chain is that weak, give it its own expected_dbm, or give the bench max_shortfall_db: ${Math.ceil(shortfallDb + 0.5)}`;
    return new Fault(meter, 'NO_SIGNAL', `${found}. ${remedy}`);
  }

  private powerDbm(rawDbm: number): number {
    return this.keying.readingOf(this.path, rawDbm, this.analysis).power_dbm;
  }

  /** Gives the power that the chain has certainly sent. A reading that may lie within one packet gets no correction for the gaps. */
  private lowerBound(rawDbm: number): ChainReading {
    const reading = this.keying.readingOf(this.path, rawDbm, this.analysis);
    if (!this.mayLieInPacket || !reading.duty_correction_db) return reading;
    return { ...reading, power_dbm: rawDbm + this.path.lossDb, duty_correction_db: 0, bursts_only: true };
  }

  private record(reading: ChainReading): void {
    if (reading.power_dbm <= this.recordedDbm) return;
    this.highest = reading;
    if (this.recordsProvisional)
      this.keying.instruments.log.emit({ type: 'provisional', point: this.keying.job.point.ref, ...reading });
  }
}
