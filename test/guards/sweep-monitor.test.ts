import { describe, expect, it } from 'vitest';
import { sleep } from '../../src/common/time.js';
import { planPoints } from '../../src/profile/plan.js';
import { monitorStation } from '../../src/sweep/monitor.js';
import { codes } from './events.js';
import {
  at,
  device,
  fail,
  inTurn,
  ONE_CHAIN,
  scriptedBench,
  switched,
  TWO_CHAINS,
  transmitter,
} from './scripted-bench.js';

describe('a monitor', () => {
  const monitor = (bench, options = {}, profile = TWO_CHAINS) =>
    bench.sweep(profile, {
      source: monitorStation,
      point: planPoints(profile)[0],
      listen: false,
      durationS: 0.1,
      ...options,
    });

  it('reads for as long as it was asked to', async () => {
    const run = await monitor(scriptedBench());
    expect([run.verdict, run.ofType('sample').length, run.result.simulated]).toEqual(['pass', 5, false]);
  });

  it.each([
    [
      'an overload on its second chain',
      {
        'meter.keyed': (usual, count) =>
          count === 3 ? fail('TIMEOUT')() : count === 4 ? fail('METER_OVERLOAD')() : usual(),
      },
    ],
    ['a signal that goes for a moment', { 'meter.keyed': at(3, () => -20) }],
    ['a radio that falters once', { 'radio.confirm': at(2, fail('TIMEOUT')) }],
  ])('gives no pass after %s, and leaves RF off', async (_, script) => {
    const bench = scriptedBench(script);
    expect([(await monitor(bench)).verdict, bench.count('radio.key'), bench.on.size]).toEqual(['incomplete', 1, 0]);
  });

  it('waits for a lost meter with RF off, zeroes it, and goes on until the duration ends', async () => {
    const sendingWhileAway = [];
    const bench = scriptedBench({
      'meter.keyed': at(3, fail('LINK_LOST')),
      'meter.open': (usual, count) => {
        if (count === 1 || count > 30) return usual();
        sendingWhileAway.push(bench.on.size);
        return fail('PORT_MISSING')();
      },
    });
    const { result, ofType } = await monitor(bench, { durationS: 40 }, ONE_CHAIN);
    expect(result).toMatchObject({
      verdict: 'pass',
      monitor: { gap_count: 1, in_gap: false, duration_s: expect.closeTo(40, 1) },
    });
    expect(result.monitor.unobserved_s).toBeGreaterThan(5);
    expect([Math.max(...sendingWhileAway), bench.count('radio.key'), bench.on.size]).toEqual([0, 2, 0]);
    expect([
      bench.calls.lastIndexOf('meter.zero') > bench.calls.indexOf('radio.key'),
      ofType('fault').length < 5,
    ]).toEqual([true, true]);
  });

  it('counts the time up to a stop that comes while RF is being turned off for a lost meter', async () => {
    const bench = scriptedBench({
      'meter.keyed': at(3, fail('LINK_LOST')),
      'radio.unkey': at(1, (usual) => {
        bench.stop.abort();
        return sleep(5000).then(usual);
      }),
    });
    const { result } = await monitor(bench, { durationS: 40 }, ONE_CHAIN);
    expect(result.monitor.unobserved_s).toBeCloseTo(5, 0);
  });

  it.each([0, 4])(
    'tries a meter that never gave a sample as often as a sweep would, with retries: %d',
    async (retries) => {
      const run = await monitor(
        scriptedBench({ 'meter.keyed': fail('TIMEOUT') }, { retries }),
        { durationS: 60 },
        ONE_CHAIN,
      );
      expect([run.verdict, run.ofType('fault').length]).toEqual(['incomplete', retries + 1]);
    },
  );

  it('that listens counts a meter that stays away as unobserved, up to the end', async () => {
    const bench = scriptedBench({
      'meter.quiet': (_, count) => (count > 5 ? fail('TIMEOUT')() : count === 1 ? 0 : -50),
    });
    const profile = device(transmitter('T', ['A'], {}, { gain_dbi: 30 }));
    const { result } = await monitor(bench, { listen: true, durationS: 60 }, profile);
    expect(result).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'TIME_UNOBSERVED' }],
      monitor: { in_gap: true },
    });
    expect(result.monitor.unobserved_s).toBeGreaterThan(59);
  });

  it.each([false, true])(
    'doubts a chain that sends although the mode does not name it; listening: %s',
    async (listen) => {
      const bench = scriptedBench({ 'meter.keyed': () => 10, ...(listen && { 'meter.quiet': () => 0 }) });
      const profile = device(transmitter('T', ['A', 'B'], { chains: ['A'] }, { limit_dbm: 12 }));
      const { result } = await monitor(bench, { listen }, profile);
      expect([result.verdict, codes(result.doubts)]).toEqual(['incomplete', expect.arrayContaining(['UNNAMED_CHAIN'])]);
    },
  );

  it('does not fail packets that are further apart than a reading is long', async () => {
    const bench = scriptedBench({ 'meter.keyed': () => (performance.now() % 1000 < 250 ? 10 : -50) });
    const profile = device(transmitter('T', ['A'], { test_duty_pct: 25 }, { limit_dbm: 11.5 }));
    const { result } = await monitor(bench, { durationS: 10 }, profile);
    expect(result, result.reasons.join()).toMatchObject({
      verdict: 'pass',
      monitor: { peak_dbm: expect.closeTo(10, 0) },
    });
  });

  it('does not wait for a meter that never gave a sample', async () => {
    const run = await monitor(scriptedBench({ 'meter.quiet': fail('TIMEOUT') }), { listen: true, durationS: 3600 });
    expect([run.verdict, run.end.at_ms < 5000]).toEqual(['incomplete', true]);
  });

  it.each([
    ['the other chain fails', { 'meter.keyed': inTurn(10, 10, 25, fail('TIMEOUT')) }],
    ['the radio fails right after', { 'meter.keyed': inTurn(10, 10, 25), 'radio.confirm': at(2, fail('TIMEOUT')) }],
  ])('keeps an excess where %s', async (_, script) => {
    const limited = device(transmitter('T', ['A', 'B'], {}, { limit_dbm: 20 }));
    expect((await monitor(scriptedBench(script), {}, limited)).verdict).toBe('fail');
  });

  it('that listens passes no chain whose signal it never read, even when it is stopped', async () => {
    const bench = scriptedBench({
      'meter.quiet': (_, count, input) => {
        if (count > 6) bench.stop.abort();
        return input === 1 ? 0 : -31;
      },
    });
    const run = await monitor(bench, { listen: true, durationS: undefined });
    expect([run.verdict, run.ofType('missing')]).toMatchObject(['incomplete', [{ code: 'NO_SIGNAL' }]]);
  });

  it('that listens with an analyser gives no pass', async () => {
    const bench = scriptedBench({ 'meter.quiet': () => 0 }, { traits: { meter: { analyse: () => sleep(10) } } });
    expect(codes((await monitor(bench, { listen: true })).result.doubts)).toEqual(['SWEPT_TRAFFIC']);
  });

  it('refuses chains that can only be read in turn, and has a shared cable plugged in', async () => {
    for (const keys of [switched(), { chains: { B: {} } }])
      await expect(monitor(scriptedBench({}, keys))).rejects.toMatchObject({ code: 'PLAN_REFUSED' });
    const bench = scriptedBench({}, { chains: { B: {} } });
    await monitor(bench, {}, ONE_CHAIN);
    expect(bench.count('operator.ask')).toBe(1);
  });
});
