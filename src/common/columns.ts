/** The cells that a text takes on a terminal: none for colour codes and accents, two for East Asian characters. */
export function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const visible = text.replace(/\p{Cc}\[[\d;]*m|\p{M}/gu, '');
  return (
    [...visible].length + (visible.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu)?.length ?? 0)
  );
}

/** One row in columns of these widths. The first `textColumns` and the `lastTextColumns` are set left, the figures between right. */
export function formatRow(
  cells: readonly string[],
  widths: readonly number[],
  textColumns: number,
  lastTextColumns: number = 0,
): string {
  const padded = cells.map((cell, index) => {
    const padding = ' '.repeat(Math.max(0, (widths[index] ?? 0) - displayWidth(cell)));
    return index < textColumns || index >= widths.length - lastTextColumns ? cell + padding : padding + cell;
  });
  return padded.join('  ').trimEnd();
}

export function columnWidths(rows: readonly (readonly string[])[]): number[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, displayWidth(cell));
  return widths;
}

export function formatTable(
  rows: readonly (readonly string[])[],
  textColumns: number,
  lastTextColumns: number = 0,
): string[] {
  const widths = columnWidths(rows);
  return rows.map((row) => formatRow(row, widths, textColumns, lastTextColumns));
}
