import { distinct, groupBy, presentItems } from '../../common/lists.js';
import { MOBILE_DISTANCE_CM } from '../../exposure/density.js';
import { declaredAsMode, type ModeParameters, resolveParameters } from '../../profile/mode-parameters.js';
import { simultaneousGroups, transmitterAndModes } from '../../profile/plan.js';
import type { AntennaSet, Transmitter } from '../../profile/profile-schema.js';
import { decibelColumn, numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import {
  BODY_PARTS,
  formatRange,
  formatTolerance,
  GAIN_MODEL_NAMES,
  listInWords,
  quotedTitle,
  TITLES,
} from './wording.js';

/** A configuration is the modes of one transmitter that have the same chains, gain and duty cycle. */
interface Configuration extends ModeParameters {
  transmitter: Transmitter;
  modes: string[];
  tuneups: string[];
}

function describeTuneup({ window, tuneupDb, tuneupMaxDbm }: ModeParameters): string {
  const tolerance =
    tuneupMaxDbm === undefined ? (tuneupDb > 0 || !window) && `+${tuneupDb} dB` : `max.\u00a0${tuneupMaxDbm} dBm`;
  return presentItems([window && `target\u00a0${formatTolerance(window)} dB`, tolerance]).join(', ');
}

function listConfigurations(transmitter: Transmitter, data: ExhibitData): Configuration[] {
  const points = data.result.points.filter((point) => point.transmitter === transmitter.name);
  const listed = [...(transmitter.modes ?? []), ...(transmitter.declared ?? []).map(declaredAsMode)];
  if (transmitter.evaluated && listed.length + points.length === 0) return [];
  // A power table may name modes that the profile does not list. Those have the transmitter's own parameters.
  const hasUnlisted = points.some((point) => !listed.some(({ name }) => name === point.mode));
  const modes =
    hasUnlisted || listed.length === 0 ? [...listed, { name: listed.length > 0 ? 'any other' : 'all' }] : listed;
  const resolved = modes.map((mode) => ({
    name: mode.name,
    parameters: resolveParameters(data.profile, transmitter, mode),
  }));
  const alike = groupBy(resolved, ({ parameters: { chains, gainDbi, combined, dutyPct } }) =>
    JSON.stringify([chains, gainDbi, combined, dutyPct]),
  );
  return [...alike.values()].map((same) => ({
    ...same[0].parameters,
    transmitter,
    modes: distinct(same.map(({ name }) => data.modeName(name))),
    tuneups: distinct(same.map(({ parameters }) => describeTuneup(parameters))),
  }));
}

function describeSimultaneity({ profile, result }: ExhibitData): string | undefined {
  if (profile.transmitters.length < 2) return undefined;
  if (result.simultaneous_assumed) return 'All transmitters are assumed to operate simultaneously.';
  return simultaneousGroups(profile).length === 0
    ? 'The applicant states that the transmitters never operate simultaneously.'
    : `The applicant states that no transmitters operate simultaneously other than those summed in ${quotedTitle('exposure')}.`;
}

/** Returns the applicant's statements about one transmitter that are not in its row of the table. */
function applicantStatements(transmitter: Transmitter): string[] {
  const { module, duty_basis, duty_period_s, tpc, radar_detection, unii, declared = [] } = transmitter;
  const levels = transmitterAndModes(transmitter);
  const duties = distinct(levels.flatMap(({ duty_pct = 100 }) => (duty_pct < 100 ? `${duty_pct} %` : [])));
  const crests = distinct(levels.flatMap(({ crest_db }) => crest_db ?? []));
  const period = duty_period_s ? ` in every ${duty_period_s} s` : '';
  const identifiers =
    module &&
    presentItems([
      module.fcc_id && `FCC ID ${module.fcc_id}`,
      module.ic && `IC ${module.ic}`,
      module.max_gain_dbi !== undefined && `granted for antennas of up to ${module.max_gain_dbi} dBi`,
      module.source && `figures from ${module.source}`,
    ]);
  return presentItems([
    module && `part of the module ${module.name}${identifiers?.length ? ` (${identifiers.join('; ')})` : ''}`,
    duties.length > 0 &&
      `a duty cycle of at most ${listInWords(duties)}${period}${duty_basis ? ` (${duty_basis})` : ''}`,
    crests.length > 0 && `a peak-to-average ratio of at most ${formatRange(crests)} dB`,
    tpc && 'transmit power control',
    radar_detection && 'radar detection',
    unii === false && 'not a U-NII device',
    declared.some(({ detector }) => detector === 'average') &&
      'a field strength read with an average detector, which includes the duty cycle',
  ]);
}

/** States which modes are limited to some antenna sets, because a high gain often complies only at a lower power. */
function antennaRestrictions({ name }: Transmitter, data: ExhibitData): string[] {
  const { antennaSets } = data;
  const uses = antennaSets.flatMap((set) =>
    (set.profile.transmitters.find((each) => each.name === name)?.modes ?? []).map((mode) => ({
      mode: data.modeName(mode.name),
      set: set.name ?? '',
    })),
  );
  return [...groupBy(uses, ({ mode }) => mode)]
    .filter(([, sets]) => sets.length < antennaSets.length)
    .map(
      ([mode, sets]) => `${mode} and its power setting are used only with ${listInWords(sets.map(({ set }) => set))}`,
    );
}

function writeAntennaSets(writer: Writer, data: ExhibitData): void {
  const sets = data.antennaSets.flatMap(({ profile }) => profile.antennas ?? []);
  writer.table('Antenna sets', sets, [
    textColumn('Set', (set) => set.name),
    textColumn('Type', (set) => set.type),
    textColumn('Manufacturer', (set) => set.maker),
    textColumn('Part number', (set) => set.part),
    textColumn('Connector', (set) => set.connector),
    ...distinct(sets.flatMap((set) => Object.keys(set.gain_dbi))).map((name) =>
      numberColumn<AntennaSet>(`${name}\n(dBi)`, (set) => [set.gain_dbi[name] ?? []].flat().join(', ')),
    ),
  ]);
}

function writeTransmitters(writer: Writer, data: ExhibitData): void {
  const { antenna, points, missing } = data.result;
  const rows = data.profile.transmitters.flatMap((transmitter) => listConfigurations(transmitter, data));
  const hasChains = rows.some((row) => row.chains.length > 1);
  const frequenciesMhz = ({ name }: Transmitter): number[] =>
    [...points, ...missing].flatMap((point) => (point.transmitter === name ? (point.freq_mhz ?? []) : []));
  writer.table(`Transmitters and antennas${antenna === undefined ? '' : `, with the antenna set ${antenna}`}`, rows, [
    textColumn('Transmitter', (row) => row.transmitter.name),
    textColumn('Frequencies\n(MHz)', (row) => formatRange(frequenciesMhz(row.transmitter)).replaceAll(' ', '\u00a0')),
    textColumn('Modes', (row) => row.modes.join(', ')),
    hasChains && numberColumn('Chains', (row) => row.chains.length),
    textColumn(
      'Gain of each antenna\n(dBi)',
      ({ combined }) => combined && `${combined.gainsDbi.join(', ')} (${GAIN_MODEL_NAMES[combined.model]})`,
    ),
    decibelColumn(hasChains ? 'Directional\ngain (dBi)' : 'Gain\n(dBi)', (row) =>
      row.conductedUnknown ? null : row.gainDbi,
    ),
    !data.hasOneDistance && numberColumn('Distance\n(cm)', (row) => data.distanceCm(row.transmitter)),
    numberColumn('Tune-up', (row) => row.tuneups.join(', ')),
    rows.some((row) => row.lossDb > 0) && decibelColumn('Cable loss\n(dB)', (row) => row.lossDb),
    numberColumn('Duty\n(%)', (row) => row.dutyPct),
  ]);
}

export function writeDevice(writer: Writer, data: ExhibitData): void {
  const { profile, result } = data;
  const isPortable = profile.transmitters.some((each) => data.distanceCm(each) < MOBILE_DISTANCE_CM);
  writer.chapter(TITLES.device);
  writer.paragraph(
    `${result.device.name} is evaluated as ${isPortable ? `a portable device, used near ${BODY_PARTS[profile.body ?? 'trunk']}` : 'a mobile or fixed device'},`,
    `at ${data.hasOneDistance ? 'a separation distance' : 'separation distances'} of ${data.distancesText}.`,
    'The applicant supplied the information in this section, on which the results depend.',
    describeSimultaneity(data),
  );
  writeAntennaSets(writer, data);
  writeTransmitters(writer, data);
  const statements = profile.transmitters.flatMap((each) =>
    [...applicantStatements(each), ...antennaRestrictions(each, data)].map((text) => ({ name: each.name, text })),
  );
  const byText = [...groupBy(statements, ({ text }) => text)];
  if (byText.length > 0) writer.paragraph('The applicant also states the following:');
  writer.list(byText.map(([text, same]) => `${listInWords(same.map(({ name }) => name))}: ${text}.`));
}
