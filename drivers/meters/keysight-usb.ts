import { defineKeysightMeter } from './keysight.js';

export default defineKeysightMeter({
  models: /^([UL]20\d\d|LB59\d\d)/,
  usbIds: ['0957:2b18', '2a8d:2b18', '2a8d:7f18', '1a0d:15d8'],
  expected: 'a Keysight U2000 or X-series sensor or a LadyBug LB59xx',
  isSensor: true,
});
