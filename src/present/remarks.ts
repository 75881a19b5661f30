import { distinct, firstLinesAndCount, groupBy, presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import type { DoubtSummary } from '../evaluate/doubts/doubt-list.js';
import { describeBound, verdictWord } from '../evaluate/format.js';
import type { Doubt, MissingPoint, Result } from '../evaluate/result.js';
import { describePoint } from '../profile/plan.js';

/** More missing points than this with one reason are reported in one line. */
const MAX_LISTED_SEPARATELY = 3;

export function missingLines(missing: readonly MissingPoint[]): string[] {
  return [...groupBy(missing, (point) => point.reason)].flatMap(([reason, points]) => {
    if (points.length <= MAX_LISTED_SEPARATELY) return points.map((point) => `${describePoint(point)}: ${reason}`);
    const names = firstLinesAndCount(distinct(points.map((point) => point.transmitter)), 10).join(', ');
    return `${points.length} points of ${names} (first: ${describePoint(points[0])}): ${reason}`;
  });
}

export function remarkLines(remarks: readonly { message: string }[]): string[] {
  return remarks.map(({ message }) => message);
}

/** Gives lines such as "[prevents a pass, up to 3.00 dB, 2 points of Wi-Fi] message", those that prevent a pass first. */
export function doubtLines(doubts: readonly (Doubt | DoubtSummary)[]): string[] {
  return doubts
    .toSorted((a, b) => Number(b.bars_pass) - Number(a.bars_pass))
    .map((doubt) => {
      const count = 'points' in doubt ? doubt.points.length : doubt.point_count;
      const names = 'points' in doubt ? distinct(doubt.points.map((point) => point.transmitter)) : [];
      const ofTransmitter = names.length === 1 && !doubt.message.startsWith(`${names[0]}`) ? ` of ${names[0]}` : '';
      const facts = presentItems([
        doubt.bars_pass && 'prevents a pass',
        describeBound(doubt),
        count > 0 && `${plural(count, 'point')}${ofTransmitter}`,
      ]);
      return `[${facts.join(', ')}] ${doubt.message}`;
    });
}

export function antennaLines({ antennas, antenna }: Result): string[] {
  const worst = antennas.length > 1 ? ' (the worst set; the exposure figures are for this one)' : '';
  return antennas.map(({ name, verdict }) => `${name}: ${verdictWord(verdict)}${name === antenna ? worst : ''}`);
}
