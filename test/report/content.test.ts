import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import type { RunEvent } from '../../src/events/events.js';
import { startEvent } from '../../src/events/start.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { chainTargetDbm, planPoints } from '../../src/profile/plan.js';
import { profileOf, ROOT } from '../support/files.js';
import { BENCH, CASES, END, INSTRUMENTS, lowReading, REFERENCE_FIGURES, reference, swept } from './cases.js';
import { exhibitText } from './read-back.js';

const full = { full: true };

describe('the reference exhibit', () => {
  it('has the figures of the filed one, and only the limit that applies', () => {
    const { limits, power, exposure, conclusion, all } = exhibitText(CASES.reference());
    for (const figure of REFERENCE_FIGURES) expect(all).toContain(figure);
    expect(limits).toContain('1500 to 100000 1 30');
    expect(limits).not.toContain('614');
    expect(power).toContain('HT20 1 2412 16.21 16.72 19.48 30.00 10.52 Pass');
    expect(exposure).toContain('2.4 GHz + U-NII-1 0.06266 + 0.09404 0.1567');
    expect(conclusion).toMatch(/7\.92 cm.* 20 cm/);
  });

  it('adds the whole table of limits and the filed worksheet steps in the long form', () => {
    const { limits, exposure } = exhibitText(swept(reference({ arithmetic: { power_decimals: 2, pi: 3.14 } })), full);
    expect(limits).toContain('0.3 to 1.34 614 1.63 100 * 30 1.34 to 30 824/f 2.19/f 180/f² * 30');
    for (const filed of ['140.60', '0.06265', '167.88', '0.09418', '0.08550']) expect(exposure).toContain(filed);
  });

  it('names the unit, its conditions, the equipment, measured losses and the uncertainty', () => {
    const equipment = [{ name: 'Pad', serial: 'P-17', calibration_due: '2026-01-31' }];
    const loss_measured = { date: '2026-10-30', instruments: ['SMB100A 4711'] };
    const bench = { ...BENCH, chains: { ...BENCH.chains, B: { ...BENCH.chains.B, equipment, loss_measured } } };
    const { cover, measurement } = exhibitText(
      swept(reference(), { start: { bench, tags: { temperature_c: '-20' } } }),
    );
    expect(cover).toMatch(/SN-0007 .*1\.4\.2 .*temperature_c: -20 .*2026-11-05/);
    expect(measurement).toContain('N1914A, with E9300A MY50001234 2026-03-02 2027-03-02');
    expect(measurement).toMatch(/P-17 – 2026-01-31, expired/);
    expect(measurement).toMatch(/B 2412 to 5825 10\.50 to 11\.50 b\.s2p.*2026-10-30.*SMB100A 4711/);
    expect(measurement).toMatch(/±0\.5 dB.*k = 2/);
  });
});

it('can be followed on a calculator from the figures in one row', () => {
  const terms = { gain_dbi: [3.1, 5.4], tuneup_db: 1.5, loss_db: 0.7, duty_pct: 40, duty_basis: 'two slots in five' };
  const { exposure, method, device } = exhibitText(
    swept(reference({ reflection: 2.56, distance_cm: 35, rules: ['ised-general'] }, terms)),
  );
  const row = /2\.4 GHz HT20 2412 ([\d. ]+)/.exec(exposure)[1].split(' ').map(Number);
  const [powerDbm, maxDbm, lossDb, dutyPct, gainDbi, eirpMw, density, limit, ratio] = row;
  expect([maxDbm - powerDbm, lossDb, dutyPct, limit]).toEqual([1.5, 0.7, 40, 5.366]);
  expect(eirpMw / (10 ** ((maxDbm - lossDb + gainDbi) / 10) * 0.4)).toBeCloseTo(1, 2);
  expect(density / ((10 * 2.56 * eirpMw) / (4 * Math.PI * 35 ** 2))).toBeCloseTo(1, 3);
  expect(ratio / (density / limit)).toBeCloseTo(1, 2);
  expect(method).toContain('2.56');
  expect(device).toMatch(/40 %.*two slots in five/);
});

