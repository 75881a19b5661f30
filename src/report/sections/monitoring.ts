import { plural } from '../../common/text.js';
import { formatDb, formatDuration, formatMinutes, formatRatio, formatSignificant } from '../../evaluate/format.js';
import type { HistoryStep, MonitorSummary } from '../../evaluate/monitor/summary.js';
import { RULES } from '../../exposure/limits.js';
import { timeChart } from '../charts/time-chart.js';
import { decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';

/** Adds a monitor's facts, its time averages and their charts to the current chapter. */
export function writeMonitoring(writer: Writer, monitor: MonitorSummary, history: readonly HistoryStep[] = []): void {
  const { observed_duty_pct: observedPct, declared_duty_pct: declaredPct, peak_dbm, gap_count, averages } = monitor;
  writer.facts([
    ['Signal', monitor.listen ? 'Live traffic, as the device transmitted it' : 'Test mode'],
    ['Monitored for', `${formatDuration(monitor.duration_s)}, in ${plural(monitor.readings, 'sample')}`],
    ['Time not observed', `${formatDuration(monitor.unobserved_s)} in total, between readings`],
    ['Interruptions', gap_count > 0 ? `${plural(gap_count, 'gap')}, included in that time` : 'None'],
    ['Highest sample', peak_dbm !== null && `${formatDb(peak_dbm)} dBm`],
    [
      'Duty cycle',
      observedPct !== null && `${formatSignificant(observedPct, 3)} % observed, ${declaredPct} % declared`,
    ],
  ]);
  if (averages.length === 0) return;
  writer.table('Time average at the end of monitoring', averages, [
    textColumn('Rules', (row) => RULES[row.rules].label),
    numberColumn('Averaging time\n(min)', (row) => formatMinutes(row.window_s)),
    numberColumn('Time covered', (row) => formatDuration(row.filled_s)),
    decibelColumn('Average\n(dBm)', (row) => row.average_dbm),
    numberColumn('Limit on the\naverage (dBm)', (row) =>
      row.limit_dbm === null ? 'none complies' : formatDb(row.limit_dbm),
    ),
    numberColumn('Ratio', (row) => formatRatio(row.ratio)),
  ]);
  writer.note(
    'The conducted limit applies to the highest sample.',
    'Exposure is evaluated over the worst full averaging time, or over the time observed if that is shorter.',
  );
  if (!history.some(({ high_dbm }) => high_dbm !== null)) return;
  for (const [index, { rules, limit_dbm }] of averages.entries()) {
    writer.chart(`Total power and running average, ${RULES[rules].label}`, timeChart(history, index, limit_dbm));
    writer.note(
      limit_dbm !== null &&
        'The limit line is the average at which exposure reaches its limit, including any simultaneous transmitters.',
    );
  }
}
