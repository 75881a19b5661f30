import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** A call on the one session that a library holds. */
export type VisaCall =
  | { name: 'open'; resource: string; timeoutMs: number }
  | { name: 'set'; attribute: number; value: number }
  | { name: 'write'; data: Uint8Array }
  | { name: 'read'; count: number }
  | { name: 'clear' }
  | { name: 'terminate' };

export interface VisaReply {
  /** Negative for an error. */
  status: number;
  /** How many bytes were written, or the bytes that were read. */
  count?: number;
  data?: Uint8Array;
  /** In place of a status: what could not be loaded, and why. */
  missing?: { part: 'koffi' | 'library'; cause: string };
}

export interface VisaLibrary {
  call(call: VisaCall): Promise<VisaReply>;
  /** Closes the session. */
  end(): Promise<void>;
}

export type LoadVisa = (lost: (cause: string) => void) => VisaLibrary;

const PROCESS = fileURLToPath(new URL('./visa-process.js', import.meta.url));

/** The library runs in a process of its own, so that a vendor's code that hangs or crashes cannot keep us from turning RF off. */
export const loadVisa: LoadVisa = (lost) => {
  // Detached, or Ctrl-C would end it before "off" has gone through it. It ends when its channel closes.
  const child = spawn(process.execPath, [PROCESS], {
    detached: true,
    windowsHide: true,
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const waiting = new Map<number, { resolve(reply: VisaReply): void; reject(error: Error): void }>();
  let lastId = 0;
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(`the VISA process failed: ${error.message}`));
    child.on('exit', (code, signal) => resolve(`the VISA library ended its process, with ${signal ?? `code ${code}`}`));
  }).then((cause) => {
    for (const { reject } of waiting.values()) reject(new Error(cause));
    lost(cause);
  });
  child.on('message', ({ id, reply }: { id: number; reply: VisaReply }) => {
    waiting.get(id)?.resolve(reply);
    waiting.delete(id);
  });
  return {
    call: (call) =>
      new Promise((resolve, reject) => {
        waiting.set(++lastId, { resolve, reject });
        child.send({ id: lastId, call }, (error) => error && reject(error));
      }),
    async end() {
      if (child.connected) child.disconnect();
      await ended;
    },
  };
};
