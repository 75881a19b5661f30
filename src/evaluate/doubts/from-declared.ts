import { doubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/tolerances.js';
import { type Band, selectChannels } from '../../exposure/bands.js';
import { canJudgeByDensity, type ExposureConditions, exemptionsInRange } from '../../exposure/exemptions.js';
import { densityLimitMwCm2 } from '../../exposure/limits.js';
import { factorToDb } from '../../exposure/units.js';
import { declaredTotalDbm } from '../../profile/declared.js';
import { exposureConditions, highestEvaluatedRatio, transmitterBand } from '../../profile/plan.js';
import type { Declared, Profile, Transmitter } from '../../profile/profile-schema.js';
import { largestOfEachCode, NEGLIGIBLE_DB, type PointDoubt } from './doubt.js';

/** The lowest and highest centre frequencies that a signal can have in its band. */
function edgeCentresMhz(band: Band, { freq_mhz: freqMhz, bandwidth_mhz: widthMhz = 0 }: Declared): [number, number] {
  // 802.15.4 has three separate frequency ranges, so only the channels of the nearest one count.
  const channels = band.wifi
    ? selectChannels(band, widthMhz, 'all')
    : band.channels.filter((channel) => Math.abs(channel.freqMhz / freqMhz - 1) < 0.04);
  const centresMhz = channels.map((channel) => channel.freqMhz);
  if (centresMhz.length === 0) return [band.fromMhz + widthMhz / 2, band.toMhz - widthMhz / 2];
  return [Math.min(...centresMhz), Math.max(...centresMhz)];
}

/** How much less the rules allow at the band edge, by the density limit or else by the highest exemption threshold. */
function dropAtEdgeDb(transmitter: Transmitter, use: ExposureConditions, freqMhz: number, edgeMhz: number): number {
  if (canJudgeByDensity(use, freqMhz)) {
    const dropDb = (local: boolean): number => {
      const limitMwCm2 = densityLimitMwCm2(use.rules, freqMhz, local) ?? Number.NaN;
      return factorToDb(limitMwCm2 / (densityLimitMwCm2(use.rules, edgeMhz, local) ?? limitMwCm2));
    };
    // The limit for local exposure can be the stricter one only where the duty has a period.
    return Math.max(dropDb(false), dropDb(transmitter.duty_period_s !== undefined));
  }
  if (highestEvaluatedRatio(transmitter, use.rules)) return 0;
  const thresholdMw = (mhz: number): number =>
    Math.max(0, ...exemptionsInRange(use, mhz).map((route) => route.thresholdMw(mhz, use.distanceCm, use) ?? 0));
  return thresholdMw(freqMhz) === 0 ? 0 : factorToDb(thresholdMw(freqMhz) / thresholdMw(edgeMhz));
}

/** Finds the doubts about each of a transmitter's declared powers. */
export function declaredDoubts(profile: Profile, transmitter: Transmitter): Map<Declared, PointDoubt[]> {
  const { name, declared = [], duty_pct: dutyPct = 100 } = transmitter;
  const doubts = new Map(declared.map((each): [Declared, PointDoubt[]] => [each, []]));
  for (const [{ field_dbuv_m, detector }, list] of doubts) {
    if (field_dbuv_m === undefined || detector !== undefined || dutyPct === 100) continue;
    const finding = `${name}: duty_pct is applied to a field strength, but an average field strength already includes the duty cycle`;
    list.push(doubt('FIELD_DUTY', finding, factorToDb(100 / dutyPct)));
  }
  const band = transmitterBand(transmitter);
  if (!band) return doubts;
  const uses = profile.rules.map((rules) => exposureConditions(profile, transmitter, rules));
  const ascending = declared.toSorted((a, b) => a.freq_mhz - b.freq_mhz);
  // The powers are visited inwards from the lower band edge, and then from the upper one.
  for (const [side, inwards] of [ascending, ascending.toReversed()].entries()) {
    let nearerEdge = { dbm: Number.NEGATIVE_INFINITY, freqMhz: Number.NaN };
    for (const each of inwards) {
      const { freq_mhz: freqMhz } = each;
      const dbm = declaredTotalDbm(transmitter, each);
      // A similar power that is declared nearer the edge already covers this one.
      if (nearerEdge.freqMhz !== freqMhz && nearerEdge.dbm >= dbm - SHORTFALL_TOLERATED_DB) continue;
      if (dbm > nearerEdge.dbm) nearerEdge = { dbm, freqMhz };
      const edgeMhz = edgeCentresMhz(band, each)[side] as number;
      if (side === 0 ? edgeMhz >= freqMhz : edgeMhz <= freqMhz) continue;
      const boundDb = Math.max(...uses.map((use) => dropAtEdgeDb(transmitter, use, freqMhz, edgeMhz)));
      if (boundDb < NEGLIGIBLE_DB) continue;
      const finding = `${name}: a power is declared at ${freqMhz} MHz, and the rules allow less towards the band's edge at ${edgeMhz} MHz`;
      const atEdge = doubt('BAND_EDGE', finding, Number.isFinite(boundDb) ? boundDb : null);
      doubts.set(each, largestOfEachCode([...(doubts.get(each) ?? []), atEdge]));
    }
  }
  return doubts;
}
