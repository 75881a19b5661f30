// The simulated bench, in a process of its own: a radio and four meters, each on a pty and on TCP.
// It times what it sees, so that every client is measured by the same clock.
import { writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { serveInstrument } from '../dist/mocks/hosts/serve.js';
import { SimKeysightMeter } from '../dist/mocks/meters/keysight.js';
import { SIM_RADIOS } from '../dist/mocks/radios/index.js';
import { SimScpiRadio } from '../dist/mocks/radios/scpi-radio.js';
import { cable, SimSensor, SimTransmitter, slightlyUnderSetting } from '../dist/mocks/rf.js';

const { tuneMs, readingMs, noiseDb, vendor } = JSON.parse(process.argv[2]);
const ptys = JSON.parse(process.argv[3]);
const nothingSeen = () => ({ keyedMs: [], readings: 0, meanDbm: {} });
let seen = nothingSeen();

/** A timer alone is up to 2 ms late, which would be charged to the client; so the last stretch is polled. */
function take(durationMs) {
  if (durationMs === 0) return undefined;
  const endMs = performance.now() + durationMs;
  return new Promise((done) => {
    const poll = () => (performance.now() >= endMs ? done() : setImmediate(poll));
    setTimeout(poll, durationMs - 3);
  });
}

class TimedTransmitter extends SimTransmitter {
  key(emission, ...more) {
    seen.keyedMs.push(performance.now());
    seen.meanDbm[emission.freqMhz] = [0, 1, 2, 3].map(
      (chain) => slightlyUnderSetting(emission, chain) + 10 * Math.log10(emission.duty),
    );
    super.key(emission, ...more);
  }

  unkey(...args) {
    seen.firstCommandAt ??= performance.timeOrigin + performance.now();
    seen.offAt = this.on ? performance.timeOrigin + performance.now() : seen.offAt;
    if (this.on) seen.lastStopMs = performance.now();
    return super.unkey(...args);
  }
}

class CountedSensor extends SimSensor {
  async measure(toldMhz, durationMs, ...more) {
    seen.readings++;
    await take(durationMs);
    return super.measure(toldMhz, 0, ...more);
  }
}

const transmitter = new TimedTransmitter(4, slightlyUnderSetting, { noiseDb });
const meters = [0, 1, 2, 3].map(
  (chain) =>
    new SimKeysightMeter({
      model: 'E4418B',
      readingMs,
      sensors: [new CountedSensor('E9300A', cable(transmitter.port(chain), 10))],
    }),
);
const radio = vendor
  ? SIM_RADIOS[vendor](transmitter).instrument
  : new SimScpiRadio(transmitter, { tune: () => take(tuneMs) });
const addresses = { pty: ptys.map(({ path }) => path), tcp: [] };
for (const [index, instrument] of [radio, ...meters].entries()) {
  const { master } = ptys[index];
  const connection = instrument.connect({ send: (data) => writeSync(master, data, null, 'latin1'), hangUp() {} });
  new ReadStream(master).on('data', (bytes) => connection.receive(bytes.toString('latin1')));
  addresses.tcp.push((await serveInstrument(instrument)).address);
}

process.on('message', (request) => {
  process.send(seen);
  if (request === 'take') seen = nothingSeen();
});
process.on('disconnect', () => process.exit());
process.send(addresses);
