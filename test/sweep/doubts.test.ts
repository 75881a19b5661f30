import { describe, expect, it } from 'vitest';
import { applying, codes, recording, rig, wifi } from './rig.js';

const PACKETS = { adapt: applying({ dutyPct: 'unknown' }) };
/** The rig's chains send 16.5 and 17 dBm. */
const TOTAL_DBM = 19.768;
const sweep = async (profile, bench, options = {}) => (await recording(profile).session(bench, options)).result;
const meter = (change) => (station) => change(station.instruments.get('meter').instrument);
const sensorWith = (more) =>
  meter((driver) => {
    const sensor = driver.sensor.bind(driver);
    driver.sensor = (input) => ({ ...sensor(input), ...more });
  });

describe('packets', () => {
  it('of unknown duty give no pass, even where the reading is just what was expected', async () => {
    expect(await sweep(wifi(), rig({ duty: 0.5, offsetDb: 3 }), PACKETS)).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'DUTY_UNKNOWN', bound_db: null, message: expect.stringContaining('test_duty_pct') }],
    });
  });

  it('are settled by test_duty_pct, before the run or after it', async () => {
    const run = recording(wifi());
    await run.session(rig({ duty: 0.5 }), PACKETS);
    const stated = wifi({ test_duty_pct: 50 });
    const settled = {
      verdict: 'pass',
      doubts: [],
      warnings: [],
      points: [{ total_dbm: expect.closeTo(TOTAL_DBM, 2) }, {}],
    };
    expect(run.judged(stated)).toMatchObject(settled);
    expect(await sweep(stated, rig({ duty: 0.5 }), PACKETS)).toMatchObject(settled);
    expect(run.judged(wifi({ test_duty_pct: 50, limit_dbm: 19 })).verdict).toBe('fail');
    expect(run.judged(wifi()).verdict).toBe('incomplete');
  });

  it("are corrected by the lower of the radio's duty and the stated one", async () => {
    const known = { adapt: applying({ dutyPct: 50 }) };
    for (const [test_duty_pct, totalDbm, warnings] of [
      [undefined, TOTAL_DBM, []],
      [51, TOTAL_DBM, []],
      [100, TOTAL_DBM, ['DUTY_DIFFERS']],
      [40, TOTAL_DBM + 0.969, ['DUTY_DIFFERS']],
    ]) {
      const result = await sweep(wifi({ test_duty_pct }), rig({ duty: 0.5 }), known);
      expect([result.points[0].total_dbm, codes(result.warnings)]).toEqual([expect.closeTo(totalDbm, 2), warnings]);
    }
  });

  it('need no duty, and take none, where the meter reads the bursts alone', async () => {
    const adapt = (station) =>
      [PACKETS.adapt, meter((driver) => Object.assign(driver, { readsBursts: true }))].map((each) => each(station));
    const run = recording(wifi());
    expect((await run.session(rig(), { adapt })).result).toMatchObject({ verdict: 'pass', doubts: [] });
    expect(run.judged(wifi({ test_duty_pct: 50 })).points[0].total_dbm).toBeCloseTo(TOTAL_DBM, 2);
  });

  it('are corrected by the duty that an analyser measures, and a stated one that differs is a doubt', async () => {
    const spectrum = { from: 2400, to: 2424, levels_dbm: [-60, 0, -60], settings: {} };
    const adapt = (station) => {
      PACKETS.adapt(station);
      meter((driver) => {
        driver.analyse = async (input) => ({ dbm: await driver.read(input), dutyPct: 50, spectrum });
      })(station);
    };
    const run = recording(wifi());
    const { result, events } = await run.session(rig({ duty: 0.5 }), { adapt });
    expect(result).toMatchObject({
      verdict: 'pass',
      doubts: [],
      points: [{ total_dbm: expect.closeTo(TOTAL_DBM, 2) }, {}],
    });
    expect(events.filter(({ type }) => type === 'trace').map(({ chain }) => chain)).toEqual(['A', 'B', 'A', 'B']);
    expect(run.judged(wifi({ test_duty_pct: 51 })).doubts).toEqual([]);
    for (const test_duty_pct of [25, 100]) {
      expect(run.judged(wifi({ test_duty_pct, limit_dbm: 21 }))).toMatchObject({
        verdict: 'incomplete',
        doubts: [{ code: 'DUTY_DIFFERS', bound_db: expect.closeTo(3.01, 2) }],
      });
    }
  });
});

