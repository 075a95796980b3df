import { patternOf } from '../../shared/bus/subjects.js';
import { InputError } from '../../shared/errors.js';
import type { TraceLine } from '../../shared/sim/link.js';
import { formatDuration } from '../../shared/sim/time.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';
import { quoted } from '../../shared/text/nearest.js';
import { requestsOf } from './items.js';

/** A message or event must pass every kind of filter, and any one value of each. */
export interface TraceFilter {
  readonly actor?: readonly string[];
  readonly subject?: readonly string[];
  readonly type?: readonly string[];
  readonly request?: readonly number[];
  /** Nanoseconds; both ends are included. */
  readonly from?: number;
  readonly to?: number;
}

const PATTERN = /^((\*|[^\s.*>]+)\.)*(\*|>|[^\s.*>]+)$/;
const MECHANISM = new Set(['seek', 'seek-stopped', 'transfer', 'reservation', 'torn']);

function subjectPattern(pattern: string): RegExp {
  if (PATTERN.test(pattern)) return patternOf(pattern);
  throw new InputError(
    `--subject ${quoted(pattern)}: join words by dots; * stands for a whole word, and a last > for all the rest, as in "*.dcu0.>"`,
  );
}

/** Applies a filter to one reading of a trace. An event is judged by its own actor, request, type and time. */
export class Matcher {
  readonly fromNs: number;
  readonly toNs: number;
  private readonly subjects: readonly RegExp[] | undefined;
  private readonly types: readonly string[] | undefined;
  private readonly requests: ReadonlySet<number | null> | undefined;
  /** Those that have sent on a chosen subject. */
  private readonly senders = new Set<string | null>();

  constructor(private readonly filter: TraceFilter) {
    const { subject, type, request, from = 0, to = Infinity } = filter;
    if (from > to) throw new InputError(`--from ${formatDuration(from)} is after --to ${formatDuration(to)}`);
    [this.fromNs, this.toNs] = [from, to];
    this.subjects = subject?.map(subjectPattern);
    this.types = type?.map((name) => name.toLowerCase());
    this.requests = request && new Set(request);
  }

  isInTime(t: number): boolean {
    return t >= this.fromNs && t <= this.toNs;
  }

  /** Tests all but the time. Give it every line, before that line's events. */
  hasMessage(line: TraceLine): boolean {
    const { filter, subjects, requests } = this;
    if (subjects && !subjects.some((pattern) => pattern.test(line.subject))) return false;
    if (subjects) this.senders.add(line.from);
    return (
      (!filter.actor || filter.actor.includes(line.from) || filter.actor.includes(line.to)) &&
      (!requests || requests.has(line.request)) &&
      this.hasType(line.type)
    );
  }

  /** Likewise. An event has no subject, but what a drive did goes with the cables on which it speaks. */
  hasEvent(event: TraceEvent): boolean {
    const { filter, subjects, requests } = this;
    const actors = event.type === 'violation' ? event.actors : [event.actor];
    return (
      (!subjects || (MECHANISM.has(event.type) && this.senders.has(event.actor))) &&
      (!filter.actor || filter.actor.some((actor) => actors.includes(actor))) &&
      (!requests || requestsOf({ t: event.t, event }).some((id) => requests.has(id))) &&
      this.hasType(event.type)
    );
  }

  private hasType(type: string): boolean {
    return !this.types || this.types.includes(type.toLowerCase());
  }
}
