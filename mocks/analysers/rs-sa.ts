import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { EventRegister } from '../event-register.js';
import { booleanArg, numberArg, SETTINGS_CONFLICT, stringArg } from '../scpi-instrument.js';
import { type AnalyserOptions, SimAnalyser } from './scpi-analyser.js';
import type { Detector } from './sweep-physics.js';

const FILTERS_HZ = [
  ...[1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((decade) => [1, 2, 3, 5].map((step) => step * decade)),
  1e7,
];
const DETECTORS: Record<string, Detector> = { RMS: 'power', AVER: 'log', SAMP: 'sample' };
/** The effect of each transducer that is on. */
const TRANSDUCER_DB = -1.7;

/** An R&S FSV, FSW or FPL, written from their manuals. An overload is in its status registers only. */
export class SimRsAnalyser extends SimAnalyser {
  /** Transducers are assumed to survive *RST, which is the worse case. */
  private readonly transducers = new Set<string>();
  private selected?: string;
  private readonly overloadEvents = new EventRegister();

  constructor(options: AnalyserOptions) {
    const { model = 'FSW-26', serial = '1312.8000K26/100001' } = options;
    super(options, {
      identity: `Rohde&Schwarz,${model},${serial},${SIMULATOR_MARK}`,
      fromHz: 0,
      filtersHz: FILTERS_HZ,
      attenuator: { header: ':INPut:ATTenuation', stepDb: 5, maxDb: model.startsWith('FPL') ? 45 : 75 },
      reference: { maxMixerDbm: model.startsWith('FPL') ? -13 : -10, maxDbm: 30 },
      points: { preset: 691, min: 101, max: 32_001 },
      digits: 3,
    });
    this.noError = '0,"No error"';
    this.defineChoice(':DISPlay[:WINDow]:TRACe#:MODE', 'traceMode', 'WRITe', 'AVERage', 'MAXHold');
    this.defineChoice('[:SENSe]:DETector[:FUNCtion]', 'detector', 'APEak', 'POSitive', 'SAMPle', 'RMS', 'AVERage');
    this.on('[:SENSe]:SWEep:TYPE:USED?', () => this.sweepType);
    this.on('[:SENSe]:SWEep:COUNt', ({ arg }) => numberArg(arg, 0, 32_767));
    this.on(':INPut:IMPedance', ({ arg }) => numberArg(arg, 50, 75));
    this.on(':STATus:QUEStionable:POWer:CONDition?', () => this.overloads);
    this.on(':STATus:QUEStionable:POWer[:EVENt]?', () => this.overloadEvents.read());
    this.on(':STATus:QUEStionable:TIME:CONDition?', () => (this.flags.uncalibrated ? 2 : 0));
    this.on(':STATus:QUEStionable:CONDition?', () => (this.unaligned ? 1 << 8 : 0));
    this.defineTransducers(model);
  }

  protected get detector(): Detector {
    return DETECTORS[this.settings.detector] ?? 'peak';
  }

  protected get correctionDb(): number {
    return this.transducers.size * TRANSDUCER_DB;
  }

  protected afterSweep(): void {
    this.overloadEvents.follow(this.overloads);
  }

  protected override applyLeftoverSettings(): void {
    super.applyLeftoverSettings();
    this.selected = 'CABLE';
    for (const name of this.identity.includes('FSW') ? ['PAD', 'CABLE'] : ['CABLE']) this.transducers.add(name);
  }

  private get overloads(): number {
    return (this.flags.mixerOverload ? 1 : 0) | (this.flags.ifOverload ? 4 : 0);
  }

  private defineTransducers(model: string): void {
    const header = '[:SENSe]:CORRection:TRANsducer';
    const selected = (): string => {
      if (this.selected === undefined) throw SETTINGS_CONFLICT;
      return this.selected;
    };
    this.on(`${header}:SELect`, ({ arg }) => {
      this.selected = stringArg(arg);
    });
    this.on(`${header}[:STATe]`, ({ arg }) => this.transducers[booleanArg(arg) ? 'add' : 'delete'](selected()));
    this.on(`${header}[:STATe]?`, () => Number(this.transducers.has(selected())));
    if (model.startsWith('FSW')) this.on(`${header}:ACTive?`, () => `'${[...this.transducers].join()}'`);
  }
}
