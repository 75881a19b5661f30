import { getOrInsert } from '../common/lists.js';
import type { ProvisionalEvent, ReadingEvent, RunEvent, TraceEvent } from '../events/events.js';
import { SpectrumShape } from '../exposure/spectrum.js';
import { type PointRef, pointKey } from '../profile/plan.js';

export interface TracedReading {
  reading: ReadingEvent | ProvisionalEvent;
  trace: TraceEvent;
}

/** Keeps the analyser trace of the highest reading of each point and chain. */
export class Traces {
  private readonly byPoint = new Map<string, Map<string, TracedReading>>();
  /** These hold the current keying's events by chain, because a trace and its reading arrive in either order. */
  private readonly unpairedReadings = new Map<string, TracedReading['reading']>();
  private readonly unpairedTraces = new Map<string, TraceEvent>();

  /** Returns the point whose spectrum this event changed, if any. */
  apply(event: RunEvent): PointRef | undefined {
    if (event.type === 'point' || (event.type === 'rf' && event.state === 'on')) {
      this.unpairedReadings.clear();
      this.unpairedTraces.clear();
    }
    if (event.type === 'trace') this.unpairedTraces.set(event.chain, event);
    else if (event.type === 'reading' || event.type === 'provisional') this.unpairedReadings.set(event.chain, event);
    else return undefined;
    return this.pair(event.chain);
  }

  forPoint(point: PointRef): TracedReading[] {
    return [...(this.byPoint.get(pointKey(point))?.values() ?? [])];
  }

  /** The combined spectrum of the chains that have a trace, or undefined if none has. */
  spectrumShape(point: PointRef): SpectrumShape | undefined {
    const chains = this.forPoint(point)
      .map(({ reading, trace: { spectrum } }) => ({
        powerDbm: reading.power_dbm,
        fromMhz: spectrum.from,
        toMhz: spectrum.to,
        levelsDbm: spectrum.levels_dbm,
      }))
      .filter(({ fromMhz, toMhz, levelsDbm }) => levelsDbm.length > 1 && toMhz > fromMhz);
    return chains.length > 0 ? new SpectrumShape(chains) : undefined;
  }

  private pair(chain: string): PointRef | undefined {
    const trace = this.unpairedTraces.get(chain);
    const reading = this.unpairedReadings.get(chain);
    if (!trace || !reading || pointKey(trace.point) !== pointKey(reading.point)) return undefined;
    this.unpairedTraces.delete(chain);
    this.unpairedReadings.delete(chain);
    const byChain = getOrInsert(this.byPoint, pointKey(trace.point), () => new Map());
    if (reading.power_dbm < (byChain.get(chain)?.reading.power_dbm ?? Number.NEGATIVE_INFINITY)) return undefined;
    byChain.set(chain, { reading, trace });
    return trace.point;
  }
}
