import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { Subject } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
// The page's files are those of the build.
import { openPageView } from '../../dist/src/live/web/page-view.js';
import { judge } from '../../dist/src/use-cases/stream.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { planPoints } from '../../src/profile/plan.js';
import { END, freePort, heldRun, traceEvent, transmitterAt, urlOf, weakEvents } from '../live/web-support.js';
import { cli, MAIN, start, until } from '../support/cli.js';
import { REFERENCE_PROFILE, REFERENCE_TABLE, ROOT, scratch } from '../support/files.js';
import { openPage } from './page-support.js';

const ROWS = '#points tbody tr:not([hidden])';
const MARKUP = '<img src=x onerror=alert(1)>';

function overLimitProfile() {
  const transmitters = [transmitterAt([2412, 2437, 2462], { name: MARKUP, limit_dbm: 5 })];
  return scratch({ 'p.yaml': { device: { name: MARKUP }, rules: ['fcc-general'], transmitters } })('p.yaml');
}

/** The network between page and bench, which a test can break or silence. */
async function network(url: string) {
  const sockets = new Set();
  let state = 'up';
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => state === 'up' && to.write(bytes));
      from.on('error', () => {}).on('close', () => to.end());
    }
    if (state === 'broken') near.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const set = (next) => {
    state = next;
    if (next !== 'silent') for (const socket of sockets) socket.destroy();
  };
  return { url: `http://127.0.0.1:${server.address().port}/`, set };
}

/** How many pixels of the first chart have this colour. */
function pixels(page, rgb: number[]) {
  return page
    .locator('canvas')
    .first()
    .evaluate((canvas, wanted) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((_, at) => at % 4 === 0 && wanted.every((value, part) => data[at + part] === value)).length;
    }, rgb);
}

/** Python lends the command a terminal, and hands on its exit code. */
function inTerminal(args: string[], more = {}) {
  const code = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';
  const env = { ...process.env, CI: '', TERM: 'xterm', ...more };
  return start('python3', ['-c', code, process.execPath, MAIN, ...args], { env });
}

