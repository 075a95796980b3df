import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { accessOf, type Access } from '../../../shared/bus/access.js';
import { MachineryError } from '../../../shared/errors.js';
import { commandPath } from '../../../shared/package.js';
import type { ParentMessage } from '../protocol.js';
import type { PlacementOptions } from '../placement.js';
import { ChildHandle } from './child-handle.js';
import { findNatsServer, HOW_TO_INSTALL, startPrivateServer } from './private-server.js';

/**
 * The processes that one run or sweep starts on this machine: workers, and a server unless the user has one. If the
 * coordinator is killed, its workers see their input close, and clear away the server and the `temporaryPaths`.
 */
export class LocalProcesses {
  readonly access: (signal: AbortSignal) => Promise<Access>;
  private readonly own: ReturnType<typeof startPrivateServer> | undefined;
  private readonly children = new Set<ChildHandle>();

  constructor(
    { nats, natsCreds, rejoin }: PlacementOptions & { readonly rejoin?: Access },
    needsJetStream: boolean,
    private readonly temporaryPaths: readonly string[],
  ) {
    if (!existsSync(commandPath()))
      throw new MachineryError(`Workers start from ${commandPath()}, which is missing; run npm run build`);
    if (nats === undefined) {
      const program = findNatsServer();
      if (!program) {
        throw new MachineryError(
          `Workers need a nats-server, and there is none on PATH or in /usr/sbin. ${HOW_TO_INSTALL}, or give --nats URL`,
        );
      }
      this.own = startPrivateServer(program, needsJetStream);
      this.access = this.own.access;
    } else {
      const access = rejoin ?? accessOf({ nats, natsCreds });
      this.access = () => Promise.resolve(access);
    }
    process.on('exit', this.kill);
  }

  /** Starts a worker, which loads while it waits for its invitation. */
  startChild(): ChildHandle {
    const args = [commandPath(), 'worker', '--child'];
    const handle = new ChildHandle(spawn(process.execPath, args, { stdio: ['pipe', 'ignore', 'pipe'] }));
    const server = this.own?.server;
    const paths = [...this.temporaryPaths, ...(server ? [server.folder] : [])];
    sendToChild(handle, { type: 'cleanup', serverPid: server?.process.child.pid, paths });
    this.children.add(handle);
    void handle.ended.then(() => this.children.delete(handle));
    return handle;
  }

  async close(): Promise<void> {
    await this.own?.server.stop();
    for (const child of this.children) child.kill();
    await Promise.all([...this.children].map(({ ended }) => ended));
    process.off('exit', this.kill);
  }

  private readonly kill = (): void => {
    this.own?.server.kill();
    for (const child of this.children) child.kill();
  };
}

/** Secrets and paths reach a child through its standard input, never in its arguments or over the server. */
export function sendToChild({ child }: ChildHandle, message: ParentMessage): void {
  child.stdin?.write(`${JSON.stringify(message)}\n`);
}
