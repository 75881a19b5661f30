import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import {
  appliedWithoutPower,
  BleRadio,
  type BleTest,
  bytes,
  hex,
  NO_POWER_CONTROL,
  PHY_1M,
  signedByte,
} from './ble.js';
import { stateLost } from './linked-radio.js';
import { refuse } from './setting-checks.js';

const RESET = bytes(0x00, 0x00);
const END = bytes(0xc0, 0x00);
const RECEIVER_TEST = bytes(0x40, 0x00);
/** This command is harmless, and the firmware refuses it if its two-byte words are misaligned. */
const ALIGNMENT_PROBE = bytes(0x01, 0x0c);
const FAILED = 0x0001;
const AT_MIN_OR_MAX = 0x0600;
const PACKET_REPORT = 0x8000;
/** The firmware needs 5 ms between a reply and the next command. */
const TURNAROUND_MS = 7;
/** The firmware answers within 50 ms. A short timeout leaves time for the other ways to stop it. */
const STOP_REPLY_MS = 250;

function isReport(reply: number | undefined): boolean {
  return reply !== undefined && reply >= PACKET_REPORT;
}

function setPower(dbm: number): string {
  return bytes(0x09, dbm);
}

function levelIn(reply: number): number {
  return signedByte(reply >> 1);
}

/** Direct Test Mode on two wires: two bytes each way, with nothing to mark where a word begins. */
class DtmRadio extends BleRadio {
  /** Whether the reply to a power is the level that will be sent. Unknown until a power is to be set. */
  private reportsLevel?: boolean;
  private powerPlanned = false;

  override check(setting: RadioSetting): void {
    const { powerDbm } = this.plan(setting);
    if (powerDbm === undefined && this.powerPlanned)
      refuse("the radio would keep an earlier mode's power; give this mode set_dbm too");
    this.powerPlanned ||= powerDbm !== undefined;
  }

  /** Only a Test End that succeeds shows that nothing is sent: a test can outlive Reset. */
  protected async stop(opening: boolean): Promise<void> {
    if (isReport(await this.exchange(END, STOP_REPLY_MS))) return;
    await this.realignWords();
    const reset = await this.exchange(RESET);
    if (isReport(await this.answer(END, 'Test End'))) return;
    // Some firmware refuses End when idle. A receiver test, which sends nothing, gives it something to end.
    const receiving = (await this.exchange(RECEIVER_TEST, STOP_REPLY_MS)) === 0;
    if (receiving && isReport(await this.answer(END, 'Test End'))) return;
    // The 2-wire protocol gives the same refusal for a busy radio as for one without a receiver test.
    if (reset === 0 && this.sensorsDecide(opening)) return;
    throw new MpeError('RADIO_REFUSED', 'the firmware refuses Test End, even after a reset');
  }

  protected async prepare(): Promise<Identity> {
    await this.command(RESET, 'Reset');
    this.reportsLevel = undefined;
    return { text: 'Bluetooth LE Direct Test Mode, 2-wire' };
  }

  protected async apply(test: BleTest): Promise<Applied> {
    const { lengthBytes, phy, powerDbm, dutyPct } = test;
    if (powerDbm !== undefined) this.reportsLevel ??= await this.probeLevels();
    // What Reset selects is not sent again, so that firmware that predates these commands can still be used.
    await this.command(RESET, 'Reset');
    if (lengthBytes > 63) await this.command(bytes(0x01, (lengthBytes >> 6) << 2), 'packets over 63 bytes');
    if (phy !== PHY_1M) await this.command(bytes(0x02, phy << 2), 'this PHY');
    if (powerDbm === undefined) return appliedWithoutPower(test);
    const reply = await this.command(setPower(powerDbm), 'the power setting', NO_POWER_CONTROL);
    return { dutyPct, appliedDbm: this.reportsLevel || reply & AT_MIN_OR_MAX ? levelIn(reply) : undefined };
  }

  protected async start({ channel, lengthBytes, payload }: BleTest): Promise<void> {
    await this.command(bytes(0x80 + channel, ((lengthBytes & 63) << 2) + payload), 'the transmitter test');
  }

  protected async verify(): Promise<void> {
    await this.radioLink.drain((piece) => {
      throw stateLost(`it sent ${hex(piece)} unasked`);
    });
  }

  /**
   * Nordic's newer firmware repeats any power within its range, and sends the nearest level; some gives no level at all.
   * The lowest levels are far apart, so firmware that reports the real level rounds a request of 1 dB above its minimum down.
   */
  private async probeLevels(): Promise<boolean> {
    const levelFor = async (dbm: number): Promise<number | undefined> => {
      const reply = await this.answer(setPower(dbm), 'the power setting');
      return reply === 0 || reply & (FAILED | PACKET_REPORT) ? undefined : levelIn(reply);
    };
    const lowestDbm = await levelFor(-127);
    return lowestDbm !== undefined && (await levelFor(lowestDbm + 1)) === lowestDbm;
  }

  /** The firmware may hold half a word from a host that crashed. Zero bytes either complete it or form a Reset. */
  private async realignWords(): Promise<void> {
    const probe = async (): Promise<boolean> => (await this.exchange(ALIGNMENT_PROBE, STOP_REPLY_MS)) === 0;
    if ((await probe()) && (await probe())) return;
    if ((await this.exchange(bytes(0), STOP_REPLY_MS)) === undefined) await this.exchange(bytes(0), STOP_REPLY_MS);
  }

  private async command(word: string, what: string, advice = 'check that it supports the mode'): Promise<number> {
    const reply = await this.answer(word, what);
    if (isReport(reply)) throw new MpeError('REPLY_INVALID', `a packet report came as the reply to ${what}`);
    if (reply & FAILED) throw new MpeError('RADIO_REFUSED', `the firmware refuses ${what} (${hex(word)}); ${advice}`);
    return reply;
  }

  private async answer(word: string, what: string): Promise<number> {
    const reply = await this.exchange(word);
    if (reply === undefined) throw this.radioLink.silence(`${what} (${hex(word)})`, this.link.timeoutMs);
    return reply;
  }

  /** Returns undefined unless the reply is exactly one word. */
  private async exchange(word: string, waitMs: number = this.link.timeoutMs): Promise<number | undefined> {
    this.link.discard();
    await this.radioLink.write(word);
    let reply = '';
    while (reply.length < 2) {
      const piece = await this.radioLink.read(waitMs);
      if (piece === undefined) return undefined;
      reply += piece;
    }
    await this.radioLink.drain((piece) => {
      reply += piece;
    }, TURNAROUND_MS);
    return reply.length === 2 ? Buffer.from(reply, 'latin1').readUInt16BE() : undefined;
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 19_200, timeoutMs: 500, framing: 'bytes' },
  create: ({ link }) => new DtmRadio(link),
});
