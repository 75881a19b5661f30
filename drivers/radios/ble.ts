import { quote } from '../../src/common/text.js';
import { BANDS, channelAt } from '../../src/exposure/bands.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { integer, text } from '../../src/yaml/fields.js';
import { FirmwareRadio } from './firmware-radio.js';
import { driverModeName, parseSettings, powerInSteps, refuse, refuseUnsupported } from './setting-checks.js';

/** `code` is the PHY's number in both protocols. A packet lasts `fixedUs`, plus `byteUs` for each byte of payload. */
const PHYS = {
  le_1m: { code: 1, fixedUs: 80, byteUs: 8 },
  le_2m: { code: 2, fixedUs: 44, byteUs: 4 },
  le_s8: { code: 3, fixedUs: 720, byteUs: 64 },
  le_s2: { code: 4, fixedUs: 462, byteUs: 16 },
};
/** The patterns are tried in this order, so that "Coded S2" is S2. */
const PHY_PATTERNS: [RegExp, keyof typeof PHYS][] = [
  [/(?<![a-z])s\s?=?\s?8(?!\d)|125\s?k/i, 'le_s8'],
  [/(?<![a-z])s\s?=?\s?2(?!\d)|500\s?k/i, 'le_s2'],
  [/coded|long.?range/i, 'le_s8'],
  [/(?<![\d.])2\s?M(?!Hz)/i, 'le_2m'],
  [/(?<![\d.])1\s?M(?!Hz)|^((b|bt|bluetooth)[\s_-]?)?le([\s_-]gfsk)?$|^gfsk$/i, 'le_1m'],
];
const CLASSIC_BLUETOOTH = /(?<![a-z])(br|edr|[23]?-?dh[135])(?![a-z])/i;
export const PHY_1M = PHYS.le_1m.code;
const PAYLOADS = ['prbs9', '11110000', '10101010'];
const POWER_RANGE = { min_dbm: -127, max_dbm: 20, step_db: 1 };
const SLOT_US = 625;

const SETTINGS = {
  mode: text().optional(),
  length_bytes: integer(0, 255).default(37),
  payload: text().default('prbs9'),
};

export const NO_POWER_CONTROL =
  'firmware older than Bluetooth 5.2 has no power control, so give its fixed power as expected_dbm in place of set_dbm';

/** The parameters of a transmitter test. */
export interface BleTest {
  channel: number;
  phy: number;
  lengthBytes: number;
  payload: number;
  /** Undefined for firmware that has no power control. */
  powerDbm: number | undefined;
  dutyPct: number;
}

export function blePhyFromName(name: string): keyof typeof PHYS | undefined {
  return CLASSIC_BLUETOOTH.test(name) ? undefined : PHY_PATTERNS.find(([pattern]) => pattern.test(name))?.[1];
}

/** The part of Bluetooth LE Direct Test Mode that the 2-wire protocol and HCI share. */
export abstract class BleRadio extends FirmwareRadio<BleTest> {
  private refusesEndWhenIdle = false;

  protected plan(setting: RadioSetting): BleTest {
    const settings = parseSettings(setting, SETTINGS);
    const name = driverModeName(setting);
    if (CLASSIC_BLUETOOTH.test(name))
      refuseUnsupported(`${quote(name)} is classic Bluetooth, which Direct Test Mode cannot send`);
    const phyName = blePhyFromName(name);
    if (!phyName) refuse(`the mode ${quote(name)} is unknown; name it, or settings.mode, like 1M, 2M, S8 or S2`);
    const channel = channelAt(BANDS.ble, setting.freqMhz);
    if (!channel) refuse(`${setting.freqMhz} MHz is not a Bluetooth LE channel; use an even figure from 2402 to 2480`);
    const payload = PAYLOADS.indexOf(settings.payload.toLowerCase());
    if (payload < 0) refuse(`settings.payload: must be one of ${PAYLOADS.join(', ')}`);
    const phy = PHYS[phyName];
    const packetUs = phy.fixedUs + phy.byteUs * settings.length_bytes;
    return {
      channel: channel.number,
      phy: phy.code,
      lengthBytes: settings.length_bytes,
      payload,
      powerDbm: setting.setDbm === undefined ? undefined : powerInSteps(setting, POWER_RANGE),
      dutyPct: (100 * packetUs) / (Math.ceil((packetUs + 249) / SLOT_US) * SLOT_US),
    };
  }

  /**
   * Some firmware accepts a Reset and refuses Test End. That counts as a stop only if it also refused End when idle,
   * and only in a run, which reads the power sensors next. The guardian has no sensors, and must raise the alarm.
   */
  protected acceptsRefusedEnd(isOpening: boolean): boolean {
    const isPresumedIdle = this.rf === 'off' || (isOpening && this.rf === 'unknown');
    this.refusesEndWhenIdle ||= isPresumedIdle;
    return isPresumedIdle || (isOpening && this.refusesEndWhenIdle);
  }
}

/** Firmware differs in what it sends without `set_dbm`, so no applied power is recorded. */
export function appliedWithoutPower({ dutyPct }: BleTest): Applied {
  const message =
    "no power is set, so the firmware sends at its default, often 0 dBm, which may not be the product's power; give the mode set_dbm if the firmware supports it";
  return { dutyPct, warnings: [{ code: 'POWER_NOT_SET', message }] };
}

/** Returns the values as Latin-1 characters, as a link takes them. Each is cut to its lowest byte. */
export function bytes(...values: number[]): string {
  return Buffer.from(values).toString('latin1');
}

/** Writes up to 16 bytes in hexadecimal, for a message. */
export function formatHex(data: string): string {
  const digits = Buffer.from(data.slice(0, 16), 'latin1').toString('hex').toUpperCase();
  return digits.replace(/(..)(?=.)/g, '$1 ');
}

export function signedByte(value: number): number {
  return (value << 24) >> 24;
}
