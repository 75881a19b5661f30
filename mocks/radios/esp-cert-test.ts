import { LEGACY_RATES_MBPS, wifiChannelMhz } from './firmware.js';
import { type Commands, OK, type Outcome, SimTextConsole } from './text-console.js';

interface EspQuirks {
  /** It treats its host as a terminal, and queries the cursor position before every prompt. */
  queriesCursor?: boolean;
  /** The reply to `cmdstop` when nothing is being sent. By default there is none. */
  idleStopReply?: string;
  /** The time from the prompt to a task's log line. The default is 5 ms. */
  logDelayMs?: number;
  /** The chip decides the wording of the log, from the strings in its RF test library. The default is c6. */
  chip?: 'esp32' | 'c2' | 'c3' | 's3' | 'c5' | 'c6';
}

type Signal = 'packets' | 'tone';
type Options = Record<string, number>;

const FULL_POWER_DBM = 20;
const BOOT_DURATION_MS = 600;
const TERMINAL_PROBE_MS = 500;
const OFDM_CODES = [0xb, 0xf, 0xa, 0xe, 0x9, 0xd, 0x8, 0xc];
const DEFAULTS = { cbw40m_en: 0, tx_contin_en: 0, he: 0 };

/** Makes the table entry of a command that takes numeric options, such as `-n 6`. `run` gets those that were given. */
function withOptions(name: string, letters: string, run: (options: Options) => Outcome): Commands[number] {
  const parse = (args: string): Outcome => {
    const options: Options = {};
    for (const [, option = '', value = ''] of args.matchAll(/(\S+) ?(\S*)/g)) {
      if (!/^-\w$/.test(option) || !letters.includes(option.slice(1)))
        return [1, `${name}: invalid option "${option}"`];
      if (!/^(-?\d+|0x[\da-f]+)$/.test(value)) return [1, `${name}: invalid argument "${value}" to option`];
      options[option.slice(1)] = Number(value);
    }
    return run(options);
  };
  return [new RegExp(`^${name}(?: |$)(.*)`), parse];
}

/** Simulates Espressif's cert_test example on the ESP-IDF console. */
export class SimEspCertTest extends SimTextConsole<typeof DEFAULTS & { signal?: Signal }, EspQuirks> {
  bootCount = 0;
  /** The number of cursor queries that must be answered before the prompt appears. */
  pendingCursorQueries = 0;
  protected override acceptsCtrlC = false;
  protected override joinsCrLf = false;
  protected readonly prompt = this.quirks.colour ? '\x1b[0;32mphy> \x1b[0m' : 'phy> ';
  private queriesCursor = this.quirks.queriesCursor === true;
  private readonly chip = this.quirks.chip ?? 'c6';
  private readonly hasShortLog = this.chip === 'c3' || this.chip === 's3';
  private isBooting = false;
  private pendingProbeBytes = 0;
  private cursorReportBytes = 0;

  protected readonly defaults = DEFAULTS;
  protected readonly commandTable: Commands = [
    [/^(cbw40m_en|tx_contin_en)(?: |$)(.*)/, (name, value) => this.setMode(name, value)],
    withOptions('esp_tx', 'nrpldc', (options) => this.sendPackets(options)),
    withOptions('wifiscwout', 'ecp', (options) => this.setTone(options)),
    withOptions('cmdstop', '', () => this.stopPackets()),
    withOptions('restart', '', () => this.restart()),
    ['c5', 'c6'].includes(this.chip)
      ? withOptions('phy_11ax_tx_set', 'fpg', (options) => this.setHeFormat(options))
      : [/^phy_11ax_tx_set/, () => this.unknownCommandOutcome()],
  ];

  protected override boot(): void {
    super.boot();
    const thisBoot = ++this.bootCount;
    this.pendingCursorQueries = 0;
    this.isBooting = true;
    this.after(BOOT_DURATION_MS, () => {
      if (thisBoot !== this.bootCount) return;
      this.isBooting = false;
      this.print('rst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)', ' |   RF certification test   |');
      this.wire?.send('\x1b[5n');
      this.pendingProbeBytes = 4;
      // With `queriesCursor`, the probe for a terminal waits for input without a timeout.
      if (!this.quirks.queriesCursor)
        this.after(TERMINAL_PROBE_MS, () => this.pendingProbeBytes > 0 && this.greet(false));
    });
  }

  /** No log line is printed, since the start came before this connection. */
  protected leaveRfOn(): void {
    this.startSignal('packets', 1, 0, 'legacy 1/20', 0.4);
  }

  protected override discards(character: string): boolean {
    if (this.isBooting) return true;
    if (this.pendingProbeBytes > 0) {
      if (--this.pendingProbeBytes === 0) this.greet(true);
      return true;
    }
    if (this.pendingCursorQueries === 0) return false;
    if (character !== 'R' && ++this.cursorReportBytes < 31) return true;
    this.cursorReportBytes = 0;
    this.wire?.send(--this.pendingCursorQueries > 0 ? '\x1b[999C\0\x1b[6n\0' : this.prompt);
    return true;
  }

