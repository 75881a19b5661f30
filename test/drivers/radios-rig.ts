import { expect } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { SimKeysightMeter } from '../../mocks/meters/keysight.js';
import { SIM_RADIOS } from '../../mocks/radios/index.js';
import { SimScpiRadio } from '../../mocks/radios/scpi-radio.js';
import { cable, SimSensor, SimTransmitter } from '../../mocks/rf.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { planPoints } from '../../src/profile/plan.js';
import { planJobs, radioSettingFor } from '../../src/sweep/wiring.js';
import { stationOn, sweepOn } from '../support/bench.js';
import { profileOf, scratch } from '../support/files.js';
import { SimOperator } from './radios-operator.js';
import { addConsoleQuirks } from './radios-quirks.js';

export const FOREVER = Number.POSITIVE_INFINITY;

const wifi = (keys: object) => ({ band: 'wifi-2.4', mode: { name: 'HT20', channels: [1, 11], set_dbm: 15, ...keys } });
const ble = { band: 'ble', mode: { name: '2M', channels: [0, 39], set_dbm: -4 } };

/** Each radio: a transmitter that it can send, its stop, and a start that has lost its end. */
export const SUBJECTS = {
  'scpi-dut': { chains: 2, ...wifi({}), stop: /^OUTP OFF$/, half: 'SOUR:PO' },
  nrf70: {
    chains: 1,
    ...wifi({ test_duty_pct: 96.4 }),
    stop: /^wifi_radio_test tx 0$/,
    half: 'wifi_radio_test tx 1',
  },
  'esp-cert-test': {
    chains: 1,
    ...wifi({ set_dbm: undefined, expected_dbm: 15, settings: { attenuation_db: 5 } }),
    stop: /^cmdstop$/,
    half: 'esp_tx -n 1',
  },
  mt76: {
    chains: 2,
    ...wifi({ test_duty_pct: 90 }),
    stop: /^mt76-test phy0 set state=off$/,
    half: 'mt76-test phy0 set state=tx_frames',
  },
  'ble-dtm': { chains: 1, ...ble, stop: /^c000$/, half: '\x93' },
  'ble-hci': { chains: 1, ...ble, stop: /^011f2000$/, half: '\x01' },
  wl: {
    chains: 2,
    ...wifi({ test_duty_pct: 90 }),
    stop: /^wl pkteng_stop tx$/,
    half: 'wl pkteng_start 00:11:22:33:44:55 tx 100 1024 0',
  },
  railtest: {
    chains: 2,
    band: '802.15.4',
    mode: { name: 'O-QPSK', channels: [11, 26], set_dbm: 12.5 },
    stop: /^setTxStream 0$/,
    half: 'setTxStream 1',
  },
  'nrf-radio-test': { chains: 1, ...ble, stop: /^cancel$/, half: 'start_tx_carrier' },
  rtwpriv: {
    chains: 2,
    ...wifi({ set_dbm: undefined, expected_dbm: 15 }),
    stop: /^rtwpriv wlan0 mp_ctx stop$/,
    half: 'rtwpriv wlan0 mp_ctx background',
  },
  myftm: {
    chains: 2,
    ...wifi({ test_duty_pct: 90 }),
    stop: /^myftm -J -t 0$/,
    half: 'myftm -J -M 1 -r 15 -f 2412 -c 0 -p 15 -a 1 -k 1 -t 3',
  },
  'nxp-rf-test': {
    chains: 2,
    ...wifi({ test_duty_pct: 90, settings: { rate_index: 7 } }),
    stop: /^echo tx_continuous=0 >/,
    half: 'echo "tx_continuous=1 0 0xAAA 0 3 7" > /proc/mwlan/adapter0/config',
  },
  manual: {
    chains: 2,
    ...wifi({ test_duty_pct: 100 }),
    stop: /not sending/,
  },
};

export type SubjectName = keyof typeof SUBJECTS;

/** Differs for every frequency and chain, so that a reading credited to the wrong one shows. */
export function truePower(setDbm: number, freqMhz: number, chainIndex: number) {
  return setDbm - ((freqMhz * 7) % 47) / 100 - 0.6 * chainIndex;
}

interface RigOptions {
  quirks?: object;
  faults?: object[];
  /** Each of these overrides the subject's defaults. */
  entry?: object;
  band?: unknown;
  mode?: object;
  modes?: object[];
  chains?: number;
  selfReported?: boolean;
  readingMs?: number;
  files?: Record<string, string | object>;
}

