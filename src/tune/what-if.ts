import { entryOf, groupBy } from '../common/lists.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { ChainReading, DoubtEvent, RunEvent, StartEvent, TraceEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { antennaCasesOf } from '../profile/cases.js';
import { type PlannedMode, type PlannedPoint, pointKey, targetDbmOf } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { fitsChoice } from '../profile/selection.js';

/** A point at one setting, with what was read there. */
export interface Measured {
  point: PlannedPoint;
  readings: readonly ChainReading[];
}

/** The widest lower side that a profile can give a production window. */
const OPEN_WINDOW_DB = -30;

/** The point as if its setting, its targets and its readings were all this much higher. */
export function raised({ point, readings }: Measured, db: number): Measured {
  const { transmitter, mode } = point;
  const plus = (dbm: number | undefined): number | undefined => (dbm === undefined ? undefined : dbm + db);
  const moved: PlannedMode = { ...mode, set_dbm: plus(mode.set_dbm), expected_dbm: plus(mode.expected_dbm) };
  // An amplifier that is under its window at one setting may be inside it at another. The final judgement checks that.
  const tolerance = mode.tolerance_db ?? transmitter.tolerance_db;
  if (tolerance !== undefined)
    moved.tolerance_db = [OPEN_WINDOW_DB, typeof tolerance === 'number' ? tolerance : tolerance[1]];
  return {
    point: { ...point, mode: moved },
    readings: readings.map((reading) => ({ ...reading, power_dbm: reading.power_dbm + db })),
  };
}

/** Asks the evaluation what it would say of some readings at some settings, so that `tune` has no rules of its own. */
export class WhatIf {
  /** The doubts that the bench has raised apart from its readings. */
  readonly doubts: DoubtEvent[] = [];
  /** The traces of each point. The spectrum is assumed to keep its shape, so the first sweep's trace serves every setting. */
  private readonly traces = new Map<string, TraceEvent[]>();

  constructor(
    private readonly profile: Profile,
    private readonly start: Partial<StartEvent>,
  ) {}

  /** Takes every event of the session. */
  apply(event: RunEvent): void {
    if (event.type === 'doubt') this.doubts.push(event);
    if (event.type === 'trace') entryOf(this.traces, pointKey(event.point), () => []).push(event);
  }

  /** Evaluates the device with these points, for all antenna sets together. */
  judge(measured: readonly Measured[], more: Partial<StartEvent> = {}): Evaluation {
    return evaluateAll(this.eventsOf(this.profileWith(measured), measured, more));
  }

  /** Evaluates the device with these points once for each antenna set. */
  judgeEachSet(measured: readonly Measured[]): Evaluation[] {
    return this.forEachSet(this.profileWith(measured), measured);
  }

  /** Evaluates one point as if the device had no other, once for each antenna set in which it exists. */
  judgeAlone(measured: Measured): Evaluation[] {
    const { transmitter } = measured.point;
    const transmitters = [{ ...transmitter, modes: [modeOf(measured)], declared: undefined }];
    return this.forEachSet({ ...this.profile, simultaneous: [], transmitters }, [measured]);
  }

  private forEachSet(profile: Profile, measured: readonly Measured[]): Evaluation[] {
    const events = this.eventsOf(profile, measured);
    return antennaCasesOf(profile).map(({ antenna }) => evaluateAll(events, { antenna }));
  }

  /** Each point becomes a mode of its own, since a production window lies around that point's own setting. */
  private profileWith(measured: readonly Measured[]): Profile {
    const byTransmitter = groupBy(measured, ({ point }) => point.ref.transmitter);
    const transmitters = this.profile.transmitters.map((each) => ({
      ...each,
      modes: byTransmitter.get(each.name)?.map(modeOf) ?? each.modes,
    }));
    return { ...this.profile, transmitters };
  }

  private eventsOf(profile: Profile, measured: readonly Measured[], more: Partial<StartEvent> = {}): RunEvent[] {
    const isAbout = ({ scope = {} }: DoubtEvent): boolean =>
      measured.some(({ point }) => fitsChoice(point.ref, { ...scope, channel: undefined, freqMhz: scope.freq_mhz }));
    const events: RunEvent[] = [
      startEvent('sweep', profile, { ...this.start, ...more }),
      ...this.doubts.filter(isAbout),
    ];
    for (const { point, readings } of measured) {
      const traces = this.traces.get(pointKey(point.ref)) ?? [];
      for (const reading of readings) {
        const expected_dbm = targetDbmOf(point, reading.chain);
        events.push({ type: 'reading', at_ms: 0, point: point.ref, ...reading, expected_dbm });
        events.push(...traces.filter(({ chain }) => chain === reading.chain).slice(-1));
      }
    }
    return [...events, { type: 'end', at_ms: 0, outcome: 'finished' }];
  }
}

function modeOf({ point }: Measured): PlannedMode {
  return { ...point.mode, channels: undefined, freq_mhz: [point.ref.freq_mhz] };
}
