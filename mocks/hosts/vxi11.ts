import type { Duplex } from 'node:stream';
import type { SimInstrument } from '../instrument.js';
import { hangUp, type LanHost } from './lan.js';
import { MessageExchange } from './message-exchange.js';
import { type Results, type RpcCall, type RpcOptions, serveRpc } from './onc-rpc.js';

export interface Vxi11Options extends RpcOptions {
  /** The most links at one time (4). */
  maxLinks?: number;
  /** The longest write that it announces (1024), and how much of a write it accepts at a time. */
  maxWriteBytes?: number;
  acceptedWriteBytes?: number;
  /** A longer reply takes several reads. */
  maxReadBytes?: number;
  /** Replies end with END alone, without LF. */
  withoutLf?: boolean;
  /** A link outlives its connection, as on some instruments. */
  keepsLinks?: boolean;
  lacksClear?: boolean;
  /** Whether a read must name a termination character to get anything, or is refused if it does. */
  terminator?: 'needed' | 'refused';
}

interface DeviceLink {
  socket: Duplex;
  exchange: MessageExchange;
  /** A message that has no END yet. */
  input: string;
}

const [NOT_ACCESSIBLE, INVALID_LINK, BAD_PARAMETER, NOT_SUPPORTED, NO_RESOURCES] = [3, 4, 5, 8, 9];
const [LOCKED, IO_TIMEOUT] = [11, 15];
const OPEN_ERRORS = { 'port-missing': NOT_ACCESSIBLE, 'port-busy': NO_RESOURCES, 'port-denied': LOCKED };
const [END_FLAG, TERMINATOR_FLAG] = [8, 128];
const [BY_COUNT, BY_TERMINATOR, BY_END] = [1, 2, 4];
const MESSAGE_AVAILABLE = 16;
/** What follows the error in a reply that reports one, by procedure. */
const EMPTY_RESULTS: Record<number, Results> = { 11: [0], 12: [0, ''], 13: [0], 22: [''] };

/** The core channel of a VXI-11 instrument, or of a gateway. It has no abort or interrupt channel, and no locks. */
export class Vxi11Host implements LanHost {
  readonly links = new Map<number, DeviceLink>();
  clears = 0;
  private lastLinkId = 0;

  /** `devices` are keyed by device name, such as `inst0` or `gpib0,13`. */
  constructor(
    private readonly devices: Record<string, SimInstrument>,
    readonly options: Vxi11Options = {},
  ) {}

  addressAt(host: string, port: number): string {
    return `TCPIP::${host},${port}::${Object.keys(this.devices)[0]}::INSTR`;
  }

  accept(socket: Duplex): void {
    serveRpc(socket, (call) => this.execute(call, socket), this.options);
    socket.on('close', () => {
      for (const [id, link] of this.links) {
        if (link.socket !== socket) continue;
        link.exchange.clear();
        if (!this.options.keepsLinks) this.links.delete(id);
      }
    });
  }

  private async execute(call: RpcCall, socket: Duplex): Promise<Results | undefined> {
    const { program, version, procedure } = call;
    if (program !== 0x0607af || version !== 1 || procedure < 10 || procedure > 26) return undefined;
    if (procedure === 10) return this.createLink(call, socket);
    const failure = (error: number): Results => [error, ...(EMPTY_RESULTS[procedure] ?? [])];
    if (procedure > 23) return failure(NOT_SUPPORTED);
    const id = call.integer();
    const link = this.links.get(id);
    if (!link) return failure(INVALID_LINK);
    if (link.exchange.hasHungUp && !link.exchange.hasOutput) {
      hangUp(socket);
      return [];
    }
    switch (procedure) {
      case 11:
        return this.write(link, call);
      case 12:
        return this.read(link, call);
      case 13:
        return [0, link.exchange.hasOutput ? MESSAGE_AVAILABLE : 0];
      case 15:
        if (this.options.lacksClear) return [NOT_SUPPORTED];
        this.clears++;
        link.input = '';
        link.exchange.clear();
        return [0];
      // These select remote and local mode, which do nothing without a front panel.
      case 16:
      case 17:
        return [0];
      case 23:
        link.exchange.clear();
        this.links.delete(id);
        return [0];
      default:
        return failure(NOT_SUPPORTED);
    }
  }

  private createLink({ integer, text }: RpcCall, socket: Duplex): Results {
    const [_client, wantsLock, _lockMs, name] = [integer(), integer(), integer(), text().toLowerCase()];
    const { maxLinks = 4, maxWriteBytes = 1024 } = this.options;
    const failure = (error: number): Results => [error, 0, 0, 0];
    const instrument = Object.hasOwn(this.devices, name) ? this.devices[name] : undefined;
    const openFailure = instrument?.openFailure();
    if (!instrument || openFailure) return failure(OPEN_ERRORS[openFailure ?? 'port-missing']);
    if (wantsLock) return failure(NOT_SUPPORTED);
    if (this.links.size >= maxLinks) return failure(NO_RESOURCES);
    this.links.set(++this.lastLinkId, { socket, exchange: new MessageExchange(instrument), input: '' });
    return [0, this.lastLinkId, 0, maxWriteBytes];
  }

  private write(link: DeviceLink, { integer, text }: RpcCall): Results {
    const [_ioMs, _lockMs, flags, data] = [integer(), integer(), integer(), text()];
    if (data.length > (this.options.maxWriteBytes ?? 1024)) return [BAD_PARAMETER, 0];
    const accepted = data.slice(0, this.options.acceptedWriteBytes);
    link.input += accepted;
    if ((flags & END_FLAG && accepted === data) || accepted.endsWith('\n')) {
      link.exchange.deliver(link.input);
      link.input = '';
    }
    return [0, accepted.length];
  }

  /** Reads until END, the terminator or the byte count. After a timeout it returns the error with the data so far. */
  private async read({ exchange, socket }: DeviceLink, { integer }: RpcCall): Promise<Results> {
    const [count, ioMs, _lockMs, flags, terminator] = [integer(), integer(), integer(), integer(), integer()];
    const stopsAt = flags & TERMINATOR_FLAG ? String.fromCharCode(terminator & 0xff) : undefined;
    if (this.options.terminator === 'needed' && !stopsAt) return [0, BY_END, ''];
    if (this.options.terminator === 'refused' && stopsAt) return [NOT_SUPPORTED, 0, ''];
    const maxBytes = Math.min(count, this.options.maxReadBytes ?? count);
    const endMs = performance.now() + Math.min(ioMs, 2 ** 31 - 1);
    let data = '';
    for (let reason = 0; socket.writable; ) {
      const piece = await exchange.take(endMs - performance.now(), maxBytes - data.length, stopsAt);
      if (piece === '') break;
      data += piece;
      if (exchange.atEnd) reason |= BY_END;
      if (piece.at(-1) === stopsAt) reason |= BY_TERMINATOR;
      if (data.length === count) reason |= BY_COUNT;
      if (exchange.atEnd && this.options.withoutLf) data = data.slice(0, -1);
      if (reason !== 0 || data.length === maxBytes) return [0, reason, data];
    }
    return [IO_TIMEOUT, 0, data];
  }
}
