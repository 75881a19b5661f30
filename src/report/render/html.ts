import { readFileSync } from 'node:fs';
import { presentItems } from '../../common/lists.js';
import {
  type Block,
  type Cell,
  chapterHeadings,
  isShort,
  type RenderedFile,
  type ReportDocument,
  type StyledText,
} from '../model.js';
import type { PageOptions } from '../options.js';
import { addLeftToRightMarks, escapeMarkup } from '../text.js';
import {
  COLOURS,
  LOGO_SIZE,
  type Paper,
  pageMargins,
  TEXT_STYLES,
  TEXT_WIDTH,
  type TextStyle,
  TONES,
  WATERMARK,
} from '../theme.js';
import { toSvg } from './svg.js';
import { type FittedTable, fitTable, indentEm, installedFontWidthEm } from './table-layout.js';

type ClassName = string | false | undefined;

const HEADING_TAGS: Record<string, string> = { Title: 'h1', Heading1: 'h2', Heading2: 'h3' };

/** Lengths are given in rem, so that the document has the PDF's size on paper and is larger on a screen. */
function rem(points: number): string {
  return `${(points / TEXT_STYLES.BodyText.size).toFixed(2)}rem`;
}

function element(tag: string, html: string, ...classes: ClassName[]): string {
  const names = presentItems(classes).join(' ');
  return `<${tag}${names && ` class="${names}"`}>${html}</${tag}>`;
}

function textElement(tag: string, { text, tone, bold }: StyledText, ...classes: ClassName[]): string {
  const lines = addLeftToRightMarks(text).split('\n').map(escapeMarkup);
  return element(tag, lines.join('<br>'), ...classes, tone, bold && 'bold');
}

function tableHtml({ caption, headings, rows, widths, fontSize }: FittedTable): string {
  const rowHtml = (tag: string, row: Cell[]): string => {
    const cells = row.map((cell, index) =>
      textElement(tag, cell, cell.align === 'right' && 'right', indentEm(row, index) > 0 && 'indented'),
    );
    return element('tr', cells.join(''));
  };
  const parts = presentItems([
    caption && textElement('caption', { text: caption }, 'Caption'),
    ...widths.map((width) => `<col style="width:${((100 * width) / TEXT_WIDTH).toFixed(2)}%">`),
    headings && element('thead', rowHtml('th', headings)),
    element('tbody', rows.map((row) => rowHtml('td', row)).join('\n')),
  ]);
  return `<table style="font-size:${rem(fontSize)}">${parts.join('\n')}</table>`;
}

function blockContent(block: Block, document: ReportDocument): string {
  switch (block.kind) {
    case 'letterhead': {
      const source = `data:image/png;base64,${Buffer.from(block.logoPng).toString('base64')}`;
      return `<img alt="Logo" width="${LOGO_SIZE.width * 1.5}" src="${source}">${textElement('p', block, 'TableText')}`;
    }
    case 'paragraph': {
      const { style, startsPage } = block;
      return textElement(HEADING_TAGS[style] ?? 'p', block, style, startsPage && 'new-page');
    }
    case 'contents': {
      const links = chapterHeadings(document).map(({ id, text }) => `<a href="#${id}">${escapeMarkup(text)}</a>`);
      return element('nav', links.join('\n'));
    }
    case 'list':
      return element('ul', block.items.map((text) => textElement('li', { text })).join('\n'));
    case 'callout': {
      const title = block.title ? textElement('p', { text: block.title, tone: block.tone }, 'Verdict') : '';
      const lines = block.lines.map((text) => textElement('p', { text }, 'FactText'));
      return element('aside', title + lines.join(''), block.tone);
    }
    case 'facts':
    case 'table':
      return fitTable(block, installedFontWidthEm).map(tableHtml).join('\n');
    case 'chart':
      return toSvg(block, (text) => [{ text, font: 'inherit' }]);
  }
}

function blockHtml(block: Block, document: ReportDocument): string {
  const classes = presentItems([block.kind, isShort(block) && 'keep-whole', block.keepWithNext && 'keep-with-next']);
  return `<div${'id' in block ? ` id="${block.id}"` : ''} class="${classes.join(' ')}">${blockContent(block, document)}</div>`;
}

/** Escapes everything but letters, digits and spaces, so that no text can end the CSS string or the style sheet. */
function cssString(text: string): string {
  return `"${text.replace(/[^a-z\d ]/giu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)}"`;
}

function cssRule([name, { size, colour, spacing, bold, centred }]: [string, TextStyle]): string {
  const font = `font-size: ${rem(size)}; font-weight: ${bold ? 600 : 400}; color: ${colour};`;
  return `.${name} { ${font} padding-block: ${spacing.map(rem).join(' ')}; ${centred ? 'text-align: center;' : ''} }`;
}

function styleSheet({ header, footer, simulationNotice = '' }: ReportDocument, paper: Paper): string {
  const { top, bottom, side } = pageMargins(paper);
  return [
    ...Object.entries(COLOURS).map(([name, colour]) => `:root { --${name}: ${colour}; }`),
    ...Object.entries(TEXT_STYLES).map(cssRule),
    ...Object.entries(TONES).map(([name, { ink, fill }]) => `.${name} { color: ${ink}; --fill: ${fill}; }`),
    readFileSync(new URL('exhibit.css', import.meta.url), 'utf8'),
    `@page { size: ${paper}; margin: ${top}pt ${side.toFixed(1)}pt ${bottom}pt;`,
    `font: ${TEXT_STYLES.RunningHead.size}pt Roboto, Arial, sans-serif; color: ${COLOURS.muted};`,
    `@top-left { content: ${cssString(header[0])}; }`,
    `@top-right { content: ${cssString(header[1])}; }`,
    `@bottom-left { content: ${cssString(footer)}; }`,
    `@bottom-center { content: ${cssString(simulationNotice)}; color: ${TONES.fail.ink}; font-weight: bold; }`,
    '@bottom-right { content: "Page " counter(page) " of " counter(pages); } }',
  ].join('\n');
}

/** Returns a single file that loads no other file and runs no script. */
export function renderHtml(document: ReportDocument, { paper = 'a4' }: PageOptions): RenderedFile {
  const { title, header, footer, simulationNotice, blocks } = document;
  const lines = presentItems([
    '<!doctype html>',
    '<html lang="en">',
    '<head>',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    textElement('title', { text: title }),
    element('style', styleSheet(document, paper)),
    '</head>',
    '<body>',
    simulationNotice && textElement('div', { text: simulationNotice, tone: 'fail', bold: true }, 'notice'),
    simulationNotice && textElement('div', { text: WATERMARK, tone: 'fail', bold: true }, 'watermark'),
    '<main>',
    element('header', header.map((text) => textElement('span', { text })).join(''), 'RunningHead'),
    ...blocks.map((block) => blockHtml(block, document)),
    textElement('footer', { text: footer }, 'RunningHead'),
    '</main>',
    '</body>',
    '</html>\n',
  ]);
  return { content: lines.join('\n'), warnings: [] };
}
