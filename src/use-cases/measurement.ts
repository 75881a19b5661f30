import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Observable } from 'rxjs';
import { hasCode, isInputError } from '../common/errors.js';
import { observeWork } from '../common/observe-work.js';
import type { RunEvent } from '../events/events.js';
import type { Profile } from '../profile/profile-schema.js';
import { Recorder } from '../recording/recorder.js';
import type { SessionOptions } from '../sweep/session.js';
import type { StationOptions } from './station.js';

/** Work on a bench that has passed every check that needs no port. Its recording is open: hand it to `measure`. */
export interface Measurement {
  recorder?: Recorder;
  /** What the recording holds already. */
  earlier?: readonly RunEvent[];
  /** True where the work can be paused between keyings. */
  pausable?: boolean;
  /** Absent where nothing is left to do. */
  start?(options: SessionOptions): Observable<RunEvent>;
}

export interface MeasurementOptions extends StationOptions {
  /** The new recording. */
  out?: string;
  /** Without `out`: a folder for a recording that is named by time and device. Without both, nothing is recorded. */
  outFolder?: string;
  /** The serial number of the unit under test. */
  unit?: string;
}

export interface Settled {
  rfOff: boolean;
  /** The hash of the recording, if it was sealed. */
  sha256?: string;
}

export interface Controls extends Omit<SessionOptions, 'recorder' | 'onSettled'> {
  /** Called last, with ports and recording closed, however it ended. After an unsubscribe, only this says that RF is off. */
  onSettled?(outcome: Settled): void;
}

export function newRecorder({ out, outFolder }: MeasurementOptions, profile: Profile): Recorder | undefined {
  if (out !== undefined) return Recorder.create(out);
  if (outFolder === undefined) return undefined;
  const time = new Date().toISOString().replace(/\..*|:/g, '');
  const words = profile.device.name.toLowerCase().match(/[a-z0-9]+/g);
  const device = words?.join('-').slice(0, 40) ?? 'run';
  for (let count = 1; ; count++) {
    const path = join(outFolder, `${time}-${device}${count > 1 ? `-${count}` : ''}.jsonl`);
    try {
      return Recorder.create(path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    }
  }
}

/**
 * The events of a measurement, earlier ones first. The stream ends with RF off and the recording closed; a refusal
 * leaves the recording as it was found. Unsubscribing stops the work.
 */
export function measure(
  prepare: () => Measurement | Promise<Measurement>,
  controls: Controls = {},
): Observable<RunEvent> {
  return observeWork(async (subscriber, left) => {
    const signal = AbortSignal.any([left, ...(controls.signal ? [controls.signal] : [])]);
    const outcome: Settled = { rfOff: true };
    const onSettled = (session: Settled): void => void Object.assign(outcome, session);
    const forward = (event: RunEvent): void => {
      // Nobody else is left to hear an RF alarm.
      if (subscriber.closed && event.type === 'rf' && event.state === 'unconfirmed') console.error(event.message);
      subscriber.next(event);
    };
    try {
      const { recorder, earlier = [], start } = await prepare();
      for (const event of earlier) subscriber.next(event);
      if (!start) return await recorder?.undo();
      try {
        await start({ ...controls, signal, recorder, onSettled }).forEach(forward);
      } catch (error) {
        await (isInputError(error) || hasCode(error, 'BENCH_IN_USE') ? recorder?.undo() : recorder?.close());
        throw error;
      }
      outcome.sha256 = await recorder?.close();
      if (recorder?.failure) throw recorder.failure;
    } finally {
      controls.onSettled?.(outcome);
    }
  });
}
