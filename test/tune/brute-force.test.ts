import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compressing, exact, LIMIT_DBM, refusing, transmitter, tune } from './rig.js';

const TOP_DBM = 22;
const AMPLIFIERS = {
  exact,
  compressing,
  wholeDb: Math.round,
  table2: (dbm) => Math.ceil(dbm / 2) * 2,
  table3: (dbm) => Math.round(dbm / 3) * 3,
  expanding: (dbm) => dbm + 2 + 0.1 * (dbm - TOP_DBM),
  fixed: () => TOP_DBM,
};

const radios = fc.array(
  fc.record({
    amplifier: fc.constantFrom(...Object.keys(AMPLIFIERS)),
    /** Its ratio at the top, in hundredths of a dB. */
    ratio: fc.integer({ min: -1500, max: 400 }),
    lowestDbm: fc.integer({ min: 0, max: 20 }),
    underLowest: fc.constantFrom('refuses', 'clamps'),
    limit_dbm: fc.constantFrom(undefined, undefined, 19.3, 22.7),
    /** Each channel sends this much more. */
    offsetsDb: fc.constantFrom([0], [0, 0.7], [1.3, 0]),
  }),
  { minLength: 2, maxLength: 3 },
);
const devices = fc.record({ radios, chained: fc.boolean(), first: fc.constantFrom([], ['T0'], ['T1'], ['T1', 'T0']) });

/** The device in plain arithmetic, with the settings of all points in one list. */
function modelOf({ radios, chained }) {
  const points = radios.flatMap((radio, at) =>
    radio.offsetsDb.map((offsetDb, channel) => ({
      ...radio,
      name: `T${at}`,
      freqMhz: 2412 + 20 * at + 5 * channel,
      powerDbm: (setDbm) => AMPLIFIERS[radio.amplifier](Math.max(setDbm, radio.lowestDbm)) + offsetDb,
    })),
  );
  const names = radios.map((_, at) => `T${at}`);
  const groups = chained && names.length > 2 ? [names.slice(0, 2), names.slice(1)] : [names];
  const passes = (settings, marginDb) => {
    // A power under its setting is judged at the setting.
    const powersDbm = points.map((point, at) => Math.max(settings[at], point.powerDbm(settings[at])) + marginDb);
    const ratios = points.map(({ ratio }, at) => 10 ** ((powersDbm[at] - TOP_DBM + ratio / 100) / 10));
    const worst = (name) => Math.max(...ratios.filter((_, at) => points[at].name === name));
    return (
      points.every(({ limit_dbm = 99 }, at) => powersDbm[at] <= limit_dbm) &&
      groups.every((group) => group.reduce((sum, name) => sum + worst(name), 0) <= 1)
    );
  };
  return { points, groups, passes };
}

it('agrees with a search of every setting', async () => {
  await fc.assert(
    fc.asyncProperty(devices, async (device) => {
      const { points, groups, passes } = modelOf(device);
      const transmitters = device.radios.map(({ ratio, limit_dbm }, at) => {
        const freq_mhz = points.filter(({ name }) => name === `T${at}`).map(({ freqMhz }) => freqMhz);
        const gain_dbi = LIMIT_DBM - TOP_DBM + ratio / 100;
        return transmitter(`T${at}`, { gain_dbi, limit_dbm }, { freq_mhz, set_dbm: TOP_DBM });
      });
      const { verdict, set, sent, reasons } = await tune(
        { transmitters, simultaneous: groups },
        {
          first: device.first,
          amplifier: (dbm, at) => points.find(({ freqMhz }) => freqMhz === at.freqMhz).powerDbm(dbm),
          adapt: refusing((dbm, name) =>
            points.some((each) => each.name === name && each.underLowest === 'refuses' && dbm < each.lowestDbm),
          ),
        },
      );
      expect(Math.max(...sent)).toBe(TOP_DBM);
      const lowest = points.map(({ lowestDbm }) => lowestDbm);
      if (verdict !== 'pass')
        return void expect([verdict, passes(lowest, 1.01)], reasons.join()).toEqual(['fail', false]);
      expect(passes(set, 0.99)).toBe(true);
      // The transmitter that was lowered first has had all the headroom that was left.
      for (const [at, { name, powerDbm }] of points.entries()) {
        for (let dbm = set[at] + 0.5; name === device.first[0] && dbm <= TOP_DBM; dbm += 0.5)
          if (powerDbm(dbm) > powerDbm(set[at])) expect(passes(set.with(at, dbm), 1.01), `${set}`).toBe(false);
      }
    }),
    { numRuns: 10 },
  );
});
