import { describe, expect, it } from 'vitest';
import { lookUpDriver, withNamedDrivers } from '../../drivers/catalog.js';
import { defineDriver } from '../../drivers/driver.js';
import { SimMl249x } from '../../mocks/meters/anritsu-ml249x.js';
import { SimKeysightMeter } from '../../mocks/meters/keysight.js';
import { PlainInstrument } from '../../mocks/plain-instrument.js';
import { SimSensor } from '../../mocks/rf.js';
import { checkBenchObject, readBenchFile } from '../../src/bench/load-bench.js';
import { scratch } from '../support/files.js';
import { loadEntry, plug, profileWith, sweepPlugs, withDrivers } from './links-rig.js';
import { CASES, lacking, meterRig, SIX_LINES } from './meters-rig.js';

const sensorsOf = (model, ...levelsDbm) =>
  levelsDbm.map((dbm) =>
    Object.assign(new SimSensor(model, () => [{ freqMhz: 2412, dbm, duty: 1 }]), { zeroed: true }),
  );

/** Opens the meter, and tunes both its inputs. */
function withMeter(sim, entry, work, inputs = [1, 2]) {
  const chains = Object.fromEntries(inputs.map((input) => [input, { meter: 'meter', input }]));
  return withDrivers(plug({ meter: { sim, entry: { driver: 'scpi-meter', ...entry } } }, chains), async ({ meter }) => {
    await meter.open();
    for (const input of inputs) await meter.tune(input, 2412);
    return work(meter);
  });
}

const readBoth = async (meter) => [await meter.read(1), await meter.read(2)];
const BOTH = [expect.closeTo(3, 2), expect.closeTo(-12, 2)];
const epm = (model = 'E4419B') => new SimKeysightMeter({ model, sensors: sensorsOf('E9300A', 3, -12) });

it.each([
  ['a short description', epm, { description: SIX_LINES }],
  ['keysight-p-series', () => epm('N1912A'), { driver: 'keysight-p-series' }],
  ['anritsu-ml249x', () => new SimMl249x({ sensors: sensorsOf('MA2491A', 3, -12) }), { description: 'anritsu-ml249x' }],
])('reads two inputs with %s, whatever the last user left', async (_, make, entry) => {
  expect(await withMeter(make().with({ kind: 'leftovers' }), entry, readBoth)).toEqual(BOTH);
});

describe('a SCPI meter', () => {
  it.each([
    ['semicolons', (sim) => Object.assign(sim, { splitsLines: false })],
    ['*OPC?', (sim) => lacking(sim, '*OPC?')],
    ['a query for its frequency', (sim) => lacking(sim, ':SENS1:FREQ?')],
  ])('is read without %s', async (_, spoil) => {
    const sim = epm();
    spoil(sim);
    expect(await withMeter(sim, { description: SIX_LINES }, readBoth)).toEqual(BOTH);
  });

  it('that cannot report its frequency is set up again for each reading, in case it was reset', () => {
    const sim = epm();
    lacking(sim, ':SENS1:FREQ?');
    return withMeter(sim, { description: SIX_LINES }, async (meter) => {
      sim.reset();
      sim.windows[0].unit = 'W';
      expect(await readBoth(meter)).toEqual(BOTH);
    });
  });

  it('is detected to have been reset between two points', () => {
    const sim = epm();
    return withMeter(sim, { description: SIX_LINES }, (meter) => {
      sim.reset();
      return expect(meter.tune(1, 5180)).rejects.toMatchObject({ code: 'METER_STATE_LOST' });
    });
  });

  it.each([
    { read: ['INIT{input}', '*OPC?', ':FETC{input}?'] },
    { read: 'INIT{input}; *OPC?;:FETC{input}?' },
    { setup: ['*RST', 'UNIT{input}:POW W'], unit: 'w' },
    { tune: 'SENS{input}:FREQ {freq_mhz} MHZ' },
  ])('is read with %j', async (keys) => {
    expect(await withMeter(epm(), { description: { ...SIX_LINES, ...keys } }, readBoth)).toEqual(BOTH);
  });

  it('is refused if it does not take a step of the setup, or has another identity', async () => {
    const open = (keys) => withMeter(epm(), { description: { ...SIX_LINES, ...keys } }, () => {});
    await expect(open({ setup: 'SENS:NONE 1' })).rejects.toMatchObject({ code: 'INSTRUMENT_ERROR' });
    await expect(open({ identity: 'PM-6' })).rejects.toMatchObject({ code: 'WRONG_INSTRUMENT' });
  });

  it('of unknown timing counts no more time than its quickest reading took', () => {
    const sim = new SimKeysightMeter({ sensors: sensorsOf('E9300A', 3, -12), sampleMs: 25 });
    return withMeter(sim, { description: SIX_LINES }, async (meter) => {
      await meter.measure(1);
      sim.options.sampleMs = 1000;
      expect((await meter.measure(1)).integratedMs).toBe(100);
    });
  });
});

