import { groupBy } from '../common/lists.js';
import type { Doubt, Result, ResultPoint } from '../evaluate/result.js';
import { worstVerdict } from '../evaluate/verdict.js';
import type { DoubtEvent, Remark, RunEvent, StartEvent } from '../events/events.js';
import { pointKey } from '../profile/plan.js';
import type { Run } from '../report/sections/exhibit-data.js';

type RunResult = Omit<Result, 'points'> & { run: Run };

function isInScope({ scope = {} }: DoubtEvent, point: ResultPoint): boolean {
  return (['transmitter', 'mode', 'freq_mhz'] as const).every((key) => (scope[key] ?? point[key]) === point[key]);
}

function withoutRepeats<Each extends Remark>(remarks: readonly Each[]): Each[] {
  return [...new Map(remarks.map((each) => [`${each.code}\n${each.message}`, each])).values()];
}

/**
 * Combines the recordings of one device into one stream of events that has the highest reading of each point. A run
 * that supplies none of those readings can still fail or have doubts, so each run's own result counts as well.
 */
export class HighestReadings {
  private firstStart?: StartEvent;
  private readonly highestByPoint = new Map<string, { totalDbm: number; events: RunEvent[]; run: Run }>();
  private readonly results: RunResult[] = [];

  /** The result must hold the points of all antenna sets. */
  add(run: Run, events: readonly RunEvent[], { points, ...result }: Result): void {
    this.firstStart ??= events[0] as StartEvent;
    this.results.push({ ...result, run });
    const readings = events.filter(
      (event) => event.type === 'reading' || event.type === 'provisional' || event.type === 'trace',
    );
    const readingsByPoint = groupBy(readings, ({ point }) => pointKey(point));
    const doubts = events.filter((event) => event.type === 'doubt');
    for (const point of points) {
      const key = pointKey(point);
      const pointReadings = readingsByPoint.get(key);
      if (!pointReadings || point.total_dbm <= (this.highestByPoint.get(key)?.totalDbm ?? -Infinity)) continue;
      const scope = { transmitter: point.transmitter, mode: point.mode, freq_mhz: point.freq_mhz };
      const pointDoubts = doubts.filter((doubt) => isInScope(doubt, point)).map((doubt) => ({ ...doubt, scope }));
      this.highestByPoint.set(key, { totalDbm: point.total_dbm, events: [...pointReadings, ...pointDoubts], run });
    }
  }

  *events(): Generator<RunEvent> {
    const { unit: _unit, tags: _tags, bench, ...start } = this.firstStart as StartEvent;
    const uncertainty_db = Math.max(...this.results.map((each) => each.uncertainty_db ?? 0)) || undefined;
    yield {
      ...start,
      simulated: this.results.some(({ simulated }) => simulated),
      bench: bench && { ...bench, uncertainty_db },
    };
    for (const { events } of this.highestByPoint.values()) yield* events;
    yield { type: 'end', at_ms: 0, outcome: 'finished' };
  }

  runWithHighest(point: ResultPoint): Run | undefined {
    return this.highestByPoint.get(pointKey(point))?.run;
  }

  /** Adds each run's own verdict, reasons, doubts and remarks to the result of `events()`. */
  mergeRunResults(combined: Result): Result {
    const { results } = this;
    const all = [combined, ...results];
    const verdict = worstVerdict(all.map((each) => each.verdict));
    const labelled = ({ name, unit }: Run, text: string): string => `${name}${unit ? ` (unit ${unit})` : ''}: ${text}`;
    const isListedForARun = (doubt: Doubt): boolean =>
      results.some(({ doubts }) =>
        doubts.some((listed) => listed.message === doubt.message && (listed.bars_pass || !doubt.bars_pass)),
      );
    return {
      ...combined,
      verdict,
      marginal: verdict === 'pass' && all.some(({ marginal }) => marginal),
      reasons: [
        ...results.flatMap(({ run, reasons }) => reasons.map((reason) => labelled(run, reason))),
        ...combined.reasons.filter((reason) => !results.some(({ reasons }) => reasons.includes(reason))),
      ],
      doubts: [
        ...results.flatMap(({ run, doubts }) =>
          doubts.map((doubt) => ({ ...doubt, message: labelled(run, doubt.message) })),
        ),
        ...combined.doubts.filter((doubt) => !isListedForARun(doubt)),
      ],
      antennas: combined.antennas.map(({ name }, index) => ({
        name,
        verdict: worstVerdict(all.flatMap(({ antennas }) => antennas[index]?.verdict ?? [])),
      })),
      warnings: withoutRepeats(all.flatMap((each) => each.warnings)),
      notes: withoutRepeats(all.flatMap((each) => each.notes)),
    };
  }
}
