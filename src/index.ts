// The library. Everything exported here is kept working in every later release, so there is little of it.
import { defer, from, map, type Observable, type ObservableInput, type OperatorFunction, pipe, tap } from 'rxjs';
import type { z } from 'zod';
import { lookUpDriver } from '../drivers/catalog.js';
import type { Driver, InlineDriver } from '../drivers/driver.js';
import type { Bench, benchFileSchema } from './bench/bench-schema.js';
import { readBenchFile } from './bench/load-bench.js';
import type { Comparison } from './evaluate/compare.js';
import type { Result, Standing } from './evaluate/result.js';
import type { RunEvent } from './events/events.js';
import { covering } from './events/start.js';
import type { CaseChoice } from './profile/cases.js';
import { type ProfileSource, profileFrom } from './profile/load-profile.js';
import type { Summary } from './summary/summary-result.js';
import { type Calibration, calibrate as calibratePath } from './use-cases/calibrate.js';
import { type CheckResult, check as checkBench } from './use-cases/check.js';
import { type CompareOptions, compareRecordings } from './use-cases/compare.js';
import { powerEvents, type TableOptions } from './use-cases/evaluate.js';
import {
  type BenchOptions,
  CALIBRATE_OPTIONS,
  CASE_OPTIONS,
  type CalibrateOptions,
  CHECK_OPTIONS,
  type CheckOptions,
  EXHIBIT_OPTIONS,
  type ExhibitOptions,
  MONITOR_OPTIONS,
  type MonitorOptions,
  RESUME_OPTIONS,
  type ResumeOptions,
  SIM_EFFECTS,
  SWEEP_OPTIONS,
  type SweepOptions,
  TABLE_OPTIONS,
  TUNE_OPTIONS,
  type TuneOptions,
} from './use-cases/library-options.js';
import { measure, type Measurement as PreparedWork } from './use-cases/measurement.js';
import { prepareMonitor } from './use-cases/monitor.js';
import { checkOptionNames } from './use-cases/options.js';
import { type ReplayOptions, replay as replayRecording } from './use-cases/replay.js';
import type { ReportSource } from './use-cases/report.js';
import { prepareResume } from './use-cases/resume.js';
import { prepareRun } from './use-cases/run.js';
import type { StationOptions } from './use-cases/station.js';
import { stopOnFailure } from './use-cases/stop-on-fail.js';
import { fold, judge } from './use-cases/stream.js';
import { type SummaryOptions, summarise } from './use-cases/summary.js';
import type { TuneResult } from './use-cases/tune.js';

export { type DriverContext, defineDriver, type Hardware } from '../drivers/driver.js';
export type { Link } from '../drivers/links/link.js';
export { type ErrorCode, MpeError } from './common/errors.js';
export type {
  Doubt,
  Exposure,
  GroupExposure,
  MissingPoint,
  PointVerdict,
  ResultPoint,
  TransmitterExposure,
  Verdict,
} from './evaluate/result.js';
export type { ChainReading, Identity, ReadingEvent, Remark } from './events/events.js';
export { loadProfile } from './profile/load-profile.js';
export type { PointRef } from './profile/plan.js';
export type { Profile } from './profile/profile-schema.js';
export type {
  Applied,
  Generator,
  Measurement,
  Meter,
  Operator,
  Radio,
  RadioSetting,
  Sensor,
  Switch,
} from './roles/roles.js';
export type { Statistics } from './summary/statistics.js';
export type { SummaryGroup, SummaryPoint, SummaryRun } from './summary/summary-result.js';
export type { ColumnUse } from './tables/read-table.js';
export { writeJunit } from './use-cases/junit.js';
export type {
  Bench,
  CheckOptions,
  CheckResult,
  CompareOptions,
  Comparison,
  Driver,
  ExhibitOptions,
  MonitorOptions,
  ProfileSource,
  ReplayOptions,
  Result,
  ResumeOptions,
  RunEvent,
  Standing,
  Summary,
  SummaryOptions,
  SweepOptions,
  TuneOptions,
  TuneResult,
};

/** An object with the keys of a bench file, in which the `driver` of a meter or switch may be what `defineDriver` returns. */
export type BenchObject = Omit<z.input<typeof benchFileSchema>, 'instruments'> & {
  instruments: Record<string, { driver: string | InlineDriver; [key: string]: unknown }>;
};

/** A bench, the path of its file, or `sim` for a simulated one. */
export type BenchSource = string | Bench | BenchObject;

/** Reads and checks a bench file, with the loss files and driver modules that it names. Opens no port. */
export function loadBench(path: string): Promise<Bench> {
  return readBenchFile(path, lookUpDriver);
}

/** The options with the bench among them, as the use cases take them. */
function on<Options extends BenchOptions>(bench: BenchSource | undefined, options: Options): Options & StationOptions {
  checkOptionNames('simEffects', options.simEffects ?? {}, SIM_EFFECTS);
  return { ...options, ...(bench === 'sim' ? { sim: true } : { bench }) };
}

function measured(prepare: () => Promise<PreparedWork>, options: SweepOptions): Observable<RunEvent> {
  return defer(() => {
    const failure = new AbortController();
    let earlierEvents = 0;
    const events = measure(
      async () => {
        const measurement = await prepare();
        earlierEvents = measurement.earlier?.length ?? 0;
        return measurement;
      },
      {
        signal: AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]),
        onSettled: ({ rfOff }) => options.onSettled?.({ rfOff }),
      },
    );
    if (!options.stopOnFail) return events;
    // A resumed recording brings its earlier events first, and those stop nothing.
    const watch = stopOnFailure((reason) => failure.abort(reason));
    return events.pipe(
      fold(),
      map((update, index) => {
        if (index >= earlierEvents) watch(update);
        return update.event;
      }),
    );
  });
}

