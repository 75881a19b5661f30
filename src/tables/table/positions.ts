import { CELLULAR_BAND } from '../cells/cellular.js';
import { isUsualLabel, labelOf, sendingIn } from '../cells/chain-labels.js';
import { isNumeric } from '../cells/values.js';
import { inEnglish } from '../cells/words.js';
import type { Device } from '../device/device.js';
import type { Position } from './model.js';

/** A header cell, split into its position across the top and the rest of its text. */
export interface HeaderCell {
  text: string;
  at?: Position;
}

function term(pattern: string): RegExp {
  return new RegExp(`(?<![a-z\\d.])(?:${pattern})(?![a-z\\d])`, 'gi');
}

const WIDTH = '(?:20|40|80|160|320)(?: ?m(?:hz)?)?';
const MODE = term(
  [
    `(?:ieee ?)?(?:802[.,]?)?11 ?(?:a[cx]|be|[abgn])(?:[ _(-]*(?:[ve]?ht|he)?[ _-]?${WIDTH}\\)?)?|(?:[ve]?ht|he)[ _-]?${WIDTH}`,
    'gfsk|(?:(?:π|pi) ?/ ?4[ -]?)?dqpsk|8-?dpsk|(?:[123]-?)?dh[135]|b?le[ _-]?(?:[12] ?m(?:bps)?|coded(?: ?s=?[28])?)',
    '(?:pi/2 )?[bq]psk|\\d+[ -]?qam|(?:dft-?s|cp)[ -]ofdm|gmsk|8-?psk|gsm|voice|(?:e?gprs|edge)(?:[ _-]?[1-4] ?tx(?![ -]?(?:time|slot|ts)))?|rmc|hs[du]pa',
    '\\d ?(?:tx|ul|up)?[ -]?(?:time ?)?(?:slots?|ts)|(?:\\d ?(?:dn|dl|down) ?)?[1-4] ?(?:up|ul|uplinks?)|(?:(?:time ?)?slots?|ts) ?\\d|^(?:1\\.4|3|5|1[05]|[248]0|160) ?mhz$',
  ].join('|'),
);
const RATE = term(
  [
    'mcs ?\\d+|\\d+(?:[.,]\\d)? ?(?:[mk]bps|[mk]bit/s|[mk])|sub-?test ?\\d|sf ?\\d+',
    '(?:\\d+ ?%?|full|half) ?rbs?(?: ?[#@] ?\\d+| (?:low|mid|high))?|rb ?\\d+(?: ?[#@/] ?\\d+)?|ru ?\\d+|\\d{2,4}[ -]?(?:t|tones?)',
    '(?:run|trial|sample|unit|dut|eut|test) ?#?\\d|[tv] ?(?:nom|min|max)|[nlh][tv](?:/?[nlh][tv])?|^(?:low|normal|high)$|-?\\d+ ?°c',
  ].join('|'),
);
export const BARE = /^\d+(?:[.,]\d+)?$/;
export const WIFI_RATES = [1, 2, 5.5, 6, 9, 11, 12, 18, 24, 36, 48, 54];

export function without(text: string, part: RegExp | string): string {
  return text.replace(part, ' ').replace(/\( *\)|^[ _/,-]+|[ _/,(-]+$/g, '');
}

/** "11 Mbps", "2 slots" or "5 GHz WLAN" starts with a figure, and is a heading all the same. */
export function isValue(cell: string): boolean {
  return isNumeric(cell) && !/^\d ?\+ ?\d|^[256](?:\.\d)? ?ghz|bw\b/i.test(cell) && variantIn(cell).at === undefined;
}

/** Takes the band, mode or rate out of a heading: "11b power (dBm)" is a power, of the mode 11b. */
export function variantIn(cell: string, device?: Device): HeaderCell {
  if (BARE.test(cell)) return { text: cell };
  if (device?.listsMode(cell) && !isUsualLabel(labelOf(cell)) && !sendingIn(cell))
    return { text: '', at: { mode: cell } };
  let text = inEnglish(cell);
  const at: Position = {};
  for (const [key, pattern] of [
    ['band', CELLULAR_BAND],
    ['mode', MODE],
    ['rate', RATE],
  ] as const) {
    const found = key === 'band' ? pattern.exec(text)?.slice(0, 1) : text.match(pattern);
    if (!found) continue;
    text = without(text, pattern);
    const name = found.join(' ');
    const kind = key === 'rate' && device?.hasModeEndingIn(name) ? 'mode' : key;
    at[kind] = [at[kind], name].filter(Boolean).join(' ');
  }
  return Object.keys(at).length > 0 ? { text, at } : { text: cell };
}
