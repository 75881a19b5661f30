import { BOUNDS, formatBytes } from '../../src/common/bounds.js';
import { MpeError, messageOf } from '../../src/common/errors.js';
import { createMutex } from '../../src/common/mutex.js';
import { quote } from '../../src/common/text.js';
import { sleep, withDeadline } from '../../src/common/time.js';
import type { WireDirection } from '../../src/events/events.js';
import { InputBuffer } from './input-buffer.js';
import type { Link } from './link.js';
import { TrafficLog } from './traffic-log.js';
import { type Framing, LEAST_OPEN_MS, type LinkKind, type Transport } from './transport.js';

export interface LinkOptions {
  kind: LinkKind;
  address: string;
  timeoutMs: number;
  framing: Framing;
  connect(): Promise<Transport>;
  log(direction: WireDirection, data: string): void;
}

interface Reader {
  wanted(data: string): boolean;
  settle(outcome: string | MpeError): void;
}

/** A device clear empties the instrument's input too, where an "off" may still be waiting to be parsed. */
const PARSE_MS = 50;
const LAN_LINKS: readonly LinkKind[] = ['tcp', 'vxi11', 'hislip', 'ssh'];

/** Opens, closes and reopens a transport, and gives each step on it a deadline. */
export class TransportLink implements Link {
  readonly kind: LinkKind;
  readonly address: string;
  readonly timeoutMs: number;
  readonly exclusive = createMutex();
  private transport?: Transport;
  /** The transport whose bytes are accepted. A greeting may arrive before `open` returns, but nothing after a close. */
  private heard?: Transport;
  private closing: Promise<void> = Promise.resolve();
  private closes = 0;
  /** The best that has arrived on this connection. It tells a wiring fault from an instrument that is busy. */
  private received: 'nothing' | 'corrupt bytes' | 'text' = 'nothing';
  private reader?: Reader;
  private writtenAtMs = Number.NEGATIVE_INFINITY;
  private lossCause = 'it is not open';
  private readonly log: TrafficLog;
  private readonly input: InputBuffer;

  constructor(private readonly options: LinkOptions) {
    this.kind = options.kind;
    this.address = options.address;
    this.timeoutMs = options.timeoutMs;
    this.log = new TrafficLog(options.log);
    this.input = new InputBuffer(options.framing, this.log, () => {
      const outcome = this.reader && this.take(this.reader.wanted);
      if (outcome !== undefined) this.reader?.settle(outcome);
    });
  }

  get isOpen(): boolean {
    return this.transport !== undefined;
  }

  get longestWaitMs(): number | undefined {
    return this.transport?.longestWaitMs;
  }

  async open(): Promise<void> {
    if (this.transport) return;
    const { closes } = this;
    await this.closing;
    const transport = await this.options.connect();
    if (closes !== this.closes) throw this.lost();
    this.heard = transport;
    this.received = 'nothing';
    this.discard();
    const opening = transport.open({
      data: (bytes, isEnd) => {
        if (this.heard !== transport) return;
        if (this.received !== 'text' && bytes.length > 0)
          this.received = /^[ -~\s]+$/.test(bytes.toString('latin1')) ? 'text' : 'corrupt bytes';
        this.input.push(bytes, isEnd);
      },
      lost: (cause) => {
        if (this.transport === transport) void this.drop(cause);
      },
    });
    try {
      const late = (): MpeError =>
        new MpeError('PORT_MISSING', `${this.address} did not open in time; check the address, and that it is on`);
      await withDeadline(opening, Math.max(this.timeoutMs, transport.longestOpenMs ?? LEAST_OPEN_MS), late);
      if (this.heard !== transport) throw this.lost();
      this.transport = transport;
    } catch (error) {
      if (this.heard === transport) this.heard = undefined;
      // It is closed now, and again if the opening succeeds later.
      for (const ready of [Promise.resolve(), opening]) ready.then(() => transport.close()).catch(() => {});
      throw error;
    }
  }

  close(): Promise<void> {
    this.closes++;
    return this.drop('it was closed');
  }

  async write(data: string): Promise<void> {
    const { transport } = this;
    if (!transport) throw this.lost();
    this.log.add('>', data);
    await this.guarded(() => transport.write(Buffer.from(data, 'latin1')), 'a write');
    if (transport.clear) this.writtenAtMs = performance.now();
  }

