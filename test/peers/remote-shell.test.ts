// ssh:// with OpenSSH's client on a Dropbear server, and adb:// with the real adb on a stand-in for its server.
// Each server is the test's own, on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { listen, onPackets } from '../../mocks/hosts/lan.js';
import { serveInstrument } from '../../mocks/hosts/serve.js';
import { hangWithRfOn } from '../drivers/links-rig.js';
import { rigOf } from '../drivers/radios-rig.js';
import { startCli, until } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { descendantsOf, isAlive, processesWith } from '../support/peers.js';

const keys = scratch();
let hostKey: string;
beforeAll(() => {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', keys('user')]);
  const made = execFileSync('dropbearkey', ['-t', 'ed25519', '-f', keys('host')], { encoding: 'utf8', stdio: 'pipe' });
  [hostKey] = /^ssh-ed25519 \S+/m.exec(made);
});

/** Runs `command` for each login. The account, the keys and the known hosts are all in a scratch folder. */
async function sshServer(command: string, { knowsHost = true, knowsUser = true, keyOptions = '' } = {}) {
  const { uid, gid } = userInfo();
  const at = scratch({ '.ssh/authorized_keys': knowsUser ? keyOptions + readFileSync(keys('user.pub')) : '' });
  writeFileSync(at('passwd'), `lab:x:${uid}:${gid}::${at()}:/bin/sh\n`);
  writeFileSync(at('group'), `lab:x:${gid}:\n`);
  chmodSync(at('.ssh'), 0o700);
  chmodSync(at('.ssh/authorized_keys'), 0o600);
  const env = { LD_PRELOAD: 'libnss_wrapper.so', NSS_WRAPPER_PASSWD: at('passwd'), NSS_WRAPPER_GROUP: at('group') };
  const sessions = [];
  const server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    const args = ['-i', '-s', '-m', '-r', keys('host'), '-c', command];
    sessions.push(spawn('/usr/sbin/dropbear', args, { env, stdio: [socket, socket, 'ignore'] }));
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const drop = () => sessions.map((session) => session.kill('SIGKILL'));
  const stop = () => void [server.close(), drop()];
  onTestFinished(stop);
  writeFileSync(at('known'), knowsHost ? `[127.0.0.1]:${port} ${hostKey}\n` : '');
  const options = `-F none -i ${keys('user')} -o IdentityAgent=none -o UserKnownHostsFile=${at('known')}`;
  writeFileSync(at('ssh'), `#!/bin/sh\nexec /usr/bin/ssh ${options} "$@"\n`, { mode: 0o755 });
  return {
    address: `ssh://lab@127.0.0.1:${port}`,
    env: { PATH: `${at()}:${process.env.PATH}` },
    drop,
    stop,
    mark: at('known'),
  };
}

/** What adb's server tells its client, for one device whose shell is this simulator. */
async function adbServer(sim, failure?: string) {
  const requests = [];
  const sockets = new Set();
  const counted = (text) => text.length.toString(16).padStart(4, '0') + text;
  const accept = (socket) => {
    sockets.add(socket);
    socket.on('data', function onRequest(bytes) {
      const request = bytes.toString('latin1', 4);
      requests.push(request);
      if (request === 'host:version') return socket.end(`OKAY${counted('0029')}`);
      if (failure) return socket.end(`FAIL${counted(failure)}`);
      if (request.endsWith(':features')) return socket.end(`OKAY${counted('shell_v2')}`);
      socket.write(request.startsWith('host:tport') ? 'OKAY\x01\0\0\0\0\0\0\0' : 'OKAY');
      if (!request.startsWith('shell')) return;
      socket.off('data', onRequest);
      const send = (data) => {
        const header = Buffer.from([1, 0, 0, 0, 0]);
        header.writeUInt32LE(data.length, 1);
        socket.write(Buffer.concat([header, Buffer.from(data, 'latin1')]));
      };
      const shell = sim.connect({ send, hangUp: () => socket.destroy() });
      send('/ # ');
      socket.on('close', shell.close);
      onPackets(
        socket,
        5,
        (header) => header.readUInt32LE(1),
        (packet) => {
          if (packet[0] === 0) shell.receive(packet.toString('latin1', 5));
        },
      );
    });
  };
  const { port, close } = await listen({ accept, addressAt: () => '' });
  onTestFinished(close);
  const serial = `SIM${port}`;
  // With a numeric host here, adb starts no server of its own.
  const env = { ADB_SERVER_SOCKET: `tcp:127.0.0.1:${port}`, HOME: scratch()() };
  const drop = () => [...sockets].map((socket) => socket.destroy());
  return { address: `adb://${serial}`, env, drop, stop: close, mark: `-s ${serial}`, requests };
}

