import { type ErrorCode, errorMessage, MpeError } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import { sleep, withDeadline } from '../../../src/common/time.js';
import type { LanTarget } from '../address-forms.js';
import type { Transport, TransportListener } from '../transport.js';
import {
  GET_PORT,
  PORT_MAPPER,
  type Procedure,
  type Program,
  type Results,
  RpcClient,
  VXI11_CORE,
  VXI11_PORT_QUERY,
} from './onc-rpc.js';
import { type ConnectTcp, tcpTransport } from './tcp.js';

const PROCEDURE = {
  createLink: { number: 10, integers: 4 },
  write: { number: 11, integers: 2 },
  read: { number: 12, integers: 2, hasData: true },
  clear: { number: 15, integers: 1 },
  destroyLink: { number: 23, integers: 1 },
} satisfies Record<string, Procedure>;
const END_FLAG = 8;
/** Some instruments return nothing from a read unless it names a termination character. */
const UP_TO_LINE_FEED = [128, 0x0a];
const END_REASON = 4;
const [PARAMETER_ERROR, NOT_SUPPORTED, IO_TIMEOUT] = [5, 8, 15];
/** We take no lock and wait for none. Some instruments refuse any other lock timeout. */
const LOCK_WAIT_MS = 0;
/** The smallest write size that the specification allows. It is used for an instrument that announces none. */
const MIN_WRITE_BYTES = 1024;
const READ_BYTES = 16 * 1024;
/** A read blocks the link and a gateway's whole bus, so reads are short, to let a radio's "off" command through. */
const READ_SLICE_MS = 500;
/** The pause after an empty read, for an instrument that returns without waiting. */
const EMPTY_READ_PAUSE_MS = 5;
/** This is under the link's timeout for opening, so that the message can name the port mapper. */
const PORT_MAPPER_MS = 2500;
const DESTROY_LINK_MS = READ_SLICE_MS + 1000;

const DEVICE_NAME_ADVICE = 'check the device name: usually inst0, or gpib0,N behind a gateway';
const ERRORS: Record<number, [ErrorCode, string]> = {
  1: ['PORT_MISSING', `it cannot parse the name; ${DEVICE_NAME_ADVICE}`],
  3: ['PORT_MISSING', `the device is not accessible; ${DEVICE_NAME_ADVICE}`],
  4: ['LINK_LOST', 'the link is no longer valid'],
  9: ['PORT_BUSY', 'it has no link left; close other programs that use it, or restart it'],
  11: ['PORT_BUSY', 'it is locked; close the other program that uses it'],
  15: ['TIMEOUT', 'it timed out; behind a gateway, check the GPIB address'],
  17: ['LINK_LOST', 'it had an I/O error; behind a gateway, check the GPIB address and cable'],
  21: ['PORT_MISSING', `it has no such address; ${DEVICE_NAME_ADVICE}`],
};

/** Some instruments keep a link until they are restarted, unless it is destroyed before its connection closes. */
const openLinks = new Set<() => unknown>();
process.on('exit', () => {
  for (const destroyLink of openLinks) destroyLink();
});

/** One link to a VXI-11 instrument, or to one behind a gateway. */
export class Vxi11Transport implements Transport {
  private readonly exclusive = createMutex();
  private rpc?: RpcClient;
  private listener?: TransportListener;
  private creating?: Promise<void>;
  private linkId = 0;
  private maxWriteBytes = MIN_WRITE_BYTES;
  private isClosed = false;
  private acceptsTerminator = true;

  constructor(
    private readonly address: string,
    private readonly target: LanTarget,
    private readonly timeoutMs: number,
    private readonly connectTcp?: ConnectTcp,
  ) {}

  async open(listener: TransportListener): Promise<void> {
    this.listener = listener;
    try {
      await this.connect(this.target.port ?? (await this.queryPortMapper()), VXI11_CORE, listener.lost);
      this.creating = this.createLink();
      await this.creating;
    } catch (error) {
      if (error instanceof MpeError) throw error;
      throw new MpeError(
        'PORT_MISSING',
        `${this.address} did not open a VXI-11 link (${errorMessage(error)}); ${this.advice}`,
      );
    }
  }

  write(bytes: Buffer): Promise<void> {
    return this.exclusive(async () => {
      for (let rest = bytes; rest.length > 0; ) {
        const piece = rest.subarray(0, this.maxWriteBytes);
        const flags = piece.length === rest.length ? END_FLAG : 0;
        const { integers } = await this.call(PROCEDURE.write, this.timeoutMs, LOCK_WAIT_MS, flags, piece);
        const [error, acceptedBytes = 0] = integers;
        this.throwIfError(error);
        if (acceptedBytes === 0) throw new Error('the instrument accepted none of a command');
        rest = rest.subarray(Math.min(acceptedBytes, piece.length));
      }
    });
  }

