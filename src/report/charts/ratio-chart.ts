import type { ExposureCheck } from '../../evaluate/checks.js';
import { formatRatio } from '../../evaluate/format.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import type { Drawing } from '../model.js';
import { outcomeCell } from '../sections/wording.js';
import { truncateToWidth } from '../text-width.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';
import { type Axis, LIMIT_LINE, plot, roundAxis } from './axes.js';
import { label, labelWidth, rectangle, verticalLine } from './shapes.js';

const TOP = 13;
const ROW_HEIGHT = 13;
const NAME_EM = 28;

/** Draws a bar for each transmitter's ratio and each sum, with its value at the right and the limit as a line. */
export function ratioChart(checks: readonly ExposureCheck[]): Drawing {
  const bars = checks.map((check) => ({ ...check, name: truncateToWidth(check.name, NAME_EM) }));
  const left = Math.max(...bars.map(({ name }) => labelWidth(name))) + 8;
  const right = TEXT_WIDTH - Math.max(...bars.map(({ ratio }) => labelWidth(formatRatio(ratio)))) - 14;
  const x = roundAxis('Exposure / limit', [0, Math.max(1, ...bars.map((bar) => bar.ratio))], [left, right], 8);
  const at = (row: number): number => TOP + 1 + ROW_HEIGHT * (row + 0.5);
  const y: Axis = { title: '', ticks: [], ends: [TOP + ROW_HEIGHT * bars.length + 2, TOP], at };
  const shapes = bars.flatMap((bar, row) => {
    const { tone } = outcomeCell(outcomeOfCheck(bar));
    const passColour = bar.members.length > 1 ? COLOURS.accent : COLOURS.bar;
    const end = Math.max(x.at(bar.ratio), left + 0.5);
    return [
      label(left - 6, at(row), bar.name, 'end', COLOURS.ink),
      rectangle([left, end], [at(row) - 4, at(row) + 4], tone === 'pass' ? passColour : TONES[tone].ink),
      label(TEXT_WIDTH - 2, at(row), formatRatio(bar.ratio), 'end', tone === 'fail' ? TONES.fail.ink : COLOURS.ink),
    ];
  });
  const limitLine = verticalLine(x.at(1), y.ends, { ...LIMIT_LINE, colour: COLOURS.ink });
  return plot(x, y, [...shapes, limitLine, label(x.at(1), TOP - 7, 'Limit', 'middle', COLOURS.ink)]);
}
