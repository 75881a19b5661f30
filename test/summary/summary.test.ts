import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { compare, evaluate, summary, sweep } from '../../src/index.js';
import { cli } from '../support/cli.js';
import { ROOT, scratch } from '../support/files.js';
import { record } from './lot.js';

const GOOD = [14, 14];
const WEAK = [14, 11.5];
const verdictsOf = ({ runs }) => runs.map(({ verdict, problem }) => [verdict, problem?.code].join(' ').trim());

/** Each run is its chains' powers and its keys. */
async function lotOf(...runs) {
  const at = scratch();
  for (const [index, [chainsDbm, keys]] of runs.entries())
    await record(at(`lot/u${index + 1}.jsonl`), chainsDbm, { unit: `U${index + 1}`, ...keys });
  return at;
}

describe('statistics', () => {
  // Chain A has a mean of 14.5 and a sample variance of (1 + 0.25 + 0 + 0.25 + 1) / 4 = 0.625.
  const five = () => lotOf(...[13.5, 14, 14.5, 15, 15.5].map((dbm) => [[dbm, dbm - 1]]));

  it('are given for each chain and for the total', async () => {
    const result = await summary((await five())('lot'));
    expect(result).toMatchObject({ verdict: 'pass', yield: 1, units: 5, simulated: false });
    const [{ chains, ...total }] = result.points;
    const sigmaDb = Math.sqrt(0.625);
    expect(chains.A).toMatchObject({ n: 5, min_dbm: 13.5, mean_dbm: 14.5, max_dbm: 15.5 });
    expect(chains.A.sigma_db).toBeCloseTo(sigmaDb, 9);
    // The window is 12 to 16 dBm. Chain A is nearer to its top, and chain B, at 13.5, to its bottom.
    expect(chains.A.cpk).toBeCloseTo(1.5 / (3 * sigmaDb), 9);
    expect(chains.B.cpk).toBeCloseTo(1.5 / (3 * sigmaDb), 9);
    // A chain 1 dB down adds 2.539 dB to the other, and the total's window is 15.010 to 19.010 dBm.
    expect(total.mean_dbm).toBeCloseTo(17.039, 3);
    expect(total.cpk).toBeCloseTo((19.01 - 17.039) / (3 * sigmaDb), 3);
    expect(basename(total.max_file)).toBe('u5.jsonl');
    // The means lie 0.5 dB either side of the target, and three sigma are 2.372 dB.
    expect(result.suggested_tolerances).toEqual([{ transmitter: 'T', tolerance_db: [-2.9, 2.9] }]);
  });

  it('have no Cpk without a window, and no spread for one run', async () => {
    const keys = { tolerance_db: undefined };
    const at = await lotOf([GOOD, { keys }], [[15, 15], { keys }]);
    expect((await summary(at('lot'))).points[0]).toMatchObject({ n: 2, cpk: null });
    const once = await summary([at('lot/u1.jsonl'), at('lot/../lot/u1.jsonl')]);
    expect(once).toMatchObject({ points: [{ n: 1, sigma_db: null, cpk: null }], suggested_tolerances: [] });
  });

  it('are split by a tag, in the order of its numbers, or by firmware', async () => {
    const at = await lotOf(
      [GOOD, { unit: 'U1', tags: { temperature_c: '55' } }],
      [WEAK, { unit: 'U1', tags: { temperature_c: '-20' }, firmware: '1.1' }],
      [GOOD, { unit: 'U2', tags: { temperature_c: '5' } }],
      [GOOD],
    );
    const result = await summary(at('lot'), { by: 'temperature_c' });
    // A pass in the heat is no retest of a failure in the cold.
    expect(result).toMatchObject({ verdict: 'fail', worst_run: at('lot/u2.jsonl'), units: 3, units_passed: 2 });
    expect(result.groups.map(({ value, verdict, points }) => [value, verdict, points[0].chains.B.max_dbm])).toEqual([
      ['-20', 'fail', 11.5],
      ['5', 'pass', 14],
      ['55', 'pass', 14],
      [null, 'pass', 14],
    ]);
    expect((await summary(at('lot'), { by: 'firmware' })).groups).toMatchObject([{ runs: 3 }, { value: '1.1' }]);
    await expect(summary(at('lot'), { by: 'temperature' })).rejects.toMatchObject({ code: 'USAGE' });
  });
});

