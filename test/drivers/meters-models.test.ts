import { afterEach, describe, expect, it, vi } from 'vitest';
import { buildStation } from '../../drivers/station.js';
import { serveInstrument } from '../../mocks/hosts/serve.js';
import { SimPwrSensor } from '../../mocks/meters/mini-circuits-pwr.js';
import { SimRadiPower } from '../../mocks/meters/radipower.js';
import { SimNrpSensor } from '../../mocks/meters/rs-nrp.js';
import { truePower } from '../sweep/truth.js';
import { loadEntry, paced, profileWith, sweepPlugs, withDrivers } from './links-rig.js';
import { CASES, garbling, keysight, LOSS_DB, lacking, meterRig, rewriting } from './meters-rig.js';

const ARRIVING_DBM = truePower({ ref: { freq_mhz: 2412 } }, 'A') - LOSS_DB;
const open = (rig) => withDrivers(rig, ({ meter }) => meter.open());

const sensorIn = (rig) => withDrivers(rig, ({ meter }) => meter.open().then(() => meter.sensor(1)));

function readOnce(rig) {
  return withDrivers(rig, async ({ meter }) => {
    await meter.open();
    await meter.zero(1);
    await meter.tune(1, 2412);
    rig.send(2412);
    return meter.read(1);
  });
}

it.each([
  ['keysight-epm', { averages: 1025 }, /averages: must be from 1 to 1024/],
  ['keysight-usb', { averages: 0 }, /averages: must be from 1/],
  ['rs-nrp', { averages: 65_537 }, /averages: must be from 1 to 65536/],
  ['radipower', { averages: 1025 }, /averages: must be from 1 to 1024/],
  ['mini-circuits-pwr', { averages: 33 }, /averages: must be from 1 to 32/],
  ['keysight-usb', { burst: true }, /burst: unknown key/],
  ['radipower', { burst: true, trigger_dbm: -60 }, /trigger_dbm: must be from -50 to 10/],
  ['mini-circuits-pwr', { password: 'x' }, /did you mean password_env/],
])('refuses a bench file that gives %s %j', async (driver, keys, message) => {
  await expect(loadEntry({ driver, address: 'COM3', ...keys })).rejects.toMatchObject({
    code: 'BENCH_INVALID',
    message: expect.stringMatching(message),
  });
});

it.each([
  ['keysight-epm', 'U2001A on USB'],
  ['keysight-usb', 'NRP18SN'],
  ['rs-nrp', 'E4418B on GPIB'],
  ['mini-circuits-switch', 'PWR-6RMS-RC'],
])('%s refuses the %s as the wrong instrument', async (driver, name) => {
  await expect(open(meterRig({ ...CASES[name], driver }))).rejects.toMatchObject({ code: 'WRONG_INSTRUMENT' });
});

it.each(['U2042XA on /dev/usbtmc', 'NRP8S on USB, bursts', 'RPR3006W', 'PWR-6RMS-RC'])(
  'notices that the %s was reset between two points',
  (name) => {
    const rig = meterRig(CASES[name]);
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      if (rig.sim.reset) rig.sim.reset();
      else rig.sim.settings.freqMhz = 1000;
      await expect(meter.tune(1, 2412)).rejects.toMatchObject({ code: 'METER_STATE_LOST' });
    });
  },
);

it.each(['NRP18SN', 'PWR-6RMS-RC'])('reports a level above the maximum of the %s as an overload', async (name) => {
  const rig = meterRig(CASES[name]);
  rig.transmitter.power = () => LOSS_DB + 24;
  await expect(readOnce(rig)).rejects.toMatchObject({ code: 'METER_OVERLOAD' });
});

