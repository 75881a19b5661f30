import { BOUNDS } from '../common/bounds.js';
import { decodeText } from '../common/decode.js';
import { readAsciiStart, readBounded } from '../common/files.js';
import type { LossFileUse } from './loss-table.js';
import { type LossPoint, lossFileError } from './path-loss.js';
import { parseTouchstone } from './touchstone.js';

/** When and with what `calibrate` measured a loss. */
export interface LossProvenance {
  date: string;
  instruments: string[];
  /** The loss comes from simulated instruments, so no real result may rest on it. */
  simulated: boolean;
}

const MEASURED_ON = '# Measured by mpe-bench calibrate on ';
const INSTRUMENT = '# Instrument: ';
const SIMULATED = '# SIMULATED: not the loss of a real path';

/** Reads a Touchstone file or a table of frequency and loss, whichever it is. */
export async function readLossFile(path: string, use: LossFileUse = {}): Promise<LossPoint[]> {
  const [maxBytes, code] = [BOUNDS.lossFileBytes, 'LOSS_FILE_INVALID'] as const;
  if (/\.(s\d+p|ts)$/i.test(path) || /^ *# *[kmg]?hz *s(?![a-z])/im.test(readAsciiStart(path))) {
    if (use.columns || use.block)
      throw lossFileError(path, 1, 'a Touchstone file holds one loss; remove loss_column and loss_block');
    return parseTouchstone(decodeText(readBounded(path, maxBytes)).text, path);
  }
  const { sheets } = await (await import('../grid/open-file.js')).openGrid(path, { maxBytes, code });
  // The name of a sheet is the title of its table, so that loss_block can choose it.
  const rows = sheets.flatMap(({ name = '', rows }) => (sheets.length > 1 ? [[name], ...rows] : rows));
  return (await import('./loss-table.js')).readLossTable(rows, path, use);
}

/** Undefined for a file that `calibrate` did not write. A spreadsheet may have added quotes and empty cells. */
export function readLossProvenance(path: string): LossProvenance | undefined {
  const lines = readAsciiStart(path).split('\n');
  const after = (start: string): string[] =>
    lines.flatMap((line) => line.split(start)[1]?.replace(/["',;\s]+$/, '') ?? []);
  const [date] = after(MEASURED_ON).filter((text) => /^\d{4}-\d\d-\d\d$/.test(text));
  const simulated = lines.some((line) => line.includes(SIMULATED));
  return date === undefined ? undefined : { date, instruments: after(INSTRUMENT), simulated };
}

export function formatLossFile(points: readonly LossPoint[], { date, instruments, simulated }: LossProvenance): string {
  const oneCell = (text: string): string => text.replace(/[^!-~]+|[",;|]/g, ' ').replace(/ +/g, ' ');
  return [
    MEASURED_ON + date,
    ...(simulated ? [SIMULATED] : []),
    ...instruments.map((instrument) => INSTRUMENT + oneCell(instrument)),
    'Frequency (MHz),Loss (dB)',
    ...points.map(([freqMhz, lossDb]) => `${freqMhz},${lossDb.toFixed(3)}`),
    '',
  ].join('\n');
}
