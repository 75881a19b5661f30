import { expect, it } from 'vitest';
import { declared as transmitter } from '../support/judge.js';
import { CASES, declared } from './cases.js';
import { exhibitText } from './read-back.js';

const full = { full: true };
const deviceOf = (keys: object, ...transmitters: object[]) => declared({ ...keys, transmitters });

it('presents a wearable by the exemption that decides, with no power density', () => {
  const wearable = deviceOf({ distance_cm: 0.5 }, transmitter('BLE', 2480, { power_mw: 2 }));
  const { exposure, limits, all } = exhibitText(wearable);
  // 3060 mW × (0.5/20)^1.905
  expect(exposure).toContain('SAR-based exemption 2480 0.5 3.01 0.00 2.000 2.717 1.33 Exempt');
  expect(limits).toContain('1.1307(b)(3)(i)(B)');
  expect(all).not.toMatch(/1 mW exemption|MPE-based/);
  for (const text of [all, exhibitText(wearable, full).exposure]) expect(text).not.toMatch(/mW\/cm²|Ratio|0\.6366/);
});

it('sums the shares of exempt transmitters that send together', () => {
  // 0.631 mW each, over 2.717 and 2.785 mW.
  expect(exhibitText(CASES.exempt()).exposure).toMatch(/BLE \+ Thread 0\.45\d\d Exempt/);
});

it('leads from a field strength to the EIRP, and back to the conducted power', () => {
  const { method, power } = exhibitText(CASES.radiated());
  expect(method).toContain('104.77');
  // 95.2 + 9.54 − 104.77, and 3 dB more for the gain.
  expect(power).toContain('433.92 95.20 3.00 -0.03 2.97');
});

it('gives the rounded figure of D01 v06', () => {
  const keys = { distance_cm: 0.5, fcc_guidance: 'd01-v06', body: 'limb' };
  const { limits, exposure, remarks } = exhibitText(deviceOf(keys, transmitter('BLE', 2480, { power_mw: 10 })));
  expect(limits).toContain('P/d × √F ≤ 7.5');
  // 10 / 5 × √2.48
  expect(exposure).toMatch(/10-g .* 3\.1 ≤ 7\.5 Exempt/);
  expect(remarks).toContain('D01 v06');
});

it('prints Canada’s table in the long form, beside the threshold that comes from it', () => {
  const { limits, exposure } = exhibitText(
    deviceOf({ distance_cm: 0.5, rules: ['ised-general'] }, transmitter('BLE', 2480, { power_mw: 2 })),
    full,
  );
  expect(limits).toContain('2450 3 7 16 32 56 89 128 170 209 245');
  expect(exposure).toContain('2.000 2.971');
});

it('gives a cellular module’s maximum gains, and what limits each', () => {
  const { exposure, power } = exhibitText(CASES.module());
  // Wi-Fi takes half the limit, which costs the others 3.01 dB.
  expect(exposure).toContain('B4 12.01 5.00 9.00 5.00 Power limit');
  expect(exposure).toContain('B5 9.41 15.60 6.40 6.40 Sum with Wi-Fi');
  expect(exposure).toContain('B13 9.15 21.92 – 9.15 Exposure alone');
  expect(power).toContain('1710 25.00 28.00 30.00');
});

it('never shows a failing power as equal to its limit', () => {
  const { power } = exhibitText(
    deviceOf({}, transmitter('T', 1710, { power_dbm: 25.003 }, { gain_dbi: 5, eirp_limit_dbm: 30 })),
  );
  expect(power).toContain('25.003 30.003 30.00 -0.003 Fail');
});

it('adds a measured ratio to the sum, and states each antenna’s own distance', () => {
  const { cover, exposure } = exhibitText(CASES.measured());
  expect(exposure).toContain('NFC H-field report 7 1 0.2500 Pass');
  // 1 W over 4π × 30² cm².
  expect(exposure).toContain('Wi-Fi + NFC 0.08842 + 0.2500 0.3384');
  expect(cover).toContain('30 cm for Wi-Fi and 1 cm for NFC');
});

it('shows the duty and the limit of ICNIRP 2020’s local level where that decides', () => {
  const under = (keys) =>
    exhibitText(deviceOf({ rules: ['icnirp-2020-general'] }, transmitter('T', 2440, { power_dbm: 30 }, keys)));
  // 90 s in 30 minutes is 5 % of 10 W/m², but 25 % of the 40 W/m² that hold for 6 minutes.
  const { limits, exposure } = under({ duty_pct: 5, duty_period_s: 1800, duty_basis: '90 s in 30 min' });
  expect(limits).toContain('2000 to 6000 40 6');
  expect(exposure).toContain('30.00 25 0.00 250.00 0.4974 40.00');
  expect(under({}).all).not.toContain('local exposure');
});

it('states a module’s identifiers', () => {
  const module = { name: 'LM-40', fcc_id: 'XYZ-LM40', source: 'report 40-1' };
  expect(exhibitText(deviceOf({}, transmitter('LTE', 1710, { power_dbm: 23 }, { module }))).device).toMatch(
    /LM-40.*XYZ-LM40.*report 40-1/,
  );
});

it('states no separation for an implant', () => {
  const { all } = exhibitText(
    deviceOf({ distance_cm: 0.1, body: 'implant' }, transmitter('T', 403, { power_mw: 0.1 })),
  );
  expect(all).toContain('PASS');
  expect(all).not.toContain('must state');
});
