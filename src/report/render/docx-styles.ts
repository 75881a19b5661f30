import type { IParagraphStyleOptions, IStylesOptions } from 'docx';
import { COLOURS, FONT_SIZES } from '../theme.js';

/** Word gives line spacing in 240ths of a line. */
const SINGLE_SPACING = 240;

export function twips(points: number): number {
  return Math.round(points * 20);
}

function look(
  size: number,
  colour: string,
  before: number,
  after: number,
  lead = false,
): Pick<IParagraphStyleOptions, 'run' | 'paragraph'> {
  return {
    run: { size: size * 2, color: colour, bold: lead },
    paragraph: {
      spacing: { before: twips(before), after: twips(after), line: SINGLE_SPACING, lineRule: 'auto' },
      keepNext: lead,
    },
  };
}

function style(id: string, name: string, options: ReturnType<typeof look>): IParagraphStyleOptions {
  return { id, name, basedOn: 'Normal', quickFormat: true, ...options };
}

function heading(level: 1 | 2, before: number, after: number): ReturnType<typeof look> {
  const { run, paragraph } = look(FONT_SIZES[`heading${level}`], COLOURS.accent, before, after, true);
  return { run, paragraph: { ...paragraph, outlineLevel: level - 1 } };
}

const TABLE_TEXT = look(FONT_SIZES.table, COLOURS.ink, 0, 0);

/** The styles are named, so that a laboratory can restyle the whole exhibit in Word. */
export const STYLES: IStylesOptions = {
  default: {
    document: { run: { font: 'Arial', size: FONT_SIZES.body * 2, color: COLOURS.ink, language: { value: 'en-GB' } } },
    title: look(FONT_SIZES.title, COLOURS.accent, 8, 4, true),
    heading1: heading(1, 12, 4),
    heading2: heading(2, 9, 4),
  },
  paragraphStyles: [
    { id: 'Normal', name: 'Normal', quickFormat: true },
    style('Subtitle', 'Subtitle', look(FONT_SIZES.subtitle, COLOURS.ink, 0, 10)),
    style('BodyText', 'Body Text', look(FONT_SIZES.body, COLOURS.ink, 3, 5)),
    style('FactText', 'Fact Text', look(FONT_SIZES.body, COLOURS.ink, 0, 0)),
    style('Formula', 'Formula', look(12, COLOURS.ink, 4, 8)),
    style('Caption', 'caption', look(FONT_SIZES.table + 0.5, COLOURS.ink, 8, 3, true)),
    style('Verdict', 'Verdict', look(FONT_SIZES.heading1, COLOURS.ink, 0, 3, true)),
    // The columns' widths are worked out for Arial, so this style keeps it whatever a template's font is.
    style('TableText', 'Table Text', { ...TABLE_TEXT, run: { ...TABLE_TEXT.run, font: 'Arial' } }),
    style('TableNote', 'Table Note', look(FONT_SIZES.small, COLOURS.muted, 4, 6)),
    style('Running', 'Running Head', look(FONT_SIZES.small, COLOURS.muted, 0, 0)),
    style('Gap', 'Gap', look(4, COLOURS.ink, 0, 0)),
  ],
};
