import type { DoubtEntry } from './entry.js';

const NAME_COLUMNS = "state what each column holds under the profile's table key";

/** These doubts are about the contents of a power table. */
export const TABLE_DOUBTS = {
  TABLE_CHAIN_UNUSED: {
    harmless: 'a row of dashes holds no power, and its point is missing if the profile has it',
    cause: 'The power table gives no power for a chain.',
    remedy: "give that chain's power, or name the mode's chains",
  },
  TABLE_DUTY: {
    raises: 'exposure',
    cause: 'The power table states a higher duty cycle than the one evaluated.',
    remedy: 'correct duty_pct or the table',
  },
  TABLE_GAIN: {
    raises: 'gain',
    cause: 'The power table implies a higher antenna gain than the one evaluated.',
    remedy: 'correct gain_dbi or the table',
  },
  TABLE_LIMIT: {
    cause: 'The power exceeds a limit that the power table states.',
    remedy: 'give that limit as limit_dbm, or correct the table',
  },
  TABLE_LOSS: {
    explainsShortfall: true,
    cause: 'The power table states a loss that may not be included in its powers.',
    remedy: NAME_COLUMNS,
  },
  TABLE_LOW: { cause: 'A power in the table is unexpectedly low.', remedy: 'check the cell' },
  TABLE_NOT_READ: {
    cause: 'The file holds power figures that were not evaluated.',
    remedy: NAME_COLUMNS,
  },
  TABLE_OTHER_MODE: {
    cause: 'The power table may lack a mode of the device.',
    remedy: 'use the same mode names in the profile and the table',
  },
  TABLE_REPEATS: {
    cause: 'Rows of the power table may be chains that transmit together.',
    remedy: NAME_COLUMNS,
  },
  TABLE_TOTAL: {
    explainsShortfall: true,
    harmless: 'the printed total is the lower figure; a higher one is a doubt',
    cause: 'A total in the power table differs from the sum of its chains.',
    remedy: 'correct the table',
  },
  TABLE_TOTAL_ASSUMED: {
    explainsShortfall: true,
    cause: 'A power in the table may be that of one chain, not the total.',
    remedy: NAME_COLUMNS,
  },
  TABLE_TUNEUP: {
    raises: 'exposure',
    cause: 'The power table states a higher tune-up maximum than the one evaluated.',
    remedy: 'correct the tune-up in the profile or the table',
  },
  TABLE_UNITS: {
    explainsShortfall: true,
    cause: 'The units of the power table are not consistent.',
    remedy: NAME_COLUMNS,
  },
  TABLE_MODE: {
    raises: 'gain',
    harmless: 'a row that may be several modes is judged by the strictest; a mode that is not listed is a doubt',
    cause: 'The power table names a mode that could not be matched to one mode of the device.',
    remedy: 'list the mode in the profile as the table has it',
  },
} satisfies Record<string, DoubtEntry>;
