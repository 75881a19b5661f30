import { expect } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { tuneStation } from '../../src/tune/tune.js';
import { collect, stationOn } from '../support/bench.js';
import { profileOf } from '../support/files.js';

/** The EIRP, in dBm, that makes 1 mW/cm² at 20 cm. */
export const LIMIT_DBM = 10 * Math.log10(4 * Math.PI * 400);
export const exact = (setDbm) => setDbm;
/** Rapp's model of an amplifier that saturates at 25 dBm. */
export const compressing = (setDbm) => setDbm - 5 * Math.log10(1 + 10 ** ((setDbm - 25) / 5));

export function transmitter(name, keys, mode = {}) {
  return { name, gain_dbi: 0, modes: [{ name: 'HT20', freq_mhz: [2412], set_dbm: 24, ...mode }], ...keys };
}

export async function tune(
  keys,
  { amplifier = exact, faults = [], adapt = (_station) => {}, covers = undefined, meter = undefined, ...goal } = {},
) {
  const profile = profileOf(keys);
  const rig = simulateBench(profile, { faults, meter });
  const sent = [];
  rig.transmitters[0].power = ({ setDbm, freqMhz }) => amplifier(setDbm, { keying: sent.length, freqMhz });
  const key = rig.transmitters[0].key.bind(rig.transmitters[0]);
  rig.transmitters[0].key = (emission, ...more) => [sent.push(emission.setDbm), key(emission, ...more)];
  const station = await stationOn(rig);
  adapt(station);
  let tuning: unknown;
  const onTuned = (found) => {
    tuning = found;
  };
  const run = await collect(() =>
    tuneStation(profile, station, { goal: { marginDb: 1, stepDb: 0.5, first: [], ...goal }, covers, onTuned }),
  );
  expect(rig.transmitters[0].sending).toBe(false);
  return { ...tuning, sent, swept: run.result, events: run.events, set: tuning?.settings.map((each) => each.set_dbm) };
}

export const refusing = (refuses) => (station) => {
  const radio = station.instruments.get('radio').instrument;
  const configure = radio.configure.bind(radio);
  radio.configure = (setting) =>
    refuses(setting.setDbm, setting.transmitter)
      ? Promise.reject({ name: 'MpeError', code: 'RADIO_REFUSED' })
      : configure(setting);
};
