import type { QueuedError } from './replies.js';

/** scpi-parser's example firmware prints such a notice at any moment, even in the middle of a reply. */
const INLINE_NOTICE = /\*\*[A-Z].*$/i;
/** These are acknowledgements and log lines. None can be the start of a number or of an error queue entry. */
const NOTICE_LINE = /^(OK$|\[.*\]|[DEIW] \(\d+\)|(ERR|ERROR|WARN|WARNING|INFO|DEBUG)\b)/i;
const ERROR_NOTICE = /^\**ERR(?:OR)?\b[: ]*([+-]?\d+)?[, ]*"?([^"]*)/i;
/** SCPI's code for a device-specific error, given to a notice that has no code of its own. */
const DEVICE_ERROR = -300;
const MAX_ERRORS = 64;

/** Separates what SCPI firmware prints unasked from its replies, and keeps the errors that it announces. */
export class NoticeFilter {
  private errors: QueuedError[] = [];
  /** The start of a reply that a notice has interrupted. */
  private interruptedReply = '';

  /** Returns the reply in this line, or an empty string if it holds no complete reply. */
  strip(line: string): string {
    const start = NOTICE_LINE.test(line) ? 0 : line.search(INLINE_NOTICE);
    const reply = this.interruptedReply + (start < 0 ? line : line.slice(0, start));
    this.interruptedReply = start < 0 ? '' : reply;
    if (start < 0) return reply;
    const [isError, code = DEVICE_ERROR, text = ''] = ERROR_NOTICE.exec(line.slice(start)) ?? [];
    const isNoError = Number(code) === 0 || /^no errors?$/i.test(text);
    if (isError && !isNoError && this.errors.length < MAX_ERRORS) this.errors.push({ code: Number(code), text });
    return '';
  }

  /**
   * Adds the announced errors to the queued ones, and clears them. One that was not also queued still voids a reading.
   */
  takeErrors(queued: readonly QueuedError[] = []): QueuedError[] {
    const others = this.errors.filter(({ code }) => !queued.some((error) => error.code === code));
    this.errors = [];
    this.interruptedReply = '';
    return [...queued, ...others];
  }
}
