import { expect, it } from 'vitest';
import { FCC } from '../../src/exposure/authorities/fcc.js';
import { BANDS, bandContains } from '../../src/exposure/bands.js';
import { cellularCap } from '../../src/exposure/cellular.js';
import { requiredEvaluation } from '../../src/exposure/density.js';
import { findExemption } from '../../src/exposure/exemptions.js';
import { chainByChainGainDbi } from '../../src/exposure/gain.js';
import { isUniiClass } from '../../src/exposure/market-limits.js';
import { declared, judge } from '../support/judge.js';

const judged = (freqMhz, power_mw, keys, own = {}) =>
  judge({ transmitters: [declared('T', freqMhz, { power_mw }, own)], ...keys });

it.each([
  // KDB 447498 D01 v06 4.3.1: (P/d)·√F ≤ 3.0 up to 50 mm, and 10 mW more for each further mm
  [2250, 2, 40, 'pass'],
  [2250, 2, 41, 'needs-sar'],
  [2250, 5, 101, 'pass'],
  [2250, 5, 102, 'needs-sar'],
  [2250, 10, 600, 'pass'],
  [2250, 10, 601, 'needs-sar'],
  [100, 0.5, 47, 'pass'],
  [6000, 0.5, 6, 'pass'],
  // 4.3.1 c): under 100 MHz, ½ · 474.3 mW · (1 + log(100/f)) up to 50 mm, and (474.3 + (d - 50) · 100/150) · (1 + log(100/f)) beyond
  [13.56, 0.5, 442.9, 'pass'],
  [13.56, 5, 443.1, 'needs-sar'],
  [10, 11, 1028, 'pass'],
  [10, 11, 1029, 'needs-sar'],
  // It is an exclusion from SAR, and not from the near field beyond 20 cm.
  [100, 20, 2, 'needs-sar'],
])('the legacy exclusion at %d MHz and %d cm gives %d mW: %s', (freqMhz, distance_cm, mw, verdict) => {
  expect(judged(freqMhz, mw, { distance_cm, fcc_guidance: 'd01-v06' }).verdict).toBe(verdict);
});

it.each([
  ['fcc-c', 100_001, 100, {}, undefined],
  ['ised-sar', 2450, 20, {}, undefined],
  ['eu-20mw', 9.9, 1, {}, undefined],
  ['eu-20mw', 10, 1, {}, 20],
  ['eu-20mw', 300_001, 1, {}, undefined],
  ['eu-20mw', 10_000, 1, { body: 'limb' }, 40],
  ['eu-20mw', 10_001, 1, { body: 'limb' }, 20],
])('%s at %d MHz and %d cm, with %j, has the threshold %s', (route, freqMhz, cm, use, mw) => {
  expect(findExemption(route).thresholdMw(freqMhz, cm, { rules: 'icnirp-1998-general', ...use })).toBe(mw);
});

it.each([0, 0.2])('a separation of %d cm is judged at 5 mm, where 2.72 mW are exempt at 2480 MHz', (distance_cm) => {
  expect([2.7, 2.8].map((mw) => judged(2480, mw, { distance_cm }).verdict)).toEqual(['pass', 'needs-sar']);
  expect(judged(2480, 1, { distance_cm }).notes.map(({ code }) => code)).toEqual(['JUDGED_AT_5_MM']);
});

it('the MPE-based exemption takes the real separation under 5 mm: 19.2·R² W is 0.077 mW at 2 mm', () => {
  const { exposure } = judged(60_000, 0.01, { distance_cm: 0.2 });
  expect(exposure[0].transmitters[0].exemptions).toContainEqual(
    expect.objectContaining({ route: 'fcc-c', threshold_mw: expect.closeTo(0.0768, 6) }),
  );
});

it('the MPE-based exemption takes the ERP: 19.2·R² W, which is 192 mW at 10 cm', () => {
  const verdictAt = (erpMw) => judged(10_000, erpMw, { distance_cm: 10 }, { gain_dbi: 2.15 }).verdict;
  expect([verdictAt(191), verdictAt(193)]).toEqual(['pass', 'needs-sar']);
});

it('an implant in Canada has 1 mW, whatever distance is given, and SAR is due', () => {
  const verdictAt = (mw) => judged(403, mw, { rules: ['ised-general'], body: 'implant', distance_cm: 20 }).verdict;
  expect([verdictAt(1), verdictAt(1.1), requiredEvaluation(6000, 20, 'implant')]).toEqual(['pass', 'needs-sar', 'SAR']);
});

it('a transmitter is exempt by the best of its exemptions, at each point, and is shown at its worst point', () => {
  const powers = [0.5, 0.9, 0.7].map((power_mw) => ({ freq_mhz: 2450, power_mw }));
  const [shown] = judge({ distance_cm: 2, transmitters: [{ name: 'T', gain_dbi: 20, declared: powers }] }).exposure[0]
    .transmitters;
  expect(shown).toMatchObject({ verdict: 'pass', power_mw: expect.closeTo(0.9, 9) });
  expect(shown.exemptions[0]).toMatchObject({ route: 'fcc-a', value_mw: expect.closeTo(0.9, 9) });
});

it('the 1 mW exemption joins no sum', () => {
  const transmitters = [
    declared('A', 6500, { power_mw: 0.1 }, { distance_cm: 0.5 }),
    declared('B', 2450, { power_mw: 10 }),
  ];
  expect(judge({ transmitters }).verdict).toBe('needs-sar');
});

it('a measured ratio joins a sum as it is, beside a mobile source at its ratio to its own limit', () => {
  // RSS-102: 3 mW at 2450 MHz and 5 mm; 1.291 W/m² at 146 MHz.
  const verdictWith = (ratio) =>
    judge({
      rules: ['ised-general'],
      transmitters: [
        declared('Near', 2450, { power_mw: 1.5 }, { distance_cm: 0.5 }),
        declared('Far', 146, { power_mw: 0.25 * 0.1291 * 4 * Math.PI * 100 ** 2 }, { distance_cm: 100 }),
        { name: 'NFC', evaluated: [{ rules: 'ised-general', ratio, basis: 'SAR report' }] },
      ],
    }).verdict;
  expect([verdictWith(0.24), verdictWith(0.26)]).toEqual(['pass', 'needs-sar']);
});

it('knows the U-NII classes, which take the general tier', () => {
  expect(['client', 'vlp', 'dts', undefined].map(isUniiClass)).toEqual([true, true, false, false]);
});

it("knows a cap only within the rule's part of a band", () => {
  expect([3550, 3551, 3980, 3981].map((mhz) => cellularCap(FCC.cellularCaps, 'nr-77', mhz, false)?.limitDbm)).toEqual([
    30,
    undefined,
    30,
    undefined,
  ]);
});

it('holds 802.15.4 to its three frequency ranges', () => {
  const held = [867, 868.3, 880, 902, 928, 1000, 2400, 2483.5, 2484].filter((mhz) =>
    bandContains(BANDS['802.15.4'], mhz),
  );
  expect(held).toEqual([868.3, 902, 928, 2400, 2483.5]);
});

it('gives the chains that were read their own gain, while another is not', () => {
  expect(chainByChainGainDbi([10, 0], [20, undefined], 'correlated')).toBeCloseTo(10, 9);
});
