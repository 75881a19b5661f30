import { fromEvent, interval, merge, takeUntil } from 'rxjs';
import { parseBrokerUrl } from '../../live/mqtt/broker.js';
import { Stations } from '../../live/mqtt/stations.js';
import { watchBroker } from '../../live/mqtt/watcher.js';
import { stationsView } from '../../live/terminal/stations-view.js';
import { throttleRedraws } from '../../live/throttling.js';
import { servePage } from '../../live/web/server.js';
import { stationsFrame } from '../../live/web/stations-page.js';
import { EXIT } from '../exit-codes.js';
import { type LiveOptions, pageAddress } from '../live-views.js';
import { printStatus } from '../output.js';
import { StopSignals } from '../stop-signals.js';

const REDRAW_MS = 100;
/** The view is also refreshed on a timer, to show stations that have stopped sending. */
const REFRESH_MS = 1000;

export default async function watchCommand(url: string, options: LiveOptions): Promise<number> {
  const broker = parseBrokerUrl(url, options);
  const address = pageAddress(options);
  const stations = new Stations(broker.name);
  let overview = stations.overview(performance.now());
  const page = address && (await servePage(address, () => stationsFrame(overview), printStatus));
  const terminal = stationsView();
  const stop = new StopSignals();
  process.stdout.on('error', () => stop.outputClosed());
  await merge(watchBroker(broker, stations), interval(REFRESH_MS))
    .pipe(throttleRedraws(REDRAW_MS), takeUntil(fromEvent(stop.signal, 'abort')))
    .forEach(() => {
      overview = stations.overview(performance.now());
      terminal.show(overview);
      page?.frames.refresh();
    });
  await Promise.all([terminal.close(), page?.close()]);
  return stop.exitCode ?? EXIT.incomplete;
}
