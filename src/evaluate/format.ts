import type { RuleSet } from '../exposure/limits.js';
import { exceeds } from '../exposure/units.js';
import type { Doubt, Judgement, ResultPoint, TransmitterExposure, Verdict } from './result.js';

// These functions format figures for every view. Verdicts use the unrounded figures.

export function formatDb(value: number, decimals: number = 2): string {
  const text = value.toFixed(decimals);
  // A margin just under zero gets enough digits to show that it is negative.
  return /^-0\.0*$/.test(text) ? (exceeds(0, value) ? value.toPrecision(1) : text.slice(1)) : text;
}

/** Formats to significant digits, without an exponent in any range that a radio reaches. */
export function formatSignificant(value: number, digits: number = 4): string {
  const rounded = Number(value.toPrecision(digits));
  if (!Number.isFinite(rounded) || Math.abs(rounded) < 1e-9) return value.toPrecision(digits);
  return rounded.toFixed(Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(rounded)))));
}

function formatDistinctFromLimit(
  value: number,
  limit: number | null | undefined,
  format: (value: number, extraDigits: number) => string,
): string {
  let extraDigits = 0;
  if (limit != null && exceeds(value, limit))
    while (extraDigits < 8 && format(value, extraDigits) === format(limit, extraDigits)) extraDigits++;
  return format(value, extraDigits);
}

/** A value over its limit gets more digits where it would otherwise look equal to it. */
export function formatAgainst(value: number, limit: number): string {
  return formatDistinctFromLimit(value, limit, (each, extraDigits) => formatSignificant(each, 4 + extraDigits));
}

/** A power gets one digit more than the density that is calculated from it. */
export function formatMw(valueMw: number): string {
  return formatSignificant(valueMw, 5);
}

export function formatDensity(each: TransmitterExposure, unit: RuleSet['unit']): { density: string; limit: string } {
  const [density, limit] =
    unit === 'W/m²' ? [each.density_w_m2, each.limit_w_m2] : [each.density_mw_cm2, each.limit_mw_cm2];
  return { density: formatAgainst(density, limit), limit: Number.isNaN(limit) ? 'none' : formatSignificant(limit) };
}

export function formatRatio(ratio: number): string {
  return formatAgainst(ratio, 1);
}

export function formatRatioWithDoubts({ ratio, ratio_with_doubts = ratio }: Judgement): string {
  return ratio_with_doubts === null ? 'no bound' : formatRatio(ratio_with_doubts);
}

export function describeBound({ bound_db }: Pick<Doubt, 'bound_db'>): string {
  return bound_db === null ? 'no bound' : `up to ${formatDb(bound_db)} dB`;
}

export function formatDbmAgainst(valueDbm: number, limitDbm: number | null | undefined): string {
  return formatDistinctFromLimit(valueDbm, limitDbm, (each, extraDigits) => formatDb(each, 2 + extraDigits));
}

/** A minimum separation distance is rounded up, so that it is never too short. */
export function formatMinDistance(distanceCm: number): string {
  return (Math.ceil(distanceCm * 100 - 1e-9) / 100).toFixed(2);
}

/** A maximum antenna gain is rounded down, so that it is never too high. */
export function formatMaxGain(gainDbi: number): string {
  return (Math.floor(gainDbi * 100 + 1e-9) / 100).toFixed(2);
}

export function formatDuration(durationS: number): string {
  const seconds = Math.round(durationS);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

/** Formats the length of an averaging window. */
export function formatMinutes(durationS: number): string {
  return formatSignificant(durationS / 60, 2);
}

/** The total power at which a point reaches the nearest of its conducted limit, tune-up maximum and cap. */
export function nearestLimitDbm({ limit_dbm, tuneup_max_dbm, cap, total_dbm }: ResultPoint): number | null {
  const limitsDbm = [
    limit_dbm ?? [],
    tuneup_max_dbm ?? [],
    cap ? total_dbm + cap.limit_dbm - cap.value_dbm : [],
  ].flat();
  return limitsDbm.length > 0 ? Math.min(...limitsDbm) : null;
}

const VERDICT_WORDS: Record<Verdict, string> = {
  pass: 'PASS',
  fail: 'FAIL',
  'needs-sar': 'NEEDS SAR',
  incomplete: 'INCOMPLETE',
};

export function verdictWord(verdict: Verdict): string {
  return VERDICT_WORDS[verdict];
}
