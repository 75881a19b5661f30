import {
  type MissingEvent,
  type PointEvent,
  type RunEvent,
  type StartEvent,
  TOTAL_CHAIN,
} from '../../events/events.js';
import type { RulesName } from '../../exposure/limits.js';
import { declaredTotalDbm, radiatedPower } from '../../profile/declared.js';
import { modeExistsIn } from '../../profile/markets-and-antennas.js';
import { declaredAsMode, resolveParameters } from '../../profile/mode-parameters.js';
import {
  channelNumberAt,
  describePoint,
  highestEvaluatedRatio,
  type PointRef,
  planPoints,
  pointIdentity,
  pointKey,
} from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { declaredDoubts } from '../doubts/from-declared.js';
import type { MissingPoint } from '../result.js';
import { PointReadings } from './point-readings.js';

/** Some of the keys that name a point. A key that is absent or null matches every point. */
type Scope = { [Key in keyof PointRef]?: PointRef[Key] | null };

function toMissingPoint(point: PointReadings, reasonNotMeasured: string): MissingPoint {
  const { reason = reasonNotMeasured, code = 'NOT_MEASURED', instrument } = point.givenUp ?? {};
  const partial = point.hasReading && { chains_dbm: point.chainsDbm(), partial_total_dbm: point.totalDbm };
  return { ...pointIdentity(point.ref), reason, code, ...(instrument && { instrument }), ...partial };
}

/** Holds every point that the result for one profile must account for: read, given up, or not reached. */
export class Points {
  completeCount = 0;
  givenUpCount = 0;
  lowestMhz = Number.POSITIVE_INFINITY;
  private readonly byKey = new Map<string, PointReadings>();
  /** The points of the run that exist only in other markets or antenna sets. Their events are ignored. */
  private readonly excluded = new Map<string, PointRef>();
  /** Missing entries without a point, such as a channel that a table lacks or a row that matches no transmitter. */
  private readonly gaps: MissingPoint[] = [];
  /** The number of gaps and incomplete points of each transmitter. One with no point and no gap has no entry. */
  private readonly incompleteCounts = new Map<string, number>();
  private hasUnassignedGap = false;

  /** `profile` is that of the `start` event, narrowed to what is evaluated. */
  constructor(
    private readonly profile: Profile,
    private readonly start: StartEvent,
  ) {
    if (!start.monitor) this.addPlannedPoints();
    for (const transmitter of profile.transmitters) this.addDeclared(transmitter);
  }

  get total(): number {
    return this.byKey.size + this.gaps.length + this.missingTransmitters([]).length;
  }

  /** Returns the point that this event changed, if any. */
  apply(event: RunEvent): PointReadings | undefined {
    if (event.type === 'point' && this.start.source === 'table') this.addTableRow(event);
    if (event.type === 'missing' && !this.excludes(event.point)) return this.giveUp(event);
    if (event.type !== 'reading' && event.type !== 'provisional') return undefined;
    const key = pointKey(event.point);
    if (this.excluded.has(key)) return undefined;
    const point = this.byKey.get(key);
    if (!point) throw new RangeError(`no point ${describePoint(event.point)} is planned`);
    this.count(point, -1);
    point.add(event, event.type === 'reading');
    this.count(point, 1);
    return point;
  }

  /** The transmitters that lack a point, or a ratio under these rules. A row with no transmitter may belong to any. */
  incompleteTransmitters(rules: readonly RulesName[]): Set<string> {
    const names = this.profile.transmitters.map(({ name }) => name);
    return new Set([
      ...names.filter((name) => this.hasUnassignedGap || this.incompleteCounts.get(name)),
      ...this.missingTransmitters(rules).map(({ transmitter }) => transmitter),
    ]);
  }

  /** Whether all the points in this scope belong to other markets or antenna sets. */
  excludes(scope: Scope): boolean {
    const key = pointKey(scope as PointRef);
    if (this.excluded.size === 0 || this.byKey.has(key)) return false;
    if (this.excluded.has(key)) return true;
    const given = Object.entries(scope).filter(([, value]) => value !== undefined && value !== null);
    const matches = (ref: PointRef): boolean => given.every(([name, value]) => ref[name as keyof PointRef] === value);
    if (![...this.excluded.values()].some(matches)) return false;
    return ![...this.byKey.values(), ...planPoints(this.profile)].some(({ ref }) => matches(ref));
  }

  find(ref: PointRef): PointReadings | undefined {
    return this.byKey.get(pointKey(ref));
  }

  /** Adds a point, or replaces the one that has the same key. */
  put(point: PointReadings): void {
    const replaced = this.find(point.ref);
    if (replaced) this.count(replaced, -1);
    this.byKey.set(pointKey(point.ref), point);
    this.count(point, 1);
    this.lowestMhz = Math.min(this.lowestMhz, point.ref.freq_mhz);
  }

  /** Lists the points by transmitter, in the profile's order, with each transmitter's declared powers last. */
  ordered(): PointReadings[] {
    const ranks = new Map(this.profile.transmitters.map(({ name }, index) => [name, 2 * index]));
    const rank = ({ ref, source }: PointReadings): number =>
      (ranks.get(ref.transmitter) ?? 0) + Number(source === 'declared');
    return [...this.byKey.values()].sort((a, b) => rank(a) - rank(b));
  }

