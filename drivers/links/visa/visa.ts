import { type ErrorCode, errorMessage, MpeError } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import { sleep } from '../../../src/common/time.js';
import type { VisaTarget } from '../address-forms.js';
import type { LinkSettings, Transport, TransportListener } from '../transport.js';
import { type LoadVisa, loadVisa, type VisaCall, type VisaLibrary, type VisaReply } from './visa-library.js';

const ATTRIBUTE = {
  timeout: 0x3fff001a,
  stopAtLf: 0x3fff0038,
  baud: 0x3fff0021,
  flowControl: 0x3fff0025,
  dtr: 0x3fff00b2,
  rts: 0x3fff00c0,
} as const;
const FLOW_CONTROL = { none: 0, xonxoff: 1, rtscts: 2 } as const;

/** A read that returns this status has reached the end of the message. */
const SUCCESS = 0;
const [TIMEOUT, ABORTED, NOT_SUPPORTED] = [0xbfff0015, 0xbfff0030, 0xbfff0067];
const CHECK_NAME_ADVICE = "check the cable, and the name in your VISA's own list of instruments";
const ERRORS: Record<string, [ErrorCode, string]> = {
  BFFF000F: ['PORT_BUSY', 'it is locked; close the other program that uses it'],
  BFFF0011: ['PORT_MISSING', `it is not found; ${CHECK_NAME_ADVICE}`],
  BFFF0012: ['PORT_MISSING', `the name is not valid; ${CHECK_NAME_ADVICE}`],
  BFFF0015: ['TIMEOUT', 'it timed out'],
  BFFF005F: ['LINK_LOST', 'nothing listens at that GPIB address'],
  BFFF0072: ['PORT_BUSY', 'it is busy; close the other program that uses it'],
  BFFF009E: ['PORT_MISSING', "a part of VISA is missing; install the vendor's driver for this interface"],
  BFFF00A6: ['LINK_LOST', 'the connection was lost'],
  BFFF00A8: ['PORT_DENIED', "permission is denied; see your VISA's notes on access rights"],
};

const READ_BYTES = 16 * 1024;
/** On a serial port or socket, VISA delivers a reply without LF only when a read times out. */
const STREAM_SLICE_MS = 50;
const EMPTY_READ_PAUSE_MS = 5;
/** A vendor's library starts its services at the first call, which is slow. */
const OPEN_MS = 20_000;

/** VISA is not installed. This differs from an instrument that VISA cannot open. */
class NoVisaError extends MpeError {
  constructor(address: string, { part, cause }: NonNullable<VisaReply['missing']>) {
    const advice = /^GPIB/i.test(address) ? '. For a Prologix adapter, add gpib_adapter instead' : '';
    super(
      'PLAN_REFUSED',
      part === 'koffi'
        ? `${address} needs VISA, and the optional package "koffi" did not load (${cause}); ` +
            `install mpe-bench again with its optional dependencies${advice}`
        : `${address} needs a VISA library, and none was found (${cause}); install the Keysight IO Libraries Suite, ` +
            `NI-VISA or R&S VISA, or set MPE_BENCH_VISA to the library's path${advice}`,
    );
  }
}

/** Connects through the VISA library that is installed on the computer. */
export class VisaTransport implements Transport {
  readonly openTimeoutMs = OPEN_MS;
  private readonly exclusive = createMutex();
  private library?: VisaLibrary;
  private listener?: TransportListener;

  constructor(
    private readonly address: string,
    private readonly target: VisaTarget,
    private readonly settings: LinkSettings,
    private readonly load: LoadVisa = loadVisa,
  ) {}

  async open(listener: TransportListener): Promise<void> {
    const { resource, stream } = this.target;
    const { baud, flowControl = 'none', dtr, rts, timeoutMs } = this.settings;
    this.listener = listener;
    this.library = this.load(listener.lost);
    try {
      const { status, missing } = await this.call({ name: 'open', resource, timeoutMs });
      if (missing) throw new NoVisaError(this.address, missing);
      this.throwIfError(status, 'PORT_MISSING');
      if (stream) await this.set(ATTRIBUTE.stopAtLf, 1);
      if (stream !== 'serial') return;
      await this.set(ATTRIBUTE.baud, baud);
      await this.set(ATTRIBUTE.flowControl, FLOW_CONTROL[flowControl]);
      if (dtr === undefined && rts === undefined) return;
      await this.set(ATTRIBUTE.dtr, Number(dtr ?? true));
      await this.set(ATTRIBUTE.rts, Number(rts ?? true));
    } catch (error) {
      if (error instanceof MpeError) throw error;
      throw new MpeError('PORT_MISSING', `${this.address} cannot be opened (${errorMessage(error)}); reinstall VISA`);
    }
  }

