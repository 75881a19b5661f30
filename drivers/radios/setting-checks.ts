import type { z } from 'zod';
import { MpeError } from '../../src/common/errors.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { mapping } from '../../src/yaml/fields.js';
import { checkShape, formatKeyPath, type Problem } from '../../src/yaml/problems.js';

/** Refuses a setting before anything is sent. */
export function refuse(cause: string): never {
  throw new MpeError('PLAN_REFUSED', cause);
}

/** Leaving a mode out would leave its exposure unmeasured, so the advice is always to key it by hand. */
export const KEY_BY_HAND =
  'to key it by hand, move the mode to a transmitter of its own, and give that a radio with driver: manual';

/** Refuses a valid signal that this firmware cannot send. */
export function refuseUnsupported(cause: string): never {
  refuse(`${cause}; ${KEY_BY_HAND}`);
}

export function describeProblems(problems: readonly Problem[]): string {
  return problems.map(({ path, message }) => `${formatKeyPath(path)}: ${message}`).join('; ');
}

/** Returns a mode's `settings`, checked against the keys that the driver accepts. */
export function parseSettings<Shape extends z.ZodRawShape>(
  { settings }: RadioSetting,
  shape: Shape,
): z.output<z.ZodObject<Shape>> {
  const { value, problems } = checkShape(mapping(shape), settings, ['settings']);
  if (problems) refuse(describeProblems(problems));
  return value;
}

/** `settings.mode` replaces the profile's name for the mode where the driver would not recognise that name. */
export function driverModeName(setting: RadioSetting): string {
  return String(setting.settings.mode ?? setting.mode);
}

/** Returns a bit for each chain that sends. Bit 0 is the first chain. */
export function chainMask({ chainIndexes }: RadioSetting): number {
  return chainIndexes.reduce((mask, index) => mask | (1 << index), 0);
}

/** Returns the power in the firmware's steps. Other values are refused, since firmware truncates or wraps them. */
export function powerInSteps(
  { setDbm }: RadioSetting,
  { min_dbm, max_dbm, step_db }: { min_dbm: number; max_dbm: number; step_db: number },
): number {
  if (setDbm === undefined) refuse('this firmware would send at its default power; give the mode set_dbm');
  const steps = Math.round(setDbm / step_db);
  if (setDbm < min_dbm || setDbm > max_dbm || Math.abs(steps * step_db - setDbm) > 1e-6)
    refuse(`set_dbm ${setDbm} cannot be set; this firmware takes ${min_dbm} to ${max_dbm} dBm in steps of ${step_db}`);
  return steps;
}

export function requireNoSetPower({ setDbm }: RadioSetting, advice: string = ''): void {
  if (setDbm !== undefined)
    refuse(`this firmware takes no power in dBm; give the mode expected_dbm in place of set_dbm${advice}`);
}