describe.each(['E4418B on GPIB', 'LB5908A on USB', 'NRP18SN'])('a reset of the %s', (name) => {
  it('is sent again when it was garbled', async () => {
    const rig = meterRig(CASES[name]);
    const sent = garbling(rig.sim.with({ kind: 'leftovers' }, { kind: 'stale-errors' }), '*RST');
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM, 4);
    expect(sent.count).toBe(2);
  });

  it('gives no reading when it is never accepted', async () => {
    const rig = meterRig(CASES[name]);
    garbling(rig.sim, '*RST', 2);
    await expect(open(rig)).rejects.toThrow(/-113.*RST/);
  });
});

it.each(['E4418B on GPIB', 'U2001A on USB', 'NRP18SN', 'RPR3006W', 'PWR-6RMS-RC', 'MA24106A', 'N9020B'])(
  'knows the serial number of the sensor: %s',
  async (name) => {
    expect((await sensorIn(meterRig(CASES[name]))).serial).toMatch(/\d{3}/);
  },
);

it.each([
  ['E4418B on GPIB', 'E4412A', true],
  ['E4418B on GPIB', 'E9300A', false],
  ['RPR3006W', 'RPR3006C', true],
  ['RPR3006W', 'RPR3006P', true],
  ['RPR3006W', 'RPR3006W', false],
  ['PWR-6RMS-RC', 'PWR-SEN-8GHS-RC', true],
  ['PWR-6RMS-RC', 'PWR-SEN-6RMS-RC', false],
])('knows the range of %s as %s, and whether it is for carriers only', async (name, model, carrierOnly) => {
  const sensor = await sensorIn(meterRig({ ...CASES[name], model }));
  expect(sensor).toMatchObject({ carrierOnly, range: { maxDbm: expect.any(Number) } });
});

it.each(['NRP8S on USB, bursts', 'RPR3006W, bursts'])(
  'never mistakes a signal under the trigger for RF off: %s',
  (name) =>
    expect(readOnce(meterRig(CASES[name], { keys: { trigger_dbm: 5 } }))).rejects.toMatchObject({
      code: 'WRONG_SIGNAL',
    }),
);

it.each([
  ['E4412A', 'CW', 'pass'],
  ['E4412A', 'HT20', 'incomplete'],
  ['8481A', 'CW', 'incomplete'],
])('judges a sweep with an %s on %s: %s', async (model, name, verdict) => {
  const rig = meterRig({ ...CASES['E4418B on GPIB'], model });
  expect((await sweepPlugs(profileWith(['A'], { name, freq_mhz: [2412] }), rig)).result.verdict).toBe(verdict);
});

it('takes no reading from another sensor that comes back on the port', async () => {
  const rig = meterRig(CASES['U2001A on USB']);
  rig.sim.faults.counts = () => rig.transmitter.emission?.freqMhz === 5180;
  rewriting(rig.sim.with({ kind: 'unplug' }), (data) => {
    if (rig.sim.faults.timesTriggered > 0) rig.sim.identity = rig.sim.identity.replace('SIM00001', 'SIM00002');
    return data;
  });
  const { result, readings } = await sweepPlugs(profileWith(['A']), rig);
  expect([result.verdict, readings.length]).toEqual(['incomplete', 1]);
});

