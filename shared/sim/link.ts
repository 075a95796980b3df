import type { Message } from './actor.js';
import type { Note } from './facts.js';
import type { TraceEvent } from './trace-event.js';

/** One direction of a channel, bus or cable. */
export interface Link {
  /** `KIND.FROM.TO.LABEL`, as `dcu5-cable.dcu0.disk.a`. It names the link. */
  readonly subject: string;
  readonly from: string;
  readonly fromPort: string;
  readonly to: string;
  readonly toPort: string;
  /** Above zero: it is what lets processes run ahead of one another. */
  readonly latencyNs: number;
}

/** A message in flight. It survives JSON. */
export interface Envelope {
  /** The time of delivery. */
  readonly t: number;
  /** The sender's own sequence number. */
  readonly seq: number;
  readonly request: number;
  readonly message: Message;
  /** What the sender's mechanism did since its last message. Not part of the digest. */
  readonly notes?: readonly Note[];
}

/** A message as it is delivered. Deliveries are ordered by time, then the sender's name, then `seq`. */
export interface Delivery extends Envelope {
  readonly link: Link;
}

/** A line of a trace: these fields, then the message's own, then `notes` and `events` if it has any. */
export interface TraceLine {
  readonly t: number;
  readonly from: string;
  readonly to: string;
  readonly subject: string;
  readonly type: string;
  readonly request: number | null;
  readonly notes?: readonly Note[];
  /** Only in a saved trace: what else happened since the line before. */
  readonly events?: readonly TraceEvent[];
  readonly [field: string]: unknown;
}

export function traceLineOf({ t, link, request, message, notes }: Delivery): TraceLine {
  const head = { t, from: link.from, to: link.to, subject: link.subject, type: message.type, request: request || null };
  // Several times quicker than spreading.
  return Object.assign(head, message, notes && { notes }) as typeof head;
}

export interface LinkEnd {
  readonly actor: string;
  readonly port: string;
  /** How long what this end sends takes to arrive. */
  readonly latencyNs: number;
}

/** The two links that join two ports. */
export function linkPair(kind: string, label: string, one: LinkEnd, other: LinkEnd): Link[] {
  return [
    [one, other],
    [other, one],
  ].map(([from, to]) => ({
    subject: `${kind}.${from.actor}.${to.actor}.${label}`,
    from: from.actor,
    fromPort: from.port,
    to: to.actor,
    toPort: to.port,
    latencyNs: from.latencyNs,
  }));
}

/** The kind of link that a subject names. */
export function kindOf(subject: string): string {
  const dot = subject.indexOf('.');
  return dot < 0 ? subject : subject.slice(0, dot);
}
