import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { powerEvents } from '../../src/use-cases/power-events.js';
import { report } from '../../src/use-cases/report.js';
import { profileOf, scratch } from '../support/files.js';
import { END, INSTRUMENTS, recorded } from './cases.js';
import { reported } from './read-back.js';

const modes = [{ name: 'CW', freq_mhz: [2400, 2450], set_dbm: 20 }];
const deviceOf = (keys = {}, device = { name: 'Hub' }) =>
  profileOf({ device, transmitters: [{ name: 'T', chains: ['A', 'B'], gain_dbi: 0, modes, ...keys }] });

/** U1 is highest at 2400 MHz and U2 at 2450 MHz. At 2400 MHz, each has the stronger one of the two chains. */
async function twoUnits(profile = deviceOf()) {
  const at = scratch();
  const powers = {
    U1: { 2400: { A: 21, B: 20 }, 2450: { A: 20, B: 20 } },
    U2: { 2400: { A: 20, B: 20.5 }, 2450: { A: 21, B: 21 } },
  };
  for (const [unit, temperature_c] of [
    ['U1', '-20'],
    ['U2', '55'],
  ])
    await recorded(at(`${unit}.jsonl`), profile, {
      start: { unit, tags: { temperature_c } },
      read: ({ ref }, chain) => ({ power_dbm: powers[unit][ref.freq_mhz][chain] }),
    });
  return at;
}

it('takes each point whole from the run with its highest total, and names that run', async () => {
  const at = await twoUnits();
  const { result, cover, power, measurement } = await reported(at());
  expect(result.verdict).toBe('pass');
  expect(cover).toMatch(/U1, U2 .*temperature_c: -20, 55/);
  expect(power).toContain('2400 21.00 20.00 23.54 U1.jsonl CW 2450 21.00 21.00 24.01 U2.jsonl');
  expect(measurement).toMatch(/U1\.jsonl U1 1\.4\.2 temperature_c: -20 2026-11-05 Pass U2\.jsonl .*MY50001234/);
  await report([at('U1.jsonl'), at('U2.jsonl')], [at('points.csv')], {});
  expect(readFileSync(at('points.csv'), 'utf8')).toMatch(
    /Unit,Firmware,Tag: temperature_c,Recording\r\n.*,U1,1\.4\.2,'-20,U1\.jsonl\r\n.*,U2,/,
  );
});

it('fails on a sum of two units’ highest readings, though each unit passes', async () => {
  const at = scratch();
  const transmitters = ['X', 'Y'].map((name) => ({ name, gain_dbi: 13, modes }));
  for (const strong of ['X', 'Y'])
    await recorded(at(`${strong}.jsonl`), profileOf({ transmitters }), {
      read: ({ ref }) => ({ power_dbm: ref.transmitter === strong ? 21.5 : 20 }),
    });
  // 34.5 dBm is 0.5607 of the limit, and 33 dBm 0.3969.
  expect((await reported(at('X.jsonl'))).result.verdict).toBe('pass');
  expect((await reported(at())).cover).toMatch(/FAIL .*1\.121/);
});

describe('a third run with no highest reading', () => {
  const doubts = [{ code: 'DUTY_UNKNOWN', message: 'no duty is known', bound_db: null }];
  it.each([
    ['is under its window', { read: () => ({ power_dbm: 18 }) }, 'FAIL'],
    ['is in doubt', { read: () => ({ doubts }) }, 'INCOMPLETE'],
    [
      'lacks a point',
      { read: ({ ref }) => (ref.freq_mhz === 2450 ? null : {}), end: [{ ...END, outcome: 'stopped' }] },
      'INCOMPLETE',
    ],
    ['was cut short', { read: () => null, end: [] }, 'INCOMPLETE'],
    ['is simulated', { simulated: true }, 'PASS (SIMULATED)'],
  ])('leaves no clean pass if it %s', async (_, run, verdict) => {
    const profile = deviceOf({ tolerance_db: 1.5 });
    const at = await twoUnits(profile);
    await recorded(at('U3.jsonl'), profile, run);
    const { conclusion, measurement, remarks } = await reported(at());
    expect(conclusion).toContain(verdict);
    expect(measurement).toMatch(/U3\.jsonl .* (Fail|Incomplete|Pass, SIMULATED)/);
    if (verdict.startsWith('PASS')) return;
    expect(remarks).toContain('U3.jsonl');
    await report(at(), [at('points.csv')], {});
    expect(evaluateAll(await powerEvents(profile, { table: at('points.csv') })).result().verdict).toBe('incomplete');
  });

  it('is refused if it is damaged, of another device, or has another profile', async () => {
    const at = await twoUnits();
    const other = scratch();
    const withThird = (path: string, options = {}) => reported([at(), path], options);
    writeFileSync(other('damaged.jsonl'), readFileSync(at('U2.jsonl'), 'utf8').replace('20.5', '10.5'));
    await expect(withThird(other('damaged.jsonl'))).rejects.toThrow('damaged.jsonl');
    const foreign = await recorded(other('foreign.jsonl'), deviceOf({}, { name: 'Lamp' }));
    await expect(withThird(foreign, { profile: deviceOf() })).rejects.toMatchObject({ code: 'USAGE' });
    const changed = await recorded(other('changed.jsonl'), deviceOf({ gain_dbi: 9 }));
    await expect(withThird(changed)).rejects.toThrow('--profile');
    expect((await withThird(changed, { profile: deviceOf() })).result.verdict).toBe('pass');
  });
});

it('adds the doubt of the highest run once, and lists those of every run', async () => {
  const at = scratch();
  const doubt = { type: 'doubt', at_ms: 0, code: 'LOSS_CORRECTED', message: 'the loss was corrected', bound_db: 3 };
  for (const name of ['a', 'b', 'c']) await recorded(at(`${name}.jsonl`), deviceOf(), { end: [doubt, END] });
  const { result, exposure } = await reported(at());
  // 200 mW over 5027 cm², and 3 dB more.
  expect(exposure).toContain('0.03979 0.07939 Pass');
  expect(result.doubts.map(({ message }) => message.slice(0, 7))).toEqual(['a.jsonl', 'b.jsonl', 'c.jsonl']);
});

it('refuses a unit that was measured on an earlier unit’s board, and only advises where no serial number differs', async () => {
  const at = scratch();
  const onBoard = (unit: string, serial: string, day: number) =>
    recorded(at(`${unit}.jsonl`), deviceOf(), {
      start: { unit },
      time: `2026-11-0${day}T09:00:00.000Z`,
      instruments: INSTRUMENTS.map((each) =>
        each.role === 'radio' ? { ...each, identity: { text: '', serial } } : each,
      ),
    });
  const [u1, u2, u3] = [await onBoard('U1', 'SN1', 1), await onBoard('U2', 'SN2', 3), await onBoard('U3', 'SN2', 2)];
  await expect(reported(at())).rejects.toMatchObject({
    code: 'UNIT_MISMATCH',
    message: expect.stringContaining('U2.jsonl'),
  });
  expect((await reported([u2, u3])).advice).toContain('SN2');
  expect((await reported([u1, u2])).advice).toBe('');
});
