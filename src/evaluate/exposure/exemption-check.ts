import { sum } from '../../common/lists.js';
import { exceeds } from '../../exposure/units.js';
import { formatRatio, formatSignificant } from '../format.js';
import type { ExemptionWorstCase, WorstCase } from './worst-case.js';

interface ExemptionCheck {
  /** The power divided by the exemption's threshold. It is infinite where no exemption applies. */
  ratio: number;
  isExempt: boolean;
  /** The reason, worded to follow "exempt", or to go in brackets after "no exemption covers it". */
  grounds: string;
}

function describeComparison({ route, closest: { test, valueMw, thresholdMw } }: ExemptionWorstCase): string {
  const against = test
    ? `, which gives ${test.value.toFixed(1)} against ${test.limit.toFixed(1)}`
    : ` against ${formatSignificant(thresholdMw)} mW`;
  return `the ${route.title} of ${route.citation}: ${route.compares} is ${formatSignificant(valueMw)} mW${against}`;
}

export function standaloneExemption({ exemptionRatio, exemptions, conditions: use }: WorstCase): ExemptionCheck {
  const isExempt = !exceeds(exemptionRatio, 1);
  const [best] = exemptions
    .filter(({ coversAllPoints, decides }) => coversAllPoints && decides)
    .sort((a, b) => a.closest.ratio - b.closest.ratio);
  let grounds = isExempt ? 'at each point by one of the exemptions' : 'none applies at this frequency and distance';
  if (best?.isMet === isExempt) grounds = `${isExempt ? 'by' : 'the nearest is'} ${describeComparison(best)}`;
  if (use.requiredAssessment === 'fields') grounds = 'a field strength measured inside λ/2π gives no EIRP';
  else if (use.requiredAssessment) grounds = `none covers ${use.requiredAssessment}`;
  else if (!isExempt && use.conductedUnknown) grounds += '; the exemptions on conducted power need the antenna gain';
  return { ratio: exemptionRatio, isExempt, grounds };
}

export function groupExemption(members: readonly WorstCase[]): ExemptionCheck {
  const needsExemption = members.some((each) => each.requiredEvaluations.size > 0);
  const ratio = sum(members, (each) => (needsExemption ? each.groupMixedRatio : each.groupExemptionRatio));
  const summed = `the ratios to the exemption thresholds add up to ${formatRatio(ratio)}`;
  if (!exceeds(ratio, 1)) return { ratio, isExempt: true, grounds: `together: ${summed}` };
  // The 1 mW exemption cannot be part of that sum. Its other form needs antennas 2 cm apart, which no profile states.
  const conductedMw = sum(members, (each) => each.maxConductedMw);
  const oneMilliwatt = members[0]?.exemptions.find(({ route }) => route.combines === 'alone')?.route;
  if (
    oneMilliwatt &&
    conductedMw < 1 &&
    members.every(({ conditions: use, evaluated }) => evaluated || !use.requiredAssessment)
  ) {
    const grounds = `by the ${oneMilliwatt.title}: together they transmit ${formatSignificant(conductedMw)} mW`;
    return { ratio: conductedMw, isExempt: true, grounds };
  }
  const grounds = Number.isFinite(ratio) ? summed : 'a member has no exemption that can be part of a sum';
  return { ratio, isExempt: false, grounds };
}
