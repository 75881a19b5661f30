import * as z from 'zod';
import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import { MpeError } from '../../src/common/errors.js';
import { mapping, text } from '../../src/yaml/fields.js';
import { KeyError } from '../../src/yaml/key-error.js';
import { checkShape } from '../../src/yaml/problems.js';
import { DescribedRadio } from '../console/described-radio.js';
import { type Description, descriptionSchema } from '../console/description.js';
import { CONSOLE_KEYS, LOGIN_KEYS } from '../console/dialect.js';
import { checkPassword } from '../console/login.js';
import { settingsShape } from '../console/point-plan.js';
import { SHIPPED_CONSOLES } from '../console/shipped.js';
import type { Values } from '../console/template.js';
import { readDescription } from '../descriptions.js';
import { type Driver, defineDriver } from '../driver.js';
import { describeProblems } from './setting-checks.js';

const CONSOLES = {
  schema: descriptionSchema,
  shipped: SHIPPED_CONSOLES,
  folder: new URL('../console/descriptions/', import.meta.url),
};

/** Returns the description's default settings, overridden by those in the bench file. */
function parseBenchSettings(description: Description, { settings = {} }: InstrumentConfig): Values {
  const shape = settingsShape(description);
  if (Object.keys(shape).length === 0 && Object.keys(settings).length > 0)
    throw new KeyError('settings', 'the description has no settings; remove them');
  const { value, problems } = checkShape(mapping(shape), settings);
  if (problems) throw new KeyError('settings', describeProblems(problems));
  return { ...description.settings, ...(value as Values) };
}

/** Returns the `console` driver or, given `shipped`, the driver that has that description's name. */
export function consoleDriver(shipped?: string): Driver {
  const description = z
    .union([text(), descriptionSchema], {
      error: `must be ${SHIPPED_CONSOLES.join(', ')}, a file's path or a description`,
    })
    .describe('The name of a shipped description, the path of your own, or the description itself.');
  return defineDriver({
    role: 'radio',
    link: { baud: 115_200, timeoutMs: 5000, framing: 'bytes' },
    keys: { ...CONSOLE_KEYS, ...LOGIN_KEYS, description: shipped ? description.optional() : description },
    complete(config, folder) {
      const written = (config.description ?? shipped) as string | Description;
      const read = typeof written === 'string' ? readDescription(CONSOLES, written, folder) : written;
      parseBenchSettings(read, config);
      return { ...checkPassword(config), description: read };
    },
    create(context) {
      const { name, config } = context;
      // The description may come from a recording, which anyone can edit.
      const { value, problems } = checkShape(descriptionSchema, config.description, ['description']);
      if (problems) throw new MpeError('BENCH_INVALID', `${name}: ${describeProblems(problems)}`);
      return new DescribedRadio(context, value, parseBenchSettings(value, config));
    },
  });
}

export default consoleDriver();
