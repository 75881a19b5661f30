import { MpeError } from '../common/errors.js';
import { declaredEvents, narrowEvent } from '../events/start.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import type { Profile } from '../profile/profile-schema.js';
import type { ReadOptions, TableEvents } from '../tables/read-table.js';

export interface TableOptions extends ReadOptions {
  table?: string;
}

/** The options that say how a power table is read. Their flags have the same names. */
export const TABLE_FORMAT_OPTIONS = ['sheet', 'column', 'encoding', 'decimal'] as const;
export const TABLE_OPTIONS = ['table', ...TABLE_FORMAT_OPTIONS] as const;

/** Turns a profile's declared powers, and its power table if one is named, into events. */
export async function powerEvents(profile: Profile, options: TableOptions): Promise<TableEvents> {
  const { table, unit } = options;
  const unusedOption = table === undefined && TABLE_OPTIONS.find((key) => options[key] !== undefined);
  if (unusedOption) throw new MpeError('USAGE', `--${unusedOption} says how to read a table; add --table FILE`);
  // This refuses an unknown market or antenna set before any question is asked.
  narrowProfile(profile, options);
  const events =
    table === undefined
      ? undefined
      : await (await import('../tables/read-table.js')).tableEvents(profile, table, options);
  const covered = [...(events ?? declaredEvents(profile, unit))].map((event) => narrowEvent(event, options));
  return Object.assign(covered, { columns: events?.columns ?? [] });
}
