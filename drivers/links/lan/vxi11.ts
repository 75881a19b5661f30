import { type ErrorCode, MpeError, messageOf } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import { sleep, withDeadline } from '../../../src/common/time.js';
import type { LanTarget } from '../address-forms.js';
import type { Transport, TransportListener } from '../transport.js';
import {
  GET_PORT,
  PORT_MAPPER,
  type Procedure,
  RpcClient,
  VXI11_CORE,
  WHERE_IS_VXI11,
  type XdrReader,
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
/** The least that the specification lets an instrument announce; used for one that announces nothing. */
const LEAST_WRITE_BYTES = 1024;
const READ_BYTES = 16 * 1024;
/** A read blocks the link and a gateway's whole bus, so it waits in slices to let a radio's "off" through. */
const SLICE_MS = 500;
/** Between reads that bring nothing, for an instrument that gives up at once. */
const PAUSE_MS = 5;
/** Under the time that the link allows for opening, so that the message can name the port mapper. */
const PORT_MAPPER_MS = 2500;
const GIVE_BACK_MS = SLICE_MS + 1000;

const NO_DEVICE = 'check the device name: inst0 as a rule, or gpib0,N behind a gateway';
const ERRORS: Record<number, [ErrorCode, string]> = {
  1: ['PORT_MISSING', `it cannot parse the name; ${NO_DEVICE}`],
  3: ['PORT_MISSING', `the device is not accessible; ${NO_DEVICE}`],
  4: ['LINK_LOST', 'it has forgotten the link'],
  9: ['PORT_BUSY', 'it has no link left; close other programs that use it, or restart it'],
  11: ['PORT_BUSY', 'it is locked; close the other program that uses it'],
  15: ['TIMEOUT', 'it timed out; behind a gateway, check the GPIB address'],
  17: ['LINK_LOST', 'it had an I/O error; behind a gateway, check the GPIB address and cable'],
  21: ['PORT_MISSING', `it has no such address; ${NO_DEVICE}`],
};

/** Some instruments keep a link when its connection closes, until they are restarted. */
const unreturned = new Set<() => unknown>();
process.on('exit', () => {
  for (const giveBack of unreturned) giveBack();
});

/** One link to a VXI-11 instrument, or to one behind a gateway. */
export class Vxi11Transport implements Transport {
  private readonly inTurn = createMutex();
  private rpc?: RpcClient;
  private listener?: TransportListener;
  private creating?: Promise<void>;
  private linkId = 0;
  private mostWriteBytes = LEAST_WRITE_BYTES;
  private closed = false;
  private takesTerminator = true;

  constructor(
    private readonly address: string,
    private readonly target: LanTarget,
    private readonly timeoutMs: number,
    private readonly connectTcp?: ConnectTcp,
  ) {}

  async open(listener: TransportListener): Promise<void> {
    this.listener = listener;
    try {
      await this.connect(this.target.port ?? (await this.askPortMapper()), VXI11_CORE, listener.lost);
      this.creating = this.createLink();
      await this.creating;
    } catch (error) {
      if (error instanceof MpeError) throw error;
      throw new MpeError('PORT_MISSING', `${this.address} gives no VXI-11 link (${messageOf(error)}); ${this.advice}`);
    }
  }

  write(bytes: Buffer): Promise<void> {
    return this.inTurn(async () => {
      for (let rest = bytes; rest.length > 0; ) {
        const piece = rest.subarray(0, this.mostWriteBytes);
        const flags = piece.length === rest.length ? END_FLAG : 0;
        const reply = await this.call(PROCEDURE.write, this.timeoutMs, LOCK_WAIT_MS, flags, piece);
        this.check(reply.integer());
        const taken = reply.integer();
        if (taken === 0) throw new Error('the instrument took none of a command');
        rest = rest.subarray(Math.min(taken, piece.length));
      }
    });
  }

  async request(signal: AbortSignal, waitMs: number): Promise<void> {
    const isEmpty = await this.inTurn(async () => {
      if (signal.aborted) return false;
      const sliceMs = Math.ceil(Math.min(SLICE_MS, this.timeoutMs / 2, waitMs));
      const termination = this.takesTerminator ? UP_TO_LINE_FEED : [0, 0];
      const reply = await this.call(PROCEDURE.read, READ_BYTES, sliceMs, LOCK_WAIT_MS, ...termination);
      const error = reply.integer();
      if (this.takesTerminator && (error === PARAMETER_ERROR || error === NOT_SUPPORTED)) {
        this.takesTerminator = false;
        return false;
      }
      if (error !== IO_TIMEOUT) this.check(error);
      const isEnd = (reply.integer() & END_REASON) !== 0 && error === 0;
      // A read that times out still brings what had come by then.
      const data = reply.opaque();
      this.listener?.data(data, isEnd);
      return data.length === 0;
    });
    if (isEmpty) await sleep(PAUSE_MS, signal);
  }

  clear(): Promise<void> {
    return this.inTurn(async () => {
      const error = (await this.call(PROCEDURE.clear, 0, LOCK_WAIT_MS, this.timeoutMs)).integer();
      if (error !== NOT_SUPPORTED) this.check(error);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    // This skips the queue, so that it is sent before the connection closes even if a read hangs.
    const givenBack = this.creating?.then(this.giveBack) ?? Promise.resolve();
    await withDeadline(givenBack, GIVE_BACK_MS).catch(() => {});
    this.rpc?.close();
  }

  private readonly giveBack = async (): Promise<void> => {
    if (unreturned.delete(this.giveBack)) await this.rpc?.call(PROCEDURE.destroyLink, [this.linkId]).catch(() => {});
  };

  private get advice(): string {
    const { host, port, device } = this.target;
    const direct = port === undefined ? `name its VXI-11 port as TCPIP::${host},PORT::${device}::INSTR, ` : '';
    return `turn VXI-11 on in its LAN settings, ${direct}or try TCPIP::${host}::5025::SOCKET`;
  }

  private async connect(port: number, program: typeof VXI11_CORE, lost?: (cause: string) => void): Promise<RpcClient> {
    if (this.closed) throw new Error('it was closed');
    this.rpc = new RpcClient(tcpTransport(this.target.host, port, this.connectTcp), program, lost);
    await this.rpc.open();
    return this.rpc;
  }

  private async askPortMapper(): Promise<number> {
    const mapper = await this.connect(PORT_MAPPER.port, PORT_MAPPER).catch((error) => {
      throw new Error(`its port mapper at ${messageOf(error).replace(/; .*/, '')}`);
    });
    const reply = await withDeadline(mapper.call(GET_PORT, WHERE_IS_VXI11), PORT_MAPPER_MS)
      .catch((error) => {
        throw new Error(`its port mapper gave no answer: ${messageOf(error)}`);
      })
      .finally(() => mapper.close());
    const port = reply.integer();
    if (port < 1 || port > 65_535) throw new Error('its port mapper knows of none');
    return port;
  }

  private async createLink(): Promise<void> {
    const args = [process.pid, 0, LOCK_WAIT_MS, Buffer.from(this.target.device)];
    const reply = await (this.rpc as RpcClient).call(PROCEDURE.createLink, args);
    this.check(reply.integer());
    this.linkId = reply.integer();
    unreturned.add(this.giveBack);
    // The port of the abort channel, which slices make needless.
    reply.integer();
    this.mostWriteBytes = reply.integer() || LEAST_WRITE_BYTES;
  }

  private call(procedure: Procedure, ...args: (number | Buffer)[]): Promise<XdrReader> {
    if (this.closed || !this.rpc) throw new Error('it was closed');
    return this.rpc.call(procedure, [this.linkId, ...args]);
  }

  private check(error: number): void {
    if (error === 0) return;
    const [code, cause] = ERRORS[error] ?? ['LINK_LOST', 'it refuses the call'];
    throw new MpeError(code, `${this.address} reports VXI-11 error ${error}: ${cause}`);
  }
}
