import { distinct, sum } from '../common/lists.js';
import { MOBILE_DISTANCE_CM } from '../exposure/density.js';
import type { RulesName } from '../exposure/limits.js';
import { exceeds, marginDb } from '../exposure/units.js';
import type { Profile } from '../profile/profile-schema.js';
import { marginToLimitDb } from './checks.js';
import { minCommonDistanceCm } from './exposure/distances.js';
import { groupExemption, standaloneExemption } from './exposure/exemption-check.js';
import type { PointRatios, WorstCase } from './exposure/worst-case.js';
import { formatRatio } from './format.js';
import { type Judgement, type PointExposure, type PointVerdict, VERDICTS, type Verdict } from './result.js';
import type { Tally } from './tally.js';

// This file holds the rules for verdicts. docs/verdicts.md has them as a table.

/** The state of a run under one set of exposure rules. */
export interface ExposureContext {
  rules: RulesName;
  profile: Profile;
  groups: readonly string[][];
  tally: Tally;
  uncertaintyDb: number | undefined;
  /** The lowest frequency of any point, which has the largest near field. */
  lowestMhz: number;
  /** The run cannot pass, whatever its figures are. */
  isIncomplete: boolean;
  /** The transmitters that lack a point, or an evaluated ratio under these rules. */
  incompleteTransmitters: ReadonlySet<string>;
}

export function worstVerdict(verdicts: readonly Verdict[]): Verdict {
  return VERDICTS.find((verdict) => verdicts.includes(verdict)) ?? 'pass';
}

/** The verdict against the conducted limit, the tune-up maximum, the cap and the production window. */
export function powerVerdict(failsAsRead: boolean, failsWithDoubts: boolean): PointVerdict {
  return failsAsRead ? 'fail' : failsWithDoubts ? 'incomplete' : 'pass';
}

/** Judges the exposure from one point alone, given its ratios under each set of rules. */
export function judgePointExposure(cases: readonly PointRatios[]): PointExposure {
  const decidingRatio = (each: PointRatios): number => Math.max(each.formulaRatio, each.exemptionRatio);
  const failing = cases.filter((each) => exceeds(each.formulaRatio, 1));
  const worst = (failing.length > 0 ? failing : cases).reduce((a, b) => (decidingRatio(b) > decidingRatio(a) ? b : a));
  const ratio = decidingRatio(worst);
  return {
    verdict: failing.length > 0 ? 'fail' : exceeds(ratio, 1) ? 'needs-sar' : 'pass',
    margin_db: Number.isFinite(ratio) ? marginDb(ratio) : null,
    rules: worst.rules,
  };
}

/** Judges one transmitter or a group. `members` are those of the `names` that have figures so far. */
export function judgeExposure(
  members: readonly WorstCase[],
  names: readonly string[],
  context: ExposureContext,
): Judgement {
  const judgement = judgeWithAndWithoutDoubts(members, context);
  if (!names.some((name) => context.incompleteTransmitters.has(name))) return judgement;
  if (judgement.verdict !== 'pass') return { ...judgement, partial: true };
  const reason = `points are missing; so far ${judgement.reason}`;
  return { ...judgement, verdict: 'incomplete', reason, partial: true };
}

/** A pass must hold both as read and with the doubts added. */
function judgeWithAndWithoutDoubts(members: readonly WorstCase[], context: ExposureContext): Judgement {
  const { tally } = context;
  const judgement = judgeFigures(members, context);
  const withDoubts = judgeFigures(
    members.map(({ rules, name }) => tally.withDoubts.find(rules, name)),
    context,
  );
  const isUnbounded = members.some(({ name }) => tally.doubts.unboundedTransmitters.has(name));
  if (isUnbounded || exceeds(withDoubts.ratio / judgement.ratio, 1)) {
    judgement.ratio_with_doubts = isUnbounded ? null : withDoubts.ratio;
    judgement.margin_with_doubts_db = isUnbounded ? null : marginToLimitDb(withDoubts);
  }
  if (judgement.verdict !== 'pass' || (withDoubts.verdict === 'pass' && !isUnbounded)) return judgement;
  const doubt = isUnbounded ? 'a doubt about it has no upper bound' : `with the doubts added, ${withDoubts.reason}`;
  return {
    ...judgement,
    verdict: 'incomplete',
    reason: `as measured, ${judgement.reason}; but ${doubt}`,
    in_doubt: true,
  };
}