describe('the page, in Chromium', () => {
  it('catches up with a sweep, follows it, and keeps the result after the process has gone', async () => {
    const run = await heldRun(['--web', '0', '--unit', 'SN-7']);
    run.allow(4);
    await until(() => run.output.stderr.includes('[4/9]'));
    const { page, shows, showsNoPass } = await openPage(await urlOf(run));
    await shows('#progress', '4 of 9 points');
    await shows('#hero', /SIMULATED\s+within limits so far/);
    await shows('#rf', 'RF ON');
    await shows('#subtitle', 'SN-7');
    expect(await page.locator(ROWS).count()).toBe(4);
    run.allow(4);
    await shows('#progress', '8 of 9 points');
    await showsNoPass();
    run.allow();
    expect((await run.done).code).toBe(0);
    await page.waitForEvent('requestfailed');
    await shows('#verdict', /^PASS$/);
    await shows('#rf', 'RF off');
    expect(await page.locator(ROWS).count()).toBe(9);
    expect(await page.locator('.bar').count()).toBe(5);
    await expect.poll(() => pixels(page, [0xe0, 0x8a, 0x00]), { timeout: 30_000 }).toBeGreaterThan(50);
    await page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(() => pixels(page, [0xff, 0xb2, 0x3e]), { timeout: 30_000 }).toBeGreaterThan(50);
  });

  it("shows a fault and a failure as they happen, on a phone, with users' text as text", async () => {
    const run = await heldRun(['--web', '0', '--unit', MARKUP], {
      profile: overLimitProfile(),
      faults: [{ kind: 'nan' }],
    });
    const { page, shows } = await openPage(await urlOf(run), { viewport: { width: 360, height: 740 } });
    await shows('#verdict', 'no reading so far');
    run.allow(1);
    await shows('#verdict', 'FAIL so far');
    await shows('#lists', /Faults.*attempt 1.*2412 MHz: meter: /s);
    run.allow();
    expect((await run.done).code).toBe(1);
    await shows('#verdict', /^FAIL$/);
    await shows('#reasons', 'over the conducted limit of 5.00 dBm');
    for (const selector of ['#title', '#subtitle', 'tbody', '#exposure', '#charts']) await shows(selector, MARKUP);
    expect(await page.locator('img').count()).toBe(1);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  it.each(['broken', 'silent'])('reports a %s connection, and catches up when it is back', async (state) => {
    const run = await heldRun(['--web', '0']);
    const between = await network(await urlOf(run));
    const { page, shows, showsNoPass } = await openPage(between.url);
    run.allow(2);
    await shows('#progress', '2 of 9');
    between.set(state);
    await shows('#verdict', 'CONNECTION LOST');
    await shows('#rf', 'RF unknown');
    await showsNoPass();
    run.allow(3);
    between.set('up');
    await shows('#progress', '5 of 9');
    await shows('#verdict', 'within limits so far');
    expect(await page.locator(`${ROWS} td:nth-child(3)`).allInnerTexts()).toEqual(['1', '6', '11', '36', '40']);
  });

  it('follows the runs that take its port, and drops a pass when it is locked out of one', async () => {
    const web = ['--web', String(await freePort())];
    const killed = await heldRun(web, { profile: overLimitProfile() });
    const { page, shows } = await openPage(await urlOf(killed));
    killed.allow(1);
    await shows('#verdict', 'FAIL so far');
    killed.child.kill('SIGKILL');
    await shows('#hero', /CONNECTION LOST.*Last seen: FAIL so far/s);

    const next = await heldRun(web);
    await shows('#verdict', 'no reading so far');
    expect(await page.locator(ROWS).count()).toBe(0);
    next.allow();
    await next.done;
    await shows('#verdict', 'PASS');

    await heldRun(web, { env: { MPE_BENCH_WEB_TOKEN: 'another-token-of-16' } });
    await shows('#advice', 'was refused');
    await shows('#verdict', 'CONNECTION LOST');
  });

  it("replays the filed device's figures, behind a token", async () => {
    const recording = scratch()('run.jsonl');
    await cli(['run', REFERENCE_PROFILE, '--sim', '--sim-table', REFERENCE_TABLE, '--out', recording]);
    const web = ['--web', String(await freePort())];
    const env = { MPE_BENCH_WEB_TOKEN: 'a-token-of-16-or-more' };
    const first = await heldRun(web, { env });
    const { shows } = await openPage(await urlOf(first));
    await shows('#verdict', 'so far');
    first.child.kill('SIGKILL');
    await first.done;
    // In a terminal the result waits for a page, however slow the browser is to come back.
    inTerminal(['replay', recording, '--speed', '0.3', ...web], env);
    await shows('#hero', /SIMULATED\s+REPLAY\s+PASS.*sum 0\.1567/s);
    await shows('tbody tr:first-child', /2412\s+16\.21\s+16\.72\s+19\.48\s+30\.00/);
  });

  it('fits a large device on one screen, with a grid of margins and a table to filter', async () => {
    const profile = loadProfile(join(ROOT, 'profiles/tri-band-ap.yaml'));
    const readings = planPoints(profile).flatMap(({ ref, mode, chains }, index) =>
      chains.map((chain) => {
        const power_dbm = mode.set_dbm - (index === 2 ? 3 : 0);
        return { type: 'reading', at_ms: 0, point: ref, chain, power_dbm };
      }),
    );
    const printed = [];
    const view = await openPageView({ host: '127.0.0.1', port: 0 }, (line) => printed.push(line));
    onTestFinished(() => view.close());
    const evaluation = await judge([{ ...weakEvents(30)[0], profile }, ...readings, END], [view]);
    const { page, shows } = await openPage(printed[0].replace('Live page: ', ''), {
      viewport: { width: 1366, height: 768 },
    });
    await page.selectOption('#by-transmitter', 'U-NII-1', { force: true });
    await view.finish({ result: evaluation.result() });
    await shows('#activity', 'Final result');
    await shows('#lists', /Doubts.*3\.00 dB/s);
    const bottoms = await page.$$eval('#verdict, #worst tr, #lists li', (all) =>
      all.slice(0, 10).map((each) => each.getBoundingClientRect().bottom),
    );
    expect([bottoms.length, Math.max(...bottoms) < 768]).toEqual([10, true]);
    expect(await page.locator('.cell[data-margin]').count()).toBe(237);
    await shows('#shown', '12 of 237');
    await page.selectOption('#by-mode', 'HE40');
    expect(await page.locator(`${ROWS} td:nth-child(3)`).allInnerTexts()).toEqual(['38', '46']);
    await page.selectOption('#by-transmitter', '');
    await page.selectOption('#by-mode', '');
    expect(await page.$eval('#points', (box) => [box.clientHeight < 768, box.scrollHeight > 3000])).toEqual([
      true,
      true,
    ]);
    await page.check('#only-near');
    const near = await page.locator('.cell:not([data-margin="wide"], [data-margin="under-3"])').count();
    expect([near > 0, near < 237, await page.locator(ROWS).count()]).toEqual([true, true, near]);
  });

  it("draws an analyser's latest trace, and puts an RF alarm above all else", async () => {
    const printed = [];
    const view = await openPageView({ host: '127.0.0.1', port: 0 }, (line) => printed.push(line));
    const events = new Subject();
    const judged = judge(events, [view]);
    onTestFinished(() => view.close());
    const { page, shows } = await openPage(printed[0].replace('Live page: ', ''));
    const [first, one, two] = weakEvents(30);
    for (const event of [first, traceEvent(one.point)]) events.next(event);
    await shows('#analyser-card', /2412 MHz, chain A.*Spectrum.*RBW 300 kHz.*Envelope.*RBW 8 MHz/s);
    await expect.poll(() => pixels(page, [0x2a, 0x78, 0xe4]), { timeout: 30_000 }).toBeGreaterThan(50);
    events.next(traceEvent(two.point, false));
    await shows('#analyser-card', /2437 MHz(?!.*Envelope)/s);
    events.next({ type: 'rf', at_ms: 0, radio: 'radio', state: 'unconfirmed', message: 'Cut its power now.' });
    await shows('#alarm', 'Cut its power now');
    events.complete();
    await judged;
  });

  it('shows a monitor, for its point only', async () => {
    const run = await heldRun(['--web', '0', '--channel', '6'], { command: 'monitor' });
    const { page, shows, showsNoPass } = await openPage(await urlOf(run));
    run.allow();
    await shows('#progress', /\d\d readings/);
    await shows(
      '#hero',
      /this point only.*so far.*present power.*time average.*30 min.*channel 6.*Not measured.*U-NII-1/is,
    );
    await shows('#charts', 'time average');
    await showsNoPass();
    run.child.kill('SIGINT');
    await run.done;
    await shows('#hero', /this point only.*PASS.*Final result/s);
    expect(await page.locator(ROWS).count()).toBe(1);
  });
});

describe('in a terminal, with no page open', () => {
  it.each([
    ['Enter', '\n'],
    ['Ctrl-C', '\x03'],
  ])("the result is served until %s, and the exit code is the verdict's", async (_, key) => {
    const run = inTerminal(['run', overLimitProfile(), '--sim', '--web', '0']);
    const url = await until(() => /stays at (\S+) until/.exec(run.output.stdout)?.[1]);
    await (await openPage(url)).shows('#verdict', /^FAIL$/);
    run.child.stdin.write(key);
    expect((await run.done).code).toBe(1);
  });

  it('a run that Ctrl-C stopped does not stay', async () => {
    const run = inTerminal(['monitor', REFERENCE_PROFILE, '--sim', '--web', '0']);
    await until(() => run.output.stdout.includes('RF ON'));
    run.child.stdin.write('\x03');
    expect((await run.done).code).toBe(130);
  });
});
