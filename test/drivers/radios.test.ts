import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SIM_RADIOS } from '../../mocks/radios/index.js';
import { sleep } from '../../src/common/time.js';
import { builtInDrivers } from '../support/built-in.js';
import { ROOT } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';
import { restartsOnOpen } from './quirks.js';
import {
  driverOn,
  expectCleanPass,
  expectRefusal,
  expectTrueAndOff,
  FOREVER,
  rigOf,
  SUBJECTS,
  type SubjectName,
  sweepRadio,
} from './radios-rig.js';

const ALL = Object.keys(SUBJECTS) as SubjectName[];
const WIRED = ALL.filter((name) => name !== 'manual');
const WIRE_FAULTS = ['late', 'lost', 'cut', 'garbled', 'empty', 'padded', 'doubled', 'unplug', 'endless', 'silent'];
/** Every third reply gets one kind of fault. STRIDE=1 tries every kind at every reply, on every radio. */
const STRIDE = Number(process.env.STRIDE ?? 3 * WIRE_FAULTS.length);
/** These descriptions run on the same shell layer as wl, whose tests cover the faults on the wire. */
const LIKE_WL = STRIDE > 1 ? ['myftm', 'rtwpriv', 'nxp-rf-test'] : [];

function sweepOnePoint(name: SubjectName, options = {}) {
  return sweepRadio(name, {
    chains: 1,
    ...options,
    mode: { channels: SUBJECTS[name].mode.channels.slice(1), ...options.mode },
  });
}

it('has every radio driver and shipped description in the suite, and in the docs', async () => {
  const shipped = readdirSync(join(ROOT, 'drivers/console/descriptions')).map((file) => file.replace('.yaml', ''));
  const drivers = ['console', ...ALL];
  expect(Object.keys(SIM_RADIOS).sort()).toEqual(WIRED.toSorted());
  expect(new Set(drivers)).toEqual(await builtInDrivers('radio'));
  expect(ALL).toEqual(expect.arrayContaining(shipped));
  const rows = readFileSync(join(ROOT, 'docs/radios.md'), 'utf8')
    .match(/^\|[^|]*/gm)
    .join();
  for (const name of drivers) expect(rows).toContain(`\`${name}\``);
});

describe.each(ALL)('%s', (name) => {
  const subject = SUBJECTS[name];

  it('sends the right frequency, chain and power', async () => {
    const run = await sweepRadio(name);
    expectCleanPass(run);
    expect(run.readings).toHaveLength(2 * subject.chains);
    expect([...new Set(run.emissions.map(({ freqMhz }) => freqMhz))]).toEqual(
      { ble: [2402, 2480], 'wifi-2.4': [2412, 2462], '802.15.4': [2405, 2480] }[subject.band],
    );
  });

  if (subject.chains > 1) {
    it('sends on the second chain alone', async () => {
      const run = await sweepRadio(name, { mode: { chains: ['B'] } });
      expectCleanPass(run);
      expect(run.emissions.map(({ chainMask }) => chainMask)).toEqual([2, 2, 2]);
    });
  } else {
    it('refuses a second chain', () => expectRefusal(name, { chains: 2 }, /chain number 2/));
  }

  it('first stops a radio that was left on', async () => {
    const run = await sweepOnePoint(name, { faults: [{ kind: 'left-on' }] });
    expect(run.commands[0]).toMatch(subject.stop);
    expectCleanPass(run);
  });

  describe.each(['reboot', 'stop'])('a %s in a reading', (kind) => {
    it('is retried', async () => {
      const run = await sweepOnePoint(name, { faults: [{ kind }] });
      expect(run.faults[0].code).toMatch(/RADIO_STATE_LOST|NO_SIGNAL|SIGNAL_UNSTEADY|TIMEOUT/);
      expect(run.result).toMatchObject({ verdict: 'pass', missing: [] });
      expectTrueAndOff(run);
    });

    it('gives no reading when it persists', async () => {
      const run = await sweepOnePoint(name, { faults: [{ kind, times: FOREVER }] });
      expect(run.result.verdict).toBe('incomplete');
      expect(run.readings).toEqual([]);
      expect(run.transmitter.on).toBe(false);
    });
  });

  it('is off, or raises the alarm and is keyed no more, when it ignores the stop', async () => {
    const { events, result, transmitter } = await sweepRadio(name, { faults: [{ kind: 'stuck-on', times: FOREVER }] });
    // Only this firmware can be rebooted by a command.
    if (name === 'esp-cert-test') return expect([result.verdict, transmitter.on]).toEqual(['pass', false]);
    expect(events).toContainEqual(expect.objectContaining({ type: 'rf', state: 'unconfirmed' }));
    expect(result.verdict).toBe('incomplete');
    expect(result.reasons[0]).toMatch(/may still be sending/);
    expect(transmitter.keyings).toBe(1);
  });
});

