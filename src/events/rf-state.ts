import type { Bench } from '../bench/bench-schema.js';
import { distinct } from '../common/lists.js';
import type { RfEvent, RunEvent, StartEvent } from './events.js';

/** Why a transmitter is not known to be off. */
interface Problem {
  message: string;
  /** Its firmware says off and no sensor shows its signal, but the sensors cannot prove it. */
  probablyOff: boolean;
}

/** Whether each radio, and each transmitter that it sent, is known to be off. */
export class RfState {
  private readonly latest = new Map<string, RfEvent['state']>();
  private readonly transmittersOf = new Map<string, readonly string[]>();
  /** By transmitter, since a later bench may know the radio under another name. */
  private readonly notSeenOff = new Map<string, Problem>();
  /** The transmitters that a bench with a meter could not see off. Only a bench with a meter can clear them. */
  private readonly needMeter = new Set<string>();
  private measured: readonly string[] = [];
  private bench?: Bench;
  private hasMeter = false;
  private ended = false;

  constructor(start?: StartEvent) {
    if (start) this.apply(start);
  }

  apply(event: RunEvent): void {
    if (event.type === 'start')
      this.measured = event.profile.transmitters.flatMap(({ name, modes }) => (modes ? name : []));
    if (event.type === 'start' || event.type === 'resume') {
      this.bench = event.bench;
      this.hasMeter = false;
      this.ended = false;
      this.latest.clear();
      this.transmittersOf.clear();
    }
    if (event.type === 'instrument' && event.transmitters) this.transmittersOf.set(event.name, event.transmitters);
    if (event.type === 'instrument') this.hasMeter ||= event.role === 'meter';
    if (event.type === 'end') this.ended = true;
    if (event.type === 'rf') this.applyRf(event);
  }

  /** The state to show, which is the worst of the latest session's radios. */
  get shown(): RfEvent['state'] | 'unknown' {
    if (this.ended && [...this.notSeenOff.values()].some(({ probablyOff }) => !probablyOff)) return 'unconfirmed';
    const states = [...this.latest.values()];
    return (['unconfirmed', 'on', 'off'] as const).find((state) => states.includes(state)) ?? 'unknown';
  }

  /** The transmitters whose radio may still be sending. */
  get transmittersNotOff(): string[] {
    return [...this.notSeenOff.keys()];
  }

  /** Each of these bars a pass. */
  get problems(): string[] {
    return distinct([...this.notSeenOff.values()].map(({ message }) => message));
  }

  private applyRf({ radio, state, verified, message }: RfEvent): void {
    this.latest.set(radio, state);
    for (const transmitter of this.sentBy(radio)) {
      if (state === 'unconfirmed' && this.hasMeter) this.needMeter.add(transmitter);
      if (verified && this.hasMeter) this.needMeter.delete(transmitter);
      if (verified && !this.needMeter.has(transmitter)) this.notSeenOff.delete(transmitter);
      else if (state !== 'off' || message !== undefined) {
        const general = `the radio "${radio}" was not seen off, and may be sending; resume turns it off and checks that`;
        this.notSeenOff.set(transmitter, { message: message ?? general, probablyOff: state === 'off' });
      }
    }
  }

  /** A radio that never opened has not said what it sends, so it stands for every transmitter that it might send. */
  private sentBy(radio: string): readonly string[] {
    const named = this.transmittersOf.get(radio) ?? this.bench?.instruments[radio]?.transmitters ?? this.measured;
    return named.length > 0 ? named : [radio];
  }
}
