import { getOrInsert } from '../../common/lists.js';
import { doubt } from '../../events/codes/registry.js';
import type { DoubtEvent, RunEvent } from '../../events/events.js';
import { comparable } from '../../grid/sheet.js';
import { describePoint, type PointRef, planPoints } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { RowPoint } from '../device/mode-options.js';
import { doubtEvent } from './findings.js';

/** The profile's points at one frequency of one transmitter. */
interface FrequencyCoverage {
  planned: PointRef[];
  /** For each mode that the profile has at this frequency, whether the table has a row for it. */
  found: Map<string, boolean>;
  /** Rows whose mode is not one of those, each with the profile's modes that it may be. */
  others: Map<string, string[]>;
}

/** Tracks which of the profile's points the table has rows for. */
export class Coverage {
  private readonly byFrequency = new Map<string, FrequencyCoverage>();
  /** The points for which a row gives every chain, by their mode and also with none. */
  private readonly withAllChains = new Set<string>();
  private readonly withSomeChains: [key: string, doubt: DoubtEvent][] = [];

  constructor(profile: Profile) {
    for (const { ref } of planPoints(profile)) {
      const key = `${ref.transmitter}\n${ref.freq_mhz}`;
      const coverage = getOrInsert(
        this.byFrequency,
        key,
        (): FrequencyCoverage => ({ planned: [], found: new Map(), others: new Map() }),
      );
      coverage.planned.push(ref);
      coverage.found.set(ref.mode, false);
    }
  }

  add({ tx: { transmitter }, freqMhz, match, mode, widthMhz }: RowPoint, totalDbm: number | undefined): void {
    const coverage = this.byFrequency.get(`${transmitter.name}\n${freqMhz}`);
    if (!coverage) return;
    if (match.name !== undefined && coverage.found.has(match.name)) coverage.found.set(match.name, true);
    else if (coverage.others.size <= coverage.planned.length) {
      // Rows with no mode are told apart by their power, so that a row typed twice is still one.
      const identity = mode ? `${comparable(mode)} ${widthMhz}` : String(totalDbm);
      const possibleModes = match.indexes.map((index) => transmitter.modes?.[index]?.name ?? '');
      coverage.others.set(match.name ?? identity, possibleModes);
    }
  }

  /** `unusedChains` is the doubt about a row that leaves out chains of its mode. It is dropped if another row gives them all. */
  addChains({ tx, freqMhz, match }: RowPoint, unusedChains: DoubtEvent | undefined): void {
    const keyFor = (mode: string | undefined): string => `${tx.transmitter.name}\n${freqMhz}\n${mode}`;
    if (unusedChains) this.withSomeChains.push([keyFor(match.name), unusedChains]);
    else this.withAllChains.add(keyFor(match.name)).add(keyFor(undefined));
  }

  *events(): Generator<RunEvent> {
    for (const [key, event] of this.withSomeChains) if (!this.withAllChains.has(key)) yield event;
    for (const { planned, found, others } of this.byFrequency.values()) {
      const lacking = planned.filter((ref) => !found.get(ref.mode));
      const given = [...found.values()].filter(Boolean).length + others.size;
      const possibleModes = new Set([...others.values()].flat());
      // The modes that no row can stand for come first, and are the ones reported as missing.
      lacking.sort((a, b) => Number(possibleModes.has(a.mode)) - Number(possibleModes.has(b.mode)));
      for (const [at, point] of lacking.entries()) {
        if (at < lacking.length - others.size) {
          const reason =
            given === 0
              ? 'the table has no row for it'
              : `the table has rows for only ${given} of the ${planned.length} modes that the profile has here`;
          yield { type: 'missing', at_ms: 0, point, code: 'NOT_IN_TABLE', reason };
        } else if (!possibleModes.has(point.mode)) {
          const finding = `${describePoint(point)}: the table has no row for this mode, so a row of another mode stands in for it`;
          yield doubtEvent(doubt('TABLE_OTHER_MODE', finding, null), {
            transmitter: point.transmitter,
            freq_mhz: point.freq_mhz,
          });
        }
      }
    }
  }
}
