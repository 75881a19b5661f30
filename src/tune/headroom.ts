import { marginToLimitDb } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result, ResultPoint } from '../evaluate/result.js';
import { sumDbm } from '../exposure/units.js';
import { type MeasuredPoint, type WhatIf, withPowerRaised } from './what-if.js';

/** The search goes no further than this from a measured setting. */
export const SEARCH_RANGE_DB = 32;
const RESOLUTION_DB = 0.004;

/** Bisects for the highest value in the range that passes, where all lower ones do. If none does, it gives `from`. */
export function highestPassing(passes: (value: number) => boolean, from: number, to: number): number {
  let [low, high] = [from, to];
  while (high - low > RESOLUTION_DB) {
    const middle = (low + high) / 2;
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** Gives the margin to the limits that a lower setting can meet. It leaves out the production window. */
function limitMarginDb({ points: [point] }: Result): number {
  return point?.margin_with_doubts_db ?? point?.margin_db ?? SEARCH_RANGE_DB;
}

/** Gives the margin from the top of the production window to the conducted limit. */
function windowMarginDb({ points: [point] }: Result): number {
  const topsDbm = point?.window?.map(({ high_dbm }) => high_dbm);
  return topsDbm && typeof point?.limit_dbm === 'number' ? point.limit_dbm - sumDbm(topsDbm) : SEARCH_RANGE_DB;
}

function exposurePasses(evaluation: Evaluation): boolean {
  return evaluation.standing().exposure.every(({ verdict }) => verdict === 'pass');
}

function describeLimit({ binds, cap, limit_dbm, limit_basis, tuneup_max_dbm }: ResultPoint): string {
  if (binds === 'tune-up maximum') return `tune-up maximum of ${tuneup_max_dbm} dBm`;
  if (cap && (binds === 'EIRP cap' || binds === 'ERP cap'))
    return `${binds} of ${roundToHundredths(cap.limit_dbm)} dBm`;
  const limit = binds === 'conducted limit' ? 'conducted limit of' : `${binds}, which allows`;
  return `${limit} ${roundToHundredths(limit_dbm ?? Number.NaN)} dBm${limit_basis ? `, ${limit_basis}` : ''}`;
}

/** Names the antenna set, where the profile has any. */
export function withAntennaSet(text: string, antenna: string | undefined): string {
  return antenna === undefined ? text : `${text}, with ${antenna}`;
}

/**
 * How far a point's power could rise, with its doubts added, and keep the margin in every market and with every
 * antenna set. A negative figure is how far it must fall.
 */
export class Headroom {
  /** The headroom to the conducted limit, the spectral density, the tune-up maximum and the cap on EIRP or ERP. */
  readonly limitsDb: number;
  /** The headroom to the exposure limits while the transmitter sends alone. */
  readonly exposureDb: number;

  constructor(
    private readonly whatIf: WhatIf,
    private readonly measured: MeasuredPoint,
    private readonly marginDb: number,
  ) {
    const results = this.evaluateRaisedBy(0).map((evaluation) => evaluation.result());
    const exposureMarginsDb = results
      .flatMap(({ exposure }) => exposure.flatMap(({ transmitters }) => transmitters))
      .map((each) => each.margin_with_doubts_db ?? marginToLimitDb(each));
    const limitsDb = this.highestRiseDb(
      Math.min(...results.map(limitMarginDb)),
      (each) => limitMarginDb(each.result()) >= 0,
    );
    // A unit at the top of its production window must meet the conducted limit too. It needs no margin besides.
    const windowDb = Math.min(...results.map(windowMarginDb)) + marginDb + 1e-6;
    this.limitsDb = Math.min(limitsDb, windowDb);
    this.exposureDb = this.highestRiseDb(Math.min(...exposureMarginsDb), exposurePasses);
  }

  /** Names the rule that is reached first as the power rises. */
  describe(): string {
    const { limitsDb, exposureDb } = this;
    const results = this.evaluateRaisedBy(Math.min(limitsDb, exposureDb) + 2 * RESOLUTION_DB).map((each) =>
      each.result(),
    );
    for (const result of results) {
      const { points, exposure, antenna } = result;
      if (points[0] && limitsDb <= exposureDb && limitMarginDb(result) < 0)
        return withAntennaSet(describeLimit(points[0]), antenna);
      const over = exposureDb < limitsDb && exposure.find(({ verdict }) => verdict !== 'pass');
      if (!over) continue;
      const rule = over.transmitters[0]?.basis === 'formula' ? 'exposure' : 'exemption';
      return withAntennaSet(`${rule}, ${over.rules}`, antenna);
    }
    const [tightest] = results.toSorted((a, b) => windowMarginDb(a) - windowMarginDb(b));
    const limitDbm = roundToHundredths(tightest?.points[0]?.limit_dbm ?? Number.NaN);
    return withAntennaSet(`top of tolerance_db, under the limit of ${limitDbm} dBm`, tightest?.antenna);
  }

  /** The margin that the result states is the answer, unless a tune-up maximum or rounding keeps it from being linear. */
  private highestRiseDb(statedDb: number, passes: (evaluation: Evaluation) => boolean): number {
    const passesAt = (db: number): boolean => this.evaluateRaisedBy(db).every(passes);
    const candidateDb = Math.max(-SEARCH_RANGE_DB, Math.min(statedDb - 1e-6, SEARCH_RANGE_DB));
    if (passesAt(candidateDb) && (candidateDb === SEARCH_RANGE_DB || !passesAt(candidateDb + RESOLUTION_DB)))
      return candidateDb;
    return highestPassing(passesAt, -SEARCH_RANGE_DB, SEARCH_RANGE_DB);
  }

  private evaluateRaisedBy(db: number): Evaluation[] {
    return this.whatIf.evaluateAlone(withPowerRaised(this.measured, db + this.marginDb));
  }
}

export function roundToHundredths(value: number): number {
  return Math.round(value * 100) / 100;
}
