import { formatRow, widthOf } from '../../common/columns.js';
import { distinct } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { Finding } from '../../present/findings.js';
import { describePointOutcome, pointCells, pointTitles } from '../../present/point-rows.js';
import { marketsOf } from '../../profile/cases.js';
import { chainsOf, frequenciesOf } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { Style } from './style.js';

const GAP = 2;
const WORD_WIDTH = 'marginal'.length;

interface Layout {
  chains: readonly string[];
  /** Whether it has the transmitter's column, and so serves them all. */
  whole: boolean;
  widths: number[];
}

const widest = (texts: string[]): number => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

/**
 * The table of points. Its columns are fixed from the start, so that rows can be printed as they come. Where it would
 * be wider than the terminal, each transmitter gets a table of its own, with its chains if there is room for them.
 */
export class PointTable {
  /** Of transmitter, mode, channel and frequency. */
  private readonly placeWidths: number[];
  private readonly whole?: Layout;
  private present?: { transmitter: string; layout: Layout };

  /** `known` are points already at hand, whose modes the profile may not list. */
  constructor(
    private readonly profile: Profile,
    private readonly style: Style,
    known: readonly ResultPoint[] = [],
  ) {
    const { transmitters } = profile;
    const modes = transmitters.flatMap((each) => (each.modes ?? []).map((mode) => ({ each, mode })));
    const names = [...modes.map(({ mode }) => mode.name), ...known.map((point) => point.mode)];
    const freqsMhz = [
      ...modes.flatMap(({ each, mode }) => frequenciesOf(each, mode)),
      ...known.map((point) => point.freq_mhz),
    ];
    this.placeWidths = [widest(transmitters.map((each) => each.name)), widest(names), 3, widest(freqsMhz.map(String))];
    const whole = this.layOut(distinct(transmitters.flatMap(chainsOf)), true);
    this.whole = this.fits(whole) ? whole : undefined;
  }

  /** The point's row, after a heading where one is due. */
  lines(point: ResultPoint, finding: Finding): string[] {
    const { style, present } = this;
    const { transmitter } = point;
    const goesOn = present && (this.whole || present.transmitter === transmitter);
    const layout = goesOn ? present.layout : (this.whole ?? this.layoutOf(transmitter));
    this.present = { transmitter, layout };
    const { chains, whole, widths } = layout;
    const format = (cells: string[]): string =>
      formatRow(cells.slice(whole ? 0 : 1).map(printable), widths, whole ? 2 : 1);
    const outcome = style.outcome(finding.outcome, printable(describePointOutcome(point, finding)));
    const row = `${format(pointCells(point, chains))}  ${outcome}`;
    if (goesOn) return [row];
    return ['', ...(whole ? [] : [style.bold(transmitter)]), style.dim(`${format(pointTitles(chains))}  (dBm)`), row];
  }

  private layoutOf(name: string): Layout {
    const chains = this.profile.transmitters.filter((each) => each.name === name).flatMap(chainsOf);
    const layout = this.layOut(chains, false);
    return this.fits(layout) ? layout : this.layOut([], false);
  }

  private layOut(chains: readonly string[], whole: boolean): Layout {
    const figureWidth = whole ? 6 : 5;
    const widths = pointTitles(chains).map((title, index) =>
      Math.max(widthOf(title), this.placeWidths[index] ?? figureWidth),
    );
    if (marketsOf(this.profile).length > 1) widths.splice(-2, 1, 'EU 20.00'.length);
    return { chains, whole, widths: widths.slice(whole ? 0 : 1) };
  }

  private fits({ widths }: Layout): boolean {
    const width = widths.reduce((sum, each) => sum + each + GAP, WORD_WIDTH);
    return width <= (this.style.columns ?? width);
  }
}
