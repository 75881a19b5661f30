import { isCellular } from '../exposure/cellular.js';
import { isUniiClass } from '../exposure/market-limits.js';
import { modeFrequenciesMhz, transmitterBand } from './plan.js';
import type { Profile, Transmitter } from './profile-schema.js';

const isUniiFrequency = (freqMhz: number): boolean =>
  (freqMhz >= 5150 && freqMhz <= 5350) || (freqMhz >= 5470 && freqMhz <= 5895);

/** At 6 GHz a licensed link is just as likely, so there only the band's name or the class marks a U-NII device. */
function isUnii(transmitter: Transmitter): boolean {
  const { band, device_class: deviceClass, modes = [], declared = [] } = transmitter;
  if (transmitter.unii !== undefined) return transmitter.unii;
  if (isUniiClass(deviceClass) || (typeof band === 'string' && /^unii|6ghz/.test(band))) return true;
  if (deviceClass !== undefined || isCellular(band)) return false;
  const range = transmitterBand(transmitter);
  return (
    (range !== undefined && isUniiFrequency(range.fromMhz) && isUniiFrequency(range.toMhz)) ||
    declared.some(({ freq_mhz }) => isUniiFrequency(freq_mhz)) ||
    modes.some((mode) => modeFrequenciesMhz(transmitter, mode).some(isUniiFrequency))
  );
}

/** Lists the U-NII transmitters of a profile that names the FCC's occupational limits, but not its general ones. */
export function transmittersNeedingGeneralTier({ rules, transmitters }: Profile): string[] {
  if (!rules.includes('fcc-occupational') || rules.includes('fcc-general')) return [];
  return transmitters.filter(isUnii).map(({ name }) => name);
}

/** 47 CFR 15.407(f) requires the general population limits for a U-NII device, whoever uses it. */
export function withRequiredTiers(profile: Profile): Profile {
  return transmittersNeedingGeneralTier(profile).length > 0
    ? { ...profile, rules: [...profile.rules, 'fcc-general'] }
    : profile;
}
