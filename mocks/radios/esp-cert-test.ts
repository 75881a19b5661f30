import { LEGACY_RATES, wifiMhz } from './firmware.js';
import { type ConsoleQuirks, SimTextConsole } from './text-console.js';

export interface EspQuirks extends ConsoleQuirks {
  /** Every opening of the port resets the board. */
  bootsAtOpen?: boolean;
  /** It takes its host for a terminal, and asks for the cursor before every prompt. */
  asksCursor?: boolean;
  /** What `cmdstop` says when nothing is being sent (nothing). */
  idleStopReply?: string;
  /** How long after the prompt a task's log line comes (5). */
  logDelayMs?: number;
  /** Picks the wording of its log, and whether it has 802.11ax (c6). */
  chip?: keyof typeof ESP_CHIPS;
  /** A build from before the HE command. */
  lacksHe?: boolean;
  /** Its HE command takes the format alone. */
  lacksHeOptions?: boolean;
}

/** By the strings in each chip's RF test library. `terse` is how the C3 and S3 word packet mode. */
export const ESP_CHIPS = {
  esp32: { he: false, terse: false },
  c2: { he: false, terse: false },
  c3: { he: false, terse: true },
  s3: { he: false, terse: true },
  c5: { he: true, terse: false },
  c6: { he: true, terse: false },
};

/** With no attenuation. */
const ESP_FULL_DBM = 20;
const DEAF_MS = 600;
const PROBE_MS = 500;
const OFDM_CODES = [0xb, 0xf, 0xa, 0xe, 0x9, 0xd, 0x8, 0xc];
const FAILED = 'Command returned non-zero error code: 0x1 (ERROR)';
/** Each command's options, with their defaults. */
const OPTIONS: Record<string, Record<string, number>> = {
  esp_tx: { n: 1, r: 0, p: 0, l: 1000, d: 1000, c: 0 },
  wifiscwout: { e: 1, c: 1, p: 0 },
  phy_11ax_tx_set: { f: 1, p: 16, g: 1 },
  cmdstop: {},
  restart: {},
};

/** Espressif's cert_test example on the ESP-IDF console. */
export class SimEspCertTest extends SimTextConsole<EspQuirks> {
  boots = 0;
  /** Cursor queries still to be answered before the prompt appears. */
  queriesDue = 0;
  protected override takesCtrlC = false;
  protected override joinsCrLf = false;
  private asksCursor = this.quirks.asksCursor === true;
  private readonly chip = ESP_CHIPS[this.quirks.chip ?? 'c6'];
  private deaf = false;
  private probeBytesDue = 0;
  private swallowed = 0;
  private modes = { cbw40m_en: 0, tx_contin_en: 0, he: 0 };
  private sending?: 'packets' | 'tone';

  protected get prompt(): string {
    return this.quirks.colour ? '\x1b[0;32mphy> \x1b[0m' : 'phy> ';
  }

  protected override onConnect(): void {
    if (this.quirks.bootsAtOpen) this.reboot();
  }

  protected boot(): void {
    const boot = ++this.boots;
    this.modes = { cbw40m_en: 0, tx_contin_en: 0, he: 0 };
    this.sending = undefined;
    this.line = '';
    this.queriesDue = 0;
    this.deaf = true;
    this.after(DEAF_MS, () => {
      if (boot !== this.boots) return;
      this.deaf = false;
      this.print('rst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)', ' |   RF certification test   |');
      this.wire?.send('\x1b[5n');
      this.probeBytesDue = 4;
      // With `asksCursor`, the probe waits for input without a timeout.
      if (!this.quirks.asksCursor) this.after(PROBE_MS, () => this.probeBytesDue > 0 && this.greet(false));
    });
  }

  /** No log line is printed, since the start was before this connection. */
  protected leaveOn(): void {
    this.radiate('packets', 1, 0, 'legacy 1/20', 0.4);
  }

  protected override interjection(): string {
    return `${this.log('temperature 41')}\r\n`;
  }

  protected override swallows(character: string): boolean {
    if (this.deaf) return true;
    if (this.probeBytesDue > 0) {
      if (--this.probeBytesDue === 0) this.greet(true);
      return true;
    }
    if (this.queriesDue === 0) return false;
    if (character !== 'R' && ++this.swallowed < 31) return true;
    this.swallowed = 0;
    this.wire?.send(--this.queriesDue > 0 ? '\x1b[999C\0\x1b[6n\0' : this.prompt);
    return true;
  }

  protected override showPrompt(before: string = ''): void {
    if (this.asksCursor) this.queriesDue = 2;
    this.wire?.reply(before + (this.asksCursor ? '\x1b[6n\0' : this.prompt));
  }

