import { takeWhile } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { at, fail, from, hang, ONE_CHAIN, scriptedBench, TWO_POINTS } from './scripted-bench.js';
import { ALARM, ATTENDED, deaf, TWO_RADIOS, TWO_TRANSMITTERS, verifiedOff } from './sweep-rf-off-support.js';

describe('the stop', () => {
  it('follows each keying, and comes once more before the ports close and the guardian goes', async () => {
    const bench = scriptedBench();
    const run = await bench.sweep(TWO_POINTS);
    const steps = bench.calls.filter((call) => /key$|close|guard/.test(call)).map((call) => call.split('.')[1]);
    expect(steps.join(' ')).toBe(`${'ready key unkey '.repeat(3)}unkey close release`);
    expect([run.verdict, run.rfOff, bench.guarded, verifiedOff(run)]).toEqual(['pass', true, ['radio'], ['radio']]);
    expect(run.ofType('rf').map(({ state }) => state)).toEqual('off on off on off on off off off'.split(' '));
  });

  it('follows a key command that seemed to fail, before anything else is set', async () => {
    const bench = scriptedBench({
      'radio.key': at(1, (usual) => {
        usual();
        return fail('TIMEOUT')();
      }),
    });
    expect((await bench.sweep()).verdict).toBe('pass');
    expect(bench.calls[bench.calls.indexOf('radio.key') + 1]).toBe('radio.unkey');
  });

  it('waits for a key command that is under way at Ctrl-C', async () => {
    const bench = scriptedBench({
      'radio.key': (usual) => {
        bench.stop.abort();
        return sleep(20_000).then(usual);
      },
    });
    const run = await bench.sweep();
    expect([run.end.outcome, bench.on.size, run.end.at_ms > 20_000]).toEqual(['stopped', 0, true]);
    expect(bench.count('station.interrupt')).toBe(1);
  });

  it('is sent again at once, and is no fault, where Ctrl-C cut it short', async () => {
    const bench = scriptedBench({ 'radio.unkey': at(1, fail('INTERRUPTED')) });
    const run = await bench.sweep();
    expect([run.verdict, run.ofType('fault'), bench.on.size]).toEqual(['pass', [], 0]);
  });

  it('outlasts a reboot of 3 s, late in a run too', async () => {
    const booting = (usual) => (performance.now() < 63_000 && bench.count('radio.key') ? fail('TIMEOUT')() : usual());
    const bench = scriptedBench({ 'radio.unkey': booting, 'radio.open': booting }, { settle_ms: 60_000 });
    expect([(await bench.sweep()).verdict, bench.on.size]).toEqual(['pass', 0]);
  });

  it('is tried three times, however long each takes', async () => {
    const bench = scriptedBench({ 'radio.unkey': at(1, hang), 'radio.open': at(2, hang) });
    expect([(await bench.sweep()).verdict, bench.on.size]).toEqual(['pass', 0]);
  });

  it('opens a radio that takes no command until then, and trusts none of its state afterwards', async () => {
    const bench = scriptedBench({ 'radio.unkey': at([1, 2], fail('TIMEOUT')) });
    expect((await bench.sweep(TWO_POINTS)).verdict).toBe('pass');
    const afterwards = bench.calls.filter((call) => call.startsWith('radio')).slice(4, 8);
    expect(afterwards).toEqual(['radio.unkey', 'radio.open', 'radio.open', 'radio.configure']);
  });

  it.each(['TIMEOUT', 'INTERRUPTED'])('that always ends in %s raises the alarm, and ends the run', async (code) => {
    const bench = scriptedBench({ 'radio.unkey': fail(code), 'radio.open': from(2, fail(code)) });
    const { verdict, end, rfOff, ofType } = await bench.sweep(TWO_POINTS);
    expect([verdict, end.outcome, end.message, rfOff]).toEqual(['incomplete', 'broken', ALARM, false]);
    expect([bench.count('radio.key'), ofType('reading').length, ofType('rf').at(-1).state]).toEqual([
      1,
      1,
      'unconfirmed',
    ]);
    expect(ofType('warning')).toMatchObject([{ message: expect.stringContaining('read 0.0 dBm at its sensor') }]);
    expect(bench.calls.slice(-2)).toEqual(['station.close', 'guard.release']);
  });

  it('that is not confirmed is not verified off by a quiet sensor', async () => {
    const run = await scriptedBench({ ...deaf, 'meter.quiet': () => -70 }).sweep();
    expect([run.verdict, verifiedOff(run)]).toEqual(['incomplete', []]);
  });

  it('that is not confirmed is printed where the subscriber has left', async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const { station } = scriptedBench(deaf);
    const outcome = await inVirtualTime(
      () =>
        new Promise((onSettled) => {
          const run = sweepStation(ONE_CHAIN, station, { onSettled }).subscribe(
            ({ type }) => type === 'reading' && run.unsubscribe(),
          );
        }),
    );
    expect([outcome, printed.mock.calls]).toEqual([{ rfOff: false }, [[ALARM]]]);
  });

  it('reaches every radio on the way out, though another has raised the alarm', async () => {
    const bench = scriptedBench(deaf, TWO_RADIOS);
    await bench.sweep(TWO_TRANSMITTERS);
    expect([bench.count('other.key'), bench.count('other.unkey'), bench.guarded]).toEqual([0, 1, ['radio', 'other']]);
  });

  it('goes to a radio that answered but did not open, before any other is keyed', async () => {
    const stuck = scriptedBench({ 'other.open': fail('RADIO_REFUSED'), 'other.unkey': fail('TIMEOUT') }, TWO_RADIOS);
    expect([(await stuck.sweep(TWO_TRANSMITTERS)).end.message, stuck.count('radio.key')]).toEqual([ALARM, 0]);
  });

  it.each(['PORT_MISSING', 'TIMEOUT'])('is not due to a radio that never answered (%s)', async (code) => {
    const absent = scriptedBench({ 'other.open': fail(code) }, TWO_RADIOS);
    const { result, rfOff } = await absent.sweep(TWO_TRANSMITTERS);
    expect([rfOff, absent.count('other.unkey')]).toEqual([true, 0]);
    expect(result).toMatchObject({ verdict: 'incomplete', points: [{}], missing: [{ code, instrument: 'other' }] });
  });

  it('is due to a radio that never answered, if the sensor shows it sending', async () => {
    const bench = scriptedBench({
      'radio.open': fail('TIMEOUT'),
      'radio.unkey': fail('TIMEOUT'),
      'meter.quiet': () => 0,
    });
    expect((await bench.sweep()).end.message).toEqual(ALARM);
  });

  it('by a person has no deadline, and is asked for once', async () => {
    const bench = scriptedBench({ 'radio.unkey': (usual) => sleep(600_000).then(usual) }, ATTENDED);
    expect([(await bench.sweep()).verdict, bench.count('radio.unkey')]).toEqual(['pass', 1]);
  });

  it('by a person who does not answer raises the alarm at once', async () => {
    const bench = scriptedBench({ 'radio.unkey': fail('OPERATOR_ABSENT') }, ATTENDED);
    expect([(await bench.sweep()).end.message, bench.count('radio.unkey')]).toEqual([ALARM, 1]);
  });
});