it('has a row for beamforming beside CDD, and the channels of those modes only', () => {
  const modes = [
    { name: 'One', channels: [2], set_dbm: 15, chains: ['A'] },
    { name: 'Low', channels: [3, 4], set_dbm: 14 },
    { name: 'High', channels: [5, 7], set_dbm: 17 },
    { name: 'Steered', channels: [8], set_dbm: 10, gain_model: 'correlated' },
  ];
  const radio = { name: 'T', band: 'wifi-2.4', chains: ['A', 'B'], gain_dbi: [3, 3], gain_model: 'cdd', modes };
  const { exposure, power } = exhibitText(swept(profileOf({ transmitters: [radio] })));
  // Two equal chains add 3.01 dB of power, and 3.01 dB of gain when they are correlated.
  expect(exposure).toMatch(/High \(CDD\) \d+ 20\.01 20\.01 3\.00 .*Steered \(correlated\) 2447 13\.01 13\.01 6\.01 /);
  expect(power.match(/One|Low|High|Steered/g)).toEqual(['High', 'High', 'Steered']);
});

describe('a passing exhibit', () => {
  const atTarget = (point, chain) => ({ power_dbm: chainTargetDbm(point, chain) });
  const examples = [
    'reference',
    'ble-wearable',
    'earbud',
    'lte-gateway',
    'lte-module',
    'nfc-reader',
    'remote-433',
    'wifi-6e-router',
  ];
  it.each([
    ...examples.map(
      (name) => [name, () => swept(loadProfile(`${ROOT}/profiles/${name}.yaml`), { read: atTarget })] as const,
    ),
    ['a doubt that fits in the margin', () => lowReading({ gain_dbi: 0 })] as const,
  ])('has no key, code, flag or word of the tool: %s', (_, evaluate) => {
    const evaluation = evaluate();
    for (const options of [{}, full]) {
      const { all, cover } = exhibitText(evaluation, options);
      expect(cover).toContain('PASS');
      expect(
        all.match(
          /\w+_\w+|--\w+|\b(fcc|ised|icnirp)-\w+|doubt|profile|least distance|greatest gain|before you file|section \d/gi,
        ),
      ).toBeNull();
    }
  });
});

describe('what prevents a pass', () => {
  it.each([
    ['failing', 'FAIL'],
    ['needs-sar', 'NEEDS SAR'],
    ['incomplete', 'INCOMPLETE'],
    ['doubtful', 'INCOMPLETE'],
  ] as const)('is in the brief form of the %s case, with no statement for the manual', (name, verdict) => {
    const evaluation = CASES[name]();
    const { cover, conclusion, remarks, all } = exhibitText(evaluation);
    for (const text of [cover, conclusion]) expect(text).toContain(verdict);
    const { reasons, doubts } = evaluation.result();
    for (const text of [...reasons, ...doubts.flatMap((doubt) => (doubt.bars_pass ? doubt.message : []))])
      expect(remarks).toContain(text.replace(/^\w+-general/, '').slice(1));
    expect(all).not.toMatch(/PASS|device complies|must state|I attest/);
  });

  it('includes every failing point of a mode that is not the worst for exposure', () => {
    const modes = [
      { name: 'High', freq_mhz: [2400], set_dbm: 20 },
      { name: 'Few', freq_mhz: [2401, 2402], set_dbm: 12, limit_dbm: 10 },
      { name: 'Many', freq_mhz: [2421, 2422, 2423, 2424, 2425, 2426, 2427], set_dbm: 11, limit_dbm: 10 },
    ];
    const { power } = exhibitText(swept(profileOf({ transmitters: [{ name: 'T', gain_dbi: 0, modes }] })));
    expect(power).toContain('Few 2401 12.00 10.00 -2.00 Fail Few 2402 12.00 10.00 -2.00 Fail');
    expect(power).toContain('Many 2421, 2422, 2423, 2424, 2425, 2426, 2427 Fail');
  });

  it('includes each missing point, and no check that lacks one passes', () => {
    const { remarks, exposure } = exhibitText(CASES.incomplete());
    expect(remarks).toMatch(/U-NII-1 HT20 48 5240 A 17\.45 .*the link was lost/);
    expect(exposure).toMatch(/0\.06266 Pass U-NII-1 .* Incomplete/);
    expect(exposure).toContain('0.06266 + missing 0.06266 5.01 Incomplete');
  });

  it('is stated with no reading at all', () => {
    const { cover, all } = exhibitText(swept(reference(), { read: () => null }), full);
    expect(cover).toMatch(/INCOMPLETE .*9 points/);
    expect(all).not.toMatch(/NaN|Infinity|undefined|null/);
  });
});

