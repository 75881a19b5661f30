import { quote } from '../../src/common/text.js';
import { BANDS, channelAt } from '../../src/exposure/bands.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { integer, text } from '../../src/yaml/fields.js';
import { LinkedRadio } from './linked-radio.js';
import { cannotSend, chainMaskOf, modeNameOf, powerStepsOf, refuse, settingsOf } from './setting-checks.js';

/** `code` as DTM and HCI both number them; a packet lasts `fixedUs` and `byteUs` for each byte of payload. */
const PHYS = {
  le_1m: { code: 1, fixedUs: 80, byteUs: 8 },
  le_2m: { code: 2, fixedUs: 44, byteUs: 4 },
  le_s8: { code: 3, fixedUs: 720, byteUs: 64 },
  le_s2: { code: 4, fixedUs: 462, byteUs: 16 },
};
/** In the order in which a name is tried: "Coded S2" is S2. */
const PHY_NAMES: [RegExp, keyof typeof PHYS][] = [
  [/(?<![a-z])s\s?=?\s?8(?!\d)|125\s?k/i, 'le_s8'],
  [/(?<![a-z])s\s?=?\s?2(?!\d)|500\s?k/i, 'le_s2'],
  [/coded|long.?range/i, 'le_s8'],
  [/(?<![\d.])2\s?M(?!Hz)/i, 'le_2m'],
  [/(?<![\d.])1\s?M(?!Hz)|^((b|bt|bluetooth)[\s_-]?)?le([\s_-]gfsk)?$|^gfsk$/i, 'le_1m'],
];
export const PHY_1M = PHYS.le_1m.code;
const PAYLOADS = ['prbs9', '11110000', '10101010'];
const POWER = { min_dbm: -127, max_dbm: 20, step_db: 1 };
const SLOT_US = 625;

const SETTINGS = {
  mode: text().optional(),
  length_bytes: integer(0, 255).default(37),
  payload: text().default('prbs9'),
};

/** A transmitter test of Direct Test Mode, whichever link carries it. */
export interface BleTest {
  channel: number;
  phy: number;
  lengthBytes: number;
  payload: number;
  /** Undefined for firmware that has no power control. */
  powerDbm: number | undefined;
  dutyPct: number;
}

const CLASSIC = /(?<![a-z])(br|edr|[23]?-?dh[135])(?![a-z])/i;

export function bleFamilyOf(name: string): keyof typeof PHYS | undefined {
  return CLASSIC.test(name) ? undefined : PHY_NAMES.find(([pattern]) => pattern.test(name))?.[1];
}

function bleTestOf(setting: RadioSetting): BleTest {
  const given = settingsOf(setting, SETTINGS);
  const name = modeNameOf(setting);
  if (CLASSIC.test(name)) cannotSend(`${quote(name)} is classic Bluetooth, which Direct Test Mode cannot send`);
  const family = bleFamilyOf(name);
  if (!family) refuse(`the mode ${quote(name)} is unknown; name it, or settings.mode, like 1M, 2M, S8 or S2`);
  const phy = PHYS[family];
  const channel = channelAt(BANDS.ble, setting.freqMhz);
  if (!channel) refuse(`${setting.freqMhz} MHz is no Bluetooth LE channel; they lie 2 MHz apart from 2402 to 2480`);
  const payload = PAYLOADS.indexOf(given.payload.toLowerCase());
  if (payload < 0) refuse(`settings.payload: must be one of ${PAYLOADS.join(', ')}`);
  chainMaskOf(setting, 1);
  const packetUs = phy.fixedUs + phy.byteUs * given.length_bytes;
  return {
    channel: channel.number,
    phy: phy.code,
    lengthBytes: given.length_bytes,
    payload,
    powerDbm: setting.setDbm === undefined ? undefined : powerStepsOf(setting, POWER),
    dutyPct: (100 * packetUs) / (Math.ceil((packetUs + 249) / SLOT_US) * SLOT_US),
  };
}

/** Direct Test Mode, whichever link carries it. */
export abstract class BleRadio extends LinkedRadio<BleTest> {
  private cannotShowIdle = false;

  protected plan(setting: RadioSetting): BleTest {
    return bleTestOf(setting);
  }

  /**
   * This is for firmware that accepted a Reset and refuses Test End. The refusal is accepted only if it gave the same one
   * when idle, and only in a run, where the sensors are read next. The guardian has none, and must raise the alarm.
   */
  protected sensorsDecide(opening: boolean): boolean {
    const presumedIdle = this.rf === 'off' || (opening && this.rf === 'unknown');
    this.cannotShowIdle ||= presumedIdle;
    return presumedIdle || (opening && this.cannotShowIdle);
  }
}

/** Without `set_dbm`, firmware differs in what it sends, so no applied power is recorded. */
export function appliedWithoutPower({ dutyPct }: BleTest): Applied {
  const message =
    "no power is set, so the firmware sends at its own default, often 0 dBm, which may not be the product's; give the mode set_dbm where the firmware takes it";
  return { dutyPct, warnings: [{ code: 'POWER_NOT_SET', message }] };
}

export const NO_POWER_CONTROL =
  'firmware older than Bluetooth 5.2 has no power control, so give its own power as expected_dbm in place of set_dbm';

/** Negative values wrap to a byte. */
export function bytes(...values: number[]): string {
  return Buffer.from(values).toString('latin1');
}

export function hex(data: string): string {
  const pairs = Buffer.from(data.slice(0, 16), 'latin1').toString('hex').toUpperCase();
  return pairs.replace(/(..)(?=.)/g, '$1 ');
}

export function signedByte(value: number): number {
  return (value << 24) >> 24;
}
