import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { describe, expect, it } from 'vitest';
import { freePort, heldRun, urlOf } from '../live/web-support.js';
import { cli, start, startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { openPage, programPath } from './page-support.js';

/** Mosquitto on loopback. It keeps nothing over a restart. */
async function mosquitto(settings = ['allow_anonymous true']) {
  const port = await freePort();
  const lines = [`listener ${port} 127.0.0.1`, `user ${userInfo().username}`, ...settings, ''];
  const config = scratch({ 'mosquitto.conf': lines.join('\n') })('mosquitto.conf');
  let running: ReturnType<typeof start>;
  const broker = {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    async start() {
      running = start(programPath('mosquitto'), ['-c', config]);
      await until(() => running.output.stderr.includes(' running'), 'mosquitto');
    },
    async stop() {
      running.child.kill('SIGKILL');
      await running.done;
    },
  };
  await broker.start();
  return broker;
}

/** What a client that comes now is given, by topic. A message of its own marks the end of the retained ones. */
async function retained(url: string) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  const messages = {};
  let whole = false;
  client.on('message', (topic, payload, { retain }) => {
    if (retain) messages[topic] = JSON.parse(payload);
    whole ||= topic === 'end';
  });
  await client.subscribeAsync('#');
  await client.publishAsync('end', '');
  await until(() => whole);
  await client.endAsync();
  return messages;
}

function watching(args: string[], env = {}) {
  const watch = startCli(['watch', ...args], { env: { ...process.env, ...env } });
  const latest = (name) => watch.output.stdout.split('\n').findLast((line) => line.startsWith(name)) ?? '';
  return { ...watch, says: (name, text) => expect.poll(() => latest(name), { timeout: 60_000 }).toMatch(text) };
}

function simulatedRun(url: string, args: string[] = [], env = {}) {
  return cli(['run', REFERENCE_PROFILE, '--sim', '--json', '--publish', url, '--station', 'a', ...args], {
    env: { ...process.env, ...env },
  });
}

