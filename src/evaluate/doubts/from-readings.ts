import { sum } from '../../common/lists.js';
import { DOUBT_ENTRIES, doubt } from '../../events/codes/registry.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { dbmToMw, exceeds, mwToDbm, sumDbm } from '../../exposure/units.js';
import { describePoint } from '../../profile/plan.js';
import { formatDb } from '../format.js';
import { type ChainPower, describeChain, type PointReadings } from '../points/point-readings.js';
import { isTolerated, largestOfEachCode, type PointDoubt, type ReadingDoubts, sumBoundsDb } from './doubt.js';

/** A chain with the power that is assumed for it so far, and the power that it has to be raised to. */
interface RaisedChain {
  chain: ChainPower;
  dbm: number;
  targetDbm: number;
}

const shortfallDb = ({ chain: { powerDbm, targetDbm = powerDbm } }: RaisedChain): number => targetDbm - powerDbm;

function shortfallDoubt(point: PointReadings, chain: string, underTargetDb: number, boundDb: number): PointDoubt {
  const subject = describeChain(chain);
  const finding = `${describePoint(point.ref)}: ${subject} is ${formatDb(underTargetDb)} dB under its target`;
  return { subject, ...doubt('SHORTFALL', finding, boundDb) };
}

/**
 * Other production units will be at the target, so a total under its target is raised to it. Within 2 dB, a strong
 * chain makes up for a weak one. A chain that is further under is raised by itself, since its path may be at fault.
 */
function raiseToTargets(point: PointReadings, chains: readonly RaisedChain[]): PointDoubt[] {
  const doubts: PointDoubt[] = [];
  const underTarget = (): RaisedChain[] => chains.filter(({ dbm, targetDbm }) => exceeds(targetDbm, dbm));
  for (const each of underTarget().filter((chain) => !isTolerated(shortfallDb(chain)))) {
    each.dbm = each.targetDbm;
    doubts.push(shortfallDoubt(point, each.chain.name, shortfallDb(each), shortfallDb(each)));
  }

  const totalDbm = sumDbm(chains.map(({ dbm }) => dbm));
  const targetDbm = sumDbm(chains.map((each) => each.targetDbm));
  const weak = underTarget().sort((a, b) => shortfallDb(b) - shortfallDb(a));
  const [weakest, next] = weak;
  if (!weakest || !exceeds(targetDbm, totalDbm)) return doubts;
  const totalShortfallDb = targetDbm - totalDbm;
  const isOneChain = !next || shortfallDb(weakest) > 2 * shortfallDb(next);
  doubts.push(
    isOneChain
      ? shortfallDoubt(point, weakest.chain.name, shortfallDb(weakest), totalShortfallDb)
      : shortfallDoubt(point, TOTAL_CHAIN, totalShortfallDb, totalShortfallDb),
  );
  // The shortfall of the total is divided among the weak chains in proportion, so that none goes over its own target.
  const deficitMw = (each: RaisedChain): number => dbmToMw(each.targetDbm) - dbmToMw(each.dbm);
  const fraction = (dbmToMw(targetDbm) - dbmToMw(totalDbm)) / sum(weak, deficitMw);
  for (const each of weak) each.dbm = mwToDbm(dbmToMw(each.dbm) + fraction * deficitMw(each));
  return doubts;
}

/** Adds the doubts that came with a point's readings, and its shortfall. The caller adds `otherDoubts` afterwards. */
export function readingDoubts(
  point: PointReadings,
  withShortfall: boolean,
  otherDoubts: readonly PointDoubt[],
): ReadingDoubts {
  const chains = point.readChains.map((chain): RaisedChain => {
    const explaining = [...chain.doubts, ...otherDoubts].filter(
      ({ code }) => DOUBT_ENTRIES.get(code)?.explainsShortfall,
    );
    const targetDbm = chain.targetDbm === undefined ? chain.powerDbm : chain.targetDbm - sumBoundsDb(explaining);
    return { chain, dbm: chain.powerDbm, targetDbm };
  });
  const reported = largestOfEachCode(chains.flatMap(({ chain }) => chain.doubts));
  const doubts = [
    ...reported.map((each): PointDoubt => ({ ...each, raises: 'power' })),
    ...(withShortfall ? raiseToTargets(point, chains) : []),
  ];
  const raisedDbm = new Map(chains.map(({ chain, dbm }) => [chain.name, dbm + sumBoundsDb(chain.doubts)]));
  const { totalDbm, gainDbi } = doubts.length === 0 ? point : point.combineChains((name) => raisedDbm.get(name));
  return { totalDbm, gainDbi, doubts };
}
