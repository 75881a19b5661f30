import { expect, it } from 'vitest';
import { CODES, causeForRegulator, doubt, remark } from '../../src/events/codes/registry.js';

const PROFILE_KEY_OR_FLAG = /[a-z]_[a-z]|--[a-z]/;

it('gives the operator the remedy, and a regulator only the cause', () => {
  const raised = doubt('NO_DUTY_BASIS', 'T claims a duty of 10 %', 10);
  expect(raised.message).toMatch(/^T claims a duty of 10 %; .*duty_basis/);
  expect(causeForRegulator(remark('TUNEUP_OVER_LIMIT', 'T is over'))).toBe('T is over.');
  expect(causeForRegulator(remark('FAULTS', '1 attempt failed'))).toBeUndefined();
  expect(causeForRegulator({ code: 'constructor', message: 'from a driver' })).toBe('from a driver.');
});

it('has no cause that contains a profile key or a flag', () => {
  const causes = Object.keys(CODES).map((code) => causeForRegulator(remark(code, 'a finding')) ?? '');
  expect(causes.filter((cause) => PROFILE_KEY_OR_FLAG.test(cause))).toEqual([]);
});
