import { expect, it } from 'vitest';
import { SimGenerator } from '../../mocks/generator.js';
import { MpeError } from '../../src/common/errors.js';
import { expectWholeAtAnyMoment, FOREVER, plug, withDrivers } from './links-rig.js';
import { lacking } from './meters-rig.js';

const SETTING = { freqMhz: 2437, levelDbm: -10 };

function withGenerator(work, sim = new SimGenerator()) {
  const plugs = plug({ generator: { sim, over: 'tcp', entry: { driver: 'scpi-generator' } } }, {});
  return withDrivers(plugs, ({ generator }) => work(generator, sim));
}

async function send(generator, setting = SETTING) {
  await generator.open();
  await generator.configure(setting);
  await generator.key();
  await generator.confirm();
}

it('sends "off" first, and then a bare carrier at the level asked for, whatever the last user left', () =>
  withGenerator(async (generator, sim) => {
    sim.with({ kind: 'left-on' }, { kind: 'leftovers' }, { kind: 'stale-errors' }).transcript = [];
    await generator.open();
    expect([sim.transcript[0], sim.port()]).toEqual(['OUTP OFF', []]);
    await send(generator);
    expect(sim.port()).toEqual([{ freqMhz: 2437, dbm: -10, duty: 1 }]);
    await generator.unkey();
    expect(sim.port()).toEqual([]);
  }));

it('clears an offset and an output that a reset recalls', () =>
  withGenerator(async (generator, sim) => {
    sim.reset = () => Object.assign(sim.settings, { offsetDb: -20, output: true });
    await generator.open();
    expect(sim.settings).toMatchObject({ offsetDb: 0, output: false });
  }));

it('drives a generator that has only frequency, level and output', () =>
  withGenerator(async (generator, sim) => {
    lacking(sim, ':OUTP:MOD', ':UNIT:POW', ':SOUR:POW:OFFS', ':STAT:QUES:COND?');
    await send(generator);
    expect(sim.sending).toBe(true);
  }));

it.each([
  ['a frequency that it ignores', (sim) => sim.with({ kind: 'ignore-setting' }), SETTING, 'RADIO_REFUSED'],
  ['a level that it ignores', (sim) => sim.on(':SOURce:POWer', () => {}), SETTING, 'RADIO_REFUSED'],
  ['a level that it refuses', () => {}, { ...SETTING, levelDbm: 40 }, 'INSTRUMENT_ERROR'],
])('does not turn the output on after %s', (_, spoil, setting, code) =>
  withGenerator(async (generator, sim) => {
    spoil(sim);
    await expect(send(generator, setting)).rejects.toMatchObject({ code });
    await expect(generator.key()).rejects.toMatchObject({ code: 'RADIO_STATE_LOST' });
    expect(sim.sending).toBe(false);
  }),
);

it('does not turn the output on at a level that someone has raised since it was set', () =>
  withGenerator(async (generator, sim) => {
    await generator.open().then(() => generator.configure(SETTING));
    sim.settings.levelDbm = 15;
    await expect(generator.key()).rejects.toMatchObject({ code: 'RADIO_STATE_LOST' });
    expect(sim.sending).toBe(false);
  }));

it.each([
  [{ output: false }, 'RADIO_STATE_LOST'],
  [{ levelDbm: -10.2 }, 'RADIO_STATE_LOST'],
  [{ freqHz: 2.4e9 }, 'RADIO_STATE_LOST'],
  [{ levelDbm: 25 }, 'INSTRUMENT_ERROR'],
])('confirms no reading after a change to %j', (change, code) =>
  withGenerator(async (generator, sim) => {
    await send(generator);
    Object.assign(sim.settings, change);
    await expect(generator.confirm()).rejects.toMatchObject({ code });
  }),
);

it('throws if the output stays on', () =>
  withGenerator(async (generator, sim) => {
    await send(generator);
    sim.with({ kind: 'stuck-on', times: FOREVER });
    await expect(generator.unkey()).rejects.toMatchObject({ code: 'RADIO_REFUSED' });
  }));

it('is turned off by a driver that was never opened, as the guardian has', () =>
  withGenerator(async (generator, sim) => {
    sim.with({ kind: 'left-on' });
    await generator.unkey();
    expect(sim.sending).toBe(false);
  }));

it('ends with its output off after a fault at any moment', () =>
  expectWholeAtAnyMoment((fault) =>
    withGenerator(async (generator, sim) => {
      const tolerate = (error) => expect(error).toBeInstanceOf(MpeError);
      sim.with(fault);
      await send(generator).catch(tolerate);
      await generator.unkey().catch((error) => {
        tolerate(error);
        return generator.unkey();
      });
      expect(sim.sending).toBe(false);
      return sim.faults.timesTriggered > 0;
    }),
  ));
