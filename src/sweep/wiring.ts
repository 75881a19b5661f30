// Maps the points of a plan onto the bench: which radio sends each, and which chains can be read together.
import { coverageProblems, radiosForTransmitter, wiringProblems } from '../bench/bench-checks.js';
import { type ChainConfig, pathLossDb } from '../bench/bench-schema.js';
import { errorMessage, isInputError, MpeError } from '../common/errors.js';
import { distinct, groupBy } from '../common/lists.js';
import { resourceUnitMhz } from '../exposure/bands.js';
import { factorToDb } from '../exposure/units.js';
import {
  chainTargetDbm,
  describePoint,
  nominalBandwidthMhz,
  type PlannedPoint,
  transmitterChains,
} from '../profile/plan.js';
import type { Meter, Radio, RadioSetting, Station, Switch } from '../roles/roles.js';
import { formatKeyPath } from '../yaml/problems.js';

/** One chain of one point, and the RF path from its port to whatever reads it. */
export interface Path extends Pick<ChainConfig, 'meter' | 'input' | 'switch' | 'route'> {
  chain: string;
  /** The chain's position in the radio's order, from 0. */
  index: number;
  lossDb: number;
  /** This chain's target at its port. */
  expectedDbm: number;
  /** True where `meter` names the radio itself, whose firmware reports its power. */
  selfReported: boolean;
}

/** A point to be measured, with its radio and its paths on this bench. */
export interface Job {
  point: PlannedPoint;
  /** It is undefined where the transmitter is only listened to. */
  radio: string | undefined;
  /** The target of the strongest chain. */
  expectedDbm: number;
  paths: Path[];
}

export function meterNamed(station: Station, name: string): Meter {
  return station.instruments.get(name)?.instrument as Meter;
}

export function radioNamed(station: Station, name: string): Radio {
  return station.instruments.get(name)?.instrument as Radio;
}

export function switchNamed(station: Station, name: string): Switch {
  return station.instruments.get(name)?.instrument as Switch;
}

/** Whether a sweep keys this radio's chains one at a time. */
export function sendsInTurn(station: Station, radio: string | undefined): boolean {
  if (radio === undefined) return false;
  const { chainsInTurn, prefersChainsInTurn } = radioNamed(station, radio);
  return Boolean(station.bench.instruments[radio]?.chains_in_turn || chainsInTurn || prefersChainsInTurn);
}

/** Gives the level that this job should cause at the path's sensor, averaged over packets and gaps alike. */
export function meanLevelDbm({ point, expectedDbm }: Job, { chain, lossDb }: Path): number {
  return (chainTargetDbm(point, chain) ?? expectedDbm) - lossDb + factorToDb((point.mode.test_duty_pct ?? 100) / 100);
}

export function jobsOnChain(jobs: readonly Job[], chain: string): Job[] {
  return jobs.filter((job) => job.point.chains.includes(chain));
}

export function radiosOfJobs(jobs: readonly Job[]): string[] {
  return distinct(jobs.flatMap((job) => job.radio ?? []));
}

export function isTransmitterChain({ point }: Job, { chain }: Path): boolean {
  return transmitterChains(point.transmitter).includes(chain);
}

/** Gives one path for each chain that the jobs use. */
export function distinctPaths(jobs: readonly Pick<Job, 'paths'>[]): Path[] {
  return [...new Map(jobs.flatMap(({ paths }) => paths.map((path) => [path.chain, path] as const))).values()];
}

/** Acts on separate meters at the same time, and on the inputs of one meter in turn. */
export async function forEachPath(paths: readonly Path[], action: (path: Path) => Promise<void>): Promise<void> {
  const inTurn = async (inputs: Path[]): Promise<void> => {
    for (const path of inputs) await action(path);
  };
  await Promise.all([...groupBy(paths, (path) => path.meter).values()].map(inTurn));
}

/** Gives the radio's setting for a keying in which these paths are read. */
export function radioSettingFor(station: Station, { point, radio }: Job, paths: readonly Path[]): RadioSetting {
  const { ref, transmitter, mode } = point;
  const chainNames = sendsInTurn(station, radio) ? paths.map((path) => path.chain) : point.chains;
  return {
    transmitter: ref.transmitter,
    mode: ref.mode,
    channel: ref.channel,
    freqMhz: ref.freq_mhz,
    bandwidthMhz: nominalBandwidthMhz(transmitter, mode),
    resourceUnitMhz: resourceUnitMhz(mode.name, mode.ru_tones),
    setDbm: mode.set_dbm,
    chainIndexes: chainNames.map((chain) => transmitterChains(transmitter).indexOf(chain)),
    chainNames,
    settings: mode.settings ?? {},
  };
}

/** Puts each path into the first group that holds none that it conflicts with. */
function groupWithoutConflicts(paths: readonly Path[], conflict: (a: Path, b: Path) => boolean): Path[][] {
  const groups: Path[][] = [];
  for (const path of paths) {
    const group = groups.find((each) => !each.some((other) => conflict(path, other)));
    if (group) group.push(path);
    else groups.push([path]);
  }
  return groups;
}

/** Two paths cannot be read during one keying if they share a sensor, or need different positions of a switch. */
function needSeparateKeyings(a: Path, b: Path): boolean {
  return (
    (!a.selfReported && a.meter === b.meter && a.input === b.input) ||
    (a.switch !== undefined && a.switch === b.switch && a.route !== b.route)
  );
}

/** Gives as many of `others` as can be read during the same keying as `paths`. */
export function readableAlongside(paths: readonly Path[], others: readonly Path[]): Path[] {
  const [together = []] = groupWithoutConflicts([...paths, ...others], needSeparateKeyings);
  return together.slice(paths.length);
}

