import type { Bench } from '../bench/bench-schema.js';
import { distinct } from '../common/lists.js';
import type { RfEvent, RunEvent } from './events.js';

/** Why a transmitter is not known to be off. */
interface UnverifiedOff {
  message: string;
  /** The firmware reports RF off and no sensor shows a signal, but the sensors cannot verify it. */
  probablyOff: boolean;
}

/** Tracks whether each radio, and each transmitter that it drove, is known to be off. */
export class RfState {
  private readonly statesByRadio = new Map<string, RfEvent['state']>();
  private readonly transmittersByRadio = new Map<string, readonly string[]>();
  /** These are kept by transmitter, since a later bench may give the radio another name. */
  private readonly unverified = new Map<string, UnverifiedOff>();
  /** The transmitters that a bench with a meter could not verify as off. Only a bench with a meter can clear them. */
  private readonly needMeter = new Set<string>();
  private transmittersWithModes: readonly string[] = [];
  private bench?: Bench;
  private hasMeter = false;
  private ended = false;

  apply(event: RunEvent): void {
    if (event.type === 'start')
      this.transmittersWithModes = event.profile.transmitters.flatMap(({ name, modes }) => (modes ? name : []));
    if (event.type === 'start' || event.type === 'resume') {
      this.bench = event.bench;
      this.hasMeter = false;
      this.ended = false;
      this.statesByRadio.clear();
      this.transmittersByRadio.clear();
    }
    if (event.type === 'instrument' && event.transmitters) this.transmittersByRadio.set(event.name, event.transmitters);
    if (event.type === 'instrument') this.hasMeter ||= event.role === 'meter';
    if (event.type === 'end') this.ended = true;
    if (event.type === 'rf') this.applyRf(event);
  }

  /** The worst state among the radios of the latest session. */
  get worstState(): RfEvent['state'] | 'unknown' {
    if (this.ended && [...this.unverified.values()].some(({ probablyOff }) => !probablyOff)) return 'unconfirmed';
    const states = [...this.statesByRadio.values()];
    return (['unconfirmed', 'on', 'off'] as const).find((state) => states.includes(state)) ?? 'unknown';
  }

  /** The transmitters whose radio may still be transmitting. */
  get transmittersNotOff(): string[] {
    return [...this.unverified.keys()];
  }

  /** Each of these prevents a pass. */
  get problems(): string[] {
    return distinct([...this.unverified.values()].map(({ message }) => message));
  }

  private applyRf({ radio, state, verified, message }: RfEvent): void {
    this.statesByRadio.set(radio, state);
    for (const transmitter of this.transmittersDrivenBy(radio)) {
      if (state === 'unconfirmed' && this.hasMeter) this.needMeter.add(transmitter);
      if (verified && this.hasMeter) this.needMeter.delete(transmitter);
      if (verified && !this.needMeter.has(transmitter)) this.unverified.delete(transmitter);
      else if (state !== 'off' || message !== undefined) {
        const defaultMessage = `the radio "${radio}" was not verified to be off, and may be transmitting; resume turns it off and verifies that`;
        this.unverified.set(transmitter, { message: message ?? defaultMessage, probablyOff: state === 'off' });
      }
    }
  }

  /** A radio that never opened has not reported its transmitters, so every transmitter that it might drive counts. */
  private transmittersDrivenBy(radio: string): readonly string[] {
    const named =
      this.transmittersByRadio.get(radio) ?? this.bench?.instruments[radio]?.transmitters ?? this.transmittersWithModes;
    return named.length > 0 ? named : [radio];
  }
}
