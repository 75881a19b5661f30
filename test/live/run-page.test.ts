import { describe, expect, it } from 'vitest';
import { evaluateAll, foldEvent, type Update } from '../../src/evaluate/fold.js';
import { marginGrid } from '../../src/live/web/margin-grid.js';
import { RunPage } from '../../src/live/web/run-page.js';
import { profileOf } from '../support/files.js';
import { declared } from '../support/judge.js';
import { findAll, tableRows, textOf } from './page-parts.js';
import { END, sweepEvents, traceEvent, transmitterAt, weakEvents } from './web-support.js';

const TWO_POINTS = profileOf({ transmitters: [transmitterAt([2412, 2437], { limit_dbm: 20 })] });

function pageAfter(events = [], kind = {}) {
  const page = new RunPage();
  const run = { replay: false, ...kind };
  let update: Update | undefined;
  const send = (...more) => {
    for (const event of more) {
      update = foldEvent(update, event);
      run.evaluation = update.evaluation;
      page.add(update);
    }
  };
  const finish = (conclusion = {}) => {
    run.conclusion = { result: update.evaluation.result(), ...conclusion };
    page.finish(run);
    return read();
  };
  const read = () => {
    const frame = page.render(run);
    const { parts } = frame;
    return {
      ...frame,
      text: Object.fromEntries(Object.entries(parts).map(([id, nodes]) => [id, textOf(nodes)])),
      figures: findAll(parts.figures, 'value').map(({ children }) => children[0]),
      rows: tableRows(parts.points),
      cells: findAll(parts.grids, 'cell').map((cell) => [textOf(findAll([cell], 'b')), cell.attributes['data-margin']]),
      charts: findAll([...parts.charts, ...parts.analyser], 'plot').map(({ chart }) => chart),
    };
  };
  send(...events);
  return { send, read, finish };
}

function monitorEvents(profile, listen: boolean, samples: [atMs: number, dbm: number][]) {
  const [start, { point }] = sweepEvents(profile);
  return [
    { ...start, source: 'monitor', monitor: { point, listen } },
    { type: 'point', at_ms: 0, point },
    ...samples.map(([at_ms, power_dbm]) => ({ type: 'sample', at_ms, readings: [{ chain: 'A', power_dbm }] })),
  ];
}

const seriesOf = (chart, label: string) => chart.series.find((each) => each.label === label);

describe('the verdict', () => {
  it('is not a pass until the run is finished, even after an end event', () => {
    const { send, read, finish } = pageAfter();
    const resume = { type: 'resume', time: '', product_version: '0', simulated: true, bench: { instruments: {} } };
    for (const event of [...sweepEvents(TWO_POINTS), END, resume, END]) {
      send(event);
      expect(JSON.stringify(read())).not.toMatch(/pass/i);
      expect(read()).toMatchObject({ final: false, text: { verdict: expect.stringMatching(/so far$/) } });
    }
    expect(finish()).toMatchObject({ final: true, tone: 'pass', text: { verdict: 'PASS', labels: 'SIMULATED' } });
  });

  it('is withheld where a recording turns out to be damaged after its end', () => {
    const shown = pageAfter([...sweepEvents(TWO_POINTS), END], { replay: true }).finish({ result: undefined });
    expect(shown).toMatchObject({ tone: 'warn', text: { verdict: 'NO RESULT', labels: 'SIMULATED REPLAY' } });
  });

  it('has no margin beside it where the formula does not apply', () => {
    const near = profileOf({ distance_cm: 0.5, transmitters: [transmitterAt([2412])] });
    const shown = pageAfter(sweepEvents(near, 20)).read();
    expect(shown).toMatchObject({ tone: 'fail', text: { verdict: 'NEEDS SAR so far' }, figures: [] });
    const [bar] = findAll(shown.parts.exposure, 'bar');
    expect([bar.attributes['data-tone'], textOf(findAll([bar], 'strong'))]).toEqual(['fail', '']);
  });

  it('has the margins with a doubt that fits, whose points are marked', () => {
    const { text, figures, parts } = pageAfter(weakEvents(12)).finish();
    // The points read 7 dBm where 10 are expected, under a limit of 12.
    expect([text.verdict, ...figures]).toEqual(['PASS', '27.01', '2.00']);
    expect(findAll(parts.grids, 'with-doubts')).toHaveLength(2);
  });

  it('names a market whose power limit was not judged', () => {
    const transmitters = [transmitterAt([829], { band: 'lte-5' })];
    const profile = profileOf({ rules: ['icnirp-1998-general'], transmitters });
    const { text, rows } = pageAfter([...sweepEvents(profile), END]).finish();
    expect([text.verdict, text['not-judged'], rows[0].cells.at(-1)]).toEqual([
      'PASS',
      expect.stringMatching(/EU not judged.*Radio/),
      expect.stringContaining('EU not judged'),
    ]);
  });
});

