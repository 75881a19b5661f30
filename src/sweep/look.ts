import { hasCode } from '../common/errors.js';
import { measureOn } from '../roles/measure-on.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { FIRST_READING_MS, LONGEST_READING_MS } from './settling.js';
import { byMeter, type Job, meterOf, type Path, radioOf } from './wiring.js';

/** Beyond this a figure is a marker or garbage, not a power. */
export const READABLE_DBM = 200;
const NO_POWER = Number.NEGATIVE_INFINITY;

/** The shortest look that cannot fall between this job's packets. */
export function lookMsFor(instruments: Instruments, job: Job): number {
  return instruments.notesOn(job).signal === 'slow packets' ? LONGEST_READING_MS : FIRST_READING_MS;
}

/** Firmware that is not sending has no figure for its power, and says so in its own way. */
async function ownLevelDbm({ station }: Instruments, { meter, index }: Path): Promise<number> {
  try {
    const dbm = await radioOf(station, meter).readOwnPower?.(index);
    return typeof dbm === 'number' ? dbm : NO_POWER;
  } catch (error) {
    const fault = Fault.of(meter, error);
    if (hasCode(fault, 'METER_NO_VALUE', 'RADIO_REFUSED', 'INSTRUMENT_ERROR', 'DRIVER_FAILED')) return NO_POWER;
    throw error;
  }
}

async function meterLevelDbm(instruments: Instruments, path: Path, lengthMs: number): Promise<number> {
  const meter = meterOf(instruments.station, path.meter);
  try {
    const { dbm } = await measureOn(meter, path.input, lengthMs);
    if (typeof dbm === 'number' && !Number.isNaN(dbm)) return dbm;
    throw new Fault(path.meter, 'METER_NO_VALUE', `the driver gave ${dbm}, which is not a power in dBm`);
  } catch (error) {
    const fault = Fault.of(path.meter, error);
    if (hasCode(fault, 'METER_OVERLOAD', 'WRONG_SIGNAL')) return Number.POSITIVE_INFINITY;
    if (meter.measure || !hasCode(fault, 'METER_NO_VALUE', 'NO_SIGNAL', 'DRIVER_FAILED')) throw error;
    // A user's driver may throw for "under range". Only an error that it also gave before any RF is taken so.
    const text = fault.message.replace(/\d+/g, '');
    if (!instruments.rf.everKeyed) instruments.levels.underRangeErrors.add(text);
    if (instruments.levels.underRangeErrors.has(text)) return NO_POWER;
    throw error;
  }
}

/** The level at a path's sensor where no signal is due: -Infinity for none, and Infinity for one that has no figure. */
export function readLevelDbm(instruments: Instruments, path: Path, lengthMs: number): Promise<number> {
  return instruments.call(path.meter, () =>
    path.selfReported ? ownLevelDbm(instruments, path) : meterLevelDbm(instruments, path, lengthMs),
  );
}

export interface Look {
  /** At the sensor. */
  levelsDbm: Map<Path, number>;
  unread: Map<Path, Fault>;
}

/** Opens and sets each path's meter and switch, and reads its sensor once. Called with RF reported off. */
export async function lookAtSensors(instruments: Instruments, paths: readonly Path[], lengthMs: number): Promise<Look> {
  const look: Look = { levelsDbm: new Map(), unread: new Map() };
  const lookAt = async (path: Path): Promise<void> => {
    try {
      await instruments.openPath(path);
      await instruments.aim(instruments.latestJobOn(path), path);
      look.levelsDbm.set(path, await readLevelDbm(instruments, path, lengthMs));
    } catch (error) {
      look.unread.set(path, Fault.of(path.meter, error));
    }
  };
  await byMeter(
    paths.filter((path) => path.switch === undefined),
    lookAt,
  );
  // One at a time, since two meters may share a switch.
  for (const path of paths) if (path.switch !== undefined) await lookAt(path);
  return look;
}

export function describeLevel({ meter, input, chain, selfReported }: Path, dbm: number): string {
  if (selfReported) return `${meter} reports ${dbm.toFixed(1)} dBm on chain ${chain}`;
  const found = Number.isFinite(dbm) ? `read ${dbm.toFixed(1)} dBm at its sensor` : 'saw a signal';
  return `${meter} input ${input} ${found} (chain ${chain})`;
}
