import { sleep } from '../../src/common/time.js';
import { dbmToMw } from '../../src/exposure/units.js';
import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { EventRegister } from '../event-register.js';
import { PlainInstrument } from '../plain-instrument.js';
import type { SimSensor } from '../rf.js';

export interface Ml249xOptions {
  /** The sensors on inputs A and B. */
  sensors: SimSensor[];
  serial?: string;
  zeroMs?: number;
}

/** Each command's value after a reset, for both channels or sensors. */
const DEFAULTS = {
  CHCFG: 'A',
  CHMODE: 'PMOD',
  CHUNIT: 'DBM',
  CWAVG: 'AUTO',
  SNOFTYP: 'OFF',
  SNCFSRC: 'MAN',
  SNCFRQ: '5.0E+07',
};
const [DEVICE_ERROR, EXECUTION_ERROR, COMMAND_ERROR] = [8, 16, 32];
const LEFTOVER_OFFSET_DB = -3;
const RESULT_MS = 2;

/** An Anritsu ML2496A, written from other people's drivers. It reports errors in the event status register only. */
export class SimMl249x extends PlainInstrument {
  readonly role = 'meter';
  protected readonly terminator = /\r?\n/;
  protected readonly lineEnd = '\n';
  /** The key is the command with its channel or sensor, such as `CHMODE 1`. */
  private settings = new Map<string, string>();
  private readonly events = new EventRegister();

  constructor(private readonly options: Ml249xOptions) {
    super();
    this.on(/\*IDN\?/, () => `ANRITSU,ML2496A,${options.serial ?? '1300001'},${SIMULATOR_MARK}`);
    this.on(/\*RST/, () => this.reset());
    this.on(/\*CLS/, () => {
      this.events.read();
      return '';
    });
    this.on(/\*ESR\?/, () => String(this.events.read()));
    this.on(/\*OPC\?/, () => '1');
    this.on(/((?:CHCFG|CHMODE|CHUNIT|CWAVG) [12]|(?:SNOFTYP|SNCFSRC|SNCFRQ) [AB]),(\S+)/, (key = '', value = '') => {
      if (value === 'CW' && this.sensorOn(this.setting('CHCFG', key.slice(-1)))?.model === 'MA2411B')
        return this.fail(EXECUTION_ERROR);
      this.settings.set(key, value);
      return '';
    });
    this.on(/SNCFRQ\? ([AB])/, (letter = '') => `SNCFRQ ${letter},${this.setting('SNCFRQ', letter)}`);
    this.on(/SNTYPE ([AB])/, (letter = '') => `${this.sensorOn(letter)?.model ?? 'NONE'},14000${letter.charCodeAt(0)}`);
    this.on(/SNZERO ([AB])/, async (letter = '') => {
      await sleep(options.zeroMs ?? 0);
      return this.sensorOn(letter)?.zero() ? '' : this.fail(DEVICE_ERROR);
    });
    this.on(/CWO ([12])/, (channel = '') => this.power(channel));
  }

  protected unknownCommand(): string {
    return this.fail(COMMAND_ERROR);
  }

  protected override start(): void {
    super.start();
    if (this.faults.has('stale-errors')) this.fail(COMMAND_ERROR);
  }

  protected override applyLeftoverSettings(): void {
    this.settings.set('CHUNIT 1', 'W').set('SNOFTYP A', 'FIXED').set('CHCFG 1', 'B');
  }

  private reset(): string {
    this.settings.clear();
    return '';
  }

  private fail(bit: number): string {
    this.events.bits |= bit;
    return '';
  }

  private setting(command: keyof typeof DEFAULTS, channel: string): string {
    return this.settings.get(`${command} ${channel}`) ?? DEFAULTS[command];
  }

  private sensorOn(letter: string): SimSensor | undefined {
    return this.options.sensors['AB'.indexOf(letter)];
  }

  private async power(channel: string): Promise<string> {
    const { faults } = this;
    this.replyIsReading = true;
    const letter = this.setting('CHCFG', channel);
    const sensor = this.sensorOn(letter);
    if (!sensor || this.setting('CHMODE', channel) !== 'CW') return this.fail(EXECUTION_ERROR);
    if (faults.appliesNow('meter-reset')) this.reset();
    const calibrationHz = Number(
      this.setting('SNCFSRC', letter) === 'FREQ' ? this.setting('SNCFRQ', letter) : DEFAULTS.SNCFRQ,
    );
    let dbm = await sensor.measure(calibrationHz / 1e6, RESULT_MS, faults);
    if (this.setting('SNOFTYP', letter) !== 'OFF') dbm += LEFTOVER_OFFSET_DB;
    if (faults.appliesNow('overload')) dbm = sensor.maxDbm + 2;
    if (faults.appliesNow('under-range')) dbm = -200;
    if (faults.appliesNow('nan') || faults.appliesNow('queued-error')) this.fail(DEVICE_ERROR);
    return `CWO ${channel},${this.setting('CHUNIT', channel) === 'W' ? dbmToMw(dbm) / 1000 : dbm.toFixed(3)}`;
  }
}
