import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { EventRegister } from '../event-register.js';
import type { Signal } from '../rf.js';
import { booleanArg, choiceArg, numberArg, ScpiError } from '../scpi-instrument.js';
import { type AnalyserOptions, SimAnalyser } from './scpi-analyser.js';
import type { Detector } from './sweep-physics.js';

const STEPS = [
  1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1, 5.6, 6.2, 6.8, 7.5, 8.2, 9.1,
];
const FINE_HZ = [1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((decade) => STEPS.map((step) => Math.round(step * decade)));
const FILTERS_HZ = [...FINE_HZ.filter((hz) => hz <= 3e6), 4e6, 5e6, 6e6, 8e6];
/** The effect of a correction table that an earlier user left on. */
const TABLE_DB = -1.7;
/** Above its lower edge, the preselector has this loss unless it was centred within this distance of the signal. */
const PRESELECTOR = { fromMhz: 3600, lossDb: 1.2, withinMhz: 10 };

/** A Keysight X-Series analyser, written from the reference of its Spectrum Analyzer mode. */
export class SimKeysightAnalyser extends SimAnalyser {
  /** A signal at the input has postponed the RF part of a self-alignment. */
  skippedAlignment = false;
  noiseFloorExtension = true;
  private preselectorMhz = 0;
  /** The integrity register summarises this event, which stays until it is read. */
  private readonly uncalibrated = new EventRegister();
  /** These outlast *RST. */
  private readonly input = { gainDb: 0, corrections: false, ohms: 50 };

  constructor(options: AnalyserOptions) {
    super(options, {
      identity: `Keysight Technologies,${options.model ?? 'N9020B'},${options.serial ?? 'SIM30001'},${SIMULATOR_MARK}`,
      fromHz: 10e6,
      filtersHz: FILTERS_HZ,
      attenuator: { header: '[:SENSe]:POWer[:RF]:ATTenuation', stepDb: 2, maxDb: 70 },
      reference: { maxMixerDbm: -10, maxDbm: /^N90[01]0/.test(options.model ?? '') ? 23 : 30 },
      points: { preset: 1001, min: 1, max: 40_001 },
      digits: 4,
    });
    const { input } = this;
    this.on('[:SENSe]:CORRection:NOISe:FLOor', ({ arg }) => {
      this.noiseFloorExtension = booleanArg(arg);
    });
    this.on(':CALCulate:MARKer#:MODE', ({ arg }) => choiceArg(arg, 'POSition', 'OFF'));
    this.on(':CALCulate:MARKer#:X', ({ arg }) => numberArg(arg, 0, 1e12));
    this.on('[:SENSe]:POWer[:RF]:PCENter', () => {
      // The CXA has no preselector in these bands.
      if (options.model?.startsWith('N9000')) throw new ScpiError(-241, 'Hardware missing');
      this.preselectorMhz = options.port()[0]?.freqMhz ?? 0;
    });
    this.on(':INSTrument[:SELect]', ({ arg }) => choiceArg(arg, 'SA'));
    this.on(':CONFigure:SANalyzer', () => this.reset());
    this.defineChoice(':TRACe#:TYPE', 'traceMode', 'WRITe', 'AVERage', 'MAXHold');
    this.defineChoice('[:SENSe]:DETector:TRACe#', 'detector', 'NORMal', 'AVERage', 'POSitive', 'SAMPle');
    this.defineChoice('[:SENSe]:AVERage:TYPE', 'averageType', 'LOG', 'RMS');
    this.on('[:SENSe]:CORRection:SA[:RF]:GAIN', ({ arg }) =>
      Object.assign(input, { gainDb: numberArg(arg, -120, 120) }),
    );
    this.on('[:SENSe]:CORRection:CSET:ALL[:STATe]', ({ arg }) =>
      Object.assign(input, { corrections: booleanArg(arg) }),
    );
    this.on('[:SENSe]:CORRection:IMPedance', ({ arg }) => Object.assign(input, { ohms: numberArg(arg, 50, 75) }));
    this.on(
      ':STATus:QUEStionable:INTegrity:CONDition?',
      () => (this.flags.mixerOverload ? 16 : 0) | (this.uncalibrated.bits ? 8 : 0),
    );
    this.on(':STATus:QUEStionable:INTegrity:UNCalibrated:CONDition?', () => Number(this.flags.uncalibrated));
    this.on(':STATus:QUEStionable:INTegrity:UNCalibrated[:EVENt]?', () => this.uncalibrated.read());
    this.on(
      ':STATus:QUEStionable:CALibration:CONDition?',
      () => (this.unaligned ? 1 << 14 : 0) | (this.skippedAlignment ? 1 << 11 : 0),
    );
    // This register summarises events, so it does not show an alignment that was already due before *CLS.
    this.on(':STATus:QUEStionable:CONDition?', () => (this.skippedAlignment ? 1 << 8 : 0));
  }

  protected get detector(): Detector {
    const { detector, averageType } = this.settings;
    if (detector === 'AVER') return averageType === 'RMS' ? 'power' : 'log';
    return detector === 'SAMP' ? 'sample' : 'peak';
  }

  protected get correctionDb(): number {
    const { gainDb, corrections, ohms } = this.input;
    return -gainDb + (corrections ? TABLE_DB : 0) + 10 * Math.log10(ohms / 50);
  }

  protected override inputLossDb({ freqMhz }: Signal): number {
    const isOffCentre = Math.abs(freqMhz - this.preselectorMhz) > PRESELECTOR.withinMhz;
    return isOffCentre && freqMhz > PRESELECTOR.fromMhz && !this.identity.includes('N9000') ? PRESELECTOR.lossDb : 0;
  }

  protected afterSweep(): void {
    this.uncalibrated.bits |= Number(this.flags.uncalibrated);
    if (this.flags.mixerOverload) this.queue(new ScpiError(801, 'Input Overload;ADC over range'));
  }

  protected override applyLeftoverSettings(): void {
    super.applyLeftoverSettings();
    Object.assign(this.input, { gainDb: 4, corrections: true, ohms: 75 });
  }
}
