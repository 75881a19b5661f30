import { Writable } from 'node:stream';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { FrameStream } from '../../src/live/web/frame-stream.js';
import { element } from '../../src/live/web/protocol.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function streamOf(partsAt = (count) => ({ count: [`${count}`] })) {
  let count = 0;
  const failures = [];
  const frames = new FrameStream(
    () => ({ parts: partsAt(count) }),
    (error) => failures.push(error),
  );
  const open = () => {
    const page = { got: [], takeNext: () => {} };
    const write = (chunk, _, done) => {
      page.got.push(JSON.parse(String(chunk).replace('data: ', '')).parts);
      page.takeNext = done;
    };
    page.stream = new Writable({ write });
    frames.addPage(page.stream);
    return page;
  };
  const change = () => {
    count++;
    frames.refresh();
  };
  return { frames, open, change, failures };
}

it('holds one frame for a page that is stuck, and then sends it the latest', async () => {
  const { open, change } = streamOf();
  const page = open();
  for (let turn = 0; turn < 500; turn++) {
    await vi.advanceTimersByTimeAsync(20);
    change();
  }
  await vi.advanceTimersByTimeAsync(20);
  expect(page.stream.writableLength).toBe('data: {"parts":{"count":["0"]}}\n\n'.length);
  page.takeNext();
  await vi.advanceTimersByTimeAsync(20);
  expect(page.got).toEqual([{ count: ['0'] }, { count: ['500'] }]);
});

it('disconnects a page that stays stuck', async () => {
  const { frames, open } = streamOf();
  open();
  await vi.advanceTimersByTimeAsync(31_000);
  expect(frames.pageCount).toBe(0);
});

it('sends one frame for a flood of events', async () => {
  const { open, change } = streamOf();
  const page = open();
  for (let event = 0; event < 100_000; event++) change();
  await vi.advanceTimersByTimeAsync(20);
  expect(page.got).toEqual([{ count: ['100000'] }]);
});

it('sends each page only what it does not have yet', async () => {
  const list = (...items) => element('ul', {}, ...items.map((item) => element('li', {}, item)));
  const { open, change } = streamOf((count) => ({
    title: ['T'],
    list: [count ? list('a', 'c', 'd') : list('a', 'b')],
  }));
  const first = open();
  await vi.advanceTimersByTimeAsync(20);
  first.takeNext();
  change();
  const second = open();
  await vi.advanceTimersByTimeAsync(20);
  expect(first.got[1]).toEqual({ title: null, list: [[null, ['c'], element('li', {}, 'd')]] });
  expect(second.got).toEqual([{ title: ['T'], list: [list('a', 'c', 'd')] }]);
});

it('drops the page, and not the run, if a frame cannot be rendered', async () => {
  const { open, failures } = streamOf(() => JSON.parse('{'));
  const page = open();
  await vi.advanceTimersByTimeAsync(20);
  expect([page.stream.destroyed, failures.length]).toEqual([true, 1]);
});