describe('a tuning', () => {
  it('is shown as such, and then with the device at its new settings', () => {
    const { read, finish } = pageAfter([...sweepEvents(TWO_POINTS, 25), END], { tuning: true });
    expect(read().text.verdict).toBe('TUNING');
    const result = evaluateAll([...sweepEvents(TWO_POINTS, 19), END]).result();
    const settings = result.points.map((point) => ({ ...point, set_dbm: 4, profile_set_dbm: 10, binds: 'its limit' }));
    const shown = finish({ tuned: { verdict: 'pass', reasons: [], margin_db: 1, settings, result } });
    expect([shown.text.verdict, shown.tone, shown.figures.at(-1)]).toEqual(['TUNED', 'pass', '1.00']);
    expect(seriesOf(shown.charts[0], 'total').dbm).toEqual([19, 19]);
    expect(tableRows(shown.parts.settings)).toHaveLength(2);
  });

  it.each([
    ['NOT TUNED', undefined],
    ['NO SETTING PASSES', { verdict: 'fail', reasons: ['too much gain'], settings: [], margin_db: 1 }],
  ])('that ends in %s shows nothing green, though the device passes as it is', (words, tuned) => {
    const shown = pageAfter([...sweepEvents(TWO_POINTS), END], { tuning: true }).finish({ tuned });
    expect(shown.text.verdict).toBe(words);
    expect(JSON.stringify(shown)).not.toContain('"pass"');
  });
});

