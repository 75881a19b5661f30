import { MpeError } from '../../src/common/errors.js';
import { plural } from '../../src/common/text.js';
import type { Sensor } from '../../src/roles/roles.js';

/** A model that is not listed can still be used, with a warning. */
const RANGES: [models: RegExp, fromMhz: number, toMhz: number, minDbm: number, maxDbm: number][] = [
  [/^(E9300A|U2000A)$/, 10, 18_000, -60, 20],
  [/^(E9301A|U2001A)$/, 10, 6000, -60, 20],
  [/^E9304A$/, 0.009, 6000, -60, 20],
  [/^(E4412A|ECP-E18A)$/, 10, 18_000, -70, 20],
  [/^(E4413A|ECP-E26A)$/, 50, 26_500, -70, 20],
  [/^N1921A$/, 50, 18_000, -35, 20],
  [/^N1922A$/, 50, 40_000, -35, 20],
  [/^U2021XA$/, 50, 18_000, -30, 20],
  [/^U204[12]XA$/, 10, 6000, -70, 26],
  [/^LB5908A$/, 1, 8000, -60, 26],
  [/^NRP8SN?$/, 10, 8000, -70, 23],
  [/^NRP18SN?$/, 10, 18_000, -70, 23],
  [/^NRP33SN?$/, 10, 33_000, -70, 23],
  [/^MA24106A$/, 50, 6000, -40, 23],
  [/^MA24108A$/, 10, 8000, -40, 20],
  [/^MA24118A$/, 10, 18_000, -40, 20],
  [/^MA24126A$/, 10, 26_000, -40, 20],
  [/^MA2490A$/, 50, 8000, -60, 20],
  [/^MA2491A$/, 50, 18_000, -60, 20],
  [/^RPR3006W$/, 10, 6000, -50, 10],
  [/^RPR3006[CP]$/, 0.009, 6000, -60, 10],
  [/^PWR-(SEN-)?6RMS-RC$/, 50, 6000, -35, 20],
  [/^PWR-(SEN-)?8GHS-RC$/, 1, 8000, -30, 20],
];

/** These diode and logarithmic sensors read a modulated signal low. Of the RadiPower heads, only the W reads RMS. */
const CARRIER_ONLY = /^(E441\dA|ECP-|MA24[47]\d[A-D]|RPR(?!\d+W)|PWR-(?!.*RMS))/;

export function lookUpSensor(model: string, serial?: string): Sensor {
  const row = RANGES.find(([models]) => models.test(model));
  const range = row && { fromMhz: row[1], toMhz: row[2], minDbm: row[3], maxDbm: row[4] };
  return { model, range, serial, carrierOnly: CARRIER_ONLY.test(model) };
}

export function noSuchInput(model: string, inputs: number, input: number): MpeError {
  return new MpeError(
    'PLAN_REFUSED',
    `the ${model} has ${plural(inputs, 'input')}, so no input ${input}; correct the chain in the bench file`,
  );
}
