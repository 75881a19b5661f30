import { applicable } from '../common/lists.js';
import { plural } from '../common/text.js';
import { type Check, checksOf, isByRatio, marginDbOf } from '../evaluate/checks.js';
import { formatDb, formatRatio, formatRatioWithDoubts, verdictWord } from '../evaluate/format.js';
import type { Exposure, Result, ResultPoint } from '../evaluate/result.js';
import { RULES, type RulesName } from '../exposure/limits.js';
import type { CaseChoice } from '../profile/cases.js';
import { isOnlyOutsideWindow } from './findings.js';

interface Qualified {
  marginal: boolean;
  simulated: boolean;
  monitor?: object | null;
  covers?: CaseChoice | null;
}

/** What limits the meaning of a verdict. No view shows the verdict without these. */
export function verdictLabels({ marginal, simulated, monitor, covers }: Qualified): string[] {
  return applicable([
    marginal && 'marginal',
    Boolean(monitor) && 'this point only',
    covers?.market && `${covers.market.toUpperCase()} only`,
    covers?.antenna !== undefined && `antenna set ${covers.antenna} only`,
    simulated && 'SIMULATED',
  ]);
}

export function withLabels(words: string, labels: readonly string[]): string {
  return labels.length > 0 ? `${words} (${labels.join(', ')})` : words;
}

/** "PASS (marginal, SIMULATED)" */
export function verdictTitle(result: Result): string {
  return withLabels(verdictWord(result.verdict), verdictLabels(result));
}

export function rulesTitle({ rules, distance_cm, transmitters }: Exposure): string {
  const distancesCm = [...new Set(transmitters.map((each) => each.distance_cm))].sort((a, b) => a - b);
  return `${RULES[rules].title}, at ${distancesCm.join(' and ') || distance_cm} cm`;
}

export function describeWorst({ sum, ratio }: { sum: boolean; ratio: number }): string {
  return `${sum ? 'sum' : 'ratio'} ${formatRatio(ratio)}`;
}

/** The figure that decides a check: "ratio 0.5000, margin 3.01 dB", or the margin to its exemption. */
export function describeCheck(check: Check, withFigure: boolean = true): string {
  const { basis, members, ratio, margin_with_doubts_db: withDoubtsDb } = check;
  if (basis === 'none') return 'no exemption applies';
  const doubted =
    withDoubtsDb === undefined
      ? ''
      : ` (${withDoubtsDb === null ? 'no bound' : `${formatDb(withDoubtsDb)} dB`} with doubts)`;
  const margin = `margin ${formatDb(marginDbOf(check))} dB${doubted}`;
  if (!withFigure) return margin;
  return `${isByRatio(check) ? describeWorst({ ratio, sum: members.length > 1 }) : 'exempt'}, ${margin}`;
}

/** The check with the least margin once its doubts are added. One that no exemption covers comes before any other. */
export function tightestCheck(exposure: readonly Exposure[]): (Check & { rules: RulesName }) | undefined {
  const marginOf = (check: Check): number =>
    check.basis === 'none' ? -Number.MAX_VALUE : (check.margin_with_doubts_db ?? marginDbOf(check));
  const checks = exposure.flatMap((each) => checksOf(each).map((check) => ({ ...check, rules: each.rules })));
  return checks.sort((a, b) => marginOf(a) - marginOf(b))[0];
}

/** A ratio is given only where the formula decides, and never without the worst that the doubts can make of it. */
export function describeExposure(exposure: readonly Exposure[]): string | undefined {
  const tightest = tightestCheck(exposure);
  if (!tightest) return undefined;
  if (!isByRatio(tightest)) {
    const opening = tightest.basis === 'exemption' ? 'by exemption, least ' : '';
    return `${opening}${describeCheck(tightest, false)}: ${tightest.name}, ${tightest.rules}`;
  }
  const doubted = tightest.ratio_with_doubts === undefined ? '' : ` (${formatRatioWithDoubts(tightest)} with doubts)`;
  const figure = describeWorst({ ...tightest, sum: tightest.members.length > 1 });
  return `worst ${figure}${doubted}: ${tightest.name}, ${tightest.rules}`;
}

function describeFailedPower(failed: readonly ResultPoint[]): string {
  if (failed.length > 0 && failed.every(isOnlyOutsideWindow)) return 'outside the production window';
  return failed.some((point) => point.cap ?? point.not_allowed) ? 'on a limit on power' : 'on conducted power';
}

/** What follows the verdict on its line. It says so where a limit on power decided, and not the exposure beside it. */
export function describeGrounds({ verdict, points, exposure, doubts, antennas, antenna }: Result): string {
  const failsOnPower = verdict === 'fail' && !exposure.flatMap(checksOf).some((check) => check.verdict === 'fail');
  const failed = points.filter((point) => point.verdict === 'fail');
  return applicable([
    doubts.length > 0 && `with ${plural(doubts.length, 'doubt')}`,
    failsOnPower && describeFailedPower(failed),
    antennas.length > 1 && `worst antenna set ${antenna}`,
    describeExposure(exposure),
  ]).join('; ');
}
