import { type Headroom, roundToHundredths } from './headroom.js';
import type { MeasuredPoint } from './what-if.js';

/** A point as it was measured at one setting, with its headroom there. */
export interface Trial extends MeasuredPoint {
  setDbm: number;
  headroom: Headroom;
}

/** Noise, rounding to whole dB and a slope a little over 1 can explain this much. It is under the default margin. */
export const MAX_DISCREPANCY_DB = 0.9;

/** Whether a chain's power fell further from another trial than its setting did. */
export function readsTooLow(trial: Trial, other: Trial, headroomDb: number = 0): boolean {
  return trial.readings.some((reading) => {
    const otherReading = other.readings.find(({ chain }) => chain === reading.chain) ?? reading;
    const fallDb = Math.max(0, (otherReading.applied_dbm ?? other.setDbm) - (reading.applied_dbm ?? trial.setDbm));
    return otherReading.power_dbm - reading.power_dbm > fallDb + Math.max(MAX_DISCREPANCY_DB, headroomDb);
  });
}

/** Returns a message if the same setting gave a different power earlier in the point's history. */
export function describeDiscrepancy(history: readonly Trial[], trial: Trial): string | undefined {
  const earlier = history.find(({ setDbm }) => setDbm === trial.setDbm);
  for (const { chain, power_dbm: earlierDbm } of earlier?.readings ?? []) {
    const nowDbm = trial.readings.find((each) => each.chain === chain)?.power_dbm ?? earlierDbm;
    if (Math.abs(nowDbm - earlierDbm) > MAX_DISCREPANCY_DB)
      return `chain ${chain} read ${roundToHundredths(earlierDbm)} dBm at a setting of ${trial.setDbm} dBm, and later ${roundToHundredths(nowDbm)} dBm; check its cable and connectors, let the radio warm up, and tune again`;
  }
  return undefined;
}

/**
 * A coarse power table and a loose connector both read too low for the setting, but only the table reads the same when
 * it is measured again. Returns the setting to repeat: first an earlier one, to reveal a lasting loss, and then the
 * trial's own. It is undefined if no other trial contradicts this one, or if `headroomDb` covers the difference.
 */
export function settingToRepeatDbm(history: readonly Trial[], trial: Trial, headroomDb: number): number | undefined {
  const first = history[0] as Trial;
  const settingsDbm = history.map(({ setDbm }) => setDbm);
  const index = settingsDbm.indexOf(trial.setDbm);
  const contradictingIndex = history.findIndex((other) => readsTooLow(trial, other, headroomDb));
  if (contradictingIndex < 0) return undefined;
  let referenceIndex = index;
  if (contradictingIndex < index) {
    // The first trial is the reference, unless a lower setting has since read a higher power.
    const { setDbm } = history.slice(0, index).find((other) => readsTooLow(first, other)) ?? first;
    referenceIndex = settingsDbm.indexOf(setDbm, index);
    if (referenceIndex < 0) return setDbm;
  }
  return settingsDbm.lastIndexOf(trial.setDbm) > referenceIndex ? undefined : trial.setDbm;
}
