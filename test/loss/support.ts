import { parseGrid } from '../../src/grid/open-file.js';
import { lossPointsIn } from '../../src/loss/loss-table.js';

export const parseLossCsv = (text, path = 'c.csv', use = {}) =>
  lossPointsIn(parseGrid(text, path, 'LOSS_FILE_INVALID').rows, path, use);
