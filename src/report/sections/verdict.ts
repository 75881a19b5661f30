import { distinct, presentItems } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { findHighestRatio, isDecidedByRatio, isWithinLimit } from '../../evaluate/checks.js';
import { formatDb, formatRatio, verdictWord } from '../../evaluate/format.js';
import { RULES } from '../../exposure/limits.js';
import { outcomeOfVerdict } from '../../present/outcome.js';
import { verdictLabels, withLabels } from '../../present/verdict.js';
import { describePoint } from '../../profile/plan.js';
import type { Callout } from '../model.js';
import type { ExhibitData } from './exhibit-data.js';
import { listInWords, outcomeCell, quotedTitle } from './wording.js';

function failureSentence({ result, checks, distancesText }: ExhibitData): string {
  const causes = presentItems([
    checks.some((check) => check.verdict === 'fail') && `an exposure limit is exceeded at ${distancesText}`,
    result.points.some((point) => point.verdict === 'fail' && !point.not_allowed) &&
      'its power exceeds a limit or is outside the declared range',
    result.points.some((point) => point.not_allowed) && 'a channel or an antenna is not permitted',
  ]);
  return `The device does not comply${causes.length > 0 ? `: ${causes.join(', and ')}` : ''}.`;
}

function passSentence({ result, checks, distancesText, antennaSets }: ExhibitData): string {
  const subject = `${result.simulated ? 'With the simulated readings, the' : 'The'} ${result.monitor ? 'monitored point' : 'device'}`;
  const rules = listInWords(result.exposure.map((each) => RULES[each.rules].label));
  const where = `at ${distancesText} (${rules})${antennaSets.length > 1 ? `, with each of its ${antennaSets.length} antenna sets` : ''}`;
  if (checks.every((check) => check.basis === 'exemption'))
    return `${subject} is exempt from routine RF exposure evaluation ${where}.`;
  const exempt = distinct(
    checks.flatMap((check) => (check.basis === 'exemption' && check.members.length === 1 ? check.name : [])),
  );
  return `${subject} complies with the RF exposure limits ${where}${exempt.length > 0 ? `; ${listInWords(exempt)} by exemption` : ''}.`;
}

function verdictSentence(data: ExhibitData): string {
  const { result, checks, distancesText } = data;
  const due = listInWords(distinct(checks.flatMap((check) => check.evaluation_due ?? [])));
  switch (result.verdict) {
    case 'pass':
      return passSentence(data);
    case 'fail':
      return `${failureSentence(data)}${due && ` An evaluation of ${due} is also required.`}`;
    case 'needs-sar':
      return `Compliance is not demonstrated. At ${distancesText} the far-field formula does not apply and no exemption covers the device, so ${due ? `an evaluation of ${due}` : 'a further evaluation'} is required.`;
    case 'incomplete':
      return 'The evaluation is incomplete and does not demonstrate compliance.';
  }
}

/** This is left out where an exemption decides, or where the ratio could be mistaken for the cause of a failure. */
function highestRatioSentence({ result, checks, antennaSets }: ExhibitData): string | undefined {
  const worst = findHighestRatio(result.exposure);
  if (!worst || !checks.every(isDecidedByRatio)) return undefined;
  if (result.verdict !== 'pass' && checks.every(isWithinLimit)) return undefined;
  const where = presentItems([
    worst.name,
    result.exposure.length > 1 && RULES[worst.rules].label,
    antennaSets.length > 1 && `worst antenna set: ${result.antenna}`,
  ]);
  return `The highest ${worst.sum ? 'sum of ratios' : 'ratio'} is ${formatRatio(worst.ratio)}, against a limit of 1 (${where.join('; ')}).`;
}

function exemptionMarginSentence({ result, checks }: ExhibitData): string | undefined {
  const margins = checks.flatMap(({ name, rules, exemption_margin_db: db }) =>
    db === undefined ? [] : { name, rules, db },
  );
  const [smallest] = margins.sort((a, b) => a.db - b.db);
  if (result.verdict !== 'pass' || !smallest) return undefined;
  return `The smallest margin to an exemption threshold is ${formatDb(smallest.db)} dB (${smallest.name}; ${RULES[smallest.rules].label}).`;
}

/** Returns the verdict with its qualifications, for the first page and for the conclusion. */
export function verdictCallout(data: ExhibitData): Callout {
  const { result, simulated } = data;
  const { verdict, marginal, monitor, missing } = result;
  const labels = presentItems([
    result.points.some((point) => point.self_reported) && 'self-reported power',
    // A document for one regulator is complete as it is, so the verdict is not labelled with its market.
    ...verdictLabels({ ...result, simulated, covers: { antenna: result.covers?.antenna } }),
  ]);
  const isInGuardBand = result.doubts.some(({ code, bars_pass }) => code === 'GUARD_BAND' && bars_pass);
  const lines = presentItems([
    verdictSentence(data),
    highestRatioSentence(data),
    exemptionMarginSentence(data),
    isInGuardBand &&
      `A result lies within the guard band of ${formatDb(data.guardBandDb ?? 0)} dB, so conformity cannot be stated.`,
    data.doubts.some((doubt) => doubt.bars_pass) && 'The true power or exposure may be higher than shown.',
    missing.length > 0 && `${plural(missing.length, 'point')} ${missing.length === 1 ? 'is' : 'are'} missing.`,
    verdict !== 'pass' && `The reasons are given in ${quotedTitle('remarks')}.`,
    marginal && `A margin is smaller than the measurement uncertainty of ${result.uncertainty_db} dB.`,
    monitor &&
      `This exhibit is for one point only, and does not evaluate the whole device: ${describePoint(monitor.point)}.`,
    simulated && 'The readings were simulated, so this exhibit must not be filed.',
  ]);
  return {
    tone: verdict === 'pass' && labels.length > 0 ? 'caution' : outcomeCell(outcomeOfVerdict(verdict)).tone,
    title: withLabels(verdictWord(verdict), labels),
    lines,
  };
}
