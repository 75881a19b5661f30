import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import { dbmToMw, dbToFactor, factorToDb, mwToDbm } from '../../src/exposure/units.js';
import type { Analysis, ExpectedSignal, Measurement, Meter, Sensor } from '../../src/roles/roles.js';
import { flag } from '../../src/yaml/fields.js';
import { type Driver, type DriverContext, defineDriver } from '../driver.js';
import { averagesKey } from '../meters/keys.js';
import { noSuchInput } from '../meters/sensors.js';
import { UNDER_RANGE } from '../scpi/replies.js';
import { type AnalyserDialect, type Capture, ScpiAnalyser } from './scpi-analyser.js';
import { maxScatterDb, powerSweep, type Sweep, spectrumSweep, surveySweep } from './sweeps.js';
import {
  bandPowerMw,
  channelDbm,
  decimate,
  type Emission,
  findEmission,
  findInSurvey,
  type PacketTiming,
} from './traces.js';
import { isAsExpected, wrongSignalError } from './wrong-signal.js';
import {
  checkSignalLasted,
  findPackets,
  NEARLY_CONTINUOUS_DUTY,
  unsteadyError,
  ZERO_SPAN_MS,
  type ZeroSpanResult,
} from './zero-span.js';

/** The target level at the mixer during a packet, and the highest level at which compression is negligible. */
const TARGET_MIXER_DBM = -20;
const MAX_MIXER_DBM = -15;
/** The input level that is assumed until `tune` gives the expected level. */
const DEFAULT_LEVEL_DBM = 10;
const RANGE = { fromMhz: 10, minDbm: -50, maxDbm: 30 };
const DEFAULT_AVERAGES = 8;
/** Above this duty the signal counts as continuous. */
const CONTINUOUS_DUTY = 0.995;
/** For a mode with no bandwidth, these are the bandwidth to search and the narrowest to measure in. */
const SEARCH_BANDWIDTH_MHZ = 200;
const MIN_BANDWIDTH_MHZ = 2;
/** Two sweeps of a steady signal differ by less than this, even at one average. */
const MAX_DROP_DB = 1;
const CONTINUOUS_SIGNAL: PacketTiming = { duty: 1, meanMw: 0, hasGaps: false };
const RECORDED_LEVELS = 401;
const RECORDED_PERIODS = 10;

type Config = { log_traces?: boolean };

interface Target {
  freqMhz: number;
  signal: ExpectedSignal | undefined;
}

/** A zero-span sweep and a spectrum of the tuned channel, with what was found in each. */
interface ChannelSweeps extends ZeroSpanResult {
  channelMhz: number;
  sweep: Sweep;
  spectrum: Capture;
  emission: Emission | undefined;
}

function onAirDbm({ emission, timing }: ChannelSweeps): number {
  return (emission?.dbm ?? Number.NEGATIVE_INFINITY) - factorToDb(timing.duty);
}

/** Both traces must agree on the power at the centre, within a margin for the uncertain filter shapes. */
function checkAgreement({ envelope, timing, spectrum }: ChannelSweeps, { dbm }: Emission, freqMhz: number): void {
  if (timing.hasGaps && !timing.packets && timing.duty < NEARLY_CONTINUOUS_DUTY)
    throw unsteadyError('the packets are too far apart');
  const atCentreMw = bandPowerMw(spectrum, freqMhz, envelope.rbwMhz);
  if (dbmToMw(dbm + 2) < timing.meanMw || timing.meanMw < atCentreMw * dbToFactor(-6))
    throw unsteadyError('the level changed between two sweeps');
}

/** Uses a spectrum analyser as a power meter. */
class AnalyserMeter implements Meter {
  readonly zeroMs = 0;
  readonly readingMs: number;
  private readonly analyser: ScpiAnalyser;
  private readonly averages: number;
  private rfInput: Sensor = { model: '' };
  private target?: Target;

  constructor(context: DriverContext<Config>, dialect: AnalyserDialect) {
    this.averages = context.config.averages ?? DEFAULT_AVERAGES;
    this.analyser = new ScpiAnalyser(context.link, dialect, context.config.log_traces ?? false);
    this.readingMs = ZERO_SPAN_MS + 50 * this.averages;
  }

  async open(): Promise<Identity> {
    const { analyser } = this;
    const identity = await analyser.open();
    const maxDbm = Math.min(RANGE.maxDbm, analyser.maxAttenuationDb + MAX_MIXER_DBM);
    const range = { ...RANGE, toMhz: analyser.maxFreqMhz, maxDbm };
    this.rfInput = { model: identity.model ?? '', serial: identity.serial, range };
    this.target = undefined;
    await this.attenuateFor(DEFAULT_LEVEL_DBM);
    return identity;
  }

