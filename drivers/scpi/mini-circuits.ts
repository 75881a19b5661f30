import type { InstrumentConfig } from '../../src/bench/bench-schema.js';
import { hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import { text } from '../../src/yaml/fields.js';
import { KeyError } from '../../src/yaml/key-error.js';
import type { DriverContext } from '../driver.js';
import { PlainSession, unlessRefused } from './plain-session.js';
import { errorReply } from './replies.js';

export interface TelnetConfig {
  password_env?: string;
}

export const TELNET_KEYS = {
  password_env: text().optional().describe('The environment variable that holds its Telnet password.'),
};

const PASSWORD_REPLY_MS = 500;

function readTelnetPassword({ password_env: variable }: TelnetConfig): string | undefined {
  if (variable === undefined) return undefined;
  const password = process.env[variable];
  // The value is never quoted, because the user may have written the password itself here.
  if (!password)
    throw new KeyError('password_env', 'names an environment variable that is not set; put the password in it');
  if (/^[ -:<-~]{1,20}$/.test(password)) return password;
  throw new KeyError('password_env', 'the password must be up to 20 ASCII characters, without a semicolon');
}

export function checkTelnetPassword(config: InstrumentConfig): InstrumentConfig {
  readTelnetPassword(config as TelnetConfig);
  return config;
}

/** A session with the Telnet port of a Mini-Circuits sensor or switch. */
export class MiniCircuitsSession extends PlainSession {
  /** `prefix` is the colon that a sensor's common queries have and a switch's lack. */
  constructor(
    private readonly context: DriverContext<TelnetConfig>,
    private readonly prefix: string,
  ) {
    super(context.link, {
      terminator: '\r\n',
      identityQuery: `${prefix}MN?`,
      isIdentity: (line) => /^(MN=[ -~]+|(PWR|RC|RCM|ZTM?)-[\w-]+)$/.test(line),
    });
  }

  async identify(): Promise<Identity & { model: string }> {
    const modelReply = await this.open().catch((error) => {
      if (!hasCode(error, 'TIMEOUT')) throw error;
      const advice = this.context.config.password_env === undefined ? 'give password_env' : 'check it';
      throw new MpeError('TIMEOUT', `${error.message}; the Telnet port is 23, and if it has a password, ${advice}`);
    });
    const model = modelReply.replace(/^MN=/, '').toUpperCase();
    const serial = await this.query(`${this.prefix}SN?`, /^(?:SN=)?([\w.-]+)$/);
    const firmware = await unlessRefused(this.query(`${this.prefix}FIRMWARE?`, /^(?:FIRMWARE=)?([ -~]+)$/));
    return { text: ['Mini-Circuits', model, serial, firmware ?? []].flat().join(','), model, serial, firmware };
  }

  /** Sends a setting, which is answered with a status digit. A rack adds a word after the digit. */
  async set(command: string): Promise<void> {
    const status = await this.query(command, /^(\d)(?: - [ -~]+)?$/);
    if (status !== '1') throw new MpeError('INSTRUMENT_ERROR', `refuses ${quote(command)}, with status ${status}`);
  }

  protected override async logIn(): Promise<void> {
    const { link, config } = this.context;
    const password = readTelnetPassword(config);
    if (password === undefined) return;
    const command = `PWD=${password}`;
    link.hide(command);
    await link.write(`${command}\r\n`);
    const reply = await link
      .read(PASSWORD_REPLY_MS, (line) => line !== '')
      .catch((error) => {
        if (!hasCode(error, 'TIMEOUT')) throw error;
      });
    if (reply !== '0') return;
    await link.close();
    throw new MpeError('PORT_DENIED', `${link.address} refuses the password in ${config.password_env}; correct it`);
  }

  protected override throwIfErrorReply(reply: string, command: string): void {
    if (/^-99 +[a-z]{4}/i.test(reply)) throw errorReply(reply, command, 'INSTRUMENT_ERROR', 'the command is unknown');
  }
}
