import { BOUNDS } from '../../common/bounds.js';
import { distinct } from '../../common/lists.js';
import { quote } from '../../common/text.js';
import { RULES } from '../../exposure/limits.js';
import { parseQuantity, withoutFootnote } from '../../grid/numbers.js';
import type { Profile } from '../../profile/profile-schema.js';
import { type CellularBand, parseCellularBand } from '../cells/cellular.js';
import { type FrequencyRange, isDash, LOW_MID_HIGH, parseChannel, parseFrequencies } from '../cells/values.js';
import { bandGhzInText, type Device, type ProfileTransmitter, technologyInText } from '../device/device.js';
import type { RowPoint } from '../device/mode-options.js';
import { narrowDown } from '../narrow-down.js';
import { type Column, labelColumn } from '../table/model.js';
import type { PowerRow } from '../table/power-rows.js';
import { frequencyAndChannel, frequencyColumn, labelCell } from '../table/rows.js';
import type { RowFault } from './findings.js';

/** A transmitter that a row may belong to, and the frequency that the row would have there. */
interface Candidate {
  tx: ProfileTransmitter;
  range: FrequencyRange;
}

/** Finds the transmitter, mode and frequency that a row belongs to. A faulty row is still placed, as it may exceed a limit. */
export class RowLocation {
  /** One point as a rule, several for a range of frequencies, and none if the row fits nowhere. */
  readonly points: RowPoint[];
  readonly faults: RowFault[] = [];
  /** The transmitter that the row names. */
  readonly named: ProfileTransmitter | undefined;
  readonly mode: string;
  readonly channel: number | undefined;
  readonly ranges: FrequencyRange[];
  private readonly widthMhz: number | undefined;
  private readonly texts: { frequency: string; channel: string };
  /** The columns to name in a message. They are undefined for a channel that stands across the top. */
  private readonly channelColumn: Column | undefined;
  private readonly frequencyColumn: Column | undefined;

  constructor(
    private readonly row: PowerRow,
    private readonly profile: Profile,
    private readonly device: Device,
  ) {
    const name = labelCell(row, 'transmitter');
    const width = parseQuantity(labelCell(row, 'bandwidth').replace(/^(?:[ve]?ht|he|bw) ?/i, ''));
    const isInKhz = /^k/i.test(width?.unit || (labelColumn(row.table, 'bandwidth')?.frequencyUnit ?? ''));
    this.named = device.transmitterNamed(name) ?? device.transmitterNamed(withoutFootnote(name));
    this.mode = this.findMode();
    this.widthMhz = Math.abs(width?.value ?? 0) / (isInKhz ? 1000 : 1) || undefined;
    this.texts = frequencyAndChannel(row, device, row.heading);
    this.channelColumn = labelColumn(row.table, 'channel');
    this.frequencyColumn = frequencyColumn(row.table) ?? this.channelColumn;
    this.ranges = parseFrequencies(this.texts.frequency, this.frequencyColumn?.frequencyUnit);
    this.channel = parseChannel(this.texts.channel);
    const candidates = this.findCandidates();
    this.points = (this.named ? candidates : this.chooseTransmitters(candidates)).flatMap((each) =>
      this.pointsAt(each),
    );
  }

  private fault(code: RowFault['code'], column: Column | undefined, text: string): void {
    const heading = this.texts.frequency || this.texts.channel;
    const isAcrossTop = !this.frequencyColumn && heading !== '';
    this.faults.push({
      code,
      row: this.row,
      column,
      text: isAcrossTop ? `the heading ${quote(heading)} ${text}` : text,
    });
  }

  /** The mode stands in its own cell or else in a title, and may go on in the heading across the top. */
  private findMode(): string {
    const { table, heading, section, mode: cell = labelCell(this.row, 'mode') } = this.row;
    const corner = table.columns[0]?.heading ?? '';
    const titles = [
      section,
      Object.keys(heading).length > 0 && corner.length > 2 ? corner : '',
      table.sheet.name ?? '',
    ];
    const text = cell === '' || (isDash(cell) && !table.isExport) ? titles.find(this.device.namesMode) : cell;
    return [text, heading.mode].filter(Boolean).join(' ').slice(0, BOUNDS.nameLength);
  }

