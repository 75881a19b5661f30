import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import { errorMessage, isInputError } from '../src/common/errors.js';
import { closestName, list } from '../src/yaml/fields.js';
import { KeyError } from '../src/yaml/key-error.js';
import { YamlFile } from '../src/yaml/yaml-file.js';
import { fillPlaceholders } from './console/template.js';

/** A line of ASCII text. It is not trimmed, because a space at its end may matter. */
export const asciiLine: z.ZodString = z
  .string()
  .max(1000)
  .refine((value) => /^[ -~]*$/.test(value), { error: 'must be one line of plain ASCII' });

/** A regular expression, which may hold placeholders. */
export const pattern: z.ZodString = asciiLine.superRefine((source, context) => {
  try {
    const compiled = new RegExp(fillPlaceholders(source, () => '0'));
    if (compiled.test('')) context.addIssue({ code: 'custom', message: 'matches anything, even an empty line' });
  } catch (error) {
    context.addIssue({ code: 'custom', message: `is not a regular expression: ${errorMessage(error)}` });
  }
});

export function oneOrMore<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (value === undefined || Array.isArray(value) ? value : [value]), list(item, 200));
}

/** The descriptions of one kind of instrument. */
export interface DescriptionKind<T> {
  schema: z.ZodType<T>;
  /** The names of those that are shipped, and the folder of their files. */
  shipped: readonly string[];
  folder: URL;
}

/** Reads what a bench file's `description` names: a shipped description, or a file in `benchFolder`. */
export function readDescription<T>(kind: DescriptionKind<T>, written: string, benchFolder: string = '.'): T {
  const name = written.toLowerCase();
  const isPath = /[./\\]/.test(written);
  if (!isPath && !kind.shipped.includes(name)) {
    const advice = `did you mean ${closestName(written, kind.shipped)}? Name your own file with its extension`;
    throw new KeyError('description', `none named ${written} is shipped; ${advice}`);
  }
  const path = isPath
    ? resolve(benchFolder, written.replaceAll('\\', '/'))
    : fileURLToPath(new URL(`${name}.yaml`, kind.folder));
  try {
    return YamlFile.read(path, 'BENCH_INVALID').check(kind.schema);
  } catch (error) {
    throw isInputError(error) ? new KeyError('description', error.message.replaceAll('\n', '; ')) : error;
  }
}
