import type { Tone } from '../protocol.js';

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const END_OF_RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}](?![\s\p{M}]*[\p{sc=Hebrew}\p{sc=Arabic}])\p{M}*/gu;

/** Without a left-to-right mark, a number that follows a Hebrew or Arabic word is drawn before it, apart from its unit. */
export function inReadingOrder(text: string): string {
  return text.replace(END_OF_RIGHT_TO_LEFT, '$&\u200e');
}

/** Strings become text nodes, so nothing that a user wrote is ever read as markup. */
export function make(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.map((child) => (typeof child === 'string' ? inReadingOrder(child) : child)));
  return element;
}

export function toned(tone: Tone, element: HTMLElement): HTMLElement {
  if (element.dataset.tone !== tone) element.dataset.tone = tone;
  return element;
}

export function filled(share: number, element: HTMLElement): HTMLElement {
  element.style.width = `${100 * Math.min(1, share || 0)}%`;
  return element;
}

/** Leaves what has not changed alone: a screen reader would repeat it, and a selection would be lost. */
export function setText(id: string, text: string): void {
  const element = byId(id);
  const shown = inReadingOrder(text);
  if (element.textContent !== shown) element.textContent = shown;
}

export function setTitle(title: string): void {
  if (document.title !== title) document.title = title;
}

const drawn = new WeakMap<Element, string>();

/** One child for each item, made again only where the item has changed. */
export function showAll<Item>(id: string, items: readonly Item[], draw: (item: Item) => HTMLElement): void {
  const parent = byId(id);
  for (const [index, item] of items.entries()) {
    const key = JSON.stringify(item);
    const former = parent.children[index];
    if (former && drawn.get(former) === key) continue;
    const element = draw(item);
    drawn.set(element, key);
    if (former) former.replaceWith(element);
    else parent.append(element);
  }
  while (parent.children.length > items.length) parent.lastElementChild?.remove();
}

export function drawLabel(label: string): HTMLElement {
  return make('span', 'label', label);
}
