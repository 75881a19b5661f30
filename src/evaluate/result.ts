import type { Remark, ReportedDoubt } from '../events/codes/registry.js';
import type { Tags } from '../events/events.js';
import type { RequiredEvaluation } from '../exposure/density.js';
import type { GainModel } from '../exposure/gain.js';
import type { RulesName } from '../exposure/limits.js';
import type { Radiated } from '../profile/declared.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { PointIdentity, PointRef } from '../profile/plan.js';
import type { MonitorSummary } from './monitor/summary.js';
import type { PointLimitFields } from './points/limit-fields.js';

export type { MonitorSummary };

/** These are in order of precedence: the first that applies is the verdict. */
export const VERDICTS = ['fail', 'needs-sar', 'incomplete', 'pass'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** The verdict on a point's power. It is `incomplete` where the point is within its limits only as read. */
export type PointVerdict = Exclude<Verdict, 'needs-sar'>;

/** The four keys that name a point. */
export type PointName = Omit<PointRef, 'row'>;

/** The exposure from one point, if its transmitter transmitted alone. */
export interface PointExposure {
  verdict: Verdict;
  /** The margin to the nearest limit, or to the exemption where that decides. It is null where neither does. */
  margin_db: number | null;
  /** The rules that give the lowest margin. */
  rules: RulesName;
}

/** The powers between which one chain must lie. The chain is '' where only the total is known. */
export interface ProductionWindow {
  chain: string;
  low_dbm: number;
  high_dbm: number;
  /** The margin to the nearer side, or for live traffic to the top. It is negative outside the window. */
  margin_db: number;
}

export interface ResultPoint extends PointName, PointLimitFields {
  /** It is empty where only the total of several chains is known. */
  chains_dbm: Record<string, number>;
  total_dbm: number;
  /** The verdict against the conducted limit, the tune-up maximum, the cap and the production window. */
  verdict: PointVerdict;
  /** Why the point fails, with its figure. */
  breach?: string;
  source: 'measured' | 'table' | 'declared';
  /** It is absent for a monitored point, whose time average is judged instead. */
  exposure?: PointExposure;
  /** The lowest margin with the doubts added, if a listed doubt applies. It is null if a doubt has no bound. */
  margin_with_doubts_db?: number | null;
  /** The target of each chain that has one. */
  targets_dbm?: Record<string, number>;
  /** The production window as offsets from the target, such as [-2, 1.5], and as powers. */
  tolerance_db?: [low: number, high: number];
  window?: ProductionWindow[];
  /** It is present where a radiated power was declared. `total_dbm` is then the EIRP less the gain. */
  radiated?: Radiated;
  /** The 26 dB bandwidth of the narrowest chain, as an analyser measured it. */
  width_26db_mhz?: number;
  set_dbm?: number;
  applied_dbm?: number;
  /** The correction that was added to each chain for the duty cycle during the test. */
  duty_correction_db?: number;
  self_reported?: true;
  marginal?: true;
}

/** A point with no valid reading. Its `mode` is null for a whole transmitter, or for a row that matches no mode. */
export interface MissingPoint extends PointIdentity {
  reason: string;
  code: string;
  instrument?: string;
  /** For a point that was read in part: the chains that were read, and their sum. */
  chains_dbm?: Record<string, number>;
  partial_total_dbm?: number;
}

/** A reason to think that the true power or exposure is higher, with the points that it applies to. */
export interface Doubt extends ReportedDoubt {
  points: PointName[];
  /** A check on one of its points passes as read, and not with the doubts added. */
  bars_pass: boolean;
}

/** One exemption, at the point that comes closest to its threshold. */
export interface Exemption {
  /** The name of the exemption. */
  route: string;
  threshold_mw: number;
  value_mw: number;
  exempt: boolean;
  freq_mhz: number;
  margin_db: number;
  /** It comes from the FCC's guidance before 2021. */
  legacy?: true;
  /** It is shown for information, and decides no verdict here. */
  informative?: true;
  /** The legacy exclusion's rounded figure, (P/d)·√F, and its limit. */
  test_value?: number;
  test_limit?: number;
}

/** The verdict on the exposure from one transmitter or one group. */
export interface Judgement {
  verdict: Verdict;
  /** What the verdict is based on: the density formula, an exemption, measured ratios alone, or nothing (`needs-sar`). */
  basis: 'formula' | 'exemption' | 'evaluation' | 'none';
  /** The reason for the verdict, in words. */
  reason: string;
  ratio: number;
  /** The margin of the ratio to 1. */
  margin_db: number;
  min_distance_cm: number;
  /** The ratio without the rounding of the `arithmetic` option. */
  exact_ratio?: number;
  /** The margin to the exemption's threshold, where the basis is an exemption. */
  exemption_margin_db?: number;
  evaluation_due?: RequiredEvaluation[];
  /** A point is missing, so the figures are lower bounds, and the verdict is not `pass`. */
  partial?: true;
  /** The ratio and the deciding margin with all doubts added, if a listed doubt applies. Null means no bound. */
  ratio_with_doubts?: number | null;
  margin_with_doubts_db?: number | null;
  /** It passes as read and not with the doubts added, so the verdict is `incomplete`. */
  in_doubt?: true;
  marginal?: true;
}

/** A transmitter that is known only by its ratio to the limit, from a SAR or field measurement. */
export interface EvaluatedExposure extends Judgement {
  name: string;
  distance_cm: number;
  evaluated: { ratio: number; basis: string };
}

/** A transmitter at its worst point: the highest ratio, not the highest power. */
export interface TransmitterExposure extends Judgement {
  name: string;
  mode: string;
  channel: number | null;
  freq_mhz: number;
  distance_cm: number;
  /** The separation to state in the user manual for this transmitter's antenna. */
  separation_cm: number | null;
  radiated?: Radiated;
  /** A measured ratio. It replaces the formula where that does not apply, and elsewhere the higher of the two is used. */
  evaluated?: EvaluatedExposure['evaluated'];
  /** The total of all chains. */
  power_dbm: number;
  power_mw: number;
  /** What tune-up added: the tolerance, or the step up to the declared maximum. */
  tuneup_db: number;
  tuneup_max_dbm?: number;
  max_power_dbm: number;
  max_power_mw: number;
  loss_db: number;
  /** The duty that these rules count. It exceeds the declared one in a short averaging `window`, or for a short `pulse`. */
  duty_pct: number;
  declared_duty_pct?: number;
  duty_rule?: 'window' | 'pulse';
  /** The time-averaged power into the antenna, after tune-up and loss. */
  average_power_mw: number;
  gain_dbi: number;
  gain_factor: number;
  /** The gain for equal chain powers. It is present where unequal powers give a higher `gain_dbi`. */
  directional_gain_dbi?: number;
  gain_model?: GainModel;
  chain_gains_dbi?: number[];
  eirp_mw: number;
  density_mw_cm2: number;
  density_w_m2: number;
  /** It is NaN (null in JSON) where the rules have none. `ratio` is then the measured one, or that to the exemption. */
  limit_mw_cm2: number;
  limit_w_m2: number;
  /** ICNIRP 2020's limit for local exposure is the stricter one, so it is used, with an average over 6 minutes. */
  local?: true;
  /** The maximum antenna gain with which every point meets this limit, a cap and an automatic limit, ignoring groups. */
  max_gain_dbi: number;
  exemptions: Exemption[];
}

export interface GroupExposure extends Judgement {
  transmitters: string[];
  /** The sum of the members' ratios to their exemption thresholds. It is null if a member has no exemption. */
  exemption_sum: number | null;
  exempt: boolean;
}

export interface Exposure {
  rules: RulesName;
  distance_cm: number;
  verdict: Verdict;
  transmitters: TransmitterExposure[];
  /** It is absent if there are none. */
  evaluated?: EvaluatedExposure[];
  simultaneous: GroupExposure[];
  /** The highest ratio or sum, and the distance that it needs. They are null before any reading. */
  worst_ratio: number | null;
  min_distance_cm: number | null;
  /** The separation to state in the user manual. It is null if none follows from these figures. */
  separation_cm: number | null;
}

/** The maximum antenna gain of one transmitter, with its doubts added and the others at their present gains. */
export interface MaxAntennaGain {
  transmitter: string;
  band?: string;
  /** The gain that exposure allows when it transmits alone, under the strictest `rules`. */
  exposure_dbi: number;
  rules: RulesName;
  /** The gain that a cap on EIRP or ERP, or an automatic conducted limit, allows, or null if there is none. */
  cap_dbi: number | null;
  cap_basis?: string;
  /** The gain that its most restrictive `group` allows. It is null if it is in none, or the others use up the limit. */
  groups_dbi: number | null;
  group?: string[];
  group_rules?: RulesName;
  /** The lowest of those three gains, or null if no gain would pass. */
  max_gain_dbi: number | null;
  binds: 'exposure' | 'cap' | 'groups';
}

/** The result of a run. It holds no clock time and no path, so that a replay prints the same bytes as its run. */
export interface Result {
  format: 1;
  verdict: Verdict;
  simulated: boolean;
  /** The run passes, but some margin is smaller than the bench's measurement uncertainty. */
  marginal: boolean;
  /** Why the verdict is not `pass`. */
  reasons: string[];
  device: { name: string; model?: string; applicant?: string; fcc_id?: string; ic?: string };
  unit?: string;
  /** The firmware versions that the radios reported. */
  firmware: string[];
  tags: Tags;
  /** It is present where only one market or one antenna set was judged. */
  covers?: MarketAndAntenna;
  /** The worst antenna set, which the points, doubts and exposure of this result are for. */
  antenna?: string;
  /** The verdict of each set that was judged, in the profile's order. It is empty if the profile has none. */
  antennas: { name: string; verdict: Verdict }[];
  reflection: number;
  arithmetic?: { power_decimals?: number; pi?: number };
  uncertainty_db?: number;
  /** The profile names no groups, so all transmitters were assumed to transmit simultaneously. */
  simultaneous_assumed: boolean;
  points: ResultPoint[];
  doubts: Doubt[];
  missing: MissingPoint[];
  exposure: Exposure[];
  greatest_gains: MaxAntennaGain[];
  warnings: Remark[];
  notes: Remark[];
  monitor?: MonitorSummary;
}

export const RF_STATES = ['on', 'off', 'unconfirmed', 'unknown', 'listening'] as const;

/** The verdict, progress and worst ratio of a run so far, as a live view shows them. */
export interface Standing {
  /** It is never `pass` while a point is outstanding, or before the stream has ended. */
  verdict: Verdict;
  ended: boolean;
  simulated: boolean;
  /** `unknown`: no radio has answered yet. `listening`: a monitor that commands none. `unconfirmed`: a stop failed. */
  rf: (typeof RF_STATES)[number];
  /** The numbers of completed points, of points that were given up, and of all points. */
  done: number;
  given_up: number;
  total: number;
  /** How many doubts there are so far, and whether one of them prevents a pass. `Evaluation.doubts()` lists them. */
  doubts: number;
  doubts_bar_pass: boolean;
  /** The worst antenna set so far, which the figures here are for. */
  antenna?: string;
  worst: { rules: RulesName; name: string; ratio: number; sum: boolean } | null;
  exposure: Exposure[];
  monitor?: MonitorSummary;
}
