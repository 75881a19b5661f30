import { numberRepeats } from '../common/text.js';
import type { RulesName } from '../exposure/limits.js';
import { exceeds, factorToDb } from '../exposure/units.js';
import { type PointIdentity, pointIdentity } from '../profile/plan.js';
import { exposureChecks } from './checks.js';
import type { Evaluation } from './evaluation.js';
import type { Result, Verdict } from './result.js';

/** One power in both recordings. `delta_db` is B minus A. */
export interface PowerChange {
  a_dbm: number;
  b_dbm: number;
  delta_db: number;
  drifted: boolean;
}

export interface ComparedPoint extends PointIdentity {
  chains: Record<string, PowerChange>;
  /** It is null if the point was only partly read. */
  total: PowerChange | null;
  drifted: boolean;
}

export interface Unmatched extends PointIdentity {
  /** It is null if the whole point is unmatched. */
  chain: string | null;
  only_in: 'a' | 'b';
}

/** A ratio is null if that recording lacks the check. */
export interface ExposureChange {
  rules: RulesName;
  name: string;
  a_ratio: number | null;
  b_ratio: number | null;
  delta_db: number | null;
}

export interface ComparedRun {
  device: string;
  unit: string | null;
  /** The firmware versions that the radios reported. */
  firmware: string[];
  verdict: Verdict;
  simulated: boolean;
}

export interface Comparison {
  format: 1;
  /** A point or chain that is in only one recording counts as `drift`. `incomplete` means that nothing was read. */
  verdict: 'within-tolerance' | 'drift' | 'incomplete';
  simulated: boolean;
  tolerance_db: number;
  largest_delta_db: number | null;
  a: ComparedRun;
  b: ComparedRun;
  points: ComparedPoint[];
  unmatched: Unmatched[];
  /** Points that were planned but measured in neither recording. */
  in_neither: PointIdentity[];
  exposure: ExposureChange[];
}

interface Reading {
  place: PointIdentity;
  chainsDbm: Record<string, number>;
  totalDbm?: number;
}

/** The readings of every planned point, including those that were read in part or not at all. */
function readingsByPoint(evaluation: Evaluation): Map<string, Reading> {
  const { points, missing } = evaluation.pointsOfAllSets();
  const uniqueKey = numberRepeats();
  return new Map(
    [...points, ...missing].map((point) => {
      const { transmitter, mode, freq_mhz, chains_dbm = {} } = point;
      const totalDbm = 'total_dbm' in point ? point.total_dbm : undefined;
      const place = pointIdentity(point);
      return [uniqueKey(`${transmitter}\n${mode}\n${freq_mhz}`), { place, chainsDbm: chains_dbm, totalDbm }];
    }),
  );
}

function wasRead(reading: Reading | undefined): reading is Reading {
  return reading !== undefined && (reading.totalDbm !== undefined || Object.keys(reading.chainsDbm).length > 0);
}

function comparePoint(a: Reading, b: Reading, toleranceDb: number): ComparedPoint {
  const change = (aDbm: number | undefined, bDbm: number | undefined): PowerChange | null =>
    aDbm === undefined || bDbm === undefined
      ? null
      : { a_dbm: aDbm, b_dbm: bDbm, delta_db: bDbm - aDbm, drifted: exceeds(Math.abs(bDbm - aDbm), toleranceDb) };
  const chains = Object.entries(a.chainsDbm).flatMap(([chain, dbm]): [string, PowerChange][] => {
    const changed = change(dbm, b.chainsDbm[chain]);
    return changed ? [[chain, changed]] : [];
  });
  const point = { ...a.place, chains: Object.fromEntries(chains), total: change(a.totalDbm, b.totalDbm) };
  return { ...point, drifted: allChanges(point).some((each) => each.drifted) };
}

function allChanges({ chains, total }: Pick<ComparedPoint, 'chains' | 'total'>): PowerChange[] {
  return [...Object.values(chains), ...(total ? [total] : [])];
}

function unmatchedIn(side: 'a' | 'b', reading: Reading | undefined, other: Reading | undefined): Unmatched[] {
  if (!wasRead(reading)) return [];
  const chains = wasRead(other)
    ? Object.keys(reading.chainsDbm).filter((chain) => !(chain in other.chainsDbm))
    : [null];
  return chains.map((chain) => ({ ...reading.place, chain, only_in: side }));
}

function exposureChanges(a: Result, b: Result): ExposureChange[] {
  const checksByKey = (result: Result): Map<string, { rules: RulesName; name: string; ratio: number }> =>
    new Map(
      result.exposure.flatMap((each) =>
        exposureChecks(each).map((check) => [
          [each.rules, ...check.members.toSorted()].join('\n'),
          { ...check, rules: each.rules },
        ]),
      ),
    );
  const [inA, inB] = [checksByKey(a), checksByKey(b)];
  return [...inA, ...[...inB].filter(([key]) => !inA.has(key))].map(([key, { rules, name }]) => {
    const [a_ratio, b_ratio] = [inA.get(key)?.ratio ?? null, inB.get(key)?.ratio ?? null];
    return { rules, name, a_ratio, b_ratio, delta_db: a_ratio && b_ratio ? factorToDb(b_ratio / a_ratio) : null };
  });
}

function summariseSide({ device, unit, firmware, verdict, simulated }: Result): ComparedRun {
  return { device: device.name, unit: unit ?? null, firmware, verdict, simulated };
}

/** Calculates the drift from A to B. Points are matched by transmitter, mode and frequency. */
export function compareRuns(first: Evaluation, second: Evaluation, toleranceDb: number): Comparison {
  const [a, b] = [first.result(), second.result()];
  const [inA, inB] = [readingsByPoint(first), readingsByPoint(second)];
  const points: ComparedPoint[] = [];
  const unmatched: Unmatched[] = [];
  const inNeither: PointIdentity[] = [];
  for (const [key, { place }] of new Map([...inA, ...inB])) {
    const [ofA, ofB] = [inA.get(key), inB.get(key)];
    unmatched.push(...unmatchedIn('a', ofA, ofB), ...unmatchedIn('b', ofB, ofA));
    if (wasRead(ofA) && wasRead(ofB)) points.push(comparePoint(ofA, ofB, toleranceDb));
    else if (!wasRead(ofA) && !wasRead(ofB)) inNeither.push(place);
  }
  const deltasDb = points.flatMap(allChanges).map((each) => each.delta_db);
  const drifted = unmatched.length > 0 || points.some((point) => point.drifted);
  return {
    format: 1,
    verdict: drifted ? 'drift' : points.length > 0 ? 'within-tolerance' : 'incomplete',
    simulated: a.simulated || b.simulated,
    tolerance_db: toleranceDb,
    largest_delta_db:
      deltasDb.length > 0
        ? deltasDb.reduce((largest, each) => (Math.abs(each) > Math.abs(largest) ? each : largest))
        : null,
    a: summariseSide(a),
    b: summariseSide(b),
    points,
    unmatched,
    in_neither: inNeither,
    exposure: exposureChanges(a, b),
  };
}
