import { describe, expect, it } from 'vitest';
import { CLEAN, HEADER, judge, ROWS, radio, reference, text } from './support.js';

const withRow = (row: string) => CLEAN.replace('HT20,6,2437,16.13,16.64', row);
const withColumn = (heading: string, cell: string) =>
  text([[...HEADER, heading], ...ROWS.map((cells, at) => [...cells, at === 1 ? cell : ''])]);

describe('a bad row', () => {
  it.each([
    ['HT20,6,2437,l6.13,16.64', /row 3, column D: "l6.13" is not a power/],
    ['HT20,6,2437,about 16,16.64', /row 3, column D/],
    ['HT20,6,2437,>16,16.64', /row 3, column D/],
    ['HT20,6,2437,16.13 16.2,16.64', /row 3, column D/],
    ['HT20,6,2437,NaN,#REF!', /column D: "NaN".*column E: "#REF!"/],
    ['HT20,6,2437,-999,16.64', /column D: "-999" is not a possible power/],
    ['HT20,6,2437,0 mW,16.64', /column D: "0 mW" is not a possible power/],
    ['HT20,6,2437,16 dBm (4 mW),16.64', /column D.*disagree/],
    ['HT20,6,2437,16.13,', /row 3, column E: the empty cell should hold chain B/],
    ['HT20,6,2437', /column D: the empty cell/],
    ['HT20,6,2437,16,13,16,64', /row 3, column F: "16" is a number under no heading/],
    ['HT20,7,2437,16.13,16.64', /row 3, column B: "7" is at 2442 MHz, but the row says 2437/],
    ['HT20,six,2437,16.13,16.64', /column B: "six" is not a channel/],
    ['HT20,6,24x7,16.13,16.64', /column C: "24x7" is not a frequency/],
    ['HT20,,,16.13,16.64', /row 3, column C: the empty cell gives neither/],
    ['HT20,52,5260,16.13,16.64', /row 3, column C: "5260" is in the band of no transmitter/],
    ['*HT20,52,5260,16.13,16.64', /row 3, column C: "5260" is in the band of no/],
    ['VHT80,58,5290,TBD,TBD', /row 3, column C: "5290" is in the band of no/],
    [`HT20,6,2437,1${'*'.repeat(390)}x,16`, /row 3, column D/],
    ['HT20,52,,16.13,16.64', /row 3, column B: "52" is in the band of no transmitter/],
    ['HT20;6;2437;16,13;16,64', /row 3/],
    ['HT20 6 2437 16.13 16.64', /row 3.*looks like a row of powers/],
    ['BLE 1M,,2440,1,1', /row 3.*is Bluetooth.*add the transmitter/],
  ])('%s bars a pass, even when the profile does not need it', async (row, message) => {
    const result = await judge(withRow(`${row}\nHT20,6,2437,16.13,16.64`));
    expect(result.gaps).toMatch(message);
    expect(result.verdict).toBe('incomplete');
  });

  it.each([
    withRow('HT20,6,2437,31,oops'),
    withRow('HT20,6,2437,,31'),
    withRow('HT20,7,2437,31,16'),
    withRow('HT20,6,24x7,31,16'),
    withRow('HT20,6,2347,31,16'),
    withColumn('Chain C (dBm)', '31'),
    withColumn('Total (dBm)', '31').replace('16.13', 'oops'),
    withColumn('Total (dBm)', 'oops').replace('16.13', '31'),
  ])('hides no excess (%#)', async (table) => {
    const { verdict, reasons } = await judge(table);
    expect(verdict).toBe('fail');
    expect(reasons.join()).toContain('over the conducted limit');
  });

  it('has a chain too many, or too few', async () => {
    expect((await judge(withColumn('Chain C (dBm)', '3'))).gaps).toMatch(/row 3, column F: "3" is a chain too many/);
    const oneChain = text([HEADER, ...ROWS].map((cells) => cells.slice(0, 4)));
    expect((await judge(oneChain)).gaps).toContain('row 2: nothing is given for chain B');
  });

  it('lies where the rules or the device class have no limit', async () => {
    const profile = radio({ band: { from_mhz: 2400, to_mhz: 2700 }, limit_dbm: 'auto', device_class: 'dts' });
    expect((await judge('MHz,dBm\n2600,10', profile)).gaps).toMatch(/row 2: device_class dts has no limit at 2600/);
  });

  it('has lost a cell between spaces', async () => {
    const table = 'MHz  Power (dBm)  Margin (dB)\n2402  4  26\n2440     5';
    expect((await judge(table, radio({ band: 'ble' }))).gaps).toMatch(/row 3: has fewer cells/);
  });
});

