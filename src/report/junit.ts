import { MpeError, messageOf } from '../common/errors.js';
import { applicable, distinct } from '../common/lists.js';
import { numberRepeats, plural } from '../common/text.js';
import { checksOf, marginDbOf } from '../evaluate/checks.js';
import type { ComparedPoint, Comparison } from '../evaluate/compare.js';
import { describeBound, formatDb, formatDbmAgainst, limitOf, verdictWord } from '../evaluate/format.js';
import type { Doubt, Exposure, MissingPoint, Result, ResultPoint, Verdict } from '../evaluate/result.js';
import { outcomeOfCheck, outcomeOfPower } from '../present/outcome.js';
import { describeNotJudged } from '../present/point-rows.js';
import { describePoint } from '../profile/plan.js';
import { escapeMarkup } from './text.js';

/** A `failure` is an excess that was measured, an `error` something that was not measured or is in doubt. */
type Problem = 'failure' | 'error';

type Properties = Record<string, string | number | boolean | null | undefined>;

interface Case {
  name: string;
  detail: string;
  properties?: Properties;
  problem?: { kind: Problem; type: string };
}

interface Suite {
  name: string;
  cases: Case[];
}

function problemOf(verdict: Verdict): Case['problem'] {
  return verdict === 'pass' ? undefined : { kind: verdict === 'incomplete' ? 'error' : 'failure', type: verdict };
}

function prefixed(prefix: string, values: Readonly<Properties>, suffix: string = ''): Properties {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}${key}${suffix}`, value]));
}

function pointCase(point: ResultPoint): Case {
  const { total_dbm, limit_dbm, limit_market, margin_db, binds, breach, chains_dbm } = point;
  const detail = applicable([
    `total ${formatDbmAgainst(total_dbm, limitOf(point))} dBm`,
    breach ?? (margin_db !== null && `margin ${formatDb(margin_db)} dB to the ${binds}`),
    describeNotJudged(point),
    point.self_reported && 'self-reported',
  ]);
  return {
    name: describePoint(point),
    detail: `${outcomeOfPower(point).text}: ${detail.join(', ')}`,
    properties: { total_dbm, ...prefixed('chain_', chains_dbm, '_dbm'), limit_dbm, limit_market, margin_db },
    problem: problemOf(point.verdict),
  };
}

function missingCase(point: MissingPoint): Case {
  return { name: describePoint(point), detail: point.reason, problem: { kind: 'error', type: point.code } };
}

/** The one point, or how many of which transmitters. */
function describeTouched({ points }: Doubt): string {
  const [first] = points;
  if (first === undefined) return 'no point that was read';
  if (points.length === 1) return describePoint(first);
  return `${plural(points.length, 'point')} of ${distinct(points.map((point) => point.transmitter)).join(', ')}`;
}

function doubtCase(doubt: Doubt): Case {
  return {
    name: `${doubt.code}: ${describeTouched(doubt)}`,
    detail: `${doubt.message} (${describeBound(doubt)}; ${doubt.bars_pass ? 'bars the pass' : 'changes no verdict'})`,
    ...(doubt.bars_pass && { problem: { kind: 'error', type: doubt.code } }),
  };
}

function exposureSuite(exposure: Exposure): Suite {
  const cases = checksOf(exposure).map(
    (check): Case => ({
      name: check.name,
      detail: `${outcomeOfCheck(check).text}: ${check.reason}`,
      properties: { ratio: check.ratio, margin_db: check.basis === 'none' ? null : marginDbOf(check) },
      problem: problemOf(check.verdict),
    }),
  );
  return { name: `exposure.${exposure.rules}`, cases };
}

function suitesOf(result: Result): Suite[] {
  const antennas = result.antennas.map(({ name, verdict }) => ({
    name,
    detail: verdictWord(verdict),
    problem: problemOf(verdict),
  }));
  const suites: Suite[] = [
    { name: 'points', cases: [...result.points.map(pointCase), ...result.missing.map(missingCase)] },
    ...result.exposure.map(exposureSuite),
    { name: 'doubts', cases: result.doubts.map(doubtCase) },
    { name: 'antennas', cases: antennas },
  ].filter(({ name, cases }) => name === 'points' || cases.length > 0);
  const problem = problemOf(result.verdict);
  if (!problem || count(suites, problem.kind) > 0) return suites;
  // A broken bench, or an excess in a point read in part, belongs to no case above.
  const detail = result.reasons.join('; ') || 'the run has not ended';
  return [...suites, { name: 'run', cases: [{ name: 'verdict', detail, problem }] }];
}

function count(suites: readonly Suite[], kind?: Problem): number {
  return suites.flatMap(({ cases }) => cases).filter((each) => !kind || each.problem?.kind === kind).length;
}

function totals(suites: readonly Suite[]): string {
  return `tests="${count(suites)}" failures="${count(suites, 'failure')}" errors="${count(suites, 'error')}"`;
}

/** Figures are rounded far below what any meter resolves. */
function propertiesXml(properties: Properties): string {
  const entries = Object.entries(properties).flatMap(([name, value]) => {
    const text = typeof value === 'number' ? String(Number(value.toPrecision(6))) : String(value);
    return value == null ? [] : `<property name="${escapeMarkup(name)}" value="${escapeMarkup(text)}"/>`;
  });
  return entries.length > 0 ? `<properties>${entries.join('')}</properties>` : '';
}

function caseXml({ name, detail, properties = {}, problem }: Case, className: string): string {
  const text = escapeMarkup(detail);
  const body = problem
    ? `<${problem.kind} type="${escapeMarkup(problem.type)}" message="${text}">${text}</${problem.kind}>`
    : `<system-out>${text}</system-out>`;
  return `    <testcase classname="${className}" name="${escapeMarkup(name)}">${propertiesXml(properties)}${body}</testcase>`;
}

interface Run {
  name: string;
  /** Goes before the name of the run and of each suite. */
  mark?: string;
  facts: Properties;
  remarks?: string[];
}

function runXml({ name: runName, mark = '', facts, remarks = [] }: Run, suites: readonly Suite[]): string {
  const suiteXml = ({ name, cases }: Suite, index: number): string[] => {
    const numbered = numberRepeats();
    return [
      `  <testsuite name="${mark}${name}" ${totals([{ name, cases }])}>`,
      `    ${propertiesXml(facts)}`,
      ...cases.map((each) => caseXml({ ...each, name: numbered(each.name) }, `${mark}${name}`)),
      ...(index === 0 ? [`    <system-out>${remarks.map(escapeMarkup).join('\n')}</system-out>`] : []),
      '  </testsuite>',
    ];
  };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="${mark}${escapeMarkup(runName)}" ${totals(suites)}>`,
    ...suites.flatMap(suiteXml),
    '</testsuites>\n',
  ].join('\n');
}

