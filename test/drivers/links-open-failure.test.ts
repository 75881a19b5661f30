import { expect, it } from 'vitest';
import { explainOpenFailure } from '../../drivers/links/open-failure.js';

it.each([
  ['COM3', 'Opening COM3: Access denied', 'PORT_BUSY'],
  ['COM3', 'Opening COM3: File not found', 'PORT_MISSING'],
  ['/dev/ttyUSB0', 'Error Resource temporarily unavailable Cannot lock port', 'PORT_BUSY'],
  ['/dev/busy', 'Error: Permission denied, cannot open /dev/busy', 'PORT_DENIED'],
  ['/dev/usbtmc0', "EPERM: operation not permitted, open '/dev/usbtmc0'", 'PORT_DENIED'],
  ['USB::1::2', 'Access denied (insufficient permissions)', 'PORT_DENIED'],
])('explains that %s gave "%s" as %s', (address, text, code) => {
  expect(explainOpenFailure(address, new Error(text), 'advice').code).toBe(code);
});
