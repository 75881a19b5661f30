import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isInputError } from '../../src/common/errors.js';
import { CLEAN, HEADER, judge, ROWS, text, workbook } from './support.js';

const clean = await judge(CLEAN);
const book = await workbook({ Power: [HEADER, ...ROWS] });

/** The verdict, or "refused" for a message that blames the file. Anything else that is thrown fails the test. */
function outcome(content: string | Uint8Array) {
  return judge(content).then(
    ({ verdict }) => verdict,
    (error) => (isInputError(error) ? 'refused' : Promise.reject(error)),
  );
}

const piece = fc.oneof(
  fc.constantFrom(
    ...HEADER,
    'Total',
    'Chain',
    'Band',
    'Power (mW)',
    'Tune-up',
    'Duty',
    'BW',
    'Source',
    'Result',
    'Transmitter',
  ),
  fc.constantFrom(
    '',
    '',
    '-',
    'HT20',
    'A',
    '0',
    '1',
    '6',
    '2412',
    '2412-2462',
    '16.2',
    '1,234',
    '1e999',
    '0/0',
    '±1',
    'missing',
    'declared',
    'Max',
    'Note:',
    '2.4 GHz',
    '__proto__',
  ),
  fc.string({ unit: 'binary', maxLength: 6 }),
);

describe('any file', () => {
  it('of arbitrary bytes is refused', async () => {
    const start = fc.constantFrom('', 'PK\x03\x04', '\xff\xfe', '\xfe\xff');
    await fc.assert(
      fc.asyncProperty(start, fc.uint8Array({ maxLength: 400 }), async (head, bytes) => {
        expect(await outcome(Buffer.concat([Buffer.from(head, 'latin1'), bytes]))).toBe('refused');
      }),
    );
  });

  it('of arbitrary cells is refused or judged, and cannot pass', async () => {
    const rows = fc.array(fc.array(piece, { maxLength: 8 }), { maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(fc.subarray(HEADER), fc.array(piece, { maxLength: 3 }), rows, async (header, more, body) => {
        expect(await outcome(text([[...header, ...more], ...body], '\t'))).not.toBe('pass');
      }),
      { numRuns: 80 },
    );
  });

  it('that is a damaged workbook is refused, or read as it was', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(book.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
        const damaged = Buffer.from(book).fill((book[at] ?? 0) ^ flip, at, at + 1);
        const result = await judge(damaged).catch((error) => (isInputError(error) ? undefined : Promise.reject(error)));
        expect([undefined, clean.json]).toContain(result?.json);
      }),
      { numRuns: 25 },
    );
  });
});

describe('a row over the limit', () => {
  it('never passes, whatever stands in one of its other cells', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(9), fc.constantFrom(0, 1, 2, 4), piece, async (row, column, cell) => {
        const excess = ['HT20', '6', '2437', '31', '16'].with(column, cell);
        expect(await outcome(text([HEADER, ...ROWS.toSpliced(row, 0, excess as never)], '\t'))).not.toBe('pass');
      }),
      { numRuns: 80 },
    );
  });

  it('is never dropped in silence, whatever line stands before it', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (line) => {
        const result = await judge(text([HEADER, ...ROWS, line, ['HT20', 6, 2437, 31, 31]], '\t')).catch(
          () => undefined,
        );
        // A line that is a header in its own right may give the cells another meaning; the result then shows it.
        expect(result?.json).not.toBe(clean.json);
      }),
      { numRuns: 80 },
    );
  });
});

it('the order of rows and columns changes no figure', async () => {
  const shuffled = <T>(all: T[]) => fc.shuffledSubarray(all, { minLength: all.length });
  await fc.assert(
    fc.asyncProperty(shuffled(ROWS), shuffled([0, 1, 2, 3, 4]), async (rows, order) => {
      const { exposure } = await judge(text([HEADER, ...rows].map((cells) => order.map((at) => cells[at]))));
      expect(exposure).toEqual(clean.exposure);
    }),
  );
});
