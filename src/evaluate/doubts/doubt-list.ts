import { distinct, getOrInsert, groupBy, sum } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { type PointRef, pointIdentity, pointKey } from '../../profile/plan.js';
import { exposureChecks } from '../checks.js';
import type { Doubt, Exposure } from '../result.js';
import { doubtEffect, isMinor, type PointDoubt, upperBoundDb } from './doubt.js';

/** If a transmitter's doubts of one code have more different messages than this, they are listed as one. */
const MAX_MESSAGES_PER_KIND = 4;

/** Doubts with the same message, on the points of one transmitter. */
interface Entry {
  /** Entries of one kind can be merged. The kind is the code, with the subject or else the transmitter. */
  kind: string;
  /** It is undefined for a doubt that matches no complete point. */
  transmitter: string | undefined;
  isMinor: boolean;
  largest: PointDoubt;
  points: Set<PointRef>;
  raisesExposure: boolean;
  exceedsPowerLimit: boolean;
}

/** A doubt with the number of its points in place of their list. */
export interface DoubtSummary extends Omit<Doubt, 'points'> {
  point_count: number;
}

function largestEntry(entries: readonly Entry[]): Entry | undefined {
  return entries.reduce((a, b) => (a && upperBoundDb(a.largest) >= upperBoundDb(b.largest) ? a : b), entries[0]);
}

/** Merges the doubts of many points into the few that a result lists. */
export class DoubtList {
  /** The transmitters that have a doubt with no upper bound. `undefined` stands for one that matches no point. */
  readonly unboundedTransmitters = new Set<string | undefined>();
  private readonly entries = new Map<string, Entry>();
  private readonly messagesByKind = new Map<string, Set<string>>();
  /** These match no complete point yet. They are still listed, and prevent a pass if they have no bound. */
  private readonly unmatched = new Set<PointDoubt>();

  /** Registers a doubt that arrived as an event, before `add` has found its points. */
  addUnmatched(doubt: PointDoubt): void {
    this.unmatched.add(doubt);
    if (doubt.bound_db === null) this.unboundedTransmitters.add(undefined);
  }

  /** `overLimit` are those of the point's doubts that together take it over a power limit. */
  add(ref: PointRef, doubts: readonly PointDoubt[], overLimit: readonly PointDoubt[]): void {
    const largestMajorDb = Math.max(0, ...overLimit.filter((doubt) => !isMinor(doubt)).map(upperBoundDb));
    for (const doubt of doubts) {
      const entry = this.addToEntry(doubt, ref.transmitter);
      entry.points.add(ref);
      entry.raisesExposure ||= doubtEffect(doubt) !== 'peak';
      entry.exceedsPowerLimit ||= overLimit.includes(doubt) && (!entry.isMinor || upperBoundDb(doubt) > largestMajorDb);
      this.unmatched.delete(doubt);
      if (doubt.bound_db === null) this.unboundedTransmitters.add(ref.transmitter);
    }
  }

  hasMajorExposureDoubt(transmitter: string): boolean {
    return [...this.entries.values()].some(
      (entry) => entry.transmitter === transmitter && entry.raisesExposure && !entry.isMinor,
    );
  }

  /** Lists the doubts without their points, so that the time does not grow with the number of points. */
  summaries(exposure: readonly Exposure[]): DoubtSummary[] {
    return this.merged(exposure).map(({ entries: _, ...summary }) => summary);
  }

  withPoints(exposure: readonly Exposure[]): Doubt[] {
    return this.merged(exposure).map(({ code, message, bound_db, bars_pass, entries }) => {
      const points = distinct(entries.flatMap((entry) => [...entry.points])).map(pointIdentity);
      return { code, message, bound_db, points, bars_pass };
    });
  }

  private addToEntry(doubt: PointDoubt, transmitter: string | undefined): Entry {
    const kind = `${doubt.code}\n${doubt.subject ?? transmitter}`;
    const messages = getOrInsert(this.messagesByKind, kind, () => new Set());
    if (doubt.subject === undefined && messages.size <= MAX_MESSAGES_PER_KIND) messages.add(doubt.message);
    const key = [kind, transmitter, isMinor(doubt), messages.has(doubt.message) && doubt.message].join('\n');
    const entry = getOrInsert(this.entries, key, () => ({
      kind,
      transmitter,
      isMinor: isMinor(doubt),
      largest: doubt,
      points: new Set<PointRef>(),
      raisesExposure: false,
      exceedsPowerLimit: false,
    }));
    if (upperBoundDb(doubt) > upperBoundDb(entry.largest)) entry.largest = doubt;
    return entry;
  }

  private merged(exposure: readonly Exposure[]): (DoubtSummary & { entries: Entry[] })[] {
    const unmatched = new DoubtList();
    for (const doubt of this.unmatched) unmatched.addToEntry(doubt, undefined);
    const all = [...this.entries.values(), ...unmatched.entries.values()];
    const preventingPass = new Set(all.filter((entry) => entry.exceedsPowerLimit || entry.largest.bound_db === null));
    for (const { members } of exposure.flatMap(exposureChecks).filter((check) => check.in_doubt)) {
      const raising = all.filter(
        ({ transmitter = '', raisesExposure }) => raisesExposure && members.includes(transmitter),
      );
      // A minor doubt is named as the cause only if no larger doubt applies.
      const largest = largestEntry(raising);
      for (const entry of raising)
        if (!entry.isMinor || (largest?.isMinor && entry.kind === largest.kind)) preventingPass.add(entry);
    }
    const listed = all.filter((entry) => !entry.isMinor || preventingPass.has(entry));
    return [...groupBy(listed, ({ kind }) => kind).values()]
      .flatMap((ofKind) => {
        const isMerged = ofKind[0].largest.subject !== undefined || ofKind.length > MAX_MESSAGES_PER_KIND;
        return isMerged ? [ofKind] : ofKind.map((entry) => [entry]);
      })
      .map((entries) => {
        const { code, message, bound_db, subject } = (largestEntry(entries) as Entry).largest;
        const point_count = sum(entries, ({ points }) => points.size);
        const messagesDiffer = subject === undefined ? entries.length > 1 : subject !== message;
        const suffix =
          messagesDiffer && point_count > 1 ? ` (the largest of its kind, at ${plural(point_count, 'point')})` : '';
        const bars_pass = entries.some((entry) => preventingPass.has(entry));
        return { code, message: message + suffix, bound_db, bars_pass, point_count, entries };
      });
  }
}

/** Returns a function that looks up the doubts of a point. */
export function doubtsByPoint(doubts: readonly Doubt[]): (point: PointRef) => Doubt[] {
  const byKey = new Map<string, Set<Doubt>>();
  for (const doubt of doubts)
    for (const point of doubt.points) getOrInsert(byKey, pointKey(point), () => new Set()).add(doubt);
  return (point) => [...(byKey.get(pointKey(point)) ?? [])];
}