  protected command(name: string, words: string[], line: string): string[] | undefined {
    if (name === 'cbw40m_en' || name === 'tx_contin_en') return this.setMode(name, words.join(' '));
    if (name === 'phy_11ax_tx_set' && (this.quirks.lacksHe || !this.chip.he)) return ['Unrecognized command'];
    if (!Object.hasOwn(OPTIONS, name)) return this.unknownCommand(line, ['Unrecognized command']);
    const options: Record<string, number> =
      name === 'phy_11ax_tx_set' && this.quirks.lacksHeOptions ? { f: 1 } : { ...OPTIONS[name] };
    for (let at = 0; at < words.length; at += 2) {
      const [option = '', value = ''] = words.slice(at);
      if (!/^-\w$/.test(option) || !(option.slice(1) in options))
        return [`${name}: invalid option "${option}"`, FAILED];
      if (!/^(-?\d+|0x[\da-f]+)$/.test(value)) return [`${name}: invalid argument "${value}" to option`, FAILED];
      options[option.slice(1)] = Number(value);
    }
    if (name === 'restart') return void this.reboot();
    if (name === 'cmdstop') return this.stop();
    if (name === 'wifiscwout') return this.sendTone(options);
    if (name === 'esp_tx') return this.sendPackets(options, words.includes('-p'));
    this.modes.he = options.f ?? 0;
    const defaults = Object.entries({ '-p': 'pe is 16', '-g': 'giltf_num is 1' });
    return defaults.flatMap(([option, text]) => (words.includes(option) ? [] : `W (9120) cmd_phy: Default ${text}`));
  }

  private greet(isTerminal: boolean): void {
    this.probeBytesDue = 0;
    this.asksCursor = isTerminal;
    this.print("Type 'help' to get the list of commands.");
    if (!isTerminal) this.print('Your terminal application does not support escape sequences.');
    this.showPrompt();
  }

  private setMode(name: 'cbw40m_en' | 'tx_contin_en', value: string): string[] {
    if (!/^\d+$/.test(value) || (name === 'cbw40m_en' && this.faults.strikes('refuse')))
      return [`${name}: invalid argument "${value}" to option <enable>`, FAILED];
    this.modes[name] = Number(value);
    const test = ` ${this.chip.terse ? 'Tx' : 'wifi tx'} ${value === '0' ? 'packet' : 'continuous'} test!`;
    return [this.log(name === 'cbw40m_en' ? `cbw40m_en: ${value}` : test)];
  }

  private stop(): string[] {
    const { idleStopReply } = this.quirks;
    if (this.sending !== 'packets') return idleStopReply === undefined ? [] : [idleStopReply];
    if (!this.unkey()) return [];
    this.sending = undefined;
    return this.logLater(this.modes.tx_contin_en ? 'Tx Over' : 'Tx Over 0x0');
  }

  private sendPackets({ n = 1, r = 0, p = 0, l, d, c }: Record<string, number>, gavePower: boolean): string[] {
    const legacy = LEGACY_RATES.dsss[r] ?? LEGACY_RATES.ofdm[OFDM_CODES.indexOf(r)];
    const format = ['legacy', 'ht', 'he', 'vht'][r >> 4];
    // HE frames need their format set, and other frames need it cleared. No chip has VHT at 2.4 GHz.
    const isValid = format !== 'vht' && (format === 'he') === (this.modes.he === 1);
    const mode = isValid ? `${format} ${legacy ?? r & 15}` : 'garbage';
    this.radiate('packets', n, p, `${mode}/${this.modes.cbw40m_en ? 40 : 20}`, this.modes.tx_contin_en ? 1 : 0.4);
    const sent = `${n}, rate=0x${r.toString(16)}, BK=${p}`;
    if (this.modes.tx_contin_en) this.logLater(`Wifi tx out: channel=${sent}, length=4095, delay=0`);
    else if (this.chip.terse) this.logLater(`Wifi tx out: chan=${sent}, len=${l}, delay=${d}, tx_num=${c}`);
    else this.logLater(`Wifi tx out: channel=${sent}, length=${l}, delay=${d}`);
    return gavePower ? [] : ['W (9120) cmd_phy: Default backoff is 0'];
  }

  private sendTone({ e, c = 1, p = 0 }: Record<string, number>): string[] {
    if (e) {
      this.radiate('tone', c, p, 'cw', 1);
      const power = `20-${(p / 4).toFixed(1)}`;
      const long = ` wifi single carrier tx out, single carrier is in ${c} channel, power is about (${power})dBm`;
      return [this.log(this.quirks.chip === 'c5' ? long : `wifi single carrier tx start: chan=${c}, pwr=${power} `)];
    }
    if (this.sending === 'tone' && !this.unkey()) return [];
    if (this.sending === 'tone') this.sending = undefined;
    return [this.log('wifi single carrier tx stop')];
  }

  private radiate(kind: 'packets' | 'tone', channel: number, quarters: number, mode: string, duty: number): void {
    this.sending = kind;
    const setDbm = ESP_FULL_DBM - ((quarters << 24) >> 24) / 4;
    this.key({ freqMhz: wifiMhz(channel), mode, chainMask: 1, setDbm, duty });
  }

  private log(text: string): string {
    return this.quirks.colour ? `\x1b[0;32mI (9120) phy: ${text}\x1b[0m` : `I (9120) phy: ${text}`;
  }

  private logLater(text: string): string[] {
    const { logDelayMs = 5 } = this.quirks;
    this.after(logDelayMs, () => this.wire?.reply(`${this.log(text)}\r\n`));
    return [];
  }
}
