import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface Asset {
  type: string;
  body: Buffer;
}

/** Reads the page's files, by URL path. This is done once, so that no request ever names a file or waits for a disk. */
export function loadAssets(): Map<string, Asset> {
  const folder = fileURLToPath(new URL('browser', import.meta.url));
  const { resolve } = createRequire(import.meta.url);
  const paths = [
    ...readdirSync(folder).map((name) => join(folder, name)),
    resolve('uplot/dist/uPlot.iife.min.js'),
    resolve('uplot/dist/uPlot.min.css'),
  ];
  const assets = new Map<string, Asset>();
  for (const path of paths) {
    const type = CONTENT_TYPES[extname(path)];
    if (type) assets.set(`/${basename(path).replace('index.html', '')}`, { type, body: readFileSync(path) });
  }
  return assets;
}
