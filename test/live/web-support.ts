import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { profileFrom } from '../../src/profile/load-profile.js';
import { serve } from '../support/bench.js';
import { startCli, until } from '../support/cli.js';
import { profileOf, REFERENCE_PROFILE } from '../support/files.js';

/** Listens on a free loopback port, takes connections and says nothing, until the test ends. */
export async function silentServer() {
  const server = createServer((socket) => socket.on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port: server.address().port, server };
}

/** A loopback port that was ours a moment ago. It is below those that the system hands out, so no other test gets it. */
export async function freePort() {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    const server = createServer().listen(port, '127.0.0.1');
    const taken = await once(server, 'listening').then(
      () => false,
      (error) => {
        if (error.code !== 'EADDRINUSE' && error.code !== 'EACCES') throw error;
        return true;
      },
    );
    if (taken) continue;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}

export function urlOf({ output }) {
  return until(() => /Live page: (\S+)\n/.exec(output.stderr)?.[1], 'the address of the page');
}

/** Makes the rig's meter read only as many points as it is allowed, so that no test races the sweep. Returns the way to allow more. */
export function holdReadings(rig) {
  for (const instrument of Object.values(rig.bench.instruments)) instrument.timeout_ms = 120_000;
  const pointsKeyed = new Set();
  for (const transmitter of rig.transmitters) {
    const key = transmitter.key.bind(transmitter);
    transmitter.key = (emission, ...rest) => {
      pointsKeyed.add(`${emission.mode} ${emission.freqMhz}`);
      key(emission, ...rest);
    };
  }
  const meter = rig.instruments.get('meter');
  const connect = meter.connect.bind(meter);
  const held = [];
  let allowed = 0;
  const release = () => {
    while (held.length > 0 && held[0].point <= allowed) held.shift().deliver();
  };
  meter.connect = (wire) => {
    const connection = connect(wire);
    const receive = (data) => {
      // With RF off the sweep only looks for power that should not be there.
      const isReading = /READ\d/.test(data) && rig.transmitters.some((transmitter) => transmitter.on);
      held.push({ point: isReading ? pointsKeyed.size : 0, deliver: () => connection.receive(data) });
      release();
    };
    return { ...connection, receive };
  };
  return (points = Number.POSITIVE_INFINITY) => {
    allowed += points;
    release();
  };
}

/** Starts a command on a bench whose readings are held. */
export async function heldRun(
  args: string[],
  { command = 'run', profile = REFERENCE_PROFILE, faults = [], env = {} } = {},
) {
  const rig = simulateBench(profileFrom(profile, 'sweep'), { faults });
  const allow = holdReadings(rig);
  const bench = await serve(rig);
  return { ...startCli([command, profile, '--bench', bench, ...args], { env: { ...process.env, ...env } }), allow };
}

/** A sweep's events up to its last reading: one point at `powerDbm` for each frequency of the profile's first mode. */
export function sweepEvents(profile, powerDbm = 10) {
  const [{ name, modes }] = profile.transmitters;
  return [
    { type: 'start', source: 'sweep', time: '2026-01-01T00:00:00Z', product_version: '0', simulated: true, profile },
    ...modes[0].freq_mhz.map((freq_mhz) => ({
      type: 'reading',
      at_ms: 0,
      point: { transmitter: name, mode: modes[0].name, channel: null, freq_mhz },
      chain: 'A',
      power_dbm: powerDbm,
    })),
  ];
}

export function transmitterAt(freq_mhz: number[], keys = {}) {
  return { name: 'Radio', gain_dbi: 0, modes: [{ name: 'CW', freq_mhz, set_dbm: 10 }], ...keys };
}

export const END = { type: 'end', at_ms: 0, outcome: 'finished' };

/** A whole sweep of two points that are set to 10 dBm and read 7. */
export function weakEvents(limit_dbm: number) {
  const [start, ...readings] = sweepEvents(
    profileOf({ transmitters: [transmitterAt([2412, 2437], { limit_dbm })] }),
    7,
  );
  return [start, ...readings.map((reading) => ({ ...reading, expected_dbm: 10 })), END];
}

/** What an analyser sees of a 20 MHz channel that sends for half of the time. */
export function traceEvent(point, withEnvelope = true) {
  const levels = (on) => Array.from({ length: 301 }, (_, at) => (on(at) ? -20 : -62) + 1.5 * Math.sin(at * at));
  const { freq_mhz: mhz } = point;
  const spectrum = {
    from: mhz - 20,
    to: mhz + 20,
    levels_dbm: levels((at) => Math.abs(at - 150) < 68),
    settings: { RBW: '300 kHz', Detector: 'RMS' },
  };
  const envelope = { from: 0, to: 10, levels_dbm: levels((at) => at % 60 < 30), settings: { RBW: '8 MHz' } };
  return { type: 'trace', at_ms: 0, point, chain: 'A', meter: 'analyser', spectrum, ...(withEnvelope && { envelope }) };
}
