// What needs no simulated fault, judged by the bench's own meters; so it runs on real radios too:
//   MPE_BENCH_HARDWARE=bench.yaml MPE_BENCH_PROFILE=profile.yaml npx vitest run test/drivers/radios-bench
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { buildStation } from '../../drivers/station.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { sleep } from '../../src/common/time.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { planPoints } from '../../src/profile/plan.js';
import {
  meterNamed,
  planJobs,
  radioNamed,
  radioSettingFor,
  splitIntoKeyings,
  switchNamed,
} from '../../src/sweep/wiring.js';
import { serve } from '../support/bench.js';
import { cli, start, startCli, until } from '../support/cli.js';
import { ROOT, scratch } from '../support/files.js';
import { FOREVER, rigOf, type SubjectName } from './radios-rig.js';

const { MPE_BENCH_HARDWARE, MPE_BENCH_PROFILE } = process.env;
/** One of each kind of driver. radios.test.ts has them all in virtual time, the guardian's stop included. */
const KINDS: SubjectName[] = ['scpi-dut', 'mt76', 'ble-dtm', 'wl'];
const TOLERANCE_DB = 3;
const OFF_DB = 20;

async function served(name: SubjectName, options = {}) {
  const rig = await rigOf(name, { readingMs: 0, ...options });
  // The loaded bench is written to a file again, and this key is not one that a file may have.
  rig.bench.file = undefined;
  // In real time, where a busy machine must not pass for a silent instrument.
  for (const config of Object.values(rig.bench.instruments)) if (config.address) config.timeout_ms = 20_000;
  return { ...rig, benchPath: await serve(rig), profilePath: rig.at('profile.yaml') };
}

async function hardware() {
  if (!MPE_BENCH_PROFILE) throw new Error('MPE_BENCH_HARDWARE needs MPE_BENCH_PROFILE, which says what may be sent');
  return { benchPath: resolve(MPE_BENCH_HARDWARE), profilePath: resolve(MPE_BENCH_PROFILE) };
}

const BENCHES = MPE_BENCH_HARDWARE
  ? [{ name: MPE_BENCH_HARDWARE, files: hardware, timeout: 3_600_000 }]
  : [{ name: 'a simulated mt76', files: () => served('mt76'), timeout: 60_000 }];

describe.each(BENCHES)('the bench of $name', ({ files, timeout }) => {
  async function load() {
    const { benchPath, profilePath } = await files();
    const bench = await readBenchFile(benchPath, lookUpDriver);
    const newStation = async () => {
      const station = await buildStation(bench);
      onTestFinished(() => station.close());
      return station;
    };
    return { benchPath, profilePath, bench, profile: loadProfile(profilePath), newStation };
  }

  it('sends every point on every chain at about its power, and ends with RF off', { timeout }, async () => {
    const { benchPath, profilePath, profile } = await load();
    const out = scratch()('run.jsonl');
    const { json } = await cli(['run', profilePath, '--bench', benchPath, '--json', '--out', out]);
    expect(json().missing).toEqual([]);
    const events = readFileSync(out, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const readings = events.filter(({ type }) => type === 'reading');
    expect(readings).toHaveLength(planPoints(profile).flatMap(({ chains }) => chains).length);
    for (const { power_dbm, expected_dbm } of readings)
      expect(Math.abs(power_dbm - expected_dbm)).toBeLessThan(TOLERANCE_DB);
    expect(events.findLast(({ type }) => type === 'rf').state).toBe('off');
    expect(events.findLast(({ type }) => type === 'end').outcome).toBe('finished');
  });

  it.each(['unkey', 'open'])('has each radio stopped by a new driver, with %s', { timeout }, async (stop) => {
    const { bench, profile, newStation } = await load();
    const jobs = planJobs(await newStation(), planPoints(profile));
    for (const job of new Map(jobs.map((each) => [each.radio, each])).values()) {
      const [first, second] = [await newStation(), await newStation()];
      const [paths] = splitIntoKeyings(first, job, job.paths);
      const [{ meter: meterName, input, switch: switchName, route, selfReported }] = paths;
      expect(selfReported, 'only a meter can show that RF is off').toBe(false);
      const [radio, meter] = [radioNamed(first, job.radio), meterNamed(second, meterName)];
      await radio.open();
      await meter.open();
      await meter.zero(input);
      await meter.tune(input, job.point.ref.freq_mhz);
      if (switchName) await switchNamed(second, switchName).open();
      if (switchName) await switchNamed(second, switchName).select(route);
      await radio.configure(radioSettingFor(first, job, paths));
      let onDbm: number;
      try {
        await radio.key();
        await sleep(bench.settle_ms);
        onDbm = await meter.read(input);
      } finally {
        await first.close();
        await radioNamed(second, job.radio)[stop]();
      }
      // A meter may have no value at all for what is left.
      const offDbm = await meter.read(input).catch((error) => {
        if (error.code !== 'METER_NO_VALUE') throw error;
        return Number.NEGATIVE_INFINITY;
      });
      expect(offDbm).toBeLessThan(onDbm - OFF_DB);
      await second.close();
    }
  });
});

if (!MPE_BENCH_HARDWARE) {
  it.each(KINDS)('has the guardian turn %s off after kill -9', async (name) => {
    const { benchPath, profilePath, transmitter, instruments } = await served(name, {
      faults: [{ kind: 'no-watchdog' }],
    });
    // The meter falls silent at RF on, so that the run is still waiting for it when it is killed.
    const key = transmitter.key.bind(transmitter);
    transmitter.key = (...args) => {
      instruments.get('meter').with({ kind: 'silent', times: FOREVER });
      key(...args);
    };
    const { child, done } = startCli(['run', profilePath, '--bench', benchPath]);
    await until(() => transmitter.on, 'RF on');
    child.kill('SIGKILL');
    // The guardian shares the standard error, so this waits for it too.
    expect((await done).stderr).toContain('its guardian turned radio off');
    expect(transmitter.on).toBe(false);
  });

  it('has the guardian tell the operator to stop a manual radio after kill -9', async () => {
    const { benchPath, profilePath } = await served('manual');
    const { child, done, output } = startCli(['run', profilePath, '--bench', benchPath]);
    child.stdin.write('\n');
    await until(() => output.stderr.includes('Start radio sending'), 'the request');
    child.kill('SIGKILL');
    expect((await done).stderr).toMatch(/RF OFF IS NOT CONFIRMED.*Stop radio sending/);
  });

  it('runs on the bench that MPE_BENCH_HARDWARE names', async () => {
    const { benchPath, profilePath, transmitter } = await served('nrf70');
    const env = { ...process.env, MPE_BENCH_HARDWARE: benchPath, MPE_BENCH_PROFILE: profilePath, NO_COLOR: '1' };
    const args = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--project=core', 'test/drivers/radios-bench'];
    const { code, stdout } = await start(process.execPath, args, { cwd: ROOT, env }).done;
    expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringMatching(/Tests +3 passed/) });
    expect(transmitter.keyings).toBeGreaterThanOrEqual(4);
  });
}
