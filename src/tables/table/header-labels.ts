import type { Cells } from '../../grid/sheet.js';
import { CELLULAR_BAND } from '../cells/cellular.js';
import { chainLabel, isUsualChainLabel, schemeInText } from '../cells/chain-labels.js';
import type { Labels, Role } from '../cells/roles.js';
import { isBlank, isNumeric, parseChannel } from '../cells/values.js';
import { inEnglish } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { isChannelColumn } from './model.js';

/** A cell of a header, split into the labels that it gives to the column and the rest of its text. */
export interface HeaderCell {
  text: string;
  labels?: Labels;
  /** The whole cell, where `text` is only a part of it. */
  written?: string;
}

function anyTerm(...patterns: string[]): RegExp {
  return new RegExp(`(?<![a-z\\d.])(?:${patterns.join('|')})(?![a-z\\d])`, 'gi');
}

const WIDTH = '(?:20|40|80|160|320)(?: ?m(?:hz)?)?';
const MODE = anyTerm(
  `(?:ieee ?)?(?:802[.,]?)?11 ?(?:a[cx]|be|[abgn])(?:[ _(-]*(?:[ve]?ht|he)?[ _-]?${WIDTH}\\)?)?|(?:[ve]?ht|he)[ _-]?${WIDTH}`,
  'gfsk|(?:(?:π|pi) ?/ ?4[ -]?)?dqpsk|8-?dpsk|(?:[123]-?)?dh[135]|b?le[ _-]?(?:[12] ?m(?:bps)?|coded(?: ?s=?[28])?)',
  '(?:pi/2 )?[bq]psk|\\d+[ -]?qam|(?:dft-?s|cp)[ -]ofdm|gmsk|8-?psk|gsm|voice|(?:e?gprs|edge)(?:[ _-]?[1-4] ?tx(?![ -]?(?:time|slot|ts)))?|rmc|hs[du]pa',
  '\\d ?(?:tx|ul|up)?[ -]?(?:time ?)?(?:slots?|ts)|(?:\\d ?(?:dn|dl|down) ?)?[1-4] ?(?:up|ul|uplinks?)|(?:(?:time ?)?slots?|ts) ?\\d|^(?:1\\.4|3|5|1[05]|[248]0|160) ?mhz$',
);
const RATE = anyTerm(
  'mcs ?\\d+|\\d+(?:[.,]\\d)? ?(?:[mk]bps|[mk]bit/s|[mk])|sub-?test ?\\d|sf ?\\d+',
  '(?:\\d+ ?%?|full|half) ?rbs?(?: ?[#@] ?\\d+| (?:low|mid|high))?|rb ?\\d+(?: ?[#@/] ?\\d+)?|ru ?\\d+|\\d{2,4}[ -]?(?:t|tones?)',
  '(?:run|trial|sample|unit|dut|eut|test) ?#?\\d|[tv] ?(?:nom|min|max)|[nlh][tv](?:/?[nlh][tv])?|^(?:low|normal|high)$|-?\\d+ ?°c',
);
const LABEL_PATTERNS = { band: new RegExp(CELLULAR_BAND, 'gi'), mode: MODE, rate: RATE } as const;

