import { entryOf } from '../common/lists.js';
import type { ProvisionalEvent, ReadingEvent, RunEvent, TraceEvent } from '../events/events.js';
import { SpectrumShape } from '../exposure/spectrum.js';
import { type PointRef, pointKey } from '../profile/plan.js';

export interface TracedReading {
  reading: ReadingEvent | ProvisionalEvent;
  trace: TraceEvent;
}

/** The trace of each chain's highest reading, one for each point and chain however often it was read. */
export class Traces {
  private readonly byPoint = new Map<string, Map<string, TracedReading>>();
  private readonly shapes = new Map<string, SpectrumShape>();
  /** The readings of the present attempt. A trace and its reading arrive in either order. */
  private readings: TracedReading['reading'][] = [];
  private readonly unpaired = new Map<string, TraceEvent>();

  /** Returns the point whose spectrum this event changed, if any. */
  apply(event: RunEvent): PointRef | undefined {
    switch (event.type) {
      case 'trace':
        this.unpaired.set(event.chain, event);
        return this.pair(event.chain);
      case 'provisional':
      case 'reading':
        this.readings.push(event);
        return this.pair(event.chain);
      case 'point':
      case 'rf':
        if (event.type === 'rf' && event.state !== 'on') break;
        this.readings = [];
        this.unpaired.clear();
    }
    return undefined;
  }

  of(point: PointRef): TracedReading[] {
    return [...(this.byPoint.get(pointKey(point))?.values() ?? [])];
  }

  /** The spectrum of the chains that have a trace; undefined where none has. */
  shapeOf(point: PointRef): SpectrumShape | undefined {
    const chains = this.of(point)
      .map(({ reading, trace: { spectrum } }) => ({
        powerDbm: reading.power_dbm,
        fromMhz: spectrum.from,
        toMhz: spectrum.to,
        levelsDbm: spectrum.levels_dbm,
      }))
      .filter(({ fromMhz, toMhz, levelsDbm }) => levelsDbm.length > 1 && toMhz > fromMhz);
    return chains.length > 0 ? entryOf(this.shapes, pointKey(point), () => new SpectrumShape(chains)) : undefined;
  }

  private pair(chain: string): PointRef | undefined {
    const trace = this.unpaired.get(chain);
    if (!trace) return undefined;
    const reading = this.readings.findLast((each) => each.chain === chain);
    if (!reading) return undefined;
    const key = pointKey(trace.point);
    if (key !== pointKey(reading.point)) return undefined;
    this.unpaired.delete(chain);
    this.readings = this.readings.filter((each) => each.chain !== chain);
    const chains = entryOf(this.byPoint, key, () => new Map());
    if (reading.power_dbm < (chains.get(chain)?.reading.power_dbm ?? Number.NEGATIVE_INFINITY)) return undefined;
    chains.set(chain, { reading, trace });
    this.shapes.delete(key);
    return trace.point;
  }
}
