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
  /** The VISA status code, which is negative for an error. */
  status: number;
  /** How many bytes were written, or the bytes that were read. */
  count?: number;
  data?: Uint8Array;
  /** This is set if koffi or the VISA library could not be loaded. */
  missing?: { part: 'koffi' | 'library'; cause: string };
}

export interface VisaLibrary {
  call(call: VisaCall): Promise<VisaReply>;
  /** Closes the session. */
  end(): Promise<void>;
}

export type LoadVisa = (lost: (cause: string) => void) => VisaLibrary;

const CHILD_SCRIPT = fileURLToPath(new URL('./visa-process.js', import.meta.url));

/** Runs the library in a child process, so that vendor code that hangs or crashes cannot prevent turning RF off. */
export const loadVisa: LoadVisa = (lost) => {
  // The child is detached, or Ctrl-C would end it before it has sent the "off" command. It exits when its channel
  // closes.
  const child = spawn(process.execPath, [CHILD_SCRIPT], {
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
