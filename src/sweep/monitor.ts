import type { Observable } from 'rxjs';
import { MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { describePoint, type PlannedPoint } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import { plugIn } from './cable-moves.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import type { Keying } from './keying.js';
import { Sampler } from './sampler.js';
import { runSession, type SessionOptions } from './session.js';
import { type Job, jobsFor, keyingsOf, roundsOf, sendsInTurn } from './wiring.js';

export interface MonitorOptions extends SessionOptions, Pick<StartEvent, 'unit' | 'tags' | 'covers'> {
  point: PlannedPoint;
  /** Something else has the radio sending, so no radio is commanded and no meter is zeroed. */
  listen: boolean;
  durationS?: number;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 1000;

function checkChainsAtOnce(station: Station, job: Job): void {
  if (keyingsOf(station, job, job.paths, true).length === 1) return;
  const byBench = job.radio !== undefined && station.bench.instruments[job.radio]?.chains_in_turn === true;
  const byFirmware = !byBench && sendsInTurn(station, job.radio, true);
  const remedy = byFirmware ? '' : `${byBench ? 'remove chains_in_turn from the radio' : 'give each a sensor'}, or `;
  const message = `${describePoint(job.point.ref)}: this bench reads the chains in turn, and monitor needs them all at once; ${remedy}choose a mode with one chain`;
  throw new MpeError('PLAN_REFUSED', message);
}

/** Reads one point over and over, until the duration has passed or the run is stopped. */
export function monitorStation(profile: Profile, station: Station, options: MonitorOptions): Observable<RunEvent> {
  const { point, listen, unit, tags, covers, durationS = Number.POSITIVE_INFINITY } = options;
  const { bench } = station;
  return runSession(
    station,
    () => {
      const jobs = jobsFor(station, [point], !listen);
      const job = jobs[0] as Job;
      checkChainsAtOnce(station, job);
      const monitor = { point: point.ref, listen };
      return {
        first: startEvent('monitor', profile, {
          bench,
          unit,
          tags,
          covers,
          simulated: bench.simulated === true,
          monitor,
        }),
        jobs,
        work: (instruments) => new Monitor(instruments, job).run(durationS * 1000),
      };
    },
    options,
  );
}

class Monitor {
  /** Absent until the instruments are set up, and again after a fault. */
  private keying?: Keying;
  /** The end of the duration, which counts from when the bench is first ready. */
  private endMs?: number;
  private readonly sampler: Sampler;

  constructor(
    private readonly instruments: Instruments,
    private readonly job: Job,
  ) {
    this.sampler = new Sampler(instruments, job);
  }

  async run(durationMs: number): Promise<void> {
    const { instruments, job } = this;
    const { log, signal } = instruments;
    for (const round of roundsOf(instruments.station, [job])) await plugIn(instruments, round);
    try {
      await this.sampleUntilEnd(durationMs);
    } catch (error) {
      if (error instanceof Fault && !signal.aborted) {
        const { code, instrument, message } = error;
        return log.emit({ type: 'missing', point: job.point.ref, code, instrument, reason: message });
      }
      if (!signal.aborted) throw error;
    }
    const { neverSeen } = this.sampler;
    if (neverSeen.length === 0) return;
    const reason = `no signal was seen on chain ${neverSeen.join(', ')}; check that the radio is sending, and the cable`;
    log.emit({ type: 'missing', point: job.point.ref, code: 'NO_SIGNAL', reason });
  }

  private async sampleUntilEnd(durationMs: number): Promise<void> {
    const { log, signal } = this.instruments;
    let failures = 0;
    let reported: string | undefined;
    do {
      const faults = await this.sampleOnce(durationMs);
      signal.throwIfAborted();
      failures = faults.length > 0 ? failures + 1 : 0;
      const [fault] = faults;
      // A meter that is away all night fails in the same way every second.
      if (fault && (fault.code !== reported || !this.instruments.neverGiveUp))
        log.fault(fault, failures, { point: this.job.point.ref });
      reported = fault?.code;
      if (fault) await this.recover(faults, failures);
    } while (log.nowMs() < (this.endMs ?? Number.POSITIVE_INFINITY));
  }

  /** Sets the bench up if need be, and takes one sample. Returns what failed. */
  private async sampleOnce(durationMs: number): Promise<Fault[]> {
    const { instruments, job } = this;
    const keying = this.keying ?? this.sampler.newKeying();
    try {
      if (!this.keying) {
        await keying.prepare();
        // When listening, a meter that still answers is read while another is away.
        if (keying.faults.size > 0 && (job.radio !== undefined || this.endMs === undefined))
          return [...keying.faults.values()];
        await keying.key();
        this.keying = keying;
      }
      if (this.endMs === undefined) instruments.log.emit({ type: 'point', point: job.point.ref });
      this.endMs ??= instruments.log.nowMs() + durationMs;
      await this.sampler.sample(keying);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return [error, ...keying.faults.values()];
    }
    // A meter that never gave a sample is a mistake in the setup, and the user is still there to see it.
    if (keying.faults.size === 0) instruments.neverGiveUp = true;
    return [...keying.faults.values()];
  }

  /** Waits for a lost meter with RF off. Any other fault ends the monitor, since going on would hide what happened. */
  private async recover(faults: readonly Fault[], failures: number): Promise<void> {
    const { instruments } = this;
    const { station, log, rf, signal } = instruments;
    const isFatal = ({ code, instrument, final }: Fault): boolean =>
      final ||
      code === 'METER_OVERLOAD' ||
      (rf.everKeyed && (code === 'NO_SIGNAL' || station.instruments.get(instrument)?.role !== 'meter'));
    const fatal =
      faults.find(isFatal) ?? (instruments.neverGiveUp || failures <= station.bench.retries ? undefined : faults[0]);
    if (fatal) throw fatal;
    this.keying = undefined;
    await rf.allOff();
    try {
      await sleep(Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * failures), signal);
    } finally {
      // A sample without readings tells the evaluation how long the gap has lasted.
      if (this.endMs !== undefined) log.emit({ type: 'sample', readings: [] });
    }
  }
}
