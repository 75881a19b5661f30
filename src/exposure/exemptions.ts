import type { Conditions, Exemption } from './authorities/authority.js';
import { AUTHORITIES, type SourceId } from './authorities/index.js';
import { farFieldApplies } from './density.js';
import { densityLimitMwCm2, RULES, type RulesName } from './limits.js';

export type ExposureConditions = Conditions<RulesName>;
export type ExemptionRule = Exemption<SourceId>;

/** Lists the exemptions that are shown under these conditions, and whether each can decide the verdict. */
export function applicableExemptions(conditions: ExposureConditions): { route: ExemptionRule; decides: boolean }[] {
  const { rules, requiredAssessment, conductedUnknown } = conditions;
  return AUTHORITIES[RULES[rules].authority].exemptionsFor(conditions).map(({ route, decides }) => ({
    route,
    decides: decides && !requiredAssessment && (route.radiated ?? !conductedUnknown),
  }));
}

/** Lists the exemptions that can decide the verdict at this frequency. */
export function exemptionsInRange(conditions: ExposureConditions, freqMhz: number): ExemptionRule[] {
  return applicableExemptions(conditions)
    .filter(
      ({ route, decides }) => decides && route.thresholdMw(freqMhz, conditions.distanceCm, conditions) !== undefined,
    )
    .map(({ route }) => route);
}

/** Whether the far-field formula applies, and the rules have a density limit to compare its result with. */
export function canJudgeByDensity(
  { rules, distanceCm, body, requiredAssessment }: ExposureConditions,
  freqMhz: number,
): boolean {
  return (
    !requiredAssessment && farFieldApplies(freqMhz, distanceCm, body) && densityLimitMwCm2(rules, freqMhz) !== undefined
  );
}

export function findExemption(name: string): ExemptionRule | undefined {
  return Object.values(AUTHORITIES)
    .flatMap(({ exemptions }) => exemptions)
    .find((exemption) => exemption.name === name);
}
