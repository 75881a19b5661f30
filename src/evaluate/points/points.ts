import {
  type MissingEvent,
  type PointEvent,
  type ProvisionalEvent,
  type ReadingEvent,
  type RunEvent,
  type StartEvent,
  TOTAL_CHAIN,
} from '../../events/events.js';
import type { RulesName } from '../../exposure/limits.js';
import { existsIn } from '../../profile/cases.js';
import { declaredTotalDbm, radiatedOf } from '../../profile/declared.js';
import { modeOfDeclared, parametersAt } from '../../profile/mode-parameters.js';
import { channelNumberAt, evaluatedUnder, type PointRef, placeOf, planPoints, pointKey } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { declaredDoubts } from '../doubts/from-declared.js';
import type { MissingPoint } from '../result.js';
import { PointReadings } from './point-readings.js';

/** Some of the keys that name a point. A key that is absent or null fits every point. */
type Scope = { [Key in keyof PointRef]?: PointRef[Key] | null };

function wholeTransmitter(transmitter: string, reason: string): MissingPoint {
  return { transmitter, mode: null, channel: null, freq_mhz: null, reason, code: 'NOT_MEASURED' };
}

function missingPointOf(point: PointReadings, reasonNotMeasured: string): MissingPoint {
  const { reason = reasonNotMeasured, code = 'NOT_MEASURED', instrument } = point.givenUp ?? {};
  const partial = point.hasReading && { chains_dbm: point.chainsDbm(), partial_total_dbm: point.totalDbm };
  return { ...placeOf(point.ref), reason, code, ...(instrument && { instrument }), ...partial };
}

/** Every point that the result for one profile must account for: read, given up, or not reached. */
export class Points {
  wholeCount = 0;
  givenUpCount = 0;
  lowestMhz = Number.POSITIVE_INFINITY;
  readonly listens: boolean;
  private readonly byKey = new Map<string, PointReadings>();
  /** The points of the run that exist only in other markets or antenna sets. Their events are ignored. */
  private readonly elsewhere = new Map<string, PointRef>();
  /** Missing entries that have no readings, such as a channel that a table lacks or a row that matches no transmitter. */
  private readonly gaps: MissingPoint[] = [];
  /** The transmitters that need a power and have neither a point nor a gap. */
  private readonly unaccounted: Set<string>;
  /** By transmitter: the number of its gaps, and of its points that are not whole. */
  private readonly outstanding = new Map<string, number>();
  private hasStrayGap = false;

  /** `profile` is that of the `start` event, narrowed to what is judged. */
  constructor(
    private readonly profile: Profile,
    private readonly start: StartEvent,
  ) {
    const needPower = profile.transmitters.filter(({ evaluated, modes }) => !evaluated || modes);
    this.unaccounted = new Set(needPower.map(({ name }) => name));
    this.listens = start.monitor?.listen === true;
    if (!start.monitor) this.plan();
    for (const transmitter of profile.transmitters) this.addDeclared(transmitter);
  }

  get total(): number {
    return this.byKey.size + this.gaps.length + this.unaccounted.size;
  }

  /** Returns the point whose readings this event changed, if any. */
  apply(event: RunEvent): PointReadings | undefined {
    if (event.type === 'point' && this.start.source === 'table') this.addRow(event);
    if (event.type === 'missing' && !this.excludes(event.point)) return this.giveUp(event);
    if (event.type !== 'reading' && event.type !== 'provisional') return undefined;
    return this.elsewhere.has(pointKey(event.point)) ? undefined : this.addReading(event);
  }

  /** A row that fits no transmitter may belong to any of them. */
  lacks(transmitter: string): boolean {
    return this.hasStrayGap || this.unaccounted.has(transmitter) || (this.outstanding.get(transmitter) ?? 0) > 0;
  }

  /** Whether all the points in this scope belong to other markets or antenna sets. */
  excludes(scope: Scope): boolean {
    const key = pointKey(scope as PointRef);
    if (this.elsewhere.size === 0 || this.byKey.has(key)) return false;
    if (this.elsewhere.has(key)) return true;
    const given = Object.entries(scope).filter(([, value]) => value !== undefined && value !== null);
    const fits = (ref: PointRef): boolean => given.every(([name, value]) => ref[name as keyof PointRef] === value);
    const isHere = (): boolean =>
      [...this.byKey.values()].some(({ ref }) => fits(ref)) || planPoints(this.profile).some(({ ref }) => fits(ref));
    return [...this.elsewhere.values()].some(fits) && !isHere();
  }

  find(ref: PointRef): PointReadings | undefined {
    return this.byKey.get(pointKey(ref));
  }

  put(point: PointReadings): void {
    const replaced = this.find(point.ref);
    if (replaced) this.count(replaced, -1);
    this.byKey.set(pointKey(point.ref), point);
    this.count(point, 1);
    this.unaccounted.delete(point.ref.transmitter);
    this.lowestMhz = Math.min(this.lowestMhz, point.ref.freq_mhz);
  }

  /** By transmitter, in the profile's order, with its declared powers last. */
  ordered(): PointReadings[] {
    const places = new Map(this.profile.transmitters.map((transmitter, index) => [transmitter.name, 2 * index]));
    const rank = ({ ref, source }: PointReadings): number =>
      (places.get(ref.transmitter) ?? 0) + Number(source === 'declared');
    return [...this.byKey.values()].sort((a, b) => rank(a) - rank(b));
  }

