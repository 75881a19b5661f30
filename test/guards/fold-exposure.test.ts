import { describe, expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';
import { codes, db, END, FULL_DBM, FULL_MW, fold, radio, reading } from './events.js';

const near = (value) => expect.closeTo(value, 6);
const mw = (name, power_mw, keys = {}, freqMhz = 2450) => declared(name, freqMhz, { power_mw }, keys);
const measured = (name, ratio, keys = {}) => ({
  name,
  evaluated: [{ rules: 'fcc-general', ratio, basis: 'SAR report' }],
  ...keys,
});
const exposureOf = (transmitters, keys = {}) => judge({ transmitters, ...keys }).exposure[0];
/** 47 CFR 1.1307(b)(3)(i)(B), from 1.5 GHz and up to 20 cm. */
const sarThresholdMw = (mhz, cm) => 3060 * (cm / 20) ** -Math.log10(60 / (3060 * Math.sqrt(mhz / 1000)));

describe("the doubt about a band's edge", () => {
  const BAND = { band: { from_mhz: 902, to_mhz: 928 } };
  const boundsDb = (powers, own, keys = {}) =>
    judge({ transmitters: [{ name: 'T', gain_dbi: 0, declared: powers, ...own }], ...keys }).doubts.map(
      ({ bound_db }) => bound_db,
    );
  const at = (freq_mhz, power_dbm = 0, keys = {}) => ({ freq_mhz, power_dbm, ...keys });

  it('is the slope of the steepest rules, down to the lowest centre that the signal can have', () => {
    const rules = ['ised-general', 'icnirp-1998-general'];
    expect(boundsDb([at(915, 0, { bandwidth_mhz: 4 })], BAND, { rules })).toEqual([near(db(915 / 904))]);
    expect(boundsDb([at(924)], { band: '802.15.4' })).toEqual([near(db(924 / 906))]);
    expect(boundsDb([at(2480)], { band: '802.15.4' }, { rules })).toEqual([near(0.6834 * db(2480 / 2405))]);
  });

  it('is the slope of the exemption that decides, up to the highest centre, under 20 cm', () => {
    const own = { band: { from_mhz: 2400, to_mhz: 2484 }, distance_cm: 0.5 };
    const powers = [at(2402, 0, { bandwidth_mhz: 8 })];
    expect(boundsDb(powers, own)).toEqual([near(db(sarThresholdMw(2402, 0.5) / sarThresholdMw(2480, 0.5)))]);
    expect(boundsDb(powers, measured('T', 0.5, own))).toEqual([]);
  });

  it('is settled by a power at the edge that is at most 2 dB lower', () => {
    expect(boundsDb([at(902, -2), at(915)], BAND)).toEqual([]);
    expect(boundsDb([at(902, -2.1), at(915)], BAND)).toEqual([near(db(915 / 902))]);
    expect(boundsDb([at(902), at(910, 1.5), at(915, 3)], BAND)).toEqual([near(db(915 / 902))]);
  });
});

it('doubts all that a duty takes off a field strength of unknown detector', () => {
  const remote = declared('T', 433, { field_dbuv_m: 80, at_m: 3 }, { duty_pct: 10, duty_basis: 'protocol' });
  expect(judge({ transmitters: [remote] }).doubts).toMatchObject([{ code: 'FIELD_DUTY', bound_db: near(10) }]);
});

it('doubts a single chain that is named like a number of chains', () => {
  expect(fold(radio({ chains: ['2'] }), [reading(20, { chain: '2' }), END]).doubts).toMatchObject([
    { code: 'CHAIN_COUNT', bound_db: near(db(2)) },
  ]);
});

describe('several sources under 20 cm', () => {
  const verdictOf = (transmitters, keys = {}) => exposureOf(transmitters, keys).simultaneous[0].verdict;
  const AT_5_MM = { distance_cm: 0.5 };

  it('are exempt by the 1 mW exemption only with a total under 1 mW, under the rules that have it, and with no source unknown', () => {
    const implanted = { distance_cm: 0.5, body: 'implant' };
    expect(verdictOf([mw('A', 0.5), mw('B', 0.49)], implanted)).toBe('pass');
    expect(verdictOf([mw('A', 0.5), mw('B', 0.51)], implanted)).toBe('needs-sar');
    expect(verdictOf([mw('A', 0.5), measured('B', 0.1)], implanted)).toBe('needs-sar');
    const high = { gain_dbi: 6 };
    expect(verdictOf([mw('A', 0.45, high), mw('B', 0.45, high)], { ...AT_5_MM, rules: ['ised-general'] })).toBe(
      'needs-sar',
    );
  });

  it('add a mobile source at its ratio to the general limit, whatever the tier', () => {
    const half = mw('Near', sarThresholdMw(2450, 0.5) / 2, AT_5_MM);
    const far = (ratio) => mw('Far', ratio * FULL_MW * 9, { distance_cm: 60 });
    for (const rules of [['fcc-general'], ['fcc-occupational']])
      expect([0.49, 0.51].map((ratio) => verdictOf([half, far(ratio)], { rules }))).toEqual(['pass', 'needs-sar']);
  });

  it('add an evaluated source at its ratio to the general limit: five times the occupational one, if that is all there is', () => {
    const half = mw('Near', sarThresholdMw(2450, 0.5) / 2, AT_5_MM);
    const worker = (ratio) => ({ name: 'W', evaluated: [{ rules: 'fcc-occupational', ratio, basis: 'SAR report' }] });
    expect([0.09, 0.11].map((ratio) => verdictOf([half, worker(ratio)], { rules: ['fcc-occupational'] }))).toEqual([
      'pass',
      'needs-sar',
    ]);
  });

  it('take the worst point of each', () => {
    const share = sarThresholdMw(2450, 0.5);
    const two = { ...mw('A', 0), declared: [0.6, 0.1].map((part) => ({ freq_mhz: 2450, power_mw: part * share })) };
    expect(verdictOf([two, mw('B', 0.5 * share)], AT_5_MM)).toBe('needs-sar');
    expect(exposureOf([two], AT_5_MM).transmitters[0].exemption_margin_db).toBeCloseTo(-db(0.6), 6);
  });
});

describe('the separation to state', () => {
  const separations = ({ separation_cm, transmitters }) => [
    separation_cm,
    ...transmitters.map((each) => each.separation_cm),
  ];

  it('is that of the sum, for each antenna, where all were judged at one distance', () => {
    expect(separations(exposureOf([mw('A', 2 * FULL_MW), mw('B', 2 * FULL_MW)], { distance_cm: 100 }))).toEqual([
      40, 40, 40,
    ]);
  });

  it('is the distance that was judged where an exemption or a measurement decides', () => {
    expect(
      separations(exposureOf([mw('A', 1, { distance_cm: 1 }), mw('B', 1, { distance_cm: 50 })], { simultaneous: [] })),
    ).toEqual([50, 1, 50]);
    expect(separations(exposureOf([mw('A', 1, measured('A', 0.5)), mw('B', 1)], { distance_cm: 50 }))).toEqual([
      50, 50, 50,
    ]);
  });

  it('is not given where one transmitter needs SAR, or has points missing', () => {
    expect(exposureOf([mw('A', 100, { distance_cm: 1 }), mw('B', 1)], { simultaneous: [] }).separation_cm).toBeNull();
    const unrated = exposureOf([mw('A', 1), measured('B', 0.1)], { rules: ['ised-general', 'fcc-general'] });
    expect(unrated).toMatchObject({ verdict: 'incomplete', separation_cm: null });
  });

  it('is outside the near field, λ/2π, of the lowest frequency', () => {
    expect(exposureOf([mw('A', 1, {}, 100), mw('B', 1)], { distance_cm: 100 }).separation_cm).toBe(48);
  });

  it('leaves the calculated sources only what the measured ones do not take', () => {
    const leastCm = (ratio, keys) =>
      exposureOf([mw('A', FULL_MW / 2), measured('B', ratio, keys)]).simultaneous[0].min_distance_cm;
    expect([leastCm(0.875), leastCm(0.875, { distance_cm: 45 }), leastCm(1, { distance_cm: 1 })]).toEqual([
      near(40),
      45,
      near(Math.sqrt(200)),
    ]);
  });

  it("is never less for a worksheet's rounding", () => {
    const arithmetic = { power_decimals: 0 };
    const exposure = exposureOf([declared('A', 2450, { power_dbm: 50.4 })], { arithmetic, distance_cm: 100 });
    expect(exposure.transmitters[0]).toMatchObject({ power_dbm: 50, exact_ratio: near(10 ** 5.04 / FULL_MW / 25) });
    expect(exposure.separation_cm).toBe(Math.ceil(20 * Math.sqrt(10 ** 5.04 / FULL_MW)));
  });
});

describe("a worksheet's rounding never makes the verdict more lenient", () => {
  const verdictOf = (power_dbm, own, keys = {}) =>
    judge({ transmitters: [declared('A', 2450, { power_dbm }, own)], arithmetic: { power_decimals: 1 }, ...keys })
      .verdict;

  it.each([
    ['a limit', 20.04, { limit_dbm: 20 }, {}, 'fail'],
    ['a limit, rounding up', 19.96, { limit_dbm: 19.98 }, {}, 'fail'],
    ['the density', 37.04, {}, {}, 'fail'],
    ['an exemption', 0.04, {}, { distance_cm: 0.5, body: 'implant' }, 'needs-sar'],
    ['an exemption, rounding up', -0.04, { tuneup_db: 0.02 }, { distance_cm: 0.5, body: 'implant' }, 'needs-sar'],
  ])('at %s', (_, dbm, own, keys, verdict) => expect(verdictOf(dbm, own, keys)).toBe(verdict));
});

describe('the maximum gain', () => {
  const gainsOf = (transmitters, keys = {}) => judge({ transmitters, ...keys }).greatest_gains;

  it('is that of the strictest rules and the worst group, in any order', () => {
    const transmitters = [mw('A', 100), mw('B', FULL_MW / 2), mw('C', FULL_MW / 10), mw('D', 0.9 * FULL_MW)];
    const groups = [
      ['A', 'B'],
      ['A', 'C'],
    ];
    const rules = ['fcc-general', 'fcc-occupational'];
    for (const order of [(list) => list, (list) => list.toReversed()]) {
      const [own] = gainsOf(transmitters, { rules: order(rules), simultaneous: [...order(groups), ['C', 'D']] });
      expect(own).toMatchObject({
        exposure_dbi: near(FULL_DBM - 20),
        max_gain_dbi: near(FULL_DBM - 20 - db(2)),
        group: ['A', 'B'],
      });
    }
  });

  it('leaves an exempt partner its ratio to the threshold, against the general limit', () => {
    const transmitters = [
      mw('A', 100),
      mw('Near', sarThresholdMw(2450, 0.5) / 2, { distance_cm: 0.5 }),
      measured('M', 0.25),
    ];
    transmitters[2].evaluated.push({ rules: 'fcc-occupational', ratio: 0.05, basis: 'SAR report' });
    for (const rules of [['fcc-general'], ['fcc-occupational']])
      expect(gainsOf(transmitters, { rules })).toMatchObject([
        { transmitter: 'A', max_gain_dbi: near(FULL_DBM - 20 - db(4)) },
      ]);
  });

  it('leaves a mobile partner its ratio, though its exemption ratio is lower', () => {
    const transmitters = [mw('A', 100), mw('B', FULL_MW / 8)];
    const run = judge({ transmitters, reflection: 4 });
    expect(run.greatest_gains[0].max_gain_dbi).toBeCloseTo(FULL_DBM - 20 - db(8), 6);
    expect(run.exposure[0].simultaneous[0].exemption_sum).toBeCloseTo((100 + FULL_MW / 8) / 3060, 9);
  });

  it('is not given where a measurement decides under any of the rules', () => {
    expect(gainsOf([mw('A', 1, measured('A', 0.5))], { rules: ['fcc-general', 'ised-general'] })).toEqual([]);
  });

  it('is none where the others fill the limit, and is not given for a radiated power', () => {
    const transmitters = [mw('A', 1), { name: 'B', declared: [{ freq_mhz: 2450, eirp_dbm: FULL_DBM + 1 }] }];
    expect(gainsOf(transmitters)).toMatchObject([{ transmitter: 'A', max_gain_dbi: null }]);
  });

  it('is the lower of what a cap and an automatic limit allow, at the strongest point', () => {
    const dts = (eirp_limit_dbm) => ({
      ...mw('A', 0),
      band: 'wifi-2.4',
      limit_dbm: 'auto',
      device_class: 'dts',
      eirp_limit_dbm,
      declared: [20, 28, 24].map((power_dbm) => ({ freq_mhz: 2412, power_dbm })),
    });
    expect([35, 37].map((capDbm) => gainsOf([dts(capDbm)])[0].cap_dbi)).toEqual([near(7), near(8)]);
  });

  it('under an EIRP limit allows for the stronger chain having the better antenna', () => {
    const keys = {
      band: 'wifi-6ghz',
      limit_dbm: 'auto',
      device_class: 'lpi-ap',
      chains: ['A', 'B'],
      gain_dbi: [10, 0],
      gain_model: 'uncorrelated',
    };
    const [gains] = gainsOf([declared('A', 5955, { chains_dbm: [0, -10], bandwidth_mhz: 20 }, keys)]);
    expect(gains.cap_dbi).toBeCloseTo(db(5.5) + 5 + db(20) - db(10.1), 6);
  });
});

it('shows the figures from power to density in both units, and the worst sum', () => {
  const own = { tuneup_max_dbm: 23, loss_db: 3, gain_dbi: 10, duty_pct: 50, duty_basis: 'TDMA' };
  const run = fold([radio(own), mw('B', 1000), mw('C', 1)], [reading(20), END], {
    simultaneous: [
      ['T', 'B'],
      ['B', 'C'],
    ],
  });
  expect(run.exposure[0].transmitters[0]).toMatchObject({
    tuneup_db: 3,
    tuneup_max_dbm: 23,
    average_power_mw: near(50),
    eirp_mw: near(500),
    density_w_m2: near(5000 / FULL_MW),
    limit_w_m2: 10,
  });
  expect([run.watched.worst, codes(run.doubts)]).toEqual([
    { rules: 'fcc-general', name: 'T + B', ratio: near(1500 / FULL_MW), sum: true },
    [],
  ]);
});