/** Each subscription measures the profile once. Unsubscribing turns RF off. */
export function sweep(profile: ProfileSource, bench: BenchSource, options: SweepOptions = {}): Observable<RunEvent> {
  return measured(() => {
    checkOptionNames('sweep', options, SWEEP_OPTIONS);
    return prepareRun(profile, on(bench, options));
  }, options);
}

/** Measures what a recording lacks, on its own bench unless another is named. The recorded events come first. */
export function resume(path: string, bench?: BenchSource, options: ResumeOptions = {}): Observable<RunEvent> {
  return measured(() => {
    checkOptionNames('resume', options, RESUME_OPTIONS);
    return prepareResume(path, on(bench, options));
  }, options);
}

/** Reads one point over and over, for its running time average. */
export function monitor(
  profile: ProfileSource,
  bench: BenchSource,
  options: MonitorOptions = {},
): Observable<RunEvent> {
  return measured(() => {
    checkOptionNames('monitor', options, MONITOR_OPTIONS);
    return prepareMonitor(profile, on(bench, options));
  }, options);
}

/** Measures its way to each point's highest setting that passes. Resolves with RF off. */
export async function tune(profile: ProfileSource, bench: BenchSource, options: TuneOptions = {}): Promise<TuneResult> {
  checkOptionNames('tune', options, TUNE_OPTIONS);
  const measurement = await (await import('./use-cases/tune.js')).prepareTune(profile, on(bench, options));
  return measurement.conclude(await judge(measured(async () => measurement, options)));
}

/** Tries every instrument with RF off. */
export async function check(
  profile: ProfileSource,
  bench: BenchSource,
  options: CheckOptions = {},
): Promise<CheckResult> {
  checkOptionNames('check', options, CHECK_OPTIONS);
  return checkBench(profile, on(bench, options));
}

/** Measures the loss of one chain's path with the bench's signal generator. Resolves with RF off. */
export async function calibrate(
  profile: ProfileSource,
  bench: BenchSource,
  options: CalibrateOptions,
): Promise<Calibration> {
  checkOptionNames('calibrate', options, CALIBRATE_OPTIONS);
  return calibratePath(profile, on(bench, options));
}

/** The events of a recording, at once or at a multiple of their recorded pace. */
export function replay(path: string, options: ReplayOptions = {}): Observable<RunEvent> {
  return defer(() => {
    checkOptionNames('replay', options, [...CASE_OPTIONS, 'profile', 'speed']);
    return replayRecording(path, options);
  });
}

/** The events of a profile's declared powers and, if one is named, of a CSV, TSV or XLSX power table. */
export async function readPowers(
  profile: ProfileSource,
  tablePath?: string,
  options: Pick<TableOptions, (typeof TABLE_OPTIONS)[number]> = {},
): ReturnType<typeof powerEvents> {
  checkOptionNames('readPowers', options, TABLE_OPTIONS);
  return powerEvents(profileFrom(profile), { ...options, table: tablePath });
}

/** A program may have made or changed the events itself. */
function checkingProfile(): OperatorFunction<RunEvent, RunEvent> {
  return tap((event) => event.type === 'start' && profileFrom(event.profile));
}

/** The result, once the events have ended. */
export async function evaluate(events: ObservableInput<RunEvent>, options: CaseChoice = {}): Promise<Result> {
  checkOptionNames('evaluate', options, CASE_OPTIONS);
  const covered = from(events).pipe(
    checkingProfile(),
    map((event) => covering(event, options)),
  );
  return (await judge(covered)).result();
}

/** An operator that gives, for each event, where the run stands. */
export function standings(): OperatorFunction<RunEvent, Standing> {
  return pipe(
    checkingProfile(),
    fold(),
    map(({ evaluation }) => evaluation.standing()),
  );
}

/** The drift of each point and chain between two recordings, and the change in exposure. */
export function compare(pathA: string, pathB: string, options: CompareOptions = {}): Comparison {
  checkOptionNames('compare', options, [...CASE_OPTIONS, 'toleranceDb']);
  return compareRecordings(pathA, pathB, options);
}

/** Many recordings, or folders of them, as one: the worst verdict, the yield, and the spread of each chain. */
export async function summary(paths: string | readonly string[], options: SummaryOptions = {}): Promise<Summary> {
  checkOptionNames('summary', options, [...CASE_OPTIONS, 'by', 'out', 'profile']);
  return summarise(paths, options);
}

/**
 * Writes the exhibit of a profile, or of one or more recordings. The extension picks the format. `warnings` are about
 * the file, and `advice` is what the command tells its user and a reviewer need not read.
 */
export async function writeExhibit(
  source: ReportSource,
  outPath: string,
  options: ExhibitOptions = {},
): Promise<{ warnings: string[]; advice: string[] }> {
  checkOptionNames('writeExhibit', options, EXHIBIT_OPTIONS);
  const { report } = await import('./use-cases/report.js');
  const warnings: string[] = [];
  const advice: string[] = [];
  await report(source, [outPath], {
    ...options,
    onWritten: (_, more) => warnings.push(...more),
    onAdvice: (line) => advice.push(line),
  });
  return { warnings, advice };
}
