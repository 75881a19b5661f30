import { RANGE_DB, round } from './headroom.js';
import { readsTooLow, type Trial, Trials } from './trials.js';

/** A setting that is not predicted to pass is still tried while the point has had fewer keyings than this. */
const USUAL_KEYINGS = 4;
/** Once a setting passes, at most this many keyings are spent on finding a higher one. */
const MOST_KEYINGS = 8;
/** Power that falls by less than `FLAT_DB` over `FLAT_SPAN_DB` of setting does not follow it. */
const FLAT_DB = 0.3;
const FLAT_SPAN_DB = 12;
/** Two settings that read this near to each other are one entry of the radio's power table. */
const SAME_DB = 0.1;
/** A radio that refuses every setting over this span has no lower one. */
const COARSEST_STEP_DB = 4;

/**
 * Finds one point's highest setting that passes, in steps down from the profile's. Each guess comes from the slope
 * that has been measured, since amplifiers compress; only a setting that was measured is ever the answer.
 */
export class SettingSearch<Each extends Trial> {
  readonly history: Trials<Each>;
  /** One trial for each setting, from the highest down. */
  private trials: Each[];
  private keyingsBefore = 0;
  private keepsRoom = true;
  /** The radio refuses every setting at or below this one. */
  private floorDbm: number;
  private readonly refusedDbm: number[] = [];
  private wholeDbOnly = false;

  constructor(
    /** The trial at the profile's own setting. */
    readonly top: Each,
    private readonly stepDb: number,
    private readonly isOffered: (setDbm: number) => boolean,
    /** A trial passes if this is 0 or more. It changes when the groups share their room again. */
    private readonly headroomDb: (trial: Each) => number,
  ) {
    this.history = new Trials(top);
    this.trials = [top];
    this.floorDbm = top.setDbm - RANGE_DB;
  }

  /** The highest trial that passes. If that would need repeating, a lower setting with the same power is taken. */
  get best(): Each | undefined {
    const { passing } = this;
    const [highest] = passing;
    return passing.find((trial) => this.isSame(trial, highest) && this.toRepeat(trial) === undefined) ?? highest;
  }

  /** The best passing trial, or else the trial that comes nearest to passing. */
  get chosen(): Each {
    return this.best ?? this.trials.reduce((a, b) => (this.headroomDb(b) > this.headroomDb(a) ? b : a));
  }

  private get passing(): Each[] {
    return this.trials.filter((trial) => this.headroomDb(trial) >= 0);
  }

  private get lowest(): Each {
    return this.trials.at(-1) as Each;
  }

  /** Starts on a new target, and keeps the trials. If spare room will go to other transmitters, it cannot cover a low reading. */
  restart(keepsRoom: boolean): void {
    this.keepsRoom = keepsRoom;
    this.keyingsBefore = this.history.keyings - 1;
  }

  /** Keeps the higher of two trials at one setting. Returns a message if they differ too much. */
  add(trial: Each): string | undefined {
    this.trials = [...this.trials, trial]
      .sort((a, b) => b.setDbm - a.setDbm || this.headroomDb(a) - this.headroomDb(b))
      .filter(({ setDbm }, index, all) => setDbm !== all[index - 1]?.setDbm);
    return this.history.add(trial);
  }

  hasMeasured(setDbm: number): boolean {
    return this.trials.some((trial) => trial.setDbm === setDbm);
  }

  /** Notes a refused setting. Firmware may refuse fractions, values between its own steps, or values below its range. */
  refused(setDbm: number): void {
    this.refusedDbm.push(setDbm);
    this.wholeDbOnly ||= !Number.isInteger(setDbm);
    const topDbm = Math.max(
      ...this.refusedDbm.filter((dbm) => dbm < this.lowest.setDbm && dbm <= setDbm + COARSEST_STEP_DB + this.stepDb),
    );
    if (topDbm - setDbm < COARSEST_STEP_DB || this.settingsBetween(setDbm, topDbm).length > 0) return;
    this.floorDbm = topDbm;
    this.wholeDbOnly = false;
  }

