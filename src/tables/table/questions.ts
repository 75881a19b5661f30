import { columnLetters } from '../../common/column-letters.js';
import { distinct, extent, groupBy } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { having, includesCorrection, isPlace, isPower, OTHER_POWERS } from '../cells/headings.js';
import { keyOf, powerOf, quantityOf } from '../cells/values.js';
import { wordsOf } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { addedDb } from './corrections.js';
import { rowsOf } from './find-rows.js';
import { type Block, type Column, cellOf, cellsUnder, describeColumn, describeRow, type Table } from './model.js';

/** Roles by column, as under the profile's `table.columns`. */
export type Roles = Record<string, string>;

/** What only the user can say about a table. */
export interface Question {
  /** The place in the file, and why the table cannot be read as it is. */
  problem: string;
  /** The table's first rows under their column letters, and then the question. */
  lines: string[];
  choices: { answer: string; meaning: string; roles: Roles }[];
  /** Reads a typed answer: one of the choices, a heading, or the letters of several columns. */
  rolesFor(answer: string): Roles | undefined;
}

/** A column with a figure outside these is not taken for a conducted power in dBm without the user's word. */
const PLAUSIBLE_DBM = [-40, 45] as const;
const SHOWN_ROWS = 4;
const SHOWN_WIDTH = 24;

function firstRows({ sheet, headerRow, firstRow, endRow, columns }: Block): string[] {
  const rows = sheet.rows.slice(headerRow, endRow).filter((cells) => cells.some(Boolean));
  const grid = [
    columns.map(({ index }) => columnLetters(index)),
    ...rows
      .slice(0, firstRow - headerRow + SHOWN_ROWS)
      .map((cells) => columns.map(({ index }) => (cells[index] ?? '').slice(0, SHOWN_WIDTH))),
  ];
  const widths = columns.map((_, nth) => Math.max(...grid.map((cells) => cells[nth]?.length ?? 0)));
  return grid.map((cells) => `  ${cells.map((cell, nth) => cell.padEnd(widths[nth] ?? 0)).join('  ')}`.trimEnd());
}

function questionOf(block: Block, problem: string, prompt: string, choices: Question['choices']): Question {
  return {
    problem: `${describeRow(block.sheet, block.headerRow)}: ${problem}`,
    lines: [...firstRows(block), prompt],
    choices,
    rolesFor: (answer) => choices.find((choice) => keyOf(choice.answer) === keyOf(answer))?.roles,
  };
}

function choiceOf(
  column: Column,
  role: string,
  meaning: string,
  answer = columnLetters(column.index),
): Question['choices'][0] {
  return { answer, meaning: `column ${describeColumn(column)} ${meaning}`, roles: { [column.key]: role } };
}

function powersIn(block: Block, column: Column): number[] {
  return cellsUnder(block, column).flatMap((cell) => powerOf(cell, column.powerUnit).dbm ?? []);
}

function holdsNumbers(block: Block, column: Column): boolean {
  const isNumber = (cell: string): boolean =>
    quantityOf(cell.replace(/ ?\(\D*\)$/, '')) !== undefined || /^\d ?[/:] ?\d$/.test(cell);
  return column.numeric === true && cellsUnder(block, column).some(isNumber);
}

