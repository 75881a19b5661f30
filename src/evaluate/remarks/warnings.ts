import { groupBy } from '../../common/lists.js';
import { type Remark, remark, type Warning } from '../../events/codes/registry.js';
import { EXCESS_TOLERATED_DB, UNSTEADY_ABOVE_DB } from '../../events/tolerances.js';
import { exceeds, sumDbm } from '../../exposure/units.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { describePoint } from '../../profile/plan.js';
import type { Assessment } from '../antenna-set-evaluation.js';
import { exposureChecks, marginToLimitDb } from '../checks.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import { describeChain, type PointReadings } from '../points/point-readings.js';
import type { Provenance, Session } from '../provenance.js';
import type { Exposure, ResultPoint } from '../result.js';
import { RemarkList } from './remark-list.js';

/** A warning about one point, with the size of what was found there. */
interface PointWarning extends Warning {
  transmitter: string;
  sizeDb: number;
}

/** Lists the warnings that follow from the evaluation itself. `points` are the result's points for this set. */
export function resultWarnings({ set, exposure }: Assessment, points: readonly ResultPoint[]): Remark[] {
  const readings = [...set.tally.complete.keys()];
  const atPoints = points.flatMap((point, index) => [...pointWarnings(point, readings[index] as PointReadings)]);
  // One cause often shows at every point of a transmitter, so it is reported only where it is largest.
  const largest = [...groupBy(atPoints, ({ code, transmitter }) => `${code}\n${transmitter}`).values()].map((alike) =>
    alike.reduce((a, b) => (b.sizeDb > a.sizeDb ? b : a)),
  );
  return new RemarkList([...benchWarnings(set.provenance), ...largest, ...marginWarnings(points, exposure)]).all();
}

/** The instruments that a session opened, and the sensors, cables and pads on their paths. */
function equipmentUsed({ bench, instruments }: Session): { name: string; calibration_due?: string }[] {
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
    for (const { name, calibration_due: dueDate } of equipmentUsed(session)) {
      if (dueDate && dueDate < session.time.slice(0, 10))
        yield remark('CALIBRATION_EXPIRED', `${name} was used after its calibration expired on ${dueDate}`);
    }
  }
  if (latest.end?.outcome === 'cut')
    yield remark('UNFINISHED', 'the recording has no end: the run was killed, or the file was cut short');
}

function* pointWarnings(point: ResultPoint, { readChains, parameters }: PointReadings): Generator<PointWarning> {
  const { transmitter, total_dbm: totalDbm, limit_dbm: limitDbm } = point;
  const warning = (code: Warning['code'], sizeDb: number, finding: string): PointWarning => {
    return { ...remark(code, `${describePoint(point)}: ${finding}`), transmitter, sizeDb };
  };
  for (const { name, powerDbm, targetDbm = powerDbm, confirmedDbm = powerDbm } of readChains) {
    if (powerDbm - confirmedDbm > UNSTEADY_ABOVE_DB) {
      const finding = `${describeChain(name)} read ${formatDb(powerDbm)} dBm in an attempt that was not confirmed, and ${formatDb(confirmedDbm)} dBm in one that was; the higher is judged`;
      yield warning('SIGNAL_UNSTEADY', powerDbm - confirmedDbm, finding);
    }
    const excessDb = powerDbm - targetDbm;
    if (excessDb > EXCESS_TOLERATED_DB)
      yield warning('EXCESS', excessDb, `${describeChain(name)} is ${formatDb(excessDb)} dB over its target`);
  }
  const typicalDbm = Math.max(totalDbm, sumDbm(readChains.map(({ powerDbm, targetDbm = powerDbm }) => targetDbm)));
  const maximumDbm = highestPowerDbm(parameters, typicalDbm);
  if (limitDbm !== null && exceeds(maximumDbm, Math.max(limitDbm, typicalDbm))) {
    const finding = `the top of the tune-up range, ${formatDbmAgainst(maximumDbm, limitDbm)} dBm, is over the conducted limit of ${formatDb(limitDbm)} dBm, so a production unit could exceed that limit`;
    yield warning('TUNEUP_OVER_LIMIT', maximumDbm - limitDbm, finding);
  }
}

function* marginWarnings(points: readonly ResultPoint[], exposure: readonly Exposure[]): Generator<Warning> {
  const marginal = (subject: string, marginDb: number): Warning =>
    remark('MARGINAL', `${subject}: the margin of ${formatDb(marginDb)} dB is within the measurement uncertainty`);
  for (const point of points) if (point.marginal) yield marginal(describePoint(point), point.margin_db ?? 0);
  for (const each of exposure)
    for (const check of exposureChecks(each))
      if (check.marginal) yield marginal(`${each.rules}, ${check.name}`, marginToLimitDb(check));
}
