import { getOrInsert } from '../../common/lists.js';
import type { DoubtEvent } from '../../events/events.js';
import type { PointRef } from '../../profile/plan.js';
import type { PointDoubt } from './doubt.js';

type ScopeKey = keyof PointRef;
const SCOPE_KEYS: readonly ScopeKey[] = ['transmitter', 'mode', 'channel', 'freq_mhz', 'row'];

function joinValues(keys: readonly ScopeKey[], ref: Partial<PointRef>): string {
  return keys.map((key) => ref[key]).join('\n');
}

/** Holds the doubts that arrive as events. They are indexed by scope, because a table can have one for every row. */
export class EventDoubts {
  private readonly indexes = new Map<string, { keys: ScopeKey[]; byValues: Map<string, PointDoubt[]> }>();

  add({ code, message, bound_db, raises, scope = {} }: DoubtEvent): PointDoubt {
    const keys = SCOPE_KEYS.filter((key) => scope[key] !== undefined);
    const { byValues } = getOrInsert(this.indexes, keys.join(), () => ({ keys, byValues: new Map() }));
    const isAboutOnePoint = keys.includes('row') || (keys.includes('mode') && keys.includes('freq_mhz'));
    // A doubt about many points may need a remedy of its own, so it is never merged with another.
    const doubt: PointDoubt = { code, message, bound_db, raises, subject: isAboutOnePoint ? undefined : message };
    getOrInsert(byValues, joinValues(keys, scope), () => []).push(doubt);
    return doubt;
  }

  matching(ref: PointRef): PointDoubt[] {
    return [...this.indexes.values()].flatMap(({ keys, byValues }) => byValues.get(joinValues(keys, ref)) ?? []);
  }
}
