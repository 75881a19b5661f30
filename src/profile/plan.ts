import { distinct, extent, getOrInsert } from '../common/lists.js';
import { AUTHORITIES } from '../exposure/authorities/index.js';
import { type Band, bandwidthFromName, channelAt, resolveBand, selectChannels } from '../exposure/bands.js';
import { MIN_EVALUATION_DISTANCE_CM, nearFieldCm, type RequiredEvaluation } from '../exposure/density.js';
import type { ExposureConditions } from '../exposure/exemptions.js';
import { RULES, type RulesName } from '../exposure/limits.js';
import type { Mode, Profile, Transmitter } from './profile-schema.js';

/** Names one point, in events and in the result. */
export interface PointRef {
  transmitter: string;
  mode: string;
  channel: number | null;
  freq_mhz: number;
  /** It distinguishes rows of a table that are otherwise alike. */
  row?: number;
}

/** A mode at one of its channels, so that each power is a plain number. */
export interface PlannedMode extends Mode {
  set_dbm?: number;
  /** If the chains have different targets, this is the highest. */
  expected_dbm?: number;
  /** Each chain's target relative to `expected_dbm`, so that a change of setting moves all chains together. */
  chain_offsets_db?: Record<string, number>;
  tuneup_max_dbm?: number;
}

export interface PlannedPoint {
  ref: PointRef;
  transmitter: Transmitter;
  mode: PlannedMode;
  /** The chains that send in this mode. */
  chains: readonly string[];
}

export function pointKey({ transmitter, mode, freq_mhz, row }: PointRef): string {
  return `${transmitter}\n${mode}\n${freq_mhz}\n${row ?? ''}`;
}

/** Identifies a point or, with nulls, a whole mode or transmitter. */
export interface PointIdentity {
  transmitter: string;
  mode: string | null;
  channel: number | null;
  freq_mhz: number | null;
}

/** Copies only the four keys that identify a point in a result. */
export function pointIdentity<Point extends PointIdentity>(point: Point): Pick<Point, keyof PointIdentity> {
  const { transmitter, mode, channel, freq_mhz } = point;
  return { transmitter, mode, channel, freq_mhz };
}

export function describePoint(point: PointIdentity): string {
  const frequency = point.freq_mhz === null ? null : `${point.freq_mhz} MHz`;
  const channel = point.channel === null ? frequency : `channel ${point.channel}${frequency ? ` (${frequency})` : ''}`;
  return [point.transmitter, point.mode, channel].filter((part) => part !== null).join(', ');
}

/** The transmitter and its modes, which are the levels at which an overridable key can be set. */
export function transmitterAndModes(transmitter: Transmitter): (Transmitter | Mode)[] {
  return [transmitter, ...(transmitter.modes ?? [])];
}

export function transmitterBand(transmitter: Transmitter): Band | undefined {
  return transmitter.band === undefined ? undefined : resolveBand(transmitter.band);
}

/** Names an assessment that the declared powers require, and that neither the formula nor an exemption can replace. */
function findRequiredAssessment({ declared = [] }: Transmitter, rules: RulesName): RequiredEvaluation | undefined {
  const { requiredAssessmentAt } = AUTHORITIES[RULES[rules].authority];
  // Inside λ/2π a field strength does not fall off as 1/d, so no EIRP follows from it.
  const inNearField = declared.some(({ freq_mhz, at_m }) => at_m !== undefined && 100 * at_m < nearFieldCm(freq_mhz));
  return (
    declared.map(({ freq_mhz }) => requiredAssessmentAt(freq_mhz)).find(Boolean) ?? (inNearField ? 'fields' : undefined)
  );
}

export function isWorn({ body }: Profile): boolean {
  return body === 'trunk' || body === 'limb';
}

export function exposureConditions(profile: Profile, transmitter: Transmitter, rules: RulesName): ExposureConditions {
  const { body = 'trunk', fcc_guidance: guidance = 'd04' } = profile;
  const statedCm = transmitter.distance_cm ?? profile.distance_cm;
  const hasGain = (transmitter.gain_dbi ?? profile.antennas?.[0]?.gain_dbi[transmitter.name]) !== undefined;
  return {
    rules,
    body,
    guidance,
    distanceCm: Math.max(statedCm, MIN_EVALUATION_DISTANCE_CM),
    actualDistanceCm: statedCm < MIN_EVALUATION_DISTANCE_CM ? statedCm : undefined,
    conductedUnknown: !hasGain && transmitter.declared !== undefined,
    requiredAssessment: findRequiredAssessment(transmitter, rules),
  };
}

