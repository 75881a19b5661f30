import { distinct, presentItems } from '../../common/lists.js';
import type { AppliedLimit } from '../../exposure/market-limits.js';
import type { Market } from '../../exposure/markets.js';
import { exceeds } from '../../exposure/units.js';
import { pointIdentity } from '../../profile/plan.js';
import { cellularBandCap } from '../../profile/power-limits.js';
import { isMinor } from '../doubts/doubt.js';
import type { ResultPoint } from '../result.js';
import type { CompletePoint } from '../tally.js';
import { judgePointExposure, powerVerdict } from '../verdict.js';
import { describeLimitBasis, firstLowest, type PointLimits } from './point-limits.js';
import type { PointReadings } from './point-readings.js';

function strictest(limits: readonly AppliedLimit[]): AppliedLimit | undefined {
  return firstLowest(limits, ({ limitDbm }) => limitDbm);
}

function addAutomaticLimits(result: ResultPoint, point: PointReadings, { markets, automatic }: PointLimits): void {
  const { crestDb, tpc, combined } = point.parameters;
  const binding = strictest(automatic);
  if (!binding) return;
  if (binding.limitDbm <= (result.limit_dbm ?? binding.limitDbm)) {
    result.limit_dbm = binding.limitDbm;
    result.limit_market = binding.market;
    result.limit_basis = describeLimitBasis(binding, crestDb);
  }
  result.limits = presentItems(markets.map(({ limits }) => strictest(limits))).map((each) => ({
    market: each.market,
    limit_dbm: each.limitDbm,
    basis: describeLimitBasis(each, crestDb),
  }));
  const density = strictest(automatic.filter(({ rule }) => rule.inMhz !== undefined));
  if (density) {
    result.density = {
      market: density.market,
      kind: density.rule.gain === 'eirp' ? 'eirp' : 'conducted',
      value_dbm: density.ruleDbm + point.totalDbm - density.limitDbm,
      limit_dbm: density.ruleDbm,
      in_khz: (density.rule.inMhz as number) * 1000,
      gain_dbi: density.gainDbi,
      measured: point.shape !== undefined,
    };
  }
  const eirpDbm = point.totalDbm + point.gainDbi;
  const needsTpc = automatic.some(({ row }) => exceeds(eirpDbm, row.tpcFromEirpDbm ?? eirpDbm));
  if (needsTpc && tpc === undefined) result.needs_tpc = true;
  const usesArrayGain = combined?.model === 'cdd' && binding.gainDbi > point.gainDbi;
  result.sources = distinct(
    presentItems([...automatic.map(({ row }) => row.source), usesArrayGain && 'kdb-662911-cdd']),
  );
}

function marketsWithoutLimit({ parameters, ref }: PointReadings, { markets }: PointLimits): Market[] {
  if (parameters.cellularBand) {
    const hasDeclaredCap = (parameters.eirpLimitDbm ?? parameters.erpLimitDbm) !== undefined;
    return hasDeclaredCap
      ? []
      : parameters.markets.filter((market) => !cellularBandCap(parameters, ref.freq_mhz, market));
  }
  const needsGain = ({ rule }: AppliedLimit): boolean => parameters.conductedUnknown && rule.gain !== 'eirp';
  return markets
    .filter(({ limits, notAllowed }) => !notAllowed && (limits.length === 0 || limits.some(needsGain)))
    .map(({ market }) => market);
}

function addOtherLimits(result: ResultPoint, point: PointReadings, limits: PointLimits): void {
  const { cap, notAllowed, parameters } = limits;
  if (parameters.tuneupMaxDbm !== undefined) result.tuneup_max_dbm = parameters.tuneupMaxDbm;
  if (cap)
    result.cap = { kind: cap.kind, value_dbm: limits.radiatedDbm(cap), limit_dbm: cap.limitDbm, basis: cap.basis };
  if (cap?.source) result.sources = [cap.source];
  const withoutLimit = marketsWithoutLimit(point, limits);
  if (withoutLimit.length > 0) result.not_judged = withoutLimit;
  if (notAllowed) result.not_allowed = notAllowed;
}

/** Adds the exposure from this point alone, and its lowest margin with the doubts added if one of them is listed. */
function addExposure(result: ResultPoint, { doubts, ratios, limitsWithDoubts }: CompletePoint): void {
  if (!ratios) return;
  const exposure = judgePointExposure(ratios.asRead);
  result.exposure = exposure;
  if (doubts.length === 0) return;
  const isUnbounded = doubts.some((doubt) => doubt.bound_db === null);
  const withDoubts = judgePointExposure(ratios.withDoubts);
  if (exposure.verdict === 'pass' && (isUnbounded || withDoubts.verdict !== 'pass')) exposure.verdict = 'incomplete';
  if (doubts.every(isMinor) && result.verdict !== 'incomplete' && exposure.verdict !== 'incomplete') return;
  const marginsDb = presentItems([limitsWithDoubts.margin()?.marginDb, withDoubts.margin_db ?? undefined]);
  result.margin_with_doubts_db = isUnbounded || marginsDb.length === 0 ? null : Math.min(...marginsDb);
}

function addTargets(result: ResultPoint, point: PointReadings): void {
  const targetsDbm = point.byChain((chain) => chain.targetDbm);
  if (Object.keys(targetsDbm).length > 0) result.targets_dbm = targetsDbm;
  const { windows, parameters, isLiveTraffic } = point;
  if (!parameters.window || windows.length === 0) return;
  result.tolerance_db = [parameters.window.lowDb, parameters.window.highDb];
  result.window = windows.map(({ chain: { name, powerDbm }, lowDbm, highDbm }) => ({
    chain: name,
    low_dbm: lowDbm,
    high_dbm: highDbm,
    margin_db: isLiveTraffic ? highDbm - powerDbm : Math.min(highDbm - powerDbm, powerDbm - lowDbm),
  }));
}

export function buildResultPoint(complete: CompletePoint, uncertaintyDb: number | undefined): ResultPoint {
  const { point, limits, failure, failureWithDoubts } = complete;
  const { limit } = point.parameters;
  const margin = limits.margin();
  const result: ResultPoint = {
    ...pointIdentity(point.ref),
    chains_dbm: point.chainsDbm(),
    total_dbm: point.totalDbm,
    limit_dbm: typeof limit === 'number' ? limit : null,
    verdict: powerVerdict(failure !== undefined, failureWithDoubts !== undefined),
    margin_db: margin?.marginDb ?? null,
    source: point.source,
  };
  addAutomaticLimits(result, point, limits);
  addOtherLimits(result, point, limits);
  if (margin) result.binds = margin.kind;
  if (failure) result.breach = failure;
  addExposure(result, complete);
  addTargets(result, point);
  if (point.declared?.radiated) result.radiated = point.declared.radiated;
  if (point.width26dbMhz !== undefined) result.width_26db_mhz = point.width26dbMhz;
  if (point.setDbm !== undefined) result.set_dbm = point.setDbm;
  if (point.appliedDbm !== undefined) result.applied_dbm = point.appliedDbm;
  if (point.dutyCorrectionDb) result.duty_correction_db = point.dutyCorrectionDb;
  if (point.selfReported) result.self_reported = true;
  const isWithinUncertainty = point.source === 'measured' && margin && margin.marginDb < (uncertaintyDb ?? -1);
  if (isWithinUncertainty && result.verdict === 'pass') result.marginal = true;
  return result;
}
