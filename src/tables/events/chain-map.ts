import { distinct, entryOf } from '../../common/lists.js';
import { chainsOf } from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import { ALIASES, labelOf } from '../cells/chain-labels.js';
import { isFiller, keyOf } from '../cells/values.js';
import { cellOf, withOthers } from '../table/model.js';
import type { RowPlace } from './place-row.js';

/** Tells which of a transmitter's chains a table's label stands for: by name where the names agree, else by order. */
export class ChainMap {
  private readonly byTransmitter = new Map<Transmitter, Map<string, string>>();
  /** All labels of the file, and those under which each transmitter has a power. */
  private readonly labels = new Set<string>();
  private readonly used = new Map<Transmitter, Set<string>>();

  /** `names` are the labels of the profile's own chains. */
  constructor(
    private readonly names: ReadonlySet<string>,
    places: readonly RowPlace[],
  ) {
    for (const { row: first, points } of places) {
      for (const row of withOthers(first)) {
        for (const column of row.table.powers) {
          const label = column.chain ?? row.chain;
          if (label) this.labels.add(label);
          if (!label || (column.chain && isFiller(cellOf(row, column)))) continue;
          for (const { tx } of points) entryOf(this.used, tx.transmitter, () => new Set<string>()).add(label);
        }
      }
    }
  }

  of(transmitter: Transmitter): ReadonlyMap<string, string> {
    return entryOf(this.byTransmitter, transmitter, () =>
      this.pair(chainsOf(transmitter), [...(this.used.get(transmitter) ?? [])]),
    );
  }

  describe(): string[] {
    const lines = [...this.used].flatMap(([transmitter, used]) =>
      [...this.of(transmitter)]
        .filter(([label, chain]) => used.has(label) && !keyOf(chain).endsWith(label))
        .map(([label, chain]) => `chain ${label.toUpperCase()} is taken as the profile's ${chain}`),
    );
    return distinct(lines);
  }

  private pair(chains: readonly string[], used: string[]): Map<string, string> {
    const map = new Map<string, string>();
    const hasOwnLabel = chains.some((chain) => this.labels.has(labelOf(chain)));
    const firstNumber = this.labels.has('0') ? 0 : 1;
    // Numbers, letters and words are matched separately, since one file may hold tables of several kinds.
    const kindOf = (label: string): number => (/^\d+$/.test(label) ? 0 : label.length === 1 ? 1 : 2);
    for (const kind of [0, 1, 2]) {
      const labels = [...this.labels].filter((label) => kindOf(label) === kind);
      const named = labels.map((label) => chains.find((chain) => labelOf(chain) === label));
      const allAreNames = labels.every((label) => this.names.has(label));
      const byName = (allAreNames && hasOwnLabel) || (kind > 0 && named.some((chain) => chain !== undefined));
      for (const [at, label] of labels.entries()) {
        const place = [Number(label) - firstNumber, label.charCodeAt(0) - 97, ALIASES[label]][kind];
        const chain = byName ? named[at] : chains[place ?? -1];
        if (chain !== undefined) map.set(label, chain);
      }
    }
    // Connectors such as J3 and J4, or Left and Right, map to the chains in order if their counts agree.
    const byName = used.some((label) => !/^\d+$/.test(label) && chains.some((chain) => labelOf(chain) === label));
    if (used.length !== chains.length || byName || used.every((label) => map.has(label))) return map;
    const ordered = used.every((label) => /^\d+$/.test(label)) ? used.sort((a, b) => Number(a) - Number(b)) : used;
    return new Map(ordered.map((label, at) => [label, chains[at] as string]));
  }
}
