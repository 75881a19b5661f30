import { fitProblems, radiosOf, wiringProblems } from '../bench/bench-checks.js';
import { type ChainConfig, pathLossDb } from '../bench/bench-schema.js';
import { isInputError, MpeError, messageOf } from '../common/errors.js';
import { applicable, distinct, groupBy } from '../common/lists.js';
import { resourceUnitMhz } from '../exposure/bands.js';
import { factorToDb } from '../exposure/units.js';
import { bandwidthMhzOf, chainsOf, describePoint, type PlannedPoint, targetDbmOf } from '../profile/plan.js';
import type { Meter, Radio, RadioSetting, Station, Switch } from '../roles/roles.js';
import { formatKeyPath } from '../yaml/problems.js';

/** One chain of one point, and the way from its port to whatever reads it. */
export interface Path extends Pick<ChainConfig, 'meter' | 'input' | 'switch' | 'route'> {
  chain: string;
  /** The chain's position in the radio's order, from 0. */
  index: number;
  lossDb: number;
  /** This chain's target at its port. */
  expectedDbm: number;
  selfReported: boolean;
}

export interface Job {
  point: PlannedPoint;
  /** Undefined where the transmitter is only listened to. */
  radio: string | undefined;
  /** The target of the strongest chain. */
  expectedDbm: number;
  paths: Path[];
}

export function meterOf(station: Station, name: string): Meter {
  return station.instruments.get(name)?.instrument as Meter;
}

export function radioOf(station: Station, name: string): Radio {
  return station.instruments.get(name)?.instrument as Radio;
}

export function switchOf(station: Station, name: string): Switch {
  return station.instruments.get(name)?.instrument as Switch;
}

/** With `together`, a radio that only prefers to key its chains in turn is taken to key them at once. */
export function sendsInTurn(station: Station, radio: string | undefined, together: boolean = false): boolean {
  if (radio === undefined) return false;
  const { chainsInTurn, prefersChainsInTurn } = radioOf(station, radio);
  if (prefersChainsInTurn && !together) return true;
  return station.bench.instruments[radio]?.chains_in_turn === true || chainsInTurn === true;
}

/** The level that this job should give at the path's sensor, averaged over packets and gaps alike. */
export function meanLevelDbm({ point, expectedDbm }: Job, { chain, lossDb }: Path): number {
  return (targetDbmOf(point, chain) ?? expectedDbm) - lossDb + factorToDb((point.mode.test_duty_pct ?? 100) / 100);
}

export function jobsOn(jobs: readonly Job[], chain: string): Job[] {
  return jobs.filter((job) => job.point.chains.includes(chain));
}

export function radiosOn(jobs: readonly Job[], paths: readonly Path[]): string[] {
  return distinct(paths.flatMap(({ chain }) => jobsOn(jobs, chain).flatMap((job) => job.radio ?? [])));
}

/** One path for each chain, of these radios or of all. */
export function pathsOf(jobs: readonly Partial<Job>[], radios?: readonly (string | undefined)[]): Path[] {
  const sent = jobs.filter((job) => radios?.includes(job.radio) ?? true);
  return [...new Map(sent.flatMap(({ paths = [] }) => paths.map((path) => [path.chain, path] as const))).values()];
}

/** Separate meters work at once; the inputs of one take turns. */
export async function byMeter(paths: readonly Path[], action: (path: Path) => Promise<void>): Promise<void> {
  const inTurn = async (inputs: Path[]): Promise<void> => {
    for (const path of inputs) await action(path);
  };
  await Promise.all([...groupBy(paths, (path) => path.meter).values()].map(inTurn));
}

/** What the radio is told so that these paths can be read. */
export function settingFor(station: Station, { point, radio }: Job, paths: readonly Path[]): RadioSetting {
  const { ref, transmitter, mode } = point;
  const chainNames = sendsInTurn(station, radio) ? paths.map((path) => path.chain) : point.chains;
  return {
    transmitter: ref.transmitter,
    mode: ref.mode,
    channel: ref.channel,
    freqMhz: ref.freq_mhz,
    bandwidthMhz: bandwidthMhzOf(transmitter, mode),
    resourceUnitMhz: resourceUnitMhz(mode.name, mode.ru_tones),
    setDbm: mode.set_dbm,
    chainIndexes: chainNames.map((chain) => chainsOf(transmitter).indexOf(chain)),
    chainNames,
    settings: mode.settings ?? {},
  };
}

/** Two paths cannot be read during one keying if they share a sensor, or need different positions of a switch. */
function clash(a: Path, b: Path): boolean {
  return (
    (!a.selfReported && a.meter === b.meter && a.input === b.input) ||
    (a.switch !== undefined && a.switch === b.switch && a.route !== b.route)
  );
}

/** As many of `others` as can be read during the same keying as `paths`. */
export function readTogether(paths: readonly Path[], others: readonly Path[]): Path[] {
  const added: Path[] = [];
  for (const other of others) if (![...paths, ...added].some((path) => clash(path, other))) added.push(other);
  return added;
}

/** Splits a point's paths into keyings: what can be read with RF turned on once. */
export function keyingsOf(station: Station, job: Job, paths: readonly Path[], together: boolean = false): Path[][] {
  if (sendsInTurn(station, job.radio, together)) return paths.map((path) => [path]);
  const keyings: Path[][] = [];
  for (const path of paths) {
    const keying = keyings.find((each) => !each.some((other) => clash(path, other)));
    if (keying) keying.push(path);
    else keyings.push([path]);
  }
  return keyings;
}

