import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Access } from '../../../shared/bus/access.js';
import { MachineryError, reasonOf } from '../../../shared/errors.js';
import { ChildHandle } from './child-handle.js';

const PROGRAM = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
const START_MS = 15_000;
const LOOK_EVERY_MS = 5;
const ROOM_BYTES = 2 ** 17;

export const HOW_TO_INSTALL =
  'Install one (Debian and Ubuntu: sudo apt-get install nats-server; macOS: brew install nats-server), ' +
  'or set SPINDLE_NATS_SERVER to its path';

function isProgram(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The program that SPINDLE_NATS_SERVER names, which must be there; else the one on PATH or in /usr/sbin, if any. */
export function findNatsServer(env = process.env): string | undefined {
  const named = env.SPINDLE_NATS_SERVER;
  const folders = [...(env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin'];
  const found = [...(named ? [resolve(named)] : []), ...folders.map((folder) => join(folder, named || PROGRAM))].find(
    isProgram,
  );
  if (named && !found)
    throw new MachineryError(`SPINDLE_NATS_SERVER is ${named}, which is no nats-server program. ${HOW_TO_INSTALL}`);
  return found;
}

/** The server says little when its folder is full, or nothing. */
function checkRoom(folder: string): void {
  const path = join(folder, 'room');
  fs.writeFileSync(path, Buffer.alloc(ROOM_BYTES));
  fs.rmSync(path);
}

function noFolder(program: string, error: unknown): MachineryError {
  const advice = 'make room there, or set TMPDIR to another';
  return new MachineryError(
    `Cannot start ${program} in the temporary folder ${tmpdir()}: ${reasonOf(error)}; ${advice}`,
  );
}

/** A nats-server on a free loopback port, with a folder that only this user can read. */
export class ServerProcess {
  readonly folder: string;
  readonly process: ChildHandle;

  /** `settings` go into its configuration file, where no list of processes shows them. */
  constructor(program: string, settings: (folder: string) => string) {
    let child: ChildProcess;
    try {
      this.folder = fs.mkdtempSync(join(tmpdir(), 'spindle-'));
      const file = join(this.folder, 'server.conf');
      fs.writeFileSync(file, settings(this.folder), { mode: 0o600 });
      checkRoom(this.folder);
      const args = ['-c', file, '-a', '127.0.0.1', '-p', '-1', '--ports_file_dir', this.folder];
      child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    } catch (error) {
      this.removeFolder();
      throw noFolder(program, error);
    }
    this.process = new ChildHandle(child);
  }

  /** Waits until it listens. */
  async port(signal?: AbortSignal): Promise<number> {
    for (let waitedMs = 0; waitedMs < START_MS && this.process.exitReason === undefined; waitedMs += LOOK_EVERY_MS) {
      const file = fs.readdirSync(this.folder).find((name) => name.endsWith('.ports'));
      const port = file && /127\.0\.0\.1:(\d+)"/.exec(fs.readFileSync(join(this.folder, file), 'utf8'))?.[1];
      if (port) return Number(port);
      await sleep(LOOK_EVERY_MS);
      signal?.throwIfAborted();
    }
    try {
      checkRoom(this.folder);
    } catch (error) {
      throw noFolder(PROGRAM, error);
    }
    throw new MachineryError(
      `nats-server did not start: it ${this.process.exitReason ?? 'never listened'}. ${HOW_TO_INSTALL}`,
    );
  }

  /** All that can be done at once, as when this process is exiting. */
  kill(): void {
    this.process.kill();
    this.removeFolder();
  }

  async stop(): Promise<void> {
    this.process.kill();
    await this.process.ended;
    this.removeFolder();
  }

  removeFolder(): void {
    if (this.folder) fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The server of one run or sweep. Its random token keeps the machine's other users out. */
export function startPrivateServer(
  program: string,
  hasJetStream: boolean,
): { readonly server: ServerProcess; access(signal: AbortSignal): Promise<Access> } {
  const token = randomBytes(24).toString('hex');
  const server = new ServerProcess(program, (folder) =>
    [
      `authorization { token: "${token}", timeout: 60 }`,
      // A run may be suspended, or wait on a pipe, for as long as its user likes.
      'write_deadline: "24h"',
      'ping_interval: "24h"',
      hasJetStream ? `jetstream { store_dir: ${JSON.stringify(folder)} }` : '',
    ].join('\n'),
  );
  return {
    server,
    async access(signal) {
      const port = await server.port(signal);
      if (!hasJetStream) server.removeFolder();
      return { host: '127.0.0.1', port, token };
    },
  };
}
