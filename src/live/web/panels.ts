import { firstLinesAndCount, presentItems } from '../../common/lists.js';
import { type ExposureCheck, exposureChecks, isDecidedByRatio, marginToLimitDb } from '../../evaluate/checks.js';
import { formatDb, formatRatio } from '../../evaluate/format.js';
import type { Exposure, MonitorSummary, Result, ResultPoint, Standing } from '../../evaluate/result.js';
import { dbToFactor } from '../../exposure/units.js';
import { nearestToPowerLimit, pointMargins } from '../../present/margins.js';
import { describeAverage, describeChains, formatDutyPct } from '../../present/monitor.js';
import { isClearPass, outcomeOfCheck, verdictTone } from '../../present/outcome.js';
import { antennaLines, doubtLines, missingLines, remarkLines } from '../../present/remarks.js';
import { describeMargin, describeRatio, rulesTitle, tightestCheck } from '../../present/verdict.js';
import { describePoint } from '../../profile/plan.js';
import type { StatusTone } from '../headline.js';
import { barFill, element, type PageElement, type Parts } from './protocol.js';

export const MAX_LINES = 50;
const MAX_BARS = 40;
/** The limit is at the right-hand end of the bars until a ratio exceeds it. The scale then grows, up to this ratio. */
const MAX_FULL_SCALE = 4;

function figure(name: string, value: string, unit: string, note: string): PageElement {
  return element(
    'div',
    { class: 'figure' },
    element('p', { class: 'name' }, name),
    element('p', { class: 'value' }, value, element('small', {}, ` ${unit}`)),
    element('p', { class: 'note' }, note),
  );
}

/** The large figure is the margin with the doubts added. Otherwise a cable that loses power would improve it. */
function marginFigure(
  name: string,
  marginDb: number,
  withDoubtsDb: number | null | undefined,
  note: string,
): PageElement {
  if (withDoubtsDb === undefined) return figure(name, formatDb(marginDb), 'dB', note);
  const [value, unit] = withDoubtsDb === null ? ['?', ''] : [formatDb(withDoubtsDb), 'dB'];
  return figure(`${name}, with doubts`, value, unit, `${formatDb(marginDb)} dB as measured; ${note}`);
}

function exposureFigure({ exposure, monitor }: Standing): PageElement | undefined {
  const check = tightestCheck(exposure);
  if (!check || check.basis === 'none') return undefined;
  const { name, margin_db, margin_with_doubts_db } = check;
  if (!isDecidedByRatio(check))
    return marginFigure('Exemption margin', marginToLimitDb(check), margin_with_doubts_db, name);
  const note = `${describeRatio(check)}, ${monitor ? 'at the highest average' : name}`;
  return marginFigure('Exposure margin', margin_db, margin_with_doubts_db, note);
}

function powerFigure({ monitor }: Standing, points: readonly ResultPoint[]): PageElement | undefined {
  const point = nearestToPowerLimit(points);
  if (point?.margin_db == null) return undefined;
  const note = monitor ? `at the peak, ${formatDb(point.total_dbm)} dBm` : describePoint(point);
  return marginFigure('Power margin', point.margin_db, pointMargins(point)[0].marginWithDoubtsDb, note);
}

function monitorFigures(monitor: MonitorSummary): PageElement[] {
  const { present_dbm, present_chains_dbm, averages, in_gap, observed_duty_pct, declared_duty_pct } = monitor;
  return presentItems([
    in_gap || present_dbm === null
      ? figure('Present power', '-', '', 'no readings are arriving')
      : figure('Present power', formatDb(present_dbm), 'dBm', describeChains(present_chains_dbm)),
    ...averages.map((each) => figure('Time average', formatDb(each.average_dbm), 'dBm', describeAverage(each))),
    observed_duty_pct !== null &&
      figure('Observed duty cycle', formatDutyPct(observed_duty_pct), '%', `${declared_duty_pct} % declared`),
  ]);
}

