import { vi } from 'vitest';
import { benchSchema } from '../../src/bench/bench-schema.js';
import { MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { SweepHistory } from '../../src/events/history.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { collect } from '../support/bench.js';
import { profileOf } from '../support/files.js';

export const fail = (code) => () => Promise.reject(new MpeError(code, 'as scripted'));
export const hang = () => new Promise(() => {});
/** For a script: `instead` answers these calls, counted from 1, and the rest go as usual. */
export const at =
  (counts, instead) =>
  (usual, count, ...args) =>
    [counts].flat().includes(count) ? instead(usual, count, ...args) : usual();
export const from =
  (first, instead) =>
  (usual, count, ...args) =>
    count >= first ? instead(usual, count, ...args) : usual();
/** For a script: a figure or a function for each call, and after them as usual. */
export const inTurn =
  (...answers) =>
  (usual, count) => {
    const answer = answers[count - 1] ?? usual;
    return typeof answer === 'function' ? answer() : answer;
  };

export const switched = (cables = {}) => ({
  instruments: { switch: { driver: 'switch' } },
  chains: { A: { switch: 'switch', route: '1' }, B: { switch: 'switch', route: '2', ...cables } },
});
export const radio = (keys = {}) => ({ driver: 'radio', ...keys });
export const meter = (keys = {}) => ({ driver: 'meter', ...keys });
export const transmitter = (name, chains = ['A'], mode = {}, keys = {}) => ({
  name,
  chains,
  gain_dbi: 0,
  modes: [{ name: 'M', freq_mhz: [2412], set_dbm: 10, ...mode }],
  ...keys,
});
export const device = (...transmitters) => profileOf({ transmitters });
export const ONE_CHAIN = device(transmitter('T'));
export const TWO_CHAINS = device(transmitter('T', ['A', 'B']));
export const TWO_POINTS = device(transmitter('T', ['A'], { freq_mhz: [2412, 2462] }));

const SENSOR = { model: 'S', range: { fromMhz: 10, toMhz: 18_000, minDbm: -60, maxDbm: 20 } };

/**
 * Drivers that are plain objects, for faults that no wire can cause. A radio sends what it was set to, and each cable
 * loses 10 dB. `script` maps a call such as "radio.unkey" to `(usual, count, ...args) => answer`; "meter.keyed" is a
 * read while a radio is keyed, in dBm at the port, and "meter.quiet" any other read, in dBm at the sensor.
 */
export function scriptedBench(script: object = {}, { traits = {}, instruments = {}, chains = {}, ...keys } = {}) {
  const cables = { A: {}, B: { input: 2 }, ...chains };
  const bench = benchSchema.parse({
    instruments: { radio: radio(), meter: meter(), ...instruments },
    chains: Object.fromEntries(
      Object.entries(cables).map(([chain, cable]) => [chain, { meter: 'meter', loss_db: 10, ...cable }]),
    ),
    ...keys,
  });
  const calls = [];
  const count = (call) => calls.filter((each) => each === call).length;
  const scripted =
    (call, usual = () => {}) =>
    async (...args) => {
      calls.push(call);
      return script[call] ? script[call](() => usual(...args), count(call), ...args) : usual(...args);
    };
  const [on, keyed, settings, routes] = [new Set(), new Set(), new Map(), new Map()];
  const portDbm = (chain) =>
    Math.max(
      ...[...on]
        .map((name) => settings.get(name))
        .map((set) => (set?.chainNames.includes(chain) === false ? -60 : (set?.setDbm ?? 10))),
      -60,
    );
  const arrivingDbm = (name, input) => {
    const cabled = Object.entries(bench.chains).filter(
      ([, cable]) => cable.meter === name && cable.input === input && routes.get(cable.switch) === cable.route,
    );
    return Math.max(-60, ...cabled.map(([chain]) => portDbm(chain))) - 10;
  };
  const methods = {
    radio: (name) => ({
      open: () => {
        on.delete(name);
        return { text: name };
      },
      configure: (setting) => void settings.set(name, setting),
      key() {
        on.add(name);
        keyed.add(name);
      },
      confirm() {},
      unkey: () => void on.delete(name),
      readOwnPower: () => (on.has(name) ? settings.get(name).setDbm : -99),
    }),
    meter: (name) => ({ open: () => ({ text: name }), zero() {}, tune() {} }),
    switch: (name) => ({ open: () => ({ text: name }), select: (route) => void routes.set(name, route), confirm() {} }),
  };
  const entries = Object.entries(bench.instruments).map(([name, config]) => {
    const [role] = config.driver.split('-');
    const own = Object.entries(methods[role](name)).map(([key, usual]) => [key, scripted(`${name}.${key}`, usual)]);
    const instrument = { sensor: () => SENSOR, ...Object.fromEntries(own), ...traits[name] };
    const { unkey } = instrument;
    instrument.unkey = () => {
      keyed.delete(name);
      return unkey();
    };
    instrument.read = async (input) => {
      await sleep(10);
      if (keyed.size === 0) return scripted(`${name}.quiet`, () => arrivingDbm(name, input))(input);
      return (await scripted(`${name}.keyed`, () => arrivingDbm(name, input) + 10)(input)) - 10;
    };
    return [name, { name, role, config, instrument }];
  });
  const stop = new AbortController();
  const guarded = [];
  const self = {
    calls,
    count,
    on,
    settings,
    stop,
    guarded,
    station: {
      bench,
      instruments: new Map(entries),
      operator: { ask: scripted('operator.ask') },
      onTraffic() {},
      reserve: () => () => {},
      disconnect: scripted('station.disconnect'),
      interrupt: scripted('station.interrupt'),
      close: scripted('station.close'),
      guard(radios, onLost) {
        guarded.push(...radios);
        self.loseGuard = onLost;
        return { ready: scripted('guard.ready'), release: scripted('guard.release') };
      },
    },
    /** `after` holds the events of earlier sessions. */
    async sweep(profile = ONE_CHAIN, { after = undefined, source = sweepStation, ...options } = {}) {
      const history = after && new SweepHistory();
      for (const event of after ?? []) history.apply(event);
      const onSettled = vi.fn();
      const all = { history, signal: stop.signal, onSettled, ...options };
      const run = await collect(() => source(profile, self.station, all));
      const events = [...(after ?? []), ...run.events];
      const result = evaluateAll(events).result();
      const ofType = (type) => run.events.filter((event) => event.type === type);
      return { events, ofType, result, verdict: result.verdict, end: events.at(-1), ...onSettled.mock.lastCall[0] };
    },
  };
  return self;
}
