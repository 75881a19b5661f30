import { sleep } from '../../src/common/time.js';
import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { PlainInstrument } from '../plain-instrument.js';
import type { SimSensor } from '../rf.js';

export interface Ma241xxOptions {
  /** The sensor's model is also the model in the meter's identity. */
  sensor: SimSensor;
  serial?: string;
  zeroMs?: number;
}

const DEFAULTS = { isStarted: false, freqGhz: 0.05, longAperture: false };
/** The time to a reply, with the short and the long aperture. */
const [SHORT_MS, LONG_MS] = [70, 700];

/** An Anritsu MA24106A, written from its user guide. It has no marker for a level outside its range. */
export class SimMa241xx extends PlainInstrument {
  readonly role = 'meter';
  protected readonly terminator = /\n/;
  protected readonly lineEnd = '\n';
  private settings = { ...DEFAULTS };
  private wasEverStarted = false;
  private buffered = 'ERR';

  constructor(private readonly options: Ma241xxOptions) {
    super();
    const { sensor, serial = '1200001', zeroMs = 0 } = options;
    const set = (change: Partial<typeof DEFAULTS>): string => {
      Object.assign(this.settings, change);
      return 'OK';
    };
    this.on(/IDN\?/, () => `ANRITSU,${sensor.model},${serial},${serial}0,${SIMULATOR_MARK}`);
    this.on(/START/, () => {
      const reply = this.wasEverStarted ? 'OK' : '';
      this.wasEverStarted = this.settings.isStarted = true;
      return reply;
    });
    this.on(/STOP/, () => (this.settings.isStarted ? set({ isStarted: false }) : 'ERR'));
    this.on(/([HL])AT/, (aperture = '') => set({ longAperture: /H/i.test(aperture) }));
    this.on(/FREQ ([\d.]+)/, (ghz) =>
      Number(ghz) >= 0.05 && Number(ghz) <= 6 ? set({ freqGhz: Number(ghz) }) : 'ERR',
    );
    this.on(/FREQ\?/, () => this.settings.freqGhz.toFixed(2));
    this.on(/ZERO/, () => sleep(zeroMs).then(() => (sensor.zero() ? 'OK' : 'ERR')));
    this.on(/PWR\?/, () => this.buffered);
    this.on(/NPWR\?/, () => this.power());
  }

  protected unknownCommand(): string {
    return 'ERR';
  }

  protected override applyLeftoverSettings(): void {
    this.wasEverStarted = this.settings.longAperture = true;
  }

  private async power(): Promise<string> {
    const { faults } = this;
    const { sensor } = this.options;
    this.replyIsReading = true;
    if (faults.appliesNow('meter-reset')) this.settings = { ...DEFAULTS };
    const { isStarted, freqGhz, longAperture } = this.settings;
    if (!isStarted) return 'ERR';
    let dbm = await sensor.measure(1000 * freqGhz, longAperture ? LONG_MS : SHORT_MS, faults);
    if (faults.appliesNow('overload')) dbm = sensor.maxDbm + 5;
    if (faults.appliesNow('under-range')) dbm = -99;
    const isInError = faults.appliesNow('nan') || faults.appliesNow('queued-error');
    this.buffered = isInError ? `E${(dbm - 1.5).toFixed(3)}` : dbm.toFixed(3);
    return this.buffered;
  }
}
