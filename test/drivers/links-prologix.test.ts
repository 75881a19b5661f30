import { expect, it } from 'vitest';
import { expectTrueReadings } from '../sweep/truth.js';
import { FOREVER, paced, plug, profileWith, radioOf, sweepPlugs, WIRE_FAULTS, withDrivers } from './links-rig.js';
import { CASES, LOSS_DB, meterOn, meterRig } from './meters-rig.js';

const ON_GPIB = CASES['E4418B on GPIB'];
const profile = profileWith(['A', 'B'], { freq_mhz: [2412, 5180] });

/** Two meters and the radio, all on one bus. */
function busRig() {
  const { transmitter, radio } = radioOf(2);
  const [first, second] = [0, 1].map((chain) => meterOn(transmitter.port(chain), ON_GPIB, { timeout_ms: 2000 }));
  const [A, B] = ['first', 'second'].map((meter) => ({ meter, input: 1, loss_db: LOSS_DB }));
  return { ...plug({ first, second, radio: { ...radio, over: 'gpib' } }, { A, B }), transmitter, first: first.sim };
}

it('serves several instruments over one connection, and closes it after the last', async () => {
  const rig = busRig();
  for (const connections of [1, 2]) {
    const { result, readings, faults } = await sweepPlugs(profile, rig);
    expectTrueReadings(readings);
    expect(faults).toEqual([]);
    expect(result.verdict).toBe('pass');
    expect(rig.adapter.connections).toBe(connections);
  }
});

it('attributes no reply to another instrument when the adapter is slower than its own timeout', async () => {
  const rig = busRig();
  paced(rig.adapter, 250);
  for (const entry of Object.values(rig.bench.instruments)) entry.timeout_ms = 10_000;
  rig.first.with({ kind: 'doubled', times: FOREVER });
  const { result, readings } = await sweepPlugs(profile, rig);
  expectTrueReadings(readings);
  expect(result.verdict).toBe('pass');
});

it.each([...WIRE_FAULTS, 'doubled', 'pieces'] as const)('recovers from %s in the adapter itself', async (kind) => {
  for (const at of [1, 100, 101]) {
    const rig = busRig();
    rig.adapter.with({ kind, at });
    const { result, readings } = await sweepPlugs(profile, rig);
    expectTrueReadings(readings);
    expect({ at, struck: rig.adapter.faults.timesTriggered, verdict: result.verdict, on: rig.transmitter.on }).toEqual({
      at,
      struck: 1,
      verdict: 'pass',
      on: false,
    });
  }
});

it('polls for a reading that outlasts the adapter, and does not ask for it twice', async () => {
  const rig = meterRig(ON_GPIB, { keys: { averages: 128 } });
  rig.adapter.transcript = [];
  const { readings, faults } = await sweepPlugs(profileWith(['A'], { freq_mhz: [2412] }), rig);
  expectTrueReadings(readings);
  expect(faults).toEqual([]);
  const sent = rig.adapter.transcript.filter((line) => !/^\+\+(addr|ver)/.test(line)).join('\n');
  // Each reading is asked for once, and then polled until it is there.
  expect(sent.match(/READ1.*\n\+\+read eoi(\n\+\+spoll)+\n\+\+read eoi/g)).toHaveLength(sent.match(/READ1/g).length);
});

it('escapes the characters that the adapter would interpret', async () => {
  const rig = meterRig(ON_GPIB);
  rig.adapter.transcript = [];
  const reply = await withDrivers(rig, async (_, { meter: link }) => {
    await link.open();
    await link.write('SENS:FREQ +2.4E+9\n++addr 3\n');
    await link.write('SENS:FREQ?\n');
    return link.read();
  });
  expect(rig.adapter.transcript).toContain('SENS:FREQ \x1b+2.4E\x1b+9\x1b\n\x1b+\x1b+addr 3');
  expect(rig.adapter.transcript[0]).toBe('++savecfg 0');
  expect(reply).toBe('+2.40000000E+009');
});

it('counts a secondary address from 96', async () => {
  const rig = meterRig(ON_GPIB, { keys: { address: 'GPIB0::9::2::INSTR' } });
  rig.adapter.transcript = [];
  await expect(withDrivers(rig, ({ meter }) => meter.open())).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect(rig.adapter.transcript).toContain('++addr 9 98');
});

it('reports that no adapter is at the port', async () => {
  const rig = meterRig(ON_GPIB, { keys: { gpib_adapter: 'PRLGX-ASRL::radio::INTFC' } });
  await expect(withDrivers(rig, ({ meter }) => meter.open())).rejects.toThrow(/no Prologix adapter answers/);
});
