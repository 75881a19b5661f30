import { evaluateAll } from '../../src/evaluate/fold.js';
import { declaredEvents, startEvent } from '../../src/events/start.js';
import { chainTargetDbm, planPoints } from '../../src/profile/plan.js';
import { profileOf } from './files.js';

/** The result of a profile whose powers are all declared. */
export function judge(keys: object) {
  return evaluateAll(declaredEvents(profileOf(keys))).result();
}

/** A transmitter with one declared power. */
export function declared(name: string, freq_mhz: number, power: object, keys: object = {}) {
  return { name, gain_dbi: 0, declared: [{ freq_mhz, ...power }], ...keys };
}

/** The events of a sweep of this profile. `readingsAt` gives each planned point's events, or its chains' powers. */
export function sweepEvents(keys: object, readingsAt, more = []) {
  const profile = profileOf(keys);
  const events = planPoints(profile).flatMap((planned) =>
    [readingsAt(planned)].flat().map((each, index) => ({
      type: 'reading',
      at_ms: 0,
      point: planned.ref,
      chain: typeof each === 'number' ? planned.chains[index] : 'A',
      expected_dbm: chainTargetDbm(planned, typeof each === 'number' ? planned.chains[index] : (each.chain ?? 'A')),
      ...(typeof each === 'number' ? { power_dbm: each } : each),
    })),
  );
  return [startEvent('sweep', profile), ...events, ...more, { type: 'end', at_ms: 0, outcome: 'finished' }];
}
