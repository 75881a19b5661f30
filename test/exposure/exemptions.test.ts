import { expect, it } from 'vitest';
import { findExemption } from '../../src/exposure/exemptions.js';
import { directionalGainDbi } from '../../src/exposure/gain.js';

it.each([
  // FCC 19-126 Table 1, which rounds to whole mW
  ['fcc-b', 300, 0.5, 39, 0],
  ['fcc-b', 450, 1, 44, 0],
  ['fcc-b', 835, 2, 66, 0],
  // FCC ID 2BB3B-HP2403
  ['fcc-b', 2480, 0.5, 2.72, 2],
  // 47 CFR 1.1307(b)(3)(i)
  ['fcc-a', 13.56, 0.1, 1, 6],
  ['fcc-b', 915, 20, 1866.6, 6],
  ['fcc-b', 6000, 40, 3060, 6],
  ['fcc-c', 1.34, 5000, 4.8e9, 0],
  ['fcc-c', 30, 200, 15_320, 6],
  ['fcc-c', 300, 100, 3830, 6],
  ['fcc-c', 1500, 20, 768, 6],
  // KDB 447498 D01 v06 4.3.1
  ['fcc-legacy-1g', 2480, 0.5, 9.525, 3],
  ['fcc-legacy-1g', 2480, 0.2, 9.525, 3],
  ['fcc-legacy-1g', 2450, 10, 595.8315, 3],
  // RSS-102
  ['ised', 19.9, 25, 1000, 6],
  ['ised', 20, 25, 1003.995, 2],
  ['ised', 48, 25, 600, 6],
  ['ised', 300, 25, 645.8564, 3],
  ['ised', 2412, 20, 2684, 0],
  ['ised', 6000, 25, 5000, 6],
  // EN 62479
  ['eu-20mw', 2440, 0.5, 20, 6],
])('%s at %d MHz and %d cm has a threshold of %d mW', (route, freqMhz, distanceCm, thresholdMw, digits) => {
  expect(findExemption(route).thresholdMw(freqMhz, distanceCm)).toBeCloseTo(thresholdMw, digits);
});

it.each([
  ['fcc-b', 6001, 10],
  ['fcc-b', 299, 10],
  ['fcc-b', 2440, 40.1],
  ['fcc-b', 2440, 0.49],
  ['fcc-c', 146, 20],
  ['fcc-c', 2412, 1.97],
  ['fcc-legacy-1g', 99, 20],
  ['ised', 2440, 19.9],
])('%s does not cover %d MHz at %d cm', (route, freqMhz, distanceCm) => {
  expect(findExemption(route).thresholdMw(freqMhz, distanceCm)).toBeUndefined();
});

it.each([
  // Sporton report FR442525 and FCC ID PY316200344
  [[2.66, 2.76], 'uncorrelated', 20, 2.71],
  [[1.41, 1.41, 1.41, 0.86], 'correlated', 20, 7.3],
  // KDB 662911: G + 10 log N; cyclic delay adds nothing up to four antennas, or from 40 MHz
  [[3, 3], 'correlated', 20, 6.01],
  [[2, 3, 3, 3], 'cdd', 20, 3],
  [[3, 3, 3, 3, 3, 3, 3, 3], 'cdd', 40, 3],
  [[3, 3, 3, 3, 3, 3, 3, 3], 'cdd', 20, 6],
] as const)('%j dBi, %s at %d MHz width, give %d dBi', (gains, model, widthMhz, dbi) => {
  expect(directionalGainDbi(gains, model, widthMhz)).toBeCloseTo(dbi, 2);
});
