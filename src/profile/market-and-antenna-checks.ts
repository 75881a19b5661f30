import type { KeyPath, Problems } from '../yaml/problems.js';
import { radiatedPower } from './declared.js';
import { gainCountProblem, repeats, unknownNames } from './list-checks.js';
import { profileMarkets } from './markets-and-antennas.js';
import { transmitterChains } from './plan.js';
import type { Profile, Transmitter } from './profile-schema.js';

/** Checks the names that tie markets, antenna sets, modes and modules together. */
export function* marketAndAntennaProblems(profile: Profile): Problems {
  const { antennas = [], transmitters } = profile;
  const markets = profileMarkets(profile);
  const setNames = antennas.map(({ name }) => name);
  const names = transmitters.map(({ name }) => name);
  yield* repeats(profile.markets ?? [], ['markets']);
  yield* repeats(setNames, ['antennas']);
  for (const [index, set] of antennas.entries())
    for (const name of Object.keys(set.gain_dbi))
      yield* unknownNames('transmitter', [name], names, ['antennas', index, 'gain_dbi', name]);
  for (const [index, { name, module, modes = [] }] of transmitters.entries()) {
    if (module && module.name !== name && names.includes(module.name)) {
      const message = `${module.name} is also the name of a transmitter, so simultaneous could mean either; rename one`;
      yield { path: ['transmitters', index, 'module', 'name'], message };
    }
    for (const [modeIndex, mode] of modes.entries()) {
      const path = ['transmitters', index, 'modes', modeIndex];
      for (const unknown of mode.markets?.filter((market) => !markets.includes(market)) ?? []) {
        const message = `${unknown} is not among the profile's markets (${markets.join(', ')}); add it to markets at the top level`;
        yield { path: [...path, 'markets'], message };
      }
      yield* unknownNames('antenna set', mode.antennas ?? [], setNames, [...path, 'antennas']);
    }
  }
}

/** If any antenna set names a transmitter, then every set in which it exists must give it a usable gain. */
export function* antennaSetGainProblems({ antennas = [] }: Profile, transmitter: Transmitter, path: KeyPath): Problems {
  const { name, modes, declared } = transmitter;
  const chains = transmitterChains(transmitter);
  const radiated = declared?.findIndex(radiatedPower) ?? -1;
  if (radiated >= 0 && antennas.length > 1) {
    const message = `is a radiated power, which is valid for one antenna only; declare the conducted power, or take ${name} out of the antenna sets`;
    yield { path: [...path, 'declared', radiated], message };
  }
  for (const [index, set] of antennas.entries()) {
    const gain = set.gain_dbi[name];
    const modesOfSet = modes?.filter((mode) => mode.antennas?.includes(set.name) ?? true);
    if (Array.isArray(gain) && gain.length !== chains.length)
      yield gainCountProblem(gain, chains, ['antennas', index, 'gain_dbi', name]);
    const needsGain = !modesOfSet || declared || modesOfSet.some((mode) => mode.gain_dbi === undefined);
    if (gain === undefined && transmitter.gain_dbi === undefined && needsGain) {
      const message = `has no gain for ${name}; give one here, or give the transmitter a gain_dbi of its own`;
      yield { path: ['antennas', index, 'gain_dbi'], message };
    }
    const overriding = modesOfSet?.find((mode) => mode.gain_dbi !== undefined && !mode.antennas);
    if (gain !== undefined && overriding) {
      const message = `would hide the gain of the antenna set ${set.name}; use gain_model to combine the set's gains, or name the sets that this gain is for under the mode's antennas`;
      yield { path: [...path, 'modes', modes?.indexOf(overriding) ?? 0, 'gain_dbi'], message };
    }
  }
}
