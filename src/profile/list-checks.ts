import { closestName } from '../yaml/fields.js';
import { firstRepeat, type KeyPath, type Problem, type Problems } from '../yaml/problems.js';
import { describeChainCount, mistakenChainCount } from './plan.js';

export function* repeats(values: readonly (string | number)[], path: KeyPath): Problems {
  const index = firstRepeat(values);
  if (index >= 0) yield { path: [...path, index], message: `${values[index]} appears twice` };
}

/** Finds the names that refer to nothing, and suggests the nearest known name for each. */
export function* unknownNames(
  kind: string,
  names: readonly string[],
  known: readonly string[],
  path: KeyPath,
): Problems {
  for (const name of names.filter((each) => !known.includes(each))) {
    const advice = known.length > 0 ? `did you mean ${closestName(name, known)}?` : 'the file lists none, so add it';
    yield { path, message: `no ${kind} is named ${name}; ${advice}` };
  }
}

/** If `chains` was mistaken for a count, that is the real cause, and its advice replaces the usual one. */
export function chainAdvice(chains: readonly string[], usualAdvice: string): string {
  const count = mistakenChainCount(chains);
  return count ? describeChainCount(count) : usualAdvice;
}

export function gainCountProblem(gains: number[], chains: readonly string[], path: KeyPath): Problem {
  const advice = chainAdvice(chains, 'give one for each chain, or one directional gain');
  return { path, message: `lists ${gains.length} gains for chains ${chains.join(', ')}; ${advice}` };
}

export function powerCountProblem(powers: number[], chains: readonly string[], path: KeyPath, advice: string): Problem {
  return {
    path,
    message: `lists ${powers.length} powers for chains ${chains.join(', ')}; ${chainAdvice(chains, advice)}`,
  };
}
