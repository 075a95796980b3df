import type { TraceLine } from '../../shared/sim/link.js';
import type { TraceEventOf } from '../../shared/sim/trace-event.js';
import type { Matcher } from './filter.js';

/** What a trace tells of one request. Without events, only the times of its first and last messages are known. */
export interface RequestSpan {
  readonly id: number;
  readonly arrivedNs: number;
  /** The end of the trace, if it was unfinished. */
  readonly untilNs: number;
  /** Its end, or failing that its arrival. */
  readonly event?: TraceEventOf<'arrival' | 'request'>;
}

interface OpenSpan extends RequestSpan {
  untilNs: number;
  /** Whether any of its messages or events passes the filter. */
  isChosen: boolean;
}

function bySlowness(a: RequestSpan, b: RequestSpan): number {
  return b.untilNs - b.arrivedNs - (a.untilNs - a.arrivedNs) || a.arrivedNs - b.arrivedNs || a.id - b.id;
}

/** A first reading of a trace, which finds its slowest requests and its violations. */
export class Survey {
  readonly violations: TraceEventOf<'violation'>[] = [];
  hasEvents = false;
  /** Missing from a trace that is cut short. */
  end: TraceEventOf<'end'> | undefined;
  omittedEvents = 0;
  private readonly open = new Map<number, OpenSpan>();
  private ended: RequestSpan[] = [];
  private lastNs = 0;

  /** It keeps the `most` slowest requests. */
  constructor(
    private readonly matcher: Matcher,
    private readonly most: number,
  ) {}

  add(line: TraceLine): void {
    const { matcher, open } = this;
    const { t, request, events } = line;
    const isChosen = matcher.hasMessage(line) && matcher.isInTime(t);
    this.lastNs = t;
    if (events && !this.hasEvents) open.clear();
    this.hasEvents ||= events !== undefined;
    for (const event of events ?? []) {
      const { type, request: id } = event;
      const isEventChosen = matcher.hasEvent(event) && matcher.isInTime(event.t);
      if (type === 'violation' && isEventChosen) this.violations.push(event);
      else if (type === 'end') this.end = event;
      else if (type === 'omitted') this.omittedEvents += event.events;
      else if (type === 'arrival' && id !== null)
        open.set(id, { id, arrivedNs: event.t, untilNs: event.t, event, isChosen: isEventChosen });
      else if (type === 'request' && id !== null) {
        const isWanted = isEventChosen || open.get(id)?.isChosen || (isChosen && id === request);
        if (isWanted) this.keep({ id, arrivedNs: event.arrivedNs, untilNs: event.t, event });
        open.delete(id);
      }
    }
    if (request === null) return;
    if (!this.hasEvents && !open.has(request)) open.set(request, { id: request, arrivedNs: t, untilNs: t, isChosen });
    const span = open.get(request);
    if (span) [span.untilNs, span.isChosen] = [t, span.isChosen || isChosen];
  }

  /** Slowest first. One that never ended is as slow as it was when the run did. */
  slowest(): RequestSpan[] {
    const endNs = this.end?.t ?? this.lastNs;
    const unfinished = [...this.open.values()]
      .filter(({ isChosen }) => isChosen)
      .map((span) => (this.hasEvents ? { ...span, untilNs: Math.max(endNs, span.arrivedNs) } : span));
    return [...this.ended, ...unfinished].sort(bySlowness).slice(0, this.most);
  }

  private keep(span: RequestSpan): void {
    if (this.ended.push(span) > 2 * this.most) this.ended = this.ended.sort(bySlowness).slice(0, this.most);
  }
}
