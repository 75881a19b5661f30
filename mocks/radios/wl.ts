import { SIMULATOR_MARK } from '../../src/roles/simulator-mark.js';
import { type CommandTable, runTableCommand } from '../command-table.js';
import { wifiChannelMhz } from './firmware.js';
import { MAC_ADDRESS, SimLinuxShell } from './linux-shell.js';
import { type Commands, OK, type Outcome } from './text-console.js';

interface WlQuirks {
  /** The interface that every command must name with -i. */
  interface?: string;
  /** The number of detector readings that are zero after each start. The default is 1. */
  zeroReadings?: number;
}

const DEFAULTS = {
  up: false,
  band: 'b',
  rate: 'legacy 6',
  channel: 1,
  widthMhz: 20,
  chainMask: 1,
  quarterDbm: 127,
  overridesLimits: false,
};
const FORMATS: Record<string, string> = { r: 'legacy', h: 'ht', v: 'vht', e: 'he' };
const REGULATORY_QUARTER_DBM = 52;
const DUTY = 0.9;

function failure(cause: string): Outcome {
  return [1, `wl: ${cause}`];
}

/** Simulates a Linux device with Broadcom's wl tool and manufacturing firmware. */
export class SimWl extends SimLinuxShell<typeof DEFAULTS, WlQuirks> {
  private remainingZeroReadings = 0;
  protected readonly defaults = DEFAULTS;
  protected readonly commandTable: Commands = [
    [/^wl(?: -i (\S+))?(?: |$)(.*)/, (device, args) => this.runTool(device, args)],
  ];

  private readonly subcommands: CommandTable<Outcome> = [
    [/^ver$/, () => [0, '1.21 RC0.0', `wl0: version 7.45.100 (WLTEST ${SIMULATOR_MARK})`]],
    [/^perm_etheraddr$/, () => [0, `perm_etheraddr ${MAC_ADDRESS.toUpperCase()}`]],
    [/^(?:mpc 0|phy_watchdog 0|scansuppress 1)$/, () => OK],
    [/^country \w+$/, () => (this.state.up ? failure('Not down') : OK)],
    [/^up$/, () => this.store({ up: true })],
    [/^down$/, () => (this.unkey() ? this.store({ up: false }) : failure('Busy'))],
    [/^band ([ab])$/, (band) => (this.state.up ? failure('Not down') : this.store({ band }))],
    [/^([25])g_rate -([rhve]) ([\d.]+)(?: -s 1)? -b \d+$/, (ghz, flag, rate) => this.setRate(ghz, flag, rate)],
    [/^chanspec (\d+)\/(20|40|80|160)(l?)$/, (channel, width, side) => this.tune(Number(channel), Number(width), side)],
    [/^txchain (\d+)$/, (mask) => this.setChains(Number(mask))],
    [
      /^txpwr1( -o)? -q (\d+)$/,
      (override, power) => this.store({ overridesLimits: !!override, quarterDbm: Math.min(127, Number(power)) }),
    ],
    [/^txpwr1$/, () => this.showPower()],
    [/^phy_forcecal 1$/, () => (this.state.up ? OK : failure('Not up'))],
    [/^pkteng_start (?:\w\w:){5}\w\w tx \d+ \d+ 0$/, () => this.startPackets()],
    [/^pkteng_stop tx$/, () => (!this.state.up ? failure('Not up') : this.unkey() ? OK : failure('Busy'))],
    [/^curpower$/, () => this.showEstimates()],
  ];

  protected leaveRfOn(): void {
    this.state.up = true;
    this.startPackets();
  }

  private runTool(device: string | undefined, args: string): Outcome {
    if (device !== this.quirks.interface) return failure('wl driver adapter not found');
    const outcome = runTableCommand(this.subcommands, args);
    if (!outcome) this.unknownCommands.push(`wl ${args}`);
    return outcome ?? failure('Unsupported');
  }

  private setRate(ghz: string, flag: string, rate: string): Outcome {
    if ((ghz === '2') !== (this.state.band === 'b')) return failure('Bad Argument');
    return this.store({ rate: `${FORMATS[flag]} ${rate}` });
  }

  /** A wide channel is named by its control channel, which here is always the lowest. */
  private tune(control: number, widthMhz: number, side: string): Outcome {
    const is2Ghz = control <= 14;
    const isValid = is2Ghz === (this.state.band === 'b') && (side === 'l') === (is2Ghz && widthMhz === 40);
    if (!isValid || this.faults.appliesNow('refuse')) return failure('Bad Channel');
    return this.store({ channel: control + (widthMhz - 20) / 10, widthMhz });
  }

  private setChains(chainMask: number): Outcome {
    const isValid = chainMask > 0 && chainMask < 2 ** this.transmitter.chainCount;
    return isValid ? this.store({ chainMask }) : failure('Bad Argument');
  }

  private showPower(): Outcome {
    const { quarterDbm } = this.state;
    const figures = `${quarterDbm} qdbm,  ${(quarterDbm / 4).toFixed(2)} dbm, ${Math.round(10 ** (quarterDbm / 40))} mW`;
    return [0, `TxPower is ${figures}  Override is ${this.state.overridesLimits ? 'On' : 'Off'}`];
  }

  private startPackets(): Outcome {
    const { up, channel, rate, widthMhz, chainMask, quarterDbm } = this.state;
    if (!up) return failure('Not up');
    this.remainingZeroReadings = this.quirks.zeroReadings ?? 1;
    const setDbm = (this.state.overridesLimits ? quarterDbm : Math.min(quarterDbm, REGULATORY_QUARTER_DBM)) / 4;
    this.key({ freqMhz: wifiChannelMhz(channel), mode: `${rate}/${widthMhz}`, chainMask, setDbm, duty: DUTY });
    return OK;
  }

  private showEstimates(): Outcome {
    const readsZero = this.remainingZeroReadings-- > 0;
    const estimates = Array.from({ length: this.transmitter.chainCount }, (_, chain) =>
      (readsZero ? 0 : (this.transmitter.port(chain)()[0]?.dbm ?? 0)).toFixed(2),
    );
    return [
      0,
      'Power Control:          On, HW',
      `Last est. power                           :\t${estimates.join('  ')}`,
      `Last adjusted est. power                  :\t${estimates.map(() => '1.00').join('  ')}`,
    ];
  }
}
