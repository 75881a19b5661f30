import { distinct } from '../common/lists.js';
import { type ExposureCheck, exposureChecks, isWithinLimit, marginToLimitDb } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { formatMaxGain, formatMinDistance } from '../evaluate/format.js';
import type { Exposure, Result } from '../evaluate/result.js';
import { MOBILE_DISTANCE_CM } from '../exposure/density.js';
import type { PlannedPoint } from '../profile/plan.js';
import { type BackOff, divideBackOff, priorityTiers } from './back-off.js';
import { Headroom, SEARCH_RANGE_DB, withAntennaSet } from './headroom.js';
import type { Trial } from './trials.js';
import { type MeasuredPoint, type WhatIf, withPowerRaised } from './what-if.js';

export interface TuneGoal {
  marginDb: number;
  stepDb: number;
  /** These transmitters are lowered, in this order, before the other members of their groups. */
  first: readonly string[];
}

/** This allowance keeps the meter's last digit from rejecting a power that is exactly at the margin. */
const ROUNDING_DB = 0.002;

export function isTunable({ mode }: PlannedPoint): boolean {
  return mode.set_dbm !== undefined;
}

/** Under a declared tune-up maximum, exposure is judged at that, whatever the setting. */
function exposureFollowsSetting(point: PlannedPoint): boolean {
  return isTunable(point) && (point.mode.tuneup_max_dbm ?? point.transmitter.tuneup_max_dbm) === undefined;
}

/** Works out what each point may send, from the readings at the profile's own settings. */
export class Targets {
  /** Each point at the profile's own setting, in the profile's order. */
  readonly firstTrials: Trial[] = [];
  /** The final trial of each finished point. Any margin that it leaves in a sum goes to the transmitters not yet tuned. */
  readonly finalTrials = new Map<PlannedPoint, Trial>();
  private readonly marginDb: number;
  /** By transmitter: the exposure headroom of its worst point. */
  private readonly worstHeadroomDb = new Map<string, number>();
  private backOff: BackOff = new Map();
  /** By transmitter: the back-off that its lowest settings give, once they have been reached. */
  private readonly maxBackOffDb = new Map<string, number>();

  constructor(
    private readonly whatIf: WhatIf,
    private readonly goal: TuneGoal,
  ) {
    this.marginDb = Math.max(0, goal.marginDb - ROUNDING_DB);
  }

  toTrial(measured: MeasuredPoint): Trial {
    const setDbm = measured.point.mode.set_dbm ?? Number.NaN;
    return { ...measured, setDbm, headroom: new Headroom(this.whatIf, measured, this.marginDb) };
  }

  addFirstTrial(measured: MeasuredPoint): Trial {
    const trial = this.toTrial(measured);
    const { transmitter } = measured.point.ref;
    this.firstTrials.push(trial);
    const worstDb = Math.min(trial.headroom.exposureDb, this.worstHeadroomDb.get(transmitter) ?? SEARCH_RANGE_DB);
    if (exposureFollowsSetting(measured.point)) this.worstHeadroomDb.set(transmitter, worstDb);
    return trial;
  }

  /** Lists why no settings can pass, however far the transmitters back off. */
  obstaclesAtLowest(): string[] {
    const fullBackOff = new Map([...this.worstHeadroomDb.keys()].map((name) => [name, SEARCH_RANGE_DB]));
    const obstacles = this.obstacles(this.evaluate(fullBackOff, 0).map((each) => each.result()));
    const group = obstacles.length === 0 && this.groupWithoutMargin(fullBackOff);
    return group
      ? [`the ${group}, lacks the margin even at the lowest settings, once its doubts are added`]
      : obstacles;
  }

  /** Divides the back-off among the transmitters not yet tuned, and returns those that can be tuned next. */
  async allocateBackOff(untuned: readonly string[]): Promise<string[]> {
    const { first, stepDb } = this.goal;
    const names = untuned.filter((name) => this.worstHeadroomDb.has(name));
    const withOthers = (backOff: BackOff): BackOff => new Map([...this.backOff, ...backOff]);
    const shared = await divideBackOff(names, first, (backOff) => !this.groupWithoutMargin(withOthers(backOff)));
    this.backOff = withOthers(shared);
    const isLimitedByGroup = (name: string): boolean =>
      (shared.get(name) ?? 0) > 0 && this.groupWithoutMargin(withOthers(new Map([[name, 0]]))) !== undefined;
    const unlimited = untuned.filter((name) => !isLimitedByGroup(name));
    if (unlimited.length > 0) return unlimited;
    // Transmitters with the same back-off are tuned together.
    const [tier = []] = priorityTiers(names, first);
    const sharedDb = (name: string): number => shared.get(name) ?? 0;
    return tier.filter((name) => sharedDb(name) > Math.max(...tier.map(sharedDb)) - stepDb);
  }

  /** Notes that a point goes no lower. Returns true if its groups needed more, and so need a new allocation. */
  noteLowestSetting({ point, headroom }: Trial): boolean {
    const { transmitter } = point.ref;
    const maxDb = Math.max(0, headroom.exposureDb - (this.worstHeadroomDb.get(transmitter) ?? 0) - 1e-6);
    if (!exposureFollowsSetting(point) || maxDb >= this.backOffDbFor(transmitter, this.backOff)) return false;
    this.maxBackOffDb.set(transmitter, maxDb);
    this.finalTrials.clear();
    return true;
  }

