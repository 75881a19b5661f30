import { Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseAddress } from '../../drivers/links/address.js';
import { ScpiSession } from '../../drivers/scpi/session.js';
import { serveInstrument } from '../../mocks/hosts/serve.js';
import { lineReceiver, SimInstrument } from '../../mocks/instrument.js';
import { SimKeysightMeter } from '../../mocks/meters/keysight.js';
import { SimSensor } from '../../mocks/rf.js';
import { sleep } from '../../src/common/time.js';
import { FOREVER, paced, plug, withDrivers } from './links-rig.js';

const IDENTITY = 'Maker,Model,1,1.0\n';
const NO_ERROR = '+0,"No error"\n';

/** Answers *IDN? and the error query by itself, and anything else as the test says. */
class Scripted extends SimInstrument {
  readonly role = 'meter';

  readonly queued: string[] = [];

  constructor(private readonly play: (send: (data: string) => void) => unknown) {
    super();
  }

  protected attach(wire) {
    return lineReceiver((line) => {
      if (line === '*IDN?') wire.reply(IDENTITY);
      else if (line === 'SYST:ERR?') wire.reply(this.queued.shift() ?? NO_ERROR);
      else if (line !== '*CLS') this.play((data) => wire.send(data));
    });
  }
}

function withSession(sim: SimInstrument, work: (session: ScpiSession) => Promise<unknown>) {
  return withDrivers(
    plug({ meter: { sim, entry: { driver: 'keysight-epm', timeout_ms: 1000 } } }, {}),
    async (_, links) => {
      const session = new ScpiSession(links.meter);
      await session.open();
      return work(session);
    },
  );
}

/** An E4419B with +10 dBm on A and -3 dBm on B. */
function twoInputs(more = {}) {
  const sensors = [10, -3].map((dbm) =>
    Object.assign(new SimSensor('E9300A', () => [{ freqMhz: 50, dbm, duty: 1 }]), { zeroed: true }),
  );
  return new SimKeysightMeter({ sensors, sampleMs: 50, ...more });
}

const read = async (session: ScpiSession, input: number) =>
  Number((await session.execute([`READ${input}? DEF,DEF,(@${input})`]))[0]);

describe('a late reply', () => {
  it.each([1, 2])('is never taken for the next answer, even with %i late in a row', (times) =>
    withSession(twoInputs().with({ kind: 'late', at: 3, times, anyReply: true }), async (session) => {
      await expect(read(session, 1)).rejects.toMatchObject({ code: 'TIMEOUT' });
      await session.open();
      expect(await read(session, 2)).toBeCloseTo(-3);
    }),
  );

  it('is dropped when it comes before the next message', () =>
    withSession(twoInputs({ sampleMs: 375 }), async (session) => {
      await expect(read(session, 1)).rejects.toMatchObject({ code: 'TIMEOUT' });
      await sleep(3000);
      await session.execute(['*CLS']);
      expect(await session.execute(['SENS2:FREQ?'])).toEqual(['+5.00000000E+007']);
    }));
});

it('does not give input 2 the slow second copy of the reading of input 1', () =>
  withSession(paced(twoInputs()).with({ kind: 'doubled', times: FOREVER }), async (session) => {
    for (const [input, dbm] of [
      [1, 10],
      [2, -3],
      [1, 10],
      [2, -3],
    ])
      expect(await read(session, input)).toBeCloseTo(dbm);
  }));

it('lets callers share a link, one exchange at a time', () =>
  withSession(twoInputs(), async (session) => {
    const replies = await Promise.all([read(session, 1), session.execute(['*OPC?']), read(session, 2)]);
    expect(replies).toEqual([expect.closeTo(10), ['1'], expect.closeTo(-3)]);
    expect(await session.executeUnchecked(['SYST:ERR?'])).toEqual([NO_ERROR.trim()]);
  }));

it('does not accept a bare 0 as an empty error queue from an instrument that spells it out', () => {
  const sim = new Scripted(() => {});
  return withSession(sim, async (session) => {
    await session.execute([]);
    sim.queued.push('0\n');
    await expect(session.execute([])).rejects.toMatchObject({ code: 'REPLY_INVALID' });
  });
});

it('shows the queued error after an unanswered query', () =>
  withSession(twoInputs({ model: 'E4418B' }), (session) =>
    expect(session.execute(['SENS2:FREQ?'])).rejects.toThrow(/-114 "Header suffix out of range"/),
  ));

it('refuses a binary block with a line feed in it, and resynchronises', () => {
  const block = new Scripted(async (send) => {
    send('#18\xc0\x24\n');
    await sleep(30);
    send('\0\0\0\0\0\n');
  });
  return withSession(paced(block, 40), async (session) => {
    await expect(session.execute(['READ?'])).rejects.toMatchObject({ code: 'REPLY_INVALID' });
    expect(await session.execute([])).toEqual([]);
  });
});

it.each([
  ['in four pieces', ['-1.2', '3450000E+0', '01\r', '\n']],
  ['byte by byte', [...'-1.23450000E+001\r\n']],
  ['with LF alone', [...'-1.23450000E+001\n']],
  ['with a notice in its middle', ['-1.2345**ERROR: 0, "No error"\r\n', '0000E+001\r\n']],
  ['in one piece with its echo', ['READ?\r\n-1.23450000E+001\r\n']],
])('reads a reply that comes %s', (_, pieces) => {
  const meter = new Scripted(async (send) => {
    for (const piece of pieces) await sleep(30).then(() => send(piece));
  });
  return withSession(meter, async (session) =>
    expect(await session.executeUnchecked(['READ?'])).toEqual(['-1.23450000E+001']),
  );
});

it.each([
  ['-1.2345', 'TIMEOUT'],
  ['\n', 'TIMEOUT'],
  ['', 'TIMEOUT'],
])('returns no value for %j', (reply, code) =>
  withSession(new Scripted((send) => send(reply)), (session) =>
    expect(session.execute(['READ?'])).rejects.toMatchObject({ code }),
  ),
);

it("turns off Nagle's delay, which would cost 40 ms at each query after a command", async () => {
  const { address, close } = await serveInstrument(twoInputs());
  onTestFinished(close);
  const setNoDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
  const transport = await parseAddress(address).connect({ baud: 0 }, {});
  await transport.open({ data() {}, lost() {} });
  expect(setNoDelay.mock.calls[0]).toEqual([true]);
  await transport.close();
});

describe('a query that the instrument lacks', () => {
  const silentWith = (...errors: string[]) => {
    const sim = new Scripted(() => sim.queued.push(...errors));
    return sim;
  };

  it('is recognised from the error queue, where the whole line goes unanswered', () =>
    withSession(silentWith('-113,"Undefined header"\n'), async (session) => {
      expect(await session.tryCommand('SERV:SENS1:TYPE?')).toBeUndefined();
    }));

  it.each([[[]], [['-420,"Query UNTERMINATED"\n']]])('is not assumed from a lost reply with %j queued', (errors) =>
    withSession(silentWith(...errors), async (session) => {
      await expect(session.tryCommand('SERV:SENS1:TYPE?')).rejects.toMatchObject({ code: 'TIMEOUT' });
    }),
  );

  it('is named where it cuts a line of answers short', () =>
    withSession(twoInputs(), async (session) => {
      await expect(session.execute(['SENS1:FREQ?', 'NONE?'])).rejects.toThrow(/NONE\?.*queue holds -113/);
    }));
});
