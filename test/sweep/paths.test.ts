import { describe, expect, it } from 'vitest';
import { startEvent } from '../../src/events/start.js';
import { planPoints } from '../../src/profile/plan.js';
import { recheckAllPaths } from '../../src/sweep/path-drift.js';
import { runSession } from '../../src/sweep/run-session.js';
import { measureJobs } from '../../src/sweep/sweep.js';
import { planJobs } from '../../src/sweep/wiring.js';
import { device, fail, from, meter, scriptedBench, switched, transmitter } from '../guards/scripted-bench.js';
import { profileOf } from '../support/files.js';
import { codes } from './rig.js';

describe('a chain that the mode does not name', () => {
  const namingA = (keys) => device(transmitter('T', ['A', 'B'], { chains: ['A'] }, keys));
  /** Every sensor without a signal reads this much under the chain that sends. */
  const sendingToo = (underDb, keys = {}) =>
    scriptedBench({ 'meter.keyed': (usual) => Math.max(usual(), 10 - underDb) }, keys);

  it.each([
    ['on its own input', {}],
    ['behind a switch', switched()],
  ])('and that sends %s prevents the pass unless it fits in the margin', async (_, keys) => {
    const { verdict, result } = await sendingToo(0, keys).sweep(namingA({ limit_dbm: 12.9 }));
    expect([verdict, result.doubts[0]]).toMatchObject([
      'incomplete',
      { code: 'UNNAMED_CHAIN', bound_db: expect.closeTo(3.01, 2) },
    ]);
    expect((await sendingToo(0, keys).sweep(namingA({ limit_dbm: 13.1 }))).verdict).toBe('pass');
  });

  it('may add in phase', async () => {
    // At 20 cm the limit is 37.01 dBm EIRP. Two chains of 10 dBm give 16.02 dBm in phase.
    const verdictWith = async (gain_dbi) => (await sendingToo(0).sweep(namingA({ gain_dbi }))).verdict;
    expect([await verdictWith(21.1), await verdictWith(20.9)]).toEqual(['incomplete', 'pass']);
  });

  it('may have the better antenna, in any set', async () => {
    const { transmitters } = namingA();
    const verdictWith = async (gains) => {
      const antennas = [{ name: 'Set', gain_dbi: { T: gains } }];
      return (await sendingToo(0).sweep(profileOf({ transmitters, antennas }))).verdict;
    };
    expect([await verdictWith([15, 15]), await verdictWith([15, 25])]).toEqual(['pass', 'incomplete']);
  });

  it('is read even if the transmitter does not list it', async () => {
    const run = await sendingToo(0).sweep(device(transmitter('T', ['A'], {}, { limit_dbm: 12 })));
    expect(run.verdict).toBe('incomplete');
  });

  it('costs nothing while it shows only leakage', async () => {
    expect((await sendingToo(16).sweep(namingA({ limit_dbm: 10 }))).result).toMatchObject({
      verdict: 'pass',
      doubts: [],
    });
    expect((await sendingToo(14).sweep(namingA({ limit_dbm: 10 }))).verdict).toBe('incomplete');
  });

  it("must be readable if it is the transmitter's own, and otherwise need not be", async () => {
    const deadSecond = () =>
      scriptedBench(
        { 'second.open': fail('PORT_MISSING') },
        { instruments: { second: meter() }, chains: { B: { meter: 'second' } } },
      );
    expect((await deadSecond().sweep(namingA())).result.missing).toMatchObject([{ instrument: 'second' }]);
    const { verdict, ofType } = await deadSecond().sweep();
    expect([verdict, ofType('fault')]).toEqual(['pass', []]);
  });
});