/** The highest `evaluated` ratio for one set of rules. There may be several, such as for the E and H fields. */
export function highestEvaluatedRatio(
  { evaluated = [] }: Transmitter,
  rules: RulesName,
): { ratio: number; basis: string } | undefined {
  const [highest] = evaluated.filter((each) => each.rules.includes(rules)).sort((a, b) => b.ratio - a.ratio);
  return highest && { ratio: highest.ratio, basis: highest.basis };
}

export function transmitterChains(transmitter: Transmitter): readonly string[] {
  if (transmitter.chains) return transmitter.chains;
  // If powers are only declared, the chains need no names, and the length of `chains_dbm` gives their number.
  const listed = transmitter.modes ? undefined : transmitter.declared?.find((each) => each.chains_dbm)?.chains_dbm;
  return (listed ?? [0]).map((_, index) => String.fromCharCode(65 + index));
}

/** `chains: [4]` is one chain that is named 4, where four were most likely meant. */
export function mistakenChainCount(chains: readonly string[]): number | undefined {
  return chains.length === 1 && /^(?:[2-9]|1[0-6])$/.test(chains[0] ?? '') ? Number(chains[0]) : undefined;
}

export function describeChainCount(count: number): string {
  const names = Array.from({ length: count }, (_, index) => String.fromCharCode(65 + index));
  return `chains holds names, so [${count}] is one chain named ${count}; for ${count} chains write [${names.join(', ')}]`;
}

type Width = Pick<Mode, 'name' | 'bandwidth_mhz'>;

/** The width that the profile gives or the name implies. */
export function statedBandwidthMhz(mode: Width): number | undefined {
  return mode.bandwidth_mhz ?? bandwidthFromName(mode.name);
}

export function nominalBandwidthMhz(transmitter: Transmitter, mode: Width): number | undefined {
  return statedBandwidthMhz(mode) ?? (transmitterBand(transmitter)?.wifi ? 20 : undefined);
}

/** The keys of a mode that may hold a map from channel or MHz to a power. */
export const KEYS_BY_CHANNEL = ['set_dbm', 'expected_dbm', 'tuneup_max_dbm'] as const;

export function isByChannel<Power extends number | number[]>(
  powers: Power | Record<string, Power> | undefined,
): powers is Record<string, Power> {
  return typeof powers === 'object' && !Array.isArray(powers);
}

/** The keys of a map of powers that name this frequency, by channel or in MHz. */
export function keysForFrequency(transmitter: Transmitter, powers: Record<string, unknown>, freqMhz: number): string[] {
  const channel = channelNumberAt(transmitter, freqMhz);
  return [String(freqMhz), String(channel)].filter((key) => key !== 'null' && Object.hasOwn(powers, key));
}

export function modeAtFrequency(transmitter: Transmitter, mode: Mode, freqMhz: number): PlannedMode {
  let planned = mode;
  for (const key of KEYS_BY_CHANNEL) {
    const powers = mode[key];
    if (isByChannel<number | number[]>(powers))
      planned = { ...planned, [key]: powers[keysForFrequency(transmitter, powers, freqMhz)[0] ?? ''] };
  }
  const byChainDbm = planned.expected_dbm;
  if (!Array.isArray(byChainDbm)) return planned as PlannedMode;
  const expected_dbm = Math.max(...byChainDbm);
  // A list may follow the mode's chains, or all of the transmitter's.
  const order = mode.chains?.length === byChainDbm.length ? mode.chains : transmitterChains(transmitter);
  const offsets = order.map((chain, index) => [chain, (byChainDbm[index] ?? expected_dbm) - expected_dbm]);
  return { ...planned, expected_dbm, chain_offsets_db: Object.fromEntries(offsets) } as PlannedMode;
}

