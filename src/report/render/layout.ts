import { sum } from '../../common/lists.js';
import { type Block, styled, type Table } from '../model.js';
import type { Paper } from '../options.js';
import { TEXT_WIDTH } from '../theme.js';

/** All lengths in this file are in points. */
export const PAGES: Readonly<Record<Paper, { width: number; height: number }>> = {
  a4: { width: 595.28, height: 841.89 },
  letter: { width: 612, height: 792 },
};
export const MARGIN_TOP = 66;
export const MARGIN_BOTTOM = 56;
export const FACT_LABEL_WIDTH = 130;
export const LOGO = { width: 150, height: 44 };
export const SIGNATURE_LINES = ['Name', 'Signature', 'Date'] as const;

/** A table of no more rows than this stays on one page. */
const ROWS_KEPT_TOGETHER = 9;
const SHORT_CHARACTERS = 1500;

export function sideMargin(paper: Paper): number {
  return (PAGES[paper].width - TEXT_WIDTH) / 2;
}

export function staysWhole({ rows }: Table): boolean {
  const characters = sum(rows.flat(), (cell) => styled(cell).text.length);
  return rows.length <= ROWS_KEPT_TOGETHER && characters <= SHORT_CHARACTERS;
}

/** A short block is kept on one page. A longer one must be free to break, or it could not be printed at all. */
export function isShort(block: Block): boolean {
  if (block.kind === 'table') return staysWhole(block);
  if (block.kind === 'list') return block.items.join('').length < 400;
  if (block.kind === 'facts') return block.rows.length < 20 && block.rows.join('').length < SHORT_CHARACTERS;
  return block.kind !== 'paragraph' || block.text.length < SHORT_CHARACTERS;
}

/**
 * Each block with those that must stay on its page: headings, a paragraph that leads into it, and for the
 * signatures their whole section, so that nobody signs a page without the verdict.
 */
export function keptTogether(blocks: readonly Block[]): { leading: Block[]; block: Block }[] {
  const signatures = blocks.findIndex((block) => block.kind === 'signatures');
  const signed = blocks.findLastIndex((block, index) => block.kind === 'heading' && index < signatures);
  const leads = (block: Block, index: number): boolean => {
    const next = blocks[index + 1]?.kind;
    if (index >= signed && index < signatures) return true;
    if (!isShort(block)) return false;
    if (next === 'ending' || next === 'signatures') return true;
    if (block.kind !== 'paragraph') return block.kind === 'heading' || block.kind === 'formula';
    return block.text.endsWith(':') || next === 'table' || next === 'facts';
  };
  const held: Block[] = [];
  return blocks.flatMap((block, index) => {
    if (!leads(block, index)) return { leading: held.splice(0), block };
    held.push(block);
    return [];
  });
}
