import { parseGrid } from '../../src/grid/open-file.js';
import { readLossTable } from '../../src/loss/loss-table.js';

export const parseLossCsv = (text, path = 'c.csv', use = {}) =>
  readLossTable(parseGrid(text, path, 'LOSS_FILE_INVALID').rows, path, use);
