import type { Port } from '../../../mocks/rf.js';
import { ILLEGAL_VALUE, OUT_OF_RANGE, ScpiError, ScpiInstrument } from '../../../mocks/scpi-instrument.js';
import { SIMULATOR_MARK } from '../../../src/roles/simulator-mark.js';
import { Relays } from './relays.js';

export interface ScpiSwitchOptions {
  /** By channel number; these are all that it has. */
  ports: Record<string, Port>;
  /** A multiplexer: closing a channel opens the others of its bank of ten, and there is no ROUT:OPEN. */
  multiplexer?: boolean;
  /** In a mainframe of mixed modules, the channels of multiplexers. A ROUT:OPEN that lists one is refused whole. */
  multiplexed?: string[];
}

function bankOf(channel: string): string {
  return channel.slice(0, -1);
}

/** A switch mainframe with SCPI's ROUTe commands. */
export class SimScpiSwitch extends ScpiInstrument {
  readonly role = 'switch';
  readonly relays: Relays;

  constructor(private readonly options: ScpiSwitchOptions) {
    super(`Simulated,Switch,SIM20001,${SIMULATOR_MARK}`);
    this.relays = new Relays(options.ports, this.faults);
    this.on('[:ROUTe]:CLOSe', ({ arg }) => {
      const channels = this.channels(arg);
      const banks = channels.filter((each) => options.multiplexer || options.multiplexed?.includes(each)).map(bankOf);
      this.relays.move(channels, (other) => banks.includes(bankOf(other)));
    });
    this.on('[:ROUTe]:CLOSe?', ({ arg }) =>
      this.channels(arg)
        .map((channel) => Number(this.relays.isClosed(channel)))
        .join(','),
    );
    if (options.multiplexer) return;
    this.on('[:ROUTe]:OPEN', ({ arg }) => {
      const channels = this.channels(arg);
      if (channels.some((each) => options.multiplexed?.includes(each)))
        throw new ScpiError(303, 'Module not able to perform requested operation');
      this.relays.move([], (channel) => channels.includes(channel));
    });
  }

  protected reset(): void {
    this.relays.move([], () => true);
  }

  protected override applyLeftoverSettings(): void {
    const all = Object.keys(this.options.ports);
    this.relays.startAt(this.options.multiplexer ? all.slice(-1) : all);
  }

  private channels(list: string): string[] {
    if (!/^\(@\d+(:\d+)?(,\d+(:\d+)?)*\)$/.test(list)) throw ILLEGAL_VALUE;
    const all = Object.keys(this.options.ports);
    return list
      .slice(2, -1)
      .split(',')
      .flatMap((entry) => {
        const [from = '', to = from] = entry.split(':');
        if (!all.includes(from) || !all.includes(to)) throw OUT_OF_RANGE;
        return all.slice(all.indexOf(from), all.indexOf(to) + 1);
      });
  }
}