describe('NRP', () => {
  it.each([
    [{ staticError: '5,"Sensor overheated"' }, 'INSTRUMENT_ERROR'],
    [{ device: 0b101 }, 'INSTRUMENT_ERROR'],
    [{ device: 1 << 5 }, 'INSTRUMENT_ERROR'],
    [{ questionable: 1 << 9 }, 'INSTRUMENT_ERROR'],
    [{ questionablePower: 1 << 1 }, 'INSTRUMENT_ERROR'],
    [{ questionablePower: 1 << 5 }, 'METER_NEEDS_ZERO'],
  ])('gives no reading with %j and an empty error queue', (status, code) => {
    const rig = meterRig(CASES.NRP18SN);
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      await meter.zero(1);
      Object.assign(rig.sim.status, status);
      await expect(meter.read(1)).rejects.toMatchObject({ code });
    });
  });

  it('gives no reading where its data were corrupt before it was opened', () => {
    const rig = meterRig(CASES.NRP18SN);
    rig.sim.status.questionablePower = 1 << 1;
    return expect(readOnce(rig)).rejects.toMatchObject({ code: 'INSTRUMENT_ERROR' });
  });

  it('is read again once it has had the zeroing that it asked for', () => {
    const rig = meterRig(CASES.NRP18SN);
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      await meter.zero(1);
      rig.sim.status.questionablePower = 1 << 5;
      await expect(meter.read(1)).rejects.toMatchObject({ code: 'METER_NEEDS_ZERO' });
      await meter.zero(1);
      rig.send(2412);
      await meter.tune(1, 2412);
      expect(await meter.read(1)).toBeCloseTo(ARRIVING_DBM, 4);
    });
  });

  it('still detects RF while it needs zeroing', () => {
    const rig = meterRig(CASES.NRP18SN);
    rig.sim.status.questionablePower = 1 << 5;
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      expect(await meter.read(1)).toBe(Number.NEGATIVE_INFINITY);
      rig.send(2412);
      await expect(meter.read(1)).rejects.toMatchObject({ code: 'WRONG_SIGNAL' });
    });
  });

  it.each([7000, 14_000])('is zeroed in %i ms on /dev/usbtmc, which waits 5 s', async (zeroMs) => {
    const simulate = (sensor) => new SimNrpSensor({ sensor, zeroMs });
    expect(await readOnce(meterRig({ ...CASES.NRP18SN, over: 'usbtmc-file', simulate }))).toBeCloseTo(ARRIVING_DBM, 4);
  });

  it('is read without FORM, a frequency query or status registers', async () => {
    const rig = meterRig(CASES.NRP18SN);
    lacking(rig.sim, ':FORM', ':SENS:FREQ?', ':SYST:SERR?', ':STAT:DEV:COND?', ':STAT:QUES:COND?');
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM, 4);
  });
});

