import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../../../shared/bus/bus.js';
import { FlowControlledStream } from '../../../shared/bus/flow-controlled-stream.js';
import { Signal, type Cancellation } from '../../../shared/bus/cancellation.js';
import { INVITATIONS, runSubjects } from '../../../shared/bus/subjects.js';
import { MachineryError } from '../../../shared/errors.js';
import { packageVersion } from '../../../shared/package.js';
import { relayProgramLog } from '../../../shared/program/log.js';
import { errorOf, HELLO, randomId, WORKER_TIMEOUT_MS, type Order, type Report } from '../protocol.js';

export const JOIN_WITHIN_MS = 10_000;
const INVITE_EVERY_MS = 200;

export interface Member {
  readonly id: string;
  /** For messages, as `worker 4121 on vega`. */
  readonly name: string;
  readonly isRemote: boolean;
  readonly stream: FlowControlledStream<Order, Report>;
}

/** The workers of one run or sweep, as its coordinator knows them. A worker whose job fails cancels it. */
export class WorkerPool {
  readonly runId = randomId();
  readonly members = new Map<string, Member>();
  /** How many have joined, the lost among them. */
  arrivals = 0;
  /** Notified at each arrival, loss and report. */
  readonly changed: Signal;
  onJoin: (member: Member) => void = () => undefined;
  onReport: (member: Member, report: Report) => void = () => undefined;
  onLoss: (member: Member, why: string) => void = ({ name }, why) => {
    this.cancellation.stop(new MachineryError(`Lost ${name}: ${why}`));
  };

  private readonly subjects = runSubjects(this.runId);
  private readonly version = packageVersion();
  /** The ids given to workers on this machine that have yet to join. */
  private readonly expected = new Set<string>();
  /** A worker says hello until it is answered. */
  private readonly greeted = new Set<string>();
  private readonly otherVersions = new Set<string>();
  private remoteSlots = 0;
  private inviter: NodeJS.Timeout | undefined;
  private readonly unsubscribe: () => void;

  constructor(
    readonly bus: Bus,
    readonly cancellation: Cancellation,
  ) {
    this.changed = new Signal(cancellation);
    this.unsubscribe = bus.subscribe(this.subjects.join, (hello) => this.admit(hello));
  }

  /** Gives the id under which a worker of our own is to join. */
  expect(): string {
    const id = randomId();
    this.expected.add(id);
    return id;
  }

  /** Stops waiting for a worker of our own, and then acts; unless it has joined. */
  forget(id: string, act: () => void): void {
    if (this.expected.delete(id)) this.guarded(act);
  }

  /** Waits for the workers that are expected, and for `needed` of `remote` more. Those missing or lost later are replaced. */
  async waitForWorkers(remote: number, needed = remote): Promise<void> {
    await this.changed.until(() => this.expected.size === 0);
    if (remote === 0) return;
    this.inviter = setInterval(() => this.invite(), INVITE_EVERY_MS);
    const deadlineMs = performance.now() + JOIN_WITHIN_MS;
    let most = 0;
    while (performance.now() < deadlineMs) {
      if (await this.fillSlots(remote, needed, Math.min(1000 + 1000 * Math.random(), deadlineMs - performance.now())))
        return;
      // Two runs that each held some of the workers that both need would wait for each other.
      most = Math.max(most, this.remotes.length);
      this.remoteSlots = 0;
      for (const member of this.remotes) this.release(member);
      await this.cancellation.race(sleep(INVITE_EVERY_MS * (1 + Math.random())));
    }
    const others = [...this.otherVersions].join(', ');
    throw new MachineryError(
      `Only ${most} of ${remote} remote workers joined within ${JOIN_WITHIN_MS / 1000} s; ` +
        (others
          ? `some run Spindle ${others}, and all must run ${this.version}`
          : 'each takes one job at a time. Start more with: spindle worker --nats URL'),
    );
  }

  /** Removes a worker that is gone, if that is not known already. */
  lose(id: string, why: string): void {
    const member = this.members.get(id);
    if (!member) return;
    this.release(member);
    this.guarded(() => this.onLoss(member, why));
  }

  close(): void {
    clearInterval(this.inviter);
    this.unsubscribe();
    for (const member of this.members.values()) this.release(member);
  }

  private get remotes(): Member[] {
    return [...this.members.values()].filter(({ isRemote }) => isRemote);
  }

  private async fillSlots(slots: number, needed: number, withinMs: number): Promise<boolean> {
    let isLate = false;
    const timer = setTimeout(() => this.guarded(() => (isLate = true)), withinMs);
    this.remoteSlots = slots;
    this.invite();
    await this.changed.until(() => isLate || this.remotes.length >= needed).finally(() => clearTimeout(timer));
    return this.remotes.length >= needed;
  }

  /** The server hands each invitation to one idle worker. */
  private invite(): void {
    const invitation = JSON.stringify({ runId: this.runId, version: this.version });
    for (let slot = this.remotes.length; slot < this.remoteSlots; slot++) this.bus.publish(INVITATIONS, invitation);
  }

  private release({ id, stream }: Member): void {
    stream.close();
    this.members.delete(id);
  }

  private admit(payload: unknown): void {
    const { data: hello } = HELLO.safeParse(payload);
    if (!hello || this.greeted.has(hello.workerId)) return;
    if (hello.version !== this.version) return void this.otherVersions.add(hello.version);
    const { workerId: id, name } = hello;
    this.greeted.add(id);
    const isRemote = !this.expected.delete(id);
    const stream = new FlowControlledStream<Order, Report>(this.bus, {
      sendOn: this.subjects.toWorker(id),
      receiveOn: this.subjects.fromWorker(id),
      timeoutMs: WORKER_TIMEOUT_MS,
      onMessage: (report) =>
        this.guarded(() => (report.type === 'log' ? relayProgramLog(report.lines) : this.onReport(member, report))),
      onClose: (reason) => {
        const error = errorOf(reason, name);
        if (error) this.cancellation.stop(error);
        else this.lose(id, 'it has left');
      },
      onLoss: (why) => this.lose(id, why),
    });
    const member = { id, name, isRemote, stream };
    if (isRemote && this.remotes.length >= this.remoteSlots) return stream.close();
    this.members.set(id, member);
    this.arrivals++;
    this.guarded(() => this.onJoin(member));
  }

  /** What goes wrong in a callback, such as a full disk, must cancel the work and leave the connection for tidying up. */
  private guarded(act: () => unknown): void {
    try {
      if (!this.cancellation.signal.aborted) act();
    } catch (error) {
      this.cancellation.stop(error);
    }
    this.changed.notify();
  }
}
