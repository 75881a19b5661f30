// The server's side of ONC RPC. It shares no code with the drivers, so that it cannot share their mistakes.
import type { Duplex } from 'node:stream';
import { onPackets } from './lan.js';

export type Results = (number | string)[];

export interface RpcCall {
  program: number;
  version: number;
  procedure: number;
  /** These read the next argument, and throw past the end of the call. */
  integer(): number;
  text(): string;
}

/** A handler returns undefined for a program or procedure that it does not serve. */
export type RpcHandler = (call: RpcCall) => Promise<Results | undefined> | Results | undefined;

const [SUCCESS, PROCEDURE_UNAVAILABLE, GARBAGE_ARGUMENTS] = [0, 3, 4];

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function pack(results: Results): Buffer {
  return Buffer.concat(
    results.flatMap((each) =>
      typeof each === 'number'
        ? [word(each)]
        : [word(each.length), Buffer.from(each, 'latin1'), Buffer.alloc(-each.length & 3)],
    ),
  );
}

/** Returns the reply to one message. Throws if the message is not an RPC call. */
export async function answerCall(message: Buffer, handle: RpcHandler): Promise<Buffer> {
  let at = 0;
  const integer = (): number => {
    at += 4;
    return message.readUInt32BE(at - 4);
  };
  const text = (): string => {
    const [length, start] = [integer(), at];
    at += length + (-length & 3);
    if (at > message.length) throw new RangeError('cut short');
    return message.toString('latin1', start, start + length);
  };
  const id = integer();
  if (integer() !== 0 || integer() !== 2) throw new RangeError('not a call of version 2');
  const call = { program: integer(), version: integer(), procedure: integer(), integer, text };
  for (const _ of ['credentials', 'verifier']) void [integer(), text()];
  const reply = (...rest: Results): Buffer => pack([id, 1, 0, 0, '', ...rest]);
  try {
    const results = call.procedure === 0 ? [] : await handle(call);
    return results ? reply(SUCCESS, ...results) : reply(PROCEDURE_UNAVAILABLE);
  } catch (error) {
    if (error instanceof RangeError) return reply(GARBAGE_ARGUMENTS);
    throw error;
  }
}

export interface RpcOptions {
  fragmentBytes?: number;
  /** This is false for firmware that omits the bit that marks a record's last fragment. */
  marksLastFragment?: boolean;
}

/** Answers the calls on a connection, one at a time. */
export function serveRpc(socket: Duplex, handle: RpcHandler, options: RpcOptions = {}): void {
  const { fragmentBytes = 8192, marksLastFragment = true } = options;
  let fragments: Buffer[] = [];
  let working = Promise.resolve();
  const send = (reply: Buffer): void => {
    for (let start = 0; start < reply.length && socket.writable; start += fragmentBytes) {
      const piece = reply.subarray(start, start + fragmentBytes);
      const last = marksLastFragment && start + piece.length === reply.length ? 2 ** 31 : 0;
      socket.write(Buffer.concat([word(last + piece.length), piece]));
    }
  };
  const payloadBytes = (header: Buffer): number => header.readUInt32BE() & 0x7fff_ffff;
  onPackets(socket, 4, payloadBytes, (fragment) => {
    fragments.push(fragment.subarray(4));
    if (fragment.readInt32BE() >= 0) return;
    const message = Buffer.concat(fragments);
    fragments = [];
    working = working.then(() => answerCall(message, handle)).then(send, () => void socket.destroy());
  });
}
