import { BOUNDS } from '../../common/bounds.js';
import { distinct } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { RULES } from '../../exposure/limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import { type CellularBand, cellularBandIn } from '../cells/cellular.js';
import { channelOf, isDash, quantityOf, type Span, spansOf, withoutFootnote } from '../cells/values.js';
import { type Device, gigahertzIn, type ProfileTransmitter, technologyIn } from '../device/device.js';
import type { RowPoint } from '../device/mode-options.js';
import { narrow } from '../narrow.js';
import { LOW_MID_HIGH, placeCellsOf } from '../table/find-rows.js';
import { cellOf, type Row } from '../table/model.js';
import type { Finding } from './findings.js';

/** What a row says of where it belongs, and what is wrong with that. */
interface RowLabels {
  row: Row;
  named: ProfileTransmitter | undefined;
  mode: string;
  widthMhz: number | undefined;
  frequencyText: string;
  channelText: string;
  spans: Span[];
  channel: number | undefined;
  faults: Finding[];
}

/** Where a row belongs: one point as a rule, several for a range, and none if it fits nowhere. */
export interface RowPlace extends RowLabels {
  points: RowPoint[];
}

/** A transmitter that a row may belong to, and the frequency that it would have there. */
interface Candidate {
  tx: ProfileTransmitter;
  span: Span;
}

/** The band and the system come from the nearest texts that name one. */
function cellularBandOf(row: Row): CellularBand {
  const { place, at, sheet, columns } = row.table;
  const cells = [place.transmitter, place.band, place.mode].map((column) => cellOf(row, column));
  const texts = [at?.band ?? '', ...cells, row.section, columns[0]?.heading ?? '', sheet.name ?? ''];
  const bands = texts.map(cellularBandIn);
  const nearest = [bands.findIndex(({ number }) => number), bands.findIndex(({ system }) => system)];
  return cellularBandIn(nearest.map((index) => texts[index]).join(' '));
}

/** A transmitter with no band takes any frequency, if the row can belong to no other. */
function atFrequency(transmitters: readonly ProfileTransmitter[], spans: readonly Span[]): Candidate[] {
  for (const span of spans) {
    const holding = transmitters.filter((tx) => tx.holds(span));
    if (holding.length > 0) return holding.map((tx) => ({ tx, span }));
  }
  const [[tx, other], [span]] = [transmitters, spans];
  return tx && !other && !tx.band && span && span[0] >= 100 ? [{ tx, span }] : [];
}

function atChannel(transmitters: readonly ProfileTransmitter[], channel: number): Candidate[] {
  return transmitters.flatMap((tx) => {
    const freqMhz = tx.frequencyOf(channel);
    return freqMhz === undefined ? [] : { tx, span: [freqMhz, freqMhz] as const };
  });
}

/** "Low", "Mid" and "High" are the profile's own three frequencies; a band's name alone stands for all of them. */
function atListed({ row, named, mode, frequencyText, channelText: channel }: RowLabels, device: Device): Candidate[] {
  const { place } = row.table;
  const { number } = cellularBandOf(row);
  const isWhole = !place.channel && (place.frequency ?? place.band) === place.band;
  if (!isWhole && !(LOW_MID_HIGH.test(channel) && (frequencyText === '' || isDash(frequencyText)))) return [];
  const sure = named ?? device.named(cellOf(row, place.band));
  const fitting = sure
    ? [sure]
    : device.transmitters.filter((tx) => (number ? tx.cellular.number === number : !isWhole));
  return fitting.flatMap((tx) => {
    const all = tx.modes.frequenciesOf(mode) ?? tx.listedWithin([0, Number.POSITIVE_INFINITY]).sort((a, b) => a - b);
    const middle = all.length === 3 || all.length === 1 ? all[all.length >> 1] : undefined;
    const one = /^[lb低]/i.test(channel) ? all[0] : /^[ht高]/i.test(channel) ? all.at(-1) : middle;
    const [low, high] = isWhole ? [all[0], all.at(-1)] : [one, one];
    return low === undefined || high === undefined ? [] : { tx, span: [low, high] as const };
  });
}

