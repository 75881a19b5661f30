import { wifiChannelMhz } from './firmware.js';
import { MAC_ADDRESS, SimLinuxShell } from './linux-shell.js';
import { type Commands, OK, type Outcome } from './text-console.js';

/** The source does not give the gaps between frames, so this duty is invented. */
const DUTY = 0.9;
const DEFAULT_DBM = 10;
const DEFAULT_CONFIG = {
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
const VALID_VALUES: Record<string, RegExp> = {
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

/** Simulates a Linux device with NXP's mwifiex driver. A refused write still succeeds, and keeps the old value. */
export class SimNxpRfTest extends SimLinuxShell<{ config?: Record<string, string> }, object> {
  /** There is no `config` outside RF test mode. */
  protected readonly defaults = {};
  protected readonly commandTable: Commands = [
    [/^grep .* \/proc\/mwlan\/adapter0\/\*mlan\*\/info$/, () => [0, `mac_address="${MAC_ADDRESS}"`]],
    [/^grep (.*) \/proc\/mwlan\/adapter0\/config$/, (args) => this.grep(args.split(' '))],
    [/^echo "?([^=]*)=([^"]*)"? > \/proc\/mwlan\/adapter0\/config$/, (name, value) => this.write(name, value)],
    [/^(grep|echo) (?:.* )?(\S+)$/, (name, file) => [name === 'grep' ? 2 : 1, `${file}: No such file or directory`]],
  ];

  protected leaveRfOn(): void {
    this.state.config = { ...DEFAULT_CONFIG, channel: '6' };
    this.write('tx_continuous', '1 0 0xAAA 0 3 7');
  }

  private grep(args: string[]): Outcome {
    const fields = { hardware_status: 0, rf_test_mode: Number(this.state.config !== undefined), ...this.state.config };
    const lines = Object.entries(fields)
      .map((field) => field.join('='))
      .filter((line) => args.some((pattern) => pattern !== '-e' && line.includes(pattern)));
    return [Number(lines.length === 0), ...lines];
  }

  /** A refusal shows only as a kernel message. */
  private write(name: string, value: string): Outcome {
    const { config } = this.state;
    if (name === 'rf_test_mode')
      return this.store({ config: value === '1' ? (config ?? { ...DEFAULT_CONFIG }) : undefined });
    if (!Object.hasOwn(VALID_VALUES, name)) this.unknownCommands.push(name);
    if (!config) return [0, '[  812.403117] RF test mode is disabled'];
    const isStored = VALID_VALUES[name]?.test(value) && this.apply(config, name, value);
    return isStored ? OK : [0, '[  812.403117] RF test mode cmd error'];
  }

  /** Returns false if the firmware refuses the value. */
  private apply(config: Record<string, string>, name: string, value: string): boolean {
    if (name === 'channel' && (Number(value) <= 14 !== (config.band === '0') || this.faults.appliesNow('refuse')))
      return false;
    if (name === 'tx_continuous' && value === '0' && !this.unkey()) return false;
    if (name === 'band') Object.assign(config, { bw: '0', channel: value === '0' ? '6' : '36' });
    if (name === 'radio_mode') config['radio_mode[0]'] = value.replace(/ .*/, '');
    else config[name] = value;
    if (name !== 'tx_continuous' || value === '0') return true;
    const [, tone, , , , rateIndex] = value.split(' ');
    const [dbm, , path] = (config.tx_power ?? '').split(' ').map(Number);
    const chainMask = Number(config.tx_antenna);
    this.key({
      freqMhz: wifiChannelMhz(Number(config.channel)),
      mode: tone === '1' ? 'cw' : `index ${Number(rateIndex)}/20`,
      chainMask,
      setDbm: dbm && (path ?? 0) + 1 === chainMask ? dbm : DEFAULT_DBM,
      duty: tone === '1' ? 1 : DUTY,
    });
    return true;
  }
}
