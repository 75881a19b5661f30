import { BOUNDS } from '../../src/common/bounds.js';
import type { WireDirection } from '../../src/events/events.js';

/** The limit on logged input between two commands, so that an instrument that never stops cannot fill the disk. */
const MAX_LOGGED_BYTES = 2 * BOUNDS.replyLineBytes;
const ENTRY_OVERHEAD_BYTES = 32;
const HIDDEN = '(hidden)';
/** An echo may be truncated, garbled or late, so parts of a password are hidden too for this many commands. */
const ECHO_COMMANDS = 2;
const PART_LENGTH = 3;

/** Filters a link's traffic for the recording: it limits the amount and removes passwords. */
export class TrafficLog {
  /** While this is true, nothing received is logged. */
  isConcealing = false;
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
    } else if (this.isConcealing || this.loggedBytes > MAX_LOGGED_BYTES) return;
    this.loggedBytes += data.length + ENTRY_OVERHEAD_BYTES;
    this.record(direction, direction === '>' ? this.withoutSecrets(data) : this.redactReceived(data));
  }

  /** Hides any password in received text, so that it can go into a log or a message. */
  redactReceived(data: string): string {
    if (this.isConcealing) return HIDDEN;
    const shown = this.withoutSecrets(data);
    if (this.commandsSinceSecret > ECHO_COMMANDS) return shown;
    return shown
      .split(HIDDEN)
      .map((text) => this.withoutPartsOfSecrets(text))
      .join(HIDDEN);
  }

  private withoutSecrets(data: string): string {
    let shown = data;
    for (const secret of this.secrets) shown = shown.replaceAll(secret, HIDDEN);
    return shown;
  }

  private withoutPartsOfSecrets(text: string): string {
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
