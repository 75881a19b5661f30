import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import { dbmToMw, dbToFactor, factorToDb, mwToDbm } from '../../src/exposure/units.js';
import type { Analysis, ExpectedSignal, Measurement, Meter, Sensor } from '../../src/roles/roles.js';
import { flag } from '../../src/yaml/fields.js';
import { type Driver, type DriverContext, defineDriver } from '../driver.js';
import { averagesKey } from '../meters/keys.js';
import { noSuchInput } from '../meters/sensors.js';
import { UNDER_RANGE } from '../scpi/replies.js';
import { type Capture, type Dialect, ScpiAnalyser } from './scpi-analyser.js';
import {
  betterWindowMs,
  envelopeSweep,
  mostScatterDb,
  powerSweep,
  type Sweep,
  spectrumSweep,
  surveySweep,
} from './sweeps.js';
import {
  bandPowerMw,
  channelDbm,
  type Emission,
  findEmission,
  findInSurvey,
  findTiming,
  reduce,
  type Timing,
} from './traces.js';
import { isAsExpected, wrongSignal } from './wrong-signal.js';

/** The target level at the mixer during a packet, and the highest level at which compression is negligible. */
const MIXER_DBM = -20;
const MOST_MIXER_DBM = -15;
/** The input level that is assumed until the sweep says what to expect. */
const USUAL_LEVEL_DBM = 10;
const RANGE = { fromMhz: 10, minDbm: -50, maxDbm: 30 };
const USUAL_AVERAGES = 8;
/** The zero-span sweep, and a short one for quick packets. Neither is a round number, so as not to lock to a period. */
const WINDOW_MS = 105.5;
const SHORT_WINDOW_MS = 21.1;
const LONGEST_WINDOW_MS = 1000;
const LONGEST_PERIOD_MS = 150;
const MOST_WINDOWS = 5;
/** Above the first duty the packet period is ignored. Above the second the signal counts as continuous. */
const NEARLY_CONTINUOUS_DUTY = 0.98;
const CONTINUOUS_DUTY = 0.995;
/** For a mode with no bandwidth: the bandwidth that is searched, and the narrowest that is measured in. */
const SEARCHED_MHZ = 200;
const NARROWEST_MHZ = 2;
/** Two sweeps of a steady signal differ by less than this, even at one average. */
const MOST_DROP_DB = 1;
const CONTINUOUS_SIGNAL: Timing = { duty: 1, meanMw: 0, hasGaps: false };
const RECORDED_LEVELS = 401;
const RECORDED_PERIODS = 10;

type Config = { log_traces?: boolean };

interface Target {
  freqMhz: number;
  signal: ExpectedSignal | undefined;
}

interface View {
  envelope: Capture;
  timing: Timing;
  channelMhz: number;
  sweep: Sweep;
  spectrum: Capture;
  emission: Emission | undefined;
}

function unsteady(cause: string): MpeError {
  return new MpeError(
    'SIGNAL_UNSTEADY',
    `${cause}; the radio must send without a break, or packets at least every ${LONGEST_PERIOD_MS} ms`,
  );
}

function onAirDbm({ emission, timing }: View): number {
  return (emission?.dbm ?? Number.NEGATIVE_INFINITY) - factorToDb(timing.duty);
}

/** The two traces are of one signal only if they agree on its power at the centre. The filters' shapes are not known well. */
function checkAgreement({ envelope, timing, spectrum }: View, { dbm }: Emission, freqMhz: number): void {
  if (timing.hasGaps && !timing.packets && timing.duty < NEARLY_CONTINUOUS_DUTY)
    throw unsteady('the packets are too far apart');
  const atCentreMw = bandPowerMw(spectrum, freqMhz, envelope.rbwMhz);
  if (dbmToMw(dbm + 2) < timing.meanMw || timing.meanMw < atCentreMw * dbToFactor(-6))
    throw unsteady('the level changed between two sweeps');
}

/** A spectrum analyser in the place of a power meter. */
class AnalyserMeter implements Meter {
  readonly zeroMs = 0;
  readonly readingMs: number;
  private readonly analyser: ScpiAnalyser;
  private readonly averages: number;
  private input: Sensor = { model: '' };
  private target?: Target;

  constructor(context: DriverContext<Config>, dialect: Dialect) {
    this.averages = context.config.averages ?? USUAL_AVERAGES;
    this.analyser = new ScpiAnalyser(context.link, dialect, context.config.log_traces ?? false);
    this.readingMs = WINDOW_MS + 50 * this.averages;
  }

  async open(): Promise<Identity> {
    const { analyser } = this;
    const identity = await analyser.open();
    const maxDbm = Math.min(RANGE.maxDbm, analyser.mostAttenuationDb + MOST_MIXER_DBM);
    const range = { ...RANGE, toMhz: analyser.topMhz, maxDbm };
    this.input = { model: identity.model ?? '', serial: identity.serial, range };
    this.target = undefined;
    await this.attenuateFor(USUAL_LEVEL_DBM);
    return identity;
  }

