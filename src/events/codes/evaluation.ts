import { AS_STATED, type CodeTable } from './entry.js';

/** What the evaluation itself finds in the profile and the readings. */
export const EVALUATION_CODES = {
  SHORTFALL: {
    raises: 'power',
    quietIfSmall: true,
    cause: 'The measured power is below the target power, which other production units may reach.',
    remedy:
      'check the cable, its loss and test_duty_pct, or lower set_dbm, or give expected_dbm (one figure, or one for each chain) if every unit is known to be that weak',
  },
  NO_DUTY_BASIS: {
    raises: 'duty',
    cause: 'No basis is stated for the duty cycle, so continuous transmission is considered too.',
    remedy: 'give duty_basis, a sentence on what in the design limits the duty, or remove duty_pct',
  },
  FIELD_DUTY: {
    raises: 'duty',
    cause: 'The field strength may be an average, which already includes the duty cycle.',
    remedy: 'give detector: peak or detector: average beside field_dbuv_m',
  },
  SELF_REPORTED: {
    raises: 'power',
    cause: "The power was reported by the radio's own detector, not measured with a power meter.",
    remedy: "measure it with a meter, or state its accuracy as the bench's uncertainty_db",
  },
  CHAIN_COUNT: {
    raises: 'power',
    cause: 'One chain was measured, and the transmitter may have several.',
    remedy: 'if there is only one chain, give it a name that is not a number',
  },
  ANTENNA_COUNT: {
    raises: 'gain',
    cause: 'The antennas are stated to be correlated, but their number is not stated, so array gain is allowed for.',
    remedy: 'name them under chains, such as [A, B], or remove gain_model',
  },
  ADVERTISING_CHANNELS: {
    raises: 'power',
    cause: 'Only the top of the band was measured, and the power may be higher on other channels.',
    remedy: 'for the advertising channels (2402, 2426 and 2480 MHz) write channels: [0, 12, 39], or else give freq_mhz',
  },
  PEAK_LIMIT: {
    raises: 'peak',
    cause: 'The limit for frequency hopping applies to peak power, and the stated power may be an average.',
    remedy: 'give crest_db, the peak over the average (0 for GFSK, or where the power given is a peak)',
  },
  WIDTH_UNKNOWN: {
    raises: 'peak',
    cause: 'The bandwidth is not stated, and may be under the minimum for a digital transmission system.',
    remedy: 'give bandwidth_mhz, or device_class: fhss if it hops',
  },
  BAND_EDGE: {
    raises: 'ratio',
    cause: 'The power is stated for a frequency inside the band, and the limit is lower at the edge of the band.',
    remedy: 'declare it at the edge, or give the range of centres in use as band: { from_mhz, to_mhz }',
  },
  BRIEF_EXPOSURE: {
    raises: 'local',
    cause: 'The on-time may come in one burst, for which ICNIRP 2020 allows less than for the average.',
    remedy: 'give a shorter duty_period_s if the design spreads the on-time',
  },
  GUARD_BAND: {
    raises: 'compliance',
    cause: "The laboratory's decision rule adds a guard band to each measured power.",
    remedy: 'lower the power, or change the decision rule in the lab file',
  },

  CALIBRATION_EXPIRED: { harmless: 'a date changes no reading, and the exhibit states it', cause: AS_STATED },
  EXCESS: {
    harmless: 'the higher power is the one that is judged',
    cause: 'A measured power is more than 3 dB above its target. The measured power was used.',
    remedy: 'check the loss and test_duty_pct',
  },
  MARGINAL: { harmless: 'the rules compare the measured value, without its uncertainty', cause: AS_STATED },
  SIGNAL_UNSTEADY: {
    raises: 'power',
    harmless: 'the highest reading is the one that is judged',
    cause: 'Repeated readings of one point differed. The highest was used.',
    remedy: 'check the connectors, and that the radio sends without gaps',
  },
  TUNEUP_OVER_LIMIT: {
    harmless: 'exposure is judged at the top of the tune-up range',
    cause: AS_STATED,
    remedy: 'lower the power setting, or narrow the tune-up range',
  },
  UNFINISHED: {
    harmless: 'what the recording lacks is missing, and RF must have been seen off',
    cause: 'The record of the measurement ends before the measurement did.',
  },

  ARITHMETIC: { note: true, cause: AS_STATED },
  DIRECTIONAL_GAIN: { note: true, cause: null, remedy: "if it is each antenna's gain, add gain_model" },
  DUTY: { note: true, cause: AS_STATED },
  FAULTS: { note: true, cause: null },
  GENERAL_TIER: {
    note: true,
    cause: '47 CFR 15.407(f) holds a U-NII device to the general population limits, so those are applied too.',
    remedy: 'give unii: false for a radio that is not a U-NII device',
  },
  NARROWED: { note: true, cause: AS_STATED },
  RESUMED: { note: true, cause: 'The measurement was made in more than one session.' },
  SIMULATED: { note: true, cause: 'The readings come from a simulated bench, not from a real device.' },
  SIMULTANEOUS_ASSUMED: {
    note: true,
    cause: AS_STATED,
    remedy: 'list the groups under simultaneous, and a transmitter that only sends alone as a group of its own',
  },
} satisfies CodeTable;
