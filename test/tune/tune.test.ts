import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SIM_METERS } from '../../mocks/meters/index.js';
import { applying } from '../sweep/rig.js';
import { compressing, exact, LIMIT_DBM, refusing, transmitter, tune } from './rig.js';

const one = (keys, options, mode) => tune({ transmitters: [transmitter('T', keys, mode)] }, options);

it.each([
  [{ limit_dbm: 20 }, 19, 'conducted limit of 20 dBm'],
  [{ tuneup_max_dbm: 21.2 }, 20, 'tune-up maximum of 21.2 dBm'],
  [{ gain_dbi: 6, eirp_limit_dbm: 27 }, 20, 'EIRP cap of 27 dBm'],
  [{ gain_dbi: 15, tuneup_db: 1 }, 20, 'exposure, fcc-general'],
  [{ limit_dbm: 25 }, 24, "the profile's set_dbm"],
])('%j gives %d dBm, bound by the %s', async (keys, set_dbm, binds) => {
  const { settings, result, sent } = await one(keys);
  // A point that was lowered is keyed once more at the end, to check the path.
  const keyings = set_dbm < 24 ? sent.length - 1 : 1;
  expect(settings).toMatchObject([{ set_dbm, binds, total_dbm: expect.closeTo(set_dbm, 3), keyings }]);
  expect([result.verdict, Math.max(...sent), keyings <= 3]).toEqual(['pass', 24, true]);
});

it('takes the strictest rules, and an exemption under 20 cm', async () => {
  // RSS-102: 0.02619 f^0.6834 W/m² is 5.366 W/m² at 2412 MHz, which is 2.70 dB under the FCC's limit.
  const both = await tune({
    rules: ['fcc-general', 'ised-general'],
    transmitters: [transmitter('T', { gain_dbi: 15 })],
  });
  expect(both.settings).toMatchObject([{ set_dbm: 18, binds: 'exposure, ised-general' }]);
  // KDB 447498 D04 table B.2: 22 mW at 2450 MHz and 15 mm.
  const near = await tune({ distance_cm: 1.5, transmitters: [transmitter('T', {}, { freq_mhz: [2450] })] });
  expect(near.settings).toMatchObject([{ set_dbm: 12, binds: 'exemption, fcc-general' }]);
});

it('finds the highest step on amplifiers that compress and firmware that rounds, in four keyings as a rule', async () => {
  const keyings = [];
  const rounding = fc.constantFrom((dbm) => dbm, Math.round, Math.floor);
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 800, max: 2200 }),
      fc.constantFrom(exact, compressing),
      rounding,
      async (limit, gain, round) => {
        const amplifier = (setDbm) => gain(round(setDbm));
        const limit_dbm = limit / 100 + 0.005;
        const { set, sent, settings } = await one({ limit_dbm }, { amplifier }, { set_dbm: 23 });
        // Other units may reach the setting where this one falls short of it.
        const highest = Array.from({ length: 60 }, (_, steps) => 23 - steps / 2).find(
          (dbm) => Math.max(dbm, amplifier(dbm)) <= limit_dbm - 1,
        );
        expect(amplifier(set[0])).toBe(amplifier(highest));
        expect(Math.max(...sent)).toBe(23);
        keyings.push(settings[0].keyings);
      },
    ),
    { numRuns: 20 },
  );
  expect(keyings.filter((count) => count > 4).length).toBeLessThanOrEqual(1);
});

