import { presentItems } from '../common/lists.js';
import { formatDb, formatDbmAgainst, nearestLimitDbm } from '../evaluate/format.js';
import type { BindingLimit } from '../evaluate/points/limit-fields.js';
import type { ResultPoint } from '../evaluate/result.js';
import { bindingMarket, type LimitMargin } from './margins.js';
import { isClearPass } from './outcome.js';

/** These labels go before a limit that is not the conducted limit. */
const LIMIT_LABELS: Partial<Record<BindingLimit, string>> = {
  'tune-up maximum': 'max',
  'EIRP cap': 'cap',
  'ERP cap': 'cap',
};

export function dbOrDash(value: number | null | undefined): string {
  return value == null ? '-' : formatDb(value);
}

/** The columns that the terminal's table of points and the page's have in common. */
export function pointTitles(chains: readonly string[]): string[] {
  return ['Transmitter', 'Mode', 'Ch', 'MHz', ...chains, 'Total', 'Limit', 'Margin'];
}

export function pointCells(point: ResultPoint, chains: readonly string[]): string[] {
  const limitDbm = nearestLimitDbm(point);
  return [
    point.transmitter,
    point.mode,
    String(point.channel ?? '-'),
    String(point.freq_mhz),
    ...chains.map((chain) => dbOrDash(point.chains_dbm[chain])),
    formatDbmAgainst(point.total_dbm, limitDbm),
    `${LIMIT_LABELS[point.binds ?? 'conducted limit'] ?? bindingMarket(point)} ${dbOrDash(limitDbm)}`.trim(),
    dbOrDash(point.margin_db),
  ];
}

function describeMarginWithDoubts({ marginWithDoubtsDb, outcome }: LimitMargin): string | false {
  return (
    typeof marginWithDoubtsDb === 'number' &&
    outcome.tone !== 'fail' &&
    `${formatDb(marginWithDoubtsDb)} dB with doubts`
  );
}

export function describeNotJudged({ not_judged = [] }: ResultPoint): string | false {
  return not_judged.length > 0 && `${not_judged.join(' and ').toUpperCase()} not judged`;
}

/** The last cell of a point's row: its outcome, and whatever the figures beside it do not show. */
export function describePointOutcome(point: ResultPoint, margin: LimitMargin): string {
  const { kind, outcome } = margin;
  const cause = { power: '', window: '', exposure: ' on exposure', sum: ' in a sum' }[kind];
  return presentItems([
    `${outcome.brief}${isClearPass(outcome) ? '' : cause}`,
    (kind === 'window' || point.not_allowed !== undefined) && point.breach,
    describeMarginWithDoubts(margin),
    describeNotJudged(point),
    point.source === 'declared' && 'declared',
    point.self_reported && 'self-reported',
  ]).join(', ');
}

export const WORST_POINT_TITLES = ['Transmitter', 'Mode', 'Ch', 'dBm', 'Margin', 'Limit', ''];

export function worstPointCells(margin: LimitMargin): string[] {
  const { transmitter, mode, channel, freqMhz, totalDbm, marginDb, limitName, outcome } = margin;
  const channelOrFrequency = String(channel ?? (freqMhz === undefined ? '-' : `${freqMhz} MHz`));
  const verdict = presentItems([outcome.brief, describeMarginWithDoubts(margin)]).join(', ');
  return [transmitter, mode, channelOrFrequency, dbOrDash(totalDbm), dbOrDash(marginDb), limitName, verdict];
}
