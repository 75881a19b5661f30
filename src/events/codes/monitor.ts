import { AS_STATED, type CodeTable } from './entry.js';

/** What a monitor finds in its samples. */
export const MONITOR_CODES = {
  CHAIN_UNREAD: {
    raises: 'power',
    quietIfSmall: true,
    cause: 'Some samples lack a chain, which may have transmitted at its highest power.',
    remedy: "repair the meter's connection, and monitor again",
  },
  SWEPT_TRAFFIC: {
    raises: 'power',
    cause: 'Live traffic was observed with a swept analyser, which may miss packets.',
    remedy: 'listen with a power meter',
  },
  TARGET_NOT_SEEN: {
    raises: 'power',
    quietIfSmall: true,
    cause: 'No sample came near the target power, so the readings may be low.',
    remedy:
      "check the path and its loss. Then monitor again, and let the radio send without a break for a few seconds, or lower the meter's averages. Give expected_dbm only if the radio is known to be that weak",
  },
  TIME_UNOBSERVED: {
    raises: 'power',
    quietIfSmall: true,
    cause: 'Part of the time was not observed, and the radio may then have transmitted at its highest power.',
    remedy:
      "monitor again with less time between readings: give each chain a meter of its own, raise the meter's averages, or repair its connection if there were gaps",
  },

  ONE_POINT: { note: true, cause: AS_STATED },
} satisfies CodeTable;