  sensor(input: number): Sensor {
    if (input !== 1) throw noSuchInput(this.input.model, 1, input);
    return this.input;
  }

  /** An analyser needs no zeroing. */
  async zero(): Promise<void> {}

  async tune(_: number, freqMhz: number, signal?: ExpectedSignal): Promise<void> {
    await this.attenuateFor(signal?.levelDbm ?? USUAL_LEVEL_DBM);
    this.target = { freqMhz, signal };
  }

  /** The power of any signal on any channel. Noise reads as under range, since its sum over a channel looks like RF. */
  async read(): Promise<number> {
    const view = this.target && (await this.autorangedView(this.target));
    // What runs off the edge of the span may be only a step in the noise floor, which the survey allows for.
    if (view?.emission && !view.emission.isCutOff) return view.emission.dbm;
    if (view?.timing.hasGaps) return mwToDbm(view.timing.meanMw);
    return (await this.survey())?.dbm ?? UNDER_RANGE;
  }

  /** A short reading is a check that RF is off. It searches the other bands only if the tuned channel is not empty. */
  async measure(_: number, lengthMs: number = this.readingMs): Promise<Measurement> {
    const startMs = performance.now();
    const isEmpty = this.target && lengthMs < WINDOW_MS && (await this.isChannelEmpty(this.target));
    const dbm = isEmpty ? UNDER_RANGE : await this.read();
    return { dbm, integratedMs: Math.min(performance.now() - startMs, this.readingMs) };
  }

  async analyse(): Promise<Analysis> {
    if (!this.target) throw new MpeError('METER_STATE_LOST', 'the analyser has not been told the frequency');
    const { freqMhz, signal } = this.target;
    const view = await this.centredView(this.target);
    const { envelope, timing, spectrum, emission } = view;
    if (!emission) {
      const elsewhere = await this.findElsewhere();
      // The signal was on this channel, but too briefly to appear in the spectrum.
      if (timing.hasGaps && !timing.packets) throw unsteady('the packets are too far apart');
      throw wrongSignal(elsewhere, freqMhz, signal?.bandwidthMhz, true);
    }
    if (!isAsExpected(emission, freqMhz, signal?.bandwidthMhz)) {
      const { isCutOff } = emission;
      throw wrongSignal(isCutOff ? await this.findElsewhere() : emission, freqMhz, signal?.bandwidthMhz, isCutOff);
    }
    checkAgreement(view, emission, freqMhz);
    const power = await this.power(view, emission);
    await this.checkLasted(freqMhz, timing);
    const { duty, packets } = timing;
    // A packet of a point or two never shows its full level.
    const isResolved = !packets || packets.onPoints >= 4;
    return {
      dbm: power.dbm,
      dutyPct: isResolved ? (duty >= CONTINUOUS_DUTY ? 100 : 100 * duty) : undefined,
      centreMhz: emission.centreMhz,
      width26dbMhz: emission.width26dbMhz,
      spectrum: { ...reduce(spectrum, RECORDED_LEVELS), settings: { ...spectrum.settings, ...power.settings } },
      envelope: {
        ...reduce(envelope, RECORDED_LEVELS, packets && RECORDED_PERIODS * packets.periodMs),
        settings: envelope.settings,
      },
    };
  }

  private attenuateFor(levelDbm: number): Promise<void> {
    const attenuationDb = 10 * Math.ceil((levelDbm - MIXER_DBM) / 10);
    return this.analyser.setAttenuation(Math.max(10, Math.min(attenuationDb, this.analyser.mostAttenuationDb)));
  }

  private async isChannelEmpty({ freqMhz, signal }: Target): Promise<boolean> {
    const channelMhz = signal?.bandwidthMhz ?? SEARCHED_MHZ;
    const spectrum = await this.analyser.sweep(spectrumSweep(this.analyser, freqMhz, channelMhz, CONTINUOUS_SIGNAL, 1));
    return findEmission(spectrum, channelMhz) === undefined;
  }

  /** A preselector that is off centre makes the level read low, and it can only be centred on a signal. */
  private async centredView(target: Target): Promise<View> {
    const before = await this.autorangedView(target);
    if (!before.emission || !(await this.analyser.centrePreselector(target.freqMhz))) return before;
    const after = await this.autorangedView(target);
    if (onAirDbm(after) >= onAirDbm(before) - MOST_DROP_DB) return after;
    throw unsteady('the level fell when the preselector was centred');
  }

