import { chunks, firstLinesAndCount, presentItems } from '../../common/lists.js';
import { exposureChecks, findHighestRatio, isDecidedByRatio } from '../../evaluate/checks.js';
import {
  formatDensity,
  formatMinDistance,
  formatMw,
  formatRatio,
  formatRatioWithDoubts,
} from '../../evaluate/format.js';
import type { Exposure, GroupExposure, Judgement, TransmitterExposure } from '../../evaluate/result.js';
import { AUTHORITIES } from '../../exposure/authorities/index.js';
import { RULES } from '../../exposure/limits.js';
import { type CalculationStep, calculationSteps, NONE } from '../../present/calculation.js';
import { outcomeOfCheck, outcomeOfVerdict } from '../../present/outcome.js';
import { ratioChart } from '../charts/ratio-chart.js';
import { bold } from '../model.js';
import { type Column, decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';
import { writeExemptions } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { writeMaximumGains } from './gains.js';
import { formatDuty, GAIN_MODEL_NAMES, outcomeCell, quotedTitle, TITLES } from './wording.js';

const MAX_BARS = 30;
const MAX_SUMS_NAMED = 12;
const MAX_RULES_PER_TABLE = 3;
const RESULT_COLUMN: Column<Judgement> = textColumn('Result', (check) => outcomeCell(outcomeOfCheck(check)));

/** This column gives the ratio with the doubts and the guard band added. It is left out if they raise no ratio. */
function upperBoundColumn(checks: readonly Judgement[], { result }: ExhibitData): Column<Judgement> | false {
  const isRaised =
    result.doubts.length > 0 &&
    checks.some((check) => isDecidedByRatio(check) && check.ratio_with_doubts !== undefined);
  return isRaised && numberColumn('Upper\nbound', (check) => isDecidedByRatio(check) && formatRatioWithDoubts(check));
}

function writePowerDensity(writer: Writer, { rules }: Exposure, data: ExhibitData): void {
  const { unit, label } = RULES[rules];
  const rows = data.calculationRows(rules).filter((each) => each.basis === 'formula');
  if (rows.length === 0) return;
  const describeMode = ({ name, mode, gain_model }: TransmitterExposure): string => {
    const hasSeveralRows = rows.filter((each) => each.name === name).length > 1;
    return `${data.modeName(mode)}${gain_model && hasSeveralRows ? ` (${GAIN_MODEL_NAMES[gain_model]})` : ''}`;
  };
  const upperBound = upperBoundColumn(rows, data);
  writer.table(`Power density at ${data.distancesText}: ${label}`, rows, [
    textColumn('Transmitter', (row) => row.name),
    textColumn('Mode', describeMode),
    numberColumn('Freq.\n(MHz)', (row) => row.freq_mhz),
    decibelColumn('Power\n(dBm)', (row) => row.power_dbm),
    decibelColumn('Max. power\n(dBm)', (row) => row.max_power_dbm),
    rows.some((row) => row.loss_db !== 0) && decibelColumn('Loss\n(dB)', (row) => row.loss_db),
    rows.some((row) => row.duty_pct !== 100) && numberColumn('Duty\n(%)', (row) => formatDuty(row.duty_pct)),
    decibelColumn('Gain\n(dBi)', (row) => row.gain_dbi),
    numberColumn('EIRP\n(mW)', (row) => formatMw(row.eirp_mw)),
    !data.hasOneDistance && numberColumn('R\n(cm)', (row) => row.distance_cm),
    numberColumn(`Density\n(${unit})`, (row) => formatDensity(row, unit).density),
    numberColumn(`Limit\n(${unit})`, (row) => formatDensity(row, unit).limit),
    numberColumn('Ratio', (row) => bold(formatRatio(row.ratio))),
    upperBound,
    RESULT_COLUMN,
  ]);
  const inUpperBound = presentItems([
    data.guardBandDb !== undefined && 'the guard band',
    data.doubts.length > 0 && `the allowances in ${quotedTitle('remarks')}`,
  ]);
  writer.note(
    data.result.monitor
      ? 'The power is the highest time average.'
      : 'Each row is for the channel with the highest ratio.',
    'The maximum power includes the tune-up tolerance.',
    rows.some((row) => row.directional_gain_dbi !== undefined) &&
      'Where unequal chain powers give a higher gain, that gain is used.',
    rows.some((row) => row.evaluated) && 'Where a ratio was also measured, the higher of the two is shown.',
    rows.some((row) => row.partial) && 'Where a point is missing, the figures are lower bounds.',
    upperBound && `The upper bound includes ${inUpperBound.join(' and ')}.`,
  );
}

function writeMeasuredRatios(writer: Writer, { rules, transmitters, evaluated = [] }: Exposure): void {
  const rows = [...transmitters.filter((each) => each.evaluated), ...evaluated];
  writer.table(`Transmitters evaluated by measurement: ${RULES[rules].label}`, rows, [
    textColumn('Transmitter', (row) => row.name),
    textColumn('Source', (row) => row.evaluated?.basis),
    numberColumn('Distance\n(cm)', (row) => row.distance_cm),
    numberColumn('Measured\n/ limit', (row) => row.evaluated && bold(formatRatio(row.evaluated.ratio))),
    RESULT_COLUMN,
  ]);
  writer.note(rows.length > 0 && 'The applicant supplied these ratios, from the reports named.');
}

function decidingSum(group: GroupExposure): number {
  return isDecidedByRatio(group) ? group.ratio : (group.exemption_sum ?? 0);
}

/** The brief form shows the highest sum of ratios, the highest exemption sum, and every sum that does not pass. */
function groupsToShow(groups: readonly GroupExposure[], { full }: ExhibitData): GroupExposure[] {
  const descending = groups.toSorted((a, b) => decidingSum(b) - decidingSum(a));
  const highest = [descending.find(isDecidedByRatio), descending.find((group) => !isDecidedByRatio(group))];
  return groups.filter((group) => full || group.verdict !== 'pass' || highest.includes(group));
}

function writeSimultaneous(writer: Writer, exposure: Exposure, data: ExhibitData): void {
  const { rules, transmitters, evaluated = [], simultaneous } = exposure;
  const rows = groupsToShow(simultaneous, data);
  if (rows.length === 0) return;
  const ratios = new Map([...transmitters, ...evaluated].map((each) => [each.name, formatRatio(each.ratio)]));
  writer.table(`Simultaneous transmission: ${RULES[rules].label}`, rows, [
    textColumn('Transmitters', (row) => row.transmitters.join(' + ')),
    textColumn(
      'Ratios',
      (row) => isDecidedByRatio(row) && row.transmitters.map((name) => ratios.get(name) ?? 'missing').join(' + '),
    ),
    numberColumn('Sum\n(limit 1)', (row) => isDecidedByRatio(row) && bold(formatRatio(row.ratio))),
    upperBoundColumn(rows, data),
    numberColumn('Min. separation\n(cm)', (row) => isDecidedByRatio(row) && formatMinDistance(row.min_distance_cm)),
    numberColumn(
      'Exemption sum\n(limit 1)',
      (row) => !isDecidedByRatio(row) && row.exemption_sum !== null && bold(formatRatio(row.exemption_sum)),
    ),
    RESULT_COLUMN,
  ]);
  const others = simultaneous.flatMap((group) =>
    rows.includes(group) ? [] : `${group.transmitters.join(' + ')}, ${formatRatio(decidingSum(group))}`,
  );
  writer.note(
    `The sums follow ${AUTHORITIES[RULES[rules].authority].sumCitation}.`,
    !rows.every(isDecidedByRatio) &&
      'The exemption sum adds each transmitter’s power as a fraction of its threshold, or its ratio if it was evaluated.',
    rows.some((row) => row.partial) && 'A sum that lacks a point is a lower bound.',
    others.length > 0 &&
      `The other combinations have lower sums: ${firstLinesAndCount(others, MAX_SUMS_NAMED).join('; ')}.`,
  );
}

function writeRatioChart(writer: Writer, exposure: Exposure): void {
  const checks = exposureChecks(exposure).filter(isDecidedByRatio);
  if (checks.length === 0) return;
  const highest = checks.toSorted((a, b) => b.ratio - a.ratio).slice(0, MAX_BARS);
  const chart = ratioChart(checks.filter((check) => highest.includes(check)));
  const subject = highest.length < checks.length ? `The ${highest.length} highest ratios` : 'Each ratio';
  writer.chart(`${subject} against the limit: ${RULES[exposure.rules].label}`, chart);
}

/** Writes the calculation from the power to the ratio, with a row for each step and a column for each set of rules. */
function writeSteps(writer: Writer, { result }: ExhibitData, name: string): void {
  const allCases = result.exposure.flatMap(({ rules, transmitters }) =>
    transmitters.filter((each) => each.name === name).map((each) => ({ ...each, rules })),
  );
  for (const cases of chunks(allCases, MAX_RULES_PER_TABLE)) {
    writer.table(`Calculation for ${name}, at its worst point`, calculationSteps(cases, result), [
      textColumn('Quantity', (step) => ({ text: step.quantity, bold: step.strong })),
      textColumn('Formula', (step) => ({ text: step.working, tone: 'muted' })),
      textColumn('Unit', (step) => ({ text: step.unit })),
      ...cases.map(({ rules }, index) =>
        numberColumn<CalculationStep>(RULES[rules].label, (step) => ({
          text: step.values[index] ?? NONE,
          bold: step.strong,
        })),
      ),
    ]);
  }
}

/** Returns the columns that summarise one set of rules. They give a ratio only where no check rests on an exemption. */
export function summaryColumns(): Column<{ exposure: Exposure }>[] {
  const formatFigure = (
    exposure: Exposure,
    value: number | null,
    format: (value: number) => string,
  ): string | false => {
    const checks = exposureChecks(exposure);
    const lowerBoundSign = checks.some((check) => check.partial) ? '≥\u00a0' : '';
    return value !== null && checks.every(isDecidedByRatio) && lowerBoundSign + format(value);
  };
  return [
    textColumn('Rules', ({ exposure }) => RULES[exposure.rules].label),
    textColumn(
      'Worst case',
      ({ exposure }) => exposureChecks(exposure).every(isDecidedByRatio) && findHighestRatio([exposure])?.name,
    ),
    numberColumn('Ratio\n(limit 1)', ({ exposure }) => formatFigure(exposure, exposure.worst_ratio, formatRatio)),
    numberColumn('Minimum separation\ndistance (cm)', ({ exposure }) =>
      formatFigure(exposure, exposure.min_distance_cm, formatMinDistance),
    ),
    textColumn('Exposure', ({ exposure }) => {
      const marginal = exposureChecks(exposure).some((check) => check.marginal);
      const exempt = exposureChecks(exposure).every((check) => check.basis === 'exemption');
      return outcomeCell(outcomeOfVerdict(exposure.verdict, { marginal, exempt }));
    }),
  ];
}

function writeAntennaSetResults(writer: Writer, { antennaSets, result }: ExhibitData): void {
  if (antennaSets.length < 2) return;
  const rows = antennaSets.flatMap((set) => set.result.exposure.map((exposure) => ({ ...set, exposure })));
  writer.paragraph(`The worst antenna set is ${result.antenna}. The calculation below is for that set.`);
  writer.table('Results for each antenna set', rows, [
    textColumn('Antenna set', ({ name = '' }) => ({ text: name, bold: name === result.antenna })),
    ...summaryColumns(),
    textColumn('Exposure and\npower limits', (set) => {
      // With several runs, the result holds the worst verdict that any of them had with this set.
      const { verdict } = result.antennas.find(({ name }) => name === set.name) ?? set.result;
      return outcomeCell(outcomeOfVerdict(verdict, set.result));
    }),
  ]);
}

export function writeExposure(writer: Writer, data: ExhibitData): void {
  writer.chapter(TITLES.exposure);
  writeAntennaSetResults(writer, data);
  for (const exposure of data.result.exposure) {
    const { title, label } = RULES[exposure.rules];
    if (data.full) writer.section(title);
    if (exposureChecks(exposure).length === 0) writer.paragraph(`There is no reading to evaluate under ${label}.`);
    writePowerDensity(writer, exposure, data);
    writeExemptions(writer, exposure, data);
    writeMeasuredRatios(writer, exposure);
    writeSimultaneous(writer, exposure, data);
    if (data.full) writeRatioChart(writer, exposure);
  }
  writeMaximumGains(writer, data);
  if (!data.full || data.result.points.length === 0) return;
  writer.section('Calculations, step by step');
  for (const { name } of data.profile.transmitters) writeSteps(writer, data, name);
}
