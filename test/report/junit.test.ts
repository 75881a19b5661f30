import { expect, it } from 'vitest';
import { MpeError } from '../../src/common/errors.js';
import { compareRuns } from '../../src/evaluate/compare.js';
import { comparisonToJunit, refusalToJunit, toJunit } from '../../src/report/junit.js';
import { CASES, declared, END, reference, swept } from './cases.js';

function totalsOf(xml: string) {
  const [tests, failures, errors] = (/<testsuites .*tests="(\d+)" failures="(\d+)" errors="(\d+)"/.exec(xml) ?? [])
    .slice(1)
    .map(Number);
  const counted = ['<testcase ', '<failure ', '<error '].map((tag) => xml.split(tag).length - 1);
  expect(counted).toEqual([tests, failures, errors]);
  return { tests, failures, errors };
}

it.each([
  // Nine points, three transmitters and two groups.
  ['reference', { tests: 14, failures: 0, errors: 0 }],
  // One total, both sums under each of the two rules, and 2.4 GHz alone in Canada.
  ['failing', { tests: 19, failures: 6, errors: 0 }],
  ['needs-sar', { tests: 5, failures: 3, errors: 0 }],
  // Four points, U-NII-1 and both groups; U-NII-3 has nothing to check.
  ['incomplete', { tests: 13, failures: 0, errors: 7 }],
] as const)('has a case for each point and check of the %s result', (name, totals) => {
  expect(totalsOf(toJunit(CASES[name]().result()))).toEqual(totals);
});

it('does not succeed when every point passed but RF was not confirmed off', () => {
  const stuck = {
    type: 'rf',
    at_ms: 0,
    radio: 'radio',
    state: 'unconfirmed',
    message: 'radio may still be sending',
  } as const;
  const xml = toJunit(swept(reference(), { end: [stuck, END] }).result());
  expect(totalsOf(xml)).toEqual({ tests: 15, failures: 0, errors: 1 });
  expect(xml).toContain('<error type="incomplete" message="radio may still be sending"');
});

it('has a failure for an exceeded limit at a point that was partly read', () => {
  const evaluation = swept(reference(), {
    read: ({ ref }, chain) => (ref.channel !== 1 ? {} : chain === 'A' ? { power_dbm: 30.1 } : null),
  });
  expect(toJunit(evaluation.result())).toMatch(/<failure [^>]*over the conducted limit/);
});

it('marks every case of a simulated run', () => {
  expect(toJunit(swept(reference(), { simulated: true }).result()).match(/classname="\[SIMULATED\]/g)).toHaveLength(14);
  expect(toJunit(CASES.reference().result())).not.toContain('SIMULATED');
});

it('escapes names, and numbers those that repeat', () => {
  const power = { freq_mhz: 2440, power_dbm: 0 };
  const xml = toJunit(
    declared({ transmitters: [{ name: '<a&"b">', gain_dbi: 0, declared: [power, power] }] }).result(),
  );
  expect(xml).toContain('name="&lt;a&amp;&quot;b&quot;&gt;, declared, 2440 MHz #2"');
  expect(xml).not.toContain('<a&');
});

it('has one error for a command that was refused', () => {
  const xml = refusalToJunit(new MpeError('PROFILE_INVALID', 'p.yaml:3: unknown key <gain>'));
  expect(totalsOf(xml)).toEqual({ tests: 1, failures: 0, errors: 1 });
  expect(xml).toContain('<error type="PROFILE_INVALID" message="p.yaml:3: unknown key &lt;gain&gt;"');
  expect(totalsOf(refusalToJunit(new TypeError('unforeseen'))).errors).toBe(1);
});

it("carries the run's conditions and each point's powers as properties", () => {
  const result = { ...CASES.reference().result(), unit: 'U1', firmware: ['1.2'], tags: { 'a"<b': '-20' } };
  const xml = toJunit(result);
  for (const property of ['unit" value="U1', 'firmware" value="1.2', 'tag.a&quot;&lt;b" value="-20'])
    expect(xml).toContain(`<property name="${property}"/>`);
  expect(xml.match(/<property name="(total|chain_[AB])_dbm"/g)).toHaveLength(27);
});

it('has a failure for each point that has drifted or is in one recording only', () => {
  const read = ({ ref }, chain) =>
    ref.channel === 1 && chain === 'A' ? { power_dbm: 5 } : ref.channel === 6 ? null : {};
  const [golden, other] = [swept(reference()), swept(reference(), { read })];
  expect(totalsOf(comparisonToJunit(compareRuns(golden, other, 1)))).toEqual({ tests: 9, failures: 2, errors: 0 });
  expect(totalsOf(comparisonToJunit(compareRuns(golden, golden, 1))).failures).toBe(0);
});
