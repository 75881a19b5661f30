import { roundToHundredths, SEARCH_RANGE_DB } from './headroom.js';
import { describeDiscrepancy, readsTooLow, settingToRepeatDbm, type Trial } from './trials.js';

/** A setting that is not predicted to pass is still tried while the point has had fewer keyings than this. */
const USUAL_KEYINGS = 4;
/** Once a setting passes, at most this many keyings are spent on finding a higher one. */
const MAX_KEYINGS = 8;
/** Power that falls by less than `FLAT_DB` over `FLAT_SPAN_DB` of setting does not follow it. */
const FLAT_DB = 0.3;
const FLAT_SPAN_DB = 12;
/** Two settings that read this near to each other are one entry of the radio's power table. */
const SAME_POWER_DB = 0.1;
/** A radio that refuses every setting over this span has no lower one. */
const COARSEST_STEP_DB = 4;

/**
 * Finds one point's highest setting that passes, in steps down from the profile's. Each guess comes from the slope
 * that has been measured, since amplifiers compress; only a setting that was measured is ever the answer.
 */
export class SettingSearch {
  /** Every trial, in the order of time. */
  readonly history: Trial[];
  /** One trial for each setting, from the highest down. */
  private trials: Trial[];
  private keyingsBefore = 0;
  private keepsHeadroom = true;
  /** The radio refuses every setting at or below this one. */
  private floorDbm: number;
  private readonly refusedDbm: number[] = [];
  private wholeDbOnly = false;

  constructor(
    /** The trial at the profile's own setting. */
    readonly first: Trial,
    private readonly stepDb: number,
    private readonly isSupported: (setDbm: number) => boolean,
    /** A trial passes if this is 0 or more. It changes when the back-off is allocated again. */
    private readonly headroomDb: (trial: Trial) => number,
  ) {
    this.history = [first];
    this.trials = [first];
    this.floorDbm = first.setDbm - SEARCH_RANGE_DB;
  }

  /** The highest trial that passes. If that would need repeating, a lower setting with the same power is taken. */
  get best(): Trial | undefined {
    const { passing } = this;
    const [highest] = passing;
    return (
      passing.find((trial) => this.hasSamePower(trial, highest) && this.repeatDbmFor(trial) === undefined) ?? highest
    );
  }

  /** The best passing trial, or else the trial that comes nearest to passing. */
  get chosen(): Trial {
    return this.best ?? this.trials.reduce((a, b) => (this.headroomDb(b) > this.headroomDb(a) ? b : a));
  }

  private get passing(): Trial[] {
    return this.trials.filter((trial) => this.headroomDb(trial) >= 0);
  }

  private get lowest(): Trial {
    return this.trials.at(-1) as Trial;
  }

  /** Starts on a new target, and keeps the trials. Headroom that will go to others cannot cover a low reading. */
  restart(keepsHeadroom: boolean): void {
    this.keepsHeadroom = keepsHeadroom;
    this.keyingsBefore = this.history.length - 1;
  }

  /** Keeps the higher of two trials at one setting. Returns a message if they differ too much. */
  add(trial: Trial): string | undefined {
    this.trials = [...this.trials, trial]
      .sort((a, b) => b.setDbm - a.setDbm || this.headroomDb(a) - this.headroomDb(b))
      .filter(({ setDbm }, index, all) => setDbm !== all[index - 1]?.setDbm);
    this.history.push(trial);
    return describeDiscrepancy(this.history, trial);
  }

  hasMeasured(setDbm: number): boolean {
    return this.trials.some((trial) => trial.setDbm === setDbm);
  }

  /** Notes a refused setting. Firmware may refuse fractions, values between its own steps, or values below its range. */
  noteRefused(setDbm: number): void {
    this.refusedDbm.push(setDbm);
    this.wholeDbOnly ||= !Number.isInteger(setDbm);
    const highestRefusedDbm = Math.max(
      ...this.refusedDbm.filter((dbm) => dbm < this.lowest.setDbm && dbm <= setDbm + COARSEST_STEP_DB + this.stepDb),
    );
    if (highestRefusedDbm - setDbm < COARSEST_STEP_DB || this.settingsBetween(setDbm, highestRefusedDbm).length > 0)
      return;
    this.floorDbm = highestRefusedDbm;
    this.wholeDbOnly = false;
  }

