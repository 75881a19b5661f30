import { remark, type Warning } from '../../events/codes/registry.js';
import { EXCESS_TOLERATED_DB, STEADY_DB } from '../../events/doubts.js';
import { type Remark, TOTAL_CHAIN } from '../../events/events.js';
import { exceeds, sumDbm } from '../../exposure/units.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { describePoint } from '../../profile/plan.js';
import { checksOf, marginDbOf } from '../checks.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import type { PointReadings } from '../points/point-readings.js';
import type { Provenance, Session } from '../provenance.js';
import { type Findings, RemarkList } from './remark-list.js';

/** A warning about one point, with the size of what was found there. */
interface PointWarning extends Warning {
  transmitter: string;
  sizeDb: number;
}

export function warningsOf(findings: Findings): Remark[] {
  return RemarkList.of(
    benchWarnings(findings.provenance),
    largestOfEachTransmitter(pointWarnings(findings)),
    marginWarnings(findings),
  );
}

/** The instruments that a session opened, and the sensors, cables and pads on their paths. */
function dueDatesOf({ bench, instruments }: Session): { name: string; calibration_due?: string }[] {
  return instruments.flatMap(({ name }) => [
    { name, calibration_due: bench?.instruments[name]?.calibration_due },
    ...Object.entries(bench?.chains ?? {})
      .filter(([, { meter }]) => meter === name)
      .flatMap(([chain, { equipment = [] }]) =>
        equipment.map((each) => ({ ...each, name: `${each.name} of chain ${chain}` })),
      ),
  ]);
}

function* benchWarnings({ sessions, latest }: Provenance): Generator<Warning> {
  for (const session of sessions) {
    for (const { name, calibration_due: due } of dueDatesOf(session)) {
      if (due && due < session.time.slice(0, 10))
        yield remark('CALIBRATION_EXPIRED', `${name} was used after its calibration expired on ${due}`);
    }
  }
  if (latest.end?.outcome === 'cut')
    yield remark('UNFINISHED', 'the recording has no end: the run was killed, or the file was cut short');
}

function* pointWarnings({ whole, points }: Findings): Generator<PointWarning> {
  for (const [index, shown] of points.entries()) {
    const { read, parameters } = whole[index] as PointReadings;
    const { transmitter, total_dbm: totalDbm, limit_dbm: limitDbm } = shown;
    const chains = read.filter((chain) => chain !== undefined);
    for (const { name, powerDbm, targetDbm = powerDbm, confirmedDbm = powerDbm } of chains) {
      const subject = `${describePoint(shown)}: ${name === TOTAL_CHAIN ? 'the total' : `chain ${name}`}`;
      if (powerDbm - confirmedDbm > STEADY_DB) {
        const finding = `${subject} read ${formatDb(powerDbm)} dBm in an attempt that was not confirmed, and ${formatDb(confirmedDbm)} dBm in one that was; the higher is judged`;
        yield { ...remark('SIGNAL_UNSTEADY', finding), transmitter, sizeDb: powerDbm - confirmedDbm };
      }
      if (powerDbm - targetDbm > EXCESS_TOLERATED_DB) {
        const finding = `${subject} is ${formatDb(powerDbm - targetDbm)} dB over its target`;
        yield { ...remark('EXCESS', finding), transmitter, sizeDb: powerDbm - targetDbm };
      }
    }
    const typicalDbm = Math.max(totalDbm, sumDbm(chains.map(({ powerDbm, targetDbm = powerDbm }) => targetDbm)));
    const topDbm = highestPowerDbm(parameters, typicalDbm);
    if (limitDbm !== null && exceeds(topDbm, Math.max(limitDbm, typicalDbm))) {
      const finding = `${describePoint(shown)}: the top of the tune-up range, ${formatDbmAgainst(topDbm, limitDbm)} dBm, is over the conducted limit of ${formatDb(limitDbm)} dBm, so a unit from production could break that limit`;
      yield { ...remark('TUNEUP_OVER_LIMIT', finding), transmitter, sizeDb: topDbm - limitDbm };
    }
  }
}

/** One cause often shows at every point of a transmitter, so it is said once, where it is largest. */
function largestOfEachTransmitter(warnings: Iterable<PointWarning>): Iterable<Warning> {
  const largest = new Map<string, PointWarning>();
  for (const warning of warnings) {
    const key = `${warning.code}\n${warning.transmitter}`;
    if (warning.sizeDb > (largest.get(key)?.sizeDb ?? 0)) largest.set(key, warning);
  }
  return largest.values();
}

function* marginWarnings({ points, exposure }: Findings): Generator<Warning> {
  const marginal = (subject: string, marginDb: number): Warning =>
    remark('MARGINAL', `${subject}: the margin of ${formatDb(marginDb)} dB is within the measurement uncertainty`);
  for (const point of points) if (point.marginal) yield marginal(describePoint(point), point.margin_db ?? 0);
  for (const each of exposure)
    for (const check of checksOf(each))
      if (check.marginal) yield marginal(`${each.rules}, ${check.name}`, marginDbOf(check));
}