describe('Keysight', () => {
  it.each([
    ['keysight-epm', 'E4418B', { rs232: { echo: false } }],
    ['keysight-epm', 'N1913A', {}],
    ['keysight-epm', 'N1913B', {}],
    ['keysight-epm', 'N1914B', {}],
    ['keysight-usb', 'LB5908A', { persona: 'U2000A' }],
    ['keysight-usb', 'U2021XA', {}],
    ['keysight-usb', 'LB5908A', {}],
  ])('%s reads the %s', async (driver, model, more) => {
    expect(await readOnce(meterRig({ driver, model, simulate: keysight(model, more) }))).toBeCloseTo(ARRIVING_DBM, 4);
  });

  it.each(['E4418B on GPIB', 'U2001A on USB', 'N1912A'])(
    'refuses an %s whose calibration or self-test failed',
    async (name) => {
      const [uncalibrated, broken] = [meterRig(CASES[name]), meterRig(CASES[name])];
      uncalibrated.sim.inputs[0].failedCalibration = true;
      broken.sim.failedSelfTest = true;
      for (const rig of [uncalibrated, broken])
        await expect(readOnce(rig)).rejects.toMatchObject({ code: 'INSTRUMENT_ERROR' });
    },
  );

  it.each(['E4418B on GPIB', 'N1912A'])('zeroes an %s again after a zeroing of its own has failed', (name) => {
    const rig = meterRig(CASES[name]);
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      rig.send(2412);
      await expect(meter.zero(1)).rejects.toMatchObject({ code: 'METER_NEEDS_ZERO' });
      rig.transmitter.unkey();
      await meter.open().then(() => meter.zero(1));
      expect(await meter.read(1)).toBeLessThan(-60);
    });
  });

  it('reads a log error as "under range", and changes the length in the message of the reading', () => {
    const rig = meterRig(CASES['E4418B on GPIB'], { keys: { averages: undefined } });
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      rig.sim.transcript = [];
      expect((await meter.measure(1, 180)).integratedMs).toBe(200);
      expect(rig.sim.transcript).toEqual([expect.stringMatching(/^SENS1:AVER:COUN 4;:READ/)]);
      rig.sim.queue({ code: -231, text: 'Data questionable;Upper window log error' });
      expect(await meter.read(1)).toBe(Number.NEGATIVE_INFINITY);
    });
  });

  it('counts no time for a reply that is held back', () => {
    const rig = meterRig(CASES['U2001A on USB'], { keys: { timeout_ms: 5000 } });
    paced(rig.sim, 400);
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      expect((await meter.measure(1)).integratedMs).toBe(100);
    });
  });

  it('sends a LadyBug no semicolon', async () => {
    const rig = meterRig(CASES['LB5908A on USB']);
    rig.sim.transcript = [];
    await readOnce(rig);
    expect(rig.sim.transcript.join()).not.toContain(';');
  });

  it('turns a display offset off itself, where the reset has not', async () => {
    const rig = meterRig(CASES['E4418B on GPIB']);
    rewriting(rig.sim.with({ kind: 'leftovers' }), (data) => data.replace('*RST', '*WAI'));
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM, 4);
  });

  it('waits the 57 s that a filter of 1024 samples takes to settle', async () => {
    const simulate = keysight('E4418B', { sampleMs: 57_000 / 1024 });
    const rig = meterRig({ driver: 'keysight-epm', model: 'E9300A', simulate }, { keys: { averages: 1024 } });
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM, 4);
  });

  it('finds an overload in the status register, in the message of the reading', async () => {
    const rig = meterRig(CASES['E4418B on GPIB']);
    rig.sim.queue = () => {};
    rig.sim.transcript = [];
    rig.sim.with({ kind: 'queued-error' });
    await expect(readOnce(rig)).rejects.toMatchObject({ code: 'METER_OVERLOAD' });
    expect(rig.sim.transcript.at(-1)).toMatch(/^READ.*STAT:QUES:POW:COND/);
  });

  it.each([
    ['8481A', undefined, ['NO_CALIBRATION_TABLE']],
    ['8481A', 'DEFAULT', ['NO_CALIBRATION_TABLE']],
    ['8481A', 'HP8481A', undefined],
    ['E9300A', undefined, undefined],
  ])('doubts an %s with the table %s: %j', async (model, calibrationTable, codes) => {
    const rig = meterRig({ driver: 'keysight-epm', model, simulate: keysight('E4418B', { calibrationTable }) });
    expect((await sensorIn(rig)).doubts?.map(({ code }) => code)).toEqual(codes);
  });

  it('does not wait for firmware that ignores the queries that it lacks', () => {
    const rig = meterRig(CASES['E4418B, echoing, on RS-232'], { keys: { timeout_ms: 60_000 } });
    rewriting(rig.sim, (data) => (/SNUM|STAT:QUES|CALC/.test(data) ? 'NONE\n' : data));
    return withDrivers(rig, async ({ meter }) => {
      await meter.open();
      expect(performance.now()).toBeLessThan(6000);
      expect(await meter.read(1)).toBeLessThan(-40);
    });
  });

  it('turns off the echo of an E4418B that holds half a command', () => {
    const rig = meterRig(CASES['E4418B, echoing, on RS-232']);
    return withDrivers(rig, async ({ meter }, links) => {
      await links.meter.open();
      await links.meter.write('SENS:FR');
      expect(await meter.open()).toMatchObject({ model: 'E4418B' });
      expect(rig.sim.echo).toBe(false);
    });
  });

  it('turns off the echo of an E4418B behind a terminal server', async ({ onTestFinished }) => {
    const { sim, bench } = meterRig(CASES['E4418B, echoing, on RS-232']);
    const { address, close } = await serveInstrument(sim);
    const station = await buildStation({
      ...bench,
      instruments: { meter: { driver: 'keysight-epm', address, timeout_ms: 30_000 } },
    });
    onTestFinished(() => station.close().then(close));
    expect(await station.instruments.get('meter').instrument.open()).toMatchObject({ model: 'E4418B' });
    expect(sim.echo).toBe(false);
  });
});

