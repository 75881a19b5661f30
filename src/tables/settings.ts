import { columnIndex } from '../common/column-letters.js';
import { MpeError } from '../common/errors.js';
import { parseFrequencyUnit } from '../common/frequency-units.js';
import { quote } from '../common/text.js';
import { cleanCell, comparable, type Sheet } from '../grid/sheet.js';
import { COLUMN_ROLES, isColumnRole } from '../profile/table-schema.js';
import { chainLabel } from './cells/chain-labels.js';
import type { Meaning, Role } from './cells/roles.js';
import { parsePowerUnit } from './cells/values.js';

/** The role that the user gave to one column. */
interface NamedColumn {
  column: string;
  role: string;
  meaning: Meaning;
  used?: boolean;
}

const SINGLE_COLUMN_ROLE = /^(?:transmitter|mode|channel|frequency|bandwidth|chain)$/;

function parseNamedColumn(column: string, role: string, namedBy: Meaning['namedBy']): NamedColumn {
  const [written = '', ...rest] = role.split(':').map((part) => part.trim());
  const word = written.toLowerCase();
  const chain = word === 'chain' || (word === 'loss' && !/^db$/i.test(rest[0] ?? '')) ? rest.shift() : undefined;
  const unit = cleanCell(rest[0] ?? '');
  const isPower = word === 'per-chain' || (word === 'chain' && chain);
  const meaning: Meaning = {
    role: isPower ? 'power' : word === 'ignore' ? 'other' : (word as Role),
    namedBy,
    isPerChain: word === 'per-chain',
    chain: chain && chainLabel(chain),
    powerUnit: parsePowerUnit(unit),
    frequencyUnit: parseFrequencyUnit(unit),
    dutyUnit: unit || undefined,
  };
  return { column, role, meaning };
}

/** The roles that the profile's `table.columns` and then `--column` give. The later role for a column counts. */
export class NamedColumns {
  readonly all: NamedColumn[];

  constructor(fromProfile: Record<string, string> = {}, options: readonly string[] = []) {
    const given = options.map((option) => {
      const [, column = '', role = ''] = /^(.+)=(.*)$/.exec(option) ?? [];
      if (isColumnRole(role)) return parseNamedColumn(column, role, '--column');
      const advice = `write HEADING=ROLE or LETTER=ROLE, such as D=chain:A:mW. The roles are ${COLUMN_ROLES}`;
      throw new MpeError('USAGE', `--column ${quote(option)}: ${advice}`);
    });
    const taken = given.map(({ meaning }) => meaning.role).filter((role) => SINGLE_COLUMN_ROLE.test(role));
    const stored = Object.entries(fromProfile).map(([column, role]) => parseNamedColumn(column, role, 'the profile'));
    this.all = [...stored.filter(({ meaning }) => !taken.includes(meaning.role)), ...given];
  }

  has(...roles: Role[]): boolean {
    return this.all.some(({ meaning }) => roles.includes(meaning.role));
  }

  /** A single capital always means the column's letter. Two capitals, such as "DF", may also be a heading. */
  find(headings: readonly string[], sheet?: Sheet, index?: number): Meaning | undefined {
    const fitting = this.all.filter(({ column }) => {
      const [, name = sheet?.name, letters] = /^(?:(.+)!)?([A-Z]{1,2})$/.exec(column) ?? [];
      if (letters && name === sheet?.name && columnIndex(letters) === index) return true;
      const key = comparable(cleanCell(column));
      return !/^[A-Z]$/.test(column) && key !== '' && headings.map(comparable).includes(key);
    });
    for (const each of fitting) each.used = true;
    return fitting.at(-1)?.meaning;
  }

  /** Refuses a name that fits no column. With --sheet, the profile may name columns of the sheets that are left out. */
  checkAllUsed(path: string, hasSheetOption: boolean): void {
    const unused = this.all.find(
      ({ used, meaning }) => !used && !(hasSheetOption && meaning.namedBy === 'the profile'),
    );
    if (!unused) return;
    const source = unused.meaning.namedBy === '--column' ? '--column' : "the profile's table.columns";
    throw new MpeError(
      'USAGE',
      `${path}: ${source} ${quote(unused.column)} fits no column; give its whole heading, or its letter`,
    );
  }
}

export function pickSheets(path: string, sheets: Sheet[], names: readonly string[] | undefined): Sheet[] {
  const picked = names?.map((name) => {
    const sheet = sheets.find((each) => each.name?.toLowerCase() === name.toLowerCase()) ?? sheets[Number(name) - 1];
    if (sheet?.name !== undefined) return sheet;
    const known = sheets.flatMap((each) => (each.name === undefined ? [] : quote(each.name))).join(', ');
    throw new MpeError('USAGE', `${path}: no sheet is named ${quote(name)}; it has ${known || 'no sheets'}`);
  });
  return sheets.filter((sheet) => picked?.includes(sheet) ?? true);
}

/** Empties the rows that the user says to skip, and returns a line about each entry. */
export function skipRows(path: string, sheets: readonly Sheet[], entries: readonly string[] = []): string[] {
  return entries.flatMap((entry) => {
    const [, name, first, last = first] = /^(?:(.+)!)?(\d+)(?: ?[-–:] ?(\d+))?$/.exec(entry) ?? [];
    const sheet = name === undefined && sheets.length === 1 ? sheets[0] : sheets.find((each) => each.name === name);
    const [from, to] = [Number(first) - 1, Number(last)];
    if (name !== undefined && !sheet) return [];
    if (!sheet?.rows[from] || to <= from) {
      const advice = 'write 7, 1-4, or Sheet!7 in a workbook';
      throw new MpeError('USAGE', `${path}: the profile's table.skip_rows ${quote(entry)} is no row; ${advice}`);
    }
    const skipped = sheet.rows.slice(from, to).flat().filter(Boolean).join(' ');
    sheet.rows.fill([], from, to);
    return `row ${entry} is skipped, as the profile says: ${quote(skipped)}`;
  });
}
