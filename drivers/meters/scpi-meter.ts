import * as z from 'zod';
import { text } from '../../src/yaml/fields.js';
import { KeyError } from '../../src/yaml/key-error.js';
import { readDescription } from '../descriptions.js';
import { type Driver, defineDriver } from '../driver.js';
import { DescribedMeter, USUAL_MAX_AVERAGES } from './described-meter.js';
import { type MeterDescription, meterDescriptionSchema } from './description.js';
import { SHIPPED_METERS } from './shipped.js';

const METERS = {
  schema: meterDescriptionSchema,
  shipped: SHIPPED_METERS,
  folder: new URL('./descriptions/', import.meta.url),
};

/** With `shippedName`, the driver that goes by that description's name. */
export function describedMeterDriver(shippedName?: string): Driver {
  const shipped = shippedName === undefined ? undefined : readDescription(METERS, shippedName);
  const description = z
    .union([text(), meterDescriptionSchema], {
      error: `must be ${SHIPPED_METERS.join(', ')}, a file's path or a description`,
    })
    .describe('The name of a shipped description, the path of your own, or the description itself.');
  const descriptionOf = (written: unknown, folder?: string): MeterDescription =>
    typeof written === 'string' ? readDescription(METERS, written, folder) : meterDescriptionSchema.parse(written);
  return defineDriver({
    role: 'meter',
    hardware: shipped?.identity ? { models: new RegExp(shipped.identity, 'i'), usbIds: shipped.usb_ids } : undefined,
    link: { timeoutMs: 5000 },
    keys: { description: shipped ? description.optional() : description },
    complete(config, folder) {
      const read = descriptionOf(config.description ?? shipped, folder);
      const most = read.max_averages ?? USUAL_MAX_AVERAGES;
      if ((config.averages ?? 1) > most) throw new KeyError('averages', `must be from 1 to ${most}`);
      return { ...config, description: read };
    },
    create: (context) => new DescribedMeter(context, descriptionOf(context.config.description ?? shipped)),
  });
}

export default describedMeterDriver();