describe('the points', () => {
  it('include the declared ones from the start', () => {
    const profile = profileOf({ transmitters: [transmitterAt([2412, 2437]), declared('BLE', 2440, { power_dbm: 4 })] });
    const [start, first, second] = sweepEvents(profile);
    const { send, read } = pageAfter([start, first]);
    const freqsMhz = () => read().rows.map(({ cells }) => cells[3]);
    expect(freqsMhz()).toEqual(['2440', '2412']);
    send(second);
    expect(freqsMhz()).toEqual(['2440', '2412', '2437']);
  });

  it('have no chart for a transmitter without a frequency', () => {
    const nfc = { name: 'NFC', evaluated: [{ rules: 'fcc-general', ratio: 0.1, basis: 'report 7' }] };
    const { charts } = pageAfter(sweepEvents(profileOf({ transmitters: [transmitterAt([2437, 2412]), nfc] }))).read();
    expect(charts.map((chart) => seriesOf(chart, 'total').x)).toEqual([[2412, 2437]]);
  });

  it('are cut short in a huge table, which says so, and still lists a late failure', () => {
    const freqs = Array.from({ length: 3500 }, (_, index) => 2000 + index);
    const events = sweepEvents(profileOf({ transmitters: [transmitterAt(freqs, { limit_dbm: 20 })] }));
    events.at(-1).power_dbm = 21.5;
    const { text, rows, figures } = pageAfter(events).read();
    expect(text['points-note']).toContain('3001 of 3500 points');
    expect([rows.at(-1).tone, rows.at(-1).cells[3], figures.at(-1)]).toEqual(['fail', '5499', '-1.50']);
  });

  it('are marked by a doubt as it arrives', () => {
    const [start, first] = weakEvents(9);
    const { tone, text, rows, cells, parts } = pageAfter([start, first]).read();
    expect([tone, text.verdict, text.labels]).toEqual(['warn', 'IN DOUBT so far', '1 doubt SIMULATED']);
    expect(text.lists).toMatch(/^Doubts.*3\.00 dB.*expected_dbm/);
    expect([rows[0].tone, cells[0]]).toEqual(['warn', ['-1.0', 'doubt']]);
    expect(tableRows(parts.worst).map(({ cells: worst }) => worst)).toEqual([
      ['Radio', 'CW', '2412 MHz', '7.00', '2.00', 'conducted limit', 'in doubt, -1.00 dB with doubts'],
    ]);
  });

  it('are marked where their doubt prevents a pass through exposure', () => {
    // 7 + 28 dBm is under the 37.01 dBm that give 1 mW/cm² at 20 cm; the expected 10 + 28 is not.
    const profile = profileOf({ transmitters: [transmitterAt([2412, 2437], { gain_dbi: 28 })] });
    const [start, weak, good] = sweepEvents(profile, 7);
    const { rows } = pageAfter([start, { ...weak, expected_dbm: 10 }, { ...good, expected_dbm: 7 }, END]).finish();
    expect(rows.map(({ cells, margin }) => [cells.at(-1), margin])).toEqual([
      [expect.stringMatching(/^in doubt/), 'doubt'],
      ['ok', 'under-3'],
    ]);
  });

  it.each([
    ['are over their exemption', 2412, 0.5, 'NEEDS SAR'],
    ['have no exemption', 28_000, 0.1, 'NEEDS SAR'],
    ['are over the limit', 2412, 20, 'FAIL'],
  ])('that %s have the word of the verdict', (_, freqMhz, distance_cm, word) => {
    const profile = profileOf({ rules: ['ised-general'], distance_cm, transmitters: [transmitterAt([freqMhz])] });
    const { text, rows } = pageAfter(sweepEvents(profile, 40)).read();
    expect([text.verdict, rows[0].cells.at(-1), rows[0].margin]).toEqual([
      `${word} so far`,
      `${word} on exposure`,
      'over',
    ]);
  });

  it('have the smaller of their two margins in the grid, rounded down', () => {
    // 1 mW/cm² at 20 cm is an EIRP of 37.01 dBm.
    const cellAt = (keys, dbm) =>
      pageAfter(sweepEvents(profileOf({ transmitters: [transmitterAt([2412], keys)] }), dbm)).read().cells[0];
    expect(cellAt({ limit_dbm: 20 }, 19.01)).toEqual(['0.9', 'under-1']);
    expect(cellAt({ limit_dbm: 30, gain_dbi: 15 }, 20)).toEqual(['2.0', 'under-3']);
    expect(cellAt({ gain_dbi: 18 }, 20)).toEqual(['-1.0', 'over']);
  });

  it('of a sum that fails are marked at once, though each passes alone', () => {
    const transmitters = [transmitterAt([2412], { gain_dbi: 25 }), declared('BLE', 2440, { power_dbm: 35 })];
    const { read, send, finish } = pageAfter(sweepEvents(profileOf({ transmitters })));
    expect(read().rows.map(({ margin }) => margin)).toEqual(['over', 'over']);
    send(END);
    expect(finish().rows.map(({ margin }) => margin)).toEqual(['over', 'over']);
  });

  it('fail where they fail only with another antenna set than the worst', () => {
    const antennas = [
      { name: 'Dish', gain_dbi: { Radio: 0, BLE: 40 } },
      { name: 'Panel', gain_dbi: { Radio: 10, BLE: 0 } },
    ];
    const transmitters = [
      transmitterAt([2412], { gain_dbi: undefined, eirp_limit_dbm: 15 }),
      { name: 'BLE', declared: [{ freq_mhz: 2440, power_dbm: 4 }] },
    ];
    const shown = pageAfter([...sweepEvents(profileOf({ antennas, transmitters })), END]).finish();
    expect(shown).toMatchObject({ text: { subtitle: 'antenna set Dish' }, rows: [{ tone: 'fail' }, { tone: 'fail' }] });
  });

  it('that were given up differ from those that are still to come', () => {
    const [start, { point }] = sweepEvents(TWO_POINTS);
    const { cells } = pageAfter([start, { type: 'missing', at_ms: 0, point, code: 'TIMEOUT', reason: 'r' }]).read();
    expect(cells).toEqual([
      ['×', 'given-up'],
      ['', undefined],
    ]);
  });

  it('of a wide channel lie under the narrow ones that it covers', () => {
    const modes = ['HE20', 'HE40', 'HE80'].map((name) => ({ name, channels: 'all', set_dbm: 10 }));
    const [transmitter] = profileOf({ transmitters: [{ name: 'T', band: 'unii-1', gain_dbi: 0, modes }] }).transmitters;
    const cells = findAll(marginGrid(transmitter, [], []), 'cell');
    expect(cells.map((cell) => `${textOf([cell])}: ${cell.attributes.style.match(/\d+/g).join('+')}`).join(', ')).toBe(
      '36: 0+25, 40: 25+25, 44: 50+25, 48: 75+25, 38: 0+50, 46: 50+50, 42: 0+100',
    );
  });
});

