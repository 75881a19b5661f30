// The RF physics behind the simulated instruments: transmitters, cables, ambient signals and sensors.
import { sum } from '../src/common/lists.js';
import { sleep } from '../src/common/time.js';
import { bandwidthFromName } from '../src/exposure/bands.js';
import { dbmToMw, mwToDbm } from '../src/exposure/units.js';
import type { FaultKind, Faults } from './faults.js';

export interface Signal {
  freqMhz: number;
  /** The power while on air. */
  dbm: number;
  /** The share of time on air, 0 to 1. */
  duty: number;
  /** The channel's nominal width. It is absent for a carrier. */
  widthMhz?: number;
  /** The time from one packet's start to the next. The default is 2 ms. */
  periodMs?: number;
  /** The standard deviation of a reading of it that takes 50 ms. */
  noiseDb?: number;
  /** It is an ambient signal, and is too weak to keep a sensor from being zeroed. */
  isAmbient?: boolean;
}

/** The ways in which a real radio and its surroundings differ from ideal ones. Each is off unless it is given. */
export interface SimEffects {
  /** The standard deviation of a reading that takes 50 ms. Longer readings scatter less. */
  noiseDb?: number;
  /** How far the power falls after RF comes on, with a time constant of 1 s. */
  droopDb?: number;
  /** How far under its final value the power loop starts, and the time constant with which it closes (1500). */
  riseDb?: number;
  riseMs?: number;
  /** How far a chain that is not sending lies under one that is. */
  leakageDb?: number;
  /** The time from one packet's start to the next, for modes with a test duty (2). */
  packetPeriodMs?: number;
  /** The level of other radios at each sensor. With `ambientSpellMs` it is off and on in turn, each for that long. */
  ambientDbm?: number;
  ambientSpellMs?: number;
  /** The most by which a unit sends less than others, by its serial number (0.5). */
  unitSpreadDb?: number;
}

const DROOP_MS = 1000;
const DEFAULT_RISE_MS = 1500;

/** Gives the signals that are present at a connector now. */
export type Port = () => Signal[];

/** What a radio's firmware has set its hardware to send. */
export interface Emission {
  freqMhz: number;
  mode: string;
  /** Bit 0 is the first chain. */
  chainMask: number;
  setDbm: number;
  duty: number;
  /** Without it, the width comes from the mode's name. */
  widthMhz?: number;
  periodMs?: number;
}

const PHY_WIDTHS_MHZ: Record<string, number> = { '1M': 1, '2M': 2, S2: 1, S8: 1 };

function simulatedWidthMhz({ mode, widthMhz }: Emission): number | undefined {
  const [, written, phy = ''] = /\/(\d+)$|\b([12]M|S[28])\b/.exec(mode) ?? [];
  return widthMhz ?? (written ? Number(written) : (bandwidthFromName(mode) ?? PHY_WIDTHS_MHZ[phy]));
}

/** The power that one chain really puts out. */
export type PowerModel = (emission: Emission, chainIndex: number) => number;

/** Sends a little under the setting, by an amount that differs with chain and frequency, and never from run to run. */
export const slightlyUnderSetting: PowerModel = ({ setDbm, freqMhz }, chainIndex) =>
  setDbm - 0.15 - 0.14 * Math.sin(freqMhz / 7 + chainIndex * 2.1);

/** A radio's transmitter: the physics behind whatever firmware commands it. */
export class SimTransmitter {
  /** It is undefined while RF is off. */
  emission?: Emission;
  /** How often RF has come on. */
  keyings = 0;
  /** What is still on air after a stop that only seemed to work. */
  private leakingEmission?: Emission;
  private pendingFailure?: () => void;
  private keyedAtMs = 0;

  constructor(
    readonly chainCount: number,
    private readonly power: PowerModel = slightlyUnderSetting,
    private readonly effects: SimEffects = {},
  ) {}

  /** Whether the firmware reports that RF is on. */
  get on(): boolean {
    return this.emission !== undefined;
  }

  /** Whether RF is really on. */
  get sending(): boolean {
    return this.on || this.leakingEmission !== undefined;
  }

  /** With `faults`, a stop or a reboot may strike halfway through the first reading. */
  key(emission: Emission, faults?: Faults, reboot?: () => void): void {
    this.emission = emission;
    this.keyings++;
    this.keyedAtMs = performance.now();
    this.pendingFailure = undefined;
    if (faults?.appliesNow('stop')) this.pendingFailure = () => {};
    if (faults?.appliesNow('reboot')) this.pendingFailure = reboot ?? (() => {});
  }

  /** With `faults`, it may stay on. Returns whether the firmware reports it off. */
  unkey(faults?: Faults): boolean {
    if (this.on && faults?.appliesNow('stuck-on')) return false;
    this.leakingEmission =
      this.sending && faults?.appliesNow('false-off') ? (this.emission ?? this.leakingEmission) : undefined;
    this.emission = undefined;
    this.pendingFailure = undefined;
    return true;
  }

