import { describe, expect, it } from 'vitest';
import type { Fault, FaultKind } from '../../mocks/faults.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { sweepOn } from '../support/bench.js';
import { profileOf } from '../support/files.js';
import { expectTrueReadings, truePower } from './truth.js';

const profile = profileOf({
  transmitters: [
    {
      name: '2.4 GHz',
      band: 'wifi-2.4',
      chains: ['A', 'B'],
      gain_dbi: 2,
      limit_dbm: 30,
      modes: [{ name: 'HT20', channels: [1, 6, 11], set_dbm: 15.5 }],
    },
  ],
});
/** Each of the two chains is read three times at a point. */
const SECOND_POINT = 7;
const FOREVER = Number.POSITIVE_INFINITY;

async function sweepWith(...faults: Fault[]) {
  const rig = simulateBench(profile, { faults, powers: truePower });
  const run = await sweepOn(profile, rig);
  expectTrueReadings(run.readings);
  return {
    ...run,
    rig,
    struck: [...rig.instruments.values()].some((instrument) => instrument.faults.timesTriggered > 0),
  };
}

/** Each fault, with the instrument that is blamed and the code that it is blamed with. */
const CAUGHT: [FaultKind, string, string][] = [
  ['late', 'meter', 'TIMEOUT'],
  ['lost', 'meter', 'TIMEOUT'],
  ['cut', 'meter', 'TIMEOUT'],
  ['garbled', 'meter', 'REPLY_INVALID'],
  ['empty', 'meter', 'TIMEOUT'],
  ['unplug', 'meter', 'LINK_LOST'],
  ['endless', 'meter', 'REPLY_TOO_LONG'],
  ['overload', 'meter', 'METER_OVERLOAD'],
  ['under-range', 'meter', 'NO_SIGNAL'],
  ['nan', 'meter', 'METER_NO_VALUE'],
  ['queued-error', 'meter', 'METER_OVERLOAD'],
  ['meter-reset', 'meter', 'METER_STATE_LOST'],
  ['cable-off', 'meter', 'NO_SIGNAL'],
  ['weak-signal', 'meter', 'NO_SIGNAL'],
  ['refuse', 'radio', 'RADIO_REFUSED'],
  ['ignore-setting', 'radio', 'RADIO_REFUSED'],
  ['reboot', 'radio', 'RADIO_STATE_LOST'],
  ['stop', 'radio', 'RADIO_STATE_LOST'],
];

describe.each(CAUGHT)('%s', (kind, instrument, code) => {
  it('is retried when it passes, and the attempt is kept', async () => {
    // A signal that is lost for only a reading or two is read past, so these last for the whole keying.
    const times = code === 'NO_SIGNAL' ? (kind === 'weak-signal' ? 14 : 6) : 1;
    const { result, faults, rig } = await sweepWith({ kind, at: instrument === 'meter' ? SECOND_POINT : 2, times });
    expect(faults[0]).toMatchObject({ instrument, code, attempt: 1 });
    // No later reading can replace one that was too high to be read.
    const doubts = code === 'METER_OVERLOAD' ? [{ code, bound_db: null, points: [{ channel: 6 }] }] : [];
    expect(result).toMatchObject({ verdict: doubts.length > 0 ? 'incomplete' : 'pass', missing: [], doubts });
    expect(result.points).toHaveLength(3);
    expect(rig.transmitters[0].on).toBe(false);
  });

  it('ends incomplete when it lasts, naming point, instrument and cause', async () => {
    const { result, rig } = await sweepWith({ kind, at: instrument === 'meter' ? SECOND_POINT : 2, times: FOREVER });
    expect(result.verdict).toBe('incomplete');
    expect(result.points.length + result.missing.length).toBe(3);
    expect(rig.transmitters[0].on).toBe(false);
    // A sensor that is still overloaded after the stop may be seeing the radio.
    if (code === 'METER_OVERLOAD') return expect(result.reasons[0]).toMatch(/may still be sending/);
    expect(result.missing[0]).toMatchObject({
      transmitter: '2.4 GHz',
      instrument,
      code: kind === 'unplug' ? 'PORT_MISSING' : code,
    });
    expect(result.missing[0].reason).toMatch(new RegExp(`^${instrument}: \\w+`));
  });
});

