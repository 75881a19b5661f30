import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { startEvent } from '../../src/events/start.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { planPoints } from '../../src/profile/plan.js';
import { buildExhibit } from '../../src/report/exhibit.js';
import { ROOT } from '../support/files.js';
import { BENCH, CASES, END, reference, swept, traceOf } from './cases.js';
import { dataOf, exhibitText } from './read-back.js';

const fullText = (evaluation) => exhibitText(evaluation, { full: true });
const blocksOf = (evaluation) => buildExhibit(dataOf(evaluation, { full: true })).document.blocks;
const plotsOf = (evaluation) =>
  blocksOf(evaluation).filter((block) => block.kind === 'chart' && /, chain \w+$/.test(block.description));

it('gives each trace of a small device, with the settings and what was measured', () => {
  const { plots, measurement } = fullText(CASES.analysed());
  expect(measurement).toContain('Spectrum analyser meter');
  expect(plots).toContain('2.4 GHz HT20 6 40.0 21.30 0.02');
  expect(plots).toContain('2.4 GHz, HT20, channel 1');
  expect(plots).toContain('Power at the port 16.21 dBm, duty 40.0 %, centre 2412.02 MHz, 26 dB width 21.30 MHz');
  expect(plots.match(/Spectrum: RBW 300 kHz, Detector RMS\. Time: RBW 8 MHz\./g)).toHaveLength(18);
  expect(plots).not.toContain('are drawn');
});

it('fills the frequency axis with the span, and marks 26 dB under the peak', () => {
  // 2392 to 2432 MHz.
  const [{ shapes }] = plotsOf(CASES.analysed());
  const xOf = (text) => shapes.find((shape) => shape.text === text)?.x;
  const yOf = (text) => shapes.find((shape) => shape.text === text).y;
  const { points } = shapes.find((shape) => shape.points?.length === 401);
  expect(xOf('2390')).toBeUndefined();
  expect(points[40 * 2][0]).toBeCloseTo(xOf('2400'), 6);
  const perDb = (yOf('-40') - yOf('-20')) / 20;
  const peak = Math.min(...points.map(([, y]) => y));
  expect((shapes.find((shape) => shape.dashed).points[0][1] - peak) / perDb).toBeCloseTo(26, 6);
});

it('shows a centre that is just under the channel’s as no offset', () => {
  const read = ({ ref }) => ({ centre_mhz: ref.freq_mhz - 0.004 });
  const { plots } = fullText(swept(reference(), { traced: () => true, read }));
  expect(plots).toMatch(/2\.4 GHz HT20 6 \S+ \S+ 0\.00 /);
});

it('has no plots in the brief form, or without an analyser', () => {
  expect([exhibitText(CASES.analysed()).plots, fullText(CASES.reference()).plots]).toEqual(['', '']);
});

it('keeps the verdict on the page that is signed', () => {
  const blocks = blocksOf(CASES.analysed());
  const signatures = blocks.findIndex((block) => block.headings?.some(({ text }) => text === 'Signature'));
  const pageStart = blocks.slice(0, signatures).findLastIndex((block) => !block.keepWithNext) + 1;
  expect(blocks.slice(pageStart, pageStart + 2)).toMatchObject([
    { text: expect.stringContaining('Conclusion') },
    { title: 'PASS' },
  ]);
});

it('draws the worst point of every transmitter of a large device, and states what it left out', () => {
  const evaluation = swept(loadProfile(`${ROOT}/profiles/tri-band-ap.yaml`), { traced: () => true });
  const blocks = blocksOf(evaluation);
  const captions = blocks.flatMap((block) => (/, chain \w+$/.test(block.description) ? block.description : []));
  expect(captions).toHaveLength(24);
  for (const { name, mode, channel } of evaluation.result().exposure[0].transmitters)
    expect(captions).toContainEqual(expect.stringContaining(`${name}, ${mode}, channel ${channel}`));
  expect(JSON.stringify(blocks)).toMatch(/Of \d{3} traces, 24 are drawn/);
});

describe('of several attempts', () => {
  const profile = reference({ simultaneous: [] }, { chains: ['A'] });
  const point = planPoints(profile)[0].ref;
  const on = { type: 'rf', at_ms: 0, radio: 'radio', state: 'on' };
  const trace = (attempt) => ({ ...traceOf(point, 'A'), meter: attempt });
  const read = (type, power_dbm) => ({ type, at_ms: 0, point, chain: 'A', power_dbm });
  const annexText = (events) =>
    fullText(evaluateAll([startEvent('sweep', profile, { bench: BENCH }), ...events, END])).plots;

  it.each([
    ['before', (attempt, dbm) => [on, trace(attempt), read('provisional', dbm), read('reading', dbm)]],
    ['after', (attempt, dbm) => [on, read('reading', dbm), trace(attempt)]],
  ])('shows the highest, with the trace %s its reading', (_, attempt) => {
    expect(annexText([...attempt('first', 15), ...attempt('second', 17), ...attempt('third', 16)])).toContain(
      '17.00 dBm; read by second',
    );
  });

  it('never gives a reading the trace of another attempt', () => {
    expect(annexText([on, trace('refused'), on, read('reading', 16)])).toBe('');
  });
});
