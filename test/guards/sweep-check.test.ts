import { expect, it } from 'vitest';
import { planPoints } from '../../src/profile/plan.js';
import { checkStation } from '../../src/sweep/check.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { codes } from './events.js';
import {
  at,
  device,
  fail,
  from,
  meter,
  ONE_CHAIN,
  scriptedBench,
  switched,
  TWO_CHAINS,
  transmitter,
} from './scripted-bench.js';

const check = (bench, withRf = false, profile = ONE_CHAIN) =>
  inVirtualTime(() => checkStation(bench.station, planPoints(profile), bench.stop.signal, withRf));
const outcomes = ({ proofs }, test) => proofs.flatMap((proof) => (proof.test === test ? proof.outcome : []));

it('a check of a good bench is ready, with each sensor read before and after its zero, and no RF', async () => {
  const bench = scriptedBench();
  expect(await check(bench)).toMatchObject({ ready: true, simulated: false, warnings: [] });
  expect(bench.calls.filter((call) => /quiet|zero|\.key/.test(call))).toEqual([
    'meter.quiet',
    'meter.zero',
    'meter.quiet',
  ]);
});

it.each([
  ['a radio that does not open', { 'radio.open': fail('PORT_MISSING') }],
  ['a sensor that cannot be read', { 'meter.quiet': fail('TIMEOUT') }],
  ['a zero that fails', { 'meter.zero': fail('TIMEOUT') }],
  ['power that only the zeroed sensor shows', { 'meter.quiet': from(2, () => 0) }],
  ['a guardian that is not ready', { 'guard.ready': fail('GUARDIAN_FAILED') }],
])('a check is not ready, and keys nothing, with %s', async (_, script) => {
  const bench = scriptedBench(script);
  expect([(await check(bench, true)).ready, bench.count('radio.key')]).toEqual([false, 0]);
});

it('a check is not ready where the last stop is not confirmed', async () => {
  const found = await check(scriptedBench({ 'radio.unkey': fail('TIMEOUT'), 'radio.open': from(2, fail('TIMEOUT')) }));
  expect(found).toMatchObject({
    ready: false,
    alarm: expect.stringContaining('may still be sending'),
    instruments: [{ state: 'failed' }, { state: 'ok' }],
  });
});

it('a check warns of what a sweep would doubt', async () => {
  const sensor = () => ({ model: 'CW', carrierOnly: true, doubts: [{ code: 'OFFSET', message: 'm', bound_db: 1 }] });
  const keys = { traits: { meter: { sensor } }, instruments: { meter: meter({ calibration_due: '2001-01-01' }) } };
  expect(codes((await check(scriptedBench({}, keys))).warnings)).toEqual([
    'UNKNOWN_SENSOR',
    'OFFSET',
    'CARRIER_SENSOR',
    'CALIBRATION_EXPIRED',
  ]);
});

it.each([
  [-2.1, 'failed'],
  [-2, 'proved'],
  [3, 'proved'],
  [3.1, 'failed'],
])('a level %d dB off is %s', async (offDb, outcome) => {
  const found = await check(scriptedBench({ 'meter.keyed': (usual) => usual() + offDb }), true);
  expect([outcomes(found, 'level'), found.ready]).toEqual([[outcome], outcome === 'proved']);
});

it.each([
  [1.9, 'failed'],
  [2.1, 'proved'],
  [8.9, 'proved'],
  [9.1, 'failed'],
])('a step of 6 dB that the power follows by %d dB is %s', async (fellDb, outcome) => {
  const found = await check(scriptedBench({ 'meter.keyed': (usual) => (usual() < 10 ? 10 - fellDb : 10) }), true);
  expect(outcomes(found, 'step')).toEqual([outcome]);
});

it.each([
  [9, 'failed'],
  [11, 'proved'],
])("another chain's sensor %d dB down, behind a switch too, is %s", async (downDb, outcome) => {
  for (const keys of [{}, switched()]) {
    const bench = scriptedBench({ 'meter.keyed': (usual) => Math.max(usual(), 10 - downDb) }, keys);
    expect(outcomes(await check(bench, true, TWO_CHAINS), 'isolation')).toEqual([outcome, outcome]);
  }
});

it('a check with RF stops the radio after every keying, also one that fails, and does not try an overload again', async () => {
  for (const [code, keyings] of [
    ['TIMEOUT', 3],
    ['METER_OVERLOAD', 1],
  ]) {
    const bench = scriptedBench({ 'meter.keyed': fail(code) });
    expect((await check(bench, true)).ready).toBe(false);
    expect(bench.calls.filter((call) => call.endsWith('key')).join()).toBe(
      `${'radio.key,radio.unkey,'.repeat(keyings)}radio.unkey`,
    );
  }
});

it('a check with RF is not ready where the sensor cannot show RF off, or the radio had to be reset to stop', async () => {
  expect((await check(scriptedBench({ 'meter.quiet': from(3, fail('TIMEOUT')) }), true)).ready).toBe(false);
  expect((await check(scriptedBench({ 'radio.unkey': () => {} }), true)).ready).toBe(false);
});

it('a check is not ready where a radio was sending on, though a reset ended it', async () => {
  const found = await check(scriptedBench({ 'meter.quiet': at([1, 2], () => 0) }));
  expect(found).toMatchObject({ ready: false, instruments: [{ state: 'failed' }, { state: 'ok' }] });
});

it('isolation is judged by the strongest of the other sensors, and not by a radio that has stopped', async () => {
  const three = device(transmitter('T', ['A', 'B', 'C']));
  const leaking = { 'meter.keyed': (usual, _, input) => (input === 3 ? Math.max(usual(), 5) : usual()) };
  const found = await check(scriptedBench(leaking, { chains: { C: { input: 3 } } }), true, three);
  expect(outcomes(found, 'isolation')).toEqual(['failed', 'failed', 'proved']);
  const stopping = scriptedBench({
    'radio.confirm': from(2, fail('RADIO_STATE_LOST')),
  });
  expect((await check(stopping, true, TWO_CHAINS)).ready).toBe(false);
});

it.each([
  [3, true, 'proved'],
  [3, false, 'failed'],
  [4, true, 'failed'],
])('a chain %d dB under the other, where passing at the targets is %s, is %s', async (underDb, passes, outcome) => {
  const bench = scriptedBench({ 'meter.keyed': (usual, _, input) => usual() - (input === 1 ? underDb : 0) });
  const found = await inVirtualTime(() =>
    checkStation(bench.station, planPoints(TWO_CHAINS), bench.stop.signal, true, passes),
  );
  expect(outcomes(found, 'level')).toEqual([outcome, 'proved']);
});
