import { parentPort, Worker, workerData } from 'node:worker_threads';
import type { Access } from '../../../shared/bus/access.js';
import { HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import { NatsBus } from '../../../shared/bus/nats-bus.js';
import { commandPath } from '../../../shared/package.js';

type Beat = readonly [subject: string, payload: string | null];

/** A thread that keeps a worker's heartbeats going through work that cannot yield, such as checking a long trace. */
export class Heartbeat {
  private readonly thread: Worker;

  constructor(access: Access) {
    this.thread = new Worker(commandPath(), { argv: ['worker', '--heartbeat'], workerData: access, stderr: true });
    // Without it, the worker still has its own heartbeat.
    this.thread.on('error', () => undefined);
  }

  /** Has `payload` published on `subject` at every beat from now on; null ends that. */
  repeat(...beat: Beat): void {
    this.thread.postMessage(beat);
  }

  async stop(): Promise<void> {
    await this.thread.terminate();
  }
}

/** The thread itself. */
export async function runHeartbeatThread(): Promise<void> {
  const bus = await NatsBus.connect(workerData as Access, 'heartbeat');
  const beats = new Map<string, string>();
  parentPort?.on('message', ([subject, payload]: Beat) =>
    payload === null ? beats.delete(subject) : beats.set(subject, payload),
  );
  setInterval(() => beats.forEach((payload, subject) => bus.publish(subject, payload)), HEARTBEAT_MS);
}
