import { type ChainLoss, chainLosses } from '../bench/chain-losses.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { RunEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { type CaseChoice, narrowProfile } from '../profile/cases.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { targetDbmOf } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { type BenchCheck, checkStation } from '../sweep/check.js';
import { type StationOptions, stationFrom } from './station.js';

export interface CheckOptions extends StationOptions, CaseChoice {
  only?: readonly string[];
  signal?: AbortSignal;
  rf?: boolean;
}

export type CheckResult = BenchCheck & { losses: ChainLoss[] };

/** A weak chain is judged at its target, so it cannot bar a pass that the device earns with every chain there. */
function passesAtTargets(profile: Profile): boolean {
  const readings = pointsToSweep(profile).flatMap((point) =>
    point.chains.flatMap((chain): RunEvent[] => {
      const power_dbm = targetDbmOf(point, chain);
      return power_dbm === undefined ? [] : [{ type: 'reading', at_ms: 0, point: point.ref, chain, power_dbm }];
    }),
  );
  const end: RunEvent = { type: 'end', at_ms: 0, outcome: 'finished' };
  return evaluateAll([startEvent('sweep', profile), ...readings, end]).result().verdict === 'pass';
}

/** Tries every instrument with RF off, and with `rf` then proves the bench with RF on. */
export async function check(source: ProfileSource, options: CheckOptions): Promise<CheckResult> {
  const { rf = false, signal = new AbortController().signal } = options;
  const profile = narrowProfile(profileFrom(source, 'sweep'), options);
  const points = pointsToSweep(profile, options.only);
  const station = await stationFrom(options, profile, { points, commanded: true });
  const findings = await checkStation(station, points, signal, rf, rf && passesAtTargets(profile));
  return { ...findings, losses: chainLosses(station.bench, points) };
}
