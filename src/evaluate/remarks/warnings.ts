import { EXCESS_TOLERATED_DB, SHORTFALL_TOLERATED_DB, STEADY_DB } from '../../events/doubts.js';
import type { Remark } from '../../events/events.js';
import { isCellular } from '../../exposure/cellular.js';
import { limitsPeak } from '../../exposure/conducted.js';
import { exceeds } from '../../exposure/units.js';
import { describePoint, groupsOf, withModes } from '../../profile/plan.js';
import type { Mode, Profile } from '../../profile/profile-schema.js';
import { checksOf, isWithin, marginDbOf } from '../checks.js';
import { formatDb } from '../format.js';
import type { PointReadings } from '../points/point-readings.js';
import type { Provenance } from '../provenance.js';
import type { Exposure } from '../result.js';
import { type Findings, RemarkList } from './remark-list.js';

type Warnings = Generator<Remark>;

/** Scripts look for the doubts with these codes under `warnings`. */
const RELEASED_AS_WARNINGS =
  /^(?:SHORTFALL|SELF_REPORTED|PEAK_LIMIT|DUTY_UNKNOWN|DUTY_DIFFERS|UNKNOWN_SENSOR|METER_OVERLOAD|SIGNAL_UNSTEADY|CHANNELS_UNCHECKED|TABLE_\w+)$/;

export function warningsOf(findings: Findings): Remark[] {
  const { doubts, provenance, profile, exposure } = findings;
  return [
    ...doubts.filter(({ code }) => RELEASED_AS_WARNINGS.test(code)).map(({ code, message }) => ({ code, message })),
    ...RemarkList.of(
      benchWarnings(provenance),
      profileWarnings(profile),
      pointWarnings(findings),
      checkWarnings(exposure),
    ),
  ];
}

function* profileWarnings(profile: Profile): Warnings {
  const grouped = new Set(groupsOf(profile).flat());
  const named = new Set(profile.simultaneous?.flat(2));
  for (const transmitter of profile.transmitters) {
    const { name } = transmitter;
    const levels = withModes(transmitter);
    if (profile.transmitters.length > 1 && !grouped.has(name)) {
      const cause = named.has(name)
        ? 'stands in a group of one (a list inside a group gives alternatives), so it is taken to send only alone; name those that send together side by side, as in [[Wi-Fi, BLE]]'
        : 'is in no simultaneous group, so it is taken to send only alone';
      yield { code: 'NO_GROUP', message: `${name} ${cause}` };
    }
    if (!transmitter.duty_basis && levels.some(({ duty_pct = 100 }) => duty_pct < 100)) {
      const message = `${name} claims a duty under 100 % with no duty_basis; only a limit built into the design counts`;
      yield { code: 'NO_DUTY_BASIS', message };
    }
    if (
      transmitter.declared &&
      transmitter.limit_dbm === 'auto' &&
      limitsPeak(transmitter.device_class) &&
      transmitter.crest_db === undefined
    ) {
      const message = `${name}: the limit for hopping is on peak power, and its declared powers are taken as peaks; if they are averages, give crest_db`;
      yield { code: 'PEAK_LIMIT', message };
    }
    const advertises = ({ channels }: Mode): boolean =>
      Array.isArray(channels) && !channels.includes(36) && (channels.includes(37) || channels.includes(38));
    if (transmitter.band === 'ble' && transmitter.modes?.some(advertises)) {
      const message = `${name}: channels 37, 38 and 39 are taken as RF channels, at 2476, 2478 and 2480 MHz; the advertising channels of those numbers (2402, 2426 and 2480 MHz) are channels: [0, 12, 39]`;
      yield { code: 'ADVERTISING_CHANNELS', message };
    }
    const unlimited = levels.every((each) => each.limit_dbm !== 'auto');
    const handCap = transmitter.eirp_limit_dbm ?? transmitter.erp_limit_dbm;
    if (isCellular(transmitter.band)) {
      if (unlimited && handCap === undefined && profile.rules.some((rules) => rules.startsWith('fcc'))) {
        const message = `${name} is in ${transmitter.band}, and no cap on its EIRP or ERP is applied; add limit_dbm: auto`;
        yield { code: 'NO_LIMIT', message };
      }
    } else if (transmitter.device_class && levels.every((each) => each.limit_dbm === undefined)) {
      const message = `${name} has a device_class but no limit_dbm, so no conducted limit is applied; add limit_dbm: auto`;
      yield { code: 'NO_LIMIT', message };
    }
  }
}

