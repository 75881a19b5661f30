import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Measurement, Meter, Sensor } from '../../src/roles/roles.js';
import type { DriverContext } from '../driver.js';
import { OVERLOAD_ADVICE } from '../scpi/replies.js';
import { underRangeOrThrow } from './meter-errors.js';
import { checkFrequency, INITIAL_MHZ } from './reset-check.js';
import { noSuchInput } from './sensors.js';

/** The samples in a reading for which neither the bench file nor the caller gives a length. */
const DEFAULT_COUNT = 16;

export interface SampleTiming {
  /** How long one sample takes. */
  sampleMs: number;
  /** The part of that time in which the sensor integrates, where it is less. */
  apertureMs?: number;
  /** The most samples that the meter can average. */
  maxCount: number;
}

/** One input of a meter: its sensor, and the frequency and averaging count that it was last set to. */
interface InputState {
  sensor: Sensor;
  tunedMhz: number;
  count: number;
}

/** The base of the power meters. It tracks each input's settings, and turns a reading's length into a sample count. */
export abstract class AveragingMeter<Keys = unknown> implements Meter {
  zeroMs = 0;
  readingMs: number;
  shortestMs?: number;
  protected model = '';
  protected inputCount = 1;
  private readonly inputs = new Map<number, InputState>();

  constructor(
    protected readonly context: DriverContext<Keys>,
    private readonly timing: SampleTiming,
  ) {
    this.readingMs = this.sampleCount() * timing.sampleMs;
    if (context.config.averages === undefined) this.shortestMs = timing.sampleMs;
  }

  /** It must call `addInput` for each input that it sets up. */
  abstract open(): Promise<Identity>;
  /** Takes a new average of `count` samples. */
  protected abstract averageDbm(input: number, count: number): Promise<number>;
  protected abstract sendFrequency(input: number, freqMhz: number): Promise<unknown>;
  /** Reads the frequency back, and throws METER_STATE_LOST if it has changed. */
  protected abstract checkNotReset(input: number): Promise<void>;

  sensor(input: number): Sensor {
    return this.state(input).sensor;
  }

  /** Some sensors need no zeroing. */
  async zero(_input: number): Promise<void> {}

  async tune(input: number, freqMhz: number): Promise<void> {
    const state = this.state(input);
    // Without this check, the new frequency would hide a reset between two points.
    await this.checkNotReset(input);
    await this.sendFrequency(input, freqMhz);
    state.tunedMhz = freqMhz;
  }

  async read(input: number): Promise<number> {
    return (await this.measure(input)).dbm;
  }

  async measure(input: number, lengthMs?: number): Promise<Measurement> {
    const count = this.sampleCount(lengthMs);
    const startMs = performance.now();
    const dbm = await this.averageDbm(input, count).catch(underRangeOrThrow);
    // Not every meter reports an overload, and above its maximum a sensor compresses, and so reads low.
    const maxDbm = this.sensor(input).range?.maxDbm ?? this.context.config.max_input_dbm;
    if (maxDbm !== undefined && dbm > maxDbm) {
      const finding = `${dbm.toFixed(2)} dBm is over the sensor's maximum of ${maxDbm} dBm`;
      throw new MpeError('METER_OVERLOAD', `overload: ${finding}; ${OVERLOAD_ADVICE}`);
    }
    // A slow reply adds no integration time, and a meter that is quicker than its manual gets only the time it took.
    return { dbm, integratedMs: Math.min(this.integratedMs(count), performance.now() - startMs) };
  }

  protected integratedMs(count: number): number {
    return count * (this.timing.apertureMs ?? this.timing.sampleMs);
  }

  protected sampleCount(lengthMs?: number): number {
    const { sampleMs, maxCount } = this.timing;
    const wanted = lengthMs === undefined ? DEFAULT_COUNT : Math.ceil(lengthMs / sampleMs);
    return this.context.config.averages ?? Math.max(1, Math.min(wanted, maxCount));
  }

  /** Records an input that is set to the initial frequency. `count` is 0 if no averaging count has been sent. */
  protected addInput(input: number, sensor: Sensor, count: number = 0): void {
    this.inputs.set(input, { sensor, tunedMhz: INITIAL_MHZ, count });
  }

  protected state(input: number): InputState {
    const state = this.inputs.get(input);
    if (state) return state;
    throw noSuchInput(this.model, this.inputCount, input);
  }

  /** Returns the command that sets the averaging count, which the caller must send, or none if the count is unchanged. */
  protected countCommands<Command>(input: number, count: number, command: Command): Command[] {
    const state = this.state(input);
    if (count === state.count) return [];
    state.count = count;
    return [command];
  }

  protected checkFrequency(input: number, readBackHz: number): void {
    checkFrequency(input, readBackHz, this.state(input).tunedMhz);
  }
}
