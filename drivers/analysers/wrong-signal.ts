import { MpeError } from '../../src/common/errors.js';
import type { Emission } from './traces.js';

/** The centre frequency's tolerance stays under half the channel spacing of Bluetooth and of Wi-Fi. */
const MIN_TOLERANCE_MHZ = 0.7;
const MAX_TOLERANCE_MHZ = 2.4;
/**
 * These are shares of the nominal bandwidth. A signal of half that width occupies at most 0.49, and 802.11b about 0.7.
 */
const MIN_WIDTH_SHARE = 0.55;
const MAX_WIDTH_SHARE = 1.35;
/** Bluetooth and 802.15.4 fill about half of the channel's spacing, which a profile may give as the width. */
const NARROWBAND = { upToMhz: 5, minWidthShare: 0.3 };

/** A carrier is accepted for any bandwidth, because a mode has its band's bandwidth even when it sends a tone. */
export function isAsExpected(emission: Emission, freqMhz: number, widthMhz: number | undefined): boolean {
  const { centreMhz, occupiedMhz, width95PctMhz, isCarrier } = emission;
  const toleranceMhz = Math.min(MAX_TOLERANCE_MHZ, Math.max(MIN_TOLERANCE_MHZ, (widthMhz ?? occupiedMhz) / 4));
  if (Math.abs(centreMhz - freqMhz) > toleranceMhz) return false;
  if (widthMhz === undefined || isCarrier) return true;
  const minWidthShare = widthMhz <= NARROWBAND.upToMhz ? NARROWBAND.minWidthShare : MIN_WIDTH_SHARE;
  return occupiedMhz >= minWidthShare * widthMhz && width95PctMhz <= MAX_WIDTH_SHARE * widthMhz;
}

/** `isApproximate` marks a result of the survey sweep, which is only accurate to a few megahertz. */
export function wrongSignalError(
  found: Emission,
  freqMhz: number,
  widthMhz: number | undefined,
  isApproximate: boolean,
): MpeError {
  const mhz = (value: number): string => (isApproximate ? `about ${Math.round(value)} MHz` : `${value.toFixed(1)} MHz`);
  const what = found.isCarrier ? (isApproximate ? 'a signal' : 'a carrier') : `a signal ${mhz(found.occupiedMhz)} wide`;
  const expected = `${widthMhz === undefined ? 'one' : `a channel of ${widthMhz} MHz`} at ${freqMhz} MHz`;
  const advice = "the radio ignored a setting, or the mode's channel or bandwidth_mhz is wrong";
  return new MpeError(
    'WRONG_SIGNAL',
    `found ${what} at ${mhz(found.centreMhz)}, where ${expected} was expected; ${advice}`,
  );
}