/** Asks which of the candidates holds the power. `known` are the columns that would be judged by their headings. */
function powerQuestion(block: Block, problem: string, candidates: Column[], known: Column[], device: Device): Question {
  const { chainNames } = device;
  const areChains = (columns: Column[]): boolean =>
    columns.length > 1 &&
    columns.length === chainNames.length &&
    having(block.columns, 'chain').length === 0 &&
    columns.every(({ at }) => !at);
  const rolesOf = (columns: Column[]): Roles =>
    Object.fromEntries(columns.map(({ key }, nth) => [key, areChains(columns) ? `chain:${chainNames[nth]}` : 'power']));
  const letters = (columns: Column[]): string => columns.map(({ index }) => columnLetters(index)).join(' ');
  const unknown = having(candidates, 'unknown');
  const likely = candidates.filter(
    (column) => isPower(column) || column.powerUnit || /power/.test(wordsOf(column.heading)),
  );
  // Whoever takes the first choice without looking gets the higher reading.
  const highest = (column: Column): number => extent(powersIn(block, column))[1];
  const ordered = distinct([...likely.toSorted((a, b) => highest(b) - highest(a)), ...candidates]);
  const choices = ordered.map((column) => choiceOf(column, 'power', 'is the power'));
  const several = likely.length > 1 ? likely : candidates;
  if (several.length > 1) {
    const meaning = areChains(several)
      ? `are the chains ${chainNames.join(', ')}`
      : 'are all powers, and the highest counts';
    const choice = {
      answer: letters(several),
      meaning: `columns ${letters(several)} ${meaning}`,
      roles: rolesOf(several),
    };
    choices.splice(areChains(several) || several.every(({ at }) => at) ? 0 : choices.length, 0, choice);
  }
  if (known.length > 1) {
    const roles = Object.fromEntries(unknown.map(({ key }) => [key, 'ignore']));
    choices.push({
      answer: letters(known),
      meaning: `columns ${letters(known)} are the powers, as they are headed`,
      roles,
    });
  }
  for (const column of unknown.filter((each) => !likely.includes(each) && known.length > 0).slice(0, 2)) {
    const isIndex = cellsUnder(block, column).every((cell) => /^\d$/.test(cell)) && chainNames.length > 1;
    if (isIndex && having(block.columns, 'chain').length > 0) continue;
    const [role, meaning] = isIndex ? ['chain', 'numbers the chains'] : ['loss', 'is a loss in dB, to be added'];
    choices.push(choiceOf(column, role, meaning, `${columnLetters(column.index)} ${role}`));
  }
  const question = questionOf(block, problem, 'Which column holds the measured conducted power?', choices);
  const rolesFor = (answer: string): Roles | undefined => {
    const byHeading = block.columns.filter(({ heading }) => heading.length > 1 && keyOf(heading) === keyOf(answer));
    const typed = answer
      .toUpperCase()
      .split(/[\s,+]+/)
      .filter(Boolean);
    const columns =
      byHeading.length > 0
        ? byHeading
        : block.columns.filter((each) => each.numeric && typed.includes(columnLetters(each.index)));
    const isWhole = columns.length > 0 && (byHeading.length > 0 || columns.length === typed.length);
    return question.rolesFor(answer) ?? (isWhole ? rolesOf(columns) : undefined);
  };
  return { ...question, rolesFor };
}

/** Why the columns that are headed as powers may not be the measured conducted ones. */
function doubtAboutPowers(block: Block, powers: Column[], { headings }: Device): string | undefined {
  const unnamed = powers.filter(({ named }) => !named);
  const implausible = unnamed.find((column) => {
    const [lowDbm, highDbm] = extent(powersIn(block, column));
    return highDbm < PLAUSIBLE_DBM[0] ? lowDbm <= highDbm : !column.powerUnit && highDbm > PLAUSIBLE_DBM[1];
  });
  if (implausible && !implausible.chain)
    return `column ${describeColumn(implausible)} holds no plausible transmit power in dBm`;
  if (unnamed.length === 0 || unnamed.some(({ heading }) => /conducted|measured|burst|output|tx/i.test(heading)))
    return undefined;
  const { role } = headings.meaningOf([block.caption]);
  const saysMeasured =
    block.caption.length > 60 || /conducted|measured|(?<!frame.?|time.?)average/i.test(block.caption);
  if (/^(?:target|setting|radiated|time-av)/.test(role) && !saysMeasured)
    return `the title says ${quote(block.caption)}`;
  return block.columns.some(({ heading }) => /sensitivity/i.test(heading))
    ? 'this may be a table of receiver tests'
    : undefined;
}

function askForPower(block: Block, tables: readonly Table[], device: Device): Question | undefined {
  const powers = distinct(tables.flatMap((table) => table.powers));
  const isNamed = powers.some(({ named }) => named);
  const hasHeader = block.firstRow > block.headerRow;
  const unknown = having(block.columns, 'unknown').filter(
    (column) => (column.heading !== '' || !hasHeader) && holdsNumbers(block, column),
  );
  const [rival, other] =
    tables
      .flatMap((table) => [
        ...groupBy(table.powers, (each) => `${each.role} ${each.exactChain ?? each.chain}`).values(),
      ])
      .find((slot) => slot.length > 1 && !slot[0].named) ?? [];
  if (rival && other) {
    const problem = `columns ${describeColumn(rival)} and ${describeColumn(other)} could each be the power`;
    return powerQuestion(block, problem, [...powers, ...unknown], [], device);
  }
  if (unknown[0] && !isNamed) {
    const problem = `column ${describeColumn(unknown[0])} holds numbers, and its heading does not say what they are`;
    return powerQuestion(block, problem, [...(powers.length > 1 ? [] : powers), ...unknown], powers, device);
  }
  const doubt = doubtAboutPowers(block, powers, device);
  return doubt === undefined ? undefined : powerQuestion(block, doubt, powers, [], device);
}