export function instrumentsOf({ radio, paths }: Job): string[] {
  return applicable([radio, ...paths.flatMap((path) => [path.meter, path.switch])]);
}

function pathOf({ bench, instruments }: Station, point: PlannedPoint, name: string): Path {
  const chain = bench.chains[name] as ChainConfig;
  return {
    chain: name,
    index: chainsOf(point.transmitter).indexOf(name),
    meter: chain.meter,
    input: chain.input,
    switch: chain.switch,
    route: chain.route,
    lossDb: pathLossDb(chain, point.ref.freq_mhz) ?? Number.NaN,
    expectedDbm: targetDbmOf(point, name) as number,
    selfReported: instruments.get(chain.meter)?.role === 'radio',
  };
}

/** The bench's chains that this point does not name, as far as they have a sensor and a loss at its frequency. */
export function otherPathsOf(station: Station, { point }: Job): Path[] {
  return Object.keys(station.bench.chains)
    .filter((name) => !point.chains.includes(name))
    .map((name) => pathOf(station, point, name))
    .filter(({ selfReported, lossDb }) => !selfReported && !Number.isNaN(lossDb));
}

/** Finds each point's radio and cables. Refuses, before any port is opened, what this bench cannot measure. */
export function jobsFor(station: Station, points: readonly PlannedPoint[], commanded: boolean = true): Job[] {
  const { bench } = station;
  const roles = new Map([...station.instruments].map(([name, { role }]) => [name, role]));
  const [problem] = [...wiringProblems(bench, roles), ...fitProblems(bench, roles, points, commanded)];
  if (problem) throw new MpeError('PLAN_REFUSED', `the bench's ${formatKeyPath(problem.path)}: ${problem.message}`);
  return points.map((point) => {
    const expectedDbm = point.mode.expected_dbm ?? point.mode.set_dbm;
    if (expectedDbm === undefined) {
      throw new MpeError('PLAN_REFUSED', `${describePoint(point.ref)}: give the mode set_dbm or expected_dbm`);
    }
    const paths = point.chains.map((name) => pathOf(station, point, name));
    const job = {
      point,
      radio: commanded ? radiosOf(bench, roles, point.ref.transmitter)[0] : undefined,
      expectedDbm,
      paths,
    };
    askDrivers(station, job);
    return job;
  });
}

/** The same as `jobsFor`, but gives no jobs where this bench cannot measure the points. */
export function jobsIfOffered(station: Station, points: readonly PlannedPoint[]): Job[] {
  try {
    return jobsFor(station, points);
  } catch (error) {
    if (isInputError(error)) return [];
    throw error;
  }
}

/** The job with only this chain sending, if the radio's driver takes that. */
export function aloneOn(station: Station, { point }: Job, chain: string): Job | undefined {
  return jobsIfOffered(station, [{ ...point, mode: { ...point.mode, chains: [chain] }, chains: [chain] }])[0];
}

/** Returns the point at another power setting. Its `expected_dbm` moves by the same amount. */
export function atSetting(point: PlannedPoint, setDbm: number): PlannedPoint {
  const { set_dbm = setDbm, expected_dbm } = point.mode;
  const expected = expected_dbm === undefined ? undefined : Number((expected_dbm + setDbm - set_dbm).toFixed(2));
  return { ...point, mode: { ...point.mode, set_dbm: setDbm, expected_dbm: expected } };
}

function askDrivers(station: Station, job: Job): void {
  const ask = (name: string, check: () => void): void => {
    try {
      check();
    } catch (error) {
      throw new MpeError('PLAN_REFUSED', `${describePoint(job.point.ref)}: ${name}: ${messageOf(error)}`);
    }
  };
  const { radio } = job;
  for (const keying of keyingsOf(station, job, job.paths)) {
    if (radio !== undefined) ask(radio, () => radioOf(station, radio).check?.(settingFor(station, job, keying)));
  }
  for (const { switch: name, route = '', meter, selfReported, chain } of job.paths) {
    if (name !== undefined) ask(name, () => switchOf(station, name).check?.(route));
    if (selfReported && !radioOf(station, meter).readOwnPower) {
      throw new MpeError('PLAN_REFUSED', `${meter} cannot report its own power; give chain ${chain} a meter`);
    }
  }
}

/** A part of the sweep during which no cable is moved. */
export interface CableRound {
  /** Each names a chain that must be plugged in by hand, and the input that it goes to. */
  plugs: Path[];
  chains: Set<string>;
}

/** The other chains that share this path's meter input, and that no switch tells from it. */
export function sharingCable({ bench }: Station, path: Path): string[] {
  const shares = (other: ChainConfig): boolean =>
    other.meter === path.meter &&
    other.input === path.input &&
    !(path.switch !== undefined && other.switch === path.switch && other.route !== path.route);
  if (path.selfReported) return [];
  return Object.entries(bench.chains).flatMap(([name, other]) => (name !== path.chain && shares(other) ? name : []));
}

/** Chains that share a cable take turns, with one round for each. */
export function roundsOf(station: Station, jobs: readonly Pick<Job, 'paths'>[]): CableRound[] {
  const rounds: CableRound[] = [];
  for (const path of pathsOf(jobs)) {
    const sharing = sharingCable(station, path);
    let round = rounds.find(({ chains }) => !sharing.some((chain) => chains.has(chain)));
    if (!round) {
      round = { plugs: [], chains: new Set() };
      rounds.push(round);
    }
    round.chains.add(path.chain);
    // This goes by the whole bench, because a resumed run cannot know where the cable was left.
    if (sharing.length > 0) round.plugs.push(path);
  }
  return rounds;
}