function* benchWarnings({ sessions, latest }: Provenance): Warnings {
  for (const { bench, instruments, time } of sessions) {
    for (const { name } of instruments) {
      const due = bench?.instruments[name]?.calibration_due;
      if (due && due < time.slice(0, 10)) {
        yield { code: 'CALIBRATION_EXPIRED', message: `${name} was used after its calibration expired on ${due}` };
      }
    }
  }
  if (latest.end?.outcome === 'cut') {
    yield { code: 'UNFINISHED', message: 'the recording has no end: the run was killed, or the file was cut short' };
  }
}

/** For each transmitter, the least by which its power could rise before a check that it takes part in is lost. */
function exposureMarginsDb(exposure: readonly Exposure[]): Map<string, number> {
  const margins = new Map<string, number>();
  for (const check of exposure.flatMap(checksOf).filter(isWithin)) {
    const marginDb = marginDbOf(check);
    for (const name of check.members) margins.set(name, Math.min(marginDb, margins.get(name) ?? marginDb));
  }
  return margins;
}

function* pointWarnings({ whole, points, exposure }: Findings): Warnings {
  const margins = exposureMarginsDb(exposure);
  for (const [index, point] of points.entries()) {
    const { read, chains } = whole[index] as PointReadings;
    let shortfallDb = 0;
    let excessDb = 0;
    for (const [at, chain] of read.entries()) {
      if (!chain) continue;
      const { powerDbm, expectedDbm = powerDbm, confirmedDbm = powerDbm } = chain;
      shortfallDb = Math.max(shortfallDb, expectedDbm - powerDbm);
      excessDb = Math.max(excessDb, powerDbm - expectedDbm);
      if (powerDbm - confirmedDbm <= STEADY_DB) continue;
      const message = `${describePoint(point)}: chain ${chains[at]} read ${formatDb(powerDbm)} dBm in an attempt that was not confirmed, and ${formatDb(confirmedDbm)} dBm in one that was; the higher is judged`;
      yield { code: 'SIGNAL_UNSTEADY', message };
    }
    const conductedMarginDb = point.verdict === 'pass' ? point.margin_db : null;
    const marginDb = Math.min(
      conductedMarginDb ?? Number.POSITIVE_INFINITY,
      margins.get(point.transmitter) ?? Number.POSITIVE_INFINITY,
    );
    if (shortfallDb <= SHORTFALL_TOLERATED_DB && shortfallDb > Math.max(0.005, marginDb)) {
      const message = `${describePoint(point)}: a chain reads ${formatDb(shortfallDb)} dB under the expected power, more than the margin of ${formatDb(marginDb)} dB; check the cable, its loss and the test duty`;
      yield { code: 'SHORTFALL', message };
    }
    if (excessDb > EXCESS_TOLERATED_DB) {
      const message = `${describePoint(point)}: a chain reads ${formatDb(excessDb)} dB over the expected power; check the loss and the test duty`;
      yield { code: 'EXCESS', message };
    }
    if (point.marginal) {
      yield {
        code: 'MARGINAL',
        message: `${describePoint(point)}: marginal; the margin of ${formatDb(point.margin_db ?? 0)} dB is within the uncertainty`,
      };
    }
    if (exceeds(point.tuneup_max_dbm ?? Number.NEGATIVE_INFINITY, point.limit_dbm ?? Number.POSITIVE_INFINITY)) {
      const message = `${point.transmitter}: the declared maximum of ${point.tuneup_max_dbm} dBm is over the conducted limit of ${formatDb(point.limit_dbm ?? 0)} dBm, so a unit within its tune-up range could break that limit`;
      yield { code: 'TUNEUP_OVER_LIMIT', message };
    }
  }
}

function* checkWarnings(exposure: readonly Exposure[]): Warnings {
  for (const each of exposure) {
    for (const check of checksOf(each).filter(({ marginal }) => marginal)) {
      const margin = formatDb(marginDbOf(check));
      yield {
        code: 'MARGINAL',
        message: `${each.rules}, ${check.name}: marginal; the margin of ${margin} dB is within the uncertainty`,
      };
    }
  }
}
