import type { Identity } from '../../src/events/events.js';
import { checkModel, type Family } from '../check-model.js';
import { type Driver, type DriverContext, defineDriver } from '../driver.js';
import { OVERLOAD_ADVICE, parseDbm, parseIdentity, parseNumber, toHz } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { checkRegister, type StatusRegister, StatusRegisters } from '../scpi/status.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey } from './keys.js';
import { querySensor } from './keysight-sensors.js';
import { classifyMeterErrors } from './meter-errors.js';
import { INITIAL_MHZ } from './reset-check.js';
import { lookUpSensor } from './sensors.js';

export interface KeysightFamily extends Family {
  /** This is true for a USB sensor, which has the meter built in. */
  isSensor: boolean;
}

/** At the normal rate a meter takes 20 samples a second. */
const TIMING = { sampleMs: 50, maxCount: 1024 };
/** A filter takes longer to settle than to fill: 57 s for 1024 samples. */
const SETTLING_SAMPLE_MS = 65;
const MAX_ZERO_MS = 30_000;
/** This is sent twice, because the first may be appended to half a command that the last user left. */
const ECHO_OFF: string[] = Array(2).fill('SYST:COMM:SER:TRAN:ECHO OFF');
const HAS_RS232 = /^E(44|PM)/;
const TWO_INPUTS = /^(E4419|EPM-442|N1914)/;
const X_SERIES = /^[UL]20\d\dX/;

function questionablePower(input: number): StatusRegister {
  return {
    query: 'STAT:QUES:POW:COND?',
    faults: [
      [1 << input, 'METER_OVERLOAD', `overload, or a corrupt reading; ${OVERLOAD_ADVICE}`],
      [16 << input, 'METER_NEEDS_ZERO', 'it needs zeroing'],
    ],
  };
}

const FAILED_SELF_TEST: StatusRegister = {
  query: 'STAT:QUES:COND?',
  faults: [[1 << 9, 'INSTRUMENT_ERROR', 'it failed its self-test; restart it, and if that recurs have it serviced']],
};

function failedCalibration(input: number): StatusRegister {
  const meaning = `the last calibration or zeroing of input ${input} failed; zero and calibrate it on the meter`;
  return { query: 'STAT:QUES:CAL:COND?', faults: [[1 << input, 'INSTRUMENT_ERROR', meaning]] };
}

class KeysightMeter extends AveragingMeter {
  override zeroMs = 10_000;
  private readonly session: ScpiSession;
  private readonly statusByInput = new Map<number, StatusRegisters>();
  /** The inputs that this driver has tried to zero. Their calibration bit then refers to that zeroing. */
  private readonly zeroed = new Set<number>();

  constructor(
    context: DriverContext,
    private readonly family: KeysightFamily,
  ) {
    super(context, TIMING);
    this.session = new ScpiSession(context.link, { classify: classifyMeterErrors });
  }

  async open(): Promise<Identity> {
    const { link, inputs } = this.context;
    const identity = parseIdentity(await this.session.open(...(link.kind === 'serial' ? ECHO_OFF : [])));
    this.model = checkModel(link, identity, this.family);
    this.inputCount = TWO_INPUTS.test(this.model) ? 2 : 1;
    // These have no LAN port, so this is their RS-232 port behind a terminal server.
    if (link.kind === 'tcp' && HAS_RS232.test(this.model)) await this.session.open(...ECHO_OFF);
    this.session.joinsCommands = false;
    await this.session.reset();
    this.session.joinsCommands = await this.acceptsSemicolons();
    await this.session.tryCommand('FORM ASC');
    const usedInputs = inputs.filter((input) => input <= this.inputCount);
    // A good zeroing may clear the bit of a failed calibration, so that bit is checked first.
    const calibrations = usedInputs.filter((input) => !this.zeroed.has(input)).map(failedCalibration);
    await this.checkRegistersNow([FAILED_SELF_TEST, ...calibrations]);
    for (const input of usedInputs) await this.setUp(input, identity);
    return identity;
  }

  override async zero(input: number): Promise<void> {
    this.zeroed.add(input);
    await this.session.executeSlow([`CAL${input}:ZERO:AUTO ONCE`], MAX_ZERO_MS);
    await this.checkRegistersNow([failedCalibration(input)]);
  }

