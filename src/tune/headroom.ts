import { marginDbOf } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result, ResultPoint } from '../evaluate/result.js';
import { sumDbm } from '../exposure/units.js';
import { type Measured, raised, type WhatIf } from './what-if.js';

/** No setting is looked for further than this from a measured one. */
export const RANGE_DB = 32;
const RESOLUTION_DB = 0.004;

/** The highest value in the range that passes, where all lower ones do. If none does, it is the lowest. */
export function highestPassing(passes: (value: number) => boolean, from: number, to: number): number {
  let [low, high] = [from, to];
  while (high - low > RESOLUTION_DB) {
    const middle = (low + high) / 2;
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The distance to the limits that a lower setting can meet. It is not the distance to a production window. */
function limitMarginDb({ points: [point] }: Result): number {
  return point?.margin_with_doubts_db ?? point?.margin_db ?? RANGE_DB;
}

/** The distance from the top of the production window to the conducted limit. */
function windowMarginDb({ points: [point] }: Result): number {
  const topsDbm = point?.window?.map(({ high_dbm }) => high_dbm);
  return topsDbm && typeof point?.limit_dbm === 'number' ? point.limit_dbm - sumDbm(topsDbm) : RANGE_DB;
}

function exposurePasses(evaluation: Evaluation): boolean {
  return evaluation.standing().exposure.every(({ verdict }) => verdict === 'pass');
}

function describeLimit({ binds, cap, limit_dbm, limit_basis, tuneup_max_dbm }: ResultPoint): string {
  if (binds === 'tune-up maximum') return `tune-up maximum of ${tuneup_max_dbm} dBm`;
  if (cap && (binds === 'EIRP cap' || binds === 'ERP cap')) return `${binds} of ${round(cap.limit_dbm)} dBm`;
  const limit = binds === 'conducted limit' ? 'conducted limit of' : `${binds}, which allows`;
  return `${limit} ${round(limit_dbm ?? Number.NaN)} dBm${limit_basis ? `, ${limit_basis}` : ''}`;
}

/** Names the antenna set, where the profile has any. */
export function withSet(text: string, antenna: string | undefined): string {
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
    private readonly measured: Measured,
    private readonly marginDb: number,
  ) {
    const results = this.raisedBy(0).map((evaluation) => evaluation.result());
    const exposureMarginsDb = results
      .flatMap(({ exposure }) => exposure.flatMap(({ transmitters }) => transmitters))
      .map((each) => each.margin_with_doubts_db ?? marginDbOf(each));
    const limitsDb = this.highest(Math.min(...results.map(limitMarginDb)), (each) => limitMarginDb(each.result()) >= 0);
    // A unit at the top of its production window must meet the conducted limit too. It needs no margin besides.
    const windowDb = Math.min(...results.map(windowMarginDb)) + marginDb + 1e-6;
    this.limitsDb = Math.min(limitsDb, windowDb);
    this.exposureDb = this.highest(Math.min(...exposureMarginsDb), exposurePasses);
  }

  /** The rule that is met first as the power rises. */
  describe(): string {
    const { limitsDb, exposureDb } = this;
    const results = this.raisedBy(Math.min(limitsDb, exposureDb) + 2 * RESOLUTION_DB).map((each) => each.result());
    for (const result of results) {
      const { points, exposure, antenna } = result;
      if (points[0] && limitsDb <= exposureDb && limitMarginDb(result) < 0)
        return withSet(describeLimit(points[0]), antenna);
      const over = exposureDb < limitsDb && exposure.find(({ verdict }) => verdict !== 'pass');
      if (over)
        return withSet(
          `${over.transmitters[0]?.basis === 'formula' ? 'exposure' : 'exemption'}, ${over.rules}`,
          antenna,
        );
    }
    const [tightest] = results.toSorted((a, b) => windowMarginDb(a) - windowMarginDb(b));
    const limitDbm = round(tightest?.points[0]?.limit_dbm ?? Number.NaN);
    return withSet(`top of tolerance_db, under the limit of ${limitDbm} dBm`, tightest?.antenna);
  }

  /** The margin that the result states is the answer, unless a tune-up maximum or rounding keeps it from being linear. */
  private highest(statedDb: number, passes: (evaluation: Evaluation) => boolean): number {
    const passesAt = (db: number): boolean => this.raisedBy(db).every(passes);
    const likelyDb = Math.max(-RANGE_DB, Math.min(statedDb - 1e-6, RANGE_DB));
    if (passesAt(likelyDb) && (likelyDb === RANGE_DB || !passesAt(likelyDb + RESOLUTION_DB))) return likelyDb;
    return highestPassing(passesAt, -RANGE_DB, RANGE_DB);
  }

  private raisedBy(db: number): Evaluation[] {
    return this.whatIf.judgeAlone(raised(this.measured, db + this.marginDb));
  }
}

export function round(value: number): number {
  return Math.round(value * 100) / 100;
}
