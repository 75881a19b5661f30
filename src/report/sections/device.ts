import { applicable, distinct, groupBy } from '../../common/lists.js';
import { MOBILE_DISTANCE_CM } from '../../exposure/density.js';
import { type ModeParameters, modeOfDeclared, parametersAt } from '../../profile/mode-parameters.js';
import { groupsOf, withModes } from '../../profile/plan.js';
import type { AntennaSet, Transmitter } from '../../profile/profile-schema.js';
import type { ExhibitData } from './exhibit-data.js';
import {
  BODY_PARTS,
  decibels,
  describeWindow,
  formatRange,
  GAIN_MODELS,
  listInWords,
  NONE,
  see,
  TITLES,
} from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

/** A configuration is the modes of one transmitter that have the same chains, gain and duty cycle. */
interface Configuration {
  transmitter: Transmitter;
  modes: string[];
  parameters: ModeParameters;
  tuneups: string[];
}

function describeTuneup({ window, tuneupDb, tuneupMaxDbm }: ModeParameters): string {
  const tolerance =
    tuneupMaxDbm === undefined ? (tuneupDb > 0 || !window) && `+${tuneupDb} dB` : `max.\u00a0${tuneupMaxDbm} dBm`;
  return applicable([window && `target\u00a0${describeWindow(window)} dB`, tolerance]).join(', ');
}

function configurationsOf(transmitter: Transmitter, data: ExhibitData): Configuration[] {
  const points = data.result.points.filter((point) => point.transmitter === transmitter.name);
  const listed = [...(transmitter.modes ?? []), ...(transmitter.declared ?? []).map(modeOfDeclared)];
  if (transmitter.evaluated && listed.length + points.length === 0) return [];
  // A table may name modes that the profile does not; the profile alone cannot say which parameters those took.
  const hasUnlisted = points.some((point) => !listed.some(({ name }) => name === point.mode));
  const modes =
    hasUnlisted || listed.length === 0 ? [...listed, { name: listed.length > 0 ? 'any other' : 'all' }] : listed;
  const judged = modes.map((mode) => ({ name: mode.name, parameters: parametersAt(data.profile, transmitter, mode) }));
  const alike = groupBy(judged, ({ parameters: { chains, gainDbi, combined, dutyPct } }) =>
    JSON.stringify([chains, gainDbi, combined, dutyPct]),
  );
  return [...alike.values()].map((same) => ({
    transmitter,
    modes: distinct(same.map(({ name }) => data.modeName(name))),
    parameters: same[0].parameters,
    tuneups: distinct(same.map(({ parameters }) => describeTuneup(parameters))),
  }));
}

function describeSimultaneity({ profile, result }: ExhibitData): string | undefined {
  if (profile.transmitters.length < 2) return undefined;
  if (result.simultaneous_assumed) return 'All transmitters are taken to operate simultaneously.';
  return groupsOf(profile).length === 0
    ? 'The applicant states that the transmitters never operate simultaneously.'
    : `The applicant states that no transmitters operate simultaneously other than those summed in ${see('exposure')}.`;
}

