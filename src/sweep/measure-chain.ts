import { hasCode } from '../common/errors.js';
import type { ChainReading } from '../events/events.js';
import { Keying } from './keying.js';
import { retryOrThrow } from './retry.js';
import type { Session } from './session.js';
import { readUntilSettled, SettledReading } from './settled-reading.js';
import { keyForPortLevelDbm } from './unnamed-chains.js';
import { atSetting, type Job, jobIfSupported, type Path, readableAlongside } from './wiring.js';

/** What `check --rf` measured on one chain at one setting. */
export interface ChainLevels {
  job: Job;
  expectedDbm: number;
  /** It is absent where the signal was too weak for a reading. */
  reading?: ChainReading;
  /** The power at the chain's port, also where there is no reading. */
  dbm: number;
  /** The power at the ports of the other chains. */
  othersDbm: Map<Path, number>;
}

/** They are tried in this order, because firmware has its own steps and a lowest setting. */
const STEPS_DOWN_DB = [6, 4, 3, 8];

/** Reads the chain on its own sensor, and the level on each of `others` that needs no cable moved. */
export async function measureChain(session: Session, job: Job, chain: string, others: Path[]): Promise<ChainLevels> {
  const path = job.paths.find((each) => each.chain === chain) as Path;
  const connected = others.filter((other) => !other.selfReported && session.isConnected(other));
  const watched = readableAlongside([path], connected);
  const readLevels = async (keying: Keying): Promise<ChainLevels> => {
    const settled = new SettledReading(keying, path);
    await readUntilSettled(keying, [settled]);
    // A weak signal is a finding here, and not a fault.
    const isWeak = hasCode(keying.faults.get(path), 'NO_SIGNAL', 'METER_NO_VALUE');
    if (isWeak) keying.faults.delete(path);
    const othersDbm = await keying.readPortLevelsDbm(isWeak ? [path, ...watched] : watched);
    const dbm = settled.result?.power_dbm ?? othersDbm.get(path) ?? Number.NEGATIVE_INFINITY;
    othersDbm.delete(path);
    return { job, expectedDbm: path.expectedDbm, reading: settled.result, dbm, othersDbm };
  };
  const levels = await retryOrThrow(session, () => new Keying(session, job, [path], watched).run(readLevels));
  for (const other of connected.filter((each) => !watched.includes(each)))
    levels.othersDbm.set(other, await retryOrThrow(session, () => keyForPortLevelDbm(session, job, [path], other)));
  return levels;
}

/** Measures the chain at a lower setting, if the radio takes one. */
export async function measureSteppedDown(
  session: Session,
  { point }: Job,
  chain: string,
): Promise<ChainLevels | undefined> {
  const { set_dbm } = point.mode;
  if (set_dbm === undefined) return undefined;
  for (const stepDb of STEPS_DOWN_DB) {
    const job = jobIfSupported(session.station, atSetting(point, Number((set_dbm - stepDb).toFixed(2))));
    try {
      if (job) return await measureChain(session, job, chain, []);
    } catch (error) {
      if (!hasCode(error, 'RADIO_REFUSED', 'PLAN_REFUSED')) throw error;
    }
  }
  return undefined;
}
