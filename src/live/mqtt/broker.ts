import { X509Certificate } from 'node:crypto';
import { unescape as percentDecoded } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import { errorMessage, MpeError } from '../../common/errors.js';
import { readBounded } from '../../common/files.js';
import { isTopicLevel, TOPIC_LEVEL_RULE } from './messages.js';

const DEFAULT_PREFIX = 'mpe-bench';
const MAX_PEM_BYTES = 4 * 1024 * 1024;
export const CREDENTIALS_HINT = 'set MPE_BENCH_MQTT_USERNAME and MPE_BENCH_MQTT_PASSWORD';

export interface TlsFiles {
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
}

export interface Broker {
  /** The broker's URL. It holds no secret, so it can be shown. */
  name: string;
  prefix: string;
  connection: IClientOptions;
}

/** The message never quotes the URL, because a wrong one may hold a password anywhere. */
function urlError(cause: string): MpeError {
  return new MpeError('USAGE', `the broker's URL ${cause}`);
}

/** Checks a broker's URL, TLS files and login, and returns the options for connecting to it. */
export function parseBrokerUrl(text: string, files: TlsFiles, environment: NodeJS.ProcessEnv = process.env): Broker {
  if (/[@?#]/.test(text))
    throw urlError(`must hold no user name, password or query, where others could read them; ${CREDENTIALS_HINT}`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const secure = url?.protocol === 'mqtts:';
  if (!url?.hostname || !(secure || url.protocol === 'mqtt:'))
    throw urlError('must be mqtt://HOST[:PORT][/PREFIX], or mqtts://… for TLS');
  const port = url.port === '' ? (secure ? 8883 : 1883) : Number(url.port);
  if (port === 0) throw urlError('must have a port from 1 to 65535');
  const prefix = topicPrefix(url.pathname);
  const username = environment.MPE_BENCH_MQTT_USERNAME || undefined;
  const password = environment.MPE_BENCH_MQTT_PASSWORD || undefined;
  if (password && !username) throw new MpeError('USAGE', `a password needs a user name; ${CREDENTIALS_HINT}`);
  if (!secure && (files.mqttCa || files.mqttCert || files.mqttKey))
    throw urlError('must begin with mqtts:// for a certificate to be used');
  return {
    name: `${url.protocol}//${url.hostname}:${port}/${prefix}`,
    prefix,
    connection: {
      protocol: secure ? 'mqtts' : 'mqtt',
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port,
      username,
      password,
      ...(secure && tlsOptions(files)),
    },
  };
}

function topicPrefix(path: string): string {
  const levels = path
    .split('/')
    .filter(Boolean)
    .map((level) => percentDecoded(level));
  if (!levels.every(isTopicLevel))
    throw urlError(`has a path that is not a topic prefix: each part is ${TOPIC_LEVEL_RULE}`);
  return levels.join('/') || DEFAULT_PREFIX;
}

function tlsOptions({ mqttCa, mqttCert, mqttKey }: TlsFiles): Pick<IClientOptions, 'ca' | 'cert' | 'key'> {
  if (!mqttCert !== !mqttKey) throw new MpeError('USAGE', '--mqtt-cert and --mqtt-key go together');
  const [ca, cert, key] = [mqttCa, mqttCert, mqttKey].map((path) =>
    path ? readBounded(path, MAX_PEM_BYTES) : undefined,
  );
  const check = (what: string, load: () => unknown): void => {
    try {
      load();
    } catch (error) {
      throw new MpeError('USAGE', `${what} (${errorMessage(error)})`);
    }
  };
  if (ca) check(`${mqttCa}: this is not a PEM certificate`, () => new X509Certificate(ca.toString()));
  if (cert)
    check(`${mqttCert}, ${mqttKey}: these must be a PEM certificate and its key, without a passphrase`, () =>
      createSecureContext({ cert, key }),
    );
  return { ca, cert, key };
}
