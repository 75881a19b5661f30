// The delay from a reading to the page, and 100 stations on one watch. Needs a build, chromium and mosquitto.
// Usage: node benchmarks/live.mjs [--screenshot FILE]   (of the page of stations)
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { chromium } from 'playwright-core';
import { parseBrokerUrl } from '../dist/src/live/mqtt/broker.js';
import { Publisher } from '../dist/src/live/mqtt/publisher.js';
import { replay } from '../dist/src/use-cases/replay.js';
import { judge } from '../dist/src/use-cases/stream.js';

const POINTS = 400;
const READING_MS = 20;
const STATIONS = 100;
const DEADLINE_MS = 180_000;

const { screenshot } = parseArgs({ options: { screenshot: { type: 'string' } } }).values;
const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'mpe-bench-live-'));
const children = [];
process.on('exit', () => {
  for (const child of children) child.kill();
  rmSync(folder, { recursive: true, force: true });
});
setTimeout(() => fail('this took too long'), DEADLINE_MS).unref();

function fail(message) {
  console.error(`benchmarks/live.mjs: ${message}`);
  process.exit(1);
}

function installed(name) {
  const paths = [...process.env.PATH.split(delimiter), '/usr/sbin'].map((each) => join(each, name));
  return paths.find(existsSync) ?? fail(`${name} is not installed`);
}

/** `said` waits for a match on the program's standard error. */
function start(program, ...args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('MPE_BENCH_')));
  const child = spawn(program, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  children.push(child);
  let text = '';
  let ended = false;
  child.stderr.on('data', (bytes) => (text += bytes));
  const done = once(child, 'close').then(() => (ended = true));
  const said = async (pattern) => {
    while (!pattern.test(text)) await (ended ? fail(`${args.join(' ')} ended early:\n${text}`) : sleep(5));
    return pattern.exec(text)[0];
  };
  return { done, said };
}

const cli = (...args) => start(process.execPath, fromRoot('dist/src/cli/main.js'), ...args);
const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor({ timeout: DEADLINE_MS });

function percentiles(delaysMs) {
  const sorted = delaysMs.toSorted((a, b) => a - b);
  const [p50, p99, most] = [0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
  return { p99, text: `p50 ${p50.toFixed(0)} ms, p99 ${p99.toFixed(0)} ms, longest ${most.toFixed(0)} ms` };
}

/** In the page: notes each text of the element, with the time by which the browser has drawn it. */
function noteDrawings(id) {
  window.drawings = [];
  const element = document.getElementById(id);
  new MutationObserver(() => {
    const text = element.textContent;
    // A task posted from an animation frame runs once that frame is laid out and painted.
    requestAnimationFrame(() =>
      scheduler.postTask(() => window.drawings.push({ text, atMs: Date.now() }), { priority: 'user-blocking' }),
    );
  }).observe(element, { childList: true });
}

/** For each time in order, the delay until the page first showed a count that includes it. */
async function delaysOf(page, timesMs, pattern) {
  await sleep(200);
  const drawings = await page.evaluate(() => window.drawings);
  const counts = drawings.map(({ text, atMs }) => ({ count: Number(pattern.exec(text)?.[1] ?? 0), atMs }));
  // What happened before the page was open was caught up with, not followed.
  return timesMs.flatMap((timeMs, index) =>
    timeMs < counts[0].atMs ? [] : counts.find(({ count }) => count > index).atMs - timeMs,
  );
}

async function readingToPage(page) {
  const freq_mhz = Array.from({ length: POINTS }, (_, index) => 5000 + 2 * index);
  const modes = [{ name: 'CW', freq_mhz, set_dbm: 16 }];
  const transmitters = [{ name: 'Radio', chains: ['A', 'B'], gain_dbi: 3, limit_dbm: 30, modes }];
  writeFileSync(
    join(folder, 'p.yaml'),
    JSON.stringify({ device: { name: 'Radio' }, rules: ['fcc-general'], transmitters }),
  );
  await cli('sim', 'p.yaml', '--write-bench', 'b.yaml', '--reading-ms', String(READING_MS)).said(/Serving/);
  const run = cli('run', 'p.yaml', '--bench', 'b.yaml', '--out', 'long.jsonl', '--web', '0');
  await page.goto(await run.said(/http:\S+(?=\n)/));
  await page.evaluate(noteDrawings, 'progress');
  await run.done;
  await shows(page, '#verdict', /^PASS$/);

  const events = readFileSync(join(folder, 'long.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
  const startMs = Date.parse(events.find((event) => event.type === 'start').time);
  const lastReadings = events.filter((event) => event.type === 'reading' && event.chain === 'B');
  const timesMs = lastReadings.map((event) => startMs + event.at_ms);
  const delaysMs = await delaysOf(page, timesMs, /^(\d+) of/);
  console.log(`reading to page, ${delaysMs.length} points: ${percentiles(delaysMs).text}`);
}

async function startBroker() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  writeFileSync(join(folder, 'broker.conf'), `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  await start(installed('mosquitto'), '-c', 'broker.conf').said(/ running/);
  return `mqtt://127.0.0.1:${port}`;
}

/** Each station has the real publisher and its own connection; they share this process and one simulated sweep. */
async function manyStations(page) {
  await cli('run', fromRoot('profiles/reference.yaml'), '--sim', '--unit', 'SN-1', '--out', 'short.jsonl').done;
  const url = await startBroker();
  await page.goto(await cli('watch', url, '--web', '0').said(/http:\S+(?=\n)/));
  await shows(page, '#title', '0 stations');
  await page.evaluate(noteDrawings, 'title');
  await page.locator('#alarm').waitFor({ state: 'hidden' });
  const endsMs = [];
  const station = async (_, index) => {
    await sleep(20 * index);
    const publisher = new Publisher(parseBrokerUrl(url, {}, {}), { station: `bench-${index + 1}` }, fail);
    publisher.begin({ replay: false });
    const evaluation = await judge(replay(join(folder, 'short.jsonl'), { speed: 0.25 }), [publisher], fail);
    endsMs.push(Date.now());
    await publisher.finish({ result: evaluation.result() });
    await publisher.close();
  };
  await Promise.all(Array.from({ length: STATIONS }, station));
  await shows(page, '#title', `${STATIONS} passed`);
  const { text } = percentiles(await delaysOf(page, endsMs, /(\d+) passed/));
  console.log(`${await page.locator('.station').count()} simulated stations on one watch, result to page: ${text}`);
  if (screenshot) await page.screenshot({ path: screenshot });
}

const browser = await chromium.launch({ executablePath: installed('chromium'), args: ['--disable-quic'] });
for (const measure of [readingToPage, manyStations]) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await measure(page);
  await page.close();
}
await browser.close();
process.exit(0);
