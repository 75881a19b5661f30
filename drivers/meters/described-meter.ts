import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { parseDecimal, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import { mwToDbm } from '../../src/exposure/units.js';
import type { Sensor } from '../../src/roles/roles.js';
import { fillPlaceholders, placeholderNames } from '../console/template.js';
import type { DriverContext } from '../driver.js';
import {
  errorReply,
  OVERLOAD_ADVICE,
  parseDbm,
  parseIdentity,
  parseNumber,
  toHz,
  UNDER_RANGE,
  unquoteString,
} from '../scpi/replies.js';
import { StatusRegisters } from '../scpi/status.js';
import { AveragingMeter } from './averaging-meter.js';
import { type Command, createDescribedSession, type DescribedSession } from './described-session.js';
import {
  HZ_PER_PLACEHOLDER_UNIT,
  INPUT_PLACEHOLDERS,
  type MeterDescription,
  type MeterStep,
  usesPlaceholder,
} from './description.js';
import { meanOfSamplesDbm } from './meter-errors.js';
import { INITIAL_MHZ, stateLostError } from './reset-check.js';
import { lookUpSensor } from './sensors.js';

export const DEFAULT_MAX_AVERAGES = 1024;
const MAX_INPUTS = 16;
const MAX_ZERO_MS = 60_000;
/** The estimate for a reading whose length the description does not give. */
const ASSUMED_READING_MS = 200;
/** A filter takes longer to settle than to fill. */
const SETTLING_FACTOR = 1.5;
/** Meters round the frequency. It only selects a calibration factor, which hardly changes over this share of it. */
const FREQUENCY_TOLERANCE = 0.005;
const RESET_COMMAND = /RST|RESET|PRES|RCL|CLS/i;

const ERROR_BY_MEANING: Record<'overload' | 'needs_zero' | 'fault', [ErrorCode, string]> = {
  overload: ['METER_OVERLOAD', `overload; ${OVERLOAD_ADVICE}`],
  needs_zero: ['METER_NEEDS_ZERO', 'it needs zeroing'],
  fault: ['INSTRUMENT_ERROR', 'it reports a fault, such as a refused command or a failed calibration; see its manual'],
};

function fillStep(step: MeterStep, input: number, values: Record<string, number> = {}): Command {
  const all: Record<string, string | number> = { input, input_letter: String.fromCharCode(64 + input), ...values };
  const filled = (template: string): string => fillPlaceholders(template, (name) => String(all[name]));
  return { ...step, send: filled(step.send), expect: step.expect && filled(step.expect) };
}

/** Returns the first group of `expect`, or the whole reply. Throws if the reply does not match. */
function extractValue(reply: string, { send, expect }: Command): string {
  const match = expect === undefined ? [reply] : new RegExp(expect, 'i').exec(reply);
  if (match) return match[1] ?? reply;
  const advice = `the description expects /${expect}/; check whether the meter shows an error, and that it suits the description`;
  throw new MpeError('INSTRUMENT_ERROR', `answers ${quote(reply)} to ${quote(send)}, but ${advice}`);
}

/** A meter that is driven by the commands of a description. */
export class DescribedMeter extends AveragingMeter {
  private readonly session: DescribedSession;
  private frequencyQuery?: MeterStep;
  private hasZeroed = false;
  private quickestReadingMs = Number.POSITIVE_INFINITY;

  constructor(
    context: DriverContext,
    private readonly description: MeterDescription,
  ) {
    const { sample_ms: sampleMs, aperture_ms: apertureMs, max_averages = DEFAULT_MAX_AVERAGES, read } = description;
    super(context, { sampleMs: sampleMs ?? ASSUMED_READING_MS, apertureMs, maxCount: sampleMs ? max_averages : 1 });
    this.session = createDescribedSession(context.link, description);
    this.zeroMs = description.zero ? 10_000 : 0;
    if (sampleMs === undefined) this.shortestMs = undefined;
    this.inputCount = description.inputs ?? (usesPlaceholder(read, INPUT_PLACEHOLDERS) ? MAX_INPUTS : 1);
    this.model = description.name;
  }

  async open(): Promise<Identity> {
    const { session, description } = this;
    const identity = parseIdentity(await session.open());
    if (description.identity !== undefined && !new RegExp(description.identity, 'i').test(identity.text)) {
      const found = `${this.context.link.address} is ${quote(identity.text)}, not the ${description.name}`;
      throw new MpeError('WRONG_INSTRUMENT', `${found}; check the address and the driver`);
    }
    await session.probeFirmware();
    const inputs = this.context.inputs.filter((input) => input <= this.inputCount);
    await this.setUp(description.setup ?? [], inputs);
    for (const input of inputs) {
      // A good zeroing may clear the bit of a failed calibration, so that bit is checked first.
      const status = this.statusRegisters(input, this.hasZeroed ? [] : ['fault']);
      if (status.queries.length > 0) status.check(await session.runSteps(status.queries.map((send) => ({ send }))));
      this.addInput(input, await this.querySensor(input, identity));
      await this.tuneToInitialFrequency(input);
    }
    return identity;
  }

  override async zero(input: number): Promise<void> {
    this.hasZeroed = true;
    for (const step of this.description.zero ?? []) await this.runSlow(fillStep(step, input), MAX_ZERO_MS);
  }

  protected async checkNotReset(input: number): Promise<void> {
    const query = this.frequencyCommand(input);
    if (query) this.checkFrequencyReply(input, query, (await this.session.runSteps([query])).join());
  }

  protected sendFrequency(input: number, freqMhz: number): Promise<unknown> {
    const values = Object.entries(HZ_PER_PLACEHOLDER_UNIT).map(([name, unitHz]) => [name, toHz(freqMhz) / unitHz]);
    return this.run(this.description.tune.map((step) => fillStep(step, input, Object.fromEntries(values))));
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    const { average, setup = [] } = this.description;
    if (!this.frequencyQuery) {
      // A reset cannot be detected, so the settings that it would undo are sent again.
      await this.setUp(
        setup.filter(({ send }) => !RESET_COMMAND.test(send)),
        [input],
      );
      await this.sendFrequency(input, this.state(input).tunedMhz);
      this.state(input).count = 0;
    }
    if (average) return this.readOnce(input, count);
    const samplesDbm: number[] = [];
    while (samplesDbm.length < count) samplesDbm.push(await this.readOnce(input, 1));
    return meanOfSamplesDbm(samplesDbm, 'use a meter that averages by itself');
  }

  /** Without `sample_ms`, the integration time is taken to be that of the quickest reading so far. */
  protected override integratedMs(count: number): number {
    return this.description.sample_ms === undefined ? count * this.quickestReadingMs : super.integratedMs(count);
  }

  private async readOnce(input: number, count: number): Promise<number> {
    const { average, read, sample_ms: sampleMs = 0, free_running: isFreeRunning } = this.description;
    const averaging = average ? this.countCommands(input, count, fillStep(average, input, { count })) : [];
    if (isFreeRunning) {
      await this.run(averaging.splice(0));
      // The average that is under way began before this call, so a whole one must follow it.
      await sleep(2 * count * sampleMs);
    }
    const steps = [...averaging, ...read.map((step) => fillStep(step, input))];
    const reading = { ...(steps.pop() as Command), isQuery: true };
    const query = this.frequencyCommand(input);
    const status = this.statusRegisters(input, Object.keys(ERROR_BY_MEANING));
    const checks = [...status.queries.map((send) => ({ send, isQuery: true })), ...(query ? [query] : [])];
    const startMs = performance.now();
    const durationMs = reading.timeout_ms ?? SETTLING_FACTOR * count * sampleMs;
    const replies = await this.session.runSteps([...steps, reading, ...checks], durationMs);
    this.quickestReadingMs = Math.min(this.quickestReadingMs, performance.now() - startMs);
    for (const step of steps) extractValue(replies.shift() ?? '', step);
    const [power = '', ...answers] = replies;
    if (query) this.checkFrequencyReply(input, query, answers.at(-1) ?? '');
    status.check(answers);
    return this.parsePower(power, reading);
  }

  private parsePower(reply: string, reading: Command): number {
    const { markers = {}, unit = 'dbm' } = this.description;
    const has = (marker: string | undefined): boolean => marker !== undefined && new RegExp(marker, 'i').test(reply);
    for (const meaning of ['overload', 'fault'] as const)
      if (has(markers[meaning])) throw errorReply(reply, reading.send, ...ERROR_BY_MEANING[meaning]);
    if (has(markers.under_range)) return UNDER_RANGE;
    const written = extractValue(reply, reading).replace(new RegExp(` ?${unit}$`, 'i'), '');
    // This also throws for SCPI's markers, which are the same in every unit.
    if (unit === 'dbm' || Math.abs(parseNumber(written)) > 1e30) return parseDbm(written);
    const mw = parseNumber(written) * (unit === 'w' ? 1000 : 1);
    return mw > 0 ? mwToDbm(mw) : UNDER_RANGE;
  }

  /** Each step goes to all inputs before the next, so that a reset for one input cannot undo another's settings. */
  private async setUp(steps: readonly MeterStep[], inputs: readonly number[]): Promise<void> {
    for (const step of steps) {
      for (const input of usesPlaceholder([step], INPUT_PLACEHOLDERS) ? inputs : [1]) {
        const command = fillStep(step, input);
        await (step.optional ? this.session.tryStep(command) : this.runSlow(command, 0));
      }
    }
  }

  private async querySensor(input: number, identity: Identity): Promise<Sensor> {
    const { sensor: step, range, name, carrier_only: carrierOnly } = this.description;
    const [reported] = step ? await this.run([{ ...fillStep(step, input), isQuery: true }]) : [];
    const model = reported === undefined ? (identity.model ?? name) : unquoteString(reported).trim();
    const sensor = lookUpSensor(model.toUpperCase(), step ? undefined : identity.serial);
    if (range)
      sensor.range = { fromMhz: range.from_mhz, toMhz: range.to_mhz, minDbm: range.min_dbm, maxDbm: range.max_dbm };
    return { ...sensor, carrierOnly: carrierOnly ?? sensor.carrierOnly };
  }

  /** In SCPI a setting has a query of the same name, so the frequency can often be read back without being described. */
  private async tuneToInitialFrequency(input: number): Promise<void> {
    const { tune, protocol, read_frequency: described } = this.description;
    const { fromMhz = 0, toMhz = Number.POSITIVE_INFINITY } = this.sensor(input).range ?? {};
    const initialMhz = INITIAL_MHZ >= fromMhz && INITIAL_MHZ <= toMhz ? INITIAL_MHZ : (fromMhz + toMhz) / 2;
    await this.sendFrequency(input, initialMhz);
    this.state(input).tunedMhz = initialMhz;
    this.frequencyQuery = described;
    const header = tune.map(({ send }) => /^([^\s;]+) +\{freq_\w+\}[^;]*$/.exec(send)?.[1]).find(Boolean);
    if (described || protocol === 'plain' || header === undefined) return;
    const reply = await this.session.tryStep(fillStep({ send: `${header}?` }, input));
    if (reply !== undefined && this.matchesFrequency(reply, initialMhz)) this.frequencyQuery = { send: `${header}?` };
  }

  private frequencyCommand(input: number): Command | undefined {
    return this.frequencyQuery && { ...fillStep(this.frequencyQuery, input), isQuery: true };
  }

  /** A meter answers in hertz, or in the unit of the `tune` command. */
  private matchesFrequency(written: string, freqMhz: number): boolean {
    const placeholders = this.description.tune.flatMap(({ send }) => placeholderNames(send));
    const found = parseDecimal(written.replace(/ ?[kmg]?hz$/i, '')) ?? Number.NaN;
    return Object.entries(HZ_PER_PLACEHOLDER_UNIT)
      .filter(([name, unitHz]) => unitHz === 1 || placeholders.includes(name))
      .some(([, unitHz]) => Math.abs((found * unitHz) / toHz(freqMhz) - 1) <= FREQUENCY_TOLERANCE);
  }

  private checkFrequencyReply(input: number, query: Command, reply: string): void {
    const { tunedMhz } = this.state(input);
    if (this.matchesFrequency(extractValue(reply, query), tunedMhz)) return;
    throw stateLostError(`it answers ${quote(reply)} to ${quote(query.send)}, but was set to ${tunedMhz} MHz`);
  }

  private statusRegisters(input: number, meanings: readonly string[]): StatusRegisters {
    const registers = (this.description.status ?? []).filter(({ means }) => meanings.includes(means));
    return new StatusRegisters(
      registers.map(({ query, mask, means }) => ({
        query: fillStep({ send: query }, input).send,
        faults: [[mask[input - 1] ?? mask[0] ?? 0, ...ERROR_BY_MEANING[means]]],
      })),
    );
  }

  private async run(commands: readonly Command[]): Promise<string[]> {
    if (commands.length === 0) return [];
    const replies = await this.session.runSteps(commands, Math.max(...commands.map((each) => each.timeout_ms ?? 0)));
    return commands.map((command, at) => extractValue(replies[at] ?? '', command));
  }

  private async runSlow(command: Command, defaultMs: number): Promise<void> {
    extractValue(await this.session.runSlowStep(command, command.timeout_ms ?? defaultMs), command);
  }
}
