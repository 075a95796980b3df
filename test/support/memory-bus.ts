import { MachineryError } from '../../shared/errors.js';
import { deliver, tooLarge, type Bus, type Listener } from '../../shared/bus/bus.js';
import { patternOf } from '../../shared/bus/subjects.js';

interface Subscription {
  readonly owner: MemoryBus;
  readonly pattern: RegExp;
  readonly listener: Listener;
  readonly queue: string | undefined;
}

export interface ExchangeOptions {
  readonly maxPayloadBytes?: number;
  /** Picks one of `count`: whose message goes next, or which member of a queue gets it. */
  readonly choose?: (count: number) => number;
}

/** Stands where a server would, within one process. It keeps order between each two connections, and no other. */
export class MemoryExchange {
  readonly maxPayloadBytes: number;
  readonly subscriptions = new Set<Subscription>();
  private readonly choose: (count: number) => number;
  private readonly connections: MemoryBus[] = [];
  /** What is on its way, by sender and receiver. */
  private readonly lanes = new Map<string, (() => void)[]>();

  constructor({ maxPayloadBytes = 2 ** 20, choose = () => 0 }: ExchangeOptions = {}) {
    this.maxPayloadBytes = maxPayloadBytes;
    this.choose = choose;
  }

  connect(): Bus {
    const bus = new MemoryBus(this, this.connections.length);
    this.connections.push(bus);
    return bus;
  }

  /** Fails every connection, as the end of a server would. */
  stop(): void {
    for (const bus of this.connections) bus.fail(new MachineryError('Lost the server in memory'));
  }

  route(sender: MemoryBus, subject: string, json: string): void {
    const matching = [...this.subscriptions].filter(({ owner, pattern }) => owner !== sender && pattern.test(subject));
    for (const queue of new Set(matching.map((subscription) => subscription.queue))) {
      const members = matching.filter((subscription) => subscription.queue === queue);
      for (const subscription of queue === undefined ? members : [members[this.choose(members.length)]]) {
        const { owner, listener } = subscription;
        const key = `${sender.id} ${owner.id}`;
        const lane = this.lanes.get(key) ?? [];
        lane.push(() => this.subscriptions.has(subscription) && deliver(json, subject, listener, owner.fail));
        this.lanes.set(key, lane);
        setImmediate(() => this.deliverOne());
      }
    }
  }

  private deliverOne(): void {
    const [key, lane] = [...this.lanes][this.choose(this.lanes.size)];
    if (lane.length === 1) this.lanes.delete(key);
    lane.shift()?.();
  }
}

class MemoryBus implements Bus {
  readonly maxPayloadBytes: number;
  private readonly loss = new AbortController();
  readonly lost: AbortSignal = this.loss.signal;
  private isOpen = true;

  constructor(
    private readonly exchange: MemoryExchange,
    readonly id: number,
  ) {
    this.maxPayloadBytes = exchange.maxPayloadBytes;
  }

  readonly fail = (error: unknown): void => {
    if (this.isOpen) this.loss.abort(error);
    void this.close();
  };

  publish(subject: string, json: string): void {
    const problem = tooLarge(subject, json, this.maxPayloadBytes);
    if (problem) throw new MachineryError(problem);
    if (this.isOpen) this.exchange.route(this, subject, json);
  }

  subscribe(subject: string, listener: Listener, queue?: string): () => void {
    const subscription = { owner: this, pattern: patternOf(subject), listener, queue };
    if (this.isOpen) this.exchange.subscriptions.add(subscription);
    return () => void this.exchange.subscriptions.delete(subscription);
  }

  flush(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    const { subscriptions } = this.exchange;
    this.isOpen = false;
    for (const subscription of subscriptions) if (subscription.owner === this) subscriptions.delete(subscription);
    return Promise.resolve();
  }
}
