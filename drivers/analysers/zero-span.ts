import { MpeError } from '../../src/common/errors.js';
import type { Capture, ScpiAnalyser } from './scpi-analyser.js';
import { nextZeroSpanMs, zeroSpanSweep } from './sweeps.js';
import { findPacketTiming, type PacketTiming } from './traces.js';

/** The zero-span sweep times. They are not round numbers, so that they do not lock to a packet period. */
export const ZERO_SPAN_MS = 105.5;
const SHORT_ZERO_SPAN_MS = 21.1;
const MAX_ZERO_SPAN_MS = 1000;
const MAX_PERIOD_MS = 150;
const MAX_ZERO_SPAN_SWEEPS = 5;
/** Above this duty the packet period is ignored. */
export const NEARLY_CONTINUOUS_DUTY = 0.98;

export interface ZeroSpanResult {
  envelope: Capture;
  timing: PacketTiming;
}

export function unsteadyError(cause: string): MpeError {
  return new MpeError(
    'SIGNAL_UNSTEADY',
    `${cause}; the radio must send without a break, or packets at least every ${MAX_PERIOD_MS} ms`,
  );
}

/** Sweeps in zero span, longer or shorter, until the trace shows whole packets or no gap at all. */
export async function findPackets(analyser: ScpiAnalyser, freqMhz: number): Promise<ZeroSpanResult> {
  const sweepZeroSpan = async (sweepMs: number): Promise<ZeroSpanResult> => {
    const envelope = await analyser.sweep(zeroSpanSweep(analyser, freqMhz, sweepMs));
    const timing = findPacketTiming(envelope);
    if ((timing.packets?.periodMs ?? 0) > MAX_PERIOD_MS) timing.packets = undefined;
    return { envelope, timing };
  };
  const isContinuous = ({ hasGaps, duty, packets }: PacketTiming): boolean =>
    !hasGaps || (!packets && duty >= NEARLY_CONTINUOUS_DUTY);
  let latest = await sweepZeroSpan(ZERO_SPAN_MS);
  if (isContinuous(latest.timing)) {
    const short = await sweepZeroSpan(SHORT_ZERO_SPAN_MS);
    if (isContinuous(short.timing)) return latest;
    latest = short;
  }
  for (let sweeps = 1; sweeps < MAX_ZERO_SPAN_SWEEPS; sweeps++) {
    const sweepMs = nextZeroSpanMs(latest.timing, latest.envelope.to);
    if (sweepMs === undefined || sweepMs > MAX_ZERO_SPAN_MS) break;
    const next = await sweepZeroSpan(sweepMs);
    // The earlier trace is kept if this sweep has missed its gaps.
    if (!next.timing.hasGaps) break;
    latest = next;
  }
  return latest;
}

/** Checks that the signal is still there. One that ends late in a sweep only seems a little narrower and weaker. */
export async function checkSignalLasted(
  analyser: ScpiAnalyser,
  freqMhz: number,
  { packets, meanMw }: PacketTiming,
): Promise<void> {
  const sweepMs = Math.max(SHORT_ZERO_SPAN_MS, 3 * (packets?.periodMs ?? 0));
  const after = await analyser.sweep({ ...zeroSpanSweep(analyser, freqMhz, sweepMs), points: 101 });
  if (findPacketTiming(after).meanMw < meanMw / 2) throw unsteadyError('the signal ended during the sweep');
}
