import { wifiMhz } from './firmware.js';
import { type Outcome, type ShellQuirks, SimLinuxShell } from './linux-shell.js';

export interface NxpQuirks extends ShellQuirks {
  /** The kernel's messages do not reach this terminal, as over ssh. */
  quietKernel?: boolean;
  /** The firmware has no calibration data, and so takes no power. */
  uncalibrated?: boolean;
  /** The firmware has no such radio mode. */
  lacksRadioMode?: number;
  /** The firmware sends at this rate index, whichever is asked for. */
  onlyRate?: number;
}

const CONFIG = '/proc/mwlan/adapter0/config';
/** The source does not give the gaps; this is only a figure for tests. */
const NXP_DUTY = 0.9;
const DEFAULT_DBM = 10;
const DEFAULTS = {
  tx_antenna: '1',
  rx_antenna: '1',
  band: '0',
  bw: '0',
  channel: '',
  'radio_mode[0]': '',
  tx_power: '',
  tx_continuous: '0',
  tx_frame: '0',
};
const VALID: Record<string, RegExp> = {
  tx_antenna: /^[123]$/,
  rx_antenna: /^[123]$/,
  radio_mode: /^\d+ \d+$/,
  band: /^[01]$/,
  bw: /^[014]$/,
  channel: /^\d+$/,
  tx_power: /^(1?\d|2[0-4]) [012] \d$/,
  tx_continuous: /^(0|1 [01] \w+ [01] [013] \w+)$/,
  tx_frame: /^0$/,
};

/** A Linux device with NXP's mwifiex driver. A write always succeeds; one that is refused only leaves the old value. */
export class SimNxpRfTest extends SimLinuxShell<NxpQuirks> {
  /** Undefined outside RF test mode. */
  private config?: Record<string, string>;

  protected resetRadio(): void {
    this.config = undefined;
  }

  protected leaveOn(): void {
    this.config = { ...DEFAULTS, channel: '6' };
    this.store(this.config, 'tx_continuous', '1 0 0xAAA 0 3 7');
  }

  protected program(name: string, args: string[]): Outcome | undefined {
    const file = args.at(-1);
    if (name === 'grep' && file === '/proc/mwlan/adapter0/*mlan*/info') return [0, `mac_address="${this.mac}"`];
    if (name !== 'echo' && name !== 'grep') return undefined;
    if (file !== CONFIG) return [name === 'grep' ? 2 : 1, `${file}: No such file or directory`];
    if (name === 'echo') return [0, ...this.write(args.slice(0, -2).join(' ').replaceAll('"', ''))];
    const shown = { hardware_status: 0, rf_test_mode: Number(this.config !== undefined), ...this.config };
    const patterns = args.slice(0, -1).filter((each) => each !== '-e');
    const lines = Object.entries(shown)
      .map((field) => field.join('='))
      .filter((line) => patterns.some((each) => line.includes(each)));
    return [Number(lines.length === 0), ...lines];
  }

  /** Returns the kernel's messages. */
  private write(text: string): string[] {
    const [name = '', value = ''] = text.split('=');
    const log = (message: string): string[] => (this.quirks.quietKernel ? [] : [`[  812.403117] ${message}`]);
    if (name === 'rf_test_mode') {
      this.config = value === '1' ? (this.config ?? { ...DEFAULTS }) : undefined;
      return [];
    }
    if (!Object.hasOwn(VALID, name)) this.unknown.push(text);
    if (!this.config) return log('RF test mode is disabled');
    return VALID[name]?.test(value) && this.store(this.config, name, value) ? [] : log('RF test mode cmd error');
  }

  /** False where the firmware refuses. */
  private store(config: Record<string, string>, name: string, value: string): boolean {
    if (name === 'channel' && (Number(value) <= 14 !== (config.band === '0') || this.faults.strikes('refuse')))
      return false;
    if (name === 'tx_power' && this.quirks.uncalibrated) return false;
    if (name === 'tx_continuous' && value === '0' && !this.unkey()) return false;
    if (name === 'band') Object.assign(config, { bw: '0', channel: value === '0' ? '6' : '36' });
    if (name === 'radio_mode' && Number.parseInt(value, 10) === this.quirks.lacksRadioMode) return false;
    if (name === 'radio_mode') config['radio_mode[0]'] = value.replace(/ .*/, '');
    else config[name] = value;
    if (name !== 'tx_continuous' || value === '0') return true;
    const [, tone, , , , askedRate] = value.split(' ');
    const rate = this.quirks.onlyRate ?? askedRate;
    config.tx_continuous = value.replace(/\w+$/, String(rate));
    const [dbm, , path] = (config.tx_power ?? '').split(' ').map(Number);
    const chainMask = Number(config.tx_antenna);
    this.key({
      freqMhz: wifiMhz(Number(config.channel)),
      mode: tone === '1' ? 'cw' : `index ${Number(rate)}/20`,
      chainMask,
      setDbm: dbm && (path ?? 0) + 1 === chainMask ? dbm : DEFAULT_DBM,
      duty: tone === '1' ? 1 : NXP_DUTY,
    });
    return true;
  }
}
