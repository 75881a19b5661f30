import { symlinkSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { discover } from '../../drivers/discovery/discover.js';
import { mockSerialBinding } from '../../mocks/hosts/serial.js';
import { buildProgram } from '../../src/cli/program.js';
import { scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { loadEntry } from './links-rig.js';
import { CASES, meterOn } from './meters-rig.js';
import { SimUsbDevice } from './simulators/usb.js';

/** What the command is to find, in place of this machine's own ports. */
const fakes = vi.hoisted(() => ({ machine: undefined }));
vi.mock('../../drivers/discovery/discover.js', async (original) => {
  const real = await original();
  return { discover: (options) => real.discover({ ...fakes.machine, ...options }) };
});

function machine() {
  const sim = (name) => meterOn(() => [], CASES[name]).sim;
  const ports = new Map([
    ['/dev/ttyUSB0', sim('RPR3006W')],
    ['/dev/ttyS0', sim('E4418B, echoing, on RS-232')],
  ]);
  const serial = mockSerialBinding(ports);
  const ftdi = { vendorId: '0403', productId: '6001', manufacturer: 'FTDI' };
  serial.list = async () => [
    { path: '/dev/ttyUSB0', ...ftdi, serialNumber: 'FT01' },
    { path: '/dev/ttyUSB1', ...ftdi, manufacturer: 'Prologix\x1b[2J', serialNumber: 'PX01' },
    { path: '/dev/ttyACM1', vendorId: '1366', productId: '1051', serialNumber: '0010500' },
    { path: '/dev/ttyACM0', vendorId: '1366', productId: '1051', serialNumber: '0010500' },
    { path: '/dev/ttyS0' },
  ];
  const sensor = new SimUsbDevice(sim('U2001A on USB'), { vendorId: 0x957, productId: 0x2b18, serialNumber: 'MY1' });
  const locked = {
    vendorId: 0xaad,
    productId: 0x138,
    deviceClass: 0,
    serialNumber: '100961',
    get configuration() {
      throw new Error('open error: permission denied (errno 13)');
    },
    open: () => Promise.reject(new Error('open error: permission denied (errno 13)')),
  };
  const hid = (vendorId) => ({ vendorId, productId: 0x11, deviceClass: 0, configuration: { interfaces: [] } });
  const usb = { getDevices: async () => [hid(0x46d), sensor, locked, hid(0x20ce)] };
  const at = scratch({
    'bus/1-2/idVendor': '0957\n',
    'bus/1-2/idProduct': '2b18\n',
    'bus/1-2/serial': 'MY1\n',
    'bus/1-2/1-2.0/x': '',
    'class/usbtmc0/x': '',
  });
  symlinkSync(at('bus/1-2/1-2.0'), at('class/usbtmc0/device'), 'junction');
  fakes.machine = { backends: { serial, usb }, sysfs: at('class') };
  return { serial, usb, opened: vi.spyOn(serial, 'open'), usbOpened: vi.spyOn(sensor, 'open') };
}

async function command(...args: string[]) {
  const write = vi.spyOn(process.stdout, 'write').mockImplementation((_, written) => {
    written?.();
    return true;
  });
  onTestFinished(() => {
    process.exitCode = undefined;
  });
  try {
    await inVirtualTime(() => buildProgram().parseAsync(['discover', ...args], { from: 'user' }));
    expect(process.exitCode).toBe(0);
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

it('lists by USB identity, with a driver and an address, and opens nothing', async () => {
  const { opened, usbOpened } = machine();
  const { instruments } = JSON.parse(await command('--json'));
  expect(instruments.map(({ path, address, driver }) => [path, address, driver])).toEqual([
    ['/dev/ttyACM0', 'usb-serial:0010500#1', undefined],
    ['/dev/ttyACM1', 'usb-serial:0010500#2', undefined],
    ['/dev/ttyUSB0', 'usb-serial:FT01', undefined],
    ['/dev/ttyUSB1', 'usb-serial:PX01', undefined],
    ['/dev/usbtmc0', 'USB::0x0957::0x2B18::MY1::INSTR', 'keysight-usb'],
    [undefined, 'USB::0x0AAD::0x0138::100961::INSTR', 'rs-nrp'],
    [undefined, undefined, undefined],
  ]);
  expect(instruments.slice(-2).map(({ note }) => note)).toEqual([
    expect.stringMatching(/udev/),
    expect.stringMatching(/mini-circuits-pwr/),
  ]);
  expect([...opened.mock.calls, ...usbOpened.mock.calls]).toEqual([]);
});

it('sends *IDN? to each with --identify, but to neither a GPIB adapter nor a built-in port', async () => {
  const { opened } = machine();
  const text = await command('--identify');
  expect(text).toContain('# Keysight Technologies,U2001A,');
  expect(text).toContain('gpib_adapter: usb-serial:PX01');
  expect(text).not.toContain('\x1b');
  const entry = parse(text.split('\n\n').find((block) => block.includes('RPR3006W')));
  expect(entry).toEqual({ driver: 'radipower', address: 'usb-serial:FT01', baud: 115_200 });
  await expect(loadEntry(entry)).resolves.toBeDefined();
  expect(opened.mock.calls.map(([{ path }]) => path).sort()).toEqual(['/dev/ttyACM0', '/dev/ttyACM1', '/dev/ttyUSB0']);
});

it('identifies only those that are named, and tries the slower rate too', async () => {
  const { serial, usbOpened } = machine();
  const silent = mockSerialBinding(
    new Map([
      ['/dev/ttyS0', meterOn(() => [], CASES.NRP18SN).sim.with({ kind: 'silent', times: Number.POSITIVE_INFINITY })],
    ]),
  );
  const { open } = serial;
  serial.open = (options) => (options.baudRate === 9600 ? open(options) : silent.open(options));
  const { instruments } = JSON.parse(await command('--json', '--identify', '/dev/ttyS0'));
  expect(instruments.filter(({ identity }) => identity)).toMatchObject([
    { address: '/dev/ttyS0', driver: 'keysight-epm', baud: 9600 },
  ]);
  expect(usbOpened).not.toHaveBeenCalled();
  await expect(discover({ identify: ['ssh://root@dut'] })).rejects.toMatchObject({ code: 'USAGE' });
});

it("still finds Linux's USBTMC devices when nothing else can be listed, and says what was not searched", async () => {
  const { serial, usb } = machine();
  serial.list = () => Promise.reject(new Error('spawn udevadm ENOENT'));
  usb.getDevices = () => Promise.reject(new Error('no USB bus'));
  expect(await discover({})).toMatchObject({
    instruments: [{ address: '/dev/usbtmc0', driver: 'keysight-usb', serial_number: 'MY1' }],
    notes: [expect.stringContaining('udevadm'), expect.stringContaining('no USB bus')],
  });
  fakes.machine.sysfs = scratch()();
  expect(await command()).toContain('No serial or USB instrument was found');
});
