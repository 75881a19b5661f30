import { extent, getOrInsert, sum } from '../common/lists.js';
import { dbmToMw, factorToDb } from './units.js';

/** One chain's power, and an analyser's trace of it: levels at even steps between two frequencies. */
interface ChainSpectrum {
  powerDbm: number;
  fromMhz: number;
  toMhz: number;
  levelsDbm: readonly number[];
}

/** A chain's power spread over frequency, with each level of its trace taken as flat across one step. */
interface Distribution {
  /** The edges of the steps, and the power that lies below each of them. */
  edgesMhz: number[];
  belowMw: (freqMhz: number) => number;
}

function toDistribution({ powerDbm, fromMhz, toMhz, levelsDbm }: ChainSpectrum): Distribution {
  const stepMhz = (toMhz - fromMhz) / (levelsDbm.length - 1);
  const startMhz = fromMhz - stepMhz / 2;
  const [, peakDbm] = extent(levelsDbm);
  const relative = levelsDbm.map((dbm) => dbmToMw(dbm - peakDbm));
  const scaleMw = dbmToMw(powerDbm) / sum(relative);
  const cumulativeMw = [0];
  for (const [index, level] of relative.entries()) cumulativeMw.push((cumulativeMw[index] as number) + level * scaleMw);
  return {
    edgesMhz: cumulativeMw.map((_, index) => startMhz + index * stepMhz),
    belowMw: (freqMhz) => {
      const steps = Math.min(Math.max((freqMhz - startMhz) / stepMhz, 0), relative.length);
      const whole = Math.floor(steps);
      return (cumulativeMw[whole] as number) + (steps - whole) * (relative[whole] ?? 0) * scaleMw;
    },
  };
}

function occupiedBandwidthMhz({ edgesMhz, belowMw }: Distribution): number {
  const totalMw = belowMw(Number.POSITIVE_INFINITY);
  const lowMhz = edgesMhz.findLast((mhz) => belowMw(mhz) <= 0.005 * totalMw) as number;
  const highMhz = edgesMhz.find((mhz) => belowMw(mhz) >= 0.995 * totalMw) as number;
  return highMhz - lowMhz;
}

/**
 * How the total power of all chains is spread over frequency. Each trace is scaled to its chain's power and the
 * chains are added in mW, as in EN 300 328 and KDB 662911. So path loss, duty and the analyser's resolution
 * bandwidth need no correction here, and the shape is valid at any power setting.
 */
export class SpectrumShape {
  private readonly peakShares = new Map<number, number>();
  private readonly distributions: Distribution[];
  private readonly totalMw: number;
  /** The 99 % occupied bandwidth of the narrowest chain. */
  readonly occupiedMhz: number;

  constructor(chains: readonly ChainSpectrum[]) {
    this.distributions = chains.map(toDistribution);
    this.totalMw = sum(chains, ({ powerDbm }) => dbmToMw(powerDbm));
    this.occupiedMhz = Math.min(...this.distributions.map(occupiedBandwidthMhz));
  }

  /** The highest power in any window of this width, relative to the total. It is zero or negative. */
  peakShareDb(windowMhz: number): number {
    return getOrInsert(this.peakShares, windowMhz, () => {
      const { distributions } = this;
      const inWindowMw = (fromMhz: number): number =>
        sum(distributions, ({ belowMw }) => belowMw(fromMhz + windowMhz) - belowMw(fromMhz));
      // The sum is linear between edges, so it is highest where one end of the window lies on an edge.
      const startsMhz = distributions.flatMap(({ edgesMhz }) => edgesMhz.flatMap((mhz) => [mhz, mhz - windowMhz]));
      const [, peakMw] = extent(startsMhz.map(inWindowMw));
      return Math.min(0, factorToDb(peakMw / this.totalMw));
    });
  }
}
