import { parseTarget } from '../../drivers/links/address-forms.js';
import { SimInstrument, type Wire } from '../../mocks/instrument.js';
import type { StartEvent, WireEntry } from '../../src/events/events.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { type Over, type Plugged, plug, sweepPlugs } from '../drivers/links-rig.js';

interface Exchange {
  sent: string;
  replies: { afterMs: number; data: string }[];
}

/** Answers as an instrument once did. A command that is not in the recording gets no reply, and is listed. */
export class RecordedInstrument extends SimInstrument {
  readonly role = 'meter';
  readonly unheard: string[] = [];
  private readonly exchanges: Exchange[] = [{ sent: '', replies: [] }];
  private next = 1;

  /** On a link that marks the end of a message, a reply may have come without the LF by which a simulator marks it. */
  constructor(traffic: readonly WireEntry[], marksEnd: boolean) {
    super();
    let sentMs = traffic[0]?.[0] ?? 0;
    for (const [atMs, , direction, data] of traffic) {
      if (direction === '>') {
        this.exchanges.push({ sent: data, replies: [] });
        sentMs = atMs;
      } else {
        const end = marksEnd && direction === '<' && !data.endsWith('\n') ? '\n' : '';
        this.exchanges.at(-1).replies.push({ afterMs: atMs - sentMs, data: data + end });
      }
    }
  }

  protected attach(wire: Wire) {
    const answer = ({ replies }: Exchange) => {
      for (const { afterMs, data } of replies) setTimeout(() => wire.send(data), afterMs);
    };
    if (this.next === 1) answer(this.exchanges[0]);
    return (sent: string) => {
      const exchange = this.find(sent);
      if (exchange) answer(exchange);
      else this.unheard.push(sent);
    };
  }

  /** Polls and heartbeats come more or less often from run to run, and a mended driver may skip a step. */
  private find(sent: string) {
    const { exchanges, next } = this;
    const isIt = (exchange) => exchange.sent === sent;
    const ahead = exchanges.slice(next, next + 8).findIndex(isIt);
    const isRepeat = ahead !== 0 && isIt(exchanges[next - 1]);
    if (ahead < 0 || isRepeat) return exchanges.slice(0, next).findLast(isIt) ?? exchanges.slice(next).find(isIt);
    this.next += ahead + 1;
    return exchanges[next + ahead];
  }
}

/** Drivers send different commands on different links, so an instrument is played on a simulated link of its own kind. */
function linkOf(address: string = 'none', gpibAdapter?: string): Over {
  const target = parseTarget(address);
  if (target.form === 'visa') return target.stream ?? 'visa';
  if (target.form === 'gpib' && gpibAdapter === undefined) return 'visa';
  const same: Over[] = ['tcp', 'usb', 'usbtmc-file', 'gpib', 'vxi11', 'hislip'];
  return same.find((over) => over === target.form) ?? 'serial';
}

/**
 * Sweeps a recording's first session again, with today's drivers against its recorded traffic, in virtual time.
 * So a recording from a real bench becomes a regression test:
 *
 *     const { result, unheard } = await playBack('test/fixtures/benches/e4419b.jsonl');
 *
 * `live` puts a simulator in an instrument's place, for a recording that ends at the fault of another.
 */
export async function playBack(path: string, live: Record<string, SimInstrument> = {}) {
  const events = [...new RecordingReader(path).events(true)];
  const { profile, bench } = structuredClone(events[0] as StartEvent);
  const resumed = events.findIndex(({ type }) => type === 'resume');
  const traffic = events
    .slice(0, resumed < 0 ? undefined : resumed)
    .flatMap((event) => (event.type === 'wire' ? event.traffic : []));
  const { instruments, chains, ...keys } = bench;
  const plugged: Record<string, Plugged> = {};
  // The recorded address is somebody's real instrument; nothing may be sent there.
  for (const [name, { address, gpib_adapter, ...entry }] of Object.entries(instruments)) {
    if (/^(keysight|rs)-sa$/.test(entry.driver) && !entry.log_traces && !live[name])
      throw new Error(
        `${path} lacks the traces of ${name}; record it with log_traces: true, or give a simulator for it`,
      );
    const over = linkOf(address, gpib_adapter);
    const own = traffic.filter(([, instrument]) => instrument === name);
    plugged[name] = {
      sim: live[name] ?? new RecordedInstrument(own, over !== 'serial' && over !== 'tcp'),
      over,
      entry,
    };
  }
  const run = await sweepPlugs(profile, plug(plugged, chains, keys));
  const unheard = Object.values(plugged).flatMap(({ sim }) => sim.unheard ?? []);
  return { result: run.result, faults: run.faults, readings: run.readings, unheard };
}
