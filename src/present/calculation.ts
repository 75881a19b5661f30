import { presentItems } from '../common/lists.js';
import { isDecidedByRatio } from '../evaluate/checks.js';
import {
  formatAgainst,
  formatDb,
  formatDensity,
  formatMaxGain,
  formatMinDistance,
  formatMw,
  formatRatio,
  formatRatioWithDoubts,
  formatSignificant,
} from '../evaluate/format.js';
import type { Exemption, Result, TransmitterExposure } from '../evaluate/result.js';
import { findExemption } from '../exposure/exemptions.js';
import { RULES, type RulesName } from '../exposure/limits.js';
import type { Radiated } from '../profile/declared.js';

/** Shown in place of a figure that does not apply. */
export const NONE = '–';

/** One transmitter at its worst point, under one set of rules. */
export type CalculationCase = TransmitterExposure & { rules: RulesName };

/** One line of the calculation, with a value for each case. */
export interface CalculationStep {
  quantity: string;
  /** The symbol or formula, with which the step can be followed on a calculator. */
  working: string;
  unit: string;
  values: string[];
  /** This figure decides the verdict, and is shown in bold. */
  strong?: boolean;
}

type Method = Pick<Result, 'reflection' | 'arithmetic' | 'monitor'>;
type Line = Omit<CalculationStep, 'values'> & { value(each: CalculationCase): string };

function line(quantity: string, working: string, unit: string, value: Line['value']): Line {
  return { quantity, working, unit, value };
}

function strong(each: Line): Line {
  return { ...each, strong: true };
}

/** Gives two decimals, and up to four where a reader needs them to reproduce the next line on a calculator. */
function formatFineDb(value: number): string {
  return formatDb(value, 4).replace(/(\.\d\d\d*?)0+$/, '$1');
}

/** The steps from a declared field strength or ERP to an EIRP. */
function radiatedLines(cases: readonly CalculationCase[]): Line[] {
  const declaredLine = (key: keyof Radiated, quantity: string, working: string, unit: string): Line | false =>
    cases.some((each) => each.radiated?.[key] !== undefined) &&
    line(quantity, working, unit, ({ radiated }) =>
      radiated?.[key] === undefined ? NONE : formatFineDb(radiated[key]),
    );
  const field = declaredLine('field_dbuv_m', 'Field strength', 'E', 'dBµV/m');
  const erp = declaredLine('erp_dbm', 'Declared ERP', 'ERP', 'dBm');
  const working = presentItems(['EIRP0', field && 'E + 20 log d − 104.77', erp && 'ERP + 2.15']).join(' = ');
  return presentItems([
    field,
    declaredLine('at_m', 'Measured at', 'd', 'm'),
    erp,
    declaredLine('eirp_dbm', 'Radiated power', working, 'dBm'),
  ]);
}

function powerLines(cases: readonly CalculationCase[], { monitor }: Method): Line[] {
  const hasLoss = cases.some((each) => each.loss_db !== 0);
  const isRadiated = cases.some((each) => each.radiated);
  const isByChain = cases.some((each) => each.directional_gain_dbi !== undefined);
  const isDutyRaised = cases.some((each) => each.duty_rule);
  const hasTuneupMax = cases.some((each) => each.tuneup_max_dbm !== undefined);
  const power = monitor ? 'Highest time average' : 'Total conducted power';
  return presentItems([
    line('Mode', '', '', (each) => each.mode),
    line('Frequency', 'f', 'MHz', (each) => String(each.freq_mhz)),
    ...radiatedLines(cases),
    line(power, isRadiated ? `P = EIRP0 − G${hasLoss ? ' + C' : ''}` : 'P', 'dBm', (each) =>
      formatFineDb(each.power_dbm),
    ),
    line(hasTuneupMax ? 'Tune-up tolerance' : 'Tune-up tolerance', 'T', 'dB', (each) => formatFineDb(each.tuneup_db)),
    line('Maximum power', 'Pmax = P + T', 'dBm', (each) => formatFineDb(each.max_power_dbm)),
    hasLoss && line('Loss to the antenna', 'C', 'dB', (each) => formatFineDb(each.loss_db)),
    isDutyRaised && line('Declared duty cycle', '', '%', (each) => String(each.declared_duty_pct ?? each.duty_pct)),
    line(isDutyRaised ? 'Duty cycle in the averaging time' : 'Duty cycle', 'D', '%', (each) =>
      String(Number(each.duty_pct.toPrecision(6))),
    ),
    line('Antenna input power', `Pav = 10^(${hasLoss ? '(Pmax − C)' : 'Pmax'}/10) × D/100`, 'mW', (each) =>
      formatMw(each.average_power_mw),
    ),
    isByChain &&
      line('Directional gain', 'for equal powers', 'dBi', (each) =>
        formatFineDb(each.directional_gain_dbi ?? each.gain_dbi),
      ),
    line(isByChain ? 'Gain with these chains’ powers' : 'Directional gain', 'G', 'dBi', (each) =>
      formatFineDb(each.gain_dbi),
    ),
    line('EIRP', 'Pav × 10^(G/10)', 'mW', (each) => formatMw(each.eirp_mw)),
    line('Separation distance', 'R', 'cm', (each) => String(each.distance_cm)),
  ]);
}

