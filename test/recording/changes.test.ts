import { existsSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { startEvent } from '../../src/events/start.js';
import { evaluate, resume } from '../../src/index.js';
import { planPoints } from '../../src/profile/plan.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { Recorder } from '../../src/recording/recorder.js';
import { eventsOfRecording } from '../../src/use-cases/replay.js';
import { prepareResume } from '../../src/use-cases/resume.js';
import { codes } from '../guards/events.js';
import { profileOf, scratch } from '../support/files.js';
import { declared } from '../support/judge.js';

const wlan = (mode = {}, keys = {}) => ({
  name: 'WLAN',
  gain_dbi: 2,
  limit_dbm: 20,
  modes: [{ name: 'M', freq_mhz: [2412, 2437], set_dbm: 19, ...mode }],
  ...keys,
});
const profile = profileOf({ transmitters: [wlan()] });
const [first, second] = planPoints(profile).map(({ ref }) => ref);
const benchFile = (chain = {}, radio = {}, keys = {}) => ({
  instruments: {
    meter: { driver: 'keysight-epm', address: 'tcp://127.0.0.1:9' },
    radio: { driver: 'scpi-dut', address: 'tcp://127.0.0.1:10', ...radio },
  },
  chains: { A: { meter: 'meter', input: 1, loss_db: 20, ...chain } },
  ...keys,
});
const END = { type: 'end', at_ms: 0, outcome: 'finished' };
const start = (bench = benchFile(), of = profile) => startEvent('sweep', of, { bench });
const resumed = (bench = benchFile()) => ({ ...start(bench), type: 'resume' });
const radio = (firmware, driver = 'scpi-dut') => {
  const identity = { text: `Radio,1,${firmware}`, firmware };
  return { type: 'instrument', at_ms: 0, name: 'radio', role: 'radio', driver, identity, transmitters: ['WLAN'] };
};
const reading = (point, power_dbm = 19, loss_db = 20, type = 'reading') => ({
  type,
  at_ms: 0,
  point,
  chain: 'A',
  power_dbm,
  loss_db,
  raw_dbm: power_dbm - loss_db,
});

async function recorded(events, path = scratch()('run.jsonl')) {
  const recorder = Recorder.create(path);
  for (const event of events) recorder.write(event);
  await recorder.close();
  return path;
}
const judged = (path, options = {}) => evaluateAll(eventsOfRecording(new RecordingReader(path), options)).result();

describe('a path loss that is corrected between sessions', () => {
  const withLater = (bench) =>
    evaluateAll([
      start(),
      radio('1'),
      reading(first),
      END,
      resumed(bench),
      reading(second, 19, bench.chains.A.loss_db),
      END,
    ]).result();

  it('is a doubt of the difference on the earlier readings only', () => {
    expect(withLater(benchFile({ loss_db: 21.8 }))).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'LOSS_CORRECTED', bound_db: expect.closeTo(1.8, 9), points: [{ freq_mhz: 2412 }] }],
    });
    expect(withLater(benchFile({ loss_db: 20.5 })).verdict).toBe('pass');
  });

  it.each([
    ['a lower loss', benchFile({ loss_db: 18 })],
    ['another input', benchFile({ loss_db: 30, input: 2 })],
    ['the bench of another radio', benchFile({ loss_db: 30 }, { driver: 'ble-dtm' })],
  ])('is not %s', (_, bench) => {
    expect(withLater(bench)).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it.each([
    ['unfinished', [reading(first)]],
    ['finished', [reading(first), reading(second)]],
  ])('stops a plain resume of a recording that is %s, and goes on record with --bench', async (_, readings) => {
    const file = scratch({ 'bench.yaml': benchFile() })('bench.yaml');
    const path = await recorded([start({ ...benchFile(), file }), ...readings, END]);
    await (await prepareResume(path, {})).recorder.undo();
    writeFileSync(file, stringify(benchFile({ loss_db: 21.8 })));
    await expect(prepareResume(path, {})).rejects.toMatchObject({ code: 'USAGE' });
    const named = await prepareResume(path, { bench: file });
    await named.recorder.undo();
    expect(named.start).toBeDefined();
  });
});

it('runs no hook that only a recording names', async () => {
  const path = await recorded([start(benchFile({}, {}, { hooks: { before_run: ['false'] } })), END]);
  await expect(prepareResume(path, {})).rejects.toMatchObject({ code: 'USAGE' });
});

describe('tags on a resume', () => {
  const tagged = (...events) => recorded([{ ...start(), simulated: true, tags: { build: '7' } }, ...events, END]);

  it('are added while the recording holds no reading', async () => {
    const result = await evaluate(resume(await tagged(), 'sim', { tags: { temperature_c: 25 } }));
    expect(result).toMatchObject({ verdict: 'pass', tags: { build: '7', temperature_c: '25' } });
  });

  it.each([
    ['changed', [], { build: 8 }],
    ['added after a reading', [reading(first)], { temperature_c: 25 }],
  ])('are never %s', async (_, events, tags) => {
    const path = await tagged(...events);
    await expect(prepareResume(path, { tags })).rejects.toMatchObject({ code: 'USAGE' });
    await (await prepareResume(path, { tags: { build: 7 } })).recorder.undo();
  });
});

