import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import type { SimSensor } from '../rf.js';
import {
  booleanArg,
  type Call,
  choiceArg,
  exponential,
  ILLEGAL_VALUE,
  ScpiError,
  SUFFIX_OUT_OF_RANGE,
} from '../scpi-instrument.js';
import { HARDWARE_MISSING, KeysightInput, SERIES_8480, SETTINGS } from './keysight-input.js';
import { ScpiMeter } from './scpi-meter.js';

const INPUTS = {
  E4418B: 1,
  E4419B: 2,
  N1911A: 1,
  N1912A: 2,
  N1913A: 1,
  N1914A: 2,
  N1913B: 1,
  N1914B: 2,
  U2000A: 1,
  U2001A: 1,
  U2021XA: 1,
  U2042XA: 1,
  LB5908A: 1,
};

export interface KeysightOptions {
  model?: keyof typeof INPUTS;
  serial?: string;
  /** The sensor on each input. An input may have none. */
  sensors: (SimSensor | undefined)[];
  /** How long a reading of 16 samples takes (0). */
  readingMs?: number;
  /** The time that each sample adds to a reading (0). */
  sampleMs?: number;
  zeroMs?: number;
  /** On RS-232, replies end in CR LF, and the meter may have been left echoing. */
  rs232?: { echo: boolean };
  /** The calibration table that is selected and on, for a sensor of the 8480 series (none). */
  calibrationTable?: string;
  /** A LadyBug can be set to answer as this model. */
  persona?: string;
}

interface Window {
  input: number;
  unit: string;
  /** The display offset, where it is on. */
  offsetDb?: number;
}

/** The error of an X-series sensor in peak mode, on a signal that it was not set up for. */
const PEAK_MODE_DB = -2.4;

function makerName(model: string): string {
  if (model.startsWith('LB')) return 'LadyBug Technologies LLC';
  return model.startsWith('U') ? 'Keysight Technologies' : 'Agilent Technologies';
}

/** An EPM series power meter or a USB sensor of the same command set, written from their programming guides. */
export class SimKeysightMeter extends ScpiMeter {
  failedSelfTest = false;
  private readonly hasPeakMode: boolean;
  private detector = 'AVER';
  readonly inputs: KeysightInput[];
  private windows: Window[] = [];

  constructor(private readonly options: KeysightOptions) {
    const { model = 'E4419B', serial = 'SIM00001', rs232, persona = model } = options;
    super(`${makerName(persona)},${persona},${serial},${SIMULATOR_MARK}`);
    this.splitsLines = !model.startsWith('LB');
    this.inputs = Array.from(
      { length: INPUTS[model] },
      (_, at) => new KeysightInput(options.sensors[at], options.calibrationTable),
    );
    this.hasPeakMode = model.endsWith('XA');
    this.echo = rs232?.echo ?? false;
    if (rs232) this.lineEnd = '\r\n';
    this.reset();
    this.defineSettings();
    this.defineMeasuring();
    if (/^[UL]/.test(model)) this.defineSensorSettings();
    else this.defineMeterSettings();
    if (!model.startsWith('E44')) return;
    this.on(':SYSTem:COMMunicate:SERial:TRANsmit:ECHO', ({ arg }) => {
      this.echo = booleanArg(arg);
    });
  }

  protected reset(): void {
    for (const input of this.inputs) input.reset();
    this.windows = [1, this.inputs.length].map((input) => ({ input, unit: 'DBM' }));
    this.format = 'ASC';
    this.detector = this.hasPeakMode ? 'NORM' : 'AVER';
  }

  protected override applyLeftoverSettings(): void {
    for (const input of this.inputs) {
      Object.assign(input.settings, { offsetDb: -3, offsetOn: true, dutyOn: true, continuous: true, autoDelay: false });
      input.offsetTableOn = true;
    }
    this.windows = [this.inputs.length, 1].map((input) => ({ input, unit: 'W', offsetDb: -2 }));
    this.format = 'REAL';
  }

  private input(number: number): KeysightInput {
    const input = this.inputs[number - 1];
    if (!input) throw SUFFIX_OUT_OF_RANGE;
    return input;
  }

  /** The suffix of CONF, READ, FETC and MEAS is a display window; only a list in brackets picks the input. */
  private window({ suffix, args }: Call): Window {
    const window = this.windows[suffix - 1];
    if (!window) throw SUFFIX_OUT_OF_RANGE;
    const listed = /^\(@(\d+)\)$/.exec(args[2] ?? '')?.[1];
    if (listed && !this.inputs[Number(listed) - 1]) throw ILLEGAL_VALUE;
    if (listed) window.input = Number(listed);
    return window;
  }

