import { describe, expect, it } from 'vitest';
import { startEvent } from '../../src/events/start.js';
import { planPoints } from '../../src/profile/plan.js';
import { runSession } from '../../src/sweep/run-session.js';
import { measureJobs } from '../../src/sweep/sweep.js';
import { planJobs } from '../../src/sweep/wiring.js';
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

const powersOf = ({ result }) => result.points.map((point) => point.chains_dbm);

describe('a reading', () => {
  it('waits for the radio to settle', async () => {
    let keyedMs = 0;
    const script = {
      'radio.key': (usual) => {
        keyedMs = performance.now();
        return usual();
      },
      'meter.keyed': () => (performance.now() - keyedMs < 700 ? 9 : 11),
    };
    expect(powersOf(await scriptedBench(script, { settle_ms: 700 }).sweep())).toEqual([{ A: 11 }]);
  });

  it("tells the meter the level and width to expect, and is held to its own chain's target", async () => {
    const expected = [];
    const bench = scriptedBench({
      'meter.keyed': (_, __, input) => (input === 1 ? 10 : 3),
      'meter.tune': (...call) => expected.push(call.at(-1)),
    });
    const mode = { set_dbm: 13, expected_dbm: [10, 3], bandwidth_mhz: 40 };
    const run = await bench.sweep(device(transmitter('T', ['A', 'B'], mode)));
    expect(expected[0]).toEqual({ bandwidthMhz: 40, levelDbm: 3 });
    expect([run.ofType('reading').map((each) => each.expected_dbm), run.result.doubts]).toEqual([[10, 3], []]);
  });

  it('of a weak chain fails its tolerance, while no signal is still a fault of the bench', async () => {
    const windowed = device(transmitter('T', ['A'], { tolerance_db: 1.5 }));
    const sweepAt = (dbm) => scriptedBench({ 'meter.keyed': () => dbm }).sweep(windowed);
    expect((await sweepAt(1)).result).toMatchObject({ verdict: 'fail', points: [{ total_dbm: expect.closeTo(1) }] });
    expect((await sweepAt(-11)).result).toMatchObject({ verdict: 'incomplete', missing: [{ code: 'NO_SIGNAL' }] });
  });

  it('that is too weak names the key that admits it, and that key works', async () => {
    const sweepWith = (keys) => scriptedBench({ 'meter.keyed': () => 3.7 }, keys).sweep();
    const [, stated] = /max_shortfall_db: (\d+)/.exec((await sweepWith({})).result.missing[0].reason);
    expect((await sweepWith({ max_shortfall_db: Number(stated) })).verdict).toBe('pass');
  });

  it("takes the level that a radio reports only as it starts, and the mode's resource unit", async () => {
    const bench = scriptedBench({ 'radio.key': (usual) => ({ ...usual(), appliedDbm: 8 }) });
    const run = await bench.sweep(device(transmitter('T', ['A'], { name: 'HE20 RU26' })));
    expect([run.ofType('reading')[0].applied_dbm, codes(run.result.warnings)]).toEqual([8, ['POWER_SUBSTITUTED']]);
    expect(bench.settings.get('radio').resourceUnitMhz).toBeCloseTo(2, 0);
  });

  it.each([
    ['ends after its first reading', { 'meter.keyed': (_, count) => (count % 5 === 1 ? 10 : -60) }, { retries: 0 }],
    ['is over 6 dB short', { 'meter.keyed': () => 3.9 }, {}],
    ['is no number', { 'meter.keyed': () => Number.NaN }, {}],
    ['is no power', { 'meter.keyed': () => 9.91e37 }, {}],
    ['the radio does not confirm', { 'radio.confirm': fail('RADIO_STATE_LOST') }, {}],
    ['the switch does not confirm', { 'switch.confirm': fail('SWITCH_POSITION') }, switched()],
    ['the switch did not move for', { 'switch.select': from(2, fail('SWITCH_POSITION')) }, switched()],
    ['has a switch that does not open', { 'switch.open': fail('TIMEOUT') }, switched()],
    ['the radio set over 6 dB lower', { 'radio.configure': () => ({ appliedDbm: 3.9 }) }, {}],
  ])('that %s leaves the point missing', async (_, script, keys) => {
    const run = await scriptedBench(script, keys).sweep();
    expect([run.verdict, run.ofType('reading'), run.ofType('missing').length]).toEqual(['incomplete', [], 1]);
  });

  it.each([[null], ['0']])('of %j from a driver is not taken for 0 dBm', async (answer) => {
    const bench = scriptedBench(
      { 'radio.readOwnPower': () => answer },
      { chains: { A: { meter: 'radio', loss_db: 0 } } },
    );
    expect((await bench.sweep(device(transmitter('T', ['A'], { set_dbm: 0 })))).verdict).toBe('incomplete');
  });

  it('is tried as often as the bench says, and only for the chain that lacks one', async () => {
    const failing = async (times) => {
      const bench = scriptedBench({
        'meter.keyed': (usual, _, input) =>
          input === 2 && bench.count('radio.key') <= times ? fail('TIMEOUT')() : usual(),
      });
      const run = await bench.sweep(TWO_CHAINS);
      return [run.verdict, bench.count('radio.key'), run.ofType('reading').map(({ chain }) => chain)];
    };
    expect(await failing(2)).toEqual(['pass', 3, ['A', 'B']]);
    expect(await failing(3)).toEqual(['incomplete', 3, ['A']]);
  });

  it('after an overload gives no pass, and one after another fault does', async () => {
    const runAfter = (code) => scriptedBench({ 'meter.keyed': at(1, fail(code)) }).sweep();
    const overloaded = await runAfter('METER_OVERLOAD');
    expect([overloaded.verdict, codes(overloaded.result.doubts)]).toEqual(['incomplete', ['METER_OVERLOAD']]);
    expect((await runAfter('TIMEOUT')).verdict).toBe('pass');
  });

  it.each(['LINK_LOST', 'METER_STATE_LOST', 'METER_NEEDS_ZERO'])(
    'after %s comes from a meter that was opened and zeroed again',
    async (code) => {
      const bench = scriptedBench({ 'meter.keyed': at(1, fail(code)) });
      expect((await bench.sweep()).verdict).toBe('pass');
      expect([bench.count('meter.open'), bench.count('meter.zero')]).toEqual([2, 4]);
    },
  );

  it('comes from a meter that was zeroed again if it came back with other firmware', async () => {
    const bench = scriptedBench({
      'meter.keyed': at(1, fail('TIMEOUT')),
      'meter.open': (_, count) => ({ text: `v${count}` }),
    });
    expect([codes((await bench.sweep()).result.warnings), bench.count('meter.zero')]).toEqual([
      ['INSTRUMENT_CHANGED'],
      4,
    ]);
  });

  it('comes through a switch, and from each meter, that was opened again after its fault', async () => {
    const bench = scriptedBench({ 'switch.confirm': at(1, fail('TIMEOUT')) }, switched());
    expect([(await bench.sweep()).verdict, bench.count('switch.open')]).toEqual(['pass', 2]);
    expect(bench.calls.lastIndexOf('switch.open')).toBeLessThan(bench.calls.lastIndexOf('radio.key'));
    const two = scriptedBench(
      { 'second.keyed': at(1, fail('LINK_LOST')) },
      { instruments: { second: meter() }, chains: { B: { meter: 'second' } }, retries: 0 },
    );
    await two.sweep(device(transmitter('T', ['A', 'B'], { freq_mhz: [2412, 2462] })));
    expect([two.count('second.open'), two.count('second.zero'), two.count('meter.zero')]).toEqual([2, 2, 1]);
  });

  it('does not come from another sensor or meter that answers after a reconnect', async () => {
    const lost = { 'meter.keyed': at(1, fail('LINK_LOST')) };
    const sensor = () => ({ model: 'S', serial: `${bench.count('meter.open')}` });
    const bench = scriptedBench(lost, { traits: { meter: { sensor } } });
    const other = scriptedBench({ ...lost, 'meter.open': (_, count) => ({ text: 'm', serial: `${count}` }) });
    for (const each of [bench, other]) expect((await each.sweep()).ofType('reading')).toEqual([]);
  });

  it('of an analyser is its channel power, and keeps the trace of the highest', async () => {
    const levelsDbm = [0.5];
    const analyse = async () => ({ dbm: levelsDbm[0] ?? 0, spectrum: { levels_dbm: [levelsDbm.shift() ?? 0] } });
    const run = await scriptedBench({}, { traits: { meter: { analyse, readingMs: 500 } } }).sweep();
    expect([powersOf(run), run.ofType('trace')]).toMatchObject([[{ A: 10.5 }], [{ spectrum: { levels_dbm: [0.5] } }]]);
  });

  it('waits for a plug to be pushed back in, and records each failed attempt', async () => {
    const unplugged = (usual) => (performance.now() < 1200 ? fail('LINK_LOST')() : usual());
    const run = await scriptedBench({ 'meter.keyed': unplugged }).sweep();
    expect([run.verdict, run.ofType('fault')]).toMatchObject([
      'pass',
      [1, 2].map((attempt) => ({ attempt, chain: 'A', point: { freq_mhz: 2412 } })),
    ]);
  });

  it('that is a trial is returned as the highest of all attempts, with the doubt of an overload', async () => {
    const script = {
      'meter.keyed': (usual, _, input) =>
        input === 2 ? usual() : [fail('METER_OVERLOAD'), () => 11, () => 12, usual][bench.count('radio.key') - 1](),
      'radio.confirm': at([2, 3], fail('TIMEOUT')),
    };
    const outcomes = [];
    const source = (profile, station, options) => {
      const jobs = planJobs(station, planPoints(profile));
      const work = async (session) => void outcomes.push(...(await measureJobs(session, jobs, 'trial')).values());
      return runSession(station, () => ({ firstEvent: startEvent('sweep', profile), jobs, work }), options);
    };
    const bench = scriptedBench(script, { retries: 3 });
    const run = await bench.sweep(ONE_CHAIN, { source });
    expect(outcomes).toMatchObject([{ readings: [{ power_dbm: expect.closeTo(12) }], faults: [] }]);
    expect(run.ofType('doubt')).toMatchObject([{ code: 'METER_OVERLOAD', bound_db: null }]);
    expect(run.ofType('reading')).toEqual([]);
  });

  it("carries the radio's doubts beside those of its duty", async () => {
    const applied = { dutyPct: 'unknown', doubts: [{ code: 'BACKED_OFF', message: 'too hot', bound_db: 1 }] };
    const run = await scriptedBench({
      'radio.configure': (usual) => {
        usual();
        return applied;
      },
    }).sweep();
    expect(codes(run.result.doubts).sort()).toEqual(['BACKED_OFF', 'DUTY_UNKNOWN']);
  });

  it("carries its sensor's doubts, and one near the assumed maximum where the range is not known", async () => {
    const sensor = () => ({ model: '?', doubts: [{ code: 'OFFSET', message: 'm', bound_db: 1 }] });
    const doubtsOf = async (traits) =>
      codes(
        (await scriptedBench({}, { traits }).sweep(device(transmitter('T', ['A'], { set_dbm: 28 })))).result.doubts,
      );
    expect([await doubtsOf({ meter: { sensor } }), await doubtsOf({})]).toEqual([['OFFSET', 'UNKNOWN_SENSOR'], []]);
  });

  it('of a sensor for carriers passes only where the radio, or failing that the mode, says carrier', async () => {
    const verdictOf = async (mode, carrier = undefined) => {
      const traits = { meter: { sensor: () => ({ model: 'CW', carrierOnly: true }) } };
      const bench = scriptedBench(
        {
          'radio.configure': (usual) => {
            usual();
            return { carrier };
          },
        },
        { traits },
      );
      return (await bench.sweep(device(transmitter('T', ['A'], mode)))).verdict;
    };
    expect(await verdictOf({ name: 'CW' })).toBe('pass');
    expect(await verdictOf({ name: 'CW' }, false)).toBe('incomplete');
    expect(await verdictOf({ name: 'CW', settings: { mode: 'HT20' } })).toBe('incomplete');
  });

  it("by the firmware is corrected for duty, whatever the radio's driver says of bursts", async () => {
    const keys = { chains: { A: { meter: 'radio', loss_db: 0 } }, traits: { radio: { readsBursts: true } } };
    const run = await scriptedBench({}, keys).sweep(device(transmitter('T', ['A'], { test_duty_pct: 10 })));
    expect(powersOf(run)).toEqual([{ A: 20 }]);
  });
});