describe('with mosquitto', () => {
  it('watch follows the units of a lot, with its yield', async () => {
    const { url } = await mosquitto();
    const watch = watching([url]);
    const args = ['run', REFERENCE_PROFILE, '--sim', '--loop', '--out', scratch()('lot'), '--publish', url];
    const lot = startCli([...args, '--station', 'a']);
    lot.child.stdin.write('U1\n');
    await watch.says('a:', /PASS.*unit U1.*1 of 1 unit/);
    lot.child.stdin.end('U2\n');
    await watch.says('a:', /PASS.*unit U2.*2 of 2 units/);
    expect((await lot.done).code).toBe(0);
  });

  it('a tuning is published as one, with its new settings', async () => {
    const { url } = await mosquitto();
    const watch = watching([url]);
    await watch.says('mqtt:', 'watching');
    const args = ['--sim', '--out', scratch()('tuned.yaml'), '--publish', url, '--station', 'a'];
    expect((await cli(['tune', join(ROOT, 'profiles/failing-bridge.yaml'), ...args])).code).toBe(0);
    await watch.says('a:', 'TUNED');
    expect(watch.output.stdout).not.toMatch(/PASS|FAIL/);
    const { tuning } = (await retained(url))['mpe-bench/a/result'];
    expect([tuning.verdict, tuning.settings.length]).toEqual(['pass', 4]);
  });

  it('watch follows three stations through a kill and a restart of the broker', async () => {
    const broker = await mosquitto();
    const watch = watching([broker.url, '--web', '0']);
    const { shows, showsNoPass } = await openPage(await urlOf(watch));
    const station = (name) => heldRun(['--publish', broker.url, '--station', name, '--unit', `SN-${name}`]);
    const [a, b, c] = await Promise.all(['a', 'b', 'c'].map(station));
    a.allow();
    b.allow(2);
    c.allow(3);
    await watch.says('a:', 'PASS (SIMULATED); unit SN-a; 9/9');
    await watch.says('b:', 'within limits so far (SIMULATED); RF ON; unit SN-b; 2/9');
    await watch.says('c:', '3/9');
    await shows('#title', '3 stations (3 simulated): 2 running, 1 passed');

    b.child.kill('SIGKILL');
    await watch.says('b:', 'OFFLINE (SIMULATED); RF unknown; unit SN-b; 2/9');
    await shows('.station:nth-child(2)', 'OFFLINE');
    expect((await retained(broker.url))['mpe-bench/b/state']).toMatchObject({ phase: 'offline', unit: 'SN-b' });

    await broker.stop();
    await watch.says('a:', 'UNKNOWN');
    await shows('#alarm', 'NO BROKER');
    await showsNoPass();
    c.allow(4);
    await until(() => c.output.stderr.includes('[7/9]'), 'the sweep to go on without a broker');
    await broker.start();
    await watch.says('c:', /so far.*7\/9/);
    await watch.says('a:', 'OFFLINE');
    c.allow();
    const { code, stderr } = await c.done;
    expect([code, stderr]).toEqual([0, expect.stringMatching(/no connection to.*answers again/s)]);
    await shows('.station:nth-child(3)', /PASS\s+SIMULATED\s+Unit SN-c/);

    watch.child.kill('SIGINT');
    expect((await watch.done).code).toBe(130);
    expect(watch.output.stdout).not.toContain('\x1b');
    await shows('#alarm', 'CONNECTION LOST');
    await showsNoPass();
  });

  it('state and result are retained under the prefix, until the next run begins', async () => {
    const { url } = await mosquitto();
    const first = await simulatedRun(`${url}/plant/line-2`);
    const { 'plant/line-2/a/state': state, 'plant/line-2/a/result': result } = await retained(url);
    expect(state).toMatchObject({ phase: 'finished', verdict: 'pass', simulated: true, done: 9 });
    expect(result).toMatchObject({ run: state.run, abridged: false });
    expect(result.result).toEqual(first.json());

    await heldRun(['--publish', `${url}/plant/line-2`, '--station', 'a']);
    await expect
      .poll(() => retained(url), { timeout: 30_000 })
      .toEqual({ 'plant/line-2/a/state': expect.objectContaining({ phase: 'running', verdict: 'incomplete' }) });
  });

  it('a monitor is published with its scope, and a foreign message replaces a pass', async () => {
    const { url } = await mosquitto();
    await cli(['monitor', REFERENCE_PROFILE, '--sim', '--duration', '0.2', '--publish', url, '--station', 'a']);
    const watch = watching([url]);
    await watch.says('a:', /PASS \(this point only, SIMULATED\).*average 18\.\d\d dBm.*not measured: .*U-NII-3/);
    const client = await connectAsync(url);
    await client.publishAsync('mpe-bench/a/state', '\x1b[2J');
    await watch.says('a:', 'INVALID; message refused: it is not JSON');
    await client.publishAsync('mpe-bench/a/state', '');
    await watch.says('a:', 'removed');
    await client.endAsync();
  });

  it('a broker that is down for good costs neither the verdict nor the exit', async () => {
    const broker = await mosquitto();
    await broker.stop();
    const { code, stderr } = await simulatedRun(broker.url);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/result was not delivered.*nothing listens there/)]);
  });

  it('TLS, a client certificate and a login are all checked, and no secret is recorded', async () => {
    const at = scratch();
    const certify = (name, ...more) => {
      const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
      const args = ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', `${name}.pem`, ...more];
      execFileSync('openssl', args, { cwd: at(), stdio: 'pipe' });
    };
    const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key'];
    certify('ca');
    certify('other');
    certify('broker', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1');
    certify('client', ...signed);
    execFileSync('mosquitto_passwd', ['-b', '-c', at('logins'), 'bench', 'hunter2']);
    const { port } = await mosquitto([
      `cafile ${at('ca.pem')}`,
      `certfile ${at('broker.pem')}`,
      `keyfile ${at('broker.key')}`,
      'require_certificate true',
      `password_file ${at('logins')}`,
    ]);
    const url = `mqtts://127.0.0.1:${port}`;
    const login = { MPE_BENCH_MQTT_USERNAME: 'bench', MPE_BENCH_MQTT_PASSWORD: 'hunter2' };
    const files = {
      MPE_BENCH_MQTT_CA: at('ca.pem'),
      MPE_BENCH_MQTT_CERT: at('client.pem'),
      MPE_BENCH_MQTT_KEY: at('client.key'),
    };

    const options = ['--mqtt-ca', at('ca.pem'), '--mqtt-cert', at('client.pem'), '--mqtt-key', at('client.key')];
    const { stdout, stderr } = await simulatedRun(url, [...options, '--out', at('run.jsonl')], login);
    await watching([url], { ...login, ...files }).says('a:', 'PASS');
    expect(stdout + stderr + readFileSync(at('run.jsonl'))).not.toContain('hunter2');

    const refused = (env, cause) => watching([url], { ...login, ...files, ...env }).says('mqtts:', cause);
    await refused({ MPE_BENCH_MQTT_PASSWORD: 'wrong' }, 'NO BROKER: it refused the login');
    await refused({ MPE_BENCH_MQTT_CA: at('other.pem') }, /NO BROKER: .*certificate.*--mqtt-ca/);
    await refused({ MPE_BENCH_MQTT_CERT: '', MPE_BENCH_MQTT_KEY: '' }, /NO BROKER: (?!connecting)/);
  });
});
