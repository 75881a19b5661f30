import { lastValueFrom, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { foldEvent, type Update } from '../../src/evaluate/fold.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { collect, stationOn, sweepOn } from '../support/bench.js';
import { profileOf, REFERENCE_PROFILE } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { codes, rig, wifi } from './rig.js';
import { expectTrueReadings, truePower } from './truth.js';

const reference = loadProfile(REFERENCE_PROFILE);

const AS_SENT = { A: expect.closeTo(16.5, 4), B: expect.closeTo(17, 4) };

describe('corrections', () => {
  it('adds back a loss that is interpolated by frequency', async () => {
    const path = {
      meter: 'meter',
      loss_file: 'cable.s2p',
      loss_points: [
        [2400, 10],
        [2500, 14],
      ],
    };
    const { result, readings } = await sweepOn(
      wifi(),
      rig({ lossDb: (freqMhz) => 10 + (freqMhz - 2400) / 25, keys: { chains: { A: path, B: { ...path, input: 2 } } } }),
    );
    expect(result.points).toMatchObject([{ chains_dbm: AS_SENT }, { chains_dbm: AS_SENT }]);
    expect(readings[0]).toMatchObject({
      raw_dbm: expect.closeTo(6.02, 4),
      loss_db: expect.closeTo(10.48, 9),
      set_dbm: 16,
      applied_dbm: 16,
    });
  });

  it('corrects the test duty to 100 %', async () => {
    const { result } = await sweepOn(wifi({ test_duty_pct: 10 }), rig({ duty: 0.1 }));
    expect(result.points[0]).toMatchObject({ chains_dbm: AS_SENT, duty_correction_db: 10 });
  });

  it('does not mention a small shortfall that fits in the margin', async () => {
    const { result } = await sweepOn(wifi(), rig({ offsetDb: -1.5 }));
    expect(result).toMatchObject({ verdict: 'pass', warnings: [], doubts: [] });
  });

  it('flags a pass within the uncertainty as marginal', async () => {
    const under = async (uncertainty_db) =>
      (await sweepOn(wifi({ limit_dbm: 20.2 }), rig({ keys: { uncertainty_db } }))).result;
    expect(await under(0.5)).toMatchObject({
      verdict: 'pass',
      marginal: true,
      points: [{ marginal: true }, { marginal: true }],
    });
    expect((await under(0.4)).marginal).toBe(false);
  });

  it('warns of an expired calibration', async () => {
    const bench = rig();
    bench.bench.instruments.meter.calibration_due = '2020-01-31';
    expect(codes((await sweepOn(wifi(), bench)).result.warnings)).toEqual(['CALIBRATION_EXPIRED']);
  });
});

describe('chains', () => {
  it("keys and judges a mode's own chains, gain and tune-up", async () => {
    const bench = rig();
    const { result } = await sweepOn(wifi({ chains: ['B'], tuneup_db: 1 }, { gain_dbi: [2, 5], tuneup_db: 3 }), bench);
    expect(result.points[0].chains_dbm).toEqual({ B: AS_SENT.B });
    expect(bench.radio.transcript.join()).toContain('SOUR:CHA 2');
    expect(result.exposure[0].transmitters[0].eirp_mw).toBeCloseTo(199.526, 2);
  });

  it('keys them in turn where the bench says so', async () => {
    const bench = rig();
    bench.bench.instruments.radio.chains_in_turn = true;
    expect((await sweepOn(wifi(), bench)).result.points[0].chains_dbm).toEqual(AS_SENT);
    expect(bench.radio.transcript.join().match(/(?<=SOUR:CHA )\d/g)).toEqual([...'121212']);
  });

  it("takes the firmware's own reading, and marks it", async () => {
    const { result } = await sweepOn(
      wifi(),
      rig({ keys: { chains: { A: { meter: 'radio' }, B: { meter: 'radio' } } } }),
    );
    expect(result.points[0]).toMatchObject({ chains_dbm: AS_SENT, self_reported: true });
    expect(codes(result.doubts)).toEqual(['SELF_REPORTED']);
  });

  it('asks for a cable move once per chain, with RF off', async () => {
    let plugged = -1;
    const shared = { meter: 'meter', loss_db: 10 };
    const bench = rig({ port: () => plugged, keys: { chains: { A: shared, B: shared } } });
    const requests = [];
    const ask = async (request) => {
      requests.push([request.match(/chain \w/)[0], bench.transmitter.on]);
      plugged++;
    };
    const { result } = await sweepOn(wifi(), { ...bench, operator: { ask } });
    expect(requests).toEqual([
      ['chain A', false],
      ['chain B', false],
    ]);
    expect(result.points).toMatchObject([{ chains_dbm: AS_SENT }, { chains_dbm: AS_SENT }]);
    const unattended = await sweepOn(wifi(), rig({ keys: { chains: { A: shared, B: shared } } }));
    expect(unattended.result).toMatchObject({ verdict: 'incomplete', points: [] });
  });

  it('lists a point read in part as missing, and fails it if that part is over the limit', async () => {
    const halfDead = (limit_dbm) =>
      sweepOn(
        wifi({ limit_dbm }),
        rig({ keys: { chains: { A: { meter: 'meter', loss_db: 10 }, B: { meter: 'meter', input: 2, loss_db: 0 } } } }),
      );
    expect((await halfDead(30)).result).toMatchObject({
      verdict: 'incomplete',
      points: [],
      missing: [{ chains_dbm: { A: AS_SENT.A } }, {}],
    });
    expect((await halfDead(16)).result).toMatchObject({ verdict: 'fail', points: [] });
  });

  it("measures only one market's modes, and records the whole profile", async () => {
    const modes = ['us', 'eu'].map((market) => ({ name: market, markets: [market], freq_mhz: [2412], set_dbm: 10 }));
    const profile = profileOf({
      rules: ['fcc-general', 'icnirp-1998-general'],
      transmitters: [{ name: 'T', gain_dbi: 0, modes }],
    });
    const tags = { temperature_c: '-20' };
    const { events, result } = await sweepOn(profile, simulateBench(profile), { market: 'eu', tags });
    expect([events[0].profile, events[0].tags]).toEqual([profile, tags]);
    expect(result).toMatchObject({ verdict: 'pass', points: [{ mode: 'eu' }], missing: [] });
  });

  it('sweeps several radios, or only one', async () => {
    const ble = {
      name: 'BLE',
      band: 'ble',
      chains: ['C'],
      gain_dbi: 0,
      modes: [{ name: '1M', channels: [0], set_dbm: 17 }],
    };
    const profile = profileOf({ transmitters: [...wifi().transmitters, ble] });
    const both = await sweepOn(profile, simulateBench(profile, { powers: truePower }));
    expectTrueReadings(both.readings);
    expect(both.result).toMatchObject({ verdict: 'pass', simulated: true });
    const one = await sweepOn(profile, simulateBench(profile), { only: ['BLE'] });
    expect(one.result).toMatchObject({ verdict: 'incomplete', points: [{ transmitter: 'BLE' }] });
    expect(one.traffic.filter(([, instrument]) => instrument === 'radio')).toEqual([]);
  });
});

describe('refuses before any RF', () => {
  it.each([
    ['an overload', { set_dbm: 30.5 }, {}, /would overload the sensor/],
    ['an overload of an unknown sensor', { set_dbm: 30.5 }, { sensor: 'XYZ' }, /at most 20 dBm/],
    ["a power under the sensor's range", { set_dbm: -55 }, {}, /under the sensor's range/],
    [
      "a frequency outside the sensor's range",
      { freq_mhz: [2412, 6500] },
      { sensor: 'E9301A' },
      /6500 MHz.*10 to 6000 MHz/,
    ],
    ['an input that the meter lacks', {}, { model: 'E4418B' }, /E4418B has 1 input/],
    ['a mode name that could end the command', { name: 'x";OUTP ON;"' }, {}, /semicolon/],
  ])('%s', async (_, mode, options, message) => {
    const bench = rig(options);
    await expect(sweepOn(wifi(mode), bench)).rejects.toMatchObject({
      code: 'PLAN_REFUSED',
      message: expect.stringMatching(message),
    });
    expect(bench.transmitter.keyings).toBe(0);
  });

  it('but only warns of an unknown sensor', async () => {
    expect((await sweepOn(wifi(), rig({ sensor: 'XYZ' }))).result).toMatchObject({
      verdict: 'pass',
      warnings: [{ code: 'UNKNOWN_SENSOR' }, { code: 'UNKNOWN_SENSOR' }],
    });
  });
});

it('sends a mode name with quotes and umlauts as one string', async () => {
  const bench = rig();
  expect((await sweepOn(wifi({ name: 'Größe "L"' }), bench)).result.verdict).toBe('pass');
  expect(Buffer.from(bench.radio.transcript.join(), 'latin1').toString()).toContain('SOUR:MODE "Größe ""L"""');
});

it('works with firmware that takes one command to a line', async () => {
  const bench = rig();
  const connect = bench.radio.connect.bind(bench.radio);
  bench.radio.connect = (peer) => {
    const connection = connect(peer);
    return { ...connection, receive: (data) => connection.receive(data.includes(';') ? 'UNKNOWN\n' : data) };
  };
  expect(await sweepOn(wifi(), bench)).toMatchObject({ faults: [], result: { verdict: 'pass' } });
});

it.each([true, false])('sweeps firmware that has no query of its chains (joining: %s)', async (join_commands) => {
  const bench = rig({ answersChains: false });
  Object.assign(bench.bench.instruments.radio, { join_commands });
  const { faults, result } = await sweepOn(wifi(), bench);
  expect([faults, result.points[0].chains_dbm]).toEqual([[], AS_SENT]);
});

it.each([
  ['disagrees', 10],
  ['has no signal', 90],
])('keeps a reading over the limit when the second one %s', async (_, secondLossDb) => {
  // A sensor samples its cable at both ends of a reading.
  const lossesDb = [4, 4, secondLossDb, secondLossDb];
  const bench = rig({ lossDb: () => (bench.transmitter.on && lossesDb.shift()) || 10 });
  const { result } = await sweepOn(wifi({}, { limit_dbm: 21 }), bench);
  expect([result.verdict, result.points[0].chains_dbm.A]).toEqual(['fail', expect.closeTo(22.5, 3)]);
  expect(codes(result.warnings)).toContain('SIGNAL_UNSTEADY');
});

describe('RF off', () => {
  it('is the first and the last thing that the radio hears, and the watchdog is armed between', async () => {
    const bench = rig();
    await sweepOn(wifi(), bench);
    const { transcript } = bench.radio;
    expect([transcript[0], transcript.at(-1)]).toEqual(['OUTP OFF', 'OUTP OFF;:OUTP?']);
    expect(transcript.join()).toMatch(/OUTP:WATC 2.*OUTP ON/);
  });

  it('does not come from the watchdog during a long reading', async () => {
    const bench = simulateBench(wifi(), { readingMs: 750 });
    bench.bench.instruments.meter.averages = 128;
    expect(await sweepOn(wifi(), bench)).toMatchObject({ faults: [], result: { verdict: 'pass' } });
  });

  it('follows an unsubscribe at any event', async () => {
    const { events } = await sweepOn(wifi(), rig());
    for (let count = 1; count <= events.length; count++) {
      const bench = rig();
      const station = await stationOn(bench);
      let seen = 0;
      const outcome = await inVirtualTime(
        () =>
          new Promise((onSettled) => {
            const subscription = sweepStation(wifi(), station, { onSettled }).subscribe(
              () => ++seen === count && subscription.unsubscribe(),
            );
          }),
      );
      expect([count, outcome, bench.transmitter.on]).toEqual([count, { rfOff: true }, false]);
    }
  });

  it('stays off once a subscriber has stopped the run at a reading', async () => {
    const bench = rig();
    const station = await stationOn(bench);
    const controller = new AbortController();
    const stopAtReading = tap((event) => event.type === 'reading' && controller.abort());
    await inVirtualTime(() =>
      lastValueFrom(sweepStation(wifi(), station, { signal: controller.signal }).pipe(stopAtReading)),
    );
    expect(bench.radio.transcript.filter((line) => line.includes('OUTP ON'))).toHaveLength(1);
  });

  it('follows an abort at any moment, without waiting for the meter', async () => {
    for (const abortMs of [1, 1500, 3001, 4500, 6000]) {
      const bench = simulateBench(wifi(), { readingMs: 2500 });
      bench.bench.instruments.meter.timeout_ms = 10_000;
      const station = await stationOn(bench);
      const controller = new AbortController();
      const { events } = await collect(() => {
        setTimeout(() => controller.abort(), abortMs);
        return sweepStation(wifi(), station, { signal: controller.signal });
      });
      expect(events.at(-1)).toMatchObject({ type: 'end', outcome: 'stopped' });
      const stops = events.filter((event) => event.type === 'rf' && !event.verified);
      expect(stops.at(-1)).toMatchObject({ state: 'off', at_ms: abortMs });
      expect(bench.transmitters[0].on).toBe(false);
    }
  });
});

it('has a current verdict after every point, and no pass before the end', async () => {
  const { events } = await sweepOn(reference, simulateBench(reference));
  let update: Update;
  const standings = events.map((event) => {
    update = foldEvent(update, event);
    return update.evaluation.standing();
  });
  expect(standings.map((standing) => standing.verdict)).toEqual([...events.slice(1).map(() => 'incomplete'), 'pass']);
  expect([...new Set(standings.map((standing) => standing.done))]).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  const ratios = standings.map((standing) => standing.worst?.ratio ?? 0);
  expect(ratios).toEqual(ratios.toSorted((a, b) => a - b));
});

it.each([
  [0.5, 50],
  [60_000, -40],
  [915, 5],
])('simulates a bench for %d MHz at %d dBm', async (freqMhz, set_dbm) => {
  const chains = ['0', '1', '2', '3', '4'];
  const profile = profileOf({
    distance_cm: 20_000,
    transmitters: [
      { name: 'T', chains, gain_dbi: 0, modes: [{ name: 'CW', freq_mhz: [freqMhz], set_dbm, test_duty_pct: 5 }] },
    ],
  });
  const { result } = await sweepOn(profile, simulateBench(profile));
  expect(result.verdict).toBe('pass');
  expect(Object.values(result.points[0].chains_dbm)).toEqual(chains.map(() => expect.closeTo(set_dbm, 0)));
});
