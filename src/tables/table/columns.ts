import { columnLetters } from '../../common/column-letters.js';
import { distinct } from '../../common/lists.js';
import { type Cells, type Sheet, widthOf } from '../../grid/sheet.js';
import { sendingIn } from '../cells/chain-labels.js';
import { isPlace, isPower, type Meaning } from '../cells/headings.js';
import { isDash, isNumeric, keyOf } from '../cells/values.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { addressIn, type Column, type Position } from './model.js';
import { type HeaderCell, variantIn } from './positions.js';

const NO_CELL: HeaderCell = { text: '' };
const isFilled = ({ text, at }: HeaderCell): boolean => text !== '' || at !== undefined;
const wordsIn = (cells: readonly HeaderCell[]): string[] => distinct(cells.map(({ text }) => text)).filter(Boolean);

function meaningAcross(own: HeaderCell[], above: HeaderCell[], device: Device): Meaning & Pick<Column, 'at'> {
  const { headings } = device;
  const plain = headings.meaningOf(wordsIn(own), wordsIn(above));
  const parts = [...above, ...own].map(({ text, at }) => {
    const variant = variantIn(text, device);
    return { text: variant.text, at: (at || variant.at) && { ...variant.at, ...at } };
  });
  const positions = parts.flatMap(({ at }) => at ?? []);
  const words = wordsIn(parts).filter((text) => !isPlace(headings.meaningOf([text])));
  // Under "802.11b", a "Channel" is still the channel.
  const lowest = parts.findLast(isFilled);
  if (
    positions.length === 0 ||
    plain.exactChain ||
    (isPlace(plain) && lowest?.text && !words.includes(lowest.text) && !lowest.at)
  )
    return plain;
  const at: Position = Object.assign({}, ...positions);
  for (const key of ['mode', 'rate'] as const) {
    if (at[key]) at[key] = distinct(positions.flatMap((each) => each[key] ?? [])).join(' ');
  }
  const found = headings.meaningOf(words.slice(-1), words.slice(0, -1));
  return found.role === 'unknown' && !lowest?.text ? { role: 'power', bare: true, at } : { ...found, at };
}

/** `written` is the header as it stands in the file, and `header` the same with its channels and rates set apart. */
export function columnsOf(
  sheet: Sheet,
  written: readonly Cells[],
  header: readonly HeaderCell[][],
  body: readonly Cells[],
  device: Device,
  namedColumns: NamedColumns,
): Column[] {
  const columns: Column[] = [];
  let spanning: (HeaderCell & { written: string })[] = [];
  for (let index = 0, width = widthOf([...written, ...body]); index < width; index++) {
    const stack = header.map((cells, row) => {
      const cell = cells[index] ?? NO_CELL;
      return isFilled(cell) && !isDash(cell.text)
        ? { ...cell, written: written[row]?.[index] || cell.text }
        : { text: '', written: '' };
    });
    const first = stack.findIndex(isFilled);
    // A merged heading leaves its text in its first cell only.
    const above = spanning.slice(0, Math.max(0, first)).filter(isFilled);
    spanning = first < 0 ? [] : stack.map((cell, row) => (row < first ? (spanning[row] ?? cell) : cell));
    const own = stack.filter(isFilled);
    const numeric = body.some((cells) => isNumeric(cells[index] ?? ''));
    const found: Meaning & Pick<Column, 'at'> = numeric
      ? meaningAcross(own, above, device)
      : {
          ...device.headings.meaningOf(wordsIn(own), wordsIn(above)),
          ...(stack.some(({ at }) => at) && { role: 'other' }),
        };
    const spanned = found.chain !== undefined || found.at || isPower(found);
    const parts = distinct([...above, ...own].map((cell) => cell.written));
    const heading = distinct([...(spanned ? above : []), ...own].map((cell) => cell.written)).join(' ');
    const named = namedColumns.find([heading, parts.join(' '), ...parts], sheet, index);
    const meaning = named && {
      ...named,
      at: isPlace(named) ? undefined : found.at,
      chain: named.chain ?? (['power', 'loss', 'duty'].includes(named.role) ? found.chain : undefined),
      corrected: found.corrected,
      powerUnit: named.powerUnit ?? found.powerUnit,
      frequencyUnit: named.frequencyUnit ?? found.frequencyUnit,
    };
    columns.push({ ...(meaning ?? found), index, heading, numeric, key: heading });
  }
  keyByLetter(columns, sheet, header.length > 1);
  markSending(columns);
  return columns;
}

/** A heading cannot name its column where it is a letter, or fits another column too. */
function keyByLetter(columns: readonly Column[], sheet: Sheet, stacked: boolean): void {
  const keys = columns.map(({ heading }) => keyOf(heading));
  for (const column of columns) {
    const key = keys[column.index] ?? '';
    const shared = keys.some((other, at) => at !== column.index && (stacked ? other.includes(key) : other === key));
    if (shared || key === '' || /^[A-Z]$/.test(column.heading))
      column.key = addressIn(sheet, columnLetters(column.index));
  }
}

/** Where some chain columns are marked MIMO, each unmarked chain was measured transmitting alone. */
function markSending(columns: readonly Column[]): void {
  const powers = columns.filter(isPower);
  const said = powers.map(({ heading, exactChain }) => (exactChain ? undefined : sendingIn(heading)));
  const chainsOf = (sending: string | undefined): boolean =>
    powers.some(({ chain }, at) => chain !== undefined && said[at] === sending);
  if (!said.includes('SISO') && !(chainsOf('MIMO') && chainsOf(undefined))) return;
  for (const [at, column] of powers.entries()) {
    const alone = column.chain !== undefined && chainsOf('MIMO');
    column.at = { ...column.at, sending: said[at] ?? (alone ? 'SISO' : 'MIMO') };
  }
}
