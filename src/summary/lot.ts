import type { MpeError } from '../common/errors.js';
import { getOrInsert, groupBy } from '../common/lists.js';
import { quote } from '../common/text.js';
import { type Result, type ResultPoint, VERDICTS } from '../evaluate/result.js';
import type { Remark } from '../events/events.js';
import { PointStatistics } from './point-statistics.js';
import type { LotFigures, Summary, SummaryRun } from './summary-result.js';
import {
  calculateYield,
  checkSerialNumbers,
  disqualify,
  findCopies,
  isSimulatedPass,
  markRetests,
  type UnitRun,
} from './unit-runs.js';

/** The runs of one device that are all real or all simulated. Statistics never mix two populations. */
interface Population {
  device: Result['device'];
  recordedDevice: string;
  simulated: boolean;
  runs: UnitRun[];
  statistics: PointStatistics;
  statisticsByTagValue: Map<string | null, PointStatistics>;
}

/** The summary repeats these warnings, since a run may pass under `--profile` only because it omits what had failed. */
const PROFILE_WARNING_CODES = ['POINTS_LEFT_OUT', 'RECORDED_VERDICT'];

/** The measured points of each run. */
export type RunReadings = Map<SummaryRun, readonly ResultPoint[]>;

/** The value by which `--by` groups a run. `unit` and `firmware` can be used like tags. */
export function tagValue(run: SummaryRun, key: string): string | null {
  if (Object.hasOwn(run.tags, key)) return run.tags[key] as string;
  return key === 'unit' || key === 'firmware' ? run[key] : null;
}

/** Sorts numbers by value, so that -20 comes before 5 and 25, and puts missing values last. */
function compareValues(a: string | null, b: string | null): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Number(a) - Number(b) || a.localeCompare(b, 'en', { numeric: true });
}

/** A run that passed with a wider tolerance or a smaller gain than most of the others does not count as a pass. */
function disqualifyOtherProfiles(runs: readonly UnitRun[]): void {
  const byProfile = groupBy(runs, ({ profileHash }) => profileHash);
  const [commonest, ...others] = [...byProfile.values()].sort((a, b) => b.length - a.length);
  const message = `it has another profile than ${commonest?.[0].run.file}; give --profile FILE to judge all runs by one`;
  for (const { run } of others.flat()) disqualify(run, 'ANOTHER_PROFILE', message);
}

function lotFigures(runs: readonly UnitRun[], statistics: PointStatistics | undefined): LotFigures {
  // A simulated pass counts as incomplete, but a run that really is incomplete is worse.
  const rank = ({ run }: UnitRun): number => VERDICTS.indexOf(run.verdict) + (isSimulatedPass(run) ? 0.5 : 0);
  const { verdict, file } = runs.reduce((worst, each) => (rank(each) < rank(worst) ? each : worst)).run;
  return { verdict, worst_run: file, ...calculateYield(runs), points: statistics?.points() ?? [] };
}

/** Builds the summary of a production lot. It takes one run at a time and keeps no readings, so memory stays level. */
export class Lot {
  private readonly runs: UnitRun[] = [];
  private readonly warnings: Remark[] = [];
  private readonly populations = new Map<string, Population>();

  constructor(private readonly byTag?: string) {}

  /** The result must hold the points of all antenna sets, since a mode may exist with only some of them. */
  add(unitRun: UnitRun, { device, simulated, monitor, warnings, points }: Result, recordedDevice: string): void {
    const { run } = unitRun;
    this.runs.push(unitRun);
    if (monitor) {
      run.left_out = true;
      disqualify(run, 'ONE_POINT_ONLY', "it is a monitor's recording, which covers one point");
      return;
    }
    const population = getOrInsert(this.populations, `${simulated} ${recordedDevice}`, () => ({
      device,
      recordedDevice,
      simulated,
      runs: [],
      statistics: new PointStatistics(),
      statisticsByTagValue: new Map(),
    }));
    population.runs.push(unitRun);
    for (const { code, message } of warnings)
      if (PROFILE_WARNING_CODES.includes(code)) this.warnings.push({ code, message: `${run.file}: ${message}` });
    population.statistics.add(points, run.file);
    if (this.byTag === undefined) return;
    const group = getOrInsert(population.statisticsByTagValue, tagValue(run, this.byTag), () => new PointStatistics());
    group.add(points, run.file);
  }

  addUnreadable(file: string, { code, message }: MpeError): void {
    // The message begins with the file's name, which the summary shows already.
    const problem = { code, message: message.replace(`${file}: `, '').replace(`${file}:`, 'line ') };
    const run: SummaryRun = { file, unit: null, tags: {}, firmware: null, time: null, verdict: 'incomplete', problem };
    this.runs.push({ run: { ...run, left_out: true } });
  }

  /** Call this once, after the last run. */
  summary(): Summary {
    const main = this.chooseMainPopulation();
    // Unreadable recordings have no time, and come last.
    const runs = this.runs.toSorted(({ run: a }, { run: b }) =>
      a.time === null || b.time === null ? compareValues(a.time, b.time) : Date.parse(a.time) - Date.parse(b.time),
    );
    disqualifyOtherProfiles(main?.runs ?? []);
    const warnings = [...this.warnings, ...checkSerialNumbers(runs), ...findCopies(runs)];
    markRetests(runs);
    const { verdict, points, ...figures } = lotFigures(runs, main?.statistics);
    const summary: Summary = {
      format: 1,
      verdict,
      device: main?.device ?? null,
      simulated: main?.simulated ?? false,
      ...figures,
      runs: runs.map(({ run }) => run),
      warnings,
      points,
      suggested_tolerances: main?.statistics.suggestedTolerances() ?? [],
    };
    const by = this.byTag;
    if (by === undefined) return summary;
    const groups = [...groupBy(runs, ({ run }) => tagValue(run, by))]
      .sort(([a], [b]) => compareValues(a, b))
      .map(([value, group]) => ({
        value,
        runs: group.length,
        ...lotFigures(group, main?.statisticsByTagValue.get(value)),
      }));
    return { ...summary, by, groups };
  }

  /** Chooses the largest population, preferring a real one, and disqualifies all other runs and all simulated ones. */
  private chooseMainPopulation(): Population | undefined {
    const ranked = [...this.populations.values()].sort(
      (a, b) => Number(a.simulated) - Number(b.simulated) || b.runs.length - a.runs.length,
    );
    const [main] = ranked;
    if (!main) return undefined;
    for (const population of ranked) {
      const devices = `${quote(population.recordedDevice)}, not of ${quote(main.recordedDevice)}`;
      for (const { run } of population.runs) {
        if (population !== main) run.left_out = true;
        if (population !== main && population.simulated === main.simulated)
          disqualify(run, 'ANOTHER_DEVICE', `it is a recording of ${devices}`);
        else if (population.simulated) disqualify(run, 'SIMULATED', 'it was made on a simulated bench');
      }
    }
    return main;
  }
}
