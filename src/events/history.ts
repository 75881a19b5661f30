import { getOrInsert } from '../common/lists.js';
import { type PointRef, pointKey } from '../profile/plan.js';
import type { Identity, InstrumentEvent, RunEvent } from './events.js';
import { PathHistory } from './path-history.js';
import { RfState } from './rf-state.js';

/** Collects what the earlier sessions of a sweep measured, and with which unit and instruments, for `resume`. */
export class SweepHistory {
  /** The radio that each transmitter's readings came from. */
  private readonly measuredRadios = new Map<string, InstrumentEvent>();
  readonly instruments = new Map<string, Identity>();
  readonly rf = new RfState();
  readonly paths = new PathHistory();
  /** The unit's serial number, as the user gave it. */
  unit?: string;
  tags?: Record<string, string>;
  /** It is undefined until a bench file or an instrument has shown whether the bench is simulated. */
  simulated?: boolean;
  transmitters: string[] = [];
  /** The chains of each point that have a confirmed reading. */
  private readonly confirmedChains = new Map<string, Set<string>>();
  private readonly leftOn = new Set<string>();
  /** The radio that drove each transmitter in the latest session. */
  private readonly latestRadios = new Map<string, InstrumentEvent>();

  apply(event: RunEvent): void {
    if (event.type === 'resume') for (const name of this.rf.transmittersNotOff) this.leftOn.add(name);
    this.rf.apply(event);
    this.paths.apply(event);
    if (event.type === 'start') this.transmitters = event.profile.transmitters.map(({ name }) => name);
    if (event.type === 'missing' && event.code === 'PATH_NOT_RECHECKED')
      this.confirmedChains.delete(pointKey(event.point as PointRef));
    if (event.type === 'start' || event.type === 'resume') {
      this.unit ??= event.unit;
      if (event.tags) this.tags = { ...this.tags, ...event.tags };
      if (event.simulated) this.simulated = true;
    } else if (event.type === 'instrument') {
      this.simulated ||= event.simulated === true;
      this.instruments.set(event.name, event.identity);
      for (const transmitter of event.transmitters ?? []) this.latestRadios.set(transmitter, event);
    } else if (event.type === 'reading' || event.type === 'provisional') {
      if (event.type === 'reading')
        getOrInsert(this.confirmedChains, pointKey(event.point), () => new Set()).add(event.chain);
      const radio = this.latestRadios.get(event.point.transmitter);
      // Firmware that gives no serial number does not replace a serial number that is known.
      if (radio && this.measuredRadios.get(event.point.transmitter)?.identity.serial === undefined)
        this.measuredRadios.set(event.point.transmitter, radio);
    }
  }

  /** The radio that a transmitter must be resumed on, because it gave its readings or may have been left on. */
  requiredRadio(transmitter: string): InstrumentEvent | undefined {
    const leftOn = this.rf.transmittersNotOff.includes(transmitter);
    return this.measuredRadios.get(transmitter) ?? (leftOn ? this.latestRadios.get(transmitter) : undefined);
  }

  /** The transmitters of each session that ended before the sensors had verified RF off. */
  get everLeftOn(): string[] {
    return [...new Set([...this.leftOn, ...this.rf.transmittersNotOff])];
  }

  has(point: PointRef, chain: string): boolean {
    return this.confirmedChains.get(pointKey(point))?.has(chain) === true;
  }
}
