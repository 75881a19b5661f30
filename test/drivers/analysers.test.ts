import { describe, expect, it } from 'vitest';
import { UNDER_RANGE } from '../../drivers/scpi/replies.js';
import { SimKeysightAnalyser } from '../../mocks/analysers/keysight-sa.js';
import { SimRsAnalyser } from '../../mocks/analysers/rs-sa.js';
import { sweepTrace } from '../../mocks/analysers/sweep-physics.js';
import { analyserRig, MAKERS, OFDM } from './analysers-rig.js';
import { profileWith, sweepPlugs } from './links-rig.js';
import { CASES, lacking, meterRig, rewriting } from './meters-rig.js';

const expectCode = (work, code) => expect(work).rejects.toMatchObject({ code });
const expectDbm = (found, dbm) => expect(Math.abs(found.dbm - dbm)).toBeLessThan(0.1);

describe.each(Object.keys(MAKERS))('%s', (driver) => {
  it.each([
    ['Bluetooth by its spacing of 2 MHz', { widthMhz: 1 }, { bandwidthMhz: 2 }],
    ['a crystal that is 40 ppm off', { freqMhz: 5500.22, widthMhz: 1 }, {}],
    ['320 MHz', { widthMhz: 320 }, {}],
    ['125 kHz', { freqMhz: 915, widthMhz: 0.125 }, { freqMhz: 915 }],
    ['a carrier at 13.56 MHz', { freqMhz: 13.56, widthMhz: undefined }, { freqMhz: 13.56 }],
    ['its maximum input', { dbm: 29.9 }, { levelDbm: 29.9 }],
    ['8 dB more than expected', { dbm: 8 }, { levelDbm: 0 }],
    ['25 dB more than expected', { dbm: 25 }, { levelDbm: 0 }],
  ])('measures %s', async (_, signal, expected) => {
    expectDbm(await analyserRig(driver, signal).analyse(expected), signal.dbm ?? OFDM.dbm);
  });

  it('gives no reading above its maximum input', () =>
    expectCode(analyserRig(driver, { dbm: 38 }).analyse({ levelDbm: 25 }), 'METER_OVERLOAD'));

  it('returns short traces with the settings as read back', async () => {
    const { spectrum, envelope } = await analyserRig(driver, { duty: 0.25, periodMs: 4 }).analyse();
    expect(spectrum.settings).toMatchObject({
      Centre: '5500 MHz',
      Span: '40 MHz',
      RBW: '200 kHz',
      Attenuation: '20 dB',
    });
    expect([spectrum.from, spectrum.to]).toEqual([expect.closeTo(5480, 0), expect.closeTo(5520, 0)]);
    expect(envelope.to).toBeCloseTo(40, 0);
    for (const { levels_dbm } of [spectrum, envelope]) expect(levels_dbm.length).toBeLessThanOrEqual(401);
  });

  it('waits for an FFT sweep that it could not turn off, and records its type', async () => {
    const rig = analyserRig(driver, { duty: 0.1, periodMs: 10 }, { options: { fftSlowdown: 20 } });
    expect((await rig.analyse()).spectrum.settings['Sweep type']).toBe('FFT');
  });

  it('gives no reading of an uncalibrated sweep, and reads the next one', () => {
    const rig = analyserRig(driver, {});
    let isHasty = true;
    rewriting(rig.sim, (data) => (isHasty ? data.replace(/(SPAN [1-9].*SWE:TIME) [\d.]+/, '$1 0.001') : data));
    return rig.use(async (meter) => {
      await rig.tune(meter);
      await expect(meter.analyse(1)).rejects.toThrow(/uncalibrated/);
      isHasty = false;
      expectDbm(await meter.analyse(1), OFDM.dbm);
    });
  });

  it('gives no reading while it is not aligned', () => {
    const rig = analyserRig(driver, {});
    rig.sim.unaligned = true;
    return expect(rig.analyse()).rejects.toThrow(/not aligned/);
  });

  it.each(driver === 'rs-sa' ? ['usbtmc-file'] : [undefined, 'vxi11'])(
    'waits out a self-alignment at any time, over %s',
    (over) => {
      const rig = analyserRig(driver, {}, { over, keys: { timeout_ms: over === 'usbtmc-file' ? 5000 : 1000 } });
      const waiting = [/IDN/, /CORR:/, /STAT:QUES/, /INIT:IMM/, /TRAC:DATA/];
      rewriting(rig.sim, (data) => {
        if (waiting[0]?.test(data) && waiting.shift()) rig.sim.align(9000);
        return data;
      });
      return rig.analyse().then((found) => {
        expectDbm(found, OFDM.dbm);
        expect(waiting).toEqual([]);
      });
    },
  );

  it('works without the commands that only some firmware has', async () => {
    const rig = analyserRig(driver, {});
    lacking(rig.sim, ':FREQ:OFFS', ':CORR:IMP', ':INP:IMP', ':SWE:TYPE', ':CORR:TRAN:ACT?', ':STAT:QUES:COND?');
    expectDbm(await rig.analyse(), OFDM.dbm);
  });

  it('finds its highest frequency', () =>
    analyserRig(driver, undefined, { options: { maxFreqMhz: 3600 } }).use(async (meter) => {
      expect(meter.sensor(1).range.toMhz).toBe(3600);
      expect(await meter.read(1)).toBe(UNDER_RANGE);
    }));
});

