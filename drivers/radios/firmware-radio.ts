import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, Radio, RadioSetting } from '../../src/roles/roles.js';
import type { DriverContext } from '../driver.js';
import { BOOT_WAIT_MS } from '../links/transport.js';
import { RadioLink } from './radio-link.js';
import { refuse } from './setting-checks.js';

/**
 * The base of the drivers for vendors' test firmware. It sends the stop before any other command, and lets a stop
 * cancel whatever is running. `Plan` is a setting in the firmware's terms, and `Keys` are the driver's bench keys.
 */
export abstract class FirmwareRadio<Plan, Keys = unknown> implements Radio {
  protected readonly link: RadioLink;
  protected readonly config: DriverContext<Keys>['config'];
  protected chainCount = 1;
  /** The state is `keyed` from just before the start is sent, or from a refused stop, until a stop is confirmed. */
  protected rf: 'unknown' | 'keyed' | 'off' = 'unknown';
  private appliedPlan?: Plan;

  constructor({ link, config }: DriverContext<Keys>) {
    this.link = new RadioLink(link);
    this.config = config;
  }

  /** Translates a setting, or throws PLAN_REFUSED. It sends nothing. */
  protected abstract plan(setting: RadioSetting): Plan;
  /** Resolves only when the radio has confirmed the stop. `isOpening` is true if `initialise` follows. */
  protected abstract stop(isOpening: boolean): Promise<void>;
  /** Brings the firmware into a known state while RF is off. */
  protected abstract initialise(): Promise<Identity>;
  protected abstract apply(plan: Plan): Promise<Applied>;
  protected abstract start(plan: Plan): ReturnType<Radio['key']>;
  /** Throws if the radio has rebooted, stopped or changed a setting since the start. */
  protected abstract verify(plan: Plan): Promise<void>;

  check(setting: RadioSetting): void {
    this.checkChainsAndPlan(setting);
  }

  open(): Promise<Identity> {
    return this.link.preempt(async () => {
      this.appliedPlan = undefined;
      await this.turnOff(true);
      return this.initialise();
    });
  }

  configure(setting: RadioSetting): Promise<Applied> {
    return this.link.exclusive(async () => {
      this.appliedPlan = undefined;
      const plan = this.checkChainsAndPlan(setting);
      const applied = await this.apply(plan);
      this.appliedPlan = plan;
      return applied;
    });
  }

  key(): ReturnType<Radio['key']> {
    return this.link.exclusive(() => {
      const plan = this.requireAppliedPlan();
      this.rf = 'keyed';
      return this.start(plan);
    });
  }

  confirm(): Promise<void> {
    return this.link.exclusive(() => this.verify(this.requireAppliedPlan()));
  }

  unkey(): Promise<void> {
    return this.link.preempt(() => this.turnOff(false));
  }

  protected checkChainsAndPlan(setting: RadioSetting): Plan {
    const chain = Math.max(...setting.chainIndexes) + 1;
    if (chain > this.chainCount)
      refuse(
        `the mode uses chain number ${chain}, and this radio has ${this.chainCount}; correct the profile's chains`,
      );
    return this.plan(setting);
  }

  private async turnOff(isOpening: boolean): Promise<void> {
    await this.link.connect();
    try {
      await this.stop(isOpening);
    } catch (error) {
      // After a refused stop, no later attempt may treat silence or a refusal as a sign that the radio is idle.
      if (hasCode(error, 'RADIO_REFUSED')) this.rf = 'keyed';
      // Some boards restart whenever their port is opened, and ignore all input until they have booted.
      const mayBeRestarting = performance.now() - this.link.openedAtMs < BOOT_WAIT_MS;
      if (hasCode(error, 'TIMEOUT') && mayBeRestarting) return this.turnOff(isOpening);
      throw error;
    }
    this.rf = 'off';
  }

  private requireAppliedPlan(): Plan {
    if (this.appliedPlan !== undefined) return this.appliedPlan;
    throw new MpeError('RADIO_STATE_LOST', 'the radio has not accepted a setting since it was opened');
  }
}
