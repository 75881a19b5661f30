import { sum } from '../../common/lists.js';
import { doubt, explainsShortfall } from '../../events/codes/registry.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { dbmToMw, exceeds, mwToDbm, sumDbm } from '../../exposure/units.js';
import { describePoint } from '../../profile/plan.js';
import { formatDb } from '../format.js';
import type { ChainPower, PointReadings } from '../points/point-readings.js';
import { boundedSumDb, isTolerated, keepLargest, type PointDoubt, type ReadingDoubts } from './doubt.js';

/** A chain, with the power that it is taken to send and the power that it has to be raised to. */
interface RaisedChain {
  chain: ChainPower;
  dbm: number;
  targetDbm: number;
}

const shortfallDbOf = ({ powerDbm, targetDbm = powerDbm }: ChainPower): number => targetDbm - powerDbm;

function shortfall(point: PointReadings, chain: string, shortfallDb: number, boundDb: number): PointDoubt {
  const subject = chain === TOTAL_CHAIN ? 'the total' : `chain ${chain}`;
  const finding = `${describePoint(point.ref)}: ${subject} is ${formatDb(shortfallDb)} dB under its target`;
  return { ...doubt('SHORTFALL', finding, boundDb), subject };
}

/**
 * The other units of a production run sit at the target, so a total under its target is raised to it. Within 2 dB a
 * strong chain makes up for a weak one. A chain that is further under is raised by itself, since its path may be at fault.
 */
function raiseToTargets(point: PointReadings, chains: readonly RaisedChain[]): PointDoubt[] {
  const doubts: PointDoubt[] = [];
  const under = (): RaisedChain[] => chains.filter(({ dbm, targetDbm }) => exceeds(targetDbm, dbm));
  for (const each of under()) {
    const shortfallDb = shortfallDbOf(each.chain);
    if (isTolerated(shortfallDb)) continue;
    each.dbm = each.targetDbm;
    doubts.push(shortfall(point, each.chain.name, shortfallDb, shortfallDb));
  }

  const totalDbm = sumDbm(chains.map(({ dbm }) => dbm));
  const targetDbm = sumDbm(chains.map((each) => each.targetDbm));
  const weak = under().sort((a, b) => shortfallDbOf(b.chain) - shortfallDbOf(a.chain));
  const [weakest, next] = weak;
  if (!weakest || !exceeds(targetDbm, totalDbm)) return doubts;
  const totalDb = targetDbm - totalDbm;
  const weakestDb = shortfallDbOf(weakest.chain);
  const standsOut = !next || weakestDb > 2 * shortfallDbOf(next.chain);
  doubts.push(
    standsOut
      ? shortfall(point, weakest.chain.name, weakestDb, totalDb)
      : shortfall(point, TOTAL_CHAIN, totalDb, totalDb),
  );
  // The shortfall of the total is shared among the weak chains in proportion, so that none goes over its own target.
  const lackingMw = (each: RaisedChain): number => dbmToMw(each.targetDbm) - dbmToMw(each.dbm);
  const share = (dbmToMw(targetDbm) - dbmToMw(totalDbm)) / sum(weak, lackingMw);
  for (const each of weak) each.dbm = mwToDbm(dbmToMw(each.dbm) + share * lackingMw(each));
  return doubts;
}

/** The doubts that a point's readings carry, and its shortfall. `others` are the doubts that will be added afterwards. */
export function readingDoubts(
  point: PointReadings,
  judgesShortfall: boolean = true,
  others: readonly PointDoubt[] = [],
): ReadingDoubts {
  const chains = point.read.flatMap((chain): RaisedChain[] => {
    if (!chain) return [];
    const explainedDb = boundedSumDb([...chain.doubts, ...others].filter(({ code }) => explainsShortfall(code)));
    const targetDbm = chain.targetDbm === undefined ? chain.powerDbm : chain.targetDbm - explainedDb;
    return [{ chain, dbm: chain.powerDbm, targetDbm }];
  });
  const carried: PointDoubt[] = [];
  for (const { chain } of chains) for (const each of chain.doubts) keepLargest(carried, { ...each, raises: 'power' });
  const doubts = [...carried, ...(judgesShortfall ? raiseToTargets(point, chains) : [])];
  if (doubts.length === 0) return { totalDbm: point.totalDbm, gainDbi: point.gainDbi, doubts };
  const raisedDbm = new Map(chains.map(({ chain, dbm }) => [chain.name, dbm + boundedSumDb(chain.doubts)]));
  const gainDbi = point.gainOf(point.chains.map((name) => raisedDbm.get(name)));
  return { totalDbm: sumDbm([...raisedDbm.values()]), gainDbi, doubts };
}
