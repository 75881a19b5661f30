// A simulated radio sends the power that the profile expects at each point. Its firmware receives only commands, so the
// point has to be recognised from the signal.
import { nominalBandwidthMhz, type PlannedPoint, transmitterChains } from '../src/profile/plan.js';
import type { Emission } from './rf.js';

/** The first pattern that matches a mode's name gives its format, as the simulators call it, and its lowest rate. */
const FORMATS: [name: RegExp, format: string, lowestRate?: number][] = [
  [/\b(cw|tone|unmodulated)\b/i, 'cw'],
  [/(^|[^a-z])(hew?|ax)($|[^a-z])/i, 'he', 0],
  [/(^|[^a-z])(vht|ac)($|[^a-z])/i, 'vht', 0],
  [/(^|[^a-z])((?<!non.)ht|[ag]?n)($|[^a-z])/i, 'ht', 0],
  [/(^|11 ?)b($|[^a-z])|cck|dsss/i, 'legacy', 1],
  [/(^|11 ?)[ag]($|[^a-z])|ofdm|non.?ht/i, 'legacy', 6],
  [/15\.?4|o-?qpsk|zigbee|thread/i, 'O-QPSK'],
  [/(^|[^a-z])s[ =]*2(?!\d)|500 ?k/i, 'S2'],
  [/(^|[^a-z])s[ =]*8(?!\d)|125 ?k|coded|long.?range/i, 'S8'],
  [/2 ?M(?!Hz)/i, '2M'],
  [/./, '1M'],
];

export function firmwareModeName({ mode }: PlannedPoint): string {
  return String(mode.settings?.mode ?? mode.name);
}

export function plannedChainMask({ transmitter, chains }: PlannedPoint): number {
  const all = transmitterChains(transmitter);
  return chains.reduce((mask, chain) => mask | (1 << all.indexOf(chain)), 0);
}

function plannedFormat(point: PlannedPoint): { format?: string; rate?: number } {
  const name = firmwareModeName(point);
  const [, format, lowestRate] = FORMATS.find(([pattern]) => pattern.test(name)) ?? [];
  if (lowestRate === undefined) return { format };
  const { rate_index, rate_mbps, mcs } = point.mode.settings ?? {};
  const named = (format === 'legacy' ? /(\d+(?:\.\d)?) *M(?!Hz)/i : /MCS\D?(\d+)/i).exec(name)?.[1];
  return { format, rate: Number(rate_index ?? rate_mbps ?? mcs ?? named ?? lowestRate) };
}

/** Lists the ways in which an emission differs from a planned point, the most significant first. */
function differences(point: PlannedPoint, { mode, chainMask, setDbm }: Emission): (boolean | number)[] {
  // The simulators write a mode as "ht 7/40" or "2M".
  const [sentFormat, sentRate, sentMhz] = mode.replace('Tone', 'cw').split(/[ /]/);
  const { format, rate } = plannedFormat(point);
  const powerDifferenceDb = Math.abs(setDbm - (point.mode.set_dbm ?? point.mode.expected_dbm ?? setDbm));
  return [
    (chainMask & ~plannedChainMask(point)) !== 0,
    (format === 'cw') !== (sentFormat === 'cw'),
    format !== sentFormat,
    sentRate !== undefined && Number(sentRate) !== rate,
    sentMhz !== undefined && Number(sentMhz) !== nominalBandwidthMhz(point.transmitter, point.mode),
    // Neither of these rules a point out: the power is stepped in a check or a tuning, and chains may be keyed in turn.
    powerDifferenceDb > 0,
    chainMask !== plannedChainMask(point),
    powerDifferenceDb,
  ];
}

/** Returns the point that is most like the emission, out of the points on its frequency. */
export function closestPlannedPoint(points: readonly PlannedPoint[], emission: Emission): PlannedPoint | undefined {
  if (points.length < 2) return points[0];
  const ranked = points.map((point) => ({ point, ways: differences(point, emission).map(Number) }));
  ranked.sort((a, b) => a.ways.map((way, at) => way - (b.ways[at] ?? 0)).find(Boolean) ?? 0);
  return ranked[0]?.point;
}
