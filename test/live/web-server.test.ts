import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Access } from '../../src/live/web/access.js';
import { openPageView } from '../../src/live/web/page-view.js';
import { judge } from '../../src/use-cases/stream.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { partAfter, tableRows, textOf } from './page-parts.js';
import { heldRun, silentServer, urlOf, weakEvents } from './web-support.js';

/** Always asks on loopback, whatever the URL's host. */
function ask(url: string, path: string, options = {}) {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port: new URL(url).port, path, agent: false, ...options }, (response) => {
      resolve({ status: response.statusCode, headers: response.headers });
      response.destroy();
    })
      .on('error', reject)
      .end();
  });
}

describe('--web', () => {
  it('serves only its own files, read-only, and only under its own name', async () => {
    const url = await urlOf(await heldRun(['--web', '0']));
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    const { status, headers } = await ask(url, '/');
    expect(status).toBe(200);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(headers['content-security-policy']).not.toContain('unsafe');
    const statusOf = async (path, options) => (await ask(url, path, options)).status;
    expect(await statusOf('/uPlot.iife.min.js')).toBe(200);
    expect(await statusOf('/', { headers: { Host: 'localhost:9000' } })).toBe(200);
    for (const Host of ['other.example', 'localhost.other.example', '127.0.0.1.other.example:80'])
      expect(await statusOf('/events', { headers: { Host } })).toBe(403);
    for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS']) expect(await statusOf('/', { method })).toBe(405);
    for (const path of ['/../server.js', '/%2e%2e/server.js', '/%', '//']) expect(await statusOf(path)).toBe(404);
  });

  it('is served for 1.2 s, so that a page left open by the run before finds it', async () => {
    const livedMs = await inVirtualTime(async () => {
      const view = await openPageView({ host: '127.0.0.1', port: 0 }, () => {});
      await view.close();
      return performance.now();
    });
    expect(livedMs).toBeGreaterThanOrEqual(1200);
  });

  it("drops a unit's result when the next one begins, and keeps the yield", async () => {
    const printed = [];
    const view = await openPageView({ host: '127.0.0.1', port: 0 }, (line) => printed.push(line));
    await view.finish({ result: (await judge(weakEvents(30), [view])).result() });
    view.showLot({ units: 3, passed: 2, yield: 2 / 3 });
    view.begin({ replay: false });
    const reader = (await fetch(`${/http\S+/.exec(printed[0])}events`)).body.getReader();
    const { parts } = JSON.parse(
      Buffer.from((await reader.read()).value)
        .toString()
        .replace('data: ', ''),
    );
    await reader.cancel();
    await inVirtualTime(() => view.close());
    expect([textOf(parts.verdict), parts.points, textOf(parts.lot)]).toEqual([
      'no reading so far',
      [],
      expect.stringContaining('66.6 %'),
    ]);
  });

  it('wants a token when it listens more widely', async () => {
    const url = await urlOf(await heldRun(['--web', '0', '--web-host', '0.0.0.0']));
    const { search } = new URL(url);
    expect(search).toMatch(/^\?token=[\w-]{24}$/);
    for (const path of ['/', '/events']) {
      expect((await ask(url, path)).status).toBe(403);
      expect((await ask(url, `${path}${search}x`)).status).toBe(403);
      expect((await ask(url, `${path}${search}`)).status).toBe(200);
      expect((await ask(url, `${path}${search}`, { headers: { Host: 'other.example' } })).status).toBe(403);
    }
  });

  it('takes a token that it is given, and writes IPv6 as a URL must', () => {
    const access = new Access('::1', '::1', 'sixteen-or-longer');
    expect(access.url(80)).toBe('http://[::1]:80/?token=sixteen-or-longer');
    expect([access.allowsToken(null), access.allowsToken('sixteen-or-longer')]).toEqual([false, true]);
  });

  it('sends an open page the final result and exits, though another page reads nothing', async () => {
    const run = await heldRun(['--web', '0', '--json']);
    const url = await urlOf(run);
    const stuck = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    onTestFinished(() => void stuck.destroy());
    stuck.pause().write('GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n');
    const response = await fetch(`${url}events`);
    run.allow();
    const frames = [...(await response.text()).matchAll(/^data: (.+)$/gm)].map(([, data]) => JSON.parse(data));
    const [verdict, rf, points] = ['verdict', 'rf', 'points'].map((id) => partAfter(frames, id));
    expect([frames.at(-1).final, textOf(verdict), textOf(rf)]).toEqual([true, 'PASS', 'RF off']);
    expect(tableRows(points)).toHaveLength(9);
    expect(JSON.stringify(frames.filter((frame) => !frame.final))).not.toMatch(/pass/i);
    const { code, json } = await run.done;
    expect([code, json().verdict]).toEqual([0, 'pass']);
  });

  it('exits by itself with no page open', async () => {
    const recording = join(ROOT, 'test/fixtures/format-2/sweep.jsonl');
    expect((await cli(['replay', recording, '--web', '0'])).stderr).toContain('Live page');
  });

  it('refuses what cannot be served, before a recording is begun', async () => {
    const { port } = await silentServer();
    const recording = scratch()('run.jsonl');
    const cases = [
      [['--web', String(port)], {}, /port is in use.*--web 0/],
      [['--web', '70000'], {}, /port from 0 to 65535/],
      [['--web-host', 'localhost'], {}, /goes with --web/],
      [['--web', '0'], { MPE_BENCH_WEB_TOKEN: 'short' }, /MPE_BENCH_WEB_TOKEN must be/],
    ];
    for (const [args, env, message] of cases) {
      const { code, stderr } = await cli(['run', REFERENCE_PROFILE, '--sim', '--out', recording, ...args], {
        env: { ...process.env, ...env },
      });
      expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    }
    expect(existsSync(recording)).toBe(false);
  });
});
