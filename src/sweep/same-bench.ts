// These checks keep the readings of one recording to one unit and one bench, through reconnects and resumes.
import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Identity } from '../events/events.js';
import type { SweepHistory } from '../events/history.js';
import type { BenchInstrument } from '../roles/roles.js';

function unitMismatch(earlier: string, now: string): MpeError {
  const message = `this is another unit (${now}) than the run began with (${earlier}); connect that one, or start a new run`;
  return new MpeError('UNIT_MISMATCH', message);
}

function describeIdentity({ serial, text }: Identity): string {
  return serial === undefined ? quote(text) : `serial ${serial}`;
}

export function checkSameUnitName(history: SweepHistory | undefined, unit: string | undefined): void {
  if (unit !== undefined && history?.unit !== undefined && unit !== history.unit)
    throw unitMismatch(quote(history.unit), quote(unit));
}

/** Compares two identities from one driver by their serial number, or by their model where there is none. */
function identitiesDiffer(earlier: Identity, now: Identity): boolean {
  if (earlier.serial !== undefined) return earlier.serial !== now.serial;
  return earlier.model !== undefined && now.model !== undefined && earlier.model !== now.model;
}

/** After a reconnect, the instrument at an address must be the one that the session began with. */
export function checkSameInstrument({ role }: BenchInstrument, earlier: Identity | undefined, now: Identity): void {
  if (!earlier || !identitiesDiffer(earlier, now)) return;
  if (role === 'radio') throw unitMismatch(describeIdentity(earlier), describeIdentity(now));
  const message = `another ${role} (${describeIdentity(now)}) answers here than the run began with (${describeIdentity(earlier)}); ports may have been renumbered. Put it right, then resume`;
  throw new MpeError('WRONG_INSTRUMENT', message);
}

/** Refuses another unit than the recording's. `sent` names the transmitters that the radio sends in this session. */
export function checkSameUnit(
  history: SweepHistory,
  radio: BenchInstrument,
  sent: readonly string[],
  now: Identity,
): void {
  for (const transmitter of new Set([...sent, ...(radio.config.transmitters ?? history.transmitters)])) {
    const { identity, driver } = history.requiredRadio(transmitter) ?? {};
    if (!identity) continue;
    const isSameDriver = driver === radio.config.driver;
    const serialsDiffer = identity.serial !== undefined && now.serial !== undefined && identity.serial !== now.serial;
    // Another transmitter may have been measured on other firmware, which may give the unit another serial number.
    const isAnotherUnit = sent.includes(transmitter)
      ? serialsDiffer || (isSameDriver && identitiesDiffer(identity, now))
      : serialsDiffer && isSameDriver && identity.model === now.model;
    if (isAnotherUnit) throw unitMismatch(describeIdentity(identity), describeIdentity(now));
  }
}

/** A meter may be replaced between sessions. Two that have swapped addresses would read each other's chains. */
export function checkNotSwapped(history: SweepHistory, { name, role }: BenchInstrument, now: Identity): void {
  const earlier = history.instruments.get(name);
  if (now.serial === undefined || !earlier || earlier.serial === now.serial) return;
  const [other] = [...history.instruments].find(([, each]) => each.serial === now.serial) ?? [];
  if (other === undefined) return;
  const message = `this ${role} (serial ${now.serial}) was ${other} earlier in the recording; ports may have been renumbered. Correct the addresses in the bench file`;
  throw new MpeError('WRONG_INSTRUMENT', message);
}

/** Refuses to mix real and simulated readings in one recording. */
export function checkSimulationMatches(history: SweepHistory | undefined, isSimulated: boolean): void {
  if (history?.simulated === undefined || history.simulated === isSimulated) return;
  const [recorded, present] = isSimulated ? ['real', 'simulated'] : ['simulated', 'real'];
  const message = `the recording is of a ${recorded} bench, and ${present} readings must not join it; resume on a ${recorded} bench, or start a new run`;
  throw new MpeError('USAGE', message);
}
