import { type LimitRow, lookUpLimit, type RuleSet as Tier } from './authorities/authority.js';
import { ABOVE_30_MHZ } from './authorities/icnirp.js';
import { AUTHORITIES, type AuthorityName, type RulesName, type SourceId } from './authorities/index.js';
import { W_M2_PER_MW_CM2 } from './units.js';

export { type LimitRow, LOCAL_MINUTES } from './authorities/authority.js';
export type { RulesName } from './authorities/index.js';

export interface RuleSet extends Tier<SourceId> {
  authority: AuthorityName;
  generalTier?: { rules: RulesName; factor: number };
}

/** The exposure limits of all authorities, by the name that a profile gives under `rules`. */
export const RULES = Object.fromEntries(
  Object.entries(AUTHORITIES).flatMap(([authority, { rules }]) =>
    Object.entries<Tier<SourceId>>(rules).map(([name, tier]) => [name, { ...tier, authority }]),
  ),
) as Readonly<Record<RulesName, RuleSet>>;

export const RULES_NAMES = Object.keys(RULES) as [RulesName, ...RulesName[]];

/** It is undefined outside the rule's table, which is never extrapolated. */
export function densityLimitMwCm2(rules: RulesName, freqMhz: number, local: boolean = false): number | undefined {
  const { rows, unit } = RULES[rules];
  const limit = lookUpLimit((local && RULES[rules].local?.rows) || rows, freqMhz);
  return limit === undefined || unit === 'mW/cm²' ? limit : limit / W_M2_PER_MW_CM2;
}

/** Formats the frequency range of consecutive rows in MHz, such as "0.3 to 1.34". */
export function describeRowRange(rows: readonly LimitRow[]): string {
  const fromMhz = rows[0]?.fromMhz;
  return `${fromMhz === ABOVE_30_MHZ ? 'above 30' : fromMhz} to ${rows.at(-1)?.toMhz}`;
}
