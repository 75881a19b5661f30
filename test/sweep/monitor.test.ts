import { describe, expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { choosePoint } from '../../src/profile/selection.js';
import { monitorStation } from '../../src/sweep/monitor.js';
import { collect, stationOn } from '../support/bench.js';
import { profileOf } from '../support/files.js';

const FOREVER = Number.POSITIVE_INFINITY;

/** Monitors through the real drivers in virtual time. `dbmAt` gives the radio's power by the second. */
async function monitor({
  dbmAt = (_seconds) => 26,
  durationS = 8,
  listen = false,
  sending = listen,
  faults = [],
  keys = {},
  stopAtS = undefined,
}) {
  const modes = [{ name: 'CW', freq_mhz: [2412, 2437], set_dbm: 26 }];
  const profile = profileOf({ transmitters: [{ name: 'T', gain_dbi: 2, modes, ...keys }] });
  const point = choosePoint(profile, { freqMhz: 2437 });
  let firstMs: number;
  const powers = () => {
    firstMs ??= performance.now();
    return dbmAt((performance.now() - firstMs) / 1000);
  };
  const rig = simulateBench(profile, { faults: [{ kind: 'no-watchdog' }, ...faults], readingMs: 800, powers });
  if (sending) rig.startSending(point);
  const station = await stationOn(rig);
  const stop = new AbortController();
  const run = await collect(() => {
    if (stopAtS) setTimeout(() => stop.abort(), stopAtS * 1000);
    return monitorStation(profile, station, { point, listen, durationS, signal: stop.signal });
  });
  return { rig, ...run };
}

it('judges the one point, and names what it did not measure', async () => {
  const { result, rig } = await monitor({});
  expect(result).toMatchObject({ verdict: 'pass', points: [{ freq_mhz: 2437, total_dbm: expect.closeTo(26, 1) }] });
  expect(result.monitor).toMatchObject({ readings: 10, not_measured: ['1 other point of T'], gap_count: 0 });
  expect(rig.transmitters[0]).toMatchObject({ on: false, keyings: 1 });
});

it('stays failed after one reading over the conducted limit', async () => {
  const { result } = await monitor({
    keys: { limit_dbm: 27 },
    dbmAt: (seconds) => (seconds > 2 && seconds < 4 ? 27.5 : 26),
  });
  expect(result).toMatchObject({ verdict: 'fail', monitor: { present_dbm: expect.closeTo(26, 1) } });
});

it.each([
  [{ kind: 'cable-off', at: 6 }, 'NO_SIGNAL'],
  [{ kind: 'overload', at: 6 }, 'METER_OVERLOAD'],
])('ends incomplete at %j', async (fault, code) => {
  const { result, rig } = await monitor({ faults: [fault] });
  expect(result).toMatchObject({ verdict: 'incomplete', missing: [{ code }] });
  expect(rig.transmitters[0]).toMatchObject({ on: false, keyings: 1 });
});

it('raises no doubt and shows both chains, wherever in a sample it is stopped', async () => {
  for (const stopAtS of [20.1, 20.5, 20.9, 21.3]) {
    const { result } = await monitor({ keys: { chains: ['A', 'B'] }, durationS: FOREVER, stopAtS });
    expect(result).toMatchObject({
      verdict: 'pass',
      doubts: [],
      monitor: { present_dbm: expect.closeTo(29, 0.5), gap_count: 0 },
    });
  }
});

describe('listening', () => {
  it('neither commands the radio nor zeroes the meter, and finds the duty', async () => {
    const { result, traffic, rig } = await monitor({
      listen: true,
      keys: { gain_dbi: 14 },
      durationS: 20,
      dbmAt: (seconds) => (seconds < 1 ? 26 : -100),
    });
    expect(result).toMatchObject({ verdict: 'pass', monitor: { observed_duty_pct: expect.closeTo(5, -0.1) } });
    expect(traffic.filter(([, instrument, , data]) => instrument === 'radio' || /ZERO/.test(data))).toEqual([]);
    expect(rig.transmitters[0].on).toBe(true);
  });

  it('does not pass a radio whose signal it never read', async () => {
    const { result } = await monitor({ listen: true, sending: false, durationS: 1 });
    expect(result).toMatchObject({ verdict: 'incomplete', missing: [{ code: 'NO_SIGNAL' }] });
  });

  it("counts the other input's turn as unobserved", async () => {
    const { result } = await monitor({ listen: true, keys: { chains: ['A', 'B'] }, durationS: 4 });
    expect(result).toMatchObject({ verdict: 'pass', monitor: { unobserved_s: expect.closeTo(2, 0.5) } });
  });
});
