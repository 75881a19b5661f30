import { lastValueFrom } from 'rxjs';
import { MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import type { EndEvent, Identity } from '../events/events.js';
import type { Generator, Station } from '../roles/roles.js';
import { retryOrThrow } from './retry.js';
import { runSession } from './run-session.js';
import type { Session } from './session.js';

export interface OpenGenerator {
  name: string;
  identity: Identity;
  /** Sets the generator, turns it on, calls `read`, and confirms its state. RF is off again however that ends. */
  whileKeyed<T>(freqMhz: number, levelDbm: number, read: () => Promise<T>): Promise<T>;
}

async function openGenerator(session: Session, name: string): Promise<OpenGenerator> {
  const { station, rf, signal } = session;
  const generator = station.instruments.get(name)?.instrument as Generator;
  return {
    name,
    identity: await retryOrThrow(session, () => session.open(name)),
    async whileKeyed(freqMhz, levelDbm, read) {
      try {
        await session.open(name);
        await session.call(name, () => generator.configure({ freqMhz, levelDbm }));
        await session.clearToKey(name);
        await session.call(name, () => generator.key());
        await sleep(station.bench.settle_ms, signal);
        signal.throwIfAborted();
        const value = await read();
        await session.call(name, () => generator.confirm());
        return value;
      } finally {
        await rf.allOff();
      }
    },
  };
}

/** Does work with a signal generator under the same interlock and guardian as a radio, and then closes the station. */
export async function withGenerator<T>(
  station: Station,
  name: string,
  signal: AbortSignal | undefined,
  use: (generator: OpenGenerator) => Promise<T>,
): Promise<T> {
  let outcome: Promise<T> | undefined;
  // The session would keep only an error's message, so the outcome is held back until the bench has been shut down.
  const work = (session: Session): Promise<unknown> => {
    outcome = openGenerator(session, name).then(use);
    return Promise.allSettled([outcome]);
  };
  const events = runSession(station, () => ({ jobs: [], generator: name, work }), { signal });
  const end = (await lastValueFrom(events)) as EndEvent;
  if (end.outcome === 'broken') throw new MpeError('RF_OFF_UNCONFIRMED', end.message ?? '');
  if (end.outcome === 'stopped' || !outcome) throw new MpeError('INTERRUPTED', 'the calibration was stopped');
  return outcome;
}
