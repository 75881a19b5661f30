import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Observable } from 'rxjs';
import { hasCode, isInputError } from '../common/errors.js';
import { observeWork } from '../common/observe-work.js';
import type { RunEvent } from '../events/events.js';
import type { Profile } from '../profile/profile-schema.js';
import { Recorder } from '../recording/recorder.js';
import type { SessionOptions } from '../sweep/session.js';

/**
 * A sweep, monitor or tuning that has passed every check that needs no port. Its recording is already open, so it
 * must be given to `runMeasurement`, which closes it.
 */
export interface PreparedMeasurement {
  recorder?: Recorder;
  /** The events that a resumed recording already holds. */
  earlierEvents?: readonly RunEvent[];
  /** It can be paused between points. */
  pausable?: boolean;
  /** This is absent if nothing is left to measure. */
  start?(options: SessionOptions): Observable<RunEvent>;
}

export interface FinalState {
  rfOff: boolean;
  /** The hash of the recording, if it was sealed. */
  sha256?: string;
}

interface MeasurementControls extends Pick<SessionOptions, 'signal' | 'paused'> {
  /** This is called last, with the ports and the recording closed, even after an error or an unsubscribe. */
  onSettled?(state: FinalState): void;
}

/** Opens a recording at `path`, or else under a new name in `folder`. With neither, nothing is recorded. */
export function createRecorder(
  path: string | undefined,
  folder: string | undefined,
  { device }: Profile,
): Recorder | undefined {
  if (path !== undefined) return Recorder.create(path);
  if (folder === undefined) return undefined;
  const time = new Date().toISOString().replace(/\..*|:/g, '');
  const words = device.name.toLowerCase().match(/[a-z0-9]+/g);
  const name = `${time}-${words?.join('-').slice(0, 40) ?? 'run'}`;
  for (let count = 1; ; count++) {
    const candidate = join(folder, `${name}${count > 1 ? `-${count}` : ''}.jsonl`);
    try {
      return Recorder.create(candidate);
    } catch (error) {
      if (!existsSync(candidate)) throw error;
    }
  }
}

/**
 * Emits the earlier events of a measurement, and then its new ones. The stream ends with RF off and the recording
 * closed. If the plan is refused, the recording is left as it was. Unsubscribing stops the measurement.
 */
export function runMeasurement(
  prepare: () => PreparedMeasurement | Promise<PreparedMeasurement>,
  controls: MeasurementControls,
): Observable<RunEvent> {
  return observeWork(async (subscriber, unsubscribed) => {
    const signal = AbortSignal.any([unsubscribed, ...(controls.signal ? [controls.signal] : [])]);
    const state: FinalState = { rfOff: true };
    const onSettled = (session: FinalState): void => void Object.assign(state, session);
    const forward = (event: RunEvent): void => {
      // After an unsubscribe, an RF alarm would otherwise reach nobody.
      if (subscriber.closed && event.type === 'rf' && event.state === 'unconfirmed') console.error(event.message);
      subscriber.next(event);
    };
    try {
      const { recorder, earlierEvents = [], start } = await prepare();
      for (const event of earlierEvents) subscriber.next(event);
      if (!start) return await recorder?.undo();
      try {
        await start({ paused: controls.paused, signal, recorder, onSettled }).forEach(forward);
      } catch (error) {
        await (isInputError(error) || hasCode(error, 'BENCH_IN_USE') ? recorder?.undo() : recorder?.close());
        throw error;
      }
      state.sha256 = await recorder?.close();
      if (recorder?.failure) throw recorder.failure;
    } finally {
      controls.onSettled?.(state);
    }
  });
}