  /** Returns how many dB this point's power can rise before it, or one of its sums, fails. */
  headroomDb({ point, headroom }: Trial, backOff: BackOff = this.backOff): number {
    const { transmitter } = point.ref;
    const db = exposureFollowsSetting(point) ? this.backOffDbFor(transmitter, backOff) : 0;
    const forGroupsDb = db > 0 ? Math.max(0, (this.worstHeadroomDb.get(transmitter) ?? 0) + db) : 0;
    return Math.min(headroom.limitsDb, headroom.exposureDb - forGroupsDb);
  }

  /** Names the rule that keeps a point from a higher setting. `results` are the final ones of each antenna set. */
  bindingRule(trial: Trial, results: readonly Result[]): string {
    const { limitsDb, exposureDb } = trial.headroom;
    const { transmitter } = trial.point.ref;
    const sums = results.flatMap(({ exposure, antenna }) =>
      exposure.flatMap((each) =>
        exposureChecks(each)
          .filter(({ members }) => members.length > 1 && members.includes(transmitter))
          .map((check) => ({
            text: withAntennaSet(`sum of ${check.name}, ${each.rules}`, antenna),
            marginDb: check.margin_with_doubts_db ?? marginToLimitDb(check),
          })),
      ),
    );
    const [tightest] = sums.sort((a, b) => a.marginDb - b.marginDb);
    const isLimitedByGroup = this.headroomDb(trial) < Math.min(limitsDb, exposureDb);
    return tightest && isLimitedByGroup ? tightest.text : trial.headroom.describe();
  }

  /** Lists what fails or lacks the margin, with the distance or gain that would make it pass. */
  obstacles(results: readonly Result[]): string[] {
    const lines = results.flatMap(({ verdict, reasons, exposure, antenna }) => {
      const advised = exposure.flatMap((each) =>
        exposureChecks(each).flatMap((check) => {
          const passes = isWithinLimit(check) && !check.in_doubt;
          return passes && !this.lacksMargin(check) ? [] : [this.describeRemedies(each, check)];
        }),
      );
      const others =
        verdict === 'pass' ? [] : reasons.filter((reason) => !advised.some((line) => line.startsWith(reason)));
      return [...others, ...advised].map((line) => (antenna === undefined ? line : `with ${antenna}: ${line}`));
    });
    return distinct(lines);
  }

  private backOffDbFor(transmitter: string, backOff: BackOff): number {
    return Math.min(backOff.get(transmitter) ?? 0, this.maxBackOffDb.get(transmitter) ?? SEARCH_RANGE_DB);
  }

  private describeRemedies(exposure: Exposure, check: ExposureCheck): string {
    const { marginDb } = this.goal;
    const missingDb = marginDb - check.margin_db;
    const distanceCm = Math.max(MOBILE_DISTANCE_CM, check.min_distance_cm * 10 ** (marginDb / 20));
    const transmitter = exposure.transmitters.find(({ name }) => name === check.name);
    const gain = transmitter
      ? `a gain of at most ${formatMaxGain(transmitter.gain_dbi - missingDb)} dBi`
      : `gains that are all ${formatMinDistance(missingDb)} dB lower`;
    const remedies = [
      `a distance of ${formatMinDistance(distanceCm)} cm`,
      ...(check.basis === 'formula' && missingDb > 0 ? [gain] : []),
      ...(transmitter?.tuneup_max_dbm === undefined
        ? []
        : ['a lower tuneup_max_dbm, at which it is judged whatever the setting']),
    ];
    const marginNote = check.verdict === 'pass' ? `, but its margin is under ${marginDb} dB` : '';
    return `${exposure.rules}, ${check.name}: ${check.reason}${marginNote}. It would pass with ${remedies.join(', or ')}`;
  }

  /** Whether a sum that includes a tunable transmitter has less than the required margin. */
  private lacksMargin(check: ExposureCheck): boolean {
    const isTuned = check.members.length > 1 && check.members.some((name) => this.worstHeadroomDb.has(name));
    return isTuned && marginToLimitDb(check) < this.marginDb;
  }

  /** Names the first group that does not pass with the margin. The readings are also raised, so that doubts count. */
  private groupWithoutMargin(backOff: BackOff): string | undefined {
    for (const raiseDb of [0, this.marginDb]) {
      for (const evaluation of this.evaluate(backOff, raiseDb)) {
        const { exposure, antenna } = evaluation.standing();
        for (const each of exposure) {
          const tight = exposureChecks(each).find(
            (check) =>
              check.members.length > 1 && (check.verdict !== 'pass' || (raiseDb === 0 && this.lacksMargin(check))),
          );
          if (tight) return withAntennaSet(`sum of ${tight.name}, ${each.rules}`, antenna);
        }
      }
    }
    return undefined;
  }

  private evaluate(backOff: BackOff, raiseDb: number): Evaluation[] {
    const points = this.firstTrials.map((each) => {
      const final = this.finalTrials.get(each.point);
      const offsetDb = final ? 0 : Math.min(0, this.headroomDb(each, backOff));
      return withPowerRaised(final ?? each, isTunable(each.point) ? offsetDb + raiseDb : 0);
    });
    return this.whatIf.evaluateEachSet(points);
  }
}
