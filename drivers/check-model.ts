import { MpeError } from '../src/common/errors.js';
import { quote } from '../src/common/text.js';
import type { Identity } from '../src/events/events.js';
import type { Hardware } from './driver.js';
import type { Link } from './links/link.js';

/** The instruments that a driver is for. */
export interface Family extends Hardware {
  models: RegExp;
  /** The models in words, for a message. */
  expected: string;
}

/** Returns the model in upper case. Throws WRONG_INSTRUMENT for a model of another family. */
export function checkModel(link: Link, { text, model = '' }: Identity, { models, expected }: Family): string {
  if (models.test(model.toUpperCase())) return model.toUpperCase();
  throw new MpeError(
    'WRONG_INSTRUMENT',
    `${link.address} is ${quote(text)}, not ${expected}; check the address and the driver`,
  );
}
