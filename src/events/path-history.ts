import { type PointRef, pointKey } from '../profile/plan.js';
import type { ChainReading, RunEvent } from './events.js';

/** The points read on one chain of a transmitter since its `first`, which is read again to check the path for drift. */
export interface DriftInterval {
  first: ChainReading & { point: PointRef };
  /** The points, by `pointKey`, that have been read since the last drift check. */
  unchecked: Map<string, PointRef>;
  rechecked: boolean;
}

/** Tracks the ambient level and the drift checks of each chain's path, over all sessions of a sweep. */
export class PathHistory {
  /** The level at each chain's sensor before anything was keyed. */
  readonly ambientDbm = new Map<string, number>();
  private readonly intervals = new Map<string, DriftInterval>();

  apply(event: RunEvent): void {
    if (event.type === 'resume') {
      // Cables may have been changed since, so new points get a first point of their own.
      for (const [key, { unchecked }] of this.intervals) if (unchecked.size === 0) this.intervals.delete(key);
    } else if (event.type === 'path') {
      if (event.ambient_dbm !== undefined) this.ambientDbm.set(event.chain, event.ambient_dbm);
      const interval = this.intervals.get(`${event.rechecked}\n${event.chain}`);
      if (interval && event.rechecked !== undefined) Object.assign(interval, { unchecked: new Map(), rechecked: true });
    } else if ((event.type === 'reading' || event.type === 'trial') && !event.self_reported) {
      const key = `${event.point.transmitter}\n${event.chain}`;
      const interval = this.intervals.get(key);
      const startsInterval =
        event.type === 'reading' && (!interval || (interval.rechecked && interval.unchecked.size === 0));
      if (startsInterval) this.intervals.set(key, { first: event, unchecked: new Map(), rechecked: false });
      else interval?.unchecked.set(pointKey(event.point), event.point);
    }
  }

  /** The intervals whose first point is still to be read again, of one transmitter or of all. */
  unchecked(transmitter?: string): DriftInterval[] {
    return [...this.intervals.values()].filter(
      ({ first, unchecked }) =>
        unchecked.size > 0 && (transmitter ?? first.point.transmitter) === first.point.transmitter,
    );
  }
}
