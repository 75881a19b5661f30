import { randomUUID } from 'node:crypto';
import type { IClientOptions, MqttClient } from 'mqtt';
import { type Observable, Subject, type Subscription, startWith, tap } from 'rxjs';
import { MpeError, messageOf } from '../../common/errors.js';
import { deferred, withDeadline } from '../../common/time.js';
import type { Update } from '../../evaluate/fold.js';
import type { Lot } from '../../present/run-facts.js';
import { paced, sendLatest } from '../pace.js';
import { type Ending, type RunKind, type RunSoFar, statusOf } from '../status.js';
import type { LiveView } from '../view.js';
import type { Broker } from './broker.js';
import { Connection } from './connection.js';
import { type Envelope, encodeResult, encodeState, HEARTBEAT_MS } from './messages.js';
import { checkStationName, claimStationName, defaultStationName } from './station-name.js';

const INTERVAL_MS = 100;
/** The longest that a broker may hold up the exit. */
const LAST_SEND_MS = 2000;
const RETAINED = { qos: 1, retain: true } as const;

/** Keeps a station's retained state and result up to date. Nothing is queued: each send has the latest state. */
export class Publisher implements LiveView {
  private run: RunSoFar = { replay: false };
  private runId = '';
  private lot?: Lot;
  private station?: string;
  private readonly changes = new Subject<void>();
  private connection?: Connection;
  private heartbeat?: NodeJS.Timeout;
  private sending?: Subscription;
  private trouble?: string;
  /** Resolves once the broker has the end of the present run. */
  private delivery = deferred();

  constructor(
    private readonly broker: Broker,
    private readonly given: { station?: string; bench?: string },
    private readonly say: (line: string) => void,
  ) {
    if (given.station !== undefined) checkStationName(given.station);
  }

  begin(kind: RunKind): void {
    this.run = { ...kind };
    this.runId = randomUUID();
    this.delivery = deferred();
    this.changes.next();
  }

  follow(updates: Observable<Update>): Observable<unknown> {
    return updates.pipe(
      tap(({ evaluation }) => {
        this.run.evaluation = evaluation;
        this.changed();
      }),
    );
  }

  async finish(ending: Ending): Promise<void> {
    this.run.ending = ending;
    this.changed();
    await this.briefly(this.delivery.promise).catch((error) =>
      this.say(
        `warning [BROKER_FAILED]: the ${ending.result ? 'result' : 'state'} was not delivered to ${this.broker.name}: ${messageOf(error)}. The broker may still show an earlier run.`,
      ),
    );
  }

  showLot(lot: Lot): void {
    this.lot = lot;
    this.changes.next();
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    // The last change, such as the yield of a lot, is sent before the connection ends.
    const sent = new Promise((resolve) => this.sending?.add(() => resolve(undefined)));
    this.changes.complete();
    if (this.sending && this.trouble === undefined)
      await this.briefly(sent.then(() => this.connection?.leave())).catch(() => {});
    this.sending?.unsubscribe();
    this.connection?.destroy();
  }

  private briefly(work: Promise<unknown>): Promise<unknown> {
    return withDeadline(work, LAST_SEND_MS, () => new MpeError('BROKER_FAILED', this.trouble ?? 'it does not answer'));
  }

  private changed(): void {
    // Not before the first event, which names the unit for the last will, and the bench of a resumed run.
    this.connection ??= this.connect();
    this.changes.next();
  }

  private connect(): Connection {
    const { broker, given, say } = this;
    const benchFile = given.bench ?? this.run.evaluation?.provenance.latest.bench?.file;
    this.station = given.station ?? claimStationName(defaultStationName(benchFile), broker.name);
    this.heartbeat = setInterval(() => this.changed(), HEARTBEAT_MS).unref();
    return new Connection(broker, {
      will: () => this.will(),
      up: (client) => {
        if (this.trouble !== undefined) say(`The broker ${broker.name} answers again, and gets the present state.`);
        this.trouble = undefined;
        // After an error, the next connection sends the latest state.
        this.sending = this.sendTo(client).subscribe({ error: () => client.stream.destroy() });
      },
      down: (cause) => {
        if (this.trouble === undefined) say(`warning: no connection to ${broker.name}: ${cause}. The run goes on.`);
        this.trouble = cause;
        this.sending?.unsubscribe();
      },
    });
  }

  private will(): IClientOptions['will'] {
    // The broker will send this at a time of its own, so it must claim nothing that can change.
    const { simulated, device, unit } = statusOf(this.run);
    const known = { simulated, device, unit: this.run.inLot ? null : unit };
    const status = { ...statusOf({ replay: this.run.replay }), phase: 'offline', rf: 'unconfirmed', ...known } as const;
    return { topic: this.topic('state'), payload: Buffer.from(encodeState(this.envelope(), status)), ...RETAINED };
  }

  private sendTo(client: MqttClient): Observable<unknown> {
    const publish = (name: string, payload: string): Promise<unknown> =>
      client.publishAsync(this.topic(name), payload, RETAINED);
    let sentResultOf: RunSoFar | Ending | undefined;
    const send = async (): Promise<void> => {
      const { run, delivery } = this;
      const { ending } = run;
      const envelope = this.envelope();
      const state = encodeState(envelope, statusOf({ ...run, lot: this.lot }));
      // The result topic is written twice in a run: emptied at its start, which deletes the last result, and at its end.
      const isResultDue = sentResultOf !== (ending ?? run);
      sentResultOf = ending ?? run;
      await Promise.all([isResultDue && publish('result', encodeResult(envelope, run)), publish('state', state)]);
      if (ending) delivery.resolve();
    };
    return this.changes.pipe(startWith(undefined), paced(INTERVAL_MS), sendLatest(send));
  }

  private envelope(): Envelope {
    return { format: 1, station: this.station ?? '', run: this.runId, time: new Date().toISOString() };
  }

  private topic(name: string): string {
    return `${this.broker.prefix}/${this.station}/${name}`;
  }
}
