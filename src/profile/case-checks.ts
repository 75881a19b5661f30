import { nearest } from '../yaml/fields.js';
import type { KeyPath, Problems } from '../yaml/problems.js';
import { marketsOf } from './cases.js';
import { radiatedOf } from './declared.js';
import { chainsOf } from './plan.js';
import { gainCountProblem, repeats } from './point-checks.js';
import type { Profile, Transmitter } from './profile-schema.js';

/** Checks the names that tie markets, antenna sets, modes and modules together. */
export function* caseProblems(profile: Profile): Problems {
  const { antennas = [], transmitters } = profile;
  const markets = marketsOf(profile);
  const setNames = antennas.map(({ name }) => name);
  const names = transmitters.map(({ name }) => name);
  yield* repeats(profile.markets ?? [], ['markets']);
  yield* repeats(setNames, ['antennas']);
  for (const [index, set] of antennas.entries()) {
    for (const unknown of Object.keys(set.gain_dbi).filter((name) => !names.includes(name))) {
      const message = `no transmitter is named ${unknown}; did you mean ${nearest(unknown, names)}?`;
      yield { path: ['antennas', index, 'gain_dbi', unknown], message };
    }
  }
  for (const [index, { name, module, modes = [] }] of transmitters.entries()) {
    const sharesName = module && module.name !== name && names.includes(module.name);
    if (sharesName) {
      const message = `${module.name} is also the name of a transmitter, so simultaneous could mean either; rename one`;
      yield { path: ['transmitters', index, 'module', 'name'], message };
    }
    for (const [modeIndex, mode] of modes.entries()) {
      const path = ['transmitters', index, 'modes', modeIndex];
      for (const unknown of mode.markets?.filter((market) => !markets.includes(market)) ?? []) {
        const message = `${unknown} is not among the profile's markets (${markets.join(', ')}); add it to markets at the top level`;
        yield { path: [...path, 'markets'], message };
      }
      for (const unknown of mode.antennas?.filter((each) => !setNames.includes(each)) ?? []) {
        const advice = setNames.length > 0 ? `did you mean ${nearest(unknown, setNames)}?` : 'list it under antennas';
        yield { path: [...path, 'antennas'], message: `no antenna set is named ${unknown}; ${advice}` };
      }
    }
  }
}

/** For a transmitter that some antenna set names: every set in which it exists must give it a usable gain. */
export function* setGainProblems({ antennas = [] }: Profile, transmitter: Transmitter, path: KeyPath): Problems {
  const { name, modes, declared } = transmitter;
  const chains = chainsOf(transmitter);
  const radiated = declared?.findIndex(radiatedOf) ?? -1;
  if (radiated >= 0 && antennas.length > 1) {
    const message = `is a radiated power, which holds for one antenna only; declare the conducted power, or take ${name} out of the antenna sets`;
    yield { path: [...path, 'declared', radiated], message };
  }
  for (const [index, set] of antennas.entries()) {
    const gain = set.gain_dbi[name];
    const existing = modes?.filter((mode) => mode.antennas?.includes(set.name) ?? true);
    if (Array.isArray(gain) && gain.length !== chains.length)
      yield { ...gainCountProblem(gain, chains, []), path: ['antennas', index, 'gain_dbi', name] };
    const needsGain = !existing || declared || existing.some((mode) => mode.gain_dbi === undefined);
    if (gain === undefined && transmitter.gain_dbi === undefined && needsGain) {
      const message = `has no gain for ${name}; give one here, or give the transmitter a gain_dbi of its own`;
      yield { path: ['antennas', index, 'gain_dbi'], message };
    }
    const overriding = existing?.find((mode) => mode.gain_dbi !== undefined && !mode.antennas);
    if (gain !== undefined && overriding) {
      const message = `would hide the gain of the antenna set ${set.name}; use gain_model to combine the set's gains, or name the sets that this gain is for under the mode's antennas`;
      yield { path: [...path, 'modes', modes?.indexOf(overriding) ?? 0, 'gain_dbi'], message };
    }
  }
}
