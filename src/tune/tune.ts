import type { Observable } from 'rxjs';
import { applicable, distinct } from '../common/lists.js';
import { plural } from '../common/text.js';
import type { Result, ResultPoint } from '../evaluate/result.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { sumDbm } from '../exposure/units.js';
import { narrowProfile } from '../profile/cases.js';
import { describePoint, type PlannedPoint, type PointRef, planPoints, targetDbmOf } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import type { Instruments } from '../sweep/instruments.js';
import { runSession, type SessionOptions } from '../sweep/session.js';
import { measureJobs, recheckPaths } from '../sweep/sweep.js';
import { atSetting, type Job, jobsFor, jobsIfOffered } from '../sweep/wiring.js';
import { round } from './headroom.js';
import { SettingSearch } from './setting-search.js';
import { type Assessed, isTunable, Targets, type TuneGoal } from './targets.js';
import { EXPLAINED_DB, type Trial } from './trials.js';
import { type Measured, WhatIf } from './what-if.js';

export interface TunedPoint extends Pick<ResultPoint, 'transmitter' | 'mode' | 'channel' | 'freq_mhz' | 'total_dbm'> {
  /** The setting of each chain. It is null where the mode sets no power. */
  set_dbm: number | null;
  /** It is present where the profile gives it. A list has one figure for each of the mode's chains. */
  expected_dbm?: number | number[];
  profile_set_dbm: number | null;
  /** The rule that keeps the setting from being higher. */
  binds: string;
  keyings: number;
}

export interface Tuning {
  /** It is `fail` if no setting passes, and `incomplete` if the bench failed or a doubt remains at every setting. */
  verdict: 'pass' | 'fail' | 'incomplete';
  reasons: string[];
  /** The list is empty unless the verdict is `pass`. */
  settings: TunedPoint[];
  /** The result of the readings at those settings. */
  result?: Result;
}

export interface TuneOptions extends SessionOptions, Pick<StartEvent, 'unit' | 'tags' | 'covers'> {
  goal: TuneGoal;
  /** Called with RF reported off, unless the work was stopped. The stream's end tells whether it was seen off. */
  onTuned(tuning: Tuning): void;
}

type Tried = Assessed & Trial;
type Search = SettingSearch<Tried>;

function asTrial(assessed: Assessed): Tried {
  return { ...assessed, setDbm: assessed.point.mode.set_dbm as number };
}

function describeLowest({ point, setDbm }: Tried): string {
  return `${describePoint(point.ref)}: the power is least at ${setDbm} dBm, the lowest setting that the radio takes or follows`;
}

/**
 * A stated target moves with the setting, but not below what was measured. An amplifier that compresses is less weak
 * at a lower setting, and a target left too low would hide a loose cable.
 */
function withMeasuredTargets({ point, readings }: Measured): Measured {
  const { set_dbm = Number.NaN, expected_dbm, chain_offsets_db } = point.mode;
  if (expected_dbm === undefined) return { point, readings };
  const targetOf = (chain: string): number => {
    const own = readings.filter((reading) => !chain_offsets_db || reading.chain === chain);
    const measuredDbm = Math.min(set_dbm, ...own.map(({ power_dbm }) => power_dbm));
    return Math.max(targetDbmOf(point, chain) as number, Math.floor(measuredDbm * 10 + 0.01) / 10);
  };
  const highestDbm = Math.max(...point.chains.map(targetOf));
  const offsets =
    chain_offsets_db && Object.fromEntries(point.chains.map((chain) => [chain, targetOf(chain) - highestDbm]));
  return {
    point: { ...point, mode: { ...point.mode, expected_dbm: highestDbm, chain_offsets_db: offsets } },
    readings,
  };
}

function statedTargets(point: PlannedPoint): Pick<TunedPoint, 'expected_dbm'> {
  const { expected_dbm, chain_offsets_db } = point.mode;
  if (expected_dbm === undefined) return {};
  return {
    expected_dbm: chain_offsets_db ? point.chains.map((chain) => targetDbmOf(point, chain) as number) : expected_dbm,
  };
}

