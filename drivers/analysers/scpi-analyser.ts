import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import { dbmToMw } from '../../src/exposure/units.js';
import { checkModel, type Family } from '../check-model.js';
import type { Link } from '../links/link.js';
import { classifyMeterErrors } from '../meters/meter-errors.js';
import { checkFrequency, INITIAL_MHZ } from '../meters/reset-check.js';
import { invalidReply, parseDbm, parseIdentity, parseNumber, sameFrequency, toHz } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { type StatusRegister, StatusRegisters } from '../scpi/status.js';
import type { Capabilities, Sweep } from './sweeps.js';
import type { PowerTrace } from './traces.js';

/** The commands and limits that differ between makers. */
export interface AnalyserDialect extends Family {
  maxRbwMhz: number;
  /** The SCPI header of the attenuator. Its maximum is in whole steps of 10 dB. */
  attenuator: string;
  maxAttenuationDb(model: string): number;
  /** Returns the highest reference level that the model accepts with this attenuation. */
  maxReferenceDbm(model: string, attenuationDb: number): number;
  status: StatusRegister[];
  /** Queries that answer SWE for a swept sweep. The first that the firmware knows is used. */
  sweepTypeQueries: string[];
  /** The preselector's lowest frequency, and how to centre it. `centre` returns false if this model has none. */
  preselector?: { fromMhz: number; centre(session: ScpiSession, freqMhz: number): Promise<boolean> };
  /** Resets it, and sets a detector that averages power, a fresh trace, and no offset or correction. */
  setUp(session: ScpiSession): Promise<void>;
}

export interface Capture extends PowerTrace {
  /** The settings as read back from the analyser, formatted for the exhibit. */
  settings: Record<string, string>;
}

export const OVERLOADED = ['METER_OVERLOAD', 'overload; add attenuation before the input'] as const;
export const UNCALIBRATED = ['INSTRUMENT_ERROR', 'the sweep was uncalibrated; raise averages, which slows it'] as const;
export const UNALIGNED = ['INSTRUMENT_ERROR', 'it is not aligned; run its self-alignment'] as const;

/** The timeout for a reset or a change of mode. */
export const RESET_TIMEOUT_MS = 30_000;
/** An analyser may start a self-alignment at any time, and does not answer until it has finished. */
const ALIGNMENT_MS = 15_000;
/** The range assumed for an analyser that does not reveal its own. It then refuses a frequency that is too high. */
const UNKNOWN_MAX_FREQ_MHZ = 110_000;
const MIN_PLAUSIBLE_RANGE_MHZ = 2900;
/** The widest filter that every model has. */
const COMMON_RBW_MHZ = 3;
/** The most trace points that fit in one ASCII reply, and the number that every model supports. */
const MAX_POINTS = 2001;
const COMMON_POINTS = 1001;
/** The sweep time of an FFT sweep leaves out its processing, which can take many times as long. */
const FFT_SLOWDOWN = 50;
const CENTRE_QUERY = 'FREQ:CENT?';
const READ_BACK = ['FREQ:SPAN?', 'BAND:RES?', 'BAND:VID?', 'SWE:POIN?', 'SWE:TIME?'];

function formatHz(hz: number): string {
  if (hz >= 1e6) return `${hz / 1e6} MHz`;
  return hz >= 1e3 ? `${hz / 1e3} kHz` : `${hz} Hz`;
}

/** Sets an analyser up and returns its traces. It reads the centre frequency back to detect a reset. */
export class ScpiAnalyser implements Capabilities {
  maxFreqMhz = UNKNOWN_MAX_FREQ_MHZ;
  maxRbwMhz = COMMON_RBW_MHZ;
  maxPoints = COMMON_POINTS;
  maxAttenuationDb = 0;
  /** The attenuation as read back from the analyser. */
  attenuationDb = 0;
  private model = '';
  private referenceDbm = 0;
  private centreMhz = INITIAL_MHZ;
  private sweepTypeQuery: string[] = [];
  private preselectorMhz?: number;
  private status = new StatusRegisters();
  private readonly session: ScpiSession;

  constructor(
    private readonly link: Link,
    private readonly dialect: AnalyserDialect,
    private readonly logsTraces: boolean,
  ) {
    this.session = new ScpiSession(link, { classify: classifyMeterErrors, extraTimeoutMs: ALIGNMENT_MS });
  }

