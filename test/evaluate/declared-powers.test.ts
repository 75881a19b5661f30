import { describe, expect, it } from 'vitest';
import { dbm, exemptionNamed, firstTransmitter, judgeOne } from './one-transmitter.js';

describe('duty', () => {
  const duties = (keys, top = {}) =>
    judgeOne(
      2437,
      { power_dbm: 0 },
      { duty_basis: 'timer', ...keys },
      { rules: ['fcc-general', 'ised-general', 'icnirp-1998-general', 'icnirp-2020-general'], ...top },
    ).exposure.map(({ transmitters: [each] }) => Number(each.eirp_mw.toPrecision(9)));

  it('is that of the worst averaging window', () => {
    expect(duties({ duty_pct: 10, duty_period_s: 1800 })).toEqual([0.1, 0.5, 0.5, 0.5]);
    expect(duties({ duty_pct: 10, duty_period_s: 1200 })).toEqual([0.133333333, 0.333333333, 0.333333333, 0.133333333]);
    expect(duties({ duty_pct: 10, duty_period_s: 1800 }, { distance_cm: 1 })).toEqual([0.1, 0.5, 0.5, 0.5]);
    expect(duties({ duty_pct: 10, duty_period_s: 86_400 })).toEqual([1, 1, 1, 1]);
    // Two bursts of 27 s fall into 6 minutes, and seven into 30.
    expect(duties({ duty_pct: 10, duty_period_s: 270 })).toEqual([0.105, 0.15, 0.15, 0.105]);
  });

  // ICNIRP 2020, Table 6. 90 s in every 30 minutes are a quarter of the worst 6.
  it.each([
    ['general', 900, 20.14],
    ['general', 2437, 40],
    ['general', 28_000, 30.49],
    ['general', 300_000, 20.04],
    ['occupational', 900, 100.7],
    ['occupational', 2437, 200],
    ['occupational', 28_000, 152.5],
  ])('meets the local level of ICNIRP 2020 too: %s, %d MHz', (tier, freqMhz, levelWM2) => {
    const keys = { duty_pct: 5, duty_basis: 'timer', duty_period_s: 1800 };
    const { exposure, notes } = judgeOne(freqMhz, { power_dbm: 50 }, keys, { rules: [`icnirp-2020-${tier}`] });
    const ratio = (0.25 * 100) / (4 * Math.PI * 0.2 ** 2) / levelWM2;
    const [judged] = exposure[0].transmitters;
    expect(judged).toMatchObject({ local: true, duty_pct: 25, verdict: ratio > 1 ? 'fail' : 'pass' });
    expect(judged.ratio / ratio).toBeCloseTo(1, 3);
    expect(notes.map(({ code }) => code)).toContain('LOCAL_LEVEL');
  });

  it('is in doubt where one burst could break the limit on a brief exposure, and only under ICNIRP 2020', () => {
    const judged = (duty_period_s, power_dbm = 48) =>
      judgeOne(
        2437,
        { power_dbm },
        { duty_pct: 5, duty_basis: 'timer', duty_period_s },
        { rules: ['icnirp-2020-general', 'fcc-general'] },
      );
    // 90 s may hold 0.05 + 0.95 · √(1/4) of the energy of 6 minutes.
    expect(judged(1800)).toMatchObject({
      doubts: [{ code: 'BRIEF_EXPOSURE', bound_db: expect.closeTo(-10 * Math.log10(0.525), 6) }],
      exposure: [{ verdict: 'incomplete' }, { verdict: 'pass' }],
    });
    expect(judged(1800, 46).verdict).toBe('pass');
    expect(judged(60)).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it("is in doubt at a band's upper edge, towards which the local level falls", () => {
    const keys = { duty_pct: 20, duty_basis: 'timer', duty_period_s: 1800, band: { from_mhz: 57_000, to_mhz: 71_000 } };
    expect(judgeOne(57_000, { power_dbm: 20 }, keys, { rules: ['icnirp-2020-general'] }).doubts).toMatchObject([
      { code: 'BAND_EDGE', bound_db: expect.closeTo(1.77 * Math.log10(71 / 57), 6) },
    ]);
  });

  it('is that of 6 minutes wherever the 20 mW decide under ICNIRP 2020', () => {
    const keys = { duty_pct: 10, duty_period_s: 1800 };
    expect(judgeOne(13.56, { power_mw: 100 }, keys, { rules: ['icnirp-2020-general'] }).verdict).toBe('needs-sar');
  });

  it('gives no credit under 0.1 % where the peak is limited too', () => {
    expect(duties({ duty_pct: 0.01 })).toEqual([0.0001, 0.001, 0.001, 0.0001]);
  });
});

describe('a power declared inside its band', () => {
  const ism = { band: { from_mhz: 902, to_mhz: 928 } };

  it('is in doubt by the slope of the limit', () => {
    expect(judgeOne(915, { power_dbm: 20 }, ism)).toMatchObject({
      verdict: 'pass',
      doubts: [{ code: 'BAND_EDGE', bound_db: expect.closeTo(0.062, 3) }],
    });
    expect(
      judgeOne(2593, { power_dbm: 20 }, { band: 'lte-41' }, { rules: ['ised-general'] }).doubts[0].bound_db,
    ).toBeCloseTo(0.11, 2);
    // 34.866 dBm meets the limit at 915 MHz, and 34.804 at 902.
    expect(judgeOne(915, { power_dbm: 34.84 }, { ...ism, eirp_limit_dbm: 34.84 })).toMatchObject({
      verdict: 'incomplete',
      points: [{ verdict: 'pass' }],
    });
  });

  it('is not where the limit is flat, or the edge is declared too', () => {
    expect(judgeOne(2593, { power_dbm: 20 }, { band: 'lte-41' }).doubts).toEqual([]);
    expect(judgeOne(2412, { power_dbm: 20 }, { band: 'wifi-2.4' }, { rules: ['ised-general'] }).doubts).toEqual([]);
    const withEdge = (edgeDbm) =>
      judgeOne(
        915,
        {},
        {
          ...ism,
          declared: [
            { freq_mhz: 915, power_dbm: 20 },
            { freq_mhz: 902.3, power_dbm: edgeDbm },
          ],
        },
      ).doubts;
    expect([withEdge(19.5).length, withEdge(10).length]).toEqual([0, 1]);
  });

  it('is in doubt towards the top where an exemption falls that way', () => {
    // The SAR-based exemption allows 2.79 mW at 2402 MHz and 2.72 mW at 2480.
    expect(judgeOne(2402, { power_mw: 2.75 }, { band: 'ble' }, { distance_cm: 0.5 }).verdict).toBe('incomplete');
  });
});

describe('a radiated power', () => {
  it.each([[{ field_dbuv_m: 95.2, at_m: 3 }], [{ eirp_dbm: -0.03 }], [{ erp_dbm: -2.18 }]])(
    '%j gets no gain, and a negative gain raises its conducted power',
    (power) => {
      const result = judgeOne(433.92, power, { gain_dbi: -5, loss_db: 1 }, { distance_cm: 0.5 });
      expect(dbm(firstTransmitter(result).eirp_mw)).toBeCloseTo(-0.03, 2);
      expect(exemptionNamed(result, 'fcc-a')).toMatchObject({ value_mw: expect.closeTo(3.955, 2), exempt: false });
      expect(result.greatest_gains).toEqual([]);
    },
  );

  it('needs a gain only where the conducted power counts', () => {
    expect(firstTransmitter(judgeOne(915, { eirp_dbm: 20 }, { gain_dbi: undefined })).eirp_mw).toBeCloseTo(100, 9);
    expect(() => judgeOne(915, { eirp_dbm: 0 }, { gain_dbi: undefined, distance_cm: 1 })).toThrow(
      expect.objectContaining({ code: 'PROFILE_INVALID', message: expect.stringContaining('gain_dbi') }),
    );
    expect(() => judgeOne(915, { field_dbuv_m: 90 })).toThrow(/at_m: is missing/);
  });

  it('has its duty taken off once', () => {
    const remote = (detector) =>
      judgeOne(
        433.92,
        { field_dbuv_m: 111, at_m: 3, detector },
        { duty_pct: 10, duty_basis: 'coding' },
        { distance_cm: 0.5 },
      ).verdict;
    expect([remote('peak'), remote('average'), remote(undefined)]).toEqual(['pass', 'needs-sar', 'incomplete']);
  });
});
