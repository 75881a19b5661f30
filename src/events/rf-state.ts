import type { Bench } from '../bench/bench-schema.js';
import type { RfEvent, RunEvent, StartEvent } from './events.js';

/** What the events say of each radio, and of the transmitters that it sent. */
export class RfState {
  private readonly latest = new Map<string, RfEvent['state']>();
  private readonly transmittersOf = new Map<string, readonly string[]>();
  /** By transmitter, since a later bench may know the radio under another name. */
  private readonly notSeenOff = new Map<string, string>();
  private measured: readonly string[] = [];
  private bench?: Bench;
  private hasMeter = false;
  private ended = false;
  /** Those that a bench with a meter could not see off. The firmware's word alone does not clear them. */
  private readonly needMeter = new Set<string>();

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
    if (event.type !== 'rf') return;
    const { radio, state, verified, message } = event;
    this.latest.set(radio, state);
    for (const transmitter of this.sentBy(radio)) {
      if (state === 'unconfirmed' && this.hasMeter) this.needMeter.add(transmitter);
      if (verified && this.hasMeter) this.needMeter.delete(transmitter);
      if (verified && !this.needMeter.has(transmitter)) this.notSeenOff.delete(transmitter);
      else if (state !== 'off')
        this.notSeenOff.set(
          transmitter,
          message ?? `the radio "${radio}" was not seen off, and may be sending; resume turns it off and checks that`,
        );
    }
  }

  /** The state to show: the worst of the latest session's radios. */
  get shown(): RfEvent['state'] | 'unknown' {
    if (this.ended && this.notSeenOff.size > 0) return 'unconfirmed';
    const states = [...this.latest.values()];
    return (['unconfirmed', 'on', 'off'] as const).find((state) => states.includes(state)) ?? 'unknown';
  }

  /** The transmitters whose radio may still be sending. */
  get transmittersNotOff(): string[] {
    return [...this.notSeenOff.keys()];
  }

  /** Each of these bars a pass. */
  get problems(): string[] {
    return [...new Set(this.notSeenOff.values())];
  }

  /** A radio that never opened has not said what it sends, so it stands for all that it may. */
  private sentBy(radio: string): readonly string[] {
    const named = this.transmittersOf.get(radio) ?? this.bench?.instruments[radio]?.transmitters ?? this.measured;
    return named.length > 0 ? named : [radio];
  }
}
