import { EventRegister } from './event-register.js';
import { lineReceiver, SimInstrument, type Wire } from './instrument.js';

/** A command throws this to put an entry in the error queue. The command then has no reply. */
export class ScpiError {
  constructor(
    readonly code: number,
    readonly text: string,
  ) {}
}

export const UNDEFINED_HEADER = new ScpiError(-113, 'Undefined header');
export const SUFFIX_OUT_OF_RANGE = new ScpiError(-114, 'Header suffix out of range');
export const SETTINGS_CONFLICT = new ScpiError(-221, 'Settings conflict');
export const OUT_OF_RANGE = new ScpiError(-222, 'Data out of range');
export const ILLEGAL_VALUE = new ScpiError(-224, 'Illegal parameter value');
const QUEUE_DEPTH = 30;

export interface Call {
  /** The number on the header's first numbered node, or 1 if it has none. */
  suffix: number;
  args: string[];
  /** The first argument. */
  arg: string;
}

type Handler = (call: Call) => unknown;

/**
 * Compiles a header in the manuals' notation, such as `[:SENSe#]:FREQuency?`. Brackets mark an optional node, # a
 * numeric suffix, and capitals the short form.
 */
function compile(pattern: string): RegExp {
  const source = pattern
    .replace(/[*?]/g, '\\$&')
    .replace(/([A-Z]+)([a-z]+)/g, (_, short: string, rest: string) => `${short}(?:${rest})?`)
    .replaceAll('[', '(?:')
    .replaceAll(']', ')?')
    .replaceAll('#', '(\\d*)');
  return new RegExp(`^${source}$`, 'i');
}

function splitOutsideQuotes(text: string, separator: ';' | ','): string[] {
  const part = new RegExp(`(?:"[^"]*"|'[^']*'|\\([^)]*\\)|[^${separator}])+`, 'g');
  return (text.match(part) ?? []).map((each) => each.trim()).filter(Boolean);
}

const UNIT_FACTORS: Record<string, number> = {
  '': 1,
  hz: 1,
  khz: 1e3,
  mhz: 1e6,
  ghz: 1e9,
  db: 1,
  dbm: 1,
  s: 1,
  pct: 1,
};

export function numberArg(arg: string, min: number, max: number): number {
  if (/^MIN(IMUM)?$/i.test(arg)) return min;
  if (/^MAX(IMUM)?$/i.test(arg)) return max;
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([kmg]?hz|dbm?|s|pct|)$/i.exec(arg);
  if (!match) throw arg === '' ? new ScpiError(-109, 'Missing parameter') : new ScpiError(-104, 'Data type error');
  const value = Number(match[1]) * (UNIT_FACTORS[match[2]?.toLowerCase() ?? ''] ?? 1);
  if (value < min || value > max) throw OUT_OF_RANGE;
  return value;
}

export function booleanArg(arg: string): boolean {
  if (!/^(ON|OFF|1|0)$/i.test(arg)) throw ILLEGAL_VALUE;
  return /^(ON|1)$/i.test(arg);
}

/** Returns the short form of the choice, given in the manuals' notation, such as `IMMediate`. */
export function choiceArg(arg: string, ...choices: string[]): string {
  const choice = choices.find((each) => compile(each).test(arg));
  if (choice === undefined) throw ILLEGAL_VALUE;
  return choice.replace(/[a-z]/g, '');
}

export function stringArg(arg: string): string {
  const mark = arg[0] ?? '';
  if (!/^("([^"]|"")*"|'([^']|'')*')$/.test(arg)) throw new ScpiError(-151, 'Invalid string data');
  return arg.slice(1, -1).replaceAll(mark + mark, mark);
}

/** Formats a number as instruments do, such as -6.98970004E-001. */
export function exponential(value: number): string {
  const [mantissa = '', exponent = ''] = value.toExponential(8).split('e');
  return `${value < 0 ? '' : '+'}${mantissa}E${exponent[0]}${exponent.slice(1).padStart(3, '0')}`;
}

