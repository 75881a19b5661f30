import { sum } from '../../common/lists.js';
import { exceeds } from '../../exposure/units.js';
import { formatRatio, formatSignificant } from '../format.js';
import type { RouteWorst, WorstCase } from './worst-case.js';

export interface ExemptionCheck {
  /** The power as a share of the exemption's threshold; infinite where no exemption applies. */
  share: number;
  exempt: boolean;
  /** The reason, worded to follow "exempt" or to stand in brackets after "no exemption covers it". */
  grounds: string;
}

function describeComparison({ route, test, valueMw, thresholdMw }: RouteWorst): string {
  const against = test
    ? `, which gives ${test.value.toFixed(1)} against ${test.limit.toFixed(1)}`
    : ` against ${formatSignificant(thresholdMw)} mW`;
  return `the ${route.title} of ${route.citation}: ${route.compares} is ${formatSignificant(valueMw)} mW${against}`;
}

export function exemptionAlone({ shareAlone, routes, use }: WorstCase): ExemptionCheck {
  const exempt = !exceeds(shareAlone, 1);
  const [best] = routes.filter(({ everywhere, decides }) => everywhere && decides).sort((a, b) => a.share - b.share);
  let grounds = exempt ? 'at each point by one of the exemptions' : 'none applies at this frequency and distance';
  if (best && best.met === exempt) grounds = `${exempt ? 'by' : 'the nearest is'} ${describeComparison(best)}`;
  if (use.assessmentDue === 'fields') grounds = 'a field strength measured inside λ/2π gives no EIRP';
  else if (use.assessmentDue) grounds = `none covers ${use.assessmentDue}`;
  else if (!exempt && use.conductedUnknown) grounds += '; the exemptions on conducted power need the antenna gain';
  return { share: shareAlone, exempt, grounds };
}

export function exemptionTogether(worstCases: readonly WorstCase[]): ExemptionCheck {
  const needed = worstCases.some((worstCase) => worstCase.due.size > 0);
  const share = sum(worstCases, (worstCase) => (needed ? worstCase.shareOrRatioInGroup : worstCase.shareInGroup));
  const summed = `the shares of the thresholds add up to ${formatRatio(share)}`;
  if (!exceeds(share, 1)) return { share, exempt: true, grounds: `together: ${summed}` };
  // The 1 mW exemption cannot join that sum. Its other form needs radiators 2 cm apart, which a profile does not state.
  const conductedMw = sum(worstCases, (worstCase) => worstCase.maxConductedMw);
  const oneMilliwatt = worstCases[0]?.routes.find(({ route }) => route.combines === 'alone')?.route;
  if (oneMilliwatt && conductedMw < 1 && worstCases.every(({ use, evaluated }) => evaluated || !use.assessmentDue)) {
    const grounds = `by the ${oneMilliwatt.title}: together they send ${formatSignificant(conductedMw)} mW`;
    return { share: conductedMw, exempt: true, grounds };
  }
  const grounds = Number.isFinite(share) ? summed : 'a member has no exemption that can join a sum';
  return { share, exempt: false, grounds };
}
