import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, Radio, RadioSetting } from '../../src/roles/roles.js';
import type { Link } from '../links/link.js';
import { BOOT_MS } from '../links/transport.js';
import { RadioLink } from './radio-link.js';

/** The state is `keyed` from just before the start is sent, or from a refused stop, until a stop is confirmed. */
export type RfState = 'unknown' | 'keyed' | 'off';

export type Started = Awaited<ReturnType<Radio['key']>>;

/** What the drivers of vendors' firmware share: the stop is sent first, and waits for no other command. */
export abstract class LinkedRadio<Plan> implements Radio {
  protected readonly radioLink: RadioLink;
  protected rf: RfState = 'unknown';
  private configured?: Plan;

  constructor(protected readonly link: Link) {
    this.radioLink = new RadioLink(link);
  }

  /** The setting in the firmware's terms. Throws PLAN_REFUSED, and sends nothing. */
  protected abstract plan(setting: RadioSetting): Plan;
  /** Resolves only once the radio has confirmed. `opening` says that `prepare` follows. */
  protected abstract stop(opening: boolean): Promise<void>;
  /** With RF off, brings the firmware into a known state. */
  protected abstract prepare(): Promise<Identity>;
  protected abstract apply(plan: Plan): Promise<Applied>;
  /** Resolves with the applied power, where the firmware tells it only at the start. */
  protected abstract start(plan: Plan): Promise<Started>;
  protected abstract verify(plan: Plan): Promise<void>;

  check(setting: RadioSetting): void {
    this.plan(setting);
  }

  open(): Promise<Identity> {
    return this.radioLink.preempt(async () => {
      this.configured = undefined;
      await this.turnOff(true);
      return this.prepare();
    });
  }

  configure(setting: RadioSetting): Promise<Applied> {
    return this.radioLink.exclusive(async () => {
      this.configured = undefined;
      const plan = this.plan(setting);
      const applied = await this.apply(plan);
      this.configured = plan;
      return applied;
    });
  }

  key(): Promise<Started> {
    return this.radioLink.exclusive(() => {
      const plan = this.current();
      this.rf = 'keyed';
      return this.start(plan);
    });
  }

  confirm(): Promise<void> {
    return this.radioLink.exclusive(() => this.verify(this.current()));
  }

  unkey(): Promise<void> {
    return this.radioLink.preempt(() => this.turnOff(false));
  }

  private async turnOff(opening: boolean): Promise<void> {
    await this.radioLink.connect();
    try {
      await this.stop(opening);
    } catch (error) {
      // After a refused stop, no later attempt may treat silence or a refusal as a sign that the radio is idle.
      if (hasCode(error, 'RADIO_REFUSED')) this.rf = 'keyed';
      // Some boards restart whenever their port is opened, and hear nothing meanwhile.
      const mayBeRestarting = performance.now() - this.radioLink.openedAtMs < BOOT_MS;
      if (hasCode(error, 'TIMEOUT') && mayBeRestarting) return this.turnOff(opening);
      throw error;
    }
    this.rf = 'off';
  }

  private current(): Plan {
    if (this.configured !== undefined) return this.configured;
    throw new MpeError('RADIO_STATE_LOST', 'the radio has not accepted a setting since it was opened');
  }
}

export function stateLost(sign: string): MpeError {
  return new MpeError('RADIO_STATE_LOST', `${sign}: the radio rebooted or stopped sending; check its power supply`);
}
