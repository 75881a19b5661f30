import { BOUNDS, formatBytes } from '../../src/common/bounds.js';
import { errorMessage, MpeError } from '../../src/common/errors.js';
import { createMutex } from '../../src/common/mutex.js';
import { quote } from '../../src/common/text.js';
import { sleep, withDeadline } from '../../src/common/time.js';
import type { WireDirection } from '../../src/events/events.js';
import { InputBuffer } from './input-buffer.js';
import type { Link } from './link.js';
import { TrafficLog } from './traffic-log.js';
import { type Framing, type LinkKind, MIN_OPEN_TIMEOUT_MS, type Transport } from './transport.js';

export interface LinkOptions {
  kind: LinkKind;
  address: string;
  timeoutMs: number;
  framing: Framing;
  connect(): Transport | Promise<Transport>;
  log(direction: WireDirection, data: string): void;
}

interface PendingRead {
  accepts(data: string): boolean;
  settle(outcome: string | MpeError): void;
}

/** A device clear also empties the instrument's input, so it waits this long for an "off" command to be parsed. */
const COMMAND_PARSE_MS = 50;
const LAN_LINKS: readonly LinkKind[] = ['tcp', 'vxi11', 'hislip', 'ssh'];

/** Opens, closes and reopens a transport, and gives each step on it a deadline. */
export class TransportLink implements Link {
  readonly kind: LinkKind;
  readonly address: string;
  readonly timeoutMs: number;
  readonly exclusive = createMutex();
  private openTransport?: Transport;
  /** The transport that is opening or open. A greeting may arrive before `open` returns, but nothing after a close. */
  private activeTransport?: Transport;
  private closing: Promise<void> = Promise.resolve();
  private closeCount = 0;
  /** What has arrived on this connection. It distinguishes a wiring fault from an instrument that is busy. */
  private bestReceived: 'nothing' | 'corrupt bytes' | 'text' = 'nothing';
  private pendingRead?: PendingRead;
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
      const outcome = this.pendingRead && this.take(this.pendingRead.accepts);
      if (outcome !== undefined) this.pendingRead?.settle(outcome);
    });
  }

  get isOpen(): boolean {
    return this.openTransport !== undefined;
  }

  get longestWaitMs(): number | undefined {
    return this.openTransport?.longestWaitMs;
  }

  async open(): Promise<void> {
    if (this.openTransport) return;
    const { closeCount } = this;
    await this.closing;
    const transport = await this.options.connect();
    if (closeCount !== this.closeCount) throw this.lostError();
    this.activeTransport = transport;
    this.bestReceived = 'nothing';
    this.discard();
    const opening = transport.open({
      data: (bytes, endsMessage) => {
        if (this.activeTransport !== transport) return;
        if (this.bestReceived !== 'text' && bytes.length > 0)
          this.bestReceived = /^[ -~\s]+$/.test(bytes.toString('latin1')) ? 'text' : 'corrupt bytes';
        this.input.push(bytes, endsMessage);
      },
      lost: (cause) => {
        if (this.openTransport === transport) void this.disconnect(cause);
      },
    });
    try {
      const openTimeoutError = (): MpeError =>
        new MpeError('PORT_MISSING', `${this.address} did not open in time; check the address, and that it is on`);
      await withDeadline(
        opening,
        Math.max(this.timeoutMs, transport.openTimeoutMs ?? MIN_OPEN_TIMEOUT_MS),
        openTimeoutError,
      );
      if (this.activeTransport !== transport) throw this.lostError();
      this.openTransport = transport;
    } catch (error) {
      if (this.activeTransport === transport) this.activeTransport = undefined;
      // The transport is closed now, and again if it opens after the deadline.
      for (const ready of [Promise.resolve(), opening]) ready.then(() => transport.close()).catch(() => {});
      throw error;
    }
  }

  close(): Promise<void> {
    this.closeCount++;
    return this.disconnect('it was closed');
  }

  async write(data: string): Promise<void> {
    const transport = this.openTransport;
    if (!transport) throw this.lostError();
    this.log.add('>', data);
    await this.orDisconnect(() => transport.write(Buffer.from(data, 'latin1')), 'a write');
    if (transport.clear) this.writtenAtMs = performance.now();
  }

  async read(timeoutMs: number = this.timeoutMs, accepts: PendingRead['accepts'] = () => true): Promise<string> {
    const waiting = this.take(accepts);
    if (typeof waiting === 'string') return waiting;
    const transport = this.openTransport;
    if (waiting || !transport) throw waiting ?? this.lostError();
    return new Promise((resolve, reject) => {
      const requests = transport.request && new AbortController();
      const pendingRead: PendingRead = {
        accepts,
        settle: (outcome) => {
          if (this.pendingRead !== pendingRead) return;
          this.pendingRead = undefined;
          clearTimeout(timer);
          requests?.abort();
          if (typeof outcome === 'string') resolve(outcome);
          else reject(outcome);
        },
      };
      const timer = setTimeout(() => pendingRead.settle(this.timeoutError(timeoutMs)), timeoutMs);
      this.pendingRead = pendingRead;
      if (requests) void this.requestUntilAborted(transport, requests.signal, performance.now() + timeoutMs);
    });
  }

  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean {
    return this.input.discard(isHarmless);
  }

  timeoutError(waitedMs: number, command?: string): MpeError {
    const { unfinishedLine } = this.input;
    const reply = unfinishedLine.trim()
      ? `only the unfinished line ${quote(this.log.redactReceived(unfinishedLine))}`
      : 'no reply';
    const found = `${reply}${command ? ` to ${command}` : ''} from ${this.address} in ${Math.round(waitedMs)} ms`;
    return new MpeError('TIMEOUT', `timeout: ${found}; ${this.timeoutAdvice()}`);
  }

  async clear(): Promise<void> {
    await sleep(this.writtenAtMs + COMMAND_PARSE_MS - performance.now());
    await this.orDisconnect(async () => this.openTransport?.clear?.(), 'a device clear');
    this.discard();
  }

  interrupt(): void {
    this.pendingRead?.settle(new MpeError('INTERRUPTED', 'the wait for a reply was interrupted'));
  }

  hide(secret: string): void {
    this.log.hide(secret);
  }

  conceal(on: boolean): void {
    this.log.isConcealing = on;
  }

  private take(accepts: PendingRead['accepts']): string | MpeError | undefined {
    return this.input.take(accepts) ?? (this.input.hasOverflowed ? this.tooLongError() : undefined);
  }

  private async requestUntilAborted(transport: Transport, signal: AbortSignal, endMs: number): Promise<void> {
    try {
      while (!signal.aborted) await transport.request?.(signal, Math.max(1, endMs - performance.now()));
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof MpeError && error.code !== 'LINK_LOST') this.pendingRead?.settle(error);
      else await this.disconnect(errorMessage(error));
    }
  }

  /** A link on which an operation fails or hangs cannot be used again, so it is closed. */
  private async orDisconnect(start: () => Promise<void>, what: string): Promise<void> {
    try {
      await withDeadline(start(), this.timeoutMs, `${what} did not finish in ${this.timeoutMs} ms`);
    } catch (error) {
      await this.disconnect(errorMessage(error));
      throw this.lostError();
    }
  }

  private disconnect(cause: string): Promise<void> {
    // A transport that is still opening is closed too, or it would keep its port or process for ever.
    const transport = this.activeTransport;
    if (!transport) return this.closing;
    this.openTransport = undefined;
    this.activeTransport = undefined;
    this.lossCause = cause;
    this.pendingRead?.settle(this.lostError());
    this.closing = withDeadline(transport.close(), MIN_OPEN_TIMEOUT_MS).catch(() => {});
    return this.closing;
  }

  private lostError(): MpeError {
    const advice = LAN_LINKS.includes(this.kind)
      ? 'the instrument may have restarted, or another program may have connected to it'
      : 'check its cable and power';
    return new MpeError('LINK_LOST', `the link to ${this.address} was lost (${this.lossCause}); ${advice}`);
  }

  private tooLongError(): MpeError {
    const limit = formatBytes(BOUNDS.replyLineBytes);
    return new MpeError(
      'REPLY_TOO_LONG',
      `a reply from ${this.address} is longer than ${limit}; check the baud rate and the address`,
    );
  }

  private timeoutAdvice(): string {
    if (this.bestReceived === 'text')
      return 'it answered before, so it may be busy or have restarted; if it is slow, raise timeout_ms';
    if (this.kind === 'serial' && this.bestReceived === 'corrupt bytes')
      return 'only corrupt bytes arrived; check the baud rate';
    if (this.kind === 'serial') return 'it has sent nothing; check its power, the cable and the baud rate';
    if (this.kind === 'gpib') return 'it has sent nothing; check its power, its GPIB address and the cable';
    return 'the connection is open, but it has not answered; check the address and the driver, and that no other program is using it';
  }
}