  /** Returns the setting to measure next, or undefined once the search has ended. */
  nextSettingDbm(): number | undefined {
    const [highest] = this.passing;
    const repeatDbm = this.repeatDbmFor(this.chosen);
    return (highest ? this.nextAbovePassing(highest, repeatDbm === undefined) : this.nextBelowLowest()) ?? repeatDbm;
  }

  private repeatDbmFor(trial: Trial): number | undefined {
    return settingToRepeatDbm(this.history, trial, this.keepsHeadroom ? this.headroomDb(trial) : 0);
  }

  private hasSamePower(trial: Trial, other: Trial | undefined): boolean {
    return other !== undefined && Math.abs(this.headroomDb(trial) - this.headroomDb(other)) < SAME_POWER_DB;
  }

  private nextAbovePassing(best: Trial, mayGuess: boolean): number | undefined {
    const { trials, history, headroomDb, first } = this;
    const at = trials.indexOf(best);
    const failing = trials[at - 1];
    if (!failing || history.length - this.keyingsBefore >= MAX_KEYINGS) return undefined;
    const spanDb = failing.setDbm - best.setDbm;
    const jumpDb = headroomDb(best) - headroomDb(failing);
    // A rise this steep is one step of the radio's power table, so no setting in between gives another power.
    const isSteep = jumpDb > 2 * spanDb - SAME_POWER_DB && jumpDb < COARSEST_STEP_DB;
    if (isSteep && failing !== first && readsTooLow(best, failing)) return undefined;
    const isFlat = this.hasSamePower(best, trials[at + 1]);
    // Where the power does not change with the setting, the estimate must come from the next higher trial.
    const guessDbm = isFlat ? failing.setDbm + headroomDb(failing) : best.setDbm + (spanDb * headroomDb(best)) / jumpDb;
    const candidates = this.settingsBetween(best.setDbm, failing.setDbm);
    // Firmware that rounds may give the next step the same power.
    const triesNextStep = mayGuess && !isFlat && history.length < USUAL_KEYINGS;
    return highestUpTo(candidates, guessDbm) ?? (triesNextStep ? candidates.at(-1) : undefined);
  }

  private nextBelowLowest(): number | undefined {
    const { trials, lowest, headroomDb } = this;
    const gainedDb = (trial: Trial): number => headroomDb(lowest) - headroomDb(trial);
    const flatDb = (trials.find((trial) => gainedDb(trial) < FLAT_DB) ?? lowest).setDbm - lowest.setDbm;
    if (flatDb >= FLAT_SPAN_DB) return undefined;
    const before = trials.at(-2);
    const measuredSlope = before ? gainedDb(before) / (before.setDbm - lowest.setDbm) : 1;
    // An amplifier is more linear at lower settings, so the measured slope is moved towards 1.
    const slope = Math.min(1.5, Math.max(0.25, (2 * measuredSlope + 1) / 3));
    // While the power does not change with the setting, the steps grow, so that few trials are needed.
    const downDb = Math.max(-headroomDb(lowest) / slope, Math.min(2 * flatDb, FLAT_SPAN_DB - flatDb));
    const candidates = this.settingsBetween(this.floorDbm, lowest.setDbm);
    return highestUpTo(candidates, lowest.setDbm - downDb) ?? candidates[Math.floor(candidates.length / 2)];
  }

  /** Lists the settings that may be tried between two others, from the highest down. */
  private settingsBetween(lowDbm: number, highDbm: number): number[] {
    const { first, stepDb, lowest } = this;
    // A fraction that was refused below every accepted setting may only have been below the radio's range.
    const wholeDbOnly =
      lowDbm < lowest.setDbm
        ? this.wholeDbOnly
        : this.refusedDbm.some((dbm) => dbm > lowest.setDbm && !Number.isInteger(dbm));
    const length = Math.floor(SEARCH_RANGE_DB / stepDb);
    return Array.from({ length }, (_, steps) => roundToHundredths(first.setDbm - steps * stepDb)).filter(
      (dbm) =>
        dbm > Math.max(lowDbm, this.floorDbm) &&
        dbm < highDbm &&
        (!wholeDbOnly || Number.isInteger(dbm)) &&
        !this.refusedDbm.includes(dbm) &&
        this.isSupported(dbm),
    );
  }
}

function highestUpTo(descending: readonly number[], limit: number): number | undefined {
  return descending.find((value) => value <= limit + 1e-6);
}
