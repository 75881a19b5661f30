import type { Bench } from '../bench/bench-schema.js';
import { correctedForDuty, overloadDoubt, saturationDoubts } from '../events/corrections.js';
import type { ChainReading, RunEvent } from '../events/events.js';
import { dbToFactor } from '../exposure/units.js';
import { type PlannedPoint, type PointRef, planPoints, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { DroppedReadings } from './format-1-dropped.js';

/** Format 1 gave these powers to two decimals. */
const ROUNDING_DB = 0.005;
const UNSTEADY_MESSAGE = /chain (.+?) read (-?\d+\.\d\d)(?: and then (-?\d+\.\d\d))? dBm(?:;| in an attempt)/;

/**
 * Migrates one session of format 1. That format had no doubts and no provisional readings. It reported them in
 * warnings, whose wording is parsed here. It did not measure RF off, so the firmware's confirmation counts.
 */
export class Format1Session {
  /** It is absent for a monitor, which ended at the first fault of its radio. */
  readonly dropped?: DroppedReadings;
  private readonly planned = new Map<string, PlannedPoint>();
  private point?: PointRef;
  private readonly warningMessages: string[] = [];

  constructor(
    profile: Profile,
    private readonly bench: Bench | undefined,
    isSweep: boolean = true,
  ) {
    for (const each of planPoints(profile)) this.planned.set(pointKey(each.ref), each);
    if (bench && isSweep)
      this.dropped = new DroppedReadings(bench, () => this.point && this.planned.get(pointKey(this.point)));
  }

  migrate(event: RunEvent): RunEvent[] {
    return this.convert(event).flatMap((each) => [...(this.dropped?.recoveredBefore(each) ?? []), each]);
  }

  private convert(event: RunEvent): RunEvent[] {
    switch (event.type) {
      case 'rf':
        return [event.state === 'off' ? { ...event, verified: true } : event];
      case 'point':
        this.point = event.point;
        return [event];
      case 'reading':
        return [this.withDoubts(event, event.point)];
      case 'sample':
        return [{ ...event, readings: event.readings.map((reading) => this.withDoubts(reading, this.point)) }];
      case 'fault':
        if (event.code !== 'METER_OVERLOAD' || !event.point) return [event, ...this.provisionalFromMessage(event)];
        return [event, { type: 'doubt', at_ms: event.at_ms, ...overloadDoubt(event.chain), scope: event.point }];
      case 'warning':
        if (event.code === 'CHANNELS_UNCHECKED')
          return [{ ...event, type: 'doubt', bound_db: null, scope: { transmitter: this.point?.transmitter } }];
        if (event.code === 'UNKNOWN_SENSOR' || event.code === 'DUTY_UNKNOWN') this.warningMessages.push(event.message);
        // These two warnings are dropped, because the readings and faults now carry them as doubts.
        return event.code === 'DUTY_UNKNOWN' || event.code === 'METER_OVERLOAD'
          ? []
          : [event, ...this.provisionalFromMessage(event)];
      default:
        return [event];
    }
  }

  private provisionalFromMessage({
    code,
    message,
    at_ms,
  }: {
    code: string;
    message: string;
    at_ms: number;
  }): RunEvent[] {
    const [, chain, first, second = first] = (code === 'SIGNAL_UNSTEADY' && UNSTEADY_MESSAGE.exec(message)) || [];
    if (chain === undefined || !this.point) return [];
    const power_dbm = Math.max(Number(first), Number(second)) - ROUNDING_DB;
    return [{ type: 'provisional', at_ms, point: this.point, chain, power_dbm }];
  }

  private withDoubts<Reading extends ChainReading>(reading: Reading, point: PointRef | undefined): Reading {
    const correctionDb = reading.duty_correction_db ?? 0;
    const statedPct = point && this.planned.get(pointKey(point))?.mode.test_duty_pct;
    let migrated = reading;
    // The recording does not state whether the radio or the profile gave the duty, so a replay may only lower it.
    if (correctionDb > 0) migrated = { ...reading, radio_duty_pct: 100 / dbToFactor(correctionDb) };
    else if ((statedPct ?? 100) < 100) migrated = { ...reading, bursts_only: true };
    else if (this.hasWarningStartingWith(`${point?.transmitter}, ${point?.mode}: the radio sends packets`))
      migrated = correctedForDuty({ ...reading, radio_duty_pct: 'unknown' }, statedPct);
    const { meter = '', chain } = reading;
    if (!this.hasWarningStartingWith(`${meter} input ${this.bench?.chains[chain]?.input}: the sensor`)) return migrated;
    const doubts = saturationDoubts(reading, this.bench?.instruments[meter]?.max_input_dbm);
    return { ...migrated, doubts: [...(migrated.doubts ?? []), ...doubts] };
  }

  private hasWarningStartingWith(prefix: string): boolean {
    return this.warningMessages.some((message) => message.startsWith(prefix));
  }
}
