import { escapeMarkup } from '../text.js';

/** Matches a piece of a paragraph's text, or the end of a paragraph. */
const TEXT_OR_END = /<w:t(?: [^>]*)?(?<!\/)>([^<]*)<\/w:t>|<\/w:p>/g;
/** This also matches a placeholder that lacks a brace, so that it is refused and does not stay in the document. */
const PLACEHOLDER = /\{\{[^{}\n]*\}{0,2}|\{[^{}\n]*\}\}/g;

/** Returns the name between the braces. Word capitalises the start of a paragraph, so case is ignored. */
export function placeholderName(placeholder: string): string {
  return placeholder.replace(/^\{\{\s*(.*?)\s*\}\}$/, '$1').toLowerCase();
}

/**
 * Replaces each placeholder in a part of a Word document with plain text. Word splits a placeholder across runs
 * wherever it was edited or spell-checked, so the text of all runs is searched as one. The replacement takes the
 * formatting of the placeholder's first character.
 */
export function replacePlaceholders(xml: string, textFor: (placeholder: string) => string): string {
  const text = [...xml.matchAll(TEXT_OR_END)].map(([, piece = '\n']) => piece).join('');
  const characters = text.split('');
  for (const { 0: placeholder, index } of text.matchAll(PLACEHOLDER)) {
    characters.fill('', index, index + placeholder.length);
    characters[index] = textFor(placeholder)
      .split('\n')
      .map(escapeMarkup)
      .join('</w:t><w:br/><w:t xml:space="preserve">');
  }
  let offset = 0;
  return xml.replace(TEXT_OR_END, (element, piece?: string) => {
    const start = offset;
    offset += piece?.length ?? 1;
    const filled = characters.slice(start, offset).join('');
    return piece === undefined || filled === piece ? element : `<w:t xml:space="preserve">${filled}</w:t>`;
  });
}

/**
 * Moves a marker into a paragraph of its own, which can then be replaced whole. The paragraph that held it stays if
 * it has anything else in it, such as text, a page break or the end of a Word section.
 */
export function isolateMarker(xml: string, marker: string): string {
  const at = xml.indexOf(marker);
  const start = Math.max(xml.lastIndexOf('<w:p>', at), xml.lastIndexOf('<w:p ', at));
  const end = xml.indexOf('</w:p>', at) + '</w:p>'.length;
  const [before, after] = [xml.slice(start, at), xml.slice(at + marker.length, end)];
  const hasContent = (part: string): boolean => /<w:(?:br|drawing|pict)\b|<w:t(?: [^>]*)?>\s*[^<\s]/.test(part);
  const rest = before + after;
  const isolated = markerParagraph(marker);
  const endsSection = rest.includes('<w:sectPr');
  const paragraphs =
    hasContent(before) && !endsSection ? rest + isolated : hasContent(rest) || endsSection ? isolated + rest : isolated;
  return xml.slice(0, start) + paragraphs + xml.slice(end);
}

export function markerParagraph(marker: string): string {
  return `<w:p><w:r><w:t>${marker}</w:t></w:r></w:p>`;
}
