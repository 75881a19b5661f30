import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LineFramer } from '../../drivers/links/line-framer.js';
import { TransportLink } from '../../drivers/links/transport-link.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { echoRig } from './links-rig.js';

const blockOf = (data: string) => `#${`${data.length}`.length}${data.length}${data}`;

describe.each(['serial', 'usb', 'usbtmc-file', 'gpib', 'vxi11', 'hislip', 'visa'] as const)('over %s', (over) => {
  const allBytes = String.fromCharCode(...Array(256).keys());
  it.each([
    ['a trace of 4001 points', Array(4001).fill('-6.98970004E+01').join(',')],
    ['a block of every byte, which ends like a line', `${blockOf(`${allBytes.repeat(64)}\0 \r\n`)}`],
    ['a block between two answers', `1;${blockOf('\n;#19\n')};+0,"No error"`],
  ])('reads %s whole', async (_, reply) => {
    const rig = echoRig(over, (line) => (line === 'TRAC?' ? reply : line));
    await rig.talk(async (_, ask) => {
      expect((await ask('TRAC?')) === reply).toBe(true);
      expect(await ask('next')).toBe('next');
    });
  });
});

it('finds the same blocks however the bytes are cut', () => {
  const block = fc.string({ unit: fc.constantFrom('\n', '\r', '\0', '#', '1', ';') }).map(blockOf);
  fc.assert(
    fc.property(fc.array(block), fc.integer({ min: 1, max: 9 }), (blocks, size) => {
      const lines = [];
      const framer = new LineFramer(100, true, (line) => lines.push(framer.trim(line)), expect.unreachable);
      const bytes = Buffer.from(blocks.map((each) => `${each}\r\n`).join(''));
      for (let at = 0; at < bytes.length; at += size) framer.push(bytes.subarray(at, at + size));
      expect(lines).toEqual(blocks);
    }),
  );
});

it('limits the length of a block, and ignores blocks where the driver asked for lines', () => {
  const seen = (hasBlocks: boolean) => {
    const events = [];
    const framer = new LineFramer(
      8,
      hasBlocks,
      (line) => events.push(line),
      () => events.push('too long'),
    );
    framer.push(Buffer.from('#299\nabc\nok\n'));
    return events;
  };
  expect(seen(true)).toEqual(['too long', 'ok\n']);
  expect(seen(false)).toEqual(['#299\n', 'abc\n', 'ok\n']);
});

/** A link on a transport that the test plays. */
function played(transport = {}) {
  const state = { log: [], closes: 0, listener: undefined };
  const link = new TransportLink({
    kind: 'tcp',
    address: 'it',
    timeoutMs: 100,
    framing: 'lines',
    log: (direction, data) => state.log.push(direction + data),
    connect: async () => ({
      open: async (listener) => void Object.assign(state, { listener }),
      async write() {},
      close: async () => void state.closes++,
      ...transport,
    }),
  });
  return { link, state, say: (text: string) => state.listener.data(Buffer.from(text)) };
}

it.each([
  ['whole', 'Xq7~Zv9^k\n', '<(hidden)\n'],
  ['garbled', 'Xq7~?v9^k\n', '<(hidden)?(hidden)\n'],
  ['cut', 'Xq7~Z', 'x(hidden)'],
])('shows no echo of a password that comes %s, in the log or in a message', (_, echo, logged) =>
  inVirtualTime(async () => {
    const { link, state, say } = played();
    await link.open();
    link.hide('Xq7~Zv9^k');
    await link.write('Xq7~Zv9^k\n');
    await link.write('*IDN?\n');
    say(echo);
    expect(await link.read().then(() => '', String)).not.toContain('Xq7');
    link.discard();
    expect(state.log).toEqual(['>(hidden)\n', '>*IDN?\n', logged]);
  }),
);

it('gives a command time to be parsed before a device clear can wipe it out', () =>
  inVirtualTime(async () => {
    let input = '';
    const done = [];
    const { link } = played({
      async write(bytes) {
        input = `${bytes}`;
        setTimeout(() => done.push(input), 20);
      },
      clear: async () => {
        input = '';
      },
    });
    await link.open();
    await link.write('OUTP OFF\n');
    await link.clear();
    expect(done).toEqual(['OUTP OFF\n']);
  }));
