// The shipped descriptions of Nordic's, Realtek's, NXP's and Qualcomm's test modes. The suite for all radios covers the rest.
import { describe, expect, it } from 'vitest';
import { sweepOn } from '../support/bench.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { around } from './radios-quirks.js';
import { driverOn, expectCleanPass, expectRefusal, FOREVER, rigOf, sweepRadio } from './radios-rig.js';

it.each(['nrf-radio-test', 'rtwpriv', 'nxp-rf-test', 'wl', 'railtest'] as const)(
  '%s is a driver, and a description of the console driver',
  async (name) => {
    for (const entry of [
      { driver: name, description: undefined },
      { driver: 'console', description: name },
    ]) {
      const rig = await rigOf(name, { entry, chains: 1 });
      rig.bench = JSON.parse(JSON.stringify(rig.bench));
      expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
    }
  },
);

it.each(['rtwpriv', 'nxp-rf-test'] as const)('%s gives its MAC address as its serial number', async (name) => {
  const { radio } = await driverOn(await rigOf(name));
  expect((await inVirtualTime(() => radio.open())).serial).toBe('00:0c:43:00:00:01');
});

describe('nrf-radio-test', () => {
  it("sends the sample's commands", async () => {
    const { commands } = await sweepRadio('nrf-radio-test', { mode: { channels: [19] } });
    expect(commands.slice(0, 7)).toEqual([
      ...['cancel', 'transmit_pattern pattern_random', 'data_rate ble_2Mbit', 'start_channel 40'],
      ...['output_power neg4dBm', 'parameters_print', 'start_tx_modulated_carrier'],
    ]);
  });

  it.each([
    ['ble', 'BLE', 0, '1M', 2402],
    ['ble', 'LE Coded S=8', 12, 'S8', 2426],
    ['ble', '500k', 39, 'S2', 2480],
    ['ble', 'CW', 19, 'cw', 2440],
    ['802.15.4', 'O-QPSK', 11, 'O-QPSK', 2405],
    ['802.15.4', 'Thread', 18, 'O-QPSK', 2440],
    ['802.15.4', '802.15.4 250 kbps', 26, 'O-QPSK', 2480],
    ['802.15.4', 'CW', 18, 'cw', 2440],
  ])('sends %s %s on channel %i, with no duty to be given', async (band, name, channel, mode, freqMhz) => {
    const run = await sweepRadio('nrf-radio-test', { band, mode: { name, channels: [channel], set_dbm: 0 } });
    expectCleanPass(run);
    expect(run.emissions).toMatchObject([{ mode, freqMhz, setDbm: 0 }]);
    expect([run.warnings, run.result.doubts]).toEqual([[], []]);
  });

  it('sends nothing at a level that the chip lacks', async () => {
    const { result, emissions } = await sweepRadio('nrf-radio-test', { mode: { set_dbm: 1 } });
    expect([result.missing[0].reason, emissions]).toEqual([expect.stringContaining('Unknown argument: pos1dBm'), []]);
  });

  it("reaches a front-end module's power", async () => {
    const run = await sweepRadio('nrf-radio-test', { quirks: { frontEnd: true }, mode: { set_dbm: 20 } });
    expectCleanPass(run);
    expect(run.readings[0].applied_dbm).toBe(20);
  });

  it('records the power that the firmware applied, where that is less than the request', async () => {
    const quirks = { frontEnd: true, maxDbm: 19 };
    const { readings } = await sweepRadio('nrf-radio-test', { quirks, mode: { set_dbm: 20 } });
    expect(readings[0]).toMatchObject({ set_dbm: 20, applied_dbm: 19 });
  });

  it.each([
    [{ name: 'HT20' }, /sends only/],
    [{ name: 'EDR 2M' }, /is unknown/],
    [{ name: 'Zigbee' }, /2402 MHz.* 5 MHz/],
    [{ set_dbm: 2.5 }, /cannot be set/],
  ])('refuses %j', (mode, message) => expectRefusal('nrf-radio-test', { mode }, message));
});

