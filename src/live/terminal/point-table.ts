import { formatRow, widthOf } from '../../common/columns.js';
import { distinct } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { Finding } from '../../present/findings.js';
import { describePointOutcome, pointCells, pointTitles } from '../../present/point-rows.js';
import { chainsOf, frequenciesOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import type { Style } from './style.js';

const GAP = 2;
const WORD_WIDTH = 'marginal'.length;

interface Layout {
  chains: readonly string[];
  /** Whether this is one table for all transmitters, with a column for their names. */
  whole: boolean;
  widths: number[];
}

const widest = (texts: string[]): number => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

/**
 * The table of points. Its columns are fixed from the start, so that rows can be printed as they come. Where it would
 * be wider than the terminal, each transmitter gets a table of its own, with its chains if there is room for them.
 */
export class PointTable {
  private readonly whole?: Layout;
  private present?: { transmitter: string; layout: Layout };

  /** `known` are points already at hand, whose modes the profile may not list. */
  constructor(
    private readonly profile: Profile,
    private readonly style: Style,
    private readonly known: readonly ResultPoint[] = [],
  ) {
    const whole = this.layOut(profile.transmitters, true, true);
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
    const own = this.profile.transmitters.filter((each) => each.name === name);
    const layout = this.layOut(own, false, true);
    return this.fits(layout) ? layout : this.layOut(own, false, false);
  }

  private layOut(transmitters: readonly Transmitter[], whole: boolean, withChains: boolean): Layout {
    const names = transmitters.map((each) => each.name);
    const known = this.known.filter((point) => names.includes(point.transmitter));
    const modes = transmitters.flatMap((each) => (each.modes ?? []).map((mode) => ({ each, mode })));
    const modeNames = [...modes.map(({ mode }) => mode.name), ...known.map((point) => point.mode)];
    const freqsMhz = [
      ...modes.flatMap(({ each, mode }) => frequenciesOf(each, mode)),
      ...known.map((point) => point.freq_mhz),
    ];
    const placeWidths = [widest(names), widest(modeNames), 3, widest(freqsMhz.map(String))];
    const chains = withChains ? distinct(transmitters.flatMap(chainsOf)) : [];
    const figureWidth = whole ? 6 : 5;
    const widths = pointTitles(chains).map((title, index) =>
      Math.max(widthOf(title), placeWidths[index] ?? figureWidth),
    );
    widths.splice(-2, 1, (whole ? 'max 20.00' : 'EU 20.00').length);
    return { chains, whole, widths: widths.slice(whole ? 0 : 1) };
  }

  private fits({ widths }: Layout): boolean {
    const width = widths.reduce((sum, each) => sum + each + GAP, WORD_WIDTH);
    return width <= (this.style.columns ?? width);
  }
}
