import { displayWidth, formatTable } from '../../common/columns.js';
import { withLabels } from '../../present/verdict.js';
import { RF_WORDS, type StatusTone } from '../headline.js';
import type { StationCard } from '../mqtt/station-card.js';
import type { StationsOverview } from '../mqtt/stations.js';
import { Screen } from './screen.js';
import { isInteractive, type Style } from './style.js';

/** Where the terminal has too few rows, the stations that need attention come first. */
const URGENCY: StatusTone[] = ['fail', 'warn', 'lost', 'open', 'pass'];
const TITLES = ['Station', 'Verdict', 'RF', 'Unit', 'Progress', 'Worst', 'Note'];
/** These rows hold the title, the alarm, the column titles, "and more", the page's address and the cursor. */
const OTHER_ROWS = 6;

export interface StationsView {
  show(overview: StationsOverview): void;
  close(): Promise<void>;
}

/** Shows the stations as a table that is redrawn on a terminal, and elsewhere as a line for each change. */
export function stationsView(): StationsView {
  if (!isInteractive(process.stdout) || !isInteractive(process.stderr)) return plainLines();
  const screen = new Screen();
  return {
    show(overview) {
      const lines = tableLines(overview, screen.style, (process.stderr.rows || 24) - OTHER_ROWS);
      screen.setFooter(lines.map((line) => clipToColumns(line, process.stderr.columns || 80)));
    },
    close() {
      // The table is erased, because it would look current after the watch has ended.
      screen.setFooter([]);
      return screen.flush();
    },
  };
}

/** Left to itself, a terminal puts a long line's last character in the last column, where it looks like the next digit. */
export function clipToColumns(line: string, columns: number): string {
  if (displayWidth(line) <= columns) return line;
  let width = 0;
  return line.replace(/\p{Cc}\[[\d;]*m|./gu, (part) => {
    const before = width;
    width += displayWidth(part);
    if (width < columns || width === before) return part;
    return before < columns ? '…' : '';
  });
}

function describeVerdict({ headline: { words, labels } }: StationCard): string {
  return withLabels(words, labels);
}

export function tableLines(
  { broker, summary, alarm, stations }: StationsOverview,
  style: Style,
  rows: number,
): string[] {
  const rank = (card: StationCard): number =>
    card.rf === RF_WORDS.unconfirmed ? -1 : URGENCY.indexOf(card.headline.tone);
  const shown =
    stations.length <= rows ? stations : stations.toSorted((a, b) => rank(a) - rank(b)).slice(0, Math.max(1, rows));
  const cells = shown.map((card) => [
    card.name,
    style.tone(card.headline.tone, describeVerdict(card)),
    card.rf && style.tone('fail', card.rf),
    card.unit,
    card.progress,
    card.worstRatio,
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
  const { name, rf, unit, progress, worstRatio, device, note } = card;
  const parts = [
    describeVerdict(card),
    rf,
    unit && `unit ${unit}`,
    progress,
    worstRatio && `worst ${worstRatio}`,
    device,
    note,
  ];
  return `${name}: ${parts.filter(Boolean).join('; ')}`;
}

function plainLines(): StationsView {
  let printed = new Map<string, string>();
  return {
    show({ broker, alarm, stations }) {
      // A slow reader gets the latest state when it catches up, instead of a backlog.
      if (process.stdout.writableNeedDrain) return;
      const current = new Map([
        ['', `${broker}: ${alarm || 'watching'}`],
        ...stations.map((card) => [card.name, plainLine(card)] as const),
      ]);
      const lines = [
        ...[...current].filter(([name, line]) => printed.get(name) !== line).map(([, line]) => line),
        ...[...printed.keys()].filter((name) => !current.has(name)).map((name) => `${name}: removed`),
      ];
      printed = current;
      if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
    },
    close: async () => {},
  };
}
