import { describe, expect, it } from 'vitest';
import { expectTrueReadings } from '../sweep/truth.js';
import { FOREVER, plug, profileWith, radioOf, sweepPlugs, withDrivers } from './links-rig.js';
import { CASES, keysight, LOSS_DB, lacking, meterOn, meterRig, rewriting } from './meters-rig.js';
import { acknowledges, oneLinePerArrival, printsErrors, restartsOnOpen, telnetPort } from './quirks.js';

const profile = profileWith(['A'], { freq_mhz: [2412, 5180] });
const N1913A = { driver: 'keysight-epm', model: 'E9300A', over: 'tcp' as const, simulate: keysight('N1913A') };
const BOOT_MESSAGE = '\xfe\x80\r\nrst:0x1 (POWERON_RESET),boot:0x13\r\nACME board, test firmware, build 7\r\n';

/** A meter and a radio with their drivers' default settings. */
function plainBench(over: 'tcp' | 'serial') {
  const { transmitter, radio } = radioOf();
  const { sim: meter } = meterOn(transmitter.port(0), N1913A);
  const plugged = { meter: { sim: meter, over, entry: { driver: 'keysight-epm' } }, radio: { ...radio, over } };
  return {
    ...plug(plugged, { A: { meter: 'meter', input: 1, loss_db: LOSS_DB } }),
    transmitter,
    meter,
    radio: radio.sim,
  };
}

async function expectQuietPass(rig) {
  const { result, faults, readings } = await sweepPlugs(profile, rig);
  expect(faults).toEqual([]);
  expectTrueReadings(readings);
  expect([result.verdict, rig.transmitter.on]).toEqual(['pass', false]);
}

const QUIRKS = {
  'greets and prompts': (sim) => telnetPort(sim),
  'greets with its identity, prompts and echoes': (sim) =>
    telnetPort(sim, { greeting: `\xff\xfb\x01Welcome, operator, to SCPI\r\n${sim.identity}\r\n\r\n`, echo: true }),
  'has its model for a prompt': (sim) => telnetPort(sim, { prompt: '34411A>' }),
  'takes one line for each arrival': (sim) => oneLinePerArrival(sim),
  'drops all but the first line of an arrival': (sim) => oneLinePerArrival(sim, 'dropped'),
  'prints its errors unasked': printsErrors,
  'answers each command with a blank line': (sim) => acknowledges(sim, ''),
  'answers each command with OK': (sim) => acknowledges(sim, 'OK'),
  'logs each command': (sim) => acknowledges(sim, '[00:00:01.250] <inf> scpi: done'),
};

describe.each(Object.entries(QUIRKS))('firmware that %s', (_, addQuirk) => {
  it.each([
    ['tcp', true],
    ['serial', false],
  ] as const)('passes quietly on %s, where a radio with semicolons is %s', (over, splitsLines) => {
    const rig = plainBench(over);
    rig.radio.splitsLines = splitsLines;
    rig.radio.with({ kind: 'no-watchdog' });
    lacking(rig.meter, ':SERV:SENS1:SNUM?', ':FORM');
    for (const sim of [rig.meter, rig.radio]) addQuirk(sim);
    return expectQuietPass(rig);
  });

  it.each(['late', 'queued-error'] as const)('gives no wrong reading with the fault %s', async (kind) => {
    const rig = plainBench('tcp');
    rig.meter.faults.counts = () => rig.transmitter.on;
    addQuirk(rig.meter.with({ kind }));
    const { faults, readings, result } = await sweepPlugs(profile, rig);
    expectTrueReadings(readings);
    expect([faults.length > 0, result.points.length]).toEqual([true, 2]);
  });
});

it.each([50, 100])('finds a pause that suits firmware which takes one line every %i ms', async (wakeMs) => {
  const rig = plainBench('tcp');
  for (const sim of [rig.meter, rig.radio]) oneLinePerArrival(sim, 'waits', wakeMs);
  const { result, readings } = await sweepPlugs(profile, rig);
  expectTrueReadings(readings);
  expect([result.verdict, rig.transmitter.on]).toEqual(['pass', false]);
});

it.each(['0', '+0', 'No error', '0,No error', '0, "No Error"', "+000,'No errors'", '0 No error', '0,""', 'NO ERRORS'])(
  'accepts %s as an empty error queue',
  (spelling) => {
    const rig = plainBench('tcp');
    for (const sim of [rig.meter, rig.radio]) sim.noError = spelling;
    return expectQuietPass(rig);
  },
);

it('counts an error that is printed and never queued', () => {
  const rig = meterRig(CASES.NRP18SN);
  rig.sim.queue = () => {};
  rig.sim.faults.counts = () => true;
  printsErrors(rig.sim).with({ kind: 'queued-error', times: FOREVER });
  return withDrivers(rig, async ({ meter }) => {
    await meter.open();
    await expect(meter.read(1)).rejects.toMatchObject({ code: 'INSTRUMENT_ERROR' });
  });
});

describe('a device that restarts when its port opens', () => {
  it.each([700, 2000, 3400])('is given %i ms on the same connection', async (deafMs) => {
    const rig = plainBench('serial');
    const openings = [rig.meter, rig.radio].map((sim) => restartsOnOpen(sim, deafMs, BOOT_MESSAGE));
    await expectQuietPass(rig);
    expect(openings).toEqual([{ count: 1 }, { count: 1 }]);
  });

  it('is given as long as timeout_ms says', () => {
    const rig = plainBench('serial');
    rig.bench.instruments.radio.timeout_ms = 20_000;
    restartsOnOpen(rig.radio, 12_000);
    return expectQuietPass(rig);
  });

  it('is sent the stop as soon as it has booted', () => {
    const rig = plainBench('serial');
    const received: string[] = [];
    rewriting(rig.radio, (data) => received.push(data) && data);
    restartsOnOpen(rig.radio, 1500);
    return withDrivers(rig, async ({ radio }) => {
      await radio.open();
      expect(received[0]).toMatch(/^OUTP OFF\n/);
    });
  });

  it.each([
    ['RPR3006W', (rig) => rig.sim],
    ['E4418B on GPIB', (rig) => rig.adapter],
  ])('may be the %s or its adapter', async (name, device) => {
    const rig = meterRig(CASES[name]);
    const openings = restartsOnOpen(device(rig), 2000);
    await expectQuietPass(rig);
    expect(openings.count).toBe(1);
  });
});

describe('a message', () => {
  const failure = (rig, work) => withDrivers(rig, ({ meter }) => work(meter).catch(({ message }) => message));
  const readOnce = (meter) => meter.open().then(() => meter.read(1));

  it.each([
    ['serial', { kind: 'silent', times: FOREVER }, true],
    ['serial', { kind: 'garbled' }, true],
    ['serial', { kind: 'lost' }, false],
    ['tcp', { kind: 'silent', times: FOREVER }, false],
    ['tcp', { kind: 'nan' }, false],
  ] as const)('on %s with %j names the cable: %s', async (over, fault, namesCable) => {
    const rig = plainBench(over);
    rig.meter.with(fault);
    expect(/cable/.test(await failure(rig, readOnce))).toBe(namesCable);
  });
});