it('refuses a sensor that needs a calibration table on a P-series meter, and a pulse sensor on an ML249x', async () => {
  const tableless = new SimKeysightMeter({ model: 'N1912A', sensors: sensorsOf('8481A', 3, 3) });
  const pulsed = new SimMl249x({ sensors: sensorsOf('MA2411B', 3, 3) });
  for (const [sim, driver] of [
    [tableless, 'keysight-p-series'],
    [pulsed, 'anritsu-ml249x'],
  ])
    await expect(withMeter(sim, { driver }, readBoth)).rejects.toMatchObject({ code: 'INSTRUMENT_ERROR' });
});

it('gives no pass with a diode sensor for carriers on an ML249x', async () => {
  const rig = meterRig({ ...CASES.ML2496A, model: 'MA2472D' });
  const { result } = await sweepPlugs(profileWith(['A'], { name: 'HT20', freq_mhz: [2412] }), rig);
  expect([result.verdict, result.doubts.map(({ code }) => code)]).toEqual([
    'incomplete',
    expect.arrayContaining(['CARRIER_SENSOR']),
  ]);
});

describe('a plain meter', () => {
  const description = {
    name: 'PM-1',
    protocol: 'plain',
    line_end: 'cr',
    identify: 'WHO',
    identity: '^PM-1 ',
    tune: 'F {freq_mhz}',
    read: { send: 'P', expect: '^P=(.+)' },
    unit: 'mw',
    markers: { under_range: '^LOW$', overload: '^HIGH$' },
  };
  const answering = (power: string, tuned = 'OK') =>
    new (class extends PlainInstrument {
      role = 'meter' as const;
      terminator = /\r/;
      lineEnd = '\r\n';
      unknownCommand = () => '?';
      answer = (line) => ({ WHO: 'PM-1 v2', P: power })[line] ?? tuned;
    })();
  const read = (sim) => withMeter(sim, { description }, (meter) => meter.read(1), [1]).catch(({ code }) => code);

  it.each([
    ['P=2.0 mW', expect.closeTo(3.01)],
    ['P=-0.000001', Number.NEGATIVE_INFINITY],
    ['LOW', Number.NEGATIVE_INFINITY],
    ['HIGH', 'METER_OVERLOAD'],
    ['P=9.91e37', 'METER_NO_VALUE'],
    ['P=2.0 dBm', 'REPLY_INVALID'],
    ['2.0', 'INSTRUMENT_ERROR'],
  ])('that answers %s gives %s', async (reply, outcome) => expect(await read(answering(reply))).toEqual(outcome));

  it('gives no reading after a setting that it answers with anything but OK', async () =>
    expect(await read(answering('P=2', 'RANGE'))).toBe('INSTRUMENT_ERROR'));
});

describe('a bench file', () => {
  it.each([
    [{ tune: 'FREQ 2412' }, 'tune'],
    [{ tune: 'FREQ {freq_hx}' }, 'freq_hz'],
    [{ read: 'CWO 1' }, 'protocol: plain'],
    [{ read: 'READ?', inputs: 2 }, 'read'],
    [{ read: undefined }, 'read'],
    [{ raed: 'READ?' }, 'raed'],
    [{ average: 'AVER:COUN {count}' }, 'sample_ms'],
    [{ zero: 'CAL\nOUTP ON' }, 'zero'],
    [{ range: { ...SIX_LINES.range, to_mhz: 6 } }, 'range'],
  ])('is refused for a description with %j', (keys, named) =>
    expect(
      loadEntry({ driver: 'scpi-meter', address: 'COM3', description: { ...SIX_LINES, ...keys } }),
    ).rejects.toMatchObject({
      code: 'BENCH_INVALID',
      message: expect.stringContaining(named),
    }),
  );

  it('includes a description from a file or by name, so that its recording needs no other file', async () => {
    const instruments = {
      own: { driver: 'scpi-meter', address: 'COM3', description: 'pm6.yaml' },
      named: { driver: 'scpi-meter', address: 'COM4', description: 'Anritsu-MA241xx' },
    };
    const at = scratch({ 'pm6.yaml': SIX_LINES, 'bench.yaml': { instruments, chains: {} } });
    const bench = await readBenchFile(at('bench.yaml'), lookUpDriver);
    expect(Object.values(bench.instruments).map(({ description }) => description.name)).toEqual([
      'PM-6',
      'Anritsu MA241xx',
    ]);
    expect(await checkBenchObject(JSON.parse(JSON.stringify(bench)), '.', lookUpDriver)).toEqual(bench);
  });
});

describe('an inline driver', () => {
  const benchWith = (role) => {
    const create = () => ({ open: async () => ({ text: 'mine' }), sensor() {}, zero() {}, tune() {}, read: () => 7 });
    return { instruments: { it: { driver: defineDriver({ role, link: false, create }) } }, chains: {} };
  };

  it('works for a meter, and leaves plain data in the bench', async () => {
    const bench = await checkBenchObject(withNamedDrivers(benchWith('meter')), '.', lookUpDriver);
    expect(JSON.parse(JSON.stringify(bench))).toEqual(bench);
    const plugs = plug({}, {}, bench);
    expect(await withDrivers(plugs, async ({ it }) => it.read(1))).toBe(7);
  });

  it.each(['radio', 'generator', 'toaster'])('is refused for a %s', (role) =>
    expect(() => withNamedDrivers(benchWith(role))).toThrow(expect.objectContaining({ code: 'BENCH_INVALID' })),
  );
});
