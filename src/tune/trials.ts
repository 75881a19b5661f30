import type { ChainReading } from '../events/events.js';
import { round } from './headroom.js';

export interface Trial {
  setDbm: number;
  readings: readonly ChainReading[];
}

/** Noise, rounding to whole dB and a slope a little over 1 can explain this difference. It is less than the default margin. */
export const EXPLAINED_DB = 0.9;

/** Whether a chain's power fell further from another trial than its setting did. */
export function readsTooLow(trial: Trial, other: Trial, roomDb: number = 0): boolean {
  return trial.readings.some((own) => {
    const others = other.readings.find(({ chain }) => chain === own.chain) ?? own;
    const fallDb = Math.max(0, (others.applied_dbm ?? other.setDbm) - (own.applied_dbm ?? trial.setDbm));
    return others.power_dbm - own.power_dbm > fallDb + Math.max(EXPLAINED_DB, roomDb);
  });
}

/**
 * One point's trials in the order of time, and whether they agree. A coarse power table and a connector that has come
 * loose both read too low for the setting; only the table reads the same when it is measured again.
 */
export class Trials<Each extends Trial> {
  private readonly history: Each[];

  constructor(private readonly top: Each) {
    this.history = [top];
  }

  get keyings(): number {
    return this.history.length;
  }

  /** Returns a message if the same setting gave a different power before. */
  add(trial: Each): string | undefined {
    const before = this.history.find(({ setDbm }) => setDbm === trial.setDbm);
    this.history.push(trial);
    for (const { chain, power_dbm: thenDbm } of before?.readings ?? []) {
      const nowDbm = trial.readings.find((each) => each.chain === chain)?.power_dbm ?? thenDbm;
      if (Math.abs(nowDbm - thenDbm) > EXPLAINED_DB)
        return `chain ${chain} read ${round(thenDbm)} dBm at a setting of ${trial.setDbm} dBm, and later ${round(nowDbm)} dBm; check its cable and connectors, let the radio warm up, and tune again`;
    }
    return undefined;
  }

  /**
   * Returns the setting to repeat for a trial that reads too low: first an earlier one, to reveal a lasting loss, then its own.
   * It is undefined if no other trial contradicts this one, or if `roomDb` covers the difference.
   */
  toRepeat(trial: Each, roomDb: number): number | undefined {
    const { history, top } = this;
    const settings = history.map(({ setDbm }) => setDbm);
    const at = settings.indexOf(trial.setDbm);
    const against = history.findIndex((other) => readsTooLow(trial, other, roomDb));
    if (against < 0) return undefined;
    let clearedAt = at;
    if (against < at) {
      // The first trial is the reference, unless a lower setting has since read a higher power.
      const { setDbm } = history.slice(0, at).find((other) => readsTooLow(top, other)) ?? top;
      clearedAt = settings.indexOf(setDbm, at);
      if (clearedAt < 0) return setDbm;
    }
    return settings.lastIndexOf(trial.setDbm) > clearedAt ? undefined : trial.setDbm;
  }
}