describe('a shortfall', () => {
  it('prevents the pass only where it does not fit in the margin', async () => {
    const loose = () => rig({ lossDb: 15.9 });
    expect((await sweep(wifi({ limit_dbm: 18.9 }), loose())).verdict).toBe('incomplete');
    expect(await sweep(wifi({ limit_dbm: 19.1 }), loose())).toMatchObject({
      verdict: 'pass',
      doubts: [{ code: 'SHORTFALL', bound_db: expect.closeTo(5.4, 3) }, {}],
    });
  });

  it('is settled by expected_dbm, with no new measurement', async () => {
    const run = recording(wifi({ limit_dbm: 17 }));
    expect((await run.session(rig({ offsetDb: -4 }))).result.verdict).toBe('incomplete');
    expect(run.judged(wifi({ limit_dbm: 17, expected_dbm: 13 }))).toMatchObject({ verdict: 'pass', doubts: [] });
  });
});

describe('a sensor', () => {
  const unknown = (max_input_dbm, offsetDb = 0) => {
    const path = { meter: 'meter', loss_db: 0 };
    const bench = rig({ sensor: 'XYZ', lossDb: 0, offsetDb, keys: { chains: { A: path, B: { ...path, input: 2 } } } });
    Object.assign(bench.bench.instruments.meter, { max_input_dbm });
    return bench;
  };

  it('of unknown range is in doubt near its assumed maximum, until max_input_dbm is given', async () => {
    const doubted = { verdict: 'incomplete', doubts: [{ code: 'UNKNOWN_SENSOR', bound_db: null }] };
    expect(await sweep(wifi(), unknown(undefined, 0.1))).toMatchObject(doubted);
    expect(await sweep(wifi(), unknown(17))).toMatchObject(doubted);
    expect((await sweep(wifi(), unknown(undefined, -0.1))).verdict).toBe('pass');
    expect((await sweep(wifi(), unknown(18))).verdict).toBe('pass');
  });

  it('for carriers passes a carrier only', async () => {
    const adapt = sensorWith({ carrierOnly: true });
    expect(await sweep(wifi(), rig(), { adapt })).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'CARRIER_SENSOR' }],
    });
    expect((await sweep(wifi({ name: 'CW' }), rig(), { adapt })).verdict).toBe('pass');
  });

  it("and a radio bring their drivers' doubts to each reading", async () => {
    const doubts = [{ code: 'OWN', message: 'why', bound_db: 1 }];
    for (const adapt of [sensorWith({ doubts }), applying({ doubts })]) {
      expect(await sweep(wifi({ limit_dbm: 20.7 }), rig(), { adapt })).toMatchObject({ verdict: 'incomplete', doubts });
      expect(await sweep(wifi({ limit_dbm: 20.8 }), rig(), { adapt })).toMatchObject({ verdict: 'pass', doubts });
    }
  });
});

describe('no reading is taken back', () => {
  const profile = wifi({ limit_dbm: 21 });
  const highAtFirst = () => {
    const bench = rig({ lossDb: () => (bench.transmitter.keyings === 1 ? 4 : 10) });
    return bench;
  };

  it('by a radio that browns out before it confirms', async () => {
    const adapt = (station) => {
      const radio = station.instruments.get('radio').instrument;
      const confirm = radio.confirm.bind(radio);
      radio.confirm = () => {
        radio.confirm = confirm;
        throw new Error('rebooted');
      };
    };
    expect(await sweep(profile, highAtFirst(), { adapt })).toMatchObject({
      verdict: 'fail',
      points: [{ total_dbm: expect.closeTo(TOTAL_DBM + 6, 2) }, {}],
    });
  });

  it('by Ctrl-C and a resume that reads normal', async () => {
    const run = recording(profile);
    const stopAt = (event) => event.type === 'provisional';
    const stopped = await run.session(highAtFirst(), { stopAt });
    expect(stopped.events.filter(({ type }) => type === 'reading')).toEqual([]);
    expect((await run.session(rig())).result).toMatchObject({ verdict: 'fail', missing: [] });
  });

  it('by kill -9 as it arrives', async () => {
    const run = recording(profile);
    await run.session(highAtFirst());
    run.cutAfter((lines) => lines.findIndex((line) => line.includes('"provisional"')));
    expect((await run.session(rig())).result).toMatchObject({ verdict: 'fail', missing: [] });
  });
});
