import { sleep } from '../../src/common/time.js';
import type { FaultKind } from '../faults.js';
import type { Wire } from '../instrument.js';
import { ScpiMeter } from '../meters/scpi-meter.js';
import { cableFaultDb, type Port, type Signal } from '../rf.js';
import { booleanArg, choiceArg, exponential, numberArg, ScpiError } from '../scpi-instrument.js';
import { type Detector, isOverswept, mixerDbm, sweepTrace } from './sweep-physics.js';

export interface AnalyserOptions {
  port: Port;
  model?: string;
  serial?: string;
  /** Its highest frequency (26 500). */
  maxFreqMhz?: number;
  /** The most points in a trace, if fewer than its maker's usual limit. */
  maxPoints?: number;
  /** The real time that a sweep takes, as a share of its sweep time (1). It does not affect the trace. */
  pace?: number;
  /** The seed of its noise, and of the moment in a packet at which each sweep begins. */
  seed?: number;
  /** Returns the amount to add to the noise floor at a frequency. */
  extraNoiseDb?(freqMhz: number): number;
  /** It uses FFT sweeps whatever the setting, and they last this many times their sweep time. */
  fftSlowdown?: number;
}

/** The ranges and steps of a model. A setting between two steps is rounded to the nearer. */
export interface AnalyserModel {
  identity: string;
  fromHz: number;
  filtersHz: readonly number[];
  attenuator: { header: string; stepDb: number; maxDb: number };
  /** The highest reference level, at the mixer and at the input. */
  reference: { maxMixerDbm: number; maxDbm: number };
  points: { preset: number; min: number; max: number };
  /** The significant digits of the sweep time. */
  digits: number;
}

const DEFAULTS = {
  centreHz: 0,
  spanHz: 0,
  rbwHz: 3e6,
  vbwHz: 3e6,
  points: 0,
  timeS: 0.05,
  attenuationDb: 10,
  referenceDbm: 0,
  offsetDb: 0,
  unit: 'DBM',
  traceMode: 'WRIT',
  detector: 'POS',
  averageType: 'LOG',
};

type Settings = typeof DEFAULTS;
type NumberKey = { [Key in keyof Settings]: Settings[Key] extends number ? Key : never }[keyof Settings];

const OVERLOAD_MIXER_DBM = 0;
/** The IF overloads only this far above the reference level. */
const IF_HEADROOM_DB = 3;
/** The longest time between two sweeps. */
const SETUP_MS = 30;

function nearestStep(values: readonly number[], wanted: number): number {
  const distance = (value: number): number => Math.abs(Math.log(value / wanted));
  return values.reduce((best, value) => (distance(value) < distance(best) ? value : best));
}

/**
 * The base of the simulated analysers. For faults that count readings, a reading is the first sweep of a span. Faults
 * on the wire count every trace.
 */
export abstract class SimAnalyser extends ScpiMeter {
  /** It has no valid alignment data. */
  unaligned = false;
  protected settings: Settings = { ...DEFAULTS };
  /** The status of the last sweep. */
  protected flags = { mixerOverload: false, ifOverload: false, uncalibrated: false };
  /** The settings when the present message began. A query may not reflect a setting in the same message. */
  private settingsAtMessageStart: Settings = this.settings;
  private trace?: number[];
  private sweptSpanHz = 0;
  private aligning?: Promise<void>;
  private isReading = false;
  private randomState: number;
  /** It has its own clock, so that packets keep their period from sweep to sweep at any pace. */
  private clockMs: number;

  constructor(
    private readonly options: AnalyserOptions,
    private readonly hardware: AnalyserModel,
  ) {
    super(hardware.identity);
    this.randomState = 7919 * (options.seed ?? 1);
    this.clockMs = 10_000 * this.random();
    this.reset();
    this.defineSettings();
    this.on(':INITiate[:IMMediate]', () => {
      this.isReading = this.settings.spanHz > 0 && this.settings.spanHz !== this.sweptSpanHz;
      this.sweptSpanHz = this.settings.spanHz;
      if (this.isReading && this.faults.appliesNow('meter-reset')) this.reset();
      if (this.pending) throw new ScpiError(-213, 'Init ignored');
      this.overlap(this.sweep());
    });
    this.on(':TRACe[:DATA]?', ({ arg }) => {
      choiceArg(arg, 'TRACE1');
      return this.fetch();
    });
  }