/** Judges by the MPE formula where it applies, and elsewhere by an exemption. */
function judgeFigures(members: readonly WorstCase[], { profile, uncertaintyDb }: ExposureContext): Judgement {
  const isEvaluated = members.every((each) => each.evaluated?.ratio === each.ratio);
  const subject = members.length > 1 ? 'the sum of ratios' : isEvaluated ? 'the evaluated ratio' : 'the ratio';
  const ratio = sum(members, (each) => each.ratio);
  const formulaRatio = sum(members, (each) => each.formulaRatio);
  const required = distinct(members.flatMap((each) => [...each.requiredEvaluations])).sort();
  const figures = {
    ratio,
    margin_db: marginDb(ratio),
    min_distance_cm: minCommonDistanceCm(members),
    ...(profile.arithmetic && {
      exact_ratio: sum(members, (each) => (each.evaluated ? each.ratio : each.exactRatio)),
    }),
  };
  const basis = isEvaluated ? 'evaluation' : 'formula';
  const marginalFlag = (decidingRatio: number): { marginal?: true } =>
    marginDb(decidingRatio) < (uncertaintyDb ?? -1) ? { marginal: true } : {};

  if (exceeds(formulaRatio, 1)) {
    const excluded = required.length > 0 ? ' without the points that are too near for the formula' : '';
    const exactly = exceeds(ratio, 1) ? '' : ' with exact arithmetic';
    const reason = `${subject} is ${formatRatio(formulaRatio)}${exactly}${excluded}, over 1`;
    return { verdict: 'fail', basis, reason, ...figures };
  }
  if (required.length === 0) {
    const reason = `${subject} is ${formatRatio(ratio)}, not over 1`;
    return { verdict: 'pass', basis, reason, ...figures, ...marginalFlag(formulaRatio) };
  }
  const notApplicable = `the far-field formula does not apply ${describeWhereFormulaFails(members)}`;
  const exemption = members.length === 1 ? standaloneExemption(members[0] as WorstCase) : groupExemption(members);
  if (exemption.isExempt) {
    const reason = `${notApplicable}; exempt ${exemption.grounds}`;
    const decidingRatio = Math.max(exemption.ratio, formulaRatio);
    const exemption_margin_db = marginDb(decidingRatio);
    return {
      verdict: 'pass',
      basis: 'exemption',
      reason,
      ...figures,
      exemption_margin_db,
      ...marginalFlag(decidingRatio),
    };
  }
  const reason = `${notApplicable}, and no exemption covers it (${exemption.grounds}); an evaluation of ${required.join(' and ')} is required`;
  return { verdict: 'needs-sar', basis: 'none', reason, ...figures, evaluation_due: required };
}

function describeWhereFormulaFails(members: readonly WorstCase[]): string {
  const near = members.filter((each) => each.requiredEvaluations.size > 0);
  if (near[0]?.conditions.body === 'implant') return 'to an implant';
  if (near.some((each) => each.conditions.requiredAssessment === 'fields'))
    return 'to a field strength measured in the near field';
  const noLimitMhz = near.find((each) => each.noLimitMhz)?.noLimitMhz;
  if (noLimitMhz) return `at ${noLimitMhz} MHz (these rules have no density limit there)`;
  const range = near.some((each) => each.requiredEvaluations.has('fields'))
    ? 'inside the reactive near field, λ/2π'
    : `under ${MOBILE_DISTANCE_CM} cm`;
  return `at ${distinct(near.map((each) => each.conditions.distanceCm)).join(' and ')} cm (${range})`;
}
