import { sleep } from '../../src/common/time.js';
import { dbmToMw } from '../../src/exposure/units.js';
import type { SimSensor } from '../rf.js';
import { choiceArg, exponential, ScpiError, ScpiInstrument } from '../scpi-instrument.js';

/** The common parts of simulated SCPI meters: overlapped commands, and the formats of a reading. */
export abstract class ScpiMeter extends ScpiInstrument {
  readonly role = 'meter';
  protected format = 'ASC';

  constructor(identity: string) {
    super(identity);
    this.on(':FORMat[:READings][:DATA]', ({ arg }) => {
      this.format = choiceArg(arg, 'ASCii', 'REAL');
    });
  }

  /** Starts an overlapped command. The parser continues at once, and *OPC? waits for the work. */
  protected overlap(work: Promise<void>): void {
    const pending = work
      .catch((error) => {
        if (!(error instanceof ScpiError)) throw error;
        this.queue(error);
      })
      .then(() => {
        if (this.pending === pending) this.pending = undefined;
      });
    this.pending = pending;
  }

  /** Queues `failure` if RF is present. */
  protected zero(sensor: SimSensor, durationMs: number | undefined, failure: ScpiError): void {
    this.overlap(sleep(durationMs ?? 0).then(() => (sensor.zero() ? undefined : Promise.reject(failure))));
  }

  protected reading(dbm: number, unit: string): string {
    this.replyIsReading = true;
    let value = unit === 'W' ? dbmToMw(dbm) / 1000 : dbm;
    if (this.faults.appliesNow('overload')) value = 9.9e37;
    if (this.faults.appliesNow('under-range')) value = -9.9e37;
    if (this.faults.appliesNow('nan')) value = 9.91e37;
    if (this.format === 'ASC') return exponential(value);
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(value);
    return bytes.toString('latin1');
  }
}
