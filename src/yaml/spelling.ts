/**
 * A plain scalar that YAML takes for a number, a flag or null, and whose spelling would be lost: 0450, 1.10, true.
 * Only the schema knows where text is expected, so a first pass gives it these objects and each text field marks its own.
 */
export class TypedScalar {
  isText = false;

  constructor(
    readonly text: string,
    readonly value: unknown,
  ) {}
}

/** A copy with each TypedScalar as the text or the value that it turned out to be. Aliases stay shared. */
export function resolveSpelling(tree: unknown, copies: Map<object, unknown> = new Map()): unknown {
  if (tree instanceof TypedScalar) return tree.isText ? tree.text : tree.value;
  if (typeof tree !== 'object' || tree === null) return tree;
  if (!copies.has(tree)) {
    const copy = Array.isArray(tree)
      ? tree.map((item) => resolveSpelling(item, copies))
      : Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, resolveSpelling(item, copies)]));
    copies.set(tree, copy);
  }
  return copies.get(tree);
}

/** Finds the known name that a reference means. A number also matches another spelling of it, as 01 matches 1. */
export function findKnownName(reference: string, known: readonly string[]): string {
  if (Number.isNaN(Number(reference)) || known.includes(reference)) return reference;
  const [same, another] = known.filter((name) => Number(name) === Number(reference));
  return same !== undefined && another === undefined ? same : reference;
}
