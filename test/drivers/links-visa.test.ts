import { expect, it } from 'vitest';
import { sleep } from '../../src/common/time.js';
import { profileWith, sweepPlugs, withDrivers } from './links-rig.js';
import { CASES, meterRig } from './meters-rig.js';
import { mockVisa, NO_VISA } from './simulators/visa.js';

const USB = 'USB0::0x0957::0x2B18::MY1::INSTR';
const profile = profileWith(['A'], { freq_mhz: [2412] });

/** The meter is on no bus of ours; VISA knows it by this name. */
function rigAt(address: string, keys = {}) {
  const rig = meterRig(CASES['U2001A on USB'], { keys: { address, ...keys } });
  const calls = [];
  rig.backends.loadVisa = mockVisa(new Map([[address.replace('visa:', ''), rig.sim]]), calls);
  return { ...rig, calls };
}

it.each([USB, 'GPIB0::13::INSTR'])('reaches %s through VISA where there is no direct connection', async (address) => {
  const { result, faults } = await sweepPlugs(profile, rigAt(address));
  expect([result.verdict, faults]).toEqual(['pass', []]);
});

it('does not load VISA where the direct connection works', async () => {
  const rig = rigAt('USB0::0x0957::0x2B18::meter::INSTR');
  expect([(await sweepPlugs(profile, rig)).result.verdict, rig.calls]).toEqual(['pass', []]);
});

it('gives both causes where both ways fail', async () => {
  const rig = rigAt(USB);
  rig.sim.with({ kind: 'port-missing' });
  await expect(withDrivers(rig, ({ meter }) => meter.open())).rejects.toMatchObject({
    code: 'PORT_MISSING',
    message: expect.stringMatching(/not attached.*Through VISA.*0xBFFF0011: it is not found/),
  });
});

it.each([
  ['visa:GPIB0::13::INSTR', /install the Keysight IO Libraries Suite, NI-VISA or R&S VISA/],
  ['GPIB0::13::INSTR', /NI-VISA.*add gpib_adapter/],
])('says what to install for %s, before any RF', async (address, message) => {
  const rig = rigAt(address);
  rig.backends.loadVisa = NO_VISA;
  await expect(sweepPlugs(profile, rig)).rejects.toMatchObject({
    code: 'PLAN_REFUSED',
    message: expect.stringMatching(message),
  });
  expect(rig.transmitter.keyings).toBe(0);
});

it('sets a serial port up, and does not end a reply at a pause', async () => {
  const rig = rigAt('visa:ASRL3::INSTR', { baud: 9600, flow_control: 'rtscts', dtr: false });
  const pieces = ['-1', '2.5\n'];
  const load = rig.backends.loadVisa;
  rig.backends.loadVisa = () => {
    const library = load();
    const read = () => sleep(1).then(() => ({ status: 0, data: Buffer.from(pieces.shift()) }));
    return { ...library, call: (call) => (call.name === 'read' ? read() : library.call(call)) };
  };
  expect(await withDrivers(rig, (_, { meter }) => meter.open().then(() => meter.read()))).toBe('-12.5');
  expect(rig.calls.slice(1, 6).map(({ attribute, value }) => `${attribute.toString(16)}=${value}`)).toEqual([
    '3fff0038=1',
    '3fff0021=9600',
    '3fff0025=2',
    '3fff00b2=0',
    '3fff00c0=1',
  ]);
});
