import { formulaDecides, type Use } from './exemptions.js';
import { densityLimitMwCm2, LOCAL_MINUTES, RULES } from './limits.js';
import { factorToDb } from './units.js';

/** Above this frequency, ICNIRP 2020 also limits the energy of a brief exposure. */
const BRIEF_ABOVE_MHZ = 400;
/** Two duties count as different only beyond floating-point noise. */
const NOISE = 1 + 1e-9;

export interface Duty {
  pct: number;
  /** Why it is higher than the declared one. */
  rule?: 'window' | 'pulse';
  /** The duty is that of the 6-minute window, and is held against the level for a part of the body. */
  local?: true;
}

/** Without a period, the duty is taken to hold in every averaging window. */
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

/** A figure proportional to the exposure ratio that a given power has at this duty. */
function relativeRatio({ pct, local }: Duty, { rules }: Use, freqMhz: number): number {
  return pct / (densityLimitMwCm2(rules, freqMhz, local) as number);
}

/**
 * The duty in the worst averaging window of a set of rules. Where the rules have a whole-body and a local level, it is
 * the duty for whichever gives the higher ratio. `localOnly` is for a power that was averaged over the local window.
 */
export function dutyUnder(use: Use, freqMhz: number, declared: DeclaredDuty, localOnly: boolean = false): Duty {
  const { rules } = use;
  const duty = worstWindow(declared, RULES[rules].averagingMinutes(freqMhz));
  // Where the density during a pulse is limited too, a still shorter pulse earns no more credit.
  const leastPct = 100 / (RULES[rules].pulse?.factor ?? Number.POSITIVE_INFINITY);
  if (duty.pct < leastPct) return { pct: leastPct, rule: 'pulse' };
  if (!RULES[rules].local) return duty;
  const short = worstWindow(declared, LOCAL_MINUTES);
  // The low-power exclusion derives from the limits for a part of the body, so it takes their window.
  if (!formulaDecides(use, freqMhz)) return short;
  const local: Duty = { ...short, local: true };
  return localOnly || relativeRatio(local, use, freqMhz) > relativeRatio(duty, use, freqMhz) * NOISE ? local : duty;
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
    ...[1, Math.floor((windowS - onS) / periodS) + 1].map((bursts) => relativeRatio(asDuty(bursts), use, freqMhz)),
  );
  return Math.max(0, factorToDb(worst / relativeRatio(dutyUnder(use, freqMhz, declared), use, freqMhz)));
}
