import { canJudgeByDensity, type ExposureConditions } from './exemptions.js';
import { densityLimitMwCm2, LOCAL_MINUTES, RULES, type RulesName } from './limits.js';
import { factorToDb } from './units.js';

/** Two duties count as different only beyond floating-point noise. */
const ROUNDING_FACTOR = 1 + 1e-9;

/** The duty cycle with which a power is averaged. */
export interface Duty {
  pct: number;
  /** Why it is higher than the declared one. */
  rule?: 'window' | 'pulse';
  /** The duty is that of the 6-minute window, and is compared with the level for a part of the body. */
  local?: true;
}

/** Without a period, the duty is assumed to apply in every averaging window. */
interface DeclaredDuty {
  dutyPct: number;
  dutyPeriodS: number | undefined;
}

function dutyInWorstWindow({ dutyPct, dutyPeriodS: periodS }: DeclaredDuty, minutes: number): Duty {
  if (periodS === undefined || dutyPct === 100) return { pct: dutyPct };
  const windowS = 60 * minutes;
  const onS = (periodS * dutyPct) / 100;
  const periods = Math.floor(windowS / periodS);
  const pct = (100 * (periods * onS + Math.min(onS, windowS - periods * periodS))) / windowS;
  return pct > dutyPct * ROUNDING_FACTOR ? { pct: Math.min(100, pct), rule: 'window' } : { pct: dutyPct };
}

/** A figure proportional to the exposure ratio that a given power has at this duty. */
function relativeRatio({ pct, local }: Duty, rules: RulesName, freqMhz: number): number {
  return pct / (densityLimitMwCm2(rules, freqMhz, local) as number);
}

/**
 * The duty in the worst averaging window of a set of rules. If the rules have a whole-body and a local level, it is
 * the duty for whichever gives the higher ratio. `localOnly` is for a power that was averaged over the local window.
 */
export function worstCaseDuty(
  conditions: ExposureConditions,
  freqMhz: number,
  declared: DeclaredDuty,
  localOnly: boolean = false,
): Duty {
  const { rules } = conditions;
  const duty = dutyInWorstWindow(declared, RULES[rules].averagingMinutes(freqMhz));
  // Where the density during a pulse is limited too, a still shorter pulse gives no further reduction.
  const minPct = 100 / (RULES[rules].pulse?.factor ?? Number.POSITIVE_INFINITY);
  if (duty.pct < minPct) return { pct: minPct, rule: 'pulse' };
  if (!RULES[rules].local) return duty;
  const inLocalWindow = dutyInWorstWindow(declared, LOCAL_MINUTES);
  // The low-power exclusion derives from the limits for a part of the body, so it uses their window.
  if (!canJudgeByDensity(conditions, freqMhz)) return inLocalWindow;
  const local: Duty = { ...inLocalWindow, local: true };
  const isLocalWorse = relativeRatio(local, rules, freqMhz) > relativeRatio(duty, rules, freqMhz) * ROUNDING_FACTOR;
  return localOnly || isLocalWorse ? local : duty;
}

/** How much less the rules allow for bursts than for their average, or 0 if they allow as much. */
export function briefExposureDb(conditions: ExposureConditions, freqMhz: number, declared: DeclaredDuty): number {
  const { rules } = conditions;
  const { dutyPct, dutyPeriodS: periodS } = declared;
  const briefShare = RULES[rules].local?.briefShare;
  if (periodS === undefined || briefShare?.(freqMhz, 1) === undefined) return 0;
  const windowS = 60 * LOCAL_MINUTES;
  const onS = (periodS * dutyPct) / 100;
  if (onS >= windowS || !canJudgeByDensity(conditions, freqMhz)) return 0;
  const ratioOfBursts = (bursts: number): number => {
    const allowedShare = briefShare(freqMhz, ((bursts - 1) * periodS + onS) / windowS) ?? 1;
    return relativeRatio({ pct: (100 * bursts * onS) / windowS / allowedShare, local: true }, rules, freqMhz);
  };
  // The worst case is either one burst, or all the bursts that fit into the window.
  const worst = Math.max(ratioOfBursts(1), ratioOfBursts(Math.floor((windowS - onS) / periodS) + 1));
  return Math.max(0, factorToDb(worst / relativeRatio(worstCaseDuty(conditions, freqMhz, declared), rules, freqMhz)));
}
