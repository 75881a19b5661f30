import { describe, expect, it } from 'vitest';
import { planPoints } from '../../src/profile/plan.js';
import { checkStation } from '../../src/sweep/check.js';
import { stationOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { recording, rig, wifi } from './rig.js';

const FOREVER = Number.POSITIVE_INFINITY;
const LEFT_SENDING = [{ kind: 'left-on' }, { kind: 'false-off', times: FOREVER }];
const ALARM = /"radio" may still be sending.*meter input 1 read -?\d/;

function faulty(faults, options = {}) {
  const bench = rig(options);
  bench.radio.with(...faults);
  return bench;
}

function renamed({ bench, ...rest }) {
  const { radio, ...others } = bench.instruments;
  return { ...rest, bench: { ...bench, instruments: { ...others, dut: radio } } };
}

const zeroings = (events) => events.filter(({ message }) => message?.startsWith('zeroing'));
const check = async (bench) => {
  const station = await stationOn(bench);
  return inVirtualTime(() => checkStation(station, planPoints(wifi()), new AbortController().signal));
};

describe('a radio that reports RF off, and goes on sending', () => {
  it('gets an alarm and no pass at the first stop, and is keyed no more', async () => {
    const bench = faulty([{ kind: 'false-off', times: FOREVER }]);
    const { result, events } = await recording(wifi()).session(bench);
    expect([result.verdict, bench.transmitter.keyings]).toEqual(['incomplete', 1]);
    expect(events.at(-1)).toMatchObject({ outcome: 'broken', message: expect.stringMatching(ALARM) });
  });

  it('is stopped again, and passes if that works, since each point began with RF verified off', async () => {
    const bench = faulty([{ kind: 'false-off', at: 2, times: 3 }]);
    const { result, events } = await recording(wifi()).session(bench);
    expect([result.verdict, bench.transmitter.sending]).toEqual(['pass', false]);
    expect(events.filter(({ type }) => type === 'fault')).toMatchObject([{ code: 'RF_OFF_UNCONFIRMED' }]);
  });

  it('passes where it was only left so, and a second stop works', async () => {
    const { result, events } = await recording(wifi()).session(
      faulty([{ kind: 'left-on' }, { kind: 'false-off', times: 6 }]),
    );
    expect([result.verdict, events.filter(({ type }) => type === 'fault').length > 0]).toEqual(['pass', true]);
  });

  it('is not taken for off by a meter that falters once', async () => {
    const bench = faulty([{ kind: 'false-off', times: FOREVER }]);
    bench.instruments.get('meter').with({ kind: 'nan', at: 5 });
    expect(
      (await recording(wifi({ chains: ['A'], freq_mhz: [2412, 2437, 2462] })).session(bench)).result.reasons[0],
    ).toMatch(ALARM);
  });

  it('is detected after Ctrl-C too', async () => {
    const stopAt = (event) => event.type === 'provisional';
    const { events } = await recording(wifi()).session(faulty([{ kind: 'false-off', times: FOREVER }]), { stopAt });
    expect(events.at(-1).message).toMatch(ALARM);
  });

  it('is detected however weak the plan is', async () => {
    const bench = faulty([{ kind: 'false-off', times: FOREVER }]);
    expect((await recording(wifi({ set_dbm: -32 })).session(bench)).result.reasons[0]).toMatch(ALARM);
  });

  it('has no sensor zeroed under its power, and is not keyed', async () => {
    const bench = faulty(LEFT_SENDING);
    const { result, events } = await recording(wifi()).session(bench);
    expect([zeroings(events), bench.transmitter.keyings, result.reasons[0]]).toEqual([
      [],
      1,
      expect.stringMatching(ALARM),
    ]);
  });

  it('is not ready in a check', async () => {
    expect(await check(faulty(LEFT_SENDING))).toMatchObject({
      ready: false,
      alarm: expect.stringMatching(ALARM),
      instruments: [{ state: 'ok' }, { state: 'failed' }],
    });
    expect(await check(faulty([{ kind: 'left-on' }]))).toMatchObject({ ready: true });
  });

  it('keeps the operator from being asked to move a cable', async () => {
    const shared = { meter: 'meter', loss_db: 10 };
    const bench = faulty([{ kind: 'false-off', times: FOREVER }], {
      port: () => 0,
      keys: { chains: { A: shared, B: shared } },
    });
    const requests = [];
    await recording(wifi()).session({ ...bench, operator: { ask: async (request) => void requests.push(request) } });
    expect(requests).toEqual([expect.stringContaining('chain A')]);
  });
});

it('takes the noise of an unknown thermal sensor, and a reading that is still falling, for RF off', async () => {
  const adapt = (station) => {
    const meter = station.instruments.get('meter').instrument;
    const read = meter.read.bind(meter);
    let last = { dbm: -32, atMs: 0 };
    meter.read = async (input) => {
      const dbm = await read(input);
      if (dbm > -32) last = { dbm, atMs: performance.now() };
      return Math.max(dbm, -32, last.dbm - (performance.now() - last.atMs) / 20);
    };
  };
  const { result, events } = await recording(wifi({ set_dbm: 0, chains: ['A'] })).session(rig({ sensor: 'XYZ' }), {
    adapt,
  });
  expect([result.verdict, events.filter(({ type }) => type === 'fault')]).toEqual(['pass', []]);
});

describe('a recording whose radio was not verified off', () => {
  const killedAfter = async (text) => {
    const run = recording(wifi());
    await run.session(rig());
    run.cutAfter((lines) => lines.findLastIndex((line) => line.includes(text) && !line.includes('verified')));
    return run;
  };

  it.each(['"type":"reading"', '"state":"off"'])(
    'cut after the last %s, passes only once a resume has',
    async (text) => {
      const run = await killedAfter(text);
      expect(run.judged()).toMatchObject({ verdict: 'incomplete', missing: [] });
      expect((await run.session(faulty([{ kind: 'port-missing', times: FOREVER }]))).result.verdict).toBe('incomplete');
      expect((await run.session(renamed(faulty(LEFT_SENDING)))).result.verdict).toBe('incomplete');
      const stuck = faulty([{ kind: 'left-on' }, { kind: 'stuck-on', times: FOREVER }]);
      expect((await run.session(renamed(stuck))).result.verdict).toBe('incomplete');
      expect((await run.session(renamed(rig()))).result.verdict).toBe('pass');
    },
  );

  it.each([
    ['a weak signal on a sensor that is not zeroed', -32, {}],
    ['a bench with no sensor', 16, { chains: { A: { meter: 'radio' }, B: { meter: 'radio' } } }],
  ])('is not cleared by %s', async (_, set_dbm, keys) => {
    const run = recording(wifi({ set_dbm, freq_mhz: [2412] }));
    const bench = faulty([{ kind: 'false-off', times: FOREVER }]);
    await run.session(bench);
    expect((await run.session({ ...bench, bench: rig({ keys }).bench })).result.verdict).toBe('incomplete');
    expect((await run.session(rig())).result).toMatchObject({ reasons: [], verdict: 'pass' });
  });

  it('has its readings doubted where a later session finds that the radio does not stop', async () => {
    for (const [faults, verdict, doubted] of [
      [[], 'pass', []],
      [[{ kind: 'false-off', times: 3 }], 'incomplete', [2412, 2437, 2462]],
    ]) {
      const run = recording(wifi({ chains: ['A'], freq_mhz: [2412, 2437, 2462] }));
      await run.session(rig());
      run.cutAfter((lines) => lines.findIndex((line) => /"type":"reading".*2437/.test(line)));
      // This session verifies it off after a reset, which shows nothing about its stop.
      await run.session(rig(), { paused: () => new Promise(() => {}), stopAt: ({ verified }) => verified });
      const { result } = await run.session(faulty(faults));
      expect([result.verdict, result.missing]).toEqual([verdict, []]);
      expect(result.doubts.flatMap(({ points }) => points.map(({ freq_mhz }) => freq_mhz))).toEqual(doubted);
    }
  });

  it('comes of a meter that is lost after the last reading', async () => {
    const bench = rig();
    const stopAt = ({ type, point, chain }) =>
      void (
        type === 'reading' &&
        point.freq_mhz === 2462 &&
        chain === 'B' &&
        bench.instruments.get('meter').with({ kind: 'silent', times: FOREVER })
      );
    const { result, events } = await recording(wifi()).session(bench, { stopAt });
    expect(result).toMatchObject({
      verdict: 'incomplete',
      missing: [{ code: 'PATH_NOT_RECHECKED' }],
      reasons: expect.arrayContaining([expect.stringContaining('the radio "radio"')]),
    });
    expect(events.filter((event) => event.type === 'rf' && event.verified)).toEqual([]);
  });
});

it('a pause holds the sweep with RF verified off, and a stop ends it', async () => {
  for (const stops of [false, true]) {
    const bench = rig();
    let pausedAt: unknown;
    const paused = () =>
      bench.transmitter.keyings === 1 && !pausedAt
        ? new Promise((go) => (stops ? undefined : setTimeout(go, 60_000)))
        : undefined;
    const stopAt = ({ message }) => {
      if (message !== 'paused; RF is off') return false;
      pausedAt = bench.transmitter.sending ? 'on' : 'off';
      return stops;
    };
    const { result, events } = await recording(wifi()).session(bench, { paused, stopAt });
    expect([pausedAt, result.points.length, events.at(-1).at_ms > 60_000]).toEqual(['off', stops ? 1 : 2, !stops]);
  }
});
