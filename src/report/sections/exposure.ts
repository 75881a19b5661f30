import { chunks, shortened } from '../../common/lists.js';
import { checksOf, isByRatio } from '../../evaluate/checks.js';
import {
  formatDensity,
  formatLeastDistance,
  formatMw,
  formatRatio,
  formatRatioWithDoubts,
} from '../../evaluate/format.js';
import type { Exposure, GroupExposure, Judgement, TransmitterExposure } from '../../evaluate/result.js';
import { AUTHORITIES } from '../../exposure/authorities/index.js';
import { RULES } from '../../exposure/limits.js';
import { calculationSteps } from '../../present/calculation.js';
import { outcomeOfCheck, outcomeOfVerdict } from '../../present/outcome.js';
import { ratioChart } from '../charts/ratio-chart.js';
import { type Cell, strong } from '../model.js';
import { summaryColumns } from './cover.js';
import { writeExemptions } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { writeMaximumGains } from './gains.js';
import { decibels, GAIN_MODELS, NONE, outcomeCell, see, TITLES } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

const BARS_DRAWN = 30;
const SUMS_NAMED = 12;
const RULES_ACROSS = 3;

function resultColumn(): ColumnOf<Judgement> {
  return textColumn('Result', (check) => outcomeCell(outcomeOfCheck(check)));
}

/** This column gives the ratio with the doubts and the guard band added. It is left out if no doubt is listed. */
function upperBoundColumn(checks: readonly Judgement[], { result }: ExhibitData): ColumnOf<Judgement> | false {
  const isRaised =
    result.doubts.length > 0 && checks.some((check) => isByRatio(check) && check.ratio_with_doubts !== undefined);
  return isRaised && numberColumn('Upper\nbound', (check) => (isByRatio(check) ? formatRatioWithDoubts(check) : NONE));
}

function upperBoundNote({ guardBandDb, doubts }: ExhibitData): string {
  const added = [
    guardBandDb !== undefined && 'the guard band',
    doubts.length > 0 && `the allowances in ${see('remarks')}`,
  ];
  return `The upper bound includes ${added.filter(Boolean).join(' and ')}.`;
}

function writeCalculation(writer: Writer, { rules }: Exposure, data: ExhibitData): void {
  const { unit, label } = RULES[rules];
  const rows = data.calculationRows(rules).filter((each) => each.basis === 'formula');
  const hasSeveralRows = ({ name }: TransmitterExposure): boolean =>
    rows.filter((each) => each.name === name).length > 1;
  const upperBound = upperBoundColumn(rows, data);
  writer.table(
    `Power density at ${data.distances}: ${label}`,
    rows,
    [
      textColumn('Transmitter', (each) => each.name),
      textColumn(
        'Mode',
        (each) =>
          `${data.modeName(each.mode)}${each.gain_model && hasSeveralRows(each) ? ` (${GAIN_MODELS[each.gain_model]})` : ''}`,
      ),
      numberColumn('Freq.\n(MHz)', (each) => String(each.freq_mhz)),
      numberColumn('Power\n(dBm)', (each) => decibels(each.power_dbm)),
      numberColumn('Max. power\n(dBm)', (each) => decibels(each.max_power_dbm)),
      rows.some((each) => each.loss_db !== 0) && numberColumn('Loss\n(dB)', (each) => decibels(each.loss_db)),
      rows.some((each) => each.duty_pct !== 100) &&
        numberColumn('Duty\n(%)', (each) => String(Number(each.duty_pct.toPrecision(4)))),
      numberColumn('Gain\n(dBi)', (each) => decibels(each.gain_dbi)),
      numberColumn('EIRP\n(mW)', (each) => formatMw(each.eirp_mw)),
      !data.atOneDistance && numberColumn('R\n(cm)', (each) => String(each.distance_cm)),
      numberColumn(`Density\n(${unit})`, (each) => formatDensity(each, unit).density),
      numberColumn(`Limit\n(${unit})`, (each) => formatDensity(each, unit).limit),
      numberColumn('Ratio', (each) => strong(formatRatio(each.ratio))),
      upperBound,
      resultColumn(),
    ],
    [
      data.result.monitor
        ? 'The power is the highest time average.'
        : 'Each row is at the channel with the highest ratio.',
      'The maximum power includes the tune-up tolerance.',
      rows.some((each) => each.directional_gain_dbi !== undefined) &&
        'The gain allows for the unequal powers of the chains where that raises it.',
      rows.some((each) => each.evaluated) && 'Where a ratio was also measured, the higher of the two is shown.',
      rows.some((each) => each.partial) && 'Where a point is missing, the figures are lower bounds.',
      upperBound && upperBoundNote(data),
    ],
  );
}

