import type { CaseChoice } from '../profile/cases.js';
import type { PointChoice } from '../profile/selection.js';
import type { Operator } from '../roles/roles.js';
import type { Tags } from './options.js';
import type { ReportOptions } from './report.js';
import type { SimulationOptions } from './simulation.js';

/** The options of the library's functions, and their names, by which a misspelt one is refused. */

/** For every function that uses a bench. The simulator's options go with the bench `'sim'`. */
export interface BenchOptions extends CaseChoice, Pick<SimulationOptions, 'simTable' | 'fault' | 'simEffects'> {
  /** Moves cables and works a `manual` radio. */
  operator?: Operator;
  /** Aborting it turns RF off, and the work then ends in order. */
  signal?: AbortSignal;
}

export interface MeasureOptions extends BenchOptions {
  /** The serial number of the unit under test. */
  unit?: string;
  /** The conditions of the run, such as `{ temperature_c: -20 }`. */
  tags?: Tags;
  /** Called last, however the work ended. After an unsubscribe, wait for it before you touch the bench. */
  onSettled?(outcome: { rfOff: boolean }): void;
}

export interface ResumeOptions extends MeasureOptions {
  /** Measures only these transmitters; the others stay missing. */
  only?: readonly string[];
  /** Turns RF off and ends the stream at the first failure. */
  stopOnFail?: boolean;
}

export interface SweepOptions extends ResumeOptions {
  /** Records into this new file. */
  out?: string;
}

export interface CheckOptions extends BenchOptions, Pick<SweepOptions, 'only'> {
  /** Also keys each chain, at no more than the profile's power, to prove the cables and the setting. */
  rf?: boolean;
}

export interface CalibrateOptions extends BenchOptions {
  /** The chain whose path is measured. */
  chain: string;
  /** The loss file to write. Without it, nothing is written. */
  out?: string;
  /** The generator's level. The default is 0 dBm, or less where the sensor needs it. */
  levelDbm?: number;
}

/** The first planned point that fits the choice is monitored. */
export interface MonitorOptions extends Omit<SweepOptions, 'only'>, PointChoice {
  /** Without it, the monitor runs until it is stopped. */
  durationS?: number;
  /** The radio is already sending, so it is not commanded and the meter is not zeroed. */
  listen?: boolean;
}

export interface TuneOptions extends MeasureOptions {
  /** Writes the tuned profile here, with the comments of the one that was named by path. */
  out?: string;
  /** Records into this new file. */
  record?: string;
  /** The margin to keep under every limit (1). */
  marginDb?: number;
  /** The step between the settings that are tried (0.5). */
  stepDb?: number;
  /** Transmitters that back off, in this order, before the others of their groups. */
  first?: readonly string[];
}

/** The flags of `report`, in camel case. */
export type ExhibitOptions = Omit<ReportOptions, 'onWritten' | 'onAdvice' | 'say' | 'ask'>;

export const CASE_OPTIONS = ['market', 'antenna'] as const;
export const TABLE_OPTIONS = ['sheet', 'column', 'encoding', 'decimal'] as const;
const BENCH_OPTIONS = [...CASE_OPTIONS, 'simTable', 'fault', 'simEffects', 'operator', 'signal'] as const;
const MEASURE_OPTIONS = [...BENCH_OPTIONS, 'unit', 'tags', 'onSettled'] as const;

export const RESUME_OPTIONS = [...MEASURE_OPTIONS, 'only', 'stopOnFail'] as const;
export const SWEEP_OPTIONS = [...RESUME_OPTIONS, 'out'] as const;
export const CHECK_OPTIONS = [...BENCH_OPTIONS, 'only', 'rf'] as const;
export const CALIBRATE_OPTIONS = [...BENCH_OPTIONS, 'chain', 'out', 'levelDbm'] as const;
export const TUNE_OPTIONS = [...MEASURE_OPTIONS, 'out', 'record', 'marginDb', 'stepDb', 'first'] as const;
export const MONITOR_OPTIONS = [
  ...MEASURE_OPTIONS,
  ...(['out', 'stopOnFail', 'durationS', 'listen'] as const),
  ...(['transmitter', 'mode', 'channel', 'freqMhz'] as const),
] as const;
export const EXHIBIT_OPTIONS = [
  ...CASE_OPTIONS,
  ...TABLE_OPTIONS,
  ...(['profile', 'table', 'unit', 'full', 'lab', 'template', 'paper', 'fonts'] as const),
  ...(['reportNumber', 'revision', 'history', 'date', 'received', 'tested', 'details'] as const),
  ...(['laboratory', 'customer', 'manufacturer', 'preparedBy', 'approvedBy'] as const),
  ...(['change', 'originalReport', 'before', 'beforeTable'] as const),
] as const;
export const SIM_EFFECTS = [
  ...(['noiseDb', 'droopDb', 'riseDb', 'riseMs', 'leakageDb', 'packetPeriodMs'] as const),
  ...(['ambientDbm', 'ambientSpellMs', 'unitSpreadDb'] as const),
] as const;
