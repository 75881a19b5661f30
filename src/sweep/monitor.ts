import type { Observable } from 'rxjs';
import { MpeError } from '../common/errors.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { describePoint, type PlannedPoint } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import { connectCables } from './cable-moves.js';
import { Fault } from './fault.js';
import type { Keying } from './keying.js';
import { withRetries } from './retry.js';
import { runSession, type SessionPlan } from './run-session.js';
import { Sampler } from './sampler.js';
import type { Session, SessionOptions } from './session.js';
import { cableRounds, type Job, planJobs, radioNamed, splitIntoKeyings } from './wiring.js';

export interface MonitorOptions extends SessionOptions, Pick<StartEvent, 'unit' | 'tags' | 'covers'> {
  point: PlannedPoint;
  /** Something else makes the radio send, so no radio is commanded and no meter is zeroed. */
  listen: boolean;
  durationS?: number;
}

/** A radio that only prefers to key its chains in turn is tried with all of them at once. */
function checkChainsReadableAtOnce(station: Station, job: Job): void {
  const { radio, point, paths } = job;
  const refuse = (remedy: string): never => {
    const message = `${describePoint(point.ref)}: this bench reads the chains in turn, and monitor needs them all at once; ${remedy}choose a mode with one chain`;
    throw new MpeError('PLAN_REFUSED', message);
  };
  if (radio !== undefined && paths.length > 1) {
    if (station.bench.instruments[radio]?.chains_in_turn) refuse('remove chains_in_turn from the radio, or ');
    if (radioNamed(station, radio).chainsInTurn) refuse('');
  }
  if (splitIntoKeyings(station, { ...job, radio: undefined }, paths).length > 1) refuse('give each a sensor, or ');
}

/** Reads one point over and over, until the duration has passed or the run is stopped. */
export function monitorStation(profile: Profile, station: Station, options: MonitorOptions): Observable<RunEvent> {
  const { point, listen, unit, tags, covers, durationS = Number.POSITIVE_INFINITY } = options;
  const { bench } = station;
  const makePlan = (): SessionPlan => {
    const job = planJobs(station, [point], !listen)[0] as Job;
    checkChainsReadableAtOnce(station, job);
    const start = { bench, unit, tags, covers, simulated: bench.simulated === true };
    return {
      firstEvent: startEvent('monitor', profile, { ...start, monitor: { point: point.ref, listen } }),
      jobs: [job],
      antennas: profile.antennas,
      work: (session) => new Monitor(session, job, durationS * 1000).run(),
    };
  };
  return runSession(station, makePlan, options);
}

class Monitor {
  /** It is absent until the instruments are set up, and again after a fault. */
  private keying?: Keying;
  /** The duration counts from when the bench is first ready. */
  private endMs?: number;
  private lastFaultCode?: string;
  private readonly sampler: Sampler;

  constructor(
    private readonly session: Session,
    private readonly job: Job,
    private readonly durationMs: number,
  ) {
    this.sampler = new Sampler(session, job);
  }

  private get isOver(): boolean {
    return this.session.signal.aborted || this.session.log.nowMs() >= (this.endMs ?? Number.POSITIVE_INFINITY);
  }

  async run(): Promise<void> {
    const { session, job } = this;
    const { log } = session;
    const point = job.point.ref;
    for (const round of cableRounds(session.station, [job])) await connectCables(session, round);
    do {
      const [fault] = await withRetries(session, (attempt) => this.attemptSample(attempt), session.neverGivesUp);
      if (!fault) continue;
      const { code, instrument, message } = fault;
      if (!session.signal.aborted) return log.emit({ type: 'missing', point, code, instrument, reason: message });
      this.recordGap();
    } while (!this.isOver);
    const chains = this.sampler.chainsWithoutSignal.join(', ');
    const reason = `no signal was read on chain ${chains}; check that the radio is sending, and the cable`;
    if (chains) log.emit({ type: 'missing', point, code: 'NO_SIGNAL', reason });
  }

  /** A lost meter is retried with RF off. Any other fault ends the monitor, since going on would hide what happened. */
  private async attemptSample(attempt: number): Promise<Fault[]> {
    const { session } = this;
    const { station, log, rf, signal } = session;
    if (attempt > 1) {
      this.recordGap();
      if (this.isOver) return [];
    }
    const faults = await this.sampleOnce();
    const [fault] = faults;
    if (!fault || signal.aborted) return [];
    // A meter that is away all night fails in the same way every second, and that is recorded once.
    const isRepeat = session.neverGivesUp && attempt > 1 && fault.code === this.lastFaultCode;
    if (!isRepeat) log.fault(fault, attempt, { point: this.job.point.ref });
    this.lastFaultCode = fault.code;
    const isFatal = ({ code, instrument, isFinal }: Fault): boolean =>
      isFinal ||
      code === 'METER_OVERLOAD' ||
      (rf.everKeyed && (code === 'NO_SIGNAL' || station.instruments.get(instrument)?.role !== 'meter'));
    const fatal = faults.find(isFatal);
    if (fatal) return [fatal.asFinal()];
    this.keying = undefined;
    await rf.allOff();
    return faults;
  }

  /** A sample without readings shows the evaluation how long the gap has lasted. */
  private recordGap(): void {
    if (this.endMs !== undefined) this.session.log.emit({ type: 'sample', readings: [] });
  }

  /** Sets the bench up if need be, and takes one sample. Returns the faults. */
  private async sampleOnce(): Promise<Fault[]> {
    const { session, job } = this;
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
      if (this.endMs === undefined) session.log.emit({ type: 'point', point: job.point.ref });
      this.endMs ??= session.log.nowMs() + this.durationMs;
      await this.sampler.sample(keying);
    } catch (error) {
      if (error instanceof Fault) return [error, ...keying.faults.values()];
      if (!session.signal.aborted) throw error;
    }
    // A meter that never gave a sample is a mistake in the setup, and the user is still there to correct it.
    if (keying.faults.size === 0) session.neverGivesUp = true;
    return [...keying.faults.values()];
  }
}