describe('rtwpriv', () => {
  it.each([
    ['wifi-2.4', 'CCK 5.5M', 1, 'legacy 5.5/20', 2412],
    ['wifi-2.4', '11g', 13, 'legacy 6/20', 2472],
    ['wifi-2.4', 'HT40 MCS7', 3, 'ht 7/40', 2422],
    ['wifi-2.4', 'CW', 6, 'cw', 2437],
    ['unii-1', 'VHT80', 42, 'vht 0/80', 5210],
  ])('sends %s %s on channel %i', async (band, name, channel, mode, freqMhz) => {
    const run = await sweepRadio('rtwpriv', { band, chains: 1, mode: { name, channels: [channel] } });
    expectCleanPass(run);
    expect(run.emissions).toMatchObject([{ mode, freqMhz, duty: 1 }]);
  });

  it("sends at the calibrated power, not at the last user's index, unless the mode gives one", async () => {
    const modes = [{}, { name: '11g', expected_dbm: 18, settings: { txpower: 'patha=50,pathb=50' } }];
    const rig = await rigOf('rtwpriv', { modes });
    rig.sim.state.powerIndexes = [40, 40];
    expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
  });

  it('measures a warm chip with the thermal tracking that it has in ordinary use', async () => {
    expectCleanPass(await sweepRadio('rtwpriv', { quirks: { warmDroopDb: 3 } }));
  });

  it('brings the interface up without ifconfig', async () => {
    const replies = { '^ifconfig': [127, '-ash: ifconfig: not found'] };
    expectCleanPass(await sweepRadio('rtwpriv', { quirks: { replies } }));
  });

  it.each([
    [{ quirks: { maxWidthMhz: 20 }, mode: { name: 'HT40', channels: [3] } }, 'to BW 0'],
    [{ mode: { settings: { txpower: 'high' } } }, 'Invalid format'],
  ])('sends nothing with %j, though the tool exits 0', async (options, reply) => {
    const { result, emissions } = await sweepRadio('rtwpriv', options);
    expect([result.missing[0].reason, emissions]).toEqual([expect.stringContaining(reply), []]);
  });

  it.each([
    [{ set_dbm: 15 }, /expected_dbm in place of set_dbm/],
    [{ name: 'HE20' }, /sends only/],
  ])('refuses %j', (mode, message) => expectRefusal('rtwpriv', { mode }, message));
});

describe('nxp-rf-test', () => {
  it("writes the commands of the driver's manual", async () => {
    const mode = { name: '11a', channels: [40], set_dbm: 16, chains: ['B'] };
    const run = await sweepRadio('nxp-rf-test', { band: 'unii-1', mode });
    expectCleanPass(run);
    expect(run.commands.flatMap((command) => /^echo "?([^"]*)"? >/.exec(command)?.[1] ?? []).slice(0, 12)).toEqual([
      ...[
        'tx_continuous=0',
        'tx_frame=0',
        'rf_test_mode=1',
        'radio_mode=3 0',
        'tx_antenna=2',
        'rx_antenna=2',
        'band=1',
      ],
      ...['bw=0', 'channel=40', 'tx_power=16 1 1', 'tx_continuous=1 0 0xAAA 0 3 7', 'tx_continuous=0'],
    ]);
  });

  it.each([
    [{ quirks: { quietKernel: true, replies: { '^echo "tx_power': [0] } } }, 'tx_power='],
    [{ quirks: { quietKernel: true, replies: { '^echo "radio_mode=11': [0] } } }, 'radio_mode[0]='],
    [{ quirks: { quietKernel: true }, faults: [{ kind: 'refuse', times: FOREVER }] }, 'channel=6'],
  ])('sends nothing with %j, though nothing reports an error', async (options, reply) => {
    const { result, emissions } = await sweepRadio('nxp-rf-test', options);
    expect([result.missing[0].reason, emissions]).toEqual([expect.stringContaining(reply), []]);
  });

  it('takes no reading at another rate than the one asked for', async () => {
    const rig = await rigOf('nxp-rf-test');
    around(rig.sim, 'execute', (execute, line) => execute(line.replace('3 7"', '3 70"')));
    const { result, readings } = await sweepOn(rig.profile, rig);
    expect([result.missing[0].code, readings, rig.transmitter.on]).toEqual(['RADIO_REFUSED', [], false]);
  });

  it.each([
    [{ settings: {} }, /settings\.rate_index is missing/],
    [{ settings: { rate_index: 1.5 } }, /rate_index: /],
    [{ name: 'HT40', channels: [3] }, /no band for 2422 MHz at this width/],
    [{ name: 'CW' }, /sends only/],
    [{ set_dbm: 0 }, /cannot be set/],
  ])('refuses %j', (mode, message) => expectRefusal('nxp-rf-test', { mode }, message));
});

describe('myftm', () => {
  it.each([
    ['wifi-2.4', '11b 11M', 1, '-M 4 -r 6 -f 2412'],
    ['wifi-2.4', '11g', 13, '-M 0 -r 4 -f 2472'],
    ['unii-1', '11a 54M', 36, '-M 0 -r 14 -f 5180'],
    ['unii-1', 'HT40 MCS7', 38, '-M 2 -r 22 -f 5190'],
    ['unii-3', 'VHT20', 149, '-M 5 -r 15 -f 5745'],
    ['unii-1', 'VHT80 MCS9', 42, '-M 8 -r 24 -f 5210'],
  ])('sends %s %s on channel %i as the factory scripts do', async (band, name, channel, options) => {
    const run = await sweepRadio('myftm', { band, chains: 1, mode: { name, channels: [channel] } });
    expectCleanPass(run);
    expect(run.commands).toContain(`myftm -J ${options} -c 0 -p 15 -a 1 -k 1 -t 3`);
  });
});
