import { SimInstrument, type Wire } from '../instrument.js';
import type { Emission, SimTransmitter } from '../rf.js';

export const LEGACY_RATES_MBPS = { dsss: [1, 2, 5.5, 11], ofdm: [6, 9, 12, 18, 24, 36, 48, 54] };

export function wifiChannelMhz(channel: number): number {
  return channel === 14 ? 2484 : channel < 14 ? 2407 + 5 * channel : 5000 + 5 * channel;
}

/**
 * Simulates a radio's firmware on one UART. Its state, including half-received input, lasts from one connection to the
 * next. `Quirks` are the ways in which its chips and versions differ.
 */
export abstract class SimFirmware<Quirks> extends SimInstrument {
  readonly role = 'radio';
  /** Every command that it has received. */
  readonly commands: string[] = [];
  protected wire?: Wire;

  constructor(
    readonly transmitter: SimTransmitter,
    protected readonly quirks: Quirks,
  ) {
    super();
  }

  /** Turns RF off and loses every setting, as a dip in the supply would. */
  reboot(): void {
    this.transmitter.unkey();
    this.boot();
  }

  protected abstract boot(): void;
  protected abstract receive(data: string): void;
  /** Starts sending, as if a host had crashed with RF on. */
  protected abstract leaveRfOn(): void;

  protected override start(): void {
    if (this.faults.has('left-on')) this.leaveRfOn();
  }

  protected attach(wire: Wire): (data: string) => void {
    this.wire = wire;
    return (data) => this.receive(data);
  }

  protected key(emission: Emission): void {
    this.transmitter.key(emission, this.faults, () => this.boot());
  }

  /** Returns whether RF is off. An injected fault can keep it on. */
  protected unkey(): boolean {
    return this.transmitter.unkey(this.faults);
  }

  protected after(delayMs: number, action: () => void): void {
    if (delayMs > 0) setTimeout(action, delayMs).unref();
    else action();
  }
}