  async request(signal: AbortSignal, waitMs: number): Promise<void> {
    const isEmpty = await this.exclusive(async () => {
      if (signal.aborted) return false;
      const sliceMs = Math.ceil(Math.min(READ_SLICE_MS, this.timeoutMs / 2, waitMs));
      const termination = this.acceptsTerminator ? UP_TO_LINE_FEED : [0, 0];
      const { integers, data } = await this.call(PROCEDURE.read, READ_BYTES, sliceMs, LOCK_WAIT_MS, ...termination);
      const [error, reason = 0] = integers;
      if (this.acceptsTerminator && (error === PARAMETER_ERROR || error === NOT_SUPPORTED)) {
        this.acceptsTerminator = false;
        return false;
      }
      if (error !== IO_TIMEOUT) this.throwIfError(error);
      // A read that times out still returns the data that had arrived.
      this.listener?.data(data, (reason & END_REASON) !== 0 && error === 0);
      return data.length === 0;
    });
    if (isEmpty) await sleep(EMPTY_READ_PAUSE_MS, signal);
  }

  clear(): Promise<void> {
    return this.exclusive(async () => {
      const [error] = (await this.call(PROCEDURE.clear, 0, LOCK_WAIT_MS, this.timeoutMs)).integers;
      if (error !== NOT_SUPPORTED) this.throwIfError(error);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    // This skips the queue, so that it is sent before the connection closes even if a read hangs.
    const destroyed = this.creating?.then(this.destroyLink) ?? Promise.resolve();
    await withDeadline(destroyed, DESTROY_LINK_MS).catch(() => {});
    this.rpc?.close();
  }

  private readonly destroyLink = async (): Promise<void> => {
    if (openLinks.delete(this.destroyLink)) await this.rpc?.call(PROCEDURE.destroyLink, [this.linkId]).catch(() => {});
  };

  private get advice(): string {
    const { host, port, device } = this.target;
    const direct = port === undefined ? `name its VXI-11 port as TCPIP::${host},PORT::${device}::INSTR, ` : '';
    return `turn VXI-11 on in its LAN settings, ${direct}or try TCPIP::${host}::5025::SOCKET`;
  }

  private async connect(port: number, program: Program, lost?: (cause: string) => void): Promise<RpcClient> {
    if (this.isClosed) throw new Error('it was closed');
    this.rpc = new RpcClient(tcpTransport(this.target.host, port, this.connectTcp), program, lost);
    await this.rpc.open();
    return this.rpc;
  }

  private async queryPortMapper(): Promise<number> {
    const mapper = await this.connect(PORT_MAPPER.port, PORT_MAPPER).catch((error) => {
      throw new Error(`its port mapper at ${errorMessage(error).replace(/; .*/, '')}`);
    });
    const reply = await withDeadline(mapper.call(GET_PORT, VXI11_PORT_QUERY), PORT_MAPPER_MS)
      .catch((error) => {
        throw new Error(`its port mapper gave no answer: ${errorMessage(error)}`);
      })
      .finally(() => mapper.close());
    const [port = 0] = reply.integers;
    if (port < 1 || port > 65_535) throw new Error('its port mapper lists no VXI-11 port');
    return port;
  }

  private async createLink(): Promise<void> {
    const args = [process.pid, 0, LOCK_WAIT_MS, Buffer.from(this.target.device)];
    const { integers } = await (this.rpc as RpcClient).call(PROCEDURE.createLink, args);
    // The abort channel is not used, because every read is short.
    const [error, linkId = 0, _abortPort, maxWriteBytes] = integers;
    this.throwIfError(error);
    this.linkId = linkId;
    this.maxWriteBytes = maxWriteBytes || MIN_WRITE_BYTES;
    openLinks.add(this.destroyLink);
  }

  private call(procedure: Procedure, ...args: (number | Buffer)[]): Promise<Results> {
    if (this.isClosed || !this.rpc) throw new Error('it was closed');
    return this.rpc.call(procedure, [this.linkId, ...args]);
  }

  private throwIfError(error: number = 0): void {
    if (error === 0) return;
    const [code, cause] = ERRORS[error] ?? ['LINK_LOST', 'it refuses the call'];
    throw new MpeError(code, `${this.address} reports VXI-11 error ${error}: ${cause}`);
  }
}
