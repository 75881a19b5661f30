import { applicable, shortened } from '../../common/lists.js';
import { type Check, checksOf, isByRatio, marginDbOf } from '../../evaluate/checks.js';
import { formatDb, formatRatio } from '../../evaluate/format.js';
import type { Exposure, MonitorSummary, Result, ResultPoint, Standing } from '../../evaluate/result.js';
import type { Trace, TraceEvent } from '../../events/events.js';
import { dbToFactor } from '../../exposure/units.js';
import type { Finding } from '../../present/findings.js';
import { describeAverage, describeChains, formatDutyPct } from '../../present/monitor.js';
import { isPass, outcomeOfCheck, toneOf } from '../../present/outcome.js';
import { WORST_POINT_TITLES, worstPointCells } from '../../present/point-rows.js';
import { antennaLines, doubtLines, messagesOf, missingLines } from '../../present/remarks.js';
import { describeCheck, describeWorst, rulesTitle, tightestCheck } from '../../present/verdict.js';
import { describePoint } from '../../profile/plan.js';
import type { AnalyserTrace, AnalyserView, Bar, BarGroup, Figure, TextList, Tone, WorstRow } from './protocol.js';

const MOST_BARS = 40;
export const MOST_LINES = 50;

/** A bar is green only once the whole run has passed. Where an exemption decides, it shows the share of the threshold. */
function barOf(check: Check, passed: boolean): Bar & { severity: number } {
  const outcome = outcomeOfCheck(check, true);
  const { name, basis, ratio, partial } = check;
  const note = applicable([!isPass(outcome) && outcome.brief, describeCheck(check, false), partial && 'so far']);
  return {
    name,
    ratio: isByRatio(check) ? ratio : basis === 'none' ? 1 : dbToFactor(-marginDbOf(check)),
    figure: isByRatio(check) ? formatRatio(ratio) : basis === 'none' ? '' : 'exempt',
    note: note.join(' · '),
    tone: outcome.tone === 'pass' && !passed ? 'open' : outcome.tone,
    severity: outcome.severity,
  };
}

/** The worst first, since not all fit the panel. */
export function barsOf(exposure: readonly Exposure[], passed: boolean): BarGroup[] {
  type Ranked = ReturnType<typeof barOf>;
  const worstFirst = (a: Ranked, b: Ranked): number => b.severity - a.severity || b.ratio - a.ratio;
  return exposure
    .map((each) => {
      const bars = checksOf(each).map((check) => barOf(check, passed));
      const note = bars.length > MOST_BARS ? `and ${bars.length - MOST_BARS} that are lower` : '';
      return { title: rulesTitle(each), bars: bars.sort(worstFirst).slice(0, MOST_BARS), note };
    })
    .sort(({ bars: [a] }, { bars: [b] }) => (a && b ? worstFirst(a, b) : 0));
}

/** Only trouble colours a row. */
export function rowToneOf({ outcome }: Finding): Tone {
  return outcome.tone === 'pass' ? 'open' : outcome.tone;
}

export function worstRows(worst: readonly Finding[]): WorstRow[] {
  const rows = worst.slice(0, MOST_LINES).map((each) => ({ cells: worstPointCells(each), tone: rowToneOf(each) }));
  return [{ cells: WORST_POINT_TITLES, tone: 'open' }, ...rows];
}

export function analyserOf({ point, chain, meter, spectrum, envelope }: TraceEvent): AnalyserView {
  const drawn = ({ from, to, levels_dbm, settings }: Trace): AnalyserTrace => ({
    from,
    to,
    levelsDbm: levels_dbm,
    settings: Object.entries(settings)
      .map((setting) => setting.join(' '))
      .join(' · '),
  });
  const caption = `${describePoint(point)}, chain ${chain}, at the input of ${meter}`;
  return { caption, spectrum: drawn(spectrum), envelope: envelope && drawn(envelope) };
}

