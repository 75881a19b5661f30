import { type PointRef, pointKey } from '../profile/plan.js';
import type { ChainReading, RunEvent } from './events.js';

/** The points that one chain of a transmitter has read since its first, which shows any drift when it is read again. */
export interface Stretch {
  first: ChainReading & { point: PointRef };
  /** By `pointKey`: the points that no second reading of the first has vouched for yet. */
  unchecked: Map<string, PointRef>;
  rechecked: boolean;
}

/** What the events of a sweep, over all its sessions, have shown of the path from each chain to its sensor. */
export class PathHistory {
  /** By chain: the level at its sensor before anything was keyed. */
  readonly ambientDbm = new Map<string, number>();
  private readonly stretches = new Map<string, Stretch>();

  apply(event: RunEvent): void {
    if (event.type === 'resume') {
      // Cables may have been changed since, so new points get a first point of their own.
      for (const [key, { unchecked }] of this.stretches) if (unchecked.size === 0) this.stretches.delete(key);
    } else if (event.type === 'path') {
      if (event.ambient_dbm !== undefined) this.ambientDbm.set(event.chain, event.ambient_dbm);
      const stretch = this.stretches.get(`${event.rechecked}\n${event.chain}`);
      if (stretch && event.rechecked !== undefined) Object.assign(stretch, { unchecked: new Map(), rechecked: true });
    } else if ((event.type === 'reading' || event.type === 'trial') && !event.self_reported) {
      const key = `${event.point.transmitter}\n${event.chain}`;
      const stretch = this.stretches.get(key);
      const startsOne = event.type === 'reading' && (!stretch || (stretch.rechecked && stretch.unchecked.size === 0));
      if (startsOne) this.stretches.set(key, { first: event, unchecked: new Map(), rechecked: false });
      else stretch?.unchecked.set(pointKey(event.point), event.point);
    }
  }

  /** The stretches whose first point is still to be read again, of one transmitter or of all. */
  unchecked(transmitter?: string): Stretch[] {
    return [...this.stretches.values()].filter(
      ({ first, unchecked }) =>
        unchecked.size > 0 && (transmitter ?? first.point.transmitter) === first.point.transmitter,
    );
  }
}
