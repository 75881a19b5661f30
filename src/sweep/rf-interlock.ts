import { MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import { attemptRfStop, rfAlarmMessage } from '../roles/rf-stop.js';
import type { Station } from '../roles/roles.js';
import type { EventLog } from './event-log.js';
import { Fault } from './fault.js';
import { radioNamed } from './wiring.js';

const MIN_STOP_ATTEMPTS = 3;
/** This is long enough for a radio to come back from a reboot. */
const KEEP_TRYING_MS = 3000;
const PAUSE_MS = 200;

/** Tracks which radios may be sending, and is the only code that turns them off. Stopping a run does not interrupt it. */
export class RfInterlock {
  /** True from the first attempt to key. */
  everKeyed = false;
  /** The radios that have been opened or have answered. */
  private readonly contacted = new Set<string>();
  /** The radios whose drivers have not confirmed a stop. */
  private readonly mayBeOn = new Set<string>();
  private readonly alarms = new Map<string, string>();

  constructor(
    private readonly station: Station,
    private readonly log: EventLog,
    /** The radios that no sensor has verified as off. At first, those that an earlier session may have left on. */
    private readonly notVerifiedOff: Set<string>,
    /** It is called for a radio that failed to stop at once, and so may have lost its state. */
    private readonly onFault: (fault: Fault) => void,
  ) {}

  get alarm(): string | undefined {
    return this.alarms.size > 0 ? [...this.alarms.values()].join('\n') : undefined;
  }

  /** The radios that report RF off, and have been on since the sensors last verified that. */
  get unverified(): string[] {
    return [...this.notVerifiedOff].filter((radio) => this.contacted.has(radio) && !this.alarms.has(radio));
  }

  mayBeSending(radio: string): boolean {
    return this.mayBeOn.has(radio);
  }

  hasContacted(radio: string): boolean {
    return this.contacted.has(radio);
  }

  markVerifiedOff(radio: string): void {
    this.notVerifiedOff.delete(radio);
    this.log.emit({ type: 'rf', radio, state: 'off', verified: true });
  }

  /** The radio's port has been closed for a hook. If it was off, its silence from now on is no cause for alarm. */
  markDisconnected(radio: string): void {
    if (!this.notVerifiedOff.has(radio)) this.contacted.delete(radio);
  }

  /** Opening a radio turns it off. */
  markOpened(radio: string): void {
    if (!this.contacted.has(radio)) this.log.emit({ type: 'rf', radio, state: 'off' });
    this.contacted.add(radio);
  }

  /** A radio that failed to open may be sending if it answered, or if an earlier session left it on. */
  markOpenFailed(radio: string, hasAnswered: boolean): void {
    if (this.contacted.has(radio) || !(hasAnswered || this.notVerifiedOff.has(radio))) return;
    this.contacted.add(radio);
    this.mayBeOn.add(radio);
  }

  /** Call this before the command goes out, since a command that seems to fail may still have arrived. */
  markKeyed(radio: string): void {
    this.everKeyed = true;
    this.mayBeOn.add(radio);
    this.notVerifiedOff.add(radio);
    this.log.emit({ type: 'rf', radio, state: 'on' });
  }

  /** Throws if a radio may still be sending, because the run cannot then go on. */
  async allOff(): Promise<void> {
    await Promise.all([...this.mayBeOn].map((radio) => this.turnOff(radio)));
    if (this.alarm) throw new MpeError('RF_OFF_UNCONFIRMED', this.alarm);
  }

  /** At the end every radio that was opened is stopped once more, even if it is believed to be off. */
  async finalOff(): Promise<void> {
    const due = [...this.contacted].filter(
      (name) => this.mayBeOn.has(name) || !radioNamed(this.station, name).attended,
    );
    await Promise.all(due.filter((name) => !this.alarms.has(name)).map((name) => this.turnOff(name)));
  }

  /** Repeats the stop for radios that may be the source of weak power at a sensor. */
  async repeatStop(radios: readonly string[]): Promise<void> {
    for (const name of radios) if (this.contacted.has(name)) await this.turnOff(name);
    await this.allOff();
  }

  /** Stops and resets radios that report RF off while a sensor reads their signal. */
  async stopAndReset(radios: readonly string[]): Promise<void> {
    for (const name of radios) {
      this.notVerifiedOff.add(name);
      this.log.emit({ type: 'rf', radio: name, state: 'on' });
      this.onFault(new Fault(name, 'RF_OFF_UNCONFIRMED', 'it is still sending'));
      if (radioNamed(this.station, name).attended)
        await this.station.operator.ask(`The meter shows that ${name} is still sending. Stop it.`).catch(() => {});
      await this.turnOff(name);
      // The second attempt opens the radio, which resets it as well.
      if (!this.alarms.has(name)) await this.turnOff(name, 2);
    }
  }

  raiseAlarm(radio: string, cause: string): void {
    const message = rfAlarmMessage(radio, cause);
    this.mayBeOn.delete(radio);
    this.alarms.set(radio, message);
    this.log.emit({ type: 'rf', radio, state: 'unconfirmed', message });
  }

  /** The retry policy does not apply here, because neither `retries: 0` nor Ctrl-C may cut a stop short. */
  private async turnOff(name: string, firstAttempt: number = 1): Promise<void> {
    const radio = radioNamed(this.station, name);
    const giveUpAtMs = this.log.nowMs() + KEEP_TRYING_MS;
    for (let attempt = firstAttempt; ; attempt++) {
      try {
        // A person is given no deadline.
        await (radio.attended ? radio.unkey() : attemptRfStop(radio, attempt));
        this.mayBeOn.delete(name);
        return this.log.emit({ type: 'rf', radio: name, state: 'off' });
      } catch (error) {
        const fault = Fault.from(name, error);
        if (fault.code === 'INTERRUPTED' && attempt === 1) continue;
        this.onFault(fault);
        this.log.fault(new Fault(name, fault.code, `turning RF off: ${fault.detail}`), attempt);
        if (radio.attended || (attempt >= MIN_STOP_ATTEMPTS && this.log.nowMs() >= giveUpAtMs))
          return this.raiseAlarm(name, fault.detail);
        await sleep(PAUSE_MS * (attempt - 1));
      }
    }
  }
}
