import { join } from 'node:path';
import fc from 'fast-check';
import { concatMap, from, map, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { nextSteps } from '../../src/cli/next-steps.js';
import { displayWidth } from '../../src/common/columns.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { PointTable } from '../../src/live/terminal/point-table.js';
import { resultLines } from '../../src/live/terminal/result-lines.js';
import { terminalStyle } from '../../src/live/terminal/style.js';
import { TerminalView } from '../../src/live/terminal/terminal-view.js';
import { wrap } from '../../src/live/terminal/wrap.js';
import { worstMarginFinder } from '../../src/present/margins.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { judge } from '../../src/use-cases/stream.js';
import { cli } from '../support/cli.js';
import { profileOf, REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { END, sweepEvents, transmitterAt, weakEvents } from './web-support.js';

const TRI_BAND = join(ROOT, 'profiles/tri-band-ap.yaml');
const PLAIN = terminalStyle({});

it('breaks lines between words only, and within the width', () => {
  const word = fc
    .stringMatching(/^[a-z0-9.%]{1,12}$/)
    .chain((text) => fc.constantFrom(text, `\x1b[1m${text}\x1b[0m`, '無線'));
  fc.assert(
    fc.property(
      fc.array(word, { minLength: 1, size: 'medium' }),
      fc.nat(8),
      fc.integer({ min: 20, max: 90 }),
      (words, indent, columns) => {
        const wrapped = wrap(' '.repeat(indent) + words.join(' '), columns);
        expect(wrapped.trim().split(/\s+/)).toEqual(words);
        expect(Math.max(...wrapped.split('\n').map(displayWidth))).toBeLessThanOrEqual(columns);
      },
    ),
  );
});

it.skipIf(process.platform === 'win32')('wraps a command so that it can still be pasted', () => {
  const wrapped = wrap('  mpe-bench report "my long run.jsonl" --out exhibit.pdf', 30);
  expect(wrapped.split('\n')).toEqual(['  mpe-bench report \\', '    "my long run.jsonl" \\', '    --out exhibit.pdf']);
});

it.each([
  [120, /Transmitter +Mode.* A +B +C +D +BT +Total/],
  [80, /6 GHz\nMode.* A +B +C +D +Total/],
  [60, /6 GHz\nMode +Ch +MHz +Total/],
])('fits the table of a large device into %d columns', (columns, heading) => {
  const table = new PointTable(loadProfile(TRI_BAND), { ...PLAIN, columns });
  const point = { transmitter: '6 GHz', mode: 'HE20', channel: 233, freq_mhz: 7115, chains_dbm: { A: 10 } };
  const judged = {
    ...point,
    total_dbm: 16,
    limit_dbm: 16.1,
    margin_db: 0.1,
    verdict: 'pass',
    marginal: true,
  };
  const lines = table.lines(judged, worstMarginFinder()(judged));
  expect(lines.join('\n')).toMatch(heading);
  expect(Math.max(...lines.map(displayWidth))).toBeLessThanOrEqual(columns);
});

it('prints the table once when piped, and closes with what fits a screen', async () => {
  const { stdout, stderr } = await cli(['run', REFERENCE_PROFILE, '--sim', '--out', 'my run.jsonl']);
  expect((stdout + stderr).match(/ 6 +2437 /g)).toHaveLength(1);
  expect(stderr).toContain('[9/9]');
  const closing = stdout.slice(stdout.indexOf('Worst point of each transmitter')).trimEnd().split('\n');
  expect(closing.filter((line) => / ok$/.test(line))).toHaveLength(3);
  expect(closing).toContain('    mpe-bench report "my run.jsonl" --out exhibit.pdf');
  expect(closing.at(-1)).toMatch(/^PASS/);
});

it.each([[['evaluate', '--json']], [['report', '--out', 'e.csv']]])(
  '%j says what to do about a doubt',
  async ([name, ...args]) => {
    // The limit is 0.610 mW/cm² at 915 MHz, and 0.06 dB lower at the band's low edge.
    const band = { from_mhz: 902, to_mhz: 928 };
    const transmitters = [{ name: 'T', gain_dbi: 0, band, declared: [{ freq_mhz: 915, power_dbm: 34.84 }] }];
    const at = scratch({ 'p.yaml': { device: { name: 'D' }, rules: ['fcc-general'], transmitters } });
    const { stderr } = await cli([name, 'p.yaml', ...args], { cwd: at() });
    expect(stderr).toMatch(/prevents a pass.*902.*mpe-bench evaluate p\.yaml/s);
  },
);

it('names the files of the sweep in the commands that it suggests', () => {
  const result = { ...evaluateAll(weakEvents(5)).result(), simulated: true };
  const steps = nextSteps(result, { recording: 'r.jsonl', swept: { profile: 'ap.yaml', bench: 'sim.yaml' } });
  expect(steps).toContain('  mpe-bench tune ap.yaml --bench sim.yaml --out tuned.yaml');
});

it('names the bench for resume, whose hooks would not run without it', () => {
  const result = evaluateAll([...weakEvents(30).slice(0, -2), END]).result();
  const steps = nextSteps(result, { recording: 'r.jsonl', swept: { bench: 'b.yaml' } });
  expect(steps).toContain('  mpe-bench resume r.jsonl --bench b.yaml');
});

it('keeps the market and the antenna set in the commands that it suggests', () => {
  const result = { ...evaluateAll(weakEvents(30)).result(), covers: { market: 'us', antenna: 'Small panel' } };
  const steps = nextSteps(result, { recording: 'r.jsonl' });
  expect(steps).toContain('  mpe-bench report r.jsonl --market us --antenna "Small panel" --out exhibit.pdf');
});

describe('the closing summary', () => {
  function summaryOf(events) {
    const evaluation = evaluateAll(events);
    const result = evaluation.result();
    const steps = nextSteps(result, { recording: 'r.jsonl' }, evaluation.standing().rf);
    return resultLines(result, evaluation.profile, PLAIN, false, steps).join('\n');
  }
  const at = (keys, more = {}) => profileOf({ transmitters: [transmitterAt([2412, 2437], keys)], ...more });

  it.each([
    [
      'a doubt that prevents a pass',
      weakEvents(9),
      /\[prevents a pass, up to 3\.00 dB.*in doubt, -1\.00 dB with doubts\n.*replay r\.jsonl --profile PROFILE.*INCOMPLETE \(SIMULATED\) +with 1 doubt/s,
    ],
    [
      'a doubt that fits',
      weakEvents(30),
      /Doubts\n {2}\[up to 3\.00 dB.*need no action.*PASS \(SIMULATED\) +with 1 doubt/s,
    ],
    [
      'too much power',
      [...sweepEvents(at({ limit_dbm: 8 })), END],
      /-2\.00 {2}conducted limit {2}FAIL.*mpe-bench tune/s,
    ],
    [
      'too much EIRP',
      [...sweepEvents(at({ gain_dbi: 6, eirp_limit_dbm: 14 })), END],
      /EIRP cap {2}FAIL.*on a power limit;/s,
    ],
    // 10 W at 20 cm is 1.989 mW/cm², which falls to 1 at 28.21 cm.
    [
      'too much exposure',
      [...sweepEvents(at({ gain_dbi: 30 })), END],
      /-2\.99 {2}fcc-general {2}FAIL.*at least 28\.21 cm/s,
    ],
    [
      'a chain under its window',
      [...sweepEvents(at({ tolerance_db: 1.5 }), 8.1), END],
      /-0\.40 {2}production window, chain A {2}FAIL(?!.*mpe-bench tune)/s,
    ],
    [
      'too much exposure and too much power, which no distance mends',
      [...sweepEvents(at({ gain_dbi: 30, limit_dbm: 8 })), END],
      /What to do next(?!.*at least).*mpe-bench tune/s,
    ],
    ['no exemption', [...sweepEvents(at({}, { distance_cm: 0.5 }), 20), END], /NEEDS SAR.*have it evaluated/s],
    ['a missing point', [...sweepEvents(at({})).slice(0, -1), END], /mpe-bench resume r\.jsonl/],
    [
      'a radio that did not stop',
      [...sweepEvents(at({})), { type: 'rf', at_ms: 0, radio: 'radio', state: 'unconfirmed' }, END],
      /next\n {2}A radio may still be sending: cut its power/,
    ],
  ])('says what to do about %s', (_, events, expected) => expect(summaryOf(events)).toMatch(expected));
});

it('prints a doubt and an RF alarm while the run goes on', async () => {
  const printed = [];
  const footers = [];
  const screen = {
    interactive: true,
    style: PLAIN,
    print: (line) => printed.push(line),
    setFooter: (lines) => footers.push(lines.join('\n')),
  };
  const alarm = { type: 'rf', at_ms: 0, radio: 'radio', state: 'unconfirmed', message: 'Cut its power now.' };
  const events = [...weakEvents(9).slice(0, -1), alarm, alarm, { type: 'status', at_ms: 0, message: 'busy' }];
  const slowly = from(events).pipe(concatMap((event) => timer(200).pipe(map(() => event))));
  await inVirtualTime(() => judge(slowly, [new TerminalView(screen)]));
  expect(printed.filter((line) => line.startsWith('doubt [prevents a pass, up to 3.00 dB'))).toHaveLength(1);
  expect(printed.filter((line) => /!{72}\nCut its power now\.\n!{72}/.test(line))).toHaveLength(1);
  expect(footers.at(-1)).toMatch(/IN DOUBT so far \(1 doubt.*RF MAY BE ON: cut the power of radio/s);
});