describe('firmware that changes', () => {
  const verdictOf = (...events) => evaluateAll([start(), radio('1'), reading(first), ...events, END]).result();

  it("within one transmitter's points prevents a pass, in one session or two", () => {
    for (const between of [[radio('2')], [END, resumed(), radio('2')]])
      expect(verdictOf(...between, reading(second))).toMatchObject({
        verdict: 'incomplete',
        doubts: [{ code: 'FIRMWARE_CHANGED', bound_db: null }],
      });
  });

  it('after its last point, or only in the words of another driver, costs nothing', () => {
    expect(verdictOf(reading(second), END, resumed(), radio('2')).verdict).toBe('pass');
    expect(verdictOf(END, resumed(), radio(undefined, 'manual'), reading(second)).verdict).toBe('pass');
  });
});

describe('another profile', () => {
  const told = ({ warnings, notes }, code) => [...warnings, ...notes].find((each) => each.code === code)?.message;

  it('names the failed channel that it leaves out', async () => {
    const path = await recorded([start(), reading(first), reading(second, 21), END]);
    const result = judged(path, { profile: profileOf({ transmitters: [wlan({ freq_mhz: [2412] })] }) });
    expect([result.verdict, codes(result.warnings)]).toEqual(['pass', ['POINTS_LEFT_OUT', 'RECORDED_VERDICT']]);
    expect(told(result, 'POINTS_LEFT_OUT')).toMatch(/2437 MHz.*failed/);
  });

  it('names the declared transmitter that it leaves out', async () => {
    const both = profileOf({ transmitters: [wlan(), declared('LTE', 700, { power_dbm: 40 })] });
    const path = await recorded([start(benchFile(), both), reading(first), reading(second), END]);
    expect(told(judged(path, { profile }), 'POINTS_LEFT_OUT')).toMatch(/LTE.*failed/);
  });

  it('gives both figures of a more lenient test duty, and the failure under the old one', async () => {
    const [packets, unbroken] = [50, 100].map((test_duty_pct) =>
      profileOf({ transmitters: [wlan({ test_duty_pct })] }),
    );
    const corrected = (point) => ({ ...reading(point), power_dbm: 22.01, duty_correction_db: 3.01 });
    const path = await recorded([start(benchFile(), packets), corrected(first), corrected(second), END]);
    const result = judged(path, { profile: unbroken });
    expect(result.verdict).toBe('pass');
    expect(told(result, 'PROFILE_CHANGED')).toMatch(/50 %.*100 %/);
    expect(told(result, 'RECORDED_VERDICT')).toContain('22.01');
  });

  it('raises no warning where the recording had passed and nothing is left out', async () => {
    const path = await recorded([start(), reading(first), reading(second), END]);
    expect(judged(path, { profile: profileOf({ transmitters: [wlan({}, { gain_dbi: 5 })] }) }).warnings).toEqual([]);
  });
});

describe('a reading that cannot be written', () => {
  async function failingAtExcess({ isGone }) {
    const at = scratch();
    const path = at('run.jsonl');
    const recorder = Recorder.create(path);
    for (const event of [start(), reading(first), radio('1')]) recorder.write(event);
    const written = readFileSync(path);
    recorder.file = openSync(path, 'r');
    for (const event of [reading(second, 25, 20, 'provisional'), { ...END, outcome: 'broken' }]) recorder.write(event);
    if (isGone) rmSync(path);
    await recorder.close();
    writeFileSync(path, written);
    return { path, rescuePath: /saved in (.*);/.exec(recorder.failure.message)[1] };
  }

  it('is saved in a whole recording elsewhere, which the error names', async () => {
    const { rescuePath } = await failingAtExcess({ isGone: false });
    expect(judged(rescuePath).verdict).toBe('fail');
  });

  it('is kept beside the recording, so that it does not depend on the temporary folder', async () => {
    const { path, rescuePath } = await failingAtExcess({ isGone: true });
    expect(dirname(rescuePath)).toBe(dirname(path));
  });

  it.each([
    [25.25, '"power_dbm":25', 'fail'],
    [25.25, '"power_dbm":25.', 'fail'],
    [25.25, '"raw_d', 'fail'],
    [19, '"raw_d', 'pass'],
  ])('of %d dBm, in a line that ends at %s, gives %s after a resume with no rescue file', async (dbm, end, verdict) => {
    const path = await recorded([{ ...start(), simulated: true }, reading(second, dbm, 20, 'provisional')]);
    const text = readFileSync(path, 'utf8');
    writeFileSync(path, text.slice(0, text.lastIndexOf(end) + end.length));
    expect([(await evaluate(resume(path, 'sim'))).verdict, judged(path).verdict]).toEqual([verdict, verdict]);
  });

  it.each([false, true])('is put back by resume, where the disk was unavailable: %s', async (isGone) => {
    const { path, rescuePath } = await failingAtExcess({ isGone });
    expect([judged(path).verdict, existsSync(rescuePath)]).toEqual(['incomplete', true]);
    for (let count = 0; count < 2; count++) await Recorder.reopen(path, () => {}).undo();
    expect(judged(path).verdict).toBe('fail');
  });
});
