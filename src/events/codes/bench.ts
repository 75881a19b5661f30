import type { CodeTable } from './entry.js';

/** What a sweep and its drivers find on the bench. */
export const BENCH_CODES = {
  CARRIER_SENSOR: {
    raises: 'power',
    cause: 'The power sensor is made for unmodulated carriers, and reads a modulated signal low.',
    remedy: 'use an average (RMS) sensor',
  },
  CHANNELS_UNCHECKED: {
    raises: 'power',
    cause: 'It could not be confirmed that the radio was on the stated channel.',
    remedy: "add a read-back of the channel to the radio's description",
  },
  DUTY_DIFFERS: {
    raises: 'power',
    harmless: "of the stated duty and the radio's own the lower is used, which gives the higher power",
    cause: 'The duty cycle during the measurement differed from the stated one.',
    remedy: 'correct test_duty_pct, or leave it out',
  },
  DUTY_UNKNOWN: {
    raises: 'power',
    cause: 'The duty cycle during the measurement is not known, so the readings may be low.',
    remedy: 'give the mode test_duty_pct (100 if there are no gaps), or measure burst power',
  },
  METER_OVERLOAD: {
    raises: 'power',
    cause: 'A power sensor was overloaded, so the power may be higher than any reading shows.',
    remedy: 'add attenuation, and run again',
  },
  NO_CALIBRATION_TABLE: {
    raises: 'power',
    cause: "The power sensor's calibration factors were not applied.",
    remedy: "select the sensor's calibration table on the meter",
  },
  PATH_DRIFT: {
    raises: 'power',
    cause: 'The first point read differently when it was measured again at the end, so the path may have changed.',
    remedy: 'tighten the connectors, let the device warm up, and run again',
    explainsShortfall: true,
    quietIfSmall: true,
  },
  RADIO_SENT_ON: {
    raises: 'power',
    cause: 'The radio went on transmitting after it was stopped, so a reading may belong to another point.',
    remedy: 'find out why the radio does not stop, and run again',
  },
  READINGS_SCATTER: {
    raises: 'power',
    cause: 'The readings of one point scattered, so their mean is uncertain.',
    remedy: 'use less attenuation or more frequent packets, or give the meter more averages',
    quietIfSmall: true,
  },
  UNNAMED_CHAIN: {
    raises: 'power',
    cause: 'The radio also transmitted on a chain that the mode does not name.',
    remedy: "add the chain to the mode's chains, or have the firmware turn it off, and run again",
  },
  UNNAMED_CHAIN_GAIN: {
    raises: 'gain',
    cause: 'A chain that the mode does not name may add to the antenna gain.',
    remedy: "add the chain to the mode's chains, or have the firmware turn it off, and run again",
  },
  UNKNOWN_SENSOR: {
    raises: 'power',
    harmless: 'a reading near the top of such a sensor is a doubt',
    cause: 'The range of a power sensor could not be confirmed.',
    remedy: "give its maximum input power as the meter's max_input_dbm",
  },

  CABLE_MOVES: { harmless: 'it concerns the order of the work only', cause: null },
  HOOK_FAILED: { harmless: 'that hook runs after the last reading', cause: null },
  INSTRUMENT_CHANGED: {
    harmless: 'each instrument is checked and zeroed for itself',
    cause: 'An instrument was changed between two sessions of the measurement.',
  },
  POWER_NOT_SET: {
    harmless: 'the power that was sent is measured, and a shortfall from the target is a doubt',
    cause: "The radio's test mode does not set the power, so it was measured at the firmware's own setting.",
  },
  POWER_SUBSTITUTED: {
    harmless: 'the power that was sent is measured, and a shortfall from the target is a doubt',
    cause: 'The radio applied another power setting than the one requested.',
  },
  RF_OFF_UNCONFIRMED: { harmless: 'a radio that is not seen off bars the pass by itself', cause: null },
} satisfies CodeTable;
