import { statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { chooseSimulators } from '../../mocks/choose-simulators.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { Recorder } from '../../src/recording/recorder.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { collect, stationOn } from '../support/bench.js';
import { scratch } from '../support/files.js';
import { playBack } from '../support/playback.js';
import { recording, wifi } from '../sweep/rig.js';
import { profileWith } from './links-rig.js';
import { CASES, meterRig } from './meters-rig.js';
import { rigOf } from './radios-rig.js';

async function recorded(driver: string, keys: object, faults = []) {
  const profile = wifi({ test_duty_pct: 50, freq_mhz: [2412] }, { chains: ['A'] });
  const rig = simulateBench(profile, { ...chooseSimulators(profile, driver), faults });
  Object.assign(rig.bench.instruments.meter, keys);
  const run = recording(profile);
  return { ...run, ...(await run.session(rig)) };
}

it('plays a recording of an analyser with log_traces, faults and all', async () => {
  const { path, result, events } = await recorded('rs-sa', { log_traces: true }, [{ kind: 'nan', at: 2 }]);
  const played = await playBack(path);
  expect([played.unheard, played.result.verdict, played.result.points]).toEqual([[], 'pass', result.points]);
  expect(played.faults.map(({ code }) => code)).toEqual(['METER_NO_VALUE']);
  expect(played.readings.map(({ power_dbm }) => power_dbm)).toEqual(
    events.filter(({ type }) => type === 'reading').map(({ power_dbm }) => power_dbm),
  );
});

it('leaves the traces out unless asked, and a playback reports that', async () => {
  const { path } = await recorded('keysight-sa', {});
  expect(statSync(path).size).toBeLessThan(100_000);
  await expect(playBack(path)).rejects.toThrow(/lacks the traces of meter.*log_traces/);
});

async function expectPlayedBack(profile, rig) {
  const path = scratch()('run.jsonl');
  const recorder = Recorder.create(path);
  const station = await (rig.station?.() ?? stationOn(rig));
  const { result } = await collect(() => sweepStation(profile, station, { recorder }));
  await recorder.close();
  const played = await playBack(path);
  expect(result.missing).toEqual([]);
  expect([played.unheard, played.faults, played.result.points]).toEqual([[], [], result.points]);
}

// Playing back depends on the kind of link and on the session, so one meter stands for each.
const PLAYED = [
  'E4418B, echoing, on RS-232',
  'E4418B on GPIB',
  'NRP8S on USB, bursts',
  'U2042XA on /dev/usbtmc',
  'U2042XA on VXI-11',
  'NRP18SN on HiSLIP',
  'U2001A through VISA',
  'N1912A',
  'RPR3006W',
  'PWR-6RMS-RC',
];

it.each(PLAYED)('plays the %s on the kind of link that it had', (name) =>
  expectPlayedBack(profileWith(['A'], { freq_mhz: [2412] }), meterRig(CASES[name])),
);

it.each(['nrf70', 'mt76', 'ble-dtm', 'ble-hci'])('plays the radio %s', async (name) => {
  const rig = await rigOf(name);
  await expectPlayedBack(rig.profile, rig);
});
