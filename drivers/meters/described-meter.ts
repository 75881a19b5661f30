import { MpeError } from '../../src/common/errors.js';
import { parseDecimal, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import { mwToDbm } from '../../src/exposure/units.js';
import type { Meter, Sensor } from '../../src/roles/roles.js';
import { fill, namesIn } from '../console/template.js';
import type { DriverContext } from '../driver.js';
import { parseDbm, parseIdentity, parseNumber, toHz, UNDER_RANGE, unquoteString } from '../scpi/replies.js';
import { StatusRegisters } from '../scpi/status.js';
import { AveragingMeter } from './averaging-meter.js';
import { type Command, type DescribedSession, describedSession } from './described-session.js';
import { FREQUENCY_VALUES, INPUT_VALUES, type MeterDescription, type MeterStep, usesAny } from './description.js';
import { meanOfSamplesDbm } from './meter-errors.js';
import { sensorOf } from './sensors.js';
import { RESTING_MHZ, stateLost } from './tuning.js';

export const USUAL_MAX_AVERAGES = 1024;
const MOST_INPUTS = 16;
const LONGEST_ZERO_MS = 60_000;
/** The estimate for a reading whose length the description does not give. */
const ASSUMED_READING_MS = 200;
/** A filter takes longer to settle than to fill. */
const SETTLING_FACTOR = 1.5;
/** Meters round the frequency. It only selects a calibration factor, which hardly changes over this share of it. */
const FREQUENCY_TOLERANCE = 0.005;
const RESET_COMMAND = /RST|RESET|PRES|RCL|CLS/i;

const MEANINGS = {
  overload: ['METER_OVERLOAD', 'overload; add attenuation before the sensor'],
  needs_zero: ['METER_NEEDS_ZERO', 'it asks to be zeroed'],
  fault: ['INSTRUMENT_ERROR', 'it reports a fault, such as a refused command or a failed calibration; see its manual'],
} as const;

function commandOf(step: MeterStep, input: number, values: Record<string, number> = {}): Command {
  const all: Record<string, string | number> = { input, input_letter: String.fromCharCode(64 + input), ...values };
  const filled = (template: string): string => fill(template, (name) => String(all[name]));
  return { ...step, send: filled(step.send), expect: step.expect && filled(step.expect) };
}

/** The first group of `expect`, or the whole reply. */
function valueIn(reply: string, { send, expect }: Command): string {
  const match = expect === undefined ? [reply] : new RegExp(expect, 'i').exec(reply);
  if (match) return match[1] ?? reply;
  const advice = `the description expects /${expect}/; see whether the meter shows an error, and that it suits the description`;
  throw new MpeError('INSTRUMENT_ERROR', `answers ${quote(reply)} to ${quote(send)}, but ${advice}`);
}

/** A meter that is driven by the commands of a description. */
export class DescribedMeter extends AveragingMeter implements Meter {
  override readonly zeroMs: number;
  override readonly readingMs: number;
  override readonly shortestMs?: number = undefined;
  private readonly session: DescribedSession;
  private readonly states = new Map<number, { tunedMhz: number; count: number }>();
  private frequencyQuery?: MeterStep;
  private hasZeroed = false;
  private quickestReadingMs = Number.POSITIVE_INFINITY;

  constructor(
    context: DriverContext,
    private readonly description: MeterDescription,
  ) {
    const { sample_ms: sampleMs, aperture_ms: apertureMs, max_averages = USUAL_MAX_AVERAGES, read } = description;
    super(context, { sampleMs: sampleMs ?? ASSUMED_READING_MS, apertureMs, mostCount: sampleMs ? max_averages : 1 });
    this.session = describedSession(context.link, description);
    this.zeroMs = description.zero ? 10_000 : 0;
    this.readingMs = this.countFor() * (sampleMs ?? ASSUMED_READING_MS);
    if (context.config.averages === undefined) this.shortestMs = sampleMs;
    this.inputCount = description.inputs ?? (usesAny(read, INPUT_VALUES) ? MOST_INPUTS : 1);
    this.model = description.name;
  }

  async open(): Promise<Identity> {
    const { session, description } = this;
    const identity = parseIdentity(await session.open());
    if (description.identity !== undefined && !new RegExp(description.identity, 'i').test(identity.text)) {
      const found = `${this.context.link.address} is ${quote(identity.text)}, not the ${description.name}`;
      throw new MpeError('WRONG_INSTRUMENT', `${found}; check the address and the driver`);
    }
    await session.prepare();
    const inputs = this.context.inputs.filter((input) => input <= this.inputCount);
    await this.setUp(description.setup ?? [], inputs);
    for (const input of inputs) {
      // A good zeroing may clear the bit of a failed calibration, so it is looked at first.
      const status = this.statusOf(input, this.hasZeroed ? [] : ['fault']);
      if (status.queries.length > 0) status.check(await session.run(status.queries.map((send) => ({ send }))));
      this.sensors.set(input, await this.askSensor(input, identity));
      await this.tuneToRest(input);
    }
    return identity;
  }

  override async zero(input: number): Promise<void> {
    this.hasZeroed = true;
    for (const step of this.description.zero ?? []) await this.complete(commandOf(step, input), LONGEST_ZERO_MS);
  }

  async tune(input: number, freqMhz: number): Promise<void> {
    // Otherwise the new frequency would hide a reset between two points.
    const query = this.frequencyQueryOf(input);
    if (query) this.checkFrequency(input, query, (await this.session.run([query])).join());
    await this.run(this.tuneCommands(input, freqMhz));
    this.stateOf(input).tunedMhz = freqMhz;
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    const { average, setup = [] } = this.description;
    if (!this.frequencyQuery) {
      // A reset could not be noticed, so what it would have undone is set again.
      await this.setUp(
        setup.filter(({ send }) => !RESET_COMMAND.test(send)),
        [input],
      );
      await this.run(this.tuneCommands(input, this.stateOf(input).tunedMhz));
      this.stateOf(input).count = 0;
    }
    if (average) return this.readOnce(input, count);
    const samplesDbm: number[] = [];
    while (samplesDbm.length < count) samplesDbm.push(await this.readOnce(input, 1));
    return meanOfSamplesDbm(samplesDbm, 'use a meter that averages by itself');
  }

  /** Without `sample_ms`, a reading is taken to integrate for no longer than the quickest one so far took. */
  protected override integratedMs(count: number): number {
    return this.description.sample_ms === undefined ? count * this.quickestReadingMs : super.integratedMs(count);
  }

  private async readOnce(input: number, count: number): Promise<number> {
    const { average, read, sample_ms: sampleMs = 0, free_running: isFreeRunning } = this.description;
    const state = this.stateOf(input);
    const averaging = average && count !== state.count ? [commandOf(average, input, { count })] : [];
    state.count = count;
    if (isFreeRunning) {
      await this.run(averaging.splice(0));
      // The average that is under way began before this call, so a whole one must follow it.
      await sleep(2 * count * sampleMs);
    }
    const steps = [...averaging, ...read.map((step) => commandOf(step, input))];
    const reading = { ...(steps.pop() as Command), isQuery: true };
    const query = this.frequencyQueryOf(input);
    const status = this.statusOf(input, Object.keys(MEANINGS));
    const checks = [...status.queries.map((send) => ({ send, isQuery: true })), ...(query ? [query] : [])];
    const startMs = performance.now();
    const durationMs = reading.timeout_ms ?? SETTLING_FACTOR * count * sampleMs;
    const replies = await this.session.run([...steps, reading, ...checks], durationMs);
    this.quickestReadingMs = Math.min(this.quickestReadingMs, performance.now() - startMs);
    for (const step of steps) valueIn(replies.shift() ?? '', step);
    const [power = '', ...answers] = replies;
    if (query) this.checkFrequency(input, query, answers.at(-1) ?? '');
    status.check(answers);
    return this.dbmOf(power, reading);
  }

  private dbmOf(reply: string, reading: Command): number {
    const { markers = {}, unit = 'dbm' } = this.description;
    const has = (marker: string | undefined): boolean => marker !== undefined && new RegExp(marker, 'i').test(reply);
    for (const kind of ['overload', 'fault'] as const) {
      const [code, meaning] = MEANINGS[kind];
      if (has(markers[kind])) throw new MpeError(code, `answers ${quote(reply)} to ${quote(reading.send)}: ${meaning}`);
    }
    if (has(markers.under_range)) return UNDER_RANGE;
    const written = valueIn(reply, reading).replace(new RegExp(` ?${unit}$`, 'i'), '');
    // This also throws for SCPI's markers, which are the same in every unit.
    if (unit === 'dbm' || Math.abs(parseNumber(written)) > 1e30) return parseDbm(written);
    const mw = parseNumber(written) * (unit === 'w' ? 1000 : 1);
    return mw > 0 ? mwToDbm(mw) : UNDER_RANGE;
  }

  /** Each step goes to all inputs before the next, so that a reset for one input cannot undo another's settings. */
  private async setUp(steps: readonly MeterStep[], inputs: readonly number[]): Promise<void> {
    for (const step of steps) {
      for (const input of usesAny([step], INPUT_VALUES) ? inputs : [1]) {
        const command = commandOf(step, input);
        await (step.optional ? this.session.optional(command) : this.complete(command, 0));
      }
    }
  }

  private async askSensor(input: number, identity: Identity): Promise<Sensor> {
    const { sensor: step, range, name, carrier_only: carrierOnly } = this.description;
    const [asked] = step ? await this.run([{ ...commandOf(step, input), isQuery: true }]) : [];
    const model = asked === undefined ? (identity.model ?? name) : unquoteString(asked).trim();
    const sensor = sensorOf(model.toUpperCase(), step ? undefined : identity.serial);
    if (range)
      sensor.range = { fromMhz: range.from_mhz, toMhz: range.to_mhz, minDbm: range.min_dbm, maxDbm: range.max_dbm };
    return { ...sensor, carrierOnly: carrierOnly ?? sensor.carrierOnly };
  }

  /** In SCPI a setting has a query of the same name, so the frequency can often be read back without being described. */
  private async tuneToRest(input: number): Promise<void> {
    const { tune, protocol, read_frequency: described } = this.description;
    const { fromMhz = 0, toMhz = Number.POSITIVE_INFINITY } = this.sensor(input).range ?? {};
    const restingMhz = RESTING_MHZ >= fromMhz && RESTING_MHZ <= toMhz ? RESTING_MHZ : (fromMhz + toMhz) / 2;
    await this.run(this.tuneCommands(input, restingMhz));
    this.states.set(input, { tunedMhz: restingMhz, count: 0 });
    this.frequencyQuery = described;
    const header = tune.map(({ send }) => /^([^\s;]+) +\{freq_\w+\}[^;]*$/.exec(send)?.[1]).find(Boolean);
    if (described || protocol === 'plain' || header === undefined) return;
    const reply = await this.session.optional(commandOf({ send: `${header}?` }, input));
    if (reply !== undefined && this.isFrequency(reply, restingMhz)) this.frequencyQuery = { send: `${header}?` };
  }

  private tuneCommands(input: number, freqMhz: number): Command[] {
    const values = Object.entries(FREQUENCY_VALUES).map(([name, unitHz]) => [name, toHz(freqMhz) / unitHz]);
    return this.description.tune.map((step) => commandOf(step, input, Object.fromEntries(values)));
  }

  private frequencyQueryOf(input: number): Command | undefined {
    return this.frequencyQuery && { ...commandOf(this.frequencyQuery, input), isQuery: true };
  }

  /** A meter answers in hertz, or in the unit in which it was told. */
  private isFrequency(written: string, freqMhz: number): boolean {
    const told = this.description.tune.flatMap(({ send }) => namesIn(send));
    const found = parseDecimal(written.replace(/ ?[kmg]?hz$/i, '')) ?? Number.NaN;
    return Object.entries(FREQUENCY_VALUES)
      .filter(([name, unitHz]) => unitHz === 1 || told.includes(name))
      .some(([, unitHz]) => Math.abs((found * unitHz) / toHz(freqMhz) - 1) <= FREQUENCY_TOLERANCE);
  }

  private checkFrequency(input: number, query: Command, reply: string): void {
    const { tunedMhz } = this.stateOf(input);
    if (this.isFrequency(valueIn(reply, query), tunedMhz)) return;
    throw stateLost(`it answers ${quote(reply)} to ${quote(query.send)}, but was set to ${tunedMhz} MHz`);
  }

  private statusOf(input: number, kinds: readonly string[]): StatusRegisters {
    const registers = (this.description.status ?? []).filter(({ means }) => kinds.includes(means));
    return new StatusRegisters(
      registers.map(({ query, mask, means }) => ({
        query: commandOf({ send: query }, input).send,
        faults: [[mask[input - 1] ?? mask[0] ?? 0, ...MEANINGS[means]]],
      })),
    );
  }

  private stateOf(input: number): { tunedMhz: number; count: number } {
    // This throws for an input that the meter lacks.
    this.sensor(input);
    return this.states.get(input) as { tunedMhz: number; count: number };
  }

  private async run(commands: readonly Command[]): Promise<string[]> {
    if (commands.length === 0) return [];
    const replies = await this.session.run(commands, Math.max(...commands.map((each) => each.timeout_ms ?? 0)));
    return commands.map((command, at) => valueIn(replies[at] ?? '', command));
  }

  private async complete(command: Command, usualMs: number): Promise<void> {
    valueIn(await this.session.complete(command, command.timeout_ms ?? usualMs), command);
  }
}
