import { groupBy, presentItems } from '../../common/lists.js';
import { formatMinDistance } from '../../evaluate/format.js';
import { MOBILE_DISTANCE_CM } from '../../exposure/density.js';
import type { Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { BODY_PARTS, listInWords } from './wording.js';

/** The transmitters whose antennas need the same separation. */
interface Separation {
  cm: number;
  names: string[];
}

/** Returns the largest distance over all rules and antenna sets, or undefined if any of them has none. */
function largestDistanceCm(
  { results }: ExhibitData,
  distance: 'separation_cm' | 'min_distance_cm',
): number | undefined {
  const values = results.flatMap(({ exposure }) => exposure.map((each) => each[distance]));
  return values.every((value) => value !== null) ? Math.max(...values) : undefined;
}

/** Each antenna's separation is the distance at which it was evaluated, or more where the rules require it. */
function statedSeparations(data: ExhibitData): Separation[] {
  const evaluated = data.results.flatMap(({ exposure }) => exposure.flatMap((each) => each.transmitters));
  const antennas = data.profile.transmitters.map((transmitter) => ({
    name: transmitter.name,
    cm: Math.max(
      data.distanceCm(transmitter),
      ...evaluated.flatMap((each) => (each.name === transmitter.name ? (each.separation_cm ?? []) : [])),
    ),
  }));
  return [...groupBy(antennas, ({ cm }) => cm)].map(([cm, alike]) => ({ cm, names: alike.map(({ name }) => name) }));
}

/** Returns undefined where the result supports no statement for the user manual. */
export function separationSentence(data: ExhibitData): string | undefined {
  const { result, profile } = data;
  if (result.verdict !== 'pass' || result.monitor || profile.body === 'implant') return undefined;
  if (largestDistanceCm(data, 'separation_cm') === undefined) return undefined;
  const stated = statedSeparations(data);
  if (stated.every(({ cm }) => cm === 0)) return 'The user manual may state that no separation distance is needed.';
  const distances = stated.map(({ cm, names }) => `${cm} cm${stated.length > 1 ? ` for ${names.join(', ')}` : ''}`);
  return `The user manual must state a minimum separation distance of ${listInWords(distances)}.`;
}

/** RSS-102 asks for the statement in both of Canada's official languages. */
function manualStatements(data: ExhibitData): string[] {
  const { result, profile } = data;
  const stated = statedSeparations(data);
  const body = profile.body ?? 'trunk';
  const hasGainLimit = result.points.some((point) => point.cap) || data.antennaSets.length > 1;
  const antennaNames = (names: string[]): string => (stated.length > 1 ? ` (${names.join(', ')})` : '');
  const english = stated.map(({ cm, names }) =>
    cm < MOBILE_DISTANCE_CM
      ? `This device was evaluated for use near ${BODY_PARTS[body]}, with ${cm === 0 ? 'no separation' : `at least ${cm} cm`} between its antennas${antennaNames(names)} and the body.`
      : `Install and operate this device with at least ${cm} cm between its antennas${antennaNames(names)} and any person.`,
  );
  const french = stated.map(({ cm, names }) => {
    const separation =
      cm === 0 ? 'sans distance minimale' : `avec une distance d’au moins ${String(cm).replace('.', ',')} cm`;
    const distance = `${separation} entre ses antennes${antennaNames(names)} et`;
    return cm < MOBILE_DISTANCE_CM
      ? `Cet appareil a été évalué pour une utilisation près ${body === 'limb' ? 'd’un membre' : 'de la tête ou du tronc'}, ${distance} le corps.`
      : `Cet appareil doit être installé et utilisé ${distance} toute personne.`;
  });
  if (hasGainLimit) {
    english.push('Use no antenna with more gain than the manufacturer lists for its band.');
    french.push('N’utilisez aucune antenne dont le gain dépasse celui que le fabricant indique pour sa bande.');
  }
  return presentItems([english, data.canadianExposure.length > 0 && french]).map(
    (sentences) => `“${sentences.join(' ')}”`,
  );
}

export function writeSeparation(writer: Writer, data: ExhibitData): void {
  const { result, profile, checks } = data;
  const separationCm = largestDistanceCm(data, 'separation_cm');
  const minimumCm = largestDistanceCm(data, 'min_distance_cm');
  const minimum = minimumCm !== undefined && `${formatMinDistance(minimumCm)} cm`;
  const sentence = separationSentence(data);
  if (profile.body === 'implant') {
    writer.paragraph('The device is an implant, so no separation distance applies.');
  } else if (sentence && minimum) {
    const isCalculated = data.hasOneDistance && checks.every((check) => check.basis === 'formula');
    writer.paragraph(
      isCalculated && `By calculation, the limits are met at ${minimum} or more.`,
      sentence.replace(/\.$/, ', for example:'),
    );
    writer.callout({ tone: 'muted', lines: manualStatements(data) });
  } else {
    const needsDistance =
      !result.monitor && separationCm !== undefined && checks.some((check) => check.verdict === 'fail');
    writer.paragraph(
      'This exhibit does not support a separation distance for the user manual.',
      needsDistance &&
        minimum &&
        `The exposure limits are met only at ${minimum} or more: the device needs less power or gain, or a new evaluation at ${separationCm} cm or more.`,
    );
  }
}
