import { open } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InputError } from '@coppice/facade/browser';
import type { Site } from './site.js';

const LOOPBACK = '127.0.0.1';
/** Any other name means that a foreign site has pointed its DNS at us. The port may differ behind an SSH tunnel. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const HEADERS = {
  // The worker runs HDF5 as WebAssembly.
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
};

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

async function answer(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const begin = (status: number, extension: string): ServerResponse =>
    response.writeHead(status, { ...HEADERS, 'Content-Type': TYPES[extension] ?? 'application/octet-stream' });
  const refuse = (status: number, reason: string): void => void begin(status, '.txt').end(`${reason}\n`);

  if (!OWN_HOST.test(request.headers.host ?? '')) return refuse(403, `The viewer answers only as ${LOOPBACK}.`);
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    response.setHeader('Allow', 'GET, HEAD');
    return refuse(405, 'The viewer only hands out files.');
  }
  const name = request.url!.split('?')[0]!.slice(1) || 'index.html';
  if (name === 'start.json') return void begin(200, '.json').end(JSON.stringify(site.start));
  if (site.texts.has(name)) return void begin(200, extname(name)).end(site.texts.get(name));
  const path = site.files.get(name);
  // Opened for each request, so that reloading the page shows a file that has changed.
  const file = path === undefined ? undefined : await open(path).catch(() => undefined);
  if (file === undefined) return refuse(404, 'Not found.');
  await pipeline(file.createReadStream(), begin(200, extname(name)));
}

/** Serves the site on loopback until the process ends, and gives its address. */
export function serve(site: Site, port: number): Promise<string> {
  const server = createServer((request, response) => {
    answer(site, request, response).catch(() => response.destroy());
  });
  return new Promise((resolve, reject) => {
    server.on('error', (error: NodeJS.ErrnoException) => {
      const cause = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
      reject(new InputError(`Port ${port} ${cause}. Choose another, or let --port 0 take a free one.`));
    });
    server.listen(port, LOOPBACK, () => resolve(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`));
  });
}