  sensor(input: number): Sensor {
    if (input !== 1) throw noSuchInput(this.rfInput.model, 1, input);
    return this.rfInput;
  }

  /** An analyser needs no zeroing. */
  async zero(): Promise<void> {}

  async tune(_: number, freqMhz: number, signal?: ExpectedSignal): Promise<void> {
    await this.attenuateFor(signal?.levelDbm ?? DEFAULT_LEVEL_DBM);
    this.target = { freqMhz, signal };
  }

  /** Returns the power of any signal on any channel. Noise is "under range", because its sum would look like RF. */
  async read(): Promise<number> {
    const channel = this.target && (await this.sweepAutoranged(this.target));
    // An emission that is cut off by the span may be only a step in the noise floor, which the survey allows for.
    if (channel?.emission && !channel.emission.isCutOff) return channel.emission.dbm;
    if (channel?.timing.hasGaps) return mwToDbm(channel.timing.meanMw);
    return (await this.survey())?.dbm ?? UNDER_RANGE;
  }

  /** A short reading is a check that RF is off. It searches the other bands only if the tuned channel is not empty. */
  async measure(_: number, lengthMs: number = this.readingMs): Promise<Measurement> {
    const startMs = performance.now();
    const isEmpty = this.target && lengthMs < ZERO_SPAN_MS && (await this.isChannelEmpty(this.target));
    const dbm = isEmpty ? UNDER_RANGE : await this.read();
    return { dbm, integratedMs: Math.min(performance.now() - startMs, this.readingMs) };
  }

  async analyse(): Promise<Analysis> {
    if (!this.target) throw new MpeError('METER_STATE_LOST', 'the analyser has not been tuned');
    const { freqMhz, signal } = this.target;
    const channel = await this.sweepWithPreselectorCentred(this.target);
    const { envelope, timing, spectrum, emission } = channel;
    if (!emission) {
      const elsewhere = await this.findElsewhere();
      // The signal was on this channel, but too briefly to appear in the spectrum.
      if (timing.hasGaps && !timing.packets) throw unsteadyError('the packets are too far apart');
      throw wrongSignalError(elsewhere, freqMhz, signal?.bandwidthMhz, true);
    }
    if (!isAsExpected(emission, freqMhz, signal?.bandwidthMhz)) {
      const { isCutOff } = emission;
      throw wrongSignalError(isCutOff ? await this.findElsewhere() : emission, freqMhz, signal?.bandwidthMhz, isCutOff);
    }
    checkAgreement(channel, emission, freqMhz);
    const power = await this.channelPower(channel, emission);
    await checkSignalLasted(this.analyser, freqMhz, timing);
    const { duty, packets } = timing;
    // A packet that spans only a trace point or two never shows its full level.
    const isResolved = !packets || packets.onPoints >= 4;
    return {
      dbm: power.dbm,
      dutyPct: isResolved ? (duty >= CONTINUOUS_DUTY ? 100 : 100 * duty) : undefined,
      centreMhz: emission.centreMhz,
      width26dbMhz: emission.width26dbMhz,
      spectrum: { ...decimate(spectrum, RECORDED_LEVELS), settings: { ...spectrum.settings, ...power.settings } },
      envelope: {
        ...decimate(envelope, RECORDED_LEVELS, packets && RECORDED_PERIODS * packets.periodMs),
        settings: envelope.settings,
      },
    };
  }

  private attenuateFor(levelDbm: number): Promise<void> {
    const attenuationDb = 10 * Math.ceil((levelDbm - TARGET_MIXER_DBM) / 10);
    return this.analyser.setAttenuation(Math.max(10, Math.min(attenuationDb, this.analyser.maxAttenuationDb)));
  }

  private async isChannelEmpty({ freqMhz, signal }: Target): Promise<boolean> {
    const channelMhz = signal?.bandwidthMhz ?? SEARCH_BANDWIDTH_MHZ;
    const spectrum = await this.analyser.sweep(spectrumSweep(this.analyser, freqMhz, channelMhz, CONTINUOUS_SIGNAL, 1));
    return findEmission(spectrum, channelMhz) === undefined;
  }

  /** A preselector that is off centre makes the level read low, and it can only be centred on a signal. */
  private async sweepWithPreselectorCentred(target: Target): Promise<ChannelSweeps> {
    const before = await this.sweepAutoranged(target);
    if (!before.emission || !(await this.analyser.centrePreselector(target.freqMhz))) return before;
    const after = await this.sweepAutoranged(target);
    if (onAirDbm(after) >= onAirDbm(before) - MAX_DROP_DB) return after;
    throw unsteadyError('the level fell when the preselector was centred');
  }

