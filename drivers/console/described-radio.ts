import { hasCode, MpeError } from '../../src/common/errors.js';
import { getOrInsert } from '../../src/common/lists.js';
import { parseDecimal, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import type { DriverContext } from '../driver.js';
import { FirmwareRadio } from '../radios/firmware-radio.js';
import { permanentMacAddress } from '../radios/mac-address.js';
import { commandRefused, stateLost } from '../radios/radio-errors.js';
import { driverModeName, refuse } from '../radios/setting-checks.js';
import type { Description, Step } from './description.js';
import { anyPattern, type ConsoleOptions, CTRL_C, type Dialect, escapeRegExp, LINUX_SHELL } from './dialect.js';
import { type PointPlan, planPoint } from './point-plan.js';
import { joinLines } from './screen.js';
import { fillPlaceholders, placeholderNames, type Values } from './template.js';
import { type Reply, Terminal } from './terminal.js';

const LINE_ENDS = { cr: '\r', lf: '\n', crlf: '\r\n' };
/** A power detector reads zero until frames have passed through it. */
const POWER_POLLS = 10;
const POWER_POLL_MS = 100;

function fillCommand(template: string | undefined, values: Values): string {
  const command = fillPlaceholders(template ?? '', (name) => String(values[name]));
  return command.replace(/ +/g, ' ').trim();
}

function fillPattern(template: string | undefined, values: Values): RegExp | undefined {
  return anyPattern(template && fillPlaceholders(template, (name) => escapeRegExp(String(values[name]))));
}

function describedDialect(description: Description, benchSettings: Values): Dialect {
  const { shell, prompt, line_end, ctrl_c = shell, noise = [], errors = [], reboot = [] } = description;
  const defaults: Partial<Dialect> = shell ? LINUX_SHELL : {};
  const lineEnd = LINE_ENDS[line_end ?? (shell ? 'lf' : 'cr')];
  return {
    shell,
    prompt: prompt === undefined ? defaults.prompt : new RegExp(`(?:${prompt}) *$`),
    replyEnd: anyPattern(description.reply_end),
    lineEnd,
    // Enter alone would run a half-typed start. With the stop typed after it, the line is invalid.
    clearLine: ctrl_c ? CTRL_C : fillCommand(description.stop[0]?.send, benchSettings) + lineEnd,
    echoes: description.echo,
    logLine: anyPattern(...noise, defaults.logLine?.source),
    error: anyPattern(...errors),
    reboot: anyPattern(...reboot, defaults.reboot?.source),
  };
}

function parsePowerReply(text: string): number {
  const value = parseDecimal(text.trim());
  if (value !== undefined) return value;
  throw new MpeError('REPLY_INVALID', `the power reads back as ${quote(text)}; check the description's pattern`);
}

/** Drives a radio behind any text console with the commands of a description. */
export class DescribedRadio extends FirmwareRadio<PointPlan, ConsoleOptions> {
  readonly chainsInTurn?: boolean;
  readonly readOwnPower?: (chainIndex: number) => Promise<number>;
  private readonly terminal: Terminal;
  private startedValues: Values = {};
  /** For each set of mode settings, this holds the first mode whose format no command sends. */
  private readonly defaultFormats = new Map<string, { format: string; name: string }>();

  constructor(
    context: DriverContext<ConsoleOptions>,
    private readonly description: Description,
    private readonly benchSettings: Values,
  ) {
    super(context);
    this.terminal = new Terminal(this.link, describedDialect(description, benchSettings), this.config);
    this.chainCount = description.chains;
    this.chainsInTurn = description.chains_in_turn;
    const step = description.read_power;
    if (step) this.readOwnPower = (chainIndex) => this.link.exclusive(() => this.readPower(step, chainIndex));
  }

  /** Firmware that is given no format sends its default, which cannot be the format of two different modes. */
  override check(setting: RadioSetting): void {
    const format = this.checkChainsAndPlan(setting).unsentFormat;
    if (format === undefined) return;
    const name = driverModeName(setting);
    const settingsKey = JSON.stringify({ ...setting.settings, mode: undefined });
    const first = getOrInsert(this.defaultFormats, settingsKey, () => ({ format, name }));
    const cause = `the description would send ${quote(first.name)} and ${quote(name)} with the same commands`;
    if (first.format !== format) refuse(`${cause}; give each format an entry under modes`);
  }

  protected plan(setting: RadioSetting): PointPlan {
    return planPoint(this.description, this.benchSettings, setting);
  }

  /** Every step is tried, since a later one may stop what an earlier one could not. */
  protected async stop(): Promise<void> {
    await this.terminal.synchronise();
    let refusal: MpeError | undefined;
    for (const step of this.description.stop) {
      await this.runStep(step, this.benchSettings).catch((error) => {
        if (!hasCode(error, 'RADIO_REFUSED')) throw error;
        refusal ??= error;
      });
    }
    if (refusal) throw refusal;
  }

  protected async initialise(): Promise<Identity> {
    const { name, identify, setup = [] } = this.description;
    const reply = identify && (await this.runStep(identify, this.benchSettings));
    for (const step of setup) await this.runStep(step, this.benchSettings);
    const version = joinLines(reply?.match?.[0] ?? reply?.output ?? '').slice(0, 200);
    const { model, serial = await this.readSerial(), firmware } = reply?.match?.groups ?? {};
    return { text: version === '' ? name : `${name}: ${version}`, model, serial, firmware };
  }

  protected async apply({ values, isCarrier }: PointPlan): Promise<Applied> {
    const { configure = [], packets, channels_by_build } = this.description;
    const applied: Applied = await this.runSteps(configure, values);
    if (isCarrier) applied.carrier = true;
    else if (packets) applied.dutyPct = 'unknown';
    if (channels_by_build && values.channel_0_mhz === undefined) {
      const message =
        "a channel's frequency depends on the firmware's build, and the profile's channel numbers were sent unchecked, so the reading may be of another frequency; give settings.channel_0_mhz and settings.channel_spacing_mhz";
      applied.doubts = [{ code: 'CHANNELS_UNCHECKED', message, bound_db: null }];
    }
    return applied;
  }

  protected start({ values }: PointPlan): Promise<Applied> {
    this.startedValues = values;
    return this.runSteps(this.description.start, values);
  }

  protected async verify({ values }: PointPlan): Promise<void> {
    const { confirm } = this.description;
    if (!confirm) return this.terminal.ping();
    for (const step of confirm) {
      await this.runStep(step, values).catch((error) => {
        if (!hasCode(error, 'RADIO_REFUSED')) throw error;
        throw stateLost(`${quote(fillCommand(step.send, values))} failed after the reading`);
      });
    }
  }

  /** A build that lacks the command is driven without a serial number. */
  private async readSerial(): Promise<string | undefined> {
    const step = this.description.serial;
    const serial = step && (await this.trySend(step, this.benchSettings)).match?.groups?.serial;
    return serial && /^(\w\w:){5}\w\w$/.test(serial) ? permanentMacAddress(serial) : serial;
  }

  private async readPower(step: Step, chainIndex: number): Promise<number> {
    const hasOneFigure = this.description.chains === 1 || placeholderNames(step.send ?? '').includes('chain_index');
    const values: Values = { ...this.benchSettings, ...this.startedValues, chain_index: chainIndex };
    if (placeholderNames(`${step.send} ${step.expect}`).some((name) => values[name] === undefined))
      throw new MpeError('METER_NO_VALUE', 'reports no power before it has sent a point');
    // With RF off the sweep only checks that there is no power, so a zero needs no retry.
    const polls = this.rf === 'keyed' ? POWER_POLLS : 1;
    for (let poll = 1; ; poll++) {
      const figures = (await this.runStep(step, values)).match?.groups?.dbm ?? '';
      const dbm = parseDecimal(figures.trim().split(/[\s,]+/)[hasOneFigure ? 0 : chainIndex] ?? '');
      if (dbm) return dbm;
      if (poll === polls)
        throw new MpeError('METER_NO_VALUE', `reports no power for this chain, only ${quote(figures)}; use a meter`);
      await sleep(POWER_POLL_MS);
    }
  }

  /** Returns the last applied power that a reply has reported. */
  private async runSteps(steps: readonly Step[], values: Values): Promise<Pick<Applied, 'appliedDbm'>> {
    const stepDb = this.description.power?.step_db;
    const applied: Applied = {};
    for (const step of steps) {
      const { power, dbm } = (await this.runStep(step, values)).match?.groups ?? {};
      if (power !== undefined && stepDb) applied.appliedDbm = Number((parsePowerReply(power) * stepDb).toFixed(4));
      if (dbm !== undefined) applied.appliedDbm = parsePowerReply(dbm);
    }
    return applied;
  }

  private async runStep(step: Step, values: Values): Promise<Reply> {
    let reply: Reply = step.send === undefined ? { output: '' } : await this.trySend(step, values);
    const { refusal } = reply;
    if (refusal !== undefined && !fillPattern(step.tolerate, values)?.test(refusal)) {
      if (step.otherwise) reply = await this.trySend({ ...step, send: step.otherwise }, values);
      if (reply.refusal !== undefined) throw commandRefused(fillCommand(step.send, values), refusal);
    }
    if (step.wait_ms) await this.terminal.waitFor(() => false, step.wait_ms);
    return reply;
  }

  private trySend({ send, expect, timeout_ms: timeoutMs }: Step, values: Values): Promise<Reply> {
    return this.terminal.tryRun(fillCommand(send, values), { expect: fillPattern(expect, values), timeoutMs });
  }
}
