import { errorMessage, MpeError } from '../common/errors.js';
import { distinct, presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import { exposureChecks, marginToLimitDb } from '../evaluate/checks.js';
import type { ComparedPoint, Comparison } from '../evaluate/compare.js';
import { describeBound, formatDb, formatDbmAgainst, nearestLimitDbm, verdictWord } from '../evaluate/format.js';
import type { Doubt, Exposure, MissingPoint, Result, ResultPoint, Verdict } from '../evaluate/result.js';
import { outcomeOfCheck, outcomeOfPower } from '../present/outcome.js';
import { describeNotJudged } from '../present/point-rows.js';
import { describePoint } from '../profile/plan.js';
import { junitXml, type Properties, type TestCase, type TestSuite } from './render/junit-xml.js';

function verdictProblem(verdict: Verdict): TestCase['problem'] {
  return verdict === 'pass' ? undefined : { kind: verdict === 'incomplete' ? 'error' : 'failure', type: verdict };
}

function prefixKeys(prefix: string, values: Readonly<Properties>, suffix: string = ''): Properties {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}${key}${suffix}`, value]));
}

function pointCase(point: ResultPoint): TestCase {
  const { total_dbm, limit_dbm, limit_market, margin_db, binds, breach, chains_dbm } = point;
  const details = presentItems([
    `total ${formatDbmAgainst(total_dbm, nearestLimitDbm(point))} dBm`,
    breach ?? (margin_db !== null && `margin ${formatDb(margin_db)} dB to the ${binds}`),
    describeNotJudged(point),
    point.self_reported && 'self-reported',
  ]);
  return {
    name: describePoint(point),
    detail: `${outcomeOfPower(point).text}: ${details.join(', ')}`,
    properties: { total_dbm, ...prefixKeys('chain_', chains_dbm, '_dbm'), limit_dbm, limit_market, margin_db },
    problem: verdictProblem(point.verdict),
  };
}

function missingCase(point: MissingPoint): TestCase {
  return { name: describePoint(point), detail: point.reason, problem: { kind: 'error', type: point.code } };
}

function describeAffectedPoints({ points }: Doubt): string {
  const [first] = points;
  if (first === undefined) return 'no point that was read';
  if (points.length === 1) return describePoint(first);
  return `${plural(points.length, 'point')} of ${distinct(points.map((point) => point.transmitter)).join(', ')}`;
}

function doubtCase(doubt: Doubt): TestCase {
  return {
    name: `${doubt.code}: ${describeAffectedPoints(doubt)}`,
    detail: `${doubt.message} (${describeBound(doubt)}; ${doubt.bars_pass ? 'prevents a pass' : 'changes no verdict'})`,
    ...(doubt.bars_pass && { problem: { kind: 'error', type: doubt.code } }),
  };
}

function exposureSuite(exposure: Exposure): TestSuite {
  const cases = exposureChecks(exposure).map((check) => ({
    name: check.name,
    detail: `${outcomeOfCheck(check).text}: ${check.reason}`,
    properties: { ratio: check.ratio, margin_db: check.basis === 'none' ? null : marginToLimitDb(check) },
    problem: verdictProblem(check.verdict),
  }));
  return { name: `exposure.${exposure.rules}`, cases };
}

function resultSuites(result: Result): TestSuite[] {
  const antennas = result.antennas.map(({ name, verdict }) => ({
    name,
    detail: verdictWord(verdict),
    problem: verdictProblem(verdict),
  }));
  const suites: TestSuite[] = [
    { name: 'points', cases: [...result.points.map(pointCase), ...result.missing.map(missingCase)] },
    ...result.exposure.map(exposureSuite),
    { name: 'doubts', cases: result.doubts.map(doubtCase) },
    { name: 'antennas', cases: antennas },
  ].filter(({ name, cases }) => name === 'points' || cases.length > 0);
  const problem = verdictProblem(result.verdict);
  if (!problem || suites.some(({ cases }) => cases.some((each) => each.problem?.kind === problem.kind))) return suites;
  // A bench failure, or an exceeded limit at a point that was only partly read, belongs to no test case above.
  const detail = result.reasons.join('; ') || 'the run has not ended';
  return [...suites, { name: 'run', cases: [{ name: 'verdict', detail, problem }] }];
}

/** Returns JUnit XML with a test case for each point, exposure check and doubt. All succeed only for a pass. */
export function toJunit(result: Result): string {
  const { device, unit, firmware, tags, antenna, covers, verdict, simulated, monitor } = result;
  return junitXml(resultSuites(result), {
    name: device.name,
    namePrefix: `${simulated ? '[SIMULATED] ' : ''}${monitor ? '[one point only] ' : ''}`,
    properties: {
      device: device.name,
      unit,
      firmware: firmware.join(', ') || undefined,
      ...prefixKeys('tag.', tags),
      market: covers?.market,
      antenna,
      observed_duty_pct: monitor?.observed_duty_pct,
      verdict,
      simulated,
    },
    remarks: [...result.reasons, ...[...result.warnings, ...result.notes].map((remark) => remark.message)],
  });
}

function comparedCase({ total, chains, drifted, ...point }: ComparedPoint): TestCase {
  const changes = [...(total ? [['total', total] as const] : []), ...Object.entries(chains)];
  const chainDeltas = Object.entries(chains).map(([chain, { delta_db }]) => [`chain_${chain}_delta_db`, delta_db]);
  return {
    name: describePoint(point),
    detail: changes.map(([name, each]) => `${name} ${formatDb(each.a_dbm)} to ${formatDb(each.b_dbm)} dBm`).join(', '),
    properties: {
      a_dbm: total?.a_dbm,
      b_dbm: total?.b_dbm,
      delta_db: total?.delta_db,
      ...Object.fromEntries(chainDeltas),
    },
    ...(drifted && { problem: { kind: 'failure', type: 'drift' } }),
  };
}

function unmatchedCase({ chain, only_in, ...point }: Comparison['unmatched'][number]): TestCase {
  const name = `${describePoint(point)}${chain === null ? '' : `, chain ${chain}`}`;
  return { name, detail: `only in ${only_in.toUpperCase()}`, problem: { kind: 'failure', type: 'unmatched' } };
}

/** Returns JUnit XML with a test case for each point of either recording. All succeed only within the tolerance. */
export function comparisonToJunit({ a, b, verdict, simulated, tolerance_db, points, unmatched }: Comparison): string {
  const cases = [...points.map(comparedCase), ...unmatched.map(unmatchedCase)];
  if (verdict === 'incomplete')
    cases.push({ name: 'verdict', detail: 'neither recording has a reading', problem: verdictProblem(verdict) });
  const runProperties = (prefix: string, run: Comparison['a']): Properties =>
    prefixKeys(prefix, { unit: run.unit, firmware: run.firmware.join(', ') || undefined, verdict: run.verdict });
  const properties = { ...runProperties('a.', a), ...runProperties('b.', b), tolerance_db, verdict, simulated };
  return junitXml([{ name: 'compare', cases }], {
    name: b.device,
    namePrefix: simulated ? '[SIMULATED] ' : '',
    properties,
  });
}

/** Reports a command that gave no result as an error, so that CI does not read an earlier run's passing file. */
export function refusalToJunit(error: unknown): string {
  const problem = { kind: 'error', type: error instanceof MpeError ? error.code : 'ERROR' } as const;
  const cases = [{ name: 'verdict', detail: errorMessage(error), problem }];
  return junitXml([{ name: 'run', cases }], { name: 'mpe-bench', properties: { verdict: 'none' } });
}
