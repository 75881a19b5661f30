import { entryOf } from '../../common/lists.js';
import type { DoubtEvent } from '../../events/events.js';
import type { PointRef } from '../../profile/plan.js';
import type { PointDoubt } from './doubt.js';

type Key = keyof PointRef;
const KEYS: readonly Key[] = ['transmitter', 'mode', 'channel', 'freq_mhz', 'row'];

function valuesOf(keys: readonly Key[], ref: Partial<PointRef>): string {
  return keys.map((key) => ref[key]).join('\n');
}

/** The doubts that arrive as events, indexed by the keys that their scopes give, so that a point finds its own at once. */
export class EventDoubts {
  private readonly indexes = new Map<string, { keys: Key[]; byValues: Map<string, PointDoubt[]> }>();

  add({ code, message, bound_db, raises, scope = {} }: DoubtEvent): PointDoubt {
    const keys = KEYS.filter((key) => scope[key] !== undefined);
    const { byValues } = entryOf(this.indexes, keys.join(), () => ({ keys, byValues: new Map() }));
    const ofOnePoint = keys.includes('row') || (keys.includes('mode') && keys.includes('freq_mhz'));
    // A doubt about many points may need a remedy of its own, so it is never merged with another.
    const doubt: PointDoubt = { code, message, bound_db, raises, subject: ofOnePoint ? undefined : message };
    entryOf(byValues, valuesOf(keys, scope), () => []).push(doubt);
    return doubt;
  }

  touching(ref: PointRef): PointDoubt[] {
    const doubts: PointDoubt[] = [];
    for (const { keys, byValues } of this.indexes.values())
      for (const doubt of byValues.get(valuesOf(keys, ref)) ?? []) doubts.push(doubt);
    return doubts;
  }
}
