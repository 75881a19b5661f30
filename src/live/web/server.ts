import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errnoOf, MpeError, messageOf } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { sleep } from '../../common/time.js';
import { Access, tokenFromEnvironment } from './access.js';
import { loadAssets } from './assets.js';
import { Clients, type Feed } from './clients.js';

const MOST_CONNECTIONS = 256;
/** How long a slow page may take over its last frame. */
const LAST_SEND_MS = 1500;
const LEAST_LIFE_MS = 1200;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
};

const LISTEN_CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use; name another, or take a free one with --web 0',
  EACCES: 'permission denied; name a port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; check --web-host',
  ENOTFOUND: 'no such host; check --web-host',
};

export interface PageAddress {
  port: number;
  host: string;
}

/** Serves the read-only page and its stream of frames. */
export class PageServer {
  readonly url: string;
  readonly clients: Clients;
  private readonly assets = loadAssets();
  private readonly access: Access;
  private readonly startedMs = performance.now();

  static async start(address: PageAddress, feed: Feed, say: (line: string) => void): Promise<PageServer> {
    const token = tokenFromEnvironment();
    const server = createServer();
    server.maxConnections = MOST_CONNECTIONS;
    try {
      await once(server.listen(address), 'listening');
    } catch (error) {
      const cause = LISTEN_CAUSES[errnoOf(error) ?? ''] ?? messageOf(error);
      throw new MpeError('USAGE', printable(`cannot serve the page on ${address.host} port ${address.port}: ${cause}`));
    }
    const page = new PageServer(server, address.host, token, feed, say);
    say(`Live page: ${page.url}`);
    return page;
  }

  private constructor(
    private readonly server: Server,
    host: string,
    token: string | undefined,
    feed: Feed,
    say: (line: string) => void,
  ) {
    const { address, port } = server.address() as AddressInfo;
    this.access = new Access(host, address, token);
    this.url = this.access.url(port);
    let reported = false;
    const report = (error: unknown): void => {
      if (!reported) say(`the page failed, and the work goes on without it: ${printable(messageOf(error))}`);
      reported = true;
    };
    this.clients = new Clients(feed, report);
    server.on('error', report).on('request', (request, response) => this.answer(request, response));
  }

  /** A page left open from the previous run reconnects a few times a second, and must not miss a short run. */
  waitForReturningPages(): Promise<void> {
    return sleep(this.startedMs + LEAST_LIFE_MS - performance.now());
  }

  /** Open pages get the latest frame first. */
  async close(): Promise<void> {
    const { clients, server } = this;
    clients.end();
    for (const endMs = performance.now() + LAST_SEND_MS; clients.size > 0 && performance.now() < endMs; )
      await sleep(10);
    server.close();
    server.closeAllConnections();
  }

  private answer(request: IncomingMessage, response: ServerResponse): void {
    const [path = '', query] = (request.url ?? '').split('?');
    const refusal = this.refusalOf(request, path, new URLSearchParams(query).get('token'));
    const asset = this.assets.get(path);
    if (refusal) {
      const headers = { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8', Allow: 'GET', Connection: 'close' };
      response.writeHead(refusal.status, headers).end(`${refusal.reason}\n`);
    } else if (asset) response.writeHead(200, { ...HEADERS, 'Content-Type': asset.type }).end(asset.body);
    else this.clients.add(response.writeHead(200, { ...HEADERS, 'Content-Type': 'text/event-stream' }));
  }

  private refusalOf(
    { headers, method }: IncomingMessage,
    path: string,
    token: string | null,
  ): { status: number; reason: string } | undefined {
    if (!this.access.knowsHost(headers.host))
      return {
        status: 403,
        reason: 'The page is not served under this host name. Use the address that mpe-bench printed.',
      };
    if (method !== 'GET') return { status: 405, reason: 'This page is read-only.' };
    // Scripts and styles are the same for everyone, and hold nothing of a run.
    if ((path === '/' || path === '/events') && !this.access.admits(token))
      return { status: 403, reason: 'This page needs its token. Use the whole address that mpe-bench printed.' };
    if (path === '/events') return this.clients.full ? { status: 503, reason: 'Too many pages are open.' } : undefined;
    return this.assets.has(path) ? undefined : { status: 404, reason: 'No such page.' };
  }
}
