import { type Headroom, roundToHundredths } from './headroom.js';
import type { MeasuredPoint } from './what-if.js';

/** A point as it was measured at one setting, with its headroom there. */
export interface Trial extends MeasuredPoint {
  setDbm: number;
  headroom: Headroom;
}

/** Noise, rounding to whole dB and a slope a little over 1 can explain this difference. It is less than the default margin. */
export const MAX_DISCREPANCY_DB = 0.9;

/** Whether a chain's power fell further from another trial than its setting did. */
export function readsTooLow(trial: Trial, other: Trial, headroomDb: number = 0): boolean {
  return trial.readings.some((reading) => {
    const otherReading = other.readings.find(({ chain }) => chain === reading.chain) ?? reading;
    const fallDb = Math.max(0, (otherReading.applied_dbm ?? other.setDbm) - (reading.applied_dbm ?? trial.setDbm));
    return otherReading.power_dbm - reading.power_dbm > fallDb + Math.max(MAX_DISCREPANCY_DB, headroomDb);
  });
}

/**
 * One point's trials in the order of time, and whether they agree. A coarse power table and a connector that has come
 * loose both read too low for the setting; only the table reads the same when it is measured again.
 */
export class TrialHistory {
  private readonly history: Trial[];

  constructor(private readonly first: Trial) {
    this.history = [first];
  }

  get keyings(): number {
    return this.history.length;
  }

  /** Returns a message if the same setting gave a different power before. */
  add(trial: Trial): string | undefined {
    const before = this.history.find(({ setDbm }) => setDbm === trial.setDbm);
    this.history.push(trial);
    for (const { chain, power_dbm: thenDbm } of before?.readings ?? []) {
      const nowDbm = trial.readings.find((each) => each.chain === chain)?.power_dbm ?? thenDbm;
      if (Math.abs(nowDbm - thenDbm) > MAX_DISCREPANCY_DB)
        return `chain ${chain} read ${roundToHundredths(thenDbm)} dBm at a setting of ${trial.setDbm} dBm, and later ${roundToHundredths(nowDbm)} dBm; check its cable and connectors, let the radio warm up, and tune again`;
    }
    return undefined;
  }

  /**
   * Returns the setting to repeat for a trial that reads too low: first an earlier one, to reveal a lasting loss, then this one.
   * It is undefined if no other trial contradicts this one, or if `headroomDb` covers the difference.
   */
  settingToRepeatDbm(trial: Trial, headroomDb: number): number | undefined {
    const { history, first } = this;
    const settings = history.map(({ setDbm }) => setDbm);
    const at = settings.indexOf(trial.setDbm);
    const contradictedAt = history.findIndex((other) => readsTooLow(trial, other, headroomDb));
    if (contradictedAt < 0) return undefined;
    let clearedAt = at;
    if (contradictedAt < at) {
      // The first trial is the reference, unless a lower setting has since read a higher power.
      const { setDbm } = history.slice(0, at).find((other) => readsTooLow(first, other)) ?? first;
      clearedAt = settings.indexOf(setDbm, at);
      if (clearedAt < 0) return setDbm;
    }
    return settings.lastIndexOf(trial.setDbm) > clearedAt ? undefined : trial.setDbm;
  }
}