describe('never counts as a pass', () => {
  it.each([
    ['a simulated run', [[15, 15], { simulated: true }], 'incomplete SIMULATED', 2],
    ['another device', [[15, 15], { device: 'Gateway' }], 'incomplete ANOTHER_DEVICE', 2],
    ['a run with a wider window', [[14, 10], { keys: { tolerance_db: 5 } }], 'incomplete ANOTHER_PROFILE', 3],
    ['an incomplete run', [[14]], 'incomplete', 2],
    ['a board that an earlier unit had', [GOOD, { board: 'b1' }], 'incomplete SAME_BOARD', 3],
  ])('%s', async (_, run, verdict, n) => {
    const result = await summary((await lotOf([GOOD, { board: 'b1' }], [GOOD, { board: 'b2' }], run))('lot'));
    expect(verdictsOf(result)).toEqual(['pass', 'pass', verdict]);
    expect(result).toMatchObject({
      verdict: 'incomplete',
      yield: 2 / 3,
      points: [{ n, chains: { A: { max_dbm: 14 } } }],
    });
  });

  it('another device, even where one profile judges all', async () => {
    const at = await lotOf([GOOD], [GOOD], [[15, 15], { device: 'Gateway' }]);
    const { profile } = JSON.parse(readFileSync(at('lot/u1.jsonl'), 'utf8').split('\n')[0]);
    const result = await summary(at('lot'), { profile });
    expect(verdictsOf(result)).toEqual(['pass', 'pass', 'incomplete ANOTHER_DEVICE']);
    expect(result.points).toMatchObject([{ n: 2 }]);
  });

  it('a damaged recording, or that of a monitor', async () => {
    const at = await lotOf([GOOD], [GOOD]);
    writeFileSync(
      at('lot/u2.jsonl'),
      readFileSync(at('lot/u2.jsonl'), 'utf8').replace('"power_dbm":14', '"power_dbm":13'),
    );
    const result = await summary([at('lot'), `${ROOT}/test/fixtures/format-2/monitor.jsonl`]);
    expect(result.runs.map(({ problem }) => problem?.code)).toEqual(['ONE_POINT_ONLY', undefined, 'RECORDING_DAMAGED']);
    expect(result).toMatchObject({ units_passed: 1, points: [{ n: 1 }] });
    expect(result.verdict).not.toBe('pass');
  });

  it('a lot that is all simulated, though its figures are given', async () => {
    const result = await summary((await lotOf([GOOD, { simulated: true }], [GOOD, { simulated: true }]))('lot'));
    expect(result).toMatchObject({ verdict: 'incomplete', simulated: true, yield: 0, points: [{ n: 2 }] });
  });

  it('a simulated retest of a real failure', async () => {
    const result = await summary((await lotOf([WEAK], [GOOD, { unit: 'U1', simulated: true }]))('lot'));
    expect(result.yield).toBe(0);
    expect(result.runs[0].retested_in).toBeUndefined();
  });
});

describe('units', () => {
  it('count once where they were tested twice, and the first failure stays', async () => {
    const at = await lotOf([WEAK], [GOOD], [GOOD, { unit: 'U1' }]);
    // The order is that of time, and not that of the arguments.
    const result = await summary([3, 2, 1].map((run) => at(`lot/u${run}.jsonl`)));
    expect(result).toMatchObject({ verdict: 'fail', units: 2, yield: 1, first_pass_yield: 0.5 });
    expect(result.runs[0]).toMatchObject({ verdict: 'fail', retested_in: at('lot/u3.jsonl') });
  });

  it('are named where serial numbers and boards disagree', async () => {
    const codes = async (...runs) => (await summary((await lotOf(...runs))('lot'))).warnings.map(({ code }) => code);
    expect(await codes([GOOD, { board: 'b' }], [GOOD, { board: 'b' }])).toEqual(['SAME_BOARD']);
    expect(await codes([GOOD, { board: 'b1' }], [GOOD, { board: 'b2', unit: 'U1' }])).toEqual(['SAME_SERIAL']);
    expect(await codes([GOOD, { board: 'b1' }], [GOOD, { board: 'b2' }])).toEqual([]);
  });
});

