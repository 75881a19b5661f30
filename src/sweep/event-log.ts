import { visibleBytes } from '../common/text.js';
import type { ReportedDoubt } from '../events/codes/registry.js';
import type { FaultEvent, Remark, RunEvent, WireDirection, WireEntry } from '../events/events.js';
import type { PointRef } from '../profile/plan.js';
import type { Fault } from './fault.js';

type TimedEvent = Extract<RunEvent, { at_ms: number }>;
type UntimedEvent<Event = TimedEvent> = Event extends TimedEvent ? Omit<Event, 'at_ms'> : never;

const MAX_WIRE_BATCH = 200;
const SHOWN_BYTES = 80;
/** These events are frequent, so they do not end a batch of wire traffic. */
const FREQUENT_EVENTS: readonly string[] = ['point', 'rf', 'provisional', 'path'];

/** Stamps events with the time, and batches the wire traffic so that it comes before the readings that it explains. */
export class EventLog {
  /** The instruments from which a driver has accepted a reply. */
  readonly repliedInstruments = new Set<string>();
  private readonly startedMs = performance.now();
  private readonly traffic: WireEntry[] = [];
  private readonly exchanges = new Map<string, { sent: string; received: string }>();
  private readonly listeners: ((event: RunEvent) => void)[] = [];
  private readonly warnings = new Set<string>();

  constructor(private readonly send: (event: RunEvent) => void) {}

  nowMs(): number {
    return Math.round((performance.now() - this.startedMs) * 10) / 10;
  }

  emit(event: UntimedEvent): void {
    if (!FREQUENT_EVENTS.includes(event.type)) this.flushTraffic();
    // The type leads each line of a recording, so that people and scripts can scan it.
    const timed = Object.assign({ type: event.type, at_ms: this.nowMs() }, event);
    for (const listener of this.listeners) listener(timed);
    this.send(timed);
  }

  /** The listener gets every later event except the wire traffic. */
  listen(listener: (event: RunEvent) => void): void {
    this.listeners.push(listener);
  }

  /** Emits a warning, unless the same message has been emitted before. */
  warn({ code, message }: Remark): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.emit({ type: 'warning', code, message });
  }

  /** Emits a doubt about one point, or about every point of a mode or transmitter. */
  doubt(doubt: ReportedDoubt, { channel: _, ...scope }: Partial<PointRef>): void {
    this.emit({ type: 'doubt', ...doubt, scope });
  }

  fault({ instrument, code, detail }: Fault, attempt: number, at: Pick<FaultEvent, 'point' | 'chain'> = {}): void {
    this.emit({ type: 'fault', ...at, attempt, instrument, code, message: detail });
  }

  wire(instrument: string, direction: WireDirection, data: string): void {
    const exchange = this.exchanges.get(instrument);
    if (direction === '<') this.repliedInstruments.add(instrument);
    if (direction === '>') this.exchanges.set(instrument, { sent: data, received: '' });
    else if (exchange) exchange.received = (exchange.received + data).slice(-2 * SHOWN_BYTES);
    this.traffic.push([this.nowMs(), instrument, direction, data]);
    if (this.traffic.length >= MAX_WIRE_BATCH) this.flushTraffic();
  }

  /** Describes the latest command to an instrument and the end of its reply, for appending to a message. */
  describeLastExchange(instrument: string): string {
    const { sent, received = '' } = this.exchanges.get(instrument) ?? {};
    if (!sent) return '';
    const command = `${visibleBytes(sent.slice(0, SHOWN_BYTES))}${sent.length > SHOWN_BYTES ? '…' : ''}`;
    const reply = `${received.length > SHOWN_BYTES ? '…' : ''}${visibleBytes(received.slice(-SHOWN_BYTES))}`;
    return ` (last exchange: > ${command} ${received ? `< ${reply}` : 'and no reply'})`;
  }

  private flushTraffic(): void {
    if (this.traffic.length > 0) this.send({ type: 'wire', traffic: this.traffic.splice(0) });
  }
}
