import { BOUNDS } from '../common/bounds.js';
import { getOrInsert, sum } from '../common/lists.js';
import { isCellular, isStationClass } from '../exposure/cellular.js';
import { canJudgeByDensity, exemptionsInRange } from '../exposure/exemptions.js';
import { densityLimitMwCm2 } from '../exposure/limits.js';
import type { KeyPath, Problems } from '../yaml/problems.js';
import { radiatedPower } from './declared.js';
import { gainCountProblem, repeats, unknownNames } from './list-checks.js';
import { antennaSetGainProblems, marketAndAntennaProblems } from './market-and-antenna-checks.js';
import {
  exposureConditions,
  highestEvaluatedRatio,
  isWorn,
  listedGroups,
  lowestTargetDbm,
  modeFrequenciesMhz,
  transmitterAndModes,
  transmitterChains,
} from './plan.js';
import { declaredProblems, modeProblems } from './point-checks.js';
import type { Profile, Transmitter } from './profile-schema.js';

/** Finds the faults that the schema cannot: keys that contradict each other or the rules. */
export function* profileProblems(profile: Profile): Problems {
  yield* repeats(profile.rules, ['rules']);
  yield* repeats(
    profile.transmitters.map((transmitter) => transmitter.name),
    ['transmitters'],
  );
  yield* groupProblems(profile);
  yield* marketAndAntennaProblems(profile);
  const pointCount = sum(profile.transmitters, (transmitter) =>
    sum(transmitter.modes ?? [], (mode) => modeFrequenciesMhz(transmitter, mode).length),
  );
  if (pointCount > BOUNDS.points)
    return yield {
      path: ['transmitters'],
      message: `more than the limit of ${BOUNDS.points} points; split the profile`,
    };
  for (const [index, transmitter] of profile.transmitters.entries()) {
    yield* transmitterProblems(profile, transmitter, ['transmitters', index]);
  }
}

/** A sweep must know what power to expect, or it could not tell a broken cable from a weak radio. */
export function* sweepProblems(profile: Profile): Problems {
  for (const [index, transmitter] of profile.transmitters.entries()) {
    for (const [modeIndex, mode] of (transmitter.modes ?? []).entries()) {
      if (lowestTargetDbm(mode) !== undefined) continue;
      yield {
        path: ['transmitters', index, 'modes', modeIndex, 'set_dbm'],
        message: 'is missing; a sweep needs set_dbm, or expected_dbm where the firmware takes no power in dBm',
      };
    }
  }
}

function* groupProblems(profile: Profile): Problems {
  const { simultaneous = [], transmitters } = profile;
  const names = transmitters.flatMap(({ name, module }) => (module ? [name, module.name] : [name]));
  for (const [index, members] of simultaneous.entries()) {
    const path = ['simultaneous', index];
    const singleNames = members.filter((member) => typeof member === 'string');
    yield* unknownNames('transmitter', members.flat(), names, path);
    yield* repeats(singleNames, path);
  }
  const count = sum(listedGroups(profile), (members) => members.reduce((product, each) => product * each.length, 1));
  if (count > BOUNDS.groups)
    yield { path: ['simultaneous'], message: `makes more than the limit of ${BOUNDS.groups} groups` };
}

