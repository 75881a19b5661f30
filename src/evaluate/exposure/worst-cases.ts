import type { RulesName } from '../../exposure/limits.js';
import { transmittersUnder } from '../../profile/cases.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { CapGain } from '../points/point-limits.js';
import type { Level, PointPower } from './figures.js';
import { WorstCase } from './worst-case.js';

/** A monitor's time averages, one for each averaging time of the rules. Each may have a tune-up of its own. */
export type Averages = (rules: RulesName) => (Level & Partial<Pick<PointPower, 'parameters'>>)[];

/** The worst case of every transmitter under every set of rules. */
export class WorstCases {
  /** By transmitter: the most gain that a cap or an automatic conducted limit allows. */
  readonly capGains = new Map<string, CapGain>();
  private readonly byName: ReadonlyMap<string, WorstCase[]>;
  /** The cases of transmitters that have no mode in the market of those rules. */
  private readonly notSold = new Set<WorstCase>();

  constructor(profile: Profile) {
    this.byName = new Map(
      profile.transmitters.map((each) => [
        each.name,
        profile.rules.map((rules) => new WorstCase(each, rules, profile)),
      ]),
    );
    for (const rules of profile.rules) {
      const sold = new Set(transmittersUnder(profile, rules));
      for (const each of profile.transmitters) if (!sold.has(each)) this.notSold.add(this.of(rules, each.name));
    }
  }

  /** One for each set of rules under which the transmitter is judged. */
  allOf(name: string): readonly WorstCase[] {
    return (this.byName.get(name) ?? []).filter((each) => this.isJudged(each));
  }

  of(rules: RulesName, name: string): WorstCase {
    return this.byName.get(name)?.find((each) => each.rules === rules) as WorstCase;
  }

  isJudged(worstCase: WorstCase): boolean {
    return !this.notSold.has(worstCase) || worstCase.worst !== undefined;
  }

  /** Where there are `averages`, they stand in for the total. */
  add(power: PointPower, averages?: Averages): void {
    for (const rules of power.parameters.rules) {
      const worstCase = this.of(rules, power.ref.transmitter);
      if (!averages) worstCase.add(power);
      else for (const average of averages(rules)) worstCase.add({ ...power, ...average });
    }
  }

  addCapGain(name: string, gain: CapGain | undefined): void {
    const heldDbi = this.capGains.get(name)?.gainDbi ?? Number.POSITIVE_INFINITY;
    if (gain && gain.gainDbi < heldDbi) this.capGains.set(name, gain);
  }
}
