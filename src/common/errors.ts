/** The user's command or files are at fault, and nothing was transmitted. */
const INPUT_CODES = [
  'USAGE',
  'FILE_UNREADABLE',
  'FILE_TOO_LARGE',
  'FILE_UNWRITABLE',
  'PROFILE_INVALID',
  'BENCH_INVALID',
  'LOSS_FILE_INVALID',
  'TABLE_INVALID',
  'TABLE_AMBIGUOUS',
  'FONT_INVALID',
  'LAB_INVALID',
  'TEMPLATE_INVALID',
  'PLAN_REFUSED',
  'UNIT_MISMATCH',
  'RECORDING_EXISTS',
  'RECORDING_IN_USE',
  'RECORDING_DAMAGED',
  'RECORDING_TOO_NEW',
] as const;

/** The bench, or the machine that runs it, failed. */
type BenchCode =
  | 'PORT_MISSING'
  | 'PORT_BUSY'
  | 'PORT_DENIED'
  | 'LINK_LOST'
  | 'TIMEOUT'
  | 'INTERRUPTED'
  | 'REPLY_TOO_LONG'
  | 'REPLY_INVALID'
  | 'INSTRUMENT_ERROR'
  | 'WRONG_INSTRUMENT'
  | 'METER_OVERLOAD'
  | 'METER_NO_VALUE'
  | 'METER_NEEDS_ZERO'
  | 'METER_STATE_LOST'
  | 'RADIO_REFUSED'
  | 'RADIO_STATE_LOST'
  | 'SWITCH_POSITION'
  | 'NO_SIGNAL'
  | 'STRAY_POWER'
  | 'SIGNAL_UNSTEADY'
  | 'WRONG_SIGNAL'
  | 'OPERATOR_ABSENT'
  | 'RF_OFF_UNCONFIRMED'
  | 'GUARDIAN_FAILED'
  | 'RECORDING_WRITE_FAILED'
  | 'HOOK_FAILED'
  | 'BENCH_IN_USE'
  | 'CALIBRATION_REFUSED'
  | 'BROKER_FAILED'
  | 'DRIVER_FAILED';

type InputCode = (typeof INPUT_CODES)[number];
export type ErrorCode = InputCode | BenchCode;

/** An expected failure: shown as a message, never as a stack trace. */
export class MpeError extends Error {
  override readonly name = 'MpeError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function isInputError(error: unknown): error is MpeError & { code: InputCode } {
  return error instanceof MpeError && (INPUT_CODES as readonly string[]).includes(error.code);
}

export function hasCode<Code extends ErrorCode>(error: unknown, ...codes: Code[]): error is MpeError & { code: Code } {
  return error instanceof MpeError && codes.some((code) => code === error.code);
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as ENOENT. */
export function systemErrorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
