// The two decisions that the sweep makes from figures alone: when readings have settled, and what a level comes from.
import { describe, expect, it } from 'vitest';
import { PathHistory } from '../../src/events/path-history.js';
import { planPoints } from '../../src/profile/plan.js';
import { SensorLevels } from '../../src/sweep/sensor-levels.js';
import { Settling } from '../../src/sweep/settling.js';
import { planJobs } from '../../src/sweep/wiring.js';
import { device, meter, scriptedBench, transmitter } from './scripted-bench.js';

describe('readings', () => {
  function settlingOf(levelsDbm, lengthMs = 50) {
    const settling = new Settling();
    for (const dbm of levelsDbm) settling.add(dbm, lengthMs);
    return settling;
  }

  it.each([
    [[10, 10], 50, 'early'],
    [[10, 10], 200, 'settled'],
    [[10, 10.1], 800, 'rising'],
    [[10, 10.01, 10], 50, 'settled'],
    [[10, 10.03, 10], 50, 'early'],
    [[10, 10.03, 10, 10.01], 50, 'settled'],
    [[10, 10.2, 9.9, 10.1], 50, 'scattered'],
    [[10, 10.01, 10.02, 10.03], 50, 'rising'],
    [[10, 10.06, 10.01, 10.07], 50, 'scattered'],
    [[10, 9.9, 9.8, 9.7], 50, 'settled'],
    [[10, 9, 8, 7], 50, 'scattered'],
    [[9.8, 9.8, 9.8, 9.8, 10, 10, 10, 10], 200, 'rising'],
    [[10.1, 9.9, 10.1, 9.9, 10.1, 9.9, 10.1, 9.9], 800, 'settled'],
  ])('of %j dBm, %d ms each, are %s', (levelsDbm, lengthMs, state) => {
    expect(settlingOf(levelsDbm, lengthMs).estimate().state).toBe(state);
  });

  it('show gaps by a step of over 0.3 dB', () => {
    expect([settlingOf([10, 10.25, 10]).showsGaps, settlingOf([10, 10.35]).showsGaps]).toEqual([false, true]);
  });

  it('are averaged as powers, but not pulled down by a level that was left behind', () => {
    expect(settlingOf([10, -99, 10, -99]).estimate().dbm).toBeCloseTo(6.99, 2);
    expect(settlingOf([7, 10, 10, 10, 10]).estimate().dbm).toBeCloseTo(10, 6);
  });
});

describe('a level at a sensor whose signal is due at -20 dBm', () => {
  function levelsOn({ keys = {}, unverified = [], zeroed = true, set_dbm = -10 } = {}) {
    const { station } = scriptedBench({}, keys);
    const jobs = planJobs(station, planPoints(device(transmitter('T', ['A', 'B'], { set_dbm }))));
    const paths = new PathHistory();
    const sensor = { model: 'S', range: { minDbm: -60 } };
    const log = { emit: (event) => paths.apply(event) };
    const state = {
      station,
      jobs,
      pathHistory: paths,
      log,
      rf: { unverified },
      sensorForPath: () => sensor,
      isZeroed: () => zeroed,
    };
    const levels = new SensorLevels(state);
    const [a, b] = jobs[0].paths;
    return { levels, a, b, sources: (path, ...levelsDbm) => levelsDbm.map((dbm) => levels.classify(path, dbm)) };
  }

  it('is noise, stray power or the radio', () => {
    const { sources, a } = levelsOn();
    expect(sources(a, -41, -39, -27, -25)).toEqual(['background', 'stray', 'stray', 'radio']);
  });

  it('is ambient up to 3 dB over what that sensor read before', () => {
    for (const [keys, onB] of [
      [{}, 'stray'],
      [{ chains: { B: {} } }, 'background'],
    ]) {
      const { levels, sources, a, b } = levelsOn({ keys });
      levels.noteAmbient(a, -35);
      expect([...sources(a, -32.1, -31.9), ...sources(b, -35)]).toEqual(['background', 'stray', onB]);
    }
  });

  it('is ambient up to 3 dB under the signal, with ambient_dbm', () => {
    const { sources, a } = levelsOn({ keys: { instruments: { meter: meter({ ambient_dbm: -20 }) } } });
    expect(sources(a, -23.1, -22.9)).toEqual(['background', 'radio']);
  });

  it("counts as a radio's signal only above noise and ambient power, and is then compared with that level", () => {
    const { levels, sources, a } = levelsOn();
    levels.noteSignal(a, 'radio', -45, -20);
    expect(levels.hasReadSignal(a, 'radio')).toBe(false);
    levels.noteSignal(a, 'radio', -30, -20);
    expect([levels.hasReadSignal(a, 'radio'), levels.hasReadSignal(a, 'other'), ...sources(a, -35)]).toEqual([
      true,
      false,
      'radio',
    ]);
  });

  it('that lies within the drift of an unzeroed sensor counts only if a radio may have been left on', () => {
    const sourceWith = (unverified) => {
      const { levels, a } = levelsOn({ unverified, zeroed: false, set_dbm: -35 });
      return levels.classify(a, -45);
    };
    expect([sourceWith([]), sourceWith(['radio'])]).toEqual(['background', 'radio']);
  });
});

it("each transmitter's own first point is read again, and only its own points are doubted", async () => {
  const keyedMhz = [];
  const bench = scriptedBench({
    'radio.key': (usual) => {
      keyedMhz.push(bench.settings.get('radio').freqMhz);
      return usual();
    },
    'meter.keyed': (usual) => usual() - (keyedMhz.length > 4 ? 0.5 : 0),
  });
  const both = ['T', 'U'].map((name, index) => transmitter(name, ['A'], { freq_mhz: [2412 + index, 2462 + index] }));
  const run = await bench.sweep(device(...both));
  expect(keyedMhz).toEqual([2412, 2462, 2412, 2413, 2463, 2413]);
  expect(run.ofType('doubt')).toMatchObject([{ code: 'PATH_DRIFT', scope: { freq_mhz: 2463 } }]);
});

it("a rise at a mode's first point has its later points read for longer", async () => {
  let keyedAtMs = 0;
  const bench = scriptedBench({
    'radio.key': (usual) => {
      keyedAtMs = performance.now();
      return usual();
    },
    // The second point begins at its target, so only what the first has shown can catch its step.
    'meter.keyed': (usual) =>
      usual() + (performance.now() - keyedAtMs > 600 ? 1 : 0) - (bench.settings.get('radio').freqMhz === 2412 ? 1 : 0),
  });
  const { result } = await bench.sweep(device(transmitter('T', ['A'], { freq_mhz: [2412, 2462] })));
  expect(result.points.map(({ total_dbm }) => total_dbm)).toEqual([expect.closeTo(10, 1), expect.closeTo(11, 1)]);
});

it('a cable that falls off leaves the radio not verified off, without the alarm', async () => {
  const bench = scriptedBench({ 'meter.keyed': (usual) => (bench.count('radio.key') > 1 ? -60 : usual()) });
  const run = await bench.sweep(device(transmitter('T', ['A'], { freq_mhz: [2412, 2462] })));
  expect([run.rfOff, run.ofType('rf').at(-1)]).toMatchObject([true, { state: 'off', message: expect.any(String) }]);
  expect(run.ofType('rf').some(({ verified }) => verified)).toBe(false);
});
