import type { Cells } from '../../grid/sheet.js';
import { CELLULAR_BAND } from '../cells/cellular.js';
import type { Role } from '../cells/headings.js';
import { channelOf, isFiller, isNumeric } from '../cells/values.js';
import { inEnglish } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { BARE, type HeaderCell, isValue, WIFI_RATES, without } from './positions.js';

const CHANNEL = /(?<![a-z])(?:ch(?:n|nl|an(?:nel)?)?|[ck]anal|канал)[ .:#_-]*(?:n[or]\.? ?)?(\d{1,6})(?![\d.]| ?mhz)/i;
const FREQUENCY = /(?<![\d.])(?:\d{3,5}(?:[.,]\d+)? ?mhz|\d[.,]\d{3,} ?ghz)/i;
const PAIR = /^(\d{1,6}(?:\.\d+)?)(?: ?[/(@] ?| )(\d{1,6}(?:\.\d+)?)(?: ?mhz)?\)?$/i;
const LOW_MID_HIGH_IN =
  /(?:^|(?<=power ))(low(?:est)?|mid(?:dle)?|high(?:est)?|bottom|top|[lmh](?=ch)|[低中高])(?: ?(?:ch\.?|channel))?(?= ?(?:$|\(|\/))/i;
const NUMBER_SIGN =
  /^(?:#|n[or°º]\.?|[ck]) ?(?=\d{1,3}$)|(?<=^\d{1,3}) ?[#号號]$|^[([](?=\d{1,3}[)\]]$)|(?<=^[([]\d{1,3})[)\]]$/gi;
const POWER_LIKE = /^-?\d{1,2}[.,]\d{1,2}$/;

/** Finds the rows of a header that hold channels, frequencies or rates in place of words. */
export class AxisFinder {
  constructor(
    private readonly device: Device,
    private readonly roleOf: (cell: string) => Role,
  ) {}

  /** Splits a row into header cells if it holds channels or frequencies that head columns of values. */
  channelsAcross(rows: readonly Cells[], index: number): HeaderCell[] | undefined {
    const written = rows[index] ?? [];
    if (written.some((cell) => POWER_LIKE.test(cell))) return undefined;
    const cells = written.map((cell) => cell.replace(NUMBER_SIGN, ''));
    const parts = cells.map((cell) => this.placeIn(cell));
    const named = parts.flatMap(({ at }, column) => (at ? column : []));
    const bare = cells.flatMap((cell, column) => (BARE.test(cell) ? column : []));
    const columns = [...named, ...bare];
    const [first] = columns;
    if (first === undefined || (named.length > 0 && bare.length > 0)) return undefined;
    if (cells.some((cell, column) => !columns.includes(column) && isValue(cell))) return undefined;
    if (columns.length < 2 && !(named.length > 0 && /\d/.test(cells[first] ?? '') && this.hasModeHeading(cells)))
      return undefined;
    const kind = bare.length > 0 ? this.kindOfNumbers(rows, index, cells, columns) : undefined;
    if (bare.length > 0 && !kind) return undefined;
    const values = rows
      .slice(index + 1, index + 6)
      .filter((row) => columns.some((column) => isNumeric(row[column] ?? '')))
      .slice(0, 3)
      .find(
        (row) => !columns.some((column) => this.device.isFrequency(row[column]) || this.placeIn(row[column] ?? '').at),
      );
    if (!values) return undefined;
    // "Ch 0" and "Ch 1" are chains, and 1, 2, 11 are rates, where the channels run down the side.
    const small = columns.every((column) => (channelOf(parts[column]?.at?.channel ?? cells[column] ?? '') ?? 0) < 100);
    const down = this.givesChannelOrFrequency(values.slice(0, first), cells, rows[index - 1]);
    if (down && small && kind !== 'frequency' && !parts[first]?.at?.frequency) return undefined;
    return parts.map((part, column) => {
      if (kind && columns.includes(column)) return { text: '', at: { [kind]: part.text } };
      const isLabel = column < first && ['channel', 'frequency'].includes(this.roleOf(part.text));
      return isLabel ? { text: '' } : part;
    });
  }

  /** Splits a row into header cells if its bare numbers are data rates or MCS indexes. */
  ratesAcross(cells: Cells, above: Cells = []): HeaderCell[] | undefined {
    const first = cells.findIndex((cell) => BARE.test(cell));
    const numbers = cells.filter(isValue).map((cell) => Number(cell.replace(',', '.')));
    const labelled = [above[first], cells[first - 1]].some((cell) => this.roleOf(cell ?? '') === 'rate');
    const fits = numbers.every(
      (rate) => WIFI_RATES.includes(rate) || (labelled && Number.isInteger(rate) && rate < 16),
    );
    const rising = numbers.every((rate, at) => at === 0 || rate > (numbers[at - 1] ?? 0) || rate === numbers[0]);
    if (numbers.length < (labelled ? 2 : 3) || !fits || !rising || numbers[0] === numbers[1]) return undefined;
    return cells.map((text) => (BARE.test(text) ? { text: '', at: { rate: text } } : { text }));
  }

  /** Whether the cells left of a row's values give its frequency, or its channel under a heading that says so. */
  private givesChannelOrFrequency(side: Cells, header: Cells, above: Cells = []): boolean {
    const saysChannel = (cell = ''): boolean => this.roleOf(cell) === 'channel';
    return side.some((cell, at) => {
      const isHeaded = (saysChannel(header[at]) && header[at + 1] !== '') || saysChannel(above[at]);
      return this.device.isFrequency(cell) || (isHeaded && channelOf(cell) !== undefined);
    });
  }

  private hasModeHeading(cells: Cells): boolean {
    return cells.some((cell) => !/\d/.test(cell) && ['mode', 'modulation', 'rate'].includes(this.roleOf(cell)));
  }

  /** Reads "CH 6", "2437 MHz", "Ch. 6 (2437)", "6 / 2437" or "Mid". */
  private placeIn(cell: string): HeaderCell {
    if (cell === '' || BARE.test(cell)) return { text: cell };
    const pair = PAIR.exec(cell)?.slice(1) ?? [];
    if (pair.some((each) => this.device.isFrequency(each)) || Number(pair[1]) > 600) {
      const [channel, frequency] =
        this.device.isFrequency(pair[0]) && !this.device.isFrequency(pair[1]) ? pair.reverse() : pair;
      return { text: '', at: { channel, frequency } };
    }
    const english = inEnglish(cell)
      .replace(/^(\d{1,3}) ?ch(?:annel)?$/i, 'ch $1')
      .replace(/(?<=^|^(?:low|mid|high) )(?:#|no\.?) ?(?=\d)/i, 'ch ');
    const [said = '', number] = CHANNEL.exec(english) ?? [];
    const rest = without(english, said);
    const [figure] = CELLULAR_BAND.test(rest) ? [] : (/(?<![a-z\d.])\d{3,5}(?:[.,]\d+)?(?![\d.])/i.exec(rest) ?? []);
    const frequency = FREQUENCY.exec(rest)?.[0] ?? (number || this.device.isFrequency(figure) ? figure : undefined);
    const [position = '', word] = LOW_MID_HIGH_IN.exec(rest) ?? [];
    const channel = number ?? word;
    if (!channel && !frequency) return { text: cell };
    if (/\d ?(?:mhz)? ?[-~] ?\d{3}/i.test(rest) && !number) return { text: cell };
    const text = without(without(rest, frequency ?? ''), position);
    return { text, at: { ...(channel && { channel }), ...(frequency && { frequency }) } };
  }

  private kindOfNumbers(
    rows: readonly Cells[],
    index: number,
    cells: Cells,
    columns: number[],
  ): 'channel' | 'frequency' | undefined {
    const [above = [], written = [], below = []] = [rows[index - 1], rows[index], rows[index + 1]];
    const [first = 0, second = 0] = columns;
    const merged = isFiller(above[second] ?? '') || above[second] === above[first];
    const labels = [...cells.slice(0, first).reverse(), ...(merged ? above.slice(first, first + 1) : [])];
    const roles = labels.filter(Boolean).map(this.roleOf);
    const said = roles.find((role) => role === 'channel' || role === 'frequency');
    const areFrequencies = (row: Cells): boolean =>
      2 * columns.filter((column) => this.device.isFrequency(row[column])).length > columns.length;
    const numbers = columns.map((column) => channelOf(cells[column] ?? '') ?? Number.NaN);
    const whole = numbers.every(Number.isInteger);
    if (whole && areFrequencies(below) && (said || roles.length === 0 || this.hasModeHeading(cells))) return 'channel';
    if (areFrequencies(cells) || (said === 'frequency' && numbers.every((number) => !(number < 100))))
      return 'frequency';
    if (said === 'channel' && whole) return 'channel';
    const counts = numbers.every((number, at) => number === at || number === at + 1);
    const headed =
      columns.every((column) => written[column] !== cells[column]) ||
      this.hasModeHeading(cells) ||
      (merged && this.hasModeHeading(above) && isFiller(cells.slice(0, first).join('')));
    return headed && !counts && numbers.every(this.device.hasChannel) ? 'channel' : undefined;
  }
}
