import { MpeError } from '../common/errors.js';
import type { Result } from '../evaluate/result.js';
import type { TlsFiles } from '../live/mqtt/broker.js';
import type { Ending } from '../live/status.js';
import type { LiveView } from '../live/view.js';
import type { PageAddress } from '../live/web/server.js';
import type { Lot } from '../present/run-facts.js';
import type { TuningOutcome } from '../present/tuning.js';

export interface PageOptions {
  web?: number;
  webHost?: string;
}

export interface LiveOptions extends PageOptions, TlsFiles {
  publish?: string;
  station?: string;
  /** The bench file, which gives the station its default name. */
  bench?: string;
  /** The events come from a recording. */
  replay?: boolean;
  /** The work is a tuning, so its outcome is shown in place of a verdict. */
  tuning?: boolean;
  /** Views that are already open, and stay open after this run. */
  views?: LiveViews;
}

/** The page and the connection to the broker, as far as they were asked for. */
export interface LiveViews {
  readonly all: readonly LiveView[];
  showLot(lot: Lot): void;
  /** Replaces the result of the last run, where the lot has shown that it does not count. */
  revise(result: Result): Promise<void>;
  close(): Promise<void>;
}

export function pageAddressOf({ web, webHost }: PageOptions): PageAddress | undefined {
  if (web !== undefined) return { port: web, host: webHost ?? '127.0.0.1' };
  if (webHost !== undefined) throw new MpeError('USAGE', '--web-host goes with --web');
  return undefined;
}

/** Throws an input error, before any RF, for a view that cannot be started. */
export async function openLiveViews(options: LiveOptions, say: (line: string) => void): Promise<LiveViews> {
  const { publish, station, bench } = options;
  const address = pageAddressOf(options);
  const all: LiveView[] = [];
  if (publish !== undefined) {
    const { brokerFrom } = await import('../live/mqtt/broker.js');
    const { Publisher } = await import('../live/mqtt/publisher.js');
    all.push(new Publisher(brokerFrom(publish, options), { station, bench }, say));
  } else if (station !== undefined) throw new MpeError('USAGE', '--station goes with --publish');
  if (address) all.push(await (await import('../live/web/page-view.js')).pageView(address, say));
  return {
    all,
    showLot(lot) {
      for (const view of all) view.showLot(lot);
    },
    async revise(result) {
      await Promise.allSettled(all.map((view) => view.finish({ result })));
    },
    async close() {
      await Promise.allSettled(all.map((view) => view.close()));
    },
  };
}

/** Shows one run. However the work ends, the views are then given the last result that it has named, if any. */
export async function withLiveViews(
  options: LiveOptions,
  say: (line: string) => void,
  work: (views: readonly LiveView[], onResult: (result: Result, tuned?: TuningOutcome) => void) => Promise<void>,
): Promise<void> {
  const { replay = false, tuning = false } = options;
  const views = options.views ?? (await openLiveViews(options, say));
  for (const view of views.all) view.begin({ replay, tuning, inLot: options.views !== undefined });
  let ending: Ending = {};
  try {
    await work(views.all, (result, tuned) => {
      ending = { result, tuned };
    });
  } finally {
    await Promise.allSettled(views.all.map((view) => view.finish(ending)));
    if (!options.views) await views.close();
  }
}
