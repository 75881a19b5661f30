import type { RulesName } from '../../exposure/limits.js';
import { transmittersUnder } from '../../profile/cases.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { GainCap } from '../points/point-limits.js';
import { WorstCase } from './worst-case.js';

/** Holds the worst case of every transmitter under every set of rules. */
export class WorstCases {
  /** For each transmitter, the highest antenna gain that its power limits allow. */
  readonly gainCaps = new Map<string, GainCap>();
  private readonly byRules = new Map<RulesName, Map<string, WorstCase>>();

  constructor(profile: Profile) {
    for (const rules of profile.rules) {
      const sold = new Set(transmittersUnder(profile, rules));
      const cases = profile.transmitters.map((each) => new WorstCase(each, rules, profile, sold.has(each)));
      this.byRules.set(rules, new Map(cases.map((each) => [each.name, each])));
    }
  }

  find(rules: RulesName, transmitter: string): WorstCase {
    return this.byRules.get(rules)?.get(transmitter) as WorstCase;
  }

  addGainCap(transmitter: string, cap: GainCap | undefined): void {
    const lowestDbi = this.gainCaps.get(transmitter)?.gainDbi ?? Number.POSITIVE_INFINITY;
    if (cap && cap.gainDbi < lowestDbi) this.gainCaps.set(transmitter, cap);
  }
}
