import type { z } from 'zod';
import { MpeError } from '../../src/common/errors.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { mapping } from '../../src/yaml/fields.js';
import { checkShape, formatKeyPath, type Problem } from '../../src/yaml/problems.js';

export function refuse(cause: string): never {
  throw new MpeError('PLAN_REFUSED', cause);
}

/** Leaving a mode out would leave its exposure unmeasured, so the advice is always to key it by hand. */
export const KEY_BY_HAND =
  'to key it by hand, move the mode to a transmitter of its own, and give that a radio with driver: manual';

export function cannotSend(cause: string): never {
  refuse(`${cause}; ${KEY_BY_HAND}`);
}

export function describeProblems(problems: readonly Problem[]): string {
  return problems.map(({ path, message }) => `${formatKeyPath(path)}: ${message}`).join('; ');
}

/** A mode's `settings`, checked against the keys that the driver takes. */
export function settingsOf<Shape extends z.ZodRawShape>(
  { settings }: RadioSetting,
  shape: Shape,
): z.output<z.ZodObject<Shape>> {
  const { value, problems } = checkShape(mapping(shape), settings, ['settings']);
  if (problems) refuse(describeProblems(problems));
  return value;
}

/** `settings.mode` stands in where the profile's name for the mode is none that the driver can read. */
export function modeNameOf(setting: RadioSetting): string {
  return String(setting.settings.mode ?? setting.mode);
}

/** Whether the name asks for an unmodulated carrier. A "26-tone" resource unit does not. */
export function isToneName(name: string): boolean {
  return /\b(cw|(?<!\d[\s-]?)tone|unmodulated)\b/i.test(name);
}

export function chainMaskOf({ chainIndexes }: RadioSetting, chainCount: number = Number.POSITIVE_INFINITY): number {
  const topChain = Math.max(...chainIndexes) + 1;
  if (topChain > chainCount)
    refuse(`the mode uses chain number ${topChain}, and this radio has ${chainCount}; correct the profile's chains`);
  return chainIndexes.reduce((mask, index) => mask | (1 << index), 0);
}

export interface PowerRange {
  min_dbm: number;
  max_dbm: number;
  step_db: number;
}

/** The power in the firmware's steps. Firmware silently truncates or wraps any other value, so it is refused here. */
export function powerStepsOf({ setDbm }: RadioSetting, { min_dbm, max_dbm, step_db }: PowerRange): number {
  if (setDbm === undefined) refuse('this firmware would send at its own default power; give the mode set_dbm');
  const steps = Math.round(setDbm / step_db);
  if (setDbm < min_dbm || setDbm > max_dbm || Math.abs(steps * step_db - setDbm) > 1e-6)
    refuse(`set_dbm ${setDbm} cannot be set; this firmware takes ${min_dbm} to ${max_dbm} dBm in steps of ${step_db}`);
  return steps;
}

export function requireNoSetPower({ setDbm }: RadioSetting, advice: string = ''): void {
  if (setDbm !== undefined)
    refuse(`this firmware takes no power in dBm; give the mode expected_dbm in place of set_dbm${advice}`);
}
