import { LEGACY_RATES_MBPS, wifiChannelMhz } from './firmware.js';
import { MAC_ADDRESS, SimLinuxShell } from './linux-shell.js';
import { type Commands, OK, type Outcome } from './text-console.js';

interface Mt76Quirks {
  /** An MT7615 has a power byte for each chain, and sends on every chain of the mask. The default is an MT7915. */
  mt7615?: boolean;
  /** The mask begins at bit 2, as on the second band of an MT7915 under a kernel driver from before October 2022. */
  shiftedMask?: boolean;
  /** It runs OpenWrt's build, which lacks the EHT modes and resource units of MediaTek's. */
  upstream?: boolean;
}

const CHOICES: Record<string, string[]> = {
  state: ['off', 'idle', 'tx_frames', 'rx_frames'],
  tx_rate_mode: ['cck', 'ofdm', 'ht', 'vht', 'he_su', 'he_ext_su', 'he_tb', 'he_mu'],
};
const EHT_MODES = ['eht_su', 'eht_tb', 'eht_mu'];
const RU_FIELDS = ['aid', 'ru_alloc', 'ru_idx'];
const OPTIONAL_FIELDS = ['tx_power', 'tx_antenna', 'tx_rate_ldpc', 'tx_rate_sgi', 'tx_ltf'];
const DEFAULT_FIELDS: Record<string, string> = {
  state: 'off',
  tx_count: '1',
  tx_length: '1024',
  tx_rate_mode: 'ofdm',
  tx_rate_nss: '1',
  tx_rate_idx: '0',
};
const DEFAULTS = {
  fields: DEFAULT_FIELDS,
  /** The spatial extension index overrides the antenna mask. Only MediaTek's build of the tool can set or show it. */
  speIndex: 0,
  monitor: 'absent' as 'absent' | 'down' | 'up',
  freqMhz: 2412,
  widthMhz: 20,
  framesDone: 0,
};
/** Each width, and the number of channels by which its centre lies above its lowest channel. */
const WIDTHS: Record<string, [mhz: number, offset: number]> = {
  HT20: [20, 0],
  'HT40+': [40, 2],
  '80MHz': [80, 6],
  '160MHz': [160, 14],
  320: [320, 30],
};
/** The MT7915's spatial extension index for each antenna mask. */
const SPE_INDEXES = [0, 0, 1, 0, 3, 2, 4, 0, 9, 8, 6, 10, 16, 12, 18, 0];
const DEFAULT_DBM = 22;
const DUTY = 0.9;
const EXISTS: Outcome = [233, 'command failed: Too many open files in system (-23)'];
const NO_DEVICE: Outcome = [237, 'command failed: No such device (-19)'];
const INVALID: Outcome = [234, 'nl80211 call failed: Invalid argument'];

/** Simulates an OpenWrt device with mt76-test, iw and ip. */
export class SimMt76 extends SimLinuxShell<typeof DEFAULTS, Mt76Quirks> {
  protected readonly defaults = DEFAULTS;

  protected leaveRfOn(): void {
    this.state.monitor = 'up';
    this.set(['tx_count=10000000', 'state=tx_frames']);
  }

  protected readonly commandTable: Commands = [
    [/^wifi down$/, () => OK],
    [/^cat \/sys\/class\/ieee80211\/phy0\/macaddress$/, () => [0, MAC_ADDRESS]],
    [
      /^iw phy phy0 interface add mon0 type monitor$/,
      () => (this.state.monitor === 'absent' ? this.store({ monitor: 'down' }) : EXISTS),
    ],
    [/^ip link set mon0 up$/, () => (this.state.monitor === 'absent' ? NO_DEVICE : this.store({ monitor: 'up' }))],
    [/^iw dev mon0 set channel (\d+) (\S+)$/, (lowest, width) => this.tune(wifiChannelMhz(Number(lowest)), width)],
    [/^iw dev mon0 set freq (\d+) (HT20|HT40\+|\d+MHz)$/, (lowestMhz, width) => this.tune(Number(lowestMhz), width)],
    [/^iw dev mon0 set freq \d+ 320 (\d+)$/, (centreMhz) => this.tune(Number(centreMhz) - 150, '320')],
    [/^mt76-test phy0 set reset=1/, () => this.reset()],
    [/^mt76-test phy0 set(?: |$)(.*)/, (args) => this.set(args.match(/\S+/g) ?? [])],
    [/^mt76-test phy0 dump stats/, () => this.showStatistics()],
    [/^mt76-test phy0 dump(?: |$)/, () => [0, ...Object.entries(this.state.fields).map((field) => field.join('='))]],
    [/^mt76-test phy0(?: |$)/, () => [1, 'Usage: mt76-test phyX set|dump']],
    [/^mt76-test (\S+)/, (phy) => [2, `Could not find phy '${phy}'`]],
  ];

