import { farFieldApplies, type RequiredEvaluation, requiredEvaluation } from '../../exposure/density.js';
import {
  applicableExemptions,
  canJudgeByDensity,
  type ExemptionRule,
  type ExposureConditions,
} from '../../exposure/exemptions.js';
import { densityLimitMwCm2, RULES, type RulesName } from '../../exposure/limits.js';
import { exceeds, marginDb } from '../../exposure/units.js';
import { transmittersForRules } from '../../profile/markets-and-antennas.js';
import { exposureConditions, highestEvaluatedRatio } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { calculateDensity, type DensityCalculation, type PointPower } from './point-power.js';

/** How a transmitter's points compare with the threshold of one exemption. */
export interface ExemptionWorstCase {
  route: ExemptionRule;
  decides: boolean;
  /** Every point so far lies within the frequency and distance range of this exemption. */
  coversAllPoints: boolean;
  isMet: boolean;
  /** The point that comes closest to the threshold. */
  closest: {
    ratio: number;
    valueMw: number;
    thresholdMw: number;
    freqMhz: number;
    test?: { value: number; limit: number };
  };
}

/** The ratios of one point under one set of rules, as defined in `WorstCase`. */
export type PointRatios = Pick<WorstCase, 'rules' | 'formulaRatio' | 'exemptionRatio'>;

/**
 * The worst case so far of one transmitter under one set of rules. Every field is a maximum or a minimum, so the order
 * of the points has no effect. An exemption ratio is a power divided by an exemption's threshold.
 */
export class WorstCase {
  readonly conditions: ExposureConditions;
  readonly exemptions: ExemptionWorstCase[];
  /** A measured ratio replaces the formula where that does not apply. Elsewhere the higher of the two is used. */
  readonly evaluated: { ratio: number; basis: string } | undefined;
  /** The evaluations that are required at the points where the formula does not apply. */
  readonly requiredEvaluations = new Set<RequiredEvaluation>();
  worst?: { power: PointPower; calculation: DensityCalculation; ratio: number };
  /** The ratio without the rounding of the `arithmetic` option. */
  exactRatio = 0;
  /** Verdicts use this: the higher of the exact and the rounded ratio, at the points where the formula applies. */
  formulaRatio = 0;
  /** The ratio to the most favourable exemption, at the points where the formula does not apply. */
  exemptionRatio = 0;
  /** The transmitter's term in a group's sum of exemption ratios. */
  groupExemptionRatio = 0;
  /** The same term, for which the MPE ratio is used at points where that is lower. */
  groupMixedRatio = 0;
  /** The highest conducted power, for the 1 mW exemption of a group. It is infinite if it is not known. */
  maxConductedMw = 0;
  /** The highest antenna gain with which every point meets the density limit. */
  maxGainDbi = Number.POSITIVE_INFINITY;
  hasRadiatedPoint = false;
  /** The lowest frequency of a point at which the rules have no density limit, if there is one. */
  noLimitMhz?: number;
  /** It is false if the transmitter has no mode in the market of these rules. */
  private readonly isSold: boolean;

  constructor(
    readonly name: string,
    readonly rules: RulesName,
    private readonly profile: Profile,
  ) {
    const transmitter = profile.transmitters.find((each) => each.name === name) as Transmitter;
    this.isSold = transmittersForRules({ ...profile, transmitters: [transmitter] }, rules).length > 0;
    this.conditions = exposureConditions(profile, transmitter, rules);
    this.evaluated = highestEvaluatedRatio(transmitter, rules);
    if (this.evaluated) {
      const { ratio } = this.evaluated;
      this.formulaRatio = ratio;
      const general = RULES[rules].generalTier;
      this.groupExemptionRatio = general
        ? (highestEvaluatedRatio(transmitter, general.rules)?.ratio ?? ratio * general.factor)
        : ratio;
      this.groupMixedRatio = this.groupExemptionRatio;
    }
    if (this.evaluated || this.conditions.conductedUnknown) this.maxConductedMw = Number.POSITIVE_INFINITY;
    const closest = { ratio: -1, valueMw: 0, thresholdMw: 0, freqMhz: 0 };
    this.exemptions = applicableExemptions(this.conditions).map((each) => ({
      coversAllPoints: true,
      isMet: true,
      closest,
      ...each,
    }));
  }

  /** The ratio that the result shows. */
  get ratio(): number {
    return this.evaluated ? this.formulaRatio : (this.worst?.ratio ?? 0);
  }

  /** Whether these rules apply to the transmitter. */
  get isApplicable(): boolean {
    return this.isSold || this.worst !== undefined;
  }

