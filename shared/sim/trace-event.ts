import type { Fact, NotedFact } from './facts.js';
import type { Observation } from './observations.js';

/** The facts that a trace keeps in `events`. What a drive's mechanism did is in `notes` instead. */
export const TRACED_FACTS = ['arrival', 'request', 'seek-stopped', 'torn', 'note', 'program'] as const;
export type TracedFact = Extract<Fact, { type: (typeof TRACED_FACTS)[number] }>;

interface FaultEdge {
  readonly type: 'fault-began' | 'fault-ended';
  /** The fault's type. */
  readonly fault: string;
  readonly options: object;
}

interface ViolationFound {
  readonly type: 'violation';
  readonly kind: string;
  readonly actors: readonly string[];
  readonly requests: readonly number[];
  readonly message: string;
  /** From a program's checker: the notes that led up to it. */
  readonly notes?: readonly {
    readonly t: number;
    readonly host: string;
    readonly type: string;
    readonly value: unknown;
  }[];
}

interface RunEnd {
  readonly type: 'end';
  readonly violationCounts: Readonly<Record<string, number | undefined>>;
}

/** Stands for events that a line had no room for. */
interface Omission {
  readonly type: 'omitted';
  readonly events: number;
}

interface Stamp<Actor> {
  readonly t: number;
  readonly actor: Actor;
  readonly request: number | null;
}

/** Something that happened in a run, other than a message. */
export type TraceEvent =
  (Stamp<string> & (TracedFact | NotedFact | FaultEdge)) | (Stamp<null> & (ViolationFound | RunEnd | Omission));

export type TraceEventOf<T extends TraceEvent['type']> = TraceEvent & { readonly type: T };

export function traceEventOf({ t, actor, request, fact }: Observation<TracedFact | NotedFact>): TraceEvent {
  return Object.assign({ t, type: fact.type, actor, request: request || null }, fact);
}