describe('a warning', () => {
  it('is given for a dash where the mode has a chain', async () => {
    const result = await judge(withRow('HT20,6,2437,16.13,-'));
    expect(result).toMatchObject({
      verdict: 'pass',
      warned: expect.stringMatching(/row 3, column E: "-" leaves out chain B/),
    });
    expect(result.totals[1]).toBe(16.13);
  });

  it('is not enough where the other chain alone has more gain', async () => {
    const profile = radio({ band: 'ble', chains: ['A', 'B'], gain_dbi: [0, 9], gain_model: 'uncorrelated' });
    expect((await judge('MHz,A,B\n2402,-,20', profile)).gaps).toContain('more gain');
  });

  it('is given for a row of dashes, which then does not count', async () => {
    const result = await judge(withRow('HT20,6,2437,-,-'));
    expect(result).toMatchObject({ verdict: 'incomplete', missing: [{ channel: 6, code: 'NOT_IN_TABLE' }] });
    expect(result.warned).toContain('row 3: has only dashes');
  });

  it('is given for a total that is not the sum, but not for its rounding', async () => {
    expect((await judge(withColumn('Total', '19.6'))).warned).toMatch(/TABLE_TOTAL row 3, column F.*19.40 dBm/);
    expect((await judge(withColumn('Total', '19.41'))).warned).toBe('');
    expect((await judge(withColumn('Total (mW)', '87'))).warned).toBe('');
  });

  it('is given for a printed limit that the row breaks', async () => {
    expect((await judge(withColumn('Limit (dBm)', '18'))).warned).toMatch(/TABLE_LIMIT row 3/);
  });

  it('is given where one unnamed power stands for several chains', async () => {
    const profile = radio({ band: 'ble', chains: ['A', 'B'] });
    expect((await judge('MHz,Power (dBm)\n2402,12', profile)).warned).toContain('TABLE_TOTAL_ASSUMED');
    expect(await judge('MHz,Total (dBm)\n2402,12', profile)).toMatchObject({ totals: [12], warned: '' });
  });
});

describe('a bad file or option', () => {
  it.each([
    ['', /is empty/],
    [text([HEADER]), /no power table found/],
    [Buffer.from(Array.from({ length: 2560 }, (_, at) => at + 128)), /no power table found/],
    [Buffer.from(CLEAN, 'utf16le'), /UTF-16 without a byte order mark/],
    ['%PDF-1.7', /PDF/],
    ['<html><table>', /HTML/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old XLS/],
    [withRow('"HT20,6,2437,16.13,16.64'), /row 3: a quotation mark/],
    [withRow('",6,2437,33,33\n",6,2437,16.13,16.64'), /row 3: a quotation mark/],
    ['\n'.repeat(2 ** 20 + 1).replace('', 'x'), /limit of 1048576 rows/],
    ['x\n'.repeat(250_001), /limit of 250000 rows/],
    [`x${','.repeat(20_000)}x`, /limit of 10000 columns/],
  ])('is refused (%#)', async (content, message) => {
    await expect(judge(content)).rejects.toThrow(message);
  });

  it.each([
    [{ column: ['D=antenna'] }, /The roles are/],
    [{ column: ['D=total:volts'] }, /The roles are/],
    [{ column: ['Nowhere=total'] }, /fits no column/],
    [{ encoding: 'klingon' }, /not known/],
    [{ sheet: ['1'] }, /has no sheets/],
  ])('%j is refused', async (options, message) => {
    await expect(judge(CLEAN, reference, options)).rejects.toMatchObject({
      code: 'USAGE',
      message: expect.stringMatching(message),
    });
  });

  it('cannot steer the terminal', async () => {
    const { said, json } = await judge(
      CLEAN.replace('Mode', 'Mode\u001b[2J\u0007').replace('HT20', 'x\u001b]0;y\u0007\u009b'),
    );
    expect(said.replaceAll('\n', '') + json).not.toMatch(/\p{Cc}|\\u00/u);
  });
});
