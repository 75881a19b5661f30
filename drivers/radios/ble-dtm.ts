import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import {
  appliedWithoutPower,
  BleRadio,
  type BleTest,
  bytes,
  formatHex,
  NO_POWER_CONTROL,
  PHY_1M,
  signedByte,
} from './ble.js';
import { stateLost } from './radio-errors.js';
import { refuse } from './setting-checks.js';

const RESET = bytes(0x00, 0x00);
const TEST_END = bytes(0xc0, 0x00);
const RECEIVER_TEST = bytes(0x40, 0x00);
/** This command is harmless, and the firmware refuses it if its two-byte words are misaligned. */
const ALIGNMENT_PROBE = bytes(0x01, 0x0c);
const FAILED_BIT = 0x0001;
const AT_MIN_OR_MAX_BITS = 0x0600;
const PACKET_REPORT_BIT = 0x8000;
/** The firmware needs 5 ms between a reply and the next command. */
const TURNAROUND_MS = 7;
/** The firmware answers within 50 ms. A short timeout leaves time for the other ways to stop it. */
const STOP_TIMEOUT_MS = 250;

function isPacketReport(reply: number | undefined): boolean {
  return reply !== undefined && reply >= PACKET_REPORT_BIT;
}

function setPowerWord(dbm: number): string {
  return bytes(0x09, dbm);
}

function reportedDbm(reply: number): number {
  return signedByte(reply >> 1);
}

/** Drives Direct Test Mode over the 2-wire UART. Each command and reply is a two-byte word with no framing. */
class DtmRadio extends BleRadio {
  /** Whether the firmware replies to a power setting with the level that it will send. It is probed on first use. */
  private reportsLevel?: boolean;
  private anyModeSetsPower = false;

  override check(setting: RadioSetting): void {
    const { powerDbm } = this.checkChainsAndPlan(setting);
    if (powerDbm === undefined && this.anyModeSetsPower)
      refuse("the radio would keep an earlier mode's power; give this mode set_dbm too");
    this.anyModeSetsPower ||= powerDbm !== undefined;
  }

  /** A test can continue after Reset, so only a successful Test End confirms that RF is off. */
  protected async stop(isOpening: boolean): Promise<void> {
    if (isPacketReport(await this.tryRequest(TEST_END, STOP_TIMEOUT_MS))) return;
    await this.realignWords();
    const reset = await this.tryRequest(RESET);
    if (isPacketReport(await this.request(TEST_END, 'Test End'))) return;
    // Some firmware refuses End when idle. A receiver test, which sends nothing, gives it something to end.
    const receiving = (await this.tryRequest(RECEIVER_TEST, STOP_TIMEOUT_MS)) === 0;
    if (receiving && isPacketReport(await this.request(TEST_END, 'Test End'))) return;
    // The 2-wire protocol gives the same refusal for a busy radio as for one without a receiver test.
    if (reset === 0 && this.acceptsRefusedEnd(isOpening)) return;
    throw new MpeError('RADIO_REFUSED', 'the firmware refuses Test End, even after a reset');
  }

  protected async initialise(): Promise<Identity> {
    await this.run(RESET, 'Reset');
    this.reportsLevel = undefined;
    return { text: 'Bluetooth LE Direct Test Mode, 2-wire' };
  }

  protected async apply(test: BleTest): Promise<Applied> {
    const { lengthBytes, phy, powerDbm, dutyPct } = test;
    if (powerDbm !== undefined) this.reportsLevel ??= await this.probeLevelReports();
    // Reset selects short packets and the 1M PHY. These are not set again, because older firmware lacks the commands.
    await this.run(RESET, 'Reset');
    if (lengthBytes > 63) await this.run(bytes(0x01, (lengthBytes >> 6) << 2), 'packets over 63 bytes');
    if (phy !== PHY_1M) await this.run(bytes(0x02, phy << 2), 'this PHY');
    if (powerDbm === undefined) return appliedWithoutPower(test);
    const reply = await this.run(setPowerWord(powerDbm), 'the power setting', NO_POWER_CONTROL);
    return { dutyPct, appliedDbm: this.reportsLevel || reply & AT_MIN_OR_MAX_BITS ? reportedDbm(reply) : undefined };
  }

  protected async start({ channel, lengthBytes, payload }: BleTest): Promise<void> {
    await this.run(bytes(0x80 + channel, ((lengthBytes & 63) << 2) + payload), 'the transmitter test');
  }

  protected async verify(): Promise<void> {
    for await (const chunk of this.link.drain()) throw stateLost(`the firmware sent ${formatHex(chunk)} unasked`);
  }

  /**
   * Nordic's newer firmware echoes any power within its range and sends the nearest level, and some reports no level.
   * The lowest levels are far apart, so firmware that reports the real level rounds its minimum plus 1 dB down.
   */
  private async probeLevelReports(): Promise<boolean> {
    const dbmAfterSetting = async (dbm: number): Promise<number | undefined> => {
      const reply = await this.request(setPowerWord(dbm), 'the power setting');
      return reply === 0 || reply & (FAILED_BIT | PACKET_REPORT_BIT) ? undefined : reportedDbm(reply);
    };
    const lowestDbm = await dbmAfterSetting(-127);
    return lowestDbm !== undefined && (await dbmAfterSetting(lowestDbm + 1)) === lowestDbm;
  }

  /** The firmware may hold half a word from a host that crashed. Zero bytes either complete it or form a Reset. */
  private async realignWords(): Promise<void> {
    const probe = async (): Promise<boolean> => (await this.tryRequest(ALIGNMENT_PROBE, STOP_TIMEOUT_MS)) === 0;
    if ((await probe()) && (await probe())) return;
    if ((await this.tryRequest(bytes(0), STOP_TIMEOUT_MS)) === undefined)
      await this.tryRequest(bytes(0), STOP_TIMEOUT_MS);
  }

  private async run(word: string, name: string, advice: string = 'check that it supports the mode'): Promise<number> {
    const reply = await this.request(word, name);
    if (isPacketReport(reply)) throw new MpeError('REPLY_INVALID', `a packet report came as the reply to ${name}`);
    if (reply & FAILED_BIT)
      throw new MpeError('RADIO_REFUSED', `the firmware refuses ${name} (${formatHex(word)}); ${advice}`);
    return reply;
  }

  private async request(word: string, name: string): Promise<number> {
    const { port } = this.link;
    const reply = await this.tryRequest(word);
    if (reply === undefined) throw port.timeoutError(port.timeoutMs, `${name} (${formatHex(word)})`);
    return reply;
  }

  /** Returns undefined unless the reply is exactly one word. */
  private async tryRequest(word: string, timeoutMs: number = this.link.port.timeoutMs): Promise<number | undefined> {
    this.link.port.discard();
    await this.link.write(word);
    let reply = '';
    while (reply.length < 2) {
      const chunk = await this.link.read(timeoutMs);
      if (chunk === undefined) return undefined;
      reply += chunk;
    }
    for await (const chunk of this.link.drain(TURNAROUND_MS)) reply += chunk;
    return reply.length === 2 ? Buffer.from(reply, 'latin1').readUInt16BE() : undefined;
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 19_200, timeoutMs: 500, framing: 'bytes' },
  create: (context) => new DtmRadio(context),
});
