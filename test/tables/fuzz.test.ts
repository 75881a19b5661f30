import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isInputError } from '../../src/common/errors.js';
import { LAYOUTS, profileFor } from './corpus.js';
import { judge, text } from './support.js';

const RUNS = { seed: 13, numRuns: Number(process.env.FUZZ_RUNS ?? 100) };
const layout = fc.constantFrom(...LAYOUTS);
const cell = fc.oneof(
  fc.constantFrom(...new Set(LAYOUTS.flatMap(({ rows }) => rows.flat()))),
  fc.string({ unit: 'binary', maxLength: 4 }),
);
const attempt = (rows, profile) =>
  judge(text(rows, '\t'), profile).catch((error) => (isInputError(error) ? undefined : Promise.reject(error)));

it('a damaged layout is refused or judged, in finite figures', async () => {
  const edit = fc.tuple(fc.nat(), fc.nat(), fc.nat(1), fc.array(cell, { maxLength: 2 }));
  await fc.assert(
    fc.asyncProperty(layout, fc.array(edit, { minLength: 1, maxLength: 5 }), async (each, edits) => {
      const rows = each.rows.map((cells) => [...cells]);
      for (const [row, column, removed, added] of edits) {
        const cells = rows[row % rows.length];
        cells.splice(column % (cells.length + 1), removed, ...added);
      }
      const result = await attempt(rows, profileFor(each, 0.3));
      const figures = [...(result?.totals ?? []), ...(result?.doubts ?? []).map(({ bound_db }) => bound_db ?? 0)];
      expect(figures.filter((figure) => !Number.isFinite(figure))).toEqual([]);
    }),
    RUNS,
  );
}, 600_000);

it('no layout over its limit passes when any of its headings become unknown words', async () => {
  await fc.assert(
    fc.asyncProperty(layout, fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), async (each, picks) => {
      const rows = each.rows.map((cells) => [...cells]);
      const header = rows.find((cells) => cells.length > 1);
      for (const pick of picks) {
        const at = pick % header.length;
        if (header[at] !== '')
          header[at] = `Zork${'qxz'[at % 3].repeat(at + 1)}${/ ?\((?:dBm?|m?W|%)\)/.exec(header[at])?.[0] ?? ''}`;
      }
      expect((await attempt(rows, profileFor(each, -0.3)))?.verdict, text(rows)).not.toBe('pass');
    }),
    RUNS,
  );
}, 600_000);
