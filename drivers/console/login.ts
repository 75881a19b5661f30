import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import { MpeError } from '../../src/common/errors.js';
import { KeyError } from '../../src/yaml/key-error.js';
import type { Link } from '../links/link.js';
import type { ConsoleOptions } from './dialect.js';

export const LOGIN_PROMPT = /(?<!last )(login|user ?name): ?/i;
const USER_PROMPT = new RegExp(`${LOGIN_PROMPT.source}$`, 'i');
/** These are PAM's password prompts in the common locales, encoded as bytes like the console's text. */
const PASSWORD_WORDS = 'passwor[dt]|mot de passe|contraseña|senha|wachtwoord|hasło|Пароль|密码|密碼|パスワード|암호';
const PASSWORD_PROMPT = new RegExp(Buffer.from(`(${PASSWORD_WORDS})( |\u00a0)?(:|：) ?$`).toString('latin1'), 'i');
/** One retry is allowed, in case line noise corrupted the user name. More could lock the account. */
const MAX_FAILURES = 2;
const PASSWORD_ADVICE = 'put the password in an environment variable, and name that as password_env';

function readPassword(variable: string): string {
  const password = process.env[variable];
  if (password === undefined)
    throw new KeyError('password_env', `names no environment variable that is set; ${PASSWORD_ADVICE}`);
  if (/\p{Cc}/u.test(password))
    throw new KeyError('password_env', `${variable} holds a line break or control character; remove it`);
  return password;
}

/** Reports a missing password when the bench file is read, not later at the login. */
export function checkPassword(config: InstrumentConfig): InstrumentConfig {
  if (typeof config.password_env === 'string') readPassword(config.password_env);
  return config;
}

/** Answers a shell's login prompts. The password is sent only to a prompt that follows the user name that it sent. */
export class Login {
  private lastSent: 'nothing' | 'user' | 'password' = 'nothing';
  private failureCount = 0;

  constructor(
    private readonly link: Link,
    private readonly options: ConsoleOptions,
  ) {}

  get isInProgress(): boolean {
    return this.lastSent !== 'nothing';
  }

  /** While this is true, the console's output may contain the password. */
  get hasSentPassword(): boolean {
    return this.lastSent === 'password';
  }

  isPrompt(lastLine: string): boolean {
    return USER_PROMPT.test(lastLine) || PASSWORD_PROMPT.test(lastLine);
  }

  /** Returns the bytes to type in answer to a line that `isPrompt` has accepted. */
  answer(lastLine: string): string {
    const { user = 'root', password_env: variable } = this.options;
    if (USER_PROMPT.test(lastLine)) {
      if (this.isInProgress) this.failureCount++;
      if (this.failureCount >= MAX_FAILURES)
        throw new MpeError('INSTRUMENT_ERROR', `the login as ${user} is refused; check user and password_env`);
      this.end();
      this.lastSent = 'user';
      return Buffer.from(user).toString('latin1');
    }
    if (this.lastSent !== 'user') return '';
    if (variable === undefined)
      throw new MpeError('INSTRUMENT_ERROR', `the console asks for the password of ${user}; ${PASSWORD_ADVICE}`);
    const password = Buffer.from(readPassword(variable)).toString('latin1');
    this.link.hide(password);
    this.link.conceal(true);
    this.lastSent = 'password';
    return password;
  }

  resetFailures(): void {
    this.failureCount = 0;
  }

  /** Resumes the traffic log, whether or not the login succeeded. */
  end(): void {
    if (this.hasSentPassword) this.link.discard();
    this.link.conceal(false);
    this.lastSent = 'nothing';
  }
}
