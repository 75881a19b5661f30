import { distinct } from '../../common/lists.js';
import { type Check, checksOf, isByRatio } from '../../evaluate/checks.js';
import { formatDb, formatLeastDistance, formatRatio } from '../../evaluate/format.js';
import type { Result, TransmitterExposure } from '../../evaluate/result.js';
import { RULES, type RulesName } from '../../exposure/limits.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import { verdictTitle } from '../../present/verdict.js';
import type { ExhibitData } from './exhibit-data.js';
import { decibels, NONE, outcomeCell, TITLES } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

type Figures = Check & Partial<Pick<TransmitterExposure, 'max_power_dbm' | 'gain_dbi'>>;

/** A row is a transmitter or a sum. One that was added has no `before`, and one that was removed has no `after`. */
interface Row {
  name: string;
  before?: Figures;
  after?: Figures;
}

/** Only the highest simultaneous sum is compared, whichever transmitters it has. */
function figuresIn({ exposure }: Result, rules: RulesName): Map<string, Figures> {
  const checks = exposure.filter((each) => each.rules === rules).flatMap(checksOf);
  const sums = checks.filter((check) => check.members.length > 1).sort((a, b) => b.ratio - a.ratio);
  return new Map([
    ...checks.filter((check) => check.members.length === 1).map((check) => [check.name, check] as const),
    ...sums.slice(0, 1).map((check) => ['Highest simultaneous sum', check] as const),
  ]);
}

function writeComparison(writer: Writer, rules: RulesName, before: Result, after: Result): void {
  const [earlier, later] = [figuresIn(before, rules), figuresIn(after, rules)];
  const rows = distinct([...later.keys(), ...earlier.keys()]).map(
    (name): Row => ({ name, before: earlier.get(name), after: later.get(name) }),
  );
  const pair = (title: string, format: (figures: Figures) => string): ColumnOf<Row>[] => {
    const columns = (['before', 'after'] as const).map((side) =>
      numberColumn<Row>(title.replace('\n', `\n${side} `).trim(), ({ [side]: figures }) =>
        figures ? format(figures) : NONE,
      ),
    );
    return rows.some((row) => columns.some((column) => column.cell(row) !== NONE)) ? columns : [];
  };
  writer.table(`Before and after the change: ${RULES[rules].label}`, rows, [
    textColumn('Transmitter', (row) => row.name),
    ...pair('Max. power\n(dBm)', (each) => decibels(each.max_power_dbm)),
    ...pair('Gain\n(dBi)', (each) => decibels(each.gain_dbi)),
    ...pair('Ratio\n', (each) => (isByRatio(each) ? formatRatio(each.ratio) : NONE)),
    ...pair('Exemption margin\n(dB)', ({ exemption_margin_db: db }) => (db === undefined ? NONE : formatDb(db))),
    textColumn('Result\nafter', ({ after: figures }) => (figures ? outcomeCell(outcomeOfCheck(figures)) : 'Removed')),
  ]);
}

function describeDistance({ exposure }: Result): string | undefined {
  const checks = exposure.flatMap(checksOf);
  if (checks.length === 0 || !checks.every((check) => check.basis === 'formula')) return undefined;
  return `${formatLeastDistance(Math.max(...checks.map((check) => check.min_distance_cm)))} cm`;
}

export function writeChange(writer: Writer, { options, result, source: { before } }: ExhibitData): void {
  if (!options.change && !options.originalReport && !before) return;
  writer.chapter(TITLES.change);
  const beforeAndAfter = (describe: (each: Result) => string | undefined): string | undefined =>
    before &&
    describe(before) &&
    describe(result) &&
    `${describe(before)} before the change, ${describe(result)} after it`;
  writer.facts([
    ['Change', options.change],
    ['Original report', options.originalReport],
    ['Minimum separation', beforeAndAfter(describeDistance)],
    ['Result', beforeAndAfter((each) => verdictTitle({ ...each, covers: undefined }))],
  ]);
  if (before) for (const { rules } of result.exposure) writeComparison(writer, rules, before, result);
}
