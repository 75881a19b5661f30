import { createHash } from 'node:crypto';
import type { MpeError } from '../common/errors.js';
import { distinct, entryOf, groupBy } from '../common/lists.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { type Result, type ResultPoint, VERDICTS } from '../evaluate/result.js';
import type { Remark } from '../events/events.js';
import { PointStatistics } from './point-statistics.js';
import type { LotFigures, Summary, SummaryGroup, SummaryRun } from './summary-result.js';
import {
  checkSerialNumbers,
  disqualify,
  findCopies,
  isOnlySimulated,
  markRetests,
  type UnitRun,
  yieldOf,
} from './units.js';

/** The runs of one device, either real or simulated. Figures of different populations are never mixed. */
interface Population {
  device: Result['device'];
  simulated: boolean;
  runs: UnitRun[];
  /** The runs by the profile that judged them. */
  byProfile: Map<string, SummaryRun[]>;
  all: PointStatistics;
  byValue: Map<string | null, PointStatistics>;
}

/** A run that is judged under `--profile` may pass only because that leaves out what had failed. */
const WARNINGS_OF_OTHER_PROFILE = ['POINTS_LEFT_OUT', 'RECORDED_VERDICT'];

/** The points that each run has read. */
export type RunReadings = Map<SummaryRun, readonly ResultPoint[]>;

/** The value by which `--by` sorts a run. The unit and the firmware serve as tags too. */
export function conditionOf(run: SummaryRun, key: string): string | null {
  if (Object.hasOwn(run.tags, key)) return run.tags[key] as string;
  return key === 'unit' || key === 'firmware' ? run[key] : null;
}

/** Numbers by their size, so that -20 comes before 5 and 25; then the runs without a value. */
function compareValues(a: string | null, b: string | null): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return Number(a) - Number(b) || a.localeCompare(b, 'en', { numeric: true });
}

export function unitRunOf(file: string, { provenance }: Evaluation, result: Result): UnitRun {
  const { verdict, unit = null, tags, reasons } = result;
  const firmware = result.firmware.join(', ') || null;
  const instruments = provenance.sessions.flatMap((session) => session.instruments);
  const serials = instruments.flatMap(({ role, identity }) => (role === 'radio' && identity.serial) || []);
  const time = provenance.sessions[0]?.time ?? null;
  return {
    run: { file, unit, tags, firmware, time, verdict, reason: reasons[0] },
    // A simulated radio has one serial number, whatever unit it stands for.
    board: result.simulated ? undefined : distinct(serials).sort().join(', ') || undefined,
  };
}

function describeDevice({ name, model, fcc_id }: Result['device']): string {
  return quote([name, model, fcc_id].filter(Boolean).join(', '));
}

/** A pass under a wider window or a smaller gain than the others had is no pass of this lot. */
function checkProfiles({ byProfile }: Population): void {
  const [usual, ...others] = [...byProfile.values()].sort((a, b) => b.length - a.length);
  const message = `it has another profile than ${usual?.[0]?.file}; give --profile FILE to judge all runs by one`;
  for (const run of others.flat()) disqualify(run, 'ANOTHER_PROFILE', message);
}

function figuresOf(runs: readonly UnitRun[], statistics: PointStatistics | undefined): LotFigures {
  // Of two runs with one verdict, that which passed and is only simulated is the less bad.
  const rank = ({ run }: UnitRun): number => VERDICTS.indexOf(run.verdict) + (isOnlySimulated(run) ? 0.5 : 0);
  const { verdict, file } = runs.reduce((worst, each) => (rank(each) < rank(worst) ? each : worst)).run;
  return { verdict, worst_run: file, ...yieldOf(runs), points: statistics?.points() ?? [] };
}

/** Takes runs one at a time, and keeps of each only its line of the summary. */
export class Lot {
  private readonly runs: UnitRun[] = [];
  private readonly warnings: Remark[] = [];
  private readonly populations = new Map<string, Population>();

  constructor(private readonly by?: string) {}

