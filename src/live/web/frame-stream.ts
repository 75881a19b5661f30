import type { Writable } from 'node:stream';
import { endWith, map, type Observable, Subject, share } from 'rxjs';
import { paced, sendLatest } from '../pace.js';
import type { Frame, Parts } from './protocol.js';

const MIN_INTERVAL_MS = 10;
/** The page treats 5 s without a frame as a lost connection. */
const HEARTBEAT_MS = 1000;
/** A page that has read nothing for this long is disconnected. */
const STUCK_MS = 30_000;

/**
 * Sends frames to the open pages, as server-sent events. Frames are rendered only while a page is open. Nothing is
 * queued: a slow page skips frames.
 */
export class FrameStream {
  pageCount = 0;
  private readonly requests = new Subject<void>();
  private readonly frames: Observable<Frame>;
  private readonly heartbeat = setInterval(() => this.refresh(), HEARTBEAT_MS).unref();

  constructor(
    render: () => Frame,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.frames = this.requests.pipe(endWith(undefined), paced(MIN_INTERVAL_MS), map(render), share());
  }

  addPage(stream: Writable): void {
    let sentParts: Parts = {};
    const send = (frame: Frame): Promise<void> => {
      const changed = Object.entries(frame.parts).filter(([id, part]) => part !== sentParts[id]);
      sentParts = frame.parts;
      const message = `data: ${JSON.stringify({ ...frame, parts: Object.fromEntries(changed) })}\n\n`;
      const stuck = setTimeout(() => stream.destroy(), STUCK_MS).unref();
      return new Promise((resolve) => stream.write(message, () => resolve(clearTimeout(stuck))));
    };
    const sending = this.frames.pipe(sendLatest(send)).subscribe({
      complete: () => stream.end(),
      error: (error) => {
        stream.destroy();
        this.onFailure(error);
      },
    });
    this.pageCount++;
    stream
      .on('error', () => stream.destroy())
      .on('close', () => {
        sending.unsubscribe();
        this.pageCount--;
      });
    this.refresh();
  }

  refresh(): void {
    this.requests.next();
  }

  /** From now on, each page is disconnected once it has the latest frame. */
  end(): void {
    clearInterval(this.heartbeat);
    this.requests.complete();
  }
}
