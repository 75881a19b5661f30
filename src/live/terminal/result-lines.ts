import { formatTable } from '../../common/columns.js';
import { firstLinesAndCount } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { Result } from '../../evaluate/result.js';
import { worstMarginByTransmitter, worstMarginFinder } from '../../present/margins.js';
import { describeReadings, monitorLines } from '../../present/monitor.js';
import { verdictTone } from '../../present/outcome.js';
import { WORST_POINT_TITLES, worstPointCells } from '../../present/point-rows.js';
import { antennaLines, doubtLines, missingLines, remarkLines } from '../../present/remarks.js';
import { describeRunFacts, type RunFacts } from '../../present/run-facts.js';
import { describeVerdictBasis, verdictTitle } from '../../present/verdict.js';
import type { Profile } from '../../profile/profile-schema.js';
import { calculationLines, maximumGainLines, powerLimitLines } from './calculation-lines.js';
import { PointTable } from './point-table.js';
import type { Style } from './style.js';

const MAX_LINES = 25;
const MAX_ROWS = 1000;

export function titledList(title: string, lines: readonly string[]): string[] {
  return lines.length === 0
    ? []
    : ['', title, ...firstLinesAndCount(lines, MAX_LINES).map((line) => `  ${printable(line)}`)];
}

export function titleLine(deviceName: string, run: RunFacts & { simulated: boolean }, style: Style): string {
  const title = style.bold(printable([deviceName, ...describeRunFacts(run)].join(', ')));
  return run.simulated ? `${title}  ${style.tone('warn', '[SIMULATED]')}` : title;
}

function worstPointLines({ points, exposure, missing }: Result, style: Style): string[] {
  const worst = worstMarginByTransmitter(points, exposure);
  if (worst.length === 0) return [];
  const rows = worst.slice(0, MAX_LINES).map((margin) => {
    const cells = worstPointCells(margin).map(printable);
    return cells.with(-1, style.outcome(margin.outcome, cells.at(-1) ?? ''));
  });
  const [titles = '', ...lines] = formatTable([WORST_POINT_TITLES, ...rows], 2, 2).map((line) => `  ${line}`);
  return [
    '',
    style.bold(`Worst point of each transmitter${missing.length > 0 ? ', apart from the missing ones' : ''}`),
    style.dim(titles),
    ...firstLinesAndCount(lines, MAX_LINES, worst.length),
  ];
}

/**
 * The result as text: the calculation first, and the conclusions last, where they stay on the screen. `withPoints`
 * is false where the table of points has just been printed live.
 */
export function resultLines(
  result: Result,
  profile: Profile,
  style: Style,
  withPoints: boolean,
  nextSteps: readonly string[],
): string[] {
  const { monitor, device, exposure } = result;
  const points = result.points.filter((point) => withPoints || point.source === 'declared').slice(0, MAX_ROWS);
  const table = new PointTable(profile, style, points);
  const worstMarginAt = worstMarginFinder(exposure);
  const unlisted = withPoints ? result.points.length - points.length : 0;
  return [
    ...(withPoints ? [titleLine(device.name, result, style)] : []),
    ...points.flatMap((point) => table.lines(point, worstMarginAt(point))),
    ...(unlisted > 0 ? [`and ${unlisted} more; --json lists them all`] : []),
    ...(monitor && points.length > 0 ? ['The table shows the peak. Exposure is judged on the time average.'] : []),
    ...(monitor ? titledList(describeReadings(monitor), monitorLines(monitor)) : []),
    ...exposure.flatMap((each) => calculationLines(each, result, style)),
    ...titledList('Power limits, at the point nearest to each', powerLimitLines(result)),
    ...titledList(
      'Maximum directional gain, with any doubts added and the other antennas unchanged',
      maximumGainLines(result),
    ),
    ...titledList('Notes', remarkLines(result.notes)),
    ...titledList('Warnings', remarkLines(result.warnings)),
    ...titledList('Missing', missingLines(result.missing)),
    ...titledList('Doubts', doubtLines(result.doubts)),
    ...titledList('Why it does not pass', result.reasons),
    ...titledList('Antenna sets', antennaLines(result)),
    ...worstPointLines(result, style),
    ...titledList(style.bold('What to do next'), nextSteps),
    '',
    `${style.tone(verdictTone(result.verdict), printable(verdictTitle(result)))}  ${printable(describeVerdictBasis(result))}`.trimEnd(),
  ];
}
