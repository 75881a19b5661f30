import { highestPassing, RANGE_DB } from './headroom.js';

/** How far each transmitter's worst point is backed off, in dB. */
export type BackOff = ReadonlyMap<string, number>;

/** A transmitter is raised by this much to test whether a group's sum limits it. */
const PROBE_DB = 0.02;
/** A member's share is negligible if leaving it alone costs the others no more than this. */
const NEGLIGIBLE_COST_DB = 0.1;

/** The order in which transmitters get room: first all that `first` does not name, then the named ones in reverse. */
export function tiersOf(names: readonly string[], first: readonly string[]): string[][] {
  const named = first.filter((name) => names.includes(name));
  const others = names.filter((name) => !named.includes(name));
  return [others, ...named.toReversed().map((name) => [name])].filter((tier) => tier.length > 0);
}

/**
 * Finds the least back-off with which all sums pass. It is equal for all, except for members that no full sum limits.
 * A member with a negligible share is left alone. Those named in `first` are lowered before the others, in that order.
 * `passes` must hold with all fully backed off.
 */
export async function shareBackOff(
  names: readonly string[],
  first: readonly string[],
  passes: (backOff: BackOff) => boolean,
): Promise<BackOff> {
  let backOff: BackOff = new Map(names.map((name) => [name, RANGE_DB]));
  const withLevel = (some: readonly string[], db: number): BackOff =>
    new Map([...backOff, ...some.map((name) => [name, db] as const)]);
  for (let free of tiersOf(names, first)) {
    while (free.length > 0) {
      const rising = free;
      const levelDb = passes(withLevel(rising, 0))
        ? 0
        : -highestPassing((db) => passes(withLevel(rising, -db)), -RANGE_DB, 0);
      const negligible = rising.find(
        (name) =>
          levelDb > NEGLIGIBLE_COST_DB &&
          passes(new Map([...withLevel(rising, levelDb + NEGLIGIBLE_COST_DB), [name, 0]])),
      );
      if (negligible !== undefined) {
        backOff = withLevel([negligible], 0);
        free = rising.filter((name) => name !== negligible);
        continue;
      }
      backOff = withLevel(rising, levelDb);
      free = levelDb === 0 ? [] : rising.filter((name) => passes(withLevel([name], levelDb - PROBE_DB)));
      // Each could rise a little alone but not all together, so the one with the least room stays where it is.
      if (free.length === rising.length)
        free = withoutTightest(free, (name, db) => passes(withLevel([name], levelDb - db)));
      // A long calculation must not hold up the heartbeat that the guardian expects.
      await new Promise(setImmediate);
    }
  }
  return backOff;
}

function withoutTightest(names: readonly string[], mayRise: (name: string, db: number) => boolean): string[] {
  const roomDb = names.map((name) => highestPassing((db) => mayRise(name, db), 0, RANGE_DB));
  const leastDb = Math.min(...roomDb);
  return names.filter((_, index) => roomDb[index] !== leastDb);
}
