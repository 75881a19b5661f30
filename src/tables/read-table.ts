import { BOUNDS } from '../common/bounds.js';
import { MpeError } from '../common/errors.js';
import { sum } from '../common/lists.js';
import { printable, quote } from '../common/text.js';
import type { RunEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { openGrid } from '../grid/open-file.js';
import type { Sheet } from '../grid/sheet.js';
import type { CaseChoice } from '../profile/cases.js';
import type { Profile } from '../profile/profile-schema.js';
import type { DecimalMark } from './cells/values.js';
import { Device } from './device/device.js';
import { RowReader, sourceOf } from './events/row-events.js';
import { NamedColumns, pickSheets, skipRows } from './settings.js';
import { columnsKey } from './table/model.js';
import type { Question, Roles } from './table/questions.js';
import { type ColumnUse, isExport, Scan } from './table/scan.js';

export type { ColumnUse, Question, Roles };

/** Somebody who can answer questions about a table. */
export interface Asker {
  ask(path: string, question: Question): Promise<Roles>;
  /** Called once the table can be read, with the roles that the answers gave. */
  settled(roles: Roles): Promise<void>;
}

/** The first four override what the profile's `table` key says. */
export interface ReadOptions extends CaseChoice {
  sheet?: string[];
  column?: string[];
  encoding?: string;
  decimal?: DecimalMark;
  unit?: string;
  /** Is told how the file was read. None of that goes into the events, so they do not depend on how it was saved. */
  say?: (line: string) => void;
  /** Without it, a question is a refusal with the code TABLE_AMBIGUOUS. */
  ask?: Asker;
}

export type TableEvents = Iterable<RunEvent> & { columns: ColumnUse[] };

/** Naming the power of one table would leave out the others, so the answer names theirs too. */
function withKeptTables(roles: Roles, { keptRoles }: Scan): Roles {
  const namesPower = Object.values(roles).some((role) => /^(?:power|chain:)/.test(role));
  return { ...(namesPower && keptRoles), ...roles };
}

function refusalFor(
  path: string,
  question: Question,
  scan: Scan,
  named: NamedColumns,
  table: Profile['table'],
): MpeError {
  const { columns: _, ...others } = table ?? {};
  const keys = Object.entries(others).map(([key, value]) => `${key}: ${JSON.stringify(value)}, `);
  const given = Object.fromEntries(named.all.map(({ column, role }) => [column, role]));
  const [[column, role] = []] = Object.entries(question.choices[0]?.roles ?? {});
  const lines = [
    `${path}: ${question.problem}`,
    ...question.lines,
    `Put the line that is true into the profile${table ? ', in place of its table key' : ''}:`,
    ...question.choices.flatMap(({ meaning, roles }) => [
      `# ${meaning}`,
      `table: { ${keys.join('')}${columnsKey({ ...given, ...withKeptTables(roles, scan) })} }`,
    ]),
    `For one run, give each entry as an option, such as --column ${quote(`${column}=${role}`)}.`,
    ...scan.questions.slice(1, 6).map(({ problem }) => `Another table needs an entry too: ${problem}.`),
  ];
  return new MpeError('TABLE_AMBIGUOUS', lines.map(printable).join('\n'));
}

/** Scans the sheets until no question is left. */
async function settle(path: string, sheets: Sheet[], profile: Profile, options: ReadOptions): Promise<Scan> {
  const { table } = profile;
  const device = new Device(profile);
  const answers: Roles = {};
  for (;;) {
    const answered = Object.entries(answers).map(([column, role]) => `${column}=${role}`);
    const named = new NamedColumns(table?.columns, [...(options.column ?? []), ...answered]);
    const scan = new Scan(sheets, device, named, options.decimal ?? table?.decimal);
    if (scan.columns.length + scan.questions.length > 0) named.checkAllUsed(path, options.sheet !== undefined);
    const questions =
      scan.questions.length + scan.rows.length === 0 && scan.substitute ? [scan.substitute] : scan.questions;
    if (!questions[0]) {
      if (answered.length > 0 && scan.rows.length > 0) await options.ask?.settled(answers);
      return scan;
    }
    if (!options.ask) throw refusalFor(path, questions[0], scan, named, table);
    // Tables with the same columns raise the same question, which is asked once.
    const byChoices = new Map(questions.toReversed().map((each) => [JSON.stringify(each.choices), each]));
    for (const question of questions.filter((each) => byChoices.get(JSON.stringify(each.choices)) === each))
      Object.assign(answers, withKeptTables(await options.ask.ask(path, question), scan));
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
  const scan = await settle(path, sheets, { ...profile, table }, options);
  if (scan.rows.length === 0) {
    const advice =
      'It needs a header, and rows of powers with their frequency or channel. Name other headings as in --column B=frequency --column C=power. A single power belongs under declared in the profile';
    throw new MpeError(
      'TABLE_INVALID',
      [`${path}: no power table found. ${advice}`, ...scan.account.slice(0, 1)].join('\n'),
    );
  }
  const reader = new RowReader(profile, scan, options);
  options.say?.(printable(`${path}: ${form}`));
  for (const line of [...unread, ...skipped, ...scan.account, ...reader.describe()])
    options.say?.(printable(`  ${line}`));

  const simulated = scan.rows.some((row) => sourceOf(row) === 'simulated');
  const start = startEvent('table', profile, { unit: options.unit, simulated });
  const events: RunEvent[] = [start, ...reader.events(), { type: 'end', at_ms: 0, outcome: 'finished' }];
  return Object.assign(events, { columns: scan.columns });
}
