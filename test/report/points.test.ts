import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { Evaluation } from '../../src/evaluate/evaluation.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { powerEvents } from '../../src/use-cases/power-events.js';
import { profileOf } from '../support/files.js';
import { CASES, lowReading, reference, swept } from './cases.js';
import { partsOf, written } from './read-back.js';

/** Names that a spreadsheet would run, a mode on one chain of two, and a declared power. */
const mixed = () =>
  swept(
    profileOf({
      transmitters: [
        {
          name: '=Wi-Fi, "main"',
          band: 'wifi-2.4',
          chains: ['A', 'B'],
          gain_dbi: [2, 3],
          limit_dbm: 19,
          modes: [
            { name: '+11b', channels: [1], chains: ['B'], set_dbm: 16 },
            { name: '@Größe', channels: [1], set_dbm: 16 },
          ],
        },
        { name: '-蓝牙', chains: ['BT'], gain_dbi: 0, declared: [{ freq_mhz: 2480, power_dbm: -1.25 }] },
      ],
    }),
  );

async function csvLines(evaluation: Evaluation) {
  return readFileSync((await written(evaluation, 'csv')).path, 'utf8').split('\r\n');
}

it('writes CSV with unrounded numbers, dashes for unused chains and inert text', async () => {
  expect(await csvLines(mixed())).toEqual([
    '\ufeffTransmitter,Mode,Channel,Frequency (MHz),Chain A (dBm),Chain B (dBm),Chain BT (dBm),Total (dBm),Limit (dBm),Margin (dB),Result,Source,Unit,Firmware',
    `"'=Wi-Fi, ""main""",'+11b,1,2412,-,16.21,-,16.21,19,${19 - 16.21},pass,measured,SN-0007,1.4.2`,
    expect.stringMatching(/,'@Größe,1,2412,16\.21,16\.72,-,19\.4827\d{8,},19,-0\.4827\d+,fail,measured,/),
    "'-蓝牙,declared,,2480,-,-,-1.25,-1.25,,,pass,declared,SN-0007,1.4.2",
    '',
  ]);
});

it('writes a missing point with the chains that were read', async () => {
  expect(await csvLines(CASES.incomplete())).toContain('U-NII-1,HT20,48,5240,17.45,,,,,missing,measured,SN-0007,1.4.2');
});

it('adds a column for doubts only where there are some', async () => {
  const [head, row] = await csvLines(lowReading({ gain_dbi: 0, limit_dbm: 24 }));
  expect(head).toMatch(/,Result,Source,Doubts,/);
  expect(row).toContain('Radio,CW,,2440,23,23,24,1,incomplete,measured,SHORTFALL +3 dB');
  expect(await csvLines(CASES.doubtful())).toContainEqual(expect.stringMatching(/,149,.*,DUTY_UNKNOWN unbounded,/));
});

it('writes XLSX without a formula', async () => {
  const xml = Object.values(partsOf((await written(mixed(), 'xlsx')).path)).join('');
  expect(xml).toContain('>=Wi-Fi, ');
  expect(xml).not.toMatch(/<f[ >]/);
});

describe.each(['csv', 'xlsx'])('evaluate --table reads %s back', (extension) => {
  it.each(
    Object.entries({
      reference: CASES.reference,
      incomplete: CASES.incomplete,
      mixed,
      radiated: CASES.radiated,
      module: CASES.module,
      'an unbounded doubt': CASES.doubtful,
      'a doubt that prevents a pass': () => lowReading({ gain_dbi: 12 }),
      'a doubt within the margin': () => lowReading({ gain_dbi: 0 }),
      'a shortfall that fits once, and not twice': () => lowReading({ gain_dbi: 9 }),
      'a doubt of the peak, which adds no exposure': () =>
        swept(
          profileOf({
            transmitters: [
              {
                name: 'BT',
                band: 'ble',
                gain_dbi: 16,
                limit_dbm: 'auto',
                device_class: 'fhss',
                tuneup_db: 5,
                modes: [{ name: '1M', channels: [0], set_dbm: 15 }],
              },
            ],
          }),
        ),
      simulated: () => swept(reference(), { simulated: true }),
    }),
  )('to the same result: %s', async (_, evaluate) => {
    const evaluation = evaluate();
    const { path } = await written(evaluation, extension);
    const again = evaluateAll(await powerEvents(evaluation.profile, { table: path })).result();
    const essence = ({ verdict, simulated, points, missing, exposure }: ReturnType<Evaluation['result']>) => ({
      verdict,
      simulated,
      points: points.map((each) => [
        each.transmitter,
        each.mode,
        each.freq_mhz,
        each.chains_dbm,
        each.total_dbm,
        each.verdict,
      ]),
      missing: missing.map((each) => [each.transmitter, each.freq_mhz, each.chains_dbm]),
      ratios: exposure.map((each) => each.worst_ratio),
    });
    expect(essence(again)).toEqual(essence(evaluation.result()));
  });
});
