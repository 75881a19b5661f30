import type { CapRow } from '../cellular.js';
import type { BodyPart, DueEvaluation } from '../density.js';
import type { PowerRow, PowerScope } from './power-rows.js';

/** What an authority must define. To add one, write a file like fcc.ts and list it in index.ts. */
export interface Authority<RulesName extends string = string, SourceId extends string = string> {
  market: string;
  /** The market's name as it stands in a sentence. */
  marketName: string;
  /** For the exhibit: the standards that the evaluation follows, and the rule for simultaneous transmission. */
  standards: string;
  sumCitation: string;
  sources: Record<SourceId, RuleSource>;
  rules: Record<RulesName, RuleSet<NoInfer<SourceId>>>;
  exemptions: readonly Route<NoInfer<SourceId>>[];
  /** The exemptions that are shown for this use, and whether each can decide the verdict. */
  exemptionsFor: (use: Use<string>) => { route: Route<NoInfer<SourceId>>; decides: boolean }[];
  /** An assessment that is required at this frequency whatever the power. */
  assessmentAt: (freqMhz: number) => DueEvaluation | undefined;
  /** A class may send only in the bands of its rows, or in those of `withoutKnownLimit`. */
  powerRows: readonly PowerRow<NoInfer<SourceId>>[];
  withoutKnownLimit: readonly PowerScope[];
  /** Whether a limit on spectral density counts the array gain of cyclic delay. */
  densityTakesArrayGain: boolean;
  cellularCaps: readonly CapRow<NoInfer<SourceId>>[];
}

/** A document that figures were taken from. Its id is stable, because laboratory files list it. */
export interface RuleSource {
  title: string;
  /** `second-hand`: seen only where it is quoted or applied. `unconfirmed`: not seen at all, or only in part. */
  standing: 'rule text' | 'second-hand' | 'unconfirmed';
}

/** The value `factor` · f^`exponent`, with f in MHz and both ends included. */
export interface Row {
  fromMhz: number;
  toMhz: number;
  factor: number;
  exponent: number;
  /** The formula as the rule prints it. */
  text: string;
}

/** One tier of exposure limits. */
export interface RuleSet<SourceId extends string = string> {
  title: string;
  /** A short form of the title, for tables. */
  label: string;
  tier: 'general' | 'occupational';
  citation: string;
  source: SourceId;
  unit: 'mW/cm²' | 'W/m²';
  rows: readonly Row[];
  /** The field strengths, in V/m and A/m, that the rule prints beside its first rows. No verdict uses them. */
  fields?: { electric: string[]; magnetic: string[] };
  averagingMinutes: (freqMhz: number) => number;
  /** The density during a pulse may be at most `factor` times the limit. */
  pulse?: { factor: number; source: SourceId };
  /** Higher levels for a part of the body, averaged over `LOCAL_MINUTES`. Both tables must be met. */
  local?: { citation: string; rows: readonly Row[] };
}

export const LOCAL_MINUTES = 6;

export const FCC_GUIDANCES = ['d04', 'd01-v06'] as const;

/** How a transmitter is used, and what it is judged by. */
export interface Use<RulesName extends string> {
  rules: RulesName;
  /** The distance that is judged, which is at least 5 mm. */
  distanceCm: number;
  /** The profile's own distance, where that is less. */
  closerCm?: number;
  body: BodyPart;
  guidance: (typeof FCC_GUIDANCES)[number];
  /** A radiated power with no antenna gain says nothing of the conducted power. */
  conductedUnknown?: boolean;
  /** An assessment that neither the formula nor an exemption can replace. */
  assessmentDue?: DueEvaluation;
}

/** Time-averaged powers, tune-up included. */
export interface SourcePower {
  /** At the radio's port: a loss on the way to the antenna is not taken off. */
  conductedMw: number;
  eirpMw: number;
}

/** One exemption from evaluation. */
export interface Route<SourceId extends string = string> {
  name: string;
  title: string;
  citation: string;
  source: SourceId;
  /** For a route whose thresholds do not all come from `source`. */
  sourceOfThreshold?: (thresholdMw: number) => SourceId;
  /** The power that is held against the threshold, in words. */
  compares: string;
  /** The thresholds for a reviewer to work out again, with f in MHz, F in GHz and R in cm. */
  formulas: readonly [range: string, threshold: string][];
  /** For a route whose thresholds are a table: mW by frequency and distance. */
  table?: { columns: readonly string[]; rows: readonly (readonly [freqMhz: number, mw: readonly number[]])[] };
  /** `shares`: several transmitters add their shares of the threshold. `alone`: it mixes with no other route. */
  combines: 'shares' | 'alone';
  legacy?: true;
  /** It needs no conducted power. */
  radiated?: true;
  valueMw: (power: SourcePower) => number;
  /** Returns undefined outside the exemption's range. */
  thresholdMw: (freqMhz: number, distanceCm: number, use?: Use<string>) => number | undefined;
  /** For a route that compares a rounded figure of its own. */
  test?: (valueMw: number, freqMhz: number, distanceCm: number) => { value: number; limit: number } | undefined;
}

export function greaterOfConductedAndEirp({ conductedMw, eirpMw }: SourcePower): number {
  return Math.max(conductedMw, eirpMw);
}

export function row(fromMhz: number, toMhz: number, factor: number, exponent = 0, text = String(factor)): Row {
  return { fromMhz, toMhz, factor, exponent, text };
}

/** Where two rows share an end point the lower value holds. Outside the table there is none. */
export function lookUp(rows: readonly Row[], freqMhz: number): number | undefined {
  const values = rows
    .filter(({ fromMhz, toMhz }) => freqMhz >= fromMhz && freqMhz <= toMhz)
    .map(({ factor, exponent }) => factor * freqMhz ** exponent);
  return values.length > 0 ? Math.min(...values) : undefined;
}