  missing(reasonNotMeasured: string): MissingPoint[] {
    const reason = 'the transmitter has no power to judge; give it modes, declared powers or rows in a table';
    return [
      ...this.ordered()
        .filter((point) => !point.whole)
        .map((point) => missingPointOf(point, reasonNotMeasured)),
      ...this.gaps,
      ...[...this.unaccounted].map((name) => wholeTransmitter(name, reason)),
      ...this.profile.rules.flatMap((rules) => this.unevaluated(rules)),
    ];
  }

  /** A transmitter that has measured ratios and no power is missing, not zero, under rules for which it has no ratio. */
  unevaluated(rules: RulesName): MissingPoint[] {
    return this.profile.transmitters
      .filter(
        (each) => each.evaluated && !each.modes && !this.outstanding.has(each.name) && !evaluatedUnder(each, rules),
      )
      .map(({ name }) =>
        wholeTransmitter(name, `it has no ratio under ${rules}; add one to evaluated, or declare its power`),
      );
  }

  /** A table has no plan: its rows say which points exist. */
  private plan(): void {
    const { profile, start } = this;
    const planned = planPoints(profile);
    if (profile !== start.profile) {
      for (const { ref } of planPoints(start.profile)) this.elsewhere.set(pointKey(ref), ref);
      for (const { ref } of planned) this.elsewhere.delete(pointKey(ref));
    }
    if (start.source === 'table') return;
    for (const { ref, transmitter, mode, chains } of planned)
      this.put(new PointReadings(ref, parametersAt(profile, transmitter, mode, ref.freq_mhz), chains, 'measured'));
  }

  private addRow({ point: ref, chains = [TOTAL_CHAIN], mode_index = -1, bandwidth_mhz }: PointEvent): void {
    const isNamed = ({ name }: Transmitter): boolean => name === ref.transmitter;
    const asWritten = this.start.profile.transmitters.find(isNamed);
    if (!asWritten) throw new RangeError(`no transmitter is named ${ref.transmitter}`);
    const transmitter = this.profile.transmitters.find(isNamed);
    const mode = asWritten.modes?.[mode_index] ?? { name: '' };
    if (!transmitter || !existsIn(mode, this.profile)) {
      this.elsewhere.set(pointKey(ref), ref);
      return;
    }
    const ofRow = { ...mode, rowName: ref.mode, bandwidth_mhz: bandwidth_mhz ?? mode.bandwidth_mhz };
    this.elsewhere.delete(pointKey(ref));
    this.put(new PointReadings(ref, parametersAt(this.profile, transmitter, ofRow, ref.freq_mhz), chains, 'table'));
  }

  private addDeclared(transmitter: Transmitter): void {
    const doubts = declaredDoubts(this.profile, transmitter);
    for (const [index, declared] of (transmitter.declared ?? []).entries()) {
      const { freq_mhz } = declared;
      const mode = modeOfDeclared(declared);
      const parameters = parametersAt(this.profile, transmitter, mode, freq_mhz);
      const channel = channelNumberAt(transmitter, freq_mhz);
      // The rows of a table count up from 1, so these numbers cannot collide with them.
      const ref = { transmitter: transmitter.name, mode: mode.name, channel, freq_mhz, row: -1 - index };
      const powersDbm = declared.chains_dbm ?? [declaredTotalDbm(transmitter, declared)];
      const chains = powersDbm.length === parameters.chains.length ? parameters.chains : [TOTAL_CHAIN];
      const stated = { radiated: radiatedOf(declared), doubts: doubts.get(declared) ?? [] };
      const point = new PointReadings(ref, parameters, chains, 'declared', stated);
      for (const [at, chain] of chains.entries()) point.add({ chain, power_dbm: powersDbm[at] ?? Number.NaN });
      this.put(point);
    }
  }

  private addReading(event: ReadingEvent | ProvisionalEvent): PointReadings {
    const { transmitter, mode, freq_mhz } = event.point;
    const point = this.find(event.point);
    if (!point) throw new RangeError(`no point ${transmitter}, ${mode} at ${freq_mhz} MHz is planned`);
    this.count(point, -1);
    point.add(event, event.type === 'reading');
    this.count(point, 1);
    return point;
  }

  /** A sweep's point is given up until it is read again. A table's row keeps its first fault, and others become gaps. */
  private giveUp(event: MissingEvent): PointReadings | undefined {
    const point = this.find(event.point as PointRef);
    if (point && (point.source === 'table' ? !point.whole && !point.givenUp : !(this.start.monitor && point.whole))) {
      this.count(point, -1);
      point.givenUp = event;
      this.count(point, 1);
      return point;
    }
    const { transmitter } = event.point;
    this.gaps.push({ ...placeOf(event.point), reason: event.reason, code: event.code });
    this.givenUpCount++;
    this.hasStrayGap ||= !this.start.profile.transmitters.some(({ name }) => name === transmitter);
    this.countOutstanding(transmitter, 1);
    this.unaccounted.delete(transmitter);
    return undefined;
  }

  private count(point: PointReadings, step: 1 | -1): void {
    if (point.whole) this.wholeCount += step;
    if (point.givenUp) this.givenUpCount += step;
    this.countOutstanding(point.ref.transmitter, point.whole ? 0 : step);
  }

  private countOutstanding(transmitter: string, step: number): void {
    this.outstanding.set(transmitter, (this.outstanding.get(transmitter) ?? 0) + step);
  }
}
