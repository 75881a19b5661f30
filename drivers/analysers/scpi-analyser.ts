import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import { dbmToMw } from '../../src/exposure/units.js';
import { checkModel, type Family } from '../check-model.js';
import type { Link } from '../links/link.js';
import { classifyMeterErrors } from '../meters/meter-errors.js';
import { checkTuning, RESTING_MHZ } from '../meters/tuning.js';
import { invalidReply, parseDbm, parseIdentity, parseNumber, sameFrequency, toHz } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { type StatusRegister, StatusRegisters } from '../scpi/status.js';
import type { Reach, Sweep } from './sweeps.js';
import type { Levels } from './traces.js';

/** All that differs from maker to maker. */
export interface Dialect extends Family {
  widestRbwMhz: number;
  /** The attenuator's header, and its top in whole steps of 10 dB. */
  attenuator: string;
  mostAttenuationDb(model: string): number;
  /** The highest reference level that it takes with this attenuation. */
  mostReferenceDbm(model: string, attenuationDb: number): number;
  status: StatusRegister[];
  /** Queries that answer SWE for a swept sweep. The first that the firmware knows is used. */
  sweepTypeQueries: string[];
  /** Where it has one, the preselector's band begins here. `centre` is false if this model has none. */
  preselector?: { fromMhz: number; centre(session: ScpiSession, freqMhz: number): Promise<boolean> };
  /** Resets it, and sets a detector that averages power, a fresh trace, and no offset or correction. */
  setUp(session: ScpiSession): Promise<void>;
}

export interface Capture extends Levels {
  /** As read back, and as they are to be printed. */
  settings: Record<string, string>;
}

export const OVERLOADED = ['METER_OVERLOAD', 'overload; add attenuation before the input'] as const;
export const UNCALIBRATED = ['INSTRUMENT_ERROR', 'the sweep was uncalibrated; raise averages, which slows it'] as const;
export const UNALIGNED = ['INSTRUMENT_ERROR', 'it is not aligned; run its self-alignment'] as const;

/** A reset or a change of mode. */
export const SLOW_MS = 30_000;
/** An analyser aligns itself when it sees fit, and answers nothing meanwhile. */
const ALIGNMENT_MS = 15_000;
/** The highest frequency assumed for an analyser that does not show its own. It then refuses what it cannot reach. */
const HIGHEST_MHZ = 110_000;
const LEAST_TOP_MHZ = 2900;
/** The widest filter that every model has. */
const USUAL_RBW_MHZ = 3;
/** The most trace points that fit in one ASCII reply, and the number that every model supports. */
const MOST_POINTS = 2001;
const USUAL_POINTS = 1001;
/** The sweep time of an FFT sweep leaves out its processing, which can take many times as long. */
const FFT_SLOWDOWN = 50;
const CENTRE_QUERY = 'FREQ:CENT?';
const READ_BACK = ['FREQ:SPAN?', 'BAND:RES?', 'BAND:VID?', 'SWE:POIN?', 'SWE:TIME?'];

function hertz(hz: number): string {
  if (hz >= 1e6) return `${hz / 1e6} MHz`;
  return hz >= 1e3 ? `${hz / 1e3} kHz` : `${hz} Hz`;
}

/** Sets an analyser up and returns its traces. The centre frequency is read back to see that nobody has reset it. */
export class ScpiAnalyser implements Reach {
  topMhz = HIGHEST_MHZ;
  widestRbwMhz = USUAL_RBW_MHZ;
  mostPoints = USUAL_POINTS;
  mostAttenuationDb = 0;
  /** As read back. */
  attenuationDb = 0;
  private model = '';
  private referenceDbm = 0;
  private centreMhz = RESTING_MHZ;
  private sweepTypeQuery: string[] = [];
  private preselectorMhz?: number;
  private status = new StatusRegisters();
  private readonly session: ScpiSession;

  constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
    private readonly logsTraces: boolean,
  ) {
    this.session = new ScpiSession(link, { classify: classifyMeterErrors, silenceMs: ALIGNMENT_MS });
  }

  async open(): Promise<Identity> {
    const { session, dialect } = this;
    const identity = parseIdentity(await session.open());
    this.model = checkModel(this.link, identity, dialect);
    this.mostAttenuationDb = dialect.mostAttenuationDb(this.model);
    await dialect.setUp(session);
    const steps = ['INIT:CONT OFF', 'FORM ASC', 'DISP:WIND:TRAC:Y:RLEV:OFFS 0', `${dialect.attenuator}:AUTO OFF`];
    for (const step of steps) await session.set(step);
    // Left to itself it may take an FFT, in which the points do not follow each other in time.
    for (const step of ['UNIT:POW DBM', 'FREQ:OFFS 0', 'SWE:TYPE SWE']) await session.optional(step);
    this.sweepTypeQuery = [];
    for (const query of dialect.sweepTypeQueries)
      if (this.sweepTypeQuery.length === 0 && (await session.optional(query))) this.sweepTypeQuery = [query];
    this.preselectorMhz = undefined;
    this.topMhz = await this.findTopMhz();
    await session.set(`FREQ:CENT ${toHz(RESTING_MHZ)}`);
    const hasWidest = await session.optional(`BAND:RES ${toHz(dialect.widestRbwMhz)}`);
    this.widestRbwMhz = hasWidest ? dialect.widestRbwMhz : USUAL_RBW_MHZ;
    if (!(await session.optional(`SWE:POIN ${MOST_POINTS}`))) await session.set(`SWE:POIN ${USUAL_POINTS}`);
    this.mostPoints = Math.min(MOST_POINTS, parseNumber((await session.checked(['SWE:POIN?']))[0]));
    this.centreMhz = RESTING_MHZ;
    this.attenuationDb = 0;
    this.status = await StatusRegisters.probe(session, dialect.status);
    return identity;
  }

  /** Also sets the highest reference level that is allowed, to leave room for the peaks of OFDM. */
  async setAttenuation(attenuationDb: number): Promise<void> {
    const { attenuator } = this.dialect;
    const referenceDbm = this.dialect.mostReferenceDbm(this.model, attenuationDb);
    const steps = [`${attenuator} ${attenuationDb}`, `DISP:WIND:TRAC:Y:RLEV ${referenceDbm}`];
    // Each setting limits the other, so the order depends on the direction of the change.
    if (attenuationDb < this.attenuationDb) steps.reverse();
    const [applied] = await this.setAndRead(attenuationDb === this.attenuationDb ? [] : steps, [`${attenuator}?`]);
    this.attenuationDb = parseNumber(applied);
    this.referenceDbm = referenceDbm;
  }

  /** Says whether that may have changed the level. It is done once for each frequency. */
  async centrePreselector(freqMhz: number): Promise<boolean> {
    const { preselector } = this.dialect;
    if (!preselector || freqMhz < preselector.fromMhz || freqMhz === this.preselectorMhz) return false;
    const isCentred = await preselector.centre(this.session, freqMhz);
    this.preselectorMhz = freqMhz;
    return isCentred;
  }

  async sweep(wanted: Sweep): Promise<Capture> {
    const { session, status } = this;
    // The registers are asked now too: that empties those that latch.
    const replies = await this.setAndRead(this.commandsFor(wanted), [
      CENTRE_QUERY,
      ...READ_BACK,
      ...status.queries,
      ...this.sweepTypeQuery,
    ]);
    const isSwept = wanted.spanMhz === 0 || (this.sweepTypeQuery.length > 0 && /^SWE/i.test(replies.at(-1) ?? ''));
    const [centreHz = 0, spanHz = 0, rbwHz = 0, vbwHz = 0, points = 0, timeS = 0] = replies
      .slice(0, 1 + READ_BACK.length)
      .map((reply) => parseNumber(reply));
    if (!(rbwHz > 0 && points > 1 && timeS > 0) || spanHz > 0 !== wanted.spanMhz > 0)
      throw invalidReply(replies.join(';'), 'the settings of the sweep');
    this.centreMhz = centreHz / 1e6;
    const longestMs = 1000 * timeS * (isSwept ? 1.5 : FFT_SLOWDOWN);
    const [centre, ...registers] = await session.completed('INIT:IMM', longestMs, [CENTRE_QUERY, ...status.queries]);
    checkTuning(1, parseNumber(centre), this.centreMhz);
    status.check(registers);
    return {
      from: spanHz > 0 ? (centreHz - spanHz / 2) / 1e6 : 0,
      to: spanHz > 0 ? (centreHz + spanHz / 2) / 1e6 : (1000 * timeS * (points - 1)) / points,
      mw: await this.fetchTrace(points),
      rbwMhz: rbwHz / 1e6,
      settings: {
        Centre: hertz(centreHz),
        Span: hertz(spanHz),
        RBW: hertz(rbwHz),
        VBW: hertz(vbwHz),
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
      `BAND:VID ${toHz(Math.min(3 * rbwMhz, this.widestRbwMhz))}`,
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
    // A true trace shows noise at least, and a floor of nothing would make any noise a signal.
    throw new MpeError('METER_NO_VALUE', 'its trace holds markers in place of levels; see whether it shows an error');
  }

  /** A query in the same message as a setting may give the value from before or after it, so they go separately. */
  private async setAndRead(settings: readonly string[], queries: readonly string[]): Promise<string[]> {
    const [centre, ...replies] = await this.session.checked([CENTRE_QUERY, ...(settings.length > 0 ? [] : queries)]);
    checkTuning(1, parseNumber(centre), this.centreMhz);
    if (settings.length === 0) return replies;
    await this.session.checked(settings);
    return this.session.checked(queries);
  }

  /** After a reset the span is the whole range, which the model's name need not tell. Leaves it in zero span. */
  private async findTopMhz(): Promise<number> {
    const { session } = this;
    const [centre, span] = await session.checked([CENTRE_QUERY, 'FREQ:SPAN?']);
    await session.set('FREQ:SPAN 0');
    const topMhz = (parseNumber(centre) + parseNumber(span) / 2) / 1e6;
    if (topMhz < LEAST_TOP_MHZ) return HIGHEST_MHZ;
    const beyondMhz = Math.round(1.2 * topMhz);
    await session.optional(`FREQ:CENT ${toHz(beyondMhz)}`);
    const [reached] = await session.checked([CENTRE_QUERY]);
    return sameFrequency(parseNumber(reached), beyondMhz) ? HIGHEST_MHZ : topMhz;
  }
}
