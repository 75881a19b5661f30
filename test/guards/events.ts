import { evaluateAll, foldEvent } from '../../src/evaluate/fold.js';
import { startEvent } from '../../src/events/start.js';
import { planPoints } from '../../src/profile/plan.js';
import { profileOf } from '../support/files.js';

/** The EIRP that makes 1 mW/cm² at 20 cm. */
export const FULL_MW = 4 * Math.PI * 400;
export const db = (factor) => 10 * Math.log10(factor);
export const FULL_DBM = db(FULL_MW);
export const codes = (remarks) => remarks.map(({ code }) => code);

export const END = { type: 'end', outcome: 'finished' };
export const reading = (power_dbm, keys = {}) => ({ type: 'reading', point: 0, chain: 'A', power_dbm, ...keys });
export const doubt = (bound_db, keys = {}) => ({ type: 'doubt', code: 'SOME', message: 'm', bound_db, ...keys });
export const radio = (keys = {}, mode = {}) => ({
  name: 'T',
  gain_dbi: 0,
  modes: [{ name: 'M', freq_mhz: [2437], set_dbm: 20, ...mode }],
  ...keys,
});

/**
 * Folds these events, in which a number stands for the plan's point. `watched` is the standing of a live view that
 * looked after each one, and `shown` the points that it was given.
 */
export function fold(transmitters, events, { start = {}, ...keys } = {}) {
  const profile = profileOf({ transmitters: [transmitters].flat(), ...keys });
  const refs = planPoints(profile).map(({ ref }) => ref);
  const placed = (event) => ({
    at_ms: 0,
    ...event,
    ...(typeof event.point === 'number' && { point: refs[event.point] }),
  });
  const all = [
    { ...startEvent('sweep', profile), ...start, monitor: start.monitor && placed(start.monitor) },
    ...events.map(placed),
  ];
  const shown = [];
  let update = foldEvent(undefined, all[0]);
  for (const event of all.slice(1)) {
    update.evaluation.standing();
    update = foldEvent(update, event);
    if (update.point) shown.push(update.point);
  }
  const evaluation = evaluateAll(all);
  return { ...evaluation.result(), evaluation, watched: update.evaluation.standing(), shown };
}
