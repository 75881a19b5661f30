import * as z from 'zod';
import { choice, list, mapping, name, text } from '../yaml/fields.js';

const POWER_UNIT = '(?:dbm|dbw|[uμµmk]?w|(?:milli)?watts?)';
const ROLE = new RegExp(
  `^(?:transmitter|band|mode|rate|channel|bandwidth|chain|gain|ignore|frequency(?::[kmg]?hz)?|duty(?::(?:db|%))?|loss(?::[^:]+)?|(?:power|total|per-chain|tune-up|limit|chain:[^:]+)(?::${POWER_UNIT})?)$`,
  'i',
);
export const COLUMN_ROLES =
  'transmitter, band, mode, rate, channel, frequency, bandwidth, chain, power, chain:NAME, total, per-chain, loss, duty, tune-up, gain, limit or ignore';

/** Whether the text is a role, with a chain or a unit where one may follow: `chain:A:mW`. */
export function isColumnRole(role: string): boolean {
  return ROLE.test(role.trim().replace(/ *: */g, ':'));
}

const role = text().refine(isColumnRole, { error: `must be ${COLUMN_ROLES}; a unit may follow, as in total:mW` });

/** How to read the user's power table: what the options of `evaluate` say, said once. */
export const tableSchema = mapping({
  sheets: list(name).optional().describe('Read only these sheets, by name or number.'),
  columns: z.record(text(), role).optional().describe('From a heading or letter to its role.'),
  skip_rows: list(text()).optional().describe('Rows that hold no power to judge: 7, 1-4 or Sheet!7.'),
  encoding: name.optional().describe('The code page of a file that is not Unicode.'),
  decimal: choice(['point', 'comma']).optional().describe('The decimal mark, where 1,234 mW could mean either.'),
});
