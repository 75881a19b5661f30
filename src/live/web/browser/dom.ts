import type { PageNode } from '../protocol.js';
import { chartData } from './chart.js';

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const END_OF_RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}](?![\s\p{M}]*[\p{sc=Hebrew}\p{sc=Arabic}])\p{M}*/gu;

/** Without a left-to-right mark, a number that follows a Hebrew or Arabic word is drawn before it, apart from its unit. */
function inReadingOrder(text: string): string {
  return text.replace(END_OF_RIGHT_TO_LEFT, '$&\u200e');
}

function create(node: PageNode): ChildNode {
  if (typeof node === 'string') return document.createTextNode(inReadingOrder(node));
  const { style, ...attributes } = node.attributes;
  const element = document.createElement(node.tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  // The content security policy forbids the style attribute, but not this property.
  if (style) element.style.cssText = style;
  return element;
}

/** The text, or the tag and attributes, that each DOM node was created from. */
const signatures = new WeakMap<Node, string>();

/**
 * Makes `nodes` the content of `parent`. What has not changed is left alone, because otherwise a screen reader would
 * repeat it, and the user would lose a selection or a scroll position.
 */
export function setContent(parent: Node, nodes: readonly PageNode[]): void {
  const existing = [...parent.childNodes];
  for (const [index, node] of nodes.entries()) {
    const signature = JSON.stringify(typeof node === 'string' ? node : [node.tag, node.attributes]);
    let child = existing[index];
    if (!child || signatures.get(child) !== signature) {
      child = parent.insertBefore(create(node), child ?? null);
      existing[index]?.remove();
      signatures.set(child, signature);
    }
    if (typeof node === 'string') continue;
    if (node.chart) chartData.set(child, node.chart);
    else setContent(child, node.children);
  }
  for (const surplus of existing.slice(nodes.length)) surplus.remove();
}