/** Looks up the frequency, or else the channel. A faulty row is still placed where possible, as it may exceed a limit. */
function candidatesOf(said: RowLabels, device: Device): Candidate[] {
  const { row, named, frequencyText, channelText, spans, channel, faults } = said;
  const { place } = row.table;
  const column = place.frequency ?? place.channel;
  const outOfBand = named
    ? `is not in the band of ${named.transmitter.name}; correct the row or the profile`
    : 'is in the band of no transmitter; correct it, or give the profile a transmitter with that band';
  if (channel === undefined && channelText !== '' && !isDash(channelText) && !LOW_MID_HIGH.test(channelText))
    faults.push({ code: 'TABLE_CELL', column: place.channel, text: 'is not a channel number; correct it' });
  const transmitters = named ? [named] : device.transmitters;
  const found = spans.length === 0 && channel === undefined ? atListed(said, device) : atFrequency(transmitters, spans);
  if (found.length > 0) return found;

  const given = frequencyText !== '' && !isDash(frequencyText);
  if (given && spans.length === 0) faults.push({ code: 'TABLE_CELL', column, text: 'is not a frequency; correct it' });
  else if (given) faults.push({ code: 'TABLE_NO_BAND', column, text: outOfBand });
  const byChannel = channel === undefined ? [] : atChannel(transmitters, channel);
  if (byChannel.length > 0) return byChannel;
  if (named && spans[0]) return [{ tx: named, span: spans[0] }];
  if (faults.length > 0) return [];
  if (channel !== undefined) faults.push({ code: 'TABLE_NO_BAND', column: place.channel, text: outOfBand });
  else faults.push({ code: 'TABLE_CELL', column, text: 'gives neither a frequency nor a channel number; fill it in' });
  return [];
}

/** Of the transmitters that have a row's frequency, the one that its labels and titles point to. */
function chooseTransmitters({ row, mode, widthMhz, faults }: RowLabels, candidates: Candidate[]): Candidate[] {
  const { place, sheet } = row.table;
  const band = [cellOf(row, place.band), row.table.at?.band].filter(Boolean).join(' ');
  const labels = [cellOf(row, place.transmitter), band, mode];
  const cellular = candidates.length > 1 ? cellularBandOf(row) : {};
  const channel = channelOf(cellOf(row, place.channel)) ?? -1;
  const technology = technologyIn(labels.join(' '));
  const titles = [row.section, sheet.name ?? ''];
  const left = narrow(candidates, [
    ({ tx }) => cellular.number !== undefined && tx.cellular.number === cellular.number,
    ({ tx }) =>
      tx.cellular.system !== undefined && tx.cellular.system === (cellular.system ?? tx.uplinkOf(channel)?.system),
    ({ tx }) => tx.cellular.number !== undefined && tx.cellular.number === tx.uplinkOf(channel)?.number,
    ({ tx }) => labels.some((label) => tx.isNamedIn(label)),
    ({ tx }) => technology !== undefined && tx.technology === technology,
    ({ span }) =>
      gigahertzIn([...labels.slice(0, 2), ...titles].join(' ')) === (span[0] < 3000 ? 2 : span[0] < 5925 ? 5 : 6),
    ({ tx, span }) => tx.modes.match(mode, span[0], widthMhz).name !== undefined,
    ({ tx }) => titles.some((title) => tx.isNamedIn(title)),
    ({ tx }) => tx.technology !== undefined && tx.technology === technologyIn(titles.join(' ')),
  ]);
  const [first] = left;
  if (!first) return left;
  // A channel across the edge of two Wi-Fi bands counts in each that lists it, or else in both.
  const straddles =
    new Set(left.map(({ tx }) => tx.band)).size === left.length &&
    left.every(({ tx, span }) => tx.band?.wifi && span[0] === first.span[0]);
  if (left.length > 1 && !straddles) {
    const names = left.map(({ tx }) => tx.transmitter.name).join(' or ');
    const alike = left.every(({ span }) => span[0] === first.span[0]);
    const text = `is ambiguous: the row may belong to ${names}; add a Transmitter ${alike ? '' : 'or Frequency '}column, or name the mode as the profile does`;
    faults.push({ code: 'TABLE_AMBIGUOUS', column: place.frequency ?? place.channel, text });
    return [];
  }
  const { tx, span } = first;
  const foreign = technology !== undefined && tx.technology !== undefined && technology !== tx.technology;
  if (foreign && tx.modes.match(mode, span[0]).name === undefined) {
    const text = `${quote(labels.filter(Boolean).join(' '))} is ${technology}, and only ${tx.transmitter.name} has this band; add the transmitter to the profile`;
    faults.push({ code: 'TABLE_NO_BAND', text });
  }
  return narrow(left, [(each) => each.tx.modes.plans(each.span[0])]);
}

