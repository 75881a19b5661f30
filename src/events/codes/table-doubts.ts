import type { DoubtEntry } from './entry.js';

const OR_IGNORE = "or give the column the role ignore under the profile's table.columns";
const CORRECT_ROW = 'correct the row, or give the right column the role power';

/** These doubts are about the contents of a power table. */
export const TABLE_DOUBTS = {
  TABLE_CHAIN_UNUSED: {
    whyHarmless: 'a row of dashes holds no power, and its point is missing if the profile has it',
    cause: 'The power table gives no power for a chain.',
    remedy: 'add a row with all chains, or give the mode its chains in the profile',
  },
  TABLE_DUTY: {
    raises: 'exposure',
    cause: 'The power table states a higher duty cycle than the one evaluated.',
    remedy: `raise duty_pct, ${OR_IGNORE}`,
  },
  TABLE_GAIN: {
    raises: 'gain',
    cause: 'The power table implies a higher antenna gain than the one evaluated.',
    remedy: `raise gain_dbi, ${OR_IGNORE}`,
  },
  TABLE_LIMIT: {
    cause: 'The power exceeds a limit that the power table states.',
    remedy: `lower limit_dbm, ${OR_IGNORE}`,
  },
  TABLE_LOSS: {
    explainsShortfall: true,
    cause: 'The power table states a loss that may not be included in its powers.',
    remedy: CORRECT_ROW,
  },
  TABLE_LOW: {
    cause: 'A power in the table is unexpectedly low.',
    remedy: 'check it, or give the mode expected_dbm if the chain is that weak',
  },
  TABLE_NOT_READ: {
    cause: 'The file holds power figures that were not evaluated.',
    remedy: 'give the column the role power to judge it, or the role ignore',
  },
  TABLE_OTHER_MODE: {
    cause: 'The power table may lack a mode of the device.',
    remedy: 'add its row, or name the modes in the profile as the table does',
  },
  TABLE_REPEATS: {
    cause: 'Rows of the power table may be chains that transmit together.',
    remedy: 'give the profile all its chains, or mark the rows SISO',
  },
  TABLE_TOTAL: {
    explainsShortfall: true,
    whyHarmless: 'the printed total is the lower figure; a higher one is a doubt',
    cause: 'A total in the power table differs from the sum of its chains.',
    remedy: 'check the row',
  },
  TABLE_TOTAL_ASSUMED: {
    explainsShortfall: true,
    cause: 'A power in the table may be that of one chain, not the total.',
    remedy: 'give the column the role total if it is the total, or the role per-chain to count it for each chain',
  },
  TABLE_TUNEUP: {
    raises: 'exposure',
    cause: 'The power table states a higher tune-up maximum than the one evaluated.',
    remedy: `raise tuneup_max_dbm or tuneup_db, ${OR_IGNORE}`,
  },
  TABLE_UNITS: {
    explainsShortfall: true,
    cause: 'The units of the power table are not consistent.',
    remedy: CORRECT_ROW,
  },
  TABLE_MODE: {
    raises: 'gain',
    whyHarmless: 'a row that may be several modes is judged by the strictest; a mode that is not listed is a doubt',
    cause: 'The power table names a mode that could not be matched to one mode of the device.',
    remedy: 'list the mode in the profile as the table has it',
  },
} satisfies Record<string, DoubtEntry>;
