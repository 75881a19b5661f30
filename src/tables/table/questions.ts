import { columnLetters } from '../../common/column-letters.js';
import { formatTable } from '../../common/columns.js';
import { distinct, extent } from '../../common/lists.js';
import { comparable, describeColumn } from '../../grid/sheet.js';
import { isColumnRole } from '../../profile/table-schema.js';
import { isPower } from '../cells/roles.js';
import { parsePower } from '../cells/values.js';
import { toWords } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { type Column, cellAt, cellsBelow, describeLocation, labelColumn, type Table } from './model.js';

/** Roles by column, as under the profile's `table.columns`. */
export type Roles = Record<string, string>;

interface Choice {
  answer: string;
  meaning: string;
  roles: Roles;
}

/** Something that only the user can say about a table. */
export interface Question {
  /** The location in the file, and why the table cannot be read as it is. */
  problem: string;
  /** The table's first rows under their column letters, and then the question. */
  lines: string[];
  choices: Choice[];
  /** Reads a typed answer. It returns undefined for one that it does not understand. */
  rolesFor(answer: string): Roles | undefined;
}

const SHOWN_ROWS = 4;
const SHOWN_WIDTH = 24;

function drawFirstRows({ sheet, headerRow, firstRow, endRow, columns }: Table): string[] {
  const rows = sheet.rows
    .slice(headerRow, endRow)
    .filter((cells) => cells.some(Boolean))
    .slice(0, firstRow - headerRow + SHOWN_ROWS);
  const grid = [
    columns.map(({ index }) => columnLetters(index)),
    ...rows.map((cells) => columns.map((column) => cellAt({ cells }, column).slice(0, SHOWN_WIDTH))),
  ];
  return formatTable(grid, columns.length).map((line) => `  ${line}`);
}

const formatLetters = (columns: readonly Column[]): string =>
  columns.map(({ index }) => columnLetters(index)).join(' ');

/** Besides its choices, every question takes a column's letter with any role, such as "E loss". */
export function makeQuestion(table: Table, problem: string, prompt: string, choices: Choice[]): Question {
  const rolesFor = (answer: string): Roles | undefined => {
    const [, letters = '', role = ''] = /^([a-z]+)[ =]+(.+)$/i.exec(answer) ?? [];
    const column = table.columns.find((each) => formatLetters([each]) === letters.toUpperCase());
    const chosen = choices.find((choice) => comparable(choice.answer) === comparable(answer));
    return chosen?.roles ?? (column && isColumnRole(role) ? { [column.key]: role } : undefined);
  };
  const location = describeLocation(table.sheet, table.headerRow);
  return { problem: `${location}: ${problem}`, lines: [...drawFirstRows(table), prompt], choices, rolesFor };
}

export function columnChoice(
  column: Column,
  role: string,
  meaning: string,
  answer: string = formatLetters([column]),
): Choice {
  return { answer, meaning: `column ${describeColumn(column)} ${meaning}`, roles: { [column.key]: role } };
}

export function highestDbm(table: Table, column: Column): number {
  return extent(cellsBelow(table, column).flatMap((cell) => parsePower(cell, column.powerUnit).dbm ?? []))[1];
}

/** Asks which of the candidates holds the power. `headed` are several columns that would be judged by their headings. */
export function askWhichPower(
  table: Table,
  problem: string,
  candidates: Column[],
  headed: Column[],
  { chainNames }: Device,
): Question {
  const canBeChains = (columns: Column[]): boolean =>
    columns.length > 1 &&
    columns.length === chainNames.length &&
    !labelColumn(table, 'chain') &&
    columns.every(({ labels }) => !labels);
  const severalChoice = (columns: Column[]): Choice => {
    const areChains = canBeChains(columns);
    const meaning = areChains ? `are the chains ${chainNames.join(', ')}` : 'are all powers, and the highest counts';
    const roles = Object.fromEntries(
      columns.map(({ key }, nth) => [key, areChains ? `chain:${chainNames[nth]}` : 'power']),
    );
    return { answer: formatLetters(columns), meaning: `columns ${formatLetters(columns)} ${meaning}`, roles };
  };
  const likely = candidates.filter(
    (column) => isPower(column) || column.powerUnit || /power/.test(toWords(column.heading)),
  );
  // The highest power comes first, so that taking the first choice without looking errs on the safe side.
  const ordered = distinct([...likely.toSorted((a, b) => highestDbm(table, b) - highestDbm(table, a)), ...candidates]);
  const choices = ordered.map((column) => columnChoice(column, 'power', 'is the power'));
  const several = likely.length > 0 ? likely : candidates;
  const comesFirst = canBeChains(several) || several.every(({ labels }) => labels);
  if (several.length > 1) choices.splice(comesFirst ? 0 : choices.length, 0, severalChoice(several));
  if (headed.length > 1) {
    const roles = Object.fromEntries(candidates.map(({ key }) => [key, 'ignore']));
    choices.push({
      answer: formatLetters(headed),
      meaning: `columns ${formatLetters(headed)} are the powers, as they are headed`,
      roles,
    });
  }
  const question = makeQuestion(table, problem, 'Which column holds the measured conducted power?', choices);
  const rolesFor = (answer: string): Roles | undefined => {
    const typed = answer
      .toUpperCase()
      .split(/[\s,+]+/)
      .filter(Boolean);
    const byLetter = table.columns.filter((column) => column.hasNumbers && typed.includes(formatLetters([column])));
    const byHeading = table.columns.filter(
      ({ heading }) => heading.length > 1 && comparable(heading) === comparable(answer),
    );
    const columns = byHeading.length > 0 || byLetter.length < typed.length ? byHeading : byLetter;
    return question.rolesFor(answer) ?? (columns.length > 0 ? severalChoice(columns).roles : undefined);
  };
  return { ...question, rolesFor };
}
