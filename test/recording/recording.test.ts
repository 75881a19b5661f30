import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { MpeError } from '../../src/common/errors.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { SweepHistory } from '../../src/events/history.js';
import { Checksums } from '../../src/recording/format.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { recordedEvents } from '../../src/recording/recorded-events.js';
import { Recorder } from '../../src/recording/recorder.js';
import { sweepOn } from '../support/bench.js';
import { profileOf, scratch } from '../support/files.js';
import { truePower } from '../sweep/truth.js';

const mode = { name: 'HT20 µ', freq_mhz: [2412, 2437], set_dbm: 16 };
const transmitter = { name: 'Wi-Fi', chains: ['A', 'B'], gain_dbi: 2, modes: [mode] };
const profile = profileOf({ transmitters: [transmitter] });
const rig = () => simulateBench(profile, { powers: truePower });
const at = scratch();
let original: Awaited<ReturnType<typeof sweepOn>>;
let bytes: Buffer;
let lines: string[];

function open(content, under = undefined) {
  writeFileSync(at('copy.jsonl'), content);
  return evaluateAll(recordedEvents(new RecordingReader(at('copy.jsonl')), under)).result();
}

async function resume(content, bench = rig()) {
  const path = scratch({ 'run.jsonl': content })('run.jsonl');
  const history = new SweepHistory();
  const recorder = Recorder.reopen(path, (event) => history.apply(event));
  const run = await sweepOn(profile, bench, { history });
  for (const event of run.events) recorder.write(event);
  await recorder.close();
  return { readings: run.readings, result: open(readFileSync(path)) };
}

const afterReading = (count) =>
  `${lines.slice(0, lines.flatMap((line, index) => (line.startsWith('{"type":"reading"') ? index : []))[count - 1] + 1).join('\n')}\n`;

beforeAll(async () => {
  original = await sweepOn(profile, rig());
  const recorder = Recorder.create(at('run.jsonl'));
  for (const event of original.events) recorder.write(event);
  await recorder.close();
  bytes = readFileSync(at('run.jsonl'));
  lines = bytes.toString().trimEnd().split('\n');
});

it('holds every event, and ends in the SHA-256 of all before it', () => {
  expect([...new RecordingReader(at('run.jsonl')).events(true)]).toEqual(original.events);
  expect(open(bytes)).toEqual(original.result);
  const sha256 = createHash('sha256')
    .update(`${lines.slice(0, -1).join('\n')}\n`)
    .digest('hex');
  expect(JSON.parse(lines.at(-1))).toMatchObject({ type: 'seal', sha256 });
  expect(existsSync(at('run.jsonl.lock'))).toBe(false);
});

it('opens with every whole reading when cut anywhere, and passes once RF was verified off', () => {
  const ends = lines.flatMap((line) =>
    line.startsWith('{"type":"reading"') ? bytes.indexOf(line) + Buffer.byteLength(line) : [],
  );
  const seenOff = lines.findLast((line) => line.includes('"verified":true'));
  const seenOffBytes = bytes.indexOf(seenOff) + seenOff.length;
  const firstLineBytes = bytes.indexOf('\n');
  // Inside a line, one cut is like another. The lines that matter are cut at their ends, too.
  const lengths = [firstLineBytes, seenOffBytes, bytes.length, ...ends].flatMap((end) =>
    [-9, -1, 0, 1].map((by) => end + by),
  );
  for (let length = 0; length < bytes.length; length += 499) lengths.push(length);
  for (const length of lengths) {
    if (length < firstLineBytes) {
      expect(() => open(bytes.subarray(0, length))).toThrow(/ends before its first line is whole/);
      continue;
    }
    const { points, verdict } = open(bytes.subarray(0, length));
    const whole = Math.floor(ends.filter((end) => end <= length).length / 2);
    if (points.length !== whole || (verdict === 'pass') !== length >= seenOffBytes)
      expect.fail(`cut at ${length}: ${points.length} points, ${verdict}`);
  }
});

describe('resume', () => {
  it.each([
    ['after a whole line', () => afterReading(3), 1],
    ['before a line end', () => afterReading(3).trimEnd(), 1],
    ['inside a line', () => afterReading(3).slice(0, -20), 2],
    ['with Windows line ends', () => afterReading(1).replaceAll('\n', '\r\n'), 3],
    ['between CR and LF', () => afterReading(1).replaceAll('\n', '\r\n').slice(0, -1), 3],
  ])('finishes a recording cut %s, chain by chain', async (_, content, due) => {
    const { readings, result } = await resume(content());
    expect(readings).toHaveLength(due);
    expect(result).toMatchObject({ verdict: 'pass', points: original.result.points });
    expect(result.notes.map((note) => note.code)).toContain('RESUMED');
  });

  it('refuses another unit once a transmitter is begun, and only then', async () => {
    const other = () => {
      const bench = rig();
      bench.instruments.get('radio').identity = 'Simulated,Radio,OTHER,1.0';
      return bench;
    };
    await expect(resume(afterReading(1), other())).rejects.toMatchObject({ code: 'UNIT_MISMATCH' });
    const beforeRf = lines
      .slice(
        0,
        lines.findIndex((line) => line.includes('"state":"on"')),
      )
      .join('\n');
    expect((await resume(beforeRf, other())).result.verdict).toBe('pass');
  });

  it('notes another meter', async () => {
    const bench = rig();
    bench.instruments.get('meter').identity = 'Keysight Technologies,N1914A,MY5,A2';
    expect((await resume(afterReading(2), bench)).result.warnings).toMatchObject([
      { code: 'INSTRUMENT_CHANGED', message: expect.stringContaining('MY5') },
    ]);
  });
});

