import { randomUUID } from 'node:crypto';
import type { IClientOptions, MqttClient } from 'mqtt';
import { concat, defer, type Observable, type Subscription, startWith } from 'rxjs';
import { errorMessage, MpeError } from '../../common/errors.js';
import { deferred, withDeadline } from '../../common/time.js';
import { type RunConclusion, type RunKind, type RunState, runStatus } from '../status.js';
import { sendLatest, throttleRedraws } from '../throttling.js';
import { LiveView } from '../view.js';
import type { Broker } from './broker.js';
import { stayConnected } from './connection.js';
import { encodeResult, encodeState, HEARTBEAT_MS, type MessageHeader } from './messages.js';
import { checkStationName, claimStationName, defaultStationName } from './station-name.js';

const MIN_INTERVAL_MS = 100;
/** A broker may delay the end of a run, or the exit, by this long at most. */
const MAX_WAIT_MS = 2000;
const RETAINED = { qos: 1, retain: true } as const;

/** Keeps a station's retained state and result up to date. Nothing is queued: each message has the latest state. */
export class Publisher extends LiveView {
  private runId = '';
  private station = '';
  private connection?: Subscription;
  private isConnected = false;
  /** Why there is no connection at present. */
  private failure?: string;
  /** Resolves once the broker has received the end of the present run. */
  private delivery = deferred();
  private readonly heartbeat = setInterval(() => this.changes.next(), HEARTBEAT_MS).unref();

  constructor(
    private readonly broker: Broker,
    private readonly options: { station?: string; bench?: string },
    private readonly print: (line: string) => void,
  ) {
    super();
    if (options.station !== undefined) checkStationName(options.station);
  }

  override begin(kind: RunKind): void {
    this.runId = randomUUID();
    this.delivery = deferred();
    super.begin(kind);
  }

  /** The connection waits for the first event, which names the unit for the last will, and a resumed run's bench. */
  protected onUpdate(): void {
    this.connection ??= this.connect();
  }

  override async finish(conclusion: RunConclusion): Promise<void> {
    await super.finish(conclusion);
    this.connection ??= this.connect();
    await this.waitForBroker(this.delivery.promise).catch((error) =>
      this.print(
        `warning [BROKER_FAILED]: the ${conclusion.result ? 'result' : 'state'} was not delivered to ${this.broker.name}: ${errorMessage(error)}. The broker may still show an earlier run.`,
      ),
    );
  }

  async close(): Promise<void> {
    const { connection } = this;
    clearInterval(this.heartbeat);
    // The last change, such as the yield of a lot, is sent before the connection ends.
    this.changes.complete();
    if (connection && this.isConnected)
      await this.waitForBroker(new Promise<void>((resolve) => connection.add(resolve))).catch(() => {});
    connection?.unsubscribe();
  }

  private waitForBroker(work: Promise<void>): Promise<void> {
    return withDeadline(work, MAX_WAIT_MS, () => new MpeError('BROKER_FAILED', this.failure ?? 'it does not answer'));
  }

  private connect(): Subscription {
    const { broker, options, print } = this;
    const benchFile = options.bench ?? this.run.evaluation?.provenance.latest.bench?.file;
    this.station = options.station ?? claimStationName(defaultStationName(benchFile), broker.name);
    return stayConnected(broker, {
      lastWill: () => this.lastWill(),
      whileConnected: (client) => {
        if (this.failure !== undefined) print(`The broker ${broker.name} answers again, and gets the present state.`);
        this.isConnected = true;
        this.failure = undefined;
        // After a clean disconnection, the broker discards the last will.
        const disconnect = defer(() => client.endAsync());
        return concat(this.publishChanges(client), disconnect);
      },
      onFailure: (cause) => {
        if (this.failure === undefined) print(`warning: no connection to ${broker.name}: ${cause}. The run goes on.`);
        this.isConnected = false;
        this.failure = cause;
      },
    }).subscribe();
  }

  private lastWill(): IClientOptions['will'] {
    // The broker may send this at any later time, so it holds nothing that can change.
    const { simulated, device, unit } = runStatus(this.run);
    const fixed = { simulated, device, unit: this.run.inLot ? null : unit };
    const status = {
      ...runStatus({ replay: this.run.replay }),
      phase: 'offline',
      rf: 'unconfirmed',
      ...fixed,
    } as const;
    return { topic: this.topic('state'), payload: Buffer.from(encodeState(this.header(), status)), ...RETAINED };
  }

  private publishChanges(client: MqttClient): Observable<unknown> {
    const publish = (name: string, payload: string): Promise<unknown> =>
      client.publishAsync(this.topic(name), payload, RETAINED);
    let resultSentFor: RunState | RunConclusion | undefined;
    const send = async (): Promise<void> => {
      const { run, delivery } = this;
      const { conclusion } = run;
      const header = this.header();
      const state = encodeState(header, runStatus(run));
      // The result topic is written twice in a run: emptied at its start, which deletes the last result, and at its end.
      const isResultDue = resultSentFor !== (conclusion ?? run);
      resultSentFor = conclusion ?? run;
      await Promise.all([isResultDue && publish('result', encodeResult(header, run)), publish('state', state)]);
      if (conclusion) delivery.resolve();
    };
    return this.changes.pipe(startWith(undefined), throttleRedraws(MIN_INTERVAL_MS), sendLatest(send));
  }

  private header(): MessageHeader {
    return { format: 1, station: this.station, run: this.runId, time: new Date().toISOString() };
  }

  private topic(name: string): string {
    return `${this.broker.prefix}/${this.station}/${name}`;
  }
}
