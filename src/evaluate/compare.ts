import { numberRepeats } from '../common/text.js';
import type { RulesName } from '../exposure/limits.js';
import { exceeds, factorToDb } from '../exposure/units.js';
import { type Place, placeOf } from '../profile/plan.js';
import { checksOf } from './checks.js';
import type { Evaluation } from './evaluation.js';
import type { Result, Verdict } from './result.js';

/** `delta_db` is B less A. */
export interface Change {
  a_dbm: number;
  b_dbm: number;
  delta_db: number;
  drifted: boolean;
}

export interface ComparedPoint extends Place {
  chains: Record<string, Change>;
  /** Null where the point was read in part. */
  total: Change | null;
  drifted: boolean;
}

export interface Unmatched extends Place {
  /** Null where the whole point is meant. */
  chain: string | null;
  only_in: 'a' | 'b';
}

/** Null stands for a check that the recording lacks. */
export interface ExposureChange {
  rules: RulesName;
  name: string;
  a_ratio: number | null;
  b_ratio: number | null;
  delta_db: number | null;
}

export interface Side {
  device: string;
  unit: string | null;
  /** The firmware versions that the radios reported. */
  firmware: string[];
  verdict: Verdict;
  simulated: boolean;
}

export interface Comparison {
  format: 1;
  /** `drift` also where a point or chain is in one recording only; `incomplete` where neither has a reading. */
  verdict: 'within-tolerance' | 'drift' | 'incomplete';
  simulated: boolean;
  tolerance_db: number;
  largest_delta_db: number | null;
  a: Side;
  b: Side;
  points: ComparedPoint[];
  unmatched: Unmatched[];
  /** Points that were planned but measured in neither recording. */
  in_neither: Place[];
  exposure: ExposureChange[];
}

interface Reading {
  place: Place;
  chainsDbm: Record<string, number>;
  totalDbm?: number;
}

/** The readings of every planned point, including those that were read in part or not at all. */
function readingsOf(evaluation: Evaluation): Map<string, Reading> {
  const { points, missing } = evaluation.pointsOfAllSets();
  const distinct = numberRepeats();
  return new Map(
    [...points, ...missing].map((point) => {
      const { transmitter, mode, freq_mhz, chains_dbm = {} } = point;
      const totalDbm = 'total_dbm' in point ? point.total_dbm : undefined;
      const place = placeOf(point);
      return [distinct(`${transmitter}\n${mode}\n${freq_mhz}`), { place, chainsDbm: chains_dbm, totalDbm }];
    }),
  );
}

function wasRead(reading: Reading | undefined): reading is Reading {
  return reading !== undefined && (reading.totalDbm !== undefined || Object.keys(reading.chainsDbm).length > 0);
}

function comparePoint(a: Reading, b: Reading, toleranceDb: number): ComparedPoint {
  const change = (aDbm: number | undefined, bDbm: number | undefined): Change | null =>
    aDbm === undefined || bDbm === undefined
      ? null
      : { a_dbm: aDbm, b_dbm: bDbm, delta_db: bDbm - aDbm, drifted: exceeds(Math.abs(bDbm - aDbm), toleranceDb) };
  const chains = Object.entries(a.chainsDbm).flatMap(([chain, dbm]): [string, Change][] => {
    const changed = change(dbm, b.chainsDbm[chain]);
    return changed ? [[chain, changed]] : [];
  });
  const point = { ...a.place, chains: Object.fromEntries(chains), total: change(a.totalDbm, b.totalDbm) };
  return { ...point, drifted: changesOf(point).some((each) => each.drifted) };
}

function changesOf({ chains, total }: Pick<ComparedPoint, 'chains' | 'total'>): Change[] {
  return [...Object.values(chains), ...(total ? [total] : [])];
}

function onlyIn(side: 'a' | 'b', own: Reading | undefined, other: Reading | undefined): Unmatched[] {
  if (!wasRead(own)) return [];
  const chains = wasRead(other) ? Object.keys(own.chainsDbm).filter((chain) => !(chain in other.chainsDbm)) : [null];
  return chains.map((chain) => ({ ...own.place, chain, only_in: side }));
}

function exposureChanges(a: Result, b: Result): ExposureChange[] {
  const changes = new Map<string, ExposureChange>();
  for (const [side, result] of [
    ['a_ratio', a],
    ['b_ratio', b],
  ] as const) {
    for (const exposure of result.exposure) {
      for (const { name, members, ratio } of checksOf(exposure)) {
        const key = [exposure.rules, ...members.toSorted()].join('\n');
        const held = changes.get(key) ?? { rules: exposure.rules, name, a_ratio: null, b_ratio: null, delta_db: null };
        changes.set(key, { ...held, [side]: ratio });
      }
    }
  }
  return [...changes.values()].map((each) => ({
    ...each,
    delta_db: each.a_ratio && each.b_ratio ? factorToDb(each.b_ratio / each.a_ratio) : null,
  }));
}

function sideOf({ provenance }: Evaluation, { device, unit, verdict, simulated }: Result): Side {
  const radios = provenance.sessions.flatMap((session) => session.instruments).filter((each) => each.role === 'radio');
  const firmware = [...new Set(radios.flatMap((radio) => radio.identity.firmware ?? []))];
  return { device: device.name, unit: unit ?? null, firmware, verdict, simulated };
}

/** The drift from A to B. Points are matched by transmitter, mode and frequency. */
export function compareRuns(first: Evaluation, second: Evaluation, toleranceDb: number): Comparison {
  const [a, b] = [first.result(), second.result()];
  const [inA, inB] = [readingsOf(first), readingsOf(second)];
  const points: ComparedPoint[] = [];
  const unmatched: Unmatched[] = [];
  const inNeither: Place[] = [];
  for (const [key, { place }] of new Map([...inA, ...inB])) {
    const [ofA, ofB] = [inA.get(key), inB.get(key)];
    unmatched.push(...onlyIn('a', ofA, ofB), ...onlyIn('b', ofB, ofA));
    if (wasRead(ofA) && wasRead(ofB)) points.push(comparePoint(ofA, ofB, toleranceDb));
    else if (!wasRead(ofA) && !wasRead(ofB)) inNeither.push(place);
  }
  const deltasDb = points.flatMap(changesOf).map((each) => each.delta_db);
  const drifted = unmatched.length > 0 || points.some((point) => point.drifted);
  return {
    format: 1,
    verdict: drifted ? 'drift' : points.length > 0 ? 'within-tolerance' : 'incomplete',
    simulated: a.simulated || b.simulated,
    tolerance_db: toleranceDb,
    largest_delta_db:
      deltasDb.length > 0 ? deltasDb.reduce((most, each) => (Math.abs(each) > Math.abs(most) ? each : most)) : null,
    a: sideOf(first, a),
    b: sideOf(second, b),
    points,
    unmatched,
    in_neither: inNeither,
    exposure: exposureChanges(a, b),
  };
}
