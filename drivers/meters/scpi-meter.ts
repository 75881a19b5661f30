import * as z from 'zod';
import { text } from '../../src/yaml/fields.js';
import { KeyError } from '../../src/yaml/key-error.js';
import { readDescription } from '../descriptions.js';
import { type Driver, defineDriver } from '../driver.js';
import { DEFAULT_MAX_AVERAGES, DescribedMeter } from './described-meter.js';
import { type MeterDescription, meterDescriptionSchema } from './description.js';
import { SHIPPED_METERS } from './shipped.js';

const METER_DESCRIPTIONS = {
  schema: meterDescriptionSchema,
  shipped: SHIPPED_METERS,
  folder: new URL('./descriptions/', import.meta.url),
};

/** Returns the `scpi-meter` driver or, given `shippedName`, the driver that has that description's name. */
export function describedMeterDriver(shippedName?: string): Driver {
  const shipped = shippedName === undefined ? undefined : readDescription(METER_DESCRIPTIONS, shippedName);
  const description = z
    .union([text(), meterDescriptionSchema], {
      error: `must be ${SHIPPED_METERS.join(', ')}, a file's path or a description`,
    })
    .describe('The name of a shipped description, the path of your own, or the description itself.');
  const loadDescription = (written: unknown, folder?: string): MeterDescription =>
    typeof written === 'string'
      ? readDescription(METER_DESCRIPTIONS, written, folder)
      : meterDescriptionSchema.parse(written);
  return defineDriver({
    role: 'meter',
    hardware: shipped?.identity ? { models: new RegExp(shipped.identity, 'i'), usbIds: shipped.usb_ids } : undefined,
    link: { timeoutMs: 5000 },
    keys: { description: shipped ? description.optional() : description },
    complete(config, folder) {
      const loaded = loadDescription(config.description ?? shipped, folder);
      const max = loaded.max_averages ?? DEFAULT_MAX_AVERAGES;
      if ((config.averages ?? 1) > max) throw new KeyError('averages', `must be from 1 to ${max}`);
      return { ...config, description: loaded };
    },
    create: (context) => new DescribedMeter(context, loadDescription(context.config.description ?? shipped)),
  });
}

export default describedMeterDriver();
