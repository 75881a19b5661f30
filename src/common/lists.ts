/** The first lines, and how many more there are. `count` is for a list that holds only some to begin with. */
export function firstLinesAndCount(lines: readonly string[], most: number, count: number = lines.length): string[] {
  const shown = lines.slice(0, most);
  return count > shown.length ? [...shown, `and ${count - shown.length} more`] : shown;
}

/** Groups the items by key, in the order of first appearance. Node 20 has no Map.groupBy. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, [T, ...T[]]> {
  const groups = new Map<Key, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Drops the items that do not apply from a list written as `[always, condition && sometimes]`. */
export function presentItems<T>(items: readonly (T | false | undefined)[]): T[] {
  return items.filter((item): item is T => item !== false && item !== undefined);
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** The lowest and highest value. Spreading a long list into Math.min would overflow the stack. */
export function extent(values: readonly number[]): [lowest: number, highest: number] {
  return [
    values.reduce((lowest, value) => Math.min(lowest, value), Number.POSITIVE_INFINITY),
    values.reduce((highest, value) => Math.max(highest, value), Number.NEGATIVE_INFINITY),
  ];
}

/** The key's value, which is made and stored if it has none. Node 20 has no Map.getOrInsertComputed. */
export function getOrInsert<Key, Value>(
  map: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  make: () => NoInfer<Value>,
): Value {
  const known = map.get(key);
  if (known !== undefined) return known;
  const value = make();
  map.set(key, value);
  return value;
}

export function sum<T>(items: readonly T[], figureOf: (item: T) => number = Number): number {
  return items.reduce((total, item) => total + figureOf(item), 0);
}
