import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { tap } from 'rxjs';
import { SimKeysightMeter } from '../../mocks/meters/keysight.js';
import { SimScpiRadio } from '../../mocks/radios/scpi-radio.js';
import { cable, SimSensor, SimTransmitter } from '../../mocks/rf.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { benchSchema } from '../../src/bench/bench-schema.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { SweepHistory } from '../../src/events/history.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { recordedEvents } from '../../src/recording/recorded-events.js';
import { Recorder } from '../../src/recording/recorder.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { collect, stationOn } from '../support/bench.js';
import { profileOf, scratch } from '../support/files.js';

export const codes = (remarks) => remarks.map((remark) => remark.code);

export function wifi(mode = {}, transmitter = {}) {
  const modes = [{ name: 'HT20', freq_mhz: [2412, 2462], set_dbm: 16, ...mode }];
  return profileOf({ transmitters: [{ name: 'Wi-Fi', chains: ['A', 'B'], gain_dbi: 2, modes, ...transmitter }] });
}

/** A bench put together by hand. Chain A sends 0.5 dB, and chain B 1 dB, over the setting, plus `offsetDb`. */
export function rig({
  lossDb = 10 as number | ((freqMhz: number) => number),
  offsetDb = 0,
  duty = 1,
  model = 'E4419B',
  sensor = 'E9300A',
  port = undefined,
  keys = {},
  answersChains = true,
} = {}) {
  const transmitter = new SimTransmitter(2, ({ setDbm }, chain) => setDbm + 0.5 * (chain + 1) + offsetDb);
  const radio = new SimScpiRadio(transmitter, { dutyOf: () => duty, answersChains });
  radio.transcript = [];
  const sensors = [0, 1].map(
    (chain) =>
      new SimSensor(
        sensor,
        cable(() => transmitter.port(port?.() ?? chain)(), lossDb),
      ),
  );
  const bench = benchSchema.parse({
    instruments: {
      meter: { driver: 'keysight-epm', address: 'meter' },
      radio: { driver: 'scpi-dut', address: 'radio' },
    },
    chains: { A: { meter: 'meter', loss_db: 10 }, B: { meter: 'meter', input: 2, loss_db: 10 } },
    ...keys,
  });
  return {
    bench,
    radio,
    transmitter,
    instruments: new Map<string, never>([
      ['radio', radio],
      ['meter', new SimKeysightMeter({ model, sensors })],
    ]),
  };
}

/** Sessions of one recording, each on its own station. `adapt` may change the drivers before a session begins. */
export function recording(profile, path = scratch()('run.jsonl')) {
  const judged = (under = undefined) => evaluateAll(recordedEvents(new RecordingReader(path), under)).result();
  return {
    path,
    judged,
    async session(
      bench,
      { adapt = (_station) => {}, stopAt = (_event) => false, stop = new AbortController(), ...options } = {},
    ) {
      const history = existsSync(path) ? new SweepHistory() : undefined;
      const recorder = history ? Recorder.reopen(path, (event) => history.apply(event)) : Recorder.create(path);
      const station = await stationOn(bench);
      adapt(station);
      const stopping = tap((event) => stopAt(event) && stop.abort());
      try {
        const { events } = await collect(() =>
          sweepStation(profile, station, { ...options, history, recorder, signal: stop.signal }).pipe(stopping),
        );
        await recorder.close();
        return { events, result: judged() };
      } catch (error) {
        await recorder.undo();
        throw error;
      }
    },
    /** As kill -9 would have left the file, just after the line that `pick` finds. */
    cutAfter(pick: (lines: string[]) => number) {
      const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
      writeFileSync(path, `${lines.slice(0, pick(lines) + 1).join('\n')}\n`);
    },
  };
}

/** Makes the radio's driver report more about each setting, as the drivers of vendors' firmware do. */
export const applying = (applied) => (station) => {
  const radio = station.instruments.get('radio').instrument;
  const configure = radio.configure.bind(radio);
  radio.configure = async (setting) => ({ ...(await configure(setting)), ...applied });
};

/** A simulated bench whose meter takes 50 ms a sample, with the default wait after RF on. */
export function realistic(profile, options = {}, keys = {}) {
  const simulated = simulateBench(profile, { readingMs: 800, ...options });
  Object.assign(simulated.bench, { settle_ms: 100, ...keys });
  return simulated;
}