describe('RadiPower', () => {
  it('averages its samples as power, not as decibels', async () => {
    const rig = meterRig(CASES.RPR3006W, { keys: { averages: 2 } });
    rig.sim.with({ kind: 'weak-signal' });
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM + 10 * Math.log10((0.1 + 1) / 2), 1);
  });

  it.each([
    [0, ',', 1],
    [0, '.', 200],
    [1, '.', 1],
    [1, ',', 10],
  ])('reads bursts that count from %i, written with "%s", in %i ms', async (firstBurst, decimalMark, capture_ms) => {
    const simulate = (sensor) => new SimRadiPower({ sensor, firstBurst, decimalMark });
    const rig = meterRig(
      { ...CASES.RPR3006W, simulate },
      { keys: { burst: true, averages: 64, capture_ms }, duty: 0.1 },
    );
    expect(await readOnce(rig)).toBeCloseTo(ARRIVING_DBM, 2);
  });

  it.each([
    [2, 1, 'NO DATA'],
    [2, 0, 'NO DATA'],
    [2, 0, 'ERROR 52'],
    [33, 0, 'NO DATA'],
    [65, 1, 'NO DATA'],
  ])(
    'finds the higher of two levels that take turns in %i bursts from %i (%s)',
    async (bursts, firstBurst, replyPastLastBurst) => {
      for (const low of [0, 1]) {
        const dipDb = (index) => (index % 2 === low ? 1.5 : 0);
        const simulate = (sensor) => new SimRadiPower({ sensor, firstBurst, replyPastLastBurst, dipDb });
        const keys = { burst: true, averages: 16, capture_ms: 5 * bursts };
        expect(await readOnce(meterRig({ ...CASES.RPR3006W, simulate }, { keys }))).toBeCloseTo(ARRIVING_DBM, 2);
      }
    },
  );

  it('does not mistake a gap between packets for RF off', async () => {
    const rig = meterRig(CASES.RPR3006W, { keys: { averages: 4 } });
    rig.sim.with({ kind: 'under-range', times: 3 });
    await expect(readOnce(rig)).rejects.toMatchObject({ code: 'WRONG_SIGNAL' });
  });

  it('refuses bursts on a model without them', async () => {
    const rig = meterRig({ ...CASES['RPR3006W, bursts'], model: 'RPR3006C' });
    await expect(open(rig)).rejects.toMatchObject({ code: 'PLAN_REFUSED' });
  });
});

describe('a Telnet password', () => {
  const locked = { ...CASES['PWR-6RMS-RC'], simulate: (sensor) => new SimPwrSensor({ sensor, password: 'Sesame-42' }) };
  const keys = { password_env: 'METER_PASSWORD' };
  afterEach(() => vi.unstubAllEnvs());

  it('is sent on every new connection, and kept out of the recording', async () => {
    vi.stubEnv('METER_PASSWORD', 'Sesame-42');
    const rig = meterRig(locked, { keys });
    rig.sim.with({ kind: 'unplug' });
    const { result, events, traffic } = await sweepPlugs(profileWith(['A']), rig);
    expect(result.verdict).toBe('pass');
    expect(traffic.filter(([, , , data]) => data.includes('(hidden)'))).toHaveLength(2);
    expect(JSON.stringify(events)).not.toContain('Sesame');
  });

  it('is named as the cause when it is wrong or absent', async () => {
    vi.stubEnv('METER_PASSWORD', 'wrong');
    await expect(open(meterRig(locked, { keys }))).rejects.toThrow(/refuses the password in METER_PASSWORD/);
    await expect(open(meterRig(locked))).rejects.toThrow(/give password_env/);
  });

  it.each([
    [undefined, /not set/],
    ['a\r\n:FREQ:1', /up to 20 ASCII/],
  ])('of %j is refused with the bench file', async (password, message) => {
    vi.stubEnv('METER_PASSWORD', password);
    await expect(loadEntry({ driver: 'mini-circuits-switch', address: 'COM3', ...keys })).rejects.toThrow(message);
  });
});
