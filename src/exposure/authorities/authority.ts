import type { CapRow } from '../cellular.js';
import type { BodyPart, RequiredEvaluation } from '../density.js';
import type { PowerLimitRow, PowerScope } from './power-rows.js';

/** What an authority must define. To add one, write a file like fcc.ts and list it in index.ts. */
export interface Authority<RulesName extends string = string, SourceId extends string = string> {
  market: string;
  /** The market's name as it is written in a sentence, such as "the EU". */
  marketName: string;
  /** For the exhibit: the standards that the evaluation follows, and the rule for simultaneous transmission. */
  standards: string;
  sumCitation: string;
  sources: Record<SourceId, RuleSource>;
  rules: Record<RulesName, RuleSet<NoInfer<SourceId>>>;
  exemptions: readonly Exemption<NoInfer<SourceId>>[];
  /** Lists the exemptions that are shown under these conditions, and whether each can decide the verdict. */
  exemptionsFor: (conditions: Conditions) => { route: Exemption<NoInfer<SourceId>>; decides: boolean }[];
  /** Names an assessment that is required at this frequency whatever the power. */
  requiredAssessmentAt: (freqMhz: number) => RequiredEvaluation | undefined;
  /** A device class may transmit only in the bands of its rows, or in those of `withoutKnownLimit`. */
  powerRows: readonly PowerLimitRow<NoInfer<SourceId>>[];
  withoutKnownLimit: readonly PowerScope[];
  /** Whether a limit on spectral density counts the array gain of cyclic delay. */
  densityTakesArrayGain: boolean;
  /** Whether a numeric `limit_dbm`, which is a conducted limit, replaces the power limits. It cannot replace one on EIRP. */
  isReplacedByTypedLimit: boolean;
  cellularCaps: readonly CapRow<NoInfer<SourceId>>[];
}

/** A document that figures were taken from. Its id is stable, because laboratory files list it. */
export interface RuleSource {
  title: string;
  /** A `second-hand` source was seen only in quotations. An `unconfirmed` one was seen in part or not at all. */
  verification: 'rule text' | 'second-hand' | 'unconfirmed';
}

/** A row of a limit table. Its value is `factor` · f^`exponent`, with f in MHz, and its range includes both ends. */
export interface LimitRow {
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
  rows: readonly LimitRow[];
  /** The field strengths, in V/m and A/m, that the rule prints beside its first rows. No verdict uses them. */
  fields?: { electric: string[]; magnetic: string[] };
  averagingMinutes: (freqMhz: number) => number;
  /** The density during a pulse may be at most `factor` times the limit. */
  pulse?: { factor: number; source: SourceId };
  /** Higher levels for a part of the body, averaged over `LOCAL_MINUTES`. Both tables must be met. */
  local?: {
    citation: string;
    rows: readonly LimitRow[];
    /** The fraction of the window's energy that is allowed in a fraction of its time, or undefined if that is not limited. */
    briefShare: (freqMhz: number, timeShare: number) => number | undefined;
  };
  /** For an occupational tier whose sums of exemption ratios use the general limits, which are up to `factor` times lower. */
  generalTier?: { rules: string; factor: number };
}

export const LOCAL_MINUTES = 6;

export const FCC_GUIDANCES = ['d04', 'd01-v06'] as const;

/** The conditions under which one transmitter's exposure is judged. */
export interface Conditions<RulesName extends string = string> {
  rules: RulesName;
  /** The distance that is judged, which is at least 5 mm. */
  distanceCm: number;
  /** The profile's own distance, if that is less than 5 mm. */
  actualDistanceCm?: number;
  body: BodyPart;
  guidance: (typeof FCC_GUIDANCES)[number];
  /** Only a radiated power is declared, with no antenna gain, so the conducted power cannot be calculated. */
  conductedUnknown?: boolean;
  /** An assessment that neither the formula nor an exemption can replace. */
  requiredAssessment?: RequiredEvaluation;
}

/** Time-averaged powers, tune-up included. */
interface SourcePower {
  /** The power at the radio's port. The loss on the way to the antenna is not subtracted. */
  conductedMw: number;
  eirpMw: number;
}

/** One exemption from evaluation. The result's JSON calls it a `route`. */
export interface Exemption<SourceId extends string = string> {
  name: string;
  title: string;
  citation: string;
  source: SourceId;
  /** This is given if the thresholds do not all come from `source`. */
  sourceOfThreshold?: (thresholdMw: number) => SourceId;
  /** The power that is compared with the threshold, in words. */
  compares: string;
  /** The formulas from which a reviewer can recalculate the thresholds, with f in MHz, F in GHz and R in cm. */
  formulas: readonly [range: string, threshold: string][];
  /** The thresholds in mW by frequency and distance, if the rule gives them as a table. */
  table?: { columns: readonly string[]; rows: readonly (readonly [freqMhz: number, mw: readonly number[]])[] };
  /** With `shares`, a group adds up each member's fraction of its threshold. `alone` combines with no other exemption. */
  combines: 'shares' | 'alone';
  /** It comes from the FCC's older guidance, KDB 447498 D01 v06. */
  legacy?: true;
  /** It compares only radiated power, so the conducted power need not be known. */
  radiated?: true;
  valueMw: (power: SourcePower) => number;
  /** Returns undefined outside the exemption's range. */
  thresholdMw: (freqMhz: number, distanceCm: number, conditions?: Conditions) => number | undefined;
  /** This is given if the exemption compares a rounded figure of its own, in place of the power. */
  test?: (valueMw: number, freqMhz: number, distanceCm: number) => { value: number; limit: number } | undefined;
}

export function greaterOfConductedAndEirp({ conductedMw, eirpMw }: SourcePower): number {
  return Math.max(conductedMw, eirpMw);
}

export function row(fromMhz: number, toMhz: number, factor: number, exponent = 0, text = String(factor)): LimitRow {
  return { fromMhz, toMhz, factor, exponent, text };
}

/** Where two rows share an end point, the lower value applies. Outside the table the result is undefined. */
export function lookUpLimit(rows: readonly LimitRow[], freqMhz: number): number | undefined {
  const values = rows
    .filter(({ fromMhz, toMhz }) => freqMhz >= fromMhz && freqMhz <= toMhz)
    .map(({ factor, exponent }) => factor * freqMhz ** exponent);
  return values.length > 0 ? Math.min(...values) : undefined;
}