/** The power that one chain should send at a point: `expected_dbm`, or else `set_dbm`. */
export function chainTargetDbm({ mode }: Pick<PlannedPoint, 'mode'>, chain: string): number | undefined {
  const targetDbm = mode.expected_dbm ?? mode.set_dbm;
  const offsetDb = mode.chain_offsets_db?.[chain];
  return targetDbm === undefined || !offsetDb ? targetDbm : Number((targetDbm + offsetDb).toFixed(9));
}

/** The lowest target that a mode states. For one point, `chainTargetDbm` gives each chain's. */
export function lowestTargetDbm(mode: Mode): number | undefined {
  const targets = mode.expected_dbm ?? mode.set_dbm;
  return typeof targets === 'object' ? extent(Object.values(targets).flat())[0] : targets;
}

export function channelNumberAt(transmitter: Transmitter, freqMhz: number): number | null {
  const band = transmitterBand(transmitter);
  return (band && channelAt(band, freqMhz)?.number) ?? null;
}

export function modeFrequenciesMhz(transmitter: Transmitter, mode: Mode): number[] {
  const band = transmitterBand(transmitter);
  if (!band || mode.channels === undefined) return mode.freq_mhz ?? [];
  if (typeof mode.channels === 'string') {
    return selectChannels(band, nominalBandwidthMhz(transmitter, mode) ?? 0, mode.channels).map((each) => each.freqMhz);
  }
  return mode.channels.flatMap((number) => band.channels.find((each) => each.number === number)?.freqMhz ?? []);
}

/** Every point to measure: transmitter × mode × channel, in the profile's order. */
export function planPoints(profile: Profile): PlannedPoint[] {
  return profile.transmitters.flatMap((transmitter) =>
    (transmitter.modes ?? []).flatMap((mode) => {
      const chains = mode.chains ?? transmitterChains(transmitter);
      return modeFrequenciesMhz(transmitter, mode).map((freq_mhz) => ({
        ref: {
          transmitter: transmitter.name,
          mode: mode.name,
          channel: channelNumberAt(transmitter, freq_mhz),
          freq_mhz,
        },
        transmitter,
        mode: modeAtFrequency(transmitter, mode, freq_mhz),
        chains,
      }));
    }),
  );
}

function moduleMembers({ transmitters }: Profile, name: string): string[] {
  if (transmitters.some((each) => each.name === name)) return [name];
  return transmitters.filter((each) => each.module?.name === name).map((each) => each.name);
}

/**
 * Each group of `simultaneous` as a list of members, and each member as a list of alternatives.
 * A group whose only member is a list is left out, because it probably has one pair of brackets too many. Taken
 * literally, it would mean that each of those transmitters sends alone.
 */
export function listedGroups(profile: Profile): string[][][] {
  return (profile.simultaneous ?? [])
    .filter(([first, second]) => second !== undefined || typeof first === 'string' || first?.length === 1)
    .map((members) => members.map((member) => [member].flat().flatMap((name) => moduleMembers(profile, name))));
}

/** The transmitters that `simultaneous` does not mention. An empty `simultaneous` means that every transmitter sends alone. */
export function ungroupedTransmitters(profile: Profile): string[] {
  if (profile.simultaneous?.length === 0) return [];
  const named = new Set(listedGroups(profile).flat(2));
  return profile.transmitters.map(({ name }) => name).filter((name) => !named.has(name));
}

/** Every way to pick one alternative from each member of a group. */
export function expandAlternatives(members: readonly string[][]): string[][] {
  return members
    .reduce<string[][]>((heads, member) => heads.flatMap((head) => member.map((name) => [...head, name])), [[]])
    .map(distinct);
}

/** The groups of two or more that can send at once. A transmitter in no group is assumed to send with every group. */
export function simultaneousGroups(profile: Profile): string[][] {
  const written = listedGroups(profile).flatMap(expandAlternatives);
  const inEveryGroup = ungroupedTransmitters(profile);
  const groups = new Map<string, string[]>();
  for (const combination of written.length > 0 ? written : [[]]) {
    const names = [...combination, ...inEveryGroup];
    if (names.length > 1) getOrInsert(groups, names.toSorted().join('\n'), () => names);
  }
  return [...groups.values()];
}
