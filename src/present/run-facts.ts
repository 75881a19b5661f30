import { presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';

/** What distinguishes one run of a device from another. */
export interface RunFacts {
  unit?: string | null;
  firmware?: readonly string[];
  tags?: Readonly<Record<string, string>>;
}

/** Gives phrases such as "unit U1", "firmware 1.2" and "temperature_c=-20". */
export function describeRunFacts({ unit, firmware = [], tags = {} }: RunFacts): string[] {
  return presentItems([
    typeof unit === 'string' && `unit ${unit}`,
    firmware.length > 0 && `firmware ${firmware.join(' and ')}`,
    ...Object.entries(tags).map(([key, value]) => `${key}=${value}`),
  ]);
}

/** The units that `run --loop` has tested so far. */
export interface Lot {
  units: number;
  passed: number;
  /** The fraction that passed, from 0 to 1. */
  yield: number;
}

/** The percentage is rounded down, so that a lot with a failure never shows 100 %. */
export function describeLot(lot: Lot): string {
  return `Yield ${Math.floor(lot.yield * 1000 + 1e-9) / 10} %: ${lot.passed} of ${plural(lot.units, 'unit')} passed`;
}
