/**
 * The server decides all that the page shows, and sends it as trees of elements. The browser copies them into the
 * elements of index.html. Strings become text nodes, so nothing that a user wrote is ever read as markup.
 */
export interface Frame {
  parts: Parts;
  /** The colour of the verdict's panel. */
  tone: string;
  /** The run is over, so the page keeps this frame when the connection ends. */
  final: boolean;
  /** The page shows these if the connection is lost before the final frame. */
  partsIfLost: Parts;
}

/** A frame as it is sent. Of its parts, it holds only what has changed since the previous frame. */
export type FrameMessage = Omit<Frame, 'parts'> & { parts: Record<string, Change[] | null> };

/** A new node, or the changes to the children of the node that is there, or null if that has not changed. */
export type Change = PageNode | Change[] | null;

/** The content of elements of index.html, by their IDs. */
export type Parts = Record<string, PageNode[]>;

export type PageNode = PageElement | string;

export interface PageElement {
  tag: string;
  attributes: Record<string, string>;
  children: PageNode[];
  /** The browser draws this chart inside the element. */
  chart?: Chart;
}

/** A plot of power in dBm. */
export interface Chart {
  xRange: [from: number, to: number];
  series: Series[];
  /** These ranges of x are shaded. */
  gaps: [from: number, to: number][];
}

export interface Series {
  /** Series with the same label share an entry in the legend. */
  label: string;
  /** The name of a colour in page.css. */
  colour: string;
  style: 'line' | 'dashes' | 'dots' | 'large-dots';
  /** In ascending order. */
  x: number[];
  /** A null breaks the line. */
  dbm: (number | null)[];
}

export function element(tag: string, attributes: Record<string, string>, ...children: PageNode[]): PageElement {
  return { tag, attributes, children };
}

/** The filled part of a progress bar or a ratio bar. */
export function barFill(fraction: number, className: string = ''): PageElement {
  return element('i', { class: className, style: `width: ${100 * Math.min(1, fraction)}%` });
}
