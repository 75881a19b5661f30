import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { parseDbm, parseIdentity, parseNumber, toHz, UNDER_RANGE } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { ANY_BIT, type StatusRegister, StatusRegisters } from '../scpi/status.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey, type BurstConfig, burstKeys } from './keys.js';
import { classifyMeterErrors, dbmWithoutBursts, NOISE_DBM, underRangeOrThrow } from './meter-errors.js';
import { INITIAL_MHZ } from './reset-check.js';
import { lookUpSensor } from './sensors.js';

const APERTURE_MS = 20;
/** The sensor chops: each sample is two windows, with this pause between them. */
const CHOP_MS = 0.1;
const TIMING = { sampleMs: 2 * (APERTURE_MS + CHOP_MS), apertureMs: 2 * APERTURE_MS, maxCount: 65_536 };
const MAX_ZERO_MS = 20_000;
/** It answers nothing while it zeroes, which takes longer than Linux waits for a reply. */
const ZERO_UNRESPONSIVE_MS = 6000;
const DEFAULT_TRIGGER_DBM = -20;
/** The NRP-Z sensors use another protocol, and are not supported. */
const FAMILY = {
  models: /^NRP\d+[A-Z]/,
  usbIds: ['0aad:00e2', '0aad:0137', '0aad:0138', '0aad:0139', '0aad:0145', '0aad:0146'],
  expected: 'an R&S NRPxxS or NRPxxSN',
};
const FREQUENCY_QUERY = 'SENS:FREQ?';
const AVERAGE = 'SENS:FUNC "POW:AVG"';
const BURST_AVERAGE = 'SENS:FUNC "POW:BURS:AVG"';

const UNRELIABLE = 'its readings are unreliable; plug it in again, and if the fault remains have it serviced';
const STATUS: StatusRegister[] = [
  {
    query: 'STAT:QUES:POW:COND?',
    faults: [
      [1 << 5, 'METER_NEEDS_ZERO', 'it needs zeroing'],
      [ANY_BIT, 'INSTRUMENT_ERROR', UNRELIABLE],
    ],
  },
  {
    query: 'STAT:QUES:COND?',
    faults: [
      [1 << 8, 'METER_NEEDS_ZERO', 'its last zeroing failed; check that no RF is present'],
      [ANY_BIT, 'INSTRUMENT_ERROR', UNRELIABLE],
    ],
  },
  { query: 'SYST:SERR?', faults: [[ANY_BIT, 'INSTRUMENT_ERROR', `it has a static error, so ${UNRELIABLE}`]] },
  // Bit 8, a locked reference, is set when all is well.
  {
    query: 'STAT:DEV:COND?',
    faults: [
      [0b11111, 'INSTRUMENT_ERROR', `it has a static error, so ${UNRELIABLE}`],
      [1 << 7, 'INSTRUMENT_ERROR', 'another program has locked it; close that program'],
      [~(1 << 8), 'INSTRUMENT_ERROR', UNRELIABLE],
    ],
  },
];

function durationMs(count: number): number {
  return Math.ceil(count * TIMING.sampleMs);
}

class NrpSensor extends AveragingMeter<BurstConfig> {
  override zeroMs = 8000;
  readonly readsBursts: boolean;
  private readonly session: ScpiSession;
  private readonly triggerDbm: number;
  private status = new StatusRegisters();
  private hasFrequencyQuery = false;
  private isZeroed = false;

  constructor(context: DriverContext<BurstConfig>) {
    super(context, TIMING);
    const { link, config } = context;
    this.session = new ScpiSession(link, { classify: classifyMeterErrors });
    this.readsBursts = config.burst ?? false;
    this.triggerDbm = config.trigger_dbm ?? DEFAULT_TRIGGER_DBM;
  }

  async open(): Promise<Identity> {
    const identity = parseIdentity(await this.session.open());
    this.model = checkModel(this.context.link, identity, FAMILY);
    await this.session.reset();
    await this.session.tryCommand('FORM ASC');
    const count = this.sampleCount(this.shortestMs);
    this.addInput(1, lookUpSensor(this.model, identity.serial), count);
    const measuring = this.readsBursts
      ? [BURST_AVERAGE, 'TRIG:LEV:UNIT DBM', `TRIG:LEV ${this.triggerDbm}`, 'SENS:POW:BURS:DTOL 1e-6']
      : [AVERAGE];
    const steps = [
      'UNIT:POW DBM',
      `SENS:POW:AVG:APER ${APERTURE_MS / 1000}`,
      ...measuring,
      'INIT:CONT OFF',
      'SENS:CORR:OFFS:STAT OFF',
      'SENS:AVER:COUN:AUTO OFF',
      `SENS:AVER:COUN ${count}`,
      'SENS:AVER:STAT ON',
      // A moving average would include samples of the previous point.
      'SENS:AVER:TCON REP',
      `SENS:FREQ ${toHz(INITIAL_MHZ)}`,
    ];
    for (const step of steps) await this.session.set(step);
    await this.session.tryCommand('SENS:CORR:DCYC:STAT OFF');
    this.status = await StatusRegisters.probe(this.session, STATUS);
    this.hasFrequencyQuery = (await this.session.tryCommand(FREQUENCY_QUERY)) !== undefined;
    return identity;
  }

