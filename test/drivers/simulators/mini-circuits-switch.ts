import { MiniCircuitsInstrument, type TelnetOptions } from '../../../mocks/mini-circuits.js';
import type { Port } from '../../../mocks/rf.js';
import { Relays } from './relays.js';

export interface MiniCircuitsSwitchOptions extends TelnetOptions {
  /** Such as RC-2SPDT-A18 or RC-1SP4T-A18; or ZTM-999, a rack of two SP4T modules and two SPDT switches, 3A and 3B. */
  model: string;
  /** By switch and port, as `A:1`; in a rack by module and port, as `2:1`. */
  ports: Record<string, Port>;
  firmware?: string;
}

/** A Mini-Circuits RC switch box or ZTM rack, on its Telnet port. */
export class SimMiniCircuitsSwitch extends MiniCircuitsInstrument {
  readonly role = 'switch';
  readonly relays: Relays;
  private readonly names: string[];
  private readonly throws: number;

  constructor(options: MiniCircuitsSwitchOptions) {
    super(options.model, options, options.firmware);
    const [, count, kind = '4'] = /^RC-(\d)SP([D46])T/.exec(options.model) ?? [];
    this.relays = new Relays(options.ports, this.faults);
    this.names = count ? [...'ABCDEFGH'].slice(0, Number(count)) : ['1', '2', '3A', '3B'];
    this.throws = kind === 'D' ? 2 : Number(kind);
    if (!count) this.defineRack();
    else if (this.throws === 2) this.defineSpdt();
    else if ((options.firmware ?? 'C8') >= 'C8') this.defineState(`:?SP${kind}T([A-H])`, '1');
    if (count && this.throws === 4) this.defineNibbles();
  }

  private portOf(name: string): number {
    return [1, 2, 3, 4, 5, 6].find((port) => this.relays.isClosed(`${name}:${port}`)) ?? 0;
  }

  /** Port 0 disconnects. */
  private turn(written: string, port: number): boolean {
    const name = written.toUpperCase();
    if (!this.names.includes(name) || port > this.throws) return false;
    this.relays.move(port > 0 ? [`${name}:${port}`] : [], (contact) => contact.startsWith(`${name}:`));
    return true;
  }

  private defineState(header: string, success: string): void {
    this.on(new RegExp(`${header}:STATE:(\\d)`), (name = '', port) => (this.turn(name, Number(port)) ? success : '0'));
    this.on(new RegExp(`${header}:STATE\\?`), (name = '') => String(this.portOf(name.toUpperCase())));
  }

  private defineRack(): void {
    this.relays.startAt(['3A:1', '3B:1']);
    this.on(/:SPDT:\w+:STATE:[^12]/, () => '0 - Failed');
    for (const header of [':SP4T:([12])', ':SPDT:(3[AB])']) this.defineState(header, '1 - Success');
  }

  private defineSpdt(): void {
    this.relays.startAt(this.names.map((name) => `${name}:1`));
    this.on(/SET([A-H])=([01])/, (name = '', state) => (this.turn(name, Number(state) + 1) ? '1' : '0'));
    this.on(/SWPORT\?/, () => String(this.names.reduce((mask, name, at) => mask | ((this.portOf(name) - 1) << at), 0)));
  }

  private defineNibbles(): void {
    const oneHot = [0, 1, 2, 4, 8];
    this.on(/SWPORT\?/, () =>
      String(this.names.reduce((mask, name, at) => mask | ((oneHot[this.portOf(name)] ?? 0) << (4 * at)), 0)),
    );
    this.on(/SETP=(\d{1,3})/, (state) => {
      const ports = this.names.map((_, at) => oneHot.indexOf((Number(state) >> (4 * at)) & 0xf));
      if (ports.includes(-1)) return '4';
      for (const [at, name] of this.names.entries()) this.turn(name, ports[at] ?? 0);
      return '1';
    });
  }
}
