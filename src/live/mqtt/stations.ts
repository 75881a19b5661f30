import { applicable, groupBy, shortened } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { formatDb, formatDuration, formatRatio } from '../../evaluate/format.js';
import { formatDutyPct } from '../../present/monitor.js';
import { describeLot, describeRunFacts } from '../../present/run-facts.js';
import { TUNING_WORDS } from '../../present/tuning.js';
import { describeRf, formatLocalTime, headlineOf, RF_WORDS } from '../status.js';
import type { Headline, StationCard, StationsFrame, Tone } from '../web/protocol.js';
import { decodeState, HEARTBEAT_MS, isTopicLevel, type State } from './messages.js';

const MOST_STATIONS = 1000;
const SILENT_MS = 5 * HEARTBEAT_MS;

/** How the summary counts the stations of each colour. A radio that may be sending, and a tuning, are counted apart. */
const TALLIES: Record<Tone, string> = {
  fail: 'failing',
  warn: 'incomplete',
  lost: 'offline or unknown',
  open: 'running',
  pass: 'passed',
};
const TALLIES_APART: Record<string, string> = {
  [RF_WORDS.unconfirmed]: `with ${RF_WORDS.unconfirmed}`,
  [TUNING_WORDS.pass]: 'tuned',
};
const TALLY_ORDER = [...Object.values(TALLIES_APART), ...Object.values(TALLIES)];

interface Station {
  /** The latest state other than the last will. */
  state?: State;
  heardMs: number;
  /** Why the state cannot be believed now. */
  outage?: Outage;
}

interface Outage {
  words: string;
  note: string;
}

const NO_BROKER: Outage = { words: 'UNKNOWN', note: 'no broker' };
const NOT_HEARD: Outage = { words: 'OFFLINE', note: 'not heard from since the broker came back' };
const SILENT: Outage = { words: 'OFFLINE', note: `silent for over ${SILENT_MS / 1000} s` };
const LOST: Outage = { words: 'OFFLINE', note: 'lost before the end of its run' };

/** The state of every station. Anyone may have published the messages, so each is checked. */
export class Stations {
  private readonly stations = new Map<string, Station>();
  private readonly byName = new Intl.Collator('en', { numeric: true });
  private trouble: string | undefined = 'connecting';
  private readonly ignored = new Set<string>();

  constructor(private readonly brokerName: string) {}

  brokerUp(): void {
    this.trouble = undefined;
  }

  brokerDown(cause: string): void {
    this.trouble = cause;
    // A station may run another unit meanwhile, and a broker may come back without its retained messages.
    for (const station of this.stations.values()) station.outage = NOT_HEARD;
  }

  receive(name: string, payload: Buffer, nowMs: number): void {
    if (payload.length === 0) return void this.stations.delete(name);
    if (!isTopicLevel(name)) return void this.ignored.add('a station with an invalid name is not shown');
    const known = this.stations.get(name);
    if (!known && this.stations.size >= MOST_STATIONS)
      return void this.ignored.add(`stations beyond the first ${MOST_STATIONS} are not shown`);
    const state = decodeState(name, payload);
    let station: Omit<Station, 'heardMs'>;
    if (typeof state === 'string') station = { outage: { words: 'INVALID', note: `message refused: ${state}` } };
    else if (state.phase !== 'offline') station = { state };
    else {
      // The will is written when the station connects, so in a lot it names the first run.
      const isOfKnownRun = known?.state?.run === state.run || Boolean(known?.state?.lot);
      station = { state: isOfKnownRun ? known?.state : state, outage: LOST };
    }
    this.stations.set(name, { ...station, heardMs: nowMs });
  }

