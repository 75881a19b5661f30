import { expect, vi } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { parseAddress } from '../../drivers/links/address.js';
import { TransportLink } from '../../drivers/links/transport-link.js';
import { buildStation } from '../../drivers/station.js';
import type { Fault } from '../../mocks/faults.js';
import { HislipHost } from '../../mocks/hosts/hislip.js';
import { serveRpc } from '../../mocks/hosts/onc-rpc.js';
import { mockSerialBinding } from '../../mocks/hosts/serial.js';
import { rawSocketHost } from '../../mocks/hosts/tcp.js';
import { Vxi11Host } from '../../mocks/hosts/vxi11.js';
import { lineReceiver, SimInstrument } from '../../mocks/instrument.js';
import { SimScpiRadio } from '../../mocks/radios/scpi-radio.js';
import { SimTransmitter } from '../../mocks/rf.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { collect } from '../support/bench.js';
import { profileOf, scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { truePower } from '../sweep/truth.js';
import { mockNetwork } from './simulators/network.js';
import { portMapper } from './simulators/port-mapper.js';
import { SimPrologix } from './simulators/prologix.js';
import { SimUsbDevice } from './simulators/usb.js';
import { mockUsbtmcFiles } from './simulators/usbtmc-file.js';
import { mockVisa } from './simulators/visa.js';

export const FOREVER = Number.POSITIVE_INFINITY;
export const WIRE_FAULTS = ['late', 'lost', 'cut', 'garbled', 'empty', 'unplug', 'endless'] as const;

const ANY_MOMENT = [...WIRE_FAULTS, 'doubled', 'silent'] as const;

/**
 * Injects a fault into every `step`th reply, with each kind of fault in turn. `runWith` says whether the
 * fault struck, or returns that with the result of a sweep, which must pass.
 */
export async function expectWholeAtAnyMoment(
  runWith: (fault: Fault) => Promise<boolean | { struck; result }>,
  step = 1,
) {
  let runs = 0;
  for (let struck = true; struck; runs++) {
    const [kind, at] = [ANY_MOMENT[(runs + 1) % ANY_MOMENT.length], 1 + runs * step];
    const run = await runWith({ kind, at, anyReply: true });
    struck = run.struck ?? run;
    if (run.result) expect({ kind, at, verdict: run.result.verdict }).toEqual({ kind, at, verdict: 'pass' });
  }
  expect(runs * step).toBeGreaterThan(ANY_MOMENT.length);
}

export type Over = 'serial' | 'tcp' | 'usb' | 'usbtmc-file' | 'gpib' | 'vxi11' | 'hislip' | 'visa';

export interface Plugged {
  sim: SimInstrument;
  over?: Over;
  /** Its entry in the bench file, without the address. */
  entry: { driver: string } & Record<string, unknown>;
}

/** Plugs simulated instruments into a simulated machine. Those on GPIB share one adapter. */
export function plug(plugged: Record<string, Plugged>, chains: object, more: object = {}) {
  const ports = new Map<string, SimInstrument>();
  const files = new Map<string, SimInstrument>();
  const bus: Record<string, SimInstrument> = {};
  const devices: SimUsbDevice[] = [];
  const resources = new Map<string, SimInstrument>();
  const servers = {};
  const hosts = {};
  const instruments = {};
  for (const [index, [key, { sim, over = 'serial', entry }]] of Object.entries(plugged).entries()) {
    // A recording's instrument may have any name.
    const name = /^[a-z]+\d?$/.test(key) ? key : `instrument${index}`;
    const address = {
      serial: name,
      tcp: `tcp://${name}:5025`,
      usb: `USB0::0x0957::0x2B18::${name}::INSTR`,
      'usbtmc-file': `/dev/usbtmc${index}`,
      gpib: `GPIB0::${10 + index}::INSTR`,
      vxi11: `TCPIP0::${name}::inst0::INSTR`,
      visa: `visa:${name}`,
      hislip: `TCPIP0::${name}::hislip0::INSTR`,
    }[over];
    if (over === 'gpib') bus[10 + index] = sim;
    else if (over === 'usb')
      devices.push(new SimUsbDevice(sim, { vendorId: 0x957, productId: 0x2b18, serialNumber: name }));
    else if (over === 'vxi11') {
      // As awkward as a small instrument can be.
      const options = { maxLinks: 2, maxWriteBytes: 24, maxReadBytes: 4000, fragmentBytes: 1000, withoutLf: true };
      hosts[name] = servers[`${name}:618`] = new Vxi11Host({ inst0: sim }, options);
      servers[`${name}:111`] = { accept: (socket) => serveRpc(socket, portMapper(618)) };
    } else if (over === 'hislip') hosts[name] = servers[`${name}:4880`] = new HislipHost(sim, { maxSessions: 2 });
    else if (over === 'tcp') servers[`${name}:5025`] = rawSocketHost(sim);
    else if (over === 'visa') resources.set(name, sim);
    else (over === 'serial' ? ports : files).set(address, sim);
    instruments[key] = { address, ...(over === 'gpib' && { gpib_adapter: 'adapter' }), ...entry };
  }
  const adapter = new SimPrologix(bus);
  const backends = {
    serial: mockSerialBinding(ports.set('adapter', adapter)),
    usb: { getDevices: async () => devices },
    connectTcp: mockNetwork(servers),
    ...(resources.size > 0 && { loadVisa: mockVisa(resources) }),
    openDeviceFile: mockUsbtmcFiles(files),
  };
  const bench = { instruments, chains, settle_ms: 0, retries: 2, max_shortfall_db: 6, ...more };
  return { bench, backends, adapter, devices, hosts, servers, station: () => buildStation(bench, { backends }) };
}

export type Plugs = ReturnType<typeof plug>;

/** A radio whose every frequency and chain has a power of its own. */
export function radioOf(chainCount = 1, duty = 1) {
  const transmitter = new SimTransmitter(chainCount, ({ freqMhz }, chain) =>
    truePower({ ref: { freq_mhz: freqMhz } }, 'ABCD'[chain]),
  );
  const sim = new SimScpiRadio(transmitter, { dutyOf: () => duty });
  return { transmitter, radio: { sim, entry: { driver: 'scpi-dut' } } };
}

export function profileWith(chains: string[], mode: object = { freq_mhz: [2412, 5180, 5825] }) {
  return profileOf({
    transmitters: [{ name: 'Wi-Fi', chains, gain_dbi: 2, modes: [{ name: 'CW', set_dbm: 16, ...mode }] }],
  });
}

export async function sweepPlugs(profile, plugs: Plugs) {
  const station = await plugs.station();
  return collect(() => sweepStation(profile, station));
}

/** Runs work on the drivers by name, in virtual time, and closes them. */
export async function withDrivers<T>(plugs: Plugs, work: (drivers, links) => Promise<T>) {
  const station = await plugs.station();
  const each = (key: string) =>
    Object.fromEntries([...station.instruments].map(([name, placed]) => [name, placed[key]]));
  return inVirtualTime(() => work(each('instrument'), each('link')).finally(() => station.close()));
}

/** An instrument that answers each line with `answer` of it, on a bare link that keeps blocks whole. */
export function echoRig(over: Over, answer = (line: string) => line) {
  const sim = new (class extends SimInstrument {
    role = 'meter' as const;
    wire;
    attach(wire) {
      this.wire = wire;
      return lineReceiver((line) => wire.reply(`${answer(line)}\n`));
    }
  })();
  const plugs = plug({ it: { sim, over, entry: { driver: 'none' } } }, {});
  const { address, gpib_adapter } = plugs.bench.instruments.it;
  const { kind, connect } = parseAddress(address, gpib_adapter);
  const settings = { baud: 9600, timeoutMs: 5000 };
  const options = { ...settings, kind, address, log() {}, connect: () => connect(settings, plugs.backends) };
  const link = new TransportLink({ ...options, framing: 'blocks' });
  const ask = (line: string) => link.write(`${line}\n`).then(() => link.read());
  const talk = (work) =>
    inVirtualTime(() =>
      link
        .open()
        .then(() => work(link, ask))
        .finally(() => link.close()),
    );
  return { ...plugs, sim, talk };
}

/** Loses the first reading with RF on, so that a run waits there. Returns whether that has happened. */
export function hangWithRfOn(transmitter: SimTransmitter, meter: SimInstrument) {
  vi.spyOn(transmitter, 'key').mockImplementationOnce((...args) => {
    meter.with({ kind: 'lost' });
    transmitter.key(...args);
  });
  return () => meter.faults.timesTriggered > 0;
}

/** Reads a bench file with this one instrument, as the commands do. */
export function loadEntry(entry: object) {
  return readBenchFile(
    scratch({ 'bench.yaml': { instruments: { it: entry }, chains: {} } })('bench.yaml'),
    lookUpDriver,
  );
}

/** Makes the instrument's lines arrive one by one, as on a slow serial line. */
export function paced<T extends SimInstrument>(sim: T, gapMs = 30) {
  const connect = sim.connect.bind(sim);
  sim.connect = (peer) => {
    let sending = Promise.resolve();
    const send = (data: string) => {
      for (const line of data.split(/(?<=\n)/))
        sending = sending.then(() => new Promise((resolve) => setTimeout(resolve, gapMs))).then(() => peer.send(line));
    };
    return connect({ ...peer, send });
  };
  return sim;
}

/** The instruments of one role in the bench file that MPE_BENCH_HARDWARE names; none without it. */
export async function hardware(role: 'meter' | 'switch') {
  const path = process.env.MPE_BENCH_HARDWARE;
  if (!path) return [];
  const bench = await readBenchFile(path, lookUpDriver);
  const chains = Object.values(bench.chains);
  const { instruments } = await buildStation(bench);
  return [...instruments.values()]
    .filter((placed) => placed.role === role)
    .map(({ name, config }) => ({
      label: `hardware ${name} (${config.driver})`,
      inputs: [...new Set(chains.filter((chain) => chain.meter === name).map((chain) => chain.input))],
      routes: [...new Set(chains.filter((chain) => chain.switch === name).map((chain) => chain.route))],
      async use(work) {
        const station = await buildStation(bench);
        await work(station.instruments.get(name).instrument).finally(() => station.close());
      },
    }));
}
