import { describe, expect, it } from 'vitest';
import { sleep } from '../../src/common/time.js';
import {
  at,
  device,
  fail,
  from,
  ONE_CHAIN,
  radio,
  scriptedBench,
  switched,
  TWO_CHAINS,
  TWO_POINTS,
  transmitter,
} from './scripted-bench.js';
import { ALARM, ATTENDED, deaf, ignored, TWO_RADIOS, TWO_TRANSMITTERS, verifiedOff } from './sweep-rf-off-support.js';

describe('the sensors', () => {
  const afterRf = (bench, answer) => (usual, _, input) => (bench().count('radio.key') ? answer(usual, input) : usual());
  /** The verdict where the sensor answers so after the stop. */
  async function verdictWith(answer, profile = ONE_CHAIN, keys = {}) {
    const bench = scriptedBench({ 'meter.quiet': afterRf(() => bench, answer) }, keys);
    const { verdict, rfOff } = await bench.sweep(profile);
    return rfOff ? verdict : 'alarm';
  }

  it.each([
    ['noise', 'pass', () => -50],
    ['"under range"', 'pass', () => Number.NEGATIVE_INFINITY],
    ['no value', 'incomplete', fail('METER_NO_VALUE')],
    ['no number', 'incomplete', () => Number.NaN],
    ['an error of its driver', 'incomplete', () => Promise.reject(new Error('no power in the reply'))],
    ['5 dB less than was sent', 'alarm', () => -5],
    ['7 dB less than was sent', 'incomplete', () => -7],
    ['an overload', 'alarm', fail('METER_OVERLOAD')],
    ['another signal', 'alarm', fail('WRONG_SIGNAL')],
    ['no answer', 'incomplete', fail('TIMEOUT')],
    ['a lost zero', 'incomplete', fail('METER_NEEDS_ZERO')],
    ['a hang', 'incomplete', () => sleep(60_000).then(fail('TIMEOUT'))],
  ])('that show %s after the stop: %s', async (_, outcome, answer) => {
    expect(await verdictWith(answer)).toBe(outcome);
  });

  it('may report "under range" with an error, in a user\'s driver that did so before any RF', async () => {
    const script = { 'meter.quiet': (_, count) => Promise.reject(new Error(`no power in the reply LOW #${count}`)) };
    expect((await scriptedBench(script).sweep()).verdict).toBe('pass');
    const measure = async (input) => ({ dbm: await bench.station.instruments.get('meter').instrument.read(input) });
    const bench = scriptedBench({ 'meter.quiet': fail('METER_NO_VALUE') }, { traits: { meter: { measure } } });
    expect((await bench.sweep()).verdict).toBe('incomplete');
  });

  it("include a radio's own figure", async () => {
    const own = { chains: { A: { meter: 'radio', loss_db: 0 } } };
    const bench = scriptedBench({ 'radio.readOwnPower': () => (bench.count('radio.key') ? 10 : -99) }, own);
    expect((await bench.sweep()).end.message).toEqual(ALARM);
    const quiet = scriptedBench({ 'radio.readOwnPower': () => (quiet.on.size ? 10 : fail('RADIO_REFUSED')()) }, own);
    expect((await quiet.sweep()).verdict).toBe('pass');
  });

  it('include a chain that no mode uses', async () => {
    expect(await verdictWith((usual, input) => (input === 2 ? 0 : usual()))).toBe('alarm');
  });

  it('detect the weakest mode of a plan that has strong ones too, and packets with gaps', async () => {
    const modes = [
      { name: 'strong', freq_mhz: [2412], set_dbm: 20 },
      { name: 'weak', freq_mhz: [2412], set_dbm: -30 },
    ];
    const mixed = device(transmitter('T', ['A'], {}, { modes }));
    expect([await verdictWith(() => -45, mixed), await verdictWith(() => -55, mixed)]).toEqual(['alarm', 'pass']);
    const packets = device(transmitter('T', ['A'], { set_dbm: -20, test_duty_pct: 1 }));
    expect([await verdictWith(() => -52, packets), await verdictWith(() => -58, packets)]).toEqual(['alarm', 'pass']);
  });

  it('are not zeroed under power, but are under their own drift, or when they ask for it', async () => {
    const weak = device(transmitter('T', ['A'], { set_dbm: -30 }));
    const zeroings = async (answer) => {
      const bench = scriptedBench({ 'meter.quiet': (usual) => (bench.count('meter.zero') ? usual() : answer()) });
      await bench.sweep(weak);
      return bench.count('meter.zero');
    };
    expect([await zeroings(() => -30), await zeroings(() => -40), await zeroings(fail('METER_NEEDS_ZERO'))]).toEqual([
      0, 2, 2,
    ]);
  });

  /** A bench with one chain, whose sensor gives these answers in turn once the radio has been keyed. */
  function answeringAfterRf(answers, keys = {}) {
    const bench = scriptedBench(
      {
        'meter.quiet': afterRf(
          () => bench,
          (usual, input) => (input === 1 ? (answers.shift() ?? usual) : usual)(),
        ),
      },
      keys,
    );
    return bench;
  }

  it('that read power and then fail have not shown that it went', async () => {
    const run = await answeringAfterRf([() => 0, ...Array(9).fill(fail('TIMEOUT'))]).sweep();
    expect([run.verdict, run.end.message]).toEqual(['incomplete', ALARM]);
  });

  it('are read again after a passing fault, as often as the bench retries', async () => {
    const verdictAfter = async (faults) =>
      (await answeringAfterRf(Array(faults).fill(fail('TIMEOUT'))).sweep()).verdict;
    expect([await verdictAfter(2), await verdictAfter(3)]).toEqual(['pass', 'incomplete']);
  });

  it('are read on every chain, behind a switch too', async () => {
    expect(await verdictWith((usual, input) => (input === 2 ? 0 : usual()), TWO_CHAINS)).toBe('alarm');
    let route = '';
    const bench = scriptedBench(
      {
        'switch.select': (usual, _, to) => {
          route = to;
          return usual();
        },
        'meter.quiet': afterRf(
          () => bench,
          (usual) => (route === '1' ? 0 : usual()),
        ),
      },
      switched(),
    );
    expect((await bench.sweep(TWO_CHAINS)).end.message).toMatch(/may still be sending.*chain A\)$/);
  });

  it('and their switch are opened again for the last reading', async () => {
    const script = { 'meter.quiet': at(2, fail('TIMEOUT')), 'switch.select': at(4, fail('TIMEOUT')) };
    const bench = scriptedBench(script, switched());
    expect([(await bench.sweep()).verdict, bench.count('meter.open'), bench.count('switch.open')]).toEqual([
      'pass',
      2,
      2,
    ]);
  });

  it("are read only once the bench's settle_ms has passed since the stop", async () => {
    const fading = (usual) => {
      setTimeout(usual, 1900);
    };
    const bench = scriptedBench({ 'radio.unkey': fading }, { settle_ms: 2000 });
    const run = await bench.sweep();
    expect([run.verdict, run.ofType('fault')]).toEqual(['pass', []]);
  });

  it('are tuned to what was sent last', async () => {
    const tunedMhz = [];
    const run = scriptedBench({ 'meter.tune': (_, __, input, mhz) => input === 1 && tunedMhz.push(mhz) });
    await run.sweep(device(transmitter('T'), transmitter('U', ['A'], { freq_mhz: [5180] })));
    expect(tunedMhz.slice(-2)).toEqual([5180, 5180]);
  });

  it('verify only the radio that they are cabled to', async () => {
    const run = await scriptedBench({ 'second.quiet': from(3, fail('TIMEOUT')) }, TWO_RADIOS).sweep(TWO_TRANSMITTERS);
    expect([run.verdict, verifiedOff(run)]).toEqual(['incomplete', ['radio']]);
  });

  it('have a radio that ignores "off" reset, twice if need be', async () => {
    const stuck = (resets) =>
      scriptedBench({ 'radio.unkey': ignored, 'radio.open': at(resets, () => ({ text: 'radio' })) });
    for (const bench of [stuck([]), stuck([2])])
      expect([(await bench.sweep()).verdict, bench.on.size]).toEqual(['pass', 0]);
    expect((await stuck([2, 3]).sweep()).end.message).toEqual(ALARM);
  });

  it('give a slow sensor a second reading before the radio is stopped again', async () => {
    const run = await answeringAfterRf([() => 0, () => 0]).sweep(TWO_POINTS);
    expect([run.verdict, run.ofType('fault')]).toEqual(['pass', []]);
  });

  it('of unknown range are allowed the noise of a thermal sensor, unless the plan is that weak', async () => {
    const unknown = { traits: { meter: { sensor: () => ({ model: '?' }) } } };
    const zeroings = async (dbm, set_dbm) => {
      const bench = scriptedBench({ 'meter.quiet': (usual) => (bench.count('meter.zero') ? usual() : dbm) }, unknown);
      await bench.sweep(device(transmitter('T', ['A'], { set_dbm })));
      return bench.count('meter.zero');
    };
    expect([await zeroings(-21, 10), await zeroings(-19, 10), await zeroings(-21, -10)]).toEqual([2, 2, 0]);
    const weak = device(transmitter('T', ['A'], { set_dbm: -40 }));
    expect([await verdictWith(() => -55, weak, unknown), await verdictWith(() => -65, weak, unknown)]).toEqual([
      'alarm',
      'pass',
    ]);
  });

  /** Firmware that keeps its old setting for as long as it is sending. The second point is 3 dB over its limit. */
  function losingStops(script) {
    const bench = scriptedBench({ 'radio.configure': (usual) => (bench.on.size ? undefined : usual()), ...script });
    const modes = [10, 13, 9].map((set_dbm) => ({ name: `M${set_dbm}`, freq_mhz: [2412], set_dbm, expected_dbm: 9 }));
    return bench.sweep(device(transmitter('T', ['A'], {}, { modes, limit_dbm: 12 })));
  }

  it('detect a lost stop before the next point, which is then set again and read truly', async () => {
    const { result } = await losingStops({ 'radio.unkey': at(1, ignored) });
    expect([result.verdict, result.points[1].total_dbm, result.doubts]).toEqual(['fail', expect.closeTo(13), []]);
  });

  it('are read before a reset would hide a lost stop, and again if they could not be read', async () => {
    for (const script of [
      { 'radio.confirm': at(1, fail('TIMEOUT')) },
      { 'meter.quiet': at([5, 6], fail('TIMEOUT')) },
    ]) {
      const run = await losingStops({ 'radio.unkey': at(1, ignored), ...script });
      expect([run.verdict, run.ofType('fault').map(({ code }) => code)]).toEqual([
        'fail',
        expect.arrayContaining(['RF_OFF_UNCONFIRMED']),
      ]);
    }
  });

  it('put the readings in doubt where the radio ignores a second stop', async () => {
    const { verdict, result } = await scriptedBench({ 'radio.unkey': ignored }).sweep(TWO_POINTS);
    expect([verdict, result.doubts[0].code]).toEqual(['incomplete', 'RADIO_SENT_ON']);
  });

  it('have the operator asked to stop a radio that still sends', async () => {
    const asked = [];
    const ask = (_, __, request) => {
      asked.push(request);
      return bench.on.clear();
    };
    const bench = scriptedBench({ 'radio.unkey': ignored, 'operator.ask': ask }, ATTENDED);
    expect([(await bench.sweep()).verdict, asked]).toEqual(['pass', [expect.stringContaining('still sending')]]);
  });

  it('find a radio sending before the run, which no sensor can verify as off if it is never keyed', async () => {
    const script = {
      'meter.quiet': (usual, count) => (count <= 4 ? 0 : usual()),
      'radio.configure': fail('RADIO_REFUSED'),
    };
    const run = await scriptedBench(script).sweep();
    expect([run.ofType('rf').some(({ state }) => state === 'on'), verifiedOff(run)]).toEqual([true, []]);
  });

  it.each([
    ['before', 'radio.confirm'],
    ['during', 'meter.quiet'],
  ])('get their reading time and 5 s more, with Ctrl-C %s the last reading', async (_, call) => {
    async function verifiedOffIn(readingMs) {
      const keyed = () => bench.count('radio.key') > 0;
      const stopIf = (name) => name === call && keyed() && bench.stop.abort();
      const bench = scriptedBench(
        {
          'radio.confirm': () => stopIf('radio.confirm'),
          'meter.quiet': (usual, _, input) => {
            stopIf('meter.quiet');
            return sleep(keyed() && input === 1 ? readingMs : 0).then(usual);
          },
        },
        { traits: { meter: { readingMs: 2000 } } },
      );
      return verifiedOff(await bench.sweep());
    }
    expect([await verifiedOffIn(8000), await verifiedOffIn(10_000)]).toEqual([['radio'], []]);
  });

  it('that cannot be read keep the operator from being told that RF is off', async () => {
    const asked = [];
    const script = { 'meter.quiet': from(4, fail('TIMEOUT')), 'operator.ask': (_, __, request) => asked.push(request) };
    await scriptedBench(script, { chains: { B: {} } }).sweep(TWO_CHAINS);
    expect(asked).toEqual([
      expect.stringMatching(/^RF is off.*chain A/),
      expect.stringMatching(/^RF is reported off.*chain B/),
    ]);
  });
});