  /** A radio that sends more than expected must be measured, and without compression; so attenuation is added. */
  private async autorangedView(target: Target): Promise<View> {
    const { analyser } = this;
    let overload: { error: MpeError; overDbm: number } | undefined;
    for (;;) {
      const { attenuationDb } = analyser;
      const mostDbm = Math.min(attenuationDb + MOST_MIXER_DBM, RANGE.maxDbm);
      const view = await this.view(target).catch((error) => {
        if (!hasCode(error, 'METER_OVERLOAD')) throw error;
        overload = { error, overDbm: attenuationDb + MIXER_DBM };
      });
      if (view && onAirDbm(view) <= mostDbm) {
        // An overload that this level does not explain was something stronger, which has gone unmeasured.
        if (overload && onAirDbm(view) < overload.overDbm) throw overload.error;
        return view;
      }
      await analyser.setAttenuation(Math.min(attenuationDb + 10, analyser.mostAttenuationDb));
      if (analyser.attenuationDb > attenuationDb) continue;
      throw (
        overload?.error ??
        new MpeError('METER_OVERLOAD', `overload: over ${mostDbm} dBm at the input; add attenuation before it`)
      );
    }
  }

  private async view({ freqMhz, signal }: Target): Promise<View> {
    const { analyser } = this;
    const { envelope, timing } = await this.findPackets(freqMhz, WINDOW_MS);
    const sweepChannel = async (channelMhz: number): Promise<View> => {
      const sweep = spectrumSweep(analyser, freqMhz, channelMhz, timing, this.averages);
      const spectrum = await analyser.sweep(sweep);
      return { envelope, timing, channelMhz, sweep, spectrum, emission: findEmission(spectrum, channelMhz) };
    };
    if (signal?.bandwidthMhz !== undefined) return sweepChannel(signal.bandwidthMhz);
    const wide = await sweepChannel(SEARCHED_MHZ);
    if (!wide.emission || Math.abs(wide.emission.centreMhz - freqMhz) > Math.max(NARROWEST_MHZ, wide.spectrum.rbwMhz))
      return wide;
    return sweepChannel(Math.max(NARROWEST_MHZ, 1.1 * wide.emission.occupiedMhz));
  }

  /** Measures the channel power again with a wider RBW, which scatters less. A carrier needs no second sweep. */
  private async power(
    view: View,
    { dbm, isCarrier, occupiedMhz }: Emission,
  ): Promise<{ dbm: number; settings?: Capture['settings'] }> {
    const sweep = powerSweep(this.analyser, view.sweep, occupiedMhz, view.timing, this.averages);
    if (isCarrier || !sweep) return { dbm };
    const spectrum = await this.analyser.sweep(sweep);
    const powerDbm = channelDbm(spectrum, view.channelMhz);
    if (powerDbm < dbm - MOST_DROP_DB) throw unsteady('the level changed between two sweeps');
    // A drop that scatter cannot explain was real, so the higher of the two levels is kept.
    if (powerDbm < dbm - mostScatterDb(view.sweep, occupiedMhz, view.timing)) return { dbm };
    const { RBW, Sweep, Points } = spectrum.settings;
    return { dbm: powerDbm, settings: { 'Power summed at': `RBW ${RBW}, ${Sweep}, ${Points} points` } };
  }

  /** Sweeps in zero span, longer or shorter, until the trace shows whole packets or no gap at all. */
  private async findPackets(freqMhz: number, firstMs: number): Promise<Pick<View, 'envelope' | 'timing'>> {
    const sweepEnvelope = async (windowMs: number): Promise<Pick<View, 'envelope' | 'timing'>> => {
      const envelope = await this.analyser.sweep(envelopeSweep(this.analyser, freqMhz, windowMs));
      const timing = findTiming(envelope);
      if ((timing.packets?.periodMs ?? 0) > LONGEST_PERIOD_MS) timing.packets = undefined;
      return { envelope, timing };
    };
    const isContinuous = ({ hasGaps, duty, packets }: Timing): boolean =>
      !hasGaps || (!packets && duty >= NEARLY_CONTINUOUS_DUTY);
    let seen = await sweepEnvelope(firstMs);
    if (isContinuous(seen.timing)) {
      const short = await sweepEnvelope(SHORT_WINDOW_MS);
      if (isContinuous(short.timing)) return seen;
      seen = short;
    }
    for (let windows = 1; windows < MOST_WINDOWS; windows++) {
      const windowMs = betterWindowMs(seen.timing, seen.envelope.to);
      if (windowMs === undefined || windowMs > LONGEST_WINDOW_MS) break;
      const next = await sweepEnvelope(windowMs);
      // The earlier trace is kept if this sweep has missed its gaps.
      if (!next.timing.hasGaps) break;
      seen = next;
    }
    return seen;
  }

  /** A signal that ends late in the spectrum's sweep only seems a little narrower and weaker. */
  private async checkLasted(freqMhz: number, { packets, meanMw }: Timing): Promise<void> {
    const windowMs = Math.max(SHORT_WINDOW_MS, 3 * (packets?.periodMs ?? 0));
    const after = await this.analyser.sweep({ ...envelopeSweep(this.analyser, freqMhz, windowMs), points: 101 });
    if (findTiming(after).meanMw < meanMw / 2) throw unsteady('the signal ended during the sweep');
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

export function defineAnalyser(dialect: Dialect): Driver {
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
