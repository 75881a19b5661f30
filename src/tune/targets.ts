import { distinct } from '../common/lists.js';
import { type Check, checksOf, isWithin, marginDbOf } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { formatGreatestGain, formatLeastDistance } from '../evaluate/format.js';
import type { Exposure, Result } from '../evaluate/result.js';
import { MOBILE_DISTANCE_CM } from '../exposure/density.js';
import type { PlannedPoint } from '../profile/plan.js';
import { type BackOff, shareBackOff, tiersOf } from './back-off.js';
import { Headroom, RANGE_DB, withSet } from './headroom.js';
import { type Measured, raised, type WhatIf } from './what-if.js';

export interface TuneGoal {
  marginDb: number;
  stepDb: number;
  /** These transmitters are lowered, in this order, before the other members of their groups. */
  first: readonly string[];
}

export interface Assessed extends Measured {
  headroom: Headroom;
}

/** This allowance keeps the meter's last digit from rejecting a power that is exactly at the margin. */
const GRACE_DB = 0.002;

export function isTunable({ mode }: PlannedPoint): boolean {
  return mode.set_dbm !== undefined;
}

/** Under a declared tune-up maximum, exposure is judged at that, whatever the setting. */
function setsExposure(point: PlannedPoint): boolean {
  return isTunable(point) && (point.mode.tuneup_max_dbm ?? point.transmitter.tuneup_max_dbm) === undefined;
}

/** Works out what each point may send, from the readings at the profile's own settings. */
export class Targets {
  private readonly marginDb: number;
  /** By transmitter: the exposure headroom of its worst point. */
  private readonly worstDb = new Map<string, number>();
  private readonly measured: Assessed[] = [];
  private backOff: BackOff = new Map();
  /** By transmitter: the back-off that its lowest settings give, once they have been met. */
  private readonly mostBackOffDb = new Map<string, number>();
  /** The final trial of each finished point. Any margin that it leaves in a sum goes to the transmitters not yet tuned. */
  private readonly settled = new Map<PlannedPoint, Measured>();

  constructor(
    private readonly whatIf: WhatIf,
    private readonly goal: TuneGoal,
  ) {
    this.marginDb = Math.max(0, goal.marginDb - GRACE_DB);
  }

  assess(measured: Measured): Assessed {
    return { ...measured, headroom: new Headroom(this.whatIf, measured, this.marginDb) };
  }

  add(measured: Measured): Assessed {
    const assessed = this.assess(measured);
    const { transmitter } = measured.point.ref;
    this.measured.push(assessed);
    if (setsExposure(measured.point))
      this.worstDb.set(transmitter, Math.min(assessed.headroom.exposureDb, this.worstDb.get(transmitter) ?? RANGE_DB));
    return assessed;
  }

  /** Why no settings can pass, however far the transmitters back off. */
  obstaclesAtLowest(): string[] {
    const allOff = new Map([...this.worstDb.keys()].map((name) => [name, RANGE_DB]));
    const obstacles = this.obstacles(this.judge(allOff, 0).map((each) => each.result()));
    const group = obstacles.length === 0 && this.tightGroup(allOff);
    return group ? [`with its doubts added, the ${group}, lacks the margin even at the lowest settings`] : obstacles;
  }

  /** Divides the back-off among the transmitters not yet tuned, and returns those that can be tuned next. */
  async share(open: readonly string[]): Promise<string[]> {
    const { first, stepDb } = this.goal;
    const names = open.filter((name) => this.worstDb.has(name));
    const withOthers = (backOff: BackOff): BackOff => new Map([...this.backOff, ...backOff]);
    const shared = await shareBackOff(names, first, (backOff) => !this.tightGroup(withOthers(backOff)));
    this.backOff = withOthers(shared);
    const isHeld = (name: string): boolean =>
      (shared.get(name) ?? 0) > 0 && this.tightGroup(withOthers(new Map([[name, 0]]))) !== undefined;
    const unheld = open.filter((name) => !isHeld(name));
    if (unheld.length > 0) return unheld;
    // Transmitters with the same back-off are tuned together.
    const [tier = []] = tiersOf(names, first);
    const dbOf = (name: string): number => shared.get(name) ?? 0;
    return tier.filter((name) => dbOf(name) > Math.max(...tier.map(dbOf)) - stepDb);
  }

  settle(point: PlannedPoint, trial: Measured): void {
    this.settled.set(point, trial);
  }

  /** Notes that a point goes no lower. Returns true if its groups needed more, so that their room must be shared again. */
  noteLowestSetting({ point, headroom }: Assessed): boolean {
    const { transmitter } = point.ref;
    const mostDb = Math.max(0, headroom.exposureDb - (this.worstDb.get(transmitter) ?? 0) - 1e-6);
    if (!setsExposure(point) || mostDb >= this.backOffOf(transmitter, this.backOff)) return false;
    this.mostBackOffDb.set(transmitter, mostDb);
    this.settled.clear();
    return true;
  }

