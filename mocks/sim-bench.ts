import { createHash } from 'node:crypto';
import type { Bench } from '../src/bench/bench-schema.js';
import { MpeError } from '../src/common/errors.js';
import { chunks, getOrInsert, groupBy } from '../src/common/lists.js';
import { factorToDb } from '../src/exposure/units.js';
import {
  chainTargetDbm,
  lowestTargetDbm,
  type PlannedPoint,
  planPoints,
  transmitterChains,
} from '../src/profile/plan.js';
import type { Profile } from '../src/profile/profile-schema.js';
import { closestPlannedPoint, firmwareModeName, plannedChainMask } from './closest-point.js';
import { FAULTS, type Fault } from './faults.js';
import { SimGenerator } from './generator.js';
import type { SimInstrument } from './instrument.js';
import type { SimMeterModel } from './meters/index.js';
import { SimKeysightMeter } from './meters/keysight.js';
import type { SimRadio, SimRadioMaker } from './radios/index.js';
import { SimScpiRadio } from './radios/scpi-radio.js';
import {
  cable,
  type Emission,
  type Port,
  type PowerModel,
  type SimEffects,
  SimSensor,
  SimTransmitter,
  slightlyUnderSetting,
  withAmbient,
} from './rf.js';

/** The power that a chain is to send at a point; undefined leaves it at about its setting. */
export type PowerTable = (point: PlannedPoint, chain: string) => number | undefined;

export interface SimOptions {
  faults?: readonly Fault[];
  powers?: PowerTable;
  effects?: SimEffects;
  /** The unit's serial number, by which it sends a little less than its target. */
  unit?: string;
  /** How long a reading of the usual 16 samples takes (0). */
  readingMs?: number;
  /** The firmware that sends a transmitter, where it is not scpi-dut. */
  driverVendor?(transmitter: string): { driver: string; make: SimRadioMaker } | undefined;
  /** Replaces the default two-input meters. */
  meter?: SimMeterModel;
  /** Adds a signal generator named "generator". */
  generator?: boolean;
}

export interface SimBench {
  /** Each instrument's address is its name. */
  bench: Bench;
  instruments: Map<string, SimInstrument>;
  transmitters: SimTransmitter[];
  /** Makes a radio send, as a vendor's own tool would, for a monitor that only listens. */
  startSending(point: PlannedPoint): void;
  /** Connects the generator to a chain's sensor in place of the radio, either straight or through that chain's path. */
  connectGenerator(chain: string, way: 'direct' | 'path'): void;
}

/** The pad is chosen so that the strongest point arrives at about this level. */
const ARRIVING_DBM = 6;
const DEFAULT_SAMPLES = 16;
const DEFAULT_UNIT_SPREAD_DB = 0.5;

/** Gives how far this unit sends under the others. It is the same in every run. */
function unitShortfallDb({ unit, effects }: SimOptions): number {
  if (unit === undefined) return 0;
  const share = createHash('sha256').update(unit).digest().readUInt16BE() / 0xffff;
  return share * (effects?.unitSpreadDb ?? DEFAULT_UNIT_SPREAD_DB);
}

function numbered(name: string, index: number): string {
  return index === 0 ? name : `${name}${index + 1}`;
}

function simulateRadio(
  points: readonly PlannedPoint[],
  chains: readonly string[],
  serial: string,
  options: SimOptions,
): SimRadio & { transmitter: SimTransmitter } {
  const { powers, driverVendor: vendorOf, effects } = options;
  const shortfallDb = unitShortfallDb(options);
  const vendor = vendorOf?.(points[0]?.ref.transmitter ?? '');
  // A vendor's firmware has its own names for the modes.
  const modeKey = (mode: unknown, freqMhz: number): string => `${vendor ? '' : mode}\n${Math.round(freqMhz * 1e6)}`;
  const pointsByMode = groupBy(points, (point) =>
    modeKey(Buffer.from(firmwareModeName(point)).toString('latin1'), point.ref.freq_mhz),
  );
  const plannedPointFor = (emission: Emission): PlannedPoint | undefined =>
    closestPlannedPoint(pointsByMode.get(modeKey(emission.mode, emission.freqMhz)) ?? [], emission);
  const powerModel: PowerModel = (emission, chainIndex) => {
    const point = plannedPointFor(emission);
    const chain = chains[chainIndex] ?? '';
    const plannedDbm = point?.mode.set_dbm ?? emission.setDbm;
    const setDbm = (point && chainTargetDbm(point, chain)) ?? plannedDbm;
    const plannedPowerDbm =
      (point && powers?.(point, chain)) ?? slightlyUnderSetting({ ...emission, setDbm }, chainIndex) - shortfallDb;
    // The profile or table gives the power at the profile's own setting. At another setting it moves dB for dB.
    return plannedPowerDbm + (emission.setDbm - plannedDbm);
  };
  const transmitter = new SimTransmitter(chains.length, powerModel, effects);
  if (vendor) return { transmitter, ...vendor.make(transmitter) };
  const dutyOf = (settings: Emission): number => (plannedPointFor(settings)?.mode.test_duty_pct ?? 100) / 100;
  const instrument = new SimScpiRadio(transmitter, { serial, dutyOf });
  return { transmitter, instrument, entry: { driver: 'scpi-dut', timeout_ms: 1000 } };
}