  missing(reasonNotMeasured: string): MissingPoint[] {
    const incomplete = this.ordered().filter((point) => !point.isComplete);
    return [
      ...incomplete.map((point) => toMissingPoint(point, reasonNotMeasured)),
      ...this.gaps,
      ...this.missingTransmitters(this.profile.rules),
    ];
  }

  /** A transmitter without a power is missing. The exception is one that has only an evaluated ratio. */
  private missingTransmitters(allRules: readonly RulesName[]): MissingPoint[] {
    const withoutPower = this.profile.transmitters.filter(({ name }) => !this.incompleteCounts.has(name));
    return withoutPower.flatMap((each) => {
      const reasons =
        !each.evaluated || each.modes
          ? ['the transmitter has no power to judge; give it modes, declared powers or rows in a table']
          : allRules
              .filter((rules) => !highestEvaluatedRatio(each, rules))
              .map((rules) => `it has no ratio under ${rules}; add one to evaluated, or declare its power`);
      const wholeTransmitter = { transmitter: each.name, mode: null, channel: null, freq_mhz: null };
      return reasons.map((reason) => ({ ...wholeTransmitter, reason, code: 'NOT_MEASURED' }));
    });
  }

  private addPlannedPoints(): void {
    const { profile, start } = this;
    const planned = planPoints(profile);
    if (profile !== start.profile) {
      for (const { ref } of planPoints(start.profile)) this.excluded.set(pointKey(ref), ref);
      for (const { ref } of planned) this.excluded.delete(pointKey(ref));
    }
    // A table has no plan, since its rows define its points.
    if (start.source === 'table') return;
    for (const { ref, transmitter, mode, chains } of planned)
      this.put(new PointReadings(ref, resolveParameters(profile, transmitter, mode, ref.freq_mhz), chains, 'measured'));
  }

  private addTableRow({ point: ref, chains = [TOTAL_CHAIN], mode_index = -1, bandwidth_mhz }: PointEvent): void {
    const isNamed = ({ name }: Transmitter): boolean => name === ref.transmitter;
    const beforeNarrowing = this.start.profile.transmitters.find(isNamed);
    if (!beforeNarrowing) throw new RangeError(`no transmitter is named ${ref.transmitter}`);
    const transmitter = this.profile.transmitters.find(isNamed);
    const mode = beforeNarrowing.modes?.[mode_index] ?? { name: '' };
    if (!transmitter || !modeExistsIn(mode, this.profile)) {
      this.excluded.set(pointKey(ref), ref);
      return;
    }
    const rowMode = { ...mode, rowName: ref.mode, bandwidth_mhz: bandwidth_mhz ?? mode.bandwidth_mhz };
    this.excluded.delete(pointKey(ref));
    this.put(
      new PointReadings(ref, resolveParameters(this.profile, transmitter, rowMode, ref.freq_mhz), chains, 'table'),
    );
  }

  private addDeclared(transmitter: Transmitter): void {
    const doubts = declaredDoubts(this.profile, transmitter);
    for (const [index, declared] of (transmitter.declared ?? []).entries()) {
      const { freq_mhz } = declared;
      const mode = declaredAsMode(declared);
      const parameters = resolveParameters(this.profile, transmitter, mode, freq_mhz);
      const channel = channelNumberAt(transmitter, freq_mhz);
      // The rows of a table count up from 1, so these numbers cannot collide with them.
      const ref = { transmitter: transmitter.name, mode: mode.name, channel, freq_mhz, row: -1 - index };
      const powersDbm = declared.chains_dbm ?? [declaredTotalDbm(transmitter, declared)];
      const chains = powersDbm.length === parameters.chains.length ? parameters.chains : [TOTAL_CHAIN];
      const declaration = { radiated: radiatedPower(declared), doubts: doubts.get(declared) ?? [] };
      const point = new PointReadings(ref, parameters, chains, 'declared', declaration);
      for (const [at, chain] of chains.entries()) point.add({ chain, power_dbm: powersDbm[at] ?? Number.NaN });
      this.put(point);
    }
  }

  /** A sweep's point is missing until it is read again. Further faults of a table's row are listed as separate entries. */
  private giveUp(event: MissingEvent): PointReadings | undefined {
    const point = this.find(event.point as PointRef);
    const isFinal =
      point?.source === 'table' ? point.isComplete || point.givenUp : this.start.monitor && point?.isComplete;
    if (point && !isFinal) {
      this.count(point, -1);
      point.givenUp = event;
      this.count(point, 1);
      return point;
    }
    const { transmitter } = event.point;
    this.gaps.push({ ...pointIdentity(event.point), reason: event.reason, code: event.code });
    this.givenUpCount++;
    this.hasUnassignedGap ||= !this.start.profile.transmitters.some(({ name }) => name === transmitter);
    this.countIncomplete(transmitter, 1);
    return undefined;
  }

  private count(point: PointReadings, change: 1 | -1): void {
    if (point.isComplete) this.completeCount += change;
    if (point.givenUp) this.givenUpCount += change;
    this.countIncomplete(point.ref.transmitter, point.isComplete ? 0 : change);
  }

  private countIncomplete(transmitter: string, change: number): void {
    this.incompleteCounts.set(transmitter, (this.incompleteCounts.get(transmitter) ?? 0) + change);
  }
}
