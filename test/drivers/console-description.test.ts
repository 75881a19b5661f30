import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { fillPlaceholders } from '../../drivers/console/template.js';
import { SimTextConsole } from '../../mocks/radios/text-console.js';
import { sleep } from '../../src/common/time.js';
import { sweepOn } from '../support/bench.js';
import { ROOT } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { driverOn, expectCleanPass, expectRefusal, rigOf, sweepRadio } from './radios-rig.js';

/** The docs' own examples: the nRF70's console, and a UART without a prompt. */
const [EXAMPLE, UART_EXAMPLE] = readFileSync(join(ROOT, 'docs/console.md'), 'utf8').match(
  /(?<=```yaml\n)# description[^`]*/g,
);

function own(description: string | object, more = {}) {
  const entry = { driver: 'console', description: 'lab/dut.yaml' };
  return { entry, files: { 'lab/dut.yaml': description }, ...more };
}

describe("a user's description", () => {
  it('drives a radio, and is stored in the recorded bench without its file', async () => {
    const rig = await rigOf('nrf70', own(EXAMPLE));
    rmSync(rig.at('lab'), { recursive: true });
    rig.bench = JSON.parse(JSON.stringify(rig.bench));
    const run = { ...rig, ...(await sweepOn(rig.profile, rig)) };
    expectCleanPass(run);
    expect(run.readings[0].applied_dbm).toBe(15);
  });

  it('may be written in the bench file itself', async () => {
    expectCleanPass(await sweepRadio('nrf70', { entry: { driver: 'console', description: parse(EXAMPLE) } }));
  });

  it('drives a console without echo only if it has echo: false', async () => {
    const quirks = { echoOff: true };
    expectCleanPass(await sweepRadio('nrf70', own({ ...parse(EXAMPLE), echo: false }, { quirks })));
    expect((await sweepRadio('nrf70', own(EXAMPLE, { quirks }))).emissions).toEqual([]);
  });

  it('takes the identity from its groups', async () => {
    const identify = { send: 'wifi_radio_test show_config', expect: 'tx_pkt_len = (?<serial>\\d+)' };
    const { events } = await sweepRadio('nrf70', own({ ...parse(EXAMPLE), identify }));
    const { identity } = events.find(({ type, role }) => type === 'instrument' && role === 'radio');
    expect(identity).toEqual({ text: 'nRF70 sample: tx_pkt_len = 1400', serial: '1400' });
  });

  it.each([
    ['reboot', 'RADIO_STATE_LOST'],
    ['refuse', 'RADIO_REFUSED'],
  ])('recognises a %s by its patterns', async (kind, code) => {
    const { faults, result } = await sweepRadio('nrf70', own(EXAMPLE, { faults: [{ kind }] }));
    expect([faults[0].code, result.verdict]).toEqual([code, 'pass']);
  });

  it.each([
    ['Setting the ceiling failed', 'incomplete'],
    ['sent 12, 0 failed', 'pass'],
    ['{sent:12}{failed:0}', 'pass'],
  ])('needs no pattern of its own to judge the line %j', async (reply, verdict) => {
    const rig = await rigOf('nrf70', own({ ...parse(EXAMPLE), errors: undefined }));
    const execute = rig.sim.execute.bind(rig.sim);
    rig.sim.execute = (line) => [...execute(line), ...(line.includes('tx_power') ? [reply] : [])];
    expect((await sweepOn(rig.profile, rig)).result.verdict).toBe(verdict);
  });

  it('is refused with its file, line and key', async () => {
    const line = EXAMPLE.split('\n').findIndex((each) => each.includes('tx_power {power}')) + 1;
    await expect(rigOf('nrf70', own(EXAMPLE.replace('{power}', '{powr}')))).rejects.toThrow(
      new RegExp(
        `bench.yaml:\\d+: .*dut.yaml:${line}: configure\\[\\d\\].send: \\{powr\\} is unknown; did you mean \\{power`,
      ),
    );
  });

  it.each([
    [{ stop: undefined }, /stop: is missing/],
    [{ stop: 'stop {channel}' }, /only settings can be used here/],
    [{ start: 'go\rreboot' }, /one line/],
    [{ prompt: undefined }, /prompt: is missing/],
    [{ reply_end: '^OK' }, /without a prompt/],
    [{ stop: [{ wait_ms: 10 }, 'stop'] }, /must send a command/],
    [{ stop: { send: 'stop', wait_ms: 5000 } }, /1000 ms/],
    [{ setup: { expect: 'OK' } }, /send: is missing/],
    [{ prompt: '(' }, /prompt: .*regular expression/],
    [{ errors: 'x|' }, /matches anything/],
    [{ promt: '>' }, /did you mean prompt/],
    [{ power: undefined }, /give both or neither/],
    [{ chains: 2 }, /no command picks a chain/],
    [{ settings: { channel: 1 } }, /name is taken/],
    [{ serial: 'id' }, /\(\?<serial>/],
    [{ required_settings: { gap_us: { min: 0, max: 9 } } }, /name is taken/],
    [{ read_power: 'pwr' }, /\(\?<dbm>/],
    [{ configure: 'tx_power {power}', bands: undefined }, /no command sets the frequency/],
  ])('is refused with %j', async (change, message) => {
    await expect(rigOf('nrf70', own({ ...parse(EXAMPLE), ...change }))).rejects.toThrow(message);
  });

  it.each([
    ['absent.yaml', /absent.yaml: no such file/],
    ['railtst', /did you mean railtest/],
    [undefined, /description: /],
  ])('cannot be %s', async (description, message) => {
    await expect(rigOf('wl', { entry: { description } })).rejects.toThrow(message);
  });

  it('is checked again when it comes from a recording, and never read from a file there', async () => {
    const rig = await rigOf('wl');
    rig.bench.instruments.radio.description.stop = [];
    await expect(driverOn(rig)).rejects.toThrow(/description.stop: must not be an empty list/);
    rig.bench.instruments.radio.description = 'wl';
    await expect(driverOn(rig)).rejects.toMatchObject({ code: 'BENCH_INVALID' });
  });

  it('puts a mode name into a command only if it is one plain word', async () => {
    const description = { ...parse(EXAMPLE), modes: undefined, configure: 'set {mode} {channel} {power}' };
    await expectRefusal('nrf70', own(description, { mode: { name: 'HT20 `id`' } }), /cannot go into a command/);
  });
});

describe('a mode whose width or rate no command sends', () => {
  const plain = { ...parse(EXAMPLE), modes: undefined, bands: undefined, configure: 'set {channel} {power}' };
  const withoutMcs = { ...parse(EXAMPLE), modes: { ht: { format: 1, preamble: 2, rate: 'tx_pkt_mcs 0' } } };

  it.each([
    [plain, { name: 'HT40 MCS7', channels: [3] }, /width/],
    [plain, { name: 'HT20 MCS7' }, /rate/],
    [plain, { name: '11g 54M' }, /rate/],
    [plain, { name: 'BLE 2M' }, /rate/],
    [plain, { name: 'HE20 RU26' }, /resource unit/],
    [{ ...plain, modes: { other: {} } }, { name: 'HT40', channels: [3] }, /width/],
    [{ ...parse(EXAMPLE), bands: undefined }, { name: 'HT40', channels: [3] }, /width/],
    [withoutMcs, { name: 'HT20 MCS7' }, /rate/],
  ])('is refused (%#)', (description, mode, message) => expectRefusal('nrf70', own(description, { mode }), message));

  it('is refused where two formats would get the same commands', () =>
    expectRefusal('nrf70', own(plain, { modes: [{ name: '11b' }, { name: '11g' }] }), /same commands/));

  it('is sent once it has an entry of its own', async () => {
    const modes = { 'HT20 MCS7': { format: 1, preamble: 2, rate: 'tx_pkt_mcs 7' } };
    const run = await sweepRadio('nrf70', own({ ...withoutMcs, modes }, { mode: { name: 'HT20 MCS7' } }));
    expect(run.emissions[0].mode).toBe('ht 7/20');
  });
});

it.each([
  ['{n:x}', '2412', '96c'],
  ['0x{n:04X}', '2412', '0x096C'],
  ['{n:02x}', '-4', 'fc'],
])('writes %s of %s as %s', (template, value, text) => expect(fillPlaceholders(template, () => value)).toBe(text));

it.each([
  ['{n:x}', '-4'],
  ['{n:x}', '2.5'],
  ['{n:02x}', '256'],
  ['{n:02x}', '-129'],
])('refuses %s of %s', (template, value) =>
  expect(() => fillPlaceholders(template, () => value)).toThrow(/whole number/),
);

describe('a UART without a prompt', () => {
  /** It has no echo, ignores an empty line, and refuses to start within 100 ms of being tuned. */
  class SimUart extends SimTextConsole {
    prompt = '';
    echoText = () => '';
    leaveRfOn() {
      this.key({ freqMhz: 2402, mode: 'cw', chainMask: 1, setDbm: 0, duty: 1 });
    }
    commandTable = [[/(.*)/, (line) => this.command(line)]];
    command(line) {
      const [name, value] = line.split('=');
      const isLocked = performance.now() - this.tunedMs >= 100;
      if (name === 'AT+FREQ') [this.freqMhz, this.tunedMs] = [Number.parseInt(value, 16) / 1000, performance.now()];
      else if (name === 'AT+PWR') this.setDbm = (Number.parseInt(value, 16) << 24) >> 24;
      else if (line === 'AT+TX=1' && isLocked)
        this.key({ freqMhz: this.freqMhz, mode: 'cw', chainMask: 1, setDbm: this.setDbm, duty: 1 });
      else if (line !== 'AT+TX=0' || !this.unkey()) return [1, 'ERROR 3'];
      return [0, 'OK'];
    }
  }

  async function uartRig(description, ...faults) {
    const rig = await rigOf('nrf-radio-test', own(description, { mode: { name: 'CW' } }));
    const sim = new SimUart(rig.transmitter, {}).with(...faults);
    rig.instruments.set('radio', sim);
    return { ...rig, sim };
  }

  it('is swept, with a wait and hexadecimal numbers', async () => {
    const rig = await uartRig(UART_EXAMPLE, { kind: 'left-on' });
    expectCleanPass({ ...rig, ...(await sweepOn(rig.profile, rig)) });
    expect(rig.sim.commands).toEqual(expect.arrayContaining(['AT+FREQ=0024A6D0', 'AT+PWR=FC']));
  });

  it('treats an error line as a refusal', async () => {
    const rig = await uartRig(UART_EXAMPLE.replace(/.*wait_ms.*\n/, ''));
    expect((await sweepOn(rig.profile, rig)).result.missing[0].code).toBe('RADIO_REFUSED');
  });

  it('does not count as off when it refuses the stop', async () => {
    const rig = await uartRig(UART_EXAMPLE, { kind: 'left-on' }, { kind: 'stuck-on', times: Infinity });
    const { radio } = await driverOn(rig);
    await expect(inVirtualTime(() => radio.unkey())).rejects.toMatchObject({ code: 'RADIO_REFUSED' });
  });

  it('cancels a wait when it is stopped, and then sends no start', async () => {
    const rig = await uartRig({ ...parse(UART_EXAMPLE), start: [{ wait_ms: 20_000 }, 'AT+TX=1'] });
    const { radio, setting } = await driverOn(rig);
    await inVirtualTime(async () => {
      await radio.open();
      await radio.configure(setting);
      const keying = radio.key().catch((error) => error.code);
      await sleep(100);
      await radio.unkey();
      expect(await keying).toBe('INTERRUPTED');
    });
    expect(rig.transmitter.keyings).toBe(0);
  });
});

describe('wl', () => {
  it('sends the commands of the factory scripts', async () => {
    const { commands } = await sweepRadio('wl', { chains: 1, mode: { name: 'HT20 MCS7', channels: [6] } });
    expect(commands.map((command) => command.slice(3)).slice(0, 19)).toEqual([
      ...[
        'pkteng_stop tx',
        'down',
        'ver',
        'mpc 0',
        'phy_watchdog 0',
        'country ALL',
        'perm_etheraddr',
        'band b',
        '2g_rate -h 7 -b 20',
      ],
      ...['chanspec 6/20', 'txchain 1', 'scansuppress 1', 'txpwr1 -o -q 60', 'up', 'phy_forcecal 1', 'txpwr1'],
      ...['pkteng_start 00:11:22:33:44:55 tx 100 1024 0', 'pkteng_stop tx', 'down'],
    ]);
  });

  it('names the interface in every command', async () => {
    const settings = { interface: 'eth1' };
    expectCleanPass(await sweepRadio('wl', { quirks: settings, entry: { settings } }));
    await expectRefusal('wl', { mode: { settings } }, /give it in the bench file/);
  });

  it.each(['a;b', 'a b', '$(id)', '`id`', 'a\nb', 'a|b', '-o', "a'b", 'a>b', '#'])(
    'keeps %j off the shell',
    async (value) => {
      await expectRefusal('wl', { mode: { settings: { gap_us: value } } }, /gap_us: must be a number/);
      await expect(rigOf('wl', { entry: { settings: { country: value } } })).rejects.toThrow(/one plain word/);
    },
  );

  it('reports its own power for each chain, past the zeros, and is marked as self-reported', async () => {
    const options = { selfReported: true, mode: { test_duty_pct: 100 } };
    const run = await sweepRadio('wl', { ...options, quirks: { zeroReadings: 3 } });
    expectCleanPass(run);
    expect(run.readings.map(({ self_reported }) => self_reported)).toEqual([true, true, true, true]);
    const blind = await sweepRadio('wl', { ...options, quirks: { zeroReadings: 1000 } });
    expect(blind.result.missing[0].code).toBe('METER_NO_VALUE');
  });
});

describe('railtest', () => {
  it('records the power that the firmware applied', async () => {
    const { readings, warnings } = await sweepRadio('railtest', { quirks: { maxDbm: 10 } });
    expect(readings[0]).toMatchObject({ set_dbm: 12.5, applied_dbm: 10 });
    expect(warnings).toContain('POWER_SUBSTITUTED');
  });

  it("gives no pass where the build's frequencies are not known", async () => {
    const { result } = await sweepRadio('railtest', { entry: { settings: {} } });
    expect(result.doubts).toMatchObject([{ code: 'CHANNELS_UNCHECKED', bound_db: null }]);
    expect(result.verdict).toBe('incomplete');
  });

  it("counts channels on the build's own raster", async () => {
    const quirks = { channels: { first: 0, last: 100, firstMhz: 2400, spacingMhz: 1 } };
    const run = await sweepRadio('railtest', {
      quirks,
      entry: { settings: { channel_0_mhz: 2400, channel_spacing_mhz: 1 } },
    });
    expectCleanPass(run);
    expect(run.warnings).toEqual([]);
    const entry = { settings: { channel_0_mhz: 2400, channel_spacing_mhz: 2 } };
    await expectRefusal('railtest', { entry }, /2405 MHz.* 2 MHz/);
  });

  it.each([0, 200])('waits for a reply that follows the prompt by %i ms', async (replyDelayMs) => {
    expectCleanPass(await sweepRadio('railtest', { quirks: { replyDelayMs }, faults: [{ kind: 'left-on' }] }));
  });

  it('refuses a rate that it would not send', () =>
    expectRefusal('railtest', { mode: { settings: { mcs: 3 } } }, /used by none/));
});
