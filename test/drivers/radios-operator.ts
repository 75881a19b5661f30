import { type Fault, Faults } from '../../mocks/faults.js';
import type { SimTransmitter } from '../../mocks/rf.js';
import { MpeError } from '../../src/common/errors.js';
import type { Operator } from '../../src/roles/roles.js';

/** Simulates a person who sets a radio by hand from the text of each request. Its chains are A, B and so on. */
export class SimOperator implements Operator {
  readonly faults = new Faults();
  readonly commands: string[] = [];

  constructor(readonly transmitter: SimTransmitter) {}

  with(...faults: Fault[]): this {
    this.faults.add(...faults);
    return this;
  }

  async ask(request: string): Promise<void> {
    this.commands.push(request);
    if (!request.startsWith('Start')) {
      if (this.transmitter.unkey(this.faults)) return;
      throw new MpeError('OPERATOR_ABSENT', 'the operator has left');
    }
    const chains = /chains? (\w(?: and \w)*)/.exec(request)?.[1]?.split(' and ') ?? [];
    const emission = {
      freqMhz: Number(/([\d.]+) MHz(?! wide)/.exec(request)?.[1]),
      mode: /: ([^,]+)/.exec(request)?.[1] ?? '',
      chainMask: chains.reduce((mask, chain) => mask | (1 << (chain.charCodeAt(0) - 65)), 0),
      setDbm: Number(/(-?[\d.]+) dBm/.exec(request)?.[1]),
      duty: 1,
    };
    this.transmitter.key(emission, this.faults);
  }
}
