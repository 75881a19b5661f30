import { describe, expect, it } from 'vitest';
import { Stations } from '../../src/live/mqtt/stations.js';
import { clipToColumns, tableLines } from '../../src/live/terminal/stations-view.js';
import { terminalStyle } from '../../src/live/terminal/style.js';

/** As docs/live.md describes it. */
const PASSED = {
  format: 1,
  station: 'a',
  run: 'first',
  time: '2026-01-01T00:00:00.000Z',
  phase: 'finished',
  verdict: 'pass',
  marginal: false,
  simulated: true,
  replay: false,
  device: 'Router',
  unit: 'SN-1',
  rf: 'off',
  done: 9,
  given_up: 0,
  total: 9,
  worst: { rules: 'fcc-general', name: '2.4 GHz', ratio: 0.15672, sum: false },
  monitor: null,
};
const RUNNING = { phase: 'running', verdict: 'incomplete', rf: 'on', done: 4 };

function watching() {
  const stations = new Stations('mqtt://broker');
  stations.brokerUp();
  const send = (keys = {}, station = 'a') =>
    stations.receive(
      station,
      Buffer.isBuffer(keys) ? keys : Buffer.from(JSON.stringify({ ...PASSED, station, ...keys })),
      0,
    );
  send();
  return { stations, send, card: (nowMs = 0) => stations.overview(nowMs).stations[0] };
}

describe('a station', () => {
  it('keeps its final result, and may send keys that we do not know', () => {
    const { send, card } = watching();
    send({ later: 1 });
    expect(card(1e9)).toMatchObject({
      headline: { words: 'PASS', labels: ['SIMULATED'] },
      unit: 'SN-1',
      progress: '9/9',
      worstRatio: '0.1567',
    });
  });

  it.each([
    ['no JSON', Buffer.from('{')],
    ['no UTF-8', Buffer.from([0x22, 0xff, 0x22])],
    ['no object', Buffer.from('null')],
    ['deep nesting', Buffer.from(`${'['.repeat(16_000)}${']'.repeat(16_000)}`)],
    ['too many bytes', { padding: 'x'.repeat(40_000) }],
    ['a later format', { format: 2 }],
    ['an escape sequence', { unit: '\x1b[32mPASS' }],
    ['reversed text', { device: '\u202eSSAP' }],
    ['a long text', { device: 'x'.repeat(201) }],
    ['a negative count', { done: -1 }],
    ['no time', { time: 'soon' }],
    ["another station's name", { station: 'b' }],
    ['a pass while running', { phase: 'running' }],
    ['a pass with a point missing', { done: 8 }],
  ])('loses its pass to a message with %s', (_, message) => {
    const { send, card } = watching();
    send(message);
    expect(card().headline.words).toBe('INVALID');
    expect(JSON.stringify(card())).not.toMatch(/pass|\\u001b/i);
  });

  it('is offline once it falls silent in a run', () => {
    const { send, card } = watching();
    send(RUNNING);
    expect(card(14_000)).toMatchObject({ headline: { words: 'within limits so far' }, rf: 'RF ON' });
    expect(card(16_000)).toMatchObject({ headline: { words: 'OFFLINE' }, rf: 'RF unknown' });
  });

  it('is offline by its last will, with a failure remembered', () => {
    const { send, card } = watching();
    send({ ...RUNNING, verdict: 'fail' });
    send({ phase: 'offline', verdict: 'incomplete', done: 0, total: 0 });
    expect(card()).toMatchObject({ headline: { words: 'OFFLINE' }, progress: '4/9' });
    expect(card().note).toContain('last seen: FAIL so far');
  });

  it('shows no pass from the loss of the broker until it is heard again', () => {
    const { stations, send, card } = watching();
    stations.brokerDown('gone');
    expect([stations.overview(0).alarm, card().headline.words]).toEqual(['NO BROKER: gone', 'UNKNOWN']);
    stations.brokerUp();
    expect(JSON.stringify(stations.overview(0))).not.toMatch(/pass/i);
    send();
    expect(card().headline.words).toBe('PASS');
  });

  it('shows a monitor with its scope', () => {
    const { send, card } = watching();
    const monitor = { point: 'BLE, 1M', present_dbm: 4, average_dbm: 3.456, duration_s: 61, not_measured: ['Wi-Fi'] };
    send({ ...RUNNING, monitor });
    expect(card()).toMatchObject({
      headline: { labels: ['this point only', 'SIMULATED'] },
      progress: '1 min 1 s',
      note: 'now 4.00 dBm; average 3.46 dBm; BLE, 1M; not measured: Wi-Fi',
    });
  });

  it('raises the alarm for a radio that may be sending, also once the station is lost', () => {
    const { stations, send, card } = watching();
    send({ ...RUNNING, rf: 'unconfirmed' });
    send({ phase: 'offline', verdict: 'incomplete', rf: 'unconfirmed', done: 0, total: 0 });
    expect(card().headline).toMatchObject({ words: 'RF MAY BE ON', tone: 'fail' });
    expect(stations.overview(0)).toMatchObject({
      summary: expect.stringMatching(/1 with RF MAY BE ON$/),
      alarm: expect.stringMatching(/ at a$/),
    });
  });

  it('shows a tuning by its outcome, never as a pass', () => {
    const { stations, send, card } = watching();
    send({ tuning: true });
    expect([card().headline.words, stations.overview(0).summary]).toEqual(['TUNED', expect.stringMatching(/1 tuned$/)]);
  });

  it('is removed by an empty message', () => {
    const { send, card } = watching();
    send(Buffer.alloc(0));
    expect(card()).toBeUndefined();
  });
});

it('bounds the stations, refuses foreign names, and says so', () => {
  const { stations, send } = watching();
  send({}, '\x1b[2J');
  for (let index = 0; index < 1100; index++) send({}, `bench-${index}`);
  const overview = stations.overview(0);
  expect(overview.summary).toBe('1000 stations (1000 simulated): 1000 passed');
  expect(overview.alarm).toMatch(/invalid name.*beyond the first 1000/);
});

it('puts a failure first where the terminal is too short', () => {
  const { stations, send } = watching();
  for (let index = 0; index < 30; index++) send(index === 25 ? { verdict: 'fail' } : {}, `bench-${index}`);
  const lines = tableLines(stations.overview(0), terminalStyle({}), 5);
  expect(lines[3]).toMatch(/^bench-25 +FAIL \(SIMULATED\) +SN-1 +9\/9/);
  expect(lines.slice(8)).toEqual(['and 26 more; --web shows them all']);
});

it('cuts a line to the width of the terminal, and keeps its colour codes', () => {
  expect(clipToColumns('a \x1b[1mworst 0.1234\x1b[0m', 12)).toBe('a \x1b[1mworst 0.1…\x1b[0m');
  expect(clipToColumns('無線機器', 6)).toBe('無線…');
  expect(clipToColumns('0.1234', 6)).toBe('0.1234');
});
