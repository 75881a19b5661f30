import { deferred } from '../../src/common/time.js';
import { mwToDbm } from '../../src/exposure/units.js';
import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { EventRegister } from '../event-register.js';
import type { SimSensor } from '../rf.js';
import { booleanArg, choiceArg, exponential, numberArg, ScpiError, stringArg } from '../scpi-instrument.js';
import { ScpiMeter } from './scpi-meter.js';

export interface NrpOptions {
  /** The sensor's model is also the model in the meter's identity. */
  sensor: SimSensor;
  serial?: string;
  zeroMs?: number;
}

const DEFAULTS = {
  freqHz: 50e6,
  unit: 'W',
  mode: 'POW:AVG',
  count: 4,
  autoCount: true,
  averaging: true,
  termination: 'REP',
  apertureS: 0.02,
  offsetDb: 0,
  offsetOn: false,
  continuous: false,
  triggerUnit: 'W',
  triggerDbm: -30,
  dropoutS: 1e-6,
};

type Settings = typeof DEFAULTS;

const CHOP_MS = 0.1;
const PLL_LOCKED = 1 << 8;
const NEEDS_ZERO = 1 << 5;
const QUESTIONABLE = new ScpiError(-231, 'Data questionable');

/** An R&S NRPxxS or NRPxxSN, written from its user manual. It has no READ? and no MEAS?. */
export class SimNrpSensor extends ScpiMeter {
  /** The faults that it reports outside the error queue. Any of them makes it read low. */
  status = { staticError: '', device: 0, questionable: 0, questionablePower: 0 };
  private settings: Settings = { ...DEFAULTS };
  /** The last result stays available, however old, until the next measurement has ended. */
  private lastDbm?: number;
  /** The questionable register summarises these events, which stay until *CLS, and not the conditions behind them. */
  private readonly powerEvents = new EventRegister();
  private abort?: () => void;

  constructor(private readonly options: NrpOptions) {
    super(`ROHDE&SCHWARZ,${options.sensor.model},${options.serial ?? '100001'},${SIMULATOR_MARK}`);
    this.noError = '0,"No error"';
    this.defineSettings();
    this.on(':INITiate[:IMMediate]', () => {
      if (this.faults.appliesNow('meter-reset')) this.reset();
      if (this.settings.continuous || this.pending) throw new ScpiError(-213, 'Init ignored');
      this.overlap(this.measure());
    });
    this.on(':ABORt', () => this.stop());
    this.on('*RST', () => this.stop().then(() => this.reset()));
    this.on(':FETCh[:SCALar][:POWer][:AVG]?', async () => {
      await this.pending;
      if (this.lastDbm === undefined) throw new ScpiError(-230, 'Data corrupt or stale');
      return this.reading(this.lastDbm, this.settings.unit);
    });
    this.on(':SYSTem:SERRor?', () => this.status.staticError || this.noError);
    this.on(':STATus:DEVice:CONDition?', () => this.status.device | PLL_LOCKED);
    this.on(
      ':STATus:QUEStionable:CONDition?',
      () => this.status.questionable | (this.powerEvents.follow(this.status.questionablePower).bits && 8),
    );
    this.on(':STATus:QUEStionable:POWer[:SUMMary]:CONDition?', () => this.status.questionablePower);
    // It accepts no other command while it zeroes.
    this.on(':CALibration:ZERO:AUTO', ({ arg }) => {
      choiceArg(arg, 'ONCE');
      this.zero(options.sensor, options.zeroMs, new ScpiError(-240, 'Hardware error;zeroing failed'));
      this.status.questionablePower &= ~NEEDS_ZERO;
      return this.pending;
    });
  }

  protected reset(): void {
    this.settings = { ...DEFAULTS };
    this.format = 'ASC';
    this.lastDbm = undefined;
  }

  protected override clearStatus(): void {
    super.clearStatus();
    this.powerEvents.follow(this.status.questionablePower).read();
  }

  protected override applyLeftoverSettings(): void {
    Object.assign(this.settings, { offsetDb: -3, offsetOn: true, continuous: true, mode: 'POW:BURS:AVG' });
    this.format = 'REAL';
  }

  private defineSettings(): void {
    const setting = <Key extends keyof Settings>(
      pattern: string,
      key: Key,
      parse: (arg: string) => Settings[Key],
    ): void =>
      this.on(pattern, ({ arg }) => {
        this.settings[key] = parse(arg);
      });
    setting('[:SENSe]:FREQuency', 'freqHz', (arg) => numberArg(arg, 0, 110e9));
    setting(':UNIT:POWer', 'unit', (arg) => choiceArg(arg, 'DBM', 'W'));
    setting('[:SENSe]:FUNCtion', 'mode', (arg) => choiceArg(stringArg(arg), 'POWer:AVG', 'POWer:BURSt:AVG'));
    setting('[:SENSe]:AVERage:COUNt', 'count', (arg) => numberArg(arg, 1, 65_536));
    setting('[:SENSe]:AVERage:COUNt:AUTO', 'autoCount', booleanArg);
    setting('[:SENSe]:AVERage[:STATe]', 'averaging', booleanArg);
    setting('[:SENSe]:AVERage:TCONtrol', 'termination', (arg) => choiceArg(arg, 'MOVing', 'REPeat'));
    setting('[:SENSe]:POWer:AVG:APERture', 'apertureS', (arg) => numberArg(arg, 8e-6, 2));
    setting('[:SENSe]:POWer:BURSt:DTOLerance', 'dropoutS', (arg) => numberArg(arg, 0, 0.3));
    setting('[:SENSe]:CORRection:OFFSet', 'offsetDb', (arg) => numberArg(arg, -200, 200));
    setting('[:SENSe]:CORRection:OFFSet:STATe', 'offsetOn', booleanArg);
    this.on('[:SENSe]:CORRection:DCYCle:STATe', ({ arg }) => booleanArg(arg));
    setting(':INITiate:CONTinuous', 'continuous', booleanArg);
    setting(':TRIGger:LEVel:UNIT', 'triggerUnit', (arg) => choiceArg(arg, 'DBM', 'W'));
    setting(':TRIGger:LEVel', 'triggerDbm', (arg) =>
      this.settings.triggerUnit === 'W' ? mwToDbm(1000 * numberArg(arg, 1e-7, 0.2)) : numberArg(arg, -40, 23.01),
    );
    this.on('[:SENSe]:FREQuency?', () => exponential(this.settings.freqHz));
  }

  private async stop(): Promise<void> {
    this.abort?.();
    await this.pending;
  }

  private async measure(): Promise<void> {
    const { sensor } = this.options;
    const { freqHz, mode, count, autoCount, averaging, apertureS, offsetDb, offsetOn, triggerDbm } = this.settings;
    const windows = 2 * (averaging && !autoCount ? count : 1);
    const bursts = mode !== 'POW:AVG';
    const { promise: aborted, resolve } = deferred<undefined>();
    this.abort = () => resolve(undefined);
    const durationMs = windows * apertureS * 1000 + (windows - 1) * CHOP_MS;
    let dbm = await Promise.race([sensor.measure(freqHz / 1e6, durationMs, this.faults, bursts), aborted]);
    // The signal is the trigger, so without one the measurement never ends.
    if (dbm === undefined || (bursts && dbm < triggerDbm)) return aborted;
    if (this.faults.appliesNow('queued-error')) {
      this.queue(QUESTIONABLE);
      dbm -= 1.5;
    }
    if (Object.values(this.status).some(Boolean)) dbm -= 1.5;
    this.lastDbm = dbm + (offsetOn ? offsetDb : 0);
  }
}
