import { applicable, distinct, groupBy, shortened } from '../../common/lists.js';
import { formatDb, formatDbmAgainst, limitOf } from '../../evaluate/format.js';
import type { MissingPoint, ResultPoint } from '../../evaluate/result.js';
import { outcomeOfPower } from '../../present/outcome.js';
import { marketsOf } from '../../profile/cases.js';
import { chainsOf } from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import { powerChart } from '../charts/power-chart.js';
import { numbersOfDoubts } from './doubts.js';
import type { ExhibitData } from './exhibit-data.js';
import { decibels, describeWindow, formatRange, listInWords, NONE, outcomeCell, see, TITLES } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

/** This many rows fill about forty pages. The CSV and XLSX exports hold every point. */
export const ROWS_LISTED = 2000;
/** For a mode with more channels than this, the brief form lists the lowest, the middle and the highest. */
const CHANNELS_LISTED = 6;
const FREQUENCIES_NAMED = 300;

function sourceOf(point: ResultPoint, { result }: ExhibitData): string {
  if (point.source === 'declared') return 'declared';
  const kinds = [
    result.simulated && 'simulated',
    point.self_reported && 'self-reported',
    point.source === 'table' && 'from a table of measurements',
  ];
  return applicable(kinds).join(', ') || 'measured';
}

function nearestToLimit(points: readonly ResultPoint[]): ResultPoint | undefined {
  return points
    .filter((point) => point.margin_db !== null)
    .sort((a, b) => Number(a.margin_db) - Number(b.margin_db))[0];
}

/** The points that do not pass, in groups of one mode and outcome. */
function notPassing(points: readonly ResultPoint[]): [ResultPoint, ...ResultPoint[]][] {
  const failing = points.filter((point) => point.verdict !== 'pass');
  return [
    ...groupBy(failing, ({ transmitter, mode, verdict }) => JSON.stringify([transmitter, mode, verdict])).values(),
  ];
}

/** Selects the channels of the worst modes, the point nearest to its power limit, and the points that do not pass. */
function briefPoints(all: readonly ResultPoint[], data: ExhibitData): ResultPoint[] {
  const worst = all.filter((point) => data.isWorst(point));
  const ofWorstModes = distinct(worst.map(({ mode }) => mode)).flatMap((mode) => {
    const channels = all.filter((point) => point.mode === mode).sort((a, b) => a.freq_mhz - b.freq_mhz);
    return channels.length <= CHANNELS_LISTED
      ? channels
      : [channels[0], channels[channels.length >> 1], channels.at(-1)];
  });
  const failing = notPassing(all).flatMap((points) =>
    points.length <= CHANNELS_LISTED ? points : (nearestToLimit(points) ?? points[0]),
  );
  const kept = new Set([...worst, ...ofWorstModes, nearestToLimit(all), ...failing]);
  return all.filter((point) => kept.has(point));
}

/** Names the points that do not pass where the brief form has no room for a row for each. */
function writeNotPassing(writer: Writer, data: ExhibitData, points: readonly ResultPoint[]): void {
  writer.table(
    'Modes with more points that do not pass than are shown above',
    notPassing(points).filter((each) => each.length > CHANNELS_LISTED),
    [
      textColumn('Transmitter', ([first]) => first.transmitter),
      textColumn('Mode', ([first]) => data.modeName(first.mode)),
      textColumn('Frequencies (MHz)', (each) =>
        shortened(
          each.map(({ freq_mhz }) => String(freq_mhz)),
          FREQUENCIES_NAMED,
        ).join(', '),
      ),
      textColumn('Result', ([first]) => outcomeCell(outcomeOfPower(first))),
    ],
  );
}

/** Keeps the points in their order. Where there are too many, it keeps those that fail or have the highest power. */
function pointsToList({ name }: Transmitter, data: ExhibitData): ResultPoint[] {
  const points = data.full ? data.pointsOf(name) : briefPoints(data.pointsOf(name), data);
  if (points.length <= ROWS_LISTED) return points;
  const rank = (point: ResultPoint): number => Number(point.verdict !== 'pass') + 2 * Number(data.isWorst(point));
  const kept = new Set(points.toSorted((a, b) => rank(b) - rank(a) || b.total_dbm - a.total_dbm).slice(0, ROWS_LISTED));
  return points.filter((point) => kept.has(point));
}

function chainsRead(transmitter: Transmitter, data: ExhibitData): string[] {
  const points = data.pointsOf(transmitter.name);
  return chainsOf(transmitter).filter((chain) => points.some((point) => !point.radiated && chain in point.chains_dbm));
}

export function placeColumns<Point extends ResultPoint | MissingPoint>(
  points: readonly Point[],
  data: ExhibitData,
): ColumnOf<Point>[] {
  return applicable<ColumnOf<Point>>([
    textColumn('Mode', (point) => data.modeName(point.mode ?? NONE)),
    points.some((point) => point.channel !== null) && numberColumn('Ch.', (point) => String(point.channel ?? NONE)),
    numberColumn('Freq.\n(MHz)', (point) => String(point.freq_mhz ?? NONE)),
  ]);
}

