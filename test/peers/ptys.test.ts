import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { SerialPort } from 'serialport';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { serialTransport } from '../../drivers/links/serial.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { deferred, withDeadline } from '../../src/common/time.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { serve } from '../support/bench.js';
import { cli, start, startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';
import { expectReferenceFigures, referenceRig } from '../support/reference.js';
import { waysOut } from '../support/rf-off.js';

describe('over ptys', () => {
  it('sweeps the reference device', async () => {
    const run = await cli(['run', REFERENCE_PROFILE, '--bench', await serve(referenceRig(), 'pty'), '--json']);
    expect(run.code).toBe(0);
    expectReferenceFigures(run.json());
  });

  it('reports a port that hangs up while it is sending', async () => {
    const sendAndHangUp =
      'import os\nmaster, slave = os.openpty()\nprint(os.ttyname(slave), flush=True)\nos.read(master, 1)\nfor _ in range(20000): os.write(master, b"x")';
    for (let attempt = 0; attempt < 10; attempt++) {
      const [path] = await once(spawn('python3', ['-c', sendAndHangUp]).stdout, 'data');
      const transport = serialTransport(String(path).trim(), { baud: 115200 });
      const lost = deferred();
      await transport.open({ data: () => {}, lost: lost.resolve });
      await transport.write(Buffer.from('?'));
      await expect(withDeadline(lost.promise, 10_000)).resolves.toBeTypeOf('string');
      await transport.close();
    }
  });

  it('finds a port busy that another program holds', async () => {
    const rig = simulateBench(loadProfile(REFERENCE_PROFILE));
    const bench = await serve(rig, 'pty');
    const holder = new SerialPort({
      path: parse(readFileSync(bench, 'utf8')).instruments.meter.address,
      baudRate: 9600,
    });
    await once(holder, 'open');
    expect(await cli(['check', REFERENCE_PROFILE, '--bench', bench])).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('is busy'),
    });
    holder.close();
  });

  it('ends incomplete when the far end hangs up for good', async () => {
    const rig = simulateBench(loadProfile(REFERENCE_PROFILE), {
      faults: [{ kind: 'unplug', at: 13, times: Number.POSITIVE_INFINITY }],
    });
    const run = await cli(['run', REFERENCE_PROFILE, '--bench', await serve(rig, 'pty'), '--json']);
    expect([run.code, run.json().points.length, rig.transmitters[0].on]).toEqual([3, 2, false]);
  });

  waysOut('pty');
});

const CLIENT = `
import sys, pyvisa
manager = pyvisa.ResourceManager("@py")
meter, radio = (manager.open_resource(f"TCPIP::127.0.0.1::{port}::SOCKET", read_termination="\\n", write_termination="\\n", timeout=20000) for port in sys.argv[1:])
print(meter.query("*IDN?").split(",")[1])
meter.write("calibration2:zero:auto once")
meter.query("*OPC?")
for command in ['SOURce:MODE "HT20"', "SOURce:FREQuency 5240 MHz", "SOURce:POWer 16", "SOURce:CHAins 3", "OUTPut:STATe ON"]:
    radio.write(command)
radio.query("*OPC?")
print(meter.query("READ2? DEF,DEF,(@2)"))
meter.write("SENSe2:FREQuency 5.24GHz")
print(meter.query("READ2? DEF,DEF,(@2)"))
meter.write("UNIT2:POWer W")
print(meter.query("FETCh2?"))
meter.write("SENS:FREQU 1e9")
print(meter.query("SYSTem:ERRor?"))
`;

it('PyVISA reads the simulated meter as it would a real one', async () => {
  const path = scratch()('bench.yaml');
  const table = REFERENCE_PROFILE.replace('.yaml', '-power.csv');
  const { output } = startCli(['sim', REFERENCE_PROFILE, '--write-bench', path, '--sim-table', table]);
  await until(() => output.stderr.includes('Serving'));
  const { instruments, chains } = parse(readFileSync(path, 'utf8'));
  const ports = [instruments.meter, instruments.radio].map(({ address }) => new URL(address).port);
  // Debian's own interpreter is the one that sees Debian's packages.
  const { stdout, stderr } = await start('/usr/bin/python3', ['-c', CLIENT, ...ports]).done;
  const [model, untuned, dbm, watts, error] = stdout.trim().split('\n');
  expect([model, error], stderr).toEqual(['E4419B', '-113,"Undefined header"']);
  expect(Number(dbm) + chains.B.loss_db).toBeCloseTo(17.01, 4);
  expect(Number(dbm) - Number(untuned)).toBeGreaterThan(1);
  expect(10 * Math.log10(Number(watts) * 1000)).toBeCloseTo(Number(dbm), 4);
});
