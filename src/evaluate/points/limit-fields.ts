import type { SourceId } from '../../exposure/authorities/index.js';
import type { Market } from '../../exposure/markets.js';

export type BindingLimit =
  'conducted limit' | 'EIRP limit' | 'spectral density' | 'tune-up maximum' | 'EIRP cap' | 'ERP cap';

/** The strictest limit of one market, as a conducted total. */
export interface MarketLimit {
  market: Market;
  limit_dbm: number;
  basis: string;
}

/** The spectral density of all chains together, against the limit that it comes closest to. */
export interface Density {
  market: Market;
  kind: 'conducted' | 'eirp';
  value_dbm: number;
  limit_dbm: number;
  /** The bandwidth in which both are stated. */
  in_khz: number;
  /** The directional gain that the limit counts. With cyclic delay it may be higher than the gain for power. */
  gain_dbi: number;
  /** If no analyser measured it, the value is the lowest that the total and the width allow. */
  measured: boolean;
}

/** The fields of a result's point that describe the limits on its power. */
export interface PointLimitFields {
  /** The strictest limit of the point's markets, as a conducted total. */
  limit_dbm: number | null;
  /** The margin to the nearest of that limit, the tune-up maximum and the cap. It is null with none, or `not_allowed`. */
  margin_db: number | null;
  /** The limit that `margin_db` refers to. */
  binds?: BindingLimit;
  /** The market and the rule behind an automatic limit. */
  limit_market?: Market;
  limit_basis?: string;
  /** The automatic limit in each market that has one. */
  limits?: MarketLimit[];
  density?: Density;
  tuneup_max_dbm?: number;
  /** The highest power plus gain, less loss, against a cap on EIRP or ERP. */
  cap?: { kind: 'eirp' | 'erp'; value_dbm: number; limit_dbm: number; basis: string };
  /** Why the point fails at any power: its band, its width, or an antenna that the module's grant does not cover. */
  not_allowed?: string;
  /** The markets for which no power limit is known at this point. */
  not_judged?: Market[];
  /** Its EIRP is allowed only with transmit power control, and the profile does not state whether there is any. */
  needs_tpc?: true;
  /** The documents that its automatic limits come from. */
  sources?: SourceId[];
}
