import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { MachineryError } from '../../../shared/errors.js';
import type { JobInputs } from '../jobs.js';
import { WORKER_TIMEOUT_MS } from '../protocol.js';
import { sendToChild, type LocalProcesses } from './local-processes.js';
import type { ChildHandle } from './child-handle.js';
import { JOIN_WITHIN_MS, type Member, type WorkerPool } from './worker-pool.js';

/** Workers that start together may have one core between them. */
const LOADING_EACH_MS = 500;
/** So that workers that can never start are not started for ever. */
const MAX_STARTS = 3;

interface SupervisorOptions {
  readonly bus: NatsBus;
  readonly pool: WorkerPool;
  readonly processes: LocalProcesses;
  readonly inputs: JobInputs;
  /** With it, a lost worker is a warning, and is replaced. Without it, the work ends. */
  readonly warn: ((message: string) => void) | undefined;
}

/** Brings this machine's workers into a pool, and replaces lost ones where the work can outlast a worker. */
export class Supervisor {
  private timeoutMs = WORKER_TIMEOUT_MS;

  constructor(private readonly options: SupervisorOptions) {
    if (options.warn) options.pool.onLoss = (member, why) => this.replace(member, why);
  }

  add(children: readonly ChildHandle[]): void {
    this.timeoutMs += children.length * LOADING_EACH_MS;
    for (const child of children) this.invite(child, 1);
  }

  private replace({ name, isRemote }: Member, why: string): void {
    const { pool, processes, warn } = this.options;
    warn?.(`lost ${name}: ${why}; another will take its place`);
    if (!isRemote) return this.invite(processes.startChild(), 1);
    if (pool.members.size > 0) return;
    // The pool invites another remote worker by itself.
    const { arrivals } = pool;
    const noneLeft = new MachineryError(`Lost ${name}, the last one, and no other has joined`);
    setTimeout(() => pool.arrivals === arrivals && pool.cancellation.stop(noneLeft), JOIN_WITHIN_MS).unref();
  }

  private invite(handle: ChildHandle, starts: number): void {
    const { bus, pool, processes, inputs, warn } = this.options;
    const workerId = pool.expect();
    const giveUp = (exitReason: string): void =>
      pool.forget(workerId, () => {
        const what = `worker ${handle.child.pid} before it joined: it ${exitReason}`;
        if (!warn || starts === MAX_STARTS) throw new MachineryError(`Lost ${what}`);
        warn(`lost ${what}; another will take its place`);
        handle.kill();
        this.invite(processes.startChild(), starts + 1);
      });
    // Counted in our own heartbeats, so that a pause of this process does not count as its silence.
    let silentMs = 0;
    const watch = setInterval(() => {
      if ((silentMs += HEARTBEAT_MS) <= this.timeoutMs) return;
      clearInterval(watch);
      giveUp('did not answer');
    }, HEARTBEAT_MS);
    sendToChild(handle, { type: 'invitation', access: bus.access, runId: pool.runId, workerId, inputs });
    void handle.ended.then(async (exitReason) => {
      clearInterval(watch);
      // If the server went first, or the worker sent a failure, that arrives before this returns.
      await bus.flush();
      giveUp(exitReason);
      pool.lose(workerId, `it ${exitReason}`);
    });
  }
}
