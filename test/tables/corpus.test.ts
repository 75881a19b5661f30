import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { LAYOUTS, profileFor } from './corpus.js';
import { answering, judge, text, workbook } from './support.js';

const optionsFor = ({ help = '' }) =>
  help.startsWith('--') ? { column: help.match(/\w=\w+/g) } : answering(...help.split('; '));

it.each(LAYOUTS)('reads $name', async (layout) => {
  const files = [layout.csv];
  if (/\d [A-Z]|[a-z] \d/.test(layout.csv)) files.push(`Report 12\n\n${text(layout.rows, '\t')}`);
  if (layout.name.includes('Chinese,')) files.push(iconv.encode(layout.csv, 'gbk'));
  if (layout.name.includes('merged')) files.push(await workbook({ Power: layout.rows }));
  for (const file of files) {
    const { totals, missing, doubts, said } = await judge(file, profileFor(layout, 0.3), optionsFor(layout));
    // A device's other transmitters have no rows here.
    const gaps = missing.filter(
      ({ freq_mhz, code }) => code !== 'NOT_IN_TABLE' && (freq_mhz !== null || code.startsWith('TABLE')),
    );
    const barring = doubts.filter((doubt) => doubt.bars_pass);
    expect({ totals, gaps, barring }, said).toEqual({ totals: layout.totals, gaps: [], barring: [] });
  }
});

it.each(LAYOUTS.filter(({ help }) => help))('$name gets no verdict without its answers', async (layout) => {
  const { verdict, code } = await judge(layout.csv, profileFor(layout, -0.3)).catch((error) => error);
  expect(verdict ?? code).toBe(layout.help.startsWith('--') ? 'incomplete' : 'TABLE_AMBIGUOUS');
});
