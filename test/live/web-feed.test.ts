import { Writable } from 'node:stream';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { evaluateAll, step, type Update } from '../../src/evaluate/fold.js';
import { Clients } from '../../src/live/web/clients.js';
import { gridOf } from '../../src/live/web/grid-layout.js';
import { RunFeed } from '../../src/live/web/run-feed.js';
import { profileOf } from '../support/files.js';
import { declared } from '../support/judge.js';
import { END, sweepEvents, traceEvent, transmitterAt, weakEvents } from './web-support.js';

const TWO_POINTS = profileOf({ transmitters: [transmitterAt([2412, 2437], { limit_dbm: 20 })] });

function feeding(events = [], kind = {}) {
  const feed = new RunFeed();
  feed.begin({ replay: false, ...kind });
  let update: Update | undefined;
  const send = (...more) => {
    for (const event of more) {
      update = step(update, event);
      feed.update(update);
    }
  };
  send(...events);
  return {
    feed,
    send,
    read: feed.reader(),
    finish: (tuned) => feed.finish({ result: update.evaluation.result(), tuned }),
  };
}

function monitorStart(listen: boolean) {
  const [start, { point }] = sweepEvents(TWO_POINTS);
  return { ...start, source: 'monitor', monitor: { point, listen } };
}

describe('what the page is told', () => {
  it('holds no pass until the run is finished, even after an end event', () => {
    const { send, read, finish } = feeding();
    const resume = { type: 'resume', time: '', product_version: '0', simulated: true, bench: { instruments: {} } };
    for (const event of [...sweepEvents(TWO_POINTS), END, resume, END]) {
      send(event);
      const frame = read();
      expect(JSON.stringify(frame)).not.toMatch(/pass/i);
      expect(frame).toMatchObject({ final: false, headline: { words: expect.stringMatching(/so far$/) } });
    }
    finish();
    expect(read()).toMatchObject({ final: true, headline: { words: 'PASS', tone: 'pass', labels: ['SIMULATED'] } });
  });

  it('gives no verdict where a recording turns out to be damaged after its end', () => {
    const { feed, read } = feeding([...sweepEvents(TWO_POINTS), END], { replay: true });
    feed.finish({});
    expect(read().headline).toEqual({ words: 'NO RESULT', tone: 'warn', labels: ['SIMULATED', 'REPLAY'] });
  });

  it('has declared points from the start, and each measured point once for each page', () => {
    const profile = profileOf({ transmitters: [transmitterAt([2412, 2437]), declared('BLE', 2440, { power_dbm: 4 })] });
    const [start, first, second] = sweepEvents(profile);
    const { feed, send, read } = feeding([start, first]);
    const places = (frame) => frame.rows.map((row) => row.freqMhz);
    expect(places(read())).toEqual([2440, 2412]);
    send(second);
    expect(places(read())).toEqual([2437]);
    expect(places(feed.reader()())).toEqual([2440, 2412, 2437]);
  });

  it('has no chart for a transmitter without a frequency', () => {
    const nfc = { name: 'NFC', evaluated: [{ rules: 'fcc-general', ratio: 0.1, basis: 'report 7' }] };
    const { layout } = feeding(sweepEvents(profileOf({ transmitters: [transmitterAt([2437, 2412]), nfc] }))).read();
    expect(layout.charts).toMatchObject([{ transmitter: 'Radio', fromMhz: 2412, toMhz: 2437 }]);
  });

  it('cuts a huge table short, says so, and still lists a late failure', () => {
    const freqs = Array.from({ length: 3500 }, (_, index) => 2000 + index);
    const events = sweepEvents(profileOf({ transmitters: [transmitterAt(freqs, { limit_dbm: 20 })] }));
    events.at(-1).power_dbm = 21.5;
    const frame = feeding(events).read();
    expect(frame.rowsNote).toContain('3001 of 3500 points');
    expect(frame.rows.at(-1)).toMatchObject({ tone: 'fail', freqMhz: 5499 });
    expect(frame.figures.at(-1)).toMatchObject({ name: 'Power margin', value: '-1.50' });
  });

  it('promises no margin where the formula does not apply', () => {
    const near = profileOf({ distance_cm: 0.5, transmitters: [transmitterAt([2412])] });
    const { headline, figures, exposure } = feeding(sweepEvents(near, 20)).read();
    expect(headline).toMatchObject({ words: 'NEEDS SAR so far', tone: 'fail' });
    expect(figures.map((figure) => figure.name)).toEqual([]);
    expect(exposure[0].bars[0]).toMatchObject({ figure: '', tone: 'fail' });
  });

  it('keeps the latest faults, and an RF alarm', () => {
    const { send, read } = feeding(sweepEvents(TWO_POINTS));
    for (let attempt = 1; attempt <= 1000; attempt++)
      send({ type: 'fault', at_ms: 0, attempt, instrument: 'meter', code: 'TIMEOUT', message: 'no reply' });
    send({ type: 'rf', at_ms: 0, radio: 'radio', state: 'unconfirmed', message: 'Cut its power now.' });
    const { rf, alarm, lists } = read();
    expect(rf.words).toBe('RF MAY BE ON');
    expect(alarm).toBe('Cut its power now.');
    expect([lists[1].lines[0], lists[1].lines[50]]).toEqual(['meter: no reply (attempt 1000)', 'and 950 more']);
  });

  it("gives a monitor's present power, its average by time, and its scope", () => {
    const sample = (at_ms, power_dbm) => ({ type: 'sample', at_ms, readings: [{ chain: 'A', power_dbm }] });
    const start = monitorStart(false);
    const begin = { type: 'point', at_ms: 0, point: start.monitor.point };
    const frame = feeding([start, begin, sample(1000, 20), sample(10_000, 0)]).read();
    // (100 mW × 1 s + 1 mW × 9 s) / 10 s = 10.9 mW
    expect(frame.figures.slice(0, 2).map((figure) => figure.value)).toEqual(['0.00', '10.37']);
    expect(frame.headline.labels).toContain('this point only');
    expect(frame.scope).toBe('Not measured: 1 other point of Radio');
    // 1 mW/cm² at 20 cm is an EIRP of 37.01 dBm.
    expect(frame.history).toMatchObject({ limitDbm: expect.closeTo(37.01, 2), peakLimitDbm: 20 });
    expect(frame.history.steps[0].highDbm).toBe(20);
  });

  it('has the doubts as they come, and marks their points', () => {
    const [start, first] = weakEvents(9);
    const frame = feeding([start, first]).read();
    expect(frame.headline).toEqual({ words: 'IN DOUBT so far', tone: 'warn', labels: ['1 doubt', 'SIMULATED'] });
    expect(frame.lists[0]).toMatchObject({ title: 'Doubts', lines: [expect.stringMatching(/3\.00 dB.*expected_dbm/)] });
    expect(frame.rows).toMatchObject([{ tone: 'warn', margin: { figure: '-1.0', room: 'doubt' } }]);
    expect(frame.worst[1].cells).toEqual([
      'Radio',
      'CW',
      '2412 MHz',
      '7.00',
      '2.00',
      'conducted limit',
      'in doubt, -1.00 dB with doubts',
    ]);
  });

  it('marks, in the result, the points whose doubt bars the pass through exposure', () => {
    // 7 + 28 dBm is under the 37.01 dBm that give 1 mW/cm² at 20 cm; the expected 10 + 28 is not.
    const [start, weak, whole] = sweepEvents(
      profileOf({ transmitters: [transmitterAt([2412, 2437], { gain_dbi: 28 })] }),
      7,
    );
    const { read, finish } = feeding([start, { ...weak, expected_dbm: 10 }, { ...whole, expected_dbm: 7 }, END]);
    finish();
    expect(read().rows.map(({ cells, margin }) => [cells.at(-1), margin.room])).toEqual([
      [expect.stringMatching(/^in doubt/), 'doubt'],
      ['ok', 'fair'],
    ]);
  });

  it.each([
    ['is over its exemption', 2412, 0.5, 'NEEDS SAR'],
    ['has no exemption', 28_000, 0.1, 'NEEDS SAR'],
    ['is over the limit', 2412, 20, 'FAIL'],
  ])('gives a point that %s the word of the verdict', (_, freqMhz, distance_cm, word) => {
    const profile = profileOf({ rules: ['ised-general'], distance_cm, transmitters: [transmitterAt([freqMhz])] });
    const { headline, rows } = feeding(sweepEvents(profile, 40)).read();
    expect([headline.words, rows[0].cells.at(-1), rows[0].margin.room]).toEqual([
      `${word} so far`,
      `${word} on exposure`,
      'over',
    ]);
  });

  it('gives a point the lesser of its two margins, rounded down', () => {
    // 1 mW/cm² at 20 cm is an EIRP of 37.01 dBm.
    const marginAt = (keys, dbm) =>
      feeding(sweepEvents(profileOf({ transmitters: [transmitterAt([2412], keys)] }), dbm)).read().rows[0].margin;
    expect(marginAt({ limit_dbm: 20 }, 19.01)).toMatchObject({ figure: '0.9', room: 'tight' });
    expect(marginAt({ limit_dbm: 30, gain_dbi: 15 }, 20)).toMatchObject({ figure: '2.0', room: 'fair' });
    expect(marginAt({ gain_dbi: 18 }, 20)).toMatchObject({ figure: '-1.0', room: 'over' });
  });

  it('headlines the margin with a doubt that fits, and marks its rows', () => {
    const { read, finish } = feeding(weakEvents(12));
    finish();
    const { headline, figures, rows } = read();
    // The points read 7 dBm where 10 are expected, under a limit of 12.
    expect([headline.words, ...figures.map(({ value }) => value)]).toEqual(['PASS', '27.01', '2.00']);
    expect(rows.map(({ margin }) => margin.doubted)).toEqual([true, true]);
  });

  it('marks the points of a sum that fails, though each passes alone', () => {
    const transmitters = [transmitterAt([2412], { gain_dbi: 25 }), declared('BLE', 2440, { power_dbm: 35 })];
    const { read, finish } = feeding([...sweepEvents(profileOf({ transmitters })), END]);
    finish();
    expect(read().rows.map(({ margin }) => margin.room)).toEqual(['over', 'over']);
  });

  it('shows a point as failing that fails only with another antenna set than the worst', () => {
    const antennas = [
      { name: 'Dish', gain_dbi: { Radio: 0, BLE: 40 } },
      { name: 'Panel', gain_dbi: { Radio: 10, BLE: 0 } },
    ];
    const transmitters = [
      transmitterAt([2412], { gain_dbi: undefined, eirp_limit_dbm: 15 }),
      { name: 'BLE', declared: [{ freq_mhz: 2440, power_dbm: 4 }] },
    ];
    const { read, finish } = feeding([...sweepEvents(profileOf({ antennas, transmitters })), END]);
    finish();
    expect(read()).toMatchObject({ subtitle: 'antenna set Dish', rows: [{ tone: 'fail' }, { tone: 'fail' }] });
  });

  it('tells a point that was given up from one that is still to come', () => {
    const [start, { point }] = sweepEvents(TWO_POINTS);
    const { givenUp } = feeding([start, { type: 'missing', at_ms: 0, point, code: 'TIMEOUT', reason: 'r' }]).read();
    expect(givenUp).toEqual([{ transmitter: 'Radio', mode: 'CW', freqMhz: 2412 }]);
  });

  it('shows a tuning, and then the device at its new settings', () => {
    const { read, finish } = feeding([...sweepEvents(TWO_POINTS, 25), END], { tuning: true });
    expect(read().headline.words).toBe('TUNING');
    const result = evaluateAll([...sweepEvents(TWO_POINTS, 19), END]).result();
    const settings = result.points.map((point) => ({ ...point, set_dbm: 4, profile_set_dbm: 10, binds: 'its limit' }));
    finish({ verdict: 'pass', reasons: [], margin_db: 1, settings, result });
    expect(read()).toMatchObject({
      headline: { words: 'TUNED', tone: 'pass' },
      rows: [{ totalDbm: 19 }, { totalDbm: 19 }],
      settings: { length: 3 },
    });
  });

  it("drops a unit's result when the next one begins, and keeps the yield", () => {
    const { feed, read, finish } = feeding([...sweepEvents(TWO_POINTS), END]);
    finish();
    feed.showLot({ units: 3, passed: 2, yield: 2 / 3 });
    read();
    feed.begin({ replay: false });
    expect(read()).toMatchObject({
      headline: { words: 'no reading so far' },
      layout: { columns: [] },
      lot: expect.stringContaining('66.6 %'),
    });
  });

  it("has an analyser's latest trace, once for each page", () => {
    const [start, first, second] = sweepEvents(TWO_POINTS);
    const { feed, read } = feeding([start, traceEvent(first.point), traceEvent(second.point)]);
    expect(read().analyser.spectrum).toMatchObject({ from: 2417, to: 2457, settings: 'RBW 300 kHz · Detector RMS' });
    expect(read().analyser).toBeUndefined();
    expect(feed.reader()().analyser.caption).toContain('2437 MHz');
  });

  it("does not show a plain RF off on the radio's word alone", () => {
    const rf = (state) => ({ type: 'rf', at_ms: 0, radio: 'radio', state });
    const { read, finish } = feeding([...sweepEvents(TWO_POINTS), rf('on'), rf('off'), END]);
    finish();
    expect(read().rf.tone).toMatch(/warn|fail/);
  });

  it('never calls RF off for a radio that is only listened to', () => {
    expect(feeding([monitorStart(true)]).read().rf.words).toBe('Listen only: RF is not controlled');
  });
});

