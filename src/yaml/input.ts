import type { z } from 'zod';
import { type ErrorCode, MpeError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { type Checked, checkShape, formatKeyPath, type KeyPath, type Problem, valueAt } from './problems.js';

const PROBLEMS_SHOWN = 10;

/** A user's data that has not been checked yet. This class holds an object from a program; YamlFile adds line numbers. */
export class Input {
  protected readonly whole: string = 'the object';

  constructor(
    readonly data: unknown,
    /** The name of the input in messages. */
    readonly path: string,
    private readonly code: ErrorCode,
  ) {}

  /** Returns a checked copy of the data, or of the part `at` these keys. */
  check<T>(schema: z.ZodType<T>, at: KeyPath = []): T {
    const { value, problems } = this.checkAgainstSchema(schema, at);
    if (problems) throw this.refusal(problems);
    return value;
  }

  /** Refuses a key of the other kind of file, which shows that the profile and the bench file were swapped. */
  refuseKey(key: string, message: string): void {
    if (valueAt(this.data, [key]) !== undefined) throw this.refusal([{ path: [key], message }]);
  }

  /** Throws if there are any problems, and lists the first of them. */
  refuseAny(problems: Iterable<Problem>, code: ErrorCode = this.code): void {
    const found: Problem[] = [];
    for (const problem of problems) if (found.push(problem) > PROBLEMS_SHOWN) break;
    if (found.length > 0) throw this.refusal(found, code);
  }

  refusal(problems: readonly Problem[], code: ErrorCode = this.code): MpeError {
    const lines = problems
      .slice(0, PROBLEMS_SHOWN)
      .map(({ path, message }) =>
        printable(`${this.locationOfKey(path)}: ${formatKeyPath(path) || this.whole}: ${message}`),
      );
    if (problems.length > PROBLEMS_SHOWN) lines.push('and more');
    return new MpeError(code, lines.join('\n'));
  }

  protected checkAgainstSchema<T>(schema: z.ZodType<T>, at: KeyPath): Checked<T> {
    return checkShape(schema, valueAt(this.data, at), at);
  }

  protected locationOfKey(_: KeyPath): string {
    return this.path;
  }
}
