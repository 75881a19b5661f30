import { MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import type { EndEvent, Identity } from '../events/events.js';
import type { Generator, Station } from '../roles/roles.js';
import type { Instruments } from './instruments.js';
import { retried } from './retry.js';
import { runSession, type SessionOptions } from './session.js';

export interface SignalSource {
  identity: Identity;
  /** Sets the generator, turns it on, calls `read`, and confirms its state. RF is off again however that ends. */
  keyed<T>(freqMhz: number, levelDbm: number, read: () => Promise<T>): Promise<T>;
}

async function sourceOn(instruments: Instruments, name: string): Promise<SignalSource> {
  const { station, rf, signal } = instruments;
  const generator = station.instruments.get(name)?.instrument as Generator;
  return {
    identity: await retried(instruments, () => instruments.open(name)),
    async keyed(freqMhz, levelDbm, read) {
      try {
        await instruments.open(name);
        await instruments.call(name, () => generator.configure({ freqMhz, levelDbm }));
        await instruments.aboutToKey(name);
        await instruments.call(name, () => generator.key());
        await sleep(station.bench.settle_ms, signal);
        signal.throwIfAborted();
        const value = await read();
        await instruments.call(name, () => generator.confirm());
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
  options: Pick<SessionOptions, 'signal' | 'onSettled'>,
  work: (source: SignalSource) => Promise<T>,
): Promise<T> {
  let outcome: { value: T } | { error: unknown } | undefined;
  let end: EndEvent | undefined;
  const guarded = async (instruments: Instruments): Promise<void> => {
    outcome = await sourceOn(instruments, name)
      .then(work)
      .then(
        (value) => ({ value }),
        (error: unknown) => ({ error }),
      );
  };
  await runSession(station, () => ({ jobs: [], generator: name, opensAll: false, work: guarded }), options).forEach(
    (event) => {
      if (event.type === 'end') end = event;
    },
  );
  if (end?.outcome === 'broken') throw new MpeError('RF_OFF_UNCONFIRMED', end.message ?? '');
  if (end?.outcome === 'stopped' || !outcome) throw new MpeError('INTERRUPTED', 'the calibration was stopped');
  if ('error' in outcome) throw outcome.error;
  return outcome.value;
}
