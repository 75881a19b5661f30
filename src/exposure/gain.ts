import { sum } from '../common/lists.js';
import { dbToFactor, factorToDb } from './units.js';

export const GAIN_MODELS = ['correlated', 'uncorrelated', 'cdd'] as const;
export type GainModel = (typeof GAIN_MODELS)[number];

/** The gain that applies to the total power of several antennas, following FCC KDB 662911, with one spatial stream. */
export function directionalGainDbi(gainsDbi: readonly number[], model: GainModel, bandwidthMhz: number): number {
  const count = gainsDbi.length;
  const highestDbi = Math.max(...gainsDbi);
  if (count === 1) return highestDbi;
  switch (model) {
    case 'correlated':
      return factorToDb(sum(gainsDbi, (dbi) => dbToFactor(dbi / 2)) ** 2 / count);
    case 'uncorrelated':
      return factorToDb(sum(gainsDbi, dbToFactor) / count);
    case 'cdd':
      return count <= 4 || bandwidthMhz >= 40 ? highestDbi : highestDbi + Math.min(5 * Math.log10(count), 3);
  }
}

/** Cyclic delay is coherent within one megahertz, so for spectral density it has the full array gain at any width. */
export function densityGainDbi(gainsDbi: readonly number[], model: GainModel, bandwidthMhz: number): number {
  if (model === 'cdd') return Math.max(...gainsDbi) + factorToDb(gainsDbi.length);
  return directionalGainDbi(gainsDbi, model, bandwidthMhz);
}

/**
 * The gain that turns the total of these powers into their EIRP, chain by chain. The formulas above assume equal
 * powers, and understate it where the stronger chain has the better antenna.
 */
export function chainByChainGainDbi(
  gainsDbi: readonly number[],
  powersDbm: readonly (number | undefined)[],
  model: GainModel,
): number {
  const chains = powersDbm.flatMap((dbm, index) =>
    dbm === undefined
      ? []
      : { conductedMw: dbToFactor(dbm), eirpMw: dbToFactor(dbm + (gainsDbi[index] ?? Number.NaN)) },
  );
  const totalEirpMw =
    model === 'correlated' ? sum(chains, ({ eirpMw }) => Math.sqrt(eirpMw)) ** 2 : sum(chains, ({ eirpMw }) => eirpMw);
  return factorToDb(totalEirpMw / sum(chains, ({ conductedMw }) => conductedMw));
}
