import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import type { Emission, SimTransmitter } from '../rf.js';
import {
  booleanArg,
  numberArg,
  OUT_OF_RANGE,
  ScpiInstrument,
  SETTINGS_CONFLICT,
  stringArg,
  UNDEFINED_HEADER,
} from '../scpi-instrument.js';

interface ScpiRadioOptions {
  serial?: string;
  /** Whether the firmware has the optional query of the chains. The default is true. */
  answersChains?: boolean;
  /** Waits for as long as a change of frequency takes. */
  tune?(): Promise<void> | undefined;
  /** Returns a mode's duty cycle, from 0 to 1. The default is 1. */
  dutyOf?(settings: Emission): number;
}

const DEFAULTS: Emission = { freqMhz: 2412, mode: 'CW', chainMask: 1, setDbm: 0, duty: 1 };

/** Simulates firmware with the scpi-dut command set. */
export class SimScpiRadio extends ScpiInstrument {
  readonly role = 'radio';
  private settings = { ...DEFAULTS };
  private watchdogS = 0;
  private watchdog?: NodeJS.Timeout;

  constructor(
    readonly transmitter: SimTransmitter,
    private readonly options: ScpiRadioOptions = {},
  ) {
    super(`Simulated,Radio,${options.serial ?? 'SIM10001'},${SIMULATOR_MARK}`);
    this.noError = '0,"No error"';
    this.on(':SOURce:FREQuency', ({ arg }) => {
      const freqMhz = numberArg(arg, 9e3, 300e9) / 1e6;
      if (this.faults.appliesNow('refuse')) throw OUT_OF_RANGE;
      this.change(this.faults.appliesNow('ignore-setting') ? {} : { freqMhz });
      return options.tune?.();
    });
    this.on(':SOURce:MODE', ({ arg }) => this.change({ mode: stringArg(arg) }));
    this.on(':SOURce:POWer', ({ arg }) => this.change({ setDbm: numberArg(arg, -100, 100) }));
    this.on(':SOURce:CHAins', ({ arg }) =>
      this.change({ chainMask: numberArg(arg, 1, 2 ** transmitter.chainCount - 1) }),
    );
    this.on(':SOURce:FREQuency?', () => Math.round(this.settings.freqMhz * 1e6));
    this.on(':SOURce:MODE?', () => `"${this.settings.mode.replaceAll('"', '""')}"`);
    this.on(':SOURce:POWer?', () => this.settings.setDbm);
    if (options.answersChains !== false) this.on(':SOURce:CHAins?', () => this.settings.chainMask);
    this.on(':OUTPut[:STATe]', ({ arg }) => this.output(booleanArg(arg)));
    this.on(':OUTPut[:STATe]?', () => Number(transmitter.on));
    this.on(':OUTPut:WATChdog', ({ arg }) => {
      if (this.faults.has('no-watchdog')) throw UNDEFINED_HEADER;
      this.watchdogS = numberArg(arg, 0, 3600);
      this.onMessage();
    });
    this.on(':MEASure:POWer?', ({ arg }) => {
      const [signal] = transmitter.port(numberArg(arg, 1, transmitter.chainCount) - 1)();
      return (signal ? signal.dbm + 10 * Math.log10(signal.duty) : -99).toFixed(2);
    });
  }

  protected reset(): void {
    this.output(false);
    this.settings = { ...DEFAULTS };
    this.watchdogS = 0;
  }

  protected override start(): void {
    super.start();
    if (this.faults.has('left-on'))
      this.transmitter.key({ ...DEFAULTS, chainMask: 2 ** this.transmitter.chainCount - 1, setDbm: 10 });
  }

  protected override onMessage(): void {
    clearTimeout(this.watchdog);
    if (this.watchdogS === 0 || !this.transmitter.on) return;
    this.watchdog = setTimeout(() => this.transmitter.unkey(this.faults), this.watchdogS * 1000).unref();
  }

  private change(settings: Partial<Emission>): void {
    if (this.transmitter.on) throw SETTINGS_CONFLICT;
    Object.assign(this.settings, settings);
  }

  private output(on: boolean): void {
    if (on)
      this.transmitter.key({ ...this.settings, duty: this.options.dutyOf?.(this.settings) ?? 1 }, this.faults, () =>
        this.reset(),
      );
    else this.transmitter.unkey(this.faults);
    this.onMessage();
  }
}
