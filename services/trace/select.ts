import { InputError } from '../../shared/errors.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';
import type { Matcher } from './filter.js';
import { eventsOf, RefusalFinder, type TraceItem } from './items.js';
import type { TraceReader } from './reader.js';
import { TimeOrder } from './time-order.js';

const EVENT_CHARS = 128;

export interface SelectOptions {
  /**
   * For formats that draw states: also give what came before `--from`, and the end of a chosen reservation even where
   * that belongs to another request.
   */
  readonly keepsState?: boolean;
  readonly onRemark: (remark: string) => void;
}

/**
 * The chosen messages and events of a trace, in time order. It gives `undefined` for each line read, so that a caller can
 * pause. It reads on past `--to`, since what happened before then may ride on any later line.
 */
export function* selected(
  trace: TraceReader,
  matcher: Matcher,
  { keepsState = false, onRemark }: SelectOptions,
): Generator<TraceItem | undefined> {
  const [order, refusals, reserved] = [new TimeOrder(), new RefusalFinder(), new Set<string>()];
  const isInTime = (t: number): boolean => matcher.isInTime(keepsState ? Math.max(t, matcher.fromNs) : t);
  const choose = (event: TraceEvent): TraceEvent | undefined => {
    const isChosen = matcher.hasEvent(event);
    if (event.type !== 'reservation' || !keepsState) return isChosen ? event : undefined;
    const wasReserved = reserved.delete(event.actor);
    if (isChosen && event.owner !== null) reserved.add(event.actor);
    return isChosen ? event : wasReserved ? { ...event, owner: null } : undefined;
  };
  let lastNs = 0;
  let failure: InputError | undefined;
  try {
    for (const { line, number, text } of trace) {
      const [t, isRefusal] = [(lastNs = line.t), refusals.isRefusal(line)];
      if (matcher.hasMessage(line) && isInTime(t)) order.add({ t, line, number, isRefusal }, text.length);
      for (const each of eventsOf(line)) {
        const event = isInTime(each.t) && choose(each);
        if (event) order.add({ t: event.t, event }, EVENT_CHARS);
      }
      for (let item = order.take(false); item; item = order.take(false)) yield item;
      yield undefined;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    failure = error;
  }
  // What came before a bad line is still given.
  for (let item = order.take(true); item; item = order.take(true)) yield item;
  if (failure && lastNs <= matcher.toNs) throw failure;
  if (failure) onRemark(`${failure.message}; that is after --to, but events that rode on later lines are missing`);
}