/** Each chain's target as a tune-up table gives it, such as "17 ±1.5". One that only repeats the setting is left out. */
function describeTarget({ targets_dbm = {}, tolerance_db, set_dbm, source }: ResultPoint): string {
  const targetsDbm = Object.values(targets_dbm);
  if (targetsDbm.length === 0 || (!tolerance_db && (source === 'table' || targetsDbm.every((dbm) => dbm === set_dbm))))
    return NONE;
  const target = formatRange(targetsDbm, (dbm) => String(Number(dbm.toFixed(2))));
  const window = tolerance_db ? ` ${describeWindow({ lowDb: tolerance_db[0], highDb: tolerance_db[1] })}` : '';
  return `${target}${window}`.replaceAll(' ', '\u00a0');
}

/** The spectral density against its limit, where an analyser measured it. */
function describeDensity({ density }: ResultPoint): string {
  if (!density?.measured) return NONE;
  const { value_dbm, limit_dbm, in_khz, kind } = density;
  const bandwidth = in_khz === 1000 ? 'MHz' : `${in_khz}\u00a0kHz`;
  return `${formatDbmAgainst(value_dbm, limit_dbm)}\u00a0/\u00a0${formatDb(limit_dbm)} dBm/${bandwidth}${kind === 'eirp' ? ' EIRP' : ''}`;
}

function capColumns(points: readonly ResultPoint[], kind: 'eirp' | 'erp'): ColumnOf<ResultPoint>[] {
  if (!points.some(({ cap }) => cap?.kind === kind)) return [];
  const name = kind.toUpperCase();
  return [
    numberColumn(`Max. ${name}\n(dBm)`, ({ cap }) =>
      cap?.kind === kind ? formatDbmAgainst(cap.value_dbm, cap.limit_dbm) : NONE,
    ),
    numberColumn(`${name} limit\n(dBm)`, ({ cap }) => (cap?.kind === kind ? decibels(cap.limit_dbm) : NONE)),
  ];
}

function notesOn(points: readonly ResultPoint[], data: ExhibitData): (string | false)[] {
  const bases = distinct(points.flatMap((point) => point.limit_basis ?? []));
  const capBases = distinct(points.flatMap((point) => point.cap?.basis ?? []));
  const densityGains = distinct(
    points.flatMap((point) => {
      if (point.binds !== 'spectral density' || !point.density) return [];
      const set = data.antennaSets.length > 1 ? ` with ${data.antennaOf(point)}` : '';
      return `${formatDb(point.density.gain_dbi)} dBi for ${point.transmitter}${set}`;
    }),
  );
  const corrections = distinct(
    points.flatMap(({ mode, duty_correction_db: db }) => (db ? `${formatDb(db)} dB in ${data.modeName(mode)}` : [])),
  );
  const total = distinct(points.map((point) => point.transmitter)).flatMap((name) => data.pointsOf(name)).length;
  return [
    total > 1 && 'A figure in bold gives the highest exposure.',
    data.antennaSets.length > 1 && 'Each point is shown with the antenna set that leaves it the least margin.',
    points.length < total && `Of the ${total} points evaluated, ${points.length} are listed.`,
    points.some((point) => point.limit_dbm !== null && (point.tuneup_max_dbm ?? point.cap) !== undefined) &&
      'The margin is to the nearest limit or maximum.',
    points.some((point) => point.radiated) &&
      'Beside a radiated power, the conducted power is the one that would give it.',
    bases.length > 0 && `Each limit is given as a conducted total, and follows from: ${bases.join('; ')}.`,
    densityGains.length > 0 &&
      `The gain for spectral density, with any array gain of 10 log N, is ${listInWords(densityGains)}.`,
    capBases.length > 0 && `The limits on EIRP or ERP are from: ${capBases.join('; ')}.`,
    points.some((point) => point.not_allowed) &&
      `A point that fails within its limit is not permitted at any power; see ${see('remarks')}.`,
    corrections.length > 0 &&
      `The readings include a correction for the duty cycle of the test signal: ${corrections.join(', ')}.`,
  ];
}

