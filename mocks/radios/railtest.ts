import { type Commands, OK, type Outcome, SimTextConsole } from './text-console.js';

interface RailtestQuirks {
  /** The build's channels. The default is those of 802.15.4 at 2.4 GHz. */
  channels?: typeof IEEE_802_15_4;
  /** The amplifier's maximum output. The default is 20 dBm. */
  maxDbm?: number;
  /** The time from the prompt to the report of a change of mode. The default is 5 ms. */
  replyDelayMs?: number;
}

const IEEE_802_15_4 = { first: 11, last: 26, firstMhz: 2405, spacingMhz: 5 };
const DEFAULTS = { isReceiving: true, isStreaming: false, deciDbm: 100 };
const TIME = '{Time:59492422}';

function response(command: string, fields: string): string {
  return `{{(${command})}${fields}}`;
}

function errorResponse(command: string, text: string, code: number): Outcome {
  return [code, response(command, `{error:${text}}{errorCode:${code}}`)];
}

/** Simulates Silicon Labs' RAILtest. */
export class SimRailtest extends SimTextConsole<typeof DEFAULTS & { channel: number }, RailtestQuirks> {
  protected override acceptsCtrlC = false;
  protected readonly prompt = '> ';
  private readonly channels = this.quirks.channels ?? IEEE_802_15_4;
  protected readonly defaults = { ...DEFAULTS, channel: this.channels.first };
  protected readonly commandTable: Commands = [
    [/^setTxStream ((?:-?\d+(?: |$))+)$/, (args) => this.setStream(args.split(' ').map(Number))],
    [/^(rx|setChannel|setPower) (-?\d+)(?: -?\d+)*$/, (name, value) => this.set(name, Number(value))],
    [/^(?:rx|setChannel|setPower|setTxStream)(?: |$)/, () => [1, 'Incorrect argument type']],
  ];

  protected override boot(): void {
    super.boot();
    this.wire?.send(`\r\n${response('reset', '{App:RAILtest}{Built:Mar  4 2025}')}\r\n${this.prompt}`);
  }

  protected leaveRfOn(): void {
    this.setStream([1]);
  }

  protected unknownCommandOutcome(): Outcome {
    return [1, 'Command not found'];
  }

  private set(name: string, value: number): Outcome {
    const { state, channels } = this;
    if (state.isStreaming || (state.isReceiving && name !== 'rx'))
      return errorResponse(name, 'Need to be in Idle radio state for this command', 0x17);
    const receiverFields = value ? '{Rx:Enabled}{Idle:Disabled}' : '{Rx:Disabled}{Idle:Enabled}';
    if (name === 'rx') return this.store({ isReceiving: value !== 0 }, response(name, receiverFields + TIME));
    if (name === 'setChannel') {
      if (value < channels.first || value > channels.last)
        return errorResponse(name, `Invalid channel '${value}'`, 0x11);
      return this.store({ channel: value }, response(name, `{channel:${value}}`));
    }
    if (this.faults.appliesNow('refuse')) return errorResponse(name, 'Could not set power.', 0x23);
    const deciDbm = Math.min(value, 10 * (this.quirks.maxDbm ?? 20));
    return this.store({ deciDbm }, response(name, `{powerLevel:79}{power:${deciDbm}}`));
  }

  private setStream([on, streamMode = 1, antenna = 0]: number[]): Outcome {
    const { state, channels } = this;
    if (!on && !state.isStreaming) return errorResponse('setTxStream', "Can't disable Stream during None", 1);
    if (!on && !this.unkey()) return OK;
    state.isStreaming = on !== 0;
    const mode = streamMode === 0 ? 'Tone' : 'PN9';
    const freqMhz = channels.firstMhz + (state.channel - channels.first) * channels.spacingMhz;
    if (on) this.key({ freqMhz, mode, chainMask: 1 << antenna, setDbm: state.deciDbm / 10, duty: 1 });
    const fields = on ? `{Stream:Enabled}{None:Disabled}{StreamMode:${mode}}` : '{None:Enabled}{Stream:Disabled}';
    this.after(this.quirks.replyDelayMs ?? 5, () => this.wire?.reply(`${response('setTxStream', fields + TIME)}\r\n`));
    return OK;
  }
}