export const NUMBER_ALONE = /^\d+(?:[.,]\d+)?$/;
const CHANNEL =
  /(?:(?<![a-z])(?:ch(?:n|nl|an(?:nel)?)?|[ck]anal|канал)[ .:#_-]*(?:n[or]\.? ?)?|(?<=^|^(?:low|mid|high) )(?:#|n[or°º]\.?) ?)(\d{1,6})(?![\d.]| ?mhz)|^(\d{1,3}) ?(?:ch(?:annel)?|[#号號])$/i;
const CHANNEL_AND_FREQUENCY = /^(\d{1,6})(?: ?[/(@] ?| )(\d{3,5}(?:\.\d+)?)(?: ?mhz)?\)?$/i;
const FREQUENCY = /(?<![\d.])(?:\d{3,5}(?:[.,]\d+)? ?mhz|\d[.,]\d{3,} ?ghz)/i;
const LOW_MID_HIGH =
  /(?:^|(?<=power ))(low(?:est)?|mid(?:dle)?|high(?:est)?|bottom|top|[lmh](?=ch)|[低中高])(?: ?(?:ch\.?|channel))?(?= ?(?:$|\(|\/))/i;

function without(text: string, part: RegExp | string): string {
  return text.replace(part, ' ').replace(/\( *\)|^[ _/,-]+|[ _/,(-]+$/g, '');
}

/** Takes the band, mode or rate out of a heading: "11b power (dBm)" is a power, of the mode 11b. */
export function splitModeLabels(cell: string, device?: Device): HeaderCell {
  if (NUMBER_ALONE.test(cell)) return { text: cell };
  if (device?.listsMode(cell) && !isUsualChainLabel(chainLabel(cell)) && !schemeInText(cell))
    return { text: '', labels: { mode: cell } };
  let text = inEnglish(cell);
  const labels: Labels = {};
  for (const [role, pattern] of Object.entries(LABEL_PATTERNS)) {
    const label = text.match(pattern)?.join(' ');
    if (!label) continue;
    text = without(text, pattern);
    const kind = role === 'rate' && device?.hasModeEndingIn(label) ? 'mode' : (role as keyof Labels);
    labels[kind] = `${labels[kind] ?? ''} ${label}`.trim();
  }
  return Object.keys(labels).length > 0 ? { text, labels } : { text: cell };
}

/** Whether a cell is a measured or stated figure. "11 Mbps", "2 slots" and "5 GHz WLAN" are headings. */
export function isValue(cell: string): boolean {
  return isNumeric(cell) && !/^\d ?\+ ?\d|^[256](?:\.\d)? ?ghz|bw\b/i.test(cell) && !splitModeLabels(cell).labels;
}

/** Takes the channel or frequency out of a heading such as "CH 6", "2437 MHz", "Ch. 6 (2437)", "6 / 2437" or "Mid". */
function splitChannelLabels(cell: string, device: Device): HeaderCell {
  const [, pairedChannel, pairedFrequency] = CHANNEL_AND_FREQUENCY.exec(cell) ?? [];
  if (pairedFrequency) return { text: '', labels: { channel: pairedChannel, frequency: pairedFrequency } };
  const english = inEnglish(cell);
  const [channelText = '', afterWord, number = afterWord] = CHANNEL.exec(english) ?? [];
  const rest = without(english, channelText);
  const [figure] = CELLULAR_BAND.test(rest) ? [] : (/(?<![a-z\d.])\d{3,5}(?:[.,]\d+)?(?![\d.])/i.exec(rest) ?? []);
  const frequency = FREQUENCY.exec(rest)?.[0] ?? (number || device.isFrequency(figure) ? figure : undefined);
  const [positionText = '', position] = LOW_MID_HIGH.exec(rest) ?? [];
  const channel = number ?? position;
  const isRange = /\d ?(?:mhz)? ?[-~] ?\d{3}/i.test(rest) && !number;
  if (NUMBER_ALONE.test(cell) || isRange || !(channel || frequency)) return { text: cell };
  return {
    text: without(without(rest, frequency ?? ''), positionText),
    labels: { ...(channel && { channel }), ...(frequency && { frequency }) },
  };
}

/** Whether the bare numbers of a line are channels or frequencies, going by its label, the line below and the profile. */
function roleOfNumbers(
  lines: readonly Cells[],
  columns: readonly number[],
  device: Device,
): 'channel' | 'frequency' | undefined {
  const [above = [], cells = [], below = []] = lines;
  const [first = 0, second = 0] = columns;
  const isMergedAbove = isBlank(above[second]) || above[second] === above[first];
  const rolesOf = (labels: Cells): Role[] =>
    labels.filter((cell) => cell !== '' && !/\d/.test(cell)).map((cell) => device.readHeading([cell]).role);
  const side = cells.slice(0, first);
  const roles = rolesOf([...side, ...(isMergedAbove ? above.slice(first, first + 1) : [])]);
  const areFrequencies = (line: Cells): boolean =>
    2 * columns.filter((at) => device.isFrequency(line[at])).length > columns.length;
  const numbers = columns.map((at) => parseChannel(cells[at]) ?? Number.NaN);
  const areWhole = numbers.every(Number.isInteger);
  const hasModeHeading = rolesOf(isMergedAbove && side.every(isBlank) ? above : side).some((role) =>
    ['mode', 'modulation', 'rate'].includes(role),
  );
  if (areWhole && areFrequencies(below) && (hasModeHeading || roles.includes('channel') || roles.length === 0))
    return 'channel';
  if (areFrequencies(cells) || (roles.includes('frequency') && !numbers.some((number) => number < 100)))
    return 'frequency';
  const areCounting = numbers.every((number, at) => number === at || number === at + 1);
  const areOurs = hasModeHeading && !areCounting && numbers.every(device.hasChannel);
  return (areWhole && roles.includes('channel')) || areOurs ? 'channel' : undefined;
}

/** Splits a line into header cells, if it holds channels or frequencies that head columns of values. */
export function channelsAcrossTop(rows: readonly Cells[], index: number, device: Device): HeaderCell[] | undefined {
  const [above = [], written = []] = [rows[index - 1], rows[index]];
  if (written.some((cell) => /^-?\d{1,2}[.,]\d{1,2}$/.test(cell))) return undefined;
  const cells = written.map((cell) => cell.replace(/^[([](\d{1,3})[)\]]$/, '#$1'));
  const parts = cells.map((cell) => splitChannelLabels(cell, device));
  const bare = [...cells.keys()].filter((at) => NUMBER_ALONE.test(cells[at] ?? ''));
  const columns = bare.length > 0 ? bare : [...cells.keys()].filter((at) => isChannelColumn(parts[at] ?? {}));
  const [first, second] = columns;
  if (first === undefined || cells.some((cell, at) => !columns.includes(at) && (isValue(cell) || parts[at]?.labels)))
    return undefined;
  const roleOf = (cell: string = ''): string => device.readHeading([cell]).role;
  // A single channel heads a column only where it has a number, and the rows are headed as modes.
  const hasModeHeading = cells.some((cell) => !/\d/.test(cell) && /^(?:mod|rate)/.test(roleOf(cell)));
  if (second === undefined && !(bare.length === 0 && /\d/.test(cells[first] ?? '') && hasModeHeading)) return undefined;
  const role = bare.length > 0 ? roleOfNumbers([above, cells, rows[index + 1] ?? []], bare, device) : undefined;
  const isLabelCell = (cell: string = ''): boolean =>
    device.isFrequency(cell) || isChannelColumn(splitChannelLabels(cell, device));
  const values = rows
    .slice(index + 1, index + 10)
    .find((row) => columns.some((at) => isNumeric(row[at])) && !columns.some((at) => isLabelCell(row[at])));
  if (!values || (bare.length > 0 && !role)) return undefined;
  // Where the channels run down the side, "Ch 0" and "Ch 1" are chains, and 1, 2 and 11 are data rates.
  const isChannelCell = (cell: string, at: number): boolean =>
    parseChannel(cell) !== undefined &&
    ((roleOf(cells[at]) === 'channel' && cells[at + 1] !== '') || roleOf(above[at]) === 'channel');
  const runDown = values.slice(0, first).some((cell, at) => device.isFrequency(cell) || isChannelCell(cell, at));
  if (runDown && !/\d{3}/.test(columns.map((at) => cells[at]).join())) return undefined;
  return parts.map((part, at) => {
    if (at < first && /^(?:channel|frequency)$/.test(roleOf(part.text))) return { text: '' };
    return {
      ...(role && columns.includes(at) ? { text: '', labels: { [role]: part.text } } : part),
      written: written[at],
    };
  });
}
