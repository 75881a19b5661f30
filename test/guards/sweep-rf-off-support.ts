import { expect } from 'vitest';
import { device, fail, from, meter, radio, transmitter } from './scripted-bench.js';

export const ALARM = expect.stringContaining('may still be sending');
export const ATTENDED = { traits: { radio: { attended: true } } };
export const TWO_RADIOS = {
  instruments: { radio: radio({ transmitters: ['T'] }), other: radio({ transmitters: ['U'] }), second: meter() },
  chains: { B: { meter: 'second' } },
};
export const TWO_TRANSMITTERS = device(transmitter('T'), transmitter('U', ['B']));
export const ignored = () => {};
export const deaf = { 'radio.unkey': fail('TIMEOUT'), 'radio.open': from(2, fail('TIMEOUT')) };
export const verifiedOff = (run) => run.ofType('rf').flatMap((event) => (event.verified ? event.radio : []));
