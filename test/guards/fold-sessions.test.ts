import { expect, it } from 'vitest';
import { codes, END, fold, radio, reading } from './events.js';

const identified = (identity) => ({
  type: 'instrument',
  name: 'radio',
  role: 'radio',
  driver: 'scpi-dut',
  identity,
  transmitters: ['T'],
});

it.each([
  ['its version', { text: 'R', firmware: '1' }, { text: 'R', firmware: '2' }],
  ['its identity, where it gives no version', { text: 'R build 1' }, { text: 'R build 2' }],
])("gives no pass where a radio changes %s between one transmitter's points", (_, before, after) => {
  const run = (second) =>
    fold(radio({}, { freq_mhz: [2412, 2437] }), [
      identified(before),
      reading(20),
      identified(second),
      reading(20, { point: 1 }),
      END,
    ]);
  expect([run(after).verdict, codes(run(after).doubts)]).toEqual(['incomplete', ['FIRMWARE_CHANGED']]);
  expect(run(before).verdict).toBe('pass');
});
