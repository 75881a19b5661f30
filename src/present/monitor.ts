import { presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import { formatDb, formatDuration, formatMinutes, formatRatio } from '../evaluate/format.js';
import type { MonitorAverage, MonitorSummary } from '../evaluate/monitor/summary.js';

/** Gives the power of each chain, such as "A 16.21, B 16.72". */
export function describeChains(chainsDbm: Record<string, number>): string {
  return Object.entries(chainsDbm)
    .map(([chain, dbm]) => `${chain} ${formatDb(dbm)}`)
    .join(', ');
}

/** Gives text such as "3600 readings in 1 h 0 min, 2 gaps, 12 s unobserved". */
export function describeReadings({ readings, duration_s, gap_count, unobserved_s }: MonitorSummary): string {
  return presentItems([
    `${plural(readings, 'reading')} in ${formatDuration(duration_s)}`,
    gap_count > 0 && plural(gap_count, 'gap'),
    unobserved_s >= 1 && `${formatDuration(unobserved_s)} unobserved`,
  ]).join(', ');
}

export function describeAverage({ rules, ratio, filled_s, window_s, limit_dbm }: MonitorAverage): string {
  const limit =
    limit_dbm === null ? 'the other transmitters already reach the limit' : `limit ${formatDb(limit_dbm)} dBm`;
  return `${rules}, over ${formatDuration(filled_s)} of a ${formatMinutes(window_s)} min window: ratio ${formatRatio(ratio)}, ${limit}`;
}

export function formatDutyPct(dutyPct: number): string {
  return String(Number(dutyPct.toPrecision(3)));
}

/** The present averages, and the observed duty cycle beside the one that the profile declares. */
export function monitorLines({ averages, observed_duty_pct, declared_duty_pct }: MonitorSummary): string[] {
  return presentItems([
    ...averages.map((each) => `average ${formatDb(each.average_dbm)} dBm; ${describeAverage(each)}`),
    observed_duty_pct !== null &&
      `duty cycle: ${formatDutyPct(observed_duty_pct)} % observed, ${declared_duty_pct} % declared`,
  ]);
}

/** The index of the average that comes nearest to its limit. */
export function worstAverageIndex({ averages }: MonitorSummary): number {
  return averages.reduce((worst, each, index) => (each.ratio > (averages[worst]?.ratio ?? 0) ? index : worst), 0);
}