async function served(instrument) {
  const server = await serveInstrument(instrument);
  onTestFinished(server.close);
  return server;
}

const SERVERS = {
  // Raw before the prompt, or the driver's Ctrl-C could end the relay as it starts.
  ssh: async (sim, options?) =>
    sshServer(
      `stty raw -echo; printf '/ # '; exec socat -,rawer tcp:127.0.0.1:${(await served(sim)).port},nodelay`,
      options,
    ),
  adb: adbServer,
};

function run(profile, bench, env) {
  const at = scratch({ 'profile.yaml': profile, 'bench.yaml': { ...bench, file: undefined } });
  const args = ['run', at('profile.yaml'), '--bench', at('bench.yaml'), '--json'];
  return startCli(args, { detached: true, env: { ...process.env, ...env } });
}

/** The simulated mt76 board behind the link, and a meter on TCP. */
async function runOver(link, { faults = [], hangs = false, timeoutMs = 20_000, server = undefined, env = {} } = {}) {
  const rig = await rigOf('mt76', { faults, chains: 1 });
  const meter = rig.instruments.get('meter');
  if (hangs) hangWithRfOn(rig.transmitter, meter);
  const far = await SERVERS[link](rig.sim, server);
  Object.assign(rig.bench.instruments.meter, { address: (await served(meter)).address, timeout_ms: 4000 });
  Object.assign(rig.bench.instruments.radio, { address: far.address, timeout_ms: timeoutMs });
  return { ...rig, meter, far, ...run(rig.profile, rig.bench, { ...far.env, ...env }) };
}

/** Waits in its first reading, with RF on. */
async function keyedRun(link) {
  const keyed = await runOver(link, { hangs: true });
  await until(() => keyed.meter.faults.timesTriggered > 0 || keyed.child.exitCode !== null, 'the lost reading');
  expect([keyed.transmitter.on, processesWith(keyed.far.mark).length > 0], keyed.output.stderr).toEqual([true, true]);
  return keyed;
}

describe.each(['ssh', 'adb'])('over %s', (link) => {
  it.each(['lost', 'unplug', 'pieces'])('recovers from %s, and leaves no process', async (kind) => {
    const { done, sim, transmitter, far } = await runOver(link, { faults: [{ kind, at: 12 }], timeoutMs: 1500 });
    const { code, stderr } = await done;
    expect([code, sim.faults.timesTriggered, transmitter.on, processesWith(far.mark)], stderr).toEqual([
      0,
      1,
      false,
      [],
    ]);
  });

  it('turns RF off over the same connection at Ctrl-C, which reaches the whole process group', async () => {
    const { child, done, transmitter, sim } = await keyedRun(link);
    process.kill(-child.pid, 'SIGINT');
    expect([(await done).code, transmitter.on, sim.connections]).toEqual([130, false, 1]);
  });

  it('connects again to turn RF off after a drop', async () => {
    const { child, done, transmitter, far } = await keyedRun(link);
    far.drop();
    await until(() => processesWith(far.mark).length === 0);
    child.kill('SIGINT');
    expect([(await done).code, transmitter.on]).toEqual([130, false]);
  });

  it('does not treat a lost connection as RF off', async () => {
    const { done, transmitter, far } = await keyedRun(link);
    await far.stop();
    const { code, stderr } = await done;
    expect([code, transmitter.on, stderr]).toEqual([3, true, expect.stringContaining('may still be sending')]);
  });

  it('after kill -9 the guardian turns RF off, and no process stays', async () => {
    const { child, done, transmitter, far } = await keyedRun(link);
    const others = descendantsOf(child.pid);
    process.kill(-child.pid, 'SIGKILL');
    expect([(await done).stderr, transmitter.on]).toEqual([
      expect.stringContaining('guardian turned radio off'),
      false,
    ]);
    await until(() => processesWith(far.mark).length === 0 && !others.some(({ pid }) => isAlive(pid)), 'the end');
  });

  it('ends the program whose supervisor was killed', async () => {
    const { child, done, transmitter, far } = await keyedRun(link);
    const both = processesWith(far.mark).map(({ pid }) => pid);
    process.kill(descendantsOf(child.pid).find(({ command }) => command.includes('supervisor.js')).pid, 'SIGKILL');
    await until(() => !both.some(isAlive), 'the program to end');
    expect([(await done).code, transmitter.on]).toEqual([0, false]);
  });

  it('says what to install', async () => {
    const { done } = await runOver(link, { env: { PATH: scratch()() } });
    expect(await done).toMatchObject({ code: 3, stderr: expect.stringContaining(`put ${link} on the PATH`) });
  });
});

