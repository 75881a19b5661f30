import { bandContains, channelsOfWidth } from '../exposure/bands.js';
import { applicableExemptions, type ExemptionRule, exemptionsInRange } from '../exposure/exemptions.js';
import { densityLimitMwCm2, describeRowRange, RULES, type RulesName } from '../exposure/limits.js';
import { type DeviceClass, describeClassBands } from '../exposure/market-limits.js';
import { dbmToMw, exceeds } from '../exposure/units.js';
import type { KeyPath, Problems } from '../yaml/problems.js';
import { declaredTotalDbm } from './declared.js';
import { chainAdvice, gainCountProblem, powerCountProblem, repeats } from './list-checks.js';
import { declaredAsMode, type ModeParameters, resolveParameters } from './mode-parameters.js';
import {
  channelNumberAt,
  exposureConditions,
  highestEvaluatedRatio,
  isByChannel,
  KEYS_BY_CHANNEL,
  keysForFrequency,
  modeFrequenciesMhz,
  statedBandwidthMhz,
  transmitterBand,
  transmitterChains,
} from './plan.js';
import { automaticLimits, strictestCap } from './power-limits.js';
import type { Declared, Mode, Profile, Transmitter } from './profile-schema.js';

const POWER_KEYS = ['power_dbm', 'power_mw', 'chains_dbm', 'eirp_dbm', 'erp_dbm', 'field_dbuv_m'] as const;

/** Explains why a power at this frequency cannot be judged, if it cannot. */
export function frequencyProblem(
  profile: Profile,
  parameters: ModeParameters,
  freqMhz: number,
  rulesNeedingLimit: readonly RulesName[] = parameters.rules,
): string | undefined {
  if (Number.isNaN(parameters.gainDbi))
    return 'a conducted power cannot be judged without gain_dbi; give it in the profile';
  const rulesWithoutLimit = rulesNeedingLimit.find((rules) => densityLimitMwCm2(rules, freqMhz) === undefined);
  if (rulesWithoutLimit) {
    return `${rulesWithoutLimit} has no density limit at ${freqMhz} MHz; it covers ${describeRowRange(RULES[rulesWithoutLimit].rows)} MHz. Check the frequency, or measure its fields and give the ratio under evaluated, in place of a power`;
  }
  // Without `markets`, a missing automatic limit more likely means a wrong class than a forbidden band.
  if (!parameters.isAutoExplicit || profile.markets || !parameters.markets.includes('us')) return undefined;
  const { cellularBand, deviceClass } = parameters;
  if (cellularBand) {
    const remedy = 'give eirp_limit_dbm or erp_limit_dbm, or leave out limit_dbm';
    return strictestCap(parameters, freqMhz)
      ? undefined
      : `no FCC cap is known for ${cellularBand} at ${freqMhz} MHz; ${remedy}`;
  }
  const markets = automaticLimits(parameters, freqMhz);
  if (markets.length === 0 || markets.some(({ limits, notAllowed }) => limits.length > 0 || !notAllowed))
    return undefined;
  const covered = describeClassBands('us', deviceClass as DeviceClass);
  return `device_class ${deviceClass} has no limit at ${freqMhz} MHz; it covers ${covered}. Choose another class, or give limit_dbm as a number`;
}

export function* modeProblems(profile: Profile, transmitter: Transmitter, mode: Mode, path: KeyPath): Problems {
  const allChains = transmitterChains(transmitter);
  const chains = mode.chains ?? allChains;
  yield* repeats(mode.chains ?? [], [...path, 'chains']);
  for (const unknown of chains.filter((chain) => !allChains.includes(chain))) {
    const message = `${unknown} is not among the transmitter's chains (${allChains.join(', ')}); ${chainAdvice(allChains, 'name one of those')}`;
    yield { path: [...path, 'chains'], message };
  }
  // A mode's list may follow its own chains, or all of the transmitter's.
  const isMiscounted = (list: unknown): list is number[] =>
    Array.isArray(list) && list.length !== chains.length && list.length !== allChains.length;
  if (isMiscounted(mode.gain_dbi)) yield gainCountProblem(mode.gain_dbi, chains, [...path, 'gain_dbi']);
  if ((mode.channels === undefined) === (mode.freq_mhz === undefined)) {
    return yield { path, message: 'give either channels or freq_mhz' };
  }
  const key = mode.channels === undefined ? 'freq_mhz' : 'channels';
  const message =
    channelProblem(transmitter, mode) ??
    firstFrequencyProblem(profile, transmitter, mode, modeFrequenciesMhz(transmitter, mode));
  if (message) return yield { path: [...path, key], message };
  const targets = isByChannel(mode.expected_dbm) ? Object.values(mode.expected_dbm) : [mode.expected_dbm];
  const miscounted = targets.find(isMiscounted);
  if (!miscounted) return yield* powerMapProblems(transmitter, mode, path);
  const advice = 'give one for each chain, or a map by channel such as { 1: 14, 6: 18 }';
  yield powerCountProblem(miscounted, chains, [...path, 'expected_dbm'], advice);
}

