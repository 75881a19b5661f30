// An independent client drives our VXI-11 and HiSLIP servers, so that our client cannot share a mistake with them.
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { HislipHost } from '../../mocks/hosts/hislip.js';
import { listen } from '../../mocks/hosts/lan.js';
import { serveRpc } from '../../mocks/hosts/onc-rpc.js';
import { Vxi11Host } from '../../mocks/hosts/vxi11.js';
import { ScpiInstrument } from '../../mocks/scpi-instrument.js';
import { portMapper } from '../drivers/simulators/port-mapper.js';
import { start } from '../support/cli.js';
import { PEERS } from '../support/peers.js';

const BYTES = [...Array(5120).keys()].map((index) => index % 256);

class Analyser extends ScpiInstrument {
  role = 'meter';
  constructor() {
    super('Test,Analyser,1,1');
    this.on(':LENGth?', ({ arg }) => arg.length);
    this.on(':TRACe?', () => Array(4001).fill('-6.98970004E+01').join(','));
    this.on(':BLOCk?', () => `#45120${String.fromCharCode(...BYTES)}`);
  }
  reset() {}
}

const CLIENT = `
import json, sys, time, pyvisa
from pyvisa_py.protocols import rpc
rpc.PMAP_PORT = int(sys.argv[2])
it = pyvisa.ResourceManager("@py").open_resource(sys.argv[1], timeout=20000)
seen = {"identity": it.query("*IDN?"), "length": it.query("LENG? " + "7" * 5000)}
seen["trace"] = it.query_ascii_values("TRAC?")
seen["block"] = it.query_binary_values("BLOC?", datatype="B")
it.write("NO:SUCH?")
# Once this is answered the error is queued. A device clear could overtake a message that is still on its way.
it.query("*OPC?")
it.write("*WAI")
it.timeout = 200
try:
    it.read()
except pyvisa.VisaIOError as error:
    seen["timeout"] = error.abbreviation
it.timeout = 20000
it.clear()
seen["error"] = it.query("SYST:ERR?")
it.close()
print(json.dumps(seen))
`;

async function served(host) {
  const server = await listen(host);
  onTestFinished(server.close);
  return server;
}

async function expectDriven(address: string, mapperPort: number) {
  // Debian's own interpreter is the one that sees Debian's packages.
  const env = { ...process.env, PYTHONPATH: join(PEERS, 'pyvisa') };
  const { code, stdout, stderr } = await start('/usr/bin/python3', ['-c', CLIENT, address, `${mapperPort}`], { env })
    .done;
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout.trim().split('\n').at(-1))).toEqual({
    identity: 'Test,Analyser,1,1\n',
    length: '5000\n',
    trace: Array(4001).fill(-69.8970004),
    block: BYTES,
    timeout: 'VI_ERROR_TMO',
    error: '-113,"Undefined header"\n',
  });
}

it.each(['TCPIP0::127.0.0.1::inst0::INSTR', 'TCPIP::127.0.0.1,PORT::gpib0,13::INSTR'])('drives %s', async (address) => {
  const devices = { inst0: new Analyser(), 'gpib0,13': new Analyser() };
  const host = new Vxi11Host(devices, { keepsLinks: true, fragmentBytes: 1000 });
  const { port } = await served(host);
  const mapper = await served({ accept: (socket) => serveRpc(socket, portMapper(port)), addressAt: () => '' });
  await expectDriven(address.replace('PORT', `${port}`), mapper.port);
  expect([host.clears, host.links.size]).toEqual([1, 0]);
});

it('drives HiSLIP', async () => {
  const host = new HislipHost(new Analyser());
  await expectDriven((await served(host)).address, 0);
  expect([host.clears, host.interruptions]).toEqual([1, 0]);
});