  private tune(lowestMhz: number, width: string): Outcome {
    if (this.state.monitor === 'absent') return NO_DEVICE;
    const [widthMhz, offset = 0] = WIDTHS[width] ?? [];
    if (!widthMhz || this.faults.appliesNow('refuse')) return [234, 'command failed: Invalid argument (-22)'];
    return this.store({ freqMhz: lowestMhz + 5 * offset, widthMhz });
  }

  private showStatistics(): Outcome {
    if (this.transmitter.on) this.state.framesDone += 37;
    return [0, 'tx_pending=0', 'tx_queued=0', `tx_done=${this.state.framesDone}`];
  }

  private reset(): Outcome {
    this.unkey();
    return this.store({ fields: { ...DEFAULT_FIELDS }, speIndex: 0 });
  }

  private set(args: string[]): Outcome {
    const { upstream } = this.quirks;
    const given: Record<string, string> = {};
    for (const arg of args) {
      const [name = '', value] = arg.split('=');
      if (value === undefined) return [1, `Invalid argument: ${arg}`];
      if (![...Object.keys(DEFAULT_FIELDS), ...OPTIONAL_FIELDS, ...(upstream ? [] : RU_FIELDS)].includes(name))
        return [1, `Unknown field: ${name}`];
      if (name in given) return [1, `Duplicate field '${name}'`];
      const choices = CHOICES[name]?.concat(name === 'tx_rate_mode' && !upstream ? EHT_MODES : []);
      if (choices && !choices.includes(value))
        return [1, `Invalid value for parameter '${name}': ${value}`, `Possible values: ${choices.join(' ')}`];
      given[name] =
        name === 'tx_power' ? value.replace(/[^,]+/g, (each) => `${Number.parseInt(each, 10) & 255}`) : value;
    }
    const { state, ...rest } = given;
    Object.assign(this.state.fields, rest);
    const mask = Number(this.state.fields.tx_antenna ?? 0);
    const namesMissingChain = this.quirks.shiftedMask ? mask & ~0xc : mask >= 2 ** this.transmitter.chainCount;
    if (namesMissingChain && (state ?? this.state.fields.state) !== 'off') return INVALID;
    return state === undefined ? OK : this.enterState(state);
  }

  private enterState(state: string): Outcome {
    if (state !== 'off' && this.state.monitor !== 'up') return [149, 'nl80211 call failed: Socket not connected'];
    if (!this.unkey()) return [146, 'nl80211 call failed: Operation timed out'];
    const outcome: Outcome = state === 'tx_frames' ? this.sendFrames() : OK;
    if (outcome[0] === 0) this.state.fields.state = state;
    return outcome;
  }

  private sendFrames(): Outcome {
    const { tx_rate_mode: mode = '', tx_rate_idx, tx_antenna, tx_power = '0', tx_count } = this.state.fields;
    const { freqMhz, widthMhz } = this.state;
    const index = Number(tx_rate_idx);
    const legacy = { cck: freqMhz < 2500 ? LEGACY_RATES_MBPS.dsss : [], ofdm: LEGACY_RATES_MBPS.ofdm }[mode];
    if (legacy ? index >= legacy.length : mode === 'vht' && index > 9) return INVALID;
    // A multi-user format needs a user in `aid`, and a user needs a multi-user format.
    if ((mode === 'he_mu') !== Boolean(Number(this.state.fields.aid))) return INVALID;
    // A small number of frames ends before any meter reads it.
    if (Number(tx_count) < 1000) return OK;
    const mask = Number(tx_antenna ?? 2 ** this.transmitter.chainCount - 1);
    // The index ranks the antennas, and one stream is sent from the first antenna only.
    const rankedMask = SPE_INDEXES.indexOf(this.state.speIndex || (SPE_INDEXES[mask] ?? 0), 1);
    const chainMask = this.quirks.mt7615 ? mask : rankedMask & -rankedMask;
    const halfDbm = Number(tx_power.split(',')[this.quirks.mt7615 ? Math.floor(Math.log2(chainMask)) : 0]);
    this.key({
      freqMhz,
      mode: `${legacy ? `legacy ${legacy[index]}` : `${mode.replace(/_[sm]u/, '')} ${index}`}/${widthMhz}`,
      chainMask,
      setDbm: halfDbm / 2 || DEFAULT_DBM,
      duty: DUTY,
    });
    return OK;
  }
}