  /** Starts a self-alignment. It answers nothing for this long, and then runs the commands that arrived meanwhile. */
  align(durationMs: number): void {
    this.aligning = sleep(durationMs).then(() => {
      this.aligning = undefined;
    });
  }

  protected abstract get detector(): Detector;
  /** The amount that its corrections add to the trace. */
  protected abstract get correctionDb(): number;
  protected abstract afterSweep(): void;

  /** The loss of a signal on its way to the mixer, apart from the attenuator. */
  protected inputLossDb(_signal: Signal): number {
    return 0;
  }

  protected get sweepType(): string {
    return this.options.fftSlowdown ? 'FFT' : 'SWE';
  }

  protected override onMessage(): void {
    this.settingsAtMessageStart = { ...this.settings };
  }

  protected reset(): void {
    const [fromHz, toHz] = [this.hardware.fromHz, this.maxFreqHz];
    const whole = { centreHz: (fromHz + toHz) / 2, spanHz: toHz - fromHz, points: this.hardware.points.preset };
    this.settings = { ...DEFAULTS, ...whole };
    this.format = 'ASC';
    this.trace = undefined;
  }

  protected override applyLeftoverSettings(): void {
    Object.assign(this.settings, { offsetDb: -3, traceMode: 'MAXH', unit: 'W', attenuationDb: 0 });
    this.format = 'REAL';
  }

  protected override attach(wire: Wire): (data: string) => void {
    const receive = super.attach(wire);
    return (data) => void (this.aligning ? this.aligning.then(() => receive(data)) : receive(data));
  }

  protected defineChoice(header: string, key: Exclude<keyof Settings, NumberKey>, ...choices: string[]): void {
    this.on(header, ({ arg }) => {
      this.settings[key] = choiceArg(arg, ...choices);
      if (key === 'traceMode') this.trace = undefined;
    });
  }

  private get maxFreqHz(): number {
    return 1e6 * (this.options.maxFreqMhz ?? 26_500);
  }

  private defineSettings(): void {
    const { filtersHz, attenuator, reference, points, digits } = this.hardware;
    const setting = (header: string, key: NumberKey, parse: (arg: string) => number): void => {
      this.on(header, ({ arg }) => {
        this.settings[key] = parse(arg);
        const { centreHz, spanHz } = this.settings;
        // Centre and span limit each other, so the one that was not set is adjusted.
        if (key === 'centreHz') this.settings.spanHz = Math.min(spanHz, 2 * centreHz, 2 * (this.maxFreqHz - centreHz));
        if (key === 'spanHz')
          this.settings.centreHz = Math.max(spanHz / 2, Math.min(centreHz, this.maxFreqHz - spanHz / 2));
      });
      this.on(`${header}?`, () =>
        key === 'points' ? this.settingsAtMessageStart.points : exponential(this.settingsAtMessageStart[key]),
      );
    };
    const filter = (arg: string): number => nearestStep(filtersHz, numberArg(arg, 1, Math.max(...filtersHz)));
    setting('[:SENSe]:FREQuency:CENTer', 'centreHz', (arg) => numberArg(arg, 0, this.maxFreqHz));
    setting('[:SENSe]:FREQuency:SPAN', 'spanHz', (arg) => numberArg(arg, 0, this.maxFreqHz));
    setting('[:SENSe]:BANDwidth[:RESolution]', 'rbwHz', filter);
    setting('[:SENSe]:BANDwidth:VIDeo', 'vbwHz', filter);
    setting('[:SENSe]:SWEep:POINts', 'points', (arg) =>
      Math.round(numberArg(arg, points.min, this.options.maxPoints ?? points.max)),
    );
    setting('[:SENSe]:SWEep:TIME', 'timeS', (arg) => Number(numberArg(arg, 1e-6, 4000).toPrecision(digits)));
    setting(':DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel', 'referenceDbm', (arg) =>
      numberArg(arg, -130, Math.min(reference.maxDbm, this.settings.attenuationDb + reference.maxMixerDbm)),
    );
    setting(':DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel:OFFSet', 'offsetDb', (arg) => numberArg(arg, -200, 200));
    setting(
      attenuator.header,
      'attenuationDb',
      (arg) => attenuator.stepDb * Math.round(numberArg(arg, 0, attenuator.maxDb) / attenuator.stepDb),
    );
    this.on(`${attenuator.header}:AUTO`, ({ arg }) => booleanArg(arg));
    this.on('[:SENSe]:FREQuency:OFFSet', ({ arg }) => numberArg(arg, 0, 0));
    this.on('[:SENSe]:SWEep:TYPE', ({ arg }) => choiceArg(arg, 'AUTO', 'SWEep', 'FFT'));
    this.on('[:SENSe]:SWEep:TYPE?', () => this.sweepType);
    this.on(':INITiate:CONTinuous', ({ arg }) => booleanArg(arg));
    this.defineChoice(':UNIT:POWer', 'unit', 'DBM', 'W');
  }

