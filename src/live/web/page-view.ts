import { createInterface } from 'node:readline';
import { tap } from 'rxjs';
import { isInteractive } from '../terminal/style.js';
import type { LiveView } from '../view.js';
import { RunFeed } from './run-feed.js';
import { type PageAddress, PageServer } from './server.js';

const LEAVE_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const FIRST_SIGNAL_EXIT = 128;

/** The page, which shows the latest run. */
export async function pageView(address: PageAddress, say: (line: string) => void): Promise<LiveView> {
  const feed = new RunFeed();
  const server = await PageServer.start(address, feed, say);
  return {
    begin(kind) {
      feed.begin(kind);
      server.clients.changed();
    },
    follow: (updates) =>
      updates.pipe(
        tap((update) => feed.update(update)),
        tap(() => server.clients.changed()),
      ),
    async finish(ending) {
      feed.finish(ending);
      server.clients.changed();
    },
    showLot(lot) {
      feed.showLot(lot);
      server.clients.changed();
    },
    async close() {
      await server.waitForReturningPages();
      const { phase, rf, lot } = feed.status;
      // An open page keeps the result by itself, and a prompt must not push an RF alarm off the screen.
      if (phase === 'finished' && !lot && server.clients.size === 0 && rf !== 'unconfirmed' && someoneIsWaiting()) {
        const left = enterOrSignal();
        say(`The result stays at ${server.url} until you press Enter.`);
        await left;
      }
      await server.close();
    },
  };
}

function someoneIsWaiting(): boolean {
  const stoppedBySignal = Number(process.exitCode) >= FIRST_SIGNAL_EXIT;
  return !stoppedBySignal && !process.env.CI && [process.stdin, process.stdout, process.stderr].every(isInteractive);
}

/** The listeners stay, so that a second Ctrl-C cannot replace the verdict's exit code either. */
function enterOrSignal(): Promise<void> {
  return new Promise((resolve) => {
    const leave = (): void => resolve();
    for (const name of LEAVE_SIGNALS) process.on(name, leave);
    createInterface({ input: process.stdin, terminal: false }).on('line', leave).on('close', leave).on('error', leave);
  });
}
