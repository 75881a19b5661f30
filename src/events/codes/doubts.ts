import type { DoubtEntry } from './entry.js';

/** These doubts follow from the profile and the powers alone, however the powers were obtained. */
export const PROFILE_DOUBTS = {
  SHORTFALL: {
    minorIfSmall: true,
    cause: 'The measured power is below the target power, which other production units may reach.',
    remedy:
      'check the cable, its loss and test_duty_pct. If every unit is this weak, lower set_dbm or give expected_dbm (one figure, or one for each chain)',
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
  ANTENNA_COUNT: {
    raises: 'gain',
    cause: 'The antennas are stated to be correlated, but their number is not stated, so array gain is allowed for.',
    remedy: 'name them under chains, such as [A, B], or remove gain_model',
  },
  ADVERTISING_CHANNELS: {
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
    remedy:
      'declare the power at the band edge, or give the lowest and highest centre frequencies as band: { from_mhz, to_mhz }',
  },
  BRIEF_EXPOSURE: {
    raises: 'local',
    cause: 'The on-time may come in one burst, for which ICNIRP 2020 allows less than for the average.',
    remedy: 'give a shorter duty_period_s if the design spreads the on-time',
  },
} satisfies Record<string, DoubtEntry>;

/** These doubts are about how the powers were measured, in a sweep or a monitor. */
export const MEASUREMENT_DOUBTS = {
  SELF_REPORTED: {
    cause: "The power was reported by the radio's own detector, not measured with a power meter.",
    remedy: "measure it with a meter, or state its accuracy as the bench's uncertainty_db",
  },
  CHAIN_COUNT: {
    cause: 'One chain was measured, and the transmitter may have several.',
    remedy: 'if there is only one chain, give it a name that is not a number',
  },
  GUARD_BAND: {
    raises: 'compliance',
    cause: "The laboratory's decision rule adds a guard band to each measured power.",
    remedy: 'lower the power, or change the decision rule in the lab file',
  },
  SIGNAL_UNSTEADY: {
    whyHarmless: 'the highest reading is the one that is judged',
    cause: 'Repeated readings of one point differed. The highest was used.',
    remedy: 'check the connectors, and that the radio transmits without gaps',
  },
  CARRIER_SENSOR: {
    cause: 'The power sensor is made for unmodulated carriers, and reads a modulated signal low.',
    remedy: 'use an average (RMS) sensor',
  },
  CHANNELS_UNCHECKED: {
    cause: 'It could not be confirmed that the radio was on the stated channel.',
    remedy: "add a read-back of the channel to the radio's description",
  },
  DUTY_DIFFERS: {
    whyHarmless: 'the lower of the stated and the reported duty cycle is used, which gives the higher power',
    cause: 'The duty cycle during the measurement differed from the stated one.',
    remedy: 'correct test_duty_pct, or leave it out',
  },
  DUTY_UNKNOWN: {
    cause: 'The duty cycle during the measurement is not known, so the readings may be low.',
    remedy: 'give the mode test_duty_pct (100 if there are no gaps), or measure burst power',
  },
  METER_OVERLOAD: {
    cause: 'A power sensor was overloaded, so the power may be higher than any reading shows.',
    remedy: 'add attenuation, and run again',
  },
  NO_CALIBRATION_TABLE: {
    cause: "The power sensor's calibration factors were not applied.",
    remedy: "select the sensor's calibration table on the meter",
  },
  PATH_DRIFT: {
    cause: 'The first point read differently when it was measured again at the end, so the path may have changed.',
    remedy: 'tighten the connectors, let the device warm up, and run again',
    explainsShortfall: true,
    minorIfSmall: true,
  },
  RADIO_SENT_ON: {
    cause: 'The radio went on transmitting after it was stopped, so a reading may belong to another point.',
    remedy: 'find out why the radio does not stop, and run again',
  },
  READINGS_SCATTER: {
    cause: 'The readings of one point scattered, so their mean is uncertain.',
    remedy: 'use less attenuation or more frequent packets, or give the meter more averages',
    minorIfSmall: true,
  },
  UNNAMED_CHAIN: {
    cause: 'The radio also transmitted on a chain that the mode does not name.',
    remedy: "add the chain to the mode's chains, or have the firmware turn it off, and run again",
  },
  UNNAMED_CHAIN_GAIN: {
    raises: 'gain',
    cause: 'A chain that the mode does not name may add to the antenna gain.',
    remedy: "add the chain to the mode's chains, or have the firmware turn it off, and run again",
  },
  UNKNOWN_SENSOR: {
    whyHarmless: 'a reading near the maximum input of such a sensor is a doubt',
    cause: 'The range of a power sensor could not be confirmed.',
    remedy: "give its maximum input power as the meter's max_input_dbm",
  },
  CHAIN_UNREAD: {
    minorIfSmall: true,
    cause: 'Some samples lack a chain, which may have transmitted at its highest power.',
    remedy: "repair the meter's connection, and monitor again",
  },
  SWEPT_TRAFFIC: {
    cause: 'Live traffic was observed with a swept analyser, which may miss packets.',
    remedy: 'listen with a power meter',
  },
  TARGET_NOT_SEEN: {
    minorIfSmall: true,
    cause: 'No sample came near the target power, so the readings may be low.',
    remedy:
      "check the path and its loss. Then monitor again, and let the radio transmit without a break for a few seconds, or lower the meter's averages. Give expected_dbm only if the radio is known to be that weak",
  },
  TIME_UNOBSERVED: {
    minorIfSmall: true,
    cause: 'Part of the time was not observed, and the radio may then have transmitted at its highest power.',
    remedy:
      "monitor again with less time between readings: give each chain a meter of its own, raise the meter's averages, or repair its connection if there were gaps",
  },
  FIRMWARE_CHANGED: {
    cause: "The radio's firmware changed between the measurements of one transmitter.",
    remedy: 'measure that transmitter again in a new run',
  },
  LOSS_CORRECTED: {
    explainsShortfall: true,
    cause: 'The path loss was corrected upwards after some of the readings were taken.',
    remedy: 'measure those points again in a new run',
  },
  READING_DROPPED: {
    cause: 'The record holds a higher reading that was not confirmed.',
    remedy: 'measure the point again',
  },
} satisfies Record<string, DoubtEntry>;
