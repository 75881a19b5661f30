import { type NoteEntry, SAME_AS_MESSAGE, type WarningEntry } from './entry.js';

/** A warning asks for attention, and changes no verdict. */
export const WARNINGS = {
  CALIBRATION_EXPIRED: { whyHarmless: 'a date changes no reading, and the exhibit states it', cause: SAME_AS_MESSAGE },
  EXCESS: {
    whyHarmless: 'the higher power is the one that is judged',
    cause: 'A measured power is more than 3 dB above its target. The measured power was used.',
    remedy: 'check the loss and test_duty_pct',
  },
  MARGINAL: { whyHarmless: 'the rules compare the measured value, without its uncertainty', cause: SAME_AS_MESSAGE },
  TUNEUP_OVER_LIMIT: {
    whyHarmless: 'exposure is judged at the top of the tune-up range',
    cause: SAME_AS_MESSAGE,
    remedy: 'lower the power setting, or narrow the tune-up range',
  },
  UNFINISHED: {
    whyHarmless: 'what the recording lacks is missing, and RF must have been verified off',
    cause: 'The record of the measurement ends before the measurement did.',
  },
  CABLE_MOVES: { whyHarmless: 'it concerns the order of the work only', cause: null },
  HOOK_FAILED: { whyHarmless: 'that hook runs after the last reading', cause: null },
  INSTRUMENT_CHANGED: {
    whyHarmless: 'each instrument is checked and zeroed for itself',
    cause: 'An instrument was changed between two sessions of the measurement.',
  },
  POWER_NOT_SET: {
    whyHarmless: 'the transmitted power is measured, and a shortfall from the target is a doubt',
    cause: "The radio's test mode does not set the power, so it was measured at the firmware's own setting.",
  },
  POWER_SUBSTITUTED: {
    whyHarmless: 'the transmitted power is measured, and a shortfall from the target is a doubt',
    cause: 'The radio applied another power setting than the one requested.',
  },
  RF_OFF_UNCONFIRMED: { whyHarmless: 'a radio that is not verified off prevents a pass', cause: null },
  POINTS_LEFT_OUT: { whyHarmless: 'the profile declares which points the device has', cause: SAME_AS_MESSAGE },
  SAME_RUN: {
    whyHarmless: 'a copy changes the statistics, but no verdict',
    cause: SAME_AS_MESSAGE,
    remedy: 'keep one',
  },
  SAME_BOARD: { whyHarmless: 'a unit that was not on the bench is disqualified separately', cause: SAME_AS_MESSAGE },
  SAME_SERIAL: { whyHarmless: 'every one of the runs is judged', cause: SAME_AS_MESSAGE },
  RECORDED_VERDICT: { whyHarmless: 'it states the verdict under the recorded profile', cause: SAME_AS_MESSAGE },
} satisfies Record<string, WarningEntry>;

/** A note states how the result was reached. */
export const NOTES = {
  ARITHMETIC: { cause: SAME_AS_MESSAGE },
  DIRECTIONAL_GAIN: { cause: null, remedy: "if it is each antenna's gain, add gain_model" },
  DUTY: { cause: SAME_AS_MESSAGE },
  FAULTS: { cause: null },
  GENERAL_TIER: {
    cause: '47 CFR 15.407(f) applies the general population limits to every U-NII device, so they are used too.',
    remedy: 'give unii: false for a radio that is not a U-NII device',
  },
  NARROWED: { cause: SAME_AS_MESSAGE },
  RESUMED: { cause: 'The measurement was made in more than one session.' },
  SIMULATED: { cause: 'The readings come from a simulated bench, not from a real device.' },
  SIMULTANEOUS_ASSUMED: {
    cause: SAME_AS_MESSAGE,
    remedy: 'list the groups under simultaneous, and a transmitter that only transmits alone as a group of its own',
  },
  AVERAGE_METER: {
    cause:
      'An average power measurement does not show compliance with limits on spectral density, peak power or EIRP at high elevation.',
  },
  JUDGED_AT_5_MM: { cause: SAME_AS_MESSAGE },
  LOCAL_LEVEL: { cause: SAME_AS_MESSAGE },
  POWER_LIMIT_NOT_STATED: {
    cause: SAME_AS_MESSAGE,
    remedy: 'give a device_class to apply the limits of its markets, or limit_dbm: none to waive them',
  },
  POWER_LIMIT_NOT_JUDGED: {
    cause: SAME_AS_MESSAGE,
    remedy: 'give limit_dbm or eirp_limit_dbm to check the power against a limit',
  },
  TPC_REQUIRED: { cause: SAME_AS_MESSAGE, remedy: 'give tpc: true if the transmitter has it' },
  UNCONFIRMED: { cause: SAME_AS_MESSAGE, remedy: 'check it before you file' },
  ONE_POINT: { cause: SAME_AS_MESSAGE },
  OTHER_PROFILE: { cause: SAME_AS_MESSAGE },
  PROFILE_CHANGED: { cause: SAME_AS_MESSAGE },
} satisfies Record<string, NoteEntry>;
