import type { Bench } from '../bench/bench-schema.js';
import { MpeError } from '../common/errors.js';
import { printable, visibleBytes } from '../common/text.js';
import type { RunEvent, WireEntry } from '../events/events.js';
import { describePoint, type PointRef, planPoints } from '../profile/plan.js';
import { matchesPointChoice, type PointChoice } from '../profile/selection.js';
import { RecordingReader } from './reader.js';

export interface TrafficFilter extends PointChoice {
  instrument?: readonly string[];
}

type TimedEvent = Extract<RunEvent, { at_ms: number }>;

/** Merges the traffic and the other events by time. Traffic is written in batches, so it lags behind some types of event. */
function* inTimeOrder(events: Iterable<RunEvent>): Generator<RunEvent | WireEntry> {
  let waiting: TimedEvent[] = [];
  for (const event of events) {
    if (event.type === 'point' || event.type === 'rf' || event.type === 'provisional' || event.type === 'path') {
      waiting.push(event);
      continue;
    }
    for (const entry of event.type === 'wire' ? event.traffic : []) {
      while (waiting[0] && waiting[0].at_ms <= entry[0]) yield waiting.shift() as TimedEvent;
      yield entry;
    }
    if (event.type === 'wire') continue;
    yield* waiting;
    waiting = [];
    yield event;
  }
  yield* waiting;
}

/** A built-in driver never logs a password, but a user's driver may send one from its `settings`. */
function secretSettings(bench: Bench | undefined): string[] {
  return Object.values(bench?.instruments ?? {})
    .flatMap((config) => Object.entries({ ...config, ...config.settings }))
    .flatMap(([key, value]) =>
      /pass(?!.*_env$)|pwd|secret|token/i.test(key) && typeof value !== 'object' && value !== '' ? String(value) : [],
    );
}

/** Returns the instrument that an event concerns, and the event's text for the log. */
function describeEvent(event: RunEvent): [instrument: string | undefined, text: string] | undefined {
  switch (event.type) {
    case 'instrument':
      return [event.name, `${event.driver}: ${event.identity.text}`];
    case 'point':
      return [undefined, describePoint(event.point)];
    case 'rf':
      return [event.radio, event.message ?? `RF ${event.state}${event.verified ? ', verified by the sensors' : ''}`];
    case 'reading':
    case 'trial':
      return [event.meter, `chain ${event.chain}: ${event.power_dbm.toFixed(2)} dBm`];
    case 'fault':
      return [event.instrument, `attempt ${event.attempt} failed [${event.code}]: ${event.message}`];
    case 'missing':
      return [event.instrument, `given up: ${event.reason}`];
    case 'hook':
      return [undefined, `hook ${event.name} exited ${event.exit_code ?? 'without a code'}: ${event.output}`];
    case 'status':
      return [undefined, event.message];
    case 'end':
      return [undefined, `${event.outcome}${event.message ? `: ${event.message}` : ''}`];
    default:
      return undefined;
  }
}

/** Formats a recording's wire traffic as lines of time, instrument, direction and bytes. */
export function* trafficLines(path: string, { instrument: only, ...choice }: TrafficFilter): Generator<string> {
  const filtersByPoint = [choice.transmitter, choice.mode, choice.channel, choice.freqMhz].some(
    (key) => key !== undefined,
  );
  const names = new Set<string>();
  const secrets: string[] = [];
  let point: PointRef | undefined;
  let isPointRead = false;
  let nameWidth = 0;
  const formatLine = (atMs: number, instrument: string | undefined, mark: string, text: string): string[] => {
    if (filtersByPoint && !(point && matchesPointChoice(point, choice))) return [];
    if (instrument !== undefined && only && !only.includes(instrument)) return [];
    return [
      printable(`${(atMs / 1000).toFixed(4).padStart(10)}  ${(instrument ?? '').padEnd(nameWidth)} ${mark} ${text}`),
    ];
  };
  const maskSecrets = (text: string): string =>
    secrets.reduce((shown, secret) => shown.replaceAll(secret, '(hidden)'), text);
  for (const each of inTimeOrder(new RecordingReader(path).events(true))) {
    if (Array.isArray(each)) {
      yield* formatLine(each[0], each[1], each[2], visibleBytes(maskSecrets(each[3])));
    } else if (each.type === 'start' || each.type === 'resume') {
      if (
        each.type === 'start' &&
        filtersByPoint &&
        !planPoints(each.profile).some(({ ref }) => matchesPointChoice(ref, choice))
      )
        throw new MpeError(
          'USAGE',
          `${path}: its profile has no such point; check --transmitter, --mode, --channel and --freq-mhz`,
        );
      point = undefined;
      secrets.push(...secretSettings(each.bench));
      for (const name of Object.keys(each.bench?.instruments ?? {})) names.add(name);
      nameWidth = Math.max(...[...names].map((name) => name.length));
      yield printable(
        `# ${each.type} at ${each.time}, mpe-bench ${each.product_version}${each.simulated ? ', SIMULATED' : ''}`,
      );
      if (each.type === 'start') yield '# seconds, instrument, and > sent, < received, x discarded, or - an event';
    } else {
      if (each.type === 'point' || each.type === 'provisional') point = each.point;
      // Once a point has been read, a status announces other work, such as measuring the first point again.
      if (each.type === 'status' && isPointRead) point = undefined;
      if (each.type === 'point' || each.type === 'reading') isPointRead = each.type === 'reading';
      const description = describeEvent(each);
      if (description && 'at_ms' in each)
        yield* formatLine(each.at_ms, description[0], '-', maskSecrets(description[1]));
    }
  }
  const unknown = only?.find((name) => !names.has(name));
  if (unknown !== undefined)
    throw new MpeError('USAGE', `${path}: no instrument is named ${unknown}; there are: ${[...names].join(', ')}`);
}
