import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import type { Exchange, Route } from './exchange';

const FILES = [
  { path: '/', name: 'index.html', type: 'text/html' },
  { path: '/console.js', name: 'console.js', type: 'text/javascript' },
  { path: '/console.css', name: 'console.css', type: 'text/css' },
  // A browser asks for the icon on each change of view, also while the agent is away.
  { path: '/console.svg', name: 'console.svg', type: 'image/svg+xml', cache: 'max-age=86400' },
];

const HEADERS = {
  vary: 'accept-encoding, origin',
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'x-frame-options': 'DENY',
  'referrer-policy': 'no-referrer',
};

interface Content {
  readonly plain: Buffer;
  readonly gzipped: Buffer;
  readonly tag: string;
}

/** The web console's static files. They are loaded when the first is asked for. */
export function consoleRoutes(): Route[] {
  // The files' names hold no version, so by default a browser asks each time, and mostly gets 304.
  return FILES.map(({ path, name, type, cache = 'no-cache' }): Route => {
    let content: Promise<Content> | undefined;
    return {
      access: path === '/' ? 'page' : 'open',
      methods: ['GET', 'HEAD'],
      serves: (asked) => asked === path,
      async handle(exchange: Exchange) {
        if (exchange.path === '') return addFinalSlash(exchange);
        content ??= load(name).catch((error: unknown) => {
          content = undefined;
          throw error;
        });
        send(exchange, `${type}; charset=utf-8`, cache, await content);
      },
    };
  });
}

async function load(name: string): Promise<Content> {
  const { gzip } = require('node:zlib') as typeof import('node:zlib');
  // The build writes the files as one module, which a bundler takes along.
  const plain = Buffer.from((require('../../../console/files.json') as Record<string, string>)[name]!);
  const tag = `"${createHash('sha256').update(plain).digest('base64url').slice(0, 22)}"`;
  return { plain, gzipped: await promisify(gzip)(plain), tag };
}

function send(exchange: Exchange, type: string, cache: string, { plain, gzipped, tag }: Content): void {
  const { 'if-none-match': known = '', 'accept-encoding': accepted = '' } = exchange.request.headers;
  // Weak, since one tag stands for both encodings.
  const headers = { ...HEADERS, 'cache-control': cache, etag: `W/${tag}` };
  if (known.includes(tag)) exchange.response.writeHead(304, headers).end();
  else if (!/\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(accepted))
    exchange.send(200, type, plain, headers);
  else exchange.send(200, type, gzipped, { ...headers, 'content-encoding': 'gzip' });
}

/** The page's links are relative. So is this redirect, because a proxy may add a prefix that we never see. */
function addFinalSlash(exchange: Exchange): void {
  const [path = ''] = (exchange.request.url ?? '').split('?');
  exchange.send(302, 'text/plain', '', { location: `.${path.slice(path.lastIndexOf('/'))}/` });
}