  /** The number and the system of a cellular band come from the nearest texts that name one. */
  private cellularBand(): CellularBand {
    const { table, heading, section } = this.row;
    const cells = (['transmitter', 'band', 'mode'] as const).map((role) => labelCell(this.row, role));
    const texts = [heading.band ?? '', ...cells, section, table.columns[0]?.heading ?? '', table.sheet.name ?? ''];
    const nearest = (['number', 'system'] as const).map((key) => texts.find((text) => parseCellularBand(text)[key]));
    return parseCellularBand(nearest.join(' '));
  }

  /** A transmitter with no band takes any frequency, if the row can belong to no other. */
  private byFrequency(transmitters: readonly ProfileTransmitter[]): Candidate[] {
    const range = this.ranges.find((each) => transmitters.some((tx) => tx.covers(each)));
    if (range) return transmitters.filter((tx) => tx.covers(range)).map((tx) => ({ tx, range }));
    const [[tx, other], [likeliest]] = [transmitters, this.ranges];
    return tx && !other && !tx.band && likeliest && likeliest[0] >= 100 ? [{ tx, range: likeliest }] : [];
  }

  /** "Low", "Mid" and "High" are the profile's three frequencies, and the name of a band alone stands for all of them. */
  private byListedFrequencies(): Candidate[] {
    const { frequency, channel } = this.texts;
    const isWholeBand = channel === '' && !this.channelColumn && (this.frequencyColumn?.role ?? 'band') === 'band';
    if (!isWholeBand && !(LOW_MID_HIGH.test(channel) && (frequency === '' || isDash(frequency)))) return [];
    const { number } = this.cellularBand();
    const named = this.named ?? this.device.transmitterNamed(labelCell(this.row, 'band'));
    const fitting = named
      ? [named]
      : this.device.transmitters.filter((tx) => (number ? tx.cellular.number === number : !isWholeBand));
    return fitting.flatMap((tx) => {
      const all =
        tx.modes.frequenciesOfMode(this.mode) ??
        tx.listedFrequenciesMhz([0, Number.POSITIVE_INFINITY]).sort((a, b) => a - b);
      const middle = all.length === 3 || all.length === 1 ? all[all.length >> 1] : undefined;
      const one = /^[lb低]/i.test(channel) ? all[0] : /^[ht高]/i.test(channel) ? all.at(-1) : middle;
      const [low, high] = isWholeBand ? [all[0], all.at(-1)] : [one, one];
      return low === undefined || high === undefined ? [] : { tx, range: [low, high] as const };
    });
  }

  /** Looks up the frequency, or else the channel. */
  private findCandidates(): Candidate[] {
    const { named, texts, ranges, channel, frequencyColumn, channelColumn } = this;
    const isGiven = (text: string): boolean => text !== '' && !isDash(text);
    if (channel === undefined && isGiven(texts.channel) && !LOW_MID_HIGH.test(texts.channel))
      this.fault('TABLE_CELL', channelColumn, 'is not a channel number; correct it');
    const transmitters = named ? [named] : this.device.transmitters;
    const found =
      ranges.length === 0 && channel === undefined ? this.byListedFrequencies() : this.byFrequency(transmitters);
    if (found.length > 0) return found;

    const outOfBand = named
      ? `is not in the band of ${named.transmitter.name}; correct the row or the profile`
      : 'is in the band of no transmitter; correct it, or give the profile a transmitter with that band';
    if (ranges.length > 0) this.fault('TABLE_NO_BAND', frequencyColumn, outOfBand);
    else if (isGiven(texts.frequency)) this.fault('TABLE_CELL', frequencyColumn, 'is not a frequency; correct it');
    const byChannel = transmitters.flatMap((tx) => {
      const freqMhz = channel === undefined ? undefined : tx.channelFrequencyMhz(channel);
      return freqMhz === undefined ? [] : { tx, range: [freqMhz, freqMhz] as const };
    });
    if (byChannel.length > 0) return byChannel;
    if (named && ranges[0]) return [{ tx: named, range: ranges[0] }];
    if (this.faults.length === 0 && channel !== undefined) this.fault('TABLE_NO_BAND', channelColumn, outOfBand);
    if (this.faults.length === 0)
      this.fault('TABLE_CELL', frequencyColumn, 'gives neither a frequency nor a channel number; fill it in');
    return [];
  }