function writeEvaluated(writer: Writer, { rules, transmitters, evaluated = [] }: Exposure): void {
  writer.table(
    `Transmitters evaluated by measurement: ${RULES[rules].label}`,
    [...transmitters.filter((each) => each.evaluated), ...evaluated],
    [
      textColumn('Transmitter', (each) => each.name),
      textColumn('Source', (each) => each.evaluated?.basis ?? NONE),
      numberColumn('Distance\n(cm)', (each) => String(each.distance_cm)),
      numberColumn('Measured\n/ limit', (each) => strong(formatRatio(each.evaluated?.ratio ?? each.ratio))),
      resultColumn(),
    ],
    ['The applicant supplied these ratios, from the reports named.'],
  );
}

function sumOf(group: GroupExposure): number {
  return isByRatio(group) ? group.ratio : (group.exemption_sum ?? 0);
}

/** The brief form shows the highest sum of each kind, and every one that does not pass. */
function groupsToShow(groups: readonly GroupExposure[], { full }: ExhibitData): GroupExposure[] {
  const byHeight = groups.toSorted((a, b) => sumOf(b) - sumOf(a));
  const highest = [byHeight.find(isByRatio), byHeight.find((group) => !isByRatio(group))];
  return groups.filter((group) => full || group.verdict !== 'pass' || highest.includes(group));
}

function writeSimultaneous(writer: Writer, exposure: Exposure, data: ExhibitData): void {
  const { rules, transmitters, evaluated = [], simultaneous } = exposure;
  const groups = groupsToShow(simultaneous, data);
  const ratios = new Map([...transmitters, ...evaluated].map((each) => [each.name, formatRatio(each.ratio)]));
  const byRatio =
    (cell: (group: GroupExposure) => Cell) =>
    (group: GroupExposure): Cell =>
      isByRatio(group) ? cell(group) : NONE;
  const others = simultaneous.flatMap((group) =>
    groups.includes(group) ? [] : `${group.transmitters.join(' + ')}, ${formatRatio(sumOf(group))}`,
  );
  const hasRatios = groups.some(isByRatio);
  const hasExemptions = !groups.every(isByRatio);
  writer.table(
    `Simultaneous transmission: ${RULES[rules].label}`,
    groups,
    [
      textColumn('Transmitters', (group) => group.transmitters.join(' + ')),
      hasRatios &&
        textColumn(
          'Ratios',
          byRatio((group) => group.transmitters.map((name) => ratios.get(name) ?? 'missing').join(' + ')),
        ),
      hasRatios &&
        numberColumn(
          'Sum\n(limit 1)',
          byRatio((group) => strong(formatRatio(group.ratio))),
        ),
      upperBoundColumn(groups, data),
      hasRatios &&
        numberColumn(
          'Min. separation\n(cm)',
          byRatio((group) => formatLeastDistance(group.min_distance_cm)),
        ),
      hasExemptions &&
        numberColumn('Exemption sum\n(limit 1)', (group) =>
          isByRatio(group) || group.exemption_sum === null ? NONE : strong(formatRatio(group.exemption_sum)),
        ),
      resultColumn(),
    ],
    [
      `Summed under ${AUTHORITIES[RULES[rules].authority].sumCitation}.`,
      hasExemptions &&
        'The exemption sum adds each transmitter’s power as a share of its threshold, or its ratio where that decides.',
      groups.some((group) => group.partial) && 'A sum that lacks a point is a lower bound.',
      others.length > 0 && `The other combinations have lower sums: ${shortened(others, SUMS_NAMED).join('; ')}.`,
    ],
  );
}

