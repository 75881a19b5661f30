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
  /** The top of its range (26 500). */
  topMhz?: number;
  /** The most points of a trace, if fewer than its maker's usual. */
  mostPoints?: number;
  /** The real time that a sweep takes, as a share of its sweep time (1). The trace is the same at any. */
  pace?: number;
  /** The seed of its noise, and of the moment in a packet at which each sweep begins. */
  seed?: number;
  /** Added to the noise floor at a frequency. */
  extraNoiseDb?(freqMhz: number): number;
  /** It takes FFT sweeps whatever it is told, and they last this many times their sweep time. */
  fftSlowdown?: number;
}

/** What a model has. A setting between two values goes to the nearer. */
export interface Hardware {
  identity: string;
  fromHz: number;
  filtersHz: readonly number[];
  attenuator: { header: string; stepDb: number; mostDb: number };
  /** The reference level's top: at the mixer, and at the input. */
  reference: { mostMixerDbm: number; mostDbm: number };
  points: { usual: number; least: number; most: number };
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
/** The IF takes a little more than the reference level. */
const IF_HEADROOM_DB = 3;
/** The longest time between two sweeps. */
const SETUP_MS = 30;

function nearest(values: readonly number[], wanted: number): number {
  const distance = (value: number): number => Math.abs(Math.log(value / wanted));
  return values.reduce((best, value) => (distance(value) < distance(best) ? value : best));
}

/** What swept analysers share. Faults that count readings count its spectra, but no second sweep of a span; those on the wire, any trace. */
export abstract class SimAnalyser extends ScpiMeter {
  /** It has no valid alignment data. */
  unaligned = false;
  protected settings: Settings = { ...DEFAULTS };
  /** The status of the last sweep. */
  protected flags = { mixerOverload: false, ifOverload: false, uncalibrated: false };
  /** The settings when the present message began. A query need not see a setting of the same message. */
  private settled: Settings = this.settings;
  private trace?: number[];
  private sweptSpanHz = 0;
  private aligning?: Promise<void>;
  private isReading = false;
  private state: number;
  /** It has its own clock, so that packets keep their period from sweep to sweep at any pace. */
  private clockMs: number;

  constructor(
    private readonly options: AnalyserOptions,
    private readonly hardware: Hardware,
  ) {
    super(hardware.identity);
    this.state = 7919 * (options.seed ?? 1);
    this.clockMs = 10_000 * this.random();
    this.reset();
    this.defineSettings();
    this.on(':INITiate[:IMMediate]', () => {
      this.isReading = this.settings.spanHz > 0 && this.settings.spanHz !== this.sweptSpanHz;
      this.sweptSpanHz = this.settings.spanHz;
      if (this.isReading && this.faults.strikes('meter-reset')) this.reset();
      if (this.pending) throw new ScpiError(-213, 'Init ignored');
      this.overlap(this.sweep());
    });
    this.on(':TRACe[:DATA]?', ({ arg }) => {
      choiceArg(arg, 'TRACE1');
      return this.fetch();
    });
  }

  /** It answers nothing for this long, and then works off what came meanwhile. */
  align(durationMs: number): void {
    this.aligning = sleep(durationMs).then(() => {
      this.aligning = undefined;
    });
  }

  protected abstract get detector(): Detector;
  /** What its corrections add to the trace. */
  protected abstract get correctionDb(): number;
  protected abstract swept(): void;

  /** What a signal loses on its way to the mixer, apart from the attenuator. */
  protected inputLossDb(_signal: Signal): number {
    return 0;
  }

  protected get sweepType(): string {
    return this.options.fftSlowdown ? 'FFT' : 'SWE';
  }

  protected override onMessage(): void {
    this.settled = { ...this.settings };
  }

  protected reset(): void {
    const [fromHz, toHz] = [this.hardware.fromHz, this.topHz];
    const whole = { centreHz: (fromHz + toHz) / 2, spanHz: toHz - fromHz, points: this.hardware.points.usual };
    this.settings = { ...DEFAULTS, ...whole };
    this.format = 'ASC';
    this.trace = undefined;
  }