  override async zero(): Promise<void> {
    const { session, status } = this;
    // A request for zeroing is a latched event, which would otherwise stay in the questionable register.
    await session.clearErrors();
    status.check(await session.executeSlow(['CAL:ZERO:AUTO ONCE'], MAX_ZERO_MS, status.queries, ZERO_UNRESPONSIVE_MS));
    this.isZeroed = true;
  }

  protected async checkNotReset(input: number): Promise<void> {
    if (!this.hasFrequencyQuery) return;
    const [frequency] = await this.session.execute([FREQUENCY_QUERY]);
    this.checkFrequency(input, parseNumber(frequency));
  }

  protected sendFrequency(_: number, freqMhz: number): Promise<unknown> {
    return this.session.execute([`SENS:FREQ ${toHz(freqMhz)}`]);
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    const start = [...this.countCommands(input, count, `SENS:AVER:COUN ${count}`), 'INIT:IMM'];
    if (!this.readsBursts) return this.plainAverageDbm(start);
    // With RF off no burst ever arrives, so the full wait is used only once the plain average shows a signal.
    const dbm = await this.burstAverageDbm(start, 0);
    if (dbm !== undefined) return dbm;
    await this.session.execute([AVERAGE]);
    const plainDbm = await this.plainAverageDbm(['INIT:IMM'])
      .catch(underRangeOrThrow)
      .finally(() => this.session.execute([BURST_AVERAGE]));
    const { timeoutMs } = this.context.link;
    const sparseDbm = plainDbm < NOISE_DBM ? undefined : await this.burstAverageDbm(['INIT:IMM'], timeoutMs);
    return sparseDbm ?? dbmWithoutBursts(this.triggerDbm, plainDbm);
  }

  private async plainAverageDbm(start: readonly string[]): Promise<number> {
    return this.checkedDbm(
      await this.session.executeSlow(start, durationMs(this.state(1).count), this.resultQueries()),
    );
  }

  /** This polls, because with no burst the measurement never ends, and a pending *OPC? would block ABOR. */
  private async burstAverageDbm(start: readonly string[], extraMs: number): Promise<number | undefined> {
    if (await this.session.startAndPoll(start, durationMs(this.state(1).count + 1) + extraMs))
      return this.checkedDbm(await this.session.execute(this.resultQueries()));
    await this.session.execute(['ABOR']);
    return undefined;
  }

  private resultQueries(): string[] {
    // The unit is set again, because a reset selects watts, and 0.004 W would be taken for a level in dBm.
    return ['UNIT:POW DBM', 'FETC?', ...this.status.queries, ...(this.hasFrequencyQuery ? [FREQUENCY_QUERY] : [])];
  }

  private checkedDbm([power, ...checks]: string[]): number {
    if (this.hasFrequencyQuery) this.checkFrequency(1, parseNumber(checks.at(-1)));
    try {
      this.status.check(checks);
    } catch (error) {
      if (!hasCode(error, 'METER_NEEDS_ZERO')) throw error;
      const { isZeroed } = this;
      this.isZeroed = false;
      if (isZeroed) throw error;
      // The check for RF off comes before zeroing, so an unzeroed sensor must still show whether RF is present.
      const dbm = parseDbm(power);
      if (dbm < NOISE_DBM) return UNDER_RANGE;
      throw new MpeError('WRONG_SIGNAL', `reads ${dbm.toFixed(1)} dBm, and ${error.message}`);
    }
    return parseDbm(power);
  }
}

export default defineDriver({
  role: 'meter',
  hardware: FAMILY,
  link: { timeoutMs: 5000 },
  keys: { ...averagesKey(TIMING.maxCount), ...burstKeys(-40, 23, DEFAULT_TRIGGER_DBM) },
  create: (context) => new NrpSensor(context),
});
