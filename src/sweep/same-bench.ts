import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Identity } from '../events/events.js';
import type { History } from '../events/history.js';
import type { BenchInstrument } from '../roles/roles.js';

function anotherUnit(earlier: string, now: string): MpeError {
  const message = `this is another unit (${now}) than the one that was begun (${earlier}); connect that one, or start a new run`;
  return new MpeError('UNIT_MISMATCH', message);
}

function describe({ serial, text }: Identity): string {
  return serial === undefined ? quote(text) : `serial ${serial}`;
}

export function checkSameUnitName(history: History | undefined, unit: string | undefined): void {
  if (unit !== undefined && history?.unit !== undefined && unit !== history.unit)
    throw anotherUnit(quote(history.unit), quote(unit));
}

/** One driver reports the same serial number for one unit each time. Without a serial number, the model is compared. */
function differ(earlier: Identity, now: Identity): boolean {
  if (earlier.serial !== undefined) return earlier.serial !== now.serial;
  return earlier.model !== undefined && now.model !== undefined && earlier.model !== now.model;
}

/** After a reconnect, the instrument at an address must be the one that the session began with. */
export function checkSameInstrument({ role }: BenchInstrument, earlier: Identity | undefined, now: Identity): void {
  if (!earlier || !differ(earlier, now)) return;
  if (role === 'radio') throw anotherUnit(describe(earlier), describe(now));
  const message = `another ${role} (${describe(now)}) answers here than the run began with (${describe(earlier)}); ports may have been renumbered. Put it right, then resume`;
  throw new MpeError('WRONG_INSTRUMENT', message);
}

/** Refuses another unit than the recording's. `sent` names the transmitters that the radio sends in this session. */
export function checkSameUnit(history: History, radio: BenchInstrument, sent: readonly string[], now: Identity): void {
  for (const transmitter of new Set([...sent, ...(radio.config.transmitters ?? history.transmitters)])) {
    const { identity, driver } = history.unitOf(transmitter) ?? {};
    if (!identity) continue;
    const sameDriver = driver === radio.config.driver;
    const twoSerials = identity.serial !== undefined && now.serial !== undefined && identity.serial !== now.serial;
    // Another transmitter may have been measured on other firmware, which may report another serial number for the same unit.
    const isAnother = sent.includes(transmitter)
      ? twoSerials || (sameDriver && differ(identity, now))
      : twoSerials && sameDriver && identity.model === now.model;
    if (isAnother) throw anotherUnit(describe(identity), describe(now));
  }
}

/** A meter may be replaced between sessions. Two that have changed places would read each other's chains. */
export function checkNotSwapped(history: History, { name, role }: BenchInstrument, now: Identity): void {
  const former = history.instruments.get(name);
  if (now.serial === undefined || !former || former.serial === now.serial) return;
  const [other] = [...history.instruments].find(([, each]) => each.serial === now.serial) ?? [];
  if (other === undefined) return;
  const message = `this ${role} (serial ${now.serial}) was ${other} earlier in the recording; ports may have been renumbered. Correct the addresses in the bench file`;
  throw new MpeError('WRONG_INSTRUMENT', message);
}

export function checkSameKind(history: History | undefined, simulated: boolean): void {
  if (history?.simulated === undefined || history.simulated === simulated) return;
  const [held, offered] = simulated ? ['real', 'simulated'] : ['simulated', 'real'];
  const message = `the recording is of a ${held} bench, and ${offered} readings must not join it; resume on a ${held} bench, or start a new run`;
  throw new MpeError('USAGE', message);
}
