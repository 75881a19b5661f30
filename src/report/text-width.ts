import { displayText } from './text.js';

/** These are Arial's approximate character widths in em. Roboto is a little narrower. */
const CHARACTER_WIDTHS_EM: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ .,:;'!|/fijltI\u00a0]/u, 0.29],
  [/[()[\]r²*-]/u, 0.36],
  [/[mwMW%@…]|[^\0-\u2e7f]/u, 1],
  [/\p{Lu}/u, 0.71],
];

/** Estimates a text's width in em, since a word processor or a browser sets it in a font that we cannot measure. */
export function estimateWidthEm(text: string): number {
  let widthEm = 0;
  for (const character of text)
    widthEm += CHARACTER_WIDTHS_EM.find(([pattern]) => pattern.test(character))?.[1] ?? 0.57;
  return widthEm;
}

/** Returns the text as it is displayed. If that is too wide, it is shortened and ends with an ellipsis. */
export function truncateToWidth(text: string, maxWidthEm: number): string {
  const displayed = displayText(text);
  if (estimateWidthEm(displayed) <= maxWidthEm) return displayed;
  let kept = '';
  for (const character of displayed) {
    if (estimateWidthEm(`${kept}${character}…`) > maxWidthEm) break;
    kept += character;
  }
  return `${kept}…`;
}
