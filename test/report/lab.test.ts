import { describe, expect, it } from 'vitest';
import { profileOf, REFERENCE_PROFILE, REFERENCE_TABLE, ROOT, scratch } from '../support/files.js';
import { BENCH, recorded, reference } from './cases.js';
import { reported } from './read-back.js';

const table = REFERENCE_TABLE;
const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="3"><rect width="9" height="3"/></svg>';
const radio = (gain_dbi: number, keys = {}) =>
  profileOf({
    transmitters: [{ name: 'T', gain_dbi, modes: [{ name: 'CW', freq_mhz: [2440], set_dbm: 30 }], ...keys }],
  });

describe('the lab file', () => {
  it('gives the laboratory’s details, and what ISO/IEC 17025 asks for', async () => {
    const at = scratch({
      'art/logo.svg': LOGO,
      'lab.yaml': `name: Labs <&> Co
address: |
  1 Road
  Town
logo: art\\logo.svg
accreditation: Certificate 12.01
signers: [Ann, { name: Bob, title: Manager }]
standard_text: |
  Copy this
  only in full.
uncertainty_db: 0.63
coverage_factor: 1.96
`,
    });
    const options = { table, lab: at('lab.yaml'), customer: 'Acme', tested: '2 to 4 March 2027', reportNumber: 'R-1' };
    const { cover, measurement, conclusion, html, advice } = await reported(REFERENCE_PROFILE, options);
    expect(cover).toMatch(/Acme .*2 to 4 March 2027 .*Labs <&> Co .*1 Road, Town .*Certificate 12\.01/);
    expect(html).toContain('>Copy this only in full.</p>');
    expect(html).toContain('src="data:image/png;base64,');
    expect(measurement).toMatch(/±0\.63 dB.*k = 1\.96/);
    expect(conclusion).toMatch(
      /simple acceptance.*only to the items tested.*Ann.*Bob, Manager.*Copy this only in full\. End of report/,
    );
    expect(advice).toBe('');
    expect((await reported(REFERENCE_PROFILE, { table, lab: { name: 'L' } })).advice).toMatch(
      /--customer.*--tested.*uncertainty_db/,
    );
  });

  it('makes the terminal ask for a meter’s calibration dates', async () => {
    const bench = { ...BENCH, instruments: { ...BENCH.instruments, meter: { driver: 'keysight-epm' } } };
    const adviceWith = async (start) =>
      (await reported(await recorded(scratch()('run.jsonl'), reference(), { start }), { lab: { name: 'L' } })).advice;
    expect(await adviceWith({ bench })).toContain('calibration_due');
    expect(await adviceWith({})).not.toContain('calibration_due');
  });

  it('removes the caveat of each source that it lists, as the terminal advises', async () => {
    const wearable = profileOf({
      rules: ['fcc-general', 'ised-general'],
      distance_cm: 0.5,
      transmitters: [{ name: 'T', gain_dbi: 0, declared: [{ freq_mhz: 2440, power_mw: 2 }] }],
    });
    const { remarks, advice } = await reported(wearable);
    const ids = /checked_sources: \[(.*)\]/.exec(advice)[1].split(', ');
    expect(remarks).toMatch(/1\.1307.*Table 11/);
    expect((await reported(wearable, { lab: { name: 'L', checked_sources: ['fcc-19-126'] } })).remarks).toMatch(
      /^(?!.*1\.1307).*Table 11/,
    );
    expect((await reported(wearable, { lab: { name: 'L', checked_sources: ids } })).all).not.toMatch(/second-hand/i);
  });

  it.each([
    ['name: L\nadress: x', /lab\.yaml:2: adress.*address/],
    ['name: L\nchecked_sources: [rss102]', /lab\.yaml:2: checked_sources/],
    ['name: L\nlogo: lab.yaml', /lab\.yaml:2: logo/],
    ['name: L\nguard_band_db: uncertainty', /uncertainty_db/],
  ])('is refused by line and key: %j', async (text, message) => {
    await expect(
      reported(REFERENCE_PROFILE, { table, lab: scratch({ 'lab.yaml': text })('lab.yaml') }),
    ).rejects.toMatchObject({
      code: 'LAB_INVALID',
      message: expect.stringMatching(message),
    });
  });

  it('is valid as init writes it', async () => {
    expect((await reported(REFERENCE_PROFILE, { table, lab: `${ROOT}/src/cli/templates/lab.yaml` })).cover).toContain(
      'Example Labs',
    );
  });
});

// 1 W meets 1 mW/cm² at 20 cm with 7.01 dBi. The bench's uncertainty is 0.5 dB.
it.each([
  [radio(6.7), undefined, 'pass'],
  [radio(6.7), 0.3, 'pass'],
  [radio(6.7), 0.4, 'incomplete'],
  [radio(6.7), 'uncertainty', 'incomplete'],
  [radio(0, { limit_dbm: 30.4 }), 0.5, 'incomplete'],
  [radio(7.1), 0.5, 'fail'],
  // The maker's own window and maximum are no regulatory limits.
  [radio(0, { tolerance_db: 0.2 }), 0.5, 'pass'],
  [radio(0, { tuneup_max_dbm: 30.2 }), 0.5, 'pass'],
])('lets the guard band decide the verdict, case %#', async (profile, guard_band_db, verdict) => {
  const run = await recorded(scratch()('run.jsonl'), profile);
  const { result, conclusion } = await reported(run, { lab: { name: 'L', guard_band_db } });
  expect(result.verdict).toBe(verdict);
  expect(conclusion).toContain(verdict.toUpperCase());
  expect(conclusion).toContain(guard_band_db ? 'guard band of' : 'simple acceptance');
});

describe('a permissive change', () => {
  const [before, after] = [reference(), reference({}, { gain_dbi: 7.5 })];
  const options = { change: 'A panel antenna', originalReport: 'R-2041' };
  // The gain of 3.5 dBi rises by 4 dB, and the ratio by a factor of 2.512.
  const figures =
    /A panel antenna .*R-2041 .*2\.4 GHz 21\.48 21\.48 3\.50 7\.50 0\.06266 0\.1574 Pass .* 0\.1567 0\.3450 Pass/;

  it('compares with the original recording, or with the earlier profile on the same readings', async () => {
    const run = await recorded(scratch()('run.jsonl'), before);
    expect((await reported(run, { ...options, profile: after, before: run })).change).toMatch(figures);
    expect((await reported(run, { ...options, profile: after, before })).change).toMatch(figures);
    expect((await reported(after, { ...options, table, before })).change).toMatch(figures);
  });

  it('is marked where the earlier figures were simulated', async () => {
    const simulated = await recorded(scratch()('run.jsonl'), before, { simulated: true });
    expect((await reported(after, { table, before: simulated })).conclusion).toContain('PASS (SIMULATED)');
  });
});

it('states what another profile left out, and that it had failed', async () => {
  const failing = reference();
  failing.transmitters[2].limit_dbm = 19;
  const run = await recorded(scratch()('run.jsonl'), failing);
  const profile = { ...failing, transmitters: failing.transmitters.slice(0, 2), simultaneous: undefined };
  const { remarks, result } = await reported(run, { profile });
  expect(result.verdict).toBe('pass');
  expect(remarks).toMatch(/left out.*U-NII-3.*failed.*19\.83/);
});
