import type { Sheet } from '../../grid/sheet.js';
import { chainLabel } from '../cells/chain-labels.js';
import type { Meaning } from '../cells/roles.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import type { Row, Table } from './model.js';
import { labelCell } from './rows.js';

const EXPORT_HEADER = /^Transmitter,Mode,Channel,Frequency \(MHz\),.*Total \(dBm\),.*,Result,Source(?:,|$)/;

/** Whether `report` wrote the sheet. What the profile says of the laboratory's own file does not apply to it. */
export function isExport({ rows: [header = []] }: Sheet): boolean {
  return EXPORT_HEADER.test(header.join());
}

export function exportedTable(sheet: Sheet, device: Device, named: NamedColumns): Table {
  const [header = [], ...body] = sheet.rows;
  const meaningAt = (heading: string, index: number): Meaning => {
    const exactChain = index < header.indexOf('Total (dBm)') ? /^Chain (.+) \(dBm\)$/.exec(heading)?.[1] : undefined;
    if (exactChain !== undefined) return { role: 'power', chain: chainLabel(exactChain), exactChain, powerUnit: 'dBm' };
    // The other columns after Source hold the unit, the tags and the like.
    return index <= header.lastIndexOf('Source') || heading === 'Doubts'
      ? device.readHeading([heading])
      : { role: 'other' };
  };
  const columns = header.map((heading, index) => {
    const meaning = named.find([heading], sheet, index) ?? meaningAt(heading, index);
    return { ...meaning, index, heading, key: heading, hasNumbers: true };
  });
  return { sheet, headerRow: 0, firstRow: 1, endRow: sheet.rows.length, caption: '', columns, body, isExport: true };
}

/** An export says whether a power was measured, declared, simulated or self-reported. */
export function exportedSource(row: Row): string {
  return labelCell(row, 'source').toLowerCase();
}
