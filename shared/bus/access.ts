import { InputError, reasonOf } from '../errors.js';
import { readStart } from '../read-start.js';
import { decodeText } from '../text/decode.js';

/** A server, and all that it takes to be let in. Only `host` and `port` may be shown to anyone. It survives JSON. */
export interface Access {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  readonly user?: string;
  readonly pass?: string;
  /** The text of a credentials file: a JWT with its seed, or a user's NKey seed alone. */
  readonly creds?: string;
  /** In PEM. With this, the connection must be encrypted. */
  readonly tls?: {
    readonly ca?: string;
    readonly cert?: string;
    readonly key?: string;
    readonly handshakeFirst?: boolean;
  };
  /** The other nodes of its cluster, as `HOST:PORT`, to try if it does not answer. */
  readonly otherNodes?: readonly string[];
}

export interface ServerOptions {
  readonly nats: string;
  readonly natsCreds?: string;
}

const DEFAULT_PORT = 4222;
const MAX_FILE_BYTES = 2 ** 20;
/** `URL` would take the start of a secret that holds a `/` or `#` for the host, which messages show. */
const ADDRESS = /^(?:(nats|tls):\/\/)?(?:((?!\w+:\/\/).*)@)?([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?$/is;
export const USER_SEED = /\bSU[A-Z2-7]{56}\b/;

export function serverName({ host, port }: Access): string {
  return `the NATS server at ${host}:${port}`;
}

function readSmallFile(path: string, role: string, shape: RegExp, wanted: string): string {
  let bytes: Buffer;
  try {
    bytes = readStart(path, MAX_FILE_BYTES);
  } catch (error) {
    // Someone may have given the secret itself in place of its file.
    throw new InputError(`${role} cannot read ${shape.test(path) ? 'a file of that name' : path}: ${reasonOf(error)}`);
  }
  const text = decodeText(bytes, path);
  if (!shape.test(text)) throw new InputError(`${role}: ${path} is not ${wanted}`);
  return text;
}

function tlsOf(isAskedFor: boolean, env: NodeJS.ProcessEnv): Access['tls'] {
  const [ca, cert, key] = ['SPINDLE_NATS_CA', 'SPINDLE_NATS_CERT', 'SPINDLE_NATS_KEY'].map((name) =>
    env[name] ? readSmallFile(env[name], name, /-----BEGIN /, 'a PEM file') : undefined,
  );
  if (!cert !== !key) throw new InputError('Set both SPINDLE_NATS_CERT and SPINDLE_NATS_KEY, or neither');
  return isAskedFor || ca || cert ? { ca, cert, key } : undefined;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function loginOf(inUrl: string | undefined, env: NodeJS.ProcessEnv): Pick<Access, 'token' | 'user' | 'pass'> {
  if (!inUrl) {
    const { SPINDLE_NATS_TOKEN: token, SPINDLE_NATS_USER: user, SPINDLE_NATS_PASSWORD: pass } = env;
    return user ? { user, pass } : { token: token?.trim() || undefined };
  }
  // Our own arguments are there for any user of the machine to read, until the title is written over them.
  if (process.argv.some((argument) => argument.includes(`${inUrl}@`))) {
    process.title = ['spindle', ...process.argv.slice(2)].join(' ').replaceAll(`${inUrl}@`, '');
  }
  const [user, ...rest] = inUrl.split(':');
  return rest.length === 0 ? { token: unescaped(user) } : { user: unescaped(user), pass: unescaped(rest.join(':')) };
}

/** Reads `--nats`, `--nats-creds` and the environment. No message repeats what may be a secret. */
export function accessOf({ nats, natsCreds }: ServerOptions, env = process.env): Access {
  const [, scheme, login, host, port = DEFAULT_PORT] = ADDRESS.exec(String(nats).trim()) ?? [];
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) {
    throw new InputError('--nats must be one URL, as nats://HOST:4222 or tls://HOST:4222');
  }
  const wanted = 'a NATS credentials file, or the NKey seed of a user; give a token in SPINDLE_NATS_TOKEN';
  return {
    host,
    port: Number(port),
    ...loginOf(login, env),
    creds: natsCreds === undefined ? undefined : readSmallFile(natsCreds, '--nats-creds', USER_SEED, wanted),
    tls: tlsOf(scheme?.toLowerCase() === 'tls', env),
  };
}
