import { BOUNDS } from '../../src/common/bounds.js';
import type { WireDirection } from '../../src/events/events.js';

/** The most incoming bytes that are logged between two commands, so that an instrument that never stops cannot fill the disk. */
const LOGGED_BYTES = 2 * BOUNDS.replyLineBytes;
const ENTRY_BYTES = 32;
const HIDDEN = '(hidden)';
/** An echo may be cut, garbled or late. So for this many commands, any few characters of a password are hidden too. */
const ECHO_COMMANDS = 2;
const PART_LENGTH = 3;

/** Filters a link's traffic for the recording: it limits the amount and removes passwords. */
export class TrafficLog {
  /** While on, nothing that arrives is logged. */
  concealing = false;
  private loggedBytes = 0;
  private commandsSinceSecret = Number.POSITIVE_INFINITY;
  private readonly secrets = new Set<string>();

  constructor(private readonly record: (direction: WireDirection, data: string) => void) {}

  hide(secret: string): void {
    if (secret !== '') this.secrets.add(secret);
  }

  add(direction: WireDirection, data: string): void {
    if (direction === '>') {
      this.loggedBytes = 0;
      const isSecret = [...this.secrets].some((secret) => data.includes(secret));
      this.commandsSinceSecret = isSecret ? 0 : this.commandsSinceSecret + 1;
    } else if (this.concealing || this.loggedBytes > LOGGED_BYTES) return;
    this.loggedBytes += data.length + ENTRY_BYTES;
    this.record(direction, direction === '>' ? this.withoutSecrets(data) : this.quotable(data));
  }

  /** Received text with any password hidden, fit for a log or a message. */
  quotable(data: string): string {
    if (this.concealing) return HIDDEN;
    const shown = this.withoutSecrets(data);
    if (this.commandsSinceSecret > ECHO_COMMANDS) return shown;
    return shown
      .split(HIDDEN)
      .map((text) => this.withoutParts(text))
      .join(HIDDEN);
  }

  private withoutSecrets(data: string): string {
    let shown = data;
    for (const secret of this.secrets) shown = shown.replaceAll(secret, HIDDEN);
    return shown;
  }

  private withoutParts(text: string): string {
    const secrets = [...this.secrets];
    let shown = '';
    let hiddenUntil = -1;
    for (let at = 0; at < text.length; at++) {
      const part = text.slice(at, at + PART_LENGTH);
      if (part.length === PART_LENGTH && secrets.some((secret) => secret.includes(part))) {
        if (at > hiddenUntil) shown += HIDDEN;
        hiddenUntil = at + PART_LENGTH;
      } else if (at >= hiddenUntil) shown += text[at];
    }
    return shown;
  }
}
