import { extent, groupBy } from '../../common/lists.js';
import { bandwidthFromName } from '../../exposure/bands.js';
import { exceeds, factorToDb, sumDbm } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters, resolveParameters } from '../../profile/mode-parameters.js';
import { statedBandwidthMhz } from '../../profile/plan.js';
import { conductedLimitDbm } from '../../profile/power-limits.js';
import type { Mode, Profile } from '../../profile/profile-schema.js';
import { narrowDown } from '../narrow-down.js';
import type { ProfileTransmitter } from './device.js';
import type { ModeMatch } from './match-mode.js';

/** One point that a row stands for. `mode` and `widthMhz` are as the row states them. */
export interface RowPoint {
  tx: ProfileTransmitter;
  freqMhz: number;
  mode: string;
  widthMhz: number | undefined;
  match: ModeMatch;
}

/** One way to judge a row: by a mode's keys or, with no mode, by the transmitter's own. */
export interface ModeOption {
  modeIndex: number | undefined;
  mode: Mode | undefined;
  name: string;
  bandwidthMhz: number | undefined;
  parameters: ModeParameters;
  limitDbm: number;
}

export interface ModeChoice extends ModeOption {
  /** Another possible mode, under which the row would be over a limit although it passes under this one. */
  failsAs?: ModeOption;
  /** The parameters with the highest target among the modes that the row may be. */
  target?: ModeParameters;
  /** The possible modes differ in exposure or limit for this power. */
  isAmbiguous: boolean;
}

const NO_LIMIT = Number.POSITIVE_INFINITY;

/** The ways in which a row may be judged. A mode that the profile does not list gets the transmitter's own keys. */
export function modeOptions(profile: Profile, { tx, freqMhz, mode: text, widthMhz, match }: RowPoint): ModeOption[] {
  const optionForMode = (modeIndex?: number): ModeOption => {
    const mode = tx.transmitter.modes?.[modeIndex ?? -1];
    const ofMode = mode && statedBandwidthMhz(mode);
    const ofRow = match.name === undefined ? (bandwidthFromName(text) ?? tx.channelWidthMhz(freqMhz)) : undefined;
    const bandwidthMhz = widthMhz ?? ofRow ?? ofMode;
    const parameters = resolveParameters(
      profile,
      tx.transmitter,
      { name: '', ...mode, bandwidth_mhz: bandwidthMhz, rowName: text },
      freqMhz,
    );
    const name = mode ? `mode ${mode.name}` : "the transmitter's own keys";
    return {
      modeIndex,
      mode,
      name,
      bandwidthMhz,
      parameters,
      limitDbm: conductedLimitDbm(parameters, freqMhz) ?? NO_LIMIT,
    };
  };
  const listed = match.indexes.map((index) => optionForMode(index));
  if (!match.isUnlisted) return listed;
  const own = optionForMode();
  if (!own.parameters.conductedUnknown) return [...listed, own];
  return listed.length > 0 ? listed : (tx.transmitter.modes?.map((_, index) => optionForMode(index)) ?? [own]);
}

/**
 * Of the options that have the row's chains, takes the one that gives the highest exposure. Modes of different markets
 * or antenna sets are not judged together, so there is one choice for each of those.
 */
export function chooseModes(
  { tx, freqMhz }: RowPoint,
  all: ModeOption[],
  chains: readonly string[],
  totalDbm: number,
): ModeChoice[] {
  const fitting = narrowDown(all, [({ parameters }) => chains.every((chain) => parameters.chains.includes(chain))]);
  const capDbm = ({ parameters, limitDbm }: ModeOption): number =>
    Math.min(limitDbm, parameters.tuneupMaxDbm ?? NO_LIMIT);
  const eirpDbm = ({ parameters }: ModeOption): number =>
    highestPowerDbm(parameters, totalDbm) + factorToDb(parameters.dutyPct / 100) + parameters.gainDbi;
  const stricterFirst = (a: ModeOption, b: ModeOption): number =>
    eirpDbm(b) - eirpDbm(a) || capDbm(a) - capDbm(b) || b.parameters.chains.length - a.parameters.chains.length;
  const fails = (option: ModeOption): boolean => exceeds(totalDbm, capDbm(option));
  return [...groupBy(fitting, ({ mode }) => `${mode?.markets} ${mode?.antennas}`).values()].map((options) => {
    const [choice] = options.sort(stricterFirst);
    const [target] = narrowDown<ModeOption>(options, [
      ({ modeIndex = -1 }) => tx.modes.hasPointAt(freqMhz, [modeIndex]),
    ])
      .map(({ parameters }) => parameters)
      .filter(({ targetsDbm }) => targetsDbm)
      .sort((a, b) => sumDbm(b.targetsDbm ?? []) - sumDbm(a.targetsDbm ?? []));
    const isAmbiguous = options.some((each) => eirpDbm(each) !== eirpDbm(choice) || capDbm(each) !== capDbm(choice));
    return { ...choice, failsAs: fails(choice) ? undefined : options.find(fails), target, isAmbiguous };
  });
}

/** How many dB the worst listed mode's gain, tune-up and duty add over the transmitter's own keys. */
export function unlistedModeDoubtDb(profile: Profile, { tx, freqMhz }: RowPoint, own: ModeParameters): number {
  const addedDb = ({ gainDbi, tuneupDb, dutyPct }: ModeParameters): number => gainDbi + tuneupDb + factorToDb(dutyPct);
  const listedDb = (tx.transmitter.modes ?? []).map((mode) =>
    addedDb(resolveParameters(profile, tx.transmitter, mode, freqMhz)),
  );
  return extent(listedDb)[1] - addedDb(own);
}

/** Whether a row's own name, such as "HE20 RU26", gives a narrower signal than the profile's mode has. */
export function namesNarrowerSignal(
  profile: Profile,
  { tx, freqMhz }: RowPoint,
  { mode, bandwidthMhz, parameters }: ModeOption,
): boolean {
  const listed = resolveParameters(
    profile,
    tx.transmitter,
    { name: '', ...mode, bandwidth_mhz: bandwidthMhz },
    freqMhz,
  );
  return listed.resourceUnitMhz !== parameters.resourceUnitMhz || listed.channelMhz !== parameters.channelMhz;
}
