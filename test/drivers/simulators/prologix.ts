import { MessageExchange } from '../../../mocks/hosts/message-exchange.js';
import { SimInstrument, type Wire } from '../../../mocks/instrument.js';
import { sleep } from '../../../src/common/time.js';

const ESCAPE = '\x1b';
const MESSAGE_AVAILABLE = 16;

/** A Prologix GPIB adapter, with instruments on its bus. It is served like any instrument, on a serial port or TCP. */
export class SimPrologix extends SimInstrument {
  readonly role = 'meter';
  /** How many connections it has had. */
  connections = 0;
  /** These are settings that an earlier user may have left. */
  private readonly settings: Record<string, string> = { mode: '0', auto: '1', eoi: '0', read_tmo_ms: '500', addr: '5' };
  private readonly bus: Map<string, MessageExchange>;
  private working: Promise<void> = Promise.resolve();

  /** By address as `++addr` writes it, such as `13`, or `9 96` with a secondary one. */
  constructor(instruments: Record<string, SimInstrument>) {
    super();
    this.bus = new Map(Object.entries(instruments).map(([address, each]) => [address, new MessageExchange(each)]));
  }

  protected attach(wire: Wire): (data: string) => void {
    this.connections++;
    let line = '';
    let escaping = false;
    return (data) => {
      for (const character of data) {
        if (escaping || !'\r\n'.includes(character)) {
          line += character;
          escaping = !escaping && character === ESCAPE;
        } else if (line !== '') {
          const whole = line;
          line = '';
          this.transcript?.push(whole);
          this.working = this.working.then(() => this.execute(whole, wire));
        }
      }
    };
  }

  private async execute(line: string, wire: Wire): Promise<void> {
    const [, command, argument = ''] = /^\+\+(\w+) ?(.*)$/.exec(line) ?? [];
    const { mode, auto, eoi, addr = '' } = this.settings;
    const addressed = mode === '1' ? this.bus.get(addr) : undefined;
    if (command === undefined) {
      // A plus that is not escaped is swallowed.
      const message = line.replace(new RegExp(`${ESCAPE}(.)|\\+`, 'gs'), '$1');
      if (eoi === '1') addressed?.deliver(message);
      if (auto === '1') await this.listen(addressed, wire);
    } else if (command === 'read') await this.listen(addressed, wire);
    else if (command === 'spoll') await this.poll(addressed, wire);
    else if (command === 'ver') wire.reply('Prologix GPIB-USB Controller version 6.107\r\n');
    else if (command === 'clr' && !addressed?.instrument.openFailure()) addressed?.clear();
    else if (command !== 'read_tmo_ms' || Number(argument) <= 3000) this.settings[command] = argument;
  }

  private async poll(addressed: MessageExchange | undefined, wire: Wire): Promise<void> {
    if (addressed && !addressed.hasHungUp) wire.reply(`${addressed.hasOutput ? MESSAGE_AVAILABLE : 0}\r\n`);
    else await sleep(Number(this.settings.read_tmo_ms));
  }

  /** Until the reply's end, or until no byte has come for the read timeout; then it gives up, and says nothing. */
  private async listen(addressed: MessageExchange | undefined, wire: Wire): Promise<void> {
    const timeoutMs = Number(this.settings.read_tmo_ms);
    if (!addressed) return sleep(timeoutMs);
    let heard = '';
    for (let isOver = false; !isOver; ) {
      const piece = await addressed.take(timeoutMs);
      heard += piece;
      isOver = piece === '' || addressed.atEnd;
    }
    if (heard !== '') wire.reply(heard);
  }
}
