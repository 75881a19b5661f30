import { distinct } from '../../common/lists.js';
import { type ExposureCheck, exposureChecks, isDecidedByRatio } from '../../evaluate/checks.js';
import { formatMinDistance, formatRatio } from '../../evaluate/format.js';
import type { Result, TransmitterExposure } from '../../evaluate/result.js';
import { RULES, type RulesName } from '../../exposure/limits.js';
import { NONE } from '../../present/calculation.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import { verdictTitle } from '../../present/verdict.js';
import { type Column, decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { outcomeCell, TITLES } from './wording.js';

type Figures = ExposureCheck & Partial<Pick<TransmitterExposure, 'max_power_dbm' | 'gain_dbi'>>;

/** A row is a transmitter or a sum. One that was added has no `before`, and one that was removed has no `after`. */
interface Row {
  name: string;
  before?: Figures;
  after?: Figures;
}

/** Only the highest simultaneous sum is compared, whichever transmitters it has. */
function figuresByName({ exposure }: Result, rules: RulesName): Map<string, Figures> {
  const checks = exposure.filter((each) => each.rules === rules).flatMap(exposureChecks);
  const sums = checks.filter((check) => check.members.length > 1).sort((a, b) => b.ratio - a.ratio);
  return new Map([
    ...checks.filter((check) => check.members.length === 1).map((check) => [check.name, check] as const),
    ...sums.slice(0, 1).map((check) => ['Highest simultaneous sum', check] as const),
  ]);
}

/** Both columns are shown if either has a figure, so that the reader sees what had none before the change. */
function beforeAndAfterColumns({ heading, value }: Column<Figures>, rows: readonly Row[]): Column<Row>[] {
  if (!rows.some(({ before, after }) => (before && value(before)) || (after && value(after)))) return [];
  return (['before', 'after'] as const).map((side) =>
    numberColumn(heading.replace('\n', `\n${side} `).trim(), ({ [side]: each }) => (each && value(each)) || NONE),
  );
}

function writeComparison(writer: Writer, rules: RulesName, before: Result, after: Result): void {
  const [earlier, later] = [figuresByName(before, rules), figuresByName(after, rules)];
  const names = distinct([...later.keys(), ...earlier.keys()]);
  const rows = names.map((name): Row => ({ name, before: earlier.get(name), after: later.get(name) }));
  const compared: Column<Figures>[] = [
    decibelColumn('Max. power\n(dBm)', (each) => each.max_power_dbm),
    decibelColumn('Gain\n(dBi)', (each) => each.gain_dbi),
    numberColumn('Ratio\n', (each) => isDecidedByRatio(each) && formatRatio(each.ratio)),
    decibelColumn('Exemption margin\n(dB)', (each) => each.exemption_margin_db),
  ];
  writer.table(`Before and after the change: ${RULES[rules].label}`, rows, [
    textColumn('Transmitter', (row) => row.name),
    ...compared.flatMap((column) => beforeAndAfterColumns(column, rows)),
    textColumn('Result\nafter', (row) => (row.after ? outcomeCell(outcomeOfCheck(row.after)) : 'Removed')),
  ]);
}

function describeMinimumDistance({ exposure }: Result): string | undefined {
  const checks = exposure.flatMap(exposureChecks);
  if (checks.length === 0 || !checks.every((check) => check.basis === 'formula')) return undefined;
  return `${formatMinDistance(Math.max(...checks.map((check) => check.min_distance_cm)))} cm`;
}

/** Writes the section on a permissive change, with the figures before and after it. */
export function writeChange(writer: Writer, { options, result, source: { before } }: ExhibitData): void {
  if (!options.change && !options.originalReport && !before) return;
  const beforeAndAfter = (describe: (each: Result) => string | undefined): string | undefined => {
    const [earlier, later] = [before && describe(before), describe(result)];
    return earlier && later && `${earlier} before the change, ${later} after it`;
  };
  writer.chapter(TITLES.change);
  writer.facts([
    ['Change', options.change],
    ['Original report', options.originalReport],
    ['Minimum separation', beforeAndAfter(describeMinimumDistance)],
    ['Result', beforeAndAfter((each) => verdictTitle({ ...each, covers: undefined }))],
  ]);
  if (before) for (const { rules } of result.exposure) writeComparison(writer, rules, before, result);
}
