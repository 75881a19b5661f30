import { distinct, groupBy } from '../../common/lists.js';
import { type Remark, remark } from '../../events/codes/registry.js';
import { SOURCES } from '../../exposure/authorities/index.js';
import { isCellular } from '../../exposure/cellular.js';
import { LEAST_JUDGED_DISTANCE_CM } from '../../exposure/density.js';
import { LOCAL_MINUTES, RULES } from '../../exposure/limits.js';
import { authorityOf } from '../../exposure/markets.js';
import { withModes } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { formatSignificant } from '../format.js';
import type { Exposure, Result, ResultPoint } from '../result.js';
import { sourcesUsed } from '../sources.js';

type Judged = Pick<Result, 'points' | 'exposure'> & { profile: Profile };

/** The notes on which limits were applied, which were not, and how well they are known. */
export function* limitNotes(judged: Judged): Generator<Remark> {
  yield* notJudgedNotes(judged);
  yield* automaticLimitNotes(judged.points);
  yield* distanceNotes(judged.profile);
  yield* localLevelNotes(judged.exposure);
  for (const [source, names] of sourcesUsed(judged)) {
    const { title, standing } = SOURCES[source];
    if (standing !== 'unconfirmed') continue;
    const finding = `${[...names].join(', ')}: the result rests on ${title}, which could not be confirmed in the original`;
    yield { ...remark('UNCONFIRMED', finding), source };
  }
}

function namesOf(points: readonly ResultPoint[]): string {
  return distinct(points.map(({ transmitter }) => transmitter)).join(', ');
}

/** It is in a licence-exempt band, or the profile names markets, and nothing says which power limit it has. */
function lacksClass(profile: Profile, transmitter: Transmitter): boolean {
  const { band, device_class, eirp_limit_dbm, erp_limit_dbm } = transmitter;
  const isUnlimited =
    (device_class ?? eirp_limit_dbm ?? erp_limit_dbm) === undefined &&
    withModes(transmitter).every(({ limit_dbm }) => limit_dbm === undefined);
  return isUnlimited && !isCellular(band) && (typeof band === 'string' || profile.markets !== undefined);
}

function* notJudgedNotes({ profile, points }: Judged): Generator<Remark> {
  const unjudged = points.flatMap((point) => (point.not_judged ?? []).map((market) => ({ market, point })));
  for (const [market, entries] of groupBy(unjudged, (each) => each.market)) {
    const names = namesOf(entries.map(({ point }) => point));
    const finding = `${names}: the output power was not judged for ${authorityOf(market).marketName}, because no limit is known that could be applied there`;
    yield remark('POWER_LIMIT_NOT_JUDGED', finding);
  }
  const unclassed = new Set(profile.transmitters.filter((each) => lacksClass(profile, each)).map(({ name }) => name));
  const names = namesOf(points.filter(({ transmitter }) => unclassed.has(transmitter)));
  if (names) yield remark('POWER_LIMIT_NOT_STATED', `${names}: the output power was not judged against any limit`);
}

function* automaticLimitNotes(points: readonly ResultPoint[]): Generator<Remark> {
  const unmeasured = namesOf(points.filter(({ limits, density }) => limits && !density?.measured));
  if (unmeasured) {
    const finding = `${unmeasured}: a total within the automatic limit does not prove spectral density, peak power or EIRP at high elevation, which an average power cannot show`;
    yield remark('AVERAGE_METER', finding);
  }
  const needTpc = namesOf(points.filter(({ needs_tpc }) => needs_tpc));
  if (needTpc)
    yield remark('TPC_REQUIRED', `${needTpc}: above 500 mW EIRP in the DFS bands, transmit power control is required`);
}

function* distanceNotes({ transmitters, distance_cm }: Profile): Generator<Remark> {
  const near = transmitters.filter((each) => (each.distance_cm ?? distance_cm) < LEAST_JUDGED_DISTANCE_CM);
  if (near.length > 0)
    yield remark(
      'JUDGED_AT_5_MM',
      `${near.map(({ name }) => name).join(', ')}: a separation under 5 mm is judged at 5 mm`,
    );
}

function* localLevelNotes(exposure: readonly Exposure[]): Generator<Remark> {
  for (const { rules, transmitters } of exposure) {
    for (const { name, limit_w_m2 } of transmitters.filter(({ local }) => local)) {
      const finding = `${name}: its worst ${LOCAL_MINUTES} minutes are judged against the ${formatSignificant(limit_w_m2)} W/m² of ${RULES[rules].local?.citation}, which gives a higher ratio than the whole-body level`;
      yield remark('LOCAL_LEVEL', finding);
    }
  }
}