describe('chains', () => {
  it('behind one switch are keyed apart, even into two inputs', async () => {
    const bench = scriptedBench({}, switched({ input: 2 }));
    const run = await bench.sweep(TWO_CHAINS);
    expect([powersOf(run), bench.count('radio.key'), bench.count('operator.ask')]).toEqual([[{ A: 10, B: 10 }], 2, 0]);
  });

  it.each([
    ['on two meters', 0, { instruments: { second: meter() }, chains: { B: { meter: 'second' } } }],
    ['on two routes', 0, switched()],
    ['on one route', 2, switched({ route: '1' })],
    [
      'on one input, only one of them switched',
      2,
      { ...switched(), chains: { A: { switch: 'switch', route: '1' }, B: {} } },
    ],
  ])('%s need %d cable moves', async (_, moves, keys) => {
    const bench = scriptedBench({}, keys);
    await bench.sweep(TWO_CHAINS);
    expect(bench.count('operator.ask')).toBe(moves);
  });

  it('that share an input are each read only while their own cable is in', async () => {
    const bench = scriptedBench(
      { 'meter.keyed': () => 9 + bench.count('operator.ask') },
      { chains: { B: {}, C: { input: 2 } } },
    );
    expect(powersOf(await bench.sweep(device(transmitter('T', ['A', 'C', 'B']))))).toEqual([{ A: 10, B: 11, C: 10 }]);
  });

  it('that share an input through a switch are each read on their own route, beside a third', async () => {
    const routes = [];
    const script = {
      'switch.select': (_, __, route) => void routes.push(route),
      'meter.keyed': () => 9 + Number(routes.at(-1)),
    };
    const keys = switched();
    const run = await scriptedBench(script, { ...keys, chains: { ...keys.chains, C: { input: 2 } } }).sweep(
      device(transmitter('T', ['C', 'A', 'B'])),
    );
    expect(powersOf(run)).toMatchObject([{ A: 10, B: 11 }]);
  });

  it.each([
    ['in turn', 2, { traits: { radio: { chainsInTurn: true } } }],
    ['in turn behind one switch', 2, switched({ input: 2 })],
    ['together on two meters', 1, { instruments: { second: meter() }, chains: { B: { meter: 'second' } } }],
  ])('are keyed %s from the first attempt', async (_, keyings, keys) => {
    const bench = scriptedBench({}, { ...keys, retries: 0 });
    expect([(await bench.sweep(TWO_CHAINS)).verdict, bench.count('radio.key')]).toEqual(['pass', keyings]);
  });

  it('that the bench lacks are refused', async () => {
    await expect(scriptedBench().sweep(device(transmitter('T', ['A', 'C'])))).rejects.toMatchObject({
      code: 'PLAN_REFUSED',
    });
  });

  it('that share an input are asked for even when only one is left to read', async () => {
    const bench = scriptedBench({}, { chains: { B: {} } });
    await bench.sweep(ONE_CHAIN);
    expect(bench.count('operator.ask')).toBe(1);
  });

  it("are sent together with the mode's settings, unless the driver takes them in turn", async () => {
    const profile = device(transmitter('T', ['A', 'B'], { settings: { rate: 6 } }));
    const lastSetting = async (traits) => {
      const bench = scriptedBench({}, { traits });
      await bench.sweep(profile);
      return bench.settings.get('radio');
    };
    expect(await lastSetting({})).toMatchObject({ chainIndexes: [0, 1], settings: { rate: 6 }, freqMhz: 2412 });
    expect(await lastSetting({ radio: { chainsInTurn: true } })).toMatchObject({ chainIndexes: [1] });
  });
});

describe("a plan is refused before RF that leaves the sensor's range", () => {
  it.each([
    ['under its frequencies', { freq_mhz: [9] }, {}],
    ['over its frequencies', { freq_mhz: [18_001] }, {}],
    ['over its maximum by its setting', { set_dbm: 30.1, expected_dbm: 20 }, {}],
    ['over its maximum by what is expected', { set_dbm: 20, expected_dbm: 30.1 }, {}],
    ['over a lower maximum that the bench gives', {}, { max_input_dbm: -1 }],
    ['over its own maximum, whatever the bench gives', { set_dbm: 31 }, { max_input_dbm: 40 }],
    ['under its floor, with the gaps', { set_dbm: -41, test_duty_pct: 10 }, {}],
  ])('%s', async (_, mode, keys) => {
    const bench = scriptedBench({}, { instruments: { meter: meter(keys) } });
    const profile = device(transmitter('Good', ['A'], { set_dbm: 0 }), transmitter('T', ['A'], mode));
    await expect(bench.sweep(profile)).rejects.toMatchObject({ code: 'PLAN_REFUSED' });
    expect(bench.count('radio.key')).toBe(0);
  });
});
