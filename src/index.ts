// This is the library's entry. Everything that it exports must keep working in later releases, so it exports little.
import { defer, from, map, type Observable, type ObservableInput, type OperatorFunction, pipe, tap } from 'rxjs';
import type { z } from 'zod';
import { lookUpDriver } from '../drivers/catalog.js';
import type { Driver, InlineDriver } from '../drivers/driver.js';
import type { Bench, benchFileSchema } from './bench/bench-schema.js';
import { readBenchFile } from './bench/load-bench.js';
import type { Comparison } from './evaluate/compare.js';
import type { Result, Standing } from './evaluate/result.js';
import type { RunEvent } from './events/events.js';
import { narrowEvent } from './events/start.js';
import { type ProfileSource, profileFrom } from './profile/load-profile.js';
import type { MarketAndAntenna } from './profile/markets-and-antennas.js';
import type { Summary } from './summary/summary-result.js';
import { type CalibrateOptions, type Calibration, calibrate as calibratePath } from './use-cases/calibrate.js';
import { type CheckOptions, type CheckResult, checkBench } from './use-cases/check.js';
import { type CompareOptions, compareRecordings } from './use-cases/compare.js';
import { type PreparedMeasurement, runMeasurement } from './use-cases/measurement.js';
import { type MonitorOptions, prepareMonitor } from './use-cases/monitor.js';
import {
  type AllNames,
  BENCH_OPTIONS,
  checkOptionNames,
  EXHIBIT_OPTIONS,
  MARKET_AND_ANTENNA_OPTIONS,
  MEASURE_OPTIONS,
  MONITOR_OPTIONS,
  SIM_EFFECTS,
} from './use-cases/option-names.js';
import type { BenchOptions, BenchSetup } from './use-cases/options.js';
import { powerEvents, TABLE_FORMAT_OPTIONS, type TableOptions } from './use-cases/power-events.js';
import { type ReplayOptions, replay as replayRecording } from './use-cases/replay.js';
import type { ReportOptions, ReportSource } from './use-cases/report.js';
import { prepareResume, type ResumeOptions } from './use-cases/resume.js';
import { prepareRun, type SweepOptions } from './use-cases/run.js';
import { stopOnFailure } from './use-cases/stop-on-fail.js';
import { fold, judge } from './use-cases/stream.js';
import { type SummaryOptions, summarise } from './use-cases/summary.js';
import type { TuneOptions, TuneResult } from './use-cases/tune.js';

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

/** The flags of `report`, in camel case. */
export type ExhibitOptions = Omit<ReportOptions, 'onWritten' | 'onAdvice' | 'say' | 'ask'>;

/** Reads and checks a bench file, with the loss files and driver modules that it names. It opens no port. */
export function loadBench(path: string): Promise<Bench> {
  return readBenchFile(path, lookUpDriver);
}

/** Checks the names of the options, and adds the bench to them, as the use cases expect it. */
function withBench<Options extends BenchOptions, const Name extends keyof Options & string>(
  functionName: string,
  bench: BenchSource | undefined,
  options: Options,
  known: AllNames<Options, Name>,
): Options & BenchSetup {
  checkOptionNames<Options, Name>(functionName, options, known);
  checkOptionNames('simEffects', options.simEffects ?? {}, SIM_EFFECTS);
  return { ...options, ...(bench === 'sim' ? { sim: true } : { bench }) };
}

function measurementEvents(prepare: () => Promise<PreparedMeasurement>, options: SweepOptions): Observable<RunEvent> {
  return defer(() => {
    const failure = new AbortController();
    let earlierCount = 0;
    const events = runMeasurement(
      async () => {
        const measurement = await prepare();
        earlierCount = measurement.earlierEvents?.length ?? 0;
        return measurement;
      },
      {
        signal: AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]),
        onSettled: ({ rfOff }) => options.onSettled?.({ rfOff }),
      },
    );
    if (!options.stopOnFail) return events;
    const stopIfFailed = stopOnFailure((reason) => failure.abort(reason));
    return events.pipe(
      fold(),
      map((update, index) => {
        // A failure among the earlier events of a resumed recording does not stop the new session.
        if (index >= earlierCount) stopIfFailed(update);
        return update.event;
      }),
    );
  });
}

/** Each subscription measures the profile once. Unsubscribing turns RF off. */
export function sweep(profile: ProfileSource, bench: BenchSource, options: SweepOptions = {}): Observable<RunEvent> {
  const known = [...MEASURE_OPTIONS, 'only', 'stopOnFail', 'out'] as const;
  return measurementEvents(() => prepareRun(profile, withBench('sweep', bench, options, known)), options);
}

