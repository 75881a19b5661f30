import { describe, expect, it } from 'vitest';
import { onPackets } from '../../mocks/hosts/lan.js';
import { serveRpc } from '../../mocks/hosts/onc-rpc.js';
import { Vxi11Host } from '../../mocks/hosts/vxi11.js';
import { sleep } from '../../src/common/time.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { expectTrueReadings } from '../sweep/truth.js';
import {
  echoRig,
  expectWholeAtAnyMoment,
  FOREVER,
  plug,
  profileWith,
  radioOf,
  sweepPlugs,
  withDrivers,
} from './links-rig.js';
import { CASES, LOSS_DB, meterOn } from './meters-rig.js';
import { portMapper } from './simulators/port-mapper.js';

const profile = profileWith(['A'], { freq_mhz: [2412, 5180] });

function benchOver(over) {
  const { transmitter, radio } = radioOf();
  const meter = meterOn(transmitter.port(0), { ...CASES.NRP18SN, over });
  const chains = { A: { meter: 'meter', input: 1, loss_db: LOSS_DB } };
  return { ...plug({ meter, radio: { ...radio, over } }, chains), transmitter, meter: meter.sim, radio: radio.sim };
}

const open = (rig) => withDrivers(rig, (_, links) => Object.values(links)[0].open());

describe.each(['vxi11', 'hislip', 'visa'] as const)('a radio over %s', (over) => {
  it('recovers from a fault at any moment', () =>
    expectWholeAtAnyMoment(async (fault) => {
      const rig = benchOver(over);
      rig.radio.with(fault);
      const { result, readings } = await sweepPlugs(profileWith(['A'], { freq_mhz: [2412] }), rig);
      expectTrueReadings(readings);
      expect(rig.transmitter.on).toBe(false);
      return { result, struck: rig.radio.faults.timesTriggered > 0 };
    }));

  it('is turned off though none of its replies arrives', async () => {
    const rig = benchOver(over);
    rig.radio.with({ kind: 'left-on' }, { kind: 'no-watchdog' }, { kind: 'lost', times: FOREVER });
    rig.transmitter.key({ freqMhz: 2412, mode: 'CW', chainMask: 1, setDbm: 16, duty: 1 });
    expect((await sweepPlugs(profile, rig)).result.verdict).toBe('incomplete');
    expect(rig.transmitter.on).toBe(false);
  });
});

it.each(['vxi11', 'hislip'] as const)('%s clears the device after a timeout, and not otherwise', async (over) => {
  const [calm, troubled] = [benchOver(over), benchOver(over)];
  troubled.meter.with({ kind: 'late', at: 2 });
  for (const rig of [calm, troubled]) expectTrueReadings((await sweepPlugs(profile, rig)).readings);
  expect(calm.hosts.meter.clears).toBe(1);
  expect(troubled.hosts.meter.clears).toBeGreaterThan(1);
});

