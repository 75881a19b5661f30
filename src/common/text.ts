const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Parses a decimal number. Unlike Number(), it refuses "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** A number as people type it, with a typographic minus or a decimal comma. "1,234" could be either and is refused. */
export function parseTypedNumber(text: string): number | undefined {
  const plain = text.trim().replace(/^[−–‐‑]/, '-');
  return /^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain) ? undefined : parseDecimal(plain.replace(',', '.'));
}

/** Makes control characters visible, so that foreign text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

/** Writes bytes, given as Latin-1 characters, as ASCII with escapes that can be reversed. */
export function visibleBytes(data: string): string {
  return data.replace(
    /[^ -[\]-~]/g,
    (byte) => ESCAPES[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** A short, printable quotation of something received. */
export function quote(text: string): string {
  return `"${printable(text.length > 80 ? `${text.slice(0, 80)}…` : text)}"`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Makes names distinct by numbering the repeats, so that the second "A" becomes "A #2". */
export function numberRepeats(): (name: string) => string {
  const seen = new Map<string, number>();
  return (name) => {
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count === 1 ? name : `${name} #${count}`;
  };
}