it.each<Fault>([
  { kind: 'pieces', times: FOREVER, anyReply: true },
  { kind: 'padded', times: FOREVER, anyReply: true },
  { kind: 'doubled', times: FOREVER },
  { kind: 'pieces', on: 'radio', times: FOREVER },
  { kind: 'leftovers' },
  { kind: 'stale-errors' },
  { kind: 'stale-errors', on: 'radio' },
  { kind: 'left-on' },
  { kind: 'no-watchdog' },
])('is not affected by $kind', async (fault) => {
  const { result, faults } = await sweepWith(fault);
  expect(faults).toEqual([]);
  expect(result.verdict).toBe('pass');
});

describe.each(['late', 'lost', 'cut', 'garbled', 'empty', 'doubled', 'unplug', 'endless', 'silent'] as const)(
  '%s, at any moment',
  (kind) => {
    it.each(['radio', 'meter'])('on the %s leaves the run whole', async (on) => {
      // Each kind begins at another reply, so that together they strike every one.
      for (let at = 1 + (kind.length % 3); at <= (on === 'radio' ? 14 : 40); at += 3) {
        const { result, rig, struck } = await sweepWith({ kind, on, at, anyReply: true });
        expect({ at, struck, verdict: result.verdict, on: rig.transmitters[0].on }).toEqual({
          at,
          struck: true,
          verdict: 'pass',
          on: false,
        });
      }
    });
  },
);

describe.each([
  ['port-missing', 'PORT_MISSING', /does not exist/],
  ['port-busy', 'PORT_BUSY', /close the/],
  ['port-denied', 'PORT_DENIED', /dialout/],
] as const)('%s', (kind, code, advice) => {
  it.each(['meter', 'radio'])('on the %s sends no RF, and says what to try', async (on) => {
    const { result, rig } = await sweepWith({ kind, on, times: FOREVER });
    expect(result.missing).toHaveLength(3);
    for (const point of result.missing)
      expect(point).toMatchObject({ code, instrument: on, reason: expect.stringMatching(advice) });
    expect(rig.transmitters[0].keyings).toBe(0);
  });

  it('is outlived when it passes', async () => {
    expect((await sweepWith({ kind, times: 4 }, { kind, on: 'radio', times: 2 })).result.verdict).toBe('pass');
  });
});

it('goes on after a point that it had to give up', async () => {
  const { result } = await sweepWith({ kind: 'refuse', at: 2, times: 3 });
  expect(result.missing).toMatchObject([{ channel: 6, reason: expect.stringContaining('-222') }]);
  expect(result.points).toHaveLength(2);
});

it('marks a late reply as discarded in the traffic', async () => {
  const { traffic } = await sweepWith({ kind: 'late' });
  expect(traffic.filter(([, , direction]) => direction === 'x')).toEqual([
    [expect.any(Number), 'meter', 'x', expect.stringMatching(/^\+\d\.\d+E\+000;/)],
  ]);
});

it('does not retry away a valid reading over the limit when another chain fails', async () => {
  let dbm = 30.2;
  const powers = (_, chain) => (chain === 'A' ? dbm : 16);
  const rig = simulateBench(profile, { powers, faults: [{ kind: 'nan', at: 2 }] });
  const meter = rig.instruments.get('meter');
  const strikes = meter.faults.appliesNow.bind(meter.faults);
  meter.faults.appliesNow = (kind, eligible) => {
    const struck = strikes(kind, eligible);
    if (struck) dbm = 16;
    return struck;
  };
  const { result, readings } = await sweepOn(profile, rig);
  expect(readings.filter(({ point, chain }) => point.channel === 1 && chain === 'A')).toHaveLength(1);
  expect(result.verdict).toBe('fail');
  expect(result.points[0].chains_dbm.A).toBeCloseTo(30.2, 4);
});

it('raises the alarm for a radio that will not stop, and keys it no more', async () => {
  const { result, rig, events } = await sweepWith({ kind: 'stuck-on', at: 2, times: FOREVER });
  expect(rig.transmitters[0].keyings).toBe(2);
  expect(result.verdict).toBe('incomplete');
  expect(result.reasons[0]).toMatch(/"radio" may still be sending/);
  expect(result.warnings.map(({ message }) => message).join()).toMatch(/meter input 1 read \d/);
  expect(events.at(-1)).toMatchObject({ type: 'end', outcome: 'broken' });
});

it('does not pass a whole sweep whose last stop is unconfirmed', async () => {
  const { result } = await sweepWith({ kind: 'stuck-on', at: 4, times: FOREVER });
  expect([result.verdict, result.reasons[0]]).toEqual(['incomplete', expect.stringMatching(/may still be sending/)]);
});