  async open(): Promise<Identity> {
    const { session, dialect } = this;
    const identity = parseIdentity(await session.open());
    this.model = checkModel(this.link, identity, dialect);
    this.maxAttenuationDb = dialect.maxAttenuationDb(this.model);
    await dialect.setUp(session);
    const steps = ['INIT:CONT OFF', 'FORM ASC', 'DISP:WIND:TRAC:Y:RLEV:OFFS 0', `${dialect.attenuator}:AUTO OFF`];
    for (const step of steps) await session.set(step);
    // By default it may use an FFT, in which the points do not follow each other in time.
    for (const step of ['UNIT:POW DBM', 'FREQ:OFFS 0', 'SWE:TYPE SWE']) await session.tryCommand(step);
    this.sweepTypeQuery = [];
    for (const query of dialect.sweepTypeQueries)
      if (this.sweepTypeQuery.length === 0 && (await session.tryCommand(query))) this.sweepTypeQuery = [query];
    this.preselectorMhz = undefined;
    this.maxFreqMhz = await this.findMaxFreqMhz();
    await session.set(`FREQ:CENT ${toHz(INITIAL_MHZ)}`);
    const hasWidest = await session.tryCommand(`BAND:RES ${toHz(dialect.maxRbwMhz)}`);
    this.maxRbwMhz = hasWidest ? dialect.maxRbwMhz : COMMON_RBW_MHZ;
    if (!(await session.tryCommand(`SWE:POIN ${MAX_POINTS}`))) await session.set(`SWE:POIN ${COMMON_POINTS}`);
    this.maxPoints = Math.min(MAX_POINTS, parseNumber((await session.execute(['SWE:POIN?']))[0]));
    this.centreMhz = INITIAL_MHZ;
    this.attenuationDb = 0;
    this.status = await StatusRegisters.probe(session, dialect.status);
    return identity;
  }

  /** Also sets the highest reference level that is allowed, to leave room for the peaks of OFDM. */
  async setAttenuation(attenuationDb: number): Promise<void> {
    const { attenuator } = this.dialect;
    const referenceDbm = this.dialect.maxReferenceDbm(this.model, attenuationDb);
    const steps = [`${attenuator} ${attenuationDb}`, `DISP:WIND:TRAC:Y:RLEV ${referenceDbm}`];
    // Each setting limits the other, so the order depends on the direction of the change.
    if (attenuationDb < this.attenuationDb) steps.reverse();
    const [applied] = await this.setAndRead(attenuationDb === this.attenuationDb ? [] : steps, [`${attenuator}?`]);
    this.attenuationDb = parseNumber(applied);
    this.referenceDbm = referenceDbm;
  }

  /** Centres the preselector, once for each frequency. Returns true if that may have changed the level. */
  async centrePreselector(freqMhz: number): Promise<boolean> {
    const { preselector } = this.dialect;
    if (!preselector || freqMhz < preselector.fromMhz || freqMhz === this.preselectorMhz) return false;
    const isCentred = await preselector.centre(this.session, freqMhz);
    this.preselectorMhz = freqMhz;
    return isCentred;
  }

