import { MachineryError } from '../errors.js';

/** A NATS server has failed, where another node of its cluster might serve. */
export class ServerError extends MachineryError {}

/** Takes a message's parsed payload. One that is not JSON is ignored. */
export type Listener = (payload: unknown, subject: string) => void;

/**
 * One process's connection to the others: NATS, or the same in memory. What one connection publishes reaches each other
 * connection in that order, whatever the subjects. Nothing is kept for a later subscriber, and nobody hears themselves.
 */
export interface Bus {
  readonly maxPayloadBytes: number;
  /** Aborts if the connection fails or a listener throws. What is published then is dropped. */
  readonly lost: AbortSignal;
  publish(subject: string, json: string): void;
  /** Subjects may have `*` and `>`. Of the subscribers in one `queue`, one gets each message. Gives what unsubscribes. */
  subscribe(subject: string, listener: Listener, queue?: string): () => void;
  /** Resolves when the server has taken in all that went before, or the connection is gone. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** Hands a payload to a listener, as both transports do. */
export function deliver(json: string, subject: string, listener: Listener, fail: (error: unknown) => void): void {
  let payload: unknown;
  try {
    payload = JSON.parse(json);
  } catch {
    return;
  }
  try {
    listener(payload, subject);
  } catch (error) {
    fail(error);
  }
}

export function tooLarge(subject: string, json: string, maxPayloadBytes: number): string | undefined {
  // A code unit is at most three bytes, so most payloads need no measuring.
  if (json.length * 3 <= maxPayloadBytes || Buffer.byteLength(json) <= maxPayloadBytes) return undefined;
  return `A message on ${subject} is larger than the server's max_payload of ${maxPayloadBytes} bytes; raise that`;
}
