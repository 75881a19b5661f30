import { SimLinuxShell } from './linux-shell.js';
import { type Commands, OK, type Outcome } from './text-console.js';

/** The state of the Wi-Fi kernel module. Its factory test mode is con_mode 5. */
const DEFAULTS = { isLoaded: false, isInTestMode: false };
/** These tables give the meaning of each value of -M and -r, as factory scripts list them. */
const FORMATS: Record<string, [format: string, widthMhz: number]> = {
  0: ['legacy', 20],
  1: ['ht', 20],
  2: ['ht', 40],
  4: ['legacy', 20],
  5: ['vht', 20],
  6: ['vht', 40],
  8: ['vht', 80],
};
const CCK_RATES_MBPS: Record<string, number> = { 1: 1, 2: 2, 3: 5.5, 6: 11 };
const OFDM_RATES_MBPS: Record<string, number> = { 4: 6, 5: 9, 7: 12, 8: 18, 10: 24, 12: 36, 13: 48, 14: 54 };
const MCS_0_CODE = 15;
/** No script gives the duty, the target power or the wording of an error, so these are invented. */
const TX99_DUTY = 0.9;
const TARGET_DBM = 17;
const ALREADY_LOADED: Outcome = [1, 'insmod: failed to load: File exists'];
const REFUSED: Outcome = [1, 'error'];

/** Simulates an Android device with Qualcomm's myftm. */
export class SimMyftm extends SimLinuxShell<typeof DEFAULTS, object> {
  protected readonly defaults = DEFAULTS;
  protected readonly commandTable: Commands = [
    [/^myftm(?: |$)(.*)/, (args) => this.runTool(args.split(' '))],
    [/^insmod\b/, () => (this.state.isLoaded ? ALREADY_LOADED : this.store({ isLoaded: true }))],
    [/^ifconfig wlan0 up$/, () => (this.state.isLoaded ? OK : [1, 'ifconfig: ioctl 8913: No such device'])],
    [
      /^echo 5 > \/sys\/module\/wlan\/parameters\/con_mode$/,
      () => (this.state.isLoaded ? this.store({ isInTestMode: true }) : [1, "can't create"]),
    ],
    [/^test "\$\(cat \/sys\/module\/wlan\/parameters\/con_mode\)" != 5$/, () => [Number(this.state.isInTestMode)]],
  ];

  protected leaveRfOn(): void {
    this.store({ isLoaded: true, isInTestMode: true });
    this.runTool('-J -M 4 -r 1 -f 2412 -c 2 -a 1 -t 3'.split(' '));
  }

  private runTool(args: string[]): Outcome {
    const option = (flag: string): string => (args.includes(flag) && args[args.indexOf(flag) + 1]) || '';
    if (!this.state.isInTestMode) return REFUSED;
    if (option('-t') === '0') return this.unkey() ? OK : REFUSED;
    const [format, widthMhz] = FORMATS[option('-M')] ?? [];
    const legacyRates = option('-M') === '4' ? CCK_RATES_MBPS : OFDM_RATES_MBPS;
    const rate = format === 'legacy' ? legacyRates[option('-r')] : Number(option('-r')) - MCS_0_CODE;
    if (option('-t') !== '3' || !format || rate === undefined || rate < 0 || this.faults.appliesNow('refuse'))
      return REFUSED;
    this.key({
      freqMhz: Number(option('-f')),
      mode: `${format} ${rate}/${widthMhz}`,
      chainMask: Number(option('-a')),
      setDbm: option('-c') === '0' ? Number(option('-p')) : TARGET_DBM,
      duty: TX99_DUTY,
    });
    return OK;
  }
}
