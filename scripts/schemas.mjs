// Writes the JSON Schemas: for editors from the very schemas that check the files, and for scripts from the types.
import { mkdirSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { BUILT_IN, loadDriver } from '../dist/drivers/catalog.js';
import { benchFileSchema, COMMON_KEYS, ROLE_KEYS } from '../dist/src/bench/bench-schema.js';
import { profileSchema } from '../dist/src/profile/profile-schema.js';
import { labSchema } from '../dist/src/report/lab.js';
import { schemasOfTypes } from './type-schemas.mjs';

function toJson(schema) {
  const { $schema: _, ...json } = z.toJSONSchema(schema, { target: 'draft-7', io: 'input', unrepresentable: 'any' });
  return json;
}

const byDriver = await Promise.all(
  Object.keys(BUILT_IN).map(async (name) => {
    const { role, keys } = await loadDriver(name);
    return z.strictObject({ ...COMMON_KEYS, ...ROLE_KEYS[role], ...keys, driver: z.literal(name) });
  }),
);
const ownModule = z.looseObject({ ...COMMON_KEYS, driver: z.string().regex(/\.[cm]?[jt]s$/) });
const bench = benchFileSchema.extend({ instruments: z.record(z.string(), z.union([...byDriver, ownModule])) });

const [result, summary] = schemasOfTypes(['Result', 'Summary']);
const schemas = { profile: toJson(profileSchema), bench: toJson(bench), lab: toJson(labSchema), result, summary };

mkdirSync('schemas', { recursive: true });
for (const [kind, schema] of Object.entries(schemas)) {
  const json = { $schema: 'http://json-schema.org/draft-07/schema#', title: `mpe-bench ${kind}`, ...schema };
  writeFileSync(`schemas/${kind}.schema.json`, `${JSON.stringify(json, null, 2)}\n`);
}
