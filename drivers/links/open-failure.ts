import { errorMessage, MpeError } from '../../src/common/errors.js';

export const CHECK_PORT_ADVICE = 'check the cable, and list the ports with "mpe-bench discover"';
export const UDEV_ADVICE = 'on Linux add the udev rule in docs/links.md, and plug it in again';

/** Explains why a serial port or USB device did not open. Their libraries give no error codes, so the text decides. */
export function explainOpenFailure(
  address: string,
  error: unknown,
  permissionAdvice: string,
  otherAdvice: string = CHECK_PORT_ADVICE,
): MpeError {
  if (error instanceof MpeError) return error;
  const text = errorMessage(error);
  // The address is removed from the text, because a port's name may contain any word.
  const at = text.lastIndexOf(address);
  const cause = at < 0 ? text : text.slice(0, at) + text.slice(at + address.length);
  // Windows reports a serial port that is in use as "Access denied".
  if (/busy|cannot lock|temporarily unavailable|claimed|exclusive|access denied$/i.test(cause))
    return new MpeError('PORT_BUSY', `${address} is busy; close the other program or run that has it open`);
  if (/permission|denied|not permitted/i.test(cause))
    return new MpeError('PORT_DENIED', `permission to use ${address} is denied; ${permissionAdvice}`);
  const finding = /no such file|not exist|file not found/i.test(cause)
    ? 'does not exist'
    : `cannot be opened (${text})`;
  return new MpeError('PORT_MISSING', `${address} ${finding}; ${otherAdvice}`);
}
