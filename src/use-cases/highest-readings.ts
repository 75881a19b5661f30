import { isDeepStrictEqual } from 'node:util';
import { MpeError } from '../common/errors.js';
import { entryOf } from '../common/lists.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Doubt, Result, ResultPoint } from '../evaluate/result.js';
import { worstVerdict } from '../evaluate/verdict.js';
import type { DoubtEvent, Remark, RunEvent, StartEvent } from '../events/events.js';
import { type PointRef, pointKey } from '../profile/plan.js';
import type { Run } from '../report/sections/exhibit-data.js';

/** A point's highest total so far, with the events that give it and the run that they come from. */
interface Highest {
  totalDbm: number;
  events: RunEvent[];
  run: Run;
}

function touches({ scope = {} }: DoubtEvent, point: ResultPoint): boolean {
  return (['transmitter', 'mode', 'freq_mhz'] as const).every((key) => (scope[key] ?? point[key]) === point[key]);
}

function withoutRepeats<Each extends Remark>(remarks: readonly Each[]): Each[] {
  return [...new Map(remarks.map((each) => [`${each.code}\n${each.message}`, each])).values()];
}

/**
 * Combines the recordings of one device, taken one at a time, into one stream with the highest reading of each
 * point. A run that has no highest reading can still fail or be in doubt, so each run's own result counts as well.
 */
export class HighestReadings {
  private first?: { start: StartEvent; path: string };
  private readonly highest = new Map<string, Highest>();
  private readonly results: (Pick<
    Result,
    'verdict' | 'reasons' | 'doubts' | 'warnings' | 'notes' | 'antennas' | 'uncertainty_db'
  > & { run: Run })[] = [];
  /** The events of the recording that is being read. */
  private readings = new Map<string, RunEvent[]>();
  private doubts: DoubtEvent[] = [];

  /** Passes a recording's events on, and keeps those that `add` may need. */
  *watch(events: Iterable<RunEvent>, path: string): Generator<RunEvent> {
    this.readings = new Map();
    this.doubts = [];
    for (const event of events) {
      if (event.type === 'start') this.checkAlike(event, path);
      else if (event.type === 'doubt') this.doubts.push(event);
      else if (event.type === 'reading' || event.type === 'provisional' || event.type === 'trace')
        entryOf(this.readings, pointKey(event.point), () => []).push(event);
      yield event;
    }
  }

  /** Adds the run whose events last passed through `watch`. */
  add(run: Run, evaluation: Evaluation, result: Result): void {
    const { verdict, reasons, doubts, warnings, notes, antennas, uncertainty_db } = result;
    this.results.push({ run, verdict, reasons, doubts, warnings, notes, antennas, uncertainty_db });
    for (const point of evaluation.pointsOfAllSets().points) {
      const key = pointKey(point);
      const readings = this.readings.get(key);
      if (!readings || point.total_dbm <= (this.highest.get(key)?.totalDbm ?? -Infinity)) continue;
      const scope: Partial<PointRef> = { transmitter: point.transmitter, mode: point.mode, freq_mhz: point.freq_mhz };
      const ownDoubts = this.doubts.filter((doubt) => touches(doubt, point)).map((doubt) => ({ ...doubt, scope }));
      this.highest.set(key, { totalDbm: point.total_dbm, events: [...readings, ...ownDoubts], run });
    }
  }

  *events(): Generator<RunEvent> {
    const { unit: _unit, tags: _tags, bench, ...start } = (this.first as { start: StartEvent }).start;
    const uncertainty_db = Math.max(...this.results.map((each) => each.uncertainty_db ?? 0)) || undefined;
    yield {
      ...start,
      simulated: this.results.some(({ run }) => run.simulated),
      bench: bench && { ...bench, uncertainty_db },
    };
    for (const { events } of this.highest.values()) yield* events;
    yield { type: 'end', at_ms: 0, outcome: 'finished' };
  }

  runOf(point: ResultPoint): Run | undefined {
    return this.highest.get(pointKey(point))?.run;
  }

  /** Adds to the result of `events()` what each run found by itself. */
  complete(ofHighest: Result): Result {
    const { results } = this;
    const all = [ofHighest, ...results];
    const verdict = worstVerdict(all.map((each) => each.verdict));
    const labelled = ({ name, unit }: Run, text: string): string => `${name}${unit ? ` (unit ${unit})` : ''}: ${text}`;
    const isOfARun = (doubt: Doubt): boolean =>
      results.some(({ doubts }) =>
        doubts.some((own) => own.message === doubt.message && (own.bars_pass || !doubt.bars_pass)),
      );
    return {
      ...ofHighest,
      verdict,
      marginal: verdict === 'pass' && (ofHighest.marginal || results.some(({ run }) => run.marginal)),
      reasons: [
        ...results.flatMap(({ run, reasons }) => reasons.map((reason) => labelled(run, reason))),
        ...ofHighest.reasons.filter((reason) => !results.some(({ reasons }) => reasons.includes(reason))),
      ],
      doubts: [
        ...results.flatMap(({ run, doubts }) =>
          doubts.map((doubt) => ({ ...doubt, message: labelled(run, doubt.message) })),
        ),
        ...ofHighest.doubts.filter((doubt) => !isOfARun(doubt)),
      ],
      antennas: ofHighest.antennas.map(({ name }, index) => ({
        name,
        verdict: worstVerdict(all.flatMap(({ antennas }) => antennas[index]?.verdict ?? [])),
      })),
      warnings: withoutRepeats(all.flatMap((each) => each.warnings)),
      notes: withoutRepeats(all.flatMap((each) => each.notes)),
    };
  }

  private checkAlike(start: StartEvent, path: string): void {
    if (start.source === 'monitor')
      throw new MpeError(
        'USAGE',
        `${path}: a monitor's recording is of one point, and cannot be combined with others; report it by itself`,
      );
    this.first ??= { start, path };
    if (isDeepStrictEqual(start.profile, this.first.start.profile)) return;
    throw new MpeError(
      'USAGE',
      `${path}: recorded with another profile of ${quote(start.profile.device.name)} than ${this.first.path}; name the one to judge both by with --profile FILE`,
    );
  }
}
