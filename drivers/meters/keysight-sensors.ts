import type { Sensor } from '../../src/roles/roles.js';
import { parseBoolean, unquoteString } from '../scpi/replies.js';
import type { ScpiSession } from '../scpi/session.js';
import { lookUpSensor } from './sensors.js';

/** For a sensor of the 8480 series the meter reports only a type letter. */
const TYPE_LETTER = /^[ABDH]$/;
const SERIES_8480 = /^(HP ?)?[QRVW]?848\d/;

async function queryText(session: ScpiSession, query: string): Promise<string | undefined> {
  const replies = await session.tryCommand(query);
  return replies && unquoteString(replies[0]).trim();
}

/** The table named DEFAULT holds 100 % at every frequency. */
async function hasCalibrationTable(session: ScpiSession, input: number): Promise<boolean> {
  const state = await queryText(session, `SENS${input}:CORR:CSET1:STAT?`);
  if (state === undefined || !parseBoolean(state)) return false;
  return (await queryText(session, `SENS${input}:CORR:CSET1:SEL?`))?.toUpperCase() !== 'DEFAULT';
}

/** Identifies the sensor on an input of an EPM meter, and checks that it has calibration factors. */
export async function querySensor(session: ScpiSession, input: number): Promise<Sensor> {
  const type = (await queryText(session, `SERV:SENS${input}:TYPE?`))?.toUpperCase();
  if (!type) return lookUpSensor('unknown');
  const model = TYPE_LETTER.test(type) ? `8480 type ${type}` : type;
  const is8480 = SERIES_8480.test(model);
  const serial = is8480 ? undefined : await queryText(session, `SERV:SENS${input}:SNUM?`);
  const sensor = lookUpSensor(model, serial || undefined);
  // An N8480 carries its factors, and then refuses this query, unless it has option CFT.
  const needsTable =
    is8480 || (type.startsWith('N848') && (await queryText(session, `SENS${input}:CORR:CFAC?`)) !== undefined);
  if (!needsTable || (await hasCalibrationTable(session, input))) return sensor;
  const message = `the sensor on input ${input} (${model}) holds no calibration factors, and no table is on, so it reads low; enter its table on the meter, turn that on, and measure again`;
  return { ...sensor, doubts: [{ code: 'NO_CALIBRATION_TABLE', message, bound_db: null }] };
}
