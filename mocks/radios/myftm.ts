import { type Outcome, type ShellQuirks, SimLinuxShell } from './linux-shell.js';

const CON_MODE = '/sys/module/wlan/parameters/con_mode';
const FACTORY_TEST_MODE = '5';
/** The format and width of each value of -M, and the rate of each value of -r under 15, as factory scripts list them. */
const FORMATS: Record<string, [format: string, widthMhz: number]> = {
  0: ['legacy', 20],
  1: ['ht', 20],
  2: ['ht', 40],
  4: ['legacy', 20],
  5: ['vht', 20],
  6: ['vht', 40],
  8: ['vht', 80],
};
const CCK_RATES: Record<string, number> = { 1: 1, 2: 2, 3: 5.5, 6: 11 };
const OFDM_RATES: Record<string, number> = { 4: 6, 5: 9, 7: 12, 8: 18, 10: 24, 12: 36, 13: 48, 14: 54 };
const MCS_0 = 15;
/** No script gives the duty, the target power or the wording of an error. These are only for tests. */
const TX99_DUTY = 0.9;
const TARGET_DBM = 17;
const REFUSED: Outcome = [1, 'error'];

/** An Android device with Qualcomm's myftm. */
export class SimMyftm extends SimLinuxShell<ShellQuirks> {
  private conMode?: string;

  protected resetRadio(): void {
    this.conMode = undefined;
  }

  protected leaveOn(): void {
    this.conMode = FACTORY_TEST_MODE;
    this.tool('-J -M 4 -r 1 -f 2412 -c 2 -a 1 -t 3'.split(' '));
  }

  protected program(name: string, args: string[]): Outcome | undefined {
    const line = [name, ...args].join(' ');
    if (name === 'myftm') return this.tool(args);
    if (name === 'insmod') return this.conMode ? [1, 'insmod: failed to load: File exists'] : this.setConMode('0');
    if (line === 'ifconfig wlan0 up') return this.conMode ? [0] : [1, 'ifconfig: ioctl 8913: No such device'];
    if (line === `echo 5 > ${CON_MODE}`) return this.conMode ? this.setConMode('5') : [1, "can't create"];
    if (line === `test "$(cat ${CON_MODE})" != 5`) return [Number(this.conMode === FACTORY_TEST_MODE)];
    return undefined;
  }

  private setConMode(mode: string): Outcome {
    this.conMode = mode;
    return [0];
  }

  private tool(args: string[]): Outcome {
    const option = (letter: string): string => (args.includes(letter) && args[args.indexOf(letter) + 1]) || '';
    if (this.conMode !== FACTORY_TEST_MODE) return REFUSED;
    if (option('-t') === '0') return this.unkey() ? [0] : REFUSED;
    const [format, widthMhz] = FORMATS[option('-M')] ?? [];
    const legacyRates = option('-M') === '4' ? CCK_RATES : OFDM_RATES;
    const rate = format === 'legacy' ? legacyRates[option('-r')] : Number(option('-r')) - MCS_0;
    if (option('-t') !== '3' || !format || rate === undefined || rate < 0 || this.faults.strikes('refuse'))
      return REFUSED;
    this.key({
      freqMhz: Number(option('-f')),
      mode: `${format} ${rate}/${widthMhz}`,
      chainMask: Number(option('-a')),
      setDbm: option('-c') === '0' ? Number(option('-p')) : TARGET_DBM,
      duty: TX99_DUTY,
    });
    return [0];
  }
}
