import { MpeError } from '../common/errors.js';
import { entryOf } from '../common/lists.js';
import { sleep, withDeadline } from '../common/time.js';
import type { PointRef } from '../profile/plan.js';
import { rfAlarm, STOP_BACKSTOP_MS } from '../roles/rf-alarm.js';
import type { Station } from '../roles/roles.js';
import type { EventLog } from './event-log.js';
import { Fault } from './fault.js';
import { radioOf } from './wiring.js';

const LEAST_TRIES = 3;
/** Long enough for a radio to come back from a reboot. */
const KEEP_TRYING_MS = 3000;
const PAUSE_MS = 200;

/** Knows which radios may be sending, and is the one place that turns them off. Stopping a run does not interrupt it. */
export class RfInterlock {
  /** True from the first attempt to key. */
  everKeyed = false;
  private readonly reached = new Set<string>();
  private readonly mayBeOn = new Set<string>();
  private readonly notSeenOff = new Set<string>();
  private readonly keyedSinceSeenOff = new Map<string, PointRef[]>();
  private readonly ignoredStops = new Map<string, number>();
  private readonly alarms = new Map<string, string>();

  constructor(
    private readonly station: Station,
    private readonly log: EventLog,
    /** It is called for a radio that failed to stop at once, and so may have lost its state. */
    private readonly onFault: (fault: Fault) => void,
  ) {}

  get alarm(): string | undefined {
    return this.alarms.size > 0 ? [...this.alarms.values()].join('\n') : undefined;
  }

  mayBeSending(radio: string): boolean {
    return this.mayBeOn.has(radio);
  }

  hasReached(radio: string): boolean {
    return this.reached.has(radio);
  }

  /** The radios that say they are off, and have been on since the sensors last confirmed that. */
  get unverified(): string[] {
    return [...this.notSeenOff].filter((radio) => this.reached.has(radio) && !this.alarms.has(radio));
  }

  /** Marks a radio that an earlier session may have left on. */
  mustBeSeenOff(radio: string): void {
    this.notSeenOff.add(radio);
  }

  seenOff(radio: string): void {
    this.notSeenOff.delete(radio);
    this.keyedSinceSeenOff.delete(radio);
    this.log.emit({ type: 'rf', radio, state: 'off', verified: true });
  }

  /** The radio reports off and no sensor shows its signal, but that proves too little. It bars a pass, with no alarm. */
  notProvenOff(radio: string, message: string): void {
    this.log.emit({ type: 'rf', radio, state: 'off', message });
  }

  keyingsSinceSeenOff(radio: string): number {
    return this.keyedSinceSeenOff.get(radio)?.length ?? 0;
  }

  /** Returns the point of each such keying, in order, and forgets them. */
  takeKeyedSinceSeenOff(radio: string): PointRef[] {
    return this.keyedSinceSeenOff.get(radio)?.splice(0) ?? [];
  }

  /** Returns how many stops the radio has ignored, with this one. */
  countIgnoredStop(radio: string): number {
    const count = (this.ignoredStops.get(radio) ?? 0) + 1;
    this.ignoredStops.set(radio, count);
    return count;
  }

  /** The radio's port has been closed for a hook. If it was off, its silence from now on is no cause for alarm. */
  disconnected(radio: string): void {
    if (!this.notSeenOff.has(radio)) this.reached.delete(radio);
  }

  /** The radio has just been opened, which confirms that it is off. */
  opened(radio: string): void {
    if (this.reached.size < this.reached.add(radio).size) this.log.emit({ type: 'rf', radio, state: 'off' });
  }

  /** Opening the radio failed. If it `answered`, or an earlier session left it on, it may be sending. */
  failedToOpen(radio: string, answered: boolean): void {
    if (!answered && !this.notSeenOff.has(radio)) return;
    if (this.reached.size < this.reached.add(radio).size) this.mayBeOn.add(radio);
  }

  /** Called before the command goes out, since one that seems to fail may still have arrived. */
  aboutToKey(radio: string, point?: PointRef): void {
    if (point) entryOf(this.keyedSinceSeenOff, radio, () => []).push(point);
    this.everKeyed = true;
    this.mayBeOn.add(radio);
    this.notSeenOff.add(radio);
    this.log.emit({ type: 'rf', radio, state: 'on' });
  }

  /** Throws if a radio may still be sending: the run cannot go on. */
  async allOff(): Promise<void> {
    await Promise.all([...this.mayBeOn].map((radio) => this.turnOff(radio)));
    if (this.alarm) throw new MpeError('RF_OFF_UNCONFIRMED', this.alarm);
  }

  /** At the end every radio that was opened is stopped once more, even if it is believed to be off. */
  async finalOff(): Promise<void> {
    const due = [...this.reached].filter((radio) => this.mayBeOn.has(radio) || !radioOf(this.station, radio).attended);
    await Promise.all(due.filter((radio) => !this.alarms.has(radio)).map((radio) => this.turnOff(radio)));
  }

  /** Repeats the stop for radios that may be the source of weak power at a sensor. */
  async stopOnceMore(radios: readonly string[]): Promise<void> {
    for (const name of radios) if (this.reached.has(name)) await this.turnOff(name);
    await this.allOff();
  }

  /** Stops and resets radios that say they are off while a sensor sees their signal. */
  async stopAgain(radios: readonly string[]): Promise<void> {
    for (const name of radios) {
      this.notSeenOff.add(name);
      this.log.emit({ type: 'rf', radio: name, state: 'on' });
      this.onFault(new Fault(name, 'RF_OFF_UNCONFIRMED', 'it is still sending'));
      if (radioOf(this.station, name).attended)
        await this.station.operator.ask(`The meter sees that ${name} is still sending. Stop it.`).catch(() => {});
      await this.turnOff(name);
      // The second attempt opens the radio, which resets it as well.
      if (!this.alarms.has(name)) await this.turnOff(name, 2);
    }
  }

  raiseAlarm(radio: string, cause: string): void {
    const message = rfAlarm(radio, cause);
    this.mayBeOn.delete(radio);
    this.alarms.set(radio, message);
    this.log.emit({ type: 'rf', radio, state: 'unconfirmed', message });
  }

  private async turnOff(name: string, firstAttempt: number = 1): Promise<void> {
    const radio = radioOf(this.station, name);
    const startedMs = this.log.nowMs();
    for (let attempt = firstAttempt; ; attempt++) {
      try {
        // Opening sends "off" too, and first gets past a boot or a login.
        const stopping: Promise<unknown> = attempt % 2 === 1 || radio.attended ? radio.unkey() : radio.open();
        await (radio.attended ? stopping : withDeadline(stopping, STOP_BACKSTOP_MS, 'the driver hangs'));
        this.mayBeOn.delete(name);
        return this.log.emit({ type: 'rf', radio: name, state: 'off' });
      } catch (error) {
        const fault = Fault.of(name, error);
        if (fault.code === 'INTERRUPTED' && attempt === 1) continue;
        this.onFault(fault);
        this.log.fault(new Fault(name, fault.code, `turning RF off: ${fault.detail}`), attempt);
        if (radio.attended || (attempt >= LEAST_TRIES && this.log.nowMs() - startedMs >= KEEP_TRYING_MS)) {
          return this.raiseAlarm(name, fault.detail);
        }
        await sleep(PAUSE_MS * (attempt - 1));
      }
    }
  }
}