describe.each(WIRED)('%s on the wire', (name) => {
  it('refuses an unknown settings key', () =>
    expectRefusal(name, { mode: { settings: { powr: 3 } } }, /settings\.powr/));

  it('never lets a mode name become a command', async () => {
    const hostile = `${SUBJECTS[name].mode.name}; reboot $(reboot)`;
    const run = await sweepOnePoint(name, { mode: { name: hostile } }).catch((error) => error);
    if (name === 'scpi-dut') return expect(run.code).toBe('PLAN_REFUSED');
    expectCleanPass(run);
    expect(run.traffic.join()).not.toContain('reboot');
  });

  it('retries a refusal, and lists the point with its cause when it persists', async () => {
    const passing = await sweepOnePoint(name, { faults: [{ kind: 'refuse' }] });
    expect(passing.faults).toMatchObject([{ instrument: 'radio', code: 'RADIO_REFUSED' }]);
    expect(passing.result.verdict).toBe('pass');
    const { result, emissions } = await sweepOnePoint(name, { faults: [{ kind: 'refuse', times: FOREVER }] });
    expect(result.missing.map(({ code }) => code)).toEqual(['RADIO_REFUSED']);
    expect(emissions).toEqual([]);
  });

  it('waits for a board that restarts whenever its port is opened', async () => {
    const rig = await rigOf(name);
    const openings = restartsOnOpen(rig.sim, 2000);
    const { radio } = await driverOn(rig);
    await inVirtualTime(() => radio.open());
    expect(openings.count).toBe(1);
  });

  it('reads replies that arrive in pieces', async () => {
    expectCleanPass(await sweepOnePoint(name, { faults: [{ kind: 'pieces', times: FOREVER }] }));
  });

  if (!LIKE_WL.includes(name)) {
    it('recovers from a faulty reply at any moment', async () => {
      let struck = 0;
      for (const [index, kind] of WIRE_FAULTS.entries()) {
        // The binary protocols have few replies, so the kinds strike them closer together.
        for (let at = 1 + (((name.startsWith('ble') ? 1 : 3) * index) % STRIDE); ; at += STRIDE, struck++) {
          const run = await sweepOnePoint(name, { faults: [{ kind, at }] });
          if (run.sim.faults.timesTriggered === 0) break;
          const { verdict, reasons } = run.result;
          expect({ kind, at, verdict, reasons }).toMatchObject({ kind, at, verdict: 'pass' });
          expectTrueAndOff(run);
        }
      }
      expect(struck).toBeGreaterThan(3);
    });
  }

  it('raises the alarm when it stops responding while sending', async () => {
    const rig = await rigOf(name, { faults: [{ kind: 'no-watchdog' }] });
    const { radio, setting } = await driverOn(rig);
    await inVirtualTime(async () => {
      await radio.open();
      await radio.configure(setting);
      await radio.key();
      rig.sim.with({ kind: 'silent', times: FOREVER });
      for (const stop of ['unkey', 'open', 'unkey'])
        await expect(radio[stop]()).rejects.toMatchObject({ code: 'TIMEOUT' });
    });
    expect(rig.transmitter.on).toBe(true);
  });

  describe('a new driver instance, as the guardian uses', () => {
    /** The previous host types this much, and crashes. */
    async function unkeyAfter(typed: string, faults: object[], quirks = {}) {
      const rig = await rigOf(name, { faults, quirks });
      const { radio } = await driverOn(rig);
      const tookMs = await inVirtualTime(async () => {
        const host = rig.sim.connect({ send() {}, hangUp() {} });
        host.receive(typed);
        host.close();
        await sleep(10);
        const startedMs = performance.now();
        await radio.unkey();
        return performance.now() - startedMs;
      });
      expect(rig.transmitter.on).toBe(false);
      return { ...rig, tookMs };
    }

    it('turns RF off within 2 s, wherever a command was cut off', async () => {
      const { half } = SUBJECTS[name];
      const typed = name === 'ble-hci' ? '\x01\x7b\x20\x0a\x13\x25\x00\x01\x00\x00\x02\x00\x00' : half;
      for (let length = 0; length <= typed.length; length += Math.ceil(typed.length / (name === 'ble-hci' ? 13 : 4))) {
        const { tookMs } = await unkeyAfter(typed.slice(0, length), [{ kind: 'left-on' }], { keepsHalfWord: true });
        expect(tookMs).toBeLessThan(2000);
      }
    });

    it('does not enter a start that was typed in full', async () => {
      expect((await unkeyAfter(SUBJECTS[name].half, [])).emissions.length).toBe(0);
    });
  });

  it('stops without waiting for an exchange that hangs, and that one sends nothing more', async () => {
    const rig = await rigOf(name, { entry: { timeout_ms: 20_000 } });
    const { radio, setting } = await driverOn(rig);
    await inVirtualTime(async () => {
      await radio.open();
      await radio.configure(setting);
      // Two consoles answer with a prompt first, and with their real reply after it.
      rig.sim.with({ kind: 'lost', times: name === 'esp-cert-test' || name === 'railtest' ? 2 : 1 });
      const keying = radio.key().catch((error) => error.code);
      await sleep(100);
      expect(rig.transmitter.on).toBe(true);
      const startedMs = performance.now();
      await radio.unkey();
      expect(performance.now() - startedMs).toBeLessThan(2000);
      expect(await keying).toBe('INTERRUPTED');
      await sleep(30_000);
    });
    expect([rig.transmitter.on, rig.transmitter.keyings]).toEqual([false, 1]);
  });
});
