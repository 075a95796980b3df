import { createConnection } from 'node:net';
import * as nats from '@nats-io/transport-node';
import { errorCode, MachineryError, reasonOf } from '../errors.js';
import { serverName, USER_SEED, type Access } from './access.js';
import { deliver, ServerError, tooLarge, type Bus, type Listener } from './bus.js';

const CONNECT_MS = 10_000;
/** A server that has frozen is given up after 6 to 8 s, before its silence can be put down to a worker. */
const PINGS = { pingInterval: 2000, maxPingOut: 3 };

/** The client's own reader of credentials files fails on stray spaces. */
function authenticatorOf(creds: string): nats.Authenticator {
  const seed = Buffer.from(USER_SEED.exec(creds)?.[0] ?? '');
  const jwt = /\beyJ[\w-]+\.[\w-]+\.[\w-]+/.exec(creds)?.[0];
  return jwt === undefined ? nats.nkeyAuthenticator(seed) : nats.jwtAuthenticator(jwt, seed);
}

function unbracketed(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

function refusalOf(error: unknown): string {
  if (/undefined error|before secure TLS connection/.test(reasonOf(error)))
    return 'it closed the connection without a word, with TLS first or without; is that its client port?';
  if (error instanceof nats.AuthorizationError) {
    return 'it refused the credentials; set SPINDLE_NATS_TOKEN, or SPINDLE_NATS_USER and SPINDLE_NATS_PASSWORD, or give --nats-creds';
  }
  const reason = reasonOf(error);
  return /self.signed|unable to (get|verify)/.test(reason)
    ? `${reason}; name its authority in SPINDLE_NATS_CA`
    : reason;
}

/** The server that `access` names, and then its cluster's other nodes. */
function nodesOf(access: Access): Access[] {
  const all = [...new Set([`${access.host}:${access.port}`, ...(access.otherNodes ?? [])])];
  return all.map((node) => {
    const at = node.lastIndexOf(':');
    const otherNodes = all.filter((other) => other !== node);
    return { ...access, host: node.slice(0, at), port: Number(node.slice(at + 1)), otherNodes };
  });
}

function open(access: Access, role: string, timeoutMs: number): Promise<nats.NatsConnection> {
  const { host, port, token, user, pass, creds, tls } = access;
  return nats.connect({
    servers: `${host}:${port}`,
    name: `spindle ${role}`,
    token,
    user,
    pass,
    authenticator: creds === undefined ? undefined : authenticatorOf(creds),
    // Without `host`, Node would check the certificate of an IP address against "localhost".
    tls: tls && ({ ...tls, host: unbracketed(host) } as nats.TlsOptions),
    reconnect: false,
    ignoreClusterUpdates: true,
    noEcho: true,
    noAsyncTraces: true,
    timeout: timeoutMs,
    ...PINGS,
  });
}

/**
 * Whether the server speaks first. One with `handshake_first` says nothing until TLS has begun, and soon hangs up. We
 * look on a socket of our own, since the client never closes one that timed out, and the process could then not end.
 */
function speaksFirst({ host, port, tls }: Access, timeoutMs: number): Promise<boolean> {
  const socket = createConnection({ host: unbracketed(host), port, timeout: timeoutMs });
  return new Promise<boolean>((resolve, reject) => {
    socket.on('data', () => resolve(true)).on('close', () => resolve(false));
    if (tls?.handshakeFirst) socket.on('connect', () => resolve(false));
    socket.on('timeout', () => reject(new Error(`no answer within ${timeoutMs / 1000} s`)));
    socket.on('error', (error) => {
      if (errorCode(error) === 'ECONNRESET') resolve(false);
      else reject(errorCode(error) === 'ECONNREFUSED' ? new Error('connection refused') : error);
    });
  }).finally(() => socket.destroy());
}

/** A connection to a NATS server. It never reconnects: what was published meanwhile would be gone. */
export class NatsBus implements Bus {
  readonly maxPayloadBytes: number;
  /** As it was reached, with the other nodes that it named. */
  readonly access: Access;
  readonly isClustered: boolean;
  private readonly loss = new AbortController();
  readonly lost: AbortSignal = this.loss.signal;
  private isClosing = false;

  /** `role` is what the server's monitoring calls the connection. */
  static async connect(access: Access, role: string, timeoutMs = CONNECT_MS): Promise<NatsBus> {
    let refusal: string | undefined;
    for (const node of nodesOf(access)) {
      try {
        const reached = (await speaksFirst(node, timeoutMs))
          ? node
          : { ...node, tls: { ...node.tls, handshakeFirst: true } };
        return new NatsBus(await open(reached, role, timeoutMs), reached);
      } catch (error) {
        refusal ??= refusalOf(error);
      }
    }
    throw new ServerError(`Cannot connect to ${serverName(access)}: ${refusal}`);
  }

  private constructor(
    /** For JetStream. */
    readonly connection: nats.NatsConnection,
    access: Access,
  ) {
    const otherNodes = [...new Set([...(access.otherNodes ?? []), ...(connection.info?.connect_urls ?? [])])];
    this.access = { ...access, otherNodes };
    this.isClustered = Boolean(connection.info?.cluster);
    this.maxPayloadBytes = connection.info?.max_payload ?? 0;
    void this.watch();
  }

  publish(subject: string, json: string): void {
    const problem = tooLarge(subject, json, this.maxPayloadBytes);
    if (problem) throw new MachineryError(problem);
    if (!this.connection.isClosed()) this.connection.publish(subject, json);
  }

  subscribe(subject: string, listener: Listener, queue?: string): () => void {
    if (this.connection.isClosed()) return () => undefined;
    // Callbacks, since separate iterators would not keep the order between subjects.
    const subscription = this.connection.subscribe(subject, {
      queue,
      callback: (error, message) => void (error || deliver(message.string(), message.subject, listener, this.fail)),
    });
    return () => subscription.unsubscribe();
  }

  async flush(): Promise<void> {
    if (this.connection.isClosed()) return;
    // The client leaves a flush unanswered when the connection closes.
    let done = (): void => undefined;
    await new Promise<void>((resolve) => {
      done = () => resolve();
      this.lost.addEventListener('abort', done);
      this.connection.flush().then(resolve, resolve);
    });
    this.lost.removeEventListener('abort', done);
  }

  async close(): Promise<void> {
    if (!this.lost.aborted) await this.flush();
    this.isClosing = true;
    await this.connection.close();
  }

  private readonly fail = (error: unknown): void => {
    if (!this.isClosing) this.loss.abort(error);
    void this.connection.close();
  };

  private async watch(): Promise<void> {
    const lose = (why: string): void => this.fail(new ServerError(`Lost ${serverName(this.access)}: ${why}`));
    for await (const status of this.connection.status()) {
      if (status.type === 'error') lose(status.error.message);
      else if (status.type === 'staleConnection') lose('it has stopped answering');
    }
    lose('the connection closed');
  }
}
