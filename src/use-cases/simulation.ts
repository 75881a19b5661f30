import { buildStation } from '../../drivers/station.js';
import { parseFault } from '../../mocks/faults.js';
import { type PowerTable, type SimBench, type SimOptions, simulateBench } from '../../mocks/sim-bench.js';
import type { BenchUse } from '../bench/load-bench.js';
import { MpeError } from '../common/errors.js';
import { sum } from '../common/lists.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import type { BenchSetup, MeasureOptions } from './options.js';
import { powerEvents } from './power-events.js';

/** With `slowSim`, a reading of 16 samples takes this long, or less if the whole sweep would take too long. */
const SLOW_READING_MS = 100;
const MAX_SLOW_SWEEP_MS = 3000;
/** A rise, a droop or slow packets show only on a meter that takes as long as a real one. */
const REAL_READING_MS = 800;

type SimulationOptions = MeasureOptions & BenchSetup;

async function readSimTable(profile: Profile, table: string): Promise<PowerTable> {
  const { points } = evaluateAll(await powerEvents(profile, { table })).result();
  const rows = new Map<string, Record<string, number>>();
  for (const { transmitter, mode, freq_mhz, chains_dbm } of points.filter((point) => point.source === 'table')) {
    rows.set(`${transmitter}\n${freq_mhz}\n${mode}`, chains_dbm);
    // This entry is used where the table spells a mode differently from the profile.
    if (!rows.has(`${transmitter}\n${freq_mhz}`)) rows.set(`${transmitter}\n${freq_mhz}`, chains_dbm);
  }
  if (rows.size === 0)
    throw new MpeError('TABLE_INVALID', `${table}: no row fits the profile; see why with evaluate --table`);
  return ({ ref }, chain) => {
    const key = `${ref.transmitter}\n${ref.freq_mhz}`;
    return (rows.get(`${key}\n${ref.mode}`) ?? rows.get(key))?.[chain];
  };
}

/** Creates the simulated instruments for a profile, with the user's power table, faults and effects. */
export async function simulateInstruments(
  profile: Profile,
  { simTable, fault = [], simEffects: effects, unit, onSimulated }: SimulationOptions,
  readingMs: number | undefined,
  instruments?: SimOptions,
): Promise<SimBench> {
  const powers = simTable === undefined ? undefined : await readSimTable(profile, simTable);
  const simulated = simulateBench(profile, {
    ...instruments,
    faults: fault.map(parseFault),
    powers,
    effects,
    unit,
    readingMs,
  });
  onSimulated?.(simulated);
  return simulated;
}

/** Builds a simulated bench that runs the real drivers and the real serial code, on serialport's mock binding. */
export async function simulatedStation(
  profile: Profile,
  options: SimulationOptions,
  { points, commanded, calibrate }: BenchUse,
): Promise<Station> {
  const readings = sum(points, (point) => point.chains.length);
  const slowMs = options.slowSim ? Math.min(SLOW_READING_MS, Math.floor(MAX_SLOW_SWEEP_MS / readings)) : undefined;
  const { riseDb, droopDb, packetPeriodMs } = options.simEffects ?? {};
  const readingMs = (riseDb ?? droopDb ?? packetPeriodMs) ? REAL_READING_MS : slowMs;
  const simulated = await simulateInstruments(profile, options, readingMs, { generator: calibrate !== undefined });
  if (!commanded) for (const point of points) simulated.startSending(point);
  const { mockSerialBinding } = await import('../../mocks/hosts/serial.js');
  // Only a calibration asks for anything: first the direct connection, and then the path.
  let requests = 0;
  const operator = {
    ask: async () => simulated.connectGenerator(calibrate ?? '', requests++ === 0 ? 'direct' : 'path'),
  };
  return buildStation(simulated.bench, { operator, backends: { serial: mockSerialBinding(simulated.instruments) } });
}
