import { BOUNDS } from '../common/bounds.js';
import { MpeError } from '../common/errors.js';
import { groupBy, sum } from '../common/lists.js';
import { printable, quote } from '../common/text.js';
import type { RunEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import type { DecimalMark } from '../grid/numbers.js';
import { openGrid } from '../grid/open-file.js';
import type { Sheet } from '../grid/sheet.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { Profile } from '../profile/profile-schema.js';
import { Device } from './device/device.js';
import { RowEvents } from './events/row-events.js';
import { NamedColumns, pickSheets, skipRows } from './settings.js';
import { type ColumnUse, describeScan } from './table/describe-scan.js';
import { exportedSource, isExport } from './table/exported-table.js';
import { judgedColumns, tableKeyLine } from './table/model.js';
import type { Question, Roles } from './table/questions.js';
import { Scan } from './table/scan.js';

export type { ColumnUse, Question, Roles };

/** Somebody who can answer questions about a table. */
export interface Asker {
  ask(path: string, question: Question): Promise<Roles>;
  /** Is called once the table can be read, with the roles that the answers gave. */
  settled(roles: Roles): Promise<void>;
}

/** The first four options override the profile's `table` key. */
export interface ReadOptions extends MarketAndAntenna {
  sheet?: string[];
  column?: string[];
  encoding?: string;
  decimal?: DecimalMark;
  unit?: string;
  /** Gets the lines that say how the file was read. The events omit that, so they do not depend on how it was saved. */
  say?: (line: string) => void;
  /** Without it, a question is an error with the code TABLE_AMBIGUOUS. */
  ask?: Asker;
}

export type TableEvents = Iterable<RunEvent> & { columns: ColumnUse[] };

/** Naming the power of one table would leave out the tables that were read without help, so this names theirs too. */
function withOtherTables(roles: Roles, { tables }: Scan): Roles {
  if (!Object.values(roles).some((role) => /^(?:power|chain:)/.test(role))) return roles;
  const others = tables
    .flatMap(({ table, leftOutBecause }) => (leftOutBecause ? [] : judgedColumns(table.columns)))
    .filter(({ namedBy }) => !namedBy)
    .map(({ key, role, chain, isPerChain }) => [
      key,
      chain ? `chain:${chain.toUpperCase()}` : isPerChain ? 'per-chain' : role,
    ]);
  return { ...Object.fromEntries(others), ...roles };
}

/** The question as an error, with the profile's line for each answer. */
function unansweredError(
  path: string,
  question: Question,
  scan: Scan,
  named: NamedColumns,
  { table }: Profile,
): MpeError {
  const { columns: _, ...otherKeys } = table ?? {};
  const given = Object.fromEntries(named.all.map(({ column, role }) => [column, role]));
  const [[column, role] = []] = Object.entries(question.choices[0]?.roles ?? {});
  const lines = [
    `${path}: ${question.problem}`,
    ...question.lines,
    `Put the line that is true into the profile${table ? ', in place of its table key' : ''}:`,
    ...question.choices.flatMap(({ meaning, roles }) => [
      `# ${meaning}`,
      tableKeyLine({ ...given, ...withOtherTables(roles, scan) }, otherKeys),
    ]),
    'A column can also have a role such as loss, duty, chain or ignore, and sheets or skip_rows leaves out a table.',
    ...(/[^\0-\x7f]/.test(question.problem) ? ['If the headings are garbled, name the encoding with --encoding.'] : []),
    `For one run, give each entry as an option, such as --column ${quote(`${column}=${role}`)}.`,
    ...scan.questions.slice(1, 6).map(({ problem }) => `Another table needs an entry too: ${problem}.`),
  ];
  return new MpeError('TABLE_AMBIGUOUS', lines.map(printable).join('\n'));
}

/** Scans the sheets again after each answer, until no question is left. */
async function scanWithAnswers(path: string, sheets: Sheet[], profile: Profile, options: ReadOptions): Promise<Scan> {
  const device = new Device(profile);
  const answers: Roles = {};
  for (;;) {
    const answered = Object.entries(answers).map(([column, role]) => `${column}=${role}`);
    const named = new NamedColumns(profile.table?.columns, [...(options.column ?? []), ...answered]);
    const scan = new Scan(sheets, device, named, options.decimal ?? profile.table?.decimal);
    if (scan.tables.length + scan.questions.length > 0) named.checkAllUsed(path, options.sheet !== undefined);
    if (scan.questions.length + scan.rows.length === 0 && scan.substituteQuestion)
      scan.questions.push(scan.substituteQuestion);
    if (!scan.questions[0]) {
      if (answered.length > 0 && scan.rows.length > 0) await options.ask?.settled(answers);
      return scan;
    }
    if (!options.ask) throw unansweredError(path, scan.questions[0], scan, named, profile);
    // Tables with the same columns raise the same question, which is asked once.
    for (const [question] of groupBy(scan.questions, ({ choices }) => JSON.stringify(choices)).values())
      Object.assign(answers, withOtherTables(await options.ask.ask(path, question), scan));
  }
}

/** Reads a CSV, TSV or XLSX file into the events that a sweep would give. */
export async function tableEvents(profile: Profile, path: string, options: ReadOptions = {}): Promise<TableEvents> {
  const encoding = options.encoding ?? profile.table?.encoding;
  const { sheets: all, form } = await openGrid(path, { maxBytes: BOUNDS.tableBytes, code: 'TABLE_INVALID', encoding });
  const table = all.some(isExport) ? undefined : profile.table;
  const isWorkbook = all[0]?.name !== undefined;
  const sheets = pickSheets(path, all, options.sheet?.length ? options.sheet : isWorkbook ? table?.sheets : undefined);
  const unread = all
    .filter((sheet) => !sheets.includes(sheet))
    .map(({ name = '' }) => `sheet ${quote(name)} is left out`);
  const skipped = skipRows(path, sheets, table?.skip_rows);
  if (sum(sheets, ({ rows }) => rows.filter((cells) => cells.some(Boolean)).length) > BOUNDS.tableRows)
    throw new MpeError('FILE_TOO_LARGE', `${path}: more than the limit of ${BOUNDS.tableRows} rows; split the file`);
  const scan = await scanWithAnswers(path, sheets, { ...profile, table }, options);
  const { columns, lines } = describeScan(scan);
  if (scan.rows.length === 0) {
    const advice =
      'It needs a header, and rows of powers with their frequency or channel. Name other headings as in --column B=frequency --column C=power. A single power belongs under declared in the profile';
    throw new MpeError('TABLE_INVALID', [`${path}: no power table found. ${advice}`, ...lines.slice(0, 1)].join('\n'));
  }
  const rowEvents = new RowEvents(profile, scan, options);
  options.say?.(printable(`${path}: ${form}`));
  for (const line of [...unread, ...skipped, ...lines, ...rowEvents.describeMatches()])
    options.say?.(printable(`  ${line}`));

  const simulated = scan.rows.some((row) => exportedSource(row) === 'simulated');
  const start = startEvent('table', profile, { unit: options.unit, simulated });
  const events: RunEvent[] = [start, ...rowEvents.events(), { type: 'end', at_ms: 0, outcome: 'finished' }];
  return Object.assign(events, { columns });
}
