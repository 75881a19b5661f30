import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';

// The inputs of public filings and manuals, each with its source, and the figures that they give at full precision.
const filings = JSON.parse(readFileSync(new URL('../fixtures/filings.json', import.meta.url), 'utf8'));

it.each(filings)('$id', ({ rules, distance_cm, transmitters, exact }) => {
  const [exposure] = judge({
    rules: [rules],
    distance_cm,
    transmitters: transmitters.map(({ name, freq_mhz, power_mw, power_dbm, ...keys }) =>
      declared(name, freq_mhz, { power_mw, power_dbm }, keys),
    ),
  }).exposure;
  for (const [index, transmitter] of exposure.transmitters.entries()) {
    expect(transmitter.density_mw_cm2 / exact.density_mw_cm2[index]).toBeCloseTo(1, 10);
    expect(transmitter.limit_mw_cm2).toBeCloseTo(exact.limit_mw_cm2[index], 10);
  }
  expect(exposure.worst_ratio / exact.ratio_sum).toBeCloseTo(1, 10);
  expect(exposure.min_distance_cm).toBeCloseTo(exact.min_distance_cm, 8);
});

it('gives the density and maximum gain of FCC ID XXMJN5189M16', () => {
  const [transmitter] = judge({ transmitters: [declared('T', 2405, { power_dbm: 20.37 }, { gain_dbi: 2 })] })
    .exposure[0].transmitters;
  expect(transmitter.density_mw_cm2).toBeCloseTo(0.034334, 6);
  expect(transmitter.max_gain_dbi).toBeCloseTo(16.64, 2);
});

it('gives a published HF example with ground reflection', () => {
  const transmitters = [declared('HF', 29, { power_mw: 100_000 }, { gain_dbi: 2.2, duty_pct: 10 })];
  const [transmitter] = judge({ distance_cm: 182.88, reflection: 2.56, transmitters }).exposure[0].transmitters;
  expect(transmitter.density_mw_cm2).toBeCloseTo(0.10108755, 8);
  expect(transmitter.min_distance_cm).toBeCloseTo(125.683074, 5);
});