/** The large figures beside the verdict. */
export function figures(soFar: Standing, points: readonly ResultPoint[]): PageElement[] {
  const { monitor } = soFar;
  return presentItems([...(monitor ? monitorFigures(monitor) : []), exposureFigure(soFar), powerFigure(soFar, points)]);
}

/** The length of a check's bar. Where an exemption decides, it is the fraction of the exemption's threshold. */
function barRatio(check: ExposureCheck): number {
  if (isDecidedByRatio(check)) return check.ratio;
  return check.basis === 'none' ? 1 : dbToFactor(-marginToLimitDb(check));
}

function worstFirst(a: ExposureCheck, b: ExposureCheck): number {
  return outcomeOfCheck(b, true).severity - outcomeOfCheck(a, true).severity || barRatio(b) - barRatio(a);
}

function exposureBar(check: ExposureCheck, fullScale: number, hasRunPassed: boolean): PageElement {
  const outcome = outcomeOfCheck(check, true);
  const note = presentItems([!isClearPass(outcome) && outcome.brief, describeMargin(check), check.partial && 'so far']);
  const value = isDecidedByRatio(check) ? formatRatio(check.ratio) : check.basis === 'none' ? '' : 'exempt';
  return element(
    'div',
    // A bar is green only once the whole run has passed.
    { class: 'bar', 'data-tone': outcome.tone === 'pass' && !hasRunPassed ? 'open' : outcome.tone },
    element('span', { class: 'name' }, check.name),
    element('span', { class: 'note' }, note.join(' · ')),
    element('strong', {}, value),
    element('div', { class: 'track' }, barFill(barRatio(check) / fullScale), barFill(1 / fullScale, 'limit')),
  );
}

/** A bar for each check, grouped by the rules. The worst come first, because not all fit in the panel. */
export function exposureBars(exposure: readonly Exposure[], hasRunPassed: boolean): PageElement[] {
  return exposure
    .map((each) => ({ title: rulesTitle(each), checks: exposureChecks(each).sort(worstFirst) }))
    .sort(({ checks: [a] }, { checks: [b] }) => (a && b ? worstFirst(a, b) : 0))
    .flatMap(({ title, checks }) => {
      const shown = checks.slice(0, MAX_BARS);
      const fullScale = Math.min(MAX_FULL_SCALE, Math.max(1, ...shown.map(barRatio)));
      const more = checks.length > MAX_BARS ? `and ${checks.length - MAX_BARS} that are lower` : '';
      return [
        element('h3', {}, title),
        ...shown.map((check) => exposureBar(check, fullScale, hasRunPassed)),
        element('p', { class: 'note' }, checks.length === 0 ? 'No reading yet.' : more),
      ];
    });
}

/** `count` goes beside the title, where `lines` merges or omits entries. An empty list is left out. */
export function textList(
  title: string,
  tone: StatusTone,
  lines: readonly string[],
  count: number = lines.length,
): PageElement[] {
  if (count === 0) return [];
  const heading = element('h2', {}, title, element('small', {}, String(count)));
  const items = firstLinesAndCount(lines, MAX_LINES).map((line) => element('li', {}, line));
  return [element('section', { class: 'list', 'data-tone': tone }, heading, element('ul', {}, ...items))];
}

/** The heading is shown even without doubts, so that the user sees that there are none. */
export function doubtList(doubts: Parameters<typeof doubtLines>[0], isFinal: boolean): PageElement[] {
  if (doubts.length > 0) return textList('Doubts', 'warn', doubtLines(doubts));
  return [element('h2', { class: 'note' }, isFinal ? 'No doubts' : 'No doubts so far')];
}

export function resultLists(result: Result): Parts {
  const { verdict, reasons, missing, warnings, notes } = result;
  return {
    reasons: [
      ...textList('Reasons', verdictTone(verdict), reasons),
      ...textList('Missing', 'warn', missingLines(missing), missing.length),
    ],
    lists: [
      ...textList('Antenna sets', 'open', antennaLines(result)),
      ...textList('Warnings', 'warn', remarkLines(warnings)),
    ],
    notes: textList('Notes', 'open', remarkLines(notes)),
  };
}
