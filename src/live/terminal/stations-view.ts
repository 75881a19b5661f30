import { formatTable, widthOf } from '../../common/columns.js';
import { withLabels } from '../../present/verdict.js';
import { RF_WORDS } from '../status.js';
import type { StationCard, StationsFrame, Tone } from '../web/protocol.js';
import { Screen } from './screen.js';
import { isInteractive, type Style } from './style.js';

/** Where the terminal has too few rows, the stations that need attention come first. */
const URGENCY: Tone[] = ['fail', 'warn', 'lost', 'open', 'pass'];
const TITLES = ['Station', 'Verdict', 'RF', 'Unit', 'Progress', 'Worst', 'Note'];
/** Title, alarm, column titles, "and more", the page's address, and the cursor. */
const OTHER_ROWS = 6;

export interface StationsView {
  show(frame: StationsFrame): void;
  close(): Promise<void>;
}

/** A table that is redrawn on a terminal; elsewhere a plain line for each change. */
export function stationsView(): StationsView {
  if (!isInteractive(process.stdout) || !isInteractive(process.stderr)) return plainLines();
  const screen = new Screen();
  return {
    show(frame) {
      const lines = tableLines(frame, screen.style, (process.stderr.rows || 24) - OTHER_ROWS);
      screen.setFooter(lines.map((line) => clipToColumns(line, process.stderr.columns || 80)));
    },
    close() {
      // What is no longer watched must not stay on the screen as if it were.
      screen.setFooter([]);
      return screen.flush();
    },
  };
}

/** A terminal would put the line's last character in the last column, where it could pass for a digit. */
export function clipToColumns(line: string, columns: number): string {
  if (widthOf(line) <= columns) return line;
  let width = 0;
  return line.replace(/\p{Cc}\[[\d;]*m|./gu, (part) => {
    const before = width;
    width += widthOf(part);
    if (width < columns || width === before) return part;
    return before < columns ? '…' : '';
  });
}

function verdictOf({ headline: { words, labels } }: StationCard): string {
  return withLabels(words, labels);
}

export function tableLines({ broker, summary, alarm, stations }: StationsFrame, style: Style, rows: number): string[] {
  const rank = (card: StationCard): number =>
    card.rf === RF_WORDS.unconfirmed ? -1 : URGENCY.indexOf(card.headline.tone);
  const shown =
    stations.length <= rows ? stations : stations.toSorted((a, b) => rank(a) - rank(b)).slice(0, Math.max(1, rows));
  const cells = shown.map((card) => [
    card.name,
    style.tone(card.headline.tone, verdictOf(card)),
    card.rf && style.tone('fail', card.rf),
    card.unit,
    card.progress,
    card.worst,
    [card.note, card.device].filter(Boolean).join('; '),
  ]);
  const [titles = '', ...lines] = formatTable([TITLES, ...cells], TITLES.length);
  return [
    `${style.bold(summary)}  ${style.dim(broker)}`,
    alarm && style.tone('fail', alarm),
    style.dim(titles),
    ...lines,
    ...(shown.length < stations.length ? [`and ${stations.length - shown.length} more; --web shows them all`] : []),
  ];
}

function plainLine(card: StationCard): string {
  const { name, rf, unit, progress, worst, device, note } = card;
  const parts = [verdictOf(card), rf, unit && `unit ${unit}`, progress, worst && `worst ${worst}`, device, note];
  return `${name}: ${parts.filter(Boolean).join('; ')}`;
}

function plainLines(): StationsView {
  let printed = new Map<string, string>();
  return {
    show({ broker, alarm, stations }) {
      // A slow reader gets the latest state when it catches up, instead of a backlog.
      if (process.stdout.writableNeedDrain) return;
      const present = new Map([
        ['', `${broker}: ${alarm || 'watching'}`],
        ...stations.map((card) => [card.name, plainLine(card)] as const),
      ]);
      const lines = [
        ...[...present].filter(([name, line]) => printed.get(name) !== line).map(([, line]) => line),
        ...[...printed.keys()].filter((name) => !present.has(name)).map((name) => `${name}: removed`),
      ];
      printed = present;
      if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
    },
    close: async () => {},
  };
}
