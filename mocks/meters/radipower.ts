import { dbmToMw } from '../../src/exposure/units.js';
import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { PlainInstrument } from '../plain-instrument.js';
import type { SimSensor } from '../rf.js';

export interface RadiPowerOptions {
  /** The sensor's model is also the model in the meter's identity. */
  sensor: SimSensor;
  /** The manual shows a decimal comma, and older heads write a point. */
  decimalMark?: ',' | '.';
  serial?: string;
  /** The manual does not say whether bursts count from 0 or from 1 (1). */
  firstBurst?: 0 | 1;
  /** The manual does not give the reply for a number past the last burst (NO DATA). */
  replyPastLastBurst?: string;
  /** How far each burst is below the signal's power, by its index from 0. */
  dipDb?(index: number): number;
}

/** Each setting's value after RESET, and its bounds. */
const SETTINGS = {
  MODE: [0, 0, 3],
  POWER_UNIT: [0, 0, 1],
  POWER_OFFSET: [0, -100, 100],
  FREQUENCY: [1_300_000, 10_000, 6_000_000],
  FILTER: [3, 1, 7],
  BM_MEASURE_PERIOD: [1000, 1, 60_000],
  BM_TRIG_LEVEL: [-40, -50, 10],
  BM_NOISE_TIMER: [10, 0, 5000],
} as const;

type Setting = keyof typeof SETTINGS;

const FILTER_SAMPLES = [10, 30, 100, 300, 1000, 3000, 5000];
const SAMPLES_PER_MS = 1000;
const FLOOR_DBM = -50;
const BURST_MODE = 3;
const BURST_PERIOD_MS = 5;

/** A RadiPower RPR3006, written from its operating manual. */
export class SimRadiPower extends PlainInstrument {
  readonly role = 'meter';
  protected readonly terminator = /\r/;
  protected readonly lineEnd = '\n';
  private changed: Partial<Record<Setting, number>> = {};
  private capture?: { bursts?: number; dbm?: number };

  constructor(private readonly options: RadiPowerOptions) {
    super();
    options.sensor.zeroed = true;
    this.on(/\*IDN\?/, () => `D.A.R.E!!, ${options.sensor.model}, ${SIMULATOR_MARK}`);
    this.on(/ID_NUMBER\?/, () => options.serial ?? '114.80.79.87.20.0.0.225');
    this.on(/RESET/, () => this.reset());
    this.on(/FREQUENCY\?/, () => `${this.setting('FREQUENCY')} kHz`);
    this.on(/POWER\?/, () => this.power());
    this.on(/([A-Z_]+) (\S+)/, (name = '', value = '') => this.change(name.toUpperCase(), value));
    if (!options.sensor.model.endsWith('W')) return;
    this.on(/BM_GO/, () => this.startCapture());
    this.on(/BM_STAT\?/, () => (this.capture?.bursts === undefined ? '0' : '1'));
    this.on(/BM_BURST_COUNT\?/, () => String(this.capture?.bursts ?? 0));
    this.on(/BM_BURST_DATA\?(\d+)/, (index) => this.burst(Number(index) - (options.firstBurst ?? 1)));
  }

  protected unknownCommand(): string {
    return 'ERROR 1';
  }

  protected override applyLeftoverSettings(): void {
    this.changed = { MODE: 1, POWER_UNIT: 1, POWER_OFFSET: -3 };
  }

  private reset(): string {
    this.changed = {};
    this.capture = undefined;
    return 'OK';
  }

  private setting(name: Setting): number {
    return this.changed[name] ?? SETTINGS[name][0];
  }

  private change(name: string, written: string): string {
    if (!Object.hasOwn(SETTINGS, name)) return this.unknownCommand();
    const [, min, max] = SETTINGS[name as Setting];
    if (!/^-?\d+$/.test(written)) return 'ERROR 50';
    if (Number(written) < min) return 'ERROR 51';
    if (Number(written) > max) return 'ERROR 52';
    this.changed[name as Setting] = Number(written);
    return 'OK';
  }

  private measure(durationMs: number, bursts: boolean): Promise<number> {
    return this.options.sensor.measure(this.setting('FREQUENCY') / 1000, durationMs, this.faults, bursts);
  }

  private async power(): Promise<string> {
    if (this.faults.appliesNow('meter-reset')) this.reset();
    if (this.setting('MODE') === BURST_MODE) return this.unknownCommand();
    const dbm = await this.measure((FILTER_SAMPLES[this.setting('FILTER') - 1] ?? 0) / SAMPLES_PER_MS, false);
    const inWatts = this.setting('POWER_UNIT') === 1;
    return this.reading(dbm, (written) => (inWatts ? `${dbmToMw(dbm) / 1000} W` : `${written} dBm`));
  }

  private startCapture(): string {
    if (this.faults.appliesNow('meter-reset')) this.reset();
    if (this.setting('MODE') !== BURST_MODE) return this.unknownCommand();
    const periodMs = this.setting('BM_MEASURE_PERIOD');
    const capture: NonNullable<typeof this.capture> = {};
    this.capture = capture;
    void this.measure(periodMs, true).then((dbm) => {
      capture.bursts = dbm < this.setting('BM_TRIG_LEVEL') ? 0 : Math.ceil(periodMs / BURST_PERIOD_MS);
      capture.dbm = dbm;
    });
    return 'OK';
  }

  private burst(index: number): string {
    const { bursts = 0, dbm = 0 } = this.capture ?? {};
    const { replyPastLastBurst = 'NO DATA', dipDb } = this.options;
    if (index < 0 || index >= bursts) return replyPastLastBurst;
    const start = index * BURST_PERIOD_MS * SAMPLES_PER_MS;
    return this.reading(dbm - (dipDb?.(index) ?? 0), (written) => `${start};${start + SAMPLES_PER_MS};${written}`);
  }

  private reading(dbm: number, reply: (written: string) => string): string {
    const { faults } = this;
    this.replyIsReading = true;
    if (faults.appliesNow('overload') || dbm > this.options.sensor.maxDbm) return 'ERROR_602';
    if (faults.appliesNow('under-range') || dbm < FLOOR_DBM) return 'ERROR_603';
    if (faults.appliesNow('nan')) return 'ERROR_604';
    return reply((dbm + this.setting('POWER_OFFSET')).toFixed(2).replace('.', this.options.decimalMark ?? ','));
  }
}
