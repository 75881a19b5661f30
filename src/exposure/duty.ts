import { formulaDecides, type Use } from './exemptions.js';
import { densityLimitMwCm2, LOCAL_MINUTES, RULES } from './limits.js';
import { factorToDb } from './units.js';

/** ICNIRP 2020 limits the energy of a brief exposure above this. */
const BRIEF_ABOVE_MHZ = 400;
const NOISE = 1 + 1e-9;

export interface Duty {
  pct: number;
  /** Why it is higher than the declared one. */
  rule?: 'window' | 'pulse';
  /** It is that of the short window, and goes with the rules' level for a part of the body. */
  local?: true;
}

/** With no period, the period is taken as short. */
export interface DeclaredDuty {
  dutyPct: number;
  dutyPeriodS: number | undefined;
}

function worstWindow({ dutyPct, dutyPeriodS: periodS }: DeclaredDuty, minutes: number): Duty {
  if (periodS === undefined || dutyPct === 100) return { pct: dutyPct };
  const windowS = 60 * minutes;
  const onS = (periodS * dutyPct) / 100;
  const periods = Math.floor(windowS / periodS);
  const pct = (100 * (periods * onS + Math.min(onS, windowS - periods * periodS))) / windowS;
  return pct > dutyPct * NOISE ? { pct: Math.min(100, pct), rule: 'window' } : { pct: dutyPct };
}

/** In proportion to the ratio that one power has with this duty. */
function overLimit({ pct, local }: Duty, { rules }: Use, freqMhz: number): number {
  return pct / (densityLimitMwCm2(rules, freqMhz, local) as number);
}

/**
 * The duty that a set of rules sees: that of its worst averaging window. Of a whole-body and a local level, it is
 * that of the one that is met first; `localOnly` is for a power that was averaged over the local window.
 */
export function dutyUnder(use: Use, freqMhz: number, declared: DeclaredDuty, localOnly: boolean = false): Duty {
  const { rules } = use;
  const duty = worstWindow(declared, RULES[rules].averagingMinutes(freqMhz));
  // Where the density during a pulse is limited too, a still shorter pulse earns no more credit.
  const leastPct = 100 / (RULES[rules].pulse?.factor ?? Number.POSITIVE_INFINITY);
  if (duty.pct < leastPct) return { pct: leastPct, rule: 'pulse' };
  if (!RULES[rules].local) return duty;
  const short = worstWindow(declared, LOCAL_MINUTES);
  // The exclusion that decides in the formula's place comes from the limits on a part of the body.
  if (!formulaDecides(use, freqMhz)) return short;
  const local: Duty = { ...short, local: true };
  return localOnly || overLimit(local, use, freqMhz) > overLimit(duty, use, freqMhz) * NOISE ? local : duty;
}

/**
 * How much less ICNIRP 2020 allows for bursts than for their average; 0 where it allows as much. In any t under
 * 6 minutes, the energy may be 0.05 + 0.95·√(t/360 s) of what the local level gives in 6 minutes (its Table 7).
 */
export function briefExposureDb(use: Use, freqMhz: number, declared: DeclaredDuty): number {
  const { dutyPct, dutyPeriodS: periodS } = declared;
  if (periodS === undefined || !RULES[use.rules].local || freqMhz <= BRIEF_ABOVE_MHZ || !formulaDecides(use, freqMhz))
    return 0;
  const windowS = 60 * LOCAL_MINUTES;
  const onS = (periodS * dutyPct) / 100;
  if (onS >= windowS) return 0;
  const asDuty = (bursts: number): Duty => ({
    pct: (100 * bursts * onS) / windowS / (0.05 + 0.95 * Math.sqrt(((bursts - 1) * periodS + onS) / windowS)),
    local: true,
  });
  // The worst is one burst, or all that fit into the window.
  const worst = Math.max(
    ...[1, Math.floor((windowS - onS) / periodS) + 1].map((bursts) => overLimit(asDuty(bursts), use, freqMhz)),
  );
  return Math.max(0, factorToDb(worst / overLimit(dutyUnder(use, freqMhz, declared), use, freqMhz)));
}
