import { MpeError } from '../common/errors.js';
import type { TlsFiles } from '../live/mqtt/broker.js';
import type { RunConclusion, RunKind } from '../live/status.js';
import type { LiveView } from '../live/view.js';
import type { PageAddress } from '../live/web/server.js';
import type { Print } from './output.js';

export interface LiveOptions extends TlsFiles {
  web?: number;
  webHost?: string;
  publish?: string;
  station?: string;
  /** The bench file, which gives the station its default name. */
  bench?: string;
}

export function pageAddress({ web, webHost }: LiveOptions): PageAddress | undefined {
  if (web !== undefined) return { port: web, host: webHost ?? '127.0.0.1' };
  if (webHost !== undefined) throw new MpeError('USAGE', '--web-host goes with --web');
  return undefined;
}

/** Keeps the page and the broker connection open during the work. One that cannot be opened is refused before any RF. */
export async function withLiveViews<T>(
  options: LiveOptions,
  print: Print,
  work: (views: readonly LiveView[]) => Promise<T>,
): Promise<T> {
  const { publish, station, bench } = options;
  const address = pageAddress(options);
  const views: LiveView[] = [];
  if (publish !== undefined) {
    const { parseBrokerUrl } = await import('../live/mqtt/broker.js');
    const { Publisher } = await import('../live/mqtt/publisher.js');
    views.push(new Publisher(parseBrokerUrl(publish, options), { station, bench }, print));
  } else if (station !== undefined) throw new MpeError('USAGE', '--station goes with --publish');
  if (address) views.push(await (await import('../live/web/page-view.js')).openPageView(address, print));
  return work(views).finally(() => Promise.allSettled(views.map((view) => view.close())));
}

/** Shows one run in the views. The work fills in `outcome`, which the views are given even if the work then throws. */
export function showRun<T>(
  views: readonly LiveView[],
  kind: RunKind,
  work: (outcome: RunConclusion) => Promise<T>,
): Promise<T> {
  const outcome: RunConclusion = {};
  for (const view of views) view.begin(kind);
  return work(outcome).finally(() => Promise.allSettled(views.map((view) => view.finish(outcome))));
}
