import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { MachineryError } from '../../../shared/errors.js';
import type { ScenarioSource } from '../../scenario/scenario.js';
import { WORKER_PATIENCE_MS } from '../protocol.js';
import { brief, type LocalProcesses } from './local-processes.js';
import type { ChildHandle } from './child-handle.js';
import { HIRING_MS, type Member, type WorkerPool } from './worker-pool.js';

/** Workers that start together may have one core between them. */
const LOADING_EACH_MS = 500;
/** So that workers that can never start are not started for ever. */
const MAX_STARTS = 3;

interface SupervisorOptions {
  readonly bus: NatsBus;
  readonly team: WorkerPool;
  readonly household: LocalProcesses;
  readonly inputs: ScenarioSource['files'];
  /** With it, a lost worker is a warning, and is replaced. Without it, the work ends. */
  readonly warn: ((message: string) => void) | undefined;
}

/** Brings this machine's workers into a team, and keeps up its strength where the work can outlast a worker. */
export class Supervisor {
  private patienceMs = WORKER_PATIENCE_MS;

  constructor(private readonly options: SupervisorOptions) {
    if (options.warn) options.team.onLoss = (member, why) => this.replace(member, why);
  }

  enlist(children: readonly ChildHandle[]): void {
    this.patienceMs += children.length * LOADING_EACH_MS;
    for (const child of children) this.invite(child, 1);
  }

  private replace({ name, isRemote }: Member, why: string): void {
    const { team, household, warn } = this.options;
    warn?.(`lost ${name}: ${why}; another will take its place`);
    if (!isRemote) return this.invite(household.startChild(), 1);
    if (team.members.size > 0) return;
    // The team offers the seat again by itself.
    const { arrivals } = team;
    const deserted = new MachineryError(`Lost ${name}, the last one, and no other has joined`);
    setTimeout(() => team.arrivals === arrivals && team.halt.stop(deserted), HIRING_MS).unref();
  }

  private invite(offspring: ChildHandle, starts: number): void {
    const { bus, team, household, inputs, warn } = this.options;
    const workerId = team.expect();
    const giveUp = (fate: string): void =>
      team.forget(workerId, () => {
        const what = `worker ${offspring.child.pid} before it joined: it ${fate}`;
        if (!warn || starts === MAX_STARTS) throw new MachineryError(`Lost ${what}`);
        warn(`lost ${what}; another will take its place`);
        offspring.kill();
        this.invite(household.startChild(), starts + 1);
      });
    // Counted in beats, so that a pause of ours is not held against it.
    let silentMs = 0;
    const watch = setInterval(() => {
      if ((silentMs += HEARTBEAT_MS) <= this.patienceMs) return;
      clearInterval(watch);
      giveUp('did not answer');
    }, HEARTBEAT_MS);
    brief(offspring, { type: 'invitation', access: bus.access, runId: team.runId, workerId, files: inputs });
    void offspring.ended.then(async (fate) => {
      clearInterval(watch);
      // If the server went first, or the worker had a last word, that is heard before this returns.
      await bus.flush();
      giveUp(fate);
      team.lose(workerId, `it ${fate}`);
    });
  }
}
