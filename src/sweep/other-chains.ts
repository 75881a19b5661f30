import { extent, sum } from '../common/lists.js';
import { doubt } from '../events/codes/registry.js';
import { dbmToMw, factorToDb } from '../exposure/units.js';
import type { PointRef } from '../profile/plan.js';
import type { Instruments } from './instruments.js';
import { Keying } from './keying.js';
import { lookMsFor, readLevelDbm } from './look.js';
import { LONGEST_READING_MS } from './settling.js';
import { seeStopped } from './verify-rf-off.js';
import { type Job, otherPathsOf, type Path } from './wiring.js';

/** Chains leak into each other on the board by up to this much. */
const LEAKAGE_DB = -15;

/** The chains that are connected to a sensor, and that this point's mode does not name. */
export function unnamedPathsOf(instruments: Instruments, job: Job): Path[] {
  return otherPathsOf(instruments.station, job).filter((path) => {
    const { fromMhz = 0, toMhz = Number.POSITIVE_INFINITY } = instruments.sensorOf(path)?.range ?? {};
    const { freq_mhz } = job.point.ref;
    return instruments.isConnected(path) && freq_mhz >= fromMhz && freq_mhz <= toMhz;
  });
}

/** With RF on: the power at the port of each path, or -Infinity where its sensor shows only noise or the room. */
export async function readPortLevels(
  keying: Keying,
  paths: readonly Path[],
  lengthMs: number = lookMsFor(keying.instruments, keying.job),
): Promise<Map<Path, number>> {
  const { instruments } = keying;
  const levelsDbm = new Map<Path, number>();
  await keying.eachPath(paths, async (path) => {
    const dbm = await readLevelDbm(instruments, path, lengthMs);
    const standsOut = instruments.levels.standsOut(path, dbm);
    levelsDbm.set(path, standsOut ? keying.readingOf(path, dbm).power_dbm : Number.NEGATIVE_INFINITY);
  });
  return levelsDbm;
}

/** Keys the job once only to read these levels, and leaves RF off. Throws the first fault. */
export async function keyAndLook(
  instruments: Instruments,
  job: Job,
  sent: readonly Path[],
  watched: readonly Path[],
): Promise<Map<Path, number>> {
  const keying = new Keying(instruments, job, [], { watched, sent });
  let levelsDbm: Map<Path, number>;
  try {
    await keying.prepare();
    for (const fault of keying.faults.values()) throw fault;
    await keying.key();
    // Nothing is known of this signal yet, so the look is long enough for slow packets.
    levelsDbm = await readPortLevels(keying, watched, LONGEST_READING_MS);
    // A quiet sensor proves nothing if the radio had stopped.
    await keying.confirm();
    for (const fault of keying.faults.values()) throw fault;
  } finally {
    await instruments.rf.allOff();
  }
  // The switch is not at the sending chain, so the quick look before the next keying would not see it.
  await seeStopped(instruments);
  return levelsDbm;
}

/**
 * Power on an unnamed chain, beyond leakage, adds to the total. It may also add in phase, and through a better antenna.
 * Returns whether there was any.
 */
export function doubtUnnamedChains(
  { log, antennas = [] }: Instruments,
  { point }: Job,
  namedDbm: readonly number[],
  levelsDbm: ReadonlyMap<Path, number>,
  scope: Partial<PointRef>,
): boolean {
  const sending = [...levelsDbm].filter(([, dbm]) => dbm > Math.max(...namedDbm) + LEAKAGE_DB);
  if (sending.length === 0) return false;
  const allDbm = [...namedDbm, ...sending.map(([, dbm]) => dbm)];
  const inPhaseMw = (powersDbm: readonly number[]): number => sum(powersDbm, (dbm) => Math.sqrt(dbmToMw(dbm))) ** 2;
  const powerDb = factorToDb(sum(allDbm, dbmToMw) / sum(namedDbm, dbmToMw));
  const { name, gain_dbi } = point.transmitter;
  const gainsBySet = [gain_dbi, ...antennas.map((set) => set.gain_dbi[name])].map((gains) =>
    extent([gains ?? 0].flat()),
  );
  const spreadDb = Math.max(...gainsBySet.map(([leastDbi, mostDbi]) => mostDbi - leastDbi));
  const gainDb = Math.max(0, factorToDb(inPhaseMw(allDbm) / inPhaseMw(namedDbm)) - powerDb) + spreadDb;
  const chains = sending.map(([{ chain }]) => chain).join(', ');
  const finding = `${point.ref.transmitter}, ${point.ref.mode}: the radio also sends on chain ${chains}, which the mode does not name`;
  const isBounded = Number.isFinite(powerDb);
  log.emit({ type: 'doubt', ...doubt('UNNAMED_CHAIN', finding, isBounded ? powerDb : null), scope });
  if (isBounded)
    log.emit({
      type: 'doubt',
      ...doubt('UNNAMED_CHAIN_GAIN', `${finding}, and which adds antenna gain`, gainDb),
      scope,
    });
  return true;
}