/** Sweeps the profile, and then tries lower settings where it must. The recording replays as that first sweep. */
export function tuneStation(profile: Profile, station: Station, options: TuneOptions): Observable<RunEvent> {
  const { bench } = station;
  return runSession(
    station,
    () => {
      const { unit, tags, covers } = options;
      const covered = narrowProfile(profile, covers ?? {});
      const start = { bench, simulated: bench.simulated === true, unit, tags, covers };
      const whatIf = new WhatIf(covered, start);
      return {
        first: startEvent('sweep', profile, start),
        jobs: jobsFor(station, planPoints(covered)),
        work: async (instruments) => options.onTuned(await new Tuner(whatIf, instruments, options).run()),
      };
    },
    options,
  );
}

class Tuner {
  private readonly targets: Targets;
  private readonly searches = new Map<PlannedPoint, Search>();
  /** The points that reached their lowest setting without passing. */
  private readonly atLowest = new Map<Search, Tried>();
  private readonly problems = new Set<string>();

  constructor(
    private readonly whatIf: WhatIf,
    private readonly instruments: Instruments,
    private readonly options: TuneOptions,
  ) {
    this.targets = new Targets(whatIf, options.goal);
    instruments.log.listen((event) => whatIf.apply(event));
  }

  async run(): Promise<Tuning> {
    const { instruments, targets, searches, problems } = this;
    const swept = await this.measure(instruments.jobs, 'reading', (job, readings) =>
      targets.add({ point: job.point, readings }),
    );
    if (problems.size > 0) return this.withoutSettings('incomplete', [...problems]);
    for (const assessed of swept) {
      const { point } = assessed;
      const offered = (setDbm: number): boolean =>
        jobsIfOffered(instruments.station, [atSetting(point, setDbm)]).length > 0;
      const headroomDb = (trial: Tried): number => targets.headroomDb(trial);
      if (isTunable(point))
        searches.set(point, new SettingSearch(asTrial(assessed), this.options.goal.stepDb, offered, headroomDb));
    }
    let obstacles: string[];
    do obstacles = targets.obstaclesAtLowest();
    while (obstacles.length === 0 && (await this.searchInTurn()) === 'share again');
    if (problems.size === 0 && [...searches.values()].some(({ history }) => history.keyings > 1)) await this.recheck();
    if (problems.size > 0) return this.withoutSettings('incomplete', [...problems]);
    if (obstacles.length === 0) return this.conclude(swept);
    return this.withoutSettings('fail', [...[...this.atLowest.values()].map(describeLowest), ...obstacles]);
  }

  /** The first points are measured once more, since a path that lost power meanwhile makes a high setting look safe. */
  private async recheck(): Promise<void> {
    for (const { message } of await recheckPaths(this.instruments)) this.problems.add(message);
    this.noteDoubts();
  }

  /** An unbounded doubt, or a path that has lost much power, ends the tuning, because no setting can make up for it. */
  private noteDoubts(): void {
    for (const { code, message, bound_db, scope } of this.whatIf.doubts)
      if (bound_db === null || (code === 'PATH_DRIFT' && bound_db > EXPLAINED_DB)) this.addDoubt(message, scope);
  }

  private addDoubt(message: string, { transmitter, mode }: Partial<PointRef> = {}): void {
    if ([...this.problems].some((problem) => problem.endsWith(message))) return;
    const isNamed = transmitter === undefined || message.startsWith(transmitter);
    this.problems.add(isNamed ? message : `${applicable([transmitter, mode]).join(', ')}: ${message}`);
  }

  /** Transmitters are tuned in turn, so that later ones can use the margin that the step size left to earlier ones. */
  private async searchInTurn(): Promise<'over' | 'share again'> {
    const { targets, problems } = this;
    let open = distinct([...this.searches.keys()].map(({ ref }) => ref.transmitter));
    while (open.length > 0) {
      const names = await targets.share(open);
      const turn = [...this.searches].filter(([{ ref }]) => names.includes(ref.transmitter));
      open = open.filter((name) => !names.includes(name));
      for (const [, search] of turn) search.restart(open.length === 0);
      while (problems.size === 0 && (await this.tryNextSettings(turn)));
      if (problems.size > 0) break;
      const stuck = turn.flatMap(([, search]) => (search.best ? [] : search));
      for (const search of stuck) this.atLowest.set(search, search.chosen);
      if (stuck.filter(({ chosen }) => targets.noteLowestSetting(chosen)).length > 0) return 'share again';
      for (const [point, { best }] of turn) if (best) targets.settle(point, best);
    }
    return 'over';
  }

