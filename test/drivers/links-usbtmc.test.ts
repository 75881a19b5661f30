import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { parseAddress } from '../../drivers/links/address.js';
import { scratch } from '../support/files.js';
import { profileWith, sweepPlugs, withDrivers } from './links-rig.js';
import { CASES, keysight, meterRig } from './meters-rig.js';
import { SimUsbDevice } from './simulators/usb.js';
import { NO_VISA } from './simulators/visa.js';

const IDENTITY = /^Keysight Technologies,U2001A,/;

function usbRig(keys = {}) {
  const rig = meterRig(CASES['U2001A on USB'], { keys });
  const [device] = rig.devices;
  device.transfers = [];
  const talk = (work) =>
    withDrivers(rig, async (_, { meter: link }) => {
      await link.open();
      return work(link, (query) => link.write(`${query}\n`).then(() => link.read()));
    });
  return { ...rig, device, talk };
}

describe('USBTMC through the usb package', () => {
  it('frames a query as the specification does', async () => {
    const { device, talk } = usbRig();
    expect(await talk((_, ask) => ask('*idn?'))).toMatch(IDENTITY);
    expect(device.transfers).toEqual([
      'out 0101fe0006000000010000002a69646e3f0a0000',
      expect.stringMatching(/^out 0202fd00.{8}00000000$/),
      expect.stringMatching(/^in 0202fd00/),
    ]);
  });

  it('counts its tags from 1 to 255 and on to 1', async () => {
    const { device, talk } = usbRig();
    await talk(async (_, ask) => {
      for (let count = 0; count < 129; count++) expect(await ask('*OPC?')).toBe('1');
    });
    const tags = device.transfers.filter((each) => each.startsWith('out')).map((each) => each.slice(6, 8));
    expect(tags.slice(253)).toEqual(['fe', 'ff', '01', '02', '03']);
  });

  it('asks again until the end of the message, and drops the padding', async () => {
    const { device, talk } = usbRig();
    device.options.maxPayloadBytes = 5;
    expect(await talk((_, ask) => ask('*IDN?'))).toBe('Keysight Technologies,U2001A,SIM00001,mpe-bench-sim');
  });

  it('takes the end of a message for the end of a line', async () => {
    const { device, talk } = usbRig();
    device.tamper = (transfer) => transfer.fill(transfer[4] - 1, 4, 5);
    expect(await talk((_, ask) => ask('*OPC?'))).toBe('1');
  });

  it('aborts an unanswered request, reads the short packet, and works again', async () => {
    const { device, talk } = usbRig();
    await talk(async (_, ask) => {
      await expect(ask('NO:SUCH?')).rejects.toMatchObject({ code: 'TIMEOUT' });
      expect(await ask('*IDN?')).toMatch(IDENTITY);
    });
    expect(device.transfers.slice(2, 5)).toEqual([
      'control 3 value 2: 0102',
      'in',
      'control 4 value 0: 0100000000000000',
    ]);
  });

  it('gives up on an abort that stays pending', async () => {
    const { device, talk } = usbRig();
    const control = device.controlTransferIn.bind(device);
    device.controlTransferIn = async (setup, length) =>
      setup.request === 4 ? { data: new DataView(Uint8Array.of(2, 0).buffer) } : control(setup, length);
    const polls = vi.spyOn(device, 'controlTransferIn');
    await talk((_, ask) => expect(ask('NO:SUCH?')).rejects.toMatchObject({ code: 'TIMEOUT' }));
    expect(polls.mock.calls.length).toBeLessThan(100);
    expect(device.claimed).toBe(false);
  });

  it.each([
    ['the reply to another request', (transfer) => transfer.fill(9, 1, 2).fill(0xff - 9, 2, 3)],
    ['a transfer with no USBTMC header', (transfer) => transfer.subarray(0, 7)],
    ['less than it announced', (transfer) => transfer.subarray(0, 20)],
  ])('refuses %s', async (cause, tamper) => {
    const { device, talk } = usbRig();
    await talk(async (_, ask) => {
      device.tamper = tamper;
      await expect(ask('*IDN?')).rejects.toMatchObject({
        code: 'REPLY_INVALID',
        message: expect.stringContaining(cause),
      });
      device.tamper = undefined;
      expect(await ask('*OPC?')).toBe('1');
    });
  });

  it('clears the device, and with it an unread reply', async () => {
    const { device, talk } = usbRig();
    await talk(async (link, ask) => {
      await link.write('*IDN?\n');
      await link.clear();
      expect(await ask('*OPC?')).toBe('1');
    });
    expect(device.transfers.slice(1, 4)).toEqual([
      'control 5 value 0: 01',
      'control 6 value 0: 0100',
      'clear halt out',
    ]);
  });

  it('works with a device that refuses to be cleared', async () => {
    const rig = usbRig();
    rig.device.controlTransferIn = () => Promise.reject(new Error('controlTransferIn error: endpoint stalled'));
    expect(await withDrivers(rig, ({ meter }) => meter.open())).toMatchObject({ model: 'U2001A' });
  });

  it.each([5, 6])('works with a device that lets request %d of a clear time out', async (request) => {
    const rig = usbRig();
    rig.device.unansweredRequests = [request];
    rig.sim.with({ kind: 'lost' });
    const { result, faults } = await sweepPlugs(profileWith(['A']), rig);
    expect([result.verdict, faults.map(({ code }) => code)]).toEqual(['pass', ['TIMEOUT']]);
  });

  it('configures a device that comes up unconfigured', async () => {
    const rig = usbRig();
    rig.device.configured = false;
    expect(await withDrivers(rig, ({ meter }) => meter.open())).toMatchObject({ model: 'U2001A' });
  });

  it('aborts a command that the device does not take', async () => {
    const { device, talk } = usbRig();
    device.halted = true;
    await talk((link) => expect(link.write('*CLS\n')).rejects.toMatchObject({ code: 'LINK_LOST' }));
    expect(device.transfers.slice(1)).toEqual([expect.stringMatching(/^control 1 value 1:/), 'clear halt out']);
  });

  it("borrows the interface from Linux's driver, and gives it back", async () => {
    const { device, talk } = usbRig();
    device.kernelDriver = true;
    expect(await talk((_, ask) => ask('*IDN?'))).toMatch(IDENTITY);
    expect(device).toMatchObject({ kernelDriver: true, claimed: false });
  });

  it('picks by serial number, and does not guess without one', async () => {
    const twin = new SimUsbDevice(keysight('U2000A')(undefined), {
      vendorId: 0x957,
      productId: 0x2b18,
      serialNumber: 'twin',
    });
    const open = (address) => {
      const rig = usbRig({ address });
      rig.devices.unshift(twin);
      return withDrivers(rig, ({ meter }) => meter.open());
    };
    expect(await open('USB::0x0957::0x2B18::METER')).toMatchObject({ model: 'U2001A' });
    await expect(open('USB::0x0957::0x2B18')).rejects.toThrow(/matches 2 instruments/);
    await expect(open('USB::0x0957::0x2B18::other')).rejects.toMatchObject({ code: 'PORT_MISSING' });
  });

  it('says what to do where the package is missing', async () => {
    vi.doMock('usb', () => {
      throw new Error("Cannot find package 'usb'");
    });
    const rig = usbRig();
    rig.backends.usb = undefined;
    rig.backends.loadVisa = NO_VISA;
    await expect(sweepPlugs(profileWith(['A']), rig)).rejects.toMatchObject({
      code: 'PLAN_REFUSED',
      message: expect.stringMatching(/optional package "usb".*\/dev\/usbtmc0/s),
    });
    expect(rig.transmitter.keyings).toBe(0);
  });
});