/** The base of the SCPI simulators. It handles headers, compound commands, the error queue and the common commands. */
export abstract class ScpiInstrument extends SimInstrument {
  private errors: ScpiError[] = [];
  protected noError = '+0,"No error"';
  protected lineEnd = '\n';
  protected echo = false;
  /** This is false for firmware that does not split a line at semicolons. */
  protected splitsLines = true;
  /** The overlapped command in progress, which continues while later commands are parsed. */
  protected pending?: Promise<void>;
  private readonly eventStatus = new EventRegister();
  private readonly commands: [RegExp, Handler][] = [];
  private working?: Promise<void>;
  private unanswered?: { interrupted: boolean };

  constructor(public identity: string) {
    super();
    this.on('*IDN?', () => this.identity);
    this.on('*RST', () => this.reset());
    this.on('*CLS', () => this.clearStatus());
    this.on('*OPC?', () => this.pending?.then(() => '1') ?? '1');
    this.on('*OPC', () => {
      const complete = (): void => {
        this.eventStatus.bits |= 1;
      };
      if (this.pending) void this.pending.then(complete);
      else complete();
    });
    this.on('*WAI', () => this.pending);
    this.on('*ESR?', () => `+${this.eventStatus.read()}`);
    this.on(':SYSTem:ERRor[:NEXT]?', () => {
      const error = this.errors.shift();
      return error ? `${error.code},"${error.text}"` : this.noError;
    });
  }

  protected abstract reset(): void;

  /** Called for each message, before it is parsed. */
  protected onMessage(): void {}

  /** Defines a command, in place of any earlier definition of its header. A query's handler returns its reply. */
  protected on(pattern: string, handler: Handler): void {
    this.commands.unshift([compile(pattern), handler]);
  }

  protected clearStatus(): void {
    this.errors = [];
    this.eventStatus.read();
  }

  protected queue(error: ScpiError): void {
    if (this.errors.length < QUEUE_DEPTH) this.errors.push(error);
    else this.errors[QUEUE_DEPTH - 1] = new ScpiError(-350, 'Queue overflow');
  }

  protected override start(): void {
    super.start();
    if (this.faults.has('stale-errors')) for (const error of [UNDEFINED_HEADER, OUT_OF_RANGE]) this.queue(error);
  }

  protected attach(wire: Wire): (data: string) => void {
    return lineReceiver((line) => {
      this.transcript?.push(line);
      this.onMessage();
      if (this.echo) wire.send(`${line}${this.lineEnd}`);
      // Under IEEE 488.2, a new query discards the reply to one that is still unanswered.
      const isQuery = line.includes('?');
      if (isQuery && this.unanswered) this.unanswered.interrupted = true;
      const query = isQuery ? { interrupted: false } : undefined;
      this.unanswered = query ?? this.unanswered;
      const run = (): Promise<void> => this.execute(line, wire, query);
      const working = (this.working ? this.working.then(run) : run()).then(() => {
        if (this.working === working) this.working = undefined;
      });
      this.working = working;
    });
  }

  private async execute(line: string, wire: Wire, query?: { interrupted: boolean }): Promise<void> {
    const replies: string[] = [];
    let path = ':';
    this.replyIsReading = false;
    const isOneCommand = !this.splitsLines && line.includes(';');
    for (const unit of isOneCommand ? [line.replaceAll(' ', '')] : splitOutsideQuotes(line, ';')) {
      const [, written = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(unit) ?? [];
      const header = /^[:*]/.test(written) ? written : path + written;
      if (!header.startsWith('*')) path = header.slice(0, header.lastIndexOf(':') + 1);
      try {
        const [handler, suffix] = this.findCommand(header);
        const args = splitOutsideQuotes(rest, ',');
        let reply = handler({ suffix, args, arg: args[0] ?? '' });
        if (reply instanceof Promise) reply = await reply;
        if (header.endsWith('?')) replies.push(String(reply));
      } catch (error) {
        if (!(error instanceof ScpiError)) throw error;
        this.queue(error);
        // After a command error the parser skips to the end of the message.
        if (error.code > -200) break;
      }
    }
    if (this.unanswered === query) this.unanswered = undefined;
    if (query?.interrupted) this.queue(new ScpiError(-410, 'Query INTERRUPTED'));
    else if (replies.length > 0) this.sendReply(wire, replies.join(';') + this.lineEnd);
  }

  private findCommand(header: string): [handler: Handler, suffix: number] {
    for (const [pattern, handler] of this.commands) {
      const match = pattern.exec(header);
      if (match) return [handler, Number(match[1] || 1)];
    }
    throw UNDEFINED_HEADER;
  }
}
