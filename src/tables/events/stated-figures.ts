import type { ReportedDoubt } from '../../events/codes/registry.js';
import { DIPOLE_GAIN_DB, exceeds, factorToDb, sumDbm } from '../../exposure/units.js';
import { parseQuantity, withoutFootnote } from '../../grid/numbers.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { withRole } from '../cells/roles.js';
import { parsePower } from '../cells/values.js';
import type { ModeOption } from '../device/mode-options.js';
import { correctionDb } from '../table/corrections.js';
import { type Column, cellAt } from '../table/model.js';
import { notedCorrection } from '../table/notes.js';
import type { PowerRow } from '../table/power-rows.js';
import { doubtAt } from './findings.js';

/** The rounding error of a figure with one decimal. */
export const ROUNDING_DB = 0.05;

/** A power that a cell states, for one chain or for all. */
interface StatedPower {
  column: Column;
  chain?: string;
  dbm: number;
}

/** The highest figure, or the sum of the chains if that is higher. For each chain, its last figure is used. */
export function statedTotalDbm(powers: readonly StatedPower[]): number {
  const ofChains = new Map(powers.flatMap(({ chain, dbm }) => (chain === undefined ? [] : [[chain, dbm]])));
  return Math.max(...powers.map(({ dbm }) => dbm), sumDbm([...ofChains.values()]));
}

/** Reads the upward part of "1.5", "±1 dB", "+1/-2" or "+14%". */
function parseToleranceDb(cell: string): number {
  const upward = cell.replace(/^(?:±|\+ ?\/? ?-) ?|^-[^/]*\/ ?/, '').replace(/ ?\/.*|dbm$/i, '');
  const { value = 0, unit } = parseQuantity(upward) ?? {};
  return unit === '%' ? factorToDb(1 + Math.abs(value) / 100) : Math.abs(value);
}

/** Reads the upper end of "22.5", "21.5±1", "21.5 +1/-2" or "20.5 ~ 22.5". A lone "±1" counts from the measured total. */
function parseTuneUp(row: PowerRow, column: Column, totalDbm: number): StatedPower[] {
  const cell = withoutFootnote(cellAt(row, column));
  const [, centre = cell.split(/(?<=\d) ?(?:~|-|to) ?/).at(-1) ?? '', written] =
    /^(.*?)\(?((?:±|\+ ?\/? ?-|(?<=\d.*)\+)[^)]*)\)?(?: ?dbm?)?$/i.exec(cell) ?? [];
  if (centre === '' && written) return [{ column, dbm: totalDbm + parseToleranceDb(written) }];
  const beside =
    column.role === 'target' && parseQuantity(cell) ? cellAt(row, withRole(row.columns, 'tolerance')[0]) : '';
  const { dbm } = parsePower(centre.trim(), column.powerUnit, row.table.decimal);
  const chain = column.chain ?? (row.chain || undefined);
  return dbm === undefined ? [] : [{ column, chain, dbm: dbm + parseToleranceDb(written ?? beside) }];
}

function parseGainDbi(row: PowerRow, column: Column): number | undefined {
  const [cell, { heading, namedBy }] = [cellAt(row, column), column];
  const isOfAntenna = namedBy || (/ant|direct|天/i.test(heading) && !/numeric|linear/i.test(heading));
  const headingUnit = /db[id]/i.exec(heading)?.[0] ?? (isOfAntenna ? 'dBi' : undefined);
  const [, number = cell, unit = headingUnit] = /(-?[\d.,]+) ?(db[id])/i.exec(cell) ?? [];
  const value = parseQuantity(number)?.value;
  return value === undefined || unit === undefined ? undefined : value + (/d$/i.test(unit) ? DIPOLE_GAIN_DB : 0);
}

