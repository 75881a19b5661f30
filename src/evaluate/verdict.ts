import { distinct, sum } from '../common/lists.js';
import { MOBILE_DISTANCE_CM } from '../exposure/density.js';
import { exceeds, marginDb } from '../exposure/units.js';
import { marginDbOf } from './checks.js';
import type { ExposureContext } from './exposure/context.js';
import { leastCommonDistanceCm } from './exposure/distances.js';
import { exemptionAlone, exemptionTogether } from './exposure/exemption-check.js';
import type { WorstCase } from './exposure/worst-case.js';
import { formatRatio } from './format.js';
import {
  type Exposure,
  type Judgement,
  type PointExposure,
  type PointVerdict,
  VERDICTS,
  type Verdict,
} from './result.js';

/** Every verdict is made here, from the whole run down to one transmitter. docs/verdicts.md has them as a table. */

export function worstVerdict(verdicts: readonly Verdict[]): Verdict {
  return VERDICTS.find((verdict) => verdicts.includes(verdict)) ?? 'pass';
}

export function verdictOfRun(aPointIsOver: boolean, doubtsBarPass: boolean, exposure: readonly Exposure[]): Verdict {
  return worstVerdict([verdictOfPower(aPointIsOver, doubtsBarPass), ...exposure.map(({ verdict }) => verdict)]);
}

/** The verdict against the conducted limit, the tune-up maximum, the cap and the production window. */
export function verdictOfPower(overAsRead: boolean, overWithDoubts: boolean): PointVerdict {
  return overAsRead ? 'fail' : overWithDoubts ? 'incomplete' : 'pass';
}

export function verdictUnderRules(checks: readonly Judgement[], { incomplete }: ExposureContext): Verdict {
  return worstVerdict([...checks.map(({ verdict }) => verdict), incomplete ? 'incomplete' : 'pass']);
}

/** The exposure of one point. Each of the `cases` holds that point alone, under one set of rules. */
export function judgeAlone(cases: readonly WorstCase[]): PointExposure {
  const shareOf = (alone: WorstCase): number => Math.max(alone.formulaRatio, alone.shareAlone);
  const failing = cases.filter((alone) => exceeds(alone.formulaRatio, 1));
  const worst = (failing.length > 0 ? failing : cases).reduce((a, b) => (shareOf(b) > shareOf(a) ? b : a));
  const share = shareOf(worst);
  return {
    verdict: failing.length > 0 ? 'fail' : exceeds(share, 1) ? 'needs-sar' : 'pass',
    margin_db: Number.isFinite(share) ? marginDb(share) : null,
    rules: worst.rules,
  };
}

/** Judges one transmitter or a group. `members` are those of the `names` that have figures so far. */
export function judgeExposure(
  members: readonly WorstCase[],
  names: readonly string[],
  context: ExposureContext,
): Judgement {
  const judgement = judgeTwice(members, context);
  if (!names.some(context.lacks)) return judgement;
  if (judgement.verdict !== 'pass') return { ...judgement, partial: true };
  const reason = `points are missing; so far ${judgement.reason}`;
  return { ...judgement, verdict: 'incomplete', reason, partial: true };
}

/** Judges as read, and again with the doubts added. Only what passes both ways is a pass. */
function judgeTwice(members: readonly WorstCase[], context: ExposureContext): Judgement {
  const asRead = judge(members, context);
  const { tally } = context;
  const raised = judge(
    members.map(({ rules, name }) => tally.withDoubts.of(rules, name)),
    context,
  );
  const unbounded = members.some(({ name }) => tally.unbounded.has(name));
  const judgement = { ...asRead };
  if (unbounded || exceeds(raised.ratio / asRead.ratio, 1)) {
    judgement.ratio_with_doubts = unbounded ? null : raised.ratio;
    judgement.margin_with_doubts_db = unbounded ? null : marginDbOf(raised);
  }
  if (asRead.verdict !== 'pass' || (raised.verdict === 'pass' && !unbounded)) return judgement;
  const reason = `as read ${asRead.reason}; but ${unbounded ? 'a doubt about it has no upper bound' : `with the doubts added ${raised.reason}`}`;
  return { ...judgement, verdict: 'incomplete', reason, in_doubt: true };
}

/** Judges by the MPE formula where it applies, and elsewhere by an exemption. A group with one member is that member. */
function judge(members: readonly WorstCase[], { profile, uncertaintyDb }: ExposureContext): Judgement {
  const measured = members.every((each) => each.evaluated?.ratio === each.ratio);
  const noun = members.length > 1 ? 'the sum of ratios' : measured ? 'the evaluated ratio' : 'the ratio';
  const ratio = sum(members, (each) => each.ratio);
  const formulaRatio = sum(members, (each) => each.formulaRatio);
  const due = distinct(members.flatMap((each) => [...each.due])).sort();
  const figures = {
    ratio,
    margin_db: marginDb(ratio),
    min_distance_cm: leastCommonDistanceCm(members),
    ...(profile.arithmetic && {
      exact_ratio: sum(members, (each) => (each.evaluated ? each.ratio : each.exactRatio)),
    }),
  };
  const basis = measured ? 'evaluation' : 'formula';
  const flagged = (share: number): { marginal?: true } =>
    marginDb(share) < (uncertaintyDb ?? -1) ? { marginal: true } : {};

  if (exceeds(formulaRatio, 1)) {
    const part = due.length > 0 ? ' without the points that are too near for the formula' : '';
    const exactly = exceeds(ratio, 1) ? '' : ' with exact arithmetic';
    const reason = `${noun} is ${formatRatio(formulaRatio)}${exactly}${part}, over 1`;
    return { verdict: 'fail', basis, reason, ...figures };
  }
  if (due.length === 0) {
    const reason = `${noun} is ${formatRatio(ratio)}, not over 1`;
    return { verdict: 'pass', basis, reason, ...figures, ...flagged(formulaRatio) };
  }
  const why = `the far-field formula does not apply ${describePlace(members)}`;
  const exemption = members.length === 1 ? exemptionAlone(members[0] as WorstCase) : exemptionTogether(members);
  if (exemption.exempt) {
    const reason = `${why}; exempt ${exemption.grounds}`;
    const share = Math.max(exemption.share, formulaRatio);
    const exemption_margin_db = marginDb(share);
    return { verdict: 'pass', basis: 'exemption', reason, ...figures, exemption_margin_db, ...flagged(share) };
  }
  const reason = `${why}, and no exemption covers it (${exemption.grounds}); an evaluation of ${due.join(' and ')} is due`;
  return { verdict: 'needs-sar', basis: 'none', reason, ...figures, evaluation_due: due };
}

function describePlace(members: readonly WorstCase[]): string {
  const near = members.filter((each) => each.due.size > 0);
  if (near[0]?.use.body === 'implant') return 'to an implant';
  if (near.some((each) => each.use.assessmentDue === 'fields')) return 'to a field strength measured in the near field';
  const noLimitMhz = near.find((each) => each.noLimitMhz)?.noLimitMhz;
  if (noLimitMhz) return `at ${noLimitMhz} MHz (these rules have no density limit there)`;
  const place = near.some((each) => each.due.has('fields'))
    ? 'inside the reactive near field, λ/2π'
    : `under ${MOBILE_DISTANCE_CM} cm`;
  return `at ${distinct(near.map((each) => each.use.distanceCm)).join(' and ')} cm (${place})`;
}