/** Adds a pad that brings the strongest point down to `arrivingDbm` to a cable loss that differs for each chain. */
function lossDbFor(points: readonly PlannedPoint[], arrivingDbm: number, index: number): number {
  const strongestDbm = points.reduce(
    (highest, { mode }) => Math.max(highest, mode.set_dbm ?? -100, mode.expected_dbm ?? -100),
    -100,
  );
  return Math.round(10 * Math.max(0, Math.ceil(strongestDbm - arrivingDbm)) + 4 + 2 * index) / 10;
}

/** Chooses a real model where one suits these points, and otherwise a wideband sensor. */
function sensorModelFor(points: readonly PlannedPoint[], lossDb: number): string {
  const fits = points.every(({ ref, mode }) => {
    const arrivingDbm = (lowestTargetDbm(mode) ?? 0) - lossDb + factorToDb((mode.test_duty_pct ?? 100) / 100);
    return ref.freq_mhz >= 10 && ref.freq_mhz <= 18_000 && arrivingDbm >= -60;
  });
  return fits ? 'E9300A' : 'WIDEBAND';
}

/** Builds a bench that can measure this profile: radios, a cable for each chain, and two-input meters. */
export function simulateBench(profile: Profile, options: SimOptions = {}): SimBench {
  const { faults = [], effects = {}, readingMs = 0, driverVendor: vendorOf, meter } = options;
  const points = planPoints(profile);
  const bench: Bench = { simulated: true, instruments: {}, chains: {}, settle_ms: 0, retries: 2, max_shortfall_db: 6 };
  const instruments = new Map<string, SimInstrument>();
  const transmitters: SimTransmitter[] = [];
  const ports = new Map<string, Port[]>();

  // A chain is chosen by its index in the list, so transmitters with different lists are different radios.
  const radioKey = ({ transmitter }: PlannedPoint): string =>
    [vendorOf?.(transmitter.name)?.driver, ...transmitterChains(transmitter)].join('\n');
  const byRadio = [...groupBy(points, radioKey)];
  for (const [index, [key, sent]] of byRadio.entries()) {
    const name = numbered('radio', index);
    const chains = key.split('\n').slice(1);
    const radio = simulateRadio(sent, chains, `SIM1000${index + 1}`, options);
    instruments.set(name, radio.instrument);
    transmitters.push(radio.transmitter);
    const sends = byRadio.length > 1 && { transmitters: [...new Set(sent.map((point) => point.ref.transmitter))] };
    bench.instruments[name] = { ...radio.entry, address: name, ...sends };
    for (const [at, chain] of chains.entries()) getOrInsert(ports, chain, () => []).push(radio.transmitter.port(at));
  }

  const generator = new SimGenerator();
  let generatorAt: { chain: string; way: 'direct' | 'path' } | undefined;
  if (options.generator) {
    instruments.set('generator', generator);
    bench.instruments.generator = { driver: 'scpi-generator', address: 'generator' };
  }
  const paths = [...ports].map(([chain, sources], index) => {
    const using = points.filter((point) => point.chains.includes(chain));
    const lossDb = lossDbFor(using, meter?.maxArrivingDbm ?? ARRIVING_DBM, index);
    const fromRadios = cable(() => sources.flatMap((source) => source()), lossDb);
    const fromGenerator = cable(generator.port, () => (generatorAt?.way === 'direct' ? 0 : lossDb));
    const port = withAmbient(() => (generatorAt?.chain === chain ? fromGenerator() : fromRadios()), effects);
    return { chain, lossDb, port, model: sensorModelFor(using, lossDb) };
  });
  const sampleMs = readingMs / DEFAULT_SAMPLES;
  for (const [index, inputs] of chunks(paths, meter?.inputs ?? 2).entries()) {
    const name = numbered('meter', index);
    const serial = `SIM0000${index + 1}`;
    const { instrument, entry } = meter?.make(
      inputs.map(({ port }) => port),
      serial,
      sampleMs,
    ) ?? {
      instrument: new SimKeysightMeter({
        serial,
        sampleMs,
        sensors: inputs.map(({ model, port }) => new SimSensor(model, port)),
      }),
      entry: { driver: 'keysight-epm', timeout_ms: 1000 },
    };
    instruments.set(name, instrument);
    bench.instruments[name] = { ...entry, address: name };
    for (const [at, { chain, lossDb }] of inputs.entries())
      bench.chains[chain] = { meter: name, input: at + 1, loss_db: lossDb };
  }

  for (const { role, faults } of instruments.values())
    if (role === 'meter') faults.counts = () => transmitters.some(({ on }) => on);
  for (const fault of faults) {
    const name = fault.on ?? FAULTS[fault.kind][0];
    const instrument = instruments.get(name);
    if (!instrument)
      throw new MpeError(
        'USAGE',
        `--fault ${fault.kind}: the simulated bench has no ${name}; it has ${[...instruments.keys()].join(', ')}`,
      );
    instrument.with(fault);
  }
  const startSending = (point: PlannedPoint): void => {
    const { ref, mode } = point;
    const emission = {
      freqMhz: ref.freq_mhz,
      mode: ref.mode,
      chainMask: plannedChainMask(point),
      setDbm: lowestTargetDbm(mode) ?? 0,
      duty: (mode.test_duty_pct ?? 100) / 100,
    };
    transmitters[byRadio.findIndex(([key]) => key === radioKey(point))]?.key(emission);
  };
  const connectGenerator: SimBench['connectGenerator'] = (chain, way) => {
    generatorAt = { chain, way };
  };
  return { bench, instruments, transmitters, startSending, connectGenerator };
}
