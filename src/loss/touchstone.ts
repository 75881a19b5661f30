import { parseFrequencyUnit } from '../common/frequency-units.js';
import { parseDecimal, quote } from '../common/text.js';
import { checkedLossPoints, GAIN_ALLOWED_DB, type LossPoint, lossFileError, toMhz } from './path-loss.js';

const TWO_PORT_VALUES = 9;

/** The loss, -|S21| in dB, of a two-port Touchstone file of version 1 or 2. */
export function parseTouchstone(text: string, path: string): LossPoint[] {
  const points: LossPoint[] = [];
  let options: string[] | undefined;
  let s21Index = 3;
  let values: number[] = [];
  let lastLine = 1;
  let inReference = false;
  let [s21IsBlank, s12HasLoss, looksLinear] = [true, false, true];
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = index + 1;
    const content = (raw.split('!')[0] ?? '').trim().toLowerCase();
    if (content === '') continue;
    if (content.startsWith('#')) {
      options ??= readOptions(content, path, line);
      continue;
    }
    if (/^\[(noise data|end)\]/.test(content)) break;
    if (content.startsWith('[')) {
      if (/^\[two-port data order\]\s*12_21/.test(content)) s21Index = 5;
      if (/^\[(number of ports\](?!\s*2$)|mixed-mode order\]|matrix format\](?!\s*full$))/.test(content)) {
        throw lossFileError(path, line, 'only a full two-port matrix is read; export the path as .s2p');
      }
      inReference = content.startsWith('[reference]');
      continue;
    }
    if (inReference) continue;
    if (!options)
      throw lossFileError(
        path,
        line,
        'data before the option line (such as "# GHz S DB R 50"); is it a Touchstone file?',
      );
    const numbers = readNumbers(content, path, line);
    const unit = options.map(parseFrequencyUnit).find(Boolean) ?? 'ghz';
    const goesBack = toMhz(numbers[0] ?? 0, unit) <= (points.at(-1)?.[0] ?? -1);
    // In version 1, noise parameters follow as lines of five values that start again at a lower frequency.
    if (values.length === 0 && goesBack && numbers.length === 5) break;
    if (values.length === 0 && goesBack) throw lossFileError(path, line, 'the frequencies must rise');
    if (values.length > 0 && numbers.length % 2 === 1) throw lossFileError(path, lastLine, NOT_TWO_PORT);
    values = values.concat(numbers);
    lastLine = line;
    if (values.length < TWO_PORT_VALUES) continue;
    if (values.length > TWO_PORT_VALUES) throw lossFileError(path, line, NOT_TWO_PORT);
    const lossDb = -magnitudeDb(options, values[s21Index] ?? 0, values[s21Index + 1] ?? 0);
    if (!Number.isFinite(lossDb))
      throw lossFileError(path, line, 'S21 is zero or negative; measure the path in the forward direction');
    const [s11 = 0, s21 = 0, s12 = 0] = [values[1], values[s21Index], values[8 - s21Index]];
    s21IsBlank &&= s21 === 0 && values[s21Index + 1] === 0;
    s12HasLoss ||= s12 < -GAIN_ALLOWED_DB;
    looksLinear &&= options.includes('db') && s11 > 0 && s21 > 0 && s21 <= 1;
    points.push([toMhz(values[0] ?? 0, unit), lossDb]);
    values = [];
  }
  if (values.length > 0) throw lossFileError(path, lastLine, NOT_TWO_PORT);
  if (s21IsBlank && s12HasLoss)
    throw lossFileError(
      path,
      lastLine,
      'S21 is blank, and only S12 was measured; measure the path in the forward direction',
    );
  if (looksLinear && points.length > 0)
    throw lossFileError(
      path,
      lastLine,
      'the option line says DB, but the values look like linear magnitudes; export the file again',
    );
  return checkedLossPoints(points, path);
}

const NOT_TWO_PORT = 'a two-port point has 9 values; the file is cut short, or is not .s2p';

function readOptions(content: string, path: string, line: number): string[] {
  const words = content.slice(1).trim().split(/\s+/).filter(Boolean);
  const unknown = words.find((word) => !/^([kmg]?hz|s|db|ma|ri|r)$/.test(word) && parseDecimal(word) === undefined);
  if (unknown)
    throw lossFileError(path, line, `option ${quote(unknown)} is not read; export S-parameters as DB, MA or RI`);
  return words;
}

function readNumbers(content: string, path: string, line: number): number[] {
  return content.split(/\s+/).map((word) => {
    const value = parseDecimal(word.replace(',', '.'));
    if (value === undefined) throw lossFileError(path, line, `${quote(word)} is not a number`);
    return value;
  });
}

function magnitudeDb(options: string[], first: number, second: number): number {
  if (options.includes('db')) return first;
  return 20 * Math.log10(options.includes('ri') ? Math.hypot(first, second) : first);
}
