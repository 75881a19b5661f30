import { isInputError } from '../common/errors.js';
import { distinct } from '../common/lists.js';
import type { Identity, Remark, RunEvent } from '../events/events.js';
import type { PlannedPoint } from '../profile/plan.js';
import type { Station } from '../roles/roles.js';
import { checkWithRf, type RfTestResult } from './check-with-rf.js';
import { Fault } from './fault.js';
import { runSession } from './run-session.js';
import type { Session } from './session.js';
import { ensureNoSignal, type RfOffStage } from './verify-rf-off.js';
import { cableRounds, distinctPaths, forEachPath, type Job, type Path, planJobs } from './wiring.js';

export interface InstrumentCheck {
  name: string;
  driver: string;
  identity?: Identity;
  sensors?: Record<string, string>;
  /** It is `refused` where the instrument works, but the plan does not suit it. */
  state: 'ok' | 'failed' | 'refused';
  problem?: Remark;
}

export interface BenchCheck {
  /** True if every instrument works, no test with RF failed, and RF was verified off. */
  ready: boolean;
  instruments: InstrumentCheck[];
  warnings: Remark[];
  simulated: boolean;
  /** The results of the tests with RF on. They are absent where no RF was sent. */
  proofs?: RfTestResult[];
  /** Why the check did not come to its end, or cannot be relied on. */
  unfinished?: string;
  /** It is set where a radio may still be sending. */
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
  const jobs = planJobs(station, points);
  const result: BenchCheck = {
    ready: false,
    instruments: [...station.instruments].map(([name, { config }]) => ({ name, driver: config.driver, state: 'ok' })),
    warnings: [],
    simulated: station.bench.simulated === true,
  };
  const allInstrumentsWork = (): boolean => result.instruments.every(({ state }) => state === 'ok');
  const work = async (session: Session): Promise<void> => {
    await checkWithRfOff(session, result);
    await session.guard.ready();
    if (!withRf || !allInstrumentsWork()) return;
    result.proofs = [];
    await checkWithRf(session, passesAtTargets, result.proofs);
  };
  await runSession(station, () => ({ jobs, work }), { signal }).forEach((event) => void applyEvent(result, event));
  result.warnings.push(...warningsAboutStation(station, jobs));
  const hasFailedTest = result.proofs?.some(({ outcome }) => outcome === 'failed');
  result.ready = allInstrumentsWork() && !hasFailedTest && !result.alarm && !result.unfinished;
  return result;
}

function instrumentIn(result: BenchCheck, name: string): InstrumentCheck {
  return result.instruments.find((each) => each.name === name) as InstrumentCheck;
}

function applyEvent(result: BenchCheck, event: RunEvent): void {
  if (event.type === 'warning') result.warnings.push({ code: event.code, message: event.message });
  if (event.type === 'doubt' && event.code === 'RADIO_SENT_ON') result.unfinished = event.message;
  if (event.type === 'end' && !result.alarm) result.unfinished ??= event.message;
  if (event.type === 'instrument') {
    Object.assign(instrumentIn(result, event.name), { identity: event.identity, sensors: event.sensors });
    result.simulated ||= event.simulated === true;
  }
  // A reset may have stopped it, but a radio that ignores its stop is not fit for a sweep.
  if (event.type === 'fault' && event.code === 'RF_OFF_UNCONFIRMED') {
    const message = `it went on sending after its stop: ${event.message}; check its firmware, and then check again`;
    Object.assign(instrumentIn(result, event.instrument), { state: 'failed', problem: { code: event.code, message } });
  }
  if (event.type !== 'rf' || event.state !== 'unconfirmed' || !event.message) return;
  result.alarm = result.alarm ? `${result.alarm}\n${event.message}` : event.message;
  const radio = instrumentIn(result, event.radio);
  radio.state = 'failed';
  radio.problem ??= { code: 'RF_OFF_UNCONFIRMED', message: event.message };
}

async function checkWithRfOff(session: Session, result: BenchCheck): Promise<void> {
  const markFailed = (name: string, error: unknown): void => {
    const { instrument, code, detail: message } = Fault.from(name, error);
    const state = isInputError(error) ? 'refused' : 'failed';
    Object.assign(instrumentIn(result, instrument), { state, problem: { code, message } });
  };
  const works = (name: string | undefined): boolean => name === undefined || instrumentIn(result, name).state === 'ok';
  const usablePaths = (): Path[] =>
    distinctPaths(session.jobs).filter((path) => works(path.meter) && works(path.switch));
  const readSensors = async (stage: RfOffStage): Promise<void> => {
    for (const [path, fault] of (await ensureNoSignal(session, usablePaths(), stage)).faults)
      markFailed(path.meter, fault);
  };
  await Promise.all(result.instruments.map(({ name }) => session.open(name).catch((error) => markFailed(name, error))));
  await session.rf.allOff();
  await readSensors('before zeroing');
  await forEachPath(usablePaths(), async (path) => {
    if (works(path.meter)) await session.zero(path).catch((error) => markFailed(path.meter, error));
  });
  await readSensors('after zeroing');
  for (const path of usablePaths()) {
    const { doubts = [], carrierOnly, model } = session.sensorForPath(path) ?? {};
    for (const { code, message } of doubts) result.warnings.push({ code, message: `chain ${path.chain}: ${message}` });
    const message = `chain ${path.chain}: the sensor (${model}) is made for carriers, and gives no pass on a modulated signal`;
    if (carrierOnly) result.warnings.push({ code: 'CARRIER_SENSOR', message });
  }
}

function* warningsAboutStation(station: Station, jobs: readonly Job[]): Generator<Remark> {
  const chains = distinct(cableRounds(station, jobs).flatMap(({ plugs }) => plugs.map(({ chain }) => chain)));
  if (chains.length > 0) {
    const message = `chains ${chains.join(', ')} share a meter input, so you will be asked to move cables; if each has a sensor, give its input`;
    yield { code: 'CABLE_MOVES', message };
  }
  const today = new Date().toISOString().slice(0, 10);
  for (const [name, { calibration_due: due }] of Object.entries(station.bench.instruments))
    if (due && due < today)
      yield { code: 'CALIBRATION_EXPIRED', message: `${name}: its calibration expired on ${due}` };
}
