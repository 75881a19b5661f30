import { getOrInsert } from '../../common/lists.js';
import type { RulesName } from '../../exposure/limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { GainCap } from '../points/point-limits.js';
import { WorstCase } from './worst-case.js';

/** Holds the worst case of every transmitter under every set of rules. */
export class WorstCases {
  /** For each transmitter, the highest antenna gain that its power limits allow. */
  readonly gainCaps = new Map<string, GainCap>();
  private readonly cases = new Map<string, WorstCase>();

  constructor(private readonly profile: Profile) {}

  find(rules: RulesName, transmitter: string): WorstCase {
    return getOrInsert(this.cases, `${rules}\n${transmitter}`, () => new WorstCase(transmitter, rules, this.profile));
  }

  addGainCap(transmitter: string, cap: GainCap | undefined): void {
    const lowestDbi = this.gainCaps.get(transmitter)?.gainDbi ?? Number.POSITIVE_INFINITY;
    if (cap && cap.gainDbi < lowestDbi) this.gainCaps.set(transmitter, cap);
  }
}
