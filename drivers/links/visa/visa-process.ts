// The child process that holds one VISA session. It ends when its IPC channel closes, even if the parent was killed.
import { promisify } from 'node:util';
import { errorMessage } from '../../../src/common/errors.js';
import type { VisaCall, VisaReply } from './visa-library.js';

// The parts of koffi that we use, declared here so that the project builds without it.
interface NativeLibrary {
  func(signature: string): { async(...args: unknown[]): void };
}
interface Koffi {
  config(settings: object): void;
  load(path: string): NativeLibrary;
}
type VisaFunction = (...args: unknown[]) => Promise<number>;

const PACKAGE: string = 'koffi';
const CLOSE_MS = 1500;
/** koffi's default stack for calls on other threads is too small for a vendor's library. */
const STACK_BYTES = 2 * 1024 * 1024;

const DEFAULT_LIBRARY_NAMES: Record<string, string[]> = {
  win32: ['visa64.dll', 'visa32.dll'],
  darwin: ['/Library/Frameworks/VISA.framework/VISA', '/Library/Frameworks/RsVisa.framework/RsVisa'],
  linux: ['libvisa.so', 'libvisa.so.0', 'libivivisa.so.0', 'librsvisa.so', 'libiovisa.so'],
};

/** A session is 32 bits wide everywhere, and an attribute's value as wide as a pointer. */
const PARAMETERS = {
  viOpenDefaultRM: '_Out_ uint32_t *',
  viOpen: 'uint32_t, const char *, uint32_t, uint32_t, _Out_ uint32_t *',
  viClose: 'uint32_t',
  viSetAttribute: 'uint32_t, uint32_t, uintptr_t',
  viWrite: 'uint32_t, const void *, uint32_t, _Out_ uint32_t *',
  viRead: 'uint32_t, void *, uint32_t, _Out_ uint32_t *',
  viClear: 'uint32_t',
  viTerminate: 'uint32_t, uint16_t, uint32_t',
};
const NOT_SUPPORTED = 0xbfff0067 | 0;

let library: NativeLibrary | undefined;
const functions = new Map<string, VisaFunction>();
const manager = [0];
const session = [0];

/** The call runs on another thread, so that this one still notices when the parent exits. */
async function callVisa(name: keyof typeof PARAMETERS, ...args: unknown[]): Promise<number> {
  try {
    const native = functions.has(name) ? undefined : library?.func(`int32_t __stdcall ${name}(${PARAMETERS[name]})`);
    if (native) functions.set(name, promisify(native.async) as VisaFunction);
  } catch {
    // This VISA library does not export the function.
  }
  return functions.get(name)?.(...args) ?? NOT_SUPPORTED;
}

async function load(): Promise<VisaReply['missing']> {
  let koffi: Koffi;
  try {
    koffi = (await import(PACKAGE)).default;
  } catch (error) {
    return { part: 'koffi', cause: errorMessage(error).replace(/\n.*/s, '') };
  }
  koffi.config({ async_stack_size: STACK_BYTES });
  // The path never comes from a bench file or a recording, because loading a library runs its code.
  const chosenPath = process.env.MPE_BENCH_VISA;
  const names = chosenPath
    ? [chosenPath]
    : (DEFAULT_LIBRARY_NAMES[process.platform] ?? DEFAULT_LIBRARY_NAMES.linux ?? []);
  let cause = `looked for ${names.join(', ')}`;
  for (const name of names) {
    try {
      const candidate = koffi.load(name);
      candidate.func('int32_t viOpenDefaultRM(void *)');
      library = candidate;
      return undefined;
    } catch (error) {
      if (chosenPath) cause = `MPE_BENCH_VISA names ${chosenPath}: ${errorMessage(error)}`;
    }
  }
  return { part: 'library', cause };
}

async function execute(call: VisaCall): Promise<VisaReply> {
  const count = [0];
  switch (call.name) {
    case 'open': {
      const missing = await load();
      if (missing) return { status: NOT_SUPPORTED, missing };
      const status = await callVisa('viOpenDefaultRM', manager);
      if (status < 0) return { status };
      return { status: await callVisa('viOpen', manager[0], call.resource, 0, call.timeoutMs, session) };
    }
    case 'set':
      return { status: await callVisa('viSetAttribute', session[0], call.attribute, call.value) };
    case 'write':
      return { status: await callVisa('viWrite', session[0], call.data, call.data.length, count), count: count[0] };
    case 'read': {
      const buffer = Buffer.alloc(call.count);
      const status = await callVisa('viRead', session[0], buffer, buffer.length, count);
      return { status, data: buffer.subarray(0, count[0]) };
    }
    case 'clear':
      return { status: await callVisa('viClear', session[0]) };
    case 'terminate':
      return { status: await callVisa('viTerminate', session[0], 0, 0) };
  }
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

let callsInProgress = 0;
process.on('message', async ({ id, call }: { id: number; call: VisaCall }) => {
  callsInProgress++;
  const reply = await execute(call);
  callsInProgress--;
  process.send?.({ id, reply }, () => {});
});

process.on('disconnect', async () => {
  // An orderly exit would wait for a call that hangs.
  const killSelf = (): void => void process.kill(process.pid, 'SIGKILL');
  setTimeout(killSelf, CLOSE_MS);
  if (callsInProgress > 0) await execute({ name: 'terminate' });
  for (const [handle] of [session, manager]) if (handle) await callVisa('viClose', handle);
  if (callsInProgress > 0) killSelf();
  process.exit(0);
});