/** This list is shown even when it is empty, so that the user sees that there are none. */
export function doubtList(doubts: Parameters<typeof doubtLines>[0], final: boolean): TextList[] {
  if (doubts.length > 0) return listOf('Doubts', 'warn', doubtLines(doubts));
  return [{ title: final ? 'No doubts' : 'No doubts so far', tone: 'lost', count: 0, lines: [] }];
}

/** The large figure is the margin with the doubts added. Otherwise a cable that loses power would improve it. */
function marginFigure(name: string, asReadDb: number, withDoubtsDb: number | null | undefined, note: string): Figure {
  if (withDoubtsDb === undefined) return { name, value: formatDb(asReadDb), unit: 'dB', note };
  const doubted = { name: `${name}, with doubts`, note: `${formatDb(asReadDb)} dB as read; ${note}` };
  return {
    ...doubted,
    ...(withDoubtsDb === null ? { value: '?', unit: '' } : { value: formatDb(withDoubtsDb), unit: 'dB' }),
  };
}

function exposureFigure({ exposure, monitor }: Standing): Figure | undefined {
  const check = tightestCheck(exposure);
  if (!check || check.basis === 'none') return undefined;
  const { name, members, ratio, margin_with_doubts_db } = check;
  if (!isByRatio(check)) return marginFigure('Exemption margin', marginDbOf(check), margin_with_doubts_db, name);
  const note = `${describeWorst({ ratio, sum: members.length > 1 })}, ${monitor ? 'at the highest average' : name}`;
  return marginFigure('Exposure margin', check.margin_db, margin_with_doubts_db, note);
}

function monitorFigures(monitor: MonitorSummary): Figure[] {
  const { present_dbm, present_chains_dbm, averages, in_gap, observed_duty_pct, declared_duty_pct } = monitor;
  const present =
    in_gap || present_dbm === null
      ? { value: '-', unit: '', note: 'no readings are arriving' }
      : { value: formatDb(present_dbm), unit: 'dBm', note: describeChains(present_chains_dbm) };
  return applicable([
    { name: 'Present power', ...present },
    ...averages.map((each) => ({
      name: 'Time average',
      value: formatDb(each.average_dbm),
      unit: 'dBm',
      note: describeAverage(each),
    })),
    observed_duty_pct !== null && {
      name: 'Observed duty cycle',
      value: formatDutyPct(observed_duty_pct),
      unit: '%',
      note: `${declared_duty_pct} % declared`,
    },
  ]);
}

/** A point's margin with doubts is the least of all its margins, so it counts here only where power is the nearest. */
export function powerMarginWithDoubtsDb(point: ResultPoint): number | null | undefined {
  const isNearest = (point.margin_db ?? Number.MAX_VALUE) <= (point.exposure?.margin_db ?? Number.MAX_VALUE);
  return isNearest ? point.margin_with_doubts_db : undefined;
}

export function figuresOf(standing: Standing, tightest: ResultPoint | undefined): Figure[] {
  const { monitor } = standing;
  const figures = applicable([...(monitor ? monitorFigures(monitor) : []), exposureFigure(standing)]);
  if (tightest?.margin_db == null) return figures;
  const note = monitor ? `at the peak, ${formatDb(tightest.total_dbm)} dBm` : describePoint(tightest);
  return [...figures, marginFigure('Power margin', tightest.margin_db, powerMarginWithDoubtsDb(tightest), note)];
}

/** `count` is how many there are, where `lines` holds only some. */
export function listOf(title: string, tone: Tone, lines: readonly string[], count: number = lines.length): TextList[] {
  return count === 0 ? [] : [{ title, tone, count, lines: shortened(lines, MOST_LINES, count) }];
}

export function resultLists(result: Result): TextList[] {
  const { verdict, reasons, missing, warnings, notes } = result;
  return [
    ...listOf('Reasons', toneOf(verdict), reasons),
    ...listOf('Missing', 'warn', missingLines(missing)).map((list) => ({ ...list, count: missing.length })),
    ...listOf('Antenna sets', 'open', antennaLines(result)),
    ...listOf('Warnings', 'warn', messagesOf(warnings)),
    ...listOf('Notes', 'open', messagesOf(notes)),
  ];
}
