import { SimKeysightAnalyser } from '../../mocks/analysers/keysight-sa.js';
import { SimRsAnalyser } from '../../mocks/analysers/rs-sa.js';
import type { SimInstrument } from '../../mocks/instrument.js';
import { SimMa241xx } from '../../mocks/meters/anritsu-ma241xx.js';
import { SimMl249x } from '../../mocks/meters/anritsu-ml249x.js';
import { SimKeysightMeter } from '../../mocks/meters/keysight.js';
import { SimPwrSensor } from '../../mocks/meters/mini-circuits-pwr.js';
import { SimRadiPower } from '../../mocks/meters/radipower.js';
import { SimNrpSensor } from '../../mocks/meters/rs-nrp.js';
import { cable, type Port, SimSensor } from '../../mocks/rf.js';
import { type Over, plug, radioOf } from './links-rig.js';

export const LOSS_DB = 20;

export interface MeterCase {
  driver: string;
  /** Of the sensor. */
  model: string;
  over?: Over;
  keys?: object;
  simulate(sensor: SimSensor, port: Port): SimInstrument;
}

export function keysight(model, more = {}) {
  return (sensor: SimSensor) => new SimKeysightMeter({ model, sensors: [sensor], sampleMs: 50, zeroMs: 50, ...more });
}

const nrp = (sensor: SimSensor) => new SimNrpSensor({ sensor, zeroMs: 50 });
const radiPower = (sensor: SimSensor) => new SimRadiPower({ sensor });

/** A description with only the keys that every one needs. */
export const SIX_LINES = {
  name: 'PM-6',
  range: { from_mhz: 10, to_mhz: 6000, min_dbm: -60, max_dbm: 20 },
  setup: ['*RST', 'UNIT{input}:POW DBM', 'SENS{input}:CORR:CSET2:STAT OFF'],
  zero: 'CAL{input}:ZERO:AUTO ONCE',
  tune: 'SENS{input}:FREQ {freq_hz}',
  read: 'READ{input}?',
};

export const CASES = {
  'E4418B, echoing, on RS-232': {
    driver: 'keysight-epm',
    model: 'E9300A',
    simulate: keysight('E4418B', { rs232: { echo: true } }),
  },
  'E4418B on GPIB': { driver: 'keysight-epm', model: 'E9300A', over: 'gpib', simulate: keysight('E4418B') },
  'U2001A on USB': { driver: 'keysight-usb', model: 'U2001A', over: 'usb', simulate: keysight('U2001A') },
  'U2042XA on /dev/usbtmc': {
    driver: 'keysight-usb',
    model: 'U2042XA',
    over: 'usbtmc-file',
    simulate: keysight('U2042XA'),
  },
  'LB5908A on USB': { driver: 'keysight-usb', model: 'LB5908A', over: 'usb', simulate: keysight('LB5908A') },
  NRP18SN: { driver: 'rs-nrp', model: 'NRP18SN', simulate: nrp },
  'NRP8S on USB, bursts': { driver: 'rs-nrp', model: 'NRP8S', over: 'usb', keys: { burst: true }, simulate: nrp },
  // One sample, since the simulator's faults count samples and the suite counts readings.
  RPR3006W: { driver: 'radipower', model: 'RPR3006W', keys: { averages: 1 }, simulate: radiPower },
  'RPR3006W, bursts': {
    driver: 'radipower',
    model: 'RPR3006W',
    keys: { averages: 1, burst: true },
    simulate: radiPower,
  },
  'U2042XA on VXI-11': { driver: 'keysight-usb', model: 'U2042XA', over: 'vxi11', simulate: keysight('U2042XA') },
  'NRP18SN on HiSLIP': { driver: 'rs-nrp', model: 'NRP18SN', over: 'hislip', simulate: nrp },
  'U2001A through VISA': { driver: 'keysight-usb', model: 'U2001A', over: 'visa', simulate: keysight('U2001A') },
  'PWR-6RMS-RC': {
    driver: 'mini-circuits-pwr',
    model: 'PWR-6RMS-RC',
    simulate: (sensor) => new SimPwrSensor({ sensor, sampleMs: 80 }),
  },
  N1912A: { driver: 'keysight-p-series', model: 'N1921A', over: 'tcp', simulate: keysight('N1912A') },
  'E4418B in six lines': {
    driver: 'scpi-meter',
    model: 'E4418B',
    keys: { description: SIX_LINES, averages: undefined },
    simulate: keysight('E4418B'),
  },
  MA24106A: {
    driver: 'anritsu-ma241xx',
    model: 'MA24106A',
    keys: { averages: 1 },
    simulate: (sensor) => new SimMa241xx({ sensor }),
  },
  ML2496A: {
    driver: 'anritsu-ml249x',
    model: 'MA2491A',
    over: 'gpib',
    keys: { averages: 1 },
    simulate: (sensor) => new SimMl249x({ sensors: [sensor] }),
  },
  N9020B: { driver: 'keysight-sa', model: 'N9020B', simulate: (_, port) => new SimKeysightAnalyser({ port }) },
  'FSW-26 on USB': {
    driver: 'rs-sa',
    model: 'FSW-26',
    over: 'usb',
    simulate: (_, port) => new SimRsAnalyser({ port }),
  },
} satisfies Record<string, MeterCase>;

export function meterOn(port: Port, { driver, model, over, keys, simulate }: MeterCase, more: object = {}) {
  return {
    sim: simulate(new SimSensor(model, cable(port, LOSS_DB)), cable(port, LOSS_DB)),
    over,
    entry: { driver, averages: 2, timeout_ms: over === 'usbtmc-file' ? 5000 : 500, ...keys, ...more },
  };
}

/** Changes what the instrument receives, as a bad cable or other firmware would. */
export function rewriting(sim: SimInstrument, rewrite: (data: string) => string) {
  const connect = sim.connect.bind(sim);
  sim.connect = (peer) => {
    const connection = connect(peer);
    return { ...connection, receive: (data) => connection.receive(rewrite(data)) };
  };
}

/** Garbles a command the first few times that it is sent. Returns a count of all its sendings. */
export function garbling(sim: SimInstrument, command: string, times = 1) {
  const sent = { count: 0 };
  rewriting(sim, (data) =>
    data.includes(command) && ++sent.count <= times ? data.replace(command, `${command.slice(0, 2)}Q`) : data,
  );
  return sent;
}

/** Takes commands out of a SCPI simulator's firmware. */
export function lacking(sim, ...headers: string[]) {
  sim.commands = sim.commands.filter(([pattern]) => !headers.some((header) => pattern.test(header)));
}

/** One radio chain, cabled to the meter. */
export function meterRig(meterCase: MeterCase, { keys = {}, duty = 1, chain = {} } = {}) {
  const { transmitter, radio } = radioOf(1, duty);
  const meter = meterOn(transmitter.port(0), meterCase, keys);
  meter.sim.faults.counts = () => transmitter.on;
  const plugs = plug({ meter, radio }, { A: { meter: 'meter', input: 1, loss_db: LOSS_DB, ...chain } });
  const send = (freqMhz: number) => transmitter.key({ freqMhz, mode: 'CW', chainMask: 1, setDbm: 16, duty });
  return { ...plugs, transmitter, sim: meter.sim, send };
}