describe('a monitor', () => {
  it('shows its present power, its time average and its scope', () => {
    const samples = [
      [1000, 20],
      [10_000, 0],
    ];
    const { figures, text, charts } = pageAfter(monitorEvents(TWO_POINTS, false, samples)).read();
    // (100 mW × 1 s + 1 mW × 9 s) / 10 s = 10.9 mW
    expect(figures.slice(0, 2)).toEqual(['0.00', '10.37']);
    expect([text.labels, text.scope]).toEqual([
      expect.stringContaining('this point only'),
      'Not measured: 1 other point of Radio',
    ]);
    const first = (label) => seriesOf(charts[0], label).dbm[0];
    // 1 mW/cm² at 20 cm is an EIRP of 37.01 dBm.
    expect(first('limit of the average')).toBeCloseTo(37.01, 2);
    expect([first('limit of the peak'), first('highest')]).toEqual([20, 20]);
  });

  it('that fails on exposure has its average over the limit line, and a failing row', () => {
    const profile = profileOf({ transmitters: [transmitterAt([2412], { gain_dbi: 30, limit_dbm: 30 })] });
    const { charts, rows } = pageAfter(monitorEvents(profile, false, [[1000, 10]])).read();
    const last = (label) => seriesOf(charts[0], label).dbm.at(-1);
    expect(last('time average') - last('limit of the average')).toBeCloseTo(2.99, 2);
    expect(rows[0].cells.at(-1)).toBe('FAIL on exposure');
  });

  it('that only listens shows the observed duty cycle, and never calls RF off', () => {
    const samples = Array.from({ length: 40 }, (_, index) => [100 * (index + 1), index % 4 === 0 ? 10 : -60]);
    const { text } = pageAfter(monitorEvents(TWO_POINTS, true, samples)).read();
    expect(text.figures).toContain('Observed duty cycle 25 % 100 % declared');
    expect(text.rf).toBe('Listen only: RF is not controlled');
  });
});

it('keeps the latest faults, and an RF alarm even when the connection is lost', () => {
  const { send, read } = pageAfter(sweepEvents(TWO_POINTS));
  for (let attempt = 1; attempt <= 1000; attempt++)
    send({ type: 'fault', at_ms: 0, attempt, instrument: 'meter', code: 'TIMEOUT', message: 'no reply' });
  send({ type: 'rf', at_ms: 0, radio: 'radio', state: 'unconfirmed', message: 'It does not answer.' });
  const { text, parts, partsIfLost } = read();
  expect([text.rf, text.alarm]).toEqual(['RF MAY BE ON', expect.stringMatching(/Cut .*power.*It does not answer/)]);
  expect([partsIfLost.rf, partsIfLost.alarm]).toEqual([undefined, undefined]);
  const faults = findAll(parts.lists, 'li');
  expect([faults.length, textOf([faults[0]])]).toEqual([50, expect.stringContaining('attempt 1000')]);
});

it('does not show a plain "RF off" that only the radio reports', () => {
  const rf = (state) => ({ type: 'rf', at_ms: 0, radio: 'radio', state });
  const { parts } = pageAfter([...sweepEvents(TWO_POINTS), rf('on'), rf('off'), END]).finish();
  expect(parts.rf[0].attributes['data-tone']).toMatch(/warn|fail/);
});

it("shows an analyser's latest trace", () => {
  const [start, first, second] = sweepEvents(TWO_POINTS);
  const { charts, text } = pageAfter([start, traceEvent(first.point), traceEvent(second.point)]).read();
  expect(charts[0].xRange).toEqual([2417, 2457]);
  expect(text.analyser).toMatch(/2437 MHz.*RBW 300 kHz · Detector RMS/);
});
