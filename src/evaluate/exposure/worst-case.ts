import { type DueEvaluation, evaluationDue, formulaApplies } from '../../exposure/density.js';
import { formulaDecides, type Route, routesFor, type Source, type Use } from '../../exposure/exemptions.js';
import { densityLimitMwCm2, type RulesName } from '../../exposure/limits.js';
import { exceeds, marginDb } from '../../exposure/units.js';
import { evaluatedUnder, useOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { type Figures, figuresOf, type PointPower } from './figures.js';

export interface RouteWorst {
  route: Route;
  decides: boolean;
  test?: { value: number; limit: number };
  /** Every point so far lies within the range of this exemption. */
  everywhere: boolean;
  met: boolean;
  /** This and the following fields are for the point that comes closest to the threshold. */
  share: number;
  valueMw: number;
  thresholdMw: number;
  freqMhz: number;
}

const NONE = Number.POSITIVE_INFINITY;
/** The FCC's occupational limits are at most this many times the general ones. */
export const OCCUPATIONAL_FACTOR = 5;

/**
 * The worst case so far of one transmitter under one set of rules. Every field is a maximum or a minimum, so each
 * point costs the same and their order has no effect. A share is a power divided by an exemption's threshold.
 */
export class WorstCase {
  worst?: { power: PointPower; figures: Figures; ratio: number };
  /** The ratio without the rounding of the `arithmetic` option. */
  exactRatio = 0;
  /** What verdicts use: the higher of the exact and the worksheet's ratio, at points where the formula applies. */
  formulaRatio = 0;
  /** The most gain with which every point meets the density limit. */
  exposureGainDbi = NONE;
  /** Some point was declared as a radiated power. */
  radiated = false;
  /** A frequency at which the rules have no density limit, if any. */
  noLimitMhz?: number;
  readonly name: string;
  readonly use: Use;
  /** A measured ratio stands in where the formula does not apply; elsewhere the higher of the two holds. */
  readonly evaluated: { ratio: number; basis: string } | undefined;
  /** The highest conducted power, for the 1 mW exemption of a group. It is infinite where it is not known. */
  maxConductedMw = 0;
  /** The evaluations that are required at the points where the formula does not apply. */
  readonly due = new Set<DueEvaluation>();
  /** The highest share, at those points, of the most favourable exemption's threshold. */
  shareAlone = 0;
  /** What the transmitter adds to a group's sum: first by exemptions only, then using its MPE ratio where that is lower. */
  shareInGroup = 0;
  shareOrRatioInGroup = 0;
  readonly routes: RouteWorst[];

  constructor(
    transmitter: Transmitter,
    readonly rules: RulesName,
    private readonly profile: Profile,
  ) {
    this.name = transmitter.name;
    this.use = useOf(profile, transmitter, rules);
    this.evaluated = evaluatedUnder(transmitter, rules);
    if (this.evaluated) {
      const { ratio } = this.evaluated;
      // The FCC's sum takes an evaluated source against the general limit, whatever the tier.
      const general =
        rules === 'fcc-occupational'
          ? (evaluatedUnder(transmitter, 'fcc-general')?.ratio ?? ratio * OCCUPATIONAL_FACTOR)
          : ratio;
      this.formulaRatio = ratio;
      this.shareInGroup = general;
      this.shareOrRatioInGroup = general;
    }
    if (this.evaluated || this.use.conductedUnknown) this.maxConductedMw = NONE;
    this.routes = routesFor(this.use).map(({ route, decides }) => ({
      route,
      decides,
      everywhere: true,
      met: true,
      share: -1,
      valueMw: 0,
      thresholdMw: 0,
      freqMhz: 0,
    }));
  }

  /** The ratio that the result shows. */
  get ratio(): number {
    return this.evaluated ? this.formulaRatio : (this.worst?.ratio ?? 0);
  }

  add(power: PointPower): void {
    const { profile, rules, use } = this;
    const freqMhz = power.ref.freq_mhz;
    const exact = figuresOf(profile, use, power);
    const { limitMwCm2 } = exact;
    const shown = profile.arithmetic ? figuresOf(profile, use, power, profile.arithmetic) : exact;
    const source = shown.eirpMw > exact.eirpMw ? shown : exact;
    const { alone, inGroup, shown: shownShare } = this.addToRoutes(source, freqMhz);
    const limited = !Number.isNaN(limitMwCm2);
    // With no density limit, the ratio is the measured one, or else the share of the exemption's threshold.
    const ratio = limited ? shown.densityMwCm2 / limitMwCm2 : (this.evaluated?.ratio ?? shownShare);
    if (!limited) this.noLimitMhz = Math.min(freqMhz, this.noLimitMhz ?? freqMhz);
    // No comparison with NaN ever fails, so one would come out as a pass.
    if (Number.isNaN(ratio) || !(limited || Number.isFinite(ratio)))
      throw new RangeError(`${this.name} at ${freqMhz} MHz cannot be judged under ${this.rules}`);
    if (!this.worst || ratio > this.worst.ratio || (ratio === this.worst.ratio && winsTie(power, this.worst.power))) {
      this.worst = { power, figures: shown, ratio };
    }

    const strictDensity = Math.max(exact.densityMwCm2, shown.densityMwCm2);
    const strictRatio = strictDensity / limitMwCm2;
    this.exactRatio = Math.max(this.exactRatio, limited ? exact.densityMwCm2 / limitMwCm2 : ratio);
    this.exposureGainDbi = Math.min(this.exposureGainDbi, power.parameters.gainDbi + marginDb(ratio));
    this.radiated ||= power.radiated !== undefined;

    this.maxConductedMw = Math.max(this.maxConductedMw, source.conductedMw);
    if (!this.evaluated) this.shareInGroup = Math.max(this.shareInGroup, inGroup);
    if (limited && formulaApplies(freqMhz, use.distanceCm, use.body)) {
      this.formulaRatio = Math.max(this.formulaRatio, strictRatio);
      const sumLimit = rules === 'fcc-occupational' ? densityLimitMwCm2('fcc-general', freqMhz) : limitMwCm2;
      const share = Math.min(inGroup, strictDensity / (sumLimit ?? limitMwCm2));
      this.shareOrRatioInGroup = Math.max(this.shareOrRatioInGroup, share);
    }
    if (!formulaDecides(use, freqMhz) && !this.evaluated) {
      this.due.add(use.assessmentDue ?? evaluationDue(freqMhz, use.distanceCm, use.body));
      this.shareAlone = Math.max(this.shareAlone, alone);
      this.shareOrRatioInGroup = Math.max(this.shareOrRatioInGroup, inGroup);
    }
  }

  /**
   * Returns this point's share of its best exemption, and of the best one that can join a sum. Where an assessment
   * is due no exemption decides, and `shown` is the share of the best one that is listed for information.
   */
  private addToRoutes(source: Source, freqMhz: number): { alone: number; inGroup: number; shown: number } {
    const { use } = this;
    let alone = NONE;
    let inGroup = NONE;
    let informative = NONE;
    for (const worst of this.routes) {
      const { route } = worst;
      const thresholdMw = route.thresholdMw(freqMhz, use.distanceCm, use);
      if (thresholdMw === undefined) {
        worst.everywhere = false;
        continue;
      }
      const valueMw = route.valueMw(source);
      const test = route.test?.(valueMw, freqMhz, use.distanceCm);
      let share = valueMw / thresholdMw;
      const met = test ? test.value <= test.limit : !exceeds(share, 1);
      // Where an exemption's own rounding changes the outcome, the share is taken from the rounded figure.
      if (test && met === exceeds(share, 1)) share = test.value / test.limit;
      worst.met &&= met;
      if (share > worst.share || (share === worst.share && freqMhz < worst.freqMhz)) {
        Object.assign(worst, { share, valueMw, thresholdMw, freqMhz, test });
      }
      informative = Math.min(informative, share);
      if (!worst.decides) continue;
      alone = Math.min(alone, share);
      if (route.combines === 'shares') inGroup = Math.min(inGroup, share);
    }
    return { alone, inGroup, shown: use.assessmentDue ? informative : alone };
  }
}

/** Under a declared tune-up maximum many points have the same ratio. This picks one, whatever their order. */
function winsTie(power: PointPower, held: PointPower): boolean {
  if (power.partial !== held.partial) return held.partial;
  if (power.totalDbm !== held.totalDbm) return power.totalDbm > held.totalDbm;
  if (power.ref.freq_mhz !== held.ref.freq_mhz) return power.ref.freq_mhz < held.ref.freq_mhz;
  return power.ref.mode < held.ref.mode;
}
