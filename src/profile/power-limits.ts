import { presentItems } from '../common/lists.js';
import type { SourceId } from '../exposure/authorities/index.js';
import { type Cap, cellularCap, isStationClass, referenceGainDb } from '../exposure/cellular.js';
import { type MarketLimits, marketLimits, type Signal } from '../exposure/market-limits.js';
import { authorityForMarket, type Market } from '../exposure/markets.js';
import type { SpectrumShape } from '../exposure/spectrum.js';
import type { ModeParameters } from './mode-parameters.js';

/** What an analyser measured at a point. */
export interface MeasuredSpectrum {
  width26dbMhz?: number;
  shape?: SpectrumShape;
}

/** The markets whose own limits apply. */
export function marketsWithAutomaticLimits({ limit, markets, deviceClass }: ModeParameters): readonly Market[] {
  if (limit === undefined || deviceClass === undefined) return [];
  return limit === 'auto' ? markets : markets.filter((market) => !authorityForMarket(market).isReplacedByTypedLimit);
}

/** Of the stated and the measured widths, the narrowest applies. */
function toSignal(parameters: ModeParameters, freqMhz: number, measured: MeasuredSpectrum): Signal | undefined {
  const { deviceClass, channelMhz, bandwidth26dbMhz, bandwidth99Mhz, resourceUnitMhz } = parameters;
  if (deviceClass === undefined || isStationClass(deviceClass)) return undefined;
  const narrowest = (...widthsMhz: (number | undefined)[]): number | undefined =>
    presentItems(widthsMhz).sort((a, b) => a - b)[0];
  return {
    deviceClass,
    freqMhz,
    channelMhz: channelMhz ?? bandwidth99Mhz ?? bandwidth26dbMhz,
    width26dbMhz: narrowest(bandwidth26dbMhz, measured.width26dbMhz),
    occupiedMhz: narrowest(bandwidth99Mhz, resourceUnitMhz),
    shape: measured.shape,
    crestDb: parameters.crestDb,
    tpc: parameters.tpc,
    radarDetection: parameters.radarDetection,
  };
}

/** Lists the automatic limits of each market in which they apply. A cellular transmitter has none. */
export function automaticLimits(
  parameters: ModeParameters,
  freqMhz: number,
  measured: MeasuredSpectrum = {},
  eirpGainDbi: number = parameters.gainDbi,
  addedGainDb: number = 0,
): MarketLimits[] {
  const signal = toSignal(parameters, freqMhz, measured);
  if (!signal) return [];
  const gains = {
    powerDbi: parameters.gainDbi + addedGainDb,
    eirpDbi: eirpGainDbi + addedGainDb,
    densityDbi: parameters.densityGainDbi + addedGainDb,
  };
  return marketsWithAutomaticLimits(parameters).map((market) => marketLimits(market, signal, gains));
}

/** The strictest conducted limit on the total, with the profile's own gain and widths. */
export function conductedLimitDbm(parameters: ModeParameters, freqMhz: number): number | undefined {
  const limitsDbm = automaticLimits(parameters, freqMhz).flatMap(({ limits }) => limits.map((each) => each.limitDbm));
  if (typeof parameters.limit === 'number') limitsDbm.push(parameters.limit);
  return limitsDbm.length > 0 ? Math.min(...limitsDbm) : undefined;
}

/** A market's cap on the radiated power in a cellular band. */
export function cellularBandCap(
  { cellularBand, deviceClass }: ModeParameters,
  freqMhz: number,
  market: Market,
): Cap<SourceId> | undefined {
  return (
    cellularBand &&
    cellularCap(authorityForMarket(market).cellularCaps, cellularBand, freqMhz, deviceClass === 'portable')
  );
}

/** The strictest of the band's caps and those that the profile gives. */
export function strictestCap(parameters: ModeParameters, freqMhz: number): Cap<SourceId> | undefined {
  const declared = (kind: Cap['kind'], limitDbm: number | undefined): Cap<SourceId> | undefined =>
    limitDbm === undefined ? undefined : { kind, limitDbm, basis: 'as declared' };
  const caps = presentItems([
    ...parameters.markets.map((market) => cellularBandCap(parameters, freqMhz, market)),
    declared('eirp', parameters.eirpLimitDbm),
    declared('erp', parameters.erpLimitDbm),
  ]);
  return caps.sort((a, b) => a.limitDbm + referenceGainDb(a) - (b.limitDbm + referenceGainDb(b)))[0];
}