  write(data: Buffer): Promise<void> {
    return this.exclusive(async () => {
      await this.set(ATTRIBUTE.timeout, this.settings.timeoutMs);
      const { status, count } = await this.call({ name: 'write', data });
      this.throwIfError(status);
      if (count !== data.length) throw new Error('a command was only partly written');
    });
  }

  /** This is one read for the whole wait, because on USB and GPIB a read that times out may lose the reply. */
  async request(signal: AbortSignal, waitMs: number): Promise<void> {
    const { stream } = this.target;
    const isEmpty = await this.exclusive(async () => {
      if (!signal.aborted) await this.set(ATTRIBUTE.timeout, stream ? STREAM_SLICE_MS : Math.ceil(waitMs));
      if (signal.aborted) return false;
      let terminated: Promise<unknown> | undefined;
      const terminate = (): void => {
        if (!stream) terminated = this.call({ name: 'terminate' }).catch(() => {});
      };
      signal.addEventListener('abort', terminate);
      const { status, data = [] } = await this.call({ name: 'read', count: READ_BYTES });
      signal.removeEventListener('abort', terminate);
      // The termination must finish before the next call starts, or it could end that call.
      await terminated;
      if (![TIMEOUT, ABORTED].includes(status >>> 0)) this.throwIfError(status);
      this.listener?.data(Buffer.from(data), status === SUCCESS && !stream);
      return data.length === 0;
    });
    if (isEmpty) await sleep(EMPTY_READ_PAUSE_MS, signal);
  }

  clear(): Promise<void> {
    return this.exclusive(async () => {
      // On a serial port or socket, a clear would send a break or *CLS, or discard unsent commands.
      if (this.target.stream) return;
      await this.set(ATTRIBUTE.timeout, Math.ceil(this.settings.timeoutMs / 2));
      const { status } = await this.call({ name: 'clear' });
      // Some instruments refuse it or never answer. For them the session's resynchronisation is enough.
      if (![NOT_SUPPORTED, TIMEOUT].includes(status >>> 0)) this.throwIfError(status);
    });
  }

  async close(): Promise<void> {
    await this.library?.end();
  }

  private call(call: VisaCall): Promise<VisaReply> {
    return (this.library as VisaLibrary).call(call);
  }

  private async set(attribute: number, value: number): Promise<void> {
    this.throwIfError((await this.call({ name: 'set', attribute, value })).status);
  }

  private throwIfError(status: number, defaultCode: ErrorCode = 'LINK_LOST'): void {
    if (status >= 0) return;
    const number = (status >>> 0).toString(16).toUpperCase();
    const [code, cause] = ERRORS[number] ?? [defaultCode, CHECK_NAME_ADVICE];
    throw new MpeError(code, `${this.address} gives VISA error 0x${number}: ${cause}`);
  }
}

/** Tries the direct connection first and then VISA, which on Windows holds the drivers for USB instruments. */
export function withVisaFallback(direct: Transport, visa: Transport): Transport {
  let chosen = direct;
  let isClosed = false;
  return {
    openTimeoutMs: OPEN_MS,
    async open(listener) {
      try {
        await direct.open(listener);
      } catch (error) {
        await direct.close();
        if (isClosed || !(error instanceof MpeError)) throw error;
        chosen = visa;
        await visa.open(listener).catch((visaError) => {
          if (visaError instanceof NoVisaError && process.platform !== 'win32') throw error;
          const code = visaError instanceof NoVisaError || error.code !== 'PLAN_REFUSED' ? error.code : visaError.code;
          throw new MpeError(code, `${error.message}. Through VISA: ${errorMessage(visaError)}`);
        });
      }
    },
    write: (bytes) => chosen.write(bytes),
    request: async (signal, waitMs) => chosen.request?.(signal, waitMs),
    clear: async () => chosen.clear?.(),
    close() {
      isClosed = true;
      return chosen.close();
    },
  };
}
