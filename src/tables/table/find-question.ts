import { distinct, groupBy } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { parseQuantity } from '../../grid/numbers.js';
import { describeColumn } from '../../grid/sheet.js';
import { isLabel, isPower, OTHER_POWERS, type Role, withRole } from '../cells/roles.js';
import { PLAUSIBLE_DBM } from '../cells/values.js';
import type { Device } from '../device/device.js';
import { totalCorrectionDb } from './corrections.js';
import {
  type Column,
  cellAt,
  cellsBelow,
  isChannelColumn,
  judgedColumns,
  labelColumn,
  type Row,
  type Table,
} from './model.js';
import { columnsBeside } from './power-rows.js';
import { askWhichPower, columnChoice, highestDbm, makeQuestion, type Question, type Roles } from './questions.js';
import { groupBySamePower } from './refine-roles.js';
import { frequencyColumn } from './rows.js';

/** Says why the columns that are headed as powers may not be the measured conducted ones. */
function reasonToDistrust(table: Table, powers: Column[], device: Device): string | undefined {
  const { caption, columns } = table;
  const implausible = powers.find((column) => {
    const dbm = highestDbm(table, column);
    return (
      Number.isFinite(dbm) && !column.chain && (dbm < PLAUSIBLE_DBM[0] || (!column.powerUnit && dbm > PLAUSIBLE_DBM[1]))
    );
  });
  if (implausible) return `column ${describeColumn(implausible)} holds no plausible transmit power in dBm`;
  if (powers.length === 0 || powers.some(({ heading }) => /conducted|measured|burst|output|tx/i.test(heading)))
    return undefined;
  const titleSaysMeasured = caption.length > 60 || /conducted|measured|(?<!frame.?|time.?)average/i.test(caption);
  const isOtherPower =
    /^(?:target|setting|radiated|time-av)/.test(device.readHeading([caption]).role) && !titleSaysMeasured;
  if (isOtherPower || /^(?!.*(?:output|\band\b|&)).*(?:psd|density)/i.test(caption))
    return `the title says ${quote(caption)}`;
  return columns.some(({ heading }) => /sensitivity/i.test(heading))
    ? 'this may be a table of receiver tests'
    : undefined;
}

function askAboutPowers(table: Table, device: Device): Question | undefined {
  const powers = judgedColumns(table.columns);
  const unnamed = powers.filter(({ namedBy }) => !namedBy);
  const isNumber = (cell: string): boolean =>
    !!parseQuantity(cell.replace(/ ?\(\D*\)$/, '')) || /^\d ?[/:] ?\d$/.test(cell);
  const unknown = withRole(table.columns, 'unknown').filter(
    (column) =>
      column.hasNumbers &&
      (column.heading !== '' || table.firstRow === table.headerRow) &&
      cellsBelow(table, column).some(isNumber),
  );
  const [rival, other] =
    groupBySamePower(unnamed)
      .map((same) => same.filter(({ role }) => role === same[0].role))
      .find(({ length }) => length > 1) ?? [];
  if (rival && other) {
    const problem = `columns ${describeColumn(rival)} and ${describeColumn(other)} could each be the power`;
    return askWhichPower(table, problem, [...powers, ...unknown], [], device);
  }
  if (unknown[0] && unnamed.length === powers.length) {
    const problem = `column ${describeColumn(unknown[0])} holds numbers, and its heading does not say what they are`;
    return askWhichPower(table, problem, [...(powers.length > 1 ? [] : powers), ...unknown], powers, device);
  }
  const reason = reasonToDistrust(table, unnamed, device);
  return reason === undefined ? undefined : askWhichPower(table, reason, powers, [], device);
}

function askAboutLabels(table: Table, device: Device): Question | undefined {
  const ask = (role: string, problem: string, columns: Column[]): Question =>
    makeQuestion(
      table,
      problem,
      `Which column holds the ${role}?`,
      columns.map((column) => columnChoice(column, role, `is the ${role}`)),
    );
  for (const role of ['frequency', 'channel', 'chain', 'transmitter'] as const) {
    const rivals = withRole(table.columns, role).filter(({ labels }) => !labels);
    if (rivals.length > 1 && !rivals.some(({ namedBy }) => namedBy))
      return ask(role, `several columns look like the ${role}`, rivals);
  }
  if (namesChannel(table) || labelColumn(table, 'transmitter')) return undefined;
  const candidates = withRole(table.columns, 'unknown', 'other', 'mode').filter((column) =>
    cellsBelow(table, column).some(device.isFrequency),
  );
  return candidates.length > 0 ? ask('frequency', 'no heading names a frequency or a channel', candidates) : undefined;
}

