import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { report } from '../../src/use-cases/report.js';
import { profileOf, scratch } from '../support/files.js';
import { recorded } from './cases.js';
import { reported } from './read-back.js';

const declared = [{ freq_mhz: 2440, power_dbm: 20 }];
const device = (keys = {}, gain_dbi = 0) =>
  profileOf({
    device: { name: 'Sensor', fcc_id: 'XYZ-S1', ic: '1234A-S1', hvin: 'S1-B' },
    rules: ['fcc-general', 'ised-general', 'icnirp-1998-general'],
    transmitters: [{ name: 'T', gain_dbi, declared }],
    ...keys,
  });

describe('one regulator’s document', () => {
  it('has nothing of the others', async () => {
    const [us, ca, eu] = await Promise.all(['us', 'ca', 'eu'].map((market) => reported(device(), { market })));
    expect(us.all).toContain('XYZ-S1');
    expect(us.html).toContain('<aside class="pass">');
    expect(us.all).not.toMatch(/RSS|ICNIRP|1234A|appareil/);
    expect(ca.all).not.toMatch(/CFR|ICNIRP|XYZ-S1/);
    expect(eu.all).toMatch(/2014\/53\/EU.*EN 62311/);
    expect(eu.all).not.toMatch(/CFR|RSS/);
  });

  it('has Canada’s cover sheet, declaration and French statement', async () => {
    const { canada, conclusion, advice } = await reported(device({ distance_cm: 22.5 }), { market: 'ca' });
    // 0.1 W over 4π × 0.225² m², against 0.02619 × 2440^0.6834.
    expect(canada).toMatch(
      /1234A-S1 .*1234A.*HVIN: S1-B.* 100 % .* 0\.225 m .* 0\.1572 W\/m².* 5\.409 W\/m².*I attest.*Signature/,
    );
    expect(conclusion).toContain('au moins 22,5 cm');
    expect(advice).toContain('pmn, fvin');
  });

  it('names a mode without the markets that distinguish it from another of that name', async () => {
    const modes = [['us'], ['ca', 'eu']].map((markets) => ({ name: 'HE20', markets, freq_mhz: [2440], set_dbm: 10 }));
    const run = await recorded(scratch()('run.jsonl'), device({ transmitters: [{ name: 'T', gain_dbi: 0, modes }] }));
    expect((await reported(run, { market: 'ca' })).all).toMatch(/^(?!.*HE20 \().*HE20 2440/);
    expect((await reported(run)).power).toContain('HE20 (ca, eu)');
  });

  it('has no declaration to sign for a device that fails', async () => {
    expect((await reported(device({}, 20), { market: 'ca' })).canada).toMatch(/^(?!.*(attest|Signature)).*FAIL/);
  });
});

describe('antenna sets', () => {
  const withSets = (gains: Record<string, number>, transmitter: object = { declared }) =>
    profileOf({
      antennas: Object.entries(gains).map(([name, gain]) => ({ name, gain_dbi: { T: gain }, part: `${name}-1` })),
      transmitters: [{ name: 'T', ...transmitter }],
    });

  it('are in one document, which names the worst and calculates for it', async () => {
    const { cover, device, exposure } = await reported(withSets({ Whip: 0, Panel: 10, Patch: 3 }));
    expect(cover).toMatch(/0\.1989.*Panel/);
    expect(device).toContain('Whip Whip-1 0 Panel Panel-1 10 Patch Patch-1 3');
    expect(exposure).toMatch(/Whip .* 0\.01989 .*Panel .* 0\.1989 .*Patch .* 0\.03969 /);
  });

  it('show each power against the tightest limit of the sets that have its mode', async () => {
    const modes = [
      { name: 'Low', antennas: ['Panel'], channels: [2], set_dbm: 20 },
      { name: 'High', antennas: ['Whip', 'Patch'], channels: [3], set_dbm: 28.5 },
    ];
    const at = scratch();
    const profile = withSets({ Whip: 0, Patch: 8, Panel: 19 }, { band: 'wifi-2.4', device_class: 'dts', modes });
    const run = await recorded(at('run.jsonl'), profile);
    const { result, power, device } = await reported(run);
    expect(result.antenna).toBe('Panel');
    // 30 dBm, less the gain over 6 dBi.
    expect(power).toContain('High 3 2422 Patch 28.50 28.00 -0.50 Fail');
    expect(device).not.toContain('any other');
    await report(run, [at('points.csv')], {});
    expect(readFileSync(at('points.csv'), 'utf8')).toMatch(/High,.*,28,-0\.5,fail,.*,Patch/);
  });

  it('each give the reasons where they fail', async () => {
    expect((await reported(withSets({ Dish: 18, Horn: 20 }))).remarks).toMatch(/1\.989.*Dish.*1\.255/);
  });

  it('all have their modes in the exhibit and the export', async () => {
    const modes = ['Whip', 'Panel'].map((set, index) => ({
      name: `For ${set}`,
      antennas: [set],
      freq_mhz: [2440],
      set_dbm: 20 - index,
    }));
    const at = scratch();
    await report(await recorded(at('run.jsonl'), withSets({ Whip: 0, Panel: 10 }, { modes })), [at('points.csv')], {});
    const { device, power } = await reported(at('run.jsonl'));
    expect(device).toMatch(/For Whip.* only with Whip/);
    expect(power).toContain('For Panel 2440 Panel 19.00 For Whip 2440 Whip 20.00');
    expect(readFileSync(at('points.csv'), 'utf8')).toMatch(/For Panel,.*,19,.*,Panel\r\nT,For Whip,.*,20,.*,Whip\r\n/);
  });
});
