import { describe, expect, it } from 'vitest';
import { device, meter, scriptedBench, transmitter } from '../guards/scripted-bench.js';

/** The signal is -14 dBm at the sensor. */
const WEAK = device(transmitter('T', ['A'], { set_dbm: -4, freq_mhz: [2412, 2462] }));

/** `levelDbm` gives what the sensors read with RF off, by the time since the last keying; undefined before the first. */
function room(levelDbm, keys = {}, script = {}) {
  let keyedAtMs: number | undefined;
  const key = (usual) => {
    keyedAtMs = performance.now();
    return usual();
  };
  const quiet = (usual) => Math.max(usual(), levelDbm(keyedAtMs && performance.now() - keyedAtMs) ?? -99);
  return scriptedBench({ 'radio.key': key, 'meter.quiet': quiet, ...script }, keys);
}
const lasting = (sinceMs) => (sinceMs === undefined ? undefined : -35);

it('power that was there before anything was keyed costs nothing, in a later session too', async () => {
  const run = await room(() => -35).sweep(WEAK);
  expect([run.verdict, run.ofType('fault'), run.end.at_ms < 3000]).toEqual(['pass', [], true]);
  const killed = run.events.slice(0, run.events.findLastIndex(({ type }) => type === 'reading') + 1);
  expect((await room(() => -35).sweep(WEAK, { after: killed })).verdict).toBe('pass');
});

it('power that has grown since then is new', async () => {
  expect((await room((sinceMs) => (sinceMs ? -31 : -35)).sweep(WEAK)).verdict).toBe('incomplete');
});

describe('weak power that is new', () => {
  it('may take some seconds to go away', async () => {
    const run = await room((sinceMs) => (sinceMs < 4000 ? -38 : undefined)).sweep(WEAK);
    expect(run.result).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it('gets another stop', async () => {
    const bench = room((sinceMs) => (sinceMs && bench.count('radio.unkey') < 3 ? -35 : undefined));
    expect([
      (await bench.sweep(device(transmitter('T', ['A'], { set_dbm: -4 })))).verdict,
      bench.count('radio.unkey'),
    ]).toEqual(['pass', 3]);
  });

  it('has not gone between two beacons', async () => {
    const beacons = (sinceMs) => (sinceMs % 1500 < 1000 ? -35 : undefined);
    expect((await room(beacons).sweep(WEAK)).verdict).toBe('incomplete');
  });

  it('prevents the pass if it lasts, without the alarm, and each remedy clears it', async () => {
    const { events, end, rfOff, result } = await room(lasting).sweep(WEAK);
    expect([rfOff, result]).toMatchObject([true, { verdict: 'incomplete', doubts: [], missing: [] }]);
    const ambient_dbm = Number(/ambient_dbm: (-\d+)/.exec(end.message)[1]);
    const resumed = async (bench) => (await bench.sweep(WEAK, { after: events })).verdict;
    expect(await resumed(room(() => -35))).toBe('incomplete');
    expect(await resumed(room(() => undefined))).toBe('pass');
    expect(await resumed(room(() => -35, { instruments: { meter: meter({ ambient_dbm }) } }))).toBe('pass');
  });
});

it('ambient_dbm does not excuse power that is as strong as the signal', async () => {
  const stuck = { 'radio.unkey': () => {}, 'radio.open': () => ({ text: 'radio' }) };
  const run = await room(() => undefined, { instruments: { meter: meter({ ambient_dbm: -10 }) } }, stuck).sweep(WEAK);
  expect([run.verdict, run.rfOff]).toEqual(['incomplete', false]);
});

describe('ambient power at -39 dBm, beside a signal that is due at -34 dBm', () => {
  async function sweepAt(trueDbm) {
    const withRoom = (usual) => 10 * Math.log10(10 ** ((usual() > -60 ? trueDbm : -99) / 10) + 10 ** -2.9);
    const keys = { instruments: { meter: meter({ ambient_dbm: -39 }) } };
    const profile = device(transmitter('T', ['A'], { set_dbm: -24, tolerance_db: [-1, 3] }));
    const { result } = await room(() => -39, keys, { 'meter.keyed': withRoom }).sweep(profile);
    return [result.verdict, ...result.missing.map(({ code }) => code)];
  }

  it('is not taken for a weak chain where the cable is off', async () => {
    expect(await sweepAt(-99)).toEqual(['incomplete', 'NO_SIGNAL']);
  });

  it('does not lift a weak chain into its window, and lets a good one pass', async () => {
    expect([await sweepAt(-26), await sweepAt(-24)]).toEqual([['incomplete', 'NO_SIGNAL'], ['pass']]);
  });
});
