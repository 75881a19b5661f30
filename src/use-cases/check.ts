import { type ChainLoss, chainLosses } from '../bench/chain-losses.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { RunEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import { chainTargetDbm } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { type BenchCheck, checkStation } from '../sweep/check.js';
import type { BenchOptions, BenchSetup } from './options.js';
import { createStation } from './station.js';

export interface CheckOptions extends BenchOptions {
  /** Checks the bench only for these transmitters. */
  only?: readonly string[];
  /** Also transmits on each chain, at no more than the profile's power, to test the cables and the power setting. */
  rf?: boolean;
}

export type CheckResult = BenchCheck & { losses: ChainLoss[] };

/** A weak chain is judged as if it were at its target, so it is harmless if the device passes with all chains there. */
function passesAtTargets(profile: Profile): boolean {
  const readings = pointsToSweep(profile).flatMap((point) =>
    point.chains.flatMap((chain): RunEvent[] => {
      const power_dbm = chainTargetDbm(point, chain);
      return power_dbm === undefined ? [] : [{ type: 'reading', at_ms: 0, point: point.ref, chain, power_dbm }];
    }),
  );
  const end: RunEvent = { type: 'end', at_ms: 0, outcome: 'finished' };
  return evaluateAll([startEvent('sweep', profile), ...readings, end]).result().verdict === 'pass';
}

/** Tests every instrument with RF off. With `rf`, it then tests the signal paths with RF on. */
export async function checkBench(source: ProfileSource, options: CheckOptions & BenchSetup): Promise<CheckResult> {
  const { rf = false, signal = new AbortController().signal } = options;
  const profile = narrowProfile(profileFrom(source, 'sweep'), options);
  const points = pointsToSweep(profile, options.only);
  const station = await createStation(options, profile, { points, commanded: true });
  const findings = await checkStation(station, points, signal, rf, rf && passesAtTargets(profile));
  return { ...findings, losses: chainLosses(station.bench, points) };
}
