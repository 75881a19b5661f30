import { distinct, entryOf, groupBy, sum } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { type PointRef, placeOf, pointKey } from '../../profile/plan.js';
import type { Doubt } from '../result.js';
import { boundOf, isQuiet, type PointDoubt, raisedBy } from './doubt.js';

/** With more wordings than this, a transmitter's doubts of one code are listed as one. */
const LISTED_PER_KIND = 4;

/** Doubts that are alike, on the points of one transmitter. */
interface Entry {
  /** Entries of one kind can be merged. The kind is the code, with the subject or else the transmitter. */
  kind: string;
  /** Undefined while it touches no whole point. */
  transmitter: string | undefined;
  quiet: boolean;
  largest: PointDoubt;
  points: Set<PointRef>;
  raisesExposure: boolean;
  barsPoint: boolean;
}

/** A doubt with the number of its points in place of their list. */
export interface DoubtSummary extends Omit<Doubt, 'points'> {
  point_count: number;
}

/** The transmitters of each check that passes only as read. */
type ChecksInDoubt = readonly (readonly string[])[];

function largestOf(entries: readonly Entry[]): Entry | undefined {
  return entries.reduce<Entry | undefined>(
    (held, entry) => (held && boundOf(held.largest) >= boundOf(entry.largest) ? held : entry),
    undefined,
  );
}

/** Merges the doubts of many points into a few statements. Their summaries cost the same however many points there are. */
export class DoubtList {
  private readonly entries = new Map<string, Entry>();
  private readonly wordings = new Map<string, Set<string>>();
  /** These touch no whole point yet. They are listed all the same, and bar the pass if nothing bounds them. */
  private readonly unplaced = new Set<PointDoubt>();
  hasUnbounded = false;

  /** Registers a doubt that arrived as an event, before `add` has found its points. */
  expect(doubt: PointDoubt): void {
    this.unplaced.add(doubt);
    this.hasUnbounded ||= doubt.bound_db === null;
  }

  /** `barring` are those of the point's doubts that take it over a limit on its power. */
  add(ref: PointRef, doubts: readonly PointDoubt[], barring: readonly PointDoubt[]): void {
    const largestLoudDb = Math.max(0, ...barring.filter((doubt) => !isQuiet(doubt)).map(boundOf));
    for (const doubt of doubts) {
      const entry = this.entryOf(doubt, ref.transmitter);
      entry.points.add(ref);
      entry.raisesExposure ||= raisedBy(doubt) !== 'peak';
      entry.barsPoint ||= barring.includes(doubt) && (!entry.quiet || boundOf(doubt) > largestLoudDb);
      this.unplaced.delete(doubt);
      this.hasUnbounded ||= doubt.bound_db === null;
    }
  }

  /** Whether a doubt that is always listed raises this transmitter's exposure. */
  mentions(transmitter: string): boolean {
    return [...this.entries.values()].some(
      (entry) => entry.transmitter === transmitter && entry.raisesExposure && !entry.quiet,
    );
  }

  summaries(checks: ChecksInDoubt): DoubtSummary[] {
    return this.statements(checks).map(({ entries, ...doubt }) => ({ ...doubt, point_count: pointCount(entries) }));
  }

  doubts(checks: ChecksInDoubt): Doubt[] {
    return this.statements(checks).map(({ entries, bars_pass, ...doubt }) => ({
      ...doubt,
      points: distinct(entries.flatMap(({ points }) => [...points])).map(placeOf),
      bars_pass,
    }));
  }

  private entryOf(doubt: PointDoubt, transmitter: string | undefined): Entry {
    const kind = `${doubt.code}\n${doubt.subject ?? transmitter}`;
    const quiet = isQuiet(doubt);
    const wordings = entryOf(this.wordings, kind, () => new Set());
    if (doubt.subject === undefined && wordings.size <= LISTED_PER_KIND) wordings.add(doubt.message);
    const key = [kind, transmitter, quiet, wordings.has(doubt.message) && doubt.message].join('\n');
    const entry = entryOf(this.entries, key, () => ({
      kind,
      transmitter,
      quiet,
      largest: doubt,
      points: new Set<PointRef>(),
      raisesExposure: false,
      barsPoint: false,
    }));
    if (boundOf(doubt) > boundOf(entry.largest)) entry.largest = doubt;
    return entry;
  }

  private statements(checks: ChecksInDoubt): (Omit<Doubt, 'points'> & { entries: Entry[] })[] {
    const unplaced = new DoubtList();
    for (const doubt of this.unplaced) unplaced.entryOf(doubt, undefined);
    const all = [...this.entries.values(), ...unplaced.entries.values()];
    const barring = new Set(all.filter(({ barsPoint, largest }) => barsPoint || largest.bound_db === null));
    for (const members of checks) {
      const raising = all.filter(
        ({ transmitter = '', raisesExposure }) => raisesExposure && members.includes(transmitter),
      );
      // A quiet doubt is blamed only where no larger one would explain the check.
      const largest = largestOf(raising);
      for (const entry of raising)
        if (!entry.quiet || (largest?.quiet && entry.kind === largest.kind)) barring.add(entry);
    }
    const listed = all.filter((entry) => !entry.quiet || barring.has(entry));
    return [...groupBy(listed, ({ kind }) => kind).values()]
      .flatMap((kind) =>
        kind[0].largest.subject !== undefined || kind.length > LISTED_PER_KIND ? [kind] : kind.map((entry) => [entry]),
      )
      .map((entries) => {
        const { code, message, bound_db, subject } = (largestOf(entries) as Entry).largest;
        const count = pointCount(entries);
        const differ = subject === undefined ? entries.length > 1 : subject !== message;
        return {
          code,
          message: differ && count > 1 ? `${message} (the largest of its kind, at ${plural(count, 'point')})` : message,
          bound_db,
          bars_pass: entries.some((entry) => barring.has(entry)),
          entries,
        };
      });
  }
}

function pointCount(entries: readonly Entry[]): number {
  return sum(entries, ({ points }) => points.size);
}

/** Finds the doubts that touch a point. */
export function doubtsByPoint(doubts: readonly Doubt[]): (point: PointRef) => Doubt[] {
  const touching = new Map<string, Set<Doubt>>();
  for (const doubt of doubts)
    for (const point of doubt.points) entryOf(touching, pointKey(point), () => new Set()).add(doubt);
  return (point) => [...(touching.get(pointKey(point)) ?? [])];
}
