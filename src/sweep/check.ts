import { isInputError } from '../common/errors.js';
import type { Identity, Remark, RunEvent } from '../events/events.js';
import type { PlannedPoint } from '../profile/plan.js';
import type { Station } from '../roles/roles.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { type Proof, proveBench } from './prove-bench.js';
import { runSession } from './session.js';
import { seeRfOff } from './verify-rf-off.js';
import { byMeter, type Job, jobsFor, type Path, pathsOf, roundsOf } from './wiring.js';

export interface InstrumentCheck {
  name: string;
  driver: string;
  identity?: Identity;
  sensors?: Record<string, string>;
  /** `refused`: the instrument works, but the plan does not suit it. */
  state: 'ok' | 'failed' | 'refused';
  problem?: Remark;
}

export interface BenchCheck {
  /** Every instrument works, no proof failed, and RF was seen to be off. */
  ready: boolean;
  instruments: InstrumentCheck[];
  warnings: Remark[];
  simulated: boolean;
  /** What RF on showed. Absent where none was sent. */
  proofs?: Proof[];
  /** Why the check did not come to its end, or cannot be relied on. */
  unfinished?: string;
  /** Set where a radio was not seen to stop. */
  alarm?: string;
}

/**
 * Opens every instrument, tries each route, and zeroes the sensors once they show no RF. Only `withRf` keys a radio.
 * `passesAtTargets` says that the device would pass with every chain at its target.
 */
export async function checkStation(
  station: Station,
  points: readonly PlannedPoint[],
  signal: AbortSignal,
  withRf: boolean = false,
  passesAtTargets: boolean = false,
): Promise<BenchCheck> {
  const jobs = jobsFor(station, points);
  const found: BenchCheck = {
    ready: false,
    instruments: [...station.instruments].map(([name, { config }]) => ({ name, driver: config.driver, state: 'ok' })),
    warnings: [],
    simulated: station.bench.simulated === true,
  };
  const work = async (instruments: Instruments): Promise<void> => {
    await tryWithRfOff(instruments, found);
    await instruments.guard?.standing();
    if (!withRf || !found.instruments.every(isOk)) return;
    const proofs: Proof[] = [];
    found.proofs = proofs;
    await proveBench(instruments, passesAtTargets, (proof) => proofs.push(proof));
  };
  await runSession(station, () => ({ jobs, opensAll: false, work }), { signal }).forEach(
    (event) => void note(event, found),
  );
  found.warnings.push(...benchWarnings(station, jobs));
  found.ready =
    !found.alarm &&
    !found.unfinished &&
    found.instruments.every(isOk) &&
    !found.proofs?.some(({ outcome }) => outcome === 'failed');
  return found;
}

function isOk(check: InstrumentCheck | undefined): boolean {
  return check?.state === 'ok';
}

function note(event: RunEvent, found: BenchCheck): void {
  const checkOf = (name: string): Partial<InstrumentCheck> =>
    found.instruments.find((each) => each.name === name) ?? {};
  if (event.type === 'warning') found.warnings.push({ code: event.code, message: event.message });
  if (event.type === 'doubt' && event.code === 'RADIO_SENT_ON') found.unfinished = event.message;
  if (event.type === 'end' && !found.alarm) found.unfinished ??= event.message;
  if (event.type === 'instrument') {
    Object.assign(checkOf(event.name), { identity: event.identity, sensors: event.sensors });
    found.simulated ||= event.simulated === true;
  }
  // A reset may have ended it, but a radio that ignores its stop is not fit for a sweep.
  if (event.type === 'fault' && event.code === 'RF_OFF_UNCONFIRMED') {
    const message = `it went on sending after its stop: ${event.message}; check its firmware, and then check again`;
    Object.assign(checkOf(event.instrument), { state: 'failed', problem: { code: event.code, message } });
  }
  if (event.type !== 'rf' || event.state !== 'unconfirmed' || !event.message) return;
  found.alarm = found.alarm ? `${found.alarm}\n${event.message}` : event.message;
  const radio = checkOf(event.radio);
  radio.state = 'failed';
  radio.problem ??= { code: 'RF_OFF_UNCONFIRMED', message: event.message };
}

async function tryWithRfOff(instruments: Instruments, found: BenchCheck): Promise<void> {
  const checks = new Map(found.instruments.map((check) => [check.name, check]));
  const blame = (name: string, error: unknown): void => {
    const { instrument, code, detail: message } = Fault.of(name, error);
    const state = isInputError(error) ? 'refused' : 'failed';
    Object.assign(checks.get(instrument) ?? {}, { state, problem: { code, message } });
  };
  const usable = (): Path[] =>
    pathsOf(instruments.jobs).filter((path) =>
      [path.meter, path.switch ?? path.meter].every((name) => isOk(checks.get(name))),
    );
  const look = async (when: Parameters<typeof seeRfOff>[2]): Promise<void> => {
    for (const [path, fault] of (await seeRfOff(instruments, usable(), when)).unread) blame(path.meter, fault);
  };
  await Promise.all([...checks.keys()].map((name) => instruments.open(name).catch((error) => blame(name, error))));
  await instruments.rf.allOff();
  await look('before zeroing');
  await byMeter(usable(), async (path) => {
    if (isOk(checks.get(path.meter))) await instruments.zero(path).catch((error) => blame(path.meter, error));
  });
  await look('after zeroing');
  for (const path of usable()) {
    const { doubts = [], carrierOnly, model } = instruments.sensorOf(path) ?? {};
    const carrier = {
      code: 'CARRIER_SENSOR',
      message: `the sensor (${model}) is made for carriers, and gives no pass on a modulated signal`,
    };
    for (const { code, message } of [...doubts, ...(carrierOnly ? [carrier] : [])])
      found.warnings.push({ code, message: `chain ${path.chain}: ${message}` });
  }
}

function* benchWarnings(station: Station, jobs: readonly Job[]): Generator<Remark> {
  const moves = roundsOf(station, jobs).flatMap((round) => round.plugs);
  if (moves.length > 0) {
    const chains = [...new Set(moves.map(({ chain }) => chain))].join(', ');
    const message = `chains ${chains} share a meter input, so you will be asked to move cables; if each has a sensor, give its input`;
    yield { code: 'CABLE_MOVES', message };
  }
  const today = new Date().toISOString().slice(0, 10);
  for (const [name, { calibration_due: due }] of Object.entries(station.bench.instruments))
    if (due && due < today)
      yield { code: 'CALIBRATION_EXPIRED', message: `${name}: its calibration expired on ${due}` };
}
