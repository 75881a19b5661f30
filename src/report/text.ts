import { printable } from '../common/text.js';

/** XML forbids lone surrogates and non-characters, and the directional marks would reverse the text after them. */
const FORBIDDEN_CHARACTERS = /[\p{Cs}\ufffe\uffff\u202a-\u202e\u2066-\u2069]/gu;

export function formatCodePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Puts a text on one line, and spells out each character that a document cannot show. */
export function displayText(text: string): string {
  const oneLine = text.replace(/\s*[\t\r\n]\s*/g, ' ');
  return printable(oneLine).replace(FORBIDDEN_CHARACTERS, (each) => `[${formatCodePoint(each)}]`);
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Escapes a text for XML, SVG or HTML, as content or as an attribute in double quotes. */
export function escapeMarkup(text: string): string {
  return displayText(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/u.source;
const END_OF_RIGHT_TO_LEFT = new RegExp(`${RIGHT_TO_LEFT}(?! *${RIGHT_TO_LEFT})`, 'gu');

/** Adds a left-to-right mark after each Hebrew or Arabic name. Otherwise the figures after it appear on its left. */
export function addLeftToRightMarks(text: string): string {
  return text.replace(END_OF_RIGHT_TO_LEFT, '$&\u200e');
}
