import { placeOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import type { DoubtedPoint } from '../doubts/add-doubts.js';
import { isQuiet } from '../doubts/doubt.js';
import type { PointPower } from '../exposure/figures.js';
import { WorstCase } from '../exposure/worst-case.js';
import type { PointExposure, ResultPoint } from '../result.js';
import { judgeAlone, verdictOfPower } from '../verdict.js';
import type { PointReadings } from './point-readings.js';

function exposureAlone(profile: Profile, power: PointPower): PointExposure {
  const transmitter = profile.transmitters.find(({ name }) => name === power.ref.transmitter) as Transmitter;
  const cases = power.parameters.rules.map((rules) => new WorstCase(transmitter, rules, profile));
  for (const alone of cases) alone.add(power);
  return judgeAlone(cases);
}

function leastMarginDb(...marginsDb: (number | null | undefined)[]): number | null {
  const known = marginsDb.filter((marginDb) => typeof marginDb === 'number');
  return known.length > 0 ? Math.min(...known) : null;
}

/** Adds the point's own exposure, and its least margin with the doubts added where one of them is worth a mention. */
function describeExposure(shown: ResultPoint, doubted: DoubtedPoint, profile: Profile): void {
  const { point, doubts, power, added } = doubted;
  const asRead = exposureAlone(profile, point.power());
  shown.exposure = asRead;
  if (doubts.length === 0) return;
  const unbounded = doubts.some((doubt) => doubt.bound_db === null);
  const raised = exposureAlone(profile, power);
  if (asRead.verdict === 'pass' && (unbounded || raised.verdict !== 'pass')) asRead.verdict = 'incomplete';
  if (doubts.every(isQuiet) && shown.verdict !== 'incomplete' && asRead.verdict !== 'incomplete') return;
  shown.margin_with_doubts_db = unbounded ? null : leastMarginDb(point.limits.marginDb(power, added), raised.margin_db);
}

function describeTargets(shown: ResultPoint, point: PointReadings): void {
  const targetsDbm = point.byChain((chain) => chain.targetDbm);
  if (Object.keys(targetsDbm).length > 0) shown.targets_dbm = targetsDbm;
  const { windows, parameters } = point;
  if (!parameters.window || windows.length === 0) return;
  shown.tolerance_db = [parameters.window.lowDb, parameters.window.highDb];
  shown.window = windows.map(({ chain, lowDbm, highDbm }) => ({
    chain: chain.name,
    low_dbm: lowDbm,
    high_dbm: highDbm,
    margin_db: Math.min(
      highDbm - chain.powerDbm,
      point.isLiveTraffic ? Number.POSITIVE_INFINITY : chain.powerDbm - lowDbm,
    ),
  }));
}

/** A whole point as the result has it. A monitored point has no exposure of its own, since its average is judged. */
export function resultPointOf(
  doubted: DoubtedPoint,
  profile: Profile,
  uncertaintyDb: number | undefined,
  withExposure: boolean,
): ResultPoint {
  const { point, failure, failureWithDoubts } = doubted;
  const shown: ResultPoint = {
    ...placeOf(point.ref),
    chains_dbm: point.chainsDbm(),
    total_dbm: point.totalDbm,
    limit_dbm: null,
    verdict: verdictOfPower(failure !== undefined, failureWithDoubts !== undefined),
    margin_db: null,
    source: point.source,
  };
  point.limits.describe(shown, point);
  if (failure) shown.breach = failure;
  if (withExposure) describeExposure(shown, doubted, profile);
  describeTargets(shown, point);
  if (point.declared?.radiated) shown.radiated = point.declared.radiated;
  if (point.width26dbMhz !== undefined) shown.width_26db_mhz = point.width26dbMhz;
  if (point.setDbm !== undefined) shown.set_dbm = point.setDbm;
  if (point.appliedDbm !== undefined) shown.applied_dbm = point.appliedDbm;
  if (point.dutyCorrectionDb) shown.duty_correction_db = point.dutyCorrectionDb;
  if (point.selfReported) shown.self_reported = true;
  const uncertain = point.source === 'measured' && shown.margin_db !== null && shown.margin_db < (uncertaintyDb ?? -1);
  if (uncertain && shown.verdict === 'pass') shown.marginal = true;
  return shown;
}
