import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorMessage, MpeError, systemErrorCode } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { sleep } from '../../common/time.js';
import { Access, tokenFromEnvironment } from './access.js';
import { loadAssets } from './assets.js';
import { FrameStream } from './frame-stream.js';
import type { Frame } from './protocol.js';

const MAX_CONNECTIONS = 256;
const MAX_PAGES = 64;
/** A slow page may take this long to read its last frame. */
const LAST_FRAME_MS = 1500;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
};

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: 'the port is in use; name another, or take a free one with --web 0',
  EACCES: 'permission denied; name a port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; check --web-host',
  ENOTFOUND: 'no such host; check --web-host',
};

export interface PageAddress {
  port: number;
  host: string;
}

export interface PageServer {
  url: string;
  frames: FrameStream;
  /** The open pages get the latest frame first. */
  close(): Promise<void>;
}

/** Serves the read-only page, and the frames that `render` makes. Prints the page's address. */
export async function servePage(
  { host, port }: PageAddress,
  render: () => Frame,
  print: (line: string) => void,
): Promise<PageServer> {
  const token = tokenFromEnvironment();
  const assets = loadAssets();
  const server = createServer();
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen({ host, port }), 'listening').catch((error) => {
    const cause = LISTEN_FAILURES[systemErrorCode(error) ?? ''] ?? errorMessage(error);
    throw new MpeError('USAGE', printable(`cannot serve the page on ${host} port ${port}: ${cause}`));
  });
  const bound = server.address() as AddressInfo;
  const access = new Access(host, bound.address, token);
  let hasFailed = false;
  const reportFailure = (error: unknown): void => {
    if (!hasFailed) print(`the page failed, and the work goes on without it: ${printable(errorMessage(error))}`);
    hasFailed = true;
  };
  const frames = new FrameStream(render, reportFailure);

  function answer({ url = '', headers, method }: IncomingMessage, response: ServerResponse): unknown {
    const start = (type: string): ServerResponse => response.writeHead(200, { ...HEADERS, 'Content-Type': type });
    const [path = '', query] = url.split('?');
    if (!access.allowsHost(headers.host))
      return refuse(
        response,
        403,
        'The page is not served under this host name. Use the address that mpe-bench printed.',
      );
    if (method !== 'GET') return refuse(response, 405, 'This page is read-only.');
    // Scripts and styles need no token, because they hold nothing of a run.
    if ((path === '/' || path === '/events') && !access.allowsToken(new URLSearchParams(query).get('token')))
      return refuse(response, 403, 'This page needs its token. Use the whole address that mpe-bench printed.');
    const asset = assets.get(path);
    if (asset) return start(asset.type).end(asset.body);
    if (path !== '/events') return refuse(response, 404, 'No such page.');
    if (frames.pageCount >= MAX_PAGES) return refuse(response, 503, 'Too many pages are open.');
    return frames.addPage(start('text/event-stream'));
  }

  async function close(): Promise<void> {
    frames.end();
    const deadlineMs = performance.now() + LAST_FRAME_MS;
    while (frames.pageCount > 0 && performance.now() < deadlineMs) await sleep(10);
    server.close().closeAllConnections();
  }

  server.on('error', reportFailure).on('request', answer);
  const url = access.url(bound.port);
  print(`Live page: ${url}`);
  return { url, frames, close };
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  const headers = { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8', Allow: 'GET', Connection: 'close' };
  response.writeHead(status, headers).end(`${reason}\n`);
}
