import { createRequire } from 'node:module';
import { create, type Font } from 'fontkit';
import { MpeError } from '../../common/errors.js';
import { readBounded } from '../../common/files.js';
import { firstLinesAndCount } from '../../common/lists.js';
import { formatCodePoint } from '../text.js';
import type { FontRun } from './svg.js';

const require = createRequire(import.meta.url);
/** Roboto comes with pdfmake, and has Latin, Greek and Cyrillic. */
const REGULAR_PATH = require.resolve('pdfmake/fonts/Roboto/Roboto-Regular.ttf');
export const BOLD_PATH = require.resolve('pdfmake/fonts/Roboto/Roboto-Medium.ttf');
/** A font collection for all East Asian scripts is about half this size. */
const MAX_FONT_BYTES = 256 * 1024 * 1024;
const MAX_CHARACTERS_NAMED = 12;

export interface FontFile {
  /** The name by which a run of text refers to this font. */
  name: string;
  path: string;
  bytes: Buffer;
  /** Of a collection, this is the first font. */
  font: Font;
  isCollection: boolean;
}

function openFont(path: string, index: number): FontFile {
  const bytes = readBounded(path, MAX_FONT_BYTES);
  try {
    const opened = create(bytes);
    const font = 'fonts' in opened ? (opened.fonts[0] as Font) : opened;
    // fontkit reads a font's tables on demand, so a damaged font would otherwise fail in the middle of a page.
    font.createSubset().encode();
    font.layout('a');
    return { name: `font${index}`, path, bytes, font, isCollection: font !== opened };
  } catch {
    const cause = 'this is not a font that can be embedded; name a .ttf, .otf or .ttc file';
    throw new MpeError('FONT_INVALID', `${path}: ${cause}`);
  }
}

/** Holds the built-in font and the user's fonts. Each character is taken from the first font that has it. */
export class Fonts {
  readonly files: FontFile[];
  readonly builtIn: FontFile;
  private readonly missingCharacters = new Set<string>();

  constructor(userPaths: readonly string[] = []) {
    this.files = [REGULAR_PATH, ...userPaths].map(openFont);
    this.builtIn = this.files[0] as FontFile;
  }

  /** Splits a text into runs that one font can draw. A character that no font has becomes its code point. */
  splitByFont(text: string): FontRun[] {
    if (/^[\n -~]*$/.test(text)) return [{ text, font: this.builtIn.name }];
    const runs: FontRun[] = [];
    for (const character of text) {
      const codePoint = character.codePointAt(0) ?? 0;
      const file = this.files.find(({ font }) => character === '\n' || font.hasGlyphForCodePoint(codePoint));
      if (!file) this.missingCharacters.add(character);
      const run = { text: file ? character : `[${formatCodePoint(character)}]`, font: (file ?? this.builtIn).name };
      const last = runs.at(-1);
      if (last?.font === run.font) last.text += run.text;
      else runs.push(run);
    }
    return runs;
  }

  /** Returns the text with each character that no font has replaced by its code point. */
  replaceMissing(text: string): string {
    const runs = this.splitByFont(text);
    return runs.map((run) => run.text).join('');
  }

  /** Returns a warning that names the characters which no font has. `affected` names the output that has them. */
  warnings(affected: string): string[] {
    const missing = [...this.missingCharacters].map((each) => `${each} (${formatCodePoint(each)})`);
    if (missing.length === 0) return [];
    const named = firstLinesAndCount(missing, MAX_CHARACTERS_NAMED).join(', ');
    return [
      `the font lacks ${named}, so ${affected} will show code points. Name a font that has them with --font FILE`,
    ];
  }
}
