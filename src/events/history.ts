import { entryOf } from '../common/lists.js';
import { type PointRef, pointKey } from '../profile/plan.js';
import type { Identity, InstrumentEvent, RunEvent } from './events.js';
import { PathHistory } from './path-history.js';
import { RfState } from './rf-state.js';

/** What the earlier sessions of a sweep measured, and with which unit and instruments. A resumed session builds on it. */
export class History {
  /** The radio that each transmitter's readings came from. */
  private readonly units = new Map<string, InstrumentEvent>();
  readonly instruments = new Map<string, Identity>();
  readonly rf = new RfState();
  readonly paths = new PathHistory();
  /** The unit's serial number, as the user gave it. */
  unit?: string;
  tags?: Record<string, string>;
  /** It is undefined until a bench file or an instrument has shown whether the bench is simulated. */
  simulated?: boolean;
  transmitters: string[] = [];
  /** By point: the chains that have a confirmed reading. */
  private readonly read = new Map<string, Set<string>>();
  private readonly leftOn = new Set<string>();
  private readonly senders = new Map<string, InstrumentEvent>();

  apply(event: RunEvent): void {
    if (event.type === 'resume') for (const name of this.rf.transmittersNotOff) this.leftOn.add(name);
    this.rf.apply(event);
    this.paths.apply(event);
    if (event.type === 'start') {
      this.transmitters = event.profile.transmitters.map(({ name }) => name);
    }
    if (event.type === 'missing' && event.code === 'PATH_NOT_RECHECKED')
      this.read.delete(pointKey(event.point as PointRef));
    if (event.type === 'start' || event.type === 'resume') {
      this.unit ??= event.unit;
      if (event.tags) this.tags = { ...this.tags, ...event.tags };
      if (event.simulated) this.simulated = true;
    } else if (event.type === 'instrument') {
      this.simulated ||= event.simulated === true;
      this.instruments.set(event.name, event.identity);
      for (const transmitter of event.transmitters ?? []) this.senders.set(transmitter, event);
    } else if (event.type === 'reading' || event.type === 'provisional') {
      if (event.type === 'reading') entryOf(this.read, pointKey(event.point), () => new Set()).add(event.chain);
      const unit = this.senders.get(event.point.transmitter);
      // Firmware that gives no serial number does not replace a serial number that is known.
      if (unit && this.units.get(event.point.transmitter)?.identity.serial === undefined)
        this.units.set(event.point.transmitter, unit);
    }
  }

  /** The radio that a transmitter must be resumed on, because it gave its readings or may have been left on. */
  unitOf(transmitter: string): InstrumentEvent | undefined {
    const leftOn = this.rf.transmittersNotOff.includes(transmitter);
    return this.units.get(transmitter) ?? (leftOn ? this.senders.get(transmitter) : undefined);
  }

  /** The transmitters of each session that ended before the sensors had seen them stop. */
  get everLeftOn(): string[] {
    return [...new Set([...this.leftOn, ...this.rf.transmittersNotOff])];
  }

  has(point: PointRef, chain: string): boolean {
    return this.read.get(pointKey(point))?.has(chain) === true;
  }
}
