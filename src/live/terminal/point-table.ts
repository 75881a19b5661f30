import { displayWidth, formatRow } from '../../common/columns.js';
import { distinct } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { LimitMargin } from '../../present/margins.js';
import { describePointOutcome, pointCells, pointTitles } from '../../present/point-rows.js';
import { modeFrequenciesMhz, transmitterChains } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import type { Style } from './style.js';

const COLUMN_GAP = 2;
const OUTCOME_WIDTH = 'marginal'.length;

interface Layout {
  chains: readonly string[];
  /** Whether this is one table for all transmitters, with a column for their names. */
  isCombined: boolean;
  widths: number[];
}

const widest = (texts: string[]): number => texts.reduce((most, text) => Math.max(most, displayWidth(text)), 0);

/**
 * The table of points. Its columns are fixed from the start, so that rows can be printed as they come. Where it would
 * be wider than the terminal, each transmitter gets a table of its own, with its chains if there is room for them.
 */
export class PointTable {
  private readonly combined?: Layout;
  private current?: { transmitter: string; layout: Layout };

  /** `known` are the points that exist already, whose modes the profile may not list. */
  constructor(
    private readonly profile: Profile,
    private readonly style: Style,
    private readonly known: readonly ResultPoint[] = [],
  ) {
    const combined = this.layOut(profile.transmitters, true, true);
    this.combined = this.fits(combined) ? combined : undefined;
  }

  /** Returns the point's row, after a heading if it begins a table. */
  lines(point: ResultPoint, margin: LimitMargin): string[] {
    const { style, current } = this;
    const { transmitter } = point;
    const continuesTable = current && (this.combined || current.transmitter === transmitter);
    const layout = continuesTable ? current.layout : (this.combined ?? this.layOutTransmitter(transmitter));
    this.current = { transmitter, layout };
    const { chains, isCombined, widths } = layout;
    const format = (cells: string[]): string =>
      formatRow(cells.slice(isCombined ? 0 : 1).map(printable), widths, isCombined ? 2 : 1);
    const outcome = style.outcome(margin.outcome, printable(describePointOutcome(point, margin)));
    const row = `${format(pointCells(point, chains))}  ${outcome}`;
    if (continuesTable) return [row];
    return [
      '',
      ...(isCombined ? [] : [style.bold(transmitter)]),
      style.dim(`${format(pointTitles(chains))}  (dBm)`),
      row,
    ];
  }

  private layOutTransmitter(name: string): Layout {
    const named = this.profile.transmitters.filter((each) => each.name === name);
    const layout = this.layOut(named, false, true);
    return this.fits(layout) ? layout : this.layOut(named, false, false);
  }

  private layOut(transmitters: readonly Transmitter[], isCombined: boolean, withChains: boolean): Layout {
    const names = transmitters.map((each) => each.name);
    const known = this.known.filter((point) => names.includes(point.transmitter));
    const modes = transmitters.flatMap((each) => (each.modes ?? []).map((mode) => ({ each, mode })));
    const modeNames = [...modes.map(({ mode }) => mode.name), ...known.map((point) => point.mode)];
    const freqsMhz = [
      ...modes.flatMap(({ each, mode }) => modeFrequenciesMhz(each, mode)),
      ...known.map((point) => point.freq_mhz),
    ];
    const nameWidths = [widest(names), widest(modeNames), 3, widest(freqsMhz.map(String))];
    const chains = withChains ? distinct(transmitters.flatMap(transmitterChains)) : [];
    const figureWidth = isCombined ? 6 : 5;
    const widths = pointTitles(chains).map((title, index) =>
      Math.max(displayWidth(title), nameWidths[index] ?? figureWidth),
    );
    widths.splice(-2, 1, (isCombined ? 'max 20.00' : 'EU 20.00').length);
    return { chains, isCombined, widths: widths.slice(isCombined ? 0 : 1) };
  }

  private fits({ widths }: Layout): boolean {
    const width = widths.reduce((sum, each) => sum + each + COLUMN_GAP, OUTCOME_WIDTH);
    return width <= (this.style.columns ?? width);
  }
}