  port(chainIndex: number): Port {
    return () => {
      const { emission = this.leakingEmission, pendingFailure } = this;
      if (!emission) return [];
      const { noiseDb, leakageDb, packetPeriodMs } = this.effects;
      const { freqMhz, duty, chainMask, periodMs = packetPeriodMs } = emission;
      const signalFrom = (index: number, underDb: number): Signal[] => {
        const dbm = this.power(emission, index) - this.underNominalDb() - underDb;
        return [{ freqMhz, dbm, duty, widthMhz: simulatedWidthMhz(emission), periodMs, noiseDb }];
      };
      // The lowest chain that sends is the one that leaks.
      if (!(chainMask & (1 << chainIndex)))
        return leakageDb === undefined ? [] : signalFrom(Math.log2(chainMask & -chainMask), leakageDb);
      if (pendingFailure) {
        this.unkey();
        pendingFailure();
      }
      return signalFrom(chainIndex, 0);
    };
  }

  /** How far the power now lies under its nominal value. */
  private underNominalDb(): number {
    const { droopDb = 0, riseDb = 0, riseMs = DEFAULT_RISE_MS } = this.effects;
    const onMs = performance.now() - this.keyedAtMs;
    return riseDb * Math.exp(-onMs / riseMs) + droopDb * (1 - Math.exp(-onMs / DROOP_MS));
  }
}

/** Adds the ambient signal, if there is one. */
export function withAmbient(port: Port, { ambientDbm, ambientSpellMs }: SimEffects): Port {
  if (ambientDbm === undefined) return port;
  const startedMs = performance.now();
  const isOn = (): boolean => !ambientSpellMs || Math.floor((performance.now() - startedMs) / ambientSpellMs) % 2 === 1;
  return () => [
    ...port(),
    ...(isOn() ? [{ freqMhz: 2437, dbm: ambientDbm, duty: 1, widthMhz: 20, isAmbient: true }] : []),
  ];
}

export function cable(from: Port, lossDb: number | ((freqMhz: number) => number)): Port {
  return () =>
    from().map((signal) => ({
      ...signal,
      dbm: signal.dbm - (typeof lossDb === 'number' ? lossDb : lossDb(signal.freqMhz)),
    }));
}

const NOISE_DBM = -90;
/** What a sensor adds until it is zeroed. */
const DRIFT_DBM = -45;
/** A sensor's response slopes with frequency; its meter undoes that only for the frequency that it was tuned to. */
const SLOPE_DB_PER_GHZ = 0.25;
/** The loss that each fault of a cable adds. */
const LOSSES_DB = [
  ['cable-off', 300],
  ['weak-signal', 10],
  ['loose-cable', 4],
] as const;

export function cableFaultDb(strikes: (kind: FaultKind) => boolean): number {
  return LOSSES_DB.reduce((sumDb, [kind, lossDb]) => sumDb + (strikes(kind) ? lossDb : 0), 0);
}

/** Faster packets than this fill every reading alike. */
const SLOW_PACKETS_MS = 20;

/** The share of this stretch of time for which the signal is on air. */
function shareOnAir({ duty, periodMs = 0 }: Signal, fromMs: number, durationMs: number): number {
  if (periodMs < SLOW_PACKETS_MS || durationMs === 0) return duty;
  const onAirUntilMs = (ms: number): number =>
    Math.floor(ms / periodMs) * duty * periodMs + Math.min(ms % periodMs, duty * periodMs);
  return (onAirUntilMs(fromMs + durationMs) - onAirUntilMs(fromMs)) / durationMs;
}

export class SimSensor {
  zeroed = false;
  private seed = 1_234_567;

  constructor(
    readonly model: string,
    private readonly port: Port,
    readonly maxDbm: number = 20,
  ) {}

  /** Zeroing fails with RF present. */
  zero(): boolean {
    this.zeroed = this.port().every((signal) => signal.isAmbient);
    return this.zeroed;
  }

  /** Gives the mean power in dBm, over the bursts alone, or with the gaps between them. */
  async measure(tunedMhz: number, durationMs: number, faults: Faults, burstsOnly: boolean = false): Promise<number> {
    const lostDb = cableFaultDb((kind) => faults.appliesNow(kind));
    const fromMs = performance.now();
    const deviation = this.nextDeviation() * Math.sqrt(50 / (durationMs || 50));
    const sampleMw = (): number =>
      sum(this.port(), (signal) => {
        const errorDb = (SLOPE_DB_PER_GHZ * Math.abs(signal.freqMhz - tunedMhz)) / 1000;
        const dbm = signal.dbm - lostDb - errorDb + deviation * (signal.noiseDb ?? 0);
        return dbmToMw(dbm) * (burstsOnly ? 1 : shareOnAir(signal, fromMs, durationMs));
      });
    const firstMw = sampleMw();
    await sleep(durationMs);
    return mwToDbm((firstMw + sampleMw()) / 2 + dbmToMw(this.zeroed ? NOISE_DBM : DRIFT_DBM));
  }

  /** A normally distributed number, from a sequence that is the same in every run. */
  private nextDeviation(): number {
    const uniform = (): number => {
      this.seed = (this.seed * 48_271) % 2_147_483_647;
      return this.seed / 2_147_483_647;
    };
    return Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  }
}
