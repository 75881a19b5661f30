/** These are Arial's approximate advance widths in em, by kind of character. Roboto is a little narrower. */
const ADVANCES: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ .,:;'!|/fijltI\u00a0]/u, 0.29],
  [/[()[\]r²*-]/u, 0.36],
  [/[mwMW%@…]|[^\0-\u2e7f]/u, 1],
  [/\p{Lu}/u, 0.71],
];

/** Estimates a text's width in em, since a word processor or a browser sets it in a font that we cannot measure. */
export function widthEm(text: string): number {
  let width = 0;
  for (const character of text) width += ADVANCES.find(([kind]) => kind.test(character))?.[1] ?? 0.57;
  return width;
}

/** Shortens a text that is too wide, and ends it with an ellipsis. */
export function cutToWidth(text: string, mostEm: number): string {
  if (widthEm(text) <= mostEm) return text;
  let kept = '';
  for (const character of text) {
    if (widthEm(`${kept}${character}…`) > mostEm) break;
    kept += character;
  }
  return `${kept}…`;
}