  /** How far this point's power could rise and pass, in its groups too. */
  headroomDb({ point, headroom }: Assessed, backOff: BackOff = this.backOff): number {
    const { transmitter } = point.ref;
    const db = setsExposure(point) ? this.backOffOf(transmitter, backOff) : 0;
    const forGroupsDb = db > 0 ? Math.max(0, (this.worstDb.get(transmitter) ?? 0) + db) : 0;
    return Math.min(headroom.limitsDb, headroom.exposureDb - forGroupsDb);
  }

  /** The rule that keeps a point from a higher setting. `results` are those at the final settings, for each antenna set. */
  binding(assessed: Assessed, results: readonly Result[]): string {
    const { limitsDb, exposureDb } = assessed.headroom;
    const { transmitter } = assessed.point.ref;
    const sums = results.flatMap(({ exposure, antenna }) =>
      exposure.flatMap((each) =>
        checksOf(each)
          .filter(({ members }) => members.length > 1 && members.includes(transmitter))
          .map((check) => ({
            text: withSet(`sum of ${check.name}, ${each.rules}`, antenna),
            marginDb: check.margin_with_doubts_db ?? marginDbOf(check),
          })),
      ),
    );
    const [tightest] = sums.sort((a, b) => a.marginDb - b.marginDb);
    const isHeldByGroup = this.headroomDb(assessed) < Math.min(limitsDb, exposureDb);
    return tightest && isHeldByGroup ? tightest.text : assessed.headroom.describe();
  }

  /** What fails, or lacks the margin, with the distance or gain that would mend it. */
  obstacles(results: readonly Result[]): string[] {
    const lines = results.flatMap(({ verdict, reasons, exposure, antenna }) => {
      const advised = exposure.flatMap((each) =>
        checksOf(each).flatMap((check) => {
          const passes = isWithin(check) && !check.in_doubt;
          return passes && !this.lacksMargin(check) ? [] : [this.advise(each, check)];
        }),
      );
      const others =
        verdict === 'pass' ? [] : reasons.filter((reason) => !advised.some((line) => line.startsWith(reason)));
      return [...others, ...advised].map((line) => (antenna === undefined ? line : `with ${antenna}: ${line}`));
    });
    return distinct(lines);
  }

  private backOffOf(transmitter: string, backOff: BackOff): number {
    return Math.min(backOff.get(transmitter) ?? 0, this.mostBackOffDb.get(transmitter) ?? RANGE_DB);
  }

  private advise(exposure: Exposure, check: Check): string {
    const { marginDb } = this.goal;
    const lackDb = marginDb - check.margin_db;
    const distanceCm = Math.max(MOBILE_DISTANCE_CM, check.min_distance_cm * 10 ** (marginDb / 20));
    const own = exposure.transmitters.find(({ name }) => name === check.name);
    const gain = own
      ? `a gain of at most ${formatGreatestGain(own.gain_dbi - lackDb)} dBi`
      : `gains that are all ${formatLeastDistance(lackDb)} dB lower`;
    const ways = [
      `a distance of ${formatLeastDistance(distanceCm)} cm`,
      ...(check.basis === 'formula' && lackDb > 0 ? [gain] : []),
      ...(own?.tuneup_max_dbm === undefined
        ? []
        : ['a lower tuneup_max_dbm, at which it is judged whatever the setting']),
    ];
    const short = check.verdict === 'pass' ? `, but its margin is under ${marginDb} dB` : '';
    return `${exposure.rules}, ${check.name}: ${check.reason}${short}. It would pass with ${ways.join(', or ')}`;
  }

  /** Whether a sum that includes a tunable transmitter has less than the required margin. */
  private lacksMargin(check: Check): boolean {
    const isTuned = check.members.length > 1 && check.members.some((name) => this.worstDb.has(name));
    return isTuned && marginDbOf(check) < this.marginDb;
  }

  /** The first group that does not pass with the margin. The second round raises the readings, so that doubts count too. */
  private tightGroup(backOff: BackOff): string | undefined {
    for (const raiseDb of [0, this.marginDb]) {
      for (const evaluation of this.judge(backOff, raiseDb)) {
        const { exposure, antenna } = evaluation.standing();
        for (const each of exposure) {
          const tight = checksOf(each).find(
            (check) =>
              check.members.length > 1 && (check.verdict !== 'pass' || (raiseDb === 0 && this.lacksMargin(check))),
          );
          if (tight) return withSet(`sum of ${tight.name}, ${each.rules}`, antenna);
        }
      }
    }
    return undefined;
  }

  private judge(backOff: BackOff, raiseDb: number): Evaluation[] {
    const points = this.measured.map((each) => {
      const settled = this.settled.get(each.point);
      const offsetDb = settled ? 0 : Math.min(0, this.headroomDb(each, backOff));
      return raised(settled ?? each, isTunable(each.point) ? offsetDb + raiseDb : 0);
    });
    return this.whatIf.judgeEachSet(points);
  }
}
