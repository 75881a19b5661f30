import { type ErrorCode, MpeError, messageOf } from '../../../src/common/errors.js';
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

/** A read that ends with plain success has met END. */
const SUCCESS = 0;
const [TIMEOUT, ABORTED, NOT_SUPPORTED] = [0xbfff0015, 0xbfff0030, 0xbfff0067];
const LOOK_IN_VENDORS_TOOL = "check the cable, and the name in your VISA's own list of instruments";
const ERRORS: Record<string, [ErrorCode, string]> = {
  BFFF000F: ['PORT_BUSY', 'it is locked; close the other program that uses it'],
  BFFF0011: ['PORT_MISSING', `it is not found; ${LOOK_IN_VENDORS_TOOL}`],
  BFFF0012: ['PORT_MISSING', `the name is not valid; ${LOOK_IN_VENDORS_TOOL}`],
  BFFF0015: ['TIMEOUT', 'it timed out'],
  BFFF005F: ['LINK_LOST', 'nothing listens at that GPIB address'],
  BFFF0072: ['PORT_BUSY', 'it is busy; close the other program that uses it'],
  BFFF009E: ['PORT_MISSING', "a part of VISA is missing; install the vendor's driver for this interface"],
  BFFF00A6: ['LINK_LOST', 'the connection was lost'],
  BFFF00A8: ['PORT_DENIED', "permission is denied; see your VISA's notes on access rights"],
};

const READ_BYTES = 16 * 1024;
/** On a port or socket, a reply without LF is handed over only when a read times out. */
const STREAM_SLICE_MS = 50;
const PAUSE_MS = 5;
/** A vendor's library starts services of its own at the first call. */
const OPEN_MS = 20_000;

/** VISA is not there, as opposed to an instrument that VISA cannot open. */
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

/** A session of the machine's own VISA library. */
export class VisaTransport implements Transport {
  readonly longestOpenMs = OPEN_MS;
  private readonly inTurn = createMutex();
  private library?: VisaLibrary;
  private listener?: TransportListener;
  private timeoutSetMs?: number;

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
      this.check(status, 'PORT_MISSING');
      if (stream) await this.set(ATTRIBUTE.stopAtLf, 1);
      if (stream !== 'serial') return;
      await this.set(ATTRIBUTE.baud, baud);
      await this.set(ATTRIBUTE.flowControl, FLOW_CONTROL[flowControl]);
      if (dtr === undefined && rts === undefined) return;
      await this.set(ATTRIBUTE.dtr, Number(dtr ?? true));
      await this.set(ATTRIBUTE.rts, Number(rts ?? true));
    } catch (error) {
      if (error instanceof MpeError) throw error;
      throw new MpeError('PORT_MISSING', `${this.address} cannot be opened (${messageOf(error)}); reinstall VISA`);
    }
  }

  write(data: Buffer): Promise<void> {
    return this.inTurn(async () => {
      await this.allow(this.settings.timeoutMs);
      const { status, count } = await this.call({ name: 'write', data });
      this.check(status);
      if (count !== data.length) throw new Error('a command was cut short');
    });
  }

  /** One read for the whole wait, since on USB and GPIB a read that times out may cost the reply. */
  async request(signal: AbortSignal, waitMs: number): Promise<void> {
    const { stream } = this.target;
    const isEmpty = await this.inTurn(async () => {
      if (!signal.aborted) await this.allow(stream ? STREAM_SLICE_MS : Math.ceil(waitMs));
      if (signal.aborted) return false;
      let terminated: Promise<unknown> | undefined;
      const terminate = (): void => {
        if (!stream) terminated = this.call({ name: 'terminate' }).catch(() => {});
      };
      signal.addEventListener('abort', terminate);
      const { status, data = [] } = await this.call({ name: 'read', count: READ_BYTES });
      signal.removeEventListener('abort', terminate);
      // This holds the queue, or it could end the next call.
      await terminated;
      if (![TIMEOUT, ABORTED].includes(status >>> 0)) this.check(status);
      this.listener?.data(Buffer.from(data), status === SUCCESS && !stream);
      return data.length === 0;
    });
    if (isEmpty) await sleep(PAUSE_MS, signal);
  }

  clear(): Promise<void> {
    return this.inTurn(async () => {
      // On a port or socket it would send a break or *CLS, or drop what has not gone out yet.
      if (this.target.stream) return;
      await this.allow(Math.ceil(this.settings.timeoutMs / 2));
      const { status } = await this.call({ name: 'clear' });
      // Some instruments refuse it or never answer; the session's own resynchronising is enough for them.
      if (![NOT_SUPPORTED, TIMEOUT].includes(status >>> 0)) this.check(status);
    });
  }

  async close(): Promise<void> {
    await this.library?.end();
  }

  private call(call: VisaCall): Promise<VisaReply> {
    return (this.library as VisaLibrary).call(call);
  }

  private async set(attribute: number, value: number): Promise<void> {
    this.check((await this.call({ name: 'set', attribute, value })).status);
  }

  private async allow(timeoutMs: number): Promise<void> {
    if (timeoutMs !== this.timeoutSetMs) await this.set(ATTRIBUTE.timeout, timeoutMs);
    this.timeoutSetMs = timeoutMs;
  }

  private check(status: number, otherwise: ErrorCode = 'LINK_LOST'): void {
    if (status >= 0) return;
    const number = (status >>> 0).toString(16).toUpperCase();
    const [code, cause] = ERRORS[number] ?? [otherwise, LOOK_IN_VENDORS_TOOL];
    throw new MpeError(code, `${this.address} gives VISA error 0x${number}: ${cause}`);
  }
}

/** Tries our own way to an instrument, then VISA, which on Windows holds the drivers for USB instruments. */
export function orElseVisa(own: Transport, visa: Transport): Transport {
  let chosen = own;
  let closed = false;
  return {
    longestOpenMs: OPEN_MS,
    async open(listener) {
      try {
        await own.open(listener);
      } catch (error) {
        await own.close();
        if (closed || !(error instanceof MpeError)) throw error;
        chosen = visa;
        await visa.open(listener).catch((second) => {
          if (second instanceof NoVisaError && process.platform !== 'win32') throw error;
          const code = second instanceof NoVisaError || error.code !== 'PLAN_REFUSED' ? error.code : second.code;
          throw new MpeError(code, `${error.message}. Through VISA: ${messageOf(second)}`);
        });
      }
    },
    write: (bytes) => chosen.write(bytes),
    request: async (signal, waitMs) => chosen.request?.(signal, waitMs),
    clear: async () => chosen.clear?.(),
    close() {
      closed = true;
      return chosen.close();
    },
  };
}