  protected override takeLeftovers(): void {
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

  private get topHz(): number {
    return 1e6 * (this.options.topMhz ?? 26_500);
  }

  private defineSettings(): void {
    const { filtersHz, attenuator, reference, points, digits } = this.hardware;
    const setting = (header: string, key: NumberKey, parse: (arg: string) => number): void => {
      this.on(header, ({ arg }) => {
        this.settings[key] = parse(arg);
        const { centreHz, spanHz } = this.settings;
        // Centre and span limit each other, so the one that was not set is adjusted.
        if (key === 'centreHz') this.settings.spanHz = Math.min(spanHz, 2 * centreHz, 2 * (this.topHz - centreHz));
        if (key === 'spanHz')
          this.settings.centreHz = Math.max(spanHz / 2, Math.min(centreHz, this.topHz - spanHz / 2));
      });
      this.on(`${header}?`, () => (key === 'points' ? this.settled.points : exponential(this.settled[key])));
    };
    const filter = (arg: string): number => nearest(filtersHz, numberArg(arg, 1, Math.max(...filtersHz)));
    setting('[:SENSe]:FREQuency:CENTer', 'centreHz', (arg) => numberArg(arg, 0, this.topHz));
    setting('[:SENSe]:FREQuency:SPAN', 'spanHz', (arg) => numberArg(arg, 0, this.topHz));
    setting('[:SENSe]:BANDwidth[:RESolution]', 'rbwHz', filter);
    setting('[:SENSe]:BANDwidth:VIDeo', 'vbwHz', filter);
    setting('[:SENSe]:SWEep:POINts', 'points', (arg) =>
      Math.round(numberArg(arg, points.least, this.options.mostPoints ?? points.most)),
    );
    setting('[:SENSe]:SWEep:TIME', 'timeS', (arg) => Number(numberArg(arg, 1e-6, 4000).toPrecision(digits)));
    setting(':DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel', 'referenceDbm', (arg) =>
      numberArg(arg, -130, Math.min(reference.mostDbm, this.settings.attenuationDb + reference.mostMixerDbm)),
    );
    setting(':DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel:OFFSet', 'offsetDb', (arg) => numberArg(arg, -200, 200));
    setting(
      attenuator.header,
      'attenuationDb',
      (arg) => attenuator.stepDb * Math.round(numberArg(arg, 0, attenuator.mostDb) / attenuator.stepDb),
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
    this.state = (this.state * 48_271) % 2_147_483_647;
    return this.state / 2_147_483_647;
  };

  private async sweep(): Promise<void> {
    const { faults, options } = this;
    const { centreHz, spanHz, rbwHz, points, timeS, attenuationDb, referenceDbm, offsetDb, traceMode } = this.settings;
    const strikes = (kind: FaultKind): boolean => (this.isReading ? faults.strikes(kind) : faults.lasts(kind));
    const lostDb = cableFaultDb(strikes);
    const arriving = (): Signal[] =>
      options.port().map((signal) => ({ ...signal, dbm: signal.dbm - lostDb - this.inputLossDb(signal) }));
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
    const isWrong = strikes('queued-error');
    if (isWrong) this.queue(new ScpiError(-231, 'Data questionable'));
    const addedDb = offsetDb + this.correctionDb + (isWrong || this.unaligned ? -1.5 : 0);
    const former = this.trace;
    this.trace = fresh.map((level, at) => {
      const dbm = Math.min(level, referenceDbm + IF_HEADROOM_DB) + addedDb;
      const before = former?.[at] ?? dbm;
      return { MAXH: Math.max(dbm, before), AVER: (dbm + before) / 2 }[traceMode] ?? dbm;
    });
    this.swept();
  }

  private fetch(): string {
    const { trace, faults, settings } = this;
    if (!trace) throw new ScpiError(-230, 'Data corrupt or stale');
    this.replyIsReading = true;
    const marker = this.isReading && ((faults.strikes('nan') && 9.91e37) || (faults.strikes('under-range') && -9.9e37));
    const values = trace.map((dbm) => marker || (settings.unit === 'W' ? 10 ** (dbm / 10 - 3) : dbm));
    if (this.format === 'ASC') return values.map((value) => value.toExponential(7)).join(',');
    const bytes = Buffer.from(Float32Array.from(values).buffer).toString('latin1');
    return `#${String(bytes.length).length}${bytes.length}${bytes}`;
  }
}