  async sweep(sweep: Sweep): Promise<Capture> {
    const { session, status } = this;
    // The status registers are also read before the sweep, to clear those that latch.
    const replies = await this.setAndRead(this.commandsFor(sweep), [
      CENTRE_QUERY,
      ...READ_BACK,
      ...status.queries,
      ...this.sweepTypeQuery,
    ]);
    const isSwept = sweep.spanMhz === 0 || (this.sweepTypeQuery.length > 0 && /^SWE/i.test(replies.at(-1) ?? ''));
    const [centreHz = 0, spanHz = 0, rbwHz = 0, vbwHz = 0, points = 0, timeS = 0] = replies
      .slice(0, 1 + READ_BACK.length)
      .map((reply) => parseNumber(reply));
    if (!(rbwHz > 0 && points > 1 && timeS > 0) || spanHz > 0 !== sweep.spanMhz > 0)
      throw invalidReply(replies.join(';'), 'the settings of the sweep');
    this.centreMhz = centreHz / 1e6;
    const durationMs = 1000 * timeS * (isSwept ? 1.5 : FFT_SLOWDOWN);
    const [centre, ...registers] = await session.executeSlow(['INIT:IMM'], durationMs, [
      CENTRE_QUERY,
      ...status.queries,
    ]);
    checkFrequency(1, parseNumber(centre), this.centreMhz);
    status.check(registers);
    return {
      from: spanHz > 0 ? (centreHz - spanHz / 2) / 1e6 : 0,
      to: spanHz > 0 ? (centreHz + spanHz / 2) / 1e6 : (1000 * timeS * (points - 1)) / points,
      mw: await this.fetchTrace(points),
      rbwMhz: rbwHz / 1e6,
      settings: {
        Centre: formatHz(centreHz),
        Span: formatHz(spanHz),
        RBW: formatHz(rbwHz),
        VBW: formatHz(vbwHz),
        Sweep: `${Number((1000 * timeS).toPrecision(4))} ms`,
        Points: String(points),
        ...(!isSwept && this.sweepTypeQuery.length > 0 && { 'Sweep type': replies.at(-1) }),
        Detector: 'RMS',
        Attenuation: `${this.attenuationDb} dB`,
        Reference: `${this.referenceDbm} dBm`,
      },
    };
  }

  private commandsFor({ centreMhz, spanMhz, rbwMhz, points, timeMs }: Sweep): string[] {
    return [
      // These two keep the intermediate settings calibrated and inside the analyser's range.
      'SWE:TIME 100',
      'FREQ:SPAN 0',
      `FREQ:CENT ${toHz(centreMhz)}`,
      ...(spanMhz > 0 ? [`FREQ:SPAN ${toHz(spanMhz)}`] : []),
      `BAND:RES ${toHz(rbwMhz)}`,
      `BAND:VID ${toHz(Math.min(3 * rbwMhz, this.maxRbwMhz))}`,
      `SWE:POIN ${points}`,
      `SWE:TIME ${Number((timeMs / 1000).toPrecision(6))}`,
    ];
  }

  /** A raw trace takes tens of kilobytes, so the traffic log holds it only with `log_traces`. */
  private async fetchTrace(points: number): Promise<number[]> {
    this.link.conceal(!this.logsTraces);
    const [trace = ''] = await this.setAndRead([], ['TRAC:DATA? TRACE1']).finally(() => this.link.conceal(false));
    const levels = trace.split(',');
    if (levels.length !== points) throw invalidReply(trace, `a trace of ${points} points`);
    const mw = levels.map((level) => dbmToMw(parseDbm(level.trim())));
    if (!mw.includes(0)) return mw;
    // A real trace shows at least noise. With a noise floor of 0 mW, any noise would count as a signal.
    throw new MpeError('METER_NO_VALUE', 'its trace holds markers in place of levels; check whether it shows an error');
  }

  /** A query in the same message as a setting may give the value from before or after it, so they go separately. */
  private async setAndRead(settings: readonly string[], queries: readonly string[]): Promise<string[]> {
    const [centre, ...replies] = await this.session.execute([CENTRE_QUERY, ...(settings.length > 0 ? [] : queries)]);
    checkFrequency(1, parseNumber(centre), this.centreMhz);
    if (settings.length === 0) return replies;
    await this.session.execute(settings);
    return this.session.execute(queries);
  }

  /** After a reset the span is the whole range, which the model's name may not show. This leaves it in zero span. */
  private async findMaxFreqMhz(): Promise<number> {
    const { session } = this;
    const [centre, span] = await session.execute([CENTRE_QUERY, 'FREQ:SPAN?']);
    await session.set('FREQ:SPAN 0');
    const maxFreqMhz = (parseNumber(centre) + parseNumber(span) / 2) / 1e6;
    if (maxFreqMhz < MIN_PLAUSIBLE_RANGE_MHZ) return UNKNOWN_MAX_FREQ_MHZ;
    const beyondMhz = Math.round(1.2 * maxFreqMhz);
    await session.tryCommand(`FREQ:CENT ${toHz(beyondMhz)}`);
    const [reached] = await session.execute([CENTRE_QUERY]);
    return sameFrequency(parseNumber(reached), beyondMhz) ? UNKNOWN_MAX_FREQ_MHZ : maxFreqMhz;
  }
}