describe('a group', () => {
  /** Each is given by its ratio at 24 dBm. */
  const radios = (ratios) =>
    Object.entries(ratios).map(([name, ratio]) =>
      transmitter(name, { gain_dbi: LIMIT_DBM - 24 + 10 * Math.log10(ratio) }),
    );

  it('backs off by equal dB', async () => {
    // 1.8 must come down to 0.794, by 3.55 dB.
    const { set, settings } = await tune({ transmitters: radios({ A: 1.5, B: 0.3 }) });
    expect([set, settings[1].binds]).toEqual([[20, 20], 'sum of A + B, fcc-general']);
  });

  it('names the sum that is tightest at the final settings', async () => {
    // Both sums fail at first. Canada's limit is 2.70 dB lower at 2412 MHz.
    const { settings } = await tune({
      rules: ['fcc-general', 'ised-general'],
      transmitters: radios({ A: 1.5, B: 1.5 }),
    });
    expect(settings.map(({ binds }) => binds)).toEqual(Array(2).fill('sum of A + B, ised-general'));
  });

  it('leaves alone a member whose share is negligible', async () => {
    expect((await tune({ transmitters: radios({ A: 1.9, BLE: 0.0035 }) })).set).toEqual([20, 24]);
    expect((await tune({ transmitters: radios({ A: 1.9, B: 0.05 }) })).set).toEqual([20, 20]);
  });

  it('spares the others where one goes first', async () => {
    // 0.794 - 0.6 leaves 0.194 of B's 0.5, which is 4.1 dB less.
    expect((await tune({ transmitters: radios({ A: 0.6, B: 0.5 }) }, { first: ['B'] })).set).toEqual([24, 19.5]);
  });

  it('gives the one that goes first the headroom that the steps of the others leave', async () => {
    // A alone must come down to 0.794, and its step of 1.5 dB makes it 0.708. That leaves 0.086 of B's 0.5: 7.6 dB less.
    const { set, sent } = await tune({ transmitters: radios({ A: 1.001, B: 0.5 }) }, { first: ['B'] });
    expect([set, sent.length <= 8]).toEqual([[22.5, 16], true]);
  });

  it('gets the headroom that a member leaves under a limit of its own', async () => {
    // A may send 21.4 dBm and takes 21, which is 0.501. That leaves 0.293, enough for B.
    const [a, b] = radios({ A: 1, B: 0.29 });
    expect((await tune({ transmitters: [{ ...a, limit_dbm: 22.4 }, b] })).set).toEqual([21, 24]);
  });

  describe('with a member that cannot go low enough', () => {
    const [a, b] = radios({ A: 1.5, B: 0.5 });
    const transmitters = [a, { ...b, modes: [{ ...b.modes[0], freq_mhz: [5745] }] }];
    const from22 = refusing((dbm, name) => name === 'B' && dbm < 22);

    // B at 22 dBm is 0.315, which leaves A 0.479: 4.96 dB less. B at 24 dBm leaves 0.294: 7.07 dB less.
    it.each([
      ['refuses', { adapt: from22 }, [19, 22]],
      ['refuses, and goes first', { adapt: from22, first: ['B'] }, [19, 22]],
      ['stops following', { amplifier: (dbm, { freqMhz }) => (freqMhz > 5000 ? Math.max(dbm, 22) : dbm) }, [19, 22]],
      ['never follows', { amplifier: (dbm, { freqMhz }) => (freqMhz > 5000 ? 24 : dbm) }, [16.5, 24]],
    ])('lets the others take over where it %s', async (_, options, totalsDbm) => {
      const { settings } = await tune({ transmitters }, options);
      expect(settings.map((each) => each.total_dbm)).toEqual(totalsDbm.map((dbm) => expect.closeTo(dbm, 3)));
    });

    it('gives it half steps again above its lowest', async () => {
      // A at 22.5 dBm is 0.786 and leaves B too little. At 22 it is 0.700, and leaves 0.094 of B's 0.5: 7.3 dB less.
      const adapt = refusing((dbm, name) => name === 'B' && dbm < 12);
      expect((await tune({ transmitters: radios({ A: 1.11, B: 0.5 }) }, { adapt, first: ['B'] })).set).toEqual([
        22, 16.5,
      ]);
    });

    it('fails where none of them can', async () => {
      // At 20.5 dBm the sum is 0.893: under 1, and over 0.794.
      const { verdict, reasons } = await tune({ transmitters }, { adapt: refusing((dbm) => dbm < 20.5) });
      expect(verdict).toBe('fail');
      expect(reasons.join('\n')).toMatch(/A, HT20.* 20.5 dBm.*\nB, HT20.* 20.5 dBm.*\n.*A \+ B.*0\.89.*distance of/);
    });
  });

  it('holds only its own members, and only as far as it must', async () => {
    const simultaneous = [
      ['A', 'B'],
      ['B', 'C'],
      ['D', 'E'],
    ];
    // A + B needs 4.0 dB. B is then at 0.199, which leaves C 0.595: 0.7 dB less.
    const { set } = await tune({ simultaneous, transmitters: radios({ A: 1.49, B: 0.5, C: 0.7, D: 0.2, E: 0.2 }) });
    expect(set).toEqual([20, 20, 23, 24, 24]);
  });

  it('keeps the margin on its whole sum, declared members included', async () => {
    const declared = { name: 'LTE', gain_dbi: 0, declared: [{ freq_mhz: 1900, power_dbm: LIMIT_DBM - 3.0103 }] };
    // 0.794 - 0.5 leaves 0.294, which is 5.3 dB under 1.
    expect((await tune({ transmitters: [...radios({ A: 1 }), declared] })).set).toEqual([18.5]);
  });

  it('leaves a point that is far under its worst one', async () => {
    const [a, b] = radios({ A: 0.8, B: 0.8 });
    a.modes.push({ name: 'low', freq_mhz: [2437], set_dbm: 18 });
    expect((await tune({ transmitters: [a, b] })).set).toEqual([20.5, 18, 20.5]);
  });
});

