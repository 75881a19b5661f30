import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import { SimKeysightAnalyser } from '../analysers/keysight-sa.js';
import { SimRsAnalyser } from '../analysers/rs-sa.js';
import type { SimInstrument } from '../instrument.js';
import { type Port, SimSensor } from '../rf.js';
import { SimMa241xx } from './anritsu-ma241xx.js';
import { SimMl249x } from './anritsu-ml249x.js';
import { type KeysightOptions, SimKeysightMeter } from './keysight.js';
import { SimPwrSensor } from './mini-circuits-pwr.js';
import { SimRadiPower } from './radipower.js';
import { SimNrpSensor } from './rs-nrp.js';

/** One model of meter that a simulated bench can be built with. */
export interface SimMeterKind {
  inputs: 1 | 2;
  /** The pad is chosen so that the strongest point arrives under this level. */
  topDbm: number;
  /** `sampleMs` sets the pace of a meter whose manual leaves that open. */
  make(
    ports: Port[],
    serial: string,
    sampleMs?: number,
  ): { instrument: SimInstrument; entry: Omit<InstrumentConfig, 'address'> & { driver: string } };
}

interface Parts {
  port: Port;
  sensor: SimSensor;
  sensors: SimSensor[];
  serial: string;
  sampleMs?: number;
}

interface Model {
  sensor: string;
  inputs?: 2;
  topDbm?: number;
  /** What its entry in the bench file needs besides the driver. */
  keys?: object;
  make(parts: Parts): SimInstrument;
}

/** The share of its sweep time that a simulated analyser takes, which is enough to watch. */
const ANALYSER_PACE = 0.05;
const USUAL_TOP_DBM = 6;

/** The least that a description needs. */
const SHORT_DESCRIPTION = {
  name: 'E4419B',
  range: { from_mhz: 10, to_mhz: 18_000, min_dbm: -60, max_dbm: 20 },
  setup: ['*RST', 'UNIT{input}:POW DBM', 'SENS{input}:CORR:CSET2:STAT OFF'],
  zero: 'CAL{input}:ZERO:AUTO ONCE',
  tune: 'SENS{input}:FREQ {freq_hz}',
  read: 'READ{input}?',
};

function keysight(model: KeysightOptions['model']): Model['make'] {
  return (parts) => new SimKeysightMeter({ ...parts, model });
}

const MODELS: Record<string, Model> = {
  'keysight-epm': { sensor: 'E9300A', inputs: 2, make: keysight('E4419B') },
  'keysight-usb': { sensor: 'U2000A', make: keysight('U2000A') },
  'keysight-p-series': { sensor: 'N1921A', inputs: 2, make: keysight('N1912A') },
  'scpi-meter': { sensor: 'E9300A', inputs: 2, keys: { description: SHORT_DESCRIPTION }, make: keysight('E4419B') },
  'rs-nrp': { sensor: 'NRP18SN', make: (parts) => new SimNrpSensor(parts) },
  // Its serial number is a row of numbers with dots.
  radipower: {
    sensor: 'RPR3006W',
    topDbm: 0,
    make: ({ sensor, serial }) => new SimRadiPower({ sensor, serial: [...Buffer.from(serial)].join('.') }),
  },
  'mini-circuits-pwr': { sensor: 'PWR-6RMS-RC', make: (parts) => new SimPwrSensor(parts) },
  'anritsu-ma241xx': { sensor: 'MA24106A', make: (parts) => new SimMa241xx(parts) },
  'anritsu-ml249x': { sensor: 'MA2491A', inputs: 2, make: (parts) => new SimMl249x(parts) },
  'keysight-sa': { sensor: '', make: (parts) => new SimKeysightAnalyser({ ...parts, pace: ANALYSER_PACE }) },
  'rs-sa': { sensor: '', make: (parts) => new SimRsAnalyser({ ...parts, pace: ANALYSER_PACE }) },
};

function kindOf(driver: string, { sensor: model, inputs, topDbm = USUAL_TOP_DBM, keys, make }: Model): SimMeterKind {
  return {
    inputs: inputs ?? 1,
    topDbm,
    make(ports, serial, sampleMs) {
      const sensors = ports.map((port) => new SimSensor(model, port));
      const parts = { port: ports[0] as Port, sensor: sensors[0] as SimSensor, sensors, serial, sampleMs };
      return { instrument: make(parts), entry: { driver, ...keys } };
    },
  };
}

/** Every meter that has a simulator, by its driver. */
export const SIM_METERS: Record<string, SimMeterKind> = Object.fromEntries(
  Object.entries(MODELS).map(([driver, model]) => [driver, kindOf(driver, model)]),
);
