import type { Bus } from './bus.js';

export const HEARTBEAT_MS = 500;
/** A frame that only shows that its sender is alive. */
export const KEEPALIVE = '{}';

/** Characters sent and not yet acknowledged. The server drops a consumer for which it has to hold too much. */
const WINDOW = 3 << 16;
const MAX_PART = 1 << 16;
const FRAME_BYTES = 128;
const MAX_MESSAGE = 1 << 28;

/** `at` and `ack` count the characters of the messages' JSON. A heartbeat has those two alone. */
interface Frame {
  readonly at?: number;
  readonly ack?: number;
  /** A whole message, with its `size`; or a `part` of one, with whether it is the `last`. */
  readonly body?: unknown;
  readonly size?: number;
  readonly part?: string;
  readonly last?: boolean;
  readonly bye?: unknown;
}

export interface StreamOptions<In> {
  readonly sendOn: string;
  readonly receiveOn: string;
  /** How long the other end may be silent. It is counted in our own heartbeats, so that our own pauses do not count. */
  readonly timeoutMs: number;
  onMessage(message: In): void;
  /** The other end has closed, with what it gave to `close`. */
  onClose(reason: unknown): void;
  /** The other end has gone silent, or something that it sent was lost. */
  onLoss(why: string): void;
  /** More has been acknowledged. */
  onAck?(): void;
}

/** Messages of any size, in order, between two processes, with back-pressure and a heartbeat. */
export class FlowControlledStream<Out, In> {
  private readonly waiting: { readonly frame: string; readonly size: number }[] = [];
  private queued = 0;
  private sent = 0;
  private acknowledged = 0;
  private received = 0;
  private granted = 0;
  private parts = '';
  private silentMs = 0;
  private isHolding = false;
  private hasHeard = false;
  private isOpen = true;
  private readonly unsubscribe: () => void;
  private readonly heartbeatTimer = setInterval(() => this.beat(), HEARTBEAT_MS);

  constructor(
    private readonly bus: Bus,
    private readonly options: StreamOptions<In>,
  ) {
    this.unsubscribe = bus.subscribe(options.receiveOn, (frame) => this.take((frame ?? {}) as Frame));
  }

  /** Nothing waits here to be sent. A sender of bulk data waits for this. */
  get hasRoom(): boolean {
    return this.waiting.length === 0;
  }

  /** The other end has been heard from. */
  get isAnswered(): boolean {
    return this.hasHeard;
  }

  /** The other end has all that was sent. */
  get isSettled(): boolean {
    return this.acknowledged === this.queued;
  }

  send(message: Out): void {
    const json = JSON.stringify(message);
    // Quoted again, a character takes at most three bytes.
    const most = Math.min(Math.floor((this.bus.maxPayloadBytes - FRAME_BYTES) / 3), MAX_PART);
    for (let from = 0; from < json.length; from += most) {
      const part = json.slice(from, from + most);
      const frame =
        json.length <= most
          ? `{"at":${this.queued},"size":${json.length},"body":${json}}`
          : JSON.stringify({ at: this.queued, part, last: from + most >= json.length });
      this.waiting.push({ frame, size: part.length });
      this.queued += part.length;
    }
    this.pump();
  }

  /** While held, what arrives is not acknowledged, so the sender soon has no room. */
  hold(isHolding: boolean): void {
    this.isHolding = isHolding;
    this.grant();
  }

  /** Tells the other end at once, ahead of anything that is still waiting. */
  close(reason: unknown = null): void {
    if (!this.isOpen) return;
    this.bus.publish(this.options.sendOn, JSON.stringify({ bye: reason }));
    this.end();
  }

  private end(): void {
    this.isOpen = false;
    this.unsubscribe();
    clearInterval(this.heartbeatTimer);
  }

  private lose(why: string): void {
    this.close();
    this.options.onLoss(why);
  }

  private pump(): void {
    while (this.isOpen && this.waiting.length > 0 && this.sent - this.acknowledged < WINDOW) {
      const [{ frame, size }] = this.waiting.splice(0, 1);
      this.sent += size;
      this.bus.publish(this.options.sendOn, frame);
    }
  }

  private grant(): void {
    if (this.isHolding || this.granted === this.received) return;
    this.granted = this.received;
    this.publishCounts();
  }

  private publishCounts(): void {
    if (this.isOpen) this.bus.publish(this.options.sendOn, `{"at":${this.sent},"ack":${this.granted}}`);
  }

  private beat(): void {
    const { timeoutMs } = this.options;
    this.silentMs += HEARTBEAT_MS;
    if (this.silentMs > timeoutMs) this.lose(`no heartbeat for ${timeoutMs / 1000} s`);
    else this.publishCounts();
  }

  private take({ at, ack, body, size, part, last, bye }: Frame): void {
    this.silentMs = 0;
    this.hasHeard = true;
    if (bye !== undefined) {
      this.end();
      return this.options.onClose(bye);
    }
    if (at === undefined) return;
    if (at !== this.received) return this.lose('some of what it sent did not arrive');
    if (ack !== undefined) {
      this.acknowledged = ack;
      this.pump();
      return this.options.onAck?.();
    }
    this.received += size ?? String(part).length;
    if (part === undefined) this.options.onMessage(body as In);
    else this.takePart(part, last === true);
    this.grant();
  }

  private takePart(part: string, isLast: boolean): void {
    this.parts += part;
    if (this.parts.length > MAX_MESSAGE) return this.lose('it sent a message of more than 256 MiB');
    if (!isLast) return;
    const json = this.parts;
    this.parts = '';
    this.options.onMessage(JSON.parse(json) as In);
  }
}
