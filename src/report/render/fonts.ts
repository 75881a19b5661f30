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
/** A collection for all East Asian scripts comes to about half of this. */
const FONT_BYTES = 256 * 1024 * 1024;
const CHARACTERS_NAMED = 12;

export interface Face {
  /** What a run of text calls it. */
  name: string;
  path: string;
  boldPath: string;
  /** Which font of a collection is meant. */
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
    // Tables are read only when they are asked for, so a damaged one would otherwise fail in the middle of a page.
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

/** The built-in font and the user's, each character taken from the first that has it. */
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

  /** The text as it will be drawn. */
  spell(text: string): string {
    return this.runsOf(text)
      .map((run) => run.text)
      .join('');
  }

  /** What to tell the user about the characters that were spelt out in `where`. */
  warnings(where: string): string[] {
    if (this.lacking.size === 0) return [];
    const named = [...this.lacking].slice(0, CHARACTERS_NAMED).map((each) => `${each} (${codePointOf(each)})`);
    const more = this.lacking.size > named.length ? ` and ${this.lacking.size - named.length} more` : '';
    return [
      `the font lacks ${named.join(', ')}${more}; ${where} each as its code point. Name a font that has them with --font FILE`,
    ];
  }
}