/** The mode stands in its own cell or else in a title, and may go on in the heading across the top. */
function modeOf(row: Row, device: Device): string {
  const { place, columns, sheet, at } = row.table;
  const cell = row.mode ?? cellOf(row, place.mode);
  const corner = columns[0]?.heading ?? '';
  const titles = [row.section, at && corner.length > 2 ? corner : '', sheet.name ?? ''];
  const text = cell === '' || (isDash(cell) && !row.table.isExport) ? titles.find(device.namesMode) : cell;
  return [text, at?.mode].filter(Boolean).join(' ').slice(0, BOUNDS.nameLength);
}

/** A range is judged at its ends, at the profile's own frequencies in it, and wherever a limit changes its formula. */
function frequenciesIn(profile: Profile, { tx, span: [fromMhz, toMhz] }: Candidate): number[] {
  if (fromMhz === toMhz) return [fromMhz];
  const corners = profile.rules.flatMap((rules) => RULES[rules].rows.map((each) => each.fromMhz));
  const inside = [...corners.filter((mhz) => mhz > fromMhz && mhz < toMhz), ...tx.listedWithin([fromMhz, toMhz])];
  return distinct([fromMhz, ...inside, toMhz]).sort((a, b) => a - b);
}

export function placeRow(row: Row, profile: Profile, device: Device): RowPlace {
  const { place } = row.table;
  const { frequency: frequencyText, channel: channelText } = placeCellsOf(row, device);
  const width = quantityOf(cellOf(row, place.bandwidth).replace(/^(?:[ve]?ht|he|bw) ?/i, ''));
  const inKhz = /^k/i.test(width?.unit || (place.bandwidth?.frequencyUnit ?? ''));
  const widthMhz = Math.abs(width?.readings[0] ?? 0) / (inKhz ? 1000 : 1) || undefined;
  const name = cellOf(row, place.transmitter);
  const named = device.named(name) ?? device.named(withoutFootnote(name));
  const [spans, channel] = [spansOf(frequencyText, place.frequency?.frequencyUnit), channelOf(channelText)];
  const said: RowLabels = {
    row,
    named,
    mode: modeOf(row, device),
    widthMhz,
    frequencyText,
    channelText,
    spans,
    channel,
    faults: [],
  };
  const candidates = candidatesOf(said, device);
  const points = (named ? candidates : chooseTransmitters(said, candidates)).flatMap(({ tx, span }) => {
    if (channel !== undefined && span[0] === span[1] && !tx.agrees(channel, span[0])) {
      const dueMhz = tx.frequencyOf(channel);
      const fact = dueMhz === undefined ? `is no channel of ${tx.transmitter.name}` : `is at ${dueMhz} MHz`;
      said.faults.push({
        code: 'TABLE_CHANNEL',
        column: place.channel,
        text: `${fact}, but the row says ${span[0]} MHz; correct one`,
      });
    }
    return frequenciesIn(profile, { tx, span }).map((freqMhz) => {
      const match = tx.modes.match(said.mode, freqMhz, widthMhz, tx.channelWidthMhz(freqMhz));
      return { tx, freqMhz, mode: withoutFootnote(said.mode), widthMhz, match };
    });
  });
  return { ...said, points };
}
