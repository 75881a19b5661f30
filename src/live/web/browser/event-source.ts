import type { Frame } from '../protocol.js';

/** The server sends a message at least once a second. */
const SILENCE_MS = 5000;
const RETRY_MS = 300;

export interface StreamListener {
  /** `first` of a connection: it replaces all that came before, which may be another run's. */
  frame(frame: Frame, first: boolean): void;
  /** `refused`: something answers on this port, but not to this page. */
  lost(refused: boolean): void;
}

/** Listens for ever, so that a display on the wall finds the next run by itself. */
export function listen(listener: StreamListener): void {
  const source = new EventSource(`events${location.search}`);
  let first = true;
  let silence = 0;
  const giveUp = (): void => {
    const refused = source.readyState === EventSource.CLOSED;
    source.close();
    clearTimeout(silence);
    setTimeout(() => listen(listener), RETRY_MS);
    listener.lost(refused);
  };
  const heard = (): void => {
    clearTimeout(silence);
    silence = setTimeout(giveUp, SILENCE_MS);
  };
  heard();
  source.addEventListener('alive', heard);
  source.addEventListener('error', giveUp);
  source.addEventListener('message', ({ data }) => {
    heard();
    listener.frame(JSON.parse(data), first);
    first = false;
  });
}
