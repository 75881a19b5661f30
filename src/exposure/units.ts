export function dbToFactor(db: number): number {
  return 10 ** (db / 10);
}

export function factorToDb(factor: number): number {
  return 10 * Math.log10(factor);
}

export const dbmToMw: (dbm: number) => number = dbToFactor;
export const mwToDbm: (mw: number) => number = factorToDb;

export const W_M2_PER_MW_CM2 = 10;

/** Adds powers in mW. A single value is returned unchanged, so that a power equal to its limit stays equal. */
export function sumDbm(powersDbm: readonly number[]): number {
  const [only] = powersDbm;
  if (only !== undefined && powersDbm.length === 1) return only;
  return mwToDbm(powersDbm.reduce((sumMw, dbm) => sumMw + dbmToMw(dbm), 0));
}

/** A value equal to its limit complies. The allowance covers only floating-point noise, far below what a meter resolves. */
export function exceeds(value: number, limit: number): boolean {
  return value - limit > 1e-12 * Math.max(1, Math.abs(limit));
}

/** How far a ratio lies under 1, in dB. It is negative for a ratio over 1. */
export function marginDb(ratio: number): number {
  return 0 - factorToDb(ratio);
}

/** ERP is EIRP minus the gain of a half-wave dipole. */
export const DIPOLE_GAIN_DB = 2.15;

/** In the far field and free space, EIRP = (E·d)²/30. */
export function fieldToEirpDbm(fieldDbuvM: number, distanceM: number): number {
  return fieldDbuvM + 2 * factorToDb(distanceM) - 104.77;
}