  /** `points` are those of all antenna sets, since a mode may exist with some of them only. */
  add(file: string, evaluation: Evaluation, points: readonly ResultPoint[]): SummaryRun {
    const result = evaluation.result();
    const { device, simulated } = result;
    const entry = unitRunOf(file, evaluation, result);
    const { run } = entry;
    this.runs.push(entry);
    if (result.monitor) {
      run.left_out = true;
      disqualify(run, 'ONE_POINT_ONLY', "it is a monitor's recording, which covers one point");
      return run;
    }
    const key = JSON.stringify([device.name, device.model, device.fcc_id, simulated]);
    const population = entryOf(this.populations, key, () => ({
      device,
      simulated,
      runs: [],
      byProfile: new Map(),
      all: new PointStatistics(),
      byValue: new Map(),
    }));
    population.runs.push(entry);
    const profiles = evaluation.cases.map(({ profile }) => profile);
    const profileKey = createHash('sha256').update(JSON.stringify(profiles)).digest('hex');
    entryOf(population.byProfile, profileKey, () => []).push(run);
    for (const { code, message } of result.warnings)
      if (WARNINGS_OF_OTHER_PROFILE.includes(code)) this.warnings.push({ code, message: `${file}: ${message}` });
    const group =
      this.by === undefined
        ? undefined
        : entryOf(population.byValue, conditionOf(run, this.by), () => new PointStatistics());
    for (const point of points.filter(({ source }) => source !== 'declared')) {
      population.all.add(point, file);
      group?.add(point, file);
    }
    return run;
  }

  addUnreadable(file: string, { code, message }: MpeError): void {
    // The message begins with the file, which the run names already.
    const problem = { code, message: message.replace(`${file}: `, '').replace(`${file}:`, 'line ') };
    const run: SummaryRun = { file, unit: null, tags: {}, firmware: null, time: null, verdict: 'incomplete', problem };
    this.runs.push({ run: { ...run, left_out: true } });
  }

  /** Called once, after the last run. */
  summary(): Summary {
    const main = this.choosePopulation();
    // Unreadable recordings have no time, and come last.
    const runs = this.runs.toSorted(({ run: a }, { run: b }) =>
      a.time === null || b.time === null ? compareValues(a.time, b.time) : Date.parse(a.time) - Date.parse(b.time),
    );
    if (main) checkProfiles(main);
    const warnings = [...this.warnings, ...checkSerialNumbers(runs), ...findCopies(runs)];
    markRetests(runs);
    const { verdict, points, ...figures } = figuresOf(runs, main?.all);
    return {
      format: 1,
      verdict,
      device: main?.device ?? null,
      simulated: main?.simulated ?? false,
      ...figures,
      runs: runs.map(({ run }) => run),
      warnings,
      points,
      suggested_tolerances: main?.all.suggestedTolerances() ?? [],
      ...(this.by !== undefined && { by: this.by, groups: this.groups(this.by, runs, main) }),
    };
  }

  /** The lot is the largest population, and a real one if there is any. The runs of the others lose their pass. */
  private choosePopulation(): Population | undefined {
    const ranked = [...this.populations.values()].sort(
      (a, b) => Number(a.simulated) - Number(b.simulated) || b.runs.length - a.runs.length,
    );
    const [main] = ranked;
    for (const population of ranked) {
      for (const entry of population.runs) {
        if (population !== main) entry.run.left_out = true;
        if (main && population !== main && population.simulated === main.simulated) {
          const devices = `${describeDevice(population.device)}, not of ${describeDevice(main.device)}`;
          disqualify(entry.run, 'ANOTHER_DEVICE', `it is a recording of ${devices}`);
        } else if (population.simulated) disqualify(entry.run, 'SIMULATED', 'it was made on a simulated bench');
      }
    }
    return main;
  }

  private groups(by: string, runs: readonly UnitRun[], main: Population | undefined): SummaryGroup[] {
    return [...groupBy(runs, ({ run }) => conditionOf(run, by))]
      .sort(([a], [b]) => compareValues(a, b))
      .map(([value, ofValue]) => ({ value, runs: ofValue.length, ...figuresOf(ofValue, main?.byValue.get(value)) }));
  }
}
