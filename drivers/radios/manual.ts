import type { Identity } from '../../src/events/events.js';
import type { Applied, Operator, Radio, RadioSetting } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import { driverModeName } from './setting-checks.js';
import { isUnmodulated } from './wifi.js';

function describeSetting(setting: RadioSetting): string {
  const { mode, channel, freqMhz, bandwidthMhz, setDbm, chainNames, settings } = setting;
  const parts = [
    mode,
    channel === null ? `${freqMhz} MHz` : `channel ${channel} (${freqMhz} MHz)`,
    bandwidthMhz !== undefined && `${bandwidthMhz} MHz wide`,
    `${chainNames.length > 1 ? 'chains' : 'chain'} ${chainNames.join(' and ')}`,
    setDbm === undefined ? 'its usual power' : `${setDbm} dBm${chainNames.length > 1 ? ' each' : ''}`,
    ...Object.entries(settings).map(([key, value]) => `${key} ${value}`),
  ];
  return parts.filter(Boolean).join(', ');
}

/** Asks the operator to start and to stop each point, for a radio that is controlled with its vendor's tool. */
class ManualRadio implements Radio {
  readonly attended = true;
  private mayBeOn = true;
  private settingText = '';

  constructor(
    private readonly name: string,
    private readonly operator: Operator,
  ) {}

  async open(): Promise<Identity> {
    await this.stop(`Make sure that ${this.name} is not sending.`);
    return { text: 'set by the operator' };
  }

  async configure(setting: RadioSetting): Promise<Applied> {
    this.settingText = `${setting.transmitter}: ${describeSetting(setting)}`;
    return isUnmodulated(driverModeName(setting)) ? { carrier: true } : { dutyPct: 'unknown' };
  }

  async key(): Promise<void> {
    this.mayBeOn = true;
    await this.operator.ask(`Start ${this.name} sending ${this.settingText}.`);
  }

  /** The operator is not asked. The sweep reads each chain more than once, which shows whether the signal lasted. */
  async confirm(): Promise<void> {}

  unkey(): Promise<void> {
    return this.stop(`Stop ${this.name} sending.`);
  }

  private async stop(request: string): Promise<void> {
    if (this.mayBeOn) await this.operator.ask(request);
    this.mayBeOn = false;
  }
}

export default defineDriver({
  role: 'radio',
  link: false,
  create: ({ name, operator }) => new ManualRadio(name, operator),
});
