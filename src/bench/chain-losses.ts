import { extent } from '../common/lists.js';
import type { PlannedPoint } from '../profile/plan.js';
import { type Bench, pathLossDb } from './bench-schema.js';

/** The loss that is added to one chain's readings, over the frequencies at which it is read. */
export interface ChainLoss {
  chain: string;
  /** Where the loss comes from, such as "cable-b.s2p + loss_db 10". */
  source: string;
  min_db: number;
  max_db: number;
  from_mhz: number;
  to_mhz: number;
  /** The loss and its source as one line of text. */
  text: string;
}

function formatEnds(low: string, high: string): string {
  return low === high ? low : `${low} to ${high}`;
}

/** Describes the loss of each chain that the points use, in the bench's order. It skips frequencies outside a loss file. */
export function chainLosses(bench: Bench, points: readonly PlannedPoint[]): ChainLoss[] {
  return Object.entries(bench.chains).flatMap(([chain, config]) => {
    const plannedMhz = points.filter(({ chains }) => chains.includes(chain)).map(({ ref }) => ref.freq_mhz);
    const freqsMhz = plannedMhz.filter((freqMhz) => pathLossDb(config, freqMhz) !== undefined);
    if (freqsMhz.length === 0) return [];
    const [from_mhz, to_mhz] = extent(freqsMhz);
    const [min_db, max_db] = extent(freqsMhz.map((freqMhz) => pathLossDb(config, freqMhz) as number));
    const { loss_db, loss_file = 'loss_points', loss_points, loss_column } = config;
    const file = loss_points && loss_file + (loss_column ? ` (${[loss_column].flat().join(' + ')})` : '');
    const source =
      [file, loss_db === undefined ? '' : `loss_db ${loss_db}`].filter(Boolean).join(' + ') || 'none given';
    const levels = formatEnds(min_db.toFixed(2), max_db.toFixed(2));
    const text = `Chain ${chain}: path loss ${levels} dB at ${formatEnds(`${from_mhz}`, `${to_mhz}`)} MHz (${source})`;
    return { chain, source, min_db, max_db, from_mhz, to_mhz, text };
  });
}