it('lays a wide channel under the narrow ones that it covers', () => {
  const modes = ['HE20', 'HE40', 'HE80'].map((name) => ({ name, channels: 'all', set_dbm: 10 }));
  const [transmitter] = profileOf({ transmitters: [{ name: 'T', band: 'unii-1', gain_dbi: 0, modes }] }).transmitters;
  const spans = gridOf(transmitter, [])[0].modes.map(({ cells }) =>
    cells.map(({ label, from, to }) => `${label}: ${4 * from}-${4 * to}`).join(', '),
  );
  expect(spans).toEqual(['36: 0-1, 40: 1-2, 44: 2-3, 48: 3-4', '38: 0-2, 46: 2-4', '42: 0-4']);
});

describe('pages', () => {
  afterEach(() => void vi.useRealTimers());

  function audienceOf(frame = (count) => count) {
    vi.useFakeTimers();
    let count = 0;
    const failures = [];
    const clients = new Clients({ intervalMs: 10, reader: () => () => frame(count) }, (error) => failures.push(error));
    const open = () => {
      const page = { got: [], takeNext: () => {} };
      const write = (chunk, _, done) => {
        page.got.push(String(chunk));
        page.takeNext = done;
      };
      page.stream = new Writable({ write });
      clients.add(page.stream);
      return page;
    };
    const change = () => {
      count++;
      clients.changed();
    };
    return { clients, open, change, failures };
  }

  it('hold one frame while they are stuck, and then get the present', async () => {
    const { open, change } = audienceOf();
    const page = open();
    for (let turn = 0; turn < 500; turn++) {
      await vi.advanceTimersByTimeAsync(20);
      change();
    }
    expect(page.stream.writableLength).toBe('data: 0\n\n'.length);
    page.takeNext();
    await vi.advanceTimersByTimeAsync(20);
    expect(page.got).toEqual(['data: 0\n\n', 'data: 500\n\n']);
  });

  it('lose their place if they stay stuck', async () => {
    const { clients, open } = audienceOf();
    open();
    await vi.advanceTimersByTimeAsync(31_000);
    expect(clients.size).toBe(0);
  });

  it('get one frame for a flood of events', async () => {
    const { open, change } = audienceOf();
    const page = open();
    for (let event = 0; event < 100_000; event++) change();
    await vi.advanceTimersByTimeAsync(20);
    expect(page.got).toEqual(['data: 100000\n\n']);
  });

  it('are dropped, and the run is not, if a frame cannot be made', async () => {
    const { open, failures } = audienceOf(() => JSON.parse('{'));
    const page = open();
    await vi.advanceTimersByTimeAsync(20);
    expect([page.stream.destroyed, failures.length]).toEqual([true, 1]);
  });
});