  /** Returns the ratios of this point alone. */
  add(power: PointPower): PointRatios {
    const { profile, rules, conditions: use } = this;
    const freqMhz = power.ref.freq_mhz;
    const exact = calculateDensity(profile, use, power);
    const rounded = profile.arithmetic ? calculateDensity(profile, use, power, profile.arithmetic) : exact;
    const stricter = rounded.eirpMw > exact.eirpMw ? rounded : exact;
    const exemptionRatios = this.addToExemptions(stricter, freqMhz);
    const { limitMwCm2 } = exact;
    const hasLimit = !Number.isNaN(limitMwCm2);
    // With no density limit, the ratio is the measured one, or else the exemption ratio.
    const ratio = hasLimit ? rounded.densityMwCm2 / limitMwCm2 : (this.evaluated?.ratio ?? exemptionRatios.shown);
    if (!hasLimit) this.noLimitMhz = Math.min(freqMhz, this.noLimitMhz ?? freqMhz);
    // NaN exceeds no limit, so it would come out as a pass.
    if (Number.isNaN(ratio) || !(hasLimit || Number.isFinite(ratio)))
      throw new RangeError(`${this.name} at ${freqMhz} MHz cannot be judged under ${rules}`);
    if (
      !this.worst ||
      ratio > this.worst.ratio ||
      (ratio === this.worst.ratio && isPreferredInTie(power, this.worst.power))
    )
      this.worst = { power, calculation: rounded, ratio };

    this.exactRatio = Math.max(this.exactRatio, hasLimit ? exact.densityMwCm2 / limitMwCm2 : ratio);
    this.maxGainDbi = Math.min(this.maxGainDbi, power.parameters.gainDbi + marginDb(ratio));
    this.hasRadiatedPoint ||= power.radiated !== undefined;
    this.maxConductedMw = Math.max(this.maxConductedMw, stricter.conductedMw);
    if (!this.evaluated) this.groupExemptionRatio = Math.max(this.groupExemptionRatio, exemptionRatios.inGroup);
    const point = { rules, formulaRatio: this.evaluated?.ratio ?? 0, exemptionRatio: 0 };
    if (hasLimit && farFieldApplies(freqMhz, use.distanceCm, use.body)) {
      const densityMwCm2 = Math.max(exact.densityMwCm2, rounded.densityMwCm2);
      point.formulaRatio = Math.max(point.formulaRatio, densityMwCm2 / limitMwCm2);
      const groupLimitMwCm2 = densityLimitMwCm2(RULES[rules].generalTier?.rules ?? rules, freqMhz);
      const mixedRatio = Math.min(exemptionRatios.inGroup, densityMwCm2 / (groupLimitMwCm2 ?? limitMwCm2));
      this.groupMixedRatio = Math.max(this.groupMixedRatio, mixedRatio);
    }
    if (!canJudgeByDensity(use, freqMhz) && !this.evaluated) {
      this.requiredEvaluations.add(use.requiredAssessment ?? requiredEvaluation(freqMhz, use.distanceCm, use.body));
      point.exemptionRatio = exemptionRatios.alone;
      this.groupMixedRatio = Math.max(this.groupMixedRatio, exemptionRatios.inGroup);
    }
    this.formulaRatio = Math.max(this.formulaRatio, point.formulaRatio);
    this.exemptionRatio = Math.max(this.exemptionRatio, point.exemptionRatio);
    return point;
  }

  /**
   * Returns this point's ratio to its best exemption, and to the best one that can be part of a group's sum. Where an
   * assessment is required no exemption applies, and `shown` is the ratio to the best one listed for information.
   */
  private addToExemptions(
    power: DensityCalculation,
    freqMhz: number,
  ): { alone: number; inGroup: number; shown: number } {
    const { conditions: use } = this;
    let alone = Number.POSITIVE_INFINITY;
    let inGroup = Number.POSITIVE_INFINITY;
    let informative = Number.POSITIVE_INFINITY;
    for (const exemption of this.exemptions) {
      const { route, closest } = exemption;
      const thresholdMw = route.thresholdMw(freqMhz, use.distanceCm, use);
      if (thresholdMw === undefined) {
        exemption.coversAllPoints = false;
        continue;
      }
      const valueMw = route.valueMw(power);
      const test = route.test?.(valueMw, freqMhz, use.distanceCm);
      let ratio = valueMw / thresholdMw;
      const isMet = test ? test.value <= test.limit : !exceeds(ratio, 1);
      // Where the rounding that an exemption prescribes changes the outcome, the ratio is that of the rounded figure.
      if (test && isMet === exceeds(ratio, 1)) ratio = test.value / test.limit;
      exemption.isMet &&= isMet;
      if (ratio > closest.ratio || (ratio === closest.ratio && freqMhz < closest.freqMhz))
        exemption.closest = { ratio, valueMw, thresholdMw, freqMhz, test };
      informative = Math.min(informative, ratio);
      if (!exemption.decides) continue;
      alone = Math.min(alone, ratio);
      if (route.combines === 'shares') inGroup = Math.min(inGroup, ratio);
    }
    return { alone, inGroup, shown: use.requiredAssessment ? informative : alone };
  }
}

/** Under a declared tune-up maximum many points have the same ratio. This picks one, whatever their order. */
function isPreferredInTie(power: PointPower, previous: PointPower): boolean {
  if (power.isPartial !== previous.isPartial) return previous.isPartial;
  if (power.totalDbm !== previous.totalDbm) return power.totalDbm > previous.totalDbm;
  if (power.ref.freq_mhz !== previous.ref.freq_mhz) return power.ref.freq_mhz < previous.ref.freq_mhz;
  return power.ref.mode < previous.ref.mode;
}
