import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { create, type Font } from 'fontkit';
import { MpeError } from '../../common/errors.js';
import { readBounded } from '../../common/files.js';
import { codePointOf } from '../text.js';
import type { Run } from './svg.js';

const require = createRequire(import.meta.url);
/** Roboto comes with pdfmake, and has Latin, Greek and Cyrillic. */
const REGULAR = require.resolve('pdfmake/fonts/Roboto/Roboto-Regular.ttf');
const BOLD = require.resolve('pdfmake/fonts/Roboto/Roboto-Medium.ttf');
/** A font collection for all East Asian scripts is about half this size. */
const FONT_BYTES = 256 * 1024 * 1024;
const CHARACTERS_NAMED = 12;

export interface Face {
  /** The name by which a run of text refers to this font. */
  name: string;
  path: string;
  boldPath: string;
  /** The PostScript name of the font, where the file is a collection. */
  member: string | null;
  bytes: Buffer;
  font: Font;
}

function openFace(name: string, path: string, bytes: Buffer): Face {
  const opened = create(bytes);
  const font = 'fonts' in opened ? (opened.fonts[0] as Font) : opened;
  return { name, path, boldPath: path, member: 'fonts' in opened ? font.postscriptName : null, bytes, font };
}

function openUsersFace(path: string, index: number): Face {
  const bytes = readBounded(path, FONT_BYTES);
  try {
    const face = openFace(`font${index + 1}`, path, bytes);
    // fontkit reads a font's tables on demand, so a damaged font would otherwise fail in the middle of a page.
    face.font.createSubset().encode();
    face.font.layout('a');
    return face;
  } catch {
    throw new MpeError(
      'FONT_INVALID',
      `${path}: this is not a font that can be embedded; name a .ttf, .otf or .ttc file`,
    );
  }
}

/** Holds the built-in font and the user's fonts. Each character is taken from the first font that has it. */
export class Fonts {
  readonly faces: [Face, ...Face[]];
  private readonly lacking = new Set<string>();

  constructor(paths: readonly string[] = []) {
    this.faces = [
      { ...openFace('font0', REGULAR, readFileSync(REGULAR)), boldPath: BOLD },
      ...paths.map(openUsersFace),
    ];
  }

  /** A character that no font has is spelt out as its code point. */
  runsOf(text: string): Run[] {
    const [builtIn] = this.faces;
    if (/^[\n -~]*$/.test(text)) return [{ text, font: builtIn.name }];
    const runs: Run[] = [];
    for (const character of text) {
      const face =
        character === '\n'
          ? builtIn
          : this.faces.find(({ font }) => font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));
      if (!face) this.lacking.add(character);
      const run = { text: face ? character : `[${codePointOf(character)}]`, font: (face ?? builtIn).name };
      const last = runs.at(-1);
      if (last?.font === run.font) last.text += run.text;
      else runs.push(run);
    }
    return runs;
  }

  /** Returns the text with each character that no font has replaced by its code point. */
  spell(text: string): string {
    return this.runsOf(text)
      .map((run) => run.text)
      .join('');
  }

  /**
   * Returns a warning that names the characters which no font has. `where` says which output shows their code points.
   */
  warnings(where: string): string[] {
    if (this.lacking.size === 0) return [];
    const named = [...this.lacking].slice(0, CHARACTERS_NAMED).map((each) => `${each} (${codePointOf(each)})`);
    const more = this.lacking.size > named.length ? ` and ${this.lacking.size - named.length} more` : '';
    return [
      `the font lacks ${named.join(', ')}${more}; ${where} each as its code point. Name a font that has them with --font FILE`,
    ];
  }
}
