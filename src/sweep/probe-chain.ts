import { hasCode } from '../common/errors.js';
import type { ChainReading } from '../events/events.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { Keying } from './keying.js';
import { keyAndLook, readPortLevels } from './other-chains.js';
import { retried } from './retry.js';
import { SettledReading } from './settled-reading.js';
import { atSetting, type Job, jobsIfOffered, type Path, readTogether } from './wiring.js';

/** What one chain showed at one setting. */
export interface Seen {
  job: Job;
  expectedDbm: number;
  /** Absent where the sensor saw too little for a reading. */
  reading?: ChainReading;
  /** At the port: the reading, or else the bare level. */
  dbm: number;
  /** At the other chains' ports, by chain. */
  othersDbm: Map<string, number>;
}

function byChain(levelsDbm: ReadonlyMap<Path, number>): [string, number][] {
  return [...levelsDbm].map(([{ chain }, dbm]) => [chain, dbm]);
}

async function keyAndRead(instruments: Instruments, job: Job, own: Path, watched: readonly Path[]): Promise<Seen> {
  const keying = new Keying(instruments, job, [own], { watched });
  const chain = new SettledReading(keying, own);
  const throwFault = (): void => {
    // A second try would overload the sensor again.
    for (const fault of keying.faults.values())
      throw hasCode(fault, 'METER_OVERLOAD') ? Fault.final(own.meter, fault) : fault;
  };
  try {
    await keying.prepare();
    throwFault();
    await keying.key();
    while (!chain.result && !keying.faults.has(own)) await keying.eachPath([own], () => chain.step());
    const isWeak = hasCode(keying.faults.get(own), 'NO_SIGNAL', 'METER_NO_VALUE') && keying.faults.delete(own);
    const levelsDbm = await readPortLevels(keying, isWeak ? [own, ...watched] : watched);
    const dbm = chain.result?.power_dbm ?? levelsDbm.get(own) ?? Number.NEGATIVE_INFINITY;
    levelsDbm.delete(own);
    // A quiet sensor proves nothing if the radio had stopped.
    await keying.confirm();
    throwFault();
    return { job, expectedDbm: own.expectedDbm, reading: chain.result, dbm, othersDbm: new Map(byChain(levelsDbm)) };
  } finally {
    await instruments.rf.allOff();
  }
}

/** Reads the chain on its own sensor, and looks at each of `others` that needs no cable moved. */
export async function see(instruments: Instruments, job: Job, chain: string, others: readonly Path[]): Promise<Seen> {
  const own = job.paths.find((path) => path.chain === chain) as Path;
  const connected = others.filter((path) => !path.selfReported && instruments.isConnected(path));
  const watched = readTogether([own], connected);
  const seen = await retried(instruments, () => keyAndRead(instruments, job, own, watched));
  for (const path of connected.filter((each) => !watched.includes(each))) {
    const levelsDbm = await retried(instruments, () => keyAndLook(instruments, job, [own], [path]));
    for (const [other, dbm] of byChain(levelsDbm)) seen.othersDbm.set(other, dbm);
  }
  return seen;
}

/** They are tried in this order, because firmware has its own steps and a lowest setting. */
const STEPS_DOWN_DB = [6, 4, 3, 8];

/** The chain at a lower setting, if the radio takes one. */
export async function seeLower(instruments: Instruments, { point }: Job, chain: string): Promise<Seen | undefined> {
  for (const stepDb of point.mode.set_dbm === undefined ? [] : STEPS_DOWN_DB) {
    const [job] = jobsIfOffered(instruments.station, [
      atSetting(point, Number(((point.mode.set_dbm as number) - stepDb).toFixed(2))),
    ]);
    try {
      if (job) return await see(instruments, job, chain, []);
    } catch (error) {
      if (!hasCode(error, 'RADIO_REFUSED', 'PLAN_REFUSED')) throw error;
    }
  }
  return undefined;
}