describe('damage', () => {
  const readingAt = () => lines.findIndex((line) => line.startsWith('{"type":"reading"'));
  const edited = () => lines.with(readingAt(), lines[readingAt()].replace('"power_dbm":15', '"power_dbm":14'));

  it.each([
    ['an edited reading', edited],
    ['an edited reading, with the seal taken off', () => edited().slice(0, -1)],
    ['a line taken out', () => lines.toSpliced(readingAt(), 1)],
    ['a line put in', () => lines.toSpliced(readingAt(), 0, 'hello')],
  ])('%s is refused with its line', (_, change) => {
    expect(() => open(change().join('\n'))).toThrow(`copy.jsonl:${readingAt() + 1}: `);
  });

  it('an edit whose line checksums were made good is caught by the seal', () => {
    const checksums = new Checksums();
    const forged = edited().map((line) => checksums.encode({ ...JSON.parse(line), crc: undefined }));
    expect(() => open(Buffer.concat(forged))).toThrow(/SHA-256 does not match/);
  });

  it('a newer format is refused as such', () => {
    expect(() => open(bytes.toString().replace('"format":3', '"format":4'))).toThrow(
      /format version 4 by a newer mpe-bench/,
    );
  });

  it('changed line ends and a byte order mark are none', () => {
    expect(open(`\ufeff${lines.join('\r\n')}\r\n\r\n`)).toEqual(original.result);
  });

  it('no changed byte goes unseen, unless it only spoils the last line', () => {
    const lastLineStart = bytes.length - lines.at(-1).length - 2;
    fc.assert(
      fc.property(fc.nat(lastLineStart), fc.integer({ min: 1, max: 255 }), (index, flip) => {
        const changed = Buffer.from(bytes);
        changed[index] ^= flip;
        expect(() => open(changed)).toThrow(MpeError);
      }),
      { numRuns: 100 },
    );
  });

  it('arbitrary bytes, and arbitrary records with good checksums, give a typed error or no pass', () => {
    const record = fc.oneof(
      fc.constantFrom(...lines.slice(0, 12)).map(JSON.parse),
      fc.record({ type: fc.constantFrom('reading', 'sample', 'missing', 'end', 'seal'), point: fc.jsonValue() }),
    );
    const forged = fc.array(record, { maxLength: 5 }).map((records) => {
      const checksums = new Checksums();
      return Buffer.concat(
        [JSON.parse(lines[0]), ...records].map((each) => checksums.encode({ ...each, crc: undefined })),
      );
    });
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array({ maxLength: 300 }), forged), (content) => {
        try {
          return open(content).verdict === 'incomplete';
        } catch (error) {
          return error instanceof MpeError;
        }
      }),
      { numRuns: 100 },
    );
  });
});

describe('under another profile', () => {
  const under = (keys) => open(bytes, profileOf({ transmitters: [{ ...transmitter, ...keys }] }));

  it('judges the same readings anew', () => {
    expect(under({ gain_dbi: 12 }).exposure[0].worst_ratio / original.result.exposure[0].worst_ratio).toBeCloseTo(
      10,
      9,
    );
  });

  it.each([
    [{ set_dbm: 20 }, /measured with set_dbm 16/],
    [{ chains: ['A'] }, /measured with chains A, B/],
    [{ freq_mhz: [2412, 2437, 2462] }, /not in the recording/],
  ])('does not use them for %j', (change, reason) => {
    expect(under({ modes: [{ ...mode, ...change }] })).toMatchObject({
      verdict: 'incomplete',
      missing: expect.arrayContaining([expect.objectContaining({ reason: expect.stringMatching(reason) })]),
    });
  });
});

it('lets no two runs share a file', async () => {
  const path = at('shared.jsonl');
  const recorder = Recorder.create(path);
  expect(() => Recorder.create(path)).toThrow(/never overwritten/);
  expect(() => Recorder.reopen(path, () => {})).toThrow(/in use by another run/);
  await recorder.undo();
  expect(existsSync(path)).toBe(false);
});

it('writes no line that it could not read: traffic is split, and anything else stops the run', async () => {
  const traffic = Array.from({ length: 100 }, (_, at) => [at, 'meter', 'x', '\0'.repeat(128 << 10)]);
  const recorder = Recorder.create(at('long.jsonl'));
  recorder.write(original.events[0]);
  recorder.write({ type: 'wire', traffic });
  expect(recorder.failure).toBeUndefined();
  recorder.write({ type: 'status', at_ms: 0, message: 'x'.repeat(64 << 20) });
  await recorder.close();
  expect(recorder.failure?.message).toMatch(/could not be read again/);
  expect([...new RecordingReader(at('long.jsonl')).events(true)].flatMap((event) => event.traffic ?? [])).toHaveLength(
    100,
  );
});
