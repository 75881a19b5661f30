import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { Format1Session } from '../../src/recording/format-1.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { profileOf, scratch } from '../support/files.js';
import { recording } from '../sweep/rig.js';

// Format 1 told of doubts in warnings. Each mode of this recording has one.
const content = readFileSync(new URL('../fixtures/format-1/warnings.jsonl', import.meta.url));
const recorded = JSON.parse(content.toString().split('\n')[0]).profile;
const copy = () => recording(recorded, scratch({ 'run.jsonl': content })('run.jsonl'));

it('its warnings count as doubts and readings', () => {
  const { verdict, doubts, missing } = copy().judged();
  expect(doubts.map(({ code, points }) => [code, points[0]?.mode]).sort()).toEqual([
    ['DUTY_UNKNOWN', 'packets'],
    ['METER_OVERLOAD', undefined],
    ['SHORTFALL', 'packets'],
    ['UNKNOWN_SENSOR', 'near top'],
  ]);
  // The reading that "did not count" is over the limit of 19 dBm.
  expect([verdict, missing[1].chains_dbm.A]).toEqual(['fail', expect.closeTo(19.5, 1)]);
});

it('another profile settles them', () => {
  const [transmitter] = recorded.transmitters;
  const modes = transmitter.modes.slice(0, 2).map((each) => ({ ...each, test_duty_pct: 50 }));
  const total = { total_dbm: expect.closeTo(10, 4) };
  expect(copy().judged(profileOf({ transmitters: [{ ...transmitter, modes }] }))).toMatchObject({
    verdict: 'pass',
    doubts: [],
    points: [total, total],
  });
});

it('is resumed, with its own lines as they were', async () => {
  const run = copy();
  expect((await run.session(simulateBench(recorded))).result).toMatchObject({ verdict: 'fail', missing: [] });
  expect(readFileSync(run.path).subarray(0, content.length)).toEqual(content);
});

it('unchecked channels are a doubt of their transmitter', () => {
  const session = new Format1Session(recorded, undefined);
  session.migrate({
    type: 'point',
    at_ms: 0,
    point: { transmitter: 'T', mode: 'packets', channel: null, freq_mhz: 2412 },
  });
  expect(session.migrate({ type: 'warning', at_ms: 1, code: 'CHANNELS_UNCHECKED', message: 'why' })).toMatchObject([
    { type: 'doubt', bound_db: null, scope: { transmitter: 'T' } },
  ]);
});

it("takes a test duty from the point's own entry, where a mode has several", () => {
  const modes = [
    { name: 'M', freq_mhz: [2412], set_dbm: 10, test_duty_pct: 50 },
    { name: 'M', freq_mhz: [2437], set_dbm: 10 },
  ];
  const session = new Format1Session(profileOf({ transmitters: [{ name: 'T', gain_dbi: 0, modes }] }), undefined);
  const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437 };
  session.migrate({ type: 'warning', code: 'DUTY_UNKNOWN', message: 'T, M: the radio sends packets' });
  expect(session.migrate({ type: 'reading', point, chain: 'A', power_dbm: 9 })).toMatchObject([
    { doubts: [{ code: 'DUTY_UNKNOWN' }] },
  ]);
});

describe('a reading that format 1 dropped', () => {
  // Two chains are set to 12 dBm under a limit of 20, and send 21 when first keyed; in good-brownout, 12.
  const judged = (name) => {
    const path = fileURLToPath(new URL(`../fixtures/format-1-dropped/${name}.jsonl`, import.meta.url));
    return evaluateAll(new RecordingReader(path).events()).result();
  };

  it('counts after a brownout, or a stop', () => {
    expect(judged('brownout')).toMatchObject({ verdict: 'fail', points: [{ chains_dbm: { A: 21, B: 21 } }] });
    expect(judged('stopped')).toMatchObject({ verdict: 'fail', missing: [{ chains_dbm: { A: 21 } }] });
  });

  it('does not affect a good device', () => {
    expect(judged('good-brownout')).toMatchObject({
      verdict: 'pass',
      doubts: [],
      warnings: [],
      points: [{ chains_dbm: { A: 12, B: 12 } }],
    });
  });

  const profile = profileOf({
    transmitters: [
      { name: 'T', gain_dbi: 0, chains: ['A', 'B'], modes: [{ name: 'M', freq_mhz: [2437], set_dbm: 12 }] },
    ],
  });
  const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437 };
  const radioFault = { type: 'fault', instrument: 'radio', code: 'RADIO_STATE_LOST', message: '' };
  /** What is added to a keying with this traffic, which alternates between command and reply. */
  function recovered(meter, traffic, { pathOfB = { meter: 'other' }, events = [radioFault] } = {}) {
    const chains = { A: { meter, input: 1, loss_db: 10 }, B: { input: 1, loss_db: 10, ...pathOfB } };
    const session = new Format1Session(profile, { instruments: {}, chains, max_shortfall_db: 6 });
    session.migrate({ type: 'point', point });
    session.migrate({ type: 'rf', radio: 'radio', state: 'on' });
    session.migrate({ type: 'wire', traffic: traffic.map((data, index) => [0, meter, index % 2 ? '<' : '>', data]) });
    return events.flatMap((event) => session.migrate(event).slice(0, -1));
  }

  it.each([
    ['meter', ['INIT:IMM;*OPC?;:UNIT:POW DBM;:FETC?;:SENS:FREQ?;:SYST:ERR?\n', '1;1.1e1;2.437e9;0,"No error"\n']],
    ['meter', [':POWER?\r\n', '11.000 dBm\r\n', ':FREQ?\r\n', '2437 MHz\r\n']],
    ['meter', ['POWER?\r', '14,0103 dBm\n', 'POWER?\r', '-60,00 dBm\n', 'FREQUENCY?\r', '2437000 kHz\n']],
    ['meter', ['BM_BURST_DATA?1\r', '0;150;11.00;\n']],
    ['radio', ['MEAS:POW? 1;:SYST:ERR?\n', '11;0,"No error"\n']],
  ])('is found in the traffic of every built-in driver: %s, %j', (meter, traffic) => {
    expect(recovered(meter, traffic)).toMatchObject([
      { type: 'provisional', chain: 'A', power_dbm: expect.closeTo(21, 3) },
    ]);
  });

  const read = (reply, error = '+0,"No error"') => ['READ1? DEF,DEF,(@1);:SYST:ERR?\n', `${reply};${error}\n`];

  it('is no marker, no noise, no reply with an error, and none that the meter had a fault for', () => {
    expect(recovered('meter', [...read('9.9E+37'), ...read(-70), ...read(11, '-230,"Data corrupt or stale"')])).toEqual(
      [],
    );
    const events = [{ ...radioFault, instrument: 'meter', chain: 'A' }, { type: 'end' }];
    expect(recovered('meter', read(11), { events })).toEqual([]);
  });

  it("takes the retry's correction for duty", () => {
    const retry = {
      type: 'reading',
      point,
      chain: 'A',
      raw_dbm: -1,
      loss_db: 10,
      duty_correction_db: 3,
      power_dbm: 12,
    };
    expect(recovered('meter', read(5), { events: [radioFault, retry] }).at(-1).power_dbm).toBe(18);
  });

  it('is a doubt where chains share the sensor, if it is high', () => {
    const shared = { pathOfB: { meter: 'meter' } };
    expect(recovered('meter', read(11), shared)).toMatchObject([{ type: 'doubt', bound_db: 9, scope: point }]);
    expect(recovered('meter', read(3), shared)).toEqual([]);
  });
});
