import { describe, expect, it } from 'vitest';
import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import {
  at,
  device,
  fail,
  from,
  meter,
  ONE_CHAIN,
  radio,
  scriptedBench,
  TWO_CHAINS,
  TWO_POINTS,
  transmitter,
} from './scripted-bench.js';

describe('a resume', () => {
  const TWO = device(transmitter('T', ['A'], { freq_mhz: [2412, 2462] }), transmitter('U'));
  const identified = (identity, script = {}, keys = {}) =>
    scriptedBench({ 'radio.open': (usual) => ({ ...usual(), ...identity }), ...script }, keys);
  const begun = async (identity) =>
    (await identified(identity, { 'meter.keyed': from(2, fail('TIMEOUT')) }).sweep(TWO, { only: ['T'] })).events;
  const OTHER_DRIVER = { instruments: { radio: radio({ driver: 'radio-2' }) } };

  it.each([
    ['T', { serial: '1' }, { serial: '2' }, OTHER_DRIVER, false],
    ['T', { serial: '1' }, {}, {}, false],
    ['T', { serial: '1' }, {}, OTHER_DRIVER, true],
    ['T', { model: 'X' }, { model: 'Y' }, {}, false],
    ['T', { model: 'X' }, { model: 'X', serial: '1' }, {}, true],
    ['T', { model: 'X' }, {}, {}, true],
    ['T', {}, { model: 'X' }, {}, true],
    ['U', { serial: '1' }, { serial: '2' }, {}, false],
    ['U', { serial: '1' }, { serial: '1' }, {}, true],
    ['U', { serial: '1' }, { serial: '2' }, OTHER_DRIVER, true],
  ])('of %s, begun on %j, goes on with %j on %j: %s', async (name, earlier, now, keys, goesOn) => {
    const resumed = identified(now, {}, keys).sweep(TWO, { after: await begun(earlier), only: [name] });
    expect(
      await resumed.then(
        ({ end }) => end.outcome,
        ({ code }) => code,
      ),
    ).toBe(goesOn ? 'finished' : 'UNIT_MISMATCH');
  });

  it('remembers a serial number through a session whose firmware gave none', async () => {
    const script = { 'meter.keyed': from(2, fail('TIMEOUT')) };
    const second = await identified({}, script, OTHER_DRIVER).sweep(TWO, { after: await begun({ serial: '1' }) });
    await expect(identified({ serial: '2' }).sweep(TWO, { after: second.events })).rejects.toMatchObject({
      code: 'UNIT_MISMATCH',
    });
  });

  it('is tied to the unit that was left on, though it gave no reading, and to no unit that was never keyed', async () => {
    const resume = async (script) =>
      identified({ serial: '2' }).sweep(TWO, { after: (await identified({ serial: '1' }, script).sweep(TWO)).events });
    expect((await resume({ 'radio.configure': fail('RADIO_REFUSED') })).verdict).toBe('pass');
    await expect(resume({ 'meter.keyed': fail('TIMEOUT') })).rejects.toMatchObject({
      code: 'UNIT_MISMATCH',
    });
  });

  it('is tied to the unit of a reading that was never confirmed, and to a name that a resume gave', async () => {
    const first = await identified({ serial: '1' }, { 'radio.confirm': fail('TIMEOUT') }).sweep(TWO);
    const mismatch = { code: 'UNIT_MISMATCH' };
    await expect(identified({ serial: '2' }).sweep(TWO, { after: first.events })).rejects.toMatchObject(mismatch);
    const named = await identified({ serial: '1' }).sweep(TWO, { after: first.events, only: ['T'], unit: 'X' });
    await expect(identified({ serial: '1' }).sweep(TWO, { after: named.events, unit: 'Y' })).rejects.toMatchObject(
      mismatch,
    );
  });

  it('reads again a chain whose reading was never confirmed', async () => {
    const after = (await scriptedBench({ 'radio.confirm': fail('TIMEOUT') }).sweep()).events;
    const bench = scriptedBench();
    expect([(await bench.sweep(ONE_CHAIN, { after })).verdict, bench.count('radio.key')]).toEqual(['pass', 1]);
  });

  it('takes no reading from another unit that answers after a reconnect', async () => {
    const bench = scriptedBench({
      'radio.open': (usual, count) => ({ ...usual(), serial: `${count}` }),
      'radio.confirm': at(2, fail('LINK_LOST')),
    });
    const run = await bench.sweep(TWO_POINTS);
    expect([run.verdict, bench.count('radio.key')]).toEqual(['incomplete', 2]);
  });

  it('keeps a real recording from an instrument that says it is simulated, which marks a run of its own', async () => {
    const marked = () => scriptedBench({ 'meter.open': () => ({ text: SIMULATOR_MARK }) });
    expect((await marked().sweep()).result.simulated).toBe(true);
    await expect(marked().sweep(TWO, { after: await begun({}) })).rejects.toMatchObject({ code: 'USAGE' });
  });

  it('finishes a simulated recording on a bench that its file, or one instrument, marks so', async () => {
    const after = (await scriptedBench({ 'meter.keyed': fail('TIMEOUT') }, { simulated: true }).sweep()).events;
    for (const bench of [scriptedBench({}, { simulated: true }), identified({ text: SIMULATOR_MARK })])
      expect((await bench.sweep(ONE_CHAIN, { after })).verdict).toBe('pass');
  });

  it('takes a new meter, but not two that have changed places', async () => {
    const metered = (first, second, script = {}) =>
      scriptedBench(
        {
          'meter.open': () => ({ text: first, serial: first }),
          'second.open': () => ({ text: second, serial: second }),
          ...script,
        },
        { instruments: { second: meter() }, chains: { B: { meter: 'second' } } },
      );
    const after = (await metered('1', '2', { 'radio.key': fail('TIMEOUT') }).sweep(TWO_CHAINS)).events;
    const verdictWith = async (...serials) => (await metered(...serials).sweep(TWO_CHAINS, { after })).verdict;
    expect([await verdictWith('1', '3'), await verdictWith('2', '1')]).toEqual(['pass', 'incomplete']);
  });

  it('refuses real instruments for a simulated recording, as soon as one has opened', async () => {
    const after = (await scriptedBench({ 'meter.keyed': fail('TIMEOUT') }, { simulated: true }).sweep()).events;
    const bench = scriptedBench({ 'meter.open': fail('PORT_MISSING') });
    await expect(bench.sweep(ONE_CHAIN, { after })).rejects.toMatchObject({ code: 'USAGE' });
  });

  it('keeps a simulated recording from real instruments that open late', async () => {
    const after = (await scriptedBench({ 'meter.keyed': fail('TIMEOUT') }, { simulated: true }).sweep()).events;
    const bench = scriptedBench({
      'radio.open': at([1, 2, 3], fail('PORT_MISSING')),
      'meter.open': at([1, 2, 3], fail('PORT_MISSING')),
    });
    const run = await bench.sweep(ONE_CHAIN, { after });
    expect([run.verdict, run.result.simulated, bench.count('radio.key')]).toEqual(['incomplete', true, 0]);
  });
});
