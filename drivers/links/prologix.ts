import { BOUNDS } from '../../src/common/bounds.js';
import { hasCode, MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import { pauseAfter } from './polling.js';
import { BOOT_MS, LEAST_OPEN_MS, type Transport, type TransportListener } from './transport.js';
import { TransportLink } from './transport-link.js';

export interface AdapterAt {
  address: string;
  /** The same for every way of writing the address. */
  place: string;
  /** Whose ports these are: simulated benches may use the same names. */
  machine: object;
  connect(): Promise<Transport>;
}

/** Short, because the bus is held meanwhile, and another instrument may have "off" to send. */
const LISTEN_MS = 200;
const LATENCY_MS = 20;
const ADAPTER_REPLY_MS = 2000;
const MESSAGE_AVAILABLE = 16;
const FIRST_SECONDARY_ADDRESS = 96;
const MOST_BYTES = BOUNDS.replyLineBytes;
const VERSION_LINE = /prologix|gpib|version/i;

const SET_UP = [
  // This goes first, or each change of address would be written to the adapter's EEPROM.
  '++savecfg 0',
  '++mode 1',
  // Reading after every write would make the instrument queue -420.
  '++auto 0',
  '++eos 3',
  '++eoi 1',
  '++eot_enable 0',
  `++read_tmo_ms ${LISTEN_MS}`,
];

/** The one connection to an adapter. Every exchange on it names its instrument. */
class Adapter {
  private readonly link: TransportLink;
  private readonly users = new Set<object>();
  private version = '';

  constructor({ address, connect }: AdapterAt) {
    const options = { address, connect, timeoutMs: ADAPTER_REPLY_MS, log: () => {} };
    this.link = new TransportLink({ ...options, kind: 'gpib', framing: 'bytes' });
  }

  join(user: object): Promise<void> {
    this.users.add(user);
    return this.link.exclusive(async () => {
      if (this.link.isOpen) return;
      await this.link.open();
      const isVersion = (line: string): boolean => VERSION_LINE.test(line) && line.endsWith('\n');
      const findVersion = (heard: string): string | undefined => heard.split(/(?<=\n)/).find(isVersion);
      // An adapter built on an Arduino restarts when its port is opened, and is deaf meanwhile.
      for (let waitedMs = ADAPTER_REPLY_MS; ; waitedMs += ADAPTER_REPLY_MS) {
        try {
          await this.link.write(`${SET_UP.join('\n')}\n`);
          this.version = findVersion(await this.askVersion('', (heard) => findVersion(heard) !== undefined)) ?? '';
          return;
        } catch (error) {
          if (!hasCode(error, 'TIMEOUT') || waitedMs > BOOT_MS) throw await this.givenUp(error);
        }
      }
    });
  }

  leave(user: object): Promise<void> {
    this.users.delete(user);
    return this.link.exclusive(async () => (this.users.size === 0 ? this.link.close() : undefined));
  }

  tell(gpibAddress: string, line: string): Promise<void> {
    return this.link.exclusive(() => this.link.write(`++addr ${gpibAddress}\n${line}\n`));
  }

  /**
   * All that a command brought, which may be nothing. The adapter marks neither the end nor the source of what it
   * passes on, so its version is asked for as an end marker. No byte can then be credited to the next instrument.
   */
  ask(gpibAddress: string, command: string): Promise<string> {
    return this.link.exclusive(async () => {
      this.link.discard();
      await this.link.write(`++addr ${gpibAddress}\n${command}\n`);
      let heard = '';
      try {
        while (!heard.includes('\n') && heard.length < MOST_BYTES)
          heard += await this.link.read(LISTEN_MS + LATENCY_MS);
      } catch (error) {
        if (!hasCode(error, 'TIMEOUT')) throw await this.givenUp(error);
      }
      if (heard.includes(this.version))
        throw await this.givenUp(new MpeError('LINK_LOST', `the adapter at ${this.link.address} answers out of turn`));
      heard = await this.askVersion(heard, (all) => all.includes(this.version)).catch(async (error) => {
        throw await this.givenUp(error);
      });
      return heard.slice(0, heard.indexOf(this.version));
    });
  }

  private async askVersion(earlier: string, isWhole: (heard: string) => boolean): Promise<string> {
    let heard = earlier;
    await this.link.write('++ver\n');
    await this.link.read(undefined, (piece) => {
      heard += piece;
      return isWhole(heard) || heard.length > MOST_BYTES;
    });
    if (isWhole(heard)) return heard;
    throw new MpeError('REPLY_TOO_LONG', `${this.link.address} sends without end; check the instruments on its bus`);
  }

  /** What is still on its way could belong to any instrument, so all start afresh. */
  private async givenUp(error: unknown): Promise<unknown> {
    await this.link.close();
    if (!hasCode(error, 'TIMEOUT')) return error;
    return new MpeError('LINK_LOST', `no Prologix adapter answers at ${this.link.address}; check gpib_adapter`);
  }
}

const adapters = new WeakMap<object, Map<string, Adapter>>();

function sharedAdapter(at: AdapterAt): Adapter {
  const known = adapters.get(at.machine) ?? new Map<string, Adapter>();
  const adapter = known.get(at.place) ?? new Adapter(at);
  adapters.set(at.machine, known.set(at.place, adapter));
  return adapter;
}

/** EOI ends the message. Unescaped, the adapter would swallow these characters, or take a line for its own. */
function escaped(message: string): string {
  const special = ['\r', '\n', '\x1b', '+'];
  return [...message.replace(/\r?\n$/, '')].map((each) => (special.includes(each) ? `\x1b${each}` : each)).join('');
}

export function gpibTransport(
  { primary, secondary }: { primary: number; secondary?: number },
  at: AdapterAt,
): Transport {
  const adapter = sharedAdapter(at);
  const address = secondary === undefined ? `${primary}` : `${primary} ${FIRST_SECONDARY_ADDRESS + secondary}`;
  let listener: TransportListener | undefined;
  let justWritten = false;
  let writtenAtMs = 0;
  const transport: Transport = {
    longestOpenMs: LEAST_OPEN_MS + BOOT_MS + ADAPTER_REPLY_MS,
    open(newListener) {
      listener = newListener;
      return adapter.join(transport);
    },
    write(bytes) {
      justWritten = true;
      writtenAtMs = performance.now();
      return adapter.tell(address, escaped(bytes.toString('latin1')));
    },
    // Most replies are there at once. For the others the status byte is polled, which leaves the bus free.
    async request(signal) {
      const isDue = justWritten || Number(await adapter.ask(address, '++spoll')) & MESSAGE_AVAILABLE;
      if (signal.aborted) return;
      justWritten = false;
      const heard = isDue ? await adapter.ask(address, '++read eoi') : '';
      if (heard === '') return sleep(pauseAfter(performance.now() - writtenAtMs), signal);
      if (!signal.aborted) listener?.data(Buffer.from(heard, 'latin1'));
    },
    clear: () => adapter.tell(address, '++clr'),
    close: () => adapter.leave(transport),
  };
  return transport;
}