  /** Adds attenuation until nothing is compressed, because a radio may send more than expected. */
  private async sweepAutoranged(target: Target): Promise<ChannelSweeps> {
    const { analyser } = this;
    let overload: { error: MpeError; minLevelDbm: number } | undefined;
    for (;;) {
      const { attenuationDb } = analyser;
      const maxDbm = Math.min(attenuationDb + MAX_MIXER_DBM, RANGE.maxDbm);
      const channel = await this.sweepChannel(target).catch((error) => {
        if (!hasCode(error, 'METER_OVERLOAD')) throw error;
        overload = { error, minLevelDbm: attenuationDb + TARGET_MIXER_DBM };
      });
      if (channel && onAirDbm(channel) <= maxDbm) {
        // If this level does not explain an earlier overload, something stronger has gone unmeasured.
        if (overload && onAirDbm(channel) < overload.minLevelDbm) throw overload.error;
        return channel;
      }
      await analyser.setAttenuation(Math.min(attenuationDb + 10, analyser.maxAttenuationDb));
      if (analyser.attenuationDb > attenuationDb) continue;
      throw (
        overload?.error ??
        new MpeError('METER_OVERLOAD', `overload: over ${maxDbm} dBm at the input; add attenuation before it`)
      );
    }
  }

  private async sweepChannel({ freqMhz, signal }: Target): Promise<ChannelSweeps> {
    const { analyser } = this;
    const { envelope, timing } = await findPackets(analyser, freqMhz);
    const sweepWidth = async (channelMhz: number): Promise<ChannelSweeps> => {
      const sweep = spectrumSweep(analyser, freqMhz, channelMhz, timing, this.averages);
      const spectrum = await analyser.sweep(sweep);
      return { envelope, timing, channelMhz, sweep, spectrum, emission: findEmission(spectrum, channelMhz) };
    };
    if (signal?.bandwidthMhz !== undefined) return sweepWidth(signal.bandwidthMhz);
    const wide = await sweepWidth(SEARCH_BANDWIDTH_MHZ);
    if (
      !wide.emission ||
      Math.abs(wide.emission.centreMhz - freqMhz) > Math.max(MIN_BANDWIDTH_MHZ, wide.spectrum.rbwMhz)
    )
      return wide;
    return sweepWidth(Math.max(MIN_BANDWIDTH_MHZ, 1.1 * wide.emission.occupiedMhz));
  }

  /** Measures the channel power again with a wider RBW, which scatters less. A carrier needs no second sweep. */
  private async channelPower(
    channel: ChannelSweeps,
    { dbm, isCarrier, occupiedMhz }: Emission,
  ): Promise<{ dbm: number; settings?: Capture['settings'] }> {
    const sweep = powerSweep(this.analyser, channel.sweep, occupiedMhz, channel.timing, this.averages);
    if (isCarrier || !sweep) return { dbm };
    const spectrum = await this.analyser.sweep(sweep);
    const powerDbm = channelDbm(spectrum, channel.channelMhz);
    if (powerDbm < dbm - MAX_DROP_DB) throw unsteadyError('the level changed between two sweeps');
    // A drop that scatter cannot explain was real, so the higher of the two levels is kept.
    if (powerDbm < dbm - maxScatterDb(channel.sweep, occupiedMhz, channel.timing)) return { dbm };
    const { RBW, Sweep, Points } = spectrum.settings;
    return { dbm: powerDbm, settings: { 'Power summed at': `RBW ${RBW}, ${Sweep}, ${Points} points` } };
  }

  private async survey(): Promise<Emission | undefined> {
    return findInSurvey(await this.analyser.sweep(surveySweep(this.analyser, this.target?.freqMhz)));
  }

  private async findElsewhere(): Promise<Emission> {
    const emission = await this.survey();
    if (emission) return emission;
    throw new MpeError('METER_NO_VALUE', 'no signal: there is only noise in all bands; check the cable and the radio');
  }
}

export function defineAnalyser(dialect: AnalyserDialect): Driver {
  return defineDriver({
    role: 'meter',
    hardware: dialect,
    link: { timeoutMs: 5000 },
    keys: {
      ...averagesKey(1024),
      log_traces: flag.optional().describe('Record every trace as it arrived, for a report of a fault in the driver.'),
    },
    create: (context) => new AnalyserMeter(context, dialect),
  });
}
