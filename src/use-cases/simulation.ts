import { buildStation } from '../../drivers/station.js';
import { parseFault } from '../../mocks/faults.js';
import type { SimEffects } from '../../mocks/rf.js';
import { type PowerTable, type SimBench, type SimOptions, simulateBench } from '../../mocks/sim-bench.js';
import type { BenchUse } from '../bench/load-bench.js';
import { MpeError } from '../common/errors.js';
import { sum } from '../common/lists.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import { powerEvents } from './evaluate.js';

/** How long a reading of 16 samples takes: enough to watch, and less for a large profile. */
const WATCHED_SWEEP_MS = 3000;
const WATCHED_READING_MS = 100;
/** A rise, a droop or slow packets show only on a meter that takes as long as a real one. */
const REAL_READING_MS = 800;

export interface SimulationOptions {
  /** The simulated radio sends the powers of this table. */
  simTable?: string;
  fault?: string[];
  /** Noise, droop, leakage and the like. */
  simEffects?: SimEffects;
  /** Simulated units differ a little by their serial number. */
  unit?: string;
  /** Readings take time, so that a person can follow them. */
  watched?: boolean;
  /** The chain whose loss is to be measured. The bench then has a generator, and moves its cable when asked. */
  calibrate?: string;
  onSimulated?(simulated: SimBench): void;
}

async function simulatedPowers(profile: Profile, table: string): Promise<PowerTable> {
  const { points } = evaluateAll(await powerEvents(profile, { table })).result();
  const rows = new Map<string, Record<string, number>>();
  for (const { transmitter, mode, freq_mhz, chains_dbm } of points.filter((point) => point.source === 'table')) {
    rows.set(`${transmitter}\n${freq_mhz}\n${mode}`, chains_dbm);
    // The table may spell a mode its own way.
    if (!rows.has(`${transmitter}\n${freq_mhz}`)) rows.set(`${transmitter}\n${freq_mhz}`, chains_dbm);
  }
  if (rows.size === 0)
    throw new MpeError('TABLE_INVALID', `${table}: no row fits the profile; see why with evaluate --table`);
  return ({ ref }, chain) => {
    const place = `${ref.transmitter}\n${ref.freq_mhz}`;
    return (rows.get(`${place}\n${ref.mode}`) ?? rows.get(place))?.[chain];
  };
}

export async function simulate(
  profile: Profile,
  { simTable, fault = [], simEffects: effects, unit, onSimulated }: SimulationOptions,
  readingMs: number | undefined,
  instruments?: SimOptions,
): Promise<SimBench> {
  const powers = simTable === undefined ? undefined : await simulatedPowers(profile, simTable);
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
  { points, commanded }: BenchUse,
): Promise<Station> {
  const readings = sum(points, (point) => point.chains.length);
  const readingMs = Math.min(WATCHED_READING_MS, Math.floor(WATCHED_SWEEP_MS / readings));
  const { riseDb, droopDb, packetPeriodMs } = options.simEffects ?? {};
  const pacedMs = (riseDb ?? droopDb ?? packetPeriodMs) ? REAL_READING_MS : undefined;
  const { calibrate, watched } = options;
  const simulated = await simulate(profile, options, pacedMs ?? (watched ? readingMs : undefined), {
    generator: calibrate !== undefined,
  });
  if (!commanded) for (const point of points) simulated.startSending(point);
  const { mockSerialBinding } = await import('../../mocks/hosts/serial.js');
  let requests = 0;
  const operator = {
    ask: async () => simulated.connectGenerator(calibrate ?? '', requests++ === 0 ? 'direct' : 'path'),
  };
  return buildStation(simulated.bench, { operator, backends: { serial: mockSerialBinding(simulated.instruments) } });
}