describe('where no setting passes, it reports why, and what would pass', () => {
  it('a declared radio', async () => {
    const declared = { name: 'LTE', gain_dbi: 10, declared: [{ freq_mhz: 1900, power_dbm: LIMIT_DBM - 7 }] };
    const { verdict, reasons, sent } = await tune({ simultaneous: [], transmitters: [transmitter('T', {}), declared] });
    expect([verdict, sent]).toEqual(['fail', [24]]);
    expect(reasons).toEqual([
      expect.stringMatching(/LTE: the ratio is 1.995.*distance of 31.70 cm, or a gain of at most 6.00 dBi/),
    ]);
  });

  it('a tune-up maximum that fails by itself', async () => {
    expect((await one({ gain_dbi: 15, tuneup_max_dbm: 25 })).reasons[0]).toMatch(/a lower tuneup_max_dbm/);
  });

  it('firmware that ignores the setting', async () => {
    const { verdict, reasons, sent } = await one({ gain_dbi: 15 }, { amplifier: () => 24 });
    expect([verdict, sent.length <= 5]).toEqual(['fail', true]);
    expect(reasons.join()).toMatch(/lowest setting that the radio takes or follows.*distance of/);
  });
});

describe('firmware that refuses', () => {
  it('fractions gets whole dB', async () => {
    expect((await one({ limit_dbm: 20.7 }, { adapt: refusing((dbm) => dbm % 1 !== 0) })).set).toEqual([19]);
  });

  it('what lies between its own steps gets the next of those', async () => {
    expect((await one({ limit_dbm: 20 }, { adapt: refusing((dbm) => dbm % 4 !== 0) })).set).toEqual([16]);
  });

  it('low settings fails at its lowest', async () => {
    expect((await one({ limit_dbm: 10 }, { adapt: refusing((dbm) => dbm < 15) })).reasons[0]).toMatch(/at 15 dBm/);
  });
});

describe('on a bad bench', () => {
  it('outlives faults, and records every reading', async () => {
    const faults = [
      { kind: 'lost', at: 2 },
      { kind: 'reboot', at: 3 },
    ];
    const { set, swept, events } = await one({ limit_dbm: 20 }, { faults });
    expect([set, swept.verdict, swept.points[0].total_dbm]).toEqual([[19], 'fail', expect.closeTo(24, 3)]);
    expect(events.filter(({ type }) => type === 'trial').map(({ set_dbm }) => set_dbm)).toEqual([19, 19.5]);
  });

  it('does not take a loose cable for headroom', async () => {
    expect(
      (await one({ limit_dbm: 20 }, { faults: [{ kind: 'loose-cable', times: Number.POSITIVE_INFINITY }] })).set,
    ).toEqual([19]);
  });

  it.each([
    ['a point that is lost', { faults: [{ kind: 'cable-off', at: 2, times: Number.POSITIVE_INFINITY }] }, /no signal/],
    ['an overload', { faults: [{ kind: 'overload', at: 2 }] }, /overloaded/],
    ['packets of unknown duty', { adapt: applying({ dutyPct: 'unknown' }) }, /test_duty_pct/],
  ])('gives no settings after %s', async (_, options, reason) => {
    expect(await one({ limit_dbm: 20 }, options)).toMatchObject({
      verdict: 'incomplete',
      settings: [],
      reasons: [expect.stringMatching(reason)],
    });
  });
});

