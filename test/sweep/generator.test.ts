import { expect, it } from 'vitest';
import { reserveInstruments } from '../../drivers/reserve-instruments.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { withGenerator } from '../../src/sweep/generator.js';
import { ONE_CHAIN } from '../guards/scripted-bench.js';
import { stationOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';

async function keyGenerator(read, { faults = [], signal = undefined } = {}) {
  const rig = simulateBench(ONE_CHAIN, { generator: true, faults });
  const generator = rig.instruments.get('generator');
  const station = await stationOn(rig);
  const guarded = [];
  const guard = station.guard;
  station.guard = (names, onLost) => guarded.push(...names) && guard(names, onLost);
  const work = (source) => source.whileKeyed(2412, -10, async () => read(generator));
  const outcome = await inVirtualTime(() =>
    withGenerator(station, 'generator', signal, work).catch((error) => error.code ?? error.message),
  );
  return [outcome, generator.sending, guarded];
}

it('has a generator on only while it is read, under the guardian', async () => {
  expect(await keyGenerator((generator) => generator.port()[0].dbm)).toEqual([-10, false, ['generator']]);
});

it('turns a generator off after an error and after Ctrl-C', async () => {
  expect(await keyGenerator(() => Promise.reject(new Error('bug')))).toEqual(['bug', false, ['generator']]);
  const stop = new AbortController();
  expect(await keyGenerator(() => stop.abort(), { signal: stop.signal })).toEqual([
    'INTERRUPTED',
    false,
    ['generator'],
  ]);
});

it('raises the alarm for a generator that does not stop', async () => {
  const faults = [{ on: 'generator', kind: 'stuck-on', times: Number.POSITIVE_INFINITY }];
  expect(await keyGenerator(() => 0, { faults })).toEqual(['RF_OFF_UNCONFIRMED', true, ['generator']]);
});

it('reserves an instrument for one run at a time, however its address is spelled', () => {
  // No port is opened. The host is made unique so that tests which run side by side do not meet.
  const host = `bench-${process.pid}.invalid`;
  const release = reserveInstruments({ meter: { driver: 'm', address: `tcp://${host}:5025` } });
  const again = () => reserveInstruments({ sensor: { driver: 'm', address: `TCPIP::${host}::5025::SOCKET` } });
  expect(again).toThrow(expect.objectContaining({ code: 'BENCH_IN_USE', message: expect.stringContaining('sensor') }));
  reserveInstruments({ meter: { driver: 'm', address: `tcp://${host}:5026` } })();
  release();
  again()();
});