  frame(nowMs: number): StationsFrame {
    const { trouble, brokerName } = this;
    const cards = [...this.stations]
      .sort(([a], [b]) => this.byName.compare(a, b))
      .map(([name, { state, outage, heardMs }]) => {
        const silent = state?.phase === 'running' && nowMs - heardMs > SILENT_MS;
        return cardOf(name, state, trouble === undefined ? (outage ?? (silent ? SILENT : undefined)) : NO_BROKER);
      });
    const sending = cards.filter((card) => card.rf === RF_WORDS.unconfirmed).map((card) => card.name);
    const counted = groupBy(cards, ({ headline }) => TALLIES_APART[headline.words] ?? TALLIES[headline.tone]);
    const tallies = TALLY_ORDER.filter((words) => counted.has(words)).map(
      (words) => `${counted.get(words)?.length} ${words}`,
    );
    const simulated = cards.filter((card) => card.headline.labels.includes('SIMULATED')).length;
    const count = `${plural(cards.length, 'station')}${simulated > 0 ? ` (${simulated} simulated)` : ''}`;
    return {
      kind: 'stations',
      broker: brokerName,
      summary: tallies.length > 0 ? `${count}: ${tallies.join(', ')}` : count,
      alarm: applicable([
        sending.length > 0 && `${RF_WORDS.unconfirmed}: cut the device's power at ${shortened(sending, 10).join(', ')}`,
        ...(trouble === undefined ? this.ignored : [`NO BROKER: ${trouble}`]),
      ]).join('; '),
      stations: cards,
    };
  }
}

function progressOf({ monitor, done, total }: State): string {
  if (monitor) return formatDuration(monitor.duration_s);
  return total > 0 ? `${done}/${total}` : '';
}

function noteOf({ phase, time, monitor, doubt, lot, firmware, tags }: State): string {
  const power = (name: string, dbm: number | null | undefined): string | false =>
    typeof dbm === 'number' && `${name} ${formatDb(dbm)} dBm`;
  return [
    phase === 'running' ? power('now', monitor?.present_dbm) : `ended ${formatLocalTime(new Date(time))}`,
    power('average', monitor?.average_dbm),
    monitor?.observed_duty_pct != null &&
      `duty ${formatDutyPct(monitor.observed_duty_pct)} % observed, ${monitor.declared_duty_pct} % declared`,
    lot && describeLot(lot),
    ...describeRunFacts({ firmware, tags }),
    monitor?.point,
    monitor?.not_measured.length && `not measured: ${monitor.not_measured.join(', ')}`,
    doubt && `doubt ${doubt}`,
  ]
    .filter(Boolean)
    .join('; ');
}

function rfOf(state: State | undefined, outage: Outage | undefined): string {
  if (!state || state.replay) return '';
  // An alarm outlasts an outage. The will only says that the station could not confirm anything.
  if (state.rf === 'unconfirmed' && state.phase !== 'offline') return RF_WORDS.unconfirmed;
  if (outage && (state.phase === 'running' || state.phase === 'offline')) return RF_WORDS.unknown;
  return state.rf === 'off' && !state.rf_only_reported ? '' : describeRf(state);
}

function cardOf(name: string, state: State | undefined, outage: Outage | undefined): StationCard {
  const headline = state ? headlineOf(state) : { words: '', tone: 'lost' as const, labels: [] };
  // During an outage the card still mentions a failure, but not a pass, which may be out of date.
  const remembered = headline.tone === 'fail' ? `; last seen: ${headline.words}` : '';
  const shown: Headline = outage ? { ...headline, words: outage.words, tone: 'lost' } : headline;
  const rf = rfOf(state, outage);
  return {
    name,
    headline: rf === RF_WORDS.unconfirmed ? { words: rf, tone: 'fail', labels: [shown.words, ...shown.labels] } : shown,
    unit: state?.unit ?? '',
    device: state?.device ?? '',
    progress: state ? progressOf(state) : '',
    share: state?.total && !state.monitor ? state.done / state.total : 0,
    worst: state?.worst && !outage ? formatRatio(state.worst.ratio) : '',
    rf,
    note: outage ? `${outage.note}${remembered}` : state ? noteOf(state) : '',
  };
}
