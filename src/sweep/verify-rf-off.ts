import { MpeError } from '../common/errors.js';
import { distinct } from '../common/lists.js';
import { sleep } from '../common/time.js';
import { doubt } from '../events/codes/registry.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { describeLevel, type Look, lookAtSensors, lookMsFor, readLevelDbm } from './look.js';
import { withRetries } from './retry.js';
import { byMeter, type Path, pathsOf, radiosOn } from './wiring.js';

/** A full look spans several of an access point's beacons. */
export const FULL_LOOK_MS = 400;
const STOPS_AGAIN = 2;
const PAUSE_MS = 300;
/** Stray power has gone once it has stayed away for this long, and lasts if that has not happened by the second time. */
const STRAY_GONE_MS = 2000;
const STRAY_WAIT_MS = 12_000;

type Moment = 'before zeroing' | 'after zeroing' | 'after the stop';

/** Names the radios that may be sending on these paths. Any of them may, on a chain that no point uses. */
function suspectsOn({ jobs }: Instruments, paths: readonly Path[]): string[] {
  const radios = radiosOn(jobs, paths);
  return radios.length > 0 ? radios : distinct(jobs.flatMap((job) => job.radio ?? []));
}

/**
 * Firmware may say "off" and go on sending, so the sensors decide. Power near the level of the signal gets the radios
 * stopped again. If it stays, the alarm is raised and this throws. Returns the last look.
 */
export async function seeRfOff(
  instruments: Instruments,
  paths: readonly Path[],
  when: Moment,
  lengthMs: number = FULL_LOOK_MS,
): Promise<Look> {
  const { rf, log, levels } = instruments;
  const sending = new Map<Path, string>();
  for (let attempt = 0; ; attempt++) {
    const look = await lookAtSensors(instruments, paths, lengthMs);
    // Power that was seen stands until the same sensor shows that it has gone.
    for (const [path, dbm] of look.levelsDbm) {
      const hint = levels.couldBeAmbient(path, dbm) ? '; if that is an ambient signal, give the meter ambient_dbm' : '';
      if (levels.sourceOf(path, dbm) === 'radio') sending.set(path, describeLevel(path, dbm) + hint);
      else sending.delete(path);
    }
    if (sending.size === 0) {
      for (const [path, fault] of look.unread)
        if (when === 'before zeroing' && fault.code === 'METER_NEEDS_ZERO') look.unread.delete(path);
      // After an earlier session that was not seen off, weak power may be that radio's and is not taken for the room.
      if (!rf.everKeyed && rf.unverified.length === 0)
        for (const [path, dbm] of look.levelsDbm) levels.noteAmbient(path, dbm);
      return look;
    }
    // The first time, a slow sensor may still be falling.
    if (attempt > 0) {
      const radios = suspectsOn(instruments, [...sending.keys()]);
      const cause = `${when}, with RF reported off, ${[...sending.values()].join(', and ')}`;
      for (const radio of radios) log.fault(new Fault(radio, 'RF_OFF_UNCONFIRMED', cause), attempt);
      for (const radio of radios) doubtReadings(instruments, radio);
      if (attempt <= STOPS_AGAIN) await rf.stopAgain(radios);
      else for (const radio of radios) rf.raiseAlarm(radio, cause);
      await rf.allOff();
    }
    await sleep(PAUSE_MS);
  }
}

/**
 * A radio that does not stop may not take its next setting either. That puts in doubt each keying that did not begin
 * with RF seen off, and those of an earlier session that was cut short, since the reset on resuming hid how it ended.
 */
function doubtReadings({ rf, log, station, history }: Instruments, radio: string): void {
  const finding = `${radio} went on sending when it reported RF off, so it may not have sent what it was set to`;
  const keyed = rf.takeKeyedSinceSeenOff(radio);
  if (keyed.length === 0) return;
  // One stop may be lost on the link. Firmware that ignores a second one is not trusted with its settings either.
  const trusted = rf.countIgnoredStop(radio) === 1 ? 1 : 0;
  for (const scope of [
    ...keyed.slice(trusted).map(({ transmitter, mode, freq_mhz }) => ({ transmitter, mode, freq_mhz })),
    ...(history?.everLeftOn ?? [])
      .filter((name) => station.bench.instruments[radio]?.transmitters?.includes(name) ?? true)
      .map((transmitter) => ({ transmitter })),
  ])
    log.emit({ type: 'doubt', ...doubt('RADIO_SENT_ON', finding, null), scope });
}

/**
 * Reads the sensors of the latest keying as they are still set, so that the radio can be given its next point
 * meanwhile. Resolves to false unless they show that it has stopped; `seeStopped` then finds out more.
 */
