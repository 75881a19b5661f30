import { DIPOLE_GAIN_DB, exceeds, factorToDb, sumDbm } from '../../exposure/units.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { having, includesCorrection } from '../cells/headings.js';
import { figureOf, powerOf, quantityOf, withoutFootnote } from '../cells/values.js';
import type { ModeOption } from '../device/mode-options.js';
import { correctionDb } from '../table/corrections.js';
import { type Column, cellOf, type Row, withOthers } from '../table/model.js';
import type { RowDoubt } from './findings.js';

/** Half a step of a figure with one decimal. */
const SLACK_DB = 0.05;
const OR_IGNORE = ", or give the column the role ignore under the profile's table.columns";

/** Reads "1.5", "±1 dB", "+1/-2" or "+14%". */
function toleranceDb(cell: string): number | undefined {
  const upward = cell
    .replace(/^(?:±|\+ ?\/? ?-) ?/, '')
    .replace(/^-[^/]*\/ ?/, '')
    .replace(/ ?\/.*/, '');
  const quantity = quantityOf(upward);
  const [value] = quantity?.readings ?? [];
  if (value === undefined) return undefined;
  return quantity?.unit === '%' ? factorToDb(1 + Math.abs(value) / 100) : Math.abs(value);
}

/** Reads the upper end of "22.5", "21.5±1", "21.5 +1/-2" or "20.5 ~ 22.5". A lone "±1" counts from the measured total. */
function topDbm(row: Row, column: Column, totalDbm: number): number | undefined {
  const cell = withoutFootnote(cellOf(row, column));
  const dbmOf = (text: string): number | undefined => powerOf(text.trim(), column.powerUnit, row.table.decimal).dbm;
  const [, centre, tolerance] = /^(.*?)\(?((?:±|\+ ?\/? ?-|(?<=\d.*)\+)[^)]*)\)?(?: ?dbm?)?$/i.exec(cell) ?? [];
  if (centre === undefined || tolerance === undefined) return dbmOf(cell.split(/(?<=\d) ?(?:~|-|to) ?/).at(-1) ?? '');
  const centreDbm = centre === '' ? totalDbm : dbmOf(centre);
  return centreDbm === undefined ? undefined : centreDbm + (toleranceDb(tolerance.replace(/dbm$/i, '')) ?? 0);
}

function gainDbi(row: Row, column: Column): number | undefined {
  const cell = cellOf(row, column);
  const { heading, named } = column;
  const isOfAntenna = named || (/ant|direct|天/i.test(heading) && !/numeric|linear/i.test(heading));
  const headingUnit = /db[id]/i.exec(heading)?.[0] ?? (isOfAntenna ? 'dBi' : undefined);
  const [, number = cell, unit = headingUnit] = /(-?[\d.,]+) ?(db[id])/i.exec(cell) ?? [];
  const value = figureOf(number);
  return value === undefined || unit === undefined ? undefined : value + (/d$/i.test(unit) ? DIPOLE_GAIN_DB : 0);
}

/** A figure in dBm of one chain, or of all. */
export interface StatedPower {
  column: Column;
  chain?: string;
  dbm: number;
}

/** Returns the highest figure, or the sum of the chains if that is higher. For each chain, its last figure is used. */
export function totalStatedDbm(powers: readonly StatedPower[]): number {
  const ofChains = new Map(powers.flatMap(({ chain, dbm }) => (chain === undefined ? [] : [[chain, dbm]])));
  return Math.max(...powers.map(({ dbm }) => dbm), sumDbm([...ofChains.values()]));
}

