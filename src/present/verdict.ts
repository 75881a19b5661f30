import { presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import { type ExposureCheck, exposureChecks, isDecidedByRatio, marginToLimitDb } from '../evaluate/checks.js';
import { formatDb, formatRatio, formatRatioWithDoubts, verdictWord } from '../evaluate/format.js';
import type { Exposure, Result, ResultPoint } from '../evaluate/result.js';
import { RULES, type RulesName } from '../exposure/limits.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import { isOnlyOutsideWindow } from './margins.js';

interface VerdictConditions {
  marginal: boolean;
  simulated: boolean;
  monitor?: object | null;
  covers?: MarketAndAntenna | null;
}

/** The labels that qualify a verdict. No view shows the verdict without them. */
export function verdictLabels({ marginal, simulated, monitor, covers }: VerdictConditions): string[] {
  return presentItems([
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

/** Gives the verdict with its labels, such as "PASS (marginal, SIMULATED)". */
export function verdictTitle(result: Result): string {
  return withLabels(verdictWord(result.verdict), verdictLabels(result));
}

export function rulesTitle({ rules, distance_cm, transmitters }: Exposure): string {
  const distancesCm = [...new Set(transmitters.map((each) => each.distance_cm))].sort((a, b) => a - b);
  return `${RULES[rules].title}, at ${distancesCm.join(' and ') || distance_cm} cm`;
}

/** Gives "ratio 0.5000" for a transmitter, and "sum 0.5000" for a group. */
export function describeRatio({ members, ratio }: ExposureCheck): string {
  return `${members.length > 1 ? 'sum' : 'ratio'} ${formatRatio(ratio)}`;
}

/** Gives a check's margin to its limit or its exemption, such as "margin 3.01 dB (1.01 dB with doubts)". */
export function describeMargin(check: ExposureCheck): string {
  const { basis, margin_with_doubts_db: withDoubtsDb } = check;
  if (basis === 'none') return 'no exemption applies';
  const margin = `margin ${formatDb(marginToLimitDb(check))} dB`;
  if (withDoubtsDb === undefined) return margin;
  return `${margin} (${withDoubtsDb === null ? 'no bound' : `${formatDb(withDoubtsDb)} dB`} with doubts)`;
}

/** Gives the figures that decide a check, such as "ratio 0.5000, margin 3.01 dB". */
export function describeCheck(check: ExposureCheck): string {
  if (check.basis === 'none') return describeMargin(check);
  return `${isDecidedByRatio(check) ? describeRatio(check) : 'exempt'}, ${describeMargin(check)}`;
}

/** The check with the smallest margin once its doubts are added. One that no exemption covers comes before any other. */
export function tightestCheck(exposure: readonly Exposure[]): (ExposureCheck & { rules: RulesName }) | undefined {
  const sortedDb = (check: ExposureCheck): number =>
    check.basis === 'none' ? -Number.MAX_VALUE : (check.margin_with_doubts_db ?? marginToLimitDb(check));
  const checks = exposure.flatMap((each) => exposureChecks(each).map((check) => ({ ...check, rules: each.rules })));
  return checks.sort((a, b) => sortedDb(a) - sortedDb(b))[0];
}

/** Describes the tightest check. A ratio is given only where it decides, and always with its value with the doubts added. */
export function describeExposure(exposure: readonly Exposure[]): string | undefined {
  const tightest = tightestCheck(exposure);
  if (!tightest) return undefined;
  if (!isDecidedByRatio(tightest)) {
    const opening = tightest.basis === 'exemption' ? 'by exemption, smallest ' : '';
    return `${opening}${describeMargin(tightest)}: ${tightest.name}, ${tightest.rules}`;
  }
  const doubted = tightest.ratio_with_doubts === undefined ? '' : ` (${formatRatioWithDoubts(tightest)} with doubts)`;
  return `worst ${describeRatio(tightest)}${doubted}: ${tightest.name}, ${tightest.rules}`;
}

function describeFailedPower(failed: readonly ResultPoint[]): string {
  if (failed.length > 0 && failed.every(isOnlyOutsideWindow)) return 'outside the production window';
  return failed.some((point) => point.cap ?? point.not_allowed) ? 'on a power limit' : 'on conducted power';
}

/** The text that follows the verdict. It names a power limit that failed, since the exposure beside it may well pass. */
export function describeVerdictBasis({ verdict, points, exposure, doubts, antennas, antenna }: Result): string {
  const failsOnPower =
    verdict === 'fail' && !exposure.flatMap(exposureChecks).some((check) => check.verdict === 'fail');
  const failed = points.filter((point) => point.verdict === 'fail');
  return presentItems([
    doubts.length > 0 && `with ${plural(doubts.length, 'doubt')}`,
    failsOnPower && describeFailedPower(failed),
    antennas.length > 1 && `worst antenna set ${antenna}`,
    describeExposure(exposure),
  ]).join('; ');
}
