import { MachineryError } from '../errors.js';
import type { Bus } from './bus.js';
import { Signal, type Cancellation } from './cancellation.js';
import { HEARTBEAT_MS } from './flow-controlled-stream.js';

const PROBE_EVERY_MS = 50;
/** Well past the coordinator's timeout for a dead worker, so that this fires only for a broken route between two. */
export const PEER_TIMEOUT_MS = 30_000;

interface Pulse {
  readonly worker: number;
  /** How many rounds it has ended. */
  readonly rounds: number;
}

export interface PeerWatchOptions {
  readonly subject: string;
  readonly self: number;
  readonly peers: readonly number[];
  rounds(): number;
  onPulse(pulse: Pulse): void;
}

/**
 * Shows that the workers of a group hear one another. On a cluster, a subscription reaches another worker's node only
 * after a while, and what that worker publishes before then is dropped. Subscriptions travel in order, so once a pulse
 * has come from a peer, all that were made before this one are known there.
 */
export class PeerWatch {
  private readonly silentMs: Map<number, number>;
  private readonly heard = new Set<number>();
  private readonly changed: Signal;
  private readonly unsubscribe: () => void;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly cancellation: Cancellation,
    private readonly options: PeerWatchOptions,
  ) {
    this.silentMs = new Map(options.peers.map((peer) => [peer, 0]));
    this.changed = new Signal(cancellation);
    this.unsubscribe = bus.subscribe(options.subject, (pulse) => this.take(pulse as Pulse));
  }

  /** Pulses quickly until `slowDown`, and resolves when every peer has been heard. */
  async connect(): Promise<void> {
    this.pulseEvery(PROBE_EVERY_MS);
    this.pulse(0);
    await this.changed.until(() => this.heard.size === this.silentMs.size);
  }

  slowDown(): void {
    this.pulseEvery(HEARTBEAT_MS);
  }

  close(): void {
    clearInterval(this.timer);
    this.unsubscribe();
  }

  private pulseEvery(intervalMs: number): void {
    clearInterval(this.timer);
    this.timer = setInterval(() => this.pulse(intervalMs), intervalMs);
  }

  /** Silence is counted in our own pulses, so that our own pauses do not count. */
  private pulse(sinceMs: number): void {
    const { subject, self, rounds } = this.options;
    this.bus.publish(subject, JSON.stringify({ worker: self, rounds: rounds() }));
    for (const [peer, silentMs] of this.silentMs) {
      this.silentMs.set(peer, silentMs + sinceMs);
      if (silentMs <= PEER_TIMEOUT_MS) continue;
      const what = `Worker ${self + 1} has not heard from worker ${peer + 1} for ${PEER_TIMEOUT_MS / 1000} s`;
      this.cancellation.stop(new MachineryError(`${what}; check the route between their NATS servers`));
    }
  }

  private take(pulse: Pulse): void {
    if (!this.silentMs.has(pulse?.worker)) return;
    this.silentMs.set(pulse.worker, 0);
    this.heard.add(pulse.worker);
    this.options.onPulse(pulse);
    this.changed.notify();
  }
}
