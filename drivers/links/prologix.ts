import { BOUNDS } from '../../src/common/bounds.js';
import { hasCode, MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import { pollIntervalMs } from './polling.js';
import { BOOT_WAIT_MS, MIN_OPEN_TIMEOUT_MS, type Transport, type TransportListener } from './transport.js';
import { TransportLink } from './transport-link.js';

export interface AdapterLocation {
  address: string;
  /** This is the same however the address is written. */
  canonicalAddress: string;
  /** Identifies the real or simulated computer, because simulated benches may use the same port names. */
  computer: object;
  connect(): Promise<Transport>;
}

/** This is short, because a read blocks the bus, and another instrument may need its "off" command. */
const READ_TIMEOUT_MS = 200;
const LATENCY_MS = 20;
const ADAPTER_REPLY_MS = 2000;
const MESSAGE_AVAILABLE = 16;
const FIRST_SECONDARY_ADDRESS = 96;
const VERSION_LINE = /prologix|gpib|version/i;

const SETUP_COMMANDS = [
  // This goes first, or each change of address would be written to the adapter's EEPROM.
  '++savecfg 0',
  '++mode 1',
  // Reading after every write would make the instrument queue -420.
  '++auto 0',
  '++eos 3',
  '++eoi 1',
  '++eot_enable 0',
  `++read_tmo_ms ${READ_TIMEOUT_MS}`,
];

/** The connection to an adapter, which its instruments share. Every exchange on it names its GPIB address. */
class Adapter {
  private readonly link: TransportLink;
  private readonly users = new Set<object>();
  private version = '';

  constructor({ address, connect }: AdapterLocation) {
    const options = { address, connect, timeoutMs: ADAPTER_REPLY_MS, log: () => {} };
    this.link = new TransportLink({ ...options, kind: 'gpib', framing: 'bytes' });
  }

  connect(user: object): Promise<void> {
    this.users.add(user);
    return this.link.exclusive(async () => {
      if (this.link.isOpen) return;
      await this.link.open();
      const isVersion = (line: string): boolean => VERSION_LINE.test(line) && line.endsWith('\n');
      const findVersion = (received: string): string | undefined => received.split(/(?<=\n)/).find(isVersion);
      // An adapter built on an Arduino restarts when its port is opened, and ignores commands meanwhile.
      for (let waitedMs = ADAPTER_REPLY_MS; ; waitedMs += ADAPTER_REPLY_MS) {
        try {
          await this.link.write(`${SETUP_COMMANDS.join('\n')}\n`);
          this.version =
            findVersion(await this.readThroughVersion('', (received) => findVersion(received) !== undefined)) ?? '';
          return;
        } catch (error) {
          if (!hasCode(error, 'TIMEOUT') || waitedMs > BOOT_WAIT_MS) throw await this.disconnectAfter(error);
        }
      }
    });
  }

  disconnect(user: object): Promise<void> {
    this.users.delete(user);
    return this.link.exclusive(async () => (this.users.size === 0 ? this.link.close() : undefined));
  }

  send(gpibAddress: string, line: string): Promise<void> {
    return this.link.exclusive(() => this.link.write(`++addr ${gpibAddress}\n${line}\n`));
  }

  /**
   * Returns the response to a command, which may be empty. The adapter marks neither the end nor the source of a
   * response, so its version is queried as an end marker. No byte can then be attributed to the next instrument.
   */
  query(gpibAddress: string, command: string): Promise<string> {
    return this.link.exclusive(async () => {
      this.link.discard();
      await this.link.write(`++addr ${gpibAddress}\n${command}\n`);
      let received = '';
      try {
        while (!received.includes('\n') && received.length < BOUNDS.replyLineBytes)
          received += await this.link.read(READ_TIMEOUT_MS + LATENCY_MS);
      } catch (error) {
        if (!hasCode(error, 'TIMEOUT')) throw await this.disconnectAfter(error);
      }
      if (received.includes(this.version))
        throw await this.disconnectAfter(
          new MpeError('LINK_LOST', `the adapter at ${this.link.address} answers out of turn`),
        );
      received = await this.readThroughVersion(received, (all) => all.includes(this.version)).catch(async (error) => {
        throw await this.disconnectAfter(error);
      });
      return received.slice(0, received.indexOf(this.version));
    });
  }

  private async readThroughVersion(earlier: string, isComplete: (received: string) => boolean): Promise<string> {
    let received = earlier;
    await this.link.write('++ver\n');
    await this.link.read(undefined, (piece) => {
      received += piece;
      return isComplete(received) || received.length > BOUNDS.replyLineBytes;
    });
    if (isComplete(received)) return received;
    throw new MpeError(
      'REPLY_TOO_LONG',
      `${this.link.address} does not stop sending; check the instruments on its bus`,
    );
  }

  /** Data still in transit could belong to any instrument, so the connection is closed for all of them. */
  private async disconnectAfter(error: unknown): Promise<unknown> {
    await this.link.close();
    if (!hasCode(error, 'TIMEOUT')) return error;
    return new MpeError('LINK_LOST', `no Prologix adapter answers at ${this.link.address}; check gpib_adapter`);
  }
}

const adapters = new WeakMap<object, Map<string, Adapter>>();

function sharedAdapter(location: AdapterLocation): Adapter {
  const byAddress = adapters.get(location.computer) ?? new Map<string, Adapter>();
  const adapter = byAddress.get(location.canonicalAddress) ?? new Adapter(location);
  adapters.set(location.computer, byAddress.set(location.canonicalAddress, adapter));
  return adapter;
}

/** EOI ends the message. Without escapes, the adapter would drop these characters or take them as its own command. */
function escapeMessage(message: string): string {
  const special = ['\r', '\n', '\x1b', '+'];
  return [...message.replace(/\r?\n$/, '')].map((each) => (special.includes(each) ? `\x1b${each}` : each)).join('');
}

/** Connects to one GPIB instrument through a Prologix adapter. */
export function prologixTransport(
  { primary, secondary }: { primary: number; secondary?: number },
  location: AdapterLocation,
): Transport {
  const adapter = sharedAdapter(location);
  const address = secondary === undefined ? `${primary}` : `${primary} ${FIRST_SECONDARY_ADDRESS + secondary}`;
  let listener: TransportListener | undefined;
  let isFirstRequest = false;
  let writtenAtMs = 0;
  const transport: Transport = {
    openTimeoutMs: MIN_OPEN_TIMEOUT_MS + BOOT_WAIT_MS + ADAPTER_REPLY_MS,
    open(newListener) {
      listener = newListener;
      return adapter.connect(transport);
    },
    write(bytes) {
      isFirstRequest = true;
      writtenAtMs = performance.now();
      return adapter.send(address, escapeMessage(bytes.toString('latin1')));
    },
    // Most replies are ready at once. For the others the status byte is polled, which leaves the bus free.
    async request(signal) {
      const mayHaveReply = isFirstRequest || Number(await adapter.query(address, '++spoll')) & MESSAGE_AVAILABLE;
      if (signal.aborted) return;
      isFirstRequest = false;
      const received = mayHaveReply ? await adapter.query(address, '++read eoi') : '';
      if (received === '') return sleep(pollIntervalMs(performance.now() - writtenAtMs), signal);
      if (!signal.aborted) listener?.data(Buffer.from(received, 'latin1'));
    },
    clear: () => adapter.send(address, '++clr'),
    close: () => adapter.disconnect(transport),
  };
  return transport;
}
