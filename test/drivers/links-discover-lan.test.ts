// Every search here is aimed at a server of the test's own, on loopback.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { discover } from '../../drivers/discovery/discover.js';
import { broadcastAddresses, searchLan } from '../../drivers/discovery/lan.js';
import { listen } from '../../mocks/hosts/lan.js';
import { answerCall } from '../../mocks/hosts/onc-rpc.js';
import { Vxi11Host } from '../../mocks/hosts/vxi11.js';
import { buildProgram } from '../../src/cli/program.js';
import { scratch } from '../support/files.js';
import { loadEntry } from './links-rig.js';
import { CASES, meterOn } from './meters-rig.js';
import { portMapper } from './simulators/port-mapper.js';

vi.mock('node:dgram', { spy: true });

async function udpServer(answer: (question: Buffer) => Promise<Buffer[]>) {
  const socket = createSocket('udp4');
  socket.on('message', async (question, { port, address }) => {
    for (const reply of await answer(question)) socket.send(reply, port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return `127.0.0.1:${socket.address().port}`;
}

/** Runs a search on a clock that stands still, except to end each of its two waits once `replies` packets are in. */
async function withoutWaiting<T>(replies: number, search: () => Promise<T>) {
  const { createSocket: realCreateSocket } = await vi.importActual('node:dgram');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  let received = 0;
  vi.mocked(createSocket).mockImplementationOnce((type) =>
    realCreateSocket(type).on('message', () => {
      if (++received % replies === 0) setImmediate(() => vi.advanceTimersToNextTimer());
    }),
  );
  return search();
}

it('prints lines to paste for an instrument that answers, without clearing it or keeping a link', async () => {
  const host = new Vxi11Host({ inst0: meterOn(() => [], CASES.NRP18SN).sim }, { keepsLinks: true });
  const { address, port, close } = await listen(host);
  onTestFinished(close);
  const mapper = await udpServer(async (question) => [await answerCall(question, portMapper(port))]);
  const write = vi.spyOn(process.stdout, 'write').mockImplementation(() => true);
  onTestFinished(() => {
    process.exitCode = undefined;
  });
  const discovering = () => buildProgram().parseAsync(['discover', '--lan', mapper], { from: 'user' });
  const stdout = await withoutWaiting(1, discovering)
    .then(() => write.mock.calls.map(([text]) => text).join(''))
    .finally(() => write.mockRestore());
  const entry = parse(stdout.split('\n\n').find((block) => block.includes('NRP18SN')));
  expect([process.exitCode, entry]).toEqual([0, { driver: 'rs-nrp', address }]);
  await expect(loadEntry(entry)).resolves.toBeDefined();
  expect([host.clears, host.links.size]).toEqual([0, 0]);
});

it('ignores noise, the reply to another request, and a host without VXI-11', async () => {
  const mapper = await udpServer(async (question) => [
    Buffer.from('x'),
    (await answerCall(question, portMapper(618))).fill(question[0] ^ 1, 0, 1),
    await answerCall(question, portMapper(0)),
  ]);
  const notes = [];
  expect(await withoutWaiting(3, () => searchLan([mapper], notes))).toEqual([]);
  expect(notes).toEqual([expect.stringContaining('No VXI-11 instrument answered at 127.0.0.1')]);
});

it('opens no socket unless asked to, or for an invalid host', async () => {
  vi.mocked(createSocket)
    .mockClear()
    .mockImplementation(() => expect.unreachable());
  onTestFinished(() => void vi.mocked(createSocket).mockReset());
  const machine = {
    backends: { serial: { list: async () => [] }, usb: { getDevices: async () => [] } },
    sysfs: scratch()(),
  };
  expect(await discover({ ...machine, identify: true })).toEqual({ instruments: [], notes: [] });
  for (const host of ['127.0.0.0/8', '127.0.0.1:0', '127.0.0.999', ''])
    await expect(discover({ ...machine, lan: [host] })).rejects.toMatchObject({ code: 'USAGE' });
  expect(createSocket).not.toHaveBeenCalled();
});

it('knows the broadcast address of each network', () => {
  const on = (address, netmask, more = {}) => ({ address, netmask, family: 'IPv4', internal: false, ...more });
  expect(
    broadcastAddresses({
      lo: [on('127.0.0.1', '255.0.0.0', { internal: true })],
      eth0: [on('192.0.2.7', '255.255.255.0'), on('fe80::1', 'ffff::', { family: 'IPv6' })],
      eth1: [on('198.51.100.70', '255.255.255.192'), on('198.51.100.71', '255.255.255.192')],
      vpn: [on('203.0.113.5', '255.255.255.255')],
    }),
  ).toEqual(['192.0.2.255', '198.51.100.127']);
});