describe.each(['U2001A on USB', 'U2042XA on /dev/usbtmc'])('%s', (name) => {
  it.each([
    ['port-denied', 'PORT_DENIED', /udev rule/],
    ['port-busy', 'PORT_BUSY', /close the/],
    ['port-missing', 'PORT_MISSING', /discover|WinUSB/],
  ] as const)('explains %s', async (kind, code, advice) => {
    const rig = meterRig(CASES[name]);
    rig.sim.with({ kind });
    await expect(withDrivers(rig, ({ meter }) => meter.open())).rejects.toMatchObject({
      code,
      message: expect.stringMatching(advice),
    });
  });

  it('waits for a zeroing of 20 s', async () => {
    const rig = meterRig({ ...CASES[name], simulate: keysight(CASES[name].model, { zeroMs: 20_000 }) });
    const { faults, result } = await sweepPlugs(profileWith(['A']), rig);
    expect(faults).toEqual([]);
    expect(result.verdict).toBe('pass');
  });
});

it('does not write to a plain file at the path of a device', async () => {
  const path = scratch({ usbtmc0: 'notes' })('usbtmc0').replaceAll('\\', '/');
  const transport = await parseAddress(path).connect({ baud: 0 }, {});
  await expect(transport.open({ data() {}, lost() {} })).rejects.toThrow(/not a device/);
  expect(readFileSync(path, 'utf8')).toBe('notes');
});