/** The subject's simulator, cabled to a meter, with a profile and a bench file that has been through its reader. */
export async function rigOf(name: SubjectName, options: RigOptions = {}) {
  const subject = SUBJECTS[name];
  const { quirks = {}, faults = [], band = subject.band, modes = [options.mode], readingMs = 20 } = options;
  const chains = [...'AB'].slice(0, options.chains ?? subject.chains);
  const transmitter = new SimTransmitter(chains.length, ({ setDbm, freqMhz }, at) => truePower(setDbm, freqMhz, at));
  const emissions = [];
  const key = transmitter.key.bind(transmitter);
  transmitter.key = (emission, ...rest) => {
    emissions.push(emission);
    key(emission, ...rest);
  };
  const { instrument, entry } = SIM_RADIOS[name]?.(transmitter, quirks) ?? {
    instrument: new SimOperator(transmitter),
    entry: { driver: 'manual', address: undefined },
  };
  const sim = addConsoleQuirks(instrument, quirks).with(...faults);
  if (sim instanceof SimScpiRadio) sim.transcript = [];
  const sensors = chains.map((_, at) => new SimSensor('E9300A', cable(transmitter.port(at), 10)));
  const pathOf = (at: number) =>
    options.selfReported ? { meter: 'radio' } : { meter: 'meter', input: at + 1, loss_db: 10 };
  const profile = profileOf({
    transmitters: [
      { name: 'TX', band, chains, gain_dbi: 2, modes: modes.map((mode) => ({ ...subject.mode, ...mode })) },
    ],
  });
  const at = scratch({
    ...options.files,
    'profile.yaml': profile,
    'bench.yaml': {
      instruments: {
        meter: { driver: 'keysight-epm', address: 'meter', averages: 4 },
        radio: { address: 'radio', ...entry, ...options.entry },
      },
      chains: Object.fromEntries(chains.map((chain, index) => [chain, pathOf(index)])),
      settle_ms: 0,
    },
  });
  const instruments = new Map([['meter', new SimKeysightMeter({ sensors, readingMs })]]);
  if (!(sim instanceof SimOperator)) instruments.set('radio', sim);
  return {
    bench: await readBenchFile(at('bench.yaml'), lookUpDriver),
    instruments,
    operator: sim instanceof SimOperator ? sim : undefined,
    sim,
    commands: sim.transcript ?? sim.commands,
    transmitter,
    emissions,
    profile,
    at,
  };
}

export async function sweepRadio(name: SubjectName, options: RigOptions = {}) {
  const rig = await rigOf(name, options);
  const run = await sweepOn(rig.profile, rig);
  const [warnings, doubts] = [run.result.warnings, run.result.doubts].map((list) => list.map(({ code }) => code));
  return { ...rig, ...run, warnings, doubts };
}

/** A new driver on the rig, unopened, with the setting of the profile's first point. */
export async function driverOn(rig) {
  const station = await stationOn(rig);
  const [job] = planJobs(station, planPoints(rig.profile));
  const radio = station.instruments.get('radio').instrument;
  return { station, radio, setting: radioSettingFor(station, job, job.paths.slice(0, 1)) };
}

/** Every reading is what the profile's power puts on that chain at that frequency, and RF is off. */
export function expectTrueAndOff({ readings, transmitter }) {
  for (const { point, chain, power_dbm, expected_dbm } of readings)
    expect(power_dbm).toBeCloseTo(truePower(expected_dbm, point.freq_mhz, 'AB'.indexOf(chain)), 2);
  expect(transmitter.on).toBe(false);
}

export function expectCleanPass(run) {
  expect(run.faults).toEqual([]);
  expect(run.result).toMatchObject({ verdict: 'pass', missing: [] });
  expectTrueAndOff(run);
  expect(run.sim.unknownCommands ?? []).toEqual([]);
}

/** Refused as a bad plan, with nothing sent to the radio. */
export async function expectRefusal(name: SubjectName, options: RigOptions, message: RegExp) {
  const rig = await rigOf(name, options);
  await expect(sweepOn(rig.profile, rig)).rejects.toMatchObject({
    code: 'PLAN_REFUSED',
    message: expect.stringMatching(message),
  });
  expect(rig.commands).toEqual([]);
}
