import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import type { Evaluation } from '../../src/evaluate/evaluation.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { chainTargetDbm } from '../../src/profile/plan.js';
import type { ExhibitOptions } from '../../src/report/options.js';
import { AWKWARD_TEXT, CASES, REFERENCE_FIGURES, sweepEvents, swept } from '../report/cases.js';
import { squeezed, written } from '../report/read-back.js';
import { profileOf, ROOT, scratch } from '../support/files.js';

const CHINESE_FONT = '/usr/share/fonts/truetype/wqy/wqy-microhei.ttc';
const office = scratch();

function run(program: string, ...args: string[]) {
  return execFileSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 26, stdio: 'pipe' });
}

function converted(path: string, extension: string, filter = '') {
  const at = scratch();
  const home = `-env:UserInstallation=${pathToFileURL(office())}`;
  run('soffice', home, '--headless', '--convert-to', extension + filter, '--outdir', at(), path);
  return at(basename(path).replace(/\w+$/, extension));
}

/** The exhibit on paper: as it is, or through LibreOffice. */
async function printed(evaluation: Evaluation, extension: string, options?: ExhibitOptions) {
  const { path, warnings } = await written(evaluation, extension, options);
  const pdf = extension === 'pdf' ? path : converted(path, 'pdf');
  const pages = run('pdftotext', '-layout', pdf, '-').split('\f').slice(0, -1).map(squeezed);
  const rightEdges = [...run('pdftotext', '-bbox', pdf, '-').matchAll(/xMax="([\d.]+)"/g)].map(([, x]) => Number(x));
  return { pdf, pages, text: pages.join(' '), warnings, rightEdge: Math.max(...rightEdges) };
}

/** Of the text on A4, in points. */
const RIGHT_MARGIN = 544;

const example = (name: string, choice = {}) =>
  evaluateAll(
    sweepEvents(loadProfile(join(ROOT, `profiles/${name}.yaml`)), {
      simulated: true,
      read: (point, chain) => ({ power_dbm: chainTargetDbm(point, chain) }),
    }),
    choice,
  );

describe.each(['pdf', 'docx'])('the %s exhibit, read by poppler', (extension) => {
  it('has the reference figures, on Letter too', async () => {
    const { pdf, text, pages } = await printed(CASES.reference(), extension, { paper: 'letter' });
    for (const figure of REFERENCE_FIGURES) expect(text).toContain(figure);
    expect(text).toContain('HT20 48 5240 17.45 17.01 20.25 30.00 9.75 Pass');
    expect(text).not.toContain('SIMULATED');
    expect(pages.length).toBeLessThanOrEqual(4);
    expect(pages.at(-1)).toMatch(/Conclusion PASS .*Signature/);
    expect(run('pdfinfo', pdf)).toContain('612 x 792');
  });

  it.each([
    ['ble-wearable', undefined, 3],
    ['earbud', 'ca', 3],
    ['tri-band-ap', 'us', 6],
    ['tri-band-ap', 'ca', 6],
  ])('of %s, for the market %s, has at most %i pages', async (name, market, mostPages) => {
    expect((await printed(example(name, { market }), extension)).pages.length).toBeLessThanOrEqual(mostPages);
  });

  it('breaks no figure or word in a table with long chain names', async () => {
    const chains = Array.from({ length: 8 }, (_, index) => `Antenna_port_J10${index}`);
    const radio = {
      name: 'U-NII-2C-extended',
      chains,
      gain_dbi: 0,
      modes: [{ name: 'CW', freq_mhz: [2440], set_dbm: 19.91 }],
    };
    const words = (await printed(swept(profileOf({ transmitters: [radio] })), extension)).text.split(' ');
    expect(words.filter((word) => word === '19.91')).toHaveLength(8);
    expect(words).toEqual(expect.arrayContaining([...chains, radio.name, 'Transmitter', 'Result']));
  });

  it('has a failure on the first page and above the signatures', async () => {
    const { pages } = await printed(CASES.failing(), extension);
    for (const page of [pages[0], pages.find((each) => each.includes('Signature'))])
      expect(page).toContain('FAIL The device does not comply');
  });

  it('has every tri-band point under its table head, on numbered and marked pages', async () => {
    const evaluation = example('tri-band-ap');
    const { pages, text, rightEdge, warnings } = await printed(evaluation, extension, {
      reportNumber: 'R-2042',
      full: true,
    });
    const { points } = evaluation.result();
    expect(points.length).toBeGreaterThan(200);
    for (const { channel, freq_mhz, total_dbm } of points)
      expect(text).toMatch(new RegExp(` ${channel} ${freq_mhz} [\\d.– -]+ ${total_dbm.toFixed(2)} `));
    for (const [index, page] of pages.entries()) {
      for (const running of ['FCC ID: EXAMPLE-AP4400', 'R-2042', 'SIMULATED', `Page ${index + 1} of ${pages.length}`])
        expect(page).toContain(running);
      expect(page, 'no page is blank').toMatch(/Table \d|Figure \d|Signature|Annex/);
      const row = page.search(/( \d+\.\d\d){5} (US|CA|EU) /);
      if (row >= 0) expect(page.slice(0, row)).toMatch(/Output power of .*Total/);
    }
    expect(rightEdge).toBeLessThan(RIGHT_MARGIN);
    expect(warnings).toEqual([]);
  });

  it('keeps awkward text as text and inside the margins, with a font for Chinese', async () => {
    const { text, rightEdge, warnings } = await printed(CASES.awkward(), extension, {
      full: true,
      fonts: [CHINESE_FONT],
    });
    expect(text).toContain(AWKWARD_TEXT);
    expect(text).toContain('深圳测试');
    expect(rightEdge).toBeLessThan(RIGHT_MARGIN);
    expect(warnings).toEqual([]);
  });
});

it('spells out in the PDF what its font lacks', async () => {
  expect((await printed(CASES.awkward(), 'pdf')).text).toContain('customer [U+6DF1][U+5733][U+6D4B][U+8BD5]');
});

it('gives the PDF a list of contents with the right pages', async () => {
  const { pages } = await printed(CASES.failing(), 'pdf', { full: true });
  for (const title of ['4 Output power', '5 RF exposure', '8 Conclusion'])
    expect(pages[0]).toContain(`${title} ${pages.findLastIndex((page) => page.includes(title)) + 1} `);
});

it.each(['csv', 'xlsx'])('opens as %s in LibreOffice with no text run as a formula', async (extension) => {
  const { path } = await written(CASES.awkward(), extension);
  expect(readFileSync(converted(path, 'csv', ':Text - txt - csv (StarCalc):44,34,76'), 'utf8')).toMatch(
    /=1\+1 <b>M.*902\.125,-10/,
  );
});
