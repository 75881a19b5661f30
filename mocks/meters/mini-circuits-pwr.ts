import { MiniCircuitsInstrument, type TelnetOptions } from '../mini-circuits.js';
import type { SimSensor } from '../rf.js';

export interface PwrOptions extends TelnetOptions {
  /** The sensor's model is also the model in the meter's identity. */
  sensor: SimSensor;
  /** The time that each sample adds to a reading (0). */
  sampleMs?: number;
}

const DEFAULTS = { freqMhz: 1000, mode: 0, averaging: 0, count: 1 };
const FLOOR_DBM = -35;
/** The error that the faster measurement modes add. */
const NOISY_DB = -0.4;

/** A Mini-Circuits PWR sensor with an Ethernet port, written from its programming manual. */
export class SimPwrSensor extends MiniCircuitsInstrument {
  readonly role = 'meter';
  private settings = { ...DEFAULTS };

  constructor(private readonly options: PwrOptions) {
    super(options.sensor.model, options);
    options.sensor.zeroed = true;
    this.setting(/:MODE:(\d+)/, 'mode', 0, 2);
    this.setting(/:AVG:STATE:(\d+)/, 'averaging', 0, 1);
    this.setting(/:AVG:COUNT:(\d+)/, 'count', 1, 32);
    this.setting(/:FREQ:(\d+(?:\.\d+)?)/, 'freqMhz', 0.009, 40_000);
    this.on(/:FREQ\?/, () => `${this.settings.freqMhz.toFixed(6)} MHz`);
    this.on(/:POWER\?/, () => this.power());
  }

  protected override applyLeftoverSettings(): void {
    this.settings.mode = 1;
  }

  private setting(pattern: RegExp, key: keyof typeof DEFAULTS, min: number, max: number): void {
    this.on(pattern, (written) => {
      if (Number(written) < min || Number(written) > max) return '0';
      this.settings[key] = Number(written);
      return '1';
    });
  }

  private async power(): Promise<string> {
    const { faults } = this;
    const { sensor, sampleMs = 0 } = this.options;
    this.replyIsReading = true;
    if (faults.appliesNow('meter-reset')) this.settings = { ...DEFAULTS };
    const { freqMhz, mode, averaging, count } = this.settings;
    let dbm = (await sensor.measure(freqMhz, (averaging ? count : 1) * sampleMs, faults)) + mode * NOISY_DB;
    // The sensor does not flag an overload; the reading simply leaves its specified range.
    if (faults.appliesNow('overload')) dbm = sensor.maxDbm + 2;
    if (faults.appliesNow('under-range') || dbm < FLOOR_DBM) dbm = -99;
    return faults.appliesNow('nan') ? this.unknownCommand() : `${dbm.toFixed(3)} dBm`;
  }
}