/** A test case for each point, each exposure check and each doubt. It is all green only for a pass. */
export function toJunit(result: Result): string {
  const { device, unit, firmware, tags, antenna, covers, verdict, simulated, monitor, reasons, warnings, notes } =
    result;
  const run = {
    name: device.name,
    mark: `${simulated ? '[SIMULATED] ' : ''}${monitor ? '[one point only] ' : ''}`,
    facts: {
      device: device.name,
      unit,
      firmware: firmware.join(', ') || undefined,
      ...prefixed('tag.', tags),
      market: covers?.market,
      antenna,
      observed_duty_pct: monitor?.observed_duty_pct,
      verdict,
      simulated,
    },
    remarks: [...reasons, ...[...warnings, ...notes].map((remark) => remark.message)],
  };
  return runXml(run, suitesOf(result));
}

function changeCase({ total, chains, drifted, ...place }: ComparedPoint): Case {
  const changes = [...(total ? [['total', total] as const] : []), ...Object.entries(chains)];
  const chainDeltas = Object.fromEntries(Object.entries(chains).map(([chain, { delta_db }]) => [chain, delta_db]));
  return {
    name: describePoint(place),
    detail: changes.map(([name, each]) => `${name} ${formatDb(each.a_dbm)} to ${formatDb(each.b_dbm)} dBm`).join(', '),
    properties: {
      a_dbm: total?.a_dbm,
      b_dbm: total?.b_dbm,
      delta_db: total?.delta_db,
      ...prefixed('chain_', chainDeltas, '_delta_db'),
    },
    ...(drifted && { problem: { kind: 'failure', type: 'drift' } }),
  };
}

/** A test case for each point of either recording. It is all green only within the tolerance. */
export function comparisonToJunit(comparison: Comparison): string {
  const { a, b, verdict, simulated, tolerance_db, points, unmatched } = comparison;
  const cases = [
    ...points.map(changeCase),
    ...unmatched.map(
      ({ chain, only_in, ...place }): Case => ({
        name: `${describePoint(place)}${chain === null ? '' : `, chain ${chain}`}`,
        detail: `only in ${only_in.toUpperCase()}`,
        problem: { kind: 'failure', type: 'unmatched' },
      }),
    ),
  ];
  if (verdict === 'incomplete')
    cases.push({ name: 'verdict', detail: 'neither recording has a reading', problem: problemOf(verdict) });
  const sideFacts = ({ unit, firmware, verdict }: Comparison['a']): Properties => ({
    unit,
    firmware: firmware.join(', ') || undefined,
    verdict,
  });
  const facts = { ...prefixed('a.', sideFacts(a)), ...prefixed('b.', sideFacts(b)), tolerance_db, verdict, simulated };
  return runXml({ name: b.device, mark: simulated ? '[SIMULATED] ' : '', facts }, [{ name: 'compare', cases }]);
}

/** Reports a command that gave no result as an error, so that CI does not read an earlier run's passing file. */
export function refusalToJunit(error: unknown): string {
  const problem = { kind: 'error', type: error instanceof MpeError ? error.code : 'ERROR' } as const;
  return runXml({ name: 'mpe-bench', facts: { verdict: 'none' } }, [
    { name: 'run', cases: [{ name: 'verdict', detail: messageOf(error), problem }] },
  ]);
}
