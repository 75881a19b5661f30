import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { BOUNDS } from '../common/bounds.js';
import { decodeText } from '../common/decode.js';
import { type ErrorCode, MpeError } from '../common/errors.js';
import { readBounded } from '../common/files.js';
import { printable } from '../common/text.js';
import { Input } from './input.js';
import { type Checked, checkShape, type KeyPath, valueAt } from './problems.js';
import { resolveSpelling } from './spelling.js';
import { keyText, type Refuse, TOO_DEEP, ValueTree } from './value-tree.js';

/**
 * A short name in GBK is also valid Windows-1252, so no detector can find it. It would reach the exhibit as a run of
 * letters and signs that no Western word has, and is refused instead.
 */
const GARBLED = /[^\0-\x7f]{4}|[ƒ\ufffd]|\p{L}[³¹¼¾¿]\p{L}/u;

function refuseErrors({ errors: [error] }: Document, source: string, refuse: Refuse): void {
  if (!error) return;
  const fence = source.search(/^```/m);
  if (fence >= 0) refuse(fence, 'not valid YAML: remove the ``` lines that were pasted with it');
  // The library reports its own stack overflow under various codes, depending on where it happened.
  if (/call stack/.test(error.message)) refuse(error.pos[0], TOO_DEEP);
  const cause = error.code === 'MULTIPLE_DOCS' ? 'a second document starts here; keep one to a file' : error.message;
  refuse(error.pos[0], `not valid YAML: ${cause}`);
}

/** A parsed YAML or JSON file that can say on which line a key stands. */
export class YamlFile extends Input {
  protected override readonly whole = 'the file';
  /** The file's text as it was decoded. */
  readonly text: string;
  private readonly lines: LineCounter;
  private readonly document: Document;
  private readonly tree: ValueTree;

  static read(path: string, code: ErrorCode): YamlFile {
    const { text, encoding } = decodeText(readBounded(path, BOUNDS.yamlBytes));
    return new YamlFile(text, path, code, encoding.startsWith('utf') ? undefined : GARBLED);
  }

  /** A value that matches `garbled` is refused. Comments are not checked, because they reach no output. */
  constructor(text: string, path: string, code: ErrorCode, garbled?: RegExp) {
    // Word processors and web pages leave no-break spaces, and old editors leave bare carriage returns.
    const source = text.replace(/\r\n?/g, '\n').replace(/[\u00a0\u202f]/g, ' ');
    const lineCounter = new LineCounter();
    const refuse: Refuse = (offset, cause) => {
      throw new MpeError(code, `${path}:${lineCounter.linePos(offset).line}: ${printable(cause.slice(0, 300))}`);
    };
    // The library would take seconds to parse a long run of brackets, only for it to be refused.
    const tooDeep = source.search(new RegExp(`[[{]{${BOUNDS.yamlDepth + 1}}`));
    if (tooDeep >= 0) throw new MpeError(code, `${path}:${source.slice(0, tooDeep).split('\n').length}: ${TOO_DEEP}`);
    // ValueTree finds repeated keys, because the library's search takes quadratic time.
    const document = parseDocument(source, { merge: true, uniqueKeys: false, prettyErrors: false, lineCounter });
    refuseErrors(document, source, refuse);
    const tree = new ValueTree(document.contents, refuse, garbled);
    super(resolveSpelling(tree.root), path, code);
    this.text = text;
    this.lines = lineCounter;
    this.document = document;
    this.tree = tree;
  }

  protected override checkAgainstSchema<T>(schema: z.ZodType<T>, at: KeyPath): Checked<T> {
    const part = valueAt(this.tree.root, at);
    // The first pass lets each text field mark its value to be kept as it was typed.
    if (this.tree.hasTypedScalars) schema.safeParse(part);
    return checkShape(schema, resolveSpelling(part), at);
  }

  /** The line of the key, or of the nearest enclosing one that the file has. */
  protected override locationOfKey(path: KeyPath): string {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const key of path) {
      const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && keyText(item.key) === key) : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const marker = pair?.key ?? node;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
    }
    return `${this.path}:${this.lines.linePos(offset).line}`;
  }
}
