import { formatGreatestGain } from '../../evaluate/format.js';
import type { GreatestGain } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import { chainsOf } from '../../profile/plan.js';
import { strong } from '../model.js';
import type { ExhibitData } from './exhibit-data.js';
import { NONE } from './wording.js';
import { numberColumn, textColumn, type Writer } from './writer.js';

function gain(dbi: number | null, otherwise: string = NONE): string {
  return dbi === null ? otherwise : formatGreatestGain(dbi);
}

function describeBinding({
  binds,
  rules,
  cap_basis,
  transmitter,
  group = [],
  group_rules = rules,
}: GreatestGain): string {
  if (binds === 'cap') return `Power limit: ${cap_basis}`;
  if (binds === 'exposure') return `Exposure alone, ${RULES[rules].label}`;
  return `Sum with ${group.filter((name) => name !== transmitter).join(' + ')}, ${RULES[group_rules].label}`;
}

/** A module's integrator needs these gains, so the brief form also has them where EIRP or ERP is limited. */
export function writeMaximumGains(writer: Writer, { result, profile, distances, full }: ExhibitData): void {
  const rows = result.greatest_gains;
  if (rows.length === 0 || result.monitor || !(full || result.points.some((point) => point.cap))) return;
  const grouped = rows.some((row) => row.group);
  const left = profile.transmitters.filter(({ name }) => !rows.some((row) => row.transmitter === name));
  if (full) writer.section('Maximum antenna gain');
  writer.table(
    `Maximum antenna gain at ${distances}`,
    rows,
    [
      textColumn('Transmitter', (row) => row.transmitter),
      numberColumn('Exposure\n(dBi)', (row) => gain(row.exposure_dbi)),
      rows.some((row) => row.cap_dbi !== null) && numberColumn('Power limit\n(dBi)', (row) => gain(row.cap_dbi)),
      grouped && numberColumn('In a sum\n(dBi)', (row) => gain(row.groups_dbi, row.group ? 'none' : NONE)),
      numberColumn('Maximum\n(dBi)', (row) => strong(gain(row.max_gain_dbi, 'none'))),
      textColumn('Limited by', describeBinding),
    ],
    [
      'The maximum gain is the lowest of those before it, under all the rules applied.',
      profile.transmitters.some((each) => !left.includes(each) && chainsOf(each).length > 1) &&
        'With several chains it is the directional gain, so each antenna may have only that less the array gain. It holds for every mode; one of lower power may pass with more.',
      grouped &&
        'In a sum the other transmitters keep their present gains, so two gains cannot both be raised to these figures.',
      left.length > 0 && `No figure can be given for ${left.map(({ name }) => name).join(', ')}.`,
    ],
  );
}