it.each([
  ['ssh', { knowsHost: false }, /Host key verification failed.*connect once by hand/],
  ['ssh', { knowsUser: false }, /Permission denied.*put your public key/],
  ['adb', 'device unauthorized.', /unauthorized.*allow this computer/],
])('explains that %s is refused: %j', async (link, server, message) => {
  const { done, transmitter } = await runOver(link, { server });
  const { code, stderr } = await done;
  expect([code, stderr, transmitter.keyings]).toEqual([3, expect.stringMatching(message), 0]);
});

it('asks adb for a terminal on the device that is named', async () => {
  const { done, far } = await runOver('adb');
  expect((await done).code).toBe(0);
  expect(far.requests.slice(-2)).toEqual([`host:tport:serial:${far.address.slice(6)}`, 'shell,v2,TERM=vt100,pty:']);
});

it('says how to allow a server that has only an old host key, and does not allow it', async () => {
  const refusal = 'Unable to negotiate with 192.0.2.1 port 22: no matching host key type found. Their offer: ssh-rsa';
  const at = scratch();
  writeFileSync(at('ssh'), `#!/bin/sh\necho "$@" >> ${at('calls')}\necho '${refusal}' >&2\nexit 255\n`, {
    mode: 0o755,
  });
  const { stderr } = await (await runOver('ssh', { env: { PATH: at() } })).done;
  expect(stderr.replace(/\s+/g, ' ')).toContain('"Host 127.0.0.1", "HostKeyAlgorithms +ssh-rsa"');
  expect(readFileSync(at('calls'), 'utf8')).not.toMatch(/ssh-rsa|StrictHostKey/);
});

it.each([
  ['a terminal', '', 'exec busybox ash -i'],
  ['no terminal', 'no-pty ', 'eval "$SSH_ORIGINAL_COMMAND"'],
  ['no terminal, and bash', 'no-pty ', 'eval "$(echo "$SSH_ORIGINAL_COMMAND" | sed s/\\ sh/\\ bash/)"'],
  ['no terminal, and BusyBox', 'no-pty ', 'eval "$(echo "$SSH_ORIGINAL_COMMAND" | sed s/\\ sh/\\ busybox\\ sh/)"'],
])('sweeps through a real shell over ssh, with %s', async (_, keyOptions, shell) => {
  const at = scratch();
  const { address, env } = await sshServer(`cd ${at()}; ${shell}`, { keyOptions });
  const description = {
    name: 'files',
    shell: true,
    packets: false,
    power: { min_dbm: 0, max_dbm: 20, step_db: 1 },
    stop: 'rm -f rf',
    configure: ['echo {channel} >> channels', 'echo {power} > power'],
    start: 'touch rf',
    read_power: { send: 'cat rf 2>/dev/null && cat power || echo -99', expect: '(?<dbm>-?\\d+)' },
  };
  const modes = [{ name: 'HT20', channels: [1, 6], set_dbm: 15 }];
  const transmitters = [{ name: 'TX', band: 'wifi-2.4', gain_dbi: 0, modes }];
  const { code, stderr, json } = await run(
    { device: { name: 'Shell' }, rules: ['fcc-general'], transmitters },
    {
      instruments: { radio: { driver: 'console', description, address, timeout_ms: 20_000 } },
      chains: { A: { meter: 'radio' } },
    },
    env,
  ).done;
  expect(code, stderr).toBe(0);
  expect(json().points).toMatchObject([{ total_dbm: expect.closeTo(15) }, { total_dbm: expect.closeTo(15) }]);
  expect([readFileSync(at('channels'), 'utf8'), existsSync(at('rf'))]).toEqual(['1\n6\n', false]);
});
