import { distinct, getOrInsert, groupBy } from '../../common/lists.js';
import { comparable } from '../../grid/sheet.js';
import { transmitterChains } from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import { CHAIN_ORDER_BY_WORD, chainLabel } from '../cells/chain-labels.js';
import { isBlank } from '../cells/values.js';
import type { Measurement } from './group-rows.js';
import { hasPower, type PowerCell } from './read-powers.js';

const isNumber = (label: string): boolean => /^\d+$/.test(label);

/** Finds the transmitter's chain that a table's label stands for: by name where the names agree, and else by order. */
export class ChainMap {
  private readonly fileLabels = new Set<string>();
  /** The labels under which each transmitter has a power. */
  private readonly usedLabels = new Map<Transmitter, Set<string>>();
  private readonly chainsByLabel = new Map<Transmitter, Map<string, string>>();

  constructor(private readonly profileLabels: ReadonlySet<string>) {}

  add({ powers }: Measurement, transmitters: readonly Transmitter[]): void {
    for (const { label = '', column, text } of powers.chains) {
      this.fileLabels.add(label);
      for (const transmitter of column.chain && isBlank(text) ? [] : transmitters)
        getOrInsert(this.usedLabels, transmitter, () => new Set<string>()).add(label);
    }
  }

  /** The cells by the transmitter's chain, in the profile's order. A chain that it lacks keeps its label, in quotes. */
  cellsByChain({ powers, isAlone }: Measurement, transmitter: Transmitter): Map<string, PowerCell> {
    const chains = transmitterChains(transmitter);
    // A radio with one chain may have several antennas to choose from.
    const chainOfCell = ({ column: { exactChain = '' }, label = '' }: PowerCell): string | undefined =>
      chains.includes(exactChain)
        ? exactChain
        : isAlone && chains.length === 1
          ? chains[0]
          : this.chainsByLabelFor(transmitter).get(label);
    const cells = new Map<string, PowerCell>();
    for (const chain of chains) {
      const ofChain = powers.chains.filter((cell) => chainOfCell(cell) === chain);
      if (ofChain[0]) cells.set(chain, ofChain.find(hasPower) ?? ofChain[0]);
    }
    const matched = [...cells.values()];
    for (const cell of powers.chains) if (!matched.includes(cell)) cells.set(`"${cell.label?.toUpperCase()}"`, cell);
    return cells;
  }

  describe(): string[] {
    const lines = [...this.usedLabels].flatMap(([transmitter, used]) =>
      [...this.chainsByLabelFor(transmitter)]
        .filter(([label, chain]) => used.has(label) && !comparable(chain).endsWith(label))
        .map(([label, chain]) => `chain ${label.toUpperCase()} is taken as the profile's ${chain}`),
    );
    return distinct(lines);
  }

  private chainsByLabelFor(transmitter: Transmitter): Map<string, string> {
    return getOrInsert(this.chainsByLabel, transmitter, () =>
      this.match(transmitterChains(transmitter), [...(this.usedLabels.get(transmitter) ?? [])]),
    );
  }

  private match(chains: readonly string[], used: string[]): Map<string, string> {
    const byName = (label: string): string | undefined => chains.find((chain) => chainLabel(chain) === label);
    const map = new Map<string, string>();
    // Numbers, letters and words are matched separately, since one file may hold tables of several kinds.
    const kindOf = (label: string): string => (isNumber(label) ? 'number' : label.length === 1 ? 'letter' : 'word');
    for (const [kind, labels] of groupBy(this.fileLabels, kindOf)) {
      const areProfileNames =
        labels.every((label) => this.profileLabels.has(label)) && [...this.fileLabels].some(byName);
      const isByName = areProfileNames || (kind !== 'number' && labels.some(byName));
      for (const label of labels) {
        const order = { number: Number(label) - (this.fileLabels.has('0') ? 0 : 1), letter: label.charCodeAt(0) - 97 }[
          kind
        ];
        const chain = isByName ? byName(label) : chains[order ?? CHAIN_ORDER_BY_WORD[label] ?? -1];
        if (chain !== undefined) map.set(label, chain);
      }
    }
    // Connectors such as J3 and J4, or Left and Right, map to the chains in order if their counts agree.
    const isMatched = used.some((label) => !isNumber(label) && byName(label)) || used.every((label) => map.has(label));
    if (isMatched || used.length !== chains.length) return map;
    const ordered = used.every(isNumber) ? used.sort((a, b) => Number(a) - Number(b)) : used;
    return new Map(ordered.map((label, at) => [label, chains[at] as string]));
  }
}
