import type { TraceLine } from '../../shared/sim/link.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';

export interface MessageItem {
  readonly t: number;
  readonly line: TraceLine;
  /** Its line in the file. */
  readonly number: number;
  /** Whether it is a drive turning a port away. */
  readonly isRefusal: boolean;
}

export interface EventItem {
  readonly t: number;
  readonly event: TraceEvent;
}

/** A message, or something else that happened, apart from the line that it rode on. */
export type TraceItem = MessageItem | EventItem;

/** All that rides on a line, each with the actor that it belongs to. */
export function eventsOf({ from, notes, events = [] }: TraceLine): readonly TraceEvent[] {
  // Several times quicker than spreading.
  return notes ? [...notes.map((note) => Object.assign({}, note, { actor: from })), ...events] : events;
}

/** The requests that an item belongs to. */
export function requestsOf(item: TraceItem): readonly number[] {
  if ('event' in item && item.event.type === 'violation') return item.event.requests;
  const { request } = 'event' in item ? item.event : item.line;
  return request === null ? [] : [request];
}

/** Every family's cable asks for its drive with one of these. */
const CLAIMS = new Set(['select', 'reserve']);

/** Knows a refusal in any family's code: it is a drive's answer to a claim, while the other port has the reservation. */
export class RefusalFinder {
  private readonly owners = new Map<string, string | null>();
  /** Drive and port, for each claim that has not been answered. */
  private readonly claims = new Set<string>();

  /** Takes every line, in order. */
  isRefusal({ from, to, type, subject, notes }: TraceLine): boolean {
    if (notes) for (const note of notes) if (note.type === 'reservation') this.owners.set(from, note.owner);
    const port = portOf(subject);
    if (port === undefined) return false;
    if (CLAIMS.has(type)) this.claims.add(`${to} ${port}`);
    // After any other command, what the drive says is no answer to the claim.
    else if (this.claims.size > 0) this.claims.delete(`${to} ${port}`);
    return this.claims.size > 0 && this.claims.delete(`${from} ${port}`) && (this.owners.get(from) ?? port) !== port;
  }
}

/** The drive's port, where a subject is a cable's. */
export function portOf(subject: string): 'a' | 'b' | undefined {
  return subject.endsWith('.a') ? 'a' : subject.endsWith('.b') ? 'b' : undefined;
}
