import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { echoFinder, findScrolledEcho } from '../../drivers/console/echo.js';
import { EscapeStripper } from '../../drivers/console/escapes.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { driverOn, expectCleanPass, expectTrueAndOff, rigOf, sweepRadio } from './radios-rig.js';

const ONE_READING = { chains: 1, mode: { channels: [11] } };

afterEach(() => vi.unstubAllEnvs());

it('strips escapes and finds queries, wherever the reads cut them', () => {
  const bytes =
    '\x1b[1;32muart:~$ \x1b[m\x1b[?2004h\x1b]0;title\x07\x1b(B\x1b[6n\0\x1b[999Cok\r\n\x1b]2;t\x1b\\\x1b[5n/ # ';
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(bytes.length)), (cuts) => {
      const queries = [];
      const stripper = new EscapeStripper((query) => queries.push(query));
      const ends = [...cuts.toSorted((a, b) => a - b), bytes.length];
      const text = ends.map((end, at) => stripper.strip(bytes.slice(ends[at - 1] ?? 0, end))).join('');
      expect({ text, queries }).toEqual({ text: 'uart:~$ ok\r\n/ # ', queries: ['cursor', 'status'] });
    }),
  );
});

it('reports the lines that end in red, and no others', () => {
  const red = [];
  const lines = [
    '\x1b[1;31mno luck\x1b[m',
    '[00:01] \x1b[91m<err> bus\x1b[0m ',
    '\x1b[31mroot# \x1b[39mtx 1',
    '\x1b[1;32mfine\x1b[m',
    '\x1b[38;5;31mblue\x1b[0m',
  ];
  new EscapeStripper(
    () => {},
    (line, endsRed) => endsRed && red.push(line),
  ).strip(`${lines.join('\r\n')}\r\n`);
  expect(red).toEqual(['no luck', '[00:01] <err> bus']);
});

// As bash 5 and mksh sent them, on a narrower terminal.
it.each([
  ['tool set p\rpower=15; echo mpe1=$?\r\n', true],
  ['tool set power=15; echo mpe1=$? \rwer=15; echo mpe1=$?\r\n', true],
  ['\r<ower=15; echo mpe1=$?\r\n', false],
  ['tool set power=\rset power=     <15; echo m\r=15; echo m    <pe1=$?\r\r\n', false],
])('finds a line in the echo %j, and not if a byte was lost', (echo, isWhole) => {
  const line = 'tool set power=15; echo mpe1=$?';
  const find = (text) => echoFinder(line)(text) ?? findScrolledEcho(text, line);
  expect(find(`${echo}mpe1=0\r\n`)).toEqual({ end: echo.length, isWhole });
  expect(find(echo.replaceAll('15', '1'))).toBeUndefined();
});

describe.each(['nrf70', 'esp-cert-test', 'wl', 'railtest'] as const)('the console of %s', (name) => {
  it.each([
    { colour: true },
    { columns: 20, wrap: '\r\r\n' },
    { columns: 21, wrap: '\n' },
    { columns: 22, wrap: ' \r' },
    { echoesByLine: true },
    { chatty: true, colour: true },
    { busyMs: 150 },
  ])('works with %j', async (quirks) => expectCleanPass(await sweepRadio(name, { quirks, ...ONE_READING })));

  it('gets whole commands through a small input buffer with byte_gap_ms', async () => {
    const quirks = { fifoBytes: 6 };
    const { radio } = await driverOn(await rigOf(name, { quirks }));
    await expect(inVirtualTime(() => radio.open())).rejects.toThrow(/no prompt|echoed as/);
    expectCleanPass(await sweepRadio(name, { quirks, ...ONE_READING, entry: { byte_gap_ms: 1 } }));
  });

  it('quotes the last output if there is no prompt', async () => {
    const rig = await rigOf(name);
    rig.instruments.set('radio', {
      openFailure() {},
      connect: (peer) => ({ receive: () => peer.send('\xf8\x80 wrong baud'), close() {} }),
    });
    const { radio } = await driverOn(rig);
    await expect(inVirtualTime(() => radio.open())).rejects.toThrow(/no prompt.*wrong baud.*baud rate/);
  });
});

