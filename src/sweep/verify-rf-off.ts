// Firmware may report RF off and go on sending, so the sensors decide whether a radio is off.
import { MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import { doubt } from '../events/codes/registry.js';
import { Fault } from './fault.js';
import { readLevelDbm, type SensorScan, scanSensors, shortestReadingMs } from './read-sensors.js';
import { withRetries } from './retry.js';
import type { Session } from './session.js';
import { distinctPaths, forEachPath, jobsOnChain, type Path, radiosOfJobs } from './wiring.js';

/** A reading of this length spans several of an access point's beacons. */
export const RF_OFF_READING_MS = 400;
const MAX_RESETS = 2;
const PAUSE_MS = 300;
/** Stray power has gone once it has stayed away for this long. */
const STRAY_GONE_MS = 2000;
/** Stray power that is still there after this long ends the run. */
const STRAY_WAIT_MS = 12_000;

export type RfOffStage = 'before zeroing' | 'after zeroing' | 'after the stop';

function describeLevel({ meter, input, chain, selfReported }: Path, dbm: number): string {
  if (selfReported) return `${meter} reports ${dbm.toFixed(1)} dBm on chain ${chain}`;
  const level = Number.isFinite(dbm) ? `read ${dbm.toFixed(1)} dBm at its sensor` : 'detected a signal';
  return `${meter} input ${input} ${level} (chain ${chain})`;
}

/** Names the radios that may be sending on these paths. Any radio may be, on a chain that no point uses. */
function possibleSenders({ jobs }: Session, paths: readonly Path[]): string[] {
  const radios = radiosOfJobs(paths.flatMap(({ chain }) => jobsOnChain(jobs, chain)));
  return radios.length > 0 ? radios : radiosOfJobs(jobs);
}

/**
 * Reads the sensors until none shows power near the level of the signal, stopping and resetting the radios in between.
 * If that power stays, it raises the alarm and throws. Returns the last scan.
 */
export async function ensureNoSignal(
  session: Session,
  paths: readonly Path[],
  stage: RfOffStage,
  lengthMs: number = RF_OFF_READING_MS,
): Promise<SensorScan> {
  const { rf, log, levels } = session;
  const sending = new Map<Path, string>();
  for (let attempt = 0; ; attempt++) {
    const scan = await scanSensors(session, paths, lengthMs);
    // A path that showed power counts as sending until its own sensor shows that the power has gone.
    for (const [path, dbm] of scan.levelsDbm) {
      const hint = levels.couldBeAmbient(path, dbm) ? '; if that is an ambient signal, give the meter ambient_dbm' : '';
      if (levels.classify(path, dbm) === 'radio') sending.set(path, describeLevel(path, dbm) + hint);
      else sending.delete(path);
    }
    if (sending.size === 0) {
      for (const [path, fault] of scan.faults)
        if (stage === 'before zeroing' && fault.code === 'METER_NEEDS_ZERO') scan.faults.delete(path);
      // If an earlier session left a radio on, weak power may come from that radio, and is not taken as ambient.
      if (!rf.everKeyed && rf.unverified.length === 0)
        for (const [path, dbm] of scan.levelsDbm) levels.noteAmbient(path, dbm);
      return scan;
    }
    // The first time, a slow sensor may still be falling.
    if (attempt > 0) {
      const radios = possibleSenders(session, [...sending.keys()]);
      const cause = `${stage}, with RF reported off, ${[...sending.values()].join(', and ')}`;
      for (const radio of radios) log.fault(new Fault(radio, 'RF_OFF_UNCONFIRMED', cause), attempt);
      for (const radio of radios) doubtAfterIgnoredStop(session, radio);
      if (attempt <= MAX_RESETS) await rf.stopAndReset(radios);
      else for (const radio of radios) rf.raiseAlarm(radio, cause);
      await rf.allOff();
    }
    await sleep(PAUSE_MS);
  }
}

/**
 * A radio that ignores a stop may also ignore its settings. This raises a doubt about each point that began without RF
 * verified off, and about those of an interrupted session, since the reset on resuming hid the radio's state.
 */
function doubtAfterIgnoredStop({ log, station, scope, uncheckedKeyings, ignoredStops }: Session, radio: string): void {
  const points = uncheckedKeyings.get(radio);
  if (!points) return;
  uncheckedKeyings.delete(radio);
  ignoredStops.set(radio, (ignoredStops.get(radio) ?? 0) + 1);
  const finding = `${radio} went on sending when it reported RF off, so it may also have ignored its next channel or power setting`;
  const sentOn = doubt('RADIO_SENT_ON', finding, null);
  // One stop may be lost on the link. Firmware that ignores a second one is not trusted with its settings either.
  for (const point of ignoredStops.get(radio) === 1 ? points.slice(1) : points) log.doubt(sentOn, point);
  for (const transmitter of scope.history?.everLeftOn ?? [])
    if (station.bench.instruments[radio]?.transmitters?.includes(transmitter) ?? true)
      log.doubt(sentOn, { transmitter });
}

/**
 * Reads the sensors of the latest keying without retuning them, so that the radio can be set to its next point
 * meanwhile. Resolves to false unless they show that it has stopped, and `ensureKeyingStopped` must then follow.
 */
export async function hasKeyingStopped(session: Session): Promise<boolean> {
  const { levels, latestKeying, uncheckedKeyings } = session;
  if (!latestKeying || !uncheckedKeyings.has(latestKeying.radio)) return true;
  const lengthMs = shortestReadingMs(session, latestKeying.job);
  let hasStopped = true;
  await forEachPath(latestKeying.paths, async (path) => {
    const dbm = await readLevelDbm(session, path, lengthMs).catch(() => Number.POSITIVE_INFINITY);
    if (levels.classify(path, dbm) === 'radio') hasStopped = false;
  });
  if (hasStopped) uncheckedKeyings.delete(latestKeying.radio);
  return hasStopped;
}

/** Stops the latest keying again if the sensors still show it. Returns the faults of those that could not be read. */
export async function ensureKeyingStopped(session: Session): Promise<Map<Path, Fault>> {
  const { latestKeying, uncheckedKeyings } = session;
  if (!latestKeying || !uncheckedKeyings.has(latestKeying.radio)) return new Map();
  const { radio, job, paths } = latestKeying;
  const scan = await ensureNoSignal(session, paths, 'after the stop', shortestReadingMs(session, job));
  if (scan.levelsDbm.size > 0) uncheckedKeyings.delete(radio);
  return scan.faults;
}

function strayLevelsDbm({ levels }: Session, scan: SensorScan): Map<Path, number> {
  return new Map([...scan.levelsDbm].filter(([path, dbm]) => levels.classify(path, dbm) === 'stray'));
}

/** Gives any stray power another stop and some seconds to go away, and throws if it lasts. Returns any new faults. */
async function waitForStrayPowerToGo(session: Session, firstScan: SensorScan): Promise<Map<Path, Fault>> {
  const { rf, log } = session;
  const strongestDbm = strayLevelsDbm(session, firstScan);
  const paths = [...strongestDbm.keys()];
  if (paths.length === 0) return new Map();
  log.emit({ type: 'status', message: 'a sensor reads weak power with RF off; waiting for it to go away' });
  await rf.repeatStop(possibleSenders(session, paths));
  const startedMs = log.nowMs();
  let lastDetectedMs = startedMs;
  while (lastDetectedMs - startedMs < STRAY_WAIT_MS) {
    const scan = await ensureNoSignal(session, paths, 'after the stop');
    for (const [path, dbm] of strayLevelsDbm(session, scan)) {
      strongestDbm.set(path, Math.max(dbm, strongestDbm.get(path) ?? dbm));
      lastDetectedMs = log.nowMs();
    }
    if (scan.faults.size > 0 || log.nowMs() - lastDetectedMs >= STRAY_GONE_MS) return scan.faults;
    await sleep(PAUSE_MS / 3);
  }
  const levels = [...strongestDbm].map(([path, dbm]) => describeLevel(path, dbm)).join(', and ');
  const ambientDbm = Math.ceil(Math.max(...strongestDbm.values()));
  const message = `with RF reported off, ${levels}. That is far under the signal, but it is new and did not go away. It may be the radio's beacons, leakage, or an ambient signal. Turn its source off and resume; if it is ambient, give the meter ambient_dbm: ${ambientDbm} and resume with --bench. The readings are kept`;
  for (const radio of rf.unverified) log.emit({ type: 'rf', radio, state: 'off', message });
  throw new MpeError('STRAY_POWER', message);
}

/**
 * Verifies that every radio that has been on is off. One whose signal no sensor has read stays unverified, which
 * prevents a pass but raises no alarm.
 */
export async function verifyRfOff(session: Session): Promise<void> {
  const { rf, log, station, levels, jobs, latestKeying } = session;
  if (rf.unverified.length === 0) return;
  await sleep(station.bench.settle_ms, session.signal);
  const paths = session.connectedPaths();
  const lengthMs = Math.max(RF_OFF_READING_MS, latestKeying ? shortestReadingMs(session, latestKeying.job) : 0);
  await withRetries(session, async (attempt) => {
    const radios = rf.unverified;
    const scan = await ensureNoSignal(session, paths, 'after the stop', lengthMs);
    const pathFaults = [...scan.faults, ...(await waitForStrayPowerToGo(session, scan))];
    const faults: Fault[] = [];
    for (const radio of radios) {
      const chains = distinctPaths(jobs.filter((job) => job.radio === radio)).map(({ chain }) => chain);
      const radioFaults = pathFaults.flatMap(([{ chain }, fault]) => (chains.includes(chain) ? fault : []));
      faults.push(...radioFaults);
      if (radioFaults.length > 0) continue;
      if (paths.some((path) => levels.hasReadSignal(path, radio))) {
        session.uncheckedKeyings.delete(radio);
        rf.markVerifiedOff(radio);
      } else {
        const message = `the radio "${radio}" reports RF off, but that could not be verified, because no sensor has read its signal; check the cables, and resume`;
        log.emit({ type: 'rf', radio, state: 'off', message });
      }
    }
    if (!session.signal.aborted) for (const fault of new Set(faults)) log.fault(fault, attempt);
    return faults;
  });
}

/** An operator who reads that RF is off may touch the cables, so it is verified first. */
export async function verifyAndDescribeRfOff(session: Session): Promise<string> {
  await verifyRfOff(session);
  session.signal.throwIfAborted();
  return session.rf.unverified.length === 0 ? 'RF is off' : 'RF is reported off, but no sensor could confirm it';
}

/** After the last stop, also reads these paths for radios that did not confirm their stop, or never answered. */
export async function verifyRfOffAtEnd(session: Session, paths: readonly Path[], isStopped: boolean): Promise<void> {
  const { rf, log, jobs, levels } = session;
  if (rf.alarm && rf.everKeyed) {
    for (const [path, dbm] of (await scanSensors(session, paths, RF_OFF_READING_MS)).levelsDbm) {
      const message = `after the stop that was not confirmed, ${describeLevel(path, dbm)}`;
      if (levels.classify(path, dbm) !== 'background') log.warn({ code: 'RF_OFF_UNCONFIRMED', message });
    }
  }
  // A radio that never answered raises no alarm by itself, but the sensors may show that it is sending.
  const silentJobs = jobs.filter(({ radio }) => radio !== undefined && !rf.hasContacted(radio));
  const silentPaths = paths.filter(({ chain }) => jobsOnChain(silentJobs, chain).length > 0);
  if (!isStopped) await ensureNoSignal(session, silentPaths, 'before zeroing');
  await verifyRfOff(session);
}
