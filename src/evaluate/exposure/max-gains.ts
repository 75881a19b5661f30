import { sum } from '../../common/lists.js';
import { RULES, type RulesName } from '../../exposure/limits.js';
import { factorToDb } from '../../exposure/units.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { MaxAntennaGain } from '../result.js';
import type { WorstCase } from './worst-case.js';
import type { WorstCases } from './worst-cases.js';

/** The fraction of the limit, in dB, that the other members of a group leave to one transmitter. */
function remainingLimitDb(rules: RulesName, others: readonly WorstCase[]): number {
  const usesExemptions = others.some((each) => each.requiredEvaluations.size > 0);
  const remainingRatio = 1 - sum(others, (each) => (usesExemptions ? each.groupMixedRatio : each.formulaRatio));
  const tierFactor = (usesExemptions && RULES[rules].generalTier?.factor) || 1;
  return remainingRatio > 0 ? factorToDb(remainingRatio / tierFactor) : Number.NEGATIVE_INFINITY;
}

function isConductedAndFarField({ worst, hasRadiatedPoint, evaluated, requiredEvaluations }: WorstCase): boolean {
  return worst !== undefined && !hasRadiatedPoint && !evaluated && requiredEvaluations.size === 0;
}

function finiteOrNull(gainDbi: number = Number.NaN): number | null {
  return Number.isFinite(gainDbi) ? gainDbi : null;
}

/**
 * The maximum antenna gain of each transmitter, which a module's integrator needs. It is the lowest under any of the
 * rules, with the other transmitters at their present gains. A transmitter has no row if the formula does not decide
 * it, if only its radiated power is known, or if it or a member of its groups is `uncertain`.
 */
export function maxAntennaGains(
  profile: Profile,
  worstCases: WorstCases,
  allGroups: readonly string[][],
  uncertain: ReadonlySet<string | undefined>,
): MaxAntennaGain[] {
  return profile.transmitters.flatMap(({ name, band }) => {
    const cases = profile.rules.map((rules) => worstCases.find(rules, name)).filter((each) => each.isApplicable);
    const groups = allGroups.filter((group) => group.includes(name));
    if (!cases.every(isConductedAndFarField) || [name, ...groups.flat()].some((each) => uncertain.has(each))) return [];
    const alone = cases.reduce((a, b) => (b.maxGainDbi < a.maxGainDbi ? b : a));
    let together: { gainDbi: number; group: string[]; rules: RulesName } | undefined;
    for (const { rules, maxGainDbi } of cases) {
      for (const group of groups) {
        const others = group.filter((member) => member !== name).map((member) => worstCases.find(rules, member));
        const gainDbi = maxGainDbi + remainingLimitDb(rules, others);
        if (!together || gainDbi < together.gainDbi) together = { gainDbi, group, rules };
      }
    }
    const cap = worstCases.gainCaps.get(name);
    const lowestDbi = Math.min(alone.maxGainDbi, ...[cap, together].flatMap((each) => each?.gainDbi ?? []));
    return {
      transmitter: name,
      ...(typeof band === 'string' && { band }),
      exposure_dbi: alone.maxGainDbi,
      rules: alone.rules,
      cap_dbi: finiteOrNull(cap?.gainDbi),
      ...(cap && { cap_basis: cap.basis }),
      groups_dbi: finiteOrNull(together?.gainDbi),
      ...(together && { group: together.group, group_rules: together.rules }),
      max_gain_dbi: finiteOrNull(lowestDbi),
      binds: lowestDbi === alone.maxGainDbi ? 'exposure' : lowestDbi === cap?.gainDbi ? 'cap' : 'groups',
    };
  });
}
