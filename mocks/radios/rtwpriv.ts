import { runTableCommand } from '../command-table.js';
import { LEGACY_RATES_MBPS, wifiChannelMhz } from './firmware.js';
import { MAC_ADDRESS, SimLinuxShell } from './linux-shell.js';
import type { Commands, Outcome } from './text-console.js';

interface RtwprivQuirks {
  /** The chip's widest channel, by default 80 MHz. The driver narrows a wider one, and its reply shows that. */
  maxWidthMhz?: number;
  /** The gain that a warm chip loses, and that thermal tracking makes up for in ordinary use. */
  warmDroopDb?: number;
}

/** The calibration in the efuse gives this power at this index. One step of the index is 0.5 dB. */
const CALIBRATED_DBM = 15;
const CALIBRATED_INDEX = 44;
const WIDTHS_MHZ = [20, 40, 80];
const DUTY_BY_SIGNAL: Record<string, number> = { background: 1, 'background,stone': 1, 'background,pkt': 0.6 };
const DEFAULTS = {
  isUp: false,
  isInMpMode: false,
  isSending: false,
  tracksTemperature: true,
  channel: 1,
  width: 0,
  rate: 'legacy 1',
  chainMask: 1,
  /** The index for each path. A path without one sends at the calibrated power. */
  powerIndexes: [] as number[],
};

function parseRate(name: string): string | undefined {
  const [, format, mcs] = /^(HT|VHT)1?MCS(\d)$/.exec(name) ?? [];
  if (format) return `${format.toLowerCase()} ${mcs}`;
  const legacyMbps = [...LEGACY_RATES_MBPS.dsss, ...LEGACY_RATES_MBPS.ofdm].find((mbps) => name === `${mbps}M`);
  return legacyMbps === undefined ? undefined : `legacy ${legacyMbps}`;
}

/** Simulates a Linux device with Realtek's driver, which drops each command's status: a refusal exits with 0. */
export class SimRtwpriv extends SimLinuxShell<typeof DEFAULTS, RtwprivQuirks> {
  protected readonly defaults = DEFAULTS;
  protected readonly commandTable: Commands = [
    [/^(?:ifconfig|ip link set) wlan0 up$/, () => this.store({ isUp: true })],
    [/^rtwpriv\b ?(\S*) ?(\S*) ?(\S*)/, (device, name, value) => this.runIoctl(device, name, value)],
  ];

  private readonly ioctls: Commands = [
    [/^mp_start /, () => this.store({ isInMpMode: true, tracksTemperature: false }, 'mp_start ok\n')],
    [/^mp_pwrctldm (.*)/, (verb) => this.store({ tracksTemperature: verb === 'start' }, `PwrCtlDM ${verb}\n`)],
    [/^mp_channel (.*)/, (channel) => this.setChannel(Number.parseInt(channel, 10))],
    [/^mp_bandwidth (?:40M=(\d))?/, (width = '0') => this.setWidth(Number(width))],
    [/^mp_ant_tx (.*)/, (letters) => this.setAntennas(letters)],
    [/^mp_rate (.*)/, (name) => this.setRate(name)],
    [/^mp_txpower off$/, () => this.store({ powerIndexes: [] }, 'MP Set power off')],
    [/^mp_txpower patha=(\d+)(?:,pathb=(\d+))?/, (a, b = '0') => this.setPower(Number(a), Number(b))],
    [/^mp_txpower (.*)/, (text) => this.store({ powerIndexes: [0, 0] }, `Invalid format on string :${text} `)],
    [/^mp_ctx (.*)/, (signal) => this.transmit(signal)],
    [/^efuse_get mac$/, () => [0, MAC_ADDRESS.toUpperCase()]],
  ];

  protected leaveRfOn(): void {
    this.store({ isUp: true, isInMpMode: true });
    this.transmit('background');
  }

  private runIoctl(device: string, name: string, value: string): Outcome | undefined {
    const cause = device !== 'wlan0' ? 'No such device' : this.state.isUp ? undefined : 'Network is down';
    if (cause) return [255, "Interface doesn't accept private ioctl...", `${name}: ${cause}`];
    const [, reply] = runTableCommand(this.ioctls, `${name} ${value}`) ?? [];
    return reply === undefined ? undefined : [0, ...`wlan0    ${name}:${reply}`.split('\n')];
  }

  private setChannel(channel: number): Outcome {
    return this.store({ channel }, `Change channel ${this.state.channel} to channel ${channel}`);
  }

  private setWidth(requested: number): Outcome {
    const width = Math.min(requested, WIDTHS_MHZ.indexOf(this.quirks.maxWidthMhz ?? 80));
    return this.store({ width }, `Change BW ${this.state.width} to BW ${width}\n`);
  }

  private setAntennas(letters: string): Outcome {
    const chainMask = [...'abcd'].reduce((mask, letter, at) => mask | (Number(letters.includes(letter)) << at), 0);
    return this.store({ chainMask }, `switch Tx antenna to ${letters}`);
  }

  private setRate(name: string): Outcome {
    const rate = this.faults.appliesNow('refuse') ? undefined : parseRate(name);
    return this.store({ rate: rate ?? 'legacy 1' }, `Set data rate to ${name} ${rate ? 'index 12' : 'Error'}`);
  }

  private setPower(indexA: number, indexB: number): Outcome {
    const reply = `Set power level path_A:${indexA} path_B:${indexB} path_C:0 path_D:0`;
    return this.store({ powerIndexes: [indexA & 255, indexB & 255] }, reply);
  }

  private transmit(signal: string): Outcome {
    const { state } = this;
    if (!state.isInMpMode) return [0, "Error: can't tx ,not in MP mode. \n"];
    if (signal === 'stop' && state.isSending)
      return this.unkey() ? this.store({ isSending: false }, 'Stop continuous Tx') : [0, ''];
    const duty = DUTY_BY_SIGNAL[signal];
    if (duty === undefined) return [0, 'Error! Continuous-Tx is not on-going.'];
    if (state.isSending) return [0, ''];
    const index = state.powerIndexes[Math.floor(Math.log2(state.chainMask))] ?? CALIBRATED_INDEX;
    const droopDb = state.tracksTemperature ? 0 : (this.quirks.warmDroopDb ?? 0);
    this.key({
      freqMhz: wifiChannelMhz(state.channel),
      mode: signal.endsWith('stone') ? 'cw' : `${state.rate}/${WIDTHS_MHZ[state.width]}`,
      chainMask: state.chainMask,
      setDbm: CALIBRATED_DBM + (index - CALIBRATED_INDEX) / 2 - droopDb,
      duty,
    });
    return this.store({ isSending: true }, '\nStart continuous DA=ffffffffffff len=1500\n infinite=yes.');
  }
}
