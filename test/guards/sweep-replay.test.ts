import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { planPoints } from '../../src/profile/plan.js';
import { Format1Session } from '../../src/recording/format-1.js';
import { underProfile } from '../../src/recording/under-profile.js';
import { monitorStation } from '../../src/sweep/monitor.js';
import { codes } from './events.js';
import { at, device, fail, ONE_CHAIN, scriptedBench, TWO_POINTS, transmitter } from './scripted-bench.js';

const under = ({ events }, profile) => evaluateAll(underProfile(events, profile)).result();

describe('under another profile', () => {
  it('an overload still prevents the pass of its own point, and of no other', async () => {
    const overloads = [fail('METER_OVERLOAD')];
    const bench = scriptedBench({
      'meter.keyed': (usual) => ((bench.settings.get('radio').freqMhz === 2462 && overloads.pop()) || usual)(),
    });
    const run = await bench.sweep(TWO_POINTS);
    expect(under(run, TWO_POINTS).verdict).toBe('incomplete');
    expect(under(run, ONE_CHAIN).verdict).toBe('pass');
  });

  it('an unconfirmed reading still counts, with the new test duty', async () => {
    const run = await scriptedBench({
      'meter.keyed': at(1, () => 15),
      'radio.confirm': at(1, fail('TIMEOUT')),
    }).sweep();
    expect(under(run, device(transmitter('T', ['A'], { test_duty_pct: 10 }))).points[0].total_dbm).toBe(25);
  });

  it('a reading keeps its correction and its expected power where the profile gives none', async () => {
    const run = await scriptedBench({ 'meter.keyed': (usual, _, input) => (input === 1 ? -4 : usual()) }).sweep(
      device(transmitter('T', ['A'], { test_duty_pct: 10 })),
    );
    const { points, doubts } = under(run, device(transmitter('T', ['A'], { set_dbm: undefined })));
    expect([points, doubts]).toMatchObject([
      [{ total_dbm: expect.closeTo(6) }],
      [{ code: 'SHORTFALL', bound_db: expect.closeTo(4) }],
    ]);
  });

  it('a point is missing that was not recorded, or was sent on other ports', async () => {
    const run = await scriptedBench().sweep(device(transmitter('T', ['A', 'B'], { chains: ['A'] })));
    expect(under(run, device(transmitter('T', ['B', 'A'], { chains: ['A'] }))).verdict).toBe('incomplete');
    expect(under(run, TWO_POINTS).missing).toMatchObject([{ freq_mhz: 2462, reason: 'it is not in the recording' }]);
  });

  it("a monitor's samples take the new test duty, and no other setting", async () => {
    const options = { source: monitorStation, point: planPoints(ONE_CHAIN)[0], listen: false, durationS: 0.02 };
    const run = await scriptedBench().sweep(ONE_CHAIN, options);
    const packets = device(transmitter('T', ['A'], { test_duty_pct: 10, freq_mhz: [2412, 2462] }));
    expect(under(run, packets)).toMatchObject({ verdict: 'pass', monitor: { peak_dbm: 20 } });
    expect(() => under(run, device(transmitter('T', ['A'], { set_dbm: 11 })))).toThrow(
      expect.objectContaining({ code: 'PROFILE_INVALID' }),
    );
  });
});

describe('a recording of format 1', () => {
  const modes = (test_duty_pct) => [
    { name: 'Other', freq_mhz: [2412], set_dbm: 10, test_duty_pct: 1 },
    { name: 'M', freq_mhz: [2412], set_dbm: 10, test_duty_pct },
  ];
  const point = planPoints(ONE_CHAIN)[0].ref;
  const reading = (keys = {}) => ({
    type: 'reading',
    point,
    chain: 'A',
    meter: 'meter',
    power_dbm: 10,
    raw_dbm: 0,
    loss_db: 10,
    ...keys,
  });
  const warning = (code, message) => ({ type: 'warning', code, message });
  const PACKETS = warning('DUTY_UNKNOWN', 'T, M: the radio sends packets, and no duty is given');
  function migrated(events, testDutyPct = undefined) {
    const profile = device(
      transmitter('U', ['A'], { test_duty_pct: 1 }),
      transmitter('T', ['A'], {}, { modes: modes(testDutyPct) }),
    );
    const session = new Format1Session(profile, scriptedBench().station.bench);
    return [{ type: 'point', point }, ...events].flatMap((event) => session.migrate(event)).slice(1);
  }

  it('is taken at its word for RF off, and for nothing else', () => {
    const states = ['on', 'unconfirmed', 'off'].map((state) => ({ type: 'rf', state }));
    expect(migrated(states).map(({ verified }) => verified)).toEqual([undefined, undefined, true]);
  });

  it('has a doubt for an overload, and for no other fault', () => {
    const faults = ['TIMEOUT', 'METER_OVERLOAD'].map((code) => ({
      type: 'fault',
      code,
      point,
      chain: 'A',
      message: '',
    }));
    expect(migrated(faults)).toMatchObject([...faults, { type: 'doubt', bound_db: null, scope: point }]);
  });

  it.each([
    ['fault', 'chain A read 12.50 and then -10.00 dBm; the signal did not last', 12.495],
    ['fault', 'chain A read -22.50 and then -12.50 dBm; the signal did not last', -12.505],
    ['warning', 'T, M: chain A read 25.25 dBm in an attempt that failed', 25.245],
  ])('gives back the highest reading that a %s mentions: %s', (type, message, dbm) => {
    const events = migrated([{ type, code: 'SIGNAL_UNSTEADY', message }]);
    expect(events).toMatchObject([
      { type },
      { type: 'provisional', point, chain: 'A', power_dbm: expect.closeTo(dbm, 6) },
    ]);
  });

  it('has a doubt for packets of unknown duty, in a reading and in a sample', () => {
    const other = warning('UNKNOWN_SENSOR', 'meter input 2: the sensor is unknown');
    const [, read, sample] = migrated([other, PACKETS, reading(), { type: 'sample', readings: [reading()] }]);
    expect([codes(read.doubts), codes(sample.readings[0].doubts)]).toEqual([['DUTY_UNKNOWN'], ['DUTY_UNKNOWN']]);
    expect(migrated([reading()])).toEqual([reading()]);
  });

  it('keeps the duty that it was corrected by, or that it needed none', () => {
    expect(migrated([reading({ duty_correction_db: 10 })], 10)).toMatchObject([{ radio_duty_pct: 10 }]);
    expect(migrated([reading()], 10)).toMatchObject([{ bursts_only: true }]);
  });

  it('has a doubt near the maximum of a sensor that it warned of', () => {
    const doubtsOf = (input) =>
      migrated([
        PACKETS,
        warning('UNKNOWN_SENSOR', `meter input ${input}: the sensor is unknown`),
        reading({ raw_dbm: 19 }),
      ]).at(-1).doubts;
    expect([codes(doubtsOf(1)), codes(doubtsOf(2))]).toEqual([['DUTY_UNKNOWN', 'UNKNOWN_SENSOR'], ['DUTY_UNKNOWN']]);
  });
});
