import type { Identity } from '../../src/events/events.js';
import type { Meter } from '../../src/roles/roles.js';
import { checkModel, type Family } from '../check-model.js';
import { type Driver, type DriverContext, defineDriver } from '../driver.js';
import { parseDbm, parseIdentity, parseNumber, toHz } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { type StatusRegister, StatusRegisters } from '../scpi/status.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey } from './keys.js';
import { askSensor } from './keysight-sensors.js';
import { classifyMeterErrors } from './meter-errors.js';
import { sensorOf } from './sensors.js';
import { checkTuning, RESTING_MHZ } from './tuning.js';

export interface KeysightFamily extends Family {
  /** The sensor is its own meter. */
  isSensor: boolean;
}

/** At the normal rate a meter takes 20 samples a second. */
const TIMING = { sampleMs: 50, mostCount: 1024 };
/** A filter takes longer to settle than to fill: 57 s for 1024 samples. */
const SETTLING_SAMPLE_MS = 65;
const LONGEST_ZERO_MS = 30_000;
/** Sent twice, because the first may be joined to half a command that the last user left. */
const ECHO_OFF: string[] = Array(2).fill('SYST:COMM:SER:TRAN:ECHO OFF');
const HAS_RS232 = /^E(44|PM)/;
const TWO_INPUTS = /^(E4419|EPM-442|N1914)/;
const X_SERIES = /^[UL]20\d\dX/;

interface InputState {
  status: StatusRegisters;
  tunedMhz: number;
  count: number;
}

function questionablePower(input: number): StatusRegister {
  return {
    query: 'STAT:QUES:POW:COND?',
    faults: [
      [1 << input, 'METER_OVERLOAD', 'overload, or a corrupt reading; add attenuation before the sensor'],
      [16 << input, 'METER_NEEDS_ZERO', 'it asks to be zeroed'],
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

class KeysightMeter extends AveragingMeter implements Meter {
  override readonly zeroMs = 10_000;
  private readonly session: ScpiSession;
  private readonly states = new Map<number, InputState>();
  /** The inputs that this driver has tried to zero. Their calibration bit then tells of that zeroing. */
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
    this.session.joins = false;
    await this.session.reset();
    this.session.joins = await this.takesSemicolons();
    await this.session.optional('FORM ASC');
    const used = inputs.filter((input) => input <= this.inputCount);
    // A good zeroing may clear the bit of a failed calibration, so it is looked at first.
    const calibrations = used.filter((input) => !this.zeroed.has(input)).map(failedCalibration);
    await StatusRegisters.checkOnce(this.session, [FAILED_SELF_TEST, ...calibrations]);
    for (const input of used) await this.setUp(input, identity);
    return identity;
  }

  override async zero(input: number): Promise<void> {
    this.zeroed.add(input);
    await this.session.completed(`CAL${input}:ZERO:AUTO ONCE`, LONGEST_ZERO_MS);
    await StatusRegisters.checkOnce(this.session, [failedCalibration(input)]);
  }

  /** The next reading checks that it took effect, so on a meter this costs no round trip. */
  async tune(input: number, freqMhz: number): Promise<void> {
    const state = this.stateOf(input);
    // A meter's defaults still read average dBm. A sensor's need not, so a reset between two points must be noticed.
    if (this.family.isSensor) {
      const [frequency] = await this.session.checked([`SENS${input}:FREQ?`]);
      checkTuning(input, parseNumber(frequency), state.tunedMhz);
    }
    await this.session.send(`SENS${input}:FREQ ${toHz(freqMhz)}`);
    state.tunedMhz = freqMhz;
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    const { session } = this;
    const state = this.stateOf(input);
    const averaging = count === state.count ? [] : [`SENS${input}:AVER:COUN ${count}`];
    state.count = count;
    const longestMs = count * SETTLING_SAMPLE_MS;
    // READ's suffix names a display window, which may show either input; only the list in brackets is sure.
    const which = `${input}? DEF,DEF,(@${input})`;
    const checks = [`SENS${input}:FREQ?`, ...state.status.queries];
    const [power, frequency, ...registers] = await (session.canAwait(longestMs)
      ? session.checked([...averaging, `READ${which}`, ...checks], longestMs + this.context.link.timeoutMs)
      : session.completed([...averaging, `INIT${input}`], longestMs, [`FETC${which}`, ...checks]));
    checkTuning(input, parseNumber(frequency), state.tunedMhz);
    state.status.check(registers);
    return parseDbm(power);
  }

  private stateOf(input: number): InputState {
    // This throws for an input that the meter lacks.
    this.sensor(input);
    return this.states.get(input) as InputState;
  }

  /** A LadyBug takes none, and may be set to give another maker's name. The trial has no reply to wait for. */
  private async takesSemicolons(): Promise<boolean> {
    if (!this.family.isSensor) return true;
    return !this.model.startsWith('LB') && (await this.session.optional('*CLS;*CLS')) !== undefined;
  }

  private async setUp(input: number, { serial }: Identity): Promise<void> {
    const { session, model } = this;
    const { isSensor } = this.family;
    const count = this.countFor(this.shortestMs);
    const steps = [
      // This goes first, because it turns automatic averaging back on. It also ends a relative or ratio display.
      `CONF${input}:POW:AC DEF,DEF,(@${input})`,
      // The other detector is the peak mode.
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
      `SENS${input}:FREQ ${toHz(RESTING_MHZ)}`,
    ];
    for (const step of steps) await session.set(step);
    if (!isSensor || X_SERIES.test(model)) await session.optional(`CALC${input}:GAIN:STAT OFF`);
    if (isSensor) {
      // Step detection would restart the average at every packet.
      await session.optional('SENS:AVER:SDET OFF');
      // RF is off during our zeroing, and an external zero takes in the cable's noise too.
      await session.optional('CAL:ZERO:TYPE EXT');
    }
    this.sensors.set(input, isSensor ? sensorOf(model, serial) : await askSensor(session, input));
    const status = await StatusRegisters.probe(session, [questionablePower(input)]);
    this.states.set(input, { status, tunedMhz: RESTING_MHZ, count });
  }
}

export function defineKeysightMeter(family: KeysightFamily): Driver {
  return defineDriver({
    role: 'meter',
    hardware: family,
    link: { baud: 9600, timeoutMs: 5000 },
    keys: averagesKey(TIMING.mostCount),
    create: (context) => new KeysightMeter(context, family),
  });
}
