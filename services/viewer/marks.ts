import type { TraceEvent } from '../../shared/sim/trace-event.js';
import { shortened } from '../../shared/text/shorten.js';
import { eventInWords } from '../trace/words.js';
import type { Mark } from './protocol.js';

export const MAX_MARKS = 200;
const MARK_CHARS = 200;

export function isMarked({ type }: TraceEvent): boolean {
  return type === 'fault-began' || type === 'violation';
}

/** For the time bar: the first of the faults and violations that are known before the run is played. */
export function marksOf(events: readonly TraceEvent[]): Mark[] {
  return events
    .filter(isMarked)
    .slice(0, MAX_MARKS)
    .map((event) => ({
      t: event.t,
      text: shortened([event.actor, eventInWords(event)].filter(Boolean).join(': '), MARK_CHARS),
      isViolation: event.type === 'violation',
    }));
}
