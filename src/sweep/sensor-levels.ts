import { extent, getOrInsert } from '../common/lists.js';
import type { PathHistory } from '../events/path-history.js';
import type { Sensor, Station } from '../roles/roles.js';
import type { EventLog } from './event-log.js';
import type { RfInterlock } from './rf-interlock.js';
import { maxInputDbm } from './sensor-range.js';
import { chainsSharingCable, type Job, jobsOnChain, meanLevelDbm, type Path } from './wiring.js';

/** A weaker level than this may be a sensor's noise, or its drift before zeroing. */
const NOISE_DBM = -40;
/** A sensor of unknown range may be a thermal one, whose noise lies this far under its maximum input. */
const THERMAL_RANGE_DB = 40;
const LOWEST_FLOOR_DBM = -70;
const NOISE_UNDER_STRONGEST_DB = 30;
const NOISE_UNDER_WEAKEST_DB = 10;
/** Power within this of the signal comes from the radio. */
const NEAR_SIGNAL_DB = 6;
/** Two levels that differ by less than this cannot be told apart. */
const SAME_LEVEL_DB = 3;

interface SessionState {
  station: Station;
  jobs: readonly Job[];
  log: EventLog;
  pathHistory: PathHistory;
  rf: RfInterlock;
  sensorForPath(path: Path): Sensor | undefined;
  isZeroed(path: Path): boolean;
}

/** Decides where a level at a sensor comes from, by what that sensor read before and while the radio was keyed. */
export class SensorLevels {
  /** The errors with which users' drivers answered before anything was keyed. */
  readonly underRangeErrors = new Set<string>();
  /** By chain: the level at its sensor when it was last read with RF on, and the radios whose signal it has read. */
  private readonly signals = new Map<string, { dbm: number; radios: Set<string> }>();
  private readonly plannedRangesDbm = new Map<string, [weakest: number, strongest: number]>();

  constructor(private readonly session: SessionState) {}

  /** `background` is noise or known ambient power. `stray` is much weaker than the signal, but was not there before. */
  classify(path: Path, dbm: number): 'background' | 'stray' | 'radio' {
    if (!(dbm > this.noiseCeilingDbm(path))) return 'background';
    if (this.isAmbient(path, dbm) && this.couldBeAmbient(path, dbm)) return 'background';
    if (dbm >= this.signalDbm(path) - NEAR_SIGNAL_DB) return 'radio';
    return path.selfReported ? 'background' : 'stray';
  }

  /** No ambient level, measured or stated, can explain power that is as strong as the signal. */
  couldBeAmbient(path: Path, dbm: number): boolean {
    return dbm < this.signalDbm(path) - SAME_LEVEL_DB;
  }

  isAboveBackground(path: Path, dbm: number): boolean {
    return dbm > this.noiseCeilingDbm(path) && !this.isAmbient(path, dbm);
  }

  isAmbient(path: Path, dbm: number): boolean {
    return dbm <= this.ambientDbm(path) + SAME_LEVEL_DB;
  }

  /** Gives the highest ambient level that was measured or stated for this path's sensor, or -Infinity for none. */
  ambientDbm(path: Path): number {
    const { station, pathHistory } = this.session;
    const chains = [path.chain, ...chainsSharingCable(station, path)];
    const statedDbm = station.bench.instruments[path.meter]?.ambient_dbm;
    const knownDbm = [...chains.map((chain) => pathHistory.ambientDbm.get(chain)), statedDbm];
    return Math.max(...knownDbm.map((dbm) => dbm ?? Number.NEGATIVE_INFINITY));
  }

  /** Records a level that was read before anything was keyed. */
  noteAmbient(path: Path, dbm: number): void {
    const { log, pathHistory } = this.session;
    if (dbm > (pathHistory.ambientDbm.get(path.chain) ?? LOWEST_FLOOR_DBM) && this.classify(path, dbm) === 'stray')
      log.emit({ type: 'path', chain: path.chain, ambient_dbm: dbm });
  }

  /** Keeps a level that was read with RF on. It may lie within one packet, so the planned mean caps it. */
  noteSignal(path: Path, radio: string, dbm: number, plannedDbm: number): void {
    if (!this.isAboveBackground(path, dbm)) return;
    const signal = getOrInsert(this.signals, path.chain, () => ({ dbm, radios: new Set<string>() }));
    signal.dbm = Math.min(dbm, plannedDbm);
    signal.radios.add(radio);
  }

  /** Call this when the chain's cable has been moved, or has been found to carry nothing. */
  forgetSignal(chain: string): void {
    this.signals.delete(chain);
  }

  /** Only a path that has read a radio's signal can verify that the radio is off. */
  hasReadSignal({ chain }: Path, radio: string): boolean {
    return this.signals.get(chain)?.radios.has(radio) ?? false;
  }

  /** Gives the level that was last read with RF on, or before that the weakest one that is planned. */
  private signalDbm(path: Path): number {
    return this.signals.get(path.chain)?.dbm ?? this.plannedRangeDbm(path)[0];
  }

  /** A chain that no point uses would send about as much as those that do. */
  private plannedRangeDbm(path: Path): [weakest: number, strongest: number] {
    return getOrInsert(this.plannedRangesDbm, path.chain, () => {
      const { jobs } = this.session;
      const chainJobs = jobsOnChain(jobs, path.chain);
      return extent((chainJobs.length > 0 ? chainJobs : jobs).map((job) => meanLevelDbm(job, path)));
    });
  }

  /** Gives the level up to which a sensor may be showing only its own noise. */
  private noiseCeilingDbm(path: Path): number {
    const { session } = this;
    const [weakestDbm, strongestDbm] = this.plannedRangeDbm(path);
    if (path.selfReported) return weakestDbm - NOISE_UNDER_STRONGEST_DB;
    const floorDbm = session.sensorForPath(path)?.range?.minDbm;
    const underPlanDbm = weakestDbm - NOISE_UNDER_WEAKEST_DB;
    const thermalNoiseDbm = maxInputDbm(session.station, path.meter, undefined) - THERMAL_RANGE_DB;
    const sensorNoiseDbm = floorDbm === undefined ? Math.min(thermalNoiseDbm, underPlanDbm) : floorDbm + 10;
    const unzeroedDbm = Math.max(NOISE_DBM, sensorNoiseDbm, strongestDbm - NOISE_UNDER_STRONGEST_DB);
    const underSignalDbm = Math.min(unzeroedDbm, weakestDbm - SAME_LEVEL_DB);
    if (session.isZeroed(path))
      return Math.min(underSignalDbm, Math.max(underPlanDbm, (floorDbm ?? LOWEST_FLOOR_DBM) + SAME_LEVEL_DB));
    // A radio that may have been left on would be at its planned level, however weak that is.
    return session.rf.unverified.length > 0 ? underSignalDbm : unzeroedDbm;
  }
}
