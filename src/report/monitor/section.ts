import { plural } from '../../common/text.js';
import { formatDb, formatDuration, formatMinutes, formatRatio, formatSignificant } from '../../evaluate/format.js';
import type { HistoryStep, MonitorSummary } from '../../evaluate/monitor/summary.js';
import type { Result } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import { numberColumn, textColumn, type Writer } from '../sections/writer.js';
import { timeChart } from './time-chart.js';

function writeFacts(writer: Writer, monitor: MonitorSummary): void {
  const { observed_duty_pct: observedPct, declared_duty_pct: declaredPct, peak_dbm, gap_count } = monitor;
  writer.facts([
    ['Signal', monitor.listen ? 'Live traffic, as the device transmitted it' : 'Test mode'],
    ['Monitored for', `${formatDuration(monitor.duration_s)}, in ${plural(monitor.readings, 'sample')}`],
    ['Time between readings', `${formatDuration(monitor.unobserved_s)} in all, which was not observed`],
    ['Interruptions', gap_count > 0 ? `${plural(gap_count, 'gap')}, included in that time` : 'None'],
    ['Highest sample', peak_dbm !== null && `${formatDb(peak_dbm)} dBm`],
    [
      'Duty cycle',
      observedPct !== null && `${formatSignificant(observedPct, 3)} % observed, ${declaredPct} % declared`,
    ],
  ]);
}

/** Adds a monitor's facts, its time averages and their charts to the current chapter. */
export function writeMonitoring(writer: Writer, result: Result, history: readonly HistoryStep[] = []): void {
  const { monitor } = result;
  if (!monitor) return;
  writeFacts(writer, monitor);
  writer.table(
    'Time average at the end of monitoring',
    monitor.averages,
    [
      textColumn('Rules', (each) => RULES[each.rules].label),
      numberColumn('Window\n(min)', (each) => formatMinutes(each.window_s)),
      numberColumn('Filled', (each) => formatDuration(each.filled_s)),
      numberColumn('Average\n(dBm)', (each) => formatDb(each.average_dbm)),
      numberColumn('Limit on the\naverage (dBm)', (each) =>
        each.limit_dbm === null ? 'none passes' : formatDb(each.limit_dbm),
      ),
      numberColumn('Ratio', (each) => formatRatio(each.ratio)),
    ],
    [
      'The conducted limit applies to the highest sample.',
      'Exposure is evaluated over the worst full window, or over the time observed where that is shorter than a window.',
    ],
  );
  if (!history.some(({ high_dbm }) => high_dbm !== null)) return;
  for (const [index, { rules, limit_dbm }] of monitor.averages.entries()) {
    writer.chart(`Total power and running average, ${RULES[rules].label}`, timeChart(history, index, limit_dbm), [
      limit_dbm !== null &&
        'The limit line is the average at which exposure reaches its limit, with any transmitters that send at the same time.',
    ]);
  }
}