  /** Of the transmitters that have the row's frequency, chooses the one that its labels and titles point to. */
  private chooseTransmitters(candidates: Candidate[]): Candidate[] {
    const { row, mode, channel = -1 } = this;
    const labels = [
      labelCell(row, 'transmitter'),
      [labelCell(row, 'band'), row.heading.band].filter(Boolean).join(' '),
      mode,
    ];
    const titles = [row.section, row.table.sheet.name ?? ''];
    const cellular = candidates.length > 1 ? this.cellularBand() : {};
    const technology = technologyInText(labels.join(' '));
    const same = <T>(ofTransmitter: T | undefined, ofRow: T | undefined): boolean =>
      ofRow !== undefined && ofTransmitter === ofRow;
    const left = narrowDown(candidates, [
      ({ tx }) => same(tx.cellular.number, cellular.number),
      ({ tx }) => same(tx.cellular.system, cellular.system ?? tx.uplinkForChannel(channel)?.system),
      ({ tx }) => same(tx.cellular.number, tx.uplinkForChannel(channel)?.number),
      ({ tx }) => labels.some((label) => tx.isNamedIn(label)),
      ({ tx }) => same(tx.technology, technology),
      ({ range: [mhz] }) =>
        bandGhzInText([...labels.slice(0, 2), ...titles].join(' ')) === (mhz < 3000 ? 2 : mhz < 5925 ? 5 : 6),
      ({ tx, range: [mhz] }) => tx.modes.match(mode, mhz, this.widthMhz).name !== undefined,
      ({ tx }) => titles.some((title) => tx.isNamedIn(title)),
      ({ tx }) => same(tx.technology, technologyInText(titles.join(' '))),
    ]);
    if (!left[0]) return [];
    const { tx, range } = left[0];
    const isOneFrequency = left.every((each) => each.range[0] === range[0]);
    // A channel across the edge of two Wi-Fi bands counts in each band that lists it, or else in both.
    const straddlesBands =
      isOneFrequency &&
      distinct(left.map((each) => each.tx.band?.wifi && each.tx.band)).filter(Boolean).length === left.length;
    if (left.length > 1 && !straddlesBands) {
      const names = left.map((each) => each.tx.transmitter.name).join(' or ');
      const remedy = `add a Transmitter ${isOneFrequency ? '' : 'or Frequency '}column, or name the mode as the profile does`;
      this.fault('TABLE_AMBIGUOUS', this.frequencyColumn, `is ambiguous: the row may belong to ${names}; ${remedy}`);
      return [];
    }
    if (
      technology &&
      tx.technology &&
      technology !== tx.technology &&
      tx.modes.match(mode, range[0]).name === undefined
    ) {
      const text = `${quote(labels.filter(Boolean).join(' '))} is ${technology}, and only ${tx.transmitter.name} has this band; add the transmitter to the profile`;
      this.faults.push({ code: 'TABLE_NO_BAND', row, text });
    }
    return narrowDown(left, [(each) => each.tx.modes.hasPointAt(each.range[0])]);
  }

  /** A range is judged at its ends, at the profile's frequencies in it, and wherever a limit changes its formula. */
  private pointsAt({ tx, range }: Candidate): RowPoint[] {
    const [{ channel, mode, widthMhz }, [fromMhz, toMhz]] = [this, range];
    if (channel !== undefined && fromMhz === toMhz && !tx.isChannelAt(channel, fromMhz)) {
      const expectedMhz = tx.channelFrequencyMhz(channel);
      const fact =
        expectedMhz === undefined ? `is not a channel of ${tx.transmitter.name}` : `is at ${expectedMhz} MHz`;
      const text = `${this.channelColumn ? '' : `channel ${channel} `}${fact}, but the row says ${fromMhz} MHz; correct one`;
      this.faults.push({ code: 'TABLE_CHANNEL', row: this.row, column: this.channelColumn, text });
    }
    const limitCornersMhz = this.profile.rules.flatMap((rules) => RULES[rules].rows.map((each) => each.fromMhz));
    const insideMhz =
      fromMhz < toMhz
        ? [...limitCornersMhz, ...tx.listedFrequenciesMhz(range)].filter((mhz) => mhz > fromMhz && mhz < toMhz)
        : [];
    return distinct([fromMhz, ...insideMhz.sort((a, b) => a - b), toMhz]).map((freqMhz) => {
      const match = tx.modes.match(mode, freqMhz, widthMhz, tx.channelWidthMhz(freqMhz));
      return { tx, freqMhz, mode: withoutFootnote(mode), widthMhz, match };
    });
  }
}
