import { MpeError } from '../common/errors.js';
import { covering, declaredEvents } from '../events/start.js';
import { narrowProfile } from '../profile/cases.js';
import type { Profile } from '../profile/profile-schema.js';
import type { ReadOptions, TableEvents } from '../tables/read-table.js';

export interface TableOptions extends ReadOptions {
  table?: string;
}

/** The options that go with a power table, as their flags are named. */
export const TABLE_FLAGS = ['table', 'sheet', 'column', 'encoding', 'decimal'] as const;

/** The events of a profile with its table, or with its declared powers alone. */
export async function powerEvents(profile: Profile, options: TableOptions): Promise<TableEvents> {
  const { table, unit } = options;
  const idle = table === undefined && TABLE_FLAGS.find((key) => options[key] !== undefined);
  if (idle) throw new MpeError('USAGE', `--${idle} says how to read a table; add --table FILE`);
  // This refuses an unknown market or antenna set before any question is asked.
  narrowProfile(profile, options);
  const events =
    table === undefined
      ? undefined
      : await (await import('../tables/read-table.js')).tableEvents(profile, table, options);
  const covered = [...(events ?? declaredEvents(profile, unit))].map((event) => covering(event, options));
  return Object.assign(covered, { columns: events?.columns ?? [] });
}