/** Checks the keys that give a power for each channel. Their keys are channel numbers or frequencies. */
function* powerMapProblems(transmitter: Transmitter, mode: Mode, path: KeyPath): Problems {
  const frequenciesMhz = new Set(modeFrequenciesMhz(transmitter, mode));
  const bandKeys = transmitterBand(transmitter)?.channels.flatMap(({ number, freqMhz }) => [number, freqMhz]) ?? [];
  const validKeys = new Set([...frequenciesMhz, ...bandKeys].map(String));
  // A map need not name every channel if another key supplies the rest.
  const fallbacks = { set_dbm: undefined, expected_dbm: mode.set_dbm, tuneup_max_dbm: transmitter.tuneup_max_dbm };
  for (const key of KEYS_BY_CHANNEL) {
    const powers = mode[key];
    if (!isByChannel<number | number[]>(powers)) continue;
    const mapKeys = Object.keys(powers);
    if (mapKeys.length === 0) return yield { path: [...path, key], message: 'is empty; give a power for each channel' };
    const unknown = mapKeys.find((mapKey) => !validKeys.has(mapKey));
    if (unknown !== undefined) {
      const message =
        'is no channel or frequency of this mode; write one plain number for each, as in { 1: 14, 6: 18.5 }';
      return yield { path: [...path, key, unknown], message };
    }
    for (const freqMhz of frequenciesMhz) {
      const count = keysForFrequency(transmitter, powers, freqMhz).length;
      if (count === 1 || (count === 0 && fallbacks[key] !== undefined)) continue;
      const channel = channelNumberAt(transmitter, freqMhz);
      const point = channel === null ? `${freqMhz} MHz` : `channel ${channel} (${freqMhz} MHz)`;
      return yield { path: [...path, key], message: count > 1 ? `gives ${point} twice` : `has no power for ${point}` };
    }
  }
}

function channelProblem(transmitter: Transmitter, mode: Mode): string | undefined {
  if (mode.channels === undefined) return undefined;
  const band = transmitterBand(transmitter);
  if (!band?.channels.length) {
    return typeof transmitter.band === 'string'
      ? `no channel numbers are known in ${transmitter.band}; give freq_mhz`
      : 'channel numbers need a named band on the transmitter; or give freq_mhz';
  }
  const widthMhz = band.wifi ? statedBandwidthMhz(mode) : undefined;
  const bandName = `${transmitter.band}${widthMhz ? ` at ${widthMhz} MHz width` : ''}`;
  if (typeof mode.channels === 'string') {
    return modeFrequenciesMhz(transmitter, mode).length > 0
      ? undefined
      : `${bandName} has no channel of its own; list them by number`;
  }
  const known = (widthMhz ? channelsOfWidth(band, widthMhz) : band.channels).map((channel) => channel.number);
  const unknown = mode.channels.find((number) => !known.includes(number));
  if (unknown === undefined) return undefined;
  return `${unknown} is no channel centre of ${bandName}; it has ${[...new Set(known)].join(', ') || 'none'}`;
}

function firstFrequencyProblem(
  profile: Profile,
  transmitter: Transmitter,
  mode: Mode,
  frequenciesMhz: number[],
  rulesNeedingLimit?: readonly RulesName[],
): string | undefined {
  const band = transmitterBand(transmitter);
  const parameters = resolveParameters(profile, transmitter, mode);
  for (const freqMhz of frequenciesMhz) {
    if (band && !bandContains(band, freqMhz)) {
      return `${freqMhz} MHz lies outside the transmitter's band (${band.fromMhz} to ${band.toMhz} MHz)`;
    }
    // A missing or miscounted gain is reported at its own key.
    const problem = frequencyProblem(
      profile,
      { ...parameters, gainDbi: parameters.gainDbi || 0 },
      freqMhz,
      rulesNeedingLimit,
    );
    if (problem) return problem;
  }
  return undefined;
}

/** Whether a measured ratio or an exemption can judge this power where the rules have no density limit. */
function needsNoDensity(profile: Profile, transmitter: Transmitter, declared: Declared, rules: RulesName): boolean {
  if (highestEvaluatedRatio(transmitter, rules)) return true;
  const conditions = exposureConditions(profile, transmitter, rules);
  const inRange = ({ route }: { route: ExemptionRule }): boolean =>
    route.thresholdMw(declared.freq_mhz, conditions.distanceCm, conditions) !== undefined;
  // The verdict will then name the assessment that is required.
  if (conditions.requiredAssessment) return applicableExemptions(conditions).some(inRange);
  // A missing gain is reported at its own key.
  const exemptions = exemptionsInRange({ ...conditions, conductedUnknown: false }, declared.freq_mhz);
  // The FCC's 1 mW exemption covers almost every frequency, so for a higher power it would let any mistyped frequency through.
  const isUnder1Mw = !exceeds(dbmToMw(declaredTotalDbm(transmitter, declared)), 1);
  return exemptions.some(({ combines }) => combines === 'shares' || isUnder1Mw);
}

export function* declaredProblems(
  profile: Profile,
  transmitter: Transmitter,
  declared: Declared,
  path: KeyPath,
): Problems {
  const powers = POWER_KEYS.filter((key) => declared[key] !== undefined);
  if (powers.length !== 1)
    yield {
      path,
      message:
        'give exactly one power: power_dbm, power_mw or chains_dbm if conducted, or eirp_dbm, erp_dbm or field_dbuv_m if radiated',
    };
  if (declared.field_dbuv_m === undefined) {
    for (const key of ['at_m', 'detector'] as const)
      if (declared[key] !== undefined) yield { path: [...path, key], message: 'belongs with field_dbuv_m' };
  } else if (declared.at_m === undefined) {
    yield {
      path: [...path, 'at_m'],
      message: 'is missing; give the distance at which the field was measured, such as 3',
    };
  }
  const chains = transmitterChains(transmitter);
  if (declared.chains_dbm && declared.chains_dbm.length !== chains.length)
    yield powerCountProblem(declared.chains_dbm, chains, [...path, 'chains_dbm'], 'give one for each');
  const rulesNeedingLimit = profile.rules.filter((rules) => !needsNoDensity(profile, transmitter, declared, rules));
  const message = firstFrequencyProblem(
    profile,
    transmitter,
    declaredAsMode(declared),
    [declared.freq_mhz],
    rulesNeedingLimit,
  );
  if (message) yield { path: [...path, 'freq_mhz'], message };
}
