import type { Writable } from 'node:stream';
import { endWith, type Observable, Subject, share } from 'rxjs';
import { paced, sendLatest } from '../pace.js';
import type { Frame } from './protocol.js';

const MOST_PAGES = 64;
/** The page treats 5 s without a message as a lost connection. */
const HEARTBEAT_MS = 1000;
/** A page that has read nothing for this long is disconnected. */
const STUCK_MS = 30_000;

export interface Feed {
  /** The least time between two frames. */
  readonly intervalMs: number;
  /** For one page: each call gives the frame that brings it up to date. */
  reader(): () => Frame;
}

/** The open pages, as server-sent events. Nothing queues: a slow page skips frames, and holds one at most. */
export class Clients {
  size = 0;
  private version = 0;
  private readonly requests = new Subject<void>();
  private readonly due: Observable<unknown>;
  private readonly heartbeat = setInterval(() => this.requests.next(), HEARTBEAT_MS).unref();

  constructor(
    private readonly feed: Feed,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.due = this.requests.pipe(endWith(undefined), paced(feed.intervalMs), share());
  }

  get full(): boolean {
    return this.size >= MOST_PAGES;
  }

  add(stream: Writable): void {
    const nextFrame = this.feed.reader();
    let sentVersion: number | undefined;
    const send = (): Promise<void> => {
      const text =
        sentVersion === this.version ? 'event: alive\ndata:\n\n' : `data: ${JSON.stringify(nextFrame())}\n\n`;
      sentVersion = this.version;
      const stuck = setTimeout(() => stream.destroy(), STUCK_MS).unref();
      return new Promise((resolve) => stream.write(text, () => resolve(clearTimeout(stuck))));
    };
    const sending = this.due.pipe(sendLatest(send)).subscribe({
      complete: () => stream.end(),
      error: (error) => {
        stream.destroy();
        this.onFailure(error);
      },
    });
    this.size++;
    stream
      .on('error', () => stream.destroy())
      .on('close', () => {
        sending.unsubscribe();
        this.size--;
      });
    this.requests.next();
  }

  changed(): void {
    this.version++;
    this.requests.next();
  }

  /** From now on, each page is disconnected once it has the latest frame. */
  end(): void {
    clearInterval(this.heartbeat);
    this.requests.complete();
  }
}
