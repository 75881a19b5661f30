import { entryOf } from '../../common/lists.js';
import type { DoubtEvent, RunEvent } from '../../events/events.js';
import { describePoint, type PointRef, planPoints } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { keyOf } from '../cells/values.js';
import type { RowPoint } from '../device/mode-options.js';

interface Place {
  due: PointRef[];
  /** For each mode that the profile has at this frequency, whether the table has a row for it. */
  found: Map<string, boolean>;
  /** Rows whose mode is not one of those, each with the profile's modes that it may be. */
  others: Map<string, string[]>;
}

/** Keeps count of the profile's points that the table has rows for. */
export class Coverage {
  private readonly places = new Map<string, Place>();
  /** The points for which a row gives every chain, by their mode and also with none. */
  private readonly whole = new Set<string>();
  private readonly partial: [key: string, doubt: DoubtEvent][] = [];

  constructor(profile: Profile) {
    for (const { ref } of planPoints(profile)) {
      const key = `${ref.transmitter}\n${ref.freq_mhz}`;
      const place = entryOf(this.places, key, (): Place => ({ due: [], found: new Map(), others: new Map() }));
      place.due.push(ref);
      place.found.set(ref.mode, false);
    }
  }

  add({ tx: { transmitter }, freqMhz, match, mode, widthMhz }: RowPoint, totalDbm: number | undefined): void {
    const place = this.places.get(`${transmitter.name}\n${freqMhz}`);
    if (!place) return;
    if (match.name !== undefined && place.found.has(match.name)) place.found.set(match.name, true);
    else if (place.others.size <= place.due.length) {
      // Rows with no mode are told apart by their power, so that a row typed twice is still one.
      const identity = mode ? `${keyOf(mode)} ${widthMhz}` : String(totalDbm);
      const mayBe = match.indexes.map((index) => transmitter.modes?.[index]?.name ?? '');
      place.others.set(match.name ?? identity, mayBe);
    }
  }

  /** `doubt` is for a row that leaves out chains of its mode. It is dropped if another row gives them all. */
  addChains({ tx, freqMhz, match }: RowPoint, doubt: DoubtEvent | undefined): void {
    const keyFor = (mode: string | undefined): string => `${tx.transmitter.name}\n${freqMhz}\n${mode}`;
    if (doubt) this.partial.push([keyFor(match.name), doubt]);
    else this.whole.add(keyFor(match.name)).add(keyFor(undefined));
  }

  *events(): Generator<RunEvent> {
    for (const [key, doubt] of this.partial) if (!this.whole.has(key)) yield doubt;
    for (const { due, found, others } of this.places.values()) {
      const lacking = due.filter((ref) => !found.get(ref.mode));
      const given = [...found.values()].filter(Boolean).length + others.size;
      const mayBe = new Set([...others.values()].flat());
      // The modes that no row can stand for come first, and are the ones reported as missing.
      lacking.sort((a, b) => Number(mayBe.has(a.mode)) - Number(mayBe.has(b.mode)));
      for (const [at, point] of lacking.entries()) {
        if (at < lacking.length - others.size) {
          const reason =
            given === 0
              ? 'the table has no row for it'
              : `the table has rows for only ${given} of the ${due.length} modes that the profile has here`;
          yield { type: 'missing', at_ms: 0, point, code: 'NOT_IN_TABLE', reason };
        } else if (!mayBe.has(point.mode)) {
          const message = `${describePoint(point)}: the table has no row for this mode; a row of another mode stands in for it. Add its row, or name the modes in the profile as the table does`;
          const scope = { transmitter: point.transmitter, freq_mhz: point.freq_mhz };
          yield { type: 'doubt', at_ms: 0, code: 'TABLE_OTHER_MODE', message, bound_db: null, scope };
        }
      }
    }
  }
}
