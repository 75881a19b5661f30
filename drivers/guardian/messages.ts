import type { InstrumentConfig } from '../../src/bench/bench-schema.js';

export interface GuardedRadio {
  name: string;
  config: InstrumentConfig;
}

/** The messages go over Node's own channel between the two processes, so nothing that a driver prints is taken for one. */
export type ToGuardian =
  | { kind: 'guard'; radios: readonly GuardedRadio[]; pid: number }
  | { kind: 'heartbeat' }
  /** The run may block until a person answers. The next heartbeat ends that. */
  | { kind: 'operator' };

export type FromGuardian = { kind: 'ready' } | { kind: 'failed'; cause: string };

export const HEARTBEAT_MS = 500;
export const MAX_SILENCE_MS = 10_000;
