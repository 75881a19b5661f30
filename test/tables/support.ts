import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import type { Profile } from '../../src/profile/profile-schema.js';
import { type ReadOptions, tableEvents } from '../../src/tables/read-table.js';
import { profileOf, REFERENCE_PROFILE, REFERENCE_TABLE, scratch } from '../support/files.js';

export const reference = loadProfile(REFERENCE_PROFILE);
export const CLEAN = readFileSync(REFERENCE_TABLE, 'utf8');
export const [HEADER = [], ...ROWS] = CLEAN.trim()
  .split('\n')
  .map((line) => line.split(',')) as [string, string, string, string, string][];

export function text(rows: unknown[][], separator = ',') {
  return `${rows.map((cells) => cells.join(separator)).join('\n')}\n`;
}

export async function judge(
  content: string | Uint8Array,
  source: Profile | string = reference,
  options: ReadOptions = {},
) {
  const profile = typeof source === 'string' ? loadProfile(scratch({ 'p.yaml': source })('p.yaml')) : source;
  const said: string[] = [];
  const path = scratch({ table: content })('table');
  const result = evaluateAll(await tableEvents(profile, path, { ...options, say: (line) => said.push(line) })).result();
  return {
    ...result,
    json: JSON.stringify(result),
    said: said.join('\n'),
    totals: result.points.map((point) => Number(point.total_dbm.toFixed(2))),
    gaps: result.missing.map((point) => point.reason).join('\n'),
    warned: [...result.warnings, ...result.doubts].map(({ code, message }) => `${code} ${message}`).join('\n'),
  };
}

export function profileText(transmitters: object[]) {
  return `device: { name: Test }\nrules: [fcc-general]\ndistance_cm: 100\ntransmitters: ${JSON.stringify(transmitters)}\n`;
}

/** Types these answers at the questions, in turn. */
export function answering(...answers: string[]) {
  const ask = async (_, { problem, rolesFor }) => rolesFor(answers.shift() ?? '') ?? Promise.reject(new Error(problem));
  return { ask: { ask, settled: async () => {} } };
}

/** The `table` lines of the refusal that a table must get. */
export async function offeredLines(content: string | Uint8Array, profile: string) {
  const { code, message } = await judge(content, profile).catch((error) => error);
  expect(code).toBe('TABLE_AMBIGUOUS');
  return message.match(/^table: .*$/gm);
}

/** A profile of one transmitter. */
export function radio(keys: object) {
  return profileOf({ transmitters: [{ name: 'Radio', gain_dbi: 0, ...keys }] });
}

/** An XLSX file, with numbers stored as numbers. */
export function workbook(sheets: Record<string, string[][]>) {
  const stored = (cell: string) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return writeExcelFile(
    Object.entries(sheets).map(([sheet, rows]) => ({ sheet, data: rows.map((cells) => cells.map(stored)) })),
  ).toBuffer();
}
