import { getOrInsert, presentItems } from '../common/lists.js';
import type { SourceId } from '../exposure/authorities/index.js';
import { findExemption } from '../exposure/exemptions.js';
import { RULES, type RulesName } from '../exposure/limits.js';
import type { Result, TransmitterExposure } from './result.js';

function gainSource({ gain_model, chain_gains_dbi = [] }: TransmitterExposure): SourceId | undefined {
  if (!gain_model) return undefined;
  const isBasicCase = gain_model !== 'cdd' || (chain_gains_dbi.length <= 4 && new Set(chain_gains_dbi).size === 1);
  return isBasicCase ? 'kdb-662911' : 'kdb-662911-cdd';
}

/** The source of the exemption with the most margin, where exemptions decide. */
function exemptionSource({ basis, exemptions }: TransmitterExposure): SourceId | undefined {
  if (basis !== 'exemption') return undefined;
  const [best] = exemptions.filter(({ informative }) => !informative).sort((a, b) => b.margin_db - a.margin_db);
  const route = best && findExemption(best.route);
  return route && (route.sourceOfThreshold?.(best.threshold_mw) ?? route.source);
}

function exposureSources(rules: RulesName, transmitter: TransmitterExposure): SourceId[] {
  return presentItems([
    transmitter.basis !== 'exemption' && RULES[rules].source,
    transmitter.duty_rule === 'pulse' && RULES[rules].pulse?.source,
    exemptionSource(transmitter),
    gainSource(transmitter),
  ]);
}

/** The documents that a result relies on, each with the names of the transmitters that it was used for. */
export function sourcesUsed({ exposure, points }: Pick<Result, 'exposure' | 'points'>): Map<SourceId, Set<string>> {
  const used = new Map<SourceId, Set<string>>();
  const add = (sources: readonly SourceId[], name: string): void => {
    for (const source of sources) getOrInsert(used, source, () => new Set()).add(name);
  };
  for (const { rules, transmitters } of exposure)
    for (const transmitter of transmitters) add(exposureSources(rules, transmitter), transmitter.name);
  for (const { sources = [], transmitter } of points) add(sources, transmitter);
  return used;
}
