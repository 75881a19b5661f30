import fc from 'fast-check';
import { SerialPortMock } from 'serialport';
import { describe, expect, it, vi } from 'vitest';
import { parseAddress } from '../../drivers/links/address.js';
import { parseTarget } from '../../drivers/links/address-forms.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';
import { loadEntry, withDrivers } from './links-rig.js';
import { CASES, meterRig } from './meters-rig.js';

it.each([
  ['COM12', { form: 'port', path: 'COM12' }],
  ['/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0', { form: 'port' }],
  ['tcp://[::1]:5025', { form: 'tcp', host: '::1', port: 5025 }],
  ['usb-serial:F4:12:FA:00:00:01', { form: 'usb-serial', serialNumber: 'F4:12:FA:00:00:01', nth: undefined }],
  ['usb-serial:001050012345#2', { form: 'usb-serial', serialNumber: '001050012345', nth: 2 }],
  ['/dev/usbtmc3', { form: 'usbtmc-file', path: '/dev/usbtmc3' }],
  ['ASRL/dev/ttyUSB0::INSTR', { form: 'port', path: '/dev/ttyUSB0' }],
  ['asrlCOM7', { form: 'port', path: 'COM7' }],
  ['ASRL3::INSTR', { form: 'port', path: process.platform === 'win32' ? 'COM3' : '/dev/ttyS2' }],
  ['TCPIP0::meter.lab::5025::SOCKET', { form: 'tcp', host: 'meter.lab', port: 5025 }],
  ['tcpip::[fe80::1]::23::socket', { form: 'tcp', host: 'fe80::1', port: 23 }],
  ['USB0::0x0957::0x2B18::MY123::INSTR', { vendorId: 2391, productId: 11_032, serialNumber: 'MY123' }],
  [
    'USB::2733::312::100961::0::INSTR',
    { vendorId: 0xaad, productId: 0x138, serialNumber: '100961', interfaceNumber: 0 },
  ],
  ['USB::0xaad::0x138::INSTR', { form: 'usb', serialNumber: undefined }],
  ['TCPIP::sa.lab', { form: 'vxi11', host: 'sa.lab', port: undefined, device: 'inst0' }],
  ['tcpip0::sa.lab::instr', { form: 'vxi11', device: 'inst0' }],
  ['TCPIP0::10.0.0.5,1024::INST1::INSTR', { form: 'vxi11', host: '10.0.0.5', port: 1024, device: 'inst1' }],
  ['TCPIP::[fe80::1],618::INSTR', { form: 'vxi11', host: 'fe80::1', port: 618 }],
  ['TCPIP::gateway::gpib0,13::INSTR', { form: 'vxi11', port: undefined, device: 'gpib0,13' }],
  ['TCPIP::gateway::usb0[2391::1031::MY1::0]::INSTR', { form: 'vxi11', device: 'usb0[2391::1031::MY1::0]' }],
  ['TCPIP::sa.lab::hislip0', { form: 'hislip', host: 'sa.lab', port: undefined, device: 'hislip0' }],
  ['TCPIP1::sa.lab::HiSLIP1,4881::INSTR', { form: 'hislip', port: 4881, device: 'hislip1' }],
  ['visa:GPIB0::13::INSTR', { form: 'visa', resource: 'GPIB0::13::INSTR', stream: undefined }],
  ['VISA:ASRL3::INSTR', { form: 'visa', stream: 'serial' }],
  ['visa:TCPIP::sa.lab::5025::SOCKET', { form: 'visa', stream: 'tcp' }],
  ['ssh://root@192.168.1.1', { form: 'ssh', user: 'root', host: '192.168.1.1', port: undefined }],
  ['ssh://lab-1@[fe80::1%eth0]:2222', { form: 'ssh', user: 'lab-1', host: 'fe80::1%eth0', port: 2222 }],
  ['ssh://dut', { form: 'ssh', user: undefined, host: 'dut' }],
  ['adb://', { form: 'adb', serial: undefined }],
  ['adb://192.168.1.9:5555', { form: 'adb', serial: '192.168.1.9:5555' }],
  ['GPIB::13', { form: 'gpib', primary: 13, secondary: undefined }],
  ['GPIB1::9::0::INSTR', { form: 'gpib', primary: 9, secondary: 0 }],
  ['PRLGX-TCPIP::gpib.lab::INTFC', { stream: { form: 'tcp', host: 'gpib.lab', port: 1234 } }],
  ['PRLGX-ASRL0::/dev/ttyUSB1::INTFC', { stream: { form: 'port', path: '/dev/ttyUSB1' } }],
])('reads %s', (address, target) => {
  expect(parseTarget(address)).toMatchObject(target);
});

