import { describe, expect, it } from 'vitest';
import { sleep } from '../../src/common/time.js';
import { planPoints } from '../../src/profile/plan.js';
import { monitorStation } from '../../src/sweep/monitor.js';
import { at, device, fail, hang, scriptedBench, transmitter } from './scripted-bench.js';

describe('a reading that is under way at Ctrl-C', () => {
  const LIMITED = device(transmitter('T', ['A'], {}, { limit_dbm: 15 }));
  const MONITOR = { source: monitorStation, point: planPoints(LIMITED)[0], listen: false };
  /** The meter answers 300 ms after the stop. */
  const stoppedIn = (count, answer) => {
    const seen = {};
    const bench = scriptedBench({
      'meter.keyed': at(count, async () => {
        bench.stop.abort();
        await sleep(300);
        seen.radiosOn = bench.on.size;
        return answer();
      }),
      'station.interrupt': (_, __, except) => {
        seen.spared ??= except;
      },
    });
    return { bench, seen };
  };

  it('is kept if it shows an excess, and RF goes off without waiting for it', async () => {
    const { bench, seen } = stoppedIn(1, () => 19);
    const { events, end } = await bench.sweep(LIMITED);
    expect([end.outcome, seen]).toEqual(['stopped', { radiosOn: 0, spared: ['meter'] }]);
    expect((await scriptedBench().sweep(LIMITED, { after: events })).verdict).toBe('fail');
  });

  it('leaves a doubt if it is an overload', async () => {
    const { events } = await stoppedIn(1, fail('METER_OVERLOAD')).bench.sweep(LIMITED);
    const { result } = await scriptedBench().sweep(LIMITED, { after: events });
    expect([result.verdict, result.doubts.map(({ code }) => code)]).toEqual(['incomplete', ['METER_OVERLOAD']]);
  });

  it.each([
    ['lowered by the stop', () => 7],
    ['no number', () => Number.NaN],
    ['a fault', fail('TIMEOUT')],
    ['never answered', hang],
  ])('is dropped if it is %s', async (_, answer) => {
    const { bench } = stoppedIn(1, answer);
    const run = await bench.sweep(LIMITED);
    expect([run.ofType('provisional'), run.end.outcome, bench.count('station.interrupt')]).toEqual([[], 'stopped', 2]);
    expect(run.end.at_ms).toBeLessThan(2000);
    expect((await scriptedBench().sweep(LIMITED, { after: run.events })).verdict).toBe('pass');
  });

  it('fails a monitor if it shows an excess', async () => {
    expect((await stoppedIn(3, () => 19).bench.sweep(LIMITED, MONITOR)).verdict).toBe('fail');
  });

  it('gives no pass to a monitor that has no other reading', async () => {
    expect((await stoppedIn(1, () => 11).bench.sweep(LIMITED, MONITOR)).verdict).toBe('incomplete');
    expect((await stoppedIn(1, () => 19).bench.sweep(LIMITED, MONITOR)).verdict).toBe('fail');
  });

  it('changes nothing for a monitor that has already read as much', async () => {
    const bench = scriptedBench({
      'meter.keyed': (_, count) => {
        if (count === 3) bench.stop.abort();
        return sleep(50).then(() => 11);
      },
    });
    const run = await bench.sweep(LIMITED, MONITOR);
    expect([run.verdict, run.result.doubts]).toEqual(['pass', []]);
  });
});