  protected override showPrompt(before: string = ''): void {
    if (this.isBooting) return;
    if (this.queriesCursor) this.pendingCursorQueries = 2;
    this.wire?.reply(before + (this.queriesCursor ? '\x1b[6n\0' : this.prompt));
  }

  protected unknownCommandOutcome(): Outcome {
    return [0, 'Unrecognized command'];
  }

  protected override format([status, ...lines]: Outcome): string[] {
    return status === 0 ? lines : [...lines, 'Command returned non-zero error code: 0x1 (ERROR)'];
  }

  private greet(isTerminal: boolean): void {
    this.pendingProbeBytes = 0;
    this.queriesCursor = isTerminal;
    this.print("Type 'help' to get the list of commands.");
    if (!isTerminal) this.print('Your terminal application does not support escape sequences.');
    this.showPrompt();
  }

  private restart(): Outcome {
    this.reboot();
    return OK;
  }

  private setMode(name: string, value: string): Outcome {
    if (!/^\d+$/.test(value) || (name === 'cbw40m_en' && this.faults.appliesNow('refuse')))
      return [1, `${name}: invalid argument "${value}" to option <enable>`];
    const test = ` ${this.hasShortLog ? 'Tx' : 'wifi tx'} ${value === '0' ? 'packet' : 'continuous'} test!`;
    return this.store({ [name]: Number(value) }, this.logLine(name === 'cbw40m_en' ? `cbw40m_en: ${value}` : test));
  }

  private setHeFormat({ f: format = 1, p, g }: Options): Outcome {
    const defaults = [p === undefined && 'pe is 16', g === undefined && 'giltf_num is 1'];
    return this.store({ he: format }, ...defaults.filter(Boolean).map((text) => `W (9120) cmd_phy: Default ${text}`));
  }

  private stopPackets(): Outcome {
    const { idleStopReply } = this.quirks;
    if (this.state.signal !== 'packets') return idleStopReply === undefined ? OK : [0, idleStopReply];
    if (!this.unkey()) return OK;
    this.logAfterPrompt(this.state.tx_contin_en ? 'Tx Over' : 'Tx Over 0x0');
    return this.store({ signal: undefined });
  }

  private sendPackets({ n: channel = 1, r: rate = 0, p: quarterDb, l = 1000, d = 1000, c = 0 }: Options): Outcome {
    const { cbw40m_en, tx_contin_en, he } = this.state;
    const legacyMbps = LEGACY_RATES_MBPS.dsss[rate] ?? LEGACY_RATES_MBPS.ofdm[OFDM_CODES.indexOf(rate)];
    const format = ['legacy', 'ht', 'he', 'vht'][rate >> 4];
    // HE frames need their format set, and other frames need it cleared. No chip has VHT at 2.4 GHz.
    const isValid = format !== 'vht' && (format === 'he') === (he === 1);
    const mode = isValid ? `${format} ${legacyMbps ?? rate & 15}` : 'garbage';
    this.startSignal('packets', channel, quarterDb ?? 0, `${mode}/${cbw40m_en ? 40 : 20}`, tx_contin_en ? 1 : 0.4);
    const sent = `${channel}, rate=0x${rate.toString(16)}, BK=${quarterDb ?? 0}`;
    if (tx_contin_en) this.logAfterPrompt(`Wifi tx out: channel=${sent}, length=4095, delay=0`);
    else if (this.hasShortLog) this.logAfterPrompt(`Wifi tx out: chan=${sent}, len=${l}, delay=${d}, tx_num=${c}`);
    else this.logAfterPrompt(`Wifi tx out: channel=${sent}, length=${l}, delay=${d}`);
    return quarterDb === undefined ? [0, 'W (9120) cmd_phy: Default backoff is 0'] : OK;
  }

  private setTone({ e: enable = 1, c: channel = 1, p: quarterDb = 0 }: Options): Outcome {
    if (enable) {
      this.startSignal('tone', channel, quarterDb, 'cw', 1);
      const power = `20-${(quarterDb / 4).toFixed(1)}`;
      const c5Text = ` wifi single carrier tx out, single carrier is in ${channel} channel, power is about (${power})dBm`;
      const text = this.chip === 'c5' ? c5Text : `wifi single carrier tx start: chan=${channel}, pwr=${power} `;
      return [0, this.logLine(text)];
    }
    if (this.state.signal === 'tone' && !this.unkey()) return OK;
    if (this.state.signal === 'tone') this.state.signal = undefined;
    return [0, this.logLine('wifi single carrier tx stop')];
  }

  private startSignal(signal: Signal, channel: number, quarterDb: number, mode: string, duty: number): void {
    this.state.signal = signal;
    const setDbm = FULL_POWER_DBM - ((quarterDb << 24) >> 24) / 4;
    this.key({ freqMhz: wifiChannelMhz(channel), mode, chainMask: 1, setDbm, duty });
  }

  private logLine(text: string): string {
    return this.quirks.colour ? `\x1b[0;32mI (9120) phy: ${text}\x1b[0m` : `I (9120) phy: ${text}`;
  }

  private logAfterPrompt(text: string): void {
    this.after(this.quirks.logDelayMs ?? 5, () => this.wire?.reply(`${this.logLine(text)}\r\n`));
  }
}