function tuneUpsIn(row: Row, tolerance: Column | undefined, totalDbm: number): StatedPower[] {
  return having(row.table.columns, 'tune-up', 'target').flatMap((column) => {
    if (column.chain && typeof row.alone === 'object' && column.chain !== row.alone.chain) return [];
    const dbm = topDbm(row, column, Number.NaN) ?? Number.NaN;
    if (Number.isNaN(dbm)) {
      const overTotalDbm = topDbm(row, column, totalDbm);
      return overTotalDbm === undefined ? [] : { column, dbm: overTotalDbm };
    }
    const lacksTolerance = column.role === 'target' && quantityOf(cellOf(row, column));
    const addedDb = lacksTolerance ? (toleranceDb(cellOf(row, tolerance)) ?? 0) : 0;
    return { column, chain: column.chain ?? (row.chain || undefined), dbm: dbm + addedDb };
  });
}

function* tuneUpDoubts(row: Row, { parameters }: ModeOption, totalDbm: number): Generator<RowDoubt> {
  const [tolerance] = having(row.table.columns, 'tolerance');
  const stated = withOthers(row).flatMap((each) => tuneUpsIn(each, tolerance, totalDbm));
  if (tolerance && stated.length === 0)
    stated.push({ column: tolerance, dbm: totalDbm + (toleranceDb(cellOf(row, tolerance)) ?? 0) });
  const top = stated.sort((a, b) => a.dbm - b.dbm).at(-1);
  if (!top) return;
  const statedDbm = totalStatedDbm(stated);
  const judgedDbm = highestPowerDbm(parameters, totalDbm);
  if (statedDbm <= judgedDbm + SLACK_DB) return;
  const text = `makes a tune-up maximum of ${statedDbm.toFixed(2)} dBm, but the profile evaluates only ${judgedDbm.toFixed(2)} dBm; raise its tuneup_max_dbm or tuneup_db${OR_IGNORE}`;
  yield { code: 'TABLE_TUNEUP', column: top.column, text, boundDb: statedDbm - judgedDbm };
}

/** The profile alone gives gain, tune-up, duty and limit. Where the table is stricter, that is a doubt. */
export function* statedFigureDoubts(row: Row, choice: ModeOption, totalDbm: number): Generator<RowDoubt> {
  const { table } = row;
  const { parameters, limitDbm } = choice;
  yield* tuneUpDoubts(row, choice, totalDbm);
  const highestDbi = Math.max(parameters.gainDbi, ...(parameters.combined?.gainsDbi ?? []));
  for (const column of having(table.columns, 'gain')) {
    const dbi = gainDbi(row, column);
    if (dbi === undefined || dbi <= highestDbi + SLACK_DB) continue;
    const text = `is ${dbi.toFixed(2)} dBi, but the profile's gain of ${parameters.gainDbi.toFixed(2)} dBi is used; raise gain_dbi${OR_IGNORE}`;
    yield { code: 'TABLE_GAIN', column, text, boundDb: dbi - parameters.gainDbi };
  }
  for (const column of having(table.columns, 'limit')) {
    const { dbm } = powerOf(cellOf(row, column).replace(/^(?:<=?|≤) ?/, ''), column.powerUnit, table.decimal);
    if (dbm === undefined || totalDbm <= dbm + 0.005 || exceeds(totalDbm, limitDbm)) continue;
    const text = `is under the total of ${totalDbm.toFixed(2)} dBm, but only the profile's limit is applied; lower limit_dbm${OR_IGNORE}`;
    yield { code: 'TABLE_LIMIT', column, text, boundDb: null };
  }
  const corrected = table.powers.some((power) => includesCorrection(power, 'duty'));
  for (const column of having(table.columns, 'duty').filter(({ named }) => corrected || named)) {
    const boundDb =
      factorToDb(100 / parameters.dutyPct) - (correctionDb(cellOf(row, column), column) ?? Number.POSITIVE_INFINITY);
    const text = `is above the profile's duty of ${parameters.dutyPct} %, which is used; raise duty_pct${OR_IGNORE}`;
    if (boundDb > SLACK_DB) yield { code: 'TABLE_DUTY', column, text, boundDb, raises: 'exposure' };
  }
}
