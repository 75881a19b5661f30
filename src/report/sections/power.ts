import { distinct, firstLinesAndCount, groupBy, presentItems } from '../../common/lists.js';
import { formatDb, formatDbmAgainst, nearestLimitDbm } from '../../evaluate/format.js';
import type { MissingPoint, ResultPoint } from '../../evaluate/result.js';
import { outcomeOfPower } from '../../present/outcome.js';
import { profileMarkets } from '../../profile/markets-and-antennas.js';
import { transmitterChains } from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import { powerChart } from '../charts/power-chart.js';
import { type Column, decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';
import { allowanceNumbers } from './doubts.js';
import type { ExhibitData } from './exhibit-data.js';
import { formatRange, formatTolerance, listInWords, outcomeCell, quotedTitle, TITLES } from './wording.js';

/** This many rows fill about forty pages. The CSV and XLSX exports hold every point. */
export const MAX_ROWS = 2000;
/** For a mode with more channels than this, the brief form lists the lowest, the middle and the highest. */
const MAX_CHANNELS = 6;
const MAX_FREQUENCIES_NAMED = 300;

function describeSource(point: ResultPoint, { result }: ExhibitData): string {
  if (point.source === 'declared') return 'declared';
  const qualifiers = presentItems([
    result.simulated && 'simulated',
    point.self_reported && 'self-reported',
    point.source === 'table' && 'from a table of measurements',
  ]);
  return qualifiers.join(', ') || 'measured';
}

function nearestToLimit(points: readonly ResultPoint[]): ResultPoint | undefined {
  const limited = points.filter((point) => point.margin_db !== null);
  return limited.sort((a, b) => Number(a.margin_db) - Number(b.margin_db))[0];
}

/** Returns the points that do not pass, in groups of one mode and verdict. */
function groupsNotPassing(points: readonly ResultPoint[]): [ResultPoint, ...ResultPoint[]][] {
  const notPassing = points.filter((point) => point.verdict !== 'pass');
  return [...groupBy(notPassing, (point) => JSON.stringify([point.transmitter, point.mode, point.verdict])).values()];
}

/** Selects the channels of the worst modes, the point nearest to its power limit, and the points that do not pass. */
function briefPoints(all: readonly ResultPoint[], data: ExhibitData): ResultPoint[] {
  const worst = all.filter((point) => data.isWorstCase(point));
  const ofWorstModes = distinct(worst.map(({ mode }) => mode)).flatMap((mode) => {
    const channels = all.filter((point) => point.mode === mode).sort((a, b) => a.freq_mhz - b.freq_mhz);
    return channels.length <= MAX_CHANNELS ? channels : [channels[0], channels[channels.length >> 1], channels.at(-1)];
  });
  const notPassing = groupsNotPassing(all).flatMap((points) =>
    points.length <= MAX_CHANNELS ? points : (nearestToLimit(points) ?? points[0]),
  );
  const kept = new Set([...worst, ...ofWorstModes, nearestToLimit(all), ...notPassing]);
  return all.filter((point) => kept.has(point));
}

/** Keeps the points in their order. Where there are too many, it keeps those that fail or have the highest power. */
function pointsToList({ name }: Transmitter, data: ExhibitData): ResultPoint[] {
  const points = data.full ? data.transmitterPoints(name) : briefPoints(data.transmitterPoints(name), data);
  if (points.length <= MAX_ROWS) return points;
  const rank = (point: ResultPoint): number => Number(point.verdict !== 'pass') + 2 * Number(data.isWorstCase(point));
  const kept = new Set(points.toSorted((a, b) => rank(b) - rank(a) || b.total_dbm - a.total_dbm).slice(0, MAX_ROWS));
  return points.filter((point) => kept.has(point));
}

/** Names the points that do not pass, where the brief form has no room for a row for each. */
function writeUnlistedFailures(writer: Writer, data: ExhibitData): void {
  const points = data.profile.transmitters.flatMap(({ name }) => data.transmitterPoints(name));
  const groups = groupsNotPassing(points).filter((group) => group.length > MAX_CHANNELS);
  const listFrequencies = (group: ResultPoint[]): string[] => group.map(({ freq_mhz }) => String(freq_mhz));
  writer.table('Modes with further points that do not pass', groups, [
    textColumn('Transmitter', ([first]) => first.transmitter),
    textColumn('Mode', ([first]) => data.modeName(first.mode)),
    textColumn('Frequencies (MHz)', (group) =>
      firstLinesAndCount(listFrequencies(group), MAX_FREQUENCIES_NAMED).join(', '),
    ),
    textColumn('Result', ([first]) => outcomeCell(outcomeOfPower(first))),
  ]);
}

function chainsWithReadings(transmitter: Transmitter, data: ExhibitData): string[] {
  const points = data.transmitterPoints(transmitter.name);
  return transmitterChains(transmitter).filter((chain) =>
    points.some((point) => !point.radiated && chain in point.chains_dbm),
  );
}

export function modeAndChannelColumns(data: ExhibitData): Column<ResultPoint | MissingPoint>[] {
  return [
    textColumn('Mode', (point) => point.mode && data.modeName(point.mode)),
    numberColumn('Ch.', (point) => point.channel),
    numberColumn('Freq.\n(MHz)', (point) => point.freq_mhz),
  ];
}

/** Formats the chains' target as a tune-up table does, such as "17 ±1.5". One that repeats the setting is left out. */
function formatTarget({ targets_dbm = {}, tolerance_db, set_dbm, source }: ResultPoint): string | undefined {
  const targetsDbm = Object.values(targets_dbm);
  const repeatsSetting = !tolerance_db && (source === 'table' || targetsDbm.every((dbm) => dbm === set_dbm));
  if (targetsDbm.length === 0 || repeatsSetting) return undefined;
  const target = formatRange(targetsDbm, (dbm) => String(Number(dbm.toFixed(2))));
  const tolerance = tolerance_db ? ` ${formatTolerance({ lowDb: tolerance_db[0], highDb: tolerance_db[1] })}` : '';
  return `${target}${tolerance}`.replaceAll(' ', '\u00a0');
}

/** Formats the spectral density against its limit, where an analyser measured it. */
function formatSpectralDensity({ density }: ResultPoint): string | undefined {
  if (!density?.measured) return undefined;
  const { value_dbm, limit_dbm, in_khz, kind } = density;
  const bandwidth = in_khz === 1000 ? 'MHz' : `${in_khz}\u00a0kHz`;
  return `${formatDbmAgainst(value_dbm, limit_dbm)}\u00a0/\u00a0${formatDb(limit_dbm)} dBm/${bandwidth}${kind === 'eirp' ? ' EIRP' : ''}`;
}

function radiatedLimitColumns(kind: 'eirp' | 'erp'): Column<ResultPoint>[] {
  const name = kind.toUpperCase();
  return [
    numberColumn(
      `Max. ${name}\n(dBm)`,
      ({ cap }) => cap?.kind === kind && formatDbmAgainst(cap.value_dbm, cap.limit_dbm),
    ),
    numberColumn(`${name} limit\n(dBm)`, ({ cap }) => cap?.kind === kind && formatDb(cap.limit_dbm)),
  ];
}

function writePowerNotes(writer: Writer, data: ExhibitData, points: readonly ResultPoint[]): void {
  const limitSources = distinct(points.flatMap((point) => point.limit_basis ?? []));
  const radiatedLimitSources = distinct(points.flatMap((point) => point.cap?.basis ?? []));
  const densityGains = points.flatMap((point) => {
    if (point.binds !== 'spectral density' || !point.density) return [];
    const set = data.antennaSets.length > 1 ? ` with ${data.antennaSetName(point)}` : '';
    return `${formatDb(point.density.gain_dbi)} dBi for ${point.transmitter}${set}`;
  });
  const corrections = distinct(
    points.flatMap(({ mode, duty_correction_db: db }) => (db ? `${formatDb(db)} dB in ${data.modeName(mode)}` : [])),
  );
  const total = distinct(points.map((point) => point.transmitter)).flatMap((name) =>
    data.transmitterPoints(name),
  ).length;
  writer.note(
    total > 1 && 'A figure in bold gives the highest exposure.',
    data.antennaSets.length > 1 && 'Each point is shown with the antenna set that gives it the smallest margin.',
    points.length < total && `Of the ${total} points evaluated, ${points.length} are listed.`,
    points.some((point) => point.limit_dbm !== null && (point.tuneup_max_dbm ?? point.cap) !== undefined) &&
      'The margin is to the nearest limit or maximum.',
    points.some((point) => point.radiated) &&
      'Where a radiated power is given, the conducted power is calculated from it.',
    limitSources.length > 0 &&
      `Each limit is given as a conducted total, and follows from: ${limitSources.join('; ')}.`,
    densityGains.length > 0 &&
      `The gain for spectral density, with any array gain of 10 log N, is ${listInWords(distinct(densityGains))}.`,
    radiatedLimitSources.length > 0 && `The limits on EIRP or ERP are from: ${radiatedLimitSources.join('; ')}.`,
    points.some((point) => point.not_allowed) &&
      `A point that fails although it is within its limit is not permitted at any power; see ${quotedTitle('remarks')}.`,
    corrections.length > 0 &&
      `The readings include a correction for the duty cycle of the test signal: ${corrections.join(', ')}.`,
  );
}

function writePowerTable(writer: Writer, data: ExhibitData, transmitters: Transmitter[], chains: string[]): void {
  const points = transmitters.flatMap((each) => pointsToList(each, data));
  const sources = distinct(points.map((point) => describeSource(point, data)));
  const hasChains = chains.length > 1;
  const isSettingChanged = points.some(({ set_dbm, applied_dbm = set_dbm }) => applied_dbm !== set_dbm);
  const subject = `${data.result.monitor ? 'Highest output' : 'Output'} power${transmitters.length > 1 ? '' : ` of ${transmitters[0]?.name}`}`;
  writer.table(`${subject} (${listInWords(sources)})`, points, [
    transmitters.length > 1 && textColumn('Transmitter', (point) => point.transmitter),
    ...modeAndChannelColumns(data),
    data.antennaSets.length > 1 && textColumn('Antenna\nset', (point) => data.antennaSetName(point)),
    decibelColumn('Field strength\n(dBµV/m)', (point) => point.radiated?.field_dbuv_m),
    decibelColumn('Distance\n(m)', (point) => point.radiated?.at_m),
    decibelColumn('ERP\n(dBm)', (point) => point.radiated?.erp_dbm),
    decibelColumn('EIRP\n(dBm)', (point) => point.radiated?.eirp_dbm),
    (data.full || isSettingChanged) && decibelColumn('Set\n(dBm)', (point) => point.set_dbm),
    isSettingChanged && decibelColumn('Applied\n(dBm)', (point) => point.applied_dbm),
    numberColumn(`${hasChains ? 'Chain target' : 'Target'}\n(dBm)`, formatTarget),
    ...chains.map(
      (chain) => hasChains && decibelColumn<ResultPoint>(`Chain ${chain}\n(dBm)`, (point) => point.chains_dbm[chain]),
    ),
    numberColumn(`${hasChains ? 'Total' : 'Conducted'}\n(dBm)`, (point) => ({
      text: formatDbmAgainst(point.total_dbm, nearestLimitDbm(point)),
      bold: data.isWorstCase(point),
    })),
    decibelColumn('Limit\n(dBm)', (point) => point.limit_dbm),
    profileMarkets(data.profile).length > 1 && textColumn('Market', (point) => point.limit_market?.toUpperCase()),
    numberColumn('Spectral density\n/ limit', formatSpectralDensity),
    decibelColumn('Tune-up max.\n(dBm)', (point) => point.tuneup_max_dbm),
    ...radiatedLimitColumns('eirp'),
    ...radiatedLimitColumns('erp'),
    decibelColumn('Margin\n(dB)', (point) => point.margin_db),
    points.some((point) => point.margin_db !== null || point.verdict !== 'pass' || point.not_judged) &&
      textColumn('Result', (point) => outcomeCell(outcomeOfPower(point))),
    data.full && textColumn('Remarks', allowanceNumbers(data)),
    sources.length > 1 && textColumn('Source', (point) => describeSource(point, data)),
    textColumn('Run', (point) => data.source.runWithHighestReading?.(point)?.name),
  ]);
  writePowerNotes(writer, data, points);
}

export function writePower(writer: Writer, data: ExhibitData): void {
  const { result, full } = data;
  const transmitters = data.profile.transmitters.filter(({ name }) => data.transmitterPoints(name).length > 0);
  if (transmitters.length === 0) return;
  const isSelection =
    !full && transmitters.some((each) => pointsToList(each, data).length < data.transmitterPoints(each.name).length);
  const allPass = data.results.every(({ points }) => points.every((point) => point.verdict === 'pass'));
  writer.chapter(TITLES.power);
  writer.paragraph(
    data.source.runs.length > 1 &&
      `Each point is shown at its highest power in the ${data.source.runs.length} runs listed in ${quotedTitle('measurement')}.`,
    isSelection &&
      'Each transmitter is shown in the mode that gives the highest exposure, and at the point nearest to its power limit.',
    isSelection && (allPass ? 'No point exceeds a power limit.' : 'The points that do not pass are also shown.'),
    result.missing.length > 0 && `The points that are missing are listed in ${quotedTitle('remarks')}.`,
  );
  // In the brief form, transmitters with the same chains share a table.
  const tableKey = (each: Transmitter): string =>
    full ? each.name : JSON.stringify(chainsWithReadings(each, data).length > 1 && chainsWithReadings(each, data));
  for (const inTable of groupBy(transmitters, tableKey).values()) {
    const [first] = inTable;
    const [points, chains] = [data.transmitterPoints(first.name), chainsWithReadings(first, data)];
    if (full) writer.section(`Transmitter: ${first.name}`);
    writePowerTable(writer, data, inTable, chains);
    if (full && points.length > 1) writer.chart(`Power of ${first.name} against frequency`, powerChart(points, chains));
  }
  if (!full) writeUnlistedFailures(writer, data);
}
