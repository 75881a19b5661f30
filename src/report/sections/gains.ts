import { formatMaxGain } from '../../evaluate/format.js';
import type { MaxAntennaGain } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import { transmitterChains } from '../../profile/plan.js';
import { bold } from '../model.js';
import { numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';

/** A null gain means that no antenna would comply. */
function formatGain(gainDbi: number | null): string {
  return gainDbi === null ? 'none' : formatMaxGain(gainDbi);
}

function describeLimitingFactor(row: MaxAntennaGain): string {
  const { binds, rules, cap_basis, transmitter, group = [], group_rules = rules } = row;
  if (binds === 'cap') return `Power limit: ${cap_basis}`;
  if (binds === 'exposure') return `Exposure alone, ${RULES[rules].label}`;
  return `Sum with ${group.filter((name) => name !== transmitter).join(' + ')}, ${RULES[group_rules].label}`;
}

/** A module's integrator needs the maximum antenna gains, so the brief form also has them where EIRP or ERP is limited. */
export function writeMaximumGains(writer: Writer, { result, profile, distancesText, full }: ExhibitData): void {
  const rows = result.greatest_gains;
  if (rows.length === 0 || result.monitor || !(full || result.points.some((point) => point.cap))) return;
  const unlisted = profile.transmitters.filter(({ name }) => !rows.some((row) => row.transmitter === name));
  if (full) writer.section('Maximum antenna gain');
  writer.table(`Maximum antenna gain at ${distancesText}`, rows, [
    textColumn('Transmitter', (row) => row.transmitter),
    numberColumn('Exposure\n(dBi)', (row) => formatGain(row.exposure_dbi)),
    numberColumn('Power limit\n(dBi)', (row) => row.cap_dbi !== null && formatGain(row.cap_dbi)),
    numberColumn('Simultaneous\n(dBi)', (row) => row.group && formatGain(row.groups_dbi)),
    numberColumn('Maximum\n(dBi)', (row) => bold(formatGain(row.max_gain_dbi))),
    textColumn('Limited by', describeLimitingFactor),
  ]);
  writer.note(
    'The maximum is the lowest of the gains to its left, under all the rules applied.',
    profile.transmitters.some((each) => !unlisted.includes(each) && transmitterChains(each).length > 1) &&
      'With several chains it is the directional gain, so each antenna is limited to this figure minus the array gain. It applies to every mode; a mode with lower power may comply with more.',
    rows.some((row) => row.group) &&
      'For simultaneous transmission the other transmitters keep their present gains, so only one gain may be raised to these figures.',
    unlisted.length > 0 && `No figure can be given for ${unlisted.map(({ name }) => name).join(', ')}.`,
  );
}
