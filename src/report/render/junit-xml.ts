import { numberRepeats } from '../../common/text.js';
import { escapeMarkup } from '../text.js';

export type Properties = Record<string, string | number | boolean | null | undefined>;

export interface TestCase {
  name: string;
  detail: string;
  properties?: Properties;
  /** A `failure` is a limit that was exceeded. An `error` is something that was not measured or is in doubt. */
  problem?: { kind: 'failure' | 'error'; type: string };
}

export interface TestSuite {
  name: string;
  cases: TestCase[];
}

interface TestRun {
  name: string;
  /** This goes before the name of the run and of each suite. */
  namePrefix?: string;
  properties: Properties;
  remarks?: string[];
}

function countsXml(cases: readonly TestCase[]): string {
  const count = (kind: string): number => cases.filter(({ problem }) => problem?.kind === kind).length;
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}"`;
}

/** Figures are rounded to six digits, which is far finer than any meter resolves. */
function propertiesXml(properties: Properties): string {
  const entries = Object.entries(properties).flatMap(([name, value]) => {
    const text = typeof value === 'number' ? String(Number(value.toPrecision(6))) : String(value);
    return value == null ? [] : `<property name="${escapeMarkup(name)}" value="${escapeMarkup(text)}"/>`;
  });
  return entries.length > 0 ? `<properties>${entries.join('')}</properties>` : '';
}

function caseXml({ name, detail, properties = {}, problem }: TestCase, className: string): string {
  const text = escapeMarkup(detail);
  const body = problem
    ? `<${problem.kind} type="${escapeMarkup(problem.type)}" message="${text}">${text}</${problem.kind}>`
    : `<system-out>${text}</system-out>`;
  return `    <testcase classname="${className}" name="${escapeMarkup(name)}">${propertiesXml(properties)}${body}</testcase>`;
}

export function junitXml(suites: readonly TestSuite[], run: TestRun): string {
  const { namePrefix = '', properties, remarks = [] } = run;
  const suitesXml = suites.flatMap(({ name, cases }, index) => {
    const makeUnique = numberRepeats();
    return [
      `  <testsuite name="${namePrefix}${name}" ${countsXml(cases)}>`,
      `    ${propertiesXml(properties)}`,
      ...cases.map((each) => caseXml({ ...each, name: makeUnique(each.name) }, `${namePrefix}${name}`)),
      ...(index === 0 ? [`    <system-out>${remarks.map(escapeMarkup).join('\n')}</system-out>`] : []),
      '  </testsuite>',
    ];
  });
  const start = `<testsuites name="${namePrefix}${escapeMarkup(run.name)}" ${countsXml(suites.flatMap(({ cases }) => cases))}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', start, ...suitesXml, '</testsuites>\n'].join('\n');
}
