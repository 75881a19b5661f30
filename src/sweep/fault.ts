import { type ErrorCode, MpeError, messageOf } from '../common/errors.js';

/** A failure of one instrument. */
export class Fault extends MpeError {
  /** True where another attempt cannot help. */
  final = false;

  constructor(
    readonly instrument: string,
    code: ErrorCode,
    readonly detail: string,
  ) {
    super(code, `${instrument}: ${detail}`);
  }

  /** Returns the fault with the exchange that led to it added to its message. */
  after(exchange: string | undefined): Fault {
    return exchange ? new Fault(this.instrument, this.code, `${this.detail} (last exchange: ${exchange})`) : this;
  }

  static of(instrument: string, error: unknown): Fault {
    if (error instanceof Fault) return error;
    // The class is recognised by its name, because a user's driver may have its own copy of this package.
    const code = (error as Error | undefined)?.name === 'MpeError' ? (error as MpeError).code : 'DRIVER_FAILED';
    return new Fault(instrument, code, messageOf(error));
  }

  static final(instrument: string, error: unknown): Fault {
    return Object.assign(Fault.of(instrument, error), { final: true });
  }
}

/** The port never opened, so nothing was said to the instrument. */
export const PORT_CODES: readonly ErrorCode[] = ['PORT_MISSING', 'PORT_BUSY', 'PORT_DENIED'];