function askForPlace(block: Block, { place, columns }: Table, device: Device): Question | undefined {
  for (const role of ['frequency', 'channel', 'chain', 'transmitter'] as const) {
    const rivals = having(columns, role);
    if (rivals.length < 2 || place[role]?.named) continue;
    const choices = rivals.map((column) => choiceOf(column, role, `is the ${role}`));
    return questionOf(block, `several columns look like the ${role}`, `Which column holds the ${role}?`, choices);
  }
  const candidates = having(columns, 'unknown', 'other').filter((column) =>
    cellsUnder(block, column).some(device.isFrequency),
  );
  if (place.frequency || place.channel || place.transmitter || candidates.length === 0) return undefined;
  const choices = candidates.map((column) => choiceOf(column, 'frequency', 'is the frequency'));
  return questionOf(block, 'no heading names a frequency or a channel', 'Which column holds the frequency?', choices);
}

/** A loss or a duty needs a decision, unless it adds nothing or the heading of the power says that it is included. */
function askAboutCorrections(block: Block, { columns, powers }: Table): Question | undefined {
  const open = having(columns, 'loss', 'duty').filter(
    (column) =>
      !column.named &&
      !powers.some((power) => includesCorrection(power, column.role)) &&
      !having(columns, column.role).some(({ named, role }) => named && role === 'duty') &&
      block.body.some((cells) => addedDb({ cells }, [column]) > 0),
  );
  const [column] = open;
  if (!column) return undefined;
  // One answer covers a duty and its factor, or the same loss for each chain.
  const alike = having(open, column.role).filter(({ chain }) => column.role === 'duty' || (chain && column.chain));
  const rolesAs = (role: string): Roles => Object.fromEntries([column, ...alike].map(({ key }) => [key, role]));
  return questionOf(
    block,
    `column ${describeColumn(column)} holds a ${column.role}`,
    'Must it be added to the powers?',
    [
      { answer: 'yes', meaning: `the powers lack the ${column.role}, so it is added`, roles: rolesAs(column.role) },
      { answer: 'no', meaning: 'the powers include it', roles: rolesAs('ignore') },
    ],
  );
}

/** An unknown column that tells apart rows of one mode and channel may name chains, whose powers add up. */
function askAboutRepeats(block: Block, table: Table, device: Device): Question | undefined {
  const { columns, powers, place } = table;
  if (place.chain || powers.some(({ chain, named }) => chain || named)) return undefined;
  const places = columns.filter(isPlace);
  const points = [
    ...groupBy(rowsOf(table, device), (row) => places.map((each) => cellOf(row, each)).join('\n')).values(),
  ];
  const column = having(columns, 'unknown').find((each) =>
    points.some((rows) => distinct(rows.map((row) => cellOf(row, each)).filter(Boolean)).length > 1),
  );
  if (!column?.heading) return undefined;
  const problem = `column ${describeColumn(column)} tells apart rows of one mode and channel`;
  return questionOf(block, problem, 'Are those rows chains that send together?', [
    choiceOf(column, 'chain', 'names chains, whose powers are added', 'yes'),
    choiceOf(column, 'rate', 'names repeats, of which the highest counts', 'no'),
  ]);
}

/** The first thing that the user must say before the tables of a block can be read. */
export function questionAbout(block: Block, tables: readonly Table[], device: Device): Question | undefined {
  const first = (ask: (table: Table) => Question | undefined): Question | undefined =>
    tables.reduce((found: Question | undefined, table) => found ?? ask(table), undefined);
  return (
    first((table) => askForPlace(block, table, device)) ??
    askForPower(block, tables, device) ??
    first((table) =>
      table.powers.length > 0
        ? (askAboutCorrections(block, table) ?? askAboutRepeats(block, table, device))
        : undefined,
    )
  );
}

/** For a file with no measured conducted power, in which the user may have a peak or a target judged instead. */
export function askForSubstitute(block: Block, device: Device): Question | undefined {
  const candidates = having(block.columns, ...OTHER_POWERS, 'tune-up', 'target').filter(({ numeric }) => numeric);
  const problem =
    candidates[0] &&
    `column ${describeColumn(candidates[0])} is ${candidates[0].role}, and none is headed as the measured conducted power`;
  return problem ? powerQuestion(block, problem, candidates, [], device) : undefined;
}