  /** A meter's defaults still read the average in dBm, so only a USB sensor needs this check between two points. */
  protected async checkNotReset(input: number): Promise<void> {
    if (!this.family.isSensor) return;
    const [frequency] = await this.session.execute([`SENS${input}:FREQ?`]);
    this.checkFrequency(input, parseNumber(frequency));
  }

  /** This needs no reply, because the next reading checks that it took effect. */
  protected sendFrequency(input: number, freqMhz: number): Promise<void> {
    return this.session.send(`SENS${input}:FREQ ${toHz(freqMhz)}`);
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    const { session } = this;
    const averaging = this.countCommands(input, count, `SENS${input}:AVER:COUN ${count}`);
    const status = this.statusByInput.get(input) as StatusRegisters;
    const durationMs = count * SETTLING_SAMPLE_MS;
    // READ's suffix names a display window, which may show either input. Only the list in brackets selects the input.
    const selection = `${input}? DEF,DEF,(@${input})`;
    const checks = [`SENS${input}:FREQ?`, ...status.queries];
    const [power, frequency, ...registers] = await (session.canAwait(durationMs)
      ? session.execute([...averaging, `READ${selection}`, ...checks], durationMs + this.context.link.timeoutMs)
      : session.executeSlow([...averaging, `INIT${input}`], durationMs, [`FETC${selection}`, ...checks]));
    this.checkFrequency(input, parseNumber(frequency));
    status.check(registers);
    return parseDbm(power);
  }

  /** Reads and checks each of these registers that the firmware has. */
  private async checkRegistersNow(registers: readonly StatusRegister[]): Promise<void> {
    for (const register of registers) {
      const replies = await this.session.tryCommand(register.query);
      if (replies) checkRegister(register, replies[0]);
    }
  }

  /** A LadyBug accepts no semicolons, and may be set to report another maker's name, so sensors are tested. */
  private async acceptsSemicolons(): Promise<boolean> {
    if (!this.family.isSensor) return true;
    return !this.model.startsWith('LB') && (await this.session.tryCommand('*CLS;*CLS')) !== undefined;
  }

  private async setUp(input: number, { serial }: Identity): Promise<void> {
    const { session, model } = this;
    const { isSensor } = this.family;
    const count = this.sampleCount(this.shortestMs);
    const steps = [
      // This goes first, because it turns automatic averaging back on. It also ends a relative or ratio display.
      `CONF${input}:POW:AC DEF,DEF,(@${input})`,
      // The other detector function measures peak power.
      ...(X_SERIES.test(model) ? ['SENS:DET:FUNC AVER'] : []),
      `UNIT${input}:POW DBM`,
      // The table of offsets survives *RST.
      `SENS${input}:CORR:CSET2:STAT OFF`,
      `SENS${input}:CORR:GAIN2:STAT OFF`,
      `SENS${input}:CORR:DCYC:STAT OFF`,
      // This ends automatic averaging, which takes up to a minute with no signal.
      `SENS${input}:AVER:COUN ${count}`,
      `INIT${input}:CONT OFF`,
      `TRIG${input}:SOUR IMM`,
      // Without it a reading may come before the filter has filled.
      `TRIG${input}:DEL:AUTO ON`,
      `SENS${input}:FREQ ${toHz(INITIAL_MHZ)}`,
    ];
    for (const step of steps) await session.set(step);
    if (!isSensor || X_SERIES.test(model)) await session.tryCommand(`CALC${input}:GAIN:STAT OFF`);
    if (isSensor) {
      // Step detection would restart the average at every packet.
      await session.tryCommand('SENS:AVER:SDET OFF');
      // RF is off during zeroing, and an external zero includes the cable's noise too.
      await session.tryCommand('CAL:ZERO:TYPE EXT');
    }
    this.addInput(input, isSensor ? lookUpSensor(model, serial) : await querySensor(session, input), count);
    this.statusByInput.set(input, await StatusRegisters.probe(session, [questionablePower(input)]));
  }
}

export function defineKeysightMeter(family: KeysightFamily): Driver {
  return defineDriver({
    role: 'meter',
    hardware: family,
    link: { baud: 9600, timeoutMs: 5000 },
    keys: averagesKey(TIMING.maxCount),
    create: (context) => new KeysightMeter(context, family),
  });
}
