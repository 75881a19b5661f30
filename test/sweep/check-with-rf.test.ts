import { expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { planPoints } from '../../src/profile/plan.js';
import { checkStation } from '../../src/sweep/check.js';
import { stationOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { applying, rig, wifi } from './rig.js';

async function checkWithRf(
  bench,
  { profile = wifi(), adapt = (_station) => {}, signal = new AbortController().signal } = {},
) {
  const transmitter = bench.transmitter ?? bench.transmitters[0];
  const sent = [];
  const key = transmitter.key.bind(transmitter);
  transmitter.key = (emission, ...more) => [sent.push([emission.chainMask, emission.setDbm]), key(emission, ...more)];
  const station = await stationOn(bench);
  adapt(station);
  const found = await inVirtualTime(() => checkStation(station, planPoints(profile), signal, true));
  const messages = (outcome) =>
    found.proofs
      .filter((each) => each.outcome === outcome)
      .map(({ chain, test, message }) => `${chain} ${test}: ${message}`);
  return { ...found, sent, messages, sending: transmitter.sending };
}

const radioOf = (station) => station.instruments.get('radio').instrument;

it('passes a good bench, with each chain alone and lower first', async () => {
  const { ready, sent, proofs, sending } = await checkWithRf(rig());
  expect([ready, sending, sent]).toEqual([
    true,
    false,
    [
      [1, 10],
      [1, 16],
      [2, 10],
      [2, 16],
    ],
  ]);
  expect(proofs.map(({ outcome }) => outcome)).toEqual(Array(8).fill('proved'));
});

it('names swapped cables', async () => {
  const { ready, messages } = await checkWithRf(
    rig({ keys: { chains: { A: { meter: 'meter', input: 2, loss_db: 10 }, B: { meter: 'meter', loss_db: 10 } } } }),
  );
  expect(ready).toBe(false);
  expect(messages('failed').join('\n')).toMatch(
    /A level: .*swapped with that of chain B\nA isolation: .*cables are swapped/,
  );
});

it.each([
  ['a missing attenuator', { lossDb: 0 }, /A level: 26.5 dBm, for 16 expected: an attenuator is missing/],
  ['a loose connector', { lossDb: 13 }, /A level: 13.5 dBm.*loose connector/],
  ['a cable that is off', { lossDb: 200 }, /A level: .*a cable is off/],
  ['two chains on one port', { port: () => 0 }, /A isolation: the sensor of chain B reads 16.5 dBm/],
])('names %s', async (_, options, cause) => {
  const { ready, messages } = await checkWithRf(rig(options));
  expect([ready, messages('failed').join('\n')]).toEqual([false, expect.stringMatching(cause)]);
});

it('spares a sensor the full power where the lower setting shows that it would overload', async () => {
  const path = { meter: 'meter', loss_db: 20 };
  const { messages, sent } = await checkWithRf(
    rig({ lossDb: 0, keys: { chains: { A: path, B: { ...path, input: 2 } } } }),
    {
      profile: wifi({ set_dbm: 24 }),
    },
  );
  expect([messages('failed')[0], Math.max(...sent.map(([, dbm]) => dbm))]).toEqual([
    expect.stringMatching(/attenuator is missing/),
    18,
  ]);
});

it('names a setting that is ignored, and takes one that compresses', async () => {
  for (const [slope, failures] of [
    [0, 2],
    [0.5, 0],
  ]) {
    const bench = rig();
    bench.transmitter.power = ({ setDbm }) => 16 + slope * (setDbm - 16);
    expect((await checkWithRf(bench)).messages('failed')).toEqual(
      Array(failures).fill(expect.stringMatching(/step: .*ignores the setting/)),
    );
  }
});

it('lists the tests that this radio cannot make, and is ready all the same', async () => {
  const adapt = (station) => {
    radioOf(station).check = ({ chainIndexes }) => {
      if (chainIndexes.length < 2) throw new Error('all or none');
    };
  };
  const { ready, messages } = await checkWithRf(rig(), {
    profile: wifi({ set_dbm: undefined, expected_dbm: 0 }),
    adapt,
  });
  expect(ready).toBe(true);
  expect(messages('not-shown').slice(0, 3).join('\n')).toMatch(/sets no power\n.*cannot send on this chain alone/);
});

it('is not ready for packets of unknown duty, on which no run can pass', async () => {
  const { ready, messages } = await checkWithRf(rig(), { adapt: applying({ dutyPct: 'unknown' }) });
  expect([ready, messages('failed')[0]]).toEqual([false, expect.stringContaining('test_duty_pct')]);
});

it('has cables moved where chains share a sensor', async () => {
  let plugged = -1;
  const shared = { meter: 'meter', loss_db: 10 };
  const bench = rig({ port: () => Math.max(0, plugged), keys: { chains: { A: shared, B: shared } } });
  const { ready, messages } = await checkWithRf({ ...bench, operator: { ask: async () => void plugged++ } });
  expect([ready, plugged, messages('not-shown').length]).toEqual([true, 1, 2]);
});

it('outlives a passing fault, and is not ready after a radio that sends on', async () => {
  const faulty = (...faults) => checkWithRf(simulateBench(wifi(), { faults }));
  expect((await faulty({ kind: 'lost' }, { kind: 'reboot', at: 3 })).ready).toBe(true);
  expect(await faulty({ kind: 'false-off', times: Number.POSITIVE_INFINITY })).toMatchObject({
    ready: false,
    alarm: expect.stringMatching(/still be sending/),
  });
});

it('keys nothing on a bench that fails with RF off', async () => {
  const { ready, sent, proofs } = await checkWithRf(simulateBench(wifi(), { faults: [{ kind: 'port-missing' }] }));
  expect([ready, sent, proofs]).toEqual([false, [], undefined]);
});

it('is not ready, and leaves RF off, when it is stopped', async () => {
  const stop = new AbortController();
  const adapt = (station) => {
    const key = radioOf(station).key.bind(radioOf(station));
    radioOf(station).key = () => key().then(() => stop.abort());
  };
  expect(await checkWithRf(rig(), { adapt, signal: stop.signal })).toMatchObject({
    ready: false,
    sending: false,
    sent: [[1, 10]],
  });
});
