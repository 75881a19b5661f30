import type { Writable } from 'node:stream';
import { endWith, map, type Observable, Subject, share } from 'rxjs';
import { sendLatest, throttleRedraws } from '../throttling.js';
import type { Change, Frame, FrameMessage, PageElement, PageNode, Parts } from './protocol.js';

const MIN_INTERVAL_MS = 10;
/** The page treats 5 s without a frame as a lost connection. */
const HEARTBEAT_MS = 1000;
/** A page that has read nothing for this long is disconnected. */
const STUCK_MS = 30_000;

function isSameApartFromChildren(a: PageElement, b: PageElement): boolean {
  const names = Object.keys({ ...a.attributes, ...b.attributes });
  return a.tag === b.tag && a.chart === b.chart && names.every((name) => a.attributes[name] === b.attributes[name]);
}

/**
 * The browser leaves alone what has not changed. Otherwise a screen reader would repeat it, the user would lose a
 * selection, and a long table would be slow.
 */
function frameChanges(before: PageNode[] | undefined, after: PageNode[]): Change[] | null {
  if (before === after) return null;
  const changes = after.map((node, index) => {
    const old = before?.[index];
    if (node === old) return null;
    if (typeof node === 'string' || typeof old !== 'object') return node;
    return isSameApartFromChildren(old, node) ? frameChanges(old.children, node.children) : node;
  });
  return before?.length === after.length && changes.every((change) => change === null) ? null : changes;
}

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
    this.frames = this.requests.pipe(endWith(undefined), throttleRedraws(MIN_INTERVAL_MS), map(render), share());
  }

  addPage(stream: Writable): void {
    let sentParts: Parts = {};
    const send = (frame: Frame): Promise<void> => {
      const changes = Object.entries(frame.parts).map(([id, nodes]) => [id, frameChanges(sentParts[id], nodes)]);
      const message: FrameMessage = { ...frame, parts: Object.fromEntries(changes) };
      sentParts = frame.parts;
      const stuck = setTimeout(() => stream.destroy(), STUCK_MS).unref();
      return new Promise((resolve) =>
        stream.write(`data: ${JSON.stringify(message)}\n\n`, () => resolve(clearTimeout(stuck))),
      );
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
