import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import { resourceUnitMhz } from '../../src/exposure/bands.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { integer, text } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, LINUX_SHELL, LOGIN_KEYS } from '../console/dialect.js';
import { checkPassword } from '../console/login.js';
import { type Reply, refusedCommand, Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import type { Link } from '../links/link.js';
import { LinkedRadio, stateLost } from './linked-radio.js';
import { cannotSend, chainMaskOf, KEY_BY_HAND, powerStepsOf, refuse, settingsOf } from './setting-checks.js';
import { stableAddress } from './stable-address.js';
import { DSSS_RATES, OFDM_RATES, WIFI_SETTINGS, type WifiMode, wifiModeOf } from './wifi.js';

/** The range starts at 0.5 dBm, because 0 selects the chip's default power. */
const POWER = { min_dbm: 0.5, max_dbm: 31.5, step_db: 0.5 };
const CHAINS = 4;
const RATE_MODES = { dsss: 'cck', ofdm: 'ofdm', ht: 'ht', vht: 'vht', he: 'he_su', eht: 'eht_su' };
/** The last RU index of each size, as 802.11ax numbers resource units. */
const LAST_RU_INDEXES = { 26: 36, 52: 52, 106: 60, 242: 64, 484: 66, 996: 67 };
const IW_WIDTHS: Record<number, string> = { 20: 'HT20', 40: 'HT40+', 80: '80MHz', 160: '160MHz' };
const FRAMES = 10_000_000;
/** A change of state may spend 10 s draining the queue. */
const SLOW_MS = 15_000;
const NOT_INSTALLED = 127;
const PROGRESS_POLLS = 10;
const PROGRESS_POLL_MS = 50;
const NOT_A_DEVICE = 'must be a name such as phy0 or mon0';
const DEVICE_NAME = /^[a-z][\w.-]{0,14}$/i;

const SETTINGS = {
  ...WIFI_SETTINGS,
  length_bytes: integer(64, 2304).default(1024),
  ru_alloc: integer(0, 255).optional(),
  ru_idx: integer(0, 67).optional(),
};

type Fields = Record<string, string | number>;

interface Plan {
  tuning: string;
  rate: Fields;
  output: { tx_antenna: number; tx_power: string };
  frames: Fields;
  powerDbm: number;
  /** EHT and resource units are only in MediaTek's own build of the tool and driver. */
  needsVendorBuild: boolean;
}

/** The arguments of `iw dev MONITOR set`. At 6 GHz a channel number would be taken for one of another band. */
function tuningOf({ bandGhz, widthMhz, primaryChannel }: WifiMode, centreMhz: number): string {
  if (bandGhz !== 6) return `channel ${primaryChannel} ${IW_WIDTHS[widthMhz]}`;
  return `freq ${centreMhz - (widthMhz - 20) / 2} ${IW_WIDTHS[widthMhz] ?? `${widthMhz} ${centreMhz}`}`;
}

/** One user in a multi-user frame. No source gives a default allocation, so the mode must state it. */
function resourceUnitFields(mode: WifiMode, { ru_alloc, ru_idx }: { ru_alloc?: number; ru_idx?: number }): Fields {
  if (mode.resourceUnitMhz === undefined) {
    if ((ru_alloc ?? ru_idx) === undefined) return {};
    refuse('settings.ru_alloc and ru_idx send a resource unit, so the mode must state its size, as in "HE20 RU26"');
  }
  if (mode.family !== 'he') cannotSend('mt76-test sends resource units only in 802.11ax frames');
  if (ru_alloc === undefined || ru_idx === undefined)
    refuse(`a resource unit needs settings.ru_alloc and settings.ru_idx, as mt76-test takes them; or, ${KEY_BY_HAND}`);
  const [tones] = Object.entries(LAST_RU_INDEXES).find(([, last]) => ru_idx <= last) ?? [];
  if (resourceUnitMhz('', Number(tones)) !== mode.resourceUnitMhz)
    refuse(`settings.ru_idx ${ru_idx} is a resource unit of ${tones} tones, which is not the mode's size; correct it`);
  return { tx_rate_mode: 'he_mu', tx_rate_sgi: 0, tx_ltf: 0, ru_alloc, aid: 1, ru_idx };
}

function fieldsOf({ output }: Reply): Map<string, string> {
  return new Map([...output.matchAll(/^(\w+)=(\S+)/gm)].map(([, name = '', value = '']) => [name, value]));
}

/** OpenWrt's mt76-test, on the device's Linux shell. */
class Mt76Radio extends LinkedRadio<Plan> {
  private readonly terminal: Terminal;
  /** The device's refusal of the stop, if it has shown that it has no test mode and so cannot be sending. */
  private lacksTestMode?: string;
  /** The last point has left fields set that an ordinary point does not overwrite. */
  private needsReset = false;

  constructor(
    link: Link,
    options: ConsoleOptions,
    private readonly phy: string,
    private readonly monitor: string,
    readonly prefersChainsInTurn: boolean,
  ) {
    super(link);
    this.terminal = new Terminal(this.radioLink, LINUX_SHELL, options);
  }

  protected plan(setting: RadioSetting): Plan {
    const given = settingsOf(setting, SETTINGS);
    const mode = wifiModeOf(setting, given, true);
    const { family, rate } = mode;
    if (family === 'cw') cannotSend('mt76-test sends no unmodulated carrier');
    const needsVendorBuild = family === 'eht' || mode.resourceUnitMhz !== undefined;
    const steps = powerStepsOf(setting, POWER);
    const legacyRates = { dsss: DSSS_RATES, ofdm: OFDM_RATES }[family as string];
    return {
      tuning: tuningOf(mode, setting.freqMhz),
      rate: {
        tx_rate_mode: RATE_MODES[family],
        ...(legacyRates ? { tx_rate_idx: legacyRates.indexOf(rate) } : { tx_rate_idx: rate, tx_rate_nss: 1 }),
        // The standard demands LDPC above 20 MHz and at the top rates. A user's length is stored with its RU.
        ...(needsVendorBuild && { tx_rate_ldpc: 1, tx_length: given.length_bytes }),
        ...resourceUnitFields(mode, given),
      },
      // The power is set for every chain, because one that is left at 0 may send at its default power.
      output: { tx_antenna: chainMaskOf(setting, CHAINS), tx_power: Array(CHAINS).fill(steps).join(',') },
      frames: { tx_length: given.length_bytes, tx_count: FRAMES },
      powerDbm: steps * POWER.step_db,
      needsVendorBuild,
    };
  }

  protected async stop(opening: boolean): Promise<void> {
    await this.terminal.ready();
    const { refusal } = await this.tool('set state=off');
    const state = fieldsOf(await this.tool('dump')).get('state');
    if (state === 'off' || (state === undefined && refusal === undefined)) return;
    // Without a monitor interface, or without a test mode at all, nothing can have been started.
    const neverUsable = this.rf !== 'keyed' && (opening || this.lacksTestMode !== undefined);
    if (state === undefined && (neverUsable || /not connected/i.test(refusal ?? ''))) {
      this.lacksTestMode = refusal;
      return;
    }
    throw refusedCommand(`mt76-test ${this.phy} set state=off`, refusal ?? `state=${state}`);
  }

  protected async prepare(): Promise<Identity> {
    const { terminal, phy, monitor } = this;
    // Only OpenWrt has `wifi`, and the interface may be there from an earlier run.
    const down = await terminal.ask('wifi down', { timeoutMs: SLOW_MS });
    if (down.refusal !== undefined && down.exitStatus !== NOT_INSTALLED)
      throw refusedCommand('wifi down', down.refusal);
    const added = await terminal.ask(`iw phy ${phy} interface add ${monitor} type monitor`);
    const up = await terminal.ask(`ip link set ${monitor} up`, { timeoutMs: SLOW_MS });
    const dump = await this.tool('dump');
    if (!fieldsOf(dump).has('state')) {
      const said = dump.refusal ?? this.lacksTestMode ?? 'nothing';
      const needs =
        'it needs an MT7615, MT7915 or MT7996 family chip whose driver was built with CONFIG_NL80211_TESTMODE';
      throw new MpeError(
        'WRONG_INSTRUMENT',
        `mt76-test finds no test mode on ${phy} and says ${quote(said)}; ${needs}`,
      );
    }
    this.lacksTestMode = undefined;
    if (up.refusal !== undefined) throw refusedCommand(`ip link set ${monitor} up`, added.refusal ?? up.refusal);
    // An STBC setting or spatial extension index left by an earlier user would send from other ports. Not every build can clear them.
    await this.tool('set reset=1');
    await this.compare({ state: 'off', tx_rate_stbc: 0, tx_spe_idx: 0 }, 'RADIO_REFUSED');
    const address = await terminal.ask(`cat /sys/class/ieee80211/${phy}/macaddress`);
    return { text: `mt76-test on ${phy}`, serial: stableAddress(address.output) };
  }

  protected async apply({ tuning, rate, output, frames, powerDbm, needsVendorBuild }: Plan): Promise<Applied> {
    if (this.needsReset) await this.set({ reset: 1 });
    this.needsReset = needsVendorBuild;
    await this.terminal.run(`iw dev ${this.monitor} set ${tuning}`);
    if ((await this.tool('set state=idle')).refusal !== undefined) {
      // An antenna mask that was refused stays stored, and fails everything until it is corrected.
      await this.setChain(output.tx_antenna);
      await this.set({ state: 'idle' });
    }
    await this.setChain(output.tx_antenna);
    for (const fields of [rate, { tx_power: output.tx_power }, frames]) await this.set(fields);
    await this.compare({ ...rate, ...output, ...frames, state: 'idle' }, 'RADIO_REFUSED');
    return { appliedDbm: powerDbm, dutyPct: 'unknown' };
  }

  protected start(): Promise<void> {
    return this.set({ state: 'tx_frames' });
  }

  /** The state stays tx_frames when the frames have run out, so their count must be seen to rise. */
  protected async verify({ rate, output }: Plan): Promise<void> {
    await this.compare({ ...rate, ...output, state: 'tx_frames' }, 'RADIO_STATE_LOST');
    const framesDone = async (): Promise<number> => Number(fieldsOf(await this.tool('dump stats')).get('tx_done'));
    const before = await framesDone();
    for (let poll = 0; poll < PROGRESS_POLLS; poll++) {
      if ((await framesDone()) > before) return;
      await sleep(PROGRESS_POLL_MS);
    }
    throw stateLost('tx_done does not rise');
  }

  private tool(command: string): Promise<Reply> {
    const timeoutMs = command.includes('state=') ? Math.max(SLOW_MS, this.link.timeoutMs) : undefined;
    return this.terminal.ask(`mt76-test ${this.phy} ${command}`, { timeoutMs });
  }

  private async set(fields: Fields): Promise<void> {
    const command = `set ${Object.entries(fields)
      .map((field) => field.join('='))
      .join(' ')}`;
    const { refusal } = await this.tool(command);
    if (refusal === undefined) return;
    const advice = /Unknown field|Invalid value/.test(refusal)
      ? `this build of mt76-test lacks the mode, so use MediaTek's own; or, ${KEY_BY_HAND}`
      : undefined;
    throw refusedCommand(`mt76-test ${this.phy} ${command}`, refusal, advice);
  }

  private async setChain(mask: number): Promise<void> {
    const { refusal } = await this.tool(`set tx_antenna=${mask}`);
    if (refusal === undefined) return;
    const causes = `${this.phy} lacks this chain, or is a second band that numbers its chains otherwise (an MT7615, or an MT7915 under a kernel driver from before October 2022)`;
    throw new MpeError('RADIO_REFUSED', `tx_antenna=${mask} is refused with ${quote(refusal)}: ${causes}`);
  }

  /** Releases differ in what else they list, but `dump` has failed unless it gives the state. */
  private async compare(wanted: Fields, code: ErrorCode): Promise<void> {
    const shown = fieldsOf(await this.tool('dump'));
    for (const [name, value] of Object.entries(wanted)) {
      const found = shown.get(name) ?? (name === 'state' ? 'nothing' : String(value));
      if (found !== String(value))
        throw new MpeError(code, `mt76-test shows ${name}=${found}, not ${value}; check the device's kernel log`);
    }
  }
}

const deviceName = text().refine((value) => DEVICE_NAME.test(value), { error: NOT_A_DEVICE });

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
  create({ name, link, config }) {
    const { phy = 'phy0', monitor = `mon${/\d+$/.exec(phy)?.[0] ?? 0}` } = config;
    // A recording's bench comes here unchecked, and these go to a shell.
    if (![phy, monitor].every((each) => DEVICE_NAME.test(each)))
      throw new MpeError('BENCH_INVALID', `${name}: phy and monitor ${NOT_A_DEVICE}`);
    // The MT7915 turns the antenna mask into a ranking of its ports, and one stream leaves by the first alone.
    return new Mt76Radio(link, config, phy, monitor, config.chains_in_turn !== false);
  },
});
