import { entryOf, extent } from '../common/lists.js';
import type { PathHistory } from '../events/path-history.js';
import type { Sensor, Station } from '../roles/roles.js';
import type { EventLog } from './event-log.js';
import type { RfInterlock } from './rf-interlock.js';
import { topDbmOf } from './sensor-range.js';
import { type Job, jobsOn, meanLevelDbm, type Path, sharingCable } from './wiring.js';

/** What is weaker than this at a sensor may be its noise, or its drift before zeroing. */
const NOISE_DBM = -40;
/** A sensor whose floor is not known may be a thermal one, with noise this far under its top. */
const THERMAL_SPAN_DB = 40;
const LOWEST_FLOOR_DBM = -70;
const UNDER_STRONGEST_DB = 30;
/** Power within this of the signal is the radio. */
const NEAR_SIGNAL_DB = 6;
const UNDER_WEAKEST_DB = 10;
/** Two levels that differ by less than this cannot be told apart. */
const SAME_LEVEL_DB = 3;

/** `stray` is power that is much weaker than the signal, and was not there before anything was keyed. */
export type Source = 'nothing' | 'radio' | 'stray';

interface BenchState {
  station: Station;
  jobs: readonly Job[];
  log: EventLog;
  paths: PathHistory;
  rf: RfInterlock;
  sensorOf(path: Path): Sensor | undefined;
  isZeroed(path: Path): boolean;
}

/** Tells what a level at a sensor comes from, by what that sensor saw before and while the radio was keyed. */
export class SensorLevels {
  /** The errors with which users' drivers answered before anything was keyed. */
  readonly underRangeErrors = new Set<string>();
  /** By chain: the level at its sensor when it was last read with RF on, and the radios that it has shown. */
  private readonly signals = new Map<string, { dbm: number; radios: Set<string> }>();
  private readonly plannedDbm = new Map<string, [weakest: number, strongest: number]>();

  constructor(private readonly instruments: BenchState) {}

  sourceOf(path: Path, dbm: number): Source {
    if (!(dbm > this.noiseDbm(path))) return 'nothing';
    if (this.isAmbient(path, dbm) && this.couldBeAmbient(path, dbm)) return 'nothing';
    if (dbm >= this.signalDbm(path) - NEAR_SIGNAL_DB) return 'radio';
    return path.selfReported ? 'nothing' : 'stray';
  }

  /** No ambient level, seen or stated, can excuse power that is as strong as the signal. */
  couldBeAmbient(path: Path, dbm: number): boolean {
    return dbm < this.signalDbm(path) - SAME_LEVEL_DB;
  }

  /** Whether the level is more than this sensor's noise and what it sees of the room. */
  standsOut(path: Path, dbm: number): boolean {
    return dbm > this.noiseDbm(path) && !this.isAmbient(path, dbm);
  }

  /** Keeps a level that was read before anything was keyed, in the recording too. */
  noteAmbient(path: Path, dbm: number): void {
    const { log, paths } = this.instruments;
    if (dbm > (paths.ambientDbm.get(path.chain) ?? LOWEST_FLOOR_DBM) && this.sourceOf(path, dbm) === 'stray')
      log.emit({ type: 'path', chain: path.chain, ambient_dbm: dbm });
  }

  /** Keeps a level that was read with RF on. It may lie within one packet, so the planned mean caps it. */
  noteSignal(path: Path, radio: string, dbm: number, plannedDbm: number): void {
    if (!this.standsOut(path, dbm)) return;
    const signal = entryOf(this.signals, path.chain, () => ({ dbm, radios: new Set<string>() }));
    signal.dbm = Math.min(dbm, plannedDbm);
    signal.radios.add(radio);
  }

  /** Called when the chain's cable has been moved, or has been found to carry nothing. */
  forgetSignal(chain: string): void {
    this.signals.delete(chain);
  }

  /** Only a path that has shown a radio's power can show that it is off. */
  hasShown({ chain }: Path, radio: string): boolean {
    return this.signals.get(chain)?.radios.has(radio) ?? false;
  }

  /** The level that was last read with RF on, or before that the weakest one that is planned. */
  private signalDbm(path: Path): number {
    return this.signals.get(path.chain)?.dbm ?? this.planOn(path)[0];
  }

  /** The highest level that this path's sensor is known or stated to see of the room; -Infinity if there is none. */
  ambientDbm(path: Path): number {
    const { station, paths } = this.instruments;
    const seenDbm = [path.chain, ...sharingCable(station, path)].map((chain) => paths.ambientDbm.get(chain));
    const knownDbm = [...seenDbm, station.bench.instruments[path.meter]?.ambient_dbm];
    return Math.max(...knownDbm.map((dbm) => dbm ?? Number.NEGATIVE_INFINITY));
  }

  isAmbient(path: Path, dbm: number): boolean {
    return dbm <= this.ambientDbm(path) + SAME_LEVEL_DB;
  }

  /** A chain that no point uses would send about as much as those that do. */
  private planOn(path: Path): [weakest: number, strongest: number] {
    return entryOf(this.plannedDbm, path.chain, () => {
      const { jobs } = this.instruments;
      const own = jobsOn(jobs, path.chain);
      return extent((own.length > 0 ? own : jobs).map((job) => meanLevelDbm(job, path)));
    });
  }

  /** The level up to which a sensor may be showing only itself. It always lies under the weakest planned signal. */
  private noiseDbm(path: Path): number {
    const { instruments } = this;
    const [weakestDbm, strongestDbm] = this.planOn(path);
    if (path.selfReported) return weakestDbm - UNDER_STRONGEST_DB;
    const floorDbm = instruments.sensorOf(path)?.range?.minDbm;
    const underPlanDbm = weakestDbm - UNDER_WEAKEST_DB;
    const ownNoiseDbm =
      floorDbm === undefined
        ? Math.min(topDbmOf(instruments.station, path, undefined) - THERMAL_SPAN_DB, underPlanDbm)
        : floorDbm + 10;
    const unzeroedDbm = Math.max(NOISE_DBM, ownNoiseDbm, strongestDbm - UNDER_STRONGEST_DB);
    const mostDbm = Math.min(unzeroedDbm, weakestDbm - SAME_LEVEL_DB);
    if (instruments.isZeroed(path))
      return Math.min(mostDbm, Math.max(underPlanDbm, (floorDbm ?? LOWEST_FLOOR_DBM) + SAME_LEVEL_DB));
    // A radio that may have been left on would be at its planned level, however weak that is.
    return instruments.rf.unverified.length > 0 ? mostDbm : unzeroedDbm;
  }
}
