import { bandHolds, channelsOfWidth } from '../exposure/bands.js';
import { type DeviceClass, describeClassBands } from '../exposure/conducted.js';
import { type Route, routesFor, routesInRange } from '../exposure/exemptions.js';
import { densityLimitMwCm2, describeSpan, RULES, type RulesName } from '../exposure/limits.js';
import { dbmToMw, exceeds } from '../exposure/units.js';
import { firstRepeat, type KeyPath, type Problem, type Problems } from '../yaml/problems.js';
import { declaredTotalDbm } from './declared.js';
import { type ModeParameters, modeOfDeclared, parametersAt } from './mode-parameters.js';
import {
  bandOf,
  chainsOf,
  channelNumberAt,
  describeChainCount,
  evaluatedUnder,
  frequenciesOf,
  isByChannel,
  KEYS_BY_CHANNEL,
  keysAt,
  mistakenChainCount,
  statedBandwidthMhz,
  useOf,
} from './plan.js';
import { automaticLimits, capOf } from './power-limits.js';
import type { Declared, Mode, Profile, Transmitter } from './profile-schema.js';

const POWER_KEYS = ['power_dbm', 'power_mw', 'chains_dbm', 'eirp_dbm', 'erp_dbm', 'field_dbuv_m'] as const;

export function* repeats(values: readonly (string | number)[], path: KeyPath): Problems {
  const index = firstRepeat(values);
  if (index >= 0) yield { path: [...path, index], message: `${values[index]} appears twice` };
}

/** Why a power at this frequency could not be judged, if so. Each of `byDensity` needs a density limit there. */
export function frequencyProblem(
  profile: Profile,
  parameters: ModeParameters,
  freqMhz: number,
  byDensity: readonly RulesName[] = parameters.rules,
): string | undefined {
  if (Number.isNaN(parameters.gainDbi))
    return 'a conducted power cannot be judged without gain_dbi; give it in the profile';
  const without = byDensity.find((rules) => densityLimitMwCm2(rules, freqMhz) === undefined);
  if (without) {
    return `${without} has no density limit at ${freqMhz} MHz; it covers ${describeSpan(RULES[without].rows)} MHz. Check the frequency, or measure its fields and give the ratio under evaluated, in place of a power`;
  }
  // Without `markets`, an automatic limit that no table has is more likely a wrong class than a band that is closed.
  if (!parameters.statesAuto || profile.markets || !parameters.markets.includes('us')) return undefined;
  const { cellularBand, deviceClass } = parameters;
  if (cellularBand) {
    const remedy = 'give eirp_limit_dbm or erp_limit_dbm, or leave out limit_dbm';
    return capOf(parameters, freqMhz)
      ? undefined
      : `no FCC cap is known for ${cellularBand} at ${freqMhz} MHz; ${remedy}`;
  }
  const markets = automaticLimits(parameters, freqMhz);
  if (markets.length === 0 || markets.some(({ limits, notAllowed }) => limits.length > 0 || !notAllowed))
    return undefined;
  const covered = describeClassBands('us', deviceClass as DeviceClass);
  return `device_class ${deviceClass} has no limit at ${freqMhz} MHz; it covers ${covered}. Choose another class, or give limit_dbm as a number`;
}

function remedy(chains: readonly string[], usual: string): string {
  const count = mistakenChainCount(chains);
  return count ? describeChainCount(count) : usual;
}

export function gainCountProblem(gains: number[], chains: readonly string[], path: KeyPath): Problem {
  return {
    path: [...path, 'gain_dbi'],
    message: `lists ${gains.length} gains for chains ${chains.join(', ')}; ${remedy(chains, 'give one for each chain, or one directional gain')}`,
  };
}

export function* modeProblems(profile: Profile, transmitter: Transmitter, mode: Mode, path: KeyPath): Problems {
  const allChains = chainsOf(transmitter);
  const chains = mode.chains ?? allChains;
  yield* repeats(mode.chains ?? [], [...path, 'chains']);
  for (const unknown of chains.filter((chain) => !allChains.includes(chain))) {
    yield {
      path: [...path, 'chains'],
      message: `${unknown} is not among the transmitter's chains (${allChains.join(', ')}); ${remedy(allChains, 'name one of those')}`,
    };
  }
  if (Array.isArray(mode.gain_dbi) && ![chains.length, allChains.length].includes(mode.gain_dbi.length)) {
    yield gainCountProblem(mode.gain_dbi, chains, path);
  }
  if ((mode.channels === undefined) === (mode.freq_mhz === undefined)) {
    return yield { path, message: 'give either channels or freq_mhz' };
  }
  const key = mode.channels === undefined ? 'freq_mhz' : 'channels';
  const message =
    channelProblem(transmitter, mode) ??
    firstFrequencyProblem(profile, transmitter, mode, frequenciesOf(transmitter, mode));
  if (message) yield { path: [...path, key], message };
  else yield* powerMapProblems(transmitter, mode, path);
}

