import { LEGACY_RATES, wifiMhz } from './firmware.js';
import { type Outcome, type ShellQuirks, SimLinuxShell } from './linux-shell.js';

export interface RtwprivQuirks extends ShellQuirks {
  /** The widest channel that the chip has (80). A wider one is narrowed, and the reply says so. */
  topWidthMhz?: number;
  lacksIfconfig?: boolean;
  /** The gain that a warm chip loses, and that thermal tracking makes up for in ordinary use (0). */
  warmDroopDb?: number;
}

/** What the calibration in the efuse gives, and its index. An index is half a dB. */
const RTW_CALIBRATED_DBM = 15;
const CALIBRATED_INDEX = 44;
const WIDTHS_MHZ = [20, 40, 80];
const DEFAULTS = { up: false, inMpMode: false, sending: false, channel: 1, width: 0, rate: 'legacy 1', chainMask: 1 };
const STARTS: Record<string, number> = { background: 1, 'background,stone': 1, 'background,pkt': 0.6 };

function rateNamed(name: string): string | undefined {
  const [, format, mcs] = /^(HT|VHT)1?MCS(\d)$/.exec(name) ?? [];
  if (format) return `${format.toLowerCase()} ${mcs}`;
  const legacy = [...LEGACY_RATES.dsss, ...LEGACY_RATES.ofdm].find((mbps) => name === `${mbps}M`);
  return legacy === undefined ? undefined : `legacy ${legacy}`;
}

/** A Linux device with Realtek's own driver in MP mode. That driver drops each command's status: a refusal exits 0. */
export class SimRtwpriv extends SimLinuxShell<RtwprivQuirks> {
  /** By path. Undefined: as calibrated. */
  powerIndexes?: number[];
  private state = { ...DEFAULTS };
  private tracksTemperature = true;

  protected resetRadio(): void {
    this.state = { ...DEFAULTS };
    this.powerIndexes = undefined;
  }

  protected leaveOn(): void {
    Object.assign(this.state, { up: true, inMpMode: true });
    this.transmit('background');
  }

  protected program(name: string, args: string[]): Outcome | undefined {
    const line = [name, ...args].join(' ');
    if (name === 'ifconfig' && this.quirks.lacksIfconfig) return [127, '-ash: ifconfig: not found'];
    if (line === 'ifconfig wlan0 up' || line === 'ip link set wlan0 up') {
      this.state.up = true;
      return [0];
    }
    if (name !== 'rtwpriv') return undefined;
    const [device, command = '', value = ''] = args;
    const cause = device !== 'wlan0' ? 'No such device' : this.state.up ? undefined : 'Network is down';
    if (cause) return [255, "Interface doesn't accept private ioctl...", `${command}: ${cause}`];
    const reply = this.ioctl(command, value);
    return reply === undefined ? undefined : [0, ...`wlan0    ${command}:${reply}`.split('\n')];
  }

  private ioctl(command: string, value: string): string | undefined {
    const { state } = this;
    if (command === 'mp_ctx') return this.transmit(value);
    if (command === 'mp_txpower') return this.setPower(value);
    if (command === 'mp_rate') return this.setRate(value);
    if (command === 'efuse_get' && value === 'mac') return this.mac.toUpperCase();
    if (command === 'mp_start') {
      state.inMpMode = true;
      this.tracksTemperature = false;
      return 'mp_start ok\n';
    }
    if (command === 'mp_pwrctldm') {
      this.tracksTemperature = value === 'start';
      return `PwrCtlDM ${value}\n`;
    }
    if (command === 'mp_channel') {
      const former = state.channel;
      state.channel = Number.parseInt(value, 10);
      return `Change channel ${former} to channel ${state.channel}`;
    }
    if (command === 'mp_bandwidth') {
      const former = state.width;
      state.width = Math.min(
        Number(/^40M=(\d)/.exec(value)?.[1] ?? 0),
        WIDTHS_MHZ.indexOf(this.quirks.topWidthMhz ?? 80),
      );
      return `Change BW ${former} to BW ${state.width}\n`;
    }
    if (command !== 'mp_ant_tx') return undefined;
    state.chainMask = [...'abcd'].reduce((mask, letter, at) => mask | (Number(value.includes(letter)) << at), 0);
    return `switch Tx antenna to ${value}`;
  }

  private setRate(name: string): string {
    const rate = this.faults.strikes('refuse') ? undefined : rateNamed(name);
    this.state.rate = rate ?? 'legacy 1';
    return `Set data rate to ${name} ${rate ? 'index 12' : 'Error'}`;
  }

  private setPower(value: string): string {
    if (value === 'off') {
      this.powerIndexes = undefined;
      return 'MP Set power off';
    }
    const given = /^patha=(\d+)(?:,pathb=(\d+))?/.exec(value);
    const [a = 0, b = 0] = [given?.[1], given?.[2]].map((each) => Number(each ?? 0));
    this.powerIndexes = [a & 255, b & 255];
    return given ? `Set power level path_A:${a} path_B:${b} path_C:0 path_D:0` : `Invalid format on string :${value} `;
  }

  private transmit(value: string): string {
    const { state } = this;
    if (!state.inMpMode) return "Error: can't tx ,not in MP mode. \n";
    if (value === 'stop' && state.sending) {
      state.sending = !this.unkey();
      return state.sending ? '' : 'Stop continuous Tx';
    }
    const duty = STARTS[value];
    if (duty === undefined) return 'Error! Continuous-Tx is not on-going.';
    if (state.sending) return '';
    state.sending = true;
    const index = this.powerIndexes?.[Math.floor(Math.log2(state.chainMask))] ?? CALIBRATED_INDEX;
    const droopDb = this.tracksTemperature ? 0 : (this.quirks.warmDroopDb ?? 0);
    this.key({
      freqMhz: wifiMhz(state.channel),
      mode: value.endsWith('stone') ? 'cw' : `${state.rate}/${WIDTHS_MHZ[state.width]}`,
      chainMask: state.chainMask,
      setDbm: RTW_CALIBRATED_DBM + (index - CALIBRATED_INDEX) / 2 - droopDb,
      duty,
    });
    return '\nStart continuous DA=ffffffffffff len=1500\n infinite=yes.';
  }
}
