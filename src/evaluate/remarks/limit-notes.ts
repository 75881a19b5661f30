import { distinct } from '../../common/lists.js';
import { type CODES, type Remark, remark } from '../../events/codes/registry.js';
import { SOURCES } from '../../exposure/authorities/index.js';
import { isCellular } from '../../exposure/cellular.js';
import { MIN_EVALUATION_DISTANCE_CM } from '../../exposure/density.js';
import { LOCAL_MINUTES, RULES } from '../../exposure/limits.js';
import { authorityForMarket } from '../../exposure/markets.js';
import { transmitterAndModes } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { formatSignificant } from '../format.js';
import type { Exposure, ResultPoint } from '../result.js';
import { sourcesUsed } from '../sources.js';

/** Makes one note about all of these transmitters, or no note if there are none. */
export function noteAbout(transmitters: readonly string[], code: keyof typeof CODES, finding: string): Remark[] {
  return transmitters.length > 0 ? [remark(code, `${distinct(transmitters).join(', ')}: ${finding}`)] : [];
}

/** Whether the transmitter is in a named band, or the profile names markets, and no key gives it a power limit. */
function lacksPowerLimit(profile: Profile, transmitter: Transmitter): boolean {
  const { band, device_class, eirp_limit_dbm, erp_limit_dbm } = transmitter;
  const isUnlimited =
    (device_class ?? eirp_limit_dbm ?? erp_limit_dbm) === undefined &&
    transmitterAndModes(transmitter).every(({ limit_dbm }) => limit_dbm === undefined);
  return isUnlimited && !isCellular(band) && (typeof band === 'string' || profile.markets !== undefined);
}

/** Lists the notes on which limits were applied, which were not, and whether their sources are confirmed. */
export function* limitNotes(profile: Profile, points: ResultPoint[], exposure: Exposure[]): Generator<Remark> {
  const transmittersWith = (condition: (point: ResultPoint) => unknown): string[] =>
    points.filter(condition).map(({ transmitter }) => transmitter);

  for (const market of distinct(points.flatMap(({ not_judged = [] }) => not_judged))) {
    const notJudged = transmittersWith(({ not_judged }) => not_judged?.includes(market));
    const finding = `the output power was not judged for ${authorityForMarket(market).marketName}, because no limit is known that could be applied there`;
    yield* noteAbout(notJudged, 'POWER_LIMIT_NOT_JUDGED', finding);
  }
  const unlimited = new Set(
    profile.transmitters.filter((each) => lacksPowerLimit(profile, each)).map(({ name }) => name),
  );
  yield* noteAbout(
    transmittersWith(({ transmitter }) => unlimited.has(transmitter)),
    'POWER_LIMIT_NOT_STATED',
    'the output power was not judged against any limit',
  );
  yield* noteAbout(
    transmittersWith(({ limits, density }) => limits && !density?.measured),
    'AVERAGE_METER',
    'an average power within the automatic limit does not show compliance with limits on spectral density, peak power or EIRP at high elevation',
  );
  yield* noteAbout(
    transmittersWith(({ needs_tpc }) => needs_tpc),
    'TPC_REQUIRED',
    'above 500 mW EIRP in the DFS bands, transmit power control is required',
  );
  const near = profile.transmitters.filter(
    (each) => (each.distance_cm ?? profile.distance_cm) < MIN_EVALUATION_DISTANCE_CM,
  );
  yield* noteAbout(
    near.map(({ name }) => name),
    'JUDGED_AT_5_MM',
    'a separation under 5 mm is judged at 5 mm',
  );
  for (const { rules, transmitters } of exposure) {
    for (const { name, limit_w_m2 } of transmitters.filter(({ local }) => local)) {
      const finding = `${name}: its worst ${LOCAL_MINUTES} minutes are judged against the ${formatSignificant(limit_w_m2)} W/m² of ${RULES[rules].local?.citation}, which gives a higher ratio than the whole-body level`;
      yield remark('LOCAL_LEVEL', finding);
    }
  }
  for (const [source, names] of sourcesUsed({ points, exposure })) {
    const { title, verification } = SOURCES[source];
    if (verification !== 'unconfirmed') continue;
    const finding = `${[...names].join(', ')}: the result rests on ${title}, which could not be confirmed in the original`;
    yield { ...remark('UNCONFIRMED', finding), source };
  }
}
