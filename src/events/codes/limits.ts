import { AS_STATED, type CodeTable } from './entry.js';

/** What the regulators' limits add to a result. */
export const LIMIT_CODES = {
  AVERAGE_METER: {
    note: true,
    cause:
      'An average power measurement does not show compliance with limits on spectral density, peak power or EIRP at high elevation.',
  },
  JUDGED_AT_5_MM: { note: true, cause: AS_STATED },
  LOCAL_LEVEL: { note: true, cause: AS_STATED },
  POWER_LIMIT_NOT_STATED: {
    note: true,
    cause: AS_STATED,
    remedy: 'give a device_class to apply the limits of its markets, or limit_dbm: none to waive them',
  },
  POWER_LIMIT_NOT_JUDGED: { note: true, cause: AS_STATED, remedy: 'give limit_dbm or eirp_limit_dbm to judge one' },
  TPC_REQUIRED: { note: true, cause: AS_STATED, remedy: 'give tpc: true if the transmitter has it' },
  UNCONFIRMED: { note: true, cause: AS_STATED, remedy: 'check it before you file' },
} satisfies CodeTable;
