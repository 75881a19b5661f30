import { BOUNDS } from '../../src/common/bounds.js';
import { LineFramer, unpad } from './line-framer.js';
import type { TrafficLog } from './traffic-log.js';
import type { Framing } from './transport.js';

/** What has arrived and is not yet read, as lines or as pieces. Each is logged as it is taken or dropped. */
export class InputBuffer {
  /** More came than it holds. True until the next `discard`. */
  overran = false;
  private unread: string[] = [];
  private unreadBytes = 0;
  private readonly framer?: LineFramer;

  /** `onChange` is told of each arrival and of an overrun, and may `take` at once. */
  constructor(
    framing: Framing,
    private readonly log: TrafficLog,
    private readonly onChange: () => void,
  ) {
    if (framing === 'bytes') return;
    this.framer = new LineFramer(
      BOUNDS.replyLineBytes,
      framing === 'blocks',
      (line) => this.add(line),
      () => this.overrun(),
    );
  }

  /** The start of a line that has no end yet. */
  get fragment(): string {
    return this.framer?.fragment ?? '';
  }

  push(bytes: Buffer, isEnd: boolean = false): void {
    if (this.framer) this.framer.push(bytes);
    else if (bytes.length > 0) this.add(bytes.toString('latin1'));
    if (isEnd) this.framer?.end();
  }

  /** The first that is wanted. Those before it are dropped. */
  take(wanted: (data: string) => boolean): string | undefined {
    for (let data = this.unread.shift(); data !== undefined; data = this.unread.shift()) {
      this.unreadBytes -= data.length;
      const content = this.framer?.contentOf(data) ?? data;
      const taken = wanted(content);
      this.log.add(taken ? '<' : 'x', data);
      if (taken) return content;
    }
    return undefined;
  }

  /** As `Link.discard`. */
  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean {
    if (this.unread.length === 0 && !this.overran && !this.framer?.isMidLine) return false;
    if (isHarmless && !this.overran) {
      while (this.unread[0] !== undefined && isHarmless(unpad(this.unread[0]), true)) this.dropFirst();
      if (this.unread.length === 0 && isHarmless(unpad(this.fragment), false)) return false;
    }
    const dropped = [...this.unread, this.fragment].filter((data) => data !== '');
    const anything = this.overran || dropped.some((data) => unpad(data) !== '');
    for (const data of dropped) this.log.add('x', data);
    this.unread = [];
    this.unreadBytes = 0;
    this.overran = false;
    this.framer?.reset();
    return anything;
  }

  private dropFirst(): void {
    const [data = ''] = this.unread.splice(0, 1);
    this.unreadBytes -= data.length;
    this.log.add('x', data);
  }

  private add(data: string): void {
    if (this.unreadBytes > 0 && this.unreadBytes + data.length > BOUNDS.replyLineBytes) {
      this.overrun();
      return;
    }
    this.unread.push(data);
    this.unreadBytes += data.length;
    this.onChange();
  }

  private overrun(): void {
    this.overran = true;
    this.onChange();
  }
}
