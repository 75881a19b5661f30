import { MpeError } from '../../src/common/errors.js';
import type { Measurement, Sensor } from '../../src/roles/roles.js';
import type { DriverContext } from '../driver.js';
import { underRangeOrThrow } from './meter-errors.js';
import { noSuchInput } from './sensors.js';

/** The samples in a reading for which neither the bench file nor the caller gives a length. */
const USUAL_COUNT = 16;

export interface SampleTiming {
  /** How long one sample takes. */
  sampleMs: number;
  /** The part of that time in which the sensor integrates, where it is less. */
  apertureMs?: number;
  /** The most samples that the meter can average. */
  mostCount: number;
}

/** What the power meters share: turning a length into a number of samples, and the check against the sensor's top. */
export abstract class AveragingMeter<Keys = unknown> {
  readonly zeroMs: number = 0;
  readonly readingMs: number;
  readonly shortestMs?: number;
  /** By input. `open` fills it. */
  protected readonly sensors = new Map<number, Sensor>();
  protected model = '';
  protected inputCount = 1;

  constructor(
    protected readonly context: DriverContext<Keys>,
    private readonly timing: SampleTiming,
  ) {
    this.readingMs = this.countFor() * timing.sampleMs;
    if (context.config.averages === undefined) this.shortestMs = timing.sampleMs;
  }

  /** A fresh average of this many samples, in dBm. */
  protected abstract averageDbm(input: number, count: number): Promise<number>;

  sensor(input: number): Sensor {
    const sensor = this.sensors.get(input);
    if (sensor) return sensor;
    throw noSuchInput(this.model, this.inputCount, input);
  }

  /** Some sensors need no zeroing. */
  async zero(_input: number): Promise<void> {}

  async read(input: number): Promise<number> {
    return (await this.measure(input)).dbm;
  }

  async measure(input: number, lengthMs?: number): Promise<Measurement> {
    const count = this.countFor(lengthMs);
    const startMs = performance.now();
    const dbm = await this.averageDbm(input, count).catch(underRangeOrThrow);
    this.checkTop(input, dbm);
    // A reply that is slow adds no time, and a meter that is quicker than its manual says gets no more than it took.
    return { dbm, integratedMs: Math.min(this.integratedMs(count), performance.now() - startMs) };
  }

  protected integratedMs(count: number): number {
    return count * (this.timing.apertureMs ?? this.timing.sampleMs);
  }

  protected countFor(lengthMs?: number): number {
    const { sampleMs, mostCount } = this.timing;
    const wanted = lengthMs === undefined ? USUAL_COUNT : Math.ceil(lengthMs / sampleMs);
    return this.context.config.averages ?? Math.max(1, Math.min(wanted, mostCount));
  }

  /** Not every meter reports an overload, and above its top a sensor compresses, and so reads low. */
  protected checkTop(input: number, dbm: number): void {
    const topDbm = this.sensor(input).range?.maxDbm ?? this.context.config.max_input_dbm;
    if (topDbm === undefined || dbm <= topDbm) return;
    const found = `${dbm.toFixed(2)} dBm is over the sensor's maximum of ${topDbm} dBm`;
    throw new MpeError('METER_OVERLOAD', `overload: ${found}; add attenuation before the sensor`);
  }
}
