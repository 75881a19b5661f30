import { doubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/doubts.js';
import { type Band, selectChannels } from '../../exposure/bands.js';
import { formulaDecides, routesInRange } from '../../exposure/exemptions.js';
import { densityLimitMwCm2, type RulesName } from '../../exposure/limits.js';
import { factorToDb } from '../../exposure/units.js';
import { declaredTotalDbm } from '../../profile/declared.js';
import { bandOf, evaluatedUnder, useOf } from '../../profile/plan.js';
import type { Declared, Profile, Transmitter } from '../../profile/profile-schema.js';
import { keepLargest, NEGLIGIBLE_DB, type PointDoubt } from './doubt.js';

/** The lowest and highest centres that a signal can have in its band. */
function edgesMhz(band: Band, { freq_mhz: freqMhz, bandwidth_mhz: widthMhz = 0 }: Declared): [number, number] {
  // 802.15.4 has three separate frequency ranges, so only the channels of the nearest one count.
  const channels = band.wifi
    ? selectChannels(band, widthMhz, 'all')
    : band.channels.filter((channel) => Math.abs(channel.freqMhz / freqMhz - 1) < 0.04);
  const centresMhz = channels.map((channel) => channel.freqMhz);
  if (centresMhz.length === 0) return [band.fromMhz + widthMhz / 2, band.toMhz - widthMhz / 2];
  return [Math.min(...centresMhz), Math.max(...centresMhz)];
}

/** How much less these rules allow at the band edge, by the density limit or else by the highest exemption threshold. */
function slopeDb(
  profile: Profile,
  transmitter: Transmitter,
  rules: RulesName,
  freqMhz: number,
  edgeMhz: number,
): number {
  const use = useOf(profile, transmitter, rules);
  if (formulaDecides(use, freqMhz)) {
    const fallDb = (local: boolean): number => {
      const limit = densityLimitMwCm2(rules, freqMhz, local) ?? Number.NaN;
      return factorToDb(limit / (densityLimitMwCm2(rules, edgeMhz, local) ?? limit));
    };
    // The limit for local exposure can be the stricter one only where the duty has a period.
    return Math.max(fallDb(false), fallDb(transmitter.duty_period_s !== undefined));
  }
  if (evaluatedUnder(transmitter, rules)) return 0;
  const widestMw = (mhz: number): number =>
    Math.max(0, ...routesInRange(use, mhz).map((route) => route.thresholdMw(mhz, use.distanceCm, use) ?? 0));
  return widestMw(freqMhz) === 0 ? 0 : factorToDb(widestMw(freqMhz) / widestMw(edgeMhz));
}

/** The doubts about each of a transmitter's declared powers. */
export function declaredDoubts(profile: Profile, transmitter: Transmitter): Map<Declared, PointDoubt[]> {
  const { name, declared = [], duty_pct: dutyPct = 100 } = transmitter;
  const doubts = new Map(declared.map((each): [Declared, PointDoubt[]] => [each, []]));
  for (const [{ field_dbuv_m, detector }, own] of doubts) {
    if (field_dbuv_m === undefined || detector !== undefined || dutyPct === 100) continue;
    const finding = `${name}: duty_pct is taken off a field strength, and an average one holds its duty already`;
    own.push(doubt('FIELD_DUTY', finding, factorToDb(100 / dutyPct)));
  }
  const band = bandOf(transmitter);
  if (!band) return doubts;
  const rising = declared.toSorted((a, b) => a.freq_mhz - b.freq_mhz);
  for (const [side, inwards] of [rising, rising.toReversed()].entries()) {
    let nearer = { dbm: Number.NEGATIVE_INFINITY, freqMhz: Number.NaN };
    for (const each of inwards) {
      const { freq_mhz: freqMhz } = each;
      const dbm = declaredTotalDbm(transmitter, each);
      // A similar power that is declared nearer the edge already covers this one.
      const covered = nearer.freqMhz !== freqMhz && nearer.dbm >= dbm - SHORTFALL_TOLERATED_DB;
      if (!covered && dbm > nearer.dbm) nearer = { dbm, freqMhz };
      const edgeMhz = edgesMhz(band, each)[side] as number;
      if (covered || (side === 0 ? edgeMhz >= freqMhz : edgeMhz <= freqMhz)) continue;
      const boundDb = Math.max(...profile.rules.map((rules) => slopeDb(profile, transmitter, rules, freqMhz, edgeMhz)));
      if (boundDb < NEGLIGIBLE_DB) continue;
      const finding = `${name}: a power is declared at ${freqMhz} MHz, and the rules allow less towards the band's edge at ${edgeMhz} MHz`;
      keepLargest(doubts.get(each) ?? [], doubt('BAND_EDGE', finding, Number.isFinite(boundDb) ? boundDb : null));
    }
  }
  return doubts;
}
