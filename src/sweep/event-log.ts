import { visibleBytes } from '../common/text.js';
import type { Warning } from '../events/doubts.js';
import type { FaultEvent, Remark, RunEvent, WireDirection, WireEntry } from '../events/events.js';
import type { Fault } from './fault.js';

type Timed = Extract<RunEvent, { at_ms: number }>;
type Untimed<Event = Timed> = Event extends Timed ? Omit<Event, 'at_ms'> : never;

const WIRE_BATCH = 200;
const SHOWN_BYTES = 80;
const QUIET_TYPES: readonly string[] = ['point', 'rf', 'provisional', 'path'];

/** Stamps events with the time, and batches the wire traffic so that it comes before the readings that it explains. */
export class EventLog {
  private readonly startedMs = performance.now();
  private traffic: WireEntry[] = [];
  private readonly exchanges = new Map<string, { sent: string; received: string }>();
  private readonly heard = new Set<string>();
  private readonly listeners: ((event: RunEvent) => void)[] = [];
  private readonly said = new Set<string>();

  constructor(private readonly send: (event: RunEvent) => void) {}

  nowMs(): number {
    return Math.round((performance.now() - this.startedMs) * 10) / 10;
  }

  emit(event: Untimed): void {
    if (!QUIET_TYPES.includes(event.type)) this.flush();
    // The type leads each line of a recording, so that people and scripts can scan it.
    const timed = Object.assign({ type: event.type, at_ms: this.nowMs() }, event);
    for (const listener of this.listeners) listener(timed);
    this.send(timed);
  }

  /** The listener gets every later event except the wire traffic. */
  listen(listener: (event: RunEvent) => void): void {
    this.listeners.push(listener);
  }

  /** Whether a driver has accepted any reply from this instrument. */
  hasHeard(instrument: string): boolean {
    return this.heard.has(instrument);
  }

  warn(warning: Warning): void {
    this.warnOnce(warning);
  }

  /** Passes on a driver's warning, whose code need not be a registered one. */
  passOnWarning(instrument: string, { code, message }: Remark): void {
    this.warnOnce({ code, message: `${instrument}: ${message}` });
  }

  fault({ instrument, code, detail }: Fault, attempt: number, at: Pick<FaultEvent, 'point' | 'chain'> = {}): void {
    this.emit({ type: 'fault', ...at, attempt, instrument, code, message: detail });
  }

  wire(instrument: string, direction: WireDirection, data: string): void {
    if (direction === '<') this.heard.add(instrument);
    const last = this.exchanges.get(instrument);
    if (direction === '>' || !last)
      this.exchanges.set(instrument, { sent: direction === '>' ? data : '', received: '' });
    else last.received = (last.received + data).slice(-2 * SHOWN_BYTES);
    this.traffic.push([this.nowMs(), instrument, direction, data]);
    if (this.traffic.length >= WIRE_BATCH) this.flush();
  }

  /** The latest command to an instrument, and the end of what came back. */
  lastExchange(instrument: string): string | undefined {
    const { sent, received = '' } = this.exchanges.get(instrument) ?? {};
    if (!sent) return undefined;
    const command = sent.length > SHOWN_BYTES ? `${visibleBytes(sent.slice(0, SHOWN_BYTES))}…` : visibleBytes(sent);
    const reply = `${received.length > SHOWN_BYTES ? '…' : ''}${visibleBytes(received.slice(-SHOWN_BYTES))}`;
    return `> ${command} ${received ? `< ${reply}` : 'and no reply'}`;
  }

  private warnOnce({ code, message }: Remark): void {
    if (this.said.size < this.said.add(message).size) this.emit({ type: 'warning', code, message });
  }

  private flush(): void {
    if (this.traffic.length === 0) return;
    const { traffic } = this;
    this.traffic = [];
    this.send({ type: 'wire', traffic });
  }
}
