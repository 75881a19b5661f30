import { highestPassing, SEARCH_RANGE_DB } from './headroom.js';

/** How far each transmitter's worst point is backed off, in dB. */
export type BackOff = ReadonlyMap<string, number>;

/** A transmitter is raised by this much to test whether a group's sum limits it. */
const TEST_RISE_DB = 0.02;
/** A member's share is negligible if leaving it alone costs the others no more than this. */
const NEGLIGIBLE_COST_DB = 0.1;

/** Groups the transmitters by priority. Those that `first` does not name are lowered last, and so come first. */
export function priorityTiers(names: readonly string[], first: readonly string[]): string[][] {
  const named = first.filter((name) => names.includes(name));
  const others = names.filter((name) => !named.includes(name));
  return [others, ...named.toReversed().map((name) => [name])].filter((tier) => tier.length > 0);
}

/**
 * Finds the smallest back-off with which all sums pass. It is equal for all transmitters that a sum limits, and one
 * with a negligible share is left alone. Those named in `first` are lowered before the others, in that order.
 * `passes` must hold with all fully backed off.
 */
export async function divideBackOff(
  names: readonly string[],
  first: readonly string[],
  passes: (backOff: BackOff) => boolean,
): Promise<BackOff> {
  let backOff: BackOff = new Map(names.map((name) => [name, SEARCH_RANGE_DB]));
  const withBackOff = (some: readonly string[], db: number): BackOff =>
    new Map([...backOff, ...some.map((name) => [name, db] as const)]);
  for (let adjustable of priorityTiers(names, first)) {
    while (adjustable.length > 0) {
      const current = adjustable;
      const backOffDb = passes(withBackOff(current, 0))
        ? 0
        : -highestPassing((db) => passes(withBackOff(current, -db)), -SEARCH_RANGE_DB, 0);
      const negligible = current.find(
        (name) =>
          backOffDb > NEGLIGIBLE_COST_DB &&
          passes(new Map([...withBackOff(current, backOffDb + NEGLIGIBLE_COST_DB), [name, 0]])),
      );
      if (negligible !== undefined) {
        backOff = withBackOff([negligible], 0);
        adjustable = current.filter((name) => name !== negligible);
        continue;
      }
      backOff = withBackOff(current, backOffDb);
      adjustable =
        backOffDb === 0 ? [] : current.filter((name) => passes(withBackOff([name], backOffDb - TEST_RISE_DB)));
      // Each could rise a little alone but not all together, so the one with the least headroom stays where it is.
      if (adjustable.length === current.length)
        adjustable = withoutTightest(adjustable, (name, db) => passes(withBackOff([name], backOffDb - db)));
      // A long calculation must not hold up the heartbeat that the guardian expects.
      await new Promise(setImmediate);
    }
  }
  return backOff;
}

function withoutTightest(names: readonly string[], mayRise: (name: string, db: number) => boolean): string[] {
  const headroomsDb = names.map((name) => highestPassing((db) => mayRise(name, db), 0, SEARCH_RANGE_DB));
  const smallestDb = Math.min(...headroomsDb);
  return names.filter((_, index) => headroomsDb[index] !== smallestDb);
}
