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
export interface SimMeterModel {
  inputs: 1 | 2;
  /** The attenuator is chosen so that the strongest point arrives under this level. */
  maxArrivingDbm: number;
  /** `sampleMs` sets the pace of a meter whose manual leaves that open. */
  make(
    ports: Port[],
    serial: string,
    sampleMs?: number,
  ): { instrument: SimInstrument; entry: Omit<InstrumentConfig, 'address'> & { driver: string } };
}

/** The share of its sweep time that a simulated analyser takes, which is slow enough to watch. */
const ANALYSER_PACE = 0.05;
const DEFAULT_ARRIVING_DBM = 6;

/** A description with only the essential keys. */
const SHORT_DESCRIPTION = {
  name: 'E4419B',
  range: { from_mhz: 10, to_mhz: 18_000, min_dbm: -60, max_dbm: 20 },
  setup: ['*RST', 'UNIT{input}:POW DBM', 'SENS{input}:CORR:CSET2:STAT OFF'],
  zero: 'CAL{input}:ZERO:AUTO ONCE',
  tune: 'SENS{input}:FREQ {freq_hz}',
  read: 'READ{input}?',
};

/** What a simulator is built from. Each takes the parts that it needs. */
interface Parts {
  port: Port;
  sensor: SimSensor;
  sensors: SimSensor[];
  serial: string;
  sampleMs?: number;
}

function simulated(
  driver: string,
  sensorModel: string,
  create: (parts: Parts) => SimInstrument,
  {
    inputs = 1,
    maxArrivingDbm = DEFAULT_ARRIVING_DBM,
    keys,
  }: { inputs?: 1 | 2; maxArrivingDbm?: number; keys?: object } = {},
): [string, SimMeterModel] {
  const make: SimMeterModel['make'] = (ports, serial, sampleMs) => {
    const sensors = ports.map((port) => new SimSensor(sensorModel, port));
    const parts = { port: ports[0] as Port, sensor: sensors[0] as SimSensor, sensors, serial, sampleMs };
    return { instrument: create(parts), entry: { driver, ...keys } };
  };
  return [driver, { inputs, maxArrivingDbm, make }];
}

function keysight(model: KeysightOptions['model']): (parts: Parts) => SimInstrument {
  return (parts) => new SimKeysightMeter({ ...parts, model });
}

/** A RadiPower's serial number is a row of numbers with dots. */
function radiPower({ sensor, serial }: Parts): SimInstrument {
  return new SimRadiPower({ sensor, serial: [...Buffer.from(serial)].join('.') });
}

/** Every meter that has a simulator, by its driver. */
export const SIM_METERS: Record<string, SimMeterModel> = Object.fromEntries([
  simulated('keysight-epm', 'E9300A', keysight('E4419B'), { inputs: 2 }),
  simulated('keysight-usb', 'U2000A', keysight('U2000A')),
  simulated('keysight-p-series', 'N1921A', keysight('N1912A'), { inputs: 2 }),
  simulated('scpi-meter', 'E9300A', keysight('E4419B'), { inputs: 2, keys: { description: SHORT_DESCRIPTION } }),
  simulated('rs-nrp', 'NRP18SN', (parts) => new SimNrpSensor(parts)),
  simulated('radipower', 'RPR3006W', radiPower, { maxArrivingDbm: 0 }),
  simulated('mini-circuits-pwr', 'PWR-6RMS-RC', (parts) => new SimPwrSensor(parts)),
  simulated('anritsu-ma241xx', 'MA24106A', (parts) => new SimMa241xx(parts)),
  simulated('anritsu-ml249x', 'MA2491A', (parts) => new SimMl249x(parts), { inputs: 2 }),
  simulated('keysight-sa', '', (parts) => new SimKeysightAnalyser({ ...parts, pace: ANALYSER_PACE })),
  simulated('rs-sa', '', (parts) => new SimRsAnalyser({ ...parts, pace: ANALYSER_PACE })),
]);
