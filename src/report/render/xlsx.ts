import writeXlsxFile, { type Cell } from 'write-excel-file/node';
import { widthOf } from '../../common/columns.js';
import { type Rendered, UNUSED, type Value } from '../model.js';
import { showable } from '../text.js';
import { COLOURS } from '../theme.js';

function cellOf(value: Value, title: Value | undefined): Cell {
  if (value === null) return null;
  if (value === UNUSED) return { value: '-', type: String, align: 'right' };
  // The cell keeps every digit, and shows two decimals.
  if (typeof value === 'number')
    return { value, type: Number, ...(/\(dBm?\)$/.test(String(title)) && { format: '0.00' }) };
  return { value: showable(value), type: String };
}

export async function renderXlsx([titles = [], ...rows]: readonly Value[][], sheet: string): Promise<Rendered> {
  const head = titles.map(
    (title): Cell => ({
      value: showable(String(title)),
      type: String,
      fontWeight: 'bold',
      backgroundColor: COLOURS.band,
    }),
  );
  const columns = titles.map((title, index) => {
    const texts = [title, ...rows.map((row) => row[index])].filter((value) => typeof value === 'string');
    return { width: texts.reduce((widest, text) => Math.max(widest, widthOf(text)), 8) + 3 };
  });
  const data = [head, ...rows.map((row) => row.map((value, index) => cellOf(value, titles[index])))];
  return {
    content: await writeXlsxFile(data, {
      sheet,
      columns,
      stickyRowsCount: 1,
      orientation: 'landscape',
    }).toBuffer(),
  };
}
