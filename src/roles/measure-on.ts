import type { Measurement, Meter } from './roles.js';

/** Takes one reading on any meter. A driver that has only `read` is taken to integrate for at most its `readingMs`. */
export async function measureOn(meter: Meter, input: number, lengthMs?: number): Promise<Measurement> {
  if (meter.measure) return meter.measure(input, lengthMs);
  const startedMs = performance.now();
  const dbm = await meter.read(input);
  const elapsedMs = performance.now() - startedMs;
  return { dbm, integratedMs: Math.min(elapsedMs, meter.readingMs ?? elapsedMs) };
}
