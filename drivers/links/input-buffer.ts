import { BOUNDS } from '../../src/common/bounds.js';
import { LineFramer, trimPadding } from './line-framer.js';
import type { TrafficLog } from './traffic-log.js';
import type { Framing } from './transport.js';

/** Holds the lines or chunks that a link has received and nobody has read. Each is logged when it is read or discarded. */
export class InputBuffer {
  /** More data arrived than the buffer holds. This stays true until the next `discard`. */
  hasOverflowed = false;
  private readonly unread: string[] = [];
  private unreadBytes = 0;
  private readonly framer?: LineFramer;

  /** `onChange` is called after each arrival or overflow, and may call `take` at once. */
  constructor(
    framing: Framing,
    private readonly log: TrafficLog,
    private readonly onChange: () => void,
  ) {
    if (framing !== 'bytes')
      this.framer = new LineFramer(BOUNDS.replyLineBytes, framing === 'blocks', this.add, this.overflow);
  }

  get unfinishedLine(): string {
    return this.framer?.unfinishedLine ?? '';
  }

  push(bytes: Buffer, endsMessage: boolean = false): void {
    if (this.framer) this.framer.push(bytes);
    else if (bytes.length > 0) this.add(bytes.toString('latin1'));
    if (endsMessage) this.framer?.endLine();
  }

  /** Returns the first line or chunk that `accepts` accepts, and discards those before it. */
  take(accepts: (data: string) => boolean): string | undefined {
    while (this.unread.length > 0) {
      const data = this.shift();
      const content = this.framer?.trim(data) ?? data;
      const isAccepted = accepts(content);
      this.log.add(isAccepted ? '<' : 'x', data);
      if (isAccepted) return content;
    }
    return undefined;
  }

  /** Implements `Link.discard`. */
  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean {
    if (isHarmless && !this.hasOverflowed) {
      while (this.unread[0] !== undefined && isHarmless(trimPadding(this.unread[0]), true))
        this.log.add('x', this.shift());
      if (this.unread.length === 0 && isHarmless(trimPadding(this.unfinishedLine), false)) return false;
    }
    const discarded = [...this.unread.splice(0), this.unfinishedLine].filter((data) => data !== '');
    const hadData = this.hasOverflowed || discarded.some((data) => trimPadding(data) !== '');
    for (const data of discarded) this.log.add('x', data);
    this.unreadBytes = 0;
    this.hasOverflowed = false;
    this.framer?.reset();
    return hadData;
  }

  private shift(): string {
    const data = this.unread.shift() ?? '';
    this.unreadBytes -= data.length;
    return data;
  }

  private readonly add = (data: string): void => {
    if (this.unreadBytes > 0 && this.unreadBytes + data.length > BOUNDS.replyLineBytes) {
      this.overflow();
      return;
    }
    this.unread.push(data);
    this.unreadBytes += data.length;
    this.onChange();
  };

  private readonly overflow = (): void => {
    this.hasOverflowed = true;
    this.onChange();
  };
}