describe('a doubt of 3 dB', () => {
  it('is listed in a passing exhibit as an allowance, with the ratio that it gives', () => {
    const { remarks, exposure, cover } = exhibitText(lowReading({ gain_dbi: 0 }));
    expect(cover).toContain('PASS');
    expect(remarks).toContain('up to 3.00 dB');
    // 199.5 and 398.1 mW over 5027 cm².
    expect(exposure).toContain('0.03969 0.07920 Pass');
  });

  it('marks the check or the point that it could make fail', () => {
    expect(exhibitText(lowReading({ gain_dbi: 12 })).exposure).toContain('0.6291 1.255 In doubt');
    expect(exhibitText(lowReading({ gain_dbi: 0, limit_dbm: 24 }), full).power).toContain(
      '23.00 24.00 1.00 In doubt 1',
    );
  });
});

describe('what qualifies a pass', () => {
  it('is in the verdict: marginal, self-reported or simulated', () => {
    const marginal = exhibitText(swept(reference({}, { limit_dbm: 20.5 }), { simulated: true }));
    for (const text of [marginal.cover, marginal.conclusion]) expect(text).toContain('PASS (marginal, SIMULATED)');
    expect(marginal.power).toContain('20.25 20.50 0.25 Pass, marginal');
    const own = exhibitText(swept(reference(), { read: () => ({ self_reported: true }) }));
    for (const text of [own.cover, own.conclusion]) expect(text).toContain('PASS (self-reported power)');
  });

  it('includes an applied power that is not the set one', () => {
    const { power } = exhibitText(
      swept(reference(), { read: ({ ref }) => ({ applied_dbm: ref.channel === 6 ? 15.5 : 16 }) }),
    );
    expect(power).toContain('HT20 6 2437 16.00 15.50 16.13');
  });

  it('includes a calibration that expired before a later session', () => {
    const resume: RunEvent = {
      type: 'resume',
      time: '2027-04-01T08:00:00.000Z',
      product_version: '9.9.9',
      simulated: false,
      bench: BENCH,
    };
    const { measurement } = exhibitText(swept(reference(), { end: [END, resume, ...INSTRUMENTS, END] }), full);
    expect(measurement).toContain('2 2027-04-01 08:00:00 mpe-bench 9.9.9');
    expect(measurement).toMatch(/2027-03-02 1 .*2027-03-02, expired 2/);
  });

  it('includes that a monitor is for one point only', () => {
    const point = planPoints(reference())[1].ref;
    const readings = ['A', 'B'].map((chain) => ({ chain, power_dbm: 16 }));
    const start = startEvent('monitor', reference(), { bench: BENCH, monitor: { point, listen: false } });
    const { cover, conclusion, measurement, html } = exhibitText(
      evaluateAll([start, { type: 'sample', at_ms: 1000, readings }, END]),
    );
    for (const text of [cover, conclusion]) expect(text).toMatch(/point only.*2\.4 GHz, HT20, channel 6/);
    expect(measurement).toContain('19.01');
    expect(html).toContain('@bottom-left { content: "One point only');
    expect(html).not.toMatch(/device complies|must state/);
  });
});

it('keeps the worst points of a table that is too long to print, and states what it left out', () => {
  const freq_mhz = Array.from({ length: 2100 }, (_, index) => 3000 + index);
  const profile = profileOf({
    transmitters: [{ name: 'Wide', gain_dbi: 0, limit_dbm: 20, modes: [{ name: 'CW', freq_mhz, set_dbm: 10 }] }],
  });
  const { power } = exhibitText(
    swept(profile, { read: ({ ref }) => (ref.freq_mhz === 5099 ? { power_dbm: 21 } : {}) }),
    full,
  );
  expect(power).toContain('CW 5099 10.00 21.00 20.00 -1.00 Fail');
  expect(power).toMatch(/2100 points.* 2000 /);
});