it.each([
  [{ address: 'TCPIP::meter.lab,0::INSTR' }, /from 1 to 65535/],
  [{ address: 'TCPIP::meter.lab,4881::hislip0' }, /write TCPIP::meter.lab::hislip0,4881/],
  [{ address: 'TCPIP::meter.lab::SOCKET' }, /must be a port name/],
  [{ address: 'TCPIP::meter.lab::5025' }, /write TCPIP::meter.lab::5025::SOCKET/],
  [{ address: 'tcp://meter.lab:65536' }, /from 1 to 65535/],
  [{ address: 'tcp://meter.lab' }, /must be a port name/],
  [{ address: 'PXI0::3::INSTR' }, /must be a port name/],
  [{ address: 'USB::0x0957::0x2B18::MY1::RAW' }, /must be a port name/],
  [{ address: 'USB::70000::1::MY1' }, /at most 0xFFFF/],
  [{ address: 'ASRL0::INSTR' }, /counts from 1/],
  [{ address: 'GPIB::31', gpib_adapter: 'COM3' }, /from 0 to 30/],
  [{ address: 'visa:' }, /takes a resource string/],
  [{ address: 'visa:GPIB0::13', gpib_adapter: 'COM3' }, /gpib_adapter: goes with/],
  [{ address: 'ssh://root@dut' }, /leads to a shell, which keysight-epm cannot use/],
  [{ address: 'adb://' }, /leads to a shell/],
  ...['-v', 'root@-v', '-v@dut', 'root@dut;id', 'root@$(id)', 'root@dut id', 'root@dut\nid', 'a@b@c', ''].map(
    (rest) => [{ driver: 'mt76', address: `ssh://${rest}` }, /must be ssh:\/\/user@host/],
  ),
  ...['-d', 'a b', 'a;id'].map((rest) => [{ driver: 'mt76', address: `adb://${rest}` }, /must be adb:/]),
  [{ driver: 'mt76', address: 'ssh://root:Xq7@dut' }, /^(?!.*Xq7).*must not hold a password/s],
  [{ address: 'GPIB::13', gpib_adapter: 'GPIB::1' }, /gpib_adapter: must be a port name/],
  [{ address: 'COM3', gpib_adapter: 'COM4' }, /gpib_adapter: goes with/],
  [{ address: 'PRLGX-TCPIP::gpib.lab::INTFC' }, /give it as gpib_adapter/],
])('refuses %j', async (entry, message) => {
  await expect(loadEntry({ driver: 'keysight-epm', ...entry })).rejects.toMatchObject({
    code: 'BENCH_INVALID',
    message: expect.stringMatching(message),
  });
});

it('exits 2 at a wrong address, naming the line', async () => {
  const bench = 'instruments:\n  meter:\n    driver: rs-nrp\n    address: TCPIP::127.0.0.1::5025\nchains: {}\n';
  const { code, stderr } = await cli(['check', REFERENCE_PROFILE, '--bench', scratch({ 'b.yaml': bench })('b.yaml')]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/b\.yaml:4.*SOCKET/);
});

it('either reads or refuses any text', () => {
  const parts = [
    'TCPIP',
    'USB',
    'GPIB',
    'ASRL',
    'PRLGX-',
    '::',
    ':',
    '0',
    '13',
    '0x',
    'INSTR',
    'SOCKET',
    'INTFC',
    '#',
    '\n',
  ];
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...parts), fc.string({ maxLength: 2 }))), (words) => {
      try {
        expect(parseAddress(words.join('')).kind).toMatch(/^(serial|tcp|usbtmc|vxi11|gpib)$/);
      } catch (error) {
        expect(error).toMatchObject({ code: 'BENCH_INVALID', key: 'address' });
      }
    }),
    { numRuns: 1000 },
  );
});

describe('a serial port', () => {
  function rigWith(keys: object, listed: object[] = []) {
    const rig = meterRig(CASES.RPR3006W, { keys });
    rig.backends.serial.list = async () => listed;
    return rig;
  }
  const open = (rig) => withDrivers(rig, ({ meter }) => meter.open());

  it('is found by its USB serial number, under whatever name it has now', async () => {
    const listed = [
      { path: 'radio', serialNumber: 'FT1' },
      { path: 'meter', serialNumber: 'FT2' },
    ];
    expect(await open(rigWith({ address: 'usb-serial:ft2' }, listed))).toMatchObject({ model: 'RPR3006W' });
    await expect(open(rigWith({ address: 'usb-serial:FT3' }, listed))).rejects.toMatchObject({
      code: 'PORT_MISSING',
      message: expect.stringContaining('discover'),
    });
  });

  it.each(['/dev/serial/by-id/usb-CLOCK_board', '/dev/busy', 'c'])(
    'named %s is not taken for busy',
    async (address) => {
      await expect(open(rigWith({ address }))).rejects.toMatchObject({
        code: 'PORT_MISSING',
        message: expect.stringContaining('does not exist'),
      });
    },
  );

  it('is never guessed among several with one serial number', async () => {
    const listed = [
      { path: 'radio', serialNumber: 'FT1' },
      { path: 'meter', serialNumber: 'FT1' },
    ];
    await expect(open(rigWith({ address: 'usb-serial:FT1' }, listed))).rejects.toThrow(/write usb-serial:FT1#1/);
    expect(await open(rigWith({ address: 'usb-serial:FT1#1' }, listed))).toMatchObject({ model: 'RPR3006W' });
  });

  it.each([
    [{}, { baudRate: 115_200, rtscts: false, xon: false }, []],
    [
      { baud: 57_600, flow_control: 'rtscts', dtr: false },
      { baudRate: 57_600, rtscts: true },
      [{ dtr: false, rts: true }],
    ],
    [{ flow_control: 'xonxoff', dtr: false, rts: false }, { xon: true, xoff: true }, [{ dtr: false, rts: false }]],
  ])('takes the settings %j', async (keys, opened, lines) => {
    const real = SerialPortMock.binding.open;
    const set = vi.fn(async () => {});
    const spy = vi
      .spyOn(SerialPortMock.binding, 'open')
      .mockImplementation(async (options) => Object.assign(await real(options), { set }));
    await open(rigWith(keys));
    expect(spy.mock.calls).toMatchObject([[opened]]);
    expect(set.mock.calls.flat()).toMatchObject(lines);
    spy.mockRestore();
  });
});