function* transmitterProblems(profile: Profile, transmitter: Transmitter, path: KeyPath): Problems {
  const { band, gain_dbi: gain, modes = [], declared = [] } = transmitter;
  const chains = transmitterChains(transmitter);
  yield* repeats(chains, [...path, 'chains']);
  if (typeof band === 'object' && band.from_mhz > band.to_mhz) {
    yield { path: [...path, 'band'], message: 'from_mhz must not be above to_mhz' };
  }
  const gainAdvice = gain === undefined ? adviceOnMissingGain(profile, transmitter) : undefined;
  if (profile.antennas?.some((set) => transmitter.name in set.gain_dbi)) {
    yield* antennaSetGainProblems(profile, transmitter, path);
  } else if (gainAdvice) yield { path: [...path, 'gain_dbi'], message: `is missing; ${gainAdvice}` };
  if (Array.isArray(gain) && gain.length !== chains.length) yield gainCountProblem(gain, chains, [...path, 'gain_dbi']);
  yield* classProblems(transmitter, path);
  const frequenciesByName = new Map<string, Set<number>>();
  for (const [index, mode] of modes.entries()) {
    const modePath = [...path, 'modes', index];
    yield* modeProblems(profile, transmitter, mode, modePath);
    // One name may be split over several entries, to give the band edges a lower power.
    const earlier = getOrInsert(frequenciesByName, mode.name, () => new Set());
    const repeatedMhz = modeFrequenciesMhz(transmitter, mode).find(
      (freqMhz) => earlier.size === earlier.add(freqMhz).size,
    );
    if (repeatedMhz === undefined) continue;
    const isScoped = modes.some((each) => each.name === mode.name && (each.markets ?? each.antennas));
    const advice = isScoped ? '; give each of its entries its own markets or antennas' : '';
    yield { path: modePath, message: `${mode.name} at ${repeatedMhz} MHz appears twice${advice}` };
  }
  for (const [index, power] of declared.entries()) {
    yield* declaredProblems(profile, transmitter, power, [...path, 'declared', index]);
  }
}

/** Gives the advice for a transmitter that has no gain, or undefined if it can be judged without one. */
function adviceOnMissingGain(profile: Profile, transmitter: Transmitter): string | undefined {
  const { modes = [], declared = [], evaluated } = transmitter;
  const powersComeFromTable = modes.length === 0 && declared.length === 0 && !evaluated;
  if (powersComeFromTable || modes.some((mode) => mode.gain_dbi === undefined) || !declared.every(radiatedPower))
    return 'give the antenna gain, or declare a radiated power as eirp_dbm';
  const hasConductedLimit =
    ((transmitter.limit_dbm ?? 'none') !== 'none' && !isCellular(transmitter.band)) ||
    transmitter.tuneup_max_dbm !== undefined;
  const cannotBeJudged = (freqMhz: number): boolean =>
    profile.rules.some((rules) => {
      const conditions = exposureConditions(profile, transmitter, rules);
      // A worn device may have the default distance, so it gets the verdict needs-sar instead of a refusal.
      if (conditions.requiredAssessment || (isWorn(profile) && densityLimitMwCm2(rules, freqMhz) !== undefined))
        return false;
      return (
        !canJudgeByDensity(conditions, freqMhz) &&
        !highestEvaluatedRatio(transmitter, rules) &&
        exemptionsInRange(conditions, freqMhz).length === 0
      );
    });
  return declared.some(({ freq_mhz }) => hasConductedLimit || cannotBeJudged(freq_mhz))
    ? 'give the antenna gain: exemptions and conducted limits need the conducted power, which is the EIRP minus the gain'
    : undefined;
}

function* classProblems(transmitter: Transmitter, path: KeyPath): Problems {
  const { band, device_class: deviceClass } = transmitter;
  if (deviceClass && isStationClass(deviceClass) !== isCellular(band)) {
    const message = isCellular(band)
      ? `must be mobile, portable or fixed in ${band}`
      : `${deviceClass} needs a cellular band, such as lte-4`;
    yield { path: [...path, 'device_class'], message };
  }
  if (!deviceClass && !isCellular(band) && transmitterAndModes(transmitter).some((each) => each.limit_dbm === 'auto')) {
    yield { path: [...path, 'limit_dbm'], message: 'auto needs device_class, such as dts or ap, or a cellular band' };
  }
  if (
    transmitter.duty_period_s !== undefined &&
    transmitterAndModes(transmitter).every((each) => each.duty_pct === undefined)
  ) {
    yield { path: [...path, 'duty_period_s'], message: 'needs duty_pct, the duty within this period' };
  }
}