describe.each(['mt76'] as const)('the shell of %s', (name) => {
  const login = { user: 'lab', password: 'Xq7~Zv9^' };
  const entry = { user: 'lab', password_env: 'DUT_PASSWORD' };

  it.each([0, 3, 40])('does not answer a cursor query that comes %i ms after the prompt', async (cursorQueryMs) => {
    const run = await sweepRadio(name, { quirks: { cursorQueryMs } });
    expectCleanPass(run);
    expect(run.traffic.filter(([, , way]) => way === '>').join()).not.toContain('\x1b');
  });

  it.each([{ waitsForEnter: true }, { bootsAtOpen: true }, { bootsAtOpen: true, waitsForEnter: true }])(
    'gets to a prompt through %j, and does not halt the boot loader',
    async (quirks) => {
      const run = await sweepRadio(name, { quirks });
      expect([run.faults, run.result.verdict]).toEqual([[], 'pass']);
    },
  );

  it.each([
    { login },
    { login, buriesLogin: true, chatty: true },
    { login, bootsAtOpen: true },
    { login: { ...login, asks: 'Mot de passe\u00a0: ' } },
    { login: { ...login, asks: '密码：' } },
    { login: { ...login, echoesPassword: true } },
  ])('logs in through %j, and keeps every piece of the password out of the recording', async (quirks) => {
    vi.stubEnv('DUT_PASSWORD', login.password);
    for (const byte_gap_ms of quirks.login.echoesPassword ? [0, 1] : [0]) {
      const run = await sweepRadio(name, { quirks, ...ONE_READING, entry: { ...entry, byte_gap_ms } });
      expectCleanPass(run);
      expect(run.sim.failedLogins).toBe(0);
      expect(run.traffic.map((each) => each[3]).join('')).not.toMatch(/[~^]|Xq|Zv/);
      expect(JSON.stringify(run.events)).not.toContain(login.password);
    }
  });

  it('logs in again after a reboot', async () => {
    vi.stubEnv('DUT_PASSWORD', login.password);
    const run = await sweepRadio(name, { quirks: { login }, entry, faults: [{ kind: 'reboot' }] });
    expect(run.result.verdict).toBe('pass');
    expectTrueAndOff(run);
  });

  it('logs in to stop a radio, within 2 s', async () => {
    vi.stubEnv('DUT_PASSWORD', login.password);
    const rig = await rigOf(name, { quirks: { login }, entry, faults: [{ kind: 'left-on' }] });
    const { radio } = await driverOn(rig);
    expect(await inVirtualTime(() => radio.unkey().then(() => performance.now()))).toBeLessThan(2000);
    expect(rig.transmitter.on).toBe(false);
  });

  it('gives up on a wrong password before it locks the account', async () => {
    vi.stubEnv('DUT_PASSWORD', 'wr0ng~');
    const run = await sweepRadio(name, { quirks: { login: { ...login, echoesPassword: true } }, entry });
    expect(run.faults[0].message).toMatch(/login as lab is refused/);
    expect([run.sim.failedLogins, run.commands]).toEqual([2, []]);
    expect(JSON.stringify(run.events)).not.toContain('~');
  });

  it('explains how to give a password', async () => {
    expect((await sweepRadio(name, { quirks: { login } })).faults[0].message).toMatch(/password_env/);
    await expect(rigOf(name, { entry })).rejects.toThrow(/password_env: names no environment variable that is set/);
    await expect(rigOf(name, { entry: { password: 'x' } })).rejects.toThrow(/did you mean password_env/);
    vi.stubEnv('DUT_PASSWORD', 'a\nreboot');
    await expect(rigOf(name, { entry })).rejects.toThrow(/line break/);
  });
});
