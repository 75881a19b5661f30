import { SIMULATOR_MARK } from '../src/roles/simulator-mark.js';
import type { Port } from './rf.js';
import { booleanArg, choiceArg, exponential, numberArg, ScpiInstrument } from './scpi-instrument.js';

const DEFAULTS = { freqHz: 6e9, levelDbm: -110, offsetDb: 0, output: false };
/** A higher level can be set, but the output stays at this one and the status register reports it as unlevelled. */
const MAX_LEVELLED_DBM = 18;
const UNLEVELLED = 1 << 3;

/** A Keysight MXG signal generator, written from its programming guide. Its range is wider, to suit any profile. */
export class SimGenerator extends ScpiInstrument {
  readonly role = 'generator';
  settings = { ...DEFAULTS };

  constructor({ serial = 'SIM40001' }: { serial?: string } = {}) {
    super(`Agilent Technologies, N5183B, ${serial}, ${SIMULATOR_MARK}`);
    const level = '[:SOURce]:POWer[:LEVel][:IMMediate]';
    this.defineNumber('[:SOURce]:FREQuency[:CW]', 'freqHz', 9e3, 110e9);
    this.defineNumber(`${level}[:AMPLitude]`, 'levelDbm', -130, 30);
    this.defineNumber(`${level}:OFFSet`, 'offsetDb', -200, 200);
    this.on(':OUTPut[:STATe]', ({ arg }) => {
      const isStuck = this.settings.output && !booleanArg(arg) && this.faults.appliesNow('stuck-on');
      this.settings.output = isStuck || booleanArg(arg);
    });
    this.on(':OUTPut[:STATe]?', () => Number(this.settings.output));
    this.on(':OUTPut:MODulation[:STATe]', ({ arg }) => booleanArg(arg));
    this.on(':UNIT:POWer', ({ arg }) => choiceArg(arg, 'DBM'));
    this.on(':STATus:QUEStionable:CONDition?', () =>
      this.settings.output && this.settings.levelDbm > MAX_LEVELLED_DBM ? UNLEVELLED : 0,
    );
  }

  get sending(): boolean {
    return this.settings.output;
  }

  /** Its RF output. */
  readonly port: Port = () => {
    const { output, freqHz, levelDbm, offsetDb } = this.settings;
    return output ? [{ freqMhz: freqHz / 1e6, dbm: Math.min(levelDbm - offsetDb, MAX_LEVELLED_DBM), duty: 1 }] : [];
  };

  protected reset(): void {
    this.settings = { ...DEFAULTS };
  }

  protected override start(): void {
    super.start();
    if (this.faults.has('left-on')) Object.assign(this.settings, { levelDbm: 0, output: true });
  }

  protected override applyLeftoverSettings(): void {
    this.settings.offsetDb = -20;
  }

  private defineNumber(header: string, key: 'freqHz' | 'levelDbm' | 'offsetDb', min: number, max: number): void {
    this.on(header, ({ arg }) => {
      if (key !== 'freqHz' || !this.faults.appliesNow('ignore-setting')) this.settings[key] = numberArg(arg, min, max);
    });
    this.on(`${header}?`, () => exponential(this.settings[key]));
  }
}
