import { hasCode, MpeError } from '../../src/common/errors.js';
import { entryOf } from '../../src/common/lists.js';
import { parseDecimal, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import type { Link } from '../links/link.js';
import { LinkedRadio, type Started, stateLost } from '../radios/linked-radio.js';
import { modeNameOf, refuse } from '../radios/setting-checks.js';
import { stableAddress } from '../radios/stable-address.js';
import type { Description, Step } from './description.js';
import { anyOf, type ConsoleOptions, CTRL_C, type Dialect, escapeRegExp, LINUX_SHELL } from './dialect.js';
import { pointValuesOf, sendsCarrier, unsentFormatOf } from './point-values.js';
import { fill, namesIn, type Values } from './template.js';
import { type Reply, refusedCommand, Terminal } from './terminal.js';

const LINE_ENDS = { cr: '\r', lf: '\n', crlf: '\r\n' };
/** A detector reads zero until frames have passed it. */
const POWER_POLLS = 10;
const POWER_POLL_MS = 100;

function commandOf({ send = '' }: Step, values: Values): string {
  return fill(send, (name) => String(values[name]))
    .replace(/ +/g, ' ')
    .trim();
}

function patternOf(source: string | undefined, values: Values): RegExp | undefined {
  return anyOf([source && fill(source, (name) => escapeRegExp(String(values[name])))]);
}

function dialectOf(description: Description, values: Values): Dialect {
  const {
    shell,
    prompt,
    reply_end,
    line_end,
    echo,
    ctrl_c = shell,
    noise = [],
    errors = [],
    reboot = [],
    stop,
  } = description;
  const lineEnd = LINE_ENDS[line_end ?? (shell ? 'lf' : 'cr')];
  return {
    shell,
    prompt: prompt === undefined ? (shell ? LINUX_SHELL.prompt : undefined) : new RegExp(`(?:${prompt}) *$`),
    replyEnd: anyOf([reply_end]),
    lineEnd,
    // Enter alone would run a half-typed start; with the stop typed after it, the line is invalid.
    clearLine: ctrl_c ? CTRL_C : commandOf(stop[0] as Step, values) + lineEnd,
    echoes: echo,
    noise: anyOf([...noise, shell ? LINUX_SHELL.noise : undefined]),
    error: anyOf(errors),
    reboot: anyOf([...reboot, shell ? LINUX_SHELL.reboot : undefined]),
  };
}

interface Plan {
  values: Values;
  carrier: boolean;
}

/** A radio behind any text console, driven by the commands of a description. */
export class DescribedRadio extends LinkedRadio<Plan> {
  readonly chainsInTurn?: boolean;
  readonly readOwnPower?: (chainIndex: number) => Promise<number>;
  private readonly terminal: Terminal;
  private sending: Values = {};
  /** For each set of mode settings, the first mode whose format no command sends. */
  private readonly formatsTakenAsDefault = new Map<string, { format: string; name: string }>();

  constructor(
    link: Link,
    options: ConsoleOptions,
    private readonly description: Description,
    private readonly ofBench: Values,
  ) {
    super(link);
    this.terminal = new Terminal(this.radioLink, dialectOf(description, ofBench), options);
    this.chainsInTurn = description.chains_in_turn;
    const { read_power } = description;
    if (read_power)
      this.readOwnPower = (chainIndex) => this.radioLink.exclusive(() => this.readPower(read_power, chainIndex));
  }

  /** Firmware that is told no format sends its default, which cannot be the format of two different modes. */
  override check(setting: RadioSetting): void {
    super.check(setting);
    const format = unsentFormatOf(this.description, setting);
    if (format === undefined) return;
    const name = modeNameOf(setting);
    const settingsKey = JSON.stringify({ ...setting.settings, mode: undefined });
    const first = entryOf(this.formatsTakenAsDefault, settingsKey, () => ({ format, name }));
    if (first.format !== format)
      refuse(
        `the description would send ${quote(first.name)} and ${quote(name)} with the same commands; give each format an entry under modes`,
      );
  }

  protected plan(setting: RadioSetting): Plan {
    const { description, ofBench } = this;
    return { values: pointValuesOf(description, ofBench, setting), carrier: sendsCarrier(description, setting) };
  }

  /** Every step is tried, since a later one may stop what an earlier one could not. */
  protected async stop(): Promise<void> {
    await this.terminal.ready();
    let refusal: MpeError | undefined;
    for (const step of this.description.stop) {
      await this.run(step, this.ofBench).catch((error) => {
        if (!hasCode(error, 'RADIO_REFUSED')) throw error;
        refusal ??= error;
      });
    }
    if (refusal) throw refusal;
  }

  protected async prepare(): Promise<Identity> {
    const { name, identify, setup = [] } = this.description;
    const reply = identify && (await this.run(identify, this.ofBench));
    for (const step of setup) await this.run(step, this.ofBench);
    const said = (reply?.match?.[0] ?? reply?.output ?? '').trim().replace(/\s+/g, ' ').slice(0, 200);
    const { model, serial, firmware } = reply?.match?.groups ?? {};
    return {
      text: said === '' ? name : `${name}: ${said}`,
      model,
      serial: serial ?? (await this.readSerial()),
      firmware,
    };
  }

  /** A build that lacks the command is driven without a serial number. */
  private async readSerial(): Promise<string | undefined> {
    const step = this.description.serial;
    const serial = step && (await this.ask(step, this.ofBench)).match?.groups?.serial;
    return serial && /^(\w\w:){5}\w\w$/.test(serial) ? stableAddress(serial) : serial;
  }

  protected async apply({ values, carrier }: Plan): Promise<Applied> {
    const { configure = [], packets, channels_by_build } = this.description;
    const applied: Applied = carrier ? { carrier } : packets ? { dutyPct: 'unknown' } : {};
    Object.assign(applied, await this.runReadingPower(configure, values));
    if (channels_by_build && values.channel_0_mhz === undefined) {
      const message =
        "a channel's frequency depends on the firmware's build, and the profile's channel numbers were sent unchecked, so the reading may be of another frequency; give settings.channel_0_mhz and settings.channel_spacing_mhz";
      applied.doubts = [{ code: 'CHANNELS_UNCHECKED', message, bound_db: null }];
    }
    return applied;
  }

  protected async start({ values }: Plan): Promise<Started> {
    this.sending = values;
    return this.runReadingPower(this.description.start, values);
  }

  /** Runs the steps, and gives the last applied power that a reply has named. */
  private async runReadingPower(steps: readonly Step[], values: Values): Promise<Pick<Applied, 'appliedDbm'>> {
    const stepDb = this.description.power?.step_db;
    const said: Pick<Applied, 'appliedDbm'> = {};
    for (const step of steps) {
      const { power, dbm } = (await this.run(step, values)).match?.groups ?? {};
      if (power !== undefined && stepDb) said.appliedDbm = Number((numberIn(power) * stepDb).toFixed(4));
      if (dbm !== undefined) said.appliedDbm = numberIn(dbm);
    }
    return said;
  }

  protected async verify({ values }: Plan): Promise<void> {
    const { confirm } = this.description;
    if (!confirm) return this.terminal.ping();
    for (const step of confirm) {
      await this.run(step, values).catch((error) => {
        throw hasCode(error, 'RADIO_REFUSED')
          ? stateLost(`${quote(commandOf(step, values))} failed after the reading`)
          : error;
      });
    }
  }

  private async readPower(step: Step, chainIndex: number): Promise<number> {
    const forOneChain = this.description.chains === 1 || namesIn(step.send ?? '').includes('chain_index');
    const values: Values = { ...this.ofBench, ...this.sending, chain_index: chainIndex };
    const template = `${step.send} ${step.expect}`;
    if (namesIn(template).some((name) => values[name] === undefined))
      throw new MpeError('METER_NO_VALUE', 'reports no power before it has sent a point');
    // With RF off the sweep asks only in order to see that there is no power, so a zero is the answer.
    const polls = this.rf === 'keyed' ? POWER_POLLS : 1;
    for (let poll = 1; ; poll++) {
      const said = (await this.run(step, values)).match?.groups?.dbm ?? '';
      const dbm = parseDecimal(said.trim().split(/[\s,]+/)[forOneChain ? 0 : chainIndex] ?? '');
      if (dbm) return dbm;
      if (poll === polls)
        throw new MpeError('METER_NO_VALUE', `reports no power for this chain, only ${quote(said)}; use a meter`);
      await sleep(POWER_POLL_MS);
    }
  }

  private ask(step: Step, values: Values): Promise<Reply> {
    const expect = patternOf(step.expect, values);
    return this.terminal.ask(commandOf(step, values), { expect, timeoutMs: step.timeout_ms });
  }

  private async run(step: Step, values: Values): Promise<Reply> {
    const reply = step.send === undefined ? { output: '' } : await this.send(step, values);
    if (step.wait_ms) await this.terminal.wait(step.wait_ms);
    return reply;
  }

  private async send(step: Step, values: Values): Promise<Reply> {
    const reply = await this.ask(step, values);
    if (reply.refusal === undefined || patternOf(step.tolerate, values)?.test(reply.refusal)) return reply;
    const second = step.otherwise ? await this.ask({ ...step, send: step.otherwise }, values) : reply;
    if (second.refusal === undefined) return second;
    throw refusedCommand(commandOf(step, values), reply.refusal);
  }
}

function numberIn(text: string): number {
  const value = parseDecimal(text.trim());
  if (value !== undefined) return value;
  throw new MpeError('REPLY_INVALID', `the power reads back as ${quote(text)}; check the description's pattern`);
}
