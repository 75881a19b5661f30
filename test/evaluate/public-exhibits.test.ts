import { describe, expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';

// Public exhibits, entered as a user would. Every expected figure is printed in the source, unless a comment works it out.

function worn(transmitter: object, keys: object = {}) {
  const result = judge({ distance_cm: 0.5, fcc_guidance: 'd01-v06', transmitters: [transmitter], ...keys });
  const [judged] = result.exposure[0].transmitters;
  return { ...judged, verdict: result.verdict, route: (name) => judged.exemptions.find(({ route }) => route === name) };
}

/** What filings print for KDB 447498 D01: mW / mm × √GHz, without the procedure's rounding. */
const unrounded = ({ value_mw, threshold_mw }) => (3 * value_mw) / threshold_mw;

describe('integral antennas', () => {
  // https://fcc.report/FCC-ID/2AFEJ-HWT19A/4433181
  it('2AFEJ-HWT19A: 96.72 dBµV/m at 3 m is 1.41 mW, and 0.44 against 3', () => {
    const { verdict, eirp_mw, route } = worn(declared('T', 2406, { field_dbuv_m: 96.72, at_m: 3 }));
    expect(eirp_mw).toBeCloseTo(1.41, 2);
    expect(unrounded(route('fcc-legacy-1g'))).toBeCloseTo(0.44, 2);
    expect(verdict).toBe('pass');
  });

  // https://fcc.report/FCC-ID/2AHH9-NIP3A/4120826
  it('2AHH9-NIP3A: a 433 MHz remote is excluded, though its 0.0100 mW is rounded far up', () => {
    const { verdict, eirp_mw } = worn(declared('T', 433.92, { field_dbuv_m: 73.9, at_m: 3 }));
    // Its own formula: (4.955 mV/m × 3 m)² / 30.
    expect(eirp_mw).toBeCloseTo(0.00736, 4);
    expect(verdict).toBe('pass');
  });

  // https://fcc.report/FCC-ID/X55AX5/4277748
  it('X55AX5: an EIRP of 12 dBm and 3 dB of tolerance is 31.6 mW, and 0.006 mW/cm² against 0.6', () => {
    const result = judge({ transmitters: [declared('T', 917, { eirp_dbm: 12 }, { tuneup_db: 3 })] });
    const [judged] = result.exposure[0].transmitters;
    expect(judged.eirp_mw).toBeCloseTo(31.6, 1);
    expect(judged.density_mw_cm2).toBeCloseTo(0.006, 3);
    expect(judged.limit_mw_cm2).toBeCloseTo(0.6, 1);
    expect(result.verdict).toBe('pass');
  });
});

describe('KDB 447498 D01 v06', () => {
  // https://device.report/m/b7539b92fa91e006c74a4292561bdf29652d9bc364d553a7f74c239b35d261cc
  it.each([
    [2402, 4.753, 0.926],
    [2441, 4.702, 0.923],
    [2480, 3.811, 0.757],
  ])('2A9S9-KD-17B, a hearing aid: %d MHz at %d dBm gives %d', (freq_mhz, power_dbm, printed) => {
    const { verdict, route } = worn(declared('T', freq_mhz, { power_dbm }));
    expect(unrounded(route('fcc-legacy-1g'))).toBeCloseTo(printed, 3);
    expect(verdict).toBe('pass');
  });

  it('2A9S9-KD-17B needs that guidance: 2.99 mW is over the SAR-based exemption', () => {
    expect(worn(declared('T', 2402, { power_dbm: 4.753 }), { fcc_guidance: 'd04' }).verdict).toBe('needs-sar');
  });

  // https://fcc.report/FCC-ID/2AF3K-SPC1/4349563, the page on its BLE radio
  it('2AF3K-SPC1, a card reader: closer than 5 mm counts as 5 mm, and gives 0.7811', () => {
    const { verdict, route } = worn(declared('BLE', 2480, { power_mw: 2.48 }), { distance_cm: 0.2 });
    expect(unrounded(route('fcc-legacy-1g'))).toBeCloseTo(0.7811, 4);
    expect(verdict).toBe('pass');
  });
});

// https://device.report/m/47137bc52a4d6728f424feb51ad7f2ed9691f6bac06083ee20d4df3f64e1aa02. The text that was read
// names neither the device nor a frequency; 2480 MHz is inferred from its threshold.
it('a portable radio is exempt by the SAR-based exemption, on its conducted power and not on the lower ERP that it uses', () => {
  const { verdict, route } = worn(declared('T', 2480, { power_dbm: 2.16 }, { gain_dbi: -0.68 }), {
    fcc_guidance: 'd04',
  });
  expect(route('fcc-b').threshold_mw).toBeCloseTo(2.72, 2);
  expect(route('fcc-b').value_mw).toBeCloseTo(1.64, 2);
  expect(verdict).toBe('pass');
});

// https://fcc.report/FCC-ID/PRDMU73/4348405. It names no frequency; its threshold is that of the row for 2450 MHz.
it('PRDMU73 is exempt from SAR in Canada, on its conducted power and not on the lower EIRP that it uses', () => {
  const { verdict, eirp_mw, route } = worn(declared('T', 2450, { power_mw: 0.6095 }, { gain_dbi: -1.5532 }), {
    rules: ['ised-general'],
  });
  expect(eirp_mw).toBeCloseTo(0.426, 3);
  expect(route('ised-sar').value_mw).toBeCloseTo(0.6095, 4);
  // It was filed under Issue 5, with 4 mW; Issue 6 allows no more.
  expect(route('ised-sar').threshold_mw).toBeLessThanOrEqual(4);
  expect(verdict).toBe('pass');
});

describe('cellular modules', () => {
  const gains = (band, freq_mhz, power_dbm, keys = {}) =>
    judge({ transmitters: [declared('T', freq_mhz, { power_dbm }, { band, limit_dbm: 'auto', ...keys })] }).exposure[0]
      .transmitters[0];

  // https://fcc.report/FCC-ID/RI7UC864G/944564, its first page. GSM 850 has the uplink and the cap of band 5.
  it('RI7UC864G: 0.162058 mW/cm², and a maximum gain of 8.30 dBi', () => {
    const judged = gains('lte-5', 824, 32.13, { gain_dbi: 3, duty_pct: 25, duty_basis: 'two slots in eight' });
    expect(judged.density_mw_cm2).toBeCloseTo(0.162058, 6);
    expect(judged.limit_mw_cm2).toBeCloseTo(0.549333, 6);
    expect(judged.max_gain_dbi).toBeCloseTo(8.301658, 5);
  });

  // Telit FN990 Family Hardware Design Guide, 1VV0301752 Rev. 3, table 51: a manual, not an exhibit. That page gives
  // no power, so 24 dBm is inferred from band 66, and the other bands test it. Its gains are rounded to 0.1 dB.
  it.each([
    ['lte-66', 1710, 6.0],
    ['lte-25', 1850, 9.0],
    ['lte-13', 777, 10.2],
    ['lte-14', 788, 10.2],
    ['lte-17', 704, 9.7],
    ['lte-38', 2570, 9.0],
  ])('FN990: %s from %d MHz may have %d dBi', (band, freq_mhz, printed) => {
    expect(gains(band, freq_mhz, 24).max_gain_dbi).toBeCloseTo(printed, 1);
  });
});