/** The profile alone gives the tune-up maximum and the gain. Where the table states more, that is a doubt. */
export function* tuneUpAndGainDoubts(
  rows: readonly [PowerRow, ...PowerRow[]],
  { parameters }: ModeOption,
  totalDbm: number,
): Generator<ReportedDoubt> {
  const [row] = rows;
  const isOfTheseChains = ({ chain }: Column): boolean =>
    !chain || row.powers.some((power) => (power.chain ?? chain) === chain);
  const stated = rows.flatMap((each) =>
    withRole(each.columns, 'tune-up', 'target')
      .filter(isOfTheseChains)
      .flatMap((column) => parseTuneUp(each, column, totalDbm)),
  );
  const [tolerance] = withRole(row.columns, 'tolerance');
  if (tolerance && stated.length === 0)
    stated.push({ column: tolerance, dbm: totalDbm + parseToleranceDb(cellAt(row, tolerance)) });
  const [statedDbm, judgedDbm] = [
    statedTotalDbm(stated.sort((a, b) => a.dbm - b.dbm)),
    highestPowerDbm(parameters, totalDbm),
  ];
  if (statedDbm > judgedDbm + ROUNDING_DB) {
    const text = `implies a tune-up maximum of ${statedDbm.toFixed(2)} dBm, but the profile evaluates only ${judgedDbm.toFixed(2)} dBm`;
    yield doubtAt('TABLE_TUNEUP', { row, column: stated.at(-1)?.column }, text, statedDbm - judgedDbm);
  }
  for (const column of withRole(row.columns, 'gain')) {
    const dbi = parseGainDbi(row, column);
    if (
      dbi === undefined ||
      dbi <= Math.max(parameters.gainDbi, ...(parameters.combined?.gainsDbi ?? [])) + ROUNDING_DB
    )
      continue;
    const text = `is ${dbi.toFixed(2)} dBi, but the profile's gain of ${parameters.gainDbi.toFixed(2)} dBi is used`;
    yield doubtAt('TABLE_GAIN', { row, column }, text, dbi - parameters.gainDbi);
  }
}

/** Raises a doubt for each figure beside the powers that is stricter than the profile, or that is not applied. */
export function* statedFigureDoubts(
  rows: readonly [PowerRow, ...PowerRow[]],
  choice: ModeOption,
  totalDbm: number,
): Generator<ReportedDoubt> {
  for (const row of rows) {
    for (const column of withRole(row.columns, 'other', 'unknown').filter(
      ({ namedBy, hasNumbers }) => !namedBy && !hasNumbers,
    )) {
      const remark = notedCorrection([cellAt(row, column)]);
      if (!remark) continue;
      const code = remark.role === 'duty' ? 'TABLE_DUTY' : 'TABLE_LOSS';
      const remedy = 'give it a column of its own or, if the power includes it, give this one the role ignore';
      yield {
        ...doubtAt(code, { row, column }, 'states a figure that is not applied', remark.value, remedy),
        raises: 'power',
      };
    }
  }
  yield* tuneUpAndGainDoubts(rows, choice, totalDbm);
  const [[row], { parameters, limitDbm }] = [rows, choice];
  for (const column of withRole(row.columns, 'limit')) {
    const { dbm } = parsePower(cellAt(row, column).replace(/^(?:<=?|≤) ?/, ''), column.powerUnit, row.table.decimal);
    if (dbm === undefined || totalDbm <= dbm + 0.005 || exceeds(totalDbm, limitDbm)) continue;
    const text = `is under the total of ${totalDbm.toFixed(2)} dBm, but only the profile's limit is applied`;
    yield doubtAt('TABLE_LIMIT', { row, column }, text, null);
  }
  const isBurstPower = row.powers.some(({ includes }) => includes?.includes('duty'));
  for (const column of withRole(row.columns, 'duty').filter(({ namedBy }) => isBurstPower || namedBy)) {
    const boundDb =
      factorToDb(100 / parameters.dutyPct) - (correctionDb(cellAt(row, column), column) ?? Number.POSITIVE_INFINITY);
    const text = `is above the profile's duty of ${parameters.dutyPct} %, which is used`;
    if (boundDb > ROUNDING_DB) yield doubtAt('TABLE_DUTY', { row, column }, text, boundDb);
  }
}
