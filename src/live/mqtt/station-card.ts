import { presentItems } from '../../common/lists.js';
import { formatDb, formatDuration, formatRatio } from '../../evaluate/format.js';
import { formatDutyPct } from '../../present/monitor.js';
import { describeLot, describeRunFacts } from '../../present/run-facts.js';
import { describeRf, formatLocalTime, type Headline, RF_WORDS, statusHeadline } from '../headline.js';
import type { StationState } from './messages.js';

/** What `watch` shows of one station, as a card on the page and as a row in the terminal. */
export interface StationCard {
  name: string;
  headline: Headline;
  unit: string;
  device: string;
  progress: string;
  /** The fraction of the sweep that is done, from 0 to 1. */
  doneFraction: number;
  worstRatio: string;
  /** This is empty while RF is off. */
  rf: string;
  note: string;
}

/** Why a station's latest state cannot be trusted now. */
export interface Outage {
  words: string;
  note: string;
}

function describeProgress({ monitor, done, total }: StationState): string {
  if (monitor) return formatDuration(monitor.duration_s);
  return total > 0 ? `${done}/${total}` : '';
}

function describeDetails({ phase, time, monitor, doubt, lot, firmware, tags }: StationState): string {
  const power = (name: string, dbm: number | null | undefined): string | false =>
    typeof dbm === 'number' && `${name} ${formatDb(dbm)} dBm`;
  return presentItems([
    phase === 'running' ? power('now', monitor?.present_dbm) : `ended ${formatLocalTime(new Date(time))}`,
    power('average', monitor?.average_dbm),
    monitor?.observed_duty_pct != null &&
      `duty ${formatDutyPct(monitor.observed_duty_pct)} % observed, ${monitor.declared_duty_pct} % declared`,
    lot !== null && describeLot(lot),
    ...describeRunFacts({ firmware, tags }),
    monitor?.point,
    monitor !== null && monitor.not_measured.length > 0 && `not measured: ${monitor.not_measured.join(', ')}`,
    doubt !== null && `doubt ${doubt}`,
  ]).join('; ');
}

function describeStationRf(state: StationState | undefined, outage: Outage | undefined): string {
  if (!state || state.replay) return '';
  // An RF alarm stays during an outage. A last will is no alarm: it only means that nothing could be confirmed.
  if (state.rf === 'unconfirmed' && state.phase !== 'offline') return RF_WORDS.unconfirmed;
  if (outage && (state.phase === 'running' || state.phase === 'offline')) return RF_WORDS.unknown;
  return state.rf === 'off' && !state.rf_only_reported ? '' : describeRf(state);
}

export function stationCard(name: string, state: StationState | undefined, outage: Outage | undefined): StationCard {
  const latest: Headline = state ? statusHeadline(state) : { words: '', tone: 'lost', labels: [] };
  // During an outage the card still mentions a failure, but not a pass, which may be out of date.
  const lastSeen = latest.tone === 'fail' ? `; last seen: ${latest.words}` : '';
  const shown: Headline = outage ? { ...latest, words: outage.words, tone: 'lost' } : latest;
  const rf = describeStationRf(state, outage);
  return {
    name,
    headline: rf === RF_WORDS.unconfirmed ? { words: rf, tone: 'fail', labels: [shown.words, ...shown.labels] } : shown,
    unit: state?.unit ?? '',
    device: state?.device ?? '',
    progress: state ? describeProgress(state) : '',
    doneFraction: state?.total && !state.monitor ? state.done / state.total : 0,
    worstRatio: state?.worst && !outage ? formatRatio(state.worst.ratio) : '',
    rf,
    note: outage ? `${outage.note}${lastSeen}` : state ? describeDetails(state) : '',
  };
}
