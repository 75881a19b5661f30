import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import { MpeError } from '../../src/common/errors.js';
import { KeyError } from '../../src/yaml/key-error.js';
import type { Link } from '../links/link.js';
import type { ConsoleOptions } from './dialect.js';

export const LOGIN_PROMPT = /(?<!last )(login|user ?name): ?/i;
const ASKS_USER = new RegExp(`${LOGIN_PROMPT.source}$`, 'i');
/** These are PAM's password prompts in the common locales, encoded as bytes like the console's text. */
const PASSWORD_WORDS = 'passwor[dt]|mot de passe|contraseña|senha|wachtwoord|hasło|Пароль|密码|密碼|パスワード|암호';
const ASKS_PASSWORD = new RegExp(Buffer.from(`(${PASSWORD_WORDS})( |\u00a0)?(:|：) ?$`).toString('latin1'), 'i');
/** One retry is allowed, in case line noise corrupted the user name. More could lock the account. */
const MOST_REFUSALS = 2;

function passwordIn(variable: string): string {
  const password = process.env[variable];
  if (password === undefined)
    throw new KeyError(
      'password_env',
      'names no environment variable that is set; set one to the password, and give its name here',
    );
  if (/\p{Cc}/u.test(password))
    throw new KeyError('password_env', `${variable} holds a line break or control character; remove it`);
  return password;
}

/** Reports a missing password when the bench file is read, not later at the login. */
export function checkPassword(config: InstrumentConfig): InstrumentConfig {
  if (typeof config.password_env === 'string') passwordIn(config.password_env);
  return config;
}

/** Answers a login. The password is sent only to a prompt that follows our own user name. */
export class Login {
  private sent: 'nothing' | 'user' | 'password' = 'nothing';
  private refusals = 0;

  constructor(
    private readonly link: Link,
    private readonly options: ConsoleOptions,
  ) {}

  get isUnderWay(): boolean {
    return this.sent !== 'nothing';
  }

  /** While true, what the console says may hold the password. */
  get isSecret(): boolean {
    return this.sent === 'password';
  }

  isAsked(lastLine: string): boolean {
    return ASKS_USER.test(lastLine) || ASKS_PASSWORD.test(lastLine);
  }

  /** Returns the bytes to type in answer to a line that `isAsked` has accepted. */
  answer(lastLine: string): string {
    const { user = 'root', password_env: variable } = this.options;
    if (ASKS_USER.test(lastLine)) {
      if (this.isUnderWay) this.refusals++;
      if (this.refusals >= MOST_REFUSALS)
        throw new MpeError('INSTRUMENT_ERROR', `the login as ${user} is refused; check user and password_env`);
      this.end();
      this.sent = 'user';
      return Buffer.from(user).toString('latin1');
    }
    if (this.sent !== 'user') return '';
    if (variable === undefined) {
      const advice = 'put it in an environment variable, and name that as password_env';
      throw new MpeError('INSTRUMENT_ERROR', `the console asks for the password of ${user}; ${advice}`);
    }
    const password = Buffer.from(passwordIn(variable)).toString('latin1');
    this.link.hide(password);
    this.link.conceal(true);
    this.sent = 'password';
    return password;
  }

  succeeded(): void {
    this.refusals = 0;
  }

  /** Called when the login has ended, whether or not it succeeded. */
  end(): void {
    if (this.isSecret) this.link.discard();
    this.link.conceal(false);
    this.sent = 'nothing';
  }
}
