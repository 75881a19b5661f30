import type { ContentText } from 'pdfmake/interfaces.js';
import { type Cell, styled } from '../model.js';
import { COLOURS, FONT_SIZES, TONES } from '../theme.js';
import type { Fonts } from './fonts.js';
import type { Run } from './svg.js';

/** Converts text to pdfmake's form, with each character in a font that has it. */
export class PdfText {
  constructor(readonly fonts: Fonts) {}

  caption(text: string): ContentText {
    return { ...this.plain(text), bold: true, fontSize: FONT_SIZES.table + 0.5 };
  }

  note(text: string): ContentText {
    return { ...this.plain(text), fontSize: FONT_SIZES.small, color: COLOURS.muted };
  }

  cell(cell: Cell): ContentText {
    const { text, tone, strong } = styled(cell);
    return { ...this.plain(text), ...(strong && { bold: true }), ...(tone && { color: TONES[tone].ink }) };
  }

  plain(text: string): ContentText {
    const runs = this.fonts.runsOf(text);
    return runs.length === 1 ? (runs[0] as Run) : { text: runs };
  }
}