/** The density formula does not apply where an exemption decides, so such a case has no figure in these lines. */
function densityLines(cases: readonly CalculationCase[], { reflection, arithmetic }: Method): Line[] {
  const byRatio = cases.filter(isDecidedByRatio);
  if (byRatio.length === 0) return [];
  const isMetric = byRatio.some((each) => RULES[each.rules].unit === 'W/m²');
  const isMeasured = byRatio.some((each) => each.evaluated);
  const formula = `S = ${reflection === 1 ? '' : `${reflection} × `}EIRP / (4${arithmetic?.pi ? ` × ${arithmetic.pi}` : 'π'} × R²)`;
  const lines = presentItems([
    strong(line('Power density', formula, 'mW/cm²', (each) => formatDensity(each, 'mW/cm²').density)),
    isMetric && line('', '10 × S', 'W/m²', (each) => formatDensity(each, 'W/m²').density),
    line('Limit', 'L', 'mW/cm²', (each) => formatDensity(each, 'mW/cm²').limit),
    isMetric && line('', '10 × L', 'W/m²', (each) => formatDensity(each, 'W/m²').limit),
    isMeasured && line('Measured ratio', 'M', '', ({ evaluated }) => (evaluated ? formatRatio(evaluated.ratio) : NONE)),
    strong(
      line('Ratio to the limit', isMeasured ? 'M, or S / L where that applies and is higher' : 'S / L', '', (each) =>
        formatRatio(each.ratio),
      ),
    ),
    arithmetic && line('Ratio with exact arithmetic', '', '', (each) => formatRatio(each.exact_ratio ?? each.ratio)),
    byRatio.some((each) => each.ratio_with_doubts !== undefined) &&
      line('Upper bound of the ratio', '', '', formatRatioWithDoubts),
    !isMeasured && line('Margin', '10 log(L / S)', 'dB', (each) => formatDb(each.margin_db)),
    !isMeasured &&
      line('Minimum separation distance', 'R × √(S / L)', 'cm', (each) => formatMinDistance(each.min_distance_cm)),
    !isMeasured &&
      !byRatio.some((each) => each.radiated) &&
      line('Maximum antenna gain', 'transmitting alone', 'dBi', (each) => formatMaxGain(each.max_gain_dbi)),
  ]);
  return lines.map((each) => ({ ...each, value: (column) => (isDecidedByRatio(column) ? each.value(column) : NONE) }));
}

/** The exposure calculation from the power to the ratio, as the terminal and the exhibit print it. */
export function calculationSteps(cases: readonly CalculationCase[], method: Method): CalculationStep[] {
  return [...powerLines(cases, method), ...densityLines(cases, method)].map(({ value, ...step }) => ({
    ...step,
    values: cases.map(value),
  }));
}

/** Gives text such as "SAR-based exemption at 2480 MHz: 1.585 mW against a threshold of 2.717 mW, met". */
export function describeExemption(exemption: Exemption): string {
  const { route, freq_mhz, value_mw, threshold_mw, test_value, test_limit, exempt, informative } = exemption;
  const figures =
    test_value === undefined || test_limit === undefined
      ? `${formatAgainst(value_mw, threshold_mw)} mW against a threshold of ${formatSignificant(threshold_mw)} mW`
      : `${test_value.toFixed(1)} against a threshold of ${test_limit.toFixed(1)}`;
  const title = findExemption(route)?.title ?? route;
  return `${title} at ${freq_mhz} MHz: ${figures}, ${exempt ? 'met' : 'not met'}${informative ? ' (for information)' : ''}`;
}
