import { type ConsoleQuirks, SimTextConsole } from './text-console.js';

export interface RailtestQuirks extends ConsoleQuirks {
  /** The build's channels (those of 802.15.4 at 2.4 GHz). */
  channels?: { first: number; last: number; firstMhz: number; spacingMhz: number };
  /** The amplifier's maximum output in dBm (20). */
  maxDbm?: number;
  /** How long after the prompt a change of mode is reported (5). */
  replyDelayMs?: number;
}

const IEEE_802_15_4 = { first: 11, last: 26, firstMhz: 2405, spacingMhz: 5 };
const TIME = '{Time:59492422}';

function frame(command: string, fields: string): string {
  return `{{(${command})}${fields}}`;
}

function error(command: string, text: string, code: number): string[] {
  return [frame(command, `{error:${text}}{errorCode:${code}}`)];
}

/** Silicon Labs' RAILtest. */
export class SimRailtest extends SimTextConsole<RailtestQuirks> {
  protected override takesCtrlC = false;
  private readonly channels = this.quirks.channels ?? IEEE_802_15_4;
  private state = this.bootState();

  protected get prompt(): string {
    return '> ';
  }

  protected boot(): void {
    this.state = this.bootState();
    this.line = '';
    this.wire?.send(`\r\n${frame('reset', '{App:RAILtest}{Built:Mar  4 2025}')}\r\n${this.prompt}`);
  }

  protected leaveOn(): void {
    this.stream(1, 1, 0);
  }

  protected override interjection(): string {
    return `${frame('rxPacket', '{len:16}{rssi:-71}')}\r\n`;
  }

  protected command(name: string, words: string[], line: string): string[] {
    const [value, mode = 1, antenna = 0] = words.map(Number);
    if (!['rx', 'setChannel', 'setPower', 'setTxStream'].includes(name))
      return this.unknownCommand(line, ['Command not found']);
    if (value === undefined || !words.every((word) => /^-?\d+$/.test(word))) return ['Incorrect argument type'];
    if (name === 'setTxStream') return this.stream(value, mode, antenna);
    const { state, channels } = this;
    if (state.streaming || (state.receiving && name !== 'rx'))
      return error(name, 'Need to be in Idle radio state for this command', 0x17);
    if (name === 'rx') {
      state.receiving = value !== 0;
      return [frame(name, `{Rx:${value ? 'Enabled' : 'Disabled'}}{Idle:${value ? 'Disabled' : 'Enabled'}}${TIME}`)];
    }
    if (name === 'setChannel') {
      if (value < channels.first || value > channels.last) return error(name, `Invalid channel '${value}'`, 0x11);
      state.channel = value;
      return [frame(name, `{channel:${value}}`)];
    }
    if (this.faults.strikes('refuse')) return error(name, 'Could not set power.', 0x23);
    state.tenths = Math.min(value, 10 * (this.quirks.maxDbm ?? 20));
    return [frame(name, `{powerLevel:79}{power:${state.tenths}}`)];
  }

  private bootState(): { receiving: boolean; streaming: boolean; channel: number; tenths: number } {
    return { receiving: true, streaming: false, channel: this.channels.first, tenths: 100 };
  }

  private stream(on: number, mode: number, antenna: number): string[] {
    const { state, channels } = this;
    if (!on && !state.streaming) return error('setTxStream', "Can't disable Stream during None", 1);
    if (!on && !this.unkey()) return [];
    state.streaming = on !== 0;
    const name = mode === 0 ? 'Tone' : 'PN9';
    if (on) {
      const freqMhz = channels.firstMhz + (state.channel - channels.first) * channels.spacingMhz;
      this.key({ freqMhz, mode: name, chainMask: 1 << antenna, setDbm: state.tenths / 10, duty: 1 });
    }
    const fields = on ? `{Stream:Enabled}{None:Disabled}{StreamMode:${name}}` : '{None:Enabled}{Stream:Disabled}';
    this.after(this.quirks.replyDelayMs ?? 5, () => this.wire?.reply(`${frame('setTxStream', fields + TIME)}\r\n`));
    return [];
  }
}
