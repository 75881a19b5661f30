import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LineFramer } from '../../drivers/links/line-framer.js';
import {
  looksLikeIdentity,
  parseBoolean,
  parseDbm,
  parseIdentity,
  parseNumber,
  parseQueuedError,
  quoteString,
  splitReplies,
  unquoteString,
} from '../../drivers/scpi/replies.js';
import { exponential } from '../../mocks/scpi-instrument.js';
import { MpeError } from '../../src/common/errors.js';

/** Any byte, with those that matter to the syntax made common. */
const bytes = fc
  .array(fc.oneof(fc.integer({ min: 0, max: 255 }), fc.constantFrom(...Buffer.from('\n\n\r;,"+-.eE0129 '))), {
    maxLength: 60,
  })
  .map((codes) => Buffer.from(codes).toString('latin1'));
const dbm = fc.double({ min: -120, max: 60, noNaN: true });
const RUNS = { numRuns: 1000 };

describe('the reply parsers', () => {
  it.each([parseNumber, parseDbm, parseBoolean, parseQueuedError])(
    '%o takes any bytes, or refuses them printably',
    (parse) => {
      fc.assert(
        fc.property(bytes, (reply) => {
          let value: unknown;
          try {
            value = parse(reply);
          } catch (error) {
            expect(error).toBeInstanceOf(MpeError);
            expect(error.message).not.toMatch(/\p{Cc}/u);
            return;
          }
          expect(value).not.toBeNaN();
          expect(reply).toMatch(/\d|^O(N|FF)$/i);
        }),
        RUNS,
      );
    },
  );

  it('read every level as a meter writes it', () => {
    fc.assert(fc.property(dbm, (value) => Math.abs(parseDbm(exponential(value)) - value) < 1e-6));
  });

  it('refuse a level with any foreign byte in it', () => {
    const foreign = fc
      .integer({ min: 0, max: 255 })
      .map((code) => String.fromCharCode(code))
      .filter((each) => !/[\d.e+-]/i.test(each));
    fc.assert(
      fc.property(dbm, fc.nat(16), foreign, (value, at, character) => {
        const written = exponential(value);
        expect(() => parseDbm(written.slice(0, at) + character + written.slice(at))).toThrow(MpeError);
      }),
      RUNS,
    );
  });

  it.each([
    ['', 'REPLY_INVALID'],
    ['0x10', 'REPLY_INVALID'],
    ['+9.90000000E+037', 'METER_OVERLOAD'],
    ['-9.91000000E+037', 'METER_NO_VALUE'],
    ['-1.2E+101', 'METER_NO_VALUE'],
    ['+9.91000000E+037', 'METER_NO_VALUE'],
  ])('refuse %j as a level', (reply, code) => {
    expect(() => parseDbm(reply)).toThrow(expect.objectContaining({ code }));
  });

  it.each(['-9.90000000E+037', '-200', '-999.99'])('read %j as "under range"', (reply) => {
    expect(parseDbm(reply)).toBe(Number.NEGATIVE_INFINITY);
  });

  it('split joined answers again, whatever the strings among them hold', () => {
    fc.assert(
      fc.property(fc.array(bytes, { minLength: 1 }), (texts) => {
        expect(
          splitReplies(texts.map(quoteString).join(';')).map((each) =>
            /[\r\n]/.test(each) ? each : unquoteString(each),
          ),
        ).toEqual(texts.map((each) => (/[\r\n]/.test(each) ? quoteString(each) : each)));
      }),
    );
  });

  it('never mistake readings, states or errors for an identity', () => {
    const answer = fc.oneof(
      dbm.map(exponential),
      fc.constantFrom('1', '1,0,0', '+0,"No error"', '-113,"Undefined, header"'),
    );
    fc.assert(fc.property(fc.array(answer, { minLength: 1 }), (answers) => !looksLikeIdentity(answers.join(';'))));
    fc.assert(fc.property(bytes, (text) => parseIdentity(text).text === text));
  });
});

describe('the line framer', () => {
  const MOST_BYTES = 12;

  it('gives the same whole lines however the bytes are cut, and no part of one that is too long', () => {
    fc.assert(
      fc.property(fc.array(bytes), (pieces) => {
        const seen: string[] = [];
        const framer = new LineFramer(
          MOST_BYTES,
          false,
          (line) => seen.push(line),
          () => seen.push('too long'),
        );
        for (const piece of pieces) framer.push(Buffer.from(piece, 'latin1'));
        const all = pieces.join('');
        const rest = all.slice(all.lastIndexOf('\n') + 1);
        const lines = (all.match(/[^\n]*\n/g) ?? []).map((line) => (line.length > MOST_BYTES ? 'too long' : line));
        expect(seen).toEqual(rest.length > MOST_BYTES ? [...lines, 'too long'] : lines);
        expect(framer.unfinishedLine).toBe(rest.length > MOST_BYTES ? '' : rest);
      }),
      RUNS,
    );
  });

  it('starts afresh after a reset', () => {
    fc.assert(
      fc.property(bytes, (before) => {
        let last = '';
        const framer = new LineFramer(
          MOST_BYTES,
          false,
          (line) => {
            last = line;
          },
          () => {},
        );
        framer.push(Buffer.from(before, 'latin1'));
        framer.reset();
        framer.push(Buffer.from('-1.5\r\n'));
        expect(last).toBe('-1.5\r\n');
      }),
    );
  });
});