describe('a path that changes during a sweep', () => {
  const threePoints = (keys) => device(transmitter('T', ['A'], { freq_mhz: [2412, 2437, 2462] }, keys));
  /** The radio sends 10 dBm at its first point and 12 at the others. The path loses more from the second keying on. */
  function loosening(lostDb, script = {}) {
    const bench = scriptedBench({
      'meter.keyed': (usual) =>
        usual() + (bench.settings.get('radio').freqMhz === 2412 ? 0 : 2) - (bench.count('radio.key') > 1 ? lostDb : 0),
      ...script,
    });
    return bench;
  }

  it('puts the points between in doubt by what it has lost', async () => {
    const { verdict, result } = await loosening(1.8).sweep(threePoints({ limit_dbm: 11 }));
    expect([verdict, result.doubts]).toMatchObject([
      'incomplete',
      [{ code: 'PATH_DRIFT', bound_db: expect.closeTo(1.8), points: [{ freq_mhz: 2437 }, { freq_mhz: 2462 }] }],
    ]);
    expect((await loosening(1.8).sweep(threePoints({ limit_dbm: 12.1 }))).verdict).toBe('pass');
  });

  it('is distinguished from the repeatability of a keying, whichever way it went', async () => {
    const doubted = async (lostDb) => (await loosening(lostDb).sweep(threePoints())).ofType('doubt').length;
    expect([await doubted(0.15), await doubted(0.25), await doubted(-0.25)]).toEqual([0, 2, 2]);
  });

  it.each([
    ['a stop', (bench) => ({ 'radio.configure': from(4, () => bench().stop.abort()) })],
    ['a radio that fails', () => ({ 'radio.configure': from(4, fail('RADIO_REFUSED')) })],
  ])('gets no pass where %s keeps the first point from being read again, until a resume has', async (_, script) => {
    const profile = threePoints({ limit_dbm: 11 });
    const bench = loosening(
      1.8,
      script(() => bench),
    );
    const { events, verdict, result } = await bench.sweep(profile);
    expect([verdict, codes(result.missing)]).toEqual(['incomplete', ['PATH_NOT_RECHECKED']]);
    const stillLoose = await scriptedBench({ 'meter.keyed': (usual) => usual() - 1.8 }).sweep(profile, {
      after: events,
    });
    expect([stillLoose.result.missing, codes(stillLoose.result.doubts)]).toEqual([[], ['PATH_DRIFT']]);
    expect((await scriptedBench().sweep(profile, { after: events })).verdict).toBe('pass');
  });

  it('is found after trials too', async () => {
    const bench = scriptedBench({ 'meter.keyed': (usual) => usual() - (bench.count('radio.key') > 4 ? 1 : 0) });
    const source = (profile, station, options) => {
      const jobs = planJobs(station, planPoints(profile));
      const work = async (session) => {
        await measureJobs(session, jobs, 'reading');
        await measureJobs(session, jobs.slice(2), 'trial');
        await recheckAllPaths(session);
      };
      return runSession(station, () => ({ firstEvent: startEvent('sweep', profile), jobs, work }), options);
    };
    expect((await bench.sweep(threePoints(), { source })).ofType('doubt')).toMatchObject([
      { code: 'PATH_DRIFT', scope: { freq_mhz: 2462 } },
    ]);
  });
});

describe('a cable that is left on the last chain', () => {
  const TWO_CHAINS = device(transmitter('T', ['A', 'B']));
  /** The operator moves the cable only at this request. */
  function movedAt(request, script = {}) {
    const bench = scriptedBench(
      {
        'meter.keyed': () => {
          const chain = bench.count('operator.ask') >= request ? 'B' : 'A';
          return bench.settings.get('radio').chainNames.includes(chain) ? 10 : -10;
        },
        ...script,
      },
      { chains: { B: {} } },
    );
    return bench;
  }

  it('is asked for again', async () => {
    const bench = movedAt(3);
    expect([(await bench.sweep(TWO_CHAINS)).verdict, bench.count('operator.ask')]).toEqual(['pass', 3]);
  });

  it('gives no reading of the next chain', async () => {
    const run = await movedAt(99).sweep(TWO_CHAINS);
    expect([run.verdict, run.ofType('reading').map(({ chain }) => chain)]).toEqual(['incomplete', ['A']]);
  });

  it('cannot be checked on a radio that refuses to send on one chain, which is swept all the same', async () => {
    const configure = (usual, _, { chainNames }) => (chainNames.length > 1 ? usual() : fail('RADIO_REFUSED')());
    expect((await movedAt(2, { 'radio.configure': configure }).sweep(TWO_CHAINS)).verdict).toBe('pass');
  });
});