describe('power that falls by more than its setting', () => {
  const losing = (lossDb, from, to) => (dbm, at) => dbm + 3 - (at.keying >= from && at.keying <= to ? lossDb : 0);

  it.each([
    ['4.5 dB after the first keying', losing(4.5, 2, 99)],
    ['1.5 dB after the first keying', losing(1.5, 2, 99)],
    ['3 dB after the second', losing(3, 3, 99)],
    ['3 dB for two keyings', losing(3, 3, 4)],
    ['3 dB for one', losing(3, 3, 3)],
  ])('is not taken for headroom where a connector loses %s', async (_, amplifier) => {
    // The radio sends 3 dB over its setting, so 16 dBm is the highest that keeps the margin.
    expect(await one({ limit_dbm: 20 }, { amplifier }, { set_dbm: 20 })).toMatchObject({
      verdict: 'incomplete',
      settings: [],
      reasons: [expect.stringMatching(/chain A read [\d.]+ dBm at a setting of [\d.]+ dBm, and later [\d.]+ dBm/)],
    });
  });

  it('is not believed where the radio refuses to repeat it', async () => {
    let asked = 0;
    const adapt = refusing((dbm) => dbm === 20 && asked++ > 0);
    const { verdict, reasons } = await one({ limit_dbm: 20 }, { amplifier: losing(3, 2, 99), adapt }, { set_dbm: 20 });
    expect([verdict, reasons]).toEqual(['incomplete', [expect.stringMatching(/took 20 dBm, and later refused it/)]]);
  });

  it('never gives a setting that is over the limit, whatever is lost and when', async () => {
    const losses = fc.tuple(fc.integer({ min: 1, max: 80 }), fc.integer({ min: 2, max: 4 }), fc.constantFrom(0, 1, 99));
    await fc.assert(
      fc.asyncProperty(losses, fc.integer({ min: 120, max: 230 }), async ([tenths, from, more], limit) => {
        const amplifier = losing(tenths / 10, from, from + more);
        const { verdict, set } = await one({ limit_dbm: limit / 10 }, { amplifier }, { set_dbm: 20 });
        expect(verdict === 'incomplete' || set[0] + 3 <= limit / 10).toBe(true);
      }),
      { numRuns: 15 },
    );
  });

  it.each([
    ['a table in steps of 3 dB', (dbm) => Math.ceil(dbm / 3) * 3, 21],
    ['a slope of 2', (dbm) => 28 + 2 * (dbm - 24), 23],
  ])('is believed where it repeats: %s', async (_, amplifier, totalDbm) => {
    const { settings } = await one({ limit_dbm: 24.2 }, { amplifier });
    expect(settings).toMatchObject([{ total_dbm: expect.closeTo(totalDbm, 3) }]);
  });

  it('costs no keying where the radio reports what it applied', async () => {
    const amplifier = (dbm) => Math.ceil(dbm / 3) * 3;
    const adapt = (station) => {
      const radio = station.instruments.get('radio').instrument;
      const configure = radio.configure.bind(radio);
      radio.configure = async (setting) => ({ ...(await configure(setting)), appliedDbm: amplifier(setting.setDbm) });
    };
    const { set, sent } = await one({ limit_dbm: 20.2 }, { amplifier, adapt });
    expect([amplifier(set[0]), new Set(sent).size]).toEqual([18, sent.length - 1]);
  });
});

it.each([
  [1.8, 'incomplete'],
  [0.1, 'pass'],
])('a connector that loses %d dB after the first point ends %s', async (lossDb, verdict) => {
  // The radio sends 2 dB over its setting, so the loss hides in no shortfall.
  const amplifier = (dbm, { keying }) => dbm + 2 - (keying > 1 ? lossDb : 0);
  const modes = [
    { name: 'low', freq_mhz: [2412], set_dbm: 10 },
    { name: 'high', freq_mhz: [2437], set_dbm: 22 },
  ];
  expect((await one({ limit_dbm: 20, modes }, { amplifier })).verdict).toBe(verdict);
});

