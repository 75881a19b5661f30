import { defineKeysightMeter } from './keysight.js';

export default defineKeysightMeter({
  models: /^(E441[89][AB]|EPM-44[12]A|N191[34][AB])$/,
  usbIds: ['0957:5418', '0957:5518'],
  expected: 'an E4418, E4419, N1913 or N1914 with its language set to SCPI',
  isSensor: false,
});
