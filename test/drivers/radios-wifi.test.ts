import { describe, expect, it } from 'vitest';
import { buildStation } from '../../drivers/station.js';
import { mockSerialBinding } from '../../mocks/hosts/serial.js';
import { planPoints } from '../../src/profile/plan.js';
import { monitorStation } from '../../src/sweep/monitor.js';
import { collect, stationOn, sweepOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import {
  driverOn,
  expectCleanPass,
  expectRefusal,
  expectTrueAndOff,
  FOREVER,
  rigOf,
  sweepRadio,
} from './radios-rig.js';

const at = (channel: number, name: string, more = {}) => ({ name, channels: [channel], ...more });

describe.each(['nrf70', 'esp-cert-test', 'mt76', 'wl'] as const)('%s', (driver) => {
  it('picks the usual rate from a name as labs spell it', async () => {
    const names = {
      '11b': 'legacy 1/20',
      '802.11b': 'legacy 1/20',
      'CCK 5.5 Mbps': 'legacy 5.5/20',
      'IEEE 802.11g': 'legacy 6/20',
      '11g 54M': 'legacy 54/20',
      '11g (20 MHz)': 'legacy 6/20',
      'Non-HT OFDM': 'legacy 6/20',
      '11n HT20': 'ht 0/20',
      '802.11n20': 'ht 0/20',
      HT20_MCS7: 'ht 7/20',
      '802.11ax HE20': 'he 0/20',
      HEW20: 'he 0/20',
      ht20: 'ht 0/20',
    };
    const run = await sweepRadio(driver, { chains: 1, modes: Object.keys(names).map((name) => at(6, name)) });
    expectCleanPass(run);
    expect(run.emissions.map(({ mode }) => mode).slice(0, -1)).toEqual(Object.values(names));
  });

  it.each([
    [at(6, 'Mode 1'), /"Mode 1" is unknown/],
    [at(6, '11b 6M'), /no rate of 6/],
    [at(6, 'HT20 MCS9'), /MCS 0 to 7/],
    [at(6, 'HE20 RU26'), /driver: manual/],
    [at(6, 'HE20', { ru_tones: 52 }), /driver: manual/],
    [at(6, 'HE20 106-tone'), /driver: manual/],
    [at(6, 'Data', { settings: { mode: 'HT40' } }), /40 MHz wide/],
    [{ name: 'HT20', channels: undefined, freq_mhz: [2440] }, /not the centre/],
  ])('refuses %j', (mode, message) => expectRefusal(driver, { mode }, message));
});

it.each([
  ['nrf70', 'EHT20'],
  ['wl', 'EHT20'],
  ['myftm', 'HE20'],
  ['esp-cert-test', 'EHT20'],
  ['esp-cert-test', 'VHT20'],
  ['mt76', 'CW'],
  ['mt76', 'EHT20 RU26'],
] as const)('%s points to the manual driver for %s', (driver, name) =>
  expectRefusal(driver, { mode: at(6, name) }, /driver: manual/),
);

it.each([
  ['nrf70', 12.5],
  ['nrf70', 25],
  ['nrf70', 30],
  ['nrf70', -1],
  ['mt76', 0],
  ['mt76', -1],
  ['mt76', 8.75],
  ['wl', -0.25],
  ['wl', 15.1],
  ['railtest', 10.05],
] as const)('%s refuses %s dBm, which would go out as another power', (driver, set_dbm) =>
  expectRefusal(driver, { mode: { set_dbm } }, /cannot be set/),
);

it.each(['nrf70', 'mt76', 'wl'] as const)('%s does not fall back on its default power', (driver) =>
  expectRefusal(driver, { mode: { set_dbm: undefined, expected_dbm: 10 } }, /give the mode set_dbm/),
);

it.each(['nrf70', 'mt76', 'wl', 'manual'] as const)('%s has a doubt about packets of unknown duty', async (driver) => {
  expect((await sweepRadio(driver, { mode: { test_duty_pct: undefined } })).doubts).toContain('DUTY_UNKNOWN');
});

it.each([
  ['mt76', 'wifi-2.4', at(3, 'HT40'), 2422],
  ['mt76', 'unii-1', at(38, '11n HT40'), 5190],
  ['mt76', 'unii-1', at(42, 'VHT80'), 5210],
  ['mt76', 'unii-2c', at(114, 'HE160'), 5570],
  ['mt76', 'unii-5', at(1, 'HE20'), 5955],
  ['mt76', 'unii-5', at(3, 'HE40'), 5965],
  ['mt76', 'unii-6', at(103, 'HE80'), 6465],
  ['mt76', 'unii-8', at(207, 'EHT160'), 6985],
  ['mt76', 'unii-5', at(31, 'EHT320'), 6105],
  ['wl', 'wifi-2.4', at(3, 'HT40'), 2422],
  ['wl', 'unii-3', at(155, '802.11ac VHT80'), 5775],
  ['wl', 'unii-1', at(36, '11a'), 5180],
  ['nrf70', 'unii-3', at(165, 'VHT20'), 5825],
  ['esp-cert-test', 'wifi-2.4', at(9, 'HT40'), 2452],
] as const)('%s centres %s %j on %i MHz', async (driver, band, mode, freqMhz) => {
  const run = await sweepRadio(driver, { band, mode, chains: 1 });
  expectCleanPass(run);
  expect(run.emissions).toMatchObject([
    { freqMhz, mode: expect.stringContaining(`/${/\d{2,3}$/.exec(mode.name) ?? 20}`) },
  ]);
});

it.each(['nrf70', 'esp-cert-test'] as const)('%s sends a tone, and stops it', async (driver) => {
  const run = await sweepRadio(driver, { mode: { name: 'CW', test_duty_pct: undefined } });
  expectCleanPass(run);
  expect(run.emissions.map(({ mode }) => mode)).toEqual(['cw', 'cw', 'cw']);
  expect(run.doubts).not.toContain('DUTY_UNKNOWN');

  const [dead, guardian] = [await driverOn(run), await driverOn(run)];
  await inVirtualTime(async () => {
    await dead.radio.open();
    await dead.radio.configure(dead.setting);
    await dead.radio.key();
    await dead.station.close();
    await guardian.radio.unkey();
  });
  expect([run.transmitter.keyings, run.transmitter.on]).toEqual([4, false]);
});

describe('nrf70', () => {
  it('sends the commands of the manual, in its order', async () => {
    const { commands } = await sweepRadio('nrf70', { mode: at(11, 'HT20 MCS7', { set_dbm: 10 }) });
    expect(commands.map((command) => command.replace('wifi_radio_test ', '')).slice(4, 15)).toEqual([
      ...['init 11', 'tx_pkt_tput_mode 1', 'tx_pkt_preamble 2', 'tx_pkt_mcs 7', 'tx_pkt_len 4000', 'tx_pkt_gap 200'],
      ...['tx_pkt_num -1', 'bypass_reg_domain 1', 'tx_power 10', 'show_config', 'tx 1'],
    ]);
  });

  it('records the measured power under a regulatory cap separately from the setting', async () => {
    const { readings } = await sweepRadio('nrf70', { mode: { set_dbm: 16, settings: { bypass_reg_domain: false } } });
    expect(readings[0]).toMatchObject({ set_dbm: 16, applied_dbm: 16, loss_db: 10 });
    expect(readings[0].power_dbm).toBeCloseTo(11.89, 2);
  });

  it('never starts after a byte was lost from the power', async () => {
    const run = await sweepRadio('nrf70', { quirks: { dropsByteOf: /tx_power 15/ } });
    expect(run.commands).toContain('wifi_radio_test tx_power 1');
    expect(run.faults).toMatchObject([
      { code: 'REPLY_INVALID', message: expect.stringMatching(/echoed.*byte_gap_ms/) },
    ]);
    expect(run.emissions.map(({ setDbm }) => setDbm)).toEqual([15, 15, 15]);
  });

  it('does not treat the prompt after a log line as the end of a command', async () => {
    const run = await sweepRadio('nrf70', { quirks: { logsEarly: true }, faults: [{ kind: 'refuse' }] });
    expect(run.faults).toMatchObject([{ message: expect.stringMatching(/tx_power 15.*Invalid TX power/) }]);
    expectTrueAndOff(run);
  });

  it('quotes the error of a failed radio chip behind a working shell', async () => {
    const replies = { ' init ': [1, 'Programming init failed'] };
    const { result, faults } = await sweepRadio('nrf70', { quirks: { replies } });
    expect(result.verdict).toBe('incomplete');
    expect(faults[0].message).toContain('Programming init failed');
  });

  it.each([
    [{ mode: at(6, 'HT40') }, /20 MHz wide/],
    [{ mode: at(6, 'VHT20') }, /no VHT at 2.4/],
    [{ band: 'wifi-6ghz', mode: at(1, 'HE20') }, /2.4 and 5 GHz/],
    [{ band: 'unii-1', mode: at(36, '11b') }, /only at 2.4/],
  ])('refuses %j', (options, message) => expectRefusal('nrf70', options, message));
});

describe('esp-cert-test', () => {
  it.each([
    [{ set_dbm: 15, expected_dbm: undefined }, /expected_dbm/],
    [{ settings: { attenuation_db: 32 } }, /0 to 31.75/],
    [{ settings: { attenuation_db: -1 } }, /0 to 31.75/],
    [{ settings: { attenuation_db: 1.1 } }, /multiple of 0.25/],
    [at(6, 'HE40'), /sends only HT/],
  ])('refuses %j', (mode, message) => expectRefusal('esp-cert-test', { mode }, message));

  it.each([
    { bootsAtOpen: true },
    { bootsAtOpen: true, queriesCursor: true },
    { queriesCursor: true, colour: true },
    { idleStopReply: 'I (5) phy: Tx Over 0x0' },
    { idleStopReply: 'Command returned non-zero error code: 0x1 (ERROR)' },
    { logDelayMs: 0 },
    { logDelayMs: 300 },
    { replies: { '^phy_11ax_tx_set': [0, 'Unrecognized command'] } },
  ])('handles %j on one connection and with no restart', async (quirks) => {
    const run = await sweepRadio('esp-cert-test', { quirks });
    expectCleanPass(run);
    expect([run.sim.connections, run.sim.bootCount]).toEqual([1, Number(quirks.bootsAtOpen ?? 0)]);
  });

  it('does not answer the probe for a terminal', async () => {
    const { traffic } = await sweepRadio('esp-cert-test', { quirks: { bootsAtOpen: true } });
    expect(traffic.join()).toContain('does not support escape sequences');
  });

  it('is stopped within 2 s behind a cursor query that the last host left unanswered', async () => {
    const rig = await rigOf('esp-cert-test', { quirks: { queriesCursor: true }, faults: [{ kind: 'left-on' }] });
    const { radio } = await driverOn(rig);
    rig.sim.pendingCursorQueries = 2;
    await inVirtualTime(async () => {
      await radio.unkey();
      expect(performance.now()).toBeLessThan(2000);
    });
    expect([rig.transmitter.on, rig.sim.bootCount]).toEqual([false, 0]);
  });

  it.each([
    [{}, false],
    [{ dtr: true, rts: true }, true],
  ])('sets DTR and RTS together, given %j', async (entry, level) => {
    const { bench, instruments } = await rigOf('esp-cert-test', { entry });
    const binding = mockSerialBinding(instruments);
    const states = [];
    const open = async (options) => Object.assign(await binding.open(options), { set: async (s) => states.push(s) });
    const station = await buildStation(bench, { backends: { serial: { ...binding, open } } });
    await inVirtualTime(() => station.instruments.get('radio').instrument.open());
    expect(states).toMatchObject([{ dtr: level, rts: level }]);
  });

  it('clears the HE format that a killed run left', async () => {
    const rig = await rigOf('esp-cert-test');
    rig.sim.state.he = 1;
    expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
    expect(rig.emissions.map(({ mode }) => mode)).toEqual(['ht 0/20', 'ht 0/20', 'ht 0/20']);
  });

  it('has a doubt about the gaps in packet mode', async () => {
    const { doubts } = await sweepRadio('esp-cert-test', {
      mode: { settings: { attenuation_db: 5, packets: true } },
    });
    expect(doubts).toContain('DUTY_UNKNOWN');
  });
});

describe('mt76', () => {
  it('fails before any point on a chip without test mode, quoting it, and raises no alarm', async () => {
    const replies = { '^mt76-test phy0 dump': [0], '^mt76-test': [161, 'nl80211 call failed: Not supported'] };
    const { result, commands, events } = await sweepRadio('mt76', { quirks: { replies } });
    expect(result.missing).toHaveLength(2);
    expect(result.missing[0].reason).toMatch(/nl80211 call failed: Not supported.*CONFIG_NL80211_TESTMODE/);
    expect(commands.join()).not.toMatch(/idle|tx_frames/);
    expect(events.at(-1).outcome).toBe('finished');
  });

  it('sends EHT and a resource unit, and leaves nothing of them for the next mode', async () => {
    const modes = [at(6, 'EHT20 MCS13'), at(6, 'HE20 RU52', { settings: { ru_alloc: 112, ru_idx: 37 } }), at(6, '11g')];
    const run = await sweepRadio('mt76', { chains: 1, modes });
    expectCleanPass(run);
    expect(run.emissions.map(({ mode }) => mode).slice(0, 3)).toEqual(['eht 13/20', 'he 0/20', 'legacy 6/20']);
    expect(run.commands.join()).toMatch(/tx_rate_mode=he_mu [^,]*ru_alloc=112 aid=1 ru_idx=37/);
  });

  it.each([
    [at(6, 'HE20 RU26', { settings: { ru_alloc: 0, ru_idx: 37 } }), /52 tones/],
    [at(6, 'HE20', { settings: { ru_alloc: 0, ru_idx: 0 } }), /state its size/],
  ])('refuses a resource unit that is not the one to be judged (%#)', (mode, message) =>
    expectRefusal('mt76', { mode }, message),
  );

  it('sends nothing in place of EHT where the build lacks it', async () => {
    const { result, emissions } = await sweepRadio('mt76', { quirks: { upstream: true }, mode: at(6, 'EHT20') });
    expect([result.missing[0].reason, emissions]).toEqual([expect.stringContaining('driver: manual'), []]);
  });

  it('names a phy that is not there', async () => {
    const { result } = await sweepRadio('mt76', { entry: { phy: 'phy9' } });
    expect(result.missing[0].reason).toContain("Could not find phy 'phy9'");
  });

  it('sets the power of every chain', async () => {
    expectCleanPass(await sweepRadio('mt76', { quirks: { mt7615: true } }));
  });

  it('keys the chains of an MT7615 together where the bench says so', async () => {
    const run = await sweepRadio('mt76', { quirks: { mt7615: true }, entry: { chains_in_turn: false } });
    expectCleanPass(run);
    expect(run.emissions.map(({ chainMask }) => chainMask)).toEqual([3, 3, 3]);
  });

  describe('under monitor', () => {
    async function monitor(options) {
      const rig = await rigOf('mt76', options);
      const station = await stationOn(rig);
      const [point] = planPoints(rig.profile);
      const run = await collect(() => monitorStation(rig.profile, station, { point, listen: false, durationS: 1 }));
      return { ...rig, result: run.result };
    }

    it('keys the chains of an MT7615 together, with no key in the bench file', async () => {
      const { result, emissions, transmitter } = await monitor({ quirks: { mt7615: true } });
      expect([result.verdict, emissions.map(({ chainMask }) => chainMask), transmitter.on]).toEqual([
        'pass',
        [3],
        false,
      ]);
    });

    it('gives an MT7915, whose second chain stays silent, no pass', async () => {
      const { result, transmitter } = await monitor({});
      expect([result.verdict, transmitter.on]).toEqual(['incomplete', false]);
      expect(result.missing[0].reason).toMatch(/no signal: chain B/);
    });

    it('names the key that keeps the chains apart', () =>
      expect(monitor({ entry: { chains_in_turn: true } })).rejects.toThrow(/remove chains_in_turn/));
  });

  it('corrects an antenna mask that the last user left', async () => {
    const rig = await rigOf('mt76');
    rig.sim.state.fields.tx_antenna = '8';
    expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
  });

  it('detects that frames have stopped although the state has not', async () => {
    const { faults } = await sweepRadio('mt76', { faults: [{ kind: 'stop', times: FOREVER }] });
    expect(faults[0].message).toContain('tx_done does not rise');
  });

  it('keeps shell syntax out of a device name, from a file or a recording', async () => {
    await expect(rigOf('mt76', { entry: { phy: 'phy0; reboot' } })).rejects.toThrow(/bench.yaml:\d+: .*phy: must be/);
    const rig = await rigOf('mt76');
    rig.bench.instruments.radio.monitor = '$(reboot)';
    await expect(driverOn(rig)).rejects.toMatchObject({ code: 'BENCH_INVALID' });
  });
});

it('asks the operator once at the start, and twice for each point', async () => {
  const { commands } = await sweepRadio('manual', { mode: at(6, 'HT20', { settings: { rate: 'MCS0' } }) });
  expect(commands).toEqual([
    'Make sure that radio is not sending.',
    'Start radio sending TX: HT20, channel 6 (2437 MHz), 20 MHz wide, chains A and B, 15 dBm each, rate MCS0.',
    'Stop radio sending.',
  ]);
});
