import { columnWidths, formatTable } from '../../common/columns.js';
import { chunks, groupBy, sum } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import { type ExposureCheck, exposureChecks, isDecidedByRatio } from '../../evaluate/checks.js';
import { formatDb, formatDbmAgainst, formatMaxGain, formatMinDistance } from '../../evaluate/format.js';
import type { Exposure, Result } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import { type CalculationCase, calculationSteps, describeExemption } from '../../present/calculation.js';
import { outcomeOfCheck } from '../../present/outcome.js';
import { describeCheck, rulesTitle } from '../../present/verdict.js';
import type { Style } from './style.js';

const PIPE_COLUMNS = 120;
const COLUMN_GAP = 2;
/** The formulas are left out where they would leave room for fewer transmitters than this. */
const MIN_COLUMNS_BESIDE_FORMULAS = 3;

/**
 * The calculation, with a column for each transmitter, in as many tables as the width demands. An exemption may be
 * decided at another frequency, which its own line gives.
 */
function stepTables(cases: readonly CalculationCase[], result: Result, style: Style): string[] {
  const tableRows = (some: readonly CalculationCase[]): string[][] => [
    ['At the highest MPE ratio of', '', '', ...some.map((each) => style.bold(printable(each.name)))],
    ...calculationSteps(some, result).map(({ quantity, working, unit, values, strong }) => [
      quantity,
      style.dim(working),
      unit,
      ...values.map(printable).map((value) => (strong ? style.bold(value) : value)),
    ]),
  ];
  const [quantityWidth = 0, workingWidth = 0, unitWidth = 0, ...valueWidths] = columnWidths(tableRows(cases));
  const columnsThatFit = (...taken: number[]): number =>
    Math.floor(
      ((style.columns ?? PIPE_COLUMNS) - sum(taken, (width) => width + COLUMN_GAP)) /
        (Math.max(...valueWidths) + COLUMN_GAP),
    );
  const besideFormulas = columnsThatFit(quantityWidth, workingWidth, unitWidth);
  const withFormulas = besideFormulas >= Math.min(cases.length, MIN_COLUMNS_BESIDE_FORMULAS);
  const across = withFormulas ? besideFormulas : Math.max(1, columnsThatFit(quantityWidth, unitWidth));
  return chunks(cases, across).flatMap((some) => {
    const rows = tableRows(some).map((row) => (withFormulas ? row : row.toSpliced(1, 1)));
    return [...formatTable(rows, withFormulas ? 3 : 2).map((line) => `  ${line}`), ''];
  });
}

function checkLines(check: ExposureCheck, { transmitters, evaluated = [] }: Exposure, style: Style): string[] {
  const { name, members, partial, min_distance_cm, basis } = check;
  const outcome = outcomeOfCheck(check);
  const alone = [...transmitters, ...evaluated].find((each) => members.length === 1 && each.name === name);
  const distance = `, minimum separation distance ${formatMinDistance(min_distance_cm)} cm`;
  const figures = `${describeCheck(check)}${!alone && basis === 'formula' ? distance : ''}`;
  const exemptions =
    alone && 'exemptions' in alone && !isDecidedByRatio(alone) ? alone.exemptions.map(describeExemption) : [];
  const details = [...(alone?.evaluated ? [`evaluated: ${alone.evaluated.basis}`] : []), ...exemptions];
  return [
    `  ${style.bold(printable(name))}: ${figures}${partial ? ', with points missing' : ''}  ${style.outcome(outcome, outcome.brief)}`,
    ...details.map((line) => `    ${printable(line)}`),
  ];
}

export function calculationLines(exposure: Exposure, result: Result, style: Style): string[] {
  const { rules, transmitters } = exposure;
  const checks = exposureChecks(exposure);
  if (checks.length === 0) return [];
  const cases = transmitters.map((each) => ({ ...each, rules }));
  return [
    '',
    style.bold(rulesTitle(exposure)),
    style.dim(`${rules}: ${RULES[rules].citation}`),
    ...(cases.length > 0 ? stepTables(cases, result, style) : []),
    ...checks.flatMap((check) => checkLines(check, exposure, style)),
  ];
}

/** The rule behind each transmitter's power limit, at the point that comes nearest to it. */
export function powerLimitLines({ points }: Result): string[] {
  const withRule = points.filter((point) => point.margin_db !== null && (point.cap ?? point.limit_basis));
  return [...groupBy(withRule, (point) => point.transmitter).values()].map((ofTransmitter) => {
    const nearest = ofTransmitter.reduce((a, b) => (Number(b.margin_db) < Number(a.margin_db) ? b : a));
    const { transmitter, freq_mhz, cap, total_dbm, limit_dbm, limit_basis, limit_market, binds } = nearest;
    const figures =
      cap && (limit_basis === undefined || binds?.endsWith('cap'))
        ? `${formatDbmAgainst(cap.value_dbm, cap.limit_dbm)} dBm ${cap.kind.toUpperCase()}, cap ${formatDb(cap.limit_dbm)} (${cap.basis})`
        : `${formatDbmAgainst(total_dbm, limit_dbm)} dBm, limit ${formatDb(Number(limit_dbm))} (${limit_market?.toUpperCase()}: ${limit_basis})`;
    return `${transmitter}, ${freq_mhz} MHz: ${figures}`;
  });
}

export function maximumGainLines({ greatest_gains }: Result): string[] {
  return greatest_gains.map(({ transmitter, max_gain_dbi, binds, rules, group = [], group_rules }) => {
    const limit = {
      exposure: `its exposure under ${rules}`,
      cap: 'its power limit',
      groups: `the sum ${group.join(' + ')} under ${group_rules}`,
    }[binds];
    const gain = max_gain_dbi === null ? 'no gain is low enough' : `${formatMaxGain(max_gain_dbi)} dBi`;
    return `${transmitter}: ${gain}, limited by ${limit}`;
  });
}
