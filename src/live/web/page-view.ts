import { createInterface } from 'node:readline';
import { sleep } from '../../common/time.js';
import type { Update } from '../../evaluate/fold.js';
import { type RunConclusion, type RunKind, runStatus } from '../status.js';
import { isInteractive } from '../terminal/style.js';
import { LiveView } from '../view.js';
import { RunPage } from './run-page.js';
import { type PageAddress, type PageServer, servePage } from './server.js';

/** A page left open from the previous run reconnects a few times a second, and must not miss a short run. */
const MIN_SERVING_MS = 1200;
const EXIT_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

class PageView extends LiveView {
  private page = new RunPage();
  private server!: PageServer;
  private readonly servingUntilMs = performance.now() + MIN_SERVING_MS;

  constructor(private readonly print: (line: string) => void) {
    super();
  }

  async open(address: PageAddress): Promise<this> {
    this.server = await servePage(address, () => this.page.render(this.run), this.print);
    this.changes.subscribe(() => this.server.frames.refresh());
    return this;
  }

  override begin(kind: RunKind): void {
    this.page = new RunPage();
    super.begin(kind);
  }

  protected onUpdate(update: Update): void {
    this.page.add(update);
  }

  override async finish(conclusion: RunConclusion): Promise<void> {
    await super.finish(conclusion);
    this.page.finish(this.run);
  }

  async close(): Promise<void> {
    const { server } = this;
    await sleep(this.servingUntilMs - performance.now());
    const { phase, rf, lot } = runStatus(this.run);
    const hasResultToShow = phase === 'finished' && !lot && !this.run.conclusion?.stoppedBySignal;
    // An open page keeps the result by itself, and a prompt must not push an RF alarm off the screen.
    if (hasResultToShow && server.frames.pageCount === 0 && rf !== 'unconfirmed' && isUserAtTerminal()) {
      const dismissed = enterOrSignal();
      this.print(`The result stays at ${server.url} until you press Enter.`);
      await dismissed;
    }
    await server.close();
  }
}

/** Starts serving the page, which shows the latest run. */
export function openPageView(address: PageAddress, print: (line: string) => void): Promise<LiveView> {
  return new PageView(print).open(address);
}

function isUserAtTerminal(): boolean {
  return !process.env.CI && [process.stdin, process.stdout, process.stderr].every(isInteractive);
}

/** The listeners stay, so that a second Ctrl-C cannot replace the verdict's exit code either. */
function enterOrSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const name of EXIT_SIGNALS) process.on(name, resolve);
    const lines = createInterface({ input: process.stdin, terminal: false });
    for (const name of ['line', 'close', 'error']) lines.on(name, resolve);
  });
}
