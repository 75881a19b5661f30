// This is the part of ONC RPC that VXI-11 needs: calls without credentials over TCP, and the port mapper's GETPORT.
import type { Transport } from '../transport.js';
import { MAX_PACKET_BYTES, PacketStream } from './packet-stream.js';

export interface Program {
  number: number;
  version: number;
}

/** An XDR integer, or opaque data of any length. */
type Field = number | Buffer;

/** A procedure's number, and what it returns: this many integers, and then perhaps opaque data. */
export interface Procedure {
  number: number;
  integers: number;
  hasData?: boolean;
}

export interface Results {
  integers: number[];
  data: Buffer;
  /** The results end exactly where the message does. */
  isWholeMessage: boolean;
}

export const PORT_MAPPER = { number: 100_000, version: 2, port: 111 };
export const GET_PORT: Procedure = { number: 3, integers: 1 };
export const VXI11_CORE: Program = { number: 0x0607af, version: 1 };
/** The arguments of GETPORT that ask for VXI-11 over TCP. */
export const VXI11_PORT_QUERY = [VXI11_CORE.number, VXI11_CORE.version, 6, 0];

const [CALL, REPLY, RPC_VERSION] = [0, 1, 2];
const NO_CREDENTIALS = [0, 0, 0, 0];
const LAST_FRAGMENT = 0x8000_0000;

function paddedLength(bytes: number): number {
  return 4 * Math.ceil(bytes / 4);
}

function encode(fields: readonly Field[]): Buffer {
  return Buffer.concat(
    fields.map((field) => {
      const isNumber = typeof field === 'number';
      const bytes = Buffer.alloc(4 + (isNumber ? 0 : paddedLength(field.length)));
      bytes.writeUInt32BE(isNumber ? field : field.length);
      if (!isNumber) field.copy(bytes, 4);
      return bytes;
    }),
  );
}

export function encodeCall(id: number, program: Program, procedure: number, args: readonly Field[]): Buffer {
  return encode([id, CALL, RPC_VERSION, program.number, program.version, procedure, ...NO_CREDENTIALS, ...args]);
}

/** Decodes the reply to a procedure. Throws if it is truncated, or if the server did not carry out the call. */
export function decodeReply(message: Buffer, { integers, hasData }: Procedure): Results {
  let offset = 0;
  const nextBytes = (count: number): Buffer => {
    if (offset + count > message.length) throw new Error('an RPC reply was truncated');
    const bytes = message.subarray(offset, offset + count);
    offset += paddedLength(count);
    return bytes;
  };
  const nextInteger = (): number => nextBytes(4).readUInt32BE();
  const [_id, type, replyStatus] = [nextInteger(), nextInteger(), nextInteger()];
  if (type !== REPLY || replyStatus !== 0) throw new Error('the RPC call was denied');
  const [_verifierType, _verifier, status] = [nextInteger(), nextBytes(nextInteger()), nextInteger()];
  if (status !== 0) throw new Error(`the RPC call was refused, with status ${status}`);
  return {
    integers: Array.from({ length: integers }, nextInteger),
    data: nextBytes(hasData ? nextInteger() : 0),
    isWholeMessage: offset === message.length,
  };
}

function hasAllResults(record: Buffer, procedure: Procedure): boolean {
  try {
    return decodeReply(record, procedure).isWholeMessage;
  } catch {
    return false;
  }
}

/** Makes calls to one RPC program over a TCP connection. */
export class RpcClient {
  private readonly stream: PacketStream<Buffer>;
  private record: Buffer = Buffer.alloc(0);
  private lastId = 0;
  /** The calls that have had no reply yet, by id. */
  private readonly pending = new Map<number, Procedure>();

  constructor(
    tcp: Transport,
    private readonly program: Program,
    lost: (cause: string) => void = () => {},
  ) {
    const format = { headerBytes: 4, payloadBytes: (header: Buffer) => header.readUInt32BE() % LAST_FRAGMENT };
    this.stream = new PacketStream(tcp, format, { decode: (fragment) => this.reassemble(fragment), lost });
  }

  open(): Promise<void> {
    return this.stream.open();
  }

  async call(procedure: Procedure, args: readonly Field[]): Promise<Results> {
    const id = ++this.lastId;
    const call = encodeCall(id, this.program, procedure.number, args);
    this.pending.set(id, procedure);
    const record = Buffer.concat([encode([LAST_FRAGMENT + call.length]), call]);
    return decodeReply(await this.stream.request(record, (reply) => reply.readUInt32BE() === id), procedure);
  }

  close(): void {
    this.stream.close();
  }

  private reassemble(fragment: Buffer): Buffer | undefined {
    const record = Buffer.concat([this.record, fragment.subarray(4)]);
    if (record.length > MAX_PACKET_BYTES) throw new Error('an RPC reply does not end');
    this.record = record;
    if (record.length < 4) return undefined;
    const id = record.readUInt32BE();
    const procedure = this.pending.get(id);
    // Some instruments never mark the last fragment, so a reply also ends when all its results have come.
    if (fragment.readUInt32BE() < LAST_FRAGMENT && !(procedure && hasAllResults(record, procedure))) return undefined;
    this.pending.delete(id);
    this.record = Buffer.alloc(0);
    return record;
  }
}
