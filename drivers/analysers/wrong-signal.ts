import { MpeError } from '../../src/common/errors.js';
import type { Emission } from './traces.js';

/** The centre frequency's tolerance stays under half the channel spacing of Bluetooth and of Wi-Fi. */
const LEAST_OFFSET_MHZ = 0.7;
const MOST_OFFSET_MHZ = 2.4;
/** Shares of the nominal bandwidth. A signal of half the bandwidth occupies at most 0.49, and 802.11b about 0.7. */
const NARROWEST = 0.55;
const WIDEST = 1.35;
/** Bluetooth and 802.15.4 fill about half of the channel's spacing, which a profile may give as the width. */
const SPACING = { upToMhz: 5, narrowest: 0.3 };

/** A carrier passes for any width, since a mode has one by its band even when it sends a tone. */
export function isAsExpected(emission: Emission, freqMhz: number, widthMhz: number | undefined): boolean {
  const { centreMhz, occupiedMhz, coreMhz, isCarrier } = emission;
  const offsetMhz = Math.min(MOST_OFFSET_MHZ, Math.max(LEAST_OFFSET_MHZ, (widthMhz ?? occupiedMhz) / 4));
  if (Math.abs(centreMhz - freqMhz) > offsetMhz) return false;
  if (widthMhz === undefined || isCarrier) return true;
  const narrowest = widthMhz <= SPACING.upToMhz ? SPACING.narrowest : NARROWEST;
  return occupiedMhz >= narrowest * widthMhz && coreMhz <= WIDEST * widthMhz;
}

/** `rough` marks a result of the survey sweep, which is only accurate to a few megahertz. */
export function wrongSignal(found: Emission, freqMhz: number, widthMhz: number | undefined, rough: boolean): MpeError {
  const mhz = (value: number): string => (rough ? `about ${Math.round(value)} MHz` : `${value.toFixed(1)} MHz`);
  const what = found.isCarrier ? (rough ? 'a signal' : 'a carrier') : `a signal ${mhz(found.occupiedMhz)} wide`;
  const due = `${widthMhz === undefined ? 'one' : `a channel of ${widthMhz} MHz`} at ${freqMhz} MHz`;
  const advice = "the radio ignored a setting, or the mode's channel or bandwidth_mhz is wrong";
  return new MpeError('WRONG_SIGNAL', `sees ${what} at ${mhz(found.centreMhz)}, where ${due} was due; ${advice}`);
}
