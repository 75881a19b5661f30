import { SIMULATOR_MARK } from '../src/roles/simulator-mark.js';
import type { Wire } from './instrument.js';
import { PlainInstrument } from './plain-instrument.js';

export interface TelnetOptions {
  serial?: string;
  password?: string;
}

const MAX_COMMAND_LENGTH = 63;

/** The Telnet port of a Mini-Circuits sensor or switch. */
export abstract class MiniCircuitsInstrument extends PlainInstrument {
  protected readonly terminator = /\r\n/;
  protected readonly lineEnd = '\r\n';
  private readonly serial: string;

  constructor(
    private readonly model: string,
    private readonly telnet: TelnetOptions,
    firmware: string = 'E3',
  ) {
    super();
    this.serial = telnet.serial ?? '11900000001';
    this.on(/:?MN\?/, () => `MN=${model}`);
    this.on(/:?SN\?/, () => `SN=${this.serial}`);
    this.on(/:?FIRMWARE\?/, () => `${firmware} ${SIMULATOR_MARK}`);
  }

  protected unknownCommand(): string {
    return `-99 Unrecognized Command. Model=${this.model} SN=${this.serial}`;
  }

  protected override attach(wire: Wire): (data: string) => void {
    const { password } = this.telnet;
    let isLoggedIn = password === undefined;
    wire.send('\n');
    return super.attach(wire, (line) => {
      if (isLoggedIn) return line.length > MAX_COMMAND_LENGTH ? this.unknownCommand() : this.answer(line);
      isLoggedIn = line.replace(/;$/, '') === `PWD=${password}`;
      return isLoggedIn ? '1' : '0';
    });
  }
}
