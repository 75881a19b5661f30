import type { Route as AnyRoute, Use as AnyUse } from './authorities/authority.js';
import { AUTHORITIES, type SourceId } from './authorities/index.js';
import { formulaApplies } from './density.js';
import { densityLimitMwCm2, RULES, type RulesName } from './limits.js';

export { FCC_GUIDANCES, type SourcePower as Source } from './authorities/authority.js';
export type Use = AnyUse<RulesName>;
export type Route = AnyRoute<SourceId>;

/** The exemptions that are shown for this use, and whether each can decide the verdict. */
export function routesFor(use: Use): { route: Route; decides: boolean }[] {
  return AUTHORITIES[RULES[use.rules].authority].exemptionsFor(use).map(({ route, decides }) => ({
    route,
    decides: decides && !use.assessmentDue && (route.radiated ?? !use.conductedUnknown),
  }));
}

/** The exemptions that can decide at this frequency. */
export function routesInRange(use: Use, freqMhz: number): Route[] {
  return routesFor(use)
    .filter(({ route, decides }) => decides && route.thresholdMw(freqMhz, use.distanceCm, use) !== undefined)
    .map(({ route }) => route);
}

/** The far-field formula applies, and the rules have a density limit to hold its result against. */
export function formulaDecides({ rules, distanceCm, body, assessmentDue }: Use, freqMhz: number): boolean {
  return !assessmentDue && formulaApplies(freqMhz, distanceCm, body) && densityLimitMwCm2(rules, freqMhz) !== undefined;
}

export function routeNamed(name: string): Route | undefined {
  return Object.values(AUTHORITIES)
    .flatMap(({ exemptions }) => exemptions)
    .find((route) => route.name === name);
}
