import { type ErrorCode, errorMessage, MpeError } from '../common/errors.js';

/** A failure of one instrument. */
export class Fault extends MpeError {
  /** True where another attempt cannot help. */
  isFinal = false;

  constructor(
    readonly instrument: string,
    code: ErrorCode,
    readonly detail: string,
  ) {
    super(code, `${instrument}: ${detail}`);
  }

  static from(instrument: string, error: unknown): Fault {
    if (error instanceof Fault) return error;
    // The class is recognised by its name, because a user's driver may have its own copy of this package.
    const code = (error as Error | undefined)?.name === 'MpeError' ? (error as MpeError).code : 'DRIVER_FAILED';
    return new Fault(instrument, code, errorMessage(error));
  }

  /** Returns a copy that is not retried. */
  asFinal(): Fault {
    return Object.assign(new Fault(this.instrument, this.code, this.detail), { isFinal: true });
  }
}

/** With these codes the port never opened, so nothing was sent to the instrument. */
export const PORT_CODES: readonly ErrorCode[] = ['PORT_MISSING', 'PORT_BUSY', 'PORT_DENIED'];
