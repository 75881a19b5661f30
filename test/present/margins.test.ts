import { expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { calculationSteps } from '../../src/present/calculation.js';
import { worstMarginByTransmitter, worstMarginFinder } from '../../src/present/margins.js';
import { describePointOutcome, pointCells } from '../../src/present/point-rows.js';
import { describeVerdictBasis } from '../../src/present/verdict.js';
import { END, sweepEvents, transmitterAt, weakEvents } from '../live/web-support.js';
import { profileOf } from '../support/files.js';

const resultOf = (keys: object, dbm: number) => evaluateAll([...sweepEvents(profileOf(keys), dbm), END]).result();
const worstOf = ({ points, exposure }) => worstMarginByTransmitter(points, exposure);
const stepsOf = (result) =>
  calculationSteps(
    result.exposure[0].transmitters.map((each) => ({ ...each, rules: 'fcc-general' })),
    result,
  );

it("names the channel whose margin it gives, where an exemption's threshold falls with frequency", () => {
  const modes = [{ name: 'CW', freq_mhz: [2402, 2480], set_dbm: 2 }];
  const result = resultOf({ distance_cm: 0.5, transmitters: [transmitterAt([], { modes })] }, 2);
  // 47 CFR 1.1307(b)(3)(i)(B) allows 2.72 mW at 2480 MHz and 5 mm, which is 4.34 dBm.
  expect(worstOf(result)).toMatchObject([{ freqMhz: 2480, marginDb: expect.closeTo(2.34, 2) }]);
  expect(describeVerdictBasis(result)).not.toContain('ratio');
  expect(stepsOf(result).map(({ working }) => working)).not.toContain('S / L');
});

it('gives a row and the worst point the same outcome', () => {
  const result = evaluateAll(weakEvents(9)).result();
  const rows = result.points.map(worstMarginFinder(result.exposure));
  expect([...rows, ...worstOf(result)].map(({ outcome }) => outcome.text)).toEqual(Array(3).fill('In doubt'));
});

it('does not list a point that is over its conducted limit by its margin on exposure', () => {
  const result = resultOf({ transmitters: [transmitterAt([2412], { limit_dbm: 8 })] }, 10);
  expect(worstOf(result)).toMatchObject([{ limitName: 'conducted limit', marginDb: -2, outcome: { tone: 'fail' } }]);
});

it('names the market whose limit binds', () => {
  const modes = [{ name: 'HT20', channels: [6], freq_mhz: undefined, set_dbm: 10 }];
  const transmitter = { name: 'Radio', band: 'wifi-2.4', device_class: 'dts', gain_dbi: 5, modes };
  const [start] = sweepEvents(profileOf({ transmitters: [transmitterAt([2437])] }));
  const profile = profileOf({ markets: ['us', 'eu'], transmitters: [transmitter] });
  const point = { transmitter: 'Radio', mode: 'HT20', channel: 6, freq_mhz: 2437 };
  const reading = { type: 'reading', at_ms: 0, point, chain: 'A', power_dbm: 16 };
  const [judged] = evaluateAll([{ ...start, profile }, reading, END]).result().points;
  // The EU allows 20 dBm EIRP.
  expect(pointCells(judged, []).slice(-2)).toEqual(['EU 15.00', '-1.00']);
  expect(describePointOutcome(judged, worstMarginFinder()(judged))).toBe('FAIL');
});

it('works a calculation through as OET Bulletin 65 does', () => {
  const steps = stepsOf(resultOf({ transmitters: [transmitterAt([2412], { gain_dbi: 10 })] }, 20));
  const shown = Object.fromEntries(steps.map(({ quantity, values }) => [quantity, values[0]]));
  // 1 W EIRP over a sphere of 20 cm radius.
  expect(shown).toMatchObject({ EIRP: '1000.0', 'Power density': '0.1989', 'Minimum separation distance': '8.93' });
});
