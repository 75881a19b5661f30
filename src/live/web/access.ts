import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { MpeError } from '../../common/errors.js';

const TOKEN_VARIABLE = 'MPE_BENCH_WEB_TOKEN';
const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];
const EVERY_INTERFACE = ['0.0.0.0', '::'];

export function tokenFromEnvironment(): string | undefined {
  const token = process.env[TOKEN_VARIABLE];
  if (token && !/^[\w.~-]{16,200}$/.test(token))
    throw new MpeError('USAGE', `${TOKEN_VARIABLE} must be 16 to 200 letters, digits, or any of . _ ~ -`);
  return token || undefined;
}

function asInUrl(host: string): string {
  return isIPv6(host) ? `[${host}]` : host.toLowerCase();
}

function localAddresses(): { address: string; internal: boolean }[] {
  return Object.values(networkInterfaces()).flatMap((each) => each ?? []);
}

/** Decides who may see the page. */
export class Access {
  /** The server listens on more than loopback. */
  private readonly isPublic: boolean;
  private readonly token: string | undefined;

  /** `host` is what the user asked for, and `address` is what it resolved to. */
  constructor(
    private readonly host: string,
    private readonly address: string,
    token: string | undefined,
  ) {
    this.isPublic = !/^(127\.|::1$)/.test(address);
    this.token = token ?? (this.isPublic ? randomBytes(18).toString('base64url') : undefined);
  }

  url(port: number): string {
    const reachable = (): string =>
      localAddresses().find(({ address, internal }) => !internal && !isIPv6(address))?.address ?? '127.0.0.1';
    const host = EVERY_INTERFACE.includes(this.address) ? reachable() : this.host;
    return `http://${asInUrl(host)}:${port}/${this.token ? `?token=${this.token}` : ''}`;
  }

  /** Guards against DNS rebinding, which only the Host header reveals. The port is ignored, since a tunnel may change it. */
  allowsHost(header: string | undefined): boolean {
    const name = header?.toLowerCase().replace(/:\d{1,5}$/, '') ?? '';
    if (LOOPBACK_NAMES.includes(name) || name === asInUrl(this.host)) return true;
    if (!this.isPublic) return false;
    const names = [hostname(), `${hostname()}.local`, ...localAddresses().map(({ address }) => address)];
    return names.map(asInUrl).includes(name);
  }

  allowsToken(token: string | null): boolean {
    const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
    return this.token === undefined || timingSafeEqual(digest(token ?? ''), digest(this.token));
  }
}