describe('nothing is keyed', () => {
  it.each([
    ['while the guardian is not ready', () => ({ 'guard.ready': fail('GUARDIAN_FAILED') })],
    [
      'after Ctrl-C during the wait for the guardian',
      (stop) => ({
        'guard.ready': () => {
          stop();
          return hang();
        },
      }),
    ],
    [
      'after Ctrl-C during the set-up',
      (stop) => ({
        'radio.configure': (usual) => {
          stop();
          return usual();
        },
      }),
    ],
    ['after the radio has refused a setting', () => ({ 'radio.configure': fail('RADIO_REFUSED') })],
    [
      'at a level, of its own choice, that would overload the sensor',
      () => ({ 'radio.configure': () => ({ appliedDbm: 30.1 }) }),
    ],
    ['with a meter that is not tuned', () => ({ 'meter.tune': from(2, fail('TIMEOUT')) })],
    ['with a meter that is not zeroed', () => ({ 'meter.zero': fail('TIMEOUT') })],
    ['with a sensor that could not be read with RF off', () => ({ 'meter.quiet': fail('TIMEOUT') })],
  ])('%s', async (_, script) => {
    const bench = scriptedBench(script(() => bench.stop.abort()));
    expect([(await bench.sweep()).verdict, bench.count('radio.key')]).toEqual(['incomplete', 0]);
  });

  it('by a run that was stopped before it began', async () => {
    const bench = scriptedBench();
    bench.stop.abort();
    expect([(await bench.sweep()).end.outcome, bench.count('radio.key')]).toEqual(['stopped', 0]);
  });

  it('once the subscriber has left at a reading', async () => {
    const bench = scriptedBench();
    const untilReading = takeWhile(({ type }) => type !== 'reading');
    await inVirtualTime(
      () =>
        new Promise((onSettled) =>
          sweepStation(TWO_POINTS, bench.station, { onSettled }).pipe(untilReading).subscribe(),
        ),
    );
    expect([bench.count('radio.key'), bench.on.size]).toEqual([1, 0]);
  });

  it('once the guardian is lost', async () => {
    const lose = () => bench.loseGuard(new MpeError('GUARDIAN_FAILED', 'it keeps ending'));
    const bench = scriptedBench({
      'meter.keyed': () => {
        lose();
        return hang();
      },
    });
    const { end } = await bench.sweep(TWO_POINTS);
    expect([end.outcome, end.message, bench.count('radio.key'), bench.on.size]).toEqual([
      'broken',
      'it keeps ending',
      1,
      0,
    ]);
  });

  it('once the recording cannot be written', async () => {
    const recorder = {
      write({ type }) {
        if (type === 'provisional') this.failure = new MpeError('RECORDING_WRITE_FAILED', 'disk full');
      },
    };
    const bench = scriptedBench();
    const { end } = await bench.sweep(TWO_POINTS, { recorder });
    expect([end.outcome, end.message, bench.count('radio.key'), bench.on.size]).toEqual(['broken', 'disk full', 1, 0]);
  });
});