describe('VXI-11', () => {
  it('destroys its link after every fault, to an instrument that would keep it', async () => {
    const rig = benchOver('vxi11');
    rig.hosts.meter.options.keepsLinks = true;
    rig.meter.with({ kind: 'silent', at: 20, times: FOREVER });
    const { faults } = await sweepPlugs(profile, rig);
    expect(faults.length).toBeGreaterThan(2);
    expect(faults.map(({ code }) => code)).not.toContain('PORT_BUSY');
    expect(rig.hosts.meter.links.size).toBe(0);
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])('destroys its link when closed %d turns into opening', async (turns) => {
    const rig = benchOver('vxi11');
    rig.hosts.meter.options.keepsLinks = true;
    await withDrivers(rig, async (_, { meter: link }) => {
      await link.open().then(() => link.close());
      const opening = link.open().catch(() => {});
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      await Promise.all([link.close(), opening]);
      await sleep(5000);
      expect([link.isOpen, rig.hosts.meter.links.size]).toEqual([false, 0]);
    });
  });

  it('reaches several instruments behind one gateway, at a given port', async () => {
    const rig = benchOver('vxi11');
    rig.servers['gateway:1024'] = new Vxi11Host({ 'gpib0,13': rig.meter, 'gpib0,9,2': rig.radio });
    rig.bench.instruments.meter.address = 'TCPIP0::gateway,1024::gpib0,13::INSTR';
    rig.bench.instruments.radio.address = 'TCPIP0::gateway,1024::GPIB0,9,2';
    const { result, faults } = await sweepPlugs(profile, rig);
    expect([result.verdict, faults]).toEqual(['pass', []]);
  });

  it.each([
    { acceptedWriteBytes: 5 },
    { maxReadBytes: 3 },
    { fragmentBytes: 1 },
    { lacksClear: true },
    { withoutLf: false },
    { terminator: 'needed' },
    { terminator: 'refused' },
    { marksLastFragment: false, fragmentBytes: 7 },
  ])('works with %j', async (options) => {
    const rig = benchOver('vxi11');
    Object.assign(rig.hosts.meter.options, options);
    const { result, faults, readings } = await sweepPlugs(profile, rig);
    expectTrueReadings(readings);
    expect([result.verdict, faults]).toEqual(['pass', []]);
  });

  it('finds its port from a port mapper that does not mark the last fragment', async () => {
    const rig = benchOver('vxi11');
    rig.servers['meter:111'].accept = (socket) => serveRpc(socket, portMapper(618), { marksLastFragment: false });
    await withDrivers(rig, async ({ meter }) => expect((await meter.open()).model).toBe('NRP18SN'));
  });

  it('keeps what a read had when it timed out', async () => {
    const rig = echoRig('vxi11');
    await rig.talk(async (link) => {
      await link.write('hello\n');
      await link.read();
      rig.sim.wire.send('-1');
      setTimeout(() => rig.sim.wire.send('2.5\n'), 1200);
      expect(await link.read()).toBe('-12.5');
    });
  });

  it('sends a command soon after a long wait is interrupted', async () => {
    await echoRig('vxi11').talk(async (link) => {
      const waiting = link.read(60_000).catch(({ code }) => code);
      await sleep(100);
      link.interrupt();
      const startMs = performance.now();
      await link.write('OUTP OFF\n');
      expect([await waiting, performance.now() - startMs < 500]).toEqual(['INTERRUPTED', true]);
    });
  });

  it.each([
    ['no port mapper', (rig) => delete rig.servers['meter:111'], 'PORT_MISSING', /port mapper.*refused.*5025::SOCKET/],
    [
      'a port mapper that knows no VXI-11',
      (rig) => Object.assign(rig.servers['meter:111'], { accept: (socket) => serveRpc(socket, portMapper(0)) }),
      'PORT_MISSING',
      /lists no VXI-11 port.*turn VXI-11 on/,
    ],
    [
      'another protocol at the port',
      (rig) => Object.assign(rig.hosts.meter, { accept: (socket) => socket.write('SSH-2.0-dropbear\r\n') }),
      'PORT_MISSING',
      /another protocol/,
    ],
    [
      'a silent port mapper',
      (rig) => Object.assign(rig.servers['meter:111'], { accept() {} }),
      'PORT_MISSING',
      /TCPIP::meter,PORT::/,
    ],
    ['silence', (rig) => Object.assign(rig.hosts.meter, { accept() {} }), 'PORT_MISSING', /did not open in time/],
    ['no link left', (rig) => Object.assign(rig.hosts.meter.options, { maxLinks: 0 }), 'PORT_BUSY', /no link left/],
    ['a lock', (rig) => rig.meter.with({ kind: 'port-denied' }), 'PORT_BUSY', /is locked/],
    [
      'a wrong name',
      (rig) => Object.assign(rig.bench.instruments.meter, { address: 'TCPIP::meter::inst7' }),
      'PORT_MISSING',
      /usually inst0/,
    ],
  ])('explains %s', async (_, spoil, code, message) => {
    const rig = benchOver('vxi11');
    spoil(rig);
    await expect(open(rig)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

describe('HiSLIP', () => {
  it.each([{ maxMessageBytes: 21 }, { overlapped: true }, { withoutLf: true }])(
    'works with %j, interrupts no query, and ends its session',
    async (options) => {
      const rig = benchOver('hislip');
      Object.assign(rig.hosts.meter.options, options);
      const { result, faults, readings } = await sweepPlugs(profile, rig);
      expectTrueReadings(readings);
      expect([result.verdict, faults, rig.hosts.meter.interruptions]).toEqual(['pass', [], 0]);
      await inVirtualTime(() => sleep(1));
      expect(rig.hosts.meter.sessions.size).toBe(0);
    },
  );

  it('counts its message ids on past 2^32', async () => {
    await echoRig('hislip').talk(async (_, ask) => {
      for (let count = 0; count < 200; count++) expect(await ask(`${count}`)).toBe(`${count}`);
    });
  });

  /** A server that answers each message with what the test has written out, as [type, id, payload]. */
  function scripted(answer: (id: number) => [number, number, string][]) {
    const rig = echoRig('hislip');
    rig.hosts.it.accept = (socket) =>
      onPackets(
        socket,
        16,
        (header) => header.readUInt32BE(12),
        (packet) => {
          const plain = [[packet[2] + 1, 0, packet[2] === 15 ? '\0\0\0\0\0\0\x10\0' : '']];
          for (const [type, id, payload] of packet[2] === 7 ? answer(packet.readUInt32BE(4)) : plain) {
            const header = Buffer.from([0x48, 0x53, type, ...Buffer.alloc(12), payload.length]);
            header.writeUInt32BE(id, 4);
            socket.write(Buffer.concat([header, Buffer.from(payload)]));
          }
        },
      );
    return rig;
  }

  it('drops the reply to an older message, with the pieces before its end', async () => {
    const rig = scripted((id) => [
      [6, 0xffff_ffff, '-4'],
      [7, id - 2, '0.0\n'],
      [6, 0xffff_ffff, '1'],
      [7, id, '2.5\n'],
    ]);
    expect(await rig.talk((_, ask) => ask('READ?'))).toBe('12.5');
  });

  it('drops what comes between AsyncInterrupted and Interrupted', async () => {
    const rig = scripted((id) => [
      [14, id, ''],
      [7, 0xffff_ffff, '-40.0\n'],
      [13, id, ''],
      [7, id, '12.5\n'],
    ]);
    expect(await rig.talk((_, ask) => ask('READ?'))).toBe('12.5');
  });

  it('gives up the session when the instrument reports an error', async () => {
    await expect(scripted(() => [[3, 0, 'too large']]).talk((_, ask) => ask('READ?'))).rejects.toMatchObject({
      code: 'LINK_LOST',
      message: expect.stringContaining('too large'),
    });
  });

  it.each([
    [{ address: 'TCPIP::meter::hislip5' }, {}, 'PORT_MISSING', /usually hislip0/],
    [{ address: 'TCPIP::meter::hislip0,4881' }, {}, 'PORT_MISSING', /meter:4881 refused/],
    [{}, { maxSessions: 0 }, 'PORT_BUSY', /close other programs/],
  ])('explains %j %j', async (entry, options, code, message) => {
    const rig = benchOver('hislip');
    Object.assign(rig.bench.instruments.meter, entry);
    Object.assign(rig.hosts.meter.options, options);
    await expect(open(rig)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});
