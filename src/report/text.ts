import { printable } from '../common/text.js';

/** XML forbids lone surrogates and non-characters, and the directional marks would reverse the text after them. */
const UNSHOWABLE = /[\p{Cs}\ufffe\uffff\u202a-\u202e\u2066-\u2069]/gu;

export function codePointOf(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Puts a text on one line, and spells out each character that a document cannot show. */
export function showable(text: string): string {
  return printable(text.replace(/\s*[\t\r\n]\s*/g, ' ')).replace(UNSHOWABLE, (each) => `[${codePointOf(each)}]`);
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Escapes a text for XML, SVG or HTML, as content or as an attribute in double quotes. */
export function escapeMarkup(text: string): string {
  return showable(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/u.source;
const END_OF_RIGHT_TO_LEFT = new RegExp(`${RIGHT_TO_LEFT}(?! *${RIGHT_TO_LEFT})`, 'gu');

/** Without a left-to-right mark after it, a Hebrew or Arabic name pulls the figures that follow over to its left. */
export function endRightToLeft(text: string): string {
  return text.replace(END_OF_RIGHT_TO_LEFT, '$&\u200e');
}