  async read(timeoutMs: number = this.timeoutMs, wanted: Reader['wanted'] = () => true): Promise<string> {
    const waiting = this.take(wanted);
    if (typeof waiting === 'string') return waiting;
    const { transport } = this;
    if (waiting || !transport) throw waiting ?? this.lost();
    return new Promise((resolve, reject) => {
      const requests = transport.request && new AbortController();
      const reader: Reader = {
        wanted,
        settle: (outcome) => {
          if (this.reader !== reader) return;
          this.reader = undefined;
          clearTimeout(timer);
          requests?.abort();
          if (typeof outcome === 'string') resolve(outcome);
          else reject(outcome);
        },
      };
      const timer = setTimeout(() => reader.settle(this.timeoutError(timeoutMs)), timeoutMs);
      this.reader = reader;
      if (requests) void this.keepRequesting(transport, requests.signal, performance.now() + timeoutMs);
    });
  }

  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean {
    return this.input.discard(isHarmless);
  }

  timeoutError(waitedMs: number, what?: string): MpeError {
    const { fragment } = this.input;
    const reply = fragment.trim() ? `only the unfinished line ${quote(this.log.quotable(fragment))}` : 'no reply';
    const found = `${reply}${what ? ` to ${what}` : ''} from ${this.address} in ${Math.round(waitedMs)} ms`;
    return new MpeError('TIMEOUT', `timeout: ${found}; ${this.timeoutAdvice()}`);
  }

  async clear(): Promise<void> {
    await sleep(this.writtenAtMs + PARSE_MS - performance.now());
    await this.guarded(() => this.transport?.clear?.(), 'a device clear');
    this.discard();
  }

  interrupt(): void {
    this.reader?.settle(new MpeError('INTERRUPTED', 'the wait for a reply was interrupted'));
  }

  hide(secret: string): void {
    this.log.hide(secret);
  }

  conceal(on: boolean): void {
    this.log.concealing = on;
  }

  private take(wanted: Reader['wanted']): string | MpeError | undefined {
    return this.input.take(wanted) ?? (this.input.overran ? this.tooLong() : undefined);
  }

  private async keepRequesting(transport: Transport, signal: AbortSignal, endMs: number): Promise<void> {
    try {
      while (!signal.aborted) await transport.request?.(signal, Math.max(1, endMs - performance.now()));
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof MpeError && error.code !== 'LINK_LOST') this.reader?.settle(error);
      else await this.drop(messageOf(error));
    }
  }

  /** A link that fails, or takes nothing more, is of no further use. */
  private async guarded(start: () => Promise<void> | undefined, what: string): Promise<void> {
    try {
      const work = start();
      if (!work) return;
      await withDeadline(work, this.timeoutMs, `${what} did not finish in ${this.timeoutMs} ms`);
    } catch (error) {
      await this.drop(messageOf(error));
      throw this.lost();
    }
  }

  private drop(cause: string): Promise<void> {
    // One that is still opening is closed too, or it would hold its port or process for good.
    const transport = this.heard;
    if (!transport) return this.closing;
    this.transport = undefined;
    this.heard = undefined;
    this.lossCause = cause;
    this.reader?.settle(this.lost());
    this.closing = withDeadline(transport.close(), LEAST_OPEN_MS).catch(() => {});
    return this.closing;
  }

  private lost(): MpeError {
    const advice = LAN_LINKS.includes(this.kind)
      ? 'the instrument may have restarted, or another program may have connected to it'
      : 'check its cable and power';
    return new MpeError('LINK_LOST', `the link to ${this.address} was lost (${this.lossCause}); ${advice}`);
  }

  private tooLong(): MpeError {
    const limit = formatBytes(BOUNDS.replyLineBytes);
    return new MpeError(
      'REPLY_TOO_LONG',
      `a reply from ${this.address} ran past ${limit}; check the baud rate and the address`,
    );
  }

  private timeoutAdvice(): string {
    if (this.received === 'text')
      return 'it answered before, so it may be busy or have restarted; if it is slow, raise timeout_ms';
    if (this.kind === 'serial' && this.received === 'corrupt bytes')
      return 'only corrupt bytes came; check the baud rate';
    if (this.kind === 'serial') return 'nothing has come from it; check its power, the cable and the baud rate';
    if (this.kind === 'gpib') return 'nothing has come from it; check its power, its GPIB address and the cable';
    return 'the connection is open, but it has not answered; check the address and the driver, and that no other program is using it';
  }
}