// The sweeps and their analysis are the same code for both makers.
describe('either maker', () => {
  const driver = 'rs-sa';

  it.each([
    ['the next Wi-Fi channel', { freqMhz: 5505 }, 20, /at 5505\.0 MHz/],
    ['a channel outside the span', { freqMhz: 5180 }, 20, /at about 51[78]\d MHz/],
    ['a channel that the span cuts in two', { freqMhz: 5520 }, 20, /at about 55(19|2[01]) MHz/],
    ['another band, in packets', { freqMhz: 2437, duty: 0.4 }, 20, /at about 24[34]\d MHz/],
    ['40 MHz for 20', { widthMhz: 40 }, 20, /3\d\.\d MHz wide/],
    ['160 MHz for 20, which fills the span', { widthMhz: 160 }, 20, /about 14\d MHz wide/],
    ['20 MHz for 40', { widthMhz: 20 }, 40, /1[78]\.\d MHz wide/],
    ['80 MHz for 160', { widthMhz: 80 }, 160, /7\d\.\d MHz wide/],
    ['the next Bluetooth channel', { freqMhz: 5502, widthMhz: 1 }, undefined, /at 5502\.0 MHz/],
    ['a carrier 1 MHz off', { freqMhz: 5501, widthMhz: undefined }, undefined, /a carrier at 5501\.0/],
  ])('names %s', (_, signal, bandwidthMhz, message) =>
    expect(analyserRig(driver, signal).analyse({ bandwidthMhz })).rejects.toMatchObject({
      code: 'WRONG_SIGNAL',
      message: expect.stringMatching(message),
    }),
  );

  it('resolves packets that are shorter than a point of the first sweep', async () => {
    const { dutyPct } = await analyserRig(driver, { duty: 0.5, periodMs: 0.1 }).analyse();
    expect(Math.abs(dutyPct - 50)).toBeLessThan(1);
  });

  it.each([0.02, 0.3, 0.7])('gives no reading of one packet in 2 s, at a duty of %d', async (duty) => {
    for (let seed = 1; seed <= 6; seed++) {
      const rig = analyserRig(driver, { duty, periodMs: 2000 }, { options: { seed } });
      // A packet that outlasts all sweeps is read right.
      const outcome = await rig.analyse().catch((error) => error);
      if (outcome.code) expect(outcome.code).toMatch(/SIGNAL|NO_VALUE/);
      else expectDbm({ dbm: outcome.dbm - 10 * Math.log10(outcome.dutyPct / 100) }, OFDM.dbm);
    }
  });

  it('gives no reading of a signal that ends late in the sweep', () => {
    const rig = analyserRig(driver, {});
    const isSpectrum = () => rig.sim.settings.spanHz > 0;
    rewriting(rig.sim, (data) => {
      if (/TRAC:DATA/.test(data) && isSpectrum()) rig.signal = undefined;
      return data;
    });
    return expectCode(rig.analyse(), 'SIGNAL_UNSTEADY');
  });

  function saggingBy(sagDb: number) {
    const rig = analyserRig(driver, {});
    rewriting(rig.sim, (data) => {
      if (/BAND:RES /.test(data)) rig.signal.dbm = OFDM.dbm - (/BAND:RES 1000000;/.test(data) ? sagDb : 0);
      return data;
    });
    return rig.analyse();
  }

  it('gives no reading of a signal that sags for the sweep of its power alone', () =>
    expectCode(saggingBy(1.5), 'SIGNAL_UNSTEADY'));

  it('keeps the higher level when the signal sags a little between two sweeps', async () => {
    expect((await saggingBy(0.8)).dbm).toBeGreaterThan(OFDM.dbm - 0.2);
  });

  it.each([
    ['loose-cable', 4],
    ['weak-signal', 10],
  ])('simulates the fault %s, as a sensor does', async (kind, lostDb) => {
    const rig = analyserRig(driver, {});
    rig.sim.with({ kind, times: Number.POSITIVE_INFINITY });
    // The first is of a signal that drops between two of its sweeps.
    await rig.analyse().catch(() => {});
    expect((await rig.analyse()).dbm).toBeCloseTo(OFDM.dbm - lostDb, 1);
  });

  it('gives the 26 dB width, and none where the noise floor is too close', async () => {
    // 18 MHz are filled, and the filter's skirt adds 0.24 MHz on either side.
    const { width26dbMhz } = await analyserRig(driver, {}).analyse();
    expect(width26dbMhz).toBeGreaterThan(18.2);
    expect(width26dbMhz).toBeLessThan(18.5);
    expect((await analyserRig(driver, { duty: 0.1, periodMs: 50 }).analyse()).width26dbMhz).toBeLessThan(18.5);
    expect((await analyserRig(driver, { dbm: -42 }).analyse({ levelDbm: -42 })).width26dbMhz).toBeUndefined();
  });

  it.each([
    ['on the channel', {}],
    ['in packets', { duty: 0.1, periodMs: 30 }],
    ['wider than the span', { widthMhz: 160 }],
    ['on another band', { freqMhz: 2402, widthMhz: 1, duty: 0.6, periodMs: 0.625 }],
  ])('detects a radio that is still sending %s, and does not mistake noise for one', (_, signal) => {
    const rig = analyserRig(driver, signal);
    return rig.use(async (meter) => {
      await rig.tune(meter, { bandwidthMhz: 20 });
      expect(await meter.read(1)).toBeGreaterThan(-17);
      rig.signal = undefined;
      expect(await meter.read(1)).toBe(UNDER_RANGE);
      await rig.tune(meter, { bandwidthMhz: 160, levelDbm: 28 });
      expect(await meter.read(1)).toBe(UNDER_RANGE);
    });
  });

  it('does not mistake a step in its noise floor for a radio, and detects one above the step', () => {
    const extraNoiseDb = (freqMhz) => (freqMhz >= 6000 && freqMhz < 7000 ? 12 : 0);
    const rig = analyserRig(driver, undefined, { options: { extraNoiseDb } });
    return rig.use(async (meter) => {
      await rig.tune(meter, { freqMhz: 5985, bandwidthMhz: 80 });
      for (const lengthMs of [50, 800]) expect((await meter.measure(1, lengthMs)).dbm).toBe(UNDER_RANGE);
      rig.signal = { ...OFDM, freqMhz: 6905, widthMhz: 160 };
      expect(await meter.read(1)).toBeGreaterThan(OFDM.dbm - 3);
    });
  });

  it('detects a radio before it has been tuned', () =>
    analyserRig(driver, { freqMhz: 915, widthMhz: undefined }).use(async (meter) => {
      expect(await meter.read(1)).toBeCloseTo(OFDM.dbm, 0);
    }));

  it('works with only 1001 points', async () => {
    const found = await analyserRig(driver, { duty: 0.2 }, { options: { maxPoints: 1001 } }).analyse();
    expectDbm(found, OFDM.dbm - 6.99);
    expect(found.dutyPct).toBeCloseTo(20, 0);
  });
});

