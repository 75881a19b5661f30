/** What the server sends to the page. Figures are sent as formatted text, and as numbers only for charts. */

/** `open`: nothing is wrong so far. Only a final result is `pass`. */
export type Tone = 'pass' | 'fail' | 'warn' | 'open' | 'lost';

export interface Headline {
  words: string;
  tone: Tone;
  /** What limits the verdict's meaning; never shown without it. */
  labels: string[];
}

export interface Figure {
  name: string;
  value: string;
  unit: string;
  note: string;
}

export interface Bar {
  name: string;
  ratio: number;
  figure: string;
  note: string;
  tone: Tone;
}

export interface BarGroup {
  title: string;
  bars: Bar[];
  note: string;
}

export interface TextList {
  title: string;
  tone: Tone;
  count: number;
  lines: string[];
}

export interface PointRow {
  cells: string[];
  tone: Tone;
  transmitter: string;
  mode: string;
  freqMhz: number;
  chainsDbm: Record<string, number>;
  totalDbm: number;
  limitDbm: number | null;
  /** The point's least margin, with the doubts added if it is `doubted`. `none`: it has no margin. */
  margin: {
    figure: string;
    note: string;
    room: 'over' | 'doubt' | 'tight' | 'near' | 'fair' | 'wide' | 'none';
    doubted: boolean;
  };
}

/** A point that the sweep could not measure. */
export interface GivenUp {
  transmitter: string;
  mode: string | null;
  freqMhz: number | null;
}

export interface WorstRow {
  cells: string[];
  tone: Tone;
}

export interface GridLayout {
  transmitter: string;
  /** `from` and `to` are shares of the grid's width. */
  modes: { name: string; cells: { freqMhz: number; label: string; from: number; to: number }[] }[];
}

export interface AnalyserTrace {
  from: number;
  to: number;
  levelsDbm: number[];
  settings: string;
}

export interface AnalyserView {
  caption: string;
  spectrum: AnalyserTrace;
  envelope?: AnalyserTrace;
}

/** What stays the same from the first point to the last. */
export interface Layout {
  columns: string[];
  chains: string[];
  /** What the table can be filtered by. */
  modes: { transmitter: string; names: string[] }[];
  grids: GridLayout[];
  charts: { transmitter: string; chains: readonly string[]; fromMhz: number; toMhz: number }[];
}

/** One stretch of a monitor's time. */
export interface HistoryStep {
  fromS: number;
  toS: number;
  lowDbm: number | null;
  highDbm: number | null;
  averageDbm: number | null;
  /** Some of it was not observed. */
  gap: boolean;
}

export interface RunFrame {
  kind: 'run';
  /** The run is over: the page keeps this when the stream ends. */
  final: boolean;
  title: string;
  /** Unit, firmware, tags and antenna set. */
  subtitle: string;
  /** The yield of `run --loop`, or empty. */
  lot: string;
  headline: Headline;
  rf: { words: string; tone: Tone };
  /** Empty unless a radio may still be sending. */
  alarm: string;
  activity: string;
  /** What a monitor's verdict leaves out, or which settings a tuning's figures are for. */
  scope: string;
  progress: { words: string; done: number; givenUp: number; total: number };
  figures: Figure[];
  /** Titles first. */
  worst: WorstRow[];
  exposure: BarGroup[];
  lists: TextList[];
  /** The power table that a tuning found, titles first. */
  settings: string[][];
  givenUp: GivenUp[];
  /** Where present, the page drops its points and starts again. */
  layout?: Layout;
  /** The points that this page has not had yet. */
  rows: PointRow[];
  rowsNote: string;
  /** Present where this page has not had it yet. */
  analyser?: AnalyserView;
  /** The average fails above `limitDbm`, and a single reading above `peakLimitDbm`. */
  history?: { steps: HistoryStep[]; limitDbm: number | null; peakLimitDbm: number | null };
}

export interface StationCard {
  name: string;
  headline: Headline;
  unit: string;
  device: string;
  progress: string;
  /** Of the sweep, from 0 to 1. */
  share: number;
  worst: string;
  /** Empty while RF is off. */
  rf: string;
  note: string;
}

export interface StationsFrame {
  kind: 'stations';
  broker: string;
  summary: string;
  /** What is wrong with the watch itself, if anything. */
  alarm: string;
  stations: StationCard[];
}

export type Frame = RunFrame | StationsFrame;
