import { getOrInsert, groupBy } from '../common/lists.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { ChainReading, DoubtEvent, RunEvent, StartEvent, TraceEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { splitByAntennaSet } from '../profile/markets-and-antennas.js';
import { chainTargetDbm, type PlannedMode, type PlannedPoint, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { matchesPointChoice } from '../profile/selection.js';

/** A point at one setting, with what was read there. */
export interface MeasuredPoint {
  point: PlannedPoint;
  readings: readonly ChainReading[];
}

/** The widest lower side that a profile can give a production window. */
const OPEN_WINDOW_DB = -30;

/** Gives the point as if its setting, its targets and its readings were all this much higher. */
export function withPowerRaised({ point, readings }: MeasuredPoint, db: number): MeasuredPoint {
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

/** Runs the evaluation on hypothetical readings and settings, so that `tune` has no rules of its own. */
export class WhatIf {
  /** The doubts that the bench has raised apart from its readings. */
  readonly doubts: DoubtEvent[] = [];
  /** The traces of each point. The spectrum is assumed to keep its shape, so the first sweep's trace serves every setting. */
  private readonly traces = new Map<string, TraceEvent[]>();

  constructor(
    private readonly profile: Profile,
    private readonly start: Partial<StartEvent> & { simulated: boolean },
  ) {}

  /** Takes every event of the session. */
  apply(event: RunEvent): void {
    if (event.type === 'doubt') this.doubts.push(event);
    if (event.type === 'trace') getOrInsert(this.traces, pointKey(event.point), () => []).push(event);
  }

  /** Evaluates the device with these points, for all antenna sets together. */
  evaluate(measured: readonly MeasuredPoint[], simulated: boolean): Evaluation {
    return evaluateAll(this.buildEvents(this.profileWith(measured), measured, simulated));
  }

  /** Evaluates the device with these points once for each antenna set. */
  evaluateEachSet(measured: readonly MeasuredPoint[]): Evaluation[] {
    return this.evaluateSets(this.profileWith(measured), measured);
  }

  /** Evaluates one point as if the device had no other, once for each antenna set in which it exists. */
  evaluateAlone(measured: MeasuredPoint): Evaluation[] {
    const { transmitter } = measured.point;
    const transmitters = [{ ...transmitter, modes: [singlePointMode(measured)], declared: undefined }];
    return this.evaluateSets({ ...this.profile, simultaneous: [], transmitters }, [measured]);
  }

  private evaluateSets(profile: Profile, measured: readonly MeasuredPoint[]): Evaluation[] {
    const events = this.buildEvents(profile, measured);
    return splitByAntennaSet(profile).map(({ antenna }) => evaluateAll(events, { antenna }));
  }

  /** Each point becomes a mode of its own, since a production window lies around that point's own setting. */
  private profileWith(measured: readonly MeasuredPoint[]): Profile {
    const byTransmitter = groupBy(measured, ({ point }) => point.ref.transmitter);
    const transmitters = this.profile.transmitters.map((each) => ({
      ...each,
      modes: byTransmitter.get(each.name)?.map(singlePointMode) ?? each.modes,
    }));
    return { ...this.profile, transmitters };
  }

  private buildEvents(
    profile: Profile,
    measured: readonly MeasuredPoint[],
    simulated: boolean = this.start.simulated,
  ): RunEvent[] {
    const concernsThesePoints = ({ scope = {} }: DoubtEvent): boolean =>
      measured.some(({ point }) =>
        matchesPointChoice(point.ref, { ...scope, channel: undefined, freqMhz: scope.freq_mhz }),
      );
    const start = startEvent('sweep', profile, { ...this.start, simulated });
    const events: RunEvent[] = [start, ...this.doubts.filter(concernsThesePoints)];
    for (const { point, readings } of measured) {
      const traces = this.traces.get(pointKey(point.ref)) ?? [];
      for (const reading of readings) {
        const expected_dbm = chainTargetDbm(point, reading.chain);
        events.push({ type: 'reading', at_ms: 0, point: point.ref, ...reading, expected_dbm });
        events.push(...traces.filter(({ chain }) => chain === reading.chain).slice(-1));
      }
    }
    return [...events, { type: 'end', at_ms: 0, outcome: 'finished' }];
  }
}

function singlePointMode({ point }: MeasuredPoint): PlannedMode {
  return { ...point.mode, channels: undefined, freq_mhz: [point.ref.freq_mhz] };
}