it('centres the preselector of an X-Series once for each frequency above 3.6 GHz, and subtracts no noise', () => {
  const rig = analyserRig('keysight-sa', {});
  rig.sim.transcript = [];
  return rig.use(async (meter) => {
    for (const freqMhz of [2412, 5180, 5180, 5825]) {
      rig.signal.freqMhz = freqMhz;
      await rig.tune(meter, { freqMhz });
      expectDbm(await meter.analyse(1), OFDM.dbm);
    }
    expect([rig.sim.transcript.filter((line) => /PCEN/.test(line)).length, rig.sim.noiseFloorExtension]).toEqual([
      2,
      false,
    ]);
  });
});

it.each([
  ['keysight-sa', 'N9000B'],
  ['keysight-sa', 'N9010A'],
  ['rs-sa', 'FPL1007'],
])('%s keeps the reference level within what the %s allows', async (driver, model) => {
  const rig = analyserRig(driver, { dbm: 19 }, { options: { model } });
  expectDbm(await rig.analyse({ levelDbm: 19 }), 19);
});

it('reads an X-Series whose self-alignment the radio has postponed', async () => {
  const rig = analyserRig('keysight-sa', {});
  rig.sim.skippedAlignment = true;
  expectDbm(await rig.analyse(), OFDM.dbm);
});

