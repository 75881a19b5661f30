import { sum } from '../../common/lists.js';
import type { RulesName } from '../../exposure/limits.js';
import { factorToDb } from '../../exposure/units.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { GreatestGain } from '../result.js';
import { OCCUPATIONAL_FACTOR, type WorstCase } from './worst-case.js';
import type { WorstCases } from './worst-cases.js';

/** The part of its own limit, in dB, that the other members of a group leave to one transmitter. */
function roomDb(rules: RulesName, others: readonly WorstCase[]): number {
  const byShares = others.some((each) => each.due.size > 0);
  const left = 1 - sum(others, (each) => (byShares ? each.shareOrRatioInGroup : each.formulaRatio));
  const tier = byShares && rules === 'fcc-occupational' ? OCCUPATIONAL_FACTOR : 1;
  return left > 0 ? factorToDb(left / tier) : Number.NEGATIVE_INFINITY;
}

/**
 * The maximum antenna gain of each transmitter, which a module's integrator needs. It is the lowest under any of the
 * rules, with the other transmitters at their present gains. A transmitter has no row if the formula does not decide
 * it, if only its radiated power is known, or if its figures or those of its groups are not `settled`.
 */
export function greatestGains(
  profile: Profile,
  worstCases: WorstCases,
  groups: readonly string[][],
  settled: (name: string) => boolean,
): GreatestGain[] {
  return profile.transmitters.flatMap(({ name, band }) => {
    const own = worstCases.allOf(name);
    const ownGroups = groups.filter((group) => group.includes(name));
    const unfit = own.some((each) => !each.worst || each.radiated || each.evaluated || each.due.size > 0);
    if (unfit || ![name, ...ownGroups.flat()].every(settled)) return [];
    const alone = own.reduce((a, b) => (b.exposureGainDbi < a.exposureGainDbi ? b : a));
    let together: { gainDbi: number; group: string[]; rules: RulesName } | undefined;
    for (const { rules, exposureGainDbi } of own) {
      for (const group of ownGroups) {
        const others = group.filter((member) => member !== name).map((member) => worstCases.of(rules, member));
        const gainDbi = exposureGainDbi + roomDb(rules, others);
        if (!together || gainDbi < together.gainDbi) together = { gainDbi, group, rules };
      }
    }
    const cap = worstCases.capGains.get(name);
    const leastDbi = Math.min(alone.exposureGainDbi, ...[cap, together].flatMap((each) => each?.gainDbi ?? []));
    const finite = (gainDbi: number = Number.NaN): number | null => (Number.isFinite(gainDbi) ? gainDbi : null);
    const row: GreatestGain = {
      transmitter: name,
      ...(typeof band === 'string' && { band }),
      exposure_dbi: alone.exposureGainDbi,
      rules: alone.rules,
      cap_dbi: finite(cap?.gainDbi),
      ...(cap && { cap_basis: cap.basis }),
      groups_dbi: finite(together?.gainDbi),
      ...(together && { group: together.group, group_rules: together.rules }),
      max_gain_dbi: finite(leastDbi),
      binds: leastDbi === alone.exposureGainDbi ? 'exposure' : leastDbi === cap?.gainDbi ? 'cap' : 'groups',
    };
    return [row];
  });
}