function* powerMapProblems(transmitter: Transmitter, mode: Mode, path: KeyPath): Problems {
  const band = bandOf(transmitter);
  const frequenciesMhz = new Set(frequenciesOf(transmitter, mode));
  const isPlace = (place: number): boolean =>
    frequenciesMhz.has(place) ||
    band?.channels.some(({ number, freqMhz }) => place === number || place === freqMhz) === true;
  const counts = [chainsOf(transmitter).length, mode.chains?.length];
  const targets = isByChannel(mode.expected_dbm) ? Object.values(mode.expected_dbm) : [mode.expected_dbm];
  const miscounted = targets.find((each) => Array.isArray(each) && !counts.includes(each.length));
  if (Array.isArray(miscounted)) {
    const chains = mode.chains ?? chainsOf(transmitter);
    const message = `lists ${miscounted.length} powers for chains ${chains.join(', ')}; ${remedy(chains, 'give one for each chain, or a map by channel such as { 1: 14, 6: 18 }')}`;
    return yield { path: [...path, 'expected_dbm'], message };
  }
  for (const key of KEYS_BY_CHANNEL) {
    const powers = mode[key];
    if (!isByChannel<number | number[]>(powers)) continue;
    const places = Object.keys(powers);
    if (places.length === 0) return yield { path: [...path, key], message: 'is empty; give a power for each channel' };
    const unknown = places.find((place) => String(Number(place)) !== place || !isPlace(Number(place)));
    if (unknown !== undefined) {
      const message =
        'is no channel or frequency of this mode; write one plain number for each, as in { 1: 14, 6: 18.5 }';
      return yield { path: [...path, key, unknown], message };
    }
    // A map need not name every channel where another key supplies the rest.
    const fallback = { set_dbm: undefined, expected_dbm: mode.set_dbm, tuneup_max_dbm: transmitter.tuneup_max_dbm }[
      key
    ];
    const least = fallback === undefined ? 1 : 0;
    for (const freqMhz of frequenciesMhz) {
      const count = keysAt(transmitter, powers, freqMhz).length;
      if (count >= least && count <= 1) continue;
      const channel = channelNumberAt(transmitter, freqMhz);
      const place = channel === null ? `${freqMhz} MHz` : `channel ${channel} (${freqMhz} MHz)`;
      return yield { path: [...path, key], message: count > 1 ? `gives ${place} twice` : `has no power for ${place}` };
    }
  }
}

function channelProblem(transmitter: Transmitter, mode: Mode): string | undefined {
  if (mode.channels === undefined) return undefined;
  const band = bandOf(transmitter);
  if (!band?.channels.length) {
    return typeof transmitter.band === 'string'
      ? `no channel numbers are known in ${transmitter.band}; give freq_mhz`
      : 'channel numbers need a named band on the transmitter; or give freq_mhz';
  }
  const widthMhz = band.wifi ? statedBandwidthMhz(mode) : undefined;
  const place = `${transmitter.band}${widthMhz ? ` at ${widthMhz} MHz width` : ''}`;
  if (typeof mode.channels === 'string') {
    return frequenciesOf(transmitter, mode).length > 0
      ? undefined
      : `${place} has no channel of its own; list them by number`;
  }
  const known = (widthMhz ? channelsOfWidth(band, widthMhz) : band.channels).map((channel) => channel.number);
  const unknown = mode.channels.find((number) => !known.includes(number));
  if (unknown === undefined) return undefined;
  return `${unknown} is no channel centre of ${place}; it has ${[...new Set(known)].join(', ') || 'none'}`;
}

function firstFrequencyProblem(
  profile: Profile,
  transmitter: Transmitter,
  mode: Mode,
  frequenciesMhz: number[],
  byDensity?: readonly RulesName[],
): string | undefined {
  const band = bandOf(transmitter);
  const parameters = parametersAt(profile, transmitter, mode);
  for (const freqMhz of frequenciesMhz) {
    if (band && !bandHolds(band, freqMhz)) {
      return `${freqMhz} MHz lies outside the transmitter's band (${band.fromMhz} to ${band.toMhz} MHz)`;
    }
    // A missing or miscounted gain is reported at its own key.
    const problem = frequencyProblem(profile, { ...parameters, gainDbi: parameters.gainDbi || 0 }, freqMhz, byDensity);
    if (problem) return problem;
  }
  return undefined;
}

/** Whether a measured ratio or an exemption can judge this power where the rules have no density limit. */
function needsNoDensity(profile: Profile, transmitter: Transmitter, declared: Declared, rules: RulesName): boolean {
  if (evaluatedUnder(transmitter, rules)) return true;
  const use = useOf(profile, transmitter, rules);
  const inRange = ({ route }: { route: Route }): boolean =>
    route.thresholdMw(declared.freq_mhz, use.distanceCm, use) !== undefined;
  // The verdict will then name the assessment that is due.
  if (use.assessmentDue) return routesFor(use).some(inRange);
  // A missing gain is reported at its own key.
  const routes = routesInRange({ ...use, conductedUnknown: false }, declared.freq_mhz);
  // The FCC's 1 mW holds almost everywhere, so for a greater power it would let any mistyped frequency through.
  const tiny = !exceeds(dbmToMw(declaredTotalDbm(transmitter, declared)), 1);
  return routes.some(({ combines }) => combines === 'shares' || tiny);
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
  const chains = chainsOf(transmitter);
  if (declared.chains_dbm && declared.chains_dbm.length !== chains.length) {
    const message = `lists ${declared.chains_dbm.length} powers for chains ${chains.join(', ')}; ${remedy(chains, 'give one for each')}`;
    yield { path: [...path, 'chains_dbm'], message };
  }
  const byDensity = profile.rules.filter((rules) => !needsNoDensity(profile, transmitter, declared, rules));
  const message = firstFrequencyProblem(profile, transmitter, modeOfDeclared(declared), [declared.freq_mhz], byDensity);
  if (message) yield { path: [...path, 'freq_mhz'], message };
}
