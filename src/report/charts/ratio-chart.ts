import { formatRatio } from '../../evaluate/format.js';
import type { Drawing, Shape, Tone } from '../model.js';
import { showable } from '../text.js';
import { cutToWidth } from '../text-width.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';
import { BOTTOM_AXIS_HEIGHT, bottomAxis, roundScale } from './axes.js';
import { BASELINE_DROP, label, labelWidth, rule } from './shapes.js';

interface Bar {
  name: string;
  ratio: number;
  tone: Tone;
  /** Whether the bar is the sum of several transmitters. */
  sum: boolean;
}

const TOP = 13;
const PITCH = 13;
const HALF_BAR = 4;
const NAME_EM = 28;
const SINGLE_COLOUR = '#6f9bc7';

function colourOf({ tone, sum }: Bar): string {
  if (tone !== 'pass') return TONES[tone].ink;
  return sum ? COLOURS.accent : SINGLE_COLOUR;
}

/** Draws a bar for each ratio, its value at the right, and the limit as a line. */
export function ratioChart(bars: readonly Bar[]): Drawing {
  const rows = bars.map((bar) => ({
    ...bar,
    name: cutToWidth(showable(bar.name), NAME_EM),
    figure: formatRatio(bar.ratio),
  }));
  const left = Math.max(...rows.map(({ name }) => labelWidth(name))) + 8;
  const right = TEXT_WIDTH - Math.max(...rows.map(({ figure }) => labelWidth(figure))) - 14;
  const bottom = TOP + PITCH * bars.length + 2;
  const x = roundScale([0, Math.max(1, ...bars.map((bar) => bar.ratio))], [left, right], 8);
  const limit = x.at(1);
  const drawn = rows.flatMap((bar, index): Shape[] => {
    const y = TOP + 1 + PITCH * (index + 0.5);
    const end = Math.max(x.at(bar.ratio), left + 0.5);
    return [
      label(left - 6, y + BASELINE_DROP, bar.name, 'end', COLOURS.ink),
      {
        kind: 'area',
        colour: colourOf(bar),
        points: [
          [left, y - HALF_BAR],
          [end, y - HALF_BAR],
          [end, y + HALF_BAR],
          [left, y + HALF_BAR],
        ],
      },
      label(TEXT_WIDTH - 2, y + BASELINE_DROP, bar.figure, 'end', bar.tone === 'fail' ? TONES.fail.ink : COLOURS.ink),
    ];
  });
  return {
    height: bottom + BOTTOM_AXIS_HEIGHT,
    shapes: [
      ...bottomAxis(x, TOP, bottom, 'Exposure / limit'),
      ...drawn,
      rule([limit, TOP - 2], [limit, bottom], { colour: COLOURS.ink, width: 1, dashed: true }),
      label(limit, TOP - 5, 'Limit', 'middle', COLOURS.ink),
    ],
  };
}