it('checks the first point again after the trials, which it took no part in', async () => {
  const amplifier = (dbm, { keying }) => dbm + 2 - (keying > 3 ? 1.8 : 0);
  const modes = [
    { name: 'low', freq_mhz: [2412], set_dbm: 10 },
    { name: 'high', freq_mhz: [2437], set_dbm: 22 },
  ];
  const { verdict, sent } = await one(
    { limit_dbm: 20, modes },
    { amplifier: (dbm, at) => (at.freqMhz === 2412 ? amplifier(dbm, at) : dbm) },
  );
  expect([verdict, sent.at(-1)]).toEqual(['incomplete', 10]);
});

describe('markets and antenna sets', () => {
  const router = {
    rules: ['fcc-general', 'icnirp-1998-general'],
    antennas: [
      { name: 'Dipole', gain_dbi: { T: 2 } },
      { name: 'Panel', gain_dbi: { T: 8 } },
    ],
    transmitters: [
      { name: 'T', band: 'wifi-2.4', device_class: 'dts', modes: [{ name: 'HT20', channels: [6], set_dbm: 28 }] },
    ],
  };

  // EN 300 328 allows 20 dBm EIRP. 47 CFR 15.247(b) allows 30 dBm, less each dB of gain over 6 dBi.
  it.each([
    [undefined, 11],
    [{ market: 'eu', antenna: 'Dipole' }, 17],
    [{ market: 'us' }, 27],
    [{ market: 'us', antenna: 'Dipole' }, 28],
  ])('%j gives %d dBm', async (covers, setDbm) => {
    expect((await tune(router, { covers })).set).toEqual([setDbm]);
  });

  it('holds the density that an analyser measures', async () => {
    // 47 CFR 15.407(a)(2) allows 11 dBm/MHz. The power of HT20 lies in about 17.8 MHz of its 20, so 24 dBm is too much.
    const modes = [{ name: 'HT20', channels: [60], set_dbm: 25 }];
    const keys = { transmitters: [{ name: 'T', band: 'unii-2a', device_class: 'client', gain_dbi: 0, modes }] };
    const { result } = await tune(keys, { meter: SIM_METERS['keysight-sa'], stepDb: 0.1 });
    expect(result.points).toMatchObject([
      { binds: 'spectral density', density: { measured: true, value_dbm: expect.closeTo(9.95, 0.8) } },
    ]);
  });

  it('reports that a point is not allowed at any power', async () => {
    const modes = [{ name: 'HT40', freq_mhz: [2472], set_dbm: 10 }];
    const { verdict, sent } = await tune({ ...router, transmitters: [{ ...router.transmitters[0], modes }] });
    expect([verdict, sent]).toEqual(['fail', [10]]);
  });
});

describe('a production window', () => {
  it('moves with the setting, and exposure is judged at its top', async () => {
    // 22.01 dBm into 15 dBi is the limit. The margin and the window take 1 and 1.5 dB.
    const { set, result } = await one({ gain_dbi: 15, tolerance_db: 1.5 });
    expect([set, result.verdict]).toEqual([[19.5], 'pass']);
  });

  it('stays under the conducted limit as a whole', async () => {
    expect((await one({ limit_dbm: 20, tolerance_db: 1.5 })).settings).toMatchObject([
      { set_dbm: 18.5, binds: expect.stringContaining('tolerance_db') },
    ]);
  });

  it('fails a unit that stays outside it, and not one that only compresses at the top', async () => {
    const verdictOf = async (amplifier) => (await one({ limit_dbm: 20, tolerance_db: 1 }, { amplifier })).verdict;
    expect([await verdictOf((dbm) => dbm - 2), await verdictOf(compressing)]).toEqual(['fail', 'pass']);
  });
});

it('moves expected_dbm with the setting', async () => {
  const { settings } = await one({ limit_dbm: 18 }, { amplifier: (dbm) => dbm - 3 }, { expected_dbm: 21 });
  expect(settings).toMatchObject([{ set_dbm: 20, expected_dbm: 17 }]);
});

it('does not move it below what was measured', async () => {
  const { settings } = await one({ limit_dbm: 18 }, { amplifier: (dbm) => Math.min(dbm, 21) }, { expected_dbm: 21 });
  expect(settings).toMatchObject([{ set_dbm: 17, expected_dbm: 17 }]);
});

it('does not take a shortfall for headroom', async () => {
  expect((await one({ limit_dbm: 20.2 }, { amplifier: (dbm) => dbm - 1.99 })).set).toEqual([19]);
});
