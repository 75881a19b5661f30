import type { Sensor } from '../../src/roles/roles.js';
import { parseBoolean, unquoteString } from '../scpi/replies.js';
import type { ScpiSession } from '../scpi/session.js';
import { sensorOf } from './sensors.js';

/** For a sensor of the 8480 series the meter reports only a type letter. */
const KIND_ONLY = /^[ABDH]$/;
const SERIES_8480 = /^(HP ?)?[QRVW]?848\d/;

async function ask(session: ScpiSession, query: string): Promise<string | undefined> {
  const replies = await session.optional(query);
  return replies && unquoteString(replies[0]).trim();
}

/** The table named DEFAULT holds 100 % at every frequency. */
async function hasTable(session: ScpiSession, input: number): Promise<boolean> {
  const state = await ask(session, `SENS${input}:CORR:CSET1:STAT?`);
  if (state === undefined || !parseBoolean(state)) return false;
  return (await ask(session, `SENS${input}:CORR:CSET1:SEL?`))?.toUpperCase() !== 'DEFAULT';
}

/** What is plugged into an input of an EPM meter. */
export async function askSensor(session: ScpiSession, input: number): Promise<Sensor> {
  const type = (await ask(session, `SERV:SENS${input}:TYPE?`))?.toUpperCase();
  if (!type) return sensorOf('unknown');
  const model = KIND_ONLY.test(type) ? `8480 type ${type}` : type;
  const is8480 = SERIES_8480.test(model);
  const serial = is8480 ? undefined : await ask(session, `SERV:SENS${input}:SNUM?`);
  const sensor = sensorOf(model, serial || undefined);
  // An N8480 carries its factors, and then refuses this query, unless it has option CFT.
  const needsTable =
    is8480 || (type.startsWith('N848') && (await ask(session, `SENS${input}:CORR:CFAC?`)) !== undefined);
  if (!needsTable || (await hasTable(session, input))) return sensor;
  const message = `the sensor on input ${input} (${model}) holds no calibration factors, and no table is on, so it reads low; enter its table on the meter, turn that on, and measure again`;
  return { ...sensor, doubts: [{ code: 'NO_CALIBRATION_TABLE', message, bound_db: null }] };
}
