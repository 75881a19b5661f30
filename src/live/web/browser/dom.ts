import type { Change, PageNode } from '../protocol.js';
import { chartData } from './chart.js';

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const END_OF_RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}](?![\s\p{M}]*[\p{sc=Hebrew}\p{sc=Arabic}])\p{M}*/gu;

/** Without a left-to-right mark, a number that follows a Hebrew or Arabic word is drawn before it, apart from its unit. */
export function inReadingOrder(text: string): string {
  return text.replace(END_OF_RIGHT_TO_LEFT, '$&\u200e');
}

function create(node: PageNode): Node {
  if (typeof node === 'string') return document.createTextNode(inReadingOrder(node));
  const { style, ...attributes } = node.attributes;
  const element = document.createElement(node.tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  // The content security policy forbids the style attribute, but not this property.
  if (style) element.style.cssText = style;
  if (node.chart) chartData.set(element, node.chart);
  element.append(...node.children.map(create));
  return element;
}

export function applyChanges(parent: Node, changes: readonly Change[]): void {
  const children = [...parent.childNodes];
  for (const [index, change] of changes.entries()) {
    const child = children[index];
    if (change === null) continue;
    if (Array.isArray(change)) applyChanges(child as Node, change);
    else if (!child) parent.appendChild(create(change));
    // A chart stays on the screen until it is drawn again.
    else if (typeof change === 'object' && change.chart && chartData.has(child)) chartData.set(child, change.chart);
    else child.replaceWith(create(change));
  }
  for (const surplus of children.slice(changes.length)) surplus.remove();
}
