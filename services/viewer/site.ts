import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer, type WebSocket } from 'ws';
import { errorCode, InputError, reasonOf } from '../../shared/errors.js';
import { readBundle } from '../page/bundle.js';

const LOOPBACK = '127.0.0.1';
const SOCKET_PATH = '/socket';
const MAX_COMMAND_BYTES = 2 ** 20;
const CLOSE_TIMEOUT_MS = 250;

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const HEADERS = {
  'Cache-Control': 'no-store',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // The address holds the token.
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string;
}

function refusal(status: number, why: string): Reply {
  return { status, type: 'text/plain', body: `${why}\n` };
}

function bundled(name: string, type: string): [string, Reply] {
  return [`/${name}`, { status: 200, type, body: readBundle(name) }];
}

function html(page: string, token: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Spindle</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${page}.css?token=${token}">
<script defer src="${page}.js?token=${token}"></script>
<body><noscript>This page needs JavaScript.</noscript></body>
</html>
`;
}

/**
 * Serves one bundled page and its WebSocket to this machine's user. Host is checked against DNS rebinding, Origin against
 * other sites' pages, and the token against the machine's other users. No request ever names a file.
 */
export class Site {
  private readonly token = randomBytes(16).toString('hex');
  private readonly files: ReadonlyMap<string, Reply>;
  private readonly server: Server;
  private readonly sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_COMMAND_BYTES });
  private port = 0;

  /** `page` names a bundle in dist/browser. It can load nothing from elsewhere, but for a frame from `framed`. */
  constructor(page: string, onSocket: (socket: WebSocket) => void, framed = "'none'") {
    const headers = { ...HEADERS, 'Content-Security-Policy': `${POLICY}; frame-src ${framed}` };
    this.files = new Map([
      ['/', { status: 200, type: 'text/html', body: html(page, this.token) }],
      bundled(`${page}.js`, 'text/javascript'),
      bundled(`${page}.css`, 'text/css'),
    ]);
    this.server = createServer((request, response) => {
      const { status, type, body } = this.refusalOf(request) ?? this.fileFor(request);
      response.writeHead(status, { ...headers, 'Content-Type': `${type}; charset=utf-8` }).end(body);
    });
    this.server.on('upgrade', (request, stream, head) => {
      stream.on('error', () => stream.destroy());
      const status = this.refusalOf(request)?.status ?? (pathOf(request) === SOCKET_PATH ? undefined : 404);
      if (status) {
        stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`, () => stream.destroy());
      } else {
        this.sockets.handleUpgrade(request, stream, head, (socket) =>
          // After an error the socket closes itself.
          onSocket(socket.on('error', () => undefined)),
        );
      }
    });
  }

  /** Gives the page's URL. Port 0 picks a free one. */
  async listen(port: number): Promise<string> {
    try {
      await once(this.server.listen(port, LOOPBACK), 'listening');
    } catch (error) {
      const reason = errorCode(error) === 'EADDRINUSE' ? 'it is in use' : reasonOf(error);
      throw new InputError(`Cannot listen on port ${port}: ${reason}; choose another, or --port 0 for a free one`);
    }
    this.port = (this.server.address() as AddressInfo).port;
    return `http://${LOOPBACK}:${this.port}/?token=${this.token}`;
  }

  async close(): Promise<void> {
    this.server.close();
    this.server.closeAllConnections();
    const open = [...this.sockets.clients];
    const closed = open.map((socket) => new Promise((resolve) => socket.once('close', resolve).close(1001)));
    await Promise.race([Promise.all(closed), sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    for (const socket of open) socket.terminate();
  }

  private refusalOf({ headers: { host, origin }, url = '' }: IncomingMessage): Reply | undefined {
    // A browser leaves port 80 out, and so does URL.
    const ours = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${this.port}`).host);
    if (!ours.includes(host ?? '')) return refusal(403, `This page answers only as ${ours.join(' or ')}.`);
    if (origin !== undefined && origin !== `http://${host}`) return refusal(403, 'Other sites may not use this page.');
    const [given, token] = [new URLSearchParams(url.split('?')[1]).get('token') ?? '', this.token].map((text) =>
      Buffer.from(text),
    );
    if (given.length === token.length && timingSafeEqual(given, token)) return undefined;
    return refusal(403, 'Open the whole address that spindle printed, with its token.');
  }

  private fileFor(request: IncomingMessage): Reply {
    if (request.method !== 'GET' && request.method !== 'HEAD') return refusal(405, 'Only GET is served.');
    return this.files.get(pathOf(request)) ?? refusal(404, 'There is no such page.');
  }
}

function pathOf({ url = '' }: IncomingMessage): string {
  return url.split('?', 1)[0];
}
