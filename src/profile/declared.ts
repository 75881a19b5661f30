import { DIPOLE_GAIN_DB, fieldToEirpDbm, mwToDbm, sumDbm } from '../exposure/units.js';
import { combineGains, declaredAsMode } from './mode-parameters.js';
import type { Declared, Transmitter } from './profile-schema.js';

/** A radiated power as it was declared, and as an EIRP. */
export interface Radiated {
  eirp_dbm: number;
  erp_dbm?: number;
  field_dbuv_m?: number;
  at_m?: number;
}

export function radiatedPower({ eirp_dbm, erp_dbm, field_dbuv_m, at_m = Number.NaN }: Declared): Radiated | undefined {
  if (eirp_dbm !== undefined) return { eirp_dbm };
  if (erp_dbm !== undefined) return { eirp_dbm: erp_dbm + DIPOLE_GAIN_DB, erp_dbm };
  return field_dbuv_m === undefined ? undefined : { eirp_dbm: fieldToEirpDbm(field_dbuv_m, at_m), field_dbuv_m, at_m };
}

/** The total power at the radio's port. For a radiated power it is calculated back from the EIRP, with the gain and loss. */
export function declaredTotalDbm(transmitter: Transmitter, declared: Declared): number {
  const radiated = radiatedPower(declared);
  if (!radiated) return sumDbm(declared.chains_dbm ?? [declared.power_dbm ?? mwToDbm(declared.power_mw ?? Number.NaN)]);
  const { gainDbi } = combineGains(transmitter, declaredAsMode(declared), transmitter.gain_dbi ?? 0);
  return radiated.eirp_dbm - (transmitter.gain_dbi === undefined ? 0 : gainDbi) + (transmitter.loss_db ?? 0);
}