describe('a radio that an earlier session left on', () => {
  const leftOn = async () => (await scriptedBench(deaf).sweep()).events;

  it('is keyed once by a resume that has nothing to measure, so that the sensor can verify it off', async () => {
    const bench = scriptedBench();
    const run = await bench.sweep(ONE_CHAIN, { after: await leftOn() });
    expect([run.verdict, bench.count('radio.key')]).toEqual(['pass', 1]);
  });

  it('is not verified off on an input that has nothing connected', async () => {
    const run = await scriptedBench({ 'meter.keyed': () => -60 }).sweep(ONE_CHAIN, { after: await leftOn() });
    expect([run.verdict, verifiedOff(run)]).toEqual(['incomplete', []]);
  });

  it('gets no pass where only a reset stops it', async () => {
    const run = await scriptedBench({ 'radio.unkey': ignored }).sweep(ONE_CHAIN, { after: await leftOn() });
    expect([run.verdict, run.result.doubts[0].code]).toEqual(['incomplete', 'RADIO_SENT_ON']);
  });

  it('is detected at its planned level by a sensor that is not zeroed, however weak that is', async () => {
    const weak = device(transmitter('T', ['A'], { set_dbm: -35 }));
    const after = (await scriptedBench(deaf).sweep(weak)).events;
    expect((await scriptedBench({ 'meter.quiet': () => -45 }).sweep(weak, { after })).end.message).toEqual(ALARM);
  });

  it('is not verified off while its port is missing, however quiet the sensor', async () => {
    const run = await scriptedBench({ 'radio.open': fail('PORT_MISSING') }).sweep(ONE_CHAIN, { after: await leftOn() });
    expect([run.verdict, verifiedOff(run)]).toEqual(['incomplete', []]);
  });

  it('is not verified off by a bench that sends only another transmitter', async () => {
    const after = (await scriptedBench(deaf, TWO_RADIOS).sweep(TWO_TRANSMITTERS)).events;
    const bench = scriptedBench({}, { instruments: { radio: radio({ transmitters: ['U'] }) } });
    const run = await bench.sweep(TWO_TRANSMITTERS, { after, only: ['U'] });
    expect([run.verdict, run.result.missing]).toEqual(['incomplete', []]);
  });
});
