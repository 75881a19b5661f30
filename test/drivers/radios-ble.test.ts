import { describe, expect, it } from 'vitest';
import { sweepOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { driverOn, expectCleanPass, expectRefusal, FOREVER, rigOf, sweepRadio } from './radios-rig.js';

const on19 = (name: string, more = {}) => ({ name, channels: [19], ...more });
const unset = (expected_dbm: number) => ({ set_dbm: undefined, expected_dbm });

describe.each(['ble-dtm', 'ble-hci'] as const)('%s', (driver) => {
  // Packet and interval in µs, from the formulas of Direct Test Mode.
  it.each([
    ['1M', 37, '1M', 376, 625],
    ['LE 1M', 255, '1M', 2120, 2500],
    ['BLE', 37, '1M', 376, 625],
    ['GFSK 1Mbps', 37, '1M', 376, 625],
    ['BLE 2M', 37, '2M', 192, 625],
    ['BLE_2Mbps', 255, '2M', 1064, 1875],
    ['S8', 37, 'S8', 3088, 3750],
    ['LE Coded 125 kbps', 255, 'S8', 17040, 17500],
    ['Coded S=2', 37, 'S2', 1054, 1875],
    ['500k', 255, 'S2', 4542, 5000],
  ])('sends %s with %i bytes, and corrects for its duty', async (name, length_bytes, phy, packetUs, intervalUs) => {
    const run = await sweepRadio(driver, { mode: on19(name, { settings: { length_bytes } }) });
    expectCleanPass(run);
    expect(run.emissions).toMatchObject([{ mode: phy, freqMhz: 2440 }]);
    expect(run.readings[0].duty_correction_db).toBeCloseTo(10 * Math.log10(intervalUs / packetUs), 6);
    expect(run.warnings).toEqual([]);
  });

  it.each([
    [{ set_dbm: 2.5 }, /cannot be set/],
    [{ set_dbm: 21 }, /cannot be set/],
    [{ name: 'EDR 2M' }, /classic Bluetooth/],
    [{ name: 'HT20' }, /is unknown/],
    [{ channels: undefined, freq_mhz: [2441] }, /2441 MHz/],
    [{ settings: { length_bytes: 256 } }, /0 to 255/],
    [{ settings: { payload: 'carrier' } }, /prbs9/],
  ])('refuses %j', (mode, message) => expectRefusal(driver, { mode }, message));

  it('sends nothing at another power where the firmware has no power control', async () => {
    const { result, emissions } = await sweepRadio(driver, { quirks: { noPowerControl: true } });
    expect(result.missing[0].reason).toMatch(/expected_dbm/);
    expect(emissions).toEqual([]);
  });

  it('measures such firmware against expected_dbm', async () => {
    const ownDbm = driver === 'ble-hci' ? 8 : 0;
    const modes = [on19('1M', unset(ownDbm)), on19('2M', unset(ownDbm))];
    expectCleanPass(await sweepRadio(driver, { quirks: { noPowerControl: true }, modes }));
  });

  it('tolerates an End that is refused when idle, after a reboot too', async () => {
    expectCleanPass(await sweepRadio(driver, { quirks: { refusesIdleEnd: true } }));
    const { result } = await sweepRadio(driver, { quirks: { refusesIdleEnd: true }, faults: [{ kind: 'reboot' }] });
    expect(result.verdict).toBe('pass');
  });

  describe.each(['refuses', 'silent'])('where End is refused when idle, and a receiver test too (%s)', (noReceiver) => {
    const quirks = { refusesIdleEnd: true, noReceiver };

    it('passes a good radio, after a reboot too', async () => {
      expectCleanPass(await sweepRadio(driver, { quirks }));
      const { result } = await sweepRadio(driver, { quirks, faults: [{ kind: 'reboot' }] });
      expect(result.verdict).toBe('pass');
    });

    it('raises no alarm over a start that was refused', async () => {
      const { result, events } = await sweepRadio(driver, { quirks, faults: [{ kind: 'refuse', times: FOREVER }] });
      expect(result.missing[0].reason).toMatch(/refuses (the t|T)ransmitter [tT]est/);
      expect(events.filter(({ state }) => state === 'unconfirmed')).toEqual([]);
    });

    it('detects a continuing test with the meter, and raises the alarm without a meter', async () => {
      const stuck = { ...quirks, resetKeepsTest: true, endStatus: 0x0c };
      const run = await sweepRadio(driver, { quirks: stuck, faults: [{ kind: 'stuck-on', times: FOREVER }] });
      expect(run.result.verdict).toBe('incomplete');
      expect(run.result.reasons.join()).toMatch(/may still be sending/);
      const { radio } = await driverOn(run);
      await expect(inVirtualTime(() => radio.unkey())).rejects.toThrow(/Test End/);
      await expect(inVirtualTime(() => radio.open())).rejects.toThrow(/Test End/);
    });
  });

  it.each([0x01, 0x0c])('ends an earlier test that survives Reset and fails starts with %i', async (busyStatus) => {
    const quirks = { resetKeepsTest: true, busyStatus };
    expectCleanPass(await sweepRadio(driver, { quirks, faults: [{ kind: 'left-on' }] }));
  });

  it('tries Reset when End is refused, and reads the meter when that fails too', async () => {
    const once = await sweepRadio(driver, { faults: [{ kind: 'stuck-on' }] });
    expectCleanPass(once);
    const { result } = await sweepRadio(driver, { faults: [{ kind: 'stuck-on', times: FOREVER }] });
    expect(result.warnings.map(({ message }) => message).join()).toMatch(/meter input 1 read -\d\d/);
  });

  it('keeps set, applied and measured power apart, and flags a substitution', async () => {
    const run = await sweepRadio(driver, { quirks: { levelsDbm: [-20, -4, 4] }, mode: on19('1M', { set_dbm: 7 }) });
    expect(run.readings).toMatchObject([{ set_dbm: 7, applied_dbm: 4, power_dbm: expect.closeTo(3.81, 2) }]);
    expect(run.warnings).toContain('POWER_SUBSTITUTED');
  });

  it('names the radio, and sends nothing, where its highest level is far under the setting', async () => {
    const { result, emissions } = await sweepRadio(driver, { mode: on19('1M', { set_dbm: 20 }) });
    expect(result.missing).toMatchObject([
      { reason: expect.stringMatching(/^radio: applied 8 dBm in place of the 20/) },
    ]);
    expect(emissions).toEqual([]);
  });
});

describe('ble-dtm', () => {
  it('sends the words of the specification, each at once and 5 ms after the last reply', async () => {
    const { traffic, readings } = await sweepRadio('ble-dtm', { mode: on19('1M') });
    const words = traffic.filter(([, name]) => name === 'radio');
    expect(words.map(([, , way, data]) => way + Buffer.from(data, 'latin1').toString('hex')).join(' ')).toContain(
      '>0000 <0000 >09fc <01f8 >9394 <0000 >c000 <8000',
    );
    for (let at = 2; at < words.length; at += 2) expect(words[at][0] - words[at - 1][0]).toBeGreaterThanOrEqual(5);
    expect(readings[0].applied_dbm).toBe(-4);
  });

  it.each([0x00, 0x09, 0x93, 0xc0])('resynchronises with firmware that holds the half word %i', async (byte) => {
    for (const refusesIdleEnd of [false, true]) {
      const rig = await rigOf('ble-dtm', { quirks: { keepsHalfWord: true, refusesIdleEnd } });
      rig.sim.partialCommand = [byte];
      expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
    }
  });

  it('sets a level on firmware that refuses all others', async () => {
    expectCleanPass(await sweepRadio('ble-dtm', { quirks: { exactPower: true } }));
  });

  it("refuses a mode that would inherit another's power", () =>
    expectRefusal('ble-dtm', { modes: [on19('1M'), on19('2M', unset(0))] }, /earlier mode's power/));
});

describe('ble-hci', () => {
  it('sends the packets of the specification', async () => {
    const { commands } = await sweepRadio('ble-hci', { modes: [on19('1M'), on19('LE 1M', unset(8))] });
    expect(commands.slice(0, 2)).toEqual(['011f2000', '01030c00']);
    expect(commands.join(' ')).toContain('017b200a132500010000020000fc 011f2000 011e2003132500 011f2000');
  });

  it('finds its replies among boot text and other events', async () => {
    expectCleanPass(await sweepRadio('ble-hci', { quirks: { sendsExtraEvents: true } }));
    const quirks = { sendsExtraEvents: true, noPowerControl: true };
    expectCleanPass(await sweepRadio('ble-hci', { quirks, mode: unset(8) }));
  });

  it('does without an address that is never given', async () => {
    expectCleanPass(await sweepRadio('ble-hci', { quirks: { ignores: [0x1009] } }));
  });

  it('treats silence as a fault, not as another unit, once the address has been given', async () => {
    const ignores = [];
    const { radio } = await driverOn(await rigOf('ble-hci', { quirks: { ignores } }));
    await inVirtualTime(() => radio.open());
    ignores.push(0x1009);
    await expect(inVirtualTime(() => radio.open())).rejects.toMatchObject({ code: 'TIMEOUT' });
  });

  it('raises the alarm, with no RF of its own, where End is never answered', async () => {
    const { result, emissions, commands } = await sweepRadio('ble-hci', { quirks: { ignores: [0x201f] } });
    expect(result.reasons[0]).toMatch(/may still be sending/);
    expect(commands).toContain('01030c00');
    expect(emissions).toEqual([]);
  });

  it('does not count a reading after a hardware error', async () => {
    const rig = await rigOf('ble-hci');
    const { radio, setting } = await driverOn(rig);
    await inVirtualTime(async () => {
      await radio.open();
      await radio.configure(setting);
      await radio.key();
      rig.sim.reply(0x04, 0x10, 0x01, 0x00);
      await expect(radio.confirm()).rejects.toMatchObject({ code: 'RADIO_STATE_LOST' });
    });
  });
});