function writeRatioChart(writer: Writer, exposure: Exposure): void {
  const checks = checksOf(exposure).filter(isByRatio);
  if (checks.length === 0) return;
  const highest = new Set(checks.toSorted((a, b) => b.ratio - a.ratio).slice(0, BARS_DRAWN));
  const bars = checks
    .filter((check) => highest.has(check))
    .map((check) => ({
      name: check.name,
      ratio: check.ratio,
      tone: outcomeCell(outcomeOfCheck(check)).tone,
      sum: check.members.length > 1,
    }));
  const which = bars.length < checks.length ? `The ${bars.length} highest ratios` : 'Each ratio';
  writer.chart(`${which} against the limit: ${RULES[exposure.rules].label}`, ratioChart(bars));
}

/** Writes the calculation from the power to the ratio, with a row for each step and a column for each set of rules. */
function writeSteps(writer: Writer, { result }: ExhibitData, name: string): void {
  const all = result.exposure.flatMap(({ rules, transmitters }) =>
    transmitters.filter((each) => each.name === name).map((each) => ({ ...each, rules })),
  );
  for (const cases of chunks(all, RULES_ACROSS)) {
    const steps = calculationSteps(cases, result);
    writer.table(`Calculation for ${name}, at its worst point`, steps, [
      textColumn('Quantity', (step) => ({ text: step.quantity, strong: step.strong })),
      textColumn('Working', (step) => ({ text: step.working, tone: 'muted' })),
      textColumn('Unit', (step) => step.unit),
      ...cases.map(({ rules }, index) =>
        numberColumn<(typeof steps)[number]>(RULES[rules].label, (step) => ({
          text: step.values[index] ?? NONE,
          strong: step.strong,
        })),
      ),
    ]);
  }
}

function writeAntennaSets(writer: Writer, { antennaSets, result }: ExhibitData): void {
  if (antennaSets.length < 2) return;
  const rows = antennaSets.flatMap((set) => set.result.exposure.map((exposure) => ({ ...set, exposure })));
  writer.paragraph(`The worst antenna set is ${result.antenna}. The calculation below is for that set.`);
  writer.table('Each antenna set', rows, [
    textColumn('Antenna set', ({ name }) => ({ text: name ?? NONE, strong: name === result.antenna })),
    ...summaryColumns(rows),
    textColumn('With the\npower limits', (set) => {
      // With several runs, the result holds the worst verdict that any of them had with this set.
      const { verdict } = result.antennas.find(({ name }) => name === set.name) ?? set.result;
      return outcomeCell(outcomeOfVerdict(verdict, set.result));
    }),
  ]);
}

export function writeExposure(writer: Writer, data: ExhibitData): void {
  writer.chapter(TITLES.exposure);
  writeAntennaSets(writer, data);
  for (const exposure of data.result.exposure) {
    if (data.full) writer.section(RULES[exposure.rules].title);
    if (checksOf(exposure).length === 0)
      writer.paragraph(`There is no reading to evaluate under ${RULES[exposure.rules].label}.`);
    writeCalculation(writer, exposure, data);
    writeExemptions(writer, exposure, data);
    writeEvaluated(writer, exposure);
    writeSimultaneous(writer, exposure, data);
    if (data.full) writeRatioChart(writer, exposure);
  }
  writeMaximumGains(writer, data);
  if (!data.full || data.result.points.length === 0) return;
  writer.section('Calculations, step by step');
  for (const { name } of data.profile.transmitters) writeSteps(writer, data, name);
}
