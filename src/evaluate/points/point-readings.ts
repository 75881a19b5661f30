import type { ReportedDoubt } from '../../events/codes/registry.js';
import { type ChainReading, type MissingEvent, TOTAL_CHAIN } from '../../events/events.js';
import { chainByChainGainDbi } from '../../exposure/gain.js';
import type { SpectrumShape } from '../../exposure/spectrum.js';
import { exceeds, sumDbm } from '../../exposure/units.js';
import type { Radiated } from '../../profile/declared.js';
import { chainWindowDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import type { PointRef } from '../../profile/plan.js';
import { largestOfEachCode, type PointDoubt } from '../doubts/doubt.js';
import type { PointPower, PowerAndGain } from '../exposure/point-power.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import type { ResultPoint } from '../result.js';
import { PointLimits } from './point-limits.js';

/** What is known of one chain, from all of its readings. */
export interface ChainPower {
  name: string;
  /** The highest reading, confirmed or not. */
  powerDbm: number;
  /** The highest reading that passed every check. */
  confirmedDbm?: number;
  targetDbm?: number;
  doubts: ReportedDoubt[];
}

/** A chain that has been read, with the production window in which its power must lie. */
interface ChainWindow {
  chain: ChainPower;
  lowDbm: number;
  highDbm: number;
}

const higher = (dbm: number, previousDbm: number = dbm): number => Math.max(dbm, previousDbm);

/** Where the radio rounded its setting up, every unit will do the same, so the higher setting is the target. */
function readingTargetDbm({ expected_dbm, set_dbm, applied_dbm }: ChainReading): number | undefined {
  return expected_dbm !== undefined && expected_dbm === set_dbm ? higher(expected_dbm, applied_dbm) : expected_dbm;
}

export function describeChain(name: string): string {
  return name === TOTAL_CHAIN ? 'the total' : `chain ${name}`;
}

function describeOutsideWindow({ chain, lowDbm, highDbm }: ChainWindow, dbm: number): string {
  const position = dbm > highDbm ? `${formatDbmAgainst(dbm, highDbm)} dBm, over` : `${formatDb(dbm)} dBm, under`;
  return `${describeChain(chain.name)} is at ${position} its production window of ${formatDb(lowDbm)} to ${formatDb(highDbm)} dBm`;
}

/** Collects the readings of one point, which arrive chain by chain. */
export class PointReadings {
  totalDbm = Number.NEGATIVE_INFINITY;
  /** The antenna gain that applies to the total. */
  gainDbi: number;
  givenUp?: MissingEvent;
  selfReported = false;
  /** The readings are averages of uncontrolled traffic, so they cannot show that a chain is weak. */
  isLiveTraffic = false;
  setDbm?: number;
  appliedDbm?: number;
  dutyCorrectionDb?: number;
  /** An analyser measures these two. The width is that of the narrowest chain. */
  width26dbMhz?: number;
  shape?: SpectrumShape;
  /** These are in the order of `chains`. A chain that has no reading is undefined. */
  private readonly powers: (ChainPower | undefined)[];

  constructor(
    readonly ref: PointRef,
    readonly parameters: ModeParameters,
    readonly chains: readonly string[],
    readonly source: ResultPoint['source'],
    readonly declared?: { radiated: Radiated | undefined; doubts: readonly PointDoubt[] },
  ) {
    this.powers = chains.map(() => undefined);
    this.gainDbi = parameters.gainDbi;
  }

  get hasReading(): boolean {
    return this.totalDbm > Number.NEGATIVE_INFINITY;
  }

  get isComplete(): boolean {
    return !this.givenUp && this.areAllConfirmed;
  }

  get readChains(): ChainPower[] {
    return this.powers.filter((chain) => chain !== undefined);
  }

  get windows(): ChainWindow[] {
    return this.readChains.flatMap((chain) => {
      const window = chainWindowDbm(this.parameters, chain.name);
      return window ? { chain, ...window } : [];
    });
  }

  /** The highest reading of each chain is judged, but only a confirmed one makes the chain count as read. */
  add(reading: ChainReading, isConfirmed: boolean = true): void {
    const { chain: name, power_dbm: powerDbm } = reading;
    const index = this.chains.indexOf(name);
    if (index < 0 || !Number.isFinite(powerDbm))
      throw new RangeError(`the reading of chain ${name} does not fit its point`);
    const chain = this.powers[index] ?? { name, powerDbm, doubts: [] };
    this.powers[index] = chain;
    const targetDbm = readingTargetDbm(reading) ?? chain.targetDbm ?? this.profileTargetDbm(name);
    chain.powerDbm = higher(powerDbm, chain.powerDbm);
    if (isConfirmed) chain.confirmedDbm = higher(powerDbm, chain.confirmedDbm);
    if (targetDbm !== undefined) chain.targetDbm = higher(targetDbm, chain.targetDbm);
    if (reading.doubts) chain.doubts = largestOfEachCode([...chain.doubts, ...reading.doubts]);

    const { totalDbm, gainDbi } = this.combineChains((_, at) => this.powers[at]?.powerDbm);
    this.totalDbm = totalDbm;
    // A tune-up maximum or a window is a total of all chains, so the gain of only some of them does not apply to it.
    const hasFixedMaximum = (this.parameters.tuneupMaxDbm ?? this.parameters.window) !== undefined;
    if (!hasFixedMaximum || !this.powers.includes(undefined)) this.gainDbi = gainDbi;

    this.setDbm ??= reading.set_dbm;
    this.appliedDbm ??= reading.applied_dbm;
    this.dutyCorrectionDb ||= reading.duty_correction_db;
    this.selfReported ||= reading.self_reported === true;
    const widthMhz = reading.width_26db_mhz ?? 0;
    if (widthMhz > 0) this.width26dbMhz = Math.min(widthMhz, this.width26dbMhz ?? widthMhz);
    // A sweep can measure again what it gave up, but a fault in a table's row is permanent.
    if (isConfirmed && this.source === 'measured' && this.areAllConfirmed) this.givenUp = undefined;
  }

  /** Sums one power for each chain. The gain is the directional gain, or that of these powers if it is higher. */
  combineChains(chainDbm: (chain: string, index: number) => number | undefined): PowerAndGain {
    const { combined, gainDbi, chains: antennas } = this.parameters;
    const powersDbm = this.chains.map(chainDbm);
    const totalDbm = sumDbm(powersDbm.filter((dbm) => dbm !== undefined));
    if (!combined) return { totalDbm, gainDbi };
    const byAntennaDbm = antennas.map((chain) => powersDbm[this.chains.indexOf(chain)]);
    // This gain is NaN where only a total is known.
    const byChainDbi = chainByChainGainDbi(combined.gainsDbi, byAntennaDbm, combined.model);
    return { totalDbm, gainDbi: byChainDbi > gainDbi + 1e-9 ? byChainDbi : gainDbi };
  }

  power(): PointPower {
    const { ref, parameters, totalDbm, gainDbi } = this;
    const radiated = this.declared?.radiated;
    return {
      ref,
      parameters,
      totalDbm,
      gainDbi,
      isPartial: !this.isComplete,
      radiated,
      exposureDoubtDb: 0,
      localDoubtDb: 0,
    };
  }

  limits(): PointLimits {
    return new PointLimits(this.power(), this);
  }

  /** Describes the first chain that is over its production window, if any. */
  overWindow(addedDb: (chain: ChainPower) => number = () => 0): string | undefined {
    const raisedDbm = ({ chain }: ChainWindow): number => chain.powerDbm + addedDb(chain);
    const over = this.windows.find((window) => exceeds(raisedDbm(window), window.highDbm));
    return over && describeOutsideWindow(over, raisedDbm(over));
  }

  /** A low reading that was not confirmed may be the bench's fault, so only a confirmed chain can fail here. */
  underWindow(): string | undefined {
    if (this.isLiveTraffic) return undefined;
    const under = this.windows.find(
      ({ chain, lowDbm }) => chain.confirmedDbm !== undefined && exceeds(lowDbm, chain.powerDbm),
    );
    return under && describeOutsideWindow(under, under.chain.powerDbm);
  }

  chainsDbm(): Record<string, number> {
    return this.byChain((chain) => chain.powerDbm);
  }

  /** Maps the name of each chain that has been read to one of its values, where it has that value. */
  byChain(value: (chain: ChainPower) => number | undefined): Record<string, number> {
    const chains = this.readChains.filter((chain) => chain.name !== TOTAL_CHAIN && value(chain) !== undefined);
    return Object.fromEntries(chains.map((chain) => [chain.name, value(chain) as number]));
  }

  private get areAllConfirmed(): boolean {
    return this.powers.every((chain) => chain?.confirmedDbm !== undefined);
  }

  private profileTargetDbm(chain: string): number | undefined {
    const { targetsDbm, chains } = this.parameters;
    return targetsDbm && (chain === TOTAL_CHAIN ? sumDbm(targetsDbm) : targetsDbm[chains.indexOf(chain)]);
  }
}
