import { factorToDb } from '../../src/exposure/units.js';
import type { SimSensor } from '../rf.js';
import { booleanArg, choiceArg, numberArg, ScpiError } from '../scpi-instrument.js';

const DEFAULTS = {
  freqHz: 50e6,
  count: 4,
  autoCount: true,
  averaging: true,
  offsetDb: 0,
  offsetOn: false,
  dutyPct: 1,
  dutyOn: false,
  continuous: false,
  triggerSource: 'IMM',
  autoDelay: true,
};

type Settings = typeof DEFAULTS;

/** Each setting has a query too. `sideEffects` lists the other settings that it changes. */
export const SETTINGS: [
  header: string,
  key: keyof Settings,
  parse: (arg: string) => unknown,
  sideEffects?: Partial<Settings>,
][] = [
  ['[:SENSe#]:FREQuency[:CW]', 'freqHz', (arg) => numberArg(arg, 1e3, 1e12)],
  ['[:SENSe#]:AVERage:COUNt', 'count', (arg) => numberArg(arg, 1, 1024), { autoCount: false }],
  ['[:SENSe#]:AVERage:COUNt:AUTO', 'autoCount', booleanArg],
  ['[:SENSe#]:AVERage[:STATe]', 'averaging', booleanArg],
  ['[:SENSe#]:CORRection:GAIN2', 'offsetDb', (arg) => numberArg(arg, -100, 100), { offsetOn: true }],
  ['[:SENSe#]:CORRection:GAIN2:STATe', 'offsetOn', booleanArg],
  ['[:SENSe#]:CORRection:DCYCle', 'dutyPct', (arg) => numberArg(arg, 0.001, 99.999), { dutyOn: true }],
  ['[:SENSe#]:CORRection:DCYCle:STATe', 'dutyOn', booleanArg],
  [':INITiate#:CONTinuous', 'continuous', booleanArg],
  [':TRIGger#:SOURce', 'triggerSource', (arg) => choiceArg(arg, 'IMMediate', 'BUS', 'HOLD')],
  [':TRIGger#:DELay:AUTO', 'autoDelay', booleanArg],
];

/** The effect of an offset table that an earlier user left selected. */
const TABLE_OFFSET_DB = -1.7;
/** The error of a reading that is taken before the filter has filled. */
const UNSETTLED_DB = -1.2;
/** The error of an 8480 sensor whose calibration factor is left at 100 %. */
const NO_TABLE_DB = -0.4;
/** These sensors store no calibration data, and the meter knows only their type letter. */
export const SERIES_8480 = /^848\d([ABDH])$/;
export const HARDWARE_MISSING = new ScpiError(-241, 'Hardware missing');

/** One input of a Keysight meter: its settings, and what they do to a reading. */
export class KeysightInput {
  /** This includes the last reading, because any change of a setting makes it stale. */
  settings: Settings & { fetchableDbm?: number } = { ...DEFAULTS };
  /** This survives *RST. */
  offsetTableOn = false;
  overloaded = false;
  failedCalibration = false;

  constructor(
    private readonly connectedSensor: SimSensor | undefined,
    private readonly calibrationTable: string = 'DEFAULT',
  ) {}

  get sensor(): SimSensor {
    if (!this.connectedSensor) throw HARDWARE_MISSING;
    return this.connectedSensor;
  }

  get is8480(): boolean {
    return SERIES_8480.test(this.sensor.model);
  }

  reset(): void {
    this.settings = { ...DEFAULTS };
  }

  /** The level that the meter shows for the sensor's level, with its offsets applied. */
  displayedDbm(sensedDbm: number): number {
    const { offsetOn, offsetDb, dutyOn, dutyPct, autoDelay } = this.settings;
    let dbm = sensedDbm;
    if (this.is8480 && this.calibrationTable === 'DEFAULT') dbm += NO_TABLE_DB;
    if (offsetOn) dbm += offsetDb;
    if (dutyOn) dbm += factorToDb(100 / dutyPct);
    if (this.offsetTableOn) dbm += TABLE_OFFSET_DB;
    return autoDelay ? dbm : dbm + UNSETTLED_DB;
  }
}
