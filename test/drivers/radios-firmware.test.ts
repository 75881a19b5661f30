// Where real firmware differs between chips and versions, or reports a success that did not happen.
import { describe, expect, it } from 'vitest';
import { permanentMacAddress } from '../../drivers/radios/mac-address.js';
import { SETTINGS_CONFLICT } from '../../mocks/scpi-instrument.js';
import { planPoints } from '../../src/profile/plan.js';
import { checkStation } from '../../src/sweep/check.js';
import { stationOn, sweepOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { driverOn, expectCleanPass, expectTrueAndOff, FOREVER, rigOf, sweepRadio } from './radios-rig.js';

const STUCK = { kind: 'stuck-on', times: FOREVER };
const TONE = { name: 'CW', test_duty_pct: undefined };

async function keyed(name, options) {
  const rig = await rigOf(name, options);
  const { radio, setting, station } = await driverOn(rig);
  const applied = await inVirtualTime(async () => {
    await radio.open();
    const configured = await radio.configure(setting);
    await radio.key();
    return configured;
  });
  return { rig, radio, station, applied };
}

/** As the sweep and the guardian do: `unkey` and `open` by turns. */
async function expectNeverOff(radio) {
  for (const stop of ['unkey', 'open', 'unkey', 'unkey'])
    await expect(inVirtualTime(() => radio[stop]())).rejects.toMatchObject({ code: 'RADIO_REFUSED' });
}

it.each([
  ['nrf70', {}],
  ['nrf70', { mode: TONE }],
  ['ble-dtm', { quirks: { resetKeepsTest: true, refusesIdleEnd: true } }],
  ['ble-dtm', { quirks: { resetKeepsTest: true } }],
  ['ble-hci', { quirks: { resetKeepsTest: true, refusesIdleEnd: true, endStatus: 0x0c } }],
  ['ble-hci', { quirks: { resetKeepsTest: true, busyStatus: 0x01, endStatus: 0x0c } }],
] as const)('%s with %j never counts as off while its stop fails', async (name, options) => {
  const { rig, radio, station } = await keyed(name, { ...options, faults: [STUCK] });
  await expectNeverOff(radio);
  await inVirtualTime(() => station.close());
  await expectNeverOff((await driverOn(rig)).radio);
  expect(rig.transmitter.on).toBe(true);
});

it.each([
  ['ble-dtm', { resetKeepsTest: true }],
  ['ble-hci', { resetKeepsTest: true, endStatus: 0x0c }],
  ['nrf-radio-test', {}],
] as const)('%s, left sending and ignoring its stop, is not keyed and gets no pass', async (name, quirks) => {
  const { result, transmitter } = await sweepRadio(name, { quirks, faults: [{ kind: 'left-on' }, STUCK] });
  expect([result.verdict, transmitter.keyings]).toEqual(['incomplete', 1]);
  expect(result.reasons.join()).toMatch(/may still be sending/);
});

it('scpi-dut does not ignore an error from *RST', async () => {
  const rig = await rigOf('scpi-dut');
  rig.sim.reset = () => {
    throw SETTINGS_CONFLICT;
  };
  const { radio } = await driverOn(rig);
  await expect(inVirtualTime(() => radio.open())).rejects.toThrow(/-221.*\*RST/);
});

describe('esp-cert-test', () => {
  it.each(['esp32', 'c2', 'c3', 's3', 'c5', 'c6'])(
    'sends without a break, packets and a tone on the %s',
    async (chip) => {
      const packets = { name: '11g', test_duty_pct: 40, settings: { attenuation_db: 5, packets: true } };
      const run = await sweepRadio('esp-cert-test', { quirks: { chip }, modes: [{}, packets, TONE] });
      expectCleanPass(run);
      expect(run.emissions.map(({ duty }) => duty)).toEqual([1, 1, 0.4, 0.4, 1, 1, 1]);
      expect(run.sim.bootCount).toBe(0);
    },
  );

  it.each([{ chip: 'c3' }, { chip: 'c5', replies: { '^phy_11ax_tx_set': [0, 'Unrecognized command'] } }])(
    'names the cause where %j has no HE',
    async (quirks) => {
      const { result, emissions } = await sweepRadio('esp-cert-test', { quirks, mode: { name: 'HE20' } });
      expect(result.missing[0].reason).toMatch(/no 802\.11ax/);
      expect(emissions).toEqual([]);
    },
  );

  it.each(['HT20', 'HE20'])('sends %s on a build whose HE command has no options', async (name) => {
    const replies = { '^phy_11ax_tx_set.* -p': [1, 'phy_11ax_tx_set: invalid option "-p"'] };
    expectCleanPass(await sweepRadio('esp-cert-test', { quirks: { replies }, mode: { name } }));
  });

  it('fails check if it ignores cmdstop, though a restart ends its RF', async () => {
    const rig = await rigOf('esp-cert-test', { faults: [{ kind: 'left-on' }, STUCK] });
    const station = await stationOn(rig);
    const found = await inVirtualTime(() =>
      checkStation(station, planPoints(rig.profile), new AbortController().signal),
    );
    expect([found.ready, found.alarm, rig.transmitter.on]).toEqual([false, undefined, false]);
    expect(found.instruments).toMatchObject([
      { state: 'ok' },
      { state: 'failed', problem: { message: expect.stringMatching(/went on sending.*before zeroing/) } },
    ]);
  });

  it('restarts a radio that was left sending and does not answer the stop', async () => {
    const rig = await rigOf('esp-cert-test', { faults: [{ kind: 'left-on' }, STUCK] });
    const { radio } = await driverOn(rig);
    await inVirtualTime(() => radio.open().then(() => radio.open()));
    expect([rig.transmitter.on, rig.sim.bootCount]).toEqual([false, 1]);

    const run = await sweepRadio('esp-cert-test', { faults: [{ kind: 'left-on' }, STUCK] });
    expect(run.commands.find((command) => /^(restart|esp_tx)/.test(command))).toBe('restart');
    expectTrueAndOff(run);
  });
});

it.each([
  ['RPU is unresponsive', true],
  ['Setting the ceiling failed', false],
  ['[00:00:09.000,000] <err> wifi_nrf: RPU is unresponsive', false],
])('treats an unknown error as a refusal, given %j and colour %s', async (error, colour) => {
  const { result } = await sweepRadio('nrf70', { quirks: { colour, replies: { ' tx 1$': [1, error] } } });
  expect(result.missing[0]).toMatchObject({
    code: 'RADIO_REFUSED',
    reason: expect.stringContaining(error),
  });
});

it.each([
  ['nrf70', { show_config: [0, 'tx_power = 9', 'tx = 0'] }, 'tx_power=9, not 15'],
  ['mt76', { ' set tx_rate_mode': [0] }, 'tx_rate_mode=ofdm, not ht'],
  ['esp-cert-test', { '^esp_tx': [0, 'I (1) phy: Wifi tx out: channel=1, rate=0x10, BK=0'] }, 'attenuation=0, not 20'],
] as const)('%s takes no reading if a setting reads back with another value', async (name, replies, difference) => {
  const { result, readings } = await sweepRadio(name, { quirks: { replies } });
  expect(result.missing[0]).toMatchObject({ code: 'RADIO_REFUSED', reason: expect.stringContaining(difference) });
  expect(readings).toEqual([]);
});

describe('Bluetooth', () => {
  it('does not open a controller that was left sending, and that neither Reset nor End stops', async () => {
    const quirks = { resetKeepsTest: true, endStatus: 0x0c };
    const { radio } = await driverOn(await rigOf('ble-hci', { quirks, faults: [{ kind: 'left-on' }, STUCK] }));
    await expect(inVirtualTime(() => radio.open())).rejects.toThrow(/Test End/);
  });

  it.each(['ble-dtm', 'ble-hci'] as const)(
    '%s confirms that an idle controller is off without sending',
    async (name) => {
      const rig = await rigOf(name, { quirks: { refusesIdleEnd: true } });
      const { radio } = await driverOn(rig);
      await inVirtualTime(() => radio.unkey());
      expect(rig.emissions).toEqual([]);
    },
  );

  it.each(['ble-dtm', 'ble-hci'] as const)('%s warns if it sets no power, and records none', async (name) => {
    const mode = { set_dbm: undefined, expected_dbm: 4 };
    const { readings, warnings, result } = await sweepRadio(name, { quirks: { defaultDbm: 0 }, mode });
    expect(readings.map(({ applied_dbm }) => applied_dbm)).toEqual([undefined, undefined]);
    expect(warnings).toContain('POWER_NOT_SET');
    expect(Math.max(...result.doubts.map(({ bound_db }) => bound_db))).toBeGreaterThan(4);
  });

  it.each([
    [{}, -3, -4],
    [{}, -4, -4],
    [{ repeatsPower: true }, -3, undefined],
    [{ repeatsPower: true }, 10, 8],
  ])('DTM firmware with %j, set to %i dBm, is recorded as applying %s', async (quirks, set_dbm, appliedDbm) => {
    expect((await keyed('ble-dtm', { quirks, mode: { set_dbm } })).applied.appliedDbm).toBe(appliedDbm);
  });
});

describe('mt76', () => {
  it('keys one chain at a time, since an MT7915 sends one stream from one port', async () => {
    const run = await sweepRadio('mt76');
    expectCleanPass(run);
    expect(run.emissions.map(({ chainMask }) => chainMask)).toEqual([1, 2, 1, 2, 1, 2]);
  });

  it("clears the last user's spatial extension index, which would override the chain", async () => {
    const rig = await rigOf('mt76', { mode: { chains: ['B'] } });
    rig.sim.state.speIndex = 3;
    expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
  });

  it.each([
    [{ shiftedMask: true }, /October 2022/],
    [{ replies: { '^wifi down': [1, 'Failed to connect to ubus'] } }, /wifi down.*ubus/],
  ])('sends nothing with %j, and names the cause', async (quirks, cause) => {
    const { result, emissions } = await sweepRadio('mt76', { quirks });
    expect([result.missing[0].reason, emissions]).toEqual([expect.stringMatching(cause), []]);
  });
});

describe('the serial number', () => {
  it.each([
    ['nrf70', {}, '1b2c3d4e5f60718293a4b5c600000001'],
    ['ble-hci', {}, '00:16:a4:00:00:01'],
    ['ble-hci', { address: '000000000000' }, undefined],
    ['mt76', {}, '00:0c:43:00:00:01'],
    ['mt76', { replies: { macaddress: [0, '6a:1f:00:9b:22:c4'] } }, undefined],
    ['wl', {}, '00:0c:43:00:00:01'],
  ] as const)('of %s with %j is %s', async (name, quirks, serial) => {
    const { radio } = await driverOn(await rigOf(name, { quirks }));
    expect((await inVirtualTime(() => radio.open())).serial).toBe(serial);
  });

  it.each(['ff:ff:ff:ff:ff:ff', '02:00:00:00:00:01', '00:0c:43:00:00', ''])('is never %j', (address) => {
    expect(permanentMacAddress(address)).toBeUndefined();
  });
});

it.each([
  ['nrf70', 'CW', true],
  ['nrf70', 'HT20', false],
  ['esp-cert-test', 'tone', true],
  ['esp-cert-test', 'HT20', false],
  ['railtest', 'CW', true],
  ['railtest', 'O-QPSK', false],
  ['scpi-dut', 'CW', true],
  ['scpi-dut', 'HT20', false],
  ['scpi-dut', '11g CW', false],
  ['manual', 'Unmodulated carrier', true],
  ['manual', 'RU 26-tone', false],
  ['manual', 'modulated CW', false],
] as const)('%s reports whether %s is an unmodulated carrier: %s', async (name, mode, carrier) => {
  const { applied, radio } = await keyed(name, { mode: { name: mode } });
  await inVirtualTime(() => radio.unkey());
  expect(applied.carrier === true).toBe(carrier);
  if (name === 'manual') expect(applied.dutyPct).toBe(carrier ? undefined : 'unknown');
});
