import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isInputError } from '../../src/common/errors.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { chainTargetDbm } from '../../src/profile/plan.js';
import { pointSheet } from '../../src/report/point-sheet.js';
import { writeSheet } from '../../src/report/write-document.js';
import { tableEvents } from '../../src/tables/read-table.js';
import { scratch } from '../support/files.js';
import { sweepEvents } from '../support/judge.js';

const at = scratch();
const pick = fc.constantFrom;
const optional = (keys) => fc.record(keys, { requiredKeys: [] });
const tenths = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((value) => value / 10);

/** Names that the reader of a laboratory's table would take for something else. */
const NAMES = ['Wi-Fi', 'Total', 'Note: 2', '=1+1', 'RX', '天线', 'a,b;"c"', '007', 'Max (1)', 'ﬁ²'];
const MODES = ['HT20', 'HT20 Ant 1', 'HT20_P1', 'Total', 'SISO', '11b*', '-', 'ht 20', 'HE20 RU26', '1'];
const CHAINS = [['A'], ['A', 'B'], ['1', 'TX1'], ['Total', 'Peak', 'Source'], ['b', 'B'], ['J100', 'J101'], ['2', '1']];
const PLACES = [
  [{ band: 'wifi-2.4' }, { channels: [1, 11] }, 2437],
  [{ band: 'wifi-2.4', device_class: 'dts' }, { channels: [6] }, 2412],
  [{ band: 'unii-1', device_class: 'client', tpc: true }, { channels: [36, 48] }, 5200],
  [{ band: 'unii-5', device_class: 'lpi-client' }, { channels: [5] }, 5975],
  [{ band: 'lte-4' }, { freq_mhz: [1732.5] }, 1720],
  [{}, { freq_mhz: [13.56, 915] }, 433.92],
];

const mode = optional({
  gain_dbi: tenths(-2, 9),
  limit_dbm: fc.oneof(tenths(14, 30), pick('none')),
  tolerance_db: pick(1, [-2, 1.5]),
  tuneup_max_dbm: tenths(15, 26),
  markets: pick(['us'], ['eu']),
  antennas: pick(['Panel'], ['Omni']),
});
const declared = fc.oneof(
  ...['power_dbm', 'eirp_dbm', 'erp_dbm'].map((key) => fc.record({ [key]: tenths(-10, 26) })),
  fc.record({ field_dbuv_m: tenths(60, 120), at_m: pick(3), detector: pick('peak', 'average') }),
);
const transmitter = fc.record({
  place: pick(...PLACES),
  chains: pick(...CHAINS),
  modes: fc.uniqueArray(fc.tuple(pick(...MODES), mode, tenths(0, 14), fc.boolean()), {
    selector: ([name]) => name,
    maxLength: 3,
  }),
  declared: fc.option(declared, { freq: 2 }),
  keys: optional({
    gain_model: pick('correlated', 'uncorrelated'),
    tuneup_db: tenths(0, 2),
    loss_db: tenths(0, 2),
    duty_pct: pick(25, 50),
    duty_basis: pick('TDMA'),
    module: pick({ name: 'M1', max_gain_dbi: 5 }),
  }),
  gainDbi: tenths(-3, 8),
});
const run = fc.record({
  transmitters: fc.uniqueArray(fc.tuple(pick(...NAMES), transmitter), {
    selector: ([name]) => name,
    minLength: 1,
    maxLength: 3,
  }),
  rules: pick(['fcc-general'], ['fcc-general', 'icnirp-2020-general'], ['ised-general']),
  distance_cm: pick(1, 20, 20, 50),
  hasSets: fc.boolean(),
  /** How far each reading is from its target, or what else becomes of it. */
  offsets: fc.array(fc.oneof({ arbitrary: tenths(-1, 0.5), weight: 12 }, pick(-4, 'lost', 'doubted', 'self')), {
    minLength: 7,
  }),
  extension: pick('csv', 'csv', 'csv', 'xlsx'),
});

function profileKeys({ transmitters, rules, distance_cm, hasSets }) {
  const all = transmitters.map(([name, { place, chains, modes, declared, keys, gainDbi }]) => {
    const isDeclared = declared || modes.length === 0;
    const isRadiatedOnly = modes.length === 0 && !declared?.power_dbm;
    return {
      name,
      ...place[0],
      ...(isRadiatedOnly ? {} : { ...keys, chains, gain_dbi: gainDbi }),
      declared: isDeclared ? [{ freq_mhz: place[2], ...(declared ?? { eirp_dbm: 10 }) }] : undefined,
      modes:
        modes.length === 0
          ? undefined
          : modes.map(([name, { antennas, markets, ...keys }, set_dbm, isUneven]) => ({
              name,
              ...place[1],
              ...keys,
              set_dbm,
              expected_dbm: isUneven ? chains.map((_, nth) => set_dbm - nth) : undefined,
              antennas: hasSets ? antennas : undefined,
              markets: rules.length > 1 ? markets : undefined,
            })),
    };
  });
  const gains = (dbi) => Object.fromEntries(all.map(({ name }) => [name, dbi]));
  const antennas = [
    { name: 'Omni', gain_dbi: gains(2) },
    { name: 'Panel', gain_dbi: gains(7) },
  ];
  return { rules, distance_cm, transmitters: all, antennas: hasSets ? antennas : undefined };
}

function eventsOf(given) {
  let count = 0;
  return sweepEvents(profileKeys(given), (point) =>
    point.chains.flatMap((chain) => {
      const offset = given.offsets[count++ % given.offsets.length];
      const doubts = offset === 'doubted' ? [{ code: 'DUTY_UNKNOWN', message: 'packets', bound_db: 2 }] : undefined;
      const power_dbm = chainTargetDbm(point, chain) + (Number(offset) || 0);
      return offset === 'lost' ? [] : { chain, power_dbm, doubts, self_reported: offset === 'self' || undefined };
    }),
  );
}

it('for any valid profile, an export reads back with the same verdict', async () => {
  const verdicts = new Set();
  const property = fc.asyncProperty(run, async (given) => {
    const events = await Promise.resolve(given)
      .then(eventsOf)
      .catch((error) => (isInputError(error) ? fc.pre(false) : Promise.reject(error)));
    const evaluation = evaluateAll(events);
    const result = evaluation.result();
    const runs = [{ name: 'run', unit: '42', firmware: ['1.20'], tags: { power: '99', 'loss (dB)': '7' } }];
    const path = at(`points.${given.extension}`);
    await writeSheet(pointSheet({ evaluation, result, runs }), path);
    const again = evaluateAll(await tableEvents(events[0].profile, path)).result();
    const outcome = ({ verdict, antennas }) => ({ verdict, antennas });
    expect(outcome(again), JSON.stringify([result.reasons, again.reasons, again.missing, again.doubts])).toEqual(
      outcome(result),
    );
    verdicts.add(result.verdict);
  });
  await fc.assert(property, { seed: 20, numRuns: Number(process.env.FUZZ_RUNS ?? 80) });
  expect([...verdicts].sort()).toEqual(['fail', 'incomplete', 'needs-sar', 'pass']);
}, 120_000);