  /** Tries one more setting at every point that needs one. They are measured together to save cable moves. */
  private async tryNextSettings(searches: readonly [PlannedPoint, Search][]): Promise<boolean> {
    const { station, log } = this.instruments;
    const due = new Map<Job, Search>();
    for (const [point, search] of searches) {
      const setDbm = search.next();
      if (setDbm !== undefined) due.set(jobsFor(station, [atSetting(point, setDbm)])[0] as Job, search);
      await new Promise(setImmediate);
    }
    if (due.size === 0) return false;
    log.emit({ type: 'status', message: `trying other settings at ${plural(due.size, 'point')}` });
    await this.measure(
      [...due.keys()],
      'trial',
      (job, readings) => {
        const search = due.get(job) as Search;
        const measured = { point: job.point, readings };
        const isLowered = job.point.mode.set_dbm !== search.top.setDbm;
        const problem = search.add(asTrial(this.targets.assess(isLowered ? withMeasuredTargets(measured) : measured)));
        if (problem) this.problems.add(`${describePoint(job.point.ref)}: ${problem}`);
      },
      (job) => {
        const setDbm = job.point.mode.set_dbm as number;
        if (!due.get(job)?.hasMeasured(setDbm)) return due.get(job)?.refused(setDbm);
        this.problems.add(`${describePoint(job.point.ref)}: the radio took ${setDbm} dBm, and later refused it`);
      },
    );
    return true;
  }

  private async measure<T>(
    jobs: readonly Job[],
    as: 'reading' | 'trial',
    onRead: (job: Job, readings: Assessed['readings']) => T,
    onRefused?: (job: Job) => void,
  ): Promise<T[]> {
    const outcomes: T[] = [];
    for (const [job, { readings, faults }] of await measureJobs(this.instruments, jobs, { ...this.options, as })) {
      const unbounded = readings.flatMap(({ doubts = [] }) => doubts.filter(({ bound_db }) => bound_db === null));
      for (const { message } of unbounded) this.addDoubt(message, job.point.ref);
      if (faults.length === 0) outcomes.push(onRead(job, readings));
      else if (onRefused && faults.every(({ code }) => code === 'RADIO_REFUSED')) onRefused(job);
      else for (const { message } of faults) this.problems.add(`${describePoint(job.point.ref)}: ${message}`);
      await new Promise(setImmediate);
    }
    this.noteDoubts();
    return outcomes;
  }

  private conclude(swept: readonly Assessed[]): Tuning {
    const { searches, targets } = this;
    const chosen = swept.map((each) => searches.get(each.point)?.chosen ?? each);
    const evaluation = this.whatIf.judge(chosen, { simulated: this.instruments.simulated });
    const result = evaluation.result();
    const results = evaluation.antennaResults().map((each) => each.result);
    const stuck = [...searches.values()].flatMap(({ best, chosen: lowest }) => {
      const over = `it is still ${round(-targets.headroomDb(lowest))} dB too high for the ${targets.binding(lowest, results)}, with the margin`;
      return best ? [] : `${describeLowest(lowest)}; ${over}`;
    });
    if (stuck.length > 0 || result.verdict !== 'pass') {
      const obstacles = targets.obstacles(results);
      // A doubt from the final recheck makes the tuning incomplete. It does not show that no setting passes.
      const verdict = stuck.length === 0 && result.verdict === 'incomplete' ? 'incomplete' : 'fail';
      return { ...this.withoutSettings(verdict, [...stuck, ...obstacles]), result };
    }
    const settings = chosen.map((each, index): TunedPoint => {
      const { point } = swept[index] as Assessed;
      const { set_dbm = null } = each.point.mode;
      const isLowered = set_dbm !== (point.mode.set_dbm ?? null);
      const unchanged = set_dbm === null ? 'the mode sets no power' : "the profile's set_dbm";
      return {
        ...point.ref,
        set_dbm,
        ...statedTargets(each.point),
        profile_set_dbm: point.mode.set_dbm ?? null,
        total_dbm: sumDbm(each.readings.map(({ power_dbm }) => power_dbm)),
        binds: isLowered ? targets.binding(each, results) : unchanged,
        keyings: searches.get(point)?.history.keyings ?? 1,
      };
    });
    return { verdict: 'pass', reasons: [], settings, result };
  }

  private withoutSettings(verdict: 'fail' | 'incomplete', reasons: string[]): Tuning {
    return { verdict, reasons, settings: [] };
  }
}