/** Returns the applicant's statements about one transmitter that its row of the table does not hold. */
function statementsOn(transmitter: Transmitter): string[] {
  const { module, duty_basis, duty_period_s, tpc, radar_detection, unii, declared = [] } = transmitter;
  const levels = withModes(transmitter);
  const duties = distinct(levels.flatMap(({ duty_pct = 100 }) => (duty_pct < 100 ? `${duty_pct} %` : [])));
  const crests = distinct(levels.flatMap(({ crest_db }) => crest_db ?? []));
  const period = duty_period_s ? ` in every ${duty_period_s} s` : '';
  const identifiers =
    module &&
    applicable([
      module.fcc_id && `FCC ID ${module.fcc_id}`,
      module.ic && `IC ${module.ic}`,
      module.max_gain_dbi !== undefined && `granted for antennas of up to ${module.max_gain_dbi} dBi`,
      module.source && `figures from ${module.source}`,
    ]);
  return applicable([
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

/**
 * States which modes are limited to some antenna sets, because a pass with a high gain often rests on a lower power.
 */
function modesOfSomeSets({ name }: Transmitter, data: ExhibitData): string[] {
  const { antennaSets } = data;
  const uses = antennaSets.flatMap((set) =>
    (set.profile.transmitters.find((each) => each.name === name)?.modes ?? []).map((mode) => ({
      mode: data.modeName(mode.name),
      set: set.name ?? '',
    })),
  );
  return [...groupBy(uses, ({ mode }) => mode)]
    .filter(([, sets]) => sets.length < antennaSets.length)
    .map(([mode, sets]) => `${mode} and its power are used only with ${listInWords(sets.map(({ set }) => set))}`);
}

function writeAntennaSets(writer: Writer, data: ExhibitData): void {
  const sets = data.antennaSets.flatMap(({ profile }) => profile.antennas ?? []);
  const detail = (title: string, key: 'type' | 'maker' | 'part' | 'connector'): ColumnOf<AntennaSet> | false =>
    sets.some((set) => set[key]) && textColumn(title, (set) => set[key] ?? NONE);
  writer.table('Antenna sets', sets, [
    textColumn('Set', (set) => set.name),
    detail('Type', 'type'),
    detail('Manufacturer', 'maker'),
    detail('Part number', 'part'),
    detail('Connector', 'connector'),
    ...distinct(sets.flatMap((set) => Object.keys(set.gain_dbi))).map((name) =>
      numberColumn<AntennaSet>(`${name}\n(dBi)`, (set) => [set.gain_dbi[name] ?? NONE].flat().join(', ')),
    ),
  ]);
}

export function writeDevice(writer: Writer, data: ExhibitData): void {
  const { profile, result } = data;
  const rows = profile.transmitters.flatMap((transmitter) => configurationsOf(transmitter, data));
  const isPortable = profile.transmitters.some((each) => data.distanceOf(each) < MOBILE_DISTANCE_CM);
  const known = [...result.points, ...result.missing];
  const frequenciesOf = ({ name }: Transmitter): number[] =>
    known.flatMap((point) => (point.transmitter === name ? (point.freq_mhz ?? []) : []));
  const isCombined = rows.some(({ parameters }) => parameters.combined);
  writer.chapter(TITLES.device);
  writer.paragraph(
    `${result.device.name} is evaluated as ${isPortable ? `a portable device, used near ${BODY_PARTS[profile.body ?? 'trunk']}` : 'a mobile or fixed device'},`,
    `at ${data.atOneDistance ? 'a separation distance' : 'separation distances'} of ${data.distances}.`,
    'The applicant supplied the information in this section, on which the results depend.',
    describeSimultaneity(data),
  );
  writeAntennaSets(writer, data);
  writer.table(
    `Transmitters and antennas${result.antenna === undefined ? '' : `, with the antenna set ${result.antenna}`}`,
    rows,
    [
      textColumn('Transmitter', ({ transmitter }) => transmitter.name),
      textColumn('Frequencies\n(MHz)', ({ transmitter }) =>
        formatRange(frequenciesOf(transmitter)).replaceAll(' ', '\u00a0'),
      ),
      textColumn('Modes', ({ modes }) => modes.join(', ')),
      rows.some(({ parameters }) => parameters.chains.length > 1) &&
        numberColumn('Chains', ({ parameters }) => String(parameters.chains.length)),
      isCombined &&
        textColumn('Gain of each antenna\n(dBi)', ({ parameters: { combined } }) =>
          combined ? `${combined.gainsDbi.join(', ')} (${GAIN_MODELS[combined.model]})` : NONE,
        ),
      numberColumn(
        rows.some(({ parameters }) => parameters.chains.length > 1) ? 'Directional\ngain (dBi)' : 'Gain\n(dBi)',
        ({ parameters }) => (parameters.conductedUnknown ? NONE : decibels(parameters.gainDbi)),
      ),
      !data.atOneDistance && numberColumn('Distance\n(cm)', ({ transmitter }) => String(data.distanceOf(transmitter))),
      numberColumn('Tune-up', ({ tuneups }) => tuneups.join(', ')),
      rows.some(({ parameters }) => parameters.lossDb > 0) &&
        numberColumn('Cable loss\n(dB)', ({ parameters }) => decibels(parameters.lossDb)),
      numberColumn('Duty\n(%)', ({ parameters }) => String(parameters.dutyPct)),
    ],
  );
  const statements = groupBy(
    profile.transmitters.flatMap((transmitter) =>
      [...statementsOn(transmitter), ...modesOfSomeSets(transmitter, data)].map((text) => ({
        name: transmitter.name,
        text,
      })),
    ),
    ({ text }) => text,
  );
  if (statements.size === 0) return;
  writer.paragraph('The applicant also states the following:');
  writer.list([...statements].map(([text, of]) => `${listInWords(of.map(({ name }) => name))}: ${text}.`));
}
