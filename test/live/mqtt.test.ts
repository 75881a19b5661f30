import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { parseBrokerUrl } from '../../src/live/mqtt/broker.js';
import { decodeState, encodeResult, encodeState } from '../../src/live/mqtt/messages.js';
import { Publisher } from '../../src/live/mqtt/publisher.js';
import { checkStationName, claimStationName, defaultStationName } from '../../src/live/mqtt/station-name.js';
import { Stations } from '../../src/live/mqtt/stations.js';
import { runStatus } from '../../src/live/status.js';
import { judge } from '../../src/use-cases/stream.js';
import { profileOf, scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { END, silentServer, sweepEvents, transmitterAt, weakEvents } from './web-support.js';

const HEADER = { format: 1, station: 'a', run: 'r', time: '2026-01-01T00:00:00.000Z' };

describe("a broker's URL", () => {
  it.each([
    ['mqtt://broker', 'mqtt://broker:1883/mpe-bench', 'broker'],
    ['mqtts://broker/', 'mqtts://broker:8883/mpe-bench', 'broker'],
    ['mqtt://[::1]:99/plant/line%202/', 'mqtt://[::1]:99/plant/line 2', '::1'],
  ])('reads %s', (url, name, host) => {
    expect(parseBrokerUrl(url, {}, {})).toMatchObject({ name, connection: { host } });
  });

  it.each([
    'broker',
    'http://broker',
    'mqtt://',
    'mqtt://b:0',
    'mqtt://b/+',
    'mqtt://b/%23',
    'mqtt://b/$SYS',
    'mqtt://b/a%00',
  ])('refuses %s', (url) => expect(() => parseBrokerUrl(url, {}, {})).toThrow(/^the broker's URL/));

  it.each(['mqtt://me:hunter2@b', 'mqtt://b?password=hunter2', 'mqtt://me:hunter2/@b'])(
    'holds no password, and a refusal does not repeat it (%#)',
    (url) => expect(() => parseBrokerUrl(url, {}, {})).toThrow(/^(?!.*hunter2).*MPE_BENCH_MQTT_PASSWORD/s),
  );

  it('refuses TLS files that cannot be used', () => {
    const file = scratch({ 'a.pem': 'no certificate' })('a.pem');
    expect(() => parseBrokerUrl('mqtt://b', { mqttCa: file }, {})).toThrow(/mqtts:/);
    expect(() => parseBrokerUrl('mqtts://b', { mqttCa: file }, {})).toThrow(/a\.pem: this is not a PEM certificate/);
    expect(() => parseBrokerUrl('mqtts://b', { mqttCert: file }, {})).toThrow(/go together/);
    expect(() => parseBrokerUrl('mqtts://b', { mqttCert: file, mqttKey: file }, {})).toThrow(/and its key/);
  });
});

it("keeps a station's name to one level of a topic", () => {
  checkStationName('Prüfplatz 3');
  checkStationName(defaultStationName(`${'x/#'.repeat(40)}.yaml`, 'y'.repeat(99)));
  expect(defaultStationName(undefined, "Lab's PC/#1")).toBe('Lab-s-PC--1');
  for (const name of ['', 'a/b', '+', '#', '$SYS', ' a', 'a\n', 'x'.repeat(65)])
    expect(() => checkStationName(name)).toThrow(/--station/);
});

it('gives two benches on one computer a station each', () => {
  expect(defaultStationName('left/bench.yaml', 'pc')).not.toBe(defaultStationName('right/bench.yaml', 'pc'));
  const broker = scratch()();
  expect([claimStationName('pc', broker), claimStationName('pc', broker)]).toEqual(['pc', 'pc-2']);
});

describe('messages', () => {
  it('are accepted by watch, whatever the users called things', () => {
    const text = fc.oneof(fc.string({ unit: 'binary', maxLength: 400, size: 'max' }), fc.constant('\x1b[2J\u202e'));
    fc.assert(
      fc.property(text, fc.array(text, { maxLength: 30, size: 'max' }), (name, not_measured) => {
        const monitor = { point: name, present_dbm: 1, average_dbm: 1, duration_s: 1, not_measured };
        const status = {
          ...runStatus({ replay: false }),
          device: name,
          unit: name,
          monitor,
          tags: { [name]: name },
          firmware: not_measured,
        };
        expect(decodeState('a', Buffer.from(encodeState(HEADER, status)))).toMatchObject({ phase: 'running' });
      }),
    );
  });

  it('carry the doubts to watch, which also reads a station that sends none', () => {
    const evaluation = evaluateAll(weakEvents(9));
    const status = runStatus({ replay: false, evaluation, conclusion: { result: evaluation.result() } });
    const cardOf = (state) => {
      const stations = new Stations('broker');
      stations.brokerUp();
      stations.receive('a', Buffer.from(encodeState(HEADER, state)), 0);
      return stations.overview(0).stations[0];
    };
    expect(cardOf(status)).toMatchObject({
      headline: { words: 'INCOMPLETE', labels: ['1 doubt', 'SIMULATED'] },
      note: expect.stringContaining('3.00 dB'),
    });
    const { doubts, doubts_bar_pass, doubt, ...released } = status;
    expect(cardOf(released).headline.words).toBe('INCOMPLETE');
    expect(cardOf({ ...status, verdict: 'pass' }).headline.words).toBe('INVALID');
  });

  it('leave the points out of a result that a broker might refuse', () => {
    const freqs = Array.from({ length: 3000 }, (_, index) => 2000 + index);
    const result = evaluateAll(sweepEvents(profileOf({ transmitters: [transmitterAt(freqs)] }))).result();
    const message = JSON.parse(encodeResult(HEADER, { replay: false, conclusion: { result } }));
    expect(message).toMatchObject({ abridged: true, result: { simulated: true, exposure: result.exposure } });
    expect(message.result).not.toHaveProperty('points');
  });
});

it.each([
  [undefined, 'incomplete'],
  [{ verdict: 'fail', reasons: ['too much gain'], settings: [], margin_db: 1 }, 'fail'],
])('publishes no pass for a device that passes as it is, when its tuning ends in %j', (tuned, verdict) => {
  const evaluation = evaluateAll([...sweepEvents(profileOf({ transmitters: [transmitterAt([2412])] })), END]);
  const run = { replay: false, tuning: true, evaluation, conclusion: { result: evaluation.result(), tuned } };
  expect(run.conclusion.result.verdict).toBe('pass');
  expect([runStatus(run).verdict, JSON.parse(encodeResult(HEADER, run)).result.verdict]).toEqual([verdict, verdict]);
});

it('finishes a sweep while the broker does not answer, and warns of it', async () => {
  const { port } = await silentServer();
  const printed = [];
  const publisher = new Publisher(parseBrokerUrl(`mqtt://127.0.0.1:${port}`, {}, {}), { station: 'a' }, (line) =>
    printed.push(line),
  );
  await inVirtualTime(async () => {
    publisher.begin({ replay: false });
    await publisher.finish({ result: (await judge(weakEvents(30), [publisher])).result() });
    await publisher.close();
  });
  expect(printed).toEqual([expect.stringContaining('BROKER_FAILED')]);
});
