import { Observable } from 'rxjs';
import type { Broker } from './broker.js';
import { stayConnected } from './connection.js';
import type { Stations } from './stations.js';

/** Feeds every station's state into `stations` while it is subscribed to, and emits at each change. */
export function watchBroker(broker: Broker, stations: Stations): Observable<void> {
  const [topicStart, topicEnd] = [`${broker.prefix}/`, '/state'];
  const topicFilter = `${topicStart}+${topicEnd}`;
  return stayConnected(broker, {
    whileConnected: (client) =>
      new Observable<void>((subscriber) => {
        client.on('message', (topic, payload) => {
          if (!topic.startsWith(topicStart) || !topic.endsWith(topicEnd)) return;
          stations.receive(topic.slice(topicStart.length, -topicEnd.length), payload, performance.now());
          subscriber.next();
        });
        // At QoS 1 a broker drops what overflows its queue for a client, which a thousand retained states would.
        client.subscribe(topicFilter, { qos: 0 }, (error) => {
          if (!error) subscriber.next(stations.brokerUp());
          else if (client.connected)
            subscriber.error(new Error(`it refused the subscription to ${topicFilter}; check its access list`));
        });
      }),
    onFailure: (cause) => stations.brokerDown(cause),
  });
}