/** Splits a point's paths into keyings, each of which can be read with RF turned on once. */
export function splitIntoKeyings(station: Station, job: Job, paths: readonly Path[]): Path[][] {
  return groupWithoutConflicts(paths, sendsInTurn(station, job.radio) ? () => true : needSeparateKeyings);
}

/** Names the other chains that share this path's meter input, and that no switch separates from it. */
export function chainsSharingCable({ bench }: Station, path: Path): string[] {
  const shares = (other: ChainConfig): boolean =>
    other.meter === path.meter &&
    other.input === path.input &&
    !(path.switch !== undefined && other.switch === path.switch && other.route !== path.route);
  if (path.selfReported) return [];
  return Object.entries(bench.chains).flatMap(([name, other]) => (name !== path.chain && shares(other) ? name : []));
}

/** A part of the sweep during which no cable is moved. */
export interface CableRound {
  chains: Set<string>;
  /** The paths that the operator must connect by hand. */
  plugs: Path[];
}

/** Chains that share a cable take turns, with one round for each. */
export function cableRounds(station: Station, jobs: readonly Pick<Job, 'paths'>[]): CableRound[] {
  const shareCable = (a: Path, b: Path): boolean => chainsSharingCable(station, a).includes(b.chain);
  return groupWithoutConflicts(distinctPaths(jobs), shareCable).map((paths) => ({
    chains: new Set(paths.map(({ chain }) => chain)),
    // This goes by the whole bench, because a resumed run cannot know where the cable was left.
    plugs: paths.filter((path) => chainsSharingCable(station, path).length > 0),
  }));
}

function buildPath({ bench, instruments }: Station, point: PlannedPoint, name: string): Path {
  const chain = bench.chains[name] as ChainConfig;
  return {
    chain: name,
    index: transmitterChains(point.transmitter).indexOf(name),
    meter: chain.meter,
    input: chain.input,
    switch: chain.switch,
    route: chain.route,
    lossDb: pathLossDb(chain, point.ref.freq_mhz) ?? Number.NaN,
    expectedDbm: chainTargetDbm(point, name) as number,
    selfReported: instruments.get(chain.meter)?.role === 'radio',
  };
}

/** Gives the bench's chains that this point does not name, as far as they have a sensor and a loss at its frequency. */
export function otherPaths(station: Station, { point }: Job): Path[] {
  return Object.keys(station.bench.chains)
    .filter((name) => !point.chains.includes(name))
    .map((name) => buildPath(station, point, name))
    .filter(({ selfReported, lossDb }) => !selfReported && !Number.isNaN(lossDb));
}

/** Finds each point's radio and paths. Refuses, before any port is opened, what this bench cannot measure. */
export function planJobs(station: Station, points: readonly PlannedPoint[], commandsRadio: boolean = true): Job[] {
  const { bench } = station;
  const roles = new Map([...station.instruments].map(([name, { role }]) => [name, role]));
  const [problem] = [...wiringProblems(bench, roles), ...coverageProblems(bench, roles, points, commandsRadio)];
  if (problem) throw new MpeError('PLAN_REFUSED', `the bench's ${formatKeyPath(problem.path)}: ${problem.message}`);
  return points.map((point) => {
    const expectedDbm = point.mode.expected_dbm ?? point.mode.set_dbm;
    if (expectedDbm === undefined)
      throw new MpeError('PLAN_REFUSED', `${describePoint(point.ref)}: give the mode set_dbm or expected_dbm`);
    const radio = commandsRadio ? radiosForTransmitter(bench, roles, point.ref.transmitter)[0] : undefined;
    const job = { point, radio, expectedDbm, paths: point.chains.map((name) => buildPath(station, point, name)) };
    checkWithDrivers(station, job);
    return job;
  });
}

/** Gives the point's job, or undefined where this bench cannot measure the point. */
export function jobIfSupported(station: Station, point: PlannedPoint): Job | undefined {
  try {
    return planJobs(station, [point])[0];
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

/** Gives the job with only this chain sending, if the radio's driver accepts that. */
export function singleChainJob(station: Station, { point }: Job, chain: string): Job | undefined {
  return jobIfSupported(station, { ...point, mode: { ...point.mode, chains: [chain] }, chains: [chain] });
}

/** Gives the point at another power setting. Its `expected_dbm` moves by the same amount. */
export function atSetting(point: PlannedPoint, setDbm: number): PlannedPoint {
  const { set_dbm = setDbm, expected_dbm } = point.mode;
  const expected = expected_dbm === undefined ? undefined : Number((expected_dbm + setDbm - set_dbm).toFixed(2));
  return { ...point, mode: { ...point.mode, set_dbm: setDbm, expected_dbm: expected } };
}

function checkWithDrivers(station: Station, job: Job): void {
  const checkWith = (name: string, check: () => void): void => {
    try {
      check();
    } catch (error) {
      throw new MpeError('PLAN_REFUSED', `${describePoint(job.point.ref)}: ${name}: ${errorMessage(error)}`);
    }
  };
  const { radio } = job;
  for (const keying of splitIntoKeyings(station, job, job.paths))
    if (radio !== undefined)
      checkWith(radio, () => radioNamed(station, radio).check?.(radioSettingFor(station, job, keying)));
  for (const { switch: name, route = '', meter, selfReported, chain } of job.paths) {
    if (name !== undefined) checkWith(name, () => switchNamed(station, name).check?.(route));
    if (selfReported && !radioNamed(station, meter).readOwnPower)
      throw new MpeError('PLAN_REFUSED', `${meter} cannot report its own power; give chain ${chain} a meter`);
  }
}
