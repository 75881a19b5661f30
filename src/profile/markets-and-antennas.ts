import { MpeError } from '../common/errors.js';
import { distinct, groupBy } from '../common/lists.js';
import type { RulesName } from '../exposure/limits.js';
import { type Market, marketOfRules } from '../exposure/markets.js';
import { checkNamed } from '../yaml/fields.js';
import { expandAlternatives, listedGroups, modeFrequenciesMhz } from './plan.js';
import type { AntennaSet, Mode, Profile, Transmitter } from './profile-schema.js';

/** What `--market` and `--antenna` select. A key that is absent selects all. */
export interface MarketAndAntenna {
  market?: string;
  antenna?: string;
}

/** The profile narrowed to one antenna set. For a profile without sets, `antenna` is undefined. */
export interface AntennaSetProfile {
  antenna: string | undefined;
  profile: Profile;
}

/** The markets whose power limits apply. */
export function profileMarkets(profile: Profile): Market[] {
  return profile.markets ?? distinct(profile.rules.map(marketOfRules));
}

export function marketsOfMode(profile: Profile, mode: Pick<Mode, 'markets'>): Market[] {
  return profileMarkets(profile).filter((market) => mode.markets?.includes(market) ?? true);
}

/** A market that has no exposure rules of its own in the profile is judged by all that are listed. */
function rulesForMarket(profile: Profile, market: Market): RulesName[] {
  const marketRules = profile.rules.filter((rules) => marketOfRules(rules) === market);
  return marketRules.length > 0 ? marketRules : profile.rules;
}

/** Whether a mode's exposure counts under these rules. Rules that belong to no listed market judge every mode. */
export function isModeJudgedBy(profile: Profile, mode: Pick<Mode, 'markets'>, rules: RulesName): boolean {
  if (!mode.markets || !profileMarkets(profile).includes(marketOfRules(rules))) return true;
  return marketsOfMode(profile, mode).some((market) => rulesForMarket(profile, market).includes(rules));
}

/** Whether a mode of the whole profile exists in a narrowed one. */
export function modeExistsIn(mode: Pick<Mode, 'markets' | 'antennas'>, narrowed: Profile): boolean {
  const hasSet = narrowed.antennas?.some(({ name }) => mode.antennas?.includes(name) ?? true) ?? true;
  return hasSet && marketsOfMode(narrowed, mode).length > 0;
}

/** The transmitters that are sold where these rules apply. */
export function transmittersForRules(profile: Profile, rules: RulesName): Transmitter[] {
  return profile.transmitters.filter(
    ({ modes, declared }) => !modes || declared || modes.some((mode) => isModeJudgedBy(profile, mode, rules)),
  );
}

/**
 * A mode may be listed once for each market or antenna set, each time with its own power. A point is identified by its
 * mode's name and its frequency, so entries that share a channel get their markets and sets added to their name: "HE20 (eu)".
 */
export function makeModeNamesUnique(transmitter: Transmitter): void {
  const scoped = (transmitter.modes ?? []).filter(({ markets, antennas }) => markets ?? antennas);
  for (const entries of groupBy(scoped, ({ name }) => name).values()) {
    const frequenciesMhz = entries.flatMap((mode) => modeFrequenciesMhz(transmitter, mode));
    if (new Set(frequenciesMhz).size === frequenciesMhz.length) continue;
    for (const mode of entries) mode.name += ` (${[...(mode.markets ?? []), ...(mode.antennas ?? [])].join(', ')})`;
  }
}

function narrowMode(mode: Mode, narrowed: Profile): Mode {
  if (!mode.markets && !mode.antennas) return mode;
  return {
    ...mode,
    ...(mode.markets && { markets: marketsOfMode(narrowed, mode) }),
    ...(mode.antennas && {
      antennas: mode.antennas.filter((name) => narrowed.antennas?.some((set) => set.name === name)),
    }),
  };
}

/** Removes the modes that do not exist in the profile's markets and sets, and the transmitters that are left with none. */
function withoutAbsentModes(profile: Profile): Profile {
  const transmitters = profile.transmitters.flatMap((transmitter): Transmitter[] => {
    const { modes, ...rest } = transmitter;
    if (!modes) return [transmitter];
    const kept = modes.filter((mode) => modeExistsIn(mode, profile)).map((mode) => narrowMode(mode, profile));
    if (kept.length > 0) return [{ ...transmitter, modes: kept }];
    return rest.declared ? [rest] : [];
  });
  if (transmitters.length === profile.transmitters.length) return { ...profile, transmitters };

  const exists = (name: string): boolean => transmitters.some((each) => each.name === name);
  const groups = listedGroups(profile)
    .map((members) => members.map((member) => member.filter(exists)).filter((member) => member.length > 0))
    .filter((members) => members.length > 0)
    .flatMap(expandAlternatives);
  const { simultaneous, antennas, ...rest } = profile;
  return {
    ...rest,
    transmitters,
    // An empty list would mean that the transmitters in no group send alone.
    ...((groups.length > 0 || simultaneous?.length === 0) && { simultaneous: groups }),
    ...(antennas && {
      antennas: antennas.map((set) => ({
        ...set,
        gain_dbi: Object.fromEntries(Object.entries(set.gain_dbi).filter(([name]) => exists(name))),
      })),
    }),
  };
}

function narrowToAntennaSet(profile: Profile, set: AntennaSet): Profile {
  const transmitters = profile.transmitters.map((each) =>
    set.gain_dbi[each.name] === undefined ? each : { ...each, gain_dbi: set.gain_dbi[each.name] },
  );
  return withoutAbsentModes({ ...profile, antennas: [set], transmitters });
}

function narrowToMarket(profile: Profile, market: Market): Profile {
  return withoutAbsentModes({ ...profile, markets: [market], rules: rulesForMarket(profile, market) });
}

/** Narrows a profile to one market, one antenna set or both. The result is a valid profile, so a recording can hold it. */
export function narrowProfile(profile: Profile, { market, antenna }: MarketAndAntenna): Profile {
  let narrowed = profile;
  if (market !== undefined) {
    const code = String(market).trim().toLowerCase() as Market;
    const markets = distinct([...profileMarkets(profile), ...profile.rules.map(marketOfRules)]);
    checkNamed(code, markets, `the profile has no market ${market}`);
    narrowed = narrowToMarket(narrowed, code);
  }
  if (antenna !== undefined) {
    const name = String(antenna).trim().normalize('NFC');
    const sets = narrowed.antennas ?? [];
    if (sets.length === 0)
      throw new MpeError('USAGE', `the profile has no antenna set named ${antenna}; it lists none under antennas`);
    const names = sets.map((set) => set.name);
    checkNamed(name, names, `the profile has no antenna set named ${antenna}`);
    narrowed = narrowToAntennaSet(narrowed, sets[names.indexOf(name)] as AntennaSet);
  }
  if (narrowed.transmitters.length === 0) {
    const choice = [market && `in the market ${market}`, antenna && `with the antenna set ${antenna}`];
    throw new MpeError('USAGE', `no mode of the profile exists ${choice.filter(Boolean).join(' ')}`);
  }
  return narrowed;
}

/** Narrows the profile to each of its antenna sets in turn. Each keeps all markets. */
export function splitByAntennaSet(profile: Profile): AntennaSetProfile[] {
  if (!profile.antennas) return [{ antenna: undefined, profile }];
  return profile.antennas
    .map((set) => ({ antenna: set.name, profile: narrowToAntennaSet(profile, set) }))
    .filter((each) => each.profile.transmitters.length > 0);
}
