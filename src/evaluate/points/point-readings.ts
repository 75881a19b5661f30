import type { Suspicion } from '../../events/codes/registry.js';
import { type ChainReading, type MissingEvent, TOTAL_CHAIN } from '../../events/events.js';
import { chainByChainGainDbi } from '../../exposure/gain.js';
import type { SpectrumShape } from '../../exposure/spectrum.js';
import { exceeds, sumDbm } from '../../exposure/units.js';
import type { Radiated } from '../../profile/declared.js';
import { chainWindowDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import type { PointRef } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { keepLargest, type PointDoubt } from '../doubts/doubt.js';
import type { PointPower } from '../exposure/figures.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import type { ResultPoint } from '../result.js';
import { PointLimits } from './point-limits.js';

/** What is known of one chain, from all of its readings. */
export interface ChainPower {
  name: string;
  /** The highest reading, confirmed or not. */
  powerDbm: number;
  /** The highest reading that passed every check. */
  confirmedDbm: number | undefined;
  targetDbm: number | undefined;
  doubts: Suspicion[];
}

/** A chain that has been read, with the powers between which it must lie. */
export interface ChainWindow {
  chain: ChainPower;
  lowDbm: number;
  highDbm: number;
}

const higher = (dbm: number, held: number | undefined): number => Math.max(dbm, held ?? dbm);

/** Where the radio rounded its setting up, every unit will do the same, so the higher setting is the target. */
function statedTargetDbm({ expected_dbm, set_dbm, applied_dbm }: ChainReading): number | undefined {
  return expected_dbm !== undefined && expected_dbm === set_dbm ? higher(expected_dbm, applied_dbm) : expected_dbm;
}

function describeOutside({ chain, lowDbm, highDbm }: ChainWindow, dbm: number): string {
  const subject = chain.name === TOTAL_CHAIN ? 'the total' : `chain ${chain.name}`;
  const place = dbm > highDbm ? `${formatDbmAgainst(dbm, highDbm)} dBm, over` : `${formatDb(dbm)} dBm, under`;
  return `${subject} is at ${place} its production window of ${formatDb(lowDbm)} to ${formatDb(highDbm)} dBm`;
}

/** The readings of one point, which arrive chain by chain. */
export class PointReadings {
  /** In the order of `chains`; undefined for a chain that has no reading. */
  readonly read: (ChainPower | undefined)[];
  totalDbm = Number.NEGATIVE_INFINITY;
  /** The gain that goes with the total. */
  gainDbi: number;
  givenUp?: MissingEvent;
  selfReported = false;
  /** The readings are averages of traffic that we do not control, so they cannot show that a chain is weak. */
  isLiveTraffic = false;
  setDbm?: number;
  appliedDbm?: number;
  dutyCorrectionDb?: number;
  /** What an analyser measured. The width is that of the narrowest chain. */
  width26dbMhz?: number;
  shape?: SpectrumShape;

  constructor(
    readonly ref: PointRef,
    readonly parameters: ModeParameters,
    readonly chains: readonly string[],
    readonly source: ResultPoint['source'],
    readonly declared?: { radiated: Radiated | undefined; doubts: readonly PointDoubt[] },
  ) {
    this.read = chains.map(() => undefined);
    this.gainDbi = parameters.gainDbi;
  }

  get hasReading(): boolean {
    return this.totalDbm > Number.NEGATIVE_INFINITY;
  }

  /** Every chain has a confirmed reading. */
  get whole(): boolean {
    return !this.givenUp && this.allConfirmed;
  }

  get limits(): PointLimits {
    return PointLimits.of(this.parameters, this.ref.freq_mhz, this.width26dbMhz, this.shape);
  }

  get windows(): ChainWindow[] {
    return this.read.flatMap((chain) => {
      const window = chain && chainWindowDbm(this.parameters, chain.name);
      return chain && window ? { chain, ...window } : [];
    });
  }

  /** The higher of the directional gain and that of these powers, which are in the order of `chains`. */
  gainOf(powersDbm: readonly (number | undefined)[]): number {
    const { combined, gainDbi, chains } = this.parameters;
    if (!combined) return gainDbi;
    const byAntenna = chains.map((chain) => powersDbm[this.chains.indexOf(chain)]);
    const byChainDbi = chainByChainGainDbi(combined.gainsDbi, byAntenna, combined.model);
    // It is NaN where only a total is known.
    return byChainDbi > gainDbi + 1e-9 ? byChainDbi : gainDbi;
  }

  /** The highest reading of each chain is judged, but only a confirmed one makes the chain count as read. */
  add(reading: ChainReading, confirmed: boolean = true): void {
    const { chain: name, power_dbm: powerDbm } = reading;
    const index = this.chains.indexOf(name);
    if (index < 0 || !Number.isFinite(powerDbm)) throw new RangeError(`no place for a reading of chain ${name}`);
    const targetDbm = statedTargetDbm(reading) ?? this.read[index]?.targetDbm ?? this.profileTargetDbm(name);
    const chain = this.read[index] ?? { name, powerDbm, confirmedDbm: undefined, targetDbm, doubts: [] };
    this.read[index] = chain;
    chain.powerDbm = higher(powerDbm, chain.powerDbm);
    if (confirmed) chain.confirmedDbm = higher(powerDbm, chain.confirmedDbm);
    if (targetDbm !== undefined) chain.targetDbm = higher(targetDbm, chain.targetDbm);
    for (const doubt of reading.doubts ?? []) keepLargest(chain.doubts, doubt);
    this.addUp();

    this.setDbm ??= reading.set_dbm;
    this.appliedDbm ??= reading.applied_dbm;
    this.dutyCorrectionDb ||= reading.duty_correction_db;
    this.selfReported ||= reading.self_reported === true;
    const widthMhz = reading.width_26db_mhz ?? 0;
    if (widthMhz > 0) this.width26dbMhz = Math.min(widthMhz, this.width26dbMhz ?? widthMhz);
    // A sweep can measure again what it gave up, but a fault in a table's row stays.
    if (confirmed && this.source === 'measured' && this.allConfirmed) this.givenUp = undefined;
  }

  power(): PointPower {
    const { ref, parameters, totalDbm, gainDbi } = this;
    const radiated = this.declared?.radiated;
    return { ref, parameters, totalDbm, gainDbi, partial: !this.whole, extraDb: 0, localDb: 0, radiated };
  }

  /** The upper limit that the chains read so far already break, if any. */
  breach(arithmetic: Profile['arithmetic']): string | undefined {
    return this.limits.breach(this, arithmetic) ?? this.overWindow();
  }

  overWindow(addedDbOf: (chain: ChainPower) => number = () => 0): string | undefined {
    const dbmOf = ({ chain }: ChainWindow): number => chain.powerDbm + addedDbOf(chain);
    const over = this.windows.find((window) => exceeds(dbmOf(window), window.highDbm));
    return over && describeOutside(over, dbmOf(over));
  }

  /** A low reading that was not confirmed may be the bench's fault, so only a confirmed chain can fail here. */
  underWindow(): string | undefined {
    if (this.isLiveTraffic) return undefined;
    const under = this.windows.find(
      ({ chain, lowDbm }) => chain.confirmedDbm !== undefined && exceeds(lowDbm, chain.powerDbm),
    );
    return under && describeOutside(under, under.chain.powerDbm);
  }

  chainsDbm(): Record<string, number> {
    return this.byChain((chain) => chain.powerDbm);
  }

  /** A figure for each chain that has been read and has one. */
  byChain(figureOf: (chain: ChainPower) => number | undefined): Record<string, number> {
    return Object.fromEntries(
      this.read.flatMap((chain) => {
        const figure = chain && chain.name !== TOTAL_CHAIN ? figureOf(chain) : undefined;
        return chain && figure !== undefined ? [[chain.name, figure]] : [];
      }),
    );
  }

  private get allConfirmed(): boolean {
    return this.read.every((chain) => chain?.confirmedDbm !== undefined);
  }

  private profileTargetDbm(chain: string): number | undefined {
    const { targetsDbm, chains } = this.parameters;
    return targetsDbm && (chain === TOTAL_CHAIN ? sumDbm(targetsDbm) : targetsDbm[chains.indexOf(chain)]);
  }

  private addUp(): void {
    const powersDbm = this.read.map((chain) => chain?.powerDbm);
    this.totalDbm = sumDbm(powersDbm.filter((dbm) => dbm !== undefined));
    // A declared maximum or a window gives a total of all chains, so the gain of only some of them does not go with it.
    const hasFixedTop = (this.parameters.tuneupMaxDbm ?? this.parameters.window) !== undefined;
    if (!hasFixedTop || !powersDbm.includes(undefined)) this.gainDbi = this.gainOf(powersDbm);
  }
}