export async function quickLook(instruments: Instruments): Promise<boolean> {
  const { rf, levels, latestKeying } = instruments;
  if (!latestKeying || rf.keyingsSinceSeenOff(latestKeying.radio) === 0) return true;
  let isOff = true;
  await byMeter(latestKeying.paths, async (path) => {
    const dbm = await readLevelDbm(instruments, path, lookMsFor(instruments, latestKeying.job)).catch(
      () => Number.POSITIVE_INFINITY,
    );
    if (levels.sourceOf(path, dbm) === 'radio') isOff = false;
  });
  if (isOff) rf.takeKeyedSinceSeenOff(latestKeying.radio);
  return isOff;
}

/** Sees that the latest keying has stopped, and stops it again if need be. Returns the paths that could not be read. */
export async function seeStopped(instruments: Instruments): Promise<Look['unread']> {
  const { rf, latestKeying } = instruments;
  if (!latestKeying || rf.keyingsSinceSeenOff(latestKeying.radio) === 0) return new Map();
  const { levelsDbm, unread } = await seeRfOff(
    instruments,
    latestKeying.paths,
    'after the stop',
    lookMsFor(instruments, latestKeying.job),
  );
  if (levelsDbm.size > 0) rf.takeKeyedSinceSeenOff(latestKeying.radio);
  return unread;
}

function strayPowerIn({ levels }: Instruments, { levelsDbm }: Look): [Path, number][] {
  return [...levelsDbm].filter(([path, dbm]) => levels.sourceOf(path, dbm) === 'stray');
}

/** Gives weak, new power another stop and some seconds to go away, and throws if it lasts. Returns the last look. */
async function waitOutStrayPower(instruments: Instruments, found: [Path, number][]): Promise<Look> {
  const { rf, log } = instruments;
  const strongestDbm = new Map(found);
  const paths = [...strongestDbm.keys()];
  log.emit({ type: 'status', message: 'a sensor sees weak power with RF off; waiting for it to go away' });
  await rf.stopOnceMore(suspectsOn(instruments, paths));
  const startedMs = log.nowMs();
  for (let lastSeenMs = startedMs; lastSeenMs - startedMs < STRAY_WAIT_MS; ) {
    const look = await seeRfOff(instruments, paths, 'after the stop');
    for (const [path, dbm] of strayPowerIn(instruments, look)) {
      strongestDbm.set(path, Math.max(dbm, strongestDbm.get(path) ?? dbm));
      lastSeenMs = log.nowMs();
    }
    if (look.unread.size > 0 || log.nowMs() - lastSeenMs >= STRAY_GONE_MS) return look;
    await sleep(PAUSE_MS / 3);
  }
  const seen = [...strongestDbm].map(([path, dbm]) => describeLevel(path, dbm)).join(', and ');
  const statedDbm = Math.ceil(Math.max(...strongestDbm.values()));
  const message = `with RF reported off, ${seen}. That is far under the signal, but it is new and did not go away. It may be the radio's beacons, leakage, or an ambient signal. Turn its source off and resume; if it is the room, give the meter ambient_dbm: ${statedDbm} and resume with --bench. The readings are kept`;
  for (const radio of rf.unverified) rf.notProvenOff(radio, message);
  throw new MpeError('STRAY_POWER', message);
}

/** Sees off every radio that has been on since it was last seen so. A radio that no sensor can vouch for stays unverified. */
export async function verifyRfOff(instruments: Instruments): Promise<void> {
  const { rf, log, station, levels, jobs } = instruments;
  if (rf.unverified.length === 0) return;
  await sleep(station.bench.settle_ms, instruments.signal);
  await withRetries(instruments, async (attempt) => {
    const radios = rf.unverified;
    const paths = instruments.connectedPaths();
    const lengthMs = Math.max(
      FULL_LOOK_MS,
      instruments.latestKeying ? lookMsFor(instruments, instruments.latestKeying.job) : 0,
    );
    const look = await seeRfOff(instruments, paths, 'after the stop', lengthMs);
    const stray = strayPowerIn(instruments, look);
    const unread = [...look.unread, ...(stray.length > 0 ? (await waitOutStrayPower(instruments, stray)).unread : [])];
    const faults: Fault[] = [];
    for (const radio of radios) {
      const chains = pathsOf(jobs, [radio]).map(({ chain }) => chain);
      const own = unread.flatMap(([{ chain }, fault]) => (chains.includes(chain) ? fault : []));
      faults.push(...own);
      if (own.length > 0) continue;
      const unproven = `the radio "${radio}" reports RF off, but was not seen off, because no sensor has its signal to compare with; check the cables, and resume`;
      if (paths.some((path) => levels.hasShown(path, radio))) rf.seenOff(radio);
      else rf.notProvenOff(radio, unproven);
    }
    if (!instruments.signal.aborted) for (const fault of new Set(faults)) log.fault(fault, attempt);
    return faults;
  });
}

/** Whoever is told that RF is off may touch the cables, so the sensors are asked first. */
export async function verifyAndDescribeRfOff(instruments: Instruments): Promise<string> {
  await verifyRfOff(instruments);
  instruments.signal.throwIfAborted();
  return instruments.rf.unverified.length === 0 ? 'RF is off' : 'RF is reported off, but no sensor could confirm it';
}