  /** Returns the setting to measure next, or undefined once the search is over. */
  next(): number | undefined {
    const [highest] = this.passing;
    const repeatDbm = this.toRepeat(this.chosen);
    return (highest ? this.above(highest, repeatDbm === undefined) : this.below()) ?? repeatDbm;
  }

  private toRepeat(trial: Each): number | undefined {
    return this.history.toRepeat(trial, this.keepsRoom ? this.headroomDb(trial) : 0);
  }

  private isSame(trial: Each, other: Each | undefined): boolean {
    return other !== undefined && Math.abs(this.headroomDb(trial) - this.headroomDb(other)) < SAME_DB;
  }

  private above(best: Each, mayGuess: boolean): number | undefined {
    const { trials, history, headroomDb, top } = this;
    const at = trials.indexOf(best);
    const over = trials[at - 1];
    if (!over || history.keyings - this.keyingsBefore >= MOST_KEYINGS) return undefined;
    const spanDb = over.setDbm - best.setDbm;
    const jumpDb = headroomDb(best) - headroomDb(over);
    // A rise this steep is one step of the radio's power table, so no setting in between gives another power.
    if (over !== top && readsTooLow(best, over) && jumpDb > 2 * spanDb - SAME_DB && jumpDb < COARSEST_STEP_DB)
      return undefined;
    const isFlat = this.isSame(best, trials[at + 1]);
    // Where the power does not change with the setting, the estimate must come from the next higher trial.
    const guessDbm = isFlat ? over.setDbm + headroomDb(over) : best.setDbm + (spanDb * headroomDb(best)) / jumpDb;
    const open = this.settingsBetween(best.setDbm, over.setDbm);
    // Firmware that rounds may give the next step the same power.
    return atMost(open, guessDbm) ?? (mayGuess && !isFlat && history.keyings < USUAL_KEYINGS ? open.at(-1) : undefined);
  }

  private below(): number | undefined {
    const { trials, lowest, headroomDb } = this;
    const gainedDb = (trial: Each): number => headroomDb(lowest) - headroomDb(trial);
    const flatDb = (trials.find((trial) => gainedDb(trial) < FLAT_DB) ?? lowest).setDbm - lowest.setDbm;
    if (flatDb >= FLAT_SPAN_DB) return undefined;
    const before = trials.at(-2);
    const measured = before ? gainedDb(before) / (before.setDbm - lowest.setDbm) : 1;
    // An amplifier is more linear at lower settings, so the measured slope is moved towards 1.
    const slope = Math.min(1.5, Math.max(0.25, (2 * measured + 1) / 3));
    // While the power does not change with the setting, the steps grow, so that few trials are needed.
    const downDb = Math.max(-headroomDb(lowest) / slope, Math.min(2 * flatDb, FLAT_SPAN_DB - flatDb));
    const open = this.settingsBetween(this.floorDbm, lowest.setDbm);
    return atMost(open, lowest.setDbm - downDb) ?? open[open.length >> 1];
  }

  /** The settings that may be tried between two others, from the highest down. */
  private settingsBetween(lowDbm: number, highDbm: number): number[] {
    const { top, stepDb, lowest } = this;
    // A fraction that was refused below every accepted setting may only have been below the radio's range.
    const wholeDbOnly =
      lowDbm < lowest.setDbm
        ? this.wholeDbOnly
        : this.refusedDbm.some((dbm) => dbm > lowest.setDbm && !Number.isInteger(dbm));
    return Array.from({ length: Math.floor(RANGE_DB / stepDb) }, (_, steps) =>
      round(top.setDbm - steps * stepDb),
    ).filter(
      (dbm) =>
        dbm > Math.max(lowDbm, this.floorDbm) &&
        dbm < highDbm &&
        (!wholeDbOnly || Number.isInteger(dbm)) &&
        !this.refusedDbm.includes(dbm) &&
        this.isOffered(dbm),
    );
  }
}

function atMost(descending: readonly number[], limit: number): number | undefined {
  return descending.find((value) => value <= limit + 1e-6);
}