/** Measures what a recording lacks, on its own bench unless another is named. The recorded events come first. */
export function resume(path: string, bench?: BenchSource, options: ResumeOptions = {}): Observable<RunEvent> {
  const known = [...MEASURE_OPTIONS, 'only', 'stopOnFail'] as const;
  return measurementEvents(() => prepareResume(path, withBench('resume', bench, options, known)), options);
}

/** Measures one point continuously, for its running time average. */
export function monitor(
  profile: ProfileSource,
  bench: BenchSource,
  options: MonitorOptions = {},
): Observable<RunEvent> {
  return measurementEvents(
    () => prepareMonitor(profile, withBench('monitor', bench, options, MONITOR_OPTIONS)),
    options,
  );
}

/** Finds each point's highest setting that passes, by measuring. It resolves with RF off. */
export async function tune(profile: ProfileSource, bench: BenchSource, options: TuneOptions = {}): Promise<TuneResult> {
  const known = [...MEASURE_OPTIONS, 'out', 'record', 'marginDb', 'stepDb', 'first'] as const;
  const { prepareTune } = await import('./use-cases/tune.js');
  const tuning = await prepareTune(profile, withBench('tune', bench, options, known));
  return tuning.conclude(await judge(measurementEvents(async () => tuning, options)));
}

/** Tests every instrument with RF off. With `rf`, it then tests the signal paths with RF on. */
export async function check(
  profile: ProfileSource,
  bench: BenchSource,
  options: CheckOptions = {},
): Promise<CheckResult> {
  return checkBench(profile, withBench('check', bench, options, [...BENCH_OPTIONS, 'only', 'rf']));
}

/** Measures the loss of one chain's path with the bench's signal generator. It resolves with RF off. */
export async function calibrate(
  profile: ProfileSource,
  bench: BenchSource,
  options: CalibrateOptions,
): Promise<Calibration> {
  return calibratePath(profile, withBench('calibrate', bench, options, [...BENCH_OPTIONS, 'chain', 'out', 'levelDbm']));
}

/** Emits the events of a recording, at once or at a multiple of their recorded pace. */
export function replay(path: string, options: ReplayOptions = {}): Observable<RunEvent> {
  return defer(() => {
    checkOptionNames('replay', options, [...MARKET_AND_ANTENNA_OPTIONS, 'profile', 'speed']);
    return replayRecording(path, options);
  });
}

/** Turns a profile's declared powers, and a CSV, TSV or XLSX power table if one is named, into events. */
export async function readPowers(
  profile: ProfileSource,
  tablePath?: string,
  options: Pick<TableOptions, (typeof TABLE_FORMAT_OPTIONS)[number]> = {},
): ReturnType<typeof powerEvents> {
  checkOptionNames('readPowers', options, TABLE_FORMAT_OPTIONS);
  return powerEvents(profileFrom(profile), { ...options, table: tablePath });
}

/** Checks the profile in the start event, since a program may have made or changed the events itself. */
function checkStartProfile(): OperatorFunction<RunEvent, RunEvent> {
  return tap((event) => event.type === 'start' && profileFrom(event.profile));
}

/** Resolves to the result once the events have ended. */
export async function evaluate(events: ObservableInput<RunEvent>, options: MarketAndAntenna = {}): Promise<Result> {
  checkOptionNames('evaluate', options, MARKET_AND_ANTENNA_OPTIONS);
  const narrowed = from(events).pipe(
    checkStartProfile(),
    map((event) => narrowEvent(event, options)),
  );
  return (await judge(narrowed)).result();
}

/** An RxJS operator that emits the verdict, the progress and the worst ratio after each event. */
export function standings(): OperatorFunction<RunEvent, Standing> {
  return pipe(
    checkStartProfile(),
    fold(),
    map(({ evaluation }) => evaluation.standing()),
  );
}

/** Finds the drift of each point and chain between two recordings, and the change in exposure. */
export function compare(pathA: string, pathB: string, options: CompareOptions = {}): Comparison {
  checkOptionNames('compare', options, [...MARKET_AND_ANTENNA_OPTIONS, 'toleranceDb']);
  return compareRecordings(pathA, pathB, options);
}

/** Summarises recordings, or folders of them: the worst verdict, the yield, and the spread of each chain. */
export async function summary(paths: string | readonly string[], options: SummaryOptions = {}): Promise<Summary> {
  checkOptionNames('summary', options, [...MARKET_AND_ANTENNA_OPTIONS, 'by', 'out', 'profile']);
  return summarise(paths, options);
}

/**
 * Writes the exhibit of a profile, or of one or more recordings. The extension picks the format. `warnings` are about
 * the file, and `advice` is for the author and is not part of the exhibit.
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