export function namesChannel(table: Table): boolean {
  return (frequencyColumn(table) ?? labelColumn(table, 'channel') ?? table.columns.find(isChannelColumn)) !== undefined;
}

/** A loss or a duty needs a decision, unless it adds nothing or the heading of the power says that it is included. */
function askAboutCorrections(table: Table): Question | undefined {
  const powers = judgedColumns(table.columns);
  // "Corrected" and "Result" do not say what they include, so they count only beside the figures that they come from.
  const isKnownToInclude = (power: Column, role: Role): boolean =>
    power.includes?.includes(role) === true &&
    (power.includes.length === 1 ||
      table.columns.some((other) => other !== power && isPower(other) && !other.includes?.includes(role)));
  const isDutyNamed = withRole(table.columns, 'duty').some(({ namedBy }) => namedBy);
  const undecided = withRole(table.columns, 'loss', 'duty').filter((column) => {
    const affected = powers.filter((power) => columnsBeside(table, power).includes(column));
    const isSettled =
      column.namedBy ||
      (column.role === 'duty' && isDutyNamed) ||
      affected.some((power) => isKnownToInclude(power, column.role));
    return !isSettled && affected.length > 0 && table.body.some((cells) => totalCorrectionDb({ cells }, [column]) > 0);
  });
  const [column] = undecided;
  if (!column) return undefined;
  // One answer covers a duty and its factor, or the same loss for each chain.
  const alike = withRole(undecided, column.role).filter(
    ({ chain }) => column.role === 'duty' || (chain && column.chain),
  );
  const rolesAs = (role: string): Roles => Object.fromEntries([column, ...alike].map(({ key }) => [key, role]));
  return makeQuestion(
    table,
    `column ${describeColumn(column)} holds a ${column.role}`,
    'Must it be added to the powers?',
    [
      { answer: 'yes', meaning: `the powers lack the ${column.role}, so it is added`, roles: rolesAs(column.role) },
      { answer: 'no', meaning: 'the powers include it', roles: rolesAs('ignore') },
    ],
  );
}

/** An unknown column that tells apart rows of one mode and channel may name chains, whose powers add up. */
function askAboutRepeats(table: Table, rows: readonly Row[]): Question | undefined {
  const powers = judgedColumns(table.columns);
  if (labelColumn(table, 'chain') || powers.length === 0 || powers.some(({ chain, namedBy }) => chain || namedBy))
    return undefined;
  const labels = table.columns.filter(isLabel);
  const points = [...groupBy(rows, (row) => labels.map((column) => cellAt(row, column)).join('\n')).values()];
  const mayNameChains = (column: Column): boolean =>
    !cellsBelow(table, column).some((cell) => /^-?\d[\d.,]/.test(cell));
  const column = withRole(table.columns, 'unknown')
    .filter(mayNameChains)
    .find((each) =>
      points.some((repeats) => distinct(repeats.map((row) => cellAt(row, each)).filter(Boolean)).length > 1),
    );
  if (!column?.heading) return undefined;
  const problem = `column ${describeColumn(column)} tells apart rows of one mode and channel`;
  return makeQuestion(table, problem, 'Are those rows chains that transmit together?', [
    columnChoice(column, 'chain', 'names chains, whose powers are added', 'yes'),
    columnChoice(column, 'rate', 'names repeats, of which the highest counts', 'no'),
  ]);
}

/** The first thing that the user must say before a table can be read. */
export function firstQuestion(table: Table, rows: readonly Row[], device: Device): Question | undefined {
  return (
    askAboutLabels(table, device) ??
    askAboutRepeats(table, rows) ??
    askAboutPowers(table, device) ??
    askAboutCorrections(table)
  );
}

/** For a file with no measured conducted power, in which the user may have a peak or a target judged instead. */
export function askForSubstitute(table: Table, device: Device): Question | undefined {
  const candidates = withRole(table.columns, ...OTHER_POWERS, 'tune-up', 'target').filter(
    ({ hasNumbers }) => hasNumbers,
  );
  const [first] = candidates;
  const problem =
    first && `column ${describeColumn(first)} is ${first.role}, and none is headed as the measured conducted power`;
  return problem ? askWhichPower(table, problem, candidates, [], device) : undefined;
}
