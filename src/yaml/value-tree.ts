import { isAlias, isMap, isNode, isPair, isScalar, isSeq, type Pair, type Scalar } from 'yaml';
import { BOUNDS } from '../common/bounds.js';
import { TypedScalar } from './spelling.js';

export type Refuse = (offset: number, cause: string) => never;

export const TOO_DEEP = `nested deeper than the limit of ${BOUNDS.yamlDepth} levels`;
const OTHER_CODE_PAGE =
  'this text is in an encoding other than UTF-8 or Windows-1252, such as GBK or Shift JIS; save the file as UTF-8';

/** A key as it is typed. */
export function keyText(key: Scalar): string {
  return key.source ?? String(key.value);
}

/** A document's values. The library's own conversion loses spelling, and counts aliases but not their size. */
export class ValueTree {
  hasTypedScalars = false;
  readonly root: unknown;
  private readonly anchors = new Map<string, { value: unknown; count: number; height: number }>();
  /** The number of values, with aliases expanded. */
  private count = 0;
  private deepest = 0;

  constructor(
    contents: unknown,
    private readonly refuse: Refuse,
    private readonly garbled?: RegExp,
  ) {
    this.root = this.convert(contents, 0);
  }

  private convert(node: unknown, depth: number): unknown {
    if (isPair(node)) return this.mapping([node], depth);
    if (!isNode(node)) return null;
    const offset = node.range?.[0] ?? 0;
    if (isAlias(node)) {
      const anchor =
        this.anchors.get(node.source) ??
        this.refuse(
          offset,
          `the alias *${node.source} must point at an anchor that ends before it; if it is text, write "*${node.source}"`,
        );
      this.add(anchor.count, depth + anchor.height, offset);
      return anchor.value;
    }
    const { count, deepest } = this;
    this.deepest = 0;
    this.add(1, depth, offset);
    let value: unknown;
    if (isSeq(node)) value = node.items.map((item) => this.convert(item, depth + 1));
    else value = isMap(node) ? this.mapping(node.items, depth) : this.scalar(node as Scalar);
    if (node.anchor) this.anchors.set(node.anchor, { value, count: this.count - count, height: this.deepest - depth });
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private add(count: number, depth: number, offset: number): void {
    this.count += count;
    this.deepest = Math.max(this.deepest, depth);
    if (depth > BOUNDS.yamlDepth) this.refuse(offset, TOO_DEEP);
    if (this.count > BOUNDS.yamlValues)
      this.refuse(offset, `more than the limit of ${BOUNDS.yamlValues} values, with aliases expanded; split the file`);
  }

  private scalar({ value, source = '', range }: Scalar): unknown {
    if (this.garbled?.test(source)) this.refuse(range?.[0] ?? 0, OTHER_CODE_PAGE);
    if (typeof value === 'string' || (typeof value === 'number' && String(value) === source)) return value;
    if (value === null && (source === '' || source === '~')) return null;
    // Dates and bytes, which a tag or YAML 1.1 makes, are text in every key of a profile or bench file.
    if (typeof value === 'symbol' || (typeof value === 'object' && value !== null)) return source;
    this.hasTypedScalars = true;
    return new TypedScalar(source, value);
  }

  private mapping(pairs: readonly Pair[], depth: number): object {
    const entries = new Map<string, unknown>();
    const seen = new Set<string>();
    for (const pair of pairs) {
      const offset = (isNode(pair.key) && pair.key.range?.[0]) || 0;
      const named = this.convert(pair.key, depth + 1);
      const key =
        named instanceof TypedScalar
          ? named.text
          : typeof named === 'object'
            ? this.refuseComplexKey(offset)
            : String(named);
      const value = this.convert(pair.value, depth + 1);
      if (isScalar(pair.key) && typeof pair.key.value === 'symbol') {
        for (const merged of [value].flat()) this.merge(merged, entries, offset);
        continue;
      }
      // To YAML, 1 and "1" are two keys.
      if (seen.size === seen.add(`${typeof named} ${key}`).size)
        this.refuse(offset, `not valid YAML: keys must be unique, and ${key} appears twice`);
      entries.set(key, isJsonNull(pair) ? null : value);
    }
    return Object.fromEntries(entries);
  }

  private merge(merged: unknown, entries: Map<string, unknown>, offset: number): void {
    if (merged?.constructor !== Object) this.refuse(offset, '<< merges a mapping, or a list of them');
    for (const [key, value] of Object.entries(merged as object)) if (!entries.has(key)) entries.set(key, value);
  }

  private refuseComplexKey(offset: number): never {
    return this.refuse(offset, 'a key must be a plain word; put text that holds brackets or a colon in quotes');
  }
}

/** JSON quotes all text, so an unquoted null in it is never the word "null". */
function isJsonNull({ key, value }: Pair): boolean {
  return isScalar(key) && key.type === 'QUOTE_DOUBLE' && isScalar(value) && value.value === null;
}
