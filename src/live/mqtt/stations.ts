import { firstLinesAndCount, groupBy, presentItems } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import { TUNING_WORDS } from '../../present/tuning.js';
import { RF_WORDS, type StatusTone } from '../headline.js';
import { decodeState, HEARTBEAT_MS, isTopicLevel, type StationState } from './messages.js';
import { type Outage, type StationCard, stationCard } from './station-card.js';

const MAX_STATIONS = 1000;
const MAX_SILENCE_MS = 5 * HEARTBEAT_MS;

/** The summary counts the stations by their colour, except those whose headline has a category of its own. */
const CATEGORY_BY_TONE: Record<StatusTone, string> = {
  fail: 'failing',
  warn: 'incomplete',
  lost: 'offline or unknown',
  open: 'running',
  pass: 'passed',
};
const CATEGORY_BY_HEADLINE: Record<string, string> = {
  [RF_WORDS.unconfirmed]: `with ${RF_WORDS.unconfirmed}`,
  [TUNING_WORDS.pass]: 'tuned',
};
const CATEGORIES = [...Object.values(CATEGORY_BY_HEADLINE), ...Object.values(CATEGORY_BY_TONE)];

const NO_BROKER: Outage = { words: 'UNKNOWN', note: 'no broker' };
const NOT_HEARD: Outage = { words: 'OFFLINE', note: 'not heard from since the broker came back' };
const SILENT: Outage = { words: 'OFFLINE', note: `silent for over ${MAX_SILENCE_MS / 1000} s` };
const LOST: Outage = { words: 'OFFLINE', note: 'lost before the end of its run' };

interface Station {
  /** The latest state other than the last will. */
  state?: StationState;
  receivedMs: number;
  outage?: Outage;
}

/** All that `watch` shows. */
export interface StationsOverview {
  broker: string;
  summary: string;
  /** This names the stations whose RF may be on, and any problem with the watch itself. */
  alarm: string;
  stations: StationCard[];
}

function summariseStations(cards: readonly StationCard[]): string {
  const groups = groupBy(
    cards,
    ({ headline }) => CATEGORY_BY_HEADLINE[headline.words] ?? CATEGORY_BY_TONE[headline.tone],
  );
  const counts = CATEGORIES.filter((each) => groups.has(each)).map((each) => `${groups.get(each)?.length} ${each}`);
  const simulated = cards.filter((card) => card.headline.labels.includes('SIMULATED')).length;
  const total = `${plural(cards.length, 'station')}${simulated > 0 ? ` (${simulated} simulated)` : ''}`;
  return counts.length > 0 ? `${total}: ${counts.join(', ')}` : total;
}

/** Holds the state of every station. Anyone may have published the messages, so each is checked. */
export class Stations {
  private readonly stations = new Map<string, Station>();
  private readonly byName = new Intl.Collator('en', { numeric: true });
  private brokerFailure: string | undefined = 'connecting';
  private readonly warnings = new Set<string>();

  constructor(private readonly brokerName: string) {}

  brokerUp(): void {
    this.brokerFailure = undefined;
  }

  brokerDown(cause: string): void {
    this.brokerFailure = cause;
    // A station may run another unit meanwhile, and a broker may come back without its retained messages.
    for (const station of this.stations.values()) station.outage = NOT_HEARD;
  }

  receive(name: string, payload: Buffer, receivedMs: number): void {
    if (payload.length === 0) return void this.stations.delete(name);
    if (!isTopicLevel(name)) return void this.warnings.add('a station with an invalid name is not shown');
    const known = this.stations.get(name);
    if (!known && this.stations.size >= MAX_STATIONS)
      return void this.warnings.add(`stations beyond the first ${MAX_STATIONS} are not shown`);
    const state = decodeState(name, payload);
    if (typeof state === 'string')
      this.stations.set(name, { receivedMs, outage: { words: 'INVALID', note: `message refused: ${state}` } });
    else if (state.phase !== 'offline') this.stations.set(name, { receivedMs, state });
    else {
      // The last will is written when the station connects, so in a lot it names the first run.
      const isOfKnownRun = known?.state?.run === state.run || Boolean(known?.state?.lot);
      this.stations.set(name, { receivedMs, state: isOfKnownRun ? known?.state : state, outage: LOST });
    }
  }

  overview(nowMs: number): StationsOverview {
    const { brokerFailure } = this;
    const cards = [...this.stations]
      .sort(([a], [b]) => this.byName.compare(a, b))
      .map(([name, { state, outage, receivedMs }]) => {
        if (brokerFailure !== undefined) return stationCard(name, state, NO_BROKER);
        const isSilent = state?.phase === 'running' && nowMs - receivedMs > MAX_SILENCE_MS;
        return stationCard(name, state, outage ?? (isSilent ? SILENT : undefined));
      });
    const mayBeOn = cards.filter((card) => card.rf === RF_WORDS.unconfirmed).map((card) => card.name);
    const alarm = presentItems([
      mayBeOn.length > 0 &&
        `${RF_WORDS.unconfirmed}: cut the device's power at ${firstLinesAndCount(mayBeOn, 10).join(', ')}`,
      ...(brokerFailure === undefined ? this.warnings : [`NO BROKER: ${brokerFailure}`]),
    ]).join('; ');
    return { broker: this.brokerName, summary: summariseStations(cards), alarm, stations: cards };
  }
}
