import { readFileSync } from 'node:fs';
import { type Block, type Cell, chaptersOf, type Rendered, type ReportDocument, styled } from '../model.js';
import type { PageOptions, Paper } from '../options.js';
import { endRightToLeft, escapeMarkup } from '../text.js';
import { COLOURS, FONT_SIZES, TEXT_WIDTH, TONES } from '../theme.js';
import { isShort, keptTogether, LOGO, MARGIN_BOTTOM, MARGIN_TOP, SIGNATURE_LINES, sideMargin } from './layout.js';
import { toSvg } from './svg.js';
import { type FittedTable, FONT_WIDTHS, fitTable, indentEm } from './table-layout.js';

type Classes = (string | false | undefined)[];

function element(tag: string, html: string, classes: Classes = []): string {
  const names = classes.filter(Boolean).join(' ');
  return `<${tag}${names ? ` class="${names}"` : ''}>${html}</${tag}>`;
}

function textElement(tag: string, cell: Cell, classes: Classes = []): string {
  const { text, tone, strong } = styled(cell);
  return element(tag, endRightToLeft(text).split('\n').map(escapeMarkup).join('<br>'), [
    ...classes,
    tone,
    strong && 'strong',
  ]);
}

function noteHtml({ note }: { note?: string }): string {
  return note ? textElement('p', note, ['note']) : '';
}

function tableHtml(table: FittedTable): string {
  const { caption, columns, rows } = table;
  const row = (tag: string, cells: Cell[]): string => {
    const classesAt = (index: number): Classes => [
      columns[index]?.align === 'right' && 'right',
      indentEm(table, index) > 0 && 'apart',
    ];
    return element('tr', cells.map((cell, index) => textElement(tag, cell, classesAt(index))).join(''));
  };
  const widths = table.widths.map((width) => `<col style="width:${((100 * width) / TEXT_WIDTH).toFixed(2)}%">`);
  const titles = columns.map(({ title }) => title);
  const parts = [
    textElement('caption', caption),
    element('colgroup', widths.join('')),
    element('thead', row('th', titles)),
    element('tbody', rows.map((cells) => row('td', cells)).join('\n')),
  ];
  const fontSize = `font-size:${(table.fontSize / FONT_SIZES.body).toFixed(2)}rem`;
  return element('div', `<table style="${fontSize}">${parts.join('\n')}</table>${noteHtml(table)}`, ['table']);
}

function blockHtml(block: Block, document: ReportDocument): string {
  switch (block.kind) {
    case 'letterhead': {
      const png = block.logoPng && Buffer.from(block.logoPng).toString('base64');
      const logo = png ? `<img alt="Logo" width="${LOGO.width * 1.5}" src="data:image/png;base64,${png}">` : '';
      return element('div', logo + textElement('p', block.lines.join('\n')), ['letterhead']);
    }
    case 'ending':
      return textElement('p', block.text, ['ending']);
    case 'title':
      return textElement('h1', block.text) + textElement('p', block.subtitle, ['subtitle']);
    case 'heading':
      return `<h${block.level + 1} id="${block.id}"${block.newPage ? ' class="new-page"' : ''}>${escapeMarkup(block.text)}</h${block.level + 1}>`;
    case 'contents': {
      const links = chaptersOf(document).map(({ id, text }) => `<a href="#${id}">${escapeMarkup(text)}</a>`);
      return element('nav', textElement('p', 'Contents', ['caption']) + element('div', links.join('\n')));
    }
    case 'paragraph':
      return textElement('p', block.text);
    case 'formula':
      return textElement('p', block.text, ['formula']);
    case 'list':
      return element('ul', block.items.map((item) => textElement('li', item)).join('\n'));
    case 'facts':
      return element(
        'dl',
        block.rows.map(([label, value]) => textElement('dt', label) + textElement('dd', value)).join('\n'),
      );
    case 'callout':
      return element(
        'div',
        (block.title && textElement('p', block.title, ['verdict'])) +
          block.lines.map((line) => textElement('p', line)).join(''),
        ['callout', block.tone],
      );
    case 'table':
      return fitTable(block, FONT_WIDTHS.readers).map(tableHtml).join('\n');
    case 'chart':
      return element(
        'figure',
        textElement('figcaption', block.caption) +
          toSvg(block, (text) => [{ text, font: 'inherit' }]) +
          noteHtml(block),
      );
    case 'signatures': {
      const forms = block.signers.map(({ role, name }) => {
        const lines = SIGNATURE_LINES.map(
          (label) => textElement('dt', label) + textElement('dd', label === 'Name' ? name : ''),
        );
        return element('div', textElement('p', role, ['caption']) + element('dl', lines.join('')));
      });
      return element('div', forms.join('\n'), ['signatures']);
    }
  }
}

/** Escapes everything but letters, digits and spaces, so that no text can end the CSS string or the style sheet. */
function cssString(text: string): string {
  return `"${text.replace(/[^a-z\d ]/giu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)}"`;
}

function styleSheet({ header, footer, mark }: ReportDocument, paper: Paper): string {
  const variables = [
    ...Object.entries(COLOURS).map(([name, colour]) => `--${name}: ${colour};`),
    ...Object.entries(TONES).map(([name, { ink, fill }]) => `--${name}: ${ink}; --${name}-fill: ${fill};`),
  ];
  const box = (place: string, content: string, more: string = `color: ${COLOURS.muted};`): string =>
    `@${place} { content: ${content}; font: 7.5pt Roboto, Arial, sans-serif; ${more} }`;
  const page = [
    `size: ${paper}; margin: ${MARGIN_TOP}pt ${sideMargin(paper).toFixed(1)}pt ${MARGIN_BOTTOM}pt;`,
    box('top-left', cssString(header[0])),
    box('top-right', cssString(header[1])),
    box('bottom-left', cssString(footer)),
    box('bottom-center', cssString(mark?.notice ?? ''), `color: ${TONES.fail.ink}; font-weight: bold;`),
    box('bottom-right', '"Page " counter(page) " of " counter(pages)'),
  ];
  const rules = readFileSync(new URL('exhibit.css', import.meta.url), 'utf8');
  return `:root { ${variables.join(' ')} }\n${rules}@page {\n${page.join('\n')}\n}`;
}

/** The result is a single file that loads no other file and runs no script. */
export function renderHtml(document: ReportDocument, { paper = 'a4' }: PageOptions): Rendered {
  const { title, header, footer, mark, blocks } = document;
  const groups = keptTogether(blocks).map(({ leading, block }) => {
    const html = [...leading, block].map((each) => blockHtml(each, document)).join('\n');
    return element('div', html, [isShort(block) && 'whole']);
  });
  const lines = [
    '<!doctype html>',
    '<html lang="en">',
    '<head>',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    textElement('title', title),
    element('style', styleSheet(document, paper)),
    '</head>',
    '<body>',
    ...(mark ? [textElement('div', mark.notice, ['notice']), textElement('div', mark.word, ['watermark'])] : []),
    '<main>',
    element('header', header.map((text) => textElement('span', text)).join('')),
    ...groups,
    textElement('footer', footer),
    '</main>',
    '</body>',
    '</html>\n',
  ];
  return { content: lines.join('\n') };
}
