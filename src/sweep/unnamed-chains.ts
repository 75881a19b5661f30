// Firmware may send on a chain that the mode does not name, so the sensors of those chains are read as well.
import { extent, sum } from '../common/lists.js';
import { doubt } from '../events/codes/registry.js';
import { dbmToMw, factorToDb } from '../exposure/units.js';
import type { PointRef } from '../profile/plan.js';
import { Keying } from './keying.js';
import type { Session } from './session.js';
import { LONGEST_READING_MS } from './settling.js';
import { ensureKeyingStopped } from './verify-rf-off.js';
import { type Job, otherPaths, type Path } from './wiring.js';

/** Chains leak into each other on the board by up to this much. */
const LEAKAGE_DB = -15;

/** Gives the paths of the chains that are connected to a suitable sensor, and that this point's mode does not name. */
export function unnamedPaths(session: Session, job: Job): Path[] {
  const { freq_mhz } = job.point.ref;
  return otherPaths(session.station, job).filter((path) => {
    const { fromMhz = 0, toMhz = Number.POSITIVE_INFINITY } = session.sensorForPath(path)?.range ?? {};
    return session.isConnected(path) && freq_mhz >= fromMhz && freq_mhz <= toMhz;
  });
}

/** Keys the job on the paths `sent` only to read the level at one path's port, and leaves RF off. */
export async function keyForPortLevelDbm(
  session: Session,
  job: Job,
  sent: readonly Path[],
  path: Path,
): Promise<number> {
  const keying = new Keying(session, job, [], [path], sent);
  // Nothing is known of this signal yet, so the reading is long enough for slow packets.
  const levelsDbm = await keying.run(() => keying.readPortLevelsDbm([path], LONGEST_READING_MS));
  // The switch may not be at the sending chain, so the short check before the next keying could miss a failed stop.
  await ensureKeyingStopped(session);
  return levelsDbm.get(path) as number;
}

/**
 * Power on an unnamed chain, beyond leakage, adds to the total. It may also add in phase, and through a better antenna.
 * Emits both doubts for the points in `scope`, and returns whether there was such power.
 */
export function doubtUnnamedChains(
  { log, scope: { antennas = [] } }: Session,
  { point }: Job,
  namedDbm: readonly number[],
  levelsDbm: ReadonlyMap<Path, number>,
  scope: Partial<PointRef> = point.ref,
): boolean {
  const sending = [...levelsDbm].filter(([, dbm]) => dbm > Math.max(...namedDbm) + LEAKAGE_DB);
  if (sending.length === 0) return false;
  const allDbm = [...namedDbm, ...sending.map(([, dbm]) => dbm)];
  const inPhaseMw = (powersDbm: readonly number[]): number => sum(powersDbm, (dbm) => Math.sqrt(dbmToMw(dbm))) ** 2;
  const powerDb = factorToDb(sum(allDbm, dbmToMw) / sum(namedDbm, dbmToMw));
  const { name, gain_dbi } = point.transmitter;
  const gainsBySet = [gain_dbi, ...antennas.map((set) => set.gain_dbi[name])];
  const gainRanges = gainsBySet.map((gains) => extent([gains ?? 0].flat()));
  const gainSpreadDb = Math.max(...gainRanges.map(([minDbi, maxDbi]) => maxDbi - minDbi));
  const gainDb = Math.max(0, factorToDb(inPhaseMw(allDbm) / inPhaseMw(namedDbm)) - powerDb) + gainSpreadDb;
  const chains = sending.map(([{ chain }]) => chain).join(', ');
  const finding = `${point.ref.transmitter}, ${point.ref.mode}: the radio also sends on chain ${chains}, which the mode does not name`;
  const isBounded = Number.isFinite(powerDb);
  log.doubt(doubt('UNNAMED_CHAIN', finding, isBounded ? powerDb : null), scope);
  if (isBounded) log.doubt(doubt('UNNAMED_CHAIN_GAIN', `${finding}, and which adds antenna gain`, gainDb), scope);
  return true;
}
