import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
export const MAIN = beside('../dist/src/cli/main.js');
export const PYTHON = '/usr/bin/python3';
export const CHAINS = ['A', 'B', 'C', 'D'];

export const folder = mkdtempSync(join(tmpdir(), 'mpe-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

export function save(name, content) {
  writeFileSync(join(folder, name), typeof content === 'string' ? content : stringify(content));
  return join(folder, name);
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function start(program, args) {
  const child = spawn(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'] });
  let tail = '';
  child.stdout.resume();
  child.stderr.on('data', (bytes) => {
    tail = (tail + bytes).slice(-2000);
  });
  return { child, ended: once(child, 'close').then(([code]) => ({ code, tail })) };
}

export async function succeed(program, args, expectedCode = 0) {
  const startedMs = performance.now();
  const { code, tail } = await start(program, args).ended;
  if (code !== expectedCode) throw new Error(`${args.join(' ')} exited ${code}:\n${tail}`);
  return { seconds: (performance.now() - startedMs) / 1000, tail };
}

export const cli = (...args) => succeed(process.execPath, [MAIN, ...args]);

const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

/** Runs the command, which prints its own peak memory as it ends. */
export async function timeAndMemory(args, expectedCode = 0) {
  const { seconds, tail } = await succeed(process.execPath, ['--import', PRINT_PEAK, MAIN, ...args], expectedCode);
  return { seconds, peakMb: Number(/peak (\d+)/.exec(tail)[1]) / 1024 };
}

export function residentMb(pid) {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

/** Node cannot make a pty, so Python makes five and then becomes the simulator, with no relay in between. */
const WITH_PTYS = `
import json, os, sys, tty
ptys = []
for _ in range(5):
    master, slave = os.openpty()
    tty.setraw(slave)
    for fd in (master, slave): os.set_inheritable(fd, True)
    ptys.append({"master": master, "path": os.ttyname(slave)})
os.execv(sys.argv[1], sys.argv[1:] + [json.dumps(ptys)])
`;

export async function startInstruments(timing) {
  const args = ['-c', WITH_PTYS, process.execPath, beside('instruments.mjs'), JSON.stringify(timing)];
  const child = spawn(PYTHON, args, { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const [addresses] = await once(child, 'message');
  const ask = async (request) => {
    child.send(request);
    return (await once(child, 'message'))[0];
  };
  return { addresses, peek: () => ask('peek'), take: () => ask('take'), stop: () => child.disconnect() };
}

export function benchFile([radio, ...meters], settle_ms, driver = 'scpi-dut') {
  return save('bench.yaml', {
    instruments: {
      radio: { driver, address: radio },
      ...Object.fromEntries(meters.map((address, index) => [`meter${index}`, { driver: 'keysight-epm', address }])),
    },
    chains: Object.fromEntries(CHAINS.map((chain, index) => [chain, { meter: `meter${index}`, loss_db: 10 }])),
    settle_ms,
  });
}

/** Modes of up to 1000 frequencies each, 1 MHz apart. */
export function profileOf(points, chains = CHAINS) {
  const freq_mhz = Array.from({ length: Math.min(points, 1000) }, (_, index) => 5000 + index);
  const modes = Array.from({ length: points / freq_mhz.length }, (_, index) => ({
    name: `M${index}`,
    freq_mhz,
    set_dbm: 16,
  }));
  return {
    device: { name: 'Benchmark' },
    rules: ['fcc-general'],
    transmitters: [
      { name: 'Radio', band: { from_mhz: 5000, to_mhz: 6000 }, chains, gain_dbi: 3, limit_dbm: 30, modes },
    ],
  };
}
