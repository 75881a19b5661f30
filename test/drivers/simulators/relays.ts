import type { Faults } from '../../../mocks/faults.js';
import type { Port } from '../../../mocks/rf.js';

const BOUNCE_MS = 20;

/** The contacts behind a switch's firmware, each named as the firmware names it. */
export class Relays {
  /** The number of moves made with RF applied, which damages real contacts. */
  hotMoves = 0;
  private closed = new Set<string>();
  private restingAtMs = 0;

  constructor(
    private readonly ports: Readonly<Record<string, Port>>,
    private readonly faults: Faults,
  ) {}

  /** What the sensor is plugged into. Contacts that still bounce pass nothing. */
  readonly common: Port = () => (performance.now() < this.restingAtMs ? [] : this.signalsOn(this.closed));

  /** The switch position at power-on. */
  startAt(contacts: readonly string[]): void {
    this.closed = new Set(contacts);
  }

  isClosed(contact: string): boolean {
    return this.closed.has(contact);
  }

  /** Closes `closing`, having opened those that `opens` picks. */
  move(closing: readonly string[], opens: (contact: string) => boolean): void {
    const next = new Set([...[...this.closed].filter((contact) => !opens(contact)), ...closing]);
    if (next.size === this.closed.size && [...next].every((contact) => this.closed.has(contact))) return;
    if (closing.length > 0 && this.faults.appliesNow('stuck-switch')) return;
    if (this.signalsOn([...this.closed, ...next]).length > 0) this.hotMoves++;
    this.closed = next;
    this.restingAtMs = performance.now() + BOUNCE_MS;
  }

  private signalsOn(contacts: Iterable<string>): ReturnType<Port> {
    return [...contacts].flatMap((contact) => this.ports[contact]?.() ?? []);
  }
}
