import fc from 'fast-check';
import { expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { db, FULL_MW } from '../guards/events.js';
import { sweepEvents } from '../support/judge.js';

const between = (min, max) => fc.integer({ min: min * 10, max: max * 10 }).map((value) => value / 10);

const radio = fc.record({
  chainCount: fc.constantFrom(1, 2, 4),
  gainDbi: between(0, 9),
  model: fc.constantFrom('correlated', 'uncorrelated'),
  targetDbm: between(14, 26),
  /** How far the radio is known to send under its setting, and how far this unit is under that. */
  knownWeakDb: between(0, 2),
  sampleWeakDb: between(0, 3),
  lossDb: between(0, 2),
  dutyPct: fc.constantFrom(100, 50, 10),
  isMeasured: fc.boolean(),
});

/** The radios in `together` send at the same time, and each of the others sends alone. */
const device = fc.array(radio, { minLength: 1, maxLength: 3 }).chain((radios) =>
  fc.record({
    radios: fc.constant(radios.map((each, index) => ({ ...each, name: `T${index}` }))),
    together: fc.subarray(
      radios.map((_, index) => `T${index}`),
      { minLength: 1 },
    ),
    breaks: fc.constantFrom('exposure', 'conducted limit'),
    overDb: between(0.1, 1),
  }),
);

/** KDB 662911 for equal antennas, and the time-averaged EIRP of a unit that is on its target. */
const arrayGainDb = ({ model, chainCount }) => (model === 'correlated' ? db(chainCount) : 0);
const eirpMwOf = (each) =>
  (10 ** ((each.targetDbm + each.gainDbi + arrayGainDb(each) - each.lossDb) / 10) * each.chainCount * each.dutyPct) /
  100;

/** Raises or lowers all radios until the device is just over the FCC's limit on exposure at 20 cm, or on power. */
function justFailing({ radios, together, breaks, overDb }) {
  const sumMw = radios.filter(({ name }) => together.includes(name)).reduce((mw, each) => mw + eirpMwOf(each), 0);
  const [first] = radios;
  // 47 CFR 15.247(b): 30 dBm, less the directional gain above 6 dBi.
  const limitDbm = 30 - Math.max(0, first.gainDbi + arrayGainDb(first) - 6);
  const roomDb =
    breaks === 'exposure'
      ? db(FULL_MW / Math.max(sumMw, ...radios.map(eirpMwOf)))
      : limitDbm - first.targetDbm - db(first.chainCount);
  return radios.map((each) => ({ ...each, targetDbm: each.targetDbm + roomDb + overDb }));
}

function profileKeys(radios, { together, breaks }) {
  const transmitters = radios.map((each) => ({
    name: each.name,
    chains: ['A', 'B', 'C', 'D'].slice(0, each.chainCount),
    gain_dbi: Array(each.chainCount).fill(each.gainDbi),
    gain_model: each.model,
    loss_db: each.lossDb,
    duty_pct: each.dutyPct,
    duty_basis: 'by design',
    ...(breaks === 'conducted limit' && { device_class: 'dts', limit_dbm: 'auto' }),
    ...(each.isMeasured
      ? {
          modes: [
            { name: 'M', freq_mhz: [2437], set_dbm: each.targetDbm + each.knownWeakDb, expected_dbm: each.targetDbm },
          ],
        }
      : { declared: [{ freq_mhz: 2437, power_dbm: each.targetDbm + db(each.chainCount) }] }),
  }));
  const alone = radios.flatMap(({ name }) => (together.includes(name) ? [] : [[name]]));
  return { transmitters, simultaneous: [together, ...alone] };
}

const without = (object, key) => Object.fromEntries(Object.entries(object).filter(([each]) => each !== key));

/** The profile once for each optional key, group or member of a group that it could lack. */
function* withOneLeftOut(keys) {
  const { transmitters, simultaneous } = keys;
  yield without(keys, 'simultaneous');
  for (const [at, group] of simultaneous.entries()) {
    if (simultaneous.length > 1) yield { ...keys, simultaneous: simultaneous.toSpliced(at, 1) };
    for (const name of group.length > 1 ? group : [])
      yield {
        ...keys,
        simultaneous: simultaneous.with(
          at,
          group.filter((each) => each !== name),
        ),
      };
  }
  for (const [at, each] of transmitters.entries()) {
    const variants = [
      ...['gain_model', 'loss_db', 'duty_pct', 'duty_basis', 'limit_dbm'].map((key) => without(each, key)),
      ...(each.modes
        ? ['expected_dbm', 'set_dbm'].map((key) => ({ ...each, modes: [without(each.modes[0], key)] }))
        : []),
    ];
    for (const variant of variants) yield { ...keys, transmitters: transmitters.with(at, variant) };
  }
}

it('never passes a device that truly fails, whichever credit or group its profile leaves out', () => {
  fc.assert(
    fc.property(device, (drawn) => {
      const radios = justFailing(drawn);
      const keys = profileKeys(radios, drawn);
      const readingsAt = ({ ref, chains }) => {
        const { targetDbm, sampleWeakDb } = radios.find(({ name }) => name === ref.transmitter);
        return chains.map(() => targetDbm - sampleWeakDb);
      };
      for (const each of [keys, ...withOneLeftOut(keys)])
        expect(evaluateAll(sweepEvents(each, readingsAt)).standing().verdict, JSON.stringify(each)).not.toBe('pass');
    }),
    { seed: 20, numRuns: 60 },
  );
});

it('passes the same devices once they are just under their limits', () => {
  fc.assert(
    fc.property(device, (drawn) => {
      const under = { ...drawn, breaks: 'exposure', overDb: -0.01 };
      const radios = justFailing(under);
      const readingsAt = ({ mode, chains }) => chains.map(() => mode.expected_dbm - 1.9);
      const result = evaluateAll(sweepEvents(profileKeys(radios, under), readingsAt)).result();
      expect(result).toMatchObject({ verdict: 'pass', doubts: [], warnings: [] });
    }),
    { seed: 20, numRuns: 40 },
  );
});