it('prints, exits by the worst verdict, and writes the long table and the report', async () => {
  const at = await lotOf([GOOD, { tags: { supply_v: '3.3' } }], [WEAK, { unit: '=<b>U2' }]);
  const run = await cli(['summary', 'lot', '--out', 'lot.csv', '--out', 'lot.html'], { cwd: at() });
  expect([run.code, run.stdout]).toEqual([1, expect.stringMatching(/50\.0 %[\s\S]*FAIL.*u2\.jsonl/)]);
  const rows = parse(readFileSync(at('lot.csv')), { columns: true, bom: true });
  expect(rows.map((row) => [row.Unit, row.supply_v, row.Chain, row['Power (dBm)'], row['Run result']])).toEqual([
    ['U1', '3.3', 'A', '14', 'pass'],
    ['U1', '3.3', 'B', '14', 'pass'],
    ["'=<b>U2", '', 'A', '14', 'fail'],
    ["'=<b>U2", '', 'B', '11.5', 'fail'],
  ]);
  const html = readFileSync(at('lot.html'), 'utf8');
  expect([html.match(/<svg/g).length, html.includes('<b>U2')]).toEqual([2, false]);
});

it('refuses a path that does not exist, a folder without recordings, and an output over a recording', async () => {
  const at = await lotOf([GOOD]);
  await expect(summary([at('lot'), at('none.jsonl')])).rejects.toMatchObject({ code: 'FILE_UNREADABLE' });
  await expect(summary(scratch()())).rejects.toMatchObject({ code: 'FILE_UNREADABLE' });
  await expect(summary(at('lot'), { out: at('lot/u1.jsonl') })).rejects.toMatchObject({ name: 'MpeError' });
  await expect(summary(at('lot'), { market: 'mars' })).rejects.toMatchObject({ code: 'USAGE' });
});

it('covers the modes of every antenna set, as compare does', async () => {
  const modeOf = (name) => ({ name, antennas: [name], channels: [1], set_dbm: 14 });
  const profile = {
    device: { name: 'Router' },
    rules: ['fcc-general'],
    antennas: ['Dipole', 'Panel'].map((name, index) => ({ name, gain_dbi: { T: 3 * index } })),
    transmitters: [{ name: 'T', band: 'wifi-2.4', modes: [modeOf('Dipole'), modeOf('Panel')] }],
  };
  const out = scratch()('run.jsonl');
  await evaluate(sweep(profile, 'sim', { out }));
  for (const { points } of [await summary(out), compare(out, out)])
    expect(points.map(({ mode }) => mode)).toEqual(['Dipole', 'Panel']);
});

it('names a copy of a run, and a failure that another profile leaves out', async () => {
  const keys = { declared: [{ freq_mhz: 2462, power_dbm: 40 }] };
  const at = await lotOf([GOOD, { keys }]);
  copyFileSync(at('lot/u1.jsonl'), at('lot/copy.jsonl'));
  expect((await summary(at('lot'))).warnings).toMatchObject([{ code: 'SAME_RUN' }]);
  const modes = [{ name: 'HT20', channels: [1], set_dbm: 14 }];
  const transmitters = [{ name: 'T', band: 'wifi-2.4', chains: ['A', 'B'], gain_dbi: 0, modes }];
  const profile = { device: { name: 'Router' }, rules: ['fcc-general'], transmitters };
  const { warnings } = await summary(at('lot/u1.jsonl'), { profile });
  expect(warnings.map(({ code }) => code)).toContain('RECORDED_VERDICT');
});
