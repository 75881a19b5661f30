import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import { resourceUnitMhz } from '../../src/exposure/bands.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { integer, text } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, LINUX_SHELL, LOGIN_KEYS } from '../console/dialect.js';
import { checkPassword } from '../console/login.js';
import { type Reply, Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import { FirmwareRadio } from './firmware-radio.js';
import { permanentMacAddress } from './mac-address.js';
import { checkReadBack, commandRefused, type Fields, stateLost } from './radio-errors.js';
import { chainMask, KEY_BY_HAND, parseSettings, powerInSteps, refuse, refuseUnsupported } from './setting-checks.js';
import { isLegacy, LEGACY_RATES_MBPS, parseWifiMode, WIFI_SETTINGS, type WifiMode } from './wifi.js';

/** The range starts at 0.5 dBm, because 0 selects the chip's default power. */
const POWER_RANGE = { min_dbm: 0.5, max_dbm: 31.5, step_db: 0.5 };
const CHAIN_COUNT = 4;
const RATE_MODES = { dsss: 'cck', ofdm: 'ofdm', ht: 'ht', vht: 'vht', he: 'he_su', eht: 'eht_su' };
/** The last RU index for each number of tones, as 802.11ax numbers resource units. */
const LAST_RU_INDEXES = { 26: 36, 52: 52, 106: 60, 242: 64, 484: 66, 996: 67 };
const IW_WIDTHS: Record<number, string> = { 20: 'HT20', 40: 'HT40+', 80: '80MHz', 160: '160MHz' };
const FRAME_COUNT = 10_000_000;
/** A change of state may spend 10 s draining the queue. */
const SLOW_COMMAND_MS = 15_000;
const EXIT_NOT_INSTALLED = 127;
const PROGRESS_POLLS = 10;
const PROGRESS_POLL_MS = 50;
const DEVICE_NAME = /^[a-z][\w.-]{0,14}$/i;
const DEVICE_NAME_RULE = 'must be a name such as phy0 or mon0';

const SETTINGS = {
  ...WIFI_SETTINGS,
  length_bytes: integer(64, 2304).default(1024),
  ru_alloc: integer(0, 255).optional(),
  ru_idx: integer(0, 67).optional(),
};

/** Each member that holds fields is sent as one `set` command. */
interface Plan {
  tuning: string;
  antenna: Fields;
  rate: Fields;
  power: Fields;
  frames: Fields;
  powerDbm: number;
  /** EHT and resource units are only in MediaTek's build of the tool and driver. */
  needsVendorBuild: boolean;
}

/** Returns the arguments of `iw dev MONITOR set`. A 6 GHz channel number would be read as one of another band. */
function tuningArguments({ bandGhz, widthMhz, primaryChannel }: WifiMode, centreMhz: number): string {
  if (bandGhz !== 6) return `channel ${primaryChannel} ${IW_WIDTHS[widthMhz]}`;
  return `freq ${centreMhz - (widthMhz - 20) / 2} ${IW_WIDTHS[widthMhz] ?? `${widthMhz} ${centreMhz}`}`;
}

/** A resource unit is sent as one user of a multi-user frame. No source gives a default, so the mode must state it. */
function resourceUnitFields(mode: WifiMode, { ru_alloc, ru_idx }: { ru_alloc?: number; ru_idx?: number }): Fields {
  if (mode.resourceUnitMhz === undefined) {
    if ((ru_alloc ?? ru_idx) === undefined) return {};
    refuse('settings.ru_alloc and ru_idx send a resource unit, so the mode must state its size, as in "HE20 RU26"');
  }
  if (mode.family !== 'he') refuseUnsupported('mt76-test sends resource units only in 802.11ax frames');
  if (ru_alloc === undefined || ru_idx === undefined)
    refuse(`a resource unit needs settings.ru_alloc and settings.ru_idx, as mt76-test takes them; or, ${KEY_BY_HAND}`);
  const [tones] = Object.entries(LAST_RU_INDEXES).find(([, last]) => ru_idx <= last) ?? [];
  if (resourceUnitMhz('', Number(tones)) !== mode.resourceUnitMhz)
    refuse(`settings.ru_idx ${ru_idx} is a resource unit of ${tones} tones, which is not the mode's size; correct it`);
  return { tx_rate_mode: 'he_mu', tx_rate_sgi: 0, tx_ltf: 0, ru_alloc, aid: 1, ru_idx };
}

function parseDump({ output }: Reply): Fields {
  return Object.fromEntries([...output.matchAll(/^(\w+)=(\S+)/gm)].map(([, name, value]) => [name, value]));
}

/** Drives OpenWrt's mt76-test on the device's Linux shell. */
class Mt76Radio extends FirmwareRadio<Plan, ConsoleOptions & { phy?: string; monitor?: string }> {
  /** The MT7915 turns the antenna mask into a ranking of its ports, and sends one stream from the first port only. */
  readonly prefersChainsInTurn = this.config.chains_in_turn !== false;
  protected override chainCount = CHAIN_COUNT;
  private readonly phy = this.config.phy ?? 'phy0';
  private readonly monitor = this.config.monitor ?? `mon${/\d+$/.exec(this.phy)?.[0] ?? 0}`;
  private readonly terminal = new Terminal(this.link, LINUX_SHELL, this.config);
  /** The device's refusal of the stop, if that showed that it has no test mode and so cannot be sending. */
  private noTestModeReply?: string;
  /** The last point set fields that an ordinary point does not overwrite. */
  private needsReset = false;

  protected plan(setting: RadioSetting): Plan {
    const settings = parseSettings(setting, SETTINGS);
    const mode = parseWifiMode(setting, settings, true);
    const { family, rate } = mode;
    if (family === 'cw') refuseUnsupported('mt76-test sends no unmodulated carrier');
    const needsVendorBuild = family === 'eht' || mode.resourceUnitMhz !== undefined;
    const steps = powerInSteps(setting, POWER_RANGE);
    return {
      tuning: tuningArguments(mode, setting.freqMhz),
      antenna: { tx_antenna: chainMask(setting) },
      rate: {
        tx_rate_mode: RATE_MODES[family],
        tx_rate_idx: isLegacy(family) ? LEGACY_RATES_MBPS[family].indexOf(rate) : rate,
        ...(!isLegacy(family) && { tx_rate_nss: 1 }),
        // The standard demands LDPC above 20 MHz and at the top rates. A user's length is stored with its RU.
        ...(needsVendorBuild && { tx_rate_ldpc: 1, tx_length: settings.length_bytes }),
        ...resourceUnitFields(mode, settings),
      },
      // The power is set for every chain, because one that is left at 0 may send at its default power.
      power: { tx_power: Array(CHAIN_COUNT).fill(steps).join(',') },
      frames: { tx_length: settings.length_bytes, tx_count: FRAME_COUNT },
      powerDbm: steps * POWER_RANGE.step_db,
      needsVendorBuild,
    };
  }

  protected async stop(isOpening: boolean): Promise<void> {
    await this.terminal.synchronise();
    const { refusal } = await this.runTool('set state=off');
    const { state } = parseDump(await this.runTool('dump'));
    if (state === 'off' || (state === undefined && refusal === undefined)) return;
    // Without a monitor interface, or without a test mode at all, nothing can have been started.
    const wasNeverUsable = this.rf !== 'keyed' && (isOpening || this.noTestModeReply !== undefined);
    if (state !== undefined || !(wasNeverUsable || /not connected/i.test(refusal ?? '')))
      throw commandRefused(`mt76-test ${this.phy} set state=off`, refusal ?? `state=${state}`);
    this.noTestModeReply = refusal;
  }

  protected async initialise(): Promise<Identity> {
    const { terminal, phy, monitor } = this;
    // Only OpenWrt has `wifi`, and the interface may exist from an earlier run.
    const down = await terminal.tryRun('wifi down', { timeoutMs: SLOW_COMMAND_MS });
    if (down.refusal !== undefined && down.exitStatus !== EXIT_NOT_INSTALLED)
      throw commandRefused('wifi down', down.refusal);
    const added = await terminal.tryRun(`iw phy ${phy} interface add ${monitor} type monitor`);
    const up = await terminal.tryRun(`ip link set ${monitor} up`, { timeoutMs: SLOW_COMMAND_MS });
    const dump = await this.runTool('dump');
    if (parseDump(dump).state === undefined) {
      const reply = quote(dump.refusal ?? this.noTestModeReply ?? 'nothing');
      const advice = 'use an MT7615, MT7915 or MT7996 family chip whose driver was built with CONFIG_NL80211_TESTMODE';
      throw new MpeError('WRONG_INSTRUMENT', `mt76-test finds no test mode on ${phy} and replies ${reply}; ${advice}`);
    }
    this.noTestModeReply = undefined;
    if (up.refusal !== undefined) throw commandRefused(`ip link set ${monitor} up`, added.refusal ?? up.refusal);
    // STBC or a spatial extension index from an earlier user would send from other ports. Not every build can reset.
    await this.runTool('set reset=1');
    await this.readBack({ state: 'off', tx_rate_stbc: 0, tx_spe_idx: 0 }, 'RADIO_REFUSED');
    const address = await terminal.tryRun(`cat /sys/class/ieee80211/${phy}/macaddress`);
    return { text: `mt76-test on ${phy}`, serial: permanentMacAddress(address.output) };
  }

  protected async apply({ tuning, antenna, rate, power, frames, powerDbm, needsVendorBuild }: Plan): Promise<Applied> {
    if (this.needsReset) await this.set({ reset: 1 });
    this.needsReset = needsVendorBuild;
    await this.terminal.run(`iw dev ${this.monitor} set ${tuning}`);
    if ((await this.runTool('set state=idle')).refusal !== undefined) {
      // An antenna mask that was refused stays stored, and makes every command fail until it is corrected.
      await this.set(antenna);
      await this.set({ state: 'idle' });
    }
    for (const fields of [antenna, rate, power, frames]) await this.set(fields);
    await this.readBack({ ...antenna, ...rate, ...power, ...frames, state: 'idle' }, 'RADIO_REFUSED');
    return { appliedDbm: powerDbm, dutyPct: 'unknown' };
  }

  protected start(): Promise<void> {
    return this.set({ state: 'tx_frames' });
  }

  /** The state stays tx_frames after the last frame, so the count of sent frames must also be rising. */
  protected async verify({ antenna, rate, power }: Plan): Promise<void> {
    await this.readBack({ ...antenna, ...rate, ...power, state: 'tx_frames' }, 'RADIO_STATE_LOST');
    const readFrameCount = async (): Promise<number> => Number(parseDump(await this.runTool('dump stats')).tx_done);
    const firstCount = await readFrameCount();
    for (let poll = 0; poll < PROGRESS_POLLS; poll++) {
      if ((await readFrameCount()) > firstCount) return;
      await sleep(PROGRESS_POLL_MS);
    }
    throw stateLost('tx_done does not rise');
  }

  private runTool(command: string): Promise<Reply> {
    const timeoutMs = command.includes('state=') ? Math.max(SLOW_COMMAND_MS, this.link.port.timeoutMs) : undefined;
    return this.terminal.tryRun(`mt76-test ${this.phy} ${command}`, { timeoutMs });
  }

  private async set(fields: Fields): Promise<void> {
    const command = ['set', ...Object.entries(fields).map((field) => field.join('='))].join(' ');
    const { refusal } = await this.runTool(command);
    if (refusal === undefined) return;
    let advice: string | undefined;
    if ('tx_antenna' in fields)
      advice = `${this.phy} lacks this chain, or is a second band that numbers its chains differently (an MT7615, or an MT7915 under a kernel driver from before October 2022)`;
    else if (/Unknown field|Invalid value/.test(refusal))
      advice = `this build of mt76-test lacks the mode, so use MediaTek's build; or, ${KEY_BY_HAND}`;
    throw commandRefused(`mt76-test ${this.phy} ${command}`, refusal, advice);
  }

  /** A dump without the state has failed, whichever other fields this release lists. */
  private async readBack(expected: Fields, code: ErrorCode): Promise<void> {
    checkReadBack('mt76-test', expected, { state: 'nothing', ...parseDump(await this.runTool('dump')) }, code);
  }
}

const deviceName = text().refine((value) => DEVICE_NAME.test(value), { error: DEVICE_NAME_RULE });

export default defineDriver({
  role: 'radio',
  link: { baud: 115_200, timeoutMs: 5000, framing: 'bytes' },
  keys: {
    ...CONSOLE_KEYS,
    ...LOGIN_KEYS,
    phy: deviceName.optional().describe('The radio, as iw names it (phy0).'),
    monitor: deviceName.optional().describe("The monitor interface to make and tune (mon and the phy's number)."),
  },
  complete: checkPassword,
  create(context) {
    // A bench from a recording has not been checked, and these names go into shell commands.
    const { phy, monitor } = context.config;
    if ([phy, monitor].some((name) => name !== undefined && !DEVICE_NAME.test(name)))
      throw new MpeError('BENCH_INVALID', `${context.name}: phy and monitor ${DEVICE_NAME_RULE}`);
    return new Mt76Radio(context);
  },
});
