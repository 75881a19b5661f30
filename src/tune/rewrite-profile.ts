import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Node, parseDocument, visit } from 'yaml';
import { modeFrequenciesMhz } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { TunedPoint } from './tune.js';

const POWER_KEYS = ['set_dbm', 'expected_dbm'] as const;

/** Parses every scalar as text, so that a value such as 0450 is written back unchanged. */
function parseAsText(text: string): Document {
  return parseDocument(text, { schema: 'failsafe', merge: true });
}

/** Modes that share an anchor are about to differ, so each gets its own copy, with its own power keys. */
function withoutAliases(text: string, profile: Profile): string {
  const document = parseAsText(text);
  let hasAliases = false;
  visit(document, {
    Alias(_, alias) {
      hasAliases = true;
      const copy = alias.resolve(document)?.clone() as Node & { anchor?: string };
      visit(copy, { Node: (_key, node) => void (isAlias(node) || Object.assign(node, { anchor: undefined })) });
      return Object.assign(copy, { comment: alias.comment, commentBefore: alias.commentBefore });
    },
  });
  if (!hasAliases) return text;
  for (const [at, { modes = [] }] of profile.transmitters.entries()) {
    const transmitter = document.getIn(['transmitters', at]);
    if (!isMap(transmitter) || modes.length === 0) continue;
    // The modes may be inherited through a YAML merge key.
    if (!transmitter.has('modes')) transmitter.set('modes', document.createNode(transmitter.toJS(document).modes));
    for (const [index, mode] of modes.entries()) {
      for (const key of POWER_KEYS) {
        const path = ['modes', index, key];
        if (mode[key] !== undefined && !transmitter.hasIn(path)) transmitter.setIn(path, '0');
      }
    }
  }
  return document.toString({ lineWidth: 0 });
}

/** Writes a power, or a list of them, in a form that both YAML and JSON read. */
function formatPower(power: TunedPoint['expected_dbm'] | null): string {
  return Array.isArray(power) ? `[${power.join(', ')}]` : String(power);
}

/** Replaces a value. A list that was written on lines of its own moves up beside its key. */
function replaceValue(text: string, node: Node, value: string): string {
  const [from = 0, to = 0] = node.range ?? [];
  if (!isSeq(node) || node.flow) return text.slice(0, from) + value + text.slice(to);
  const head = text.slice(0, from).replace(/:((?:\s+#.*)*)\s*$/, (_, comments) => `: ${value}${comments}`);
  return head + (text[to - 1] === '\n' ? '\n' : '') + text.slice(to);
}

/** Gives the profile's own text with the settings put in, by channel. Everything else stays as it was typed. */
export function rewriteProfile(original: string, profile: Profile, settings: readonly TunedPoint[]): string {
  const lineEnd = original.includes('\r\n') ? '\r\n' : '\n';
  let text = withoutAliases(original.replace(/\r\n?/g, '\n').replace(/[\u00a0\u202f]/g, ' '), profile);
  const document = parseAsText(text);
  const quote = text.trimStart().startsWith('{') ? '"' : '';
  const edits: { node: Node; value: string }[] = [];
  for (const [at, transmitter] of profile.transmitters.entries()) {
    for (const [index, mode] of (transmitter.modes ?? []).entries()) {
      const frequencies = new Set(modeFrequenciesMhz(transmitter, mode));
      const points = settings.filter(
        (each) => each.transmitter === transmitter.name && each.mode === mode.name && frequencies.has(each.freq_mhz),
      );
      // A mode of another market or antenna set was not tuned.
      if (mode.set_dbm === undefined || points.length === 0) continue;
      for (const key of POWER_KEYS) {
        const node = document.getIn(['transmitters', at, 'modes', index, key], true);
        if (isMap(node)) {
          for (const { key: name, value } of node.items) {
            const point = points.find(
              ({ channel, freq_mhz }) => isScalar(name) && [channel, freq_mhz].includes(Number(name.value)),
            );
            if (point && isNode(value)) edits.push({ node: value, value: formatPower(point[key]) });
          }
        } else if (isNode(node)) {
          const entries = points.map(
            (each) => `${quote}${mode.channels ? each.channel : each.freq_mhz}${quote}: ${formatPower(each[key])}`,
          );
          edits.push({ node, value: `{ ${entries.join(', ')} }` });
        }
      }
    }
  }
  for (const { node, value } of edits.sort((a, b) => (b.node.range?.[0] ?? 0) - (a.node.range?.[0] ?? 0)))
    text = replaceValue(text, node, value);
  return text.replaceAll('\n', lineEnd);
}