it('turns off the transducer of an FSV, which cannot list them', async () => {
  const rig = analyserRig('rs-sa', {}, { options: { model: 'FSV-30' } });
  rig.sim.with({ kind: 'leftovers' });
  expectDbm(await rig.analyse(), OFDM.dbm);
});

it.each([
  ['keysight-sa', SimRsAnalyser],
  ['rs-sa', SimKeysightAnalyser],
])('%s refuses an analyser of the other maker', (driver, Sim) => {
  const rig = analyserRig(driver);
  rig.sim = new Sim({ port: () => [] });
  return expectCode(
    rig.use(() => {}),
    'WRONG_INSTRUMENT',
  );
});

it('corrects a sweep by the duty that it measured, and records no whole trace', async () => {
  const profile = profileWith(['A'], { name: 'HT20', freq_mhz: [2412] });
  const { result, readings, events } = await sweepPlugs(
    profile,
    meterRig(CASES.N9020B, { duty: 0.3, keys: { averages: 16 } }),
  );
  expect(result.verdict).toBe('pass');
  expect(readings[0].duty_correction_db).toBeCloseTo(5.23, 1);
  expect(events.filter(({ type }) => type === 'trace')).toHaveLength(1);
  expect(JSON.stringify(events).length).toBeLessThan(40_000);
});

// The figures of any textbook on analysers, so that the simulator does not share an error with the driver.
it.each([
  ['power', 0],
  ['log', -2.51],
])('simulates noise of -150 dBm/Hz at the mixer for the %s average', (detector, errorDb) => {
  const settings = { centreMhz: 1000, spanMhz: 10, rbwMhz: 1, points: 11, timeMs: 1e5, attenuationDb: 10, detector };
  const [dbm] = sweepTrace(
    settings,
    () => [],
    0,
    () => 0.25,
  );
  expect(dbm).toBeCloseTo(-150 + 10 + 60 + 0.27 + errorDb, 1);
});