  private defineSettings(): void {
    for (const [header, key, parse, sideEffects] of SETTINGS) {
      this.on(header, ({ suffix, arg }) => {
        const { settings } = this.input(suffix);
        Object.assign(settings, sideEffects, { [key]: parse(arg), fetchableDbm: undefined });
      });
      this.on(`${header}?`, ({ suffix }) => {
        const value = this.input(suffix).settings[key];
        if (typeof value === 'number') return key === 'count' ? `+${value}` : exponential(value);
        return typeof value === 'boolean' ? Number(value) : value;
      });
    }
    this.on('[:SENSe#]:CORRection:CSET2:STATe', ({ suffix, arg }) => {
      this.input(suffix).offsetTableOn = booleanArg(arg);
    });
    this.on(':UNIT#:POWer', (call) => {
      this.window(call).unit = choiceArg(call.arg, 'DBM', 'W');
    });
    this.on(':UNIT#:POWer?', (call) => this.window(call).unit);
    this.on(
      ':SERVice:SENSor#:TYPE?',
      ({ suffix }) => `"${this.input(suffix).sensor.model.replace(SERIES_8480, '$1')}"`,
    );
    this.on(':SERVice:SENSor#:SNUMber?', ({ suffix }) => {
      if (this.input(suffix).is8480) throw HARDWARE_MISSING;
      return `"${this.options.serial ?? 'SIM00001'}-${suffix}"`;
    });
    const statusBits = (condition: 'overloaded' | 'failedCalibration'): string =>
      `+${this.inputs.reduce((bits, input, at) => bits | (input[condition] ? 2 << at : 0), 0)}`;
    this.on(':STATus:QUEStionable:POWer[:SUMMary]:CONDition?', () => statusBits('overloaded'));
    this.on(':STATus:QUEStionable:CALibration[:SUMMary]:CONDition?', () => statusBits('failedCalibration'));
    this.on(':STATus:QUEStionable:CONDition?', () => (this.failedSelfTest ? '+512' : '+0'));
    this.on(':SYSTem:PRESet', () => {
      this.reset();
      for (const { settings } of this.inputs) settings.continuous = true;
    });
  }

  private defineMeterSettings(): void {
    this.on(':CALCulate#:GAIN:STATe', (call) => {
      if (!booleanArg(call.arg)) this.window(call).offsetDb = undefined;
    });
    const table = ({ suffix }: Call): string => {
      if (!this.input(suffix).is8480) throw HARDWARE_MISSING;
      return this.options.calibrationTable ?? '';
    };
    this.on('[:SENSe#]:CORRection:CSET1[:SELect]?', (call) => `"${table(call)}"`);
    this.on('[:SENSe#]:CORRection:CSET1:STATe?', (call) => Number(table(call) !== ''));
  }

  private defineSensorSettings(): void {
    this.on('[:SENSe#]:AVERage:SDETect', ({ arg }) => booleanArg(arg));
    this.on(':CALibration#:ZERO:TYPE', ({ arg }) => choiceArg(arg, 'EXTernal', 'INTernal'));
    if (!this.hasPeakMode) return;
    this.on('[:SENSe#]:DETector:FUNCtion', ({ arg }) => {
      this.detector = choiceArg(arg, 'AVERage', 'NORMal');
    });
  }

  private defineMeasuring(): void {
    const power = '[:SCALar][:POWer:AC]';
    const configure = (call: Call): void => {
      const defaults = { autoCount: true, averaging: true, triggerSource: 'IMM', autoDelay: true, continuous: false };
      Object.assign(this.input(this.window(call).input).settings, defaults);
    };
    const read = async (call: Call): Promise<string> => {
      this.replyIsReading = true;
      if (this.pending) await this.pending;
      if (this.faults.appliesNow('meter-reset')) this.reset();
      const { input } = this.window(call);
      if (this.input(input).settings.triggerSource !== 'IMM') throw new ScpiError(-214, 'Trigger deadlock');
      await this.initiate(input);
      return this.fetch(call);
    };
    this.on(`:CONFigure#${power}`, configure);
    this.on(`:READ#${power}?`, read);
    this.on(`:MEASure#${power}?`, (call) => {
      configure(call);
      return read(call);
    });
    this.on(`:FETCh#${power}?`, async (call) => {
      await this.pending;
      const { input } = this.window(call);
      if (this.input(input).settings.continuous) await this.measure(input);
      return this.fetch(call);
    });
    this.on(':INITiate#[:IMMediate]', ({ suffix }) => {
      if (this.faults.appliesNow('meter-reset')) this.reset();
      this.overlap(this.initiate(suffix));
    });
    this.on(':ABORt#', ({ suffix }) => this.input(suffix));
    this.on(':CALibration#:ZERO:AUTO', ({ suffix, arg }) => {
      choiceArg(arg, 'ONCE');
      const input = this.input(suffix);
      this.zero(input.sensor, this.options.zeroMs, this.questionable('ZERO ERROR', suffix));
      // The bit reflects only the last zeroing or calibration, so a good zeroing hides a bad calibration.
      void this.pending?.then(() => Object.assign(input, { failedCalibration: !input.sensor.zeroed }));
    });
  }

  private questionable(detail: string, input: number): ScpiError {
    return new ScpiError(-231, `Data questionable;${detail}${this.inputs.length > 1 ? ` Ch${'AB'[input - 1]}` : ''}`);
  }

  private initiate(input: number): Promise<void> {
    if (this.input(input).settings.continuous) throw new ScpiError(-213, 'Init ignored');
    return this.measure(input);
  }

  private async measure(number: number): Promise<void> {
    const input = this.input(number);
    const { settings, sensor } = input;
    const { readingMs = 0, sampleMs = 0 } = this.options;
    const durationMs = settings.count * (readingMs / 16 + sampleMs);
    let dbm = await sensor.measure(settings.freqHz / 1e6, durationMs, this.faults);
    const compressed = this.faults.appliesNow('queued-error');
    input.overloaded = compressed || dbm > sensor.maxDbm;
    if (input.overloaded) {
      this.queue(this.questionable('Input Overload', number));
      dbm = compressed ? dbm - 1.5 : sensor.maxDbm;
    }
    settings.fetchableDbm = input.displayedDbm(this.detector === 'NORM' ? dbm + PEAK_MODE_DB : dbm);
  }

  private fetch(call: Call): string {
    const { input, unit, offsetDb = 0 } = this.window(call);
    const dbm = this.input(input).settings.fetchableDbm;
    if (dbm === undefined) throw new ScpiError(-230, 'Data corrupt or stale');
    return this.reading(dbm + offsetDb, unit);
  }
}