/** A column is left out where no row has a value for it. */
function writePowerTable(writer: Writer, data: ExhibitData, transmitters: Transmitter[], chains: string[]): void {
  const points = transmitters.flatMap((each) => pointsToList(each, data));
  const sources = distinct(points.map((point) => sourceOf(point, data)));
  const ifAny = (column: ColumnOf<ResultPoint>): ColumnOf<ResultPoint> | false =>
    points.some((point) => column.cell(point) !== NONE) && column;
  const figure = (
    title: string,
    of: (point: ResultPoint) => number | null | undefined,
  ): ColumnOf<ResultPoint> | false => ifAny(numberColumn(title, (point) => decibels(of(point))));
  const isSubstituted = points.some(({ set_dbm, applied_dbm = set_dbm }) => applied_dbm !== set_dbm);
  const doubtsAt = data.full ? numbersOfDoubts(data) : () => '';
  const name = transmitters.length > 1 ? '' : ` of ${transmitters[0]?.name}`;
  writer.table(
    `${data.result.monitor ? 'Highest output' : 'Output'} power${name} (${listInWords(sources)})`,
    points,
    [
      transmitters.length > 1 && textColumn('Transmitter', (point) => point.transmitter),
      ...placeColumns(points, data),
      data.antennaSets.length > 1 && textColumn('Antenna\nset', (point) => data.antennaOf(point) ?? NONE),
      figure('Field\n(dBµV/m)', (point) => point.radiated?.field_dbuv_m),
      figure('At\n(m)', (point) => point.radiated?.at_m),
      figure('ERP\n(dBm)', (point) => point.radiated?.erp_dbm),
      figure('EIRP\n(dBm)', (point) => point.radiated?.eirp_dbm),
      (data.full || isSubstituted) && figure('Set\n(dBm)', (point) => point.set_dbm),
      isSubstituted && figure('Applied\n(dBm)', (point) => point.applied_dbm),
      ifAny(numberColumn(`${chains.length > 1 ? 'Chain target' : 'Target'}\n(dBm)`, describeTarget)),
      ...chains.map(
        (chain) => chains.length > 1 && figure(`Chain ${chain}\n(dBm)`, (point) => point.chains_dbm[chain]),
      ),
      numberColumn(`${chains.length > 1 ? 'Total' : 'Conducted'}\n(dBm)`, (point) => ({
        text: formatDbmAgainst(point.total_dbm, limitOf(point)),
        strong: data.isWorst(point),
      })),
      figure('Limit\n(dBm)', (point) => point.limit_dbm),
      marketsOf(data.profile).length > 1 &&
        ifAny(textColumn('Market', (point) => point.limit_market?.toUpperCase() ?? NONE)),
      ifAny(numberColumn('Spectral density\n/ limit', describeDensity)),
      figure('Tune-up max.\n(dBm)', (point) => point.tuneup_max_dbm),
      ...capColumns(points, 'eirp'),
      ...capColumns(points, 'erp'),
      figure('Margin\n(dB)', (point) => point.margin_db),
      points.some((point) => point.margin_db !== null || point.verdict !== 'pass' || point.not_judged) &&
        textColumn('Result', (point) => outcomeCell(outcomeOfPower(point))),
      ifAny(textColumn('Remarks', (point) => doubtsAt(point) || NONE)),
      sources.length > 1 && textColumn('Source', (point) => sourceOf(point, data)),
      ifAny(textColumn('Run', (point) => data.source.runOf?.(point)?.name ?? NONE)),
    ],
    notesOn(points, data),
  );
}

export function writePower(writer: Writer, data: ExhibitData): void {
  const { result, full } = data;
  const transmitters = data.profile.transmitters.filter(({ name }) => data.pointsOf(name).length > 0);
  if (transmitters.length === 0) return;
  const isSelection =
    !full && transmitters.some((each) => pointsToList(each, data).length < data.pointsOf(each.name).length);
  const introduction = applicable([
    data.source.runs.length > 1 &&
      `Each point is shown at its highest power in the ${data.source.runs.length} runs listed in ${see('measurement')}.`,
    isSelection &&
      'Each transmitter is shown in the mode that gives the highest exposure, and at the point nearest to its power limit.',
    isSelection &&
      (data.results.every(({ points }) => points.every((point) => point.verdict === 'pass'))
        ? 'No point exceeds a power limit.'
        : 'The points that do not pass are shown too.'),
    result.missing.length > 0 && `The points that are missing are listed in ${see('remarks')}.`,
  ]);
  writer.chapter(TITLES.power);
  if (introduction.length > 0) writer.paragraph(...introduction);
  // In the brief form, transmitters with the same chains share a table.
  const keyOf = (each: Transmitter): string =>
    full ? each.name : JSON.stringify(chainsRead(each, data).length > 1 && chainsRead(each, data));
  for (const sharing of groupBy(transmitters, keyOf).values()) {
    const [first] = sharing;
    const [points, chains] = [data.pointsOf(first.name), chainsRead(first, data)];
    if (full) writer.section(`Transmitter: ${first.name}`);
    writePowerTable(writer, data, sharing, chains);
    if (full && points.length > 1) writer.chart(`Power of ${first.name} against frequency`, powerChart(points, chains));
  }
  if (!full)
    writeNotPassing(
      writer,
      data,
      transmitters.flatMap(({ name }) => data.pointsOf(name)),
    );
}
