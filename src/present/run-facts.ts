import { applicable } from '../common/lists.js';

/** What tells one run of a device from another. */
export interface RunFacts {
  unit?: string | null;
  firmware?: readonly string[];
  tags?: Readonly<Record<string, string>>;
}

/** As "unit U1", "firmware 1.2" and "temperature_c=-20". */
export function describeRunFacts({ unit, firmware = [], tags = {} }: RunFacts): string[] {
  return applicable([
    typeof unit === 'string' && `unit ${unit}`,
    firmware.length > 0 && `firmware ${firmware.join(' and ')}`,
    ...Object.entries(tags).map(([key, value]) => `${key}=${value}`),
  ]);
}