  /** Park and Miller's generator. */
  private readonly random = (): number => {
    this.randomState = (this.randomState * 48_271) % 2_147_483_647;
    return this.randomState / 2_147_483_647;
  };

  private async sweep(): Promise<void> {
    const { faults, options } = this;
    const { centreHz, spanHz, rbwHz, points, timeS, attenuationDb, referenceDbm, offsetDb, traceMode } = this.settings;
    const strikes = (kind: FaultKind): boolean => (this.isReading ? faults.appliesNow(kind) : faults.lasts(kind));
    const lossDb = cableFaultDb(strikes);
    const arriving = (): Signal[] =>
      options.port().map((signal) => ({ ...signal, dbm: signal.dbm - lossDb - this.inputLossDb(signal) }));
    const sweep = {
      centreMhz: centreHz / 1e6,
      spanMhz: spanHz / 1e6,
      rbwMhz: rbwHz / 1e6,
      points,
      timeMs: 1000 * timeS,
      attenuationDb,
      detector: this.detector,
      extraNoiseDb: options.extraNoiseDb,
    };
    const first = arriving();
    await sleep(sweep.timeMs * (options.pace ?? 1) * ((spanHz > 0 && options.fftSlowdown) || 1));
    const last = arriving();
    const fresh = sweepTrace(sweep, (share) => (share < 0.5 ? first : last), this.clockMs, this.random);
    this.clockMs += sweep.timeMs + SETUP_MS * this.random();
    const mixerOverload =
      strikes('overload') || [first, last].some((signals) => mixerDbm(signals, attenuationDb) > OVERLOAD_MIXER_DBM);
    this.flags = {
      mixerOverload,
      ifOverload: Math.max(...fresh) > referenceDbm + IF_HEADROOM_DB,
      uncalibrated: isOverswept(sweep),
    };
    const isQuestionable = strikes('queued-error');
    if (isQuestionable) this.queue(new ScpiError(-231, 'Data questionable'));
    const addedDb = offsetDb + this.correctionDb + (isQuestionable || this.unaligned ? -1.5 : 0);
    const previous = this.trace;
    this.trace = fresh.map((level, at) => {
      const dbm = Math.min(level, referenceDbm + IF_HEADROOM_DB) + addedDb;
      const before = previous?.[at] ?? dbm;
      return { MAXH: Math.max(dbm, before), AVER: (dbm + before) / 2 }[traceMode] ?? dbm;
    });
    this.afterSweep();
  }

  private fetch(): string {
    const { trace, faults, settings } = this;
    if (!trace) throw new ScpiError(-230, 'Data corrupt or stale');
    this.replyIsReading = true;
    const marker =
      this.isReading && ((faults.appliesNow('nan') && 9.91e37) || (faults.appliesNow('under-range') && -9.9e37));
    const values = trace.map((dbm) => marker || (settings.unit === 'W' ? 10 ** (dbm / 10 - 3) : dbm));
    if (this.format === 'ASC') return values.map((value) => value.toExponential(7)).join(',');
    const bytes = Buffer.from(Float32Array.from(values).buffer).toString('latin1');
    return `#${String(bytes.length).length}${bytes.length}${bytes}`;
  }
}
